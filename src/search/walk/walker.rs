//! The three engines behind a walk, and how each is started and resumed.

use serde::{Deserialize, Serialize};

use super::{Method, Stride};
use crate::search::exact::{Annealing, Climate, Neighbourhood, SampledTabu, Sampling};
use crate::search::graph::{Bans, GraphTabu, fits_32_bits};
use crate::search::{Decisions, Measures, Objective, Problem, Rng, Solution};

/// One way of walking.
pub trait Walker: Send {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        stride: &mut Stride,
        rng: &mut Rng,
    );

    fn best(&self) -> Decisions;

    /// The measures of where it stands; those that it does not follow are taken from `best`.
    fn current(&self, _problem: &Problem, best: &Measures) -> Measures {
        *self.measures().unwrap_or(best)
    }

    fn standing(&self) -> Decisions;

    /// The measures of where it stands, if it follows all of them.
    fn measures(&self) -> Option<&Measures>;

    fn memory(&self) -> Memory;

    /// Takes over what may change between two advances.
    fn adjust(&mut self, _problem: &Problem, _objective: &Objective, _method: &Method) {}
}

/// What a walker knows that does not follow from where it stands.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Memory {
    GraphTabu(Bans),
    SampledTabu(Box<Sampling>),
    Annealing(Box<Climate>),
}

pub fn start(
    problem: &Problem,
    objective: &Objective,
    method: &Method,
    from: &Solution,
    estimates: bool,
) -> Box<dyn Walker> {
    let start = &from.decisions;
    let around = || Neighbourhood::around(problem, objective, start);
    match method.clone() {
        Method::Anneal(_) => Box::new(Annealing::new(around(), from, Climate::default())),
        Method::Tabu(tabu) if !estimates => {
            Box::new(SampledTabu::new(around(), from, tabu, Sampling::new(start)))
        }
        Method::Tabu(tabu) if fits_32_bits(problem) => {
            Box::new(GraphTabu::<i32>::new(problem, start, tabu))
        }
        Method::Tabu(tabu) => Box::new(GraphTabu::<i64>::new(problem, start, tabu)),
    }
}

/// None if the memory is not one of this method.
pub fn resume(
    problem: &Problem,
    objective: &Objective,
    method: &Method,
    best: &Solution,
    current: &Decisions,
    memory: Memory,
) -> Option<Box<dyn Walker>> {
    let around = || Neighbourhood::at(problem, objective, current);
    Some(match (method.clone(), memory) {
        (Method::Anneal(_), Memory::Annealing(climate)) => {
            Box::new(Annealing::new(around(), best, *climate))
        }
        (Method::Tabu(tabu), Memory::SampledTabu(sampling)) => {
            Box::new(SampledTabu::new(around(), best, tabu, *sampling))
        }
        (Method::Tabu(tabu), Memory::GraphTabu(bans)) if fits_32_bits(problem) => {
            let search = GraphTabu::<i32>::new(problem, &best.decisions, tabu);
            Box::new(search.resumed(problem, current, bans))
        }
        (Method::Tabu(tabu), Memory::GraphTabu(bans)) => {
            let search = GraphTabu::<i64>::new(problem, &best.decisions, tabu);
            Box::new(search.resumed(problem, current, bans))
        }
        _ => return None,
    })
}
