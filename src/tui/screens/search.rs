//! The inside of the search, and the keys that steer it.

use ratatui::layout::Rect;

use super::{Help, Hint, Screen, Wish};
use crate::pipeline::Command;
use crate::tui::dialogs::Question;
use crate::tui::panels::log::Log;
use crate::tui::panels::parameters::{self, Parameters};
use crate::tui::panels::{blocks, outline};
use crate::tui::terminal::Key;
use crate::tui::watched::Watched;
use crate::tui::widgets::{Canvas, Cursor};

pub const HELP: Help = Help {
    keys: &[
        ("← →", "another panel"),
        ("↑ ↓", "move in it, or scroll"),
        ("e", "expand it, or shrink it"),
        ("enter", "edit the parameter; set it"),
        ("ctrl-u", "clear what is typed"),
        ("f", "fire the rule at the cursor"),
        ("n", "skip to the next phase"),
    ],
    marks: &[
        ("○ ● ✓", "a phase waits, runs, is done"),
        ("▴", "a rule of the phase above"),
        ("gain", "how far it lowered the best"),
        ("= 0.7", "an expression's value now"),
    ],
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Pane {
    #[default]
    Parameters,
    Outline,
    Blocks,
    Log,
}

impl Pane {
    const ALL: [Self; 4] = [Self::Parameters, Self::Outline, Self::Blocks, Self::Log];
}

#[derive(Default)]
pub struct Search {
    focus: Pane,
    is_expanded: bool,
    parameters: Parameters,
    outline: Cursor,
    blocks: Cursor,
    log: Log,
    /// Where each pane was last drawn.
    areas: [Rect; 4],
}

impl Search {
    /// Learns whether the last command was carried out.
    pub fn answered(&mut self, was_done: bool) {
        self.parameters.answered(was_done);
    }

    fn render_pane(&mut self, pane: Pane, canvas: &mut Canvas, run: &Watched) {
        let (status, has_focus) = (&run.snapshot.status, self.focus == pane);
        self.areas[pane as usize] = canvas.free;
        match pane {
            Pane::Parameters => self.parameters.render(canvas, &status.progress, has_focus),
            Pane::Outline => outline::render(canvas, status, &mut self.outline, has_focus),
            Pane::Blocks => blocks::render(canvas, &status.progress, &mut self.blocks, has_focus),
            Pane::Log => self.log.render(canvas, &run.snapshot.log, has_focus),
        }
    }

    /// The rule at the cursor, else the only one that could fire now.
    fn fire(&mut self, run: &Watched) -> Wish {
        let rows = outline::rows(&run.snapshot.status.progress);
        let ready = Vec::from_iter((0..rows.len()).filter(|&row| rows[row].can_fire()));
        let at_cursor = Some(self.outline.index).filter(|_| self.focus == Pane::Outline);
        let at_cursor =
            at_cursor.filter(|&row| rows.get(row).is_some_and(|row| row.rule.is_some()));
        let row = match (at_cursor, ready.as_slice()) {
            (Some(row), _) if ready.contains(&row) => row,
            (Some(_), _) => return Wish::Say("A rule fires only while its phase runs.".into()),
            (None, &[only]) => only,
            (None, []) => return Wish::Say("No running phase has a rule.".into()),
            (None, &[first, ..]) => {
                (self.focus, self.outline.index) = (Pane::Outline, first);
                return Wish::Say("Choose the rule, and press f again.".into());
            }
        };
        let name = rows[row].rule.map(|rule| rule.name.clone());
        Wish::Send(Command::Fire(name.unwrap_or_default()).into())
    }
}

impl Screen for Search {
    fn render(&mut self, canvas: &mut Canvas, run: &Watched) {
        self.areas = Default::default();
        if self.is_expanded {
            return self.render_pane(self.focus, canvas, run);
        }
        let (progress, height) = (&run.snapshot.status.progress, canvas.height());
        let breath = usize::from(height >= 28);
        let [outline, blocks] =
            [outline::rows(progress).len(), progress.blocks.len()].map(|rows| 1 + rows.max(2));
        let wanted = (outline + breath + blocks).max(1 + parameters::all(progress).len());
        let mut upper = canvas.top(wanted.clamp(height / 2, height * 3 / 4));

        let side = (upper.width() * 2 / 5).clamp(36, 60);
        self.render_pane(Pane::Parameters, &mut upper.left(side), run);
        let room = upper.height().saturating_sub(breath);
        let rows = outline.min((room / 2).max(room.saturating_sub(blocks)));
        self.render_pane(Pane::Outline, &mut upper.top(rows), run);
        upper.skip(breath.max(usize::from(outline + blocks < room)));
        self.render_pane(Pane::Blocks, &mut upper, run);
        canvas.skip(breath);
        self.render_pane(Pane::Log, canvas, run);
    }

    fn handle(&mut self, key: Key, run: &Watched) -> Option<Wish> {
        let progress = &run.snapshot.status.progress;
        if let Key::Click(position) = key
            && !self.is_typing()
        {
            self.focus =
                Pane::ALL.into_iter().find(|&pane| self.areas[pane as usize].contains(position))?;
        }
        let step = |by| Pane::ALL[(self.focus as usize + by) % Pane::ALL.len()];
        let set = |assignment| Wish::Send(Command::Set(vec![assignment]).into());
        match (key, self.focus) {
            _ if self.is_typing() => return self.parameters.handle(key, progress).map(set),
            (Key::Left, _) => self.focus = step(Pane::ALL.len() - 1),
            (Key::Right, _) => self.focus = step(1),
            (Key::Char('e'), _) => self.is_expanded ^= true,
            (Key::Esc, _) => self.is_expanded = false,
            (Key::Char('f'), _) => return Some(self.fire(run)),
            (Key::Char('n'), _) => return Some(Wish::Ask(Question::skip(progress))),
            (_, Pane::Parameters) => return self.parameters.handle(key, progress).map(set),
            (_, Pane::Outline) => self.outline.handle(key, outline::rows(progress).len()),
            (_, Pane::Blocks) => self.blocks.handle(key, progress.blocks.len()),
            (_, Pane::Log) => self.log.scroll(key, run.snapshot.log.len()),
        }
        None
    }

    fn hints(&self, run: &Watched) -> Vec<Hint> {
        if self.is_typing() {
            return vec![("enter", "set"), ("esc", "cancel"), ("ctrl-u", "clear")];
        }
        let status = &run.snapshot.status;
        let is_live = status.state.is_live();
        let can_fire = outline::rows(&status.progress).iter().any(outline::Row::can_fire);
        let hints = [
            Some(("←→", "panel")),
            (is_live && self.focus == Pane::Parameters).then_some(("enter", "edit")),
            (is_live && can_fire).then_some(("f", "fire")),
            is_live.then_some(("n", "skip")),
            Some(("e", if self.is_expanded { "shrink" } else { "expand" })),
            (is_live && status.failure.is_none()).then_some(("r", "reload")),
        ];
        hints.into_iter().flatten().collect()
    }

    fn caption(&self, run: &Watched) -> Option<String> {
        let progress = &run.snapshot.status.progress;
        self.parameters.caption(progress).filter(|_| self.focus == Pane::Parameters)
    }

    fn is_typing(&self) -> bool {
        self.parameters.is_editing()
    }
}
