//! The inside of the search, and the keys that steer it.

use ratatui::layout::Rect;

use super::screen::{RunScreen, ScreenAction};
use crate::pipeline::{RunCommand, RunProgress};
use crate::tui::dialogs::ConfirmDialog;
use crate::tui::frame::{KeyHint, ScreenHelp};
use crate::tui::open_run::OpenRun;
use crate::tui::panels::log::LogPanel;
use crate::tui::panels::parameters::{self, ParametersPanel};
use crate::tui::panels::{blocks, phase_costs};
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, titled_table};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("← →", "another panel"),
        ("↑ ↓", "move in it, or scroll"),
        ("e", "expand it, or shrink it"),
        ("enter", "edit the parameter; set it"),
        ("ctrl-u", "clear what is typed"),
        ("f", "fire the rule at the cursor"),
        ("n", "skip to the next phase"),
        ("t", "time by function, or blocks"),
    ],
    marks: &[
        ("○ ● ✓", "a phase waits, runs, is done"),
        ("▴", "a rule of the phase above"),
        ("gain", "how far it lowered the best"),
        ("= 0.7", "an expression's value now"),
    ],
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum SearchPane {
    #[default]
    Parameters,
    Phases,
    Blocks,
    Log,
}

impl SearchPane {
    const ALL: [Self; 4] = [Self::Parameters, Self::Phases, Self::Blocks, Self::Log];
}

#[derive(Default)]
pub struct SearchScreen {
    focus: SearchPane,
    is_expanded: bool,
    /// Whether the time in each function takes the place of the blocks.
    shows_profile: bool,
    parameters: ParametersPanel,
    phase_costs: ListCursor,
    blocks: ListCursor,
    log: LogPanel,
    /// Where each pane was last drawn.
    areas: [Rect; 4],
}

impl SearchScreen {
    /// Learns whether the last command was carried out.
    pub fn answered(&mut self, was_done: bool) {
        self.parameters.answered(was_done);
    }

    fn block_rows(&self, progress: &RunProgress) -> usize {
        if self.shows_profile { progress.functions.len() } else { progress.blocks.len() }
    }

    fn render_pane(&mut self, pane: SearchPane, canvas: &mut Canvas, run: &OpenRun) {
        let (status, has_focus) = (&run.snapshot.status, self.focus == pane);
        self.areas[pane as usize] = canvas.free;
        match pane {
            SearchPane::Parameters => self.parameters.render(canvas, &status.progress, has_focus),
            SearchPane::Phases => {
                phase_costs::render(canvas, status, &mut self.phase_costs, has_focus)
            }
            SearchPane::Blocks if self.shows_profile => {
                titled_table(canvas, &status.profile(), &mut self.blocks, has_focus)
            }
            SearchPane::Blocks => {
                blocks::render(canvas, &status.progress, &mut self.blocks, has_focus)
            }
            SearchPane::Log => self.log.render(canvas, &run.snapshot.log, has_focus),
        }
    }

    /// The rule at the cursor, else the only one that could fire now.
    fn fire(&mut self, run: &OpenRun) -> ScreenAction {
        let rows = phase_costs::rows(&run.snapshot.status.progress);
        let ready = Vec::from_iter((0..rows.len()).filter(|&row| rows[row].can_fire()));
        let at_cursor = Some(self.phase_costs.index).filter(|_| self.focus == SearchPane::Phases);
        let at_cursor =
            at_cursor.filter(|&row| rows.get(row).is_some_and(|row| row.rule.is_some()));
        let row = match (at_cursor, ready.as_slice()) {
            (Some(row), _) if ready.contains(&row) => row,
            (Some(_), _) => {
                return ScreenAction::Say("A rule fires only while its phase runs.".into());
            }
            (None, &[only]) => only,
            (None, []) => return ScreenAction::Say("No running phase has a rule.".into()),
            (None, &[first, ..]) => {
                (self.focus, self.phase_costs.index) = (SearchPane::Phases, first);
                return ScreenAction::Say("Choose the rule, and press f again.".into());
            }
        };
        let name = rows[row].rule.map(|rule| rule.name.clone());
        ScreenAction::Send(RunCommand::Fire(name.unwrap_or_default()).into())
    }
}

