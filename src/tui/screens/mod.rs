//! The five screens. Each lays out its panels and gives the keys their meaning.

mod gantt;
mod overview;
mod pareto;
mod runs;
mod screen;
mod search;

pub use self::gantt::{GanttScreen, GanttViewport, HELP as GANTT_HELP};
pub use self::runs::RunsScreen;
pub use self::screen::{RunScreen, ScreenAction};
use super::frame::ScreenHelp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunTab {
    Overview,
    Gantt,
    Pareto,
    Search,
    Runs,
}

impl RunTab {
    pub const ALL: [Self; 5] =
        [Self::Overview, Self::Gantt, Self::Pareto, Self::Search, Self::Runs];
    pub const TITLES: [&str; 5] = ["Overview", "Gantt", "Pareto", "Search", "Runs"];

    pub fn help(self) -> &'static ScreenHelp {
        [&overview::HELP, &gantt::RUN_HELP, &pareto::HELP, &search::HELP, &runs::HELP]
            [self as usize]
    }
}

/// They begin afresh with each run that is opened.
#[derive(Default)]
pub struct RunScreens {
    overview: overview::OverviewScreen,
    pub gantt: gantt::GanttScreen,
    pareto: pareto::ParetoScreen,
    pub search: search::SearchScreen,
}

impl RunScreens {
    pub fn of(&mut self, tab: RunTab) -> Option<&mut dyn RunScreen> {
        match tab {
            RunTab::Overview => Some(&mut self.overview),
            RunTab::Gantt => Some(&mut self.gantt),
            RunTab::Pareto => Some(&mut self.pareto),
            RunTab::Search => Some(&mut self.search),
            RunTab::Runs => None,
        }
    }
}
