//! An ant colony. How its trails change is left to the caller.
//!
//! A node is an operation on one of its machines. An ant sets out from the nest and takes one node
//! of every operation, and the order of its tour is the sequence of a schedule.

mod graph;
mod local_search;
mod roulette;
#[cfg(test)]
mod tests;
mod tour;
mod trails;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::graph::{AntNode, ConstructionGraph, NEST};
pub use self::local_search::ReassignmentHeuristic;
use self::tour::{Ant, AntChoiceWeights};
use self::trails::PheromoneTrails;
use super::evaluation::evaluate_batch;
use super::{
    Checkpointable, Decoder, Decoding, Matrix, Objective, Problem, SearchContext, Solution,
};
use crate::error::{Error, Result};
use crate::shop::{MachineId, OperationId};

/// The edges of all tours together, which keeps a colony within about a gigabyte.
const MAX_EDGES: usize = 1 << 22;
/// The trails have room for this many generations of tours, even if no two share an edge.
const GENERATIONS: usize = 32;
/// A step of a tour takes about as long as handling this many numbers.
const TOUR_COST: usize = 50;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct ColonySettings {
    /// Whether the jobs take turns to be the one that an ant starts with.
    pub subsets: bool,
    pub decoding: Decoding,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Colony {
    ants: usize,
    #[serde(rename = "habits")]
    settings: ColonySettings,
    /// The number of ants so far, which decides the job that the next one starts with.
    sent: usize,
    /// What the ants found last; before that, the seeds.
    tours: Vec<Arc<Solution>>,
    best: Option<Arc<Solution>>,
    trails: PheromoneTrails,
    /// Whether the trails list the edges of the tours and of the best.
    listed: bool,
    #[serde(skip)]
    graph: ConstructionGraph,
}

impl Colony {
    pub fn max_size(problem: &Problem) -> usize {
        (MAX_EDGES / problem.operation_count()).clamp(2, 10_000)
    }

    /// The first `seeds` are its first tours, and no edge has any pheromone yet.
    pub fn new(
        context: &SearchContext,
        ants: usize,
        settings: ColonySettings,
        seeds: &[Arc<Solution>],
    ) -> Self {
        let mut colony = Self {
            ants,
            settings,
            sent: 0,
            tours: Vec::new(),
            best: None,
            trails: PheromoneTrails::default(),
            listed: false,
            graph: ConstructionGraph::new(&context.problem),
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
        self.update_best(objective);
    }

    /// Each ant that the budget allows makes a tour. At each step a node weighs the `attraction` of
    /// the edge to it times its `visibility`. With the `greedy_chance` the ant takes the heaviest,
    /// and otherwise it draws one in proportion.
    pub fn march(
        &mut self,
        context: &mut SearchContext,
        attraction: Matrix,
        visibility: Matrix,
        greedy_chance: f64,
    ) -> Result<()> {
        let attraction = scaled(self.by_edge(attraction, "an edge's attraction")?);
        let visibility = checked(visibility, "a node's visibility")?;
        let visibility = scaled(visibility.shaped_like(self.durations())?);

        let (problem, graph, trails) = (&*context.problem, &self.graph, &self.trails);
        let (attraction, visibility) = (attraction.cells(), visibility.cells());
        let weights =
            AntChoiceWeights { problem, graph, trails, attraction, visibility, greedy_chance };
        let openers = Vec::from_iter(graph.openings(problem));
        let mut sent = self.sent;
        let ants = (0..self.ants).map(|_| {
            sent += 1;
            let opening = self.settings.subsets.then(|| openers[(sent - 1) % openers.len()]);
            (opening, context.streams.fresh())
        });
        let tours = evaluate_batch(
            &mut context.budget,
            ants,
            TOUR_COST * problem.operation_count(),
            (&mut Vec::new(), || Decoder::new(problem)),
            |decoder, (opening, rng), interrupt| {
                let decisions = Ant::new(&weights).walk(*opening, interrupt, rng)?;
                Some(Arc::new(decoder.keep(problem, decisions, self.settings.decoding)))
            },
        );

        let tours = Vec::from_iter(tours.into_iter().flatten());
        context.note_batch(tours.iter().map(|tour| &tour.measures));
        tours.iter().for_each(|tour| context.offer(tour));
        if !tours.is_empty() {
            (self.sent, self.tours) = (sent, tours);
            self.update_best(&context.objective);
        }
        Ok(())
    }

    /// Tours that were built elsewhere, at most one for each ant. With none, nothing changes.
    pub fn set_tours(&mut self, objective: &Objective, tours: Vec<Arc<Solution>>) -> Result<()> {
        if tours.len() > self.ants {
            let (ants, found) = (self.ants, tours.len());
            return Err(Error::input(format!("a colony of {ants} cannot take {found} tours")));
        }
        if !tours.is_empty() {
            self.tours = tours;
            self.update_best(objective);
        }
        Ok(())
    }

    /// None if the operation cannot use the machine.
    pub fn node(&self, problem: &Problem, id: OperationId, on: MachineId) -> Option<AntNode> {
        let mut nodes = self.graph.nodes(id).zip(problem.options(id));
        nodes.find(|(_, option)| option.machine == on).map(|(node, _)| node)
    }

    /// The pheromone on one edge; without `from`, on that which begins a tour.
    pub fn trail(&self, from: Option<AntNode>, to: AntNode) -> f64 {
        self.trails.level((from.unwrap_or(NEST), to))
    }

    /// Each node's processing time, as one row.
    pub fn durations(&self) -> &Matrix {
        self.graph.durations()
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
        let tours = self.tours.iter().map(|tour| self.graph.edges(&tour.decisions));
        Ok(self.trails.sums(tours.zip(amounts.cells().iter().copied())))
    }

    /// 1 for each edge of the best tour, and 0 for the others.
    pub fn on_best(&mut self) -> Matrix {
        self.listed_trails();
        self.trails.sums(self.best.iter().map(|best| (self.graph.edges(&best.decisions), 1.0)))
    }

    /// The length of a tour, for dividing by: the objective's value plus its infeasibility. If any
    /// length is 0 or less, all are raised until the least is 1.
    pub fn costs(&self, context: &SearchContext) -> impl Fn(&Solution) -> f64 {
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

    fn update_best(&mut self, objective: &Objective) {
        let all = self.best.iter().chain(&self.tours);
        self.best = all.min_by_key(|tour| objective.score(&tour.measures)).cloned();
        self.listed = false;
    }

    fn listed_trails(&mut self) -> &PheromoneTrails {
        if !std::mem::replace(&mut self.listed, true) {
            let operations = self.graph.operation_count();
            self.trails.forget((GENERATIONS * self.ants * operations).min(MAX_EDGES));
            let tours = self.tours.iter().chain(&self.best);
            self.trails.list(tours.flat_map(|tour| self.graph.edges(&tour.decisions)));
        }
        &self.trails
    }

    fn by_edge(&mut self, weights: Matrix, what: &str) -> Result<Matrix> {
        let shaped = checked(weights, what)?.shaped_like(self.listed_trails().levels());
        shaped
            .map_err(|error| error.help("the edges change with the tours, so read `trails` again"))
    }
}

fn checked(weights: Matrix, what: &str) -> Result<Matrix> {
    match weights.cells().iter().find(|weight| !(0.0..f64::INFINITY).contains(*weight)) {
        None => Ok(weights),
        Some(odd) => Err(Error::input(format!("{what} must be finite and 0 or more, not {odd}"))),
    }
}

/// Scales the weights so that no sum overflows and no product is zero. If all are zero, they
/// become equal.
fn scaled(weights: Matrix) -> Matrix {
    let most = weights.cells().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    weights.map(move |weight| (weight / most).max(1e-150))
}

impl Checkpointable for Colony {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, context: &SearchContext) -> Self {
        Self { graph: ConstructionGraph::new(&context.problem), ..saved }
    }
}
