//! What a script sees as `run`.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Strategy, Variables};
use crate::search::{Context, Measures, Rng, Solution, Streams};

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
    /// Those that the script may step during this call.
    pub strategies: Vec<Rc<dyn Strategy>>,
    pub(super) rng: Rng,
}

/// What a run knows apart from its phases' states.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedHost {
    streams: Streams,
    rng: Rng,
    evaluations: u64,
    best: Option<Arc<Solution>>,
    front: Vec<Arc<Solution>>,
    seeds: Vec<Arc<Solution>>,
    plots: Vec<(String, f64)>,
}

impl SavedHost {
    /// With other random numbers to come.
    pub fn reseeded(self, from: &mut Streams) -> Self {
        Self { streams: from.split(), rng: from.fresh(), ..self }
    }

    /// Without solutions.
    pub fn emptied(self) -> Self {
        Self { best: None, front: Vec::new(), seeds: Vec::new(), plots: Vec::new(), ..self }
    }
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
            strategies: Vec::new(),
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

    pub fn save(&self) -> SavedHost {
        let (context, board) = (self.context(), self.board());
        SavedHost {
            streams: context.streams.clone(),
            rng: board.rng.clone(),
            evaluations: context.budget.spent(),
            best: context.best().cloned(),
            front: context.front().to_vec(),
            seeds: board.seeds.clone(),
            plots: board.plots.clone(),
        }
    }

    /// For a host that has not been used yet.
    pub fn restore(&self, saved: &SavedHost) {
        let (mut context, mut board) = (self.context(), self.board());
        (context.streams, board.rng) = (saved.streams.clone(), saved.rng.clone());
        context.budget.allot(saved.evaluations);
        saved.best.iter().chain(&saved.front).for_each(|solution| context.offer(solution));
        (board.seeds, board.plots) = (saved.seeds.clone(), saved.plots.clone());
    }

    /// What an island begins with: the run's solutions, and random numbers and a count of its own.
    pub fn offshoot(&self) -> SavedHost {
        let saved = SavedHost { evaluations: 0, plots: Vec::new(), ..self.save() };
        saved.reseeded(&mut self.context().streams)
    }

    /// Tells the dashboard what the search is looking at now.
    pub fn show_current(&self, measures: Measures) {
        self.board().current = Some(measures);
    }

    /// Logs what the config's own metrics have printed, and fails if one of them has.
    pub fn hear_metrics(&self) -> crate::error::Result<()> {
        let problem = Arc::clone(&self.context().problem);
        let Some(metrics) = problem.custom() else { return Ok(()) };
        metrics.take_log().iter().for_each(|line| self.print(line));
        metrics.take_fault().map_or(Ok(()), Err)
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
