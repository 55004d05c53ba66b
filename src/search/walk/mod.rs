//! A walk is one long local search, advanced by counted work.

mod batch;
mod stride;
#[cfg(test)]
mod tests;
mod walker;

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};

pub use self::batch::advance;
pub(super) use self::stride::Stride;
use self::walker::{Engine, Outfit};
pub(super) use self::walker::{Memory, Walker};
use super::archive::Front;
use super::flow::Permuting;
use super::{Aim, Context, Durable, Measures, Objective, Problem, Rng, Solution};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Tabu(TabuSettings),
    Anneal(Heat),
    /// For the makespan of a flow shop only.
    Permute(Permuting),
}

/// The settings of an annealing, which may change as it goes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Heat {
    /// The temperature is steered to accept this share of worse moves.
    pub acceptance: f64,
    /// How many times its real cost a late job counts when it is urged; 1 urges none.
    pub urgency: f64,
    pub focus: Focus,
}

/// Which of the objective's expressions an annealing steers by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Focus {
    All,
    /// The later ones do not hold it back.
    First,
    /// The first may not rise.
    Ties,
}

impl Focus {
    pub const NAMED: [(&str, Self); 3] =
        [("all", Self::All), ("first", Self::First), ("ties", Self::Ties)];
}

impl Default for Heat {
    fn default() -> Self {
        Self { acceptance: 0.01, urgency: 1.0, focus: Focus::All }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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

pub struct Walk {
    pub method: Method,
    /// What it follows in place of the phase's objective.
    aim: Option<(Aim, Objective)>,
    best: Arc<Solution>,
    /// The move that found `best`.
    best_at: u64,
    stride: Stride,
    /// Built on the first advance, so that it is built in parallel.
    walker: Option<Box<dyn Walker>>,
    engine: Engine,
}

impl Walk {
    /// The walk is done once `patience` moves in a row have found nothing better.
    pub fn new(start: Arc<Solution>, method: Method, patience: u64) -> Self {
        let stride = Stride { moves: 0, pause_at: 0, improved_at: 0, patience };
        let engine = Engine::Exact;
        Self { method, aim: None, best: start, best_at: 0, stride, walker: None, engine }
    }

    pub fn aiming_at(self, aim: Option<Aim>) -> Self {
        Self { aim: aim.map(|aim| (aim, aim.objective())), ..self }
    }

    /// Whether tabu search can rank moves by estimates, which is far quicker than timing them.
    pub fn can_estimate(problem: &Problem, aim: Option<Aim>) -> bool {
        Engine::of_tabu(problem, aim) != Engine::Exact
    }

    pub fn best(&self) -> &Arc<Solution> {
        &self.best
    }

    pub fn current(&self, problem: &Problem) -> Measures {
        let best = self.best.measures;
        self.walker.as_ref().map_or(best, |walker| walker.current(problem, &best))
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

    /// Begins again at a solution, if that is better than any that the walk has found.
    pub fn welcome(&mut self, objective: &Objective, solution: &Arc<Solution>) {
        let objective = followed(&self.aim, objective);
        if objective.score(&solution.measures) < objective.score(&self.best.measures) {
            (self.best, self.walker) = (Arc::clone(solution), None);
            (self.best_at, self.stride.improved_at) = (self.stride.moves, self.stride.moves);
        }
    }

    /// Readies the walker for the objective and the settings as they are now.
    fn prepare(&mut self, problem: &Problem, objective: &Objective) {
        let aim = self.aim.as_ref().map(|&(aim, _)| aim).or_else(|| Aim::of(objective));
        let engine = match self.method {
            Method::Tabu(_) => Engine::of_tabu(problem, aim),
            Method::Anneal(_) => Engine::Exact,
            Method::Permute(_) => Engine::Order,
        };
        let (objective, method) = (followed(&self.aim, objective), &self.method);
        let outfit = Outfit { problem, objective, method, engine, best: &self.best };
        // An objective that moves may call for another engine, or for other weights in the same.
        self.walker = match (std::mem::replace(&mut self.engine, engine), self.walker.take()) {
            (before, walker) if before == engine => walker,
            (Engine::Graph | Engine::Trading(_), Some(walker)) if engine != Engine::Exact => {
                outfit.resume(walker.memory())
            }
            _ => None,
        };
        self.walker.get_or_insert_with(|| outfit.start()).adjust(problem, objective, method);
    }

    /// Makes up to `moves` moves, and returns how many.
    fn go(&mut self, problem: &Problem, objective: &Objective, moves: u64, rng: &mut Rng) -> u64 {
        let before = self.stride.moves;
        self.stride.pause_at = before + moves;
        let walker = self.walker.as_mut().expect("the walk is prepared");
        walker.walk(problem, followed(&self.aim, objective), &mut self.stride, rng);
        self.stride.moves - before
    }

    /// Offers the schedule at which the walk stands to a front, unless that would turn it down even
    /// with 0 for the metrics that the walker does not follow.
    fn show(&self, problem: &Problem, front: &mut Front) {
        if let Some(walker) = &self.walker
            && front.wants(&walker.current(problem, &Measures::default()))
        {
            front.offer(&Arc::new(Solution::new(problem, walker.standing(problem))));
        }
    }

    /// Brings `best` up to date with the walker's.
    fn harvest(&mut self, problem: &Problem) {
        if let Some(walker) = &mut self.walker
            && self.best_at < self.stride.improved_at
        {
            self.best = Arc::new(Solution::new(problem, walker.best(problem)));
            self.best_at = self.stride.improved_at;
            walker.remeasure_best(self.best.measures);
        }
    }
}

fn followed<'a>(aim: &'a Option<(Aim, Objective)>, phase: &'a Objective) -> &'a Objective {
    aim.as_ref().map_or(phase, |(_, own)| own)
}

#[derive(Serialize, Deserialize)]
pub struct SavedWalk {
    method: Method,
    aim: Option<Aim>,
    best: Arc<Solution>,
    stride: Stride,
    engine: Engine,
    /// Where it stands and what it remembers, once it has moved.
    under_way: Option<Memory>,
}

impl Durable for Walk {
    type Saved = SavedWalk;

    fn save(&self) -> SavedWalk {
        SavedWalk {
            method: self.method.clone(),
            aim: self.aim.as_ref().map(|&(aim, _)| aim),
            best: Arc::clone(&self.best),
            stride: self.stride,
            engine: self.engine,
            under_way: self.walker.as_ref().map(|walker| walker.memory()),
        }
    }

    fn restore(saved: SavedWalk, context: &Context) -> Self {
        let SavedWalk { method, aim, best, stride, engine, under_way } = saved;
        let aim = aim.map(|aim| (aim, aim.objective()));
        let (problem, objective) = (&*context.problem, followed(&aim, &context.objective));
        let outfit = Outfit { problem, objective, method: &method, engine, best: &best };
        let walker = under_way.and_then(|memory| outfit.resume(memory));
        Self { method, aim, best, best_at: stride.improved_at, stride, walker, engine }
    }
}