impl RunScreen for SearchScreen {
    fn render(&mut self, canvas: &mut Canvas, run: &OpenRun) {
        self.areas = Default::default();
        if self.is_expanded {
            return self.render_pane(self.focus, canvas, run);
        }
        let (progress, height) = (&run.snapshot.status.progress, canvas.height());
        let gap = usize::from(height >= 28);
        let [phase_costs, blocks] = [phase_costs::rows(progress).len(), self.block_rows(progress)]
            .map(|rows| 1 + rows.max(2));
        let wanted = (phase_costs + gap + blocks).max(1 + parameters::all(progress).len());
        let mut upper = canvas.top(wanted.clamp(height / 2, height * 3 / 4));

        let side = (upper.width() * 2 / 5).clamp(36, 60);
        self.render_pane(SearchPane::Parameters, &mut upper.left(side), run);
        let room = upper.height().saturating_sub(gap);
        let rows = phase_costs.min((room / 2).max(room.saturating_sub(blocks)));
        self.render_pane(SearchPane::Phases, &mut upper.top(rows), run);
        upper.skip(gap.max(usize::from(phase_costs + blocks < room)));
        self.render_pane(SearchPane::Blocks, &mut upper, run);
        canvas.skip(gap);
        self.render_pane(SearchPane::Log, canvas, run);
    }

    fn handle(&mut self, key: KeyPress, run: &OpenRun) -> Option<ScreenAction> {
        let progress = &run.snapshot.status.progress;
        if let KeyPress::Click(position) = key
            && !self.is_typing()
        {
            self.focus = SearchPane::ALL
                .into_iter()
                .find(|&pane| self.areas[pane as usize].contains(position))?;
        }
        let step = |by| SearchPane::ALL[(self.focus as usize + by) % SearchPane::ALL.len()];
        let set = |assignment| ScreenAction::Send(RunCommand::Set(vec![assignment]).into());
        match (key, self.focus) {
            _ if self.is_typing() => return self.parameters.handle(key, progress).map(set),
            (KeyPress::Left, _) => self.focus = step(SearchPane::ALL.len() - 1),
            (KeyPress::Right, _) => self.focus = step(1),
            (KeyPress::Char('e'), _) => self.is_expanded ^= true,
            (KeyPress::Char('t'), _) => self.shows_profile ^= true,
            (KeyPress::Esc, _) => self.is_expanded = false,
            (KeyPress::Char('f'), _) => return Some(self.fire(run)),
            (KeyPress::Char('n'), _) => {
                return Some(ScreenAction::Ask(ConfirmDialog::skip(progress)));
            }
            (_, SearchPane::Parameters) => return self.parameters.handle(key, progress).map(set),
            (_, SearchPane::Phases) => {
                self.phase_costs.handle(key, phase_costs::rows(progress).len())
            }
            (_, SearchPane::Blocks) => self.blocks.handle(key, self.block_rows(progress)),
            (_, SearchPane::Log) => self.log.scroll(key, run.snapshot.log.len()),
        }
        None
    }

    fn hints(&self, run: &OpenRun) -> Vec<KeyHint> {
        if self.is_typing() {
            return vec![("enter", "set"), ("esc", "cancel"), ("ctrl-u", "clear")];
        }
        let status = &run.snapshot.status;
        let is_live = status.state.is_live();
        let can_fire =
            phase_costs::rows(&status.progress).iter().any(phase_costs::PhaseRow::can_fire);
        let hints = [
            Some(("←→", "panel")),
            (is_live && self.focus == SearchPane::Parameters).then_some(("enter", "edit")),
            (is_live && can_fire).then_some(("f", "fire")),
            is_live.then_some(("n", "skip")),
            Some(("e", if self.is_expanded { "shrink" } else { "expand" })),
            (is_live && status.failure.is_none()).then_some(("r", "reload")),
        ];
        hints.into_iter().flatten().collect()
    }

    fn caption(&self, run: &OpenRun) -> Option<String> {
        let progress = &run.snapshot.status.progress;
        self.parameters.caption(progress).filter(|_| self.focus == SearchPane::Parameters)
    }

    fn is_typing(&self) -> bool {
        self.parameters.is_editing()
    }
}
