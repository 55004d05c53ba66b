//! The engines behind a walk, and how each is started and resumed.

use serde::{Deserialize, Serialize};

use super::{Method, Stride, TabuSettings};
use crate::search::exact::{Annealing, Climate, Neighbourhood, SampledTabu, Sampling};
use crate::search::graph::{Bans, GraphTabu, Trading, Word, can_trade, fits_32_bits};
use crate::search::{Aim, Decisions, Measures, Objective, Problem, Rng, Solution};
use crate::shop::JobId;

/// One way of walking.
pub trait Walker: Send {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        stride: &mut Stride,
        rng: &mut Rng,
    );

    fn best(&self, problem: &Problem) -> Decisions;

    /// Takes the decoder's word on its best, which differs where that breaks a pin.
    fn remeasure_best(&mut self, _measures: Measures) {}

    fn standing(&self, problem: &Problem) -> Decisions;

    /// The measures of where it stands. Those that it does not follow are taken from `otherwise`.
    fn current(&self, problem: &Problem, otherwise: &Measures) -> Measures;

    fn memory(&self) -> Memory;

    /// Takes over what may change between two advances.
    fn adjust(&mut self, _problem: &Problem, _objective: &Objective, _method: &Method) {}
}

/// Where a walker stands, and what it knows that does not follow from that.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Memory {
    GraphTabu(Decisions, Bans),
    SampledTabu(Decisions, Box<Sampling>),
    Annealing(Decisions, Box<Climate>),
    Order(Vec<JobId>),
}

/// What a walk's method comes to, for a shop and an objective.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Engine {
    /// Times every move in full.
    Exact,
    /// Estimates the makespan on the graph.
    Graph,
    /// Does so, and weighs it against the machines' work.
    Trading(Aim),
    Order,
}

impl Engine {
    pub fn of_tabu(problem: &Problem, aim: Option<Aim>) -> Self {
        let weighs_more = |aim: Aim| aim.weights.iter().filter(|&(_, it)| it > 0.0).count() > 1;
        match aim.filter(|aim| problem.is_plain() && can_trade(aim)) {
            None => Self::Exact,
            Some(aim) if weighs_more(aim) => Self::Trading(aim),
            Some(_) => Self::Graph,
        }
    }
}

/// All that a walker is built from.
pub struct Outfit<'a> {
    pub problem: &'a Problem,
    pub objective: &'a Objective,
    pub method: &'a Method,
    pub engine: Engine,
    pub best: &'a Solution,
}

impl Outfit<'_> {
    pub fn start(&self) -> Box<dyn Walker> {
        let Self { problem, best, .. } = *self;
        let around = || Neighbourhood::around(problem, self.objective, &best.decisions);
        match (self.method.clone(), self.engine) {
            (Method::Anneal(_), _) => Box::new(Annealing::new(around(), best, Climate::default())),
            (Method::Permute(permuting), _) => permuting.walker(problem, best, None),
            (Method::Tabu(tabu), Engine::Exact) => {
                Box::new(SampledTabu::new(around(), best, tabu, Sampling::new(&best.decisions)))
            }
            (Method::Tabu(tabu), _) => self.on_graph(tabu, None),
        }
    }

    /// None if the memory is not one of this method.
    pub fn resume(&self, memory: Memory) -> Option<Box<dyn Walker>> {
        let Self { problem, best, .. } = *self;
        let at = |current| Neighbourhood::at(problem, self.objective, &current);
        Some(match (self.method.clone(), memory) {
            (Method::Anneal(_), Memory::Annealing(current, climate)) => {
                Box::new(Annealing::new(at(current), best, *climate))
            }
            (Method::Permute(permuting), Memory::Order(order)) => {
                permuting.walker(problem, best, Some(order))
            }
            (Method::Tabu(tabu), Memory::SampledTabu(current, sampling)) => {
                Box::new(SampledTabu::new(at(current), best, tabu, *sampling))
            }
            (Method::Tabu(tabu), Memory::GraphTabu(current, bans)) => {
                self.on_graph(tabu, Some((&current, bans)))
            }
            _ => return None,
        })
    }

    fn on_graph(&self, tabu: TabuSettings, at: Option<(&Decisions, Bans)>) -> Box<dyn Walker> {
        if fits_32_bits(self.problem) {
            self.on_graph_of::<i32>(tabu, at)
        } else {
            self.on_graph_of::<i64>(tabu, at)
        }
    }

    fn on_graph_of<T: Word>(
        &self,
        tabu: TabuSettings,
        at: Option<(&Decisions, Bans)>,
    ) -> Box<dyn Walker> {
        let Self { problem, best, .. } = *self;
        if let Engine::Trading(aim) = self.engine {
            let at = at.unwrap_or_else(|| (&best.decisions, Bans::default()));
            return Box::new(Trading::<T>::new(problem, best, at, (tabu, aim)));
        }
        let search = GraphTabu::<T>::new(problem, &best.decisions, tabu);
        Box::new(match at {
            Some((current, bans)) => search.resumed(problem, current, bans),
            None => search,
        })
    }
}
