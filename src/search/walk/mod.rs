//! A walk is one long local search, advanced by counted work.

mod batch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rand::RngExt;

pub use self::batch::advance;
use super::exact::{Annealing, SampledTabu};
use super::graph::{GraphTabu, fits_32_bits};
use super::{Context, Decisions, Measures, Objective, Problem, Rng, Solution};
use crate::shop::Metrics;

#[derive(Clone, Debug)]
pub enum Method {
    Tabu(TabuSettings),
    /// Simulated annealing that steers its temperature to accept this share of worse moves.
    Anneal {
        acceptance: f64,
    },
}

#[derive(Clone, Debug)]
pub struct TabuSettings {
    /// For about how many moves a changed order may not be restored.
    pub tenure: f64,
    /// For about how many moves a reassigned operation keeps its machine.
    pub machine_tenure: f64,
    /// What a unit of added work costs a move, in units of makespan.
    pub thrift: f64,
}

impl Default for TabuSettings {
    fn default() -> Self {
        Self { tenure: 8.0, machine_tenure: 5.0, thrift: 0.5 }
    }
}

/// A tenure from half of `mean` to one and a half times it. A fixed one lets a walk go in circles.
#[inline(always)]
pub(super) fn draw_tenure(mean: f64, rng: &mut Rng) -> u32 {
    (mean * (0.5 + rng.random::<f64>()) + 0.5) as u32
}

/// One way of walking.
pub(super) trait Walker: Send {
    fn walk(&mut self, problem: &Problem, objective: &Objective, stride: &mut Stride);

    fn best(&self) -> Decisions;

    /// The metrics where the walk stands; those that it does not follow are taken from `best`.
    fn current(&self, problem: &Problem, best: &Metrics) -> Metrics;

    /// Takes over the settings that may change under way.
    fn adjust(&mut self, _method: &Method) {}
}

/// Counts a walk's moves, and says when to pause.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    moves: u64,
    pause_at: u64,
    improved_at: u64,
    patience: u64,
}

impl Stride {
    #[inline(always)]
    pub fn goes_on(&self) -> bool {
        self.moves < self.pause_at && !self.is_done()
    }

    #[inline(always)]
    fn stall(&self) -> u64 {
        self.moves - self.improved_at
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.stall() >= self.patience
    }

    #[inline(always)]
    pub fn count(&mut self, improved: bool) {
        self.moves += 1;
        if improved {
            self.improved_at = self.moves;
        }
    }
}

pub struct Walk {
    pub method: Method,
    best: Arc<Solution>,
    /// The move that found `best`.
    best_at: u64,
    stride: Stride,
    rng: Rng,
    /// Built on the first advance, so that it is built in parallel.
    walker: Option<Box<dyn Walker>>,
    estimates: bool,
}

impl Walk {
    /// The walk is done once `patience` moves in a row have found nothing better.
    pub fn new(context: &mut Context, start: Arc<Solution>, method: Method, patience: u64) -> Self {
        let stride = Stride { moves: 0, pause_at: 0, improved_at: 0, patience };
        Self {
            method,
            best: start,
            best_at: 0,
            stride,
            rng: context.streams.fresh(),
            walker: None,
            estimates: false,
        }
    }

    /// Whether tabu search can rank moves by estimates, which is far quicker than timing them.
    pub fn can_estimate(problem: &Problem, objective: &Objective) -> bool {
        problem.is_plain() && objective.is_makespan()
    }

    pub fn best(&self) -> &Arc<Solution> {
        &self.best
    }

    pub fn current(&self, problem: &Problem) -> Measures {
        let best = self.best.measures;
        let current = |walker: &dyn Walker| walker.current(problem, &best.metrics);
        Measures { metrics: self.walker.as_deref().map_or(best.metrics, current), ..best }
    }

    pub fn moves(&self) -> u64 {
        self.stride.moves
    }

    /// The moves since the last improvement.
    pub fn stall(&self) -> u64 {
        self.stride.stall()
    }

    pub fn is_done(&self) -> bool {
        self.stride.is_done()
    }

    /// Makes up to `moves` moves, and returns how many.
    fn go(&mut self, problem: &Problem, objective: &Objective, moves: u64) -> u64 {
        let estimates =
            matches!(self.method, Method::Tabu(_)) && Self::can_estimate(problem, objective);
        // An objective that has moved away from the makespan needs another kind of walker.
        if std::mem::replace(&mut self.estimates, estimates) && !estimates {
            self.harvest(problem);
            self.walker = None;
        }
        let walker = self.walker.get_or_insert_with(|| {
            let (start, rng) = (&self.best.decisions, self.rng.clone());
            match self.method.clone() {
                Method::Anneal { .. } => Box::new(Annealing::new(problem, objective, start, rng)),
                Method::Tabu(tabu) if !estimates => {
                    Box::new(SampledTabu::new(problem, objective, start, tabu, rng))
                }
                Method::Tabu(tabu) if fits_32_bits(problem) => {
                    Box::new(GraphTabu::<i32>::new(problem, start, tabu, rng))
                }
                Method::Tabu(tabu) => Box::new(GraphTabu::<i64>::new(problem, start, tabu, rng)),
            }
        });
        let before = self.stride.moves;
        self.stride.pause_at = before + moves;
        walker.adjust(&self.method);
        walker.walk(problem, objective, &mut self.stride);
        self.stride.moves - before
    }

    /// Brings `best` up to date with the walker's.
    fn harvest(&mut self, problem: &Problem) {
        if let Some(walker) = &self.walker
            && self.best_at < self.stride.improved_at
        {
            self.best = Arc::new(Solution::new(problem, walker.best()));
            self.best_at = self.stride.improved_at;
        }
    }
}
