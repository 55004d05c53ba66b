//! An ant colony. How its trails change is left to the caller.
//!
//! A node is an operation on one of its machines. An ant sets out from the nest and takes one node
//! of every operation, and the order of its tour is the sequence of a schedule.

mod finds;
mod map;
mod march;
mod reassign;
#[cfg(test)]
mod tests;
mod tour;
mod trails;
mod wheel;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::map::Map;
pub use self::reassign::Target;
use self::trails::Trails;
use super::{Context, Decoding, Durable, Matrix, Objective, Problem, Solution};
use crate::error::{Error, Result};

/// The edges of all tours together, which keeps a colony within about a gigabyte.
const MAX_EDGES: usize = 1 << 22;
/// For how many generations of tours that share no edge the trails have room.
const GENERATIONS: usize = 32;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Habits {
    /// Whether the jobs take turns to be the one that an ant starts with.
    pub subsets: bool,
    pub decoding: Decoding,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Colony {
    ants: usize,
    habits: Habits,
    /// The ants sent out so far, which says whose turn it is.
    sent: usize,
    /// What the ants found last; before that, the seeds.
    tours: Vec<Arc<Solution>>,
    best: Option<Arc<Solution>>,
    trails: Trails,
    /// Whether the trails list the edges of the tours and of the best.
    listed: bool,
    #[serde(skip)]
    map: Map,
}

impl Colony {
    pub fn max_size(problem: &Problem) -> usize {
        (MAX_EDGES / problem.operation_count()).clamp(2, 10_000)
    }

    /// The first `seeds` are its first tours, and no edge has any pheromone yet.
    pub fn new(context: &Context, ants: usize, habits: Habits, seeds: &[Arc<Solution>]) -> Self {
        let mut colony = Self {
            ants,
            habits,
            sent: 0,
            tours: Vec::new(),
            best: None,
            trails: Trails::default(),
            listed: false,
            map: Map::new(&context.problem),
        };
        colony.welcome(&context.objective, seeds);
        colony
    }

    pub fn size(&self) -> usize {
        self.ants
    }

    pub fn tours(&self) -> &[Arc<Solution>] {
        &self.tours
    }

    pub fn best(&self) -> Option<&Arc<Solution>> {
        self.best.as_ref()
    }

    pub fn edge_count(&self) -> usize {
        self.trails.edge_count()
    }

    /// Solutions from elsewhere, best first, take the places of the worst tours.
    pub fn welcome(&mut self, objective: &Objective, migrants: &[Arc<Solution>]) {
        let migrants = &migrants[..migrants.len().min(self.ants)];
        self.tours.sort_by_key(|tour| objective.score(&tour.measures));
        self.tours.truncate(self.ants - migrants.len());
        self.tours.extend_from_slice(migrants);
        self.review(objective);
    }

    /// Each node's processing time, as one row.
    pub fn durations(&self) -> &Matrix {
        self.map.durations()
    }

    /// The pheromone, as one row: first on every edge that is not listed, then on each that is.
    pub fn trails(&mut self) -> Matrix {
        self.listed_trails().levels().clone()
    }

    pub fn set_trails(&mut self, levels: Matrix) -> Result<()> {
        let levels = self.by_edge(levels, "a trail")?;
        self.trails.set_levels(levels);
        Ok(())
    }

    /// For each edge, the sum of the `amounts` of the tours that use it.
    pub fn deposits(&mut self, amounts: Matrix) -> Result<Matrix> {
        let amounts = amounts.shaped_like(&Matrix::filled(self.tours.len().max(1), 1, 0.0))?;
        self.listed_trails();
        let tours = self.tours.iter().map(|tour| self.map.edges(&tour.decisions));
        Ok(self.trails.sums(tours.zip(amounts.cells().iter().copied())))
    }

    /// 1 for each edge of the best tour, and 0 for the others.
    pub fn on_best(&mut self) -> Matrix {
        self.listed_trails();
        self.trails.sums(self.best.iter().map(|best| (self.map.edges(&best.decisions), 1.0)))
    }

    /// The length of a tour, for dividing by: the objective's value plus what it breaks pins by.
    /// If a tour has none above zero, all are raised until the least is 1.
    pub fn costs(&self, context: &Context) -> impl Fn(&Solution) -> f64 {
        let value = |tour: &Solution| {
            let score = context.objective.score(&tour.measures);
            score.value() + context.problem.shop.clock.in_units(score.infeasibility)
        };
        let all = self.tours.iter().chain(&self.best);
        let least = all.map(|tour| value(tour)).fold(f64::MAX, f64::min);
        move |tour| {
            if least > 1e-100 { value(tour) } else { (value(tour) - least + 1.0).min(f64::MAX) }
        }
    }

    /// After the tours have changed.
    fn review(&mut self, objective: &Objective) {
        let all = self.best.iter().chain(&self.tours);
        self.best = all.min_by_key(|tour| objective.score(&tour.measures)).cloned();
        self.listed = false;
    }

    fn listed_trails(&mut self) -> &Trails {
        if !std::mem::replace(&mut self.listed, true) {
            let operations = self.map.operation_count();
            self.trails.forget((GENERATIONS * self.ants * operations).min(MAX_EDGES));
            let tours = self.tours.iter().chain(&self.best);
            self.trails.list(tours.flat_map(|tour| self.map.edges(&tour.decisions)));
        }
        &self.trails
    }

    fn by_edge(&mut self, weights: Matrix, what: &str) -> Result<Matrix> {
        let shaped = checked(weights, what)?.shaped_like(self.listed_trails().levels());
        shaped.map_err(|error| error.help("the edges change with the tours: read `trails` afresh"))
    }
}

fn checked(weights: Matrix, what: &str) -> Result<Matrix> {
    match weights.cells().iter().find(|weight| !(0.0..f64::INFINITY).contains(*weight)) {
        None => Ok(weights),
        Some(odd) => Err(Error::input(format!("{what} must be finite and 0 or more, not {odd}"))),
    }
}

impl Durable for Colony {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, context: &Context) -> Self {
        Self { map: Map::new(&context.problem), ..saved }
    }
}
