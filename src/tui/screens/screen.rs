//! What the screens of a run have in common.

use std::sync::Arc;

use crate::report::IndexedSchedule;
use crate::run::RunFolder;
use crate::run::inbox::InboxCommand;
use crate::shop::Schedule;
use crate::tui::background::DashboardRequest;
use crate::tui::dialogs::{ConfirmDialog, Dialog};
use crate::tui::frame::KeyHint;
use crate::tui::open_run::OpenRun;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::Canvas;

/// A screen that shows one run.
pub trait RunScreen {
    fn render(&mut self, canvas: &mut Canvas, run: &OpenRun);

    fn handle(&mut self, key: KeyPress, run: &OpenRun) -> Option<ScreenAction>;

    /// The keys that do something now, the most useful first.
    fn hints(&self, run: &OpenRun) -> Vec<KeyHint>;

    /// The line above the key bar, while there is nothing more pressing to say.
    fn caption(&self, run: &OpenRun) -> Option<String> {
        run.snapshot.log.last().map(|line| line.trim_start().into())
    }

    /// Whether it takes every key as text.
    fn is_typing(&self) -> bool {
        false
    }
}

/// What a key asks for beyond its screen.
pub enum ScreenAction {
    Send(InboxCommand),
    Ask(ConfirmDialog),
    Open(RunFolder),
    Chart(ChosenPoint),
    Say(String),
    Dialog(Dialog),
    Request(DashboardRequest),
}

/// A point of the Pareto front, which is shown in place of the best schedule.
pub struct ChosenPoint {
    pub title: String,
    pub schedule: Arc<Schedule>,
    pub timeline: Arc<IndexedSchedule>,
}
