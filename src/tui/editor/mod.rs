//! A plan to edit by hand: its chart, the orders that have changed, and the steps so far.

mod effects;
mod keys;
mod prompt;

use std::sync::Arc;

use ratatui::text::{Line, Span};

use self::prompt::Prompt;
use super::frame::{KeyHint, ScreenHelp};
use super::panels::notice::Notice;
use super::screens::{GanttScreen, RunScreen};
use super::tabbed::{TabAction, TabbedScreens};
use super::terminal::KeyPress;
use super::theme::Theme;
use super::widgets::{Canvas, ListCursor, labelled, pick_list, row_of};
use crate::error::Result;
use crate::report::figures::{brief_moment, counted, duration, signed};
use crate::report::{PlanChanges, Table, clipped};
use crate::shop::JobId;
use crate::whatif::PlanEditor;

const GANTT: usize = 0;
const ORDERS: usize = 1;

const GANTT_HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("enter /", "pick; search and pick"),
        ("← → ↑ ↓", "pan, or move the pick"),
        ("[ ]", "its job's previous, next"),
        ("< >", "move it earlier, later"),
        ("@", "move it to a typed time"),
        ("m", "give it another machine"),
        ("p", "pin or unpin it"),
        ("+ - 0 z", "zoom in, out, whole, pick"),
        ("v", "view by machine or by job"),
        ("P t c", "pinned, late, critical"),
        ("w", "show what it waits for"),
        ("n N", "next, previous highlighted"),
        ("e", "explain why a job is late"),
        ("b", "load, and the bottleneck"),
        ("esc", "drop pick, highlight, zoom"),
    ],
    marks: &[
        ("[=]", "the picked operation"),
        ("»", "a setup"),
        ("· ╌", "a break; work paused over it"),
    ],
};
const ORDERS_HELP: ScreenHelp = ScreenHelp {
    keys: &[("↑ ↓", "choose an order"), ("enter", "show it in the Gantt")],
    marks: &[],
};
const STEPS_HELP: ScreenHelp = ScreenHelp { keys: &[("↑ ↓", "scroll")], marks: &[] };

pub struct EditorScreens {
    pub editor: PlanEditor,
    account: Vec<[String; 2]>,
    gantt: GanttScreen,
    /// Since the plan was opened.
    changes: PlanChanges,
    orders: ListCursor,
    steps: ListCursor,
    prompt: Option<Prompt>,
    notice: Option<Notice>,
    /// What the plan was last saved as.
    saved_as: Option<std::path::PathBuf>,
}

impl EditorScreens {
    /// The chart goes on from the pick and the zoom that it has.
    pub fn new(editor: PlanEditor, account: Vec<[String; 2]>, gantt: GanttScreen) -> Self {
        let (changes, orders, steps) =
            (editor.changes(), ListCursor::default(), ListCursor::default());
        let mut screens = Self {
            editor,
            account,
            gantt,
            changes,
            orders,
            steps,
            prompt: None,
            notice: None,
            saved_as: None,
        };
        screens.show_new_version();
        screens
    }

    fn changed_orders(&self) -> Vec<JobId> {
        effects::later_and_earlier(&self.changes).concat()
    }

    fn render_orders(&mut self, canvas: &mut Canvas) {
        let (jobs, width) = (self.changed_orders(), canvas.width());
        if jobs.is_empty() {
            return canvas.note("Every order ends as in the plan that was opened.");
        }
        let lines = |rows| effects::table(&self.editor, &self.changes, &jobs[rows]).lines(width);
        pick_list(canvas, "Since the plan was opened", jobs.len(), &mut self.orders, lines);
    }

    fn render_steps(&mut self, canvas: &mut Canvas) {
        let mut table = Table::default().words(["step"]).figures(["moved", "late"]);
        for version in self.editor.versions() {
            let counts = [version.changes.moved.len(), version.changes.late_jobs];
            table.push(
                [version.description.clone()].into_iter().chain(counts.map(|it| it.to_string())),
            );
        }
        let (count, width) = (table.rows().len(), canvas.width());
        pick_list(canvas, "Steps", count, &mut self.steps, |rows| table.part(rows).lines(width));
    }
}

