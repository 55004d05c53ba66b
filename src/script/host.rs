//! What a script sees as `run`.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use super::Variables;
use crate::search::{Context, Measures, Rng, Solution};

/// Every clone is the same run.
#[derive(Clone)]
pub struct Host(Rc<(RefCell<Context>, RefCell<Board>)>);

/// What the pipeline and its scripts leave for each other between two calls.
pub struct Board {
    pub variables: Variables,
    /// What the phases before have handed over, best first.
    pub seeds: Vec<Arc<Solution>>,
    /// What the search is looking at now.
    pub current: Option<Measures>,
    pub plots: Vec<(String, f64)>,
    /// The lines printed since the pipeline last took them.
    pub log: Vec<String>,
    /// The lines printed since then that did not fit the log.
    pub unlogged: u64,
    /// Whether the script has asked for its phase to end.
    pub finished: bool,
    pub(super) rng: Rng,
}

impl Host {
    pub fn new(mut context: Context, variables: Variables) -> Self {
        let board = Board {
            variables,
            seeds: Vec::new(),
            current: None,
            plots: Vec::new(),
            log: Vec::new(),
            unlogged: 0,
            finished: false,
            rng: context.streams.fresh(),
        };
        Self(Rc::new((RefCell::new(context), RefCell::new(board))))
    }

    /// Let go of it before calling back into a script.
    pub fn context(&self) -> RefMut<'_, Context> {
        self.0.0.borrow_mut()
    }

    pub fn board(&self) -> RefMut<'_, Board> {
        self.0.1.borrow_mut()
    }

    /// Tells the dashboard what the search is looking at now.
    pub fn show_current(&self, measures: Measures) {
        self.board().current = Some(measures);
    }

    pub(super) fn print(&self, line: &str) {
        const MAX_LINES: usize = 1_000;
        const MAX_BYTES: usize = 2_000;
        let mut board = self.board();
        if board.log.len() < MAX_LINES {
            board.log.push(line[..line.floor_char_boundary(MAX_BYTES)].to_owned());
        } else {
            board.unlogged += 1;
        }
    }
}
