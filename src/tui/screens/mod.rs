//! The five screens. Each lays out its panels and gives the keys their meaning.

mod gantt;
mod overview;
mod pareto;
mod runs;
mod search;

pub use self::gantt::{Gantt, HELP as GANTT_HELP, Point, Window};
pub use self::runs::Runs;
use super::dialogs::{Dialog, Question};
use super::feed::Errand;
use super::terminal::Key;
use super::watched::Watched;
use super::widgets::Canvas;
use crate::run::Folder;
use crate::run::inbox::Instruction;

/// A key, and what it does.
pub type Hint = (&'static str, &'static str);

/// A screen's part of the help.
pub struct Help {
    pub keys: &'static [Hint],
    pub marks: &'static [Hint],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Overview,
    Gantt,
    Pareto,
    Search,
    Runs,
}

impl Tab {
    pub const ALL: [Self; 5] =
        [Self::Overview, Self::Gantt, Self::Pareto, Self::Search, Self::Runs];
    pub const TITLES: [&str; 5] = ["Overview", "Gantt", "Pareto", "Search", "Runs"];

    pub fn help(self) -> &'static Help {
        [&overview::HELP, &gantt::HELP, &pareto::HELP, &search::HELP, &runs::HELP][self as usize]
    }
}

/// A screen that shows one run.
pub trait Screen {
    fn render(&mut self, canvas: &mut Canvas, run: &Watched);

    fn handle(&mut self, key: Key, run: &Watched) -> Option<Wish>;

    /// The keys that do something now, the most useful first.
    fn hints(&self, run: &Watched) -> Vec<Hint>;

    /// The line above the key bar, while there is nothing more pressing to say.
    fn caption(&self, run: &Watched) -> Option<String> {
        run.snapshot.log.last().map(|line| line.trim_start().into())
    }

    /// Whether it takes every key as text.
    fn is_typing(&self) -> bool {
        false
    }
}

/// What a key asks for beyond its screen.
pub enum Wish {
    Send(Instruction),
    Ask(Question),
    Open(Folder),
    Chart(Point),
    Say(String),
    Dialog(Dialog),
    Errand(Errand),
}

/// They begin afresh with each run that is opened.
#[derive(Default)]
pub struct RunScreens {
    overview: overview::Overview,
    pub gantt: gantt::Gantt,
    pareto: pareto::Pareto,
    pub search: search::Search,
}

impl RunScreens {
    pub fn of(&mut self, tab: Tab) -> Option<&mut dyn Screen> {
        match tab {
            Tab::Overview => Some(&mut self.overview),
            Tab::Gantt => Some(&mut self.gantt),
            Tab::Pareto => Some(&mut self.pareto),
            Tab::Search => Some(&mut self.search),
            Tab::Runs => None,
        }
    }
}
