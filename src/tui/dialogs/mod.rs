//! What lies over a screen and takes its keys.

pub mod help;
mod question;
mod start;

pub use self::question::Question;
pub use self::start::{Catalogue, Choice, Start};
use super::screens::{Hint, Tab};
use super::widgets::Canvas;

pub enum Dialog {
    Help,
    Question(Question),
    Start(Start),
}

impl Dialog {
    pub fn render(&mut self, canvas: &mut Canvas, tab: Tab) {
        match self {
            Self::Help => help::render_for_run(canvas, tab),
            Self::Question(question) => question.render(canvas),
            Self::Start(start) => start.render(canvas),
        }
    }

    pub fn hints(&self) -> Vec<Hint> {
        match self {
            Self::Help => vec![("1-5", "another screen's help"), ("esc", "close")],
            Self::Question(_) => vec![("y", "yes"), ("esc", "no")],
            Self::Start(_) => {
                vec![("enter", "start"), ("↑↓", "choose"), ("←→", "list"), ("esc", "cancel")]
            }
        }
    }
}