impl TabbedScreens for EditorScreens {
    const SCREENS: &'static [(&'static str, &'static ScreenHelp)] =
        &[("Gantt", &GANTT_HELP), ("Orders", &ORDERS_HELP), ("Steps", &STEPS_HELP)];
    const KEYS: &'static [KeyHint] = &[
        ("d o", "take down; add overtime"),
        ("u U", "undo, redo"),
        ("r", "replan around the pins"),
        ("s S", "save the plan, the steps"),
        ("q", "leave"),
    ];

    fn header(&self, canvas: &mut Canvas) {
        let (theme, shop) = (canvas.theme, self.editor.shop());
        let steps = counted(self.editor.versions().len() - 1, "step");
        let facts = [
            Some(Span::styled("Editing", theme.accent.bold())),
            Some(clipped(&shop.name, 24).into()),
            Some(steps.into()),
            self.editor.has_unsaved_steps().then(|| Span::styled("not saved", theme.warning)),
        ];
        let now = labelled("now", &brief_moment(&shop.clock, shop.now), theme.plain, theme);
        let room = canvas.width().saturating_sub(now.width() + 2);
        let facts = facts.into_iter().flatten().map(Line::from);
        canvas.line_with_end(row_of(facts, " · ", theme.faint, room), now);
    }

    fn score(&self, room: usize, theme: &Theme) -> Line<'static> {
        let (shop, PlanChanges { newly_late, saved, late_jobs, moved, .. }) =
            (self.editor.shop(), &self.changes);
        let more = newly_late.len() as i64 - saved.len() as i64;
        let (late, style) = match more {
            0 => (late_jobs.to_string(), theme.strong),
            _ => {
                let late = format!("{late_jobs} ({})", signed(more, |it| it.to_string()));
                (late, if more > 0 { theme.bad } else { theme.good })
            }
        };
        let figures = [
            shop.has_due_dates().then(|| labelled("late", &late, style, theme)),
            Some(labelled("moved", &moved.len().to_string(), theme.strong, theme)),
            Some(labelled(
                "ends",
                &brief_moment(&shop.clock, self.editor.timeline().extent.end),
                theme.strong,
                theme,
            )),
        ];
        row_of(figures.into_iter().flatten(), "  ", theme.plain, room)
    }

    fn render(&mut self, screen: usize, canvas: &mut Canvas) {
        match &mut self.prompt {
            Some(prompt) => prompt.render(canvas, &self.editor),
            None if screen == GANTT
                && self.editor.versions().len() > 1
                && self.gantt.shows_chart() =>
            {
                let rows = if canvas.height() >= 30 { 5 } else { 3 };
                effects::render(&mut canvas.bottom(rows), &self.editor)
            }
            None => {}
        }
        match screen {
            GANTT => self.gantt.draw(canvas, self.editor.shop(), self.editor.timeline()),
            ORDERS => self.render_orders(canvas),
            _ => self.render_steps(canvas),
        }
    }

    fn handle(&mut self, screen: usize, key: KeyPress) -> Option<TabAction> {
        let (timeline, clock) = (Arc::clone(self.editor.timeline()), self.editor.shop().clock);
        self.notice = None;
        let action = self.press(screen, key).unwrap_or_else(|error| {
            self.notice = Some(Notice::Refused(error));
            None
        });
        if !Arc::ptr_eq(&timeline, self.editor.timeline()) {
            self.gantt.window.rescale(&clock, &self.editor.shop().clock);
            self.show_new_version();
        }
        action
    }

    fn hints(&self, screen: usize) -> Vec<KeyHint> {
        let shop = self.editor.shop();
        if let Some(prompt) = &self.prompt {
            return prompt.hints();
        } else if screen == GANTT && (self.gantt.is_typing() || !self.gantt.shows_chart()) {
            return self.gantt.keys(shop);
        } else if self.editor.search().is_some() {
            return vec![("r", "stop, and take the best so far")];
        }
        let has_steps = self.editor.versions().len() > 1;
        let steps = [("u", "undo"), ("r", "replan"), ("s", "save")];
        let hours = [("d", "down"), ("o", "overtime")];
        let own: &[KeyHint] = match (screen, self.gantt.picked()) {
            (GANTT, Some(_)) => &[("<>@", "move"), ("m", "machine"), ("p", "pin")],
            (GANTT, None) => &[("enter", "pick"), ("/", "search")],
            (ORDERS, _) => &[("↑↓", "choose"), ("enter", "show")],
            _ => &[("S", "save as a script")],
        };
        let viewing: &[KeyHint] =
            if screen == GANTT { &[("b", "load"), ("+-", "zoom"), ("P", "pinned")] } else { &[] };
        [own, if has_steps { &steps } else { &steps[1..2] }, &hours, viewing].concat()
    }

    fn caption(&self) -> String {
        match self.editor.search() {
            Some(search) => {
                format!("Replanning around the pins… {}", duration(search.elapsed().as_secs_f64()))
            }
            None if self.editor.versions().len() > 1 => self.editor.version().description.clone(),
            None => "Pick an operation to move it. A moved operation is pinned.".into(),
        }
    }

    fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref()
    }

    fn account(&self) -> &[[String; 2]] {
        &self.account
    }

    fn is_typing(&self) -> bool {
        self.prompt.is_some() || self.gantt.is_typing()
    }

    /// Asks first if there are unsaved steps. Ctrl-C leaves even at that question.
    fn may_leave(&mut self) -> bool {
        !self.editor.has_unsaved_steps()
            || matches!(self.prompt.replace(Prompt::Leave), Some(Prompt::Leave))
    }

    fn refresh(&mut self) -> Result<bool> {
        match self.editor.take_replanned() {
            None => return Ok(self.editor.search().is_some()),
            Some(Ok(true)) => self.show_new_version(),
            Some(Ok(false)) => {
                self.notice = Some(Notice::done("The solver has found no better plan.".into()))
            }
            Some(Err(error)) => self.notice = Some(Notice::Refused(error)),
        }
        Ok(true)
    }
}
