//! The construction of one ant's tour.
//!
//! From any node, nearly every edge has the same pheromone. The jobs that only such edges lead to
//! stay on a wheel by their visibility, so a step looks at the listed edges and not at every job.

use rand::RngExt;

use super::graph::{AntNode, ConstructionGraph, NEST};
use super::roulette::{AntChoiceRule, GroupWeight, RouletteWheel};
use super::trails::PheromoneTrails;
use crate::search::{Decisions, Problem, Rng, StopSignal};
use crate::shop::OperationId;

const STEPS_BETWEEN_INTERRUPT_CHECKS: usize = 1_024;

/// What all ants of one iteration choose by. All weights are above zero.
pub struct AntChoiceWeights<'a> {
    pub problem: &'a Problem,
    pub graph: &'a ConstructionGraph,
    pub trails: &'a PheromoneTrails,
    /// By the trails' cells.
    pub attraction: &'a [f64],
    /// By node.
    pub visibility: &'a [f64],
    /// The chance of taking the heaviest node.
    pub greedy_chance: f64,
}

pub struct Ant<'a> {
    weights: &'a AntChoiceWeights<'a>,
    /// By job, the operation that is allowed now.
    next: Vec<Option<OperationId>>,
    wheel: RouletteWheel,
    /// The nodes of the jobs that are off the wheel for this step, with their weights.
    nearby: Vec<(AntNode, GroupWeight)>,
}

impl<'a> Ant<'a> {
    pub fn new(weights: &'a AntChoiceWeights<'a>) -> Self {
        let jobs = &weights.problem.shop.jobs;
        let (next, wheel) = (vec![None; jobs.len()], RouletteWheel::new(jobs.len()));
        let mut ant = Self { weights, next, wheel, nearby: Vec::new() };
        weights.graph.openings(weights.problem).for_each(|operation| ant.allow(operation));
        ant
    }

    /// A whole tour, unless it is interrupted. It begins with an `opening` operation if given one.
    pub fn walk(
        mut self,
        mut opening: Option<OperationId>,
        interrupt: &StopSignal,
        rng: &mut Rng,
    ) -> Option<Decisions> {
        let AntChoiceWeights { problem, graph, greedy_chance, .. } = *self.weights;
        let count = problem.operation_count();
        let mut tour = Decisions::new(Vec::with_capacity(count), vec![0; count]);
        let mut missing = graph.predecessors.clone();
        let mut node = NEST;
        for step in 0..count {
            if step % STEPS_BETWEEN_INTERRUPT_CHECKS == 0 && interrupt.is_due() {
                return None;
            }
            let is_greedy = rng.random_bool(greedy_chance);
            let choice =
                if is_greedy { AntChoiceRule::Heaviest } else { AntChoiceRule::Proportional };
            node = self.choose(node, opening.take(), choice, rng);
            let operation = graph.operation(node);
            tour.sequence.push(operation);
            tour.choices[operation.index()] = node - graph.nodes(operation).start;

            let job = self.job(operation);
            self.next[job] = None;
            self.wheel.set(job, GroupWeight::default());
            for successor in problem.successors(operation) {
                missing[successor.index()] -= 1;
                if missing[successor.index()] == 0 {
                    self.allow(successor);
                }
            }
        }
        Some(tour)
    }

    /// The choice rule, over the allowed nodes or those of one operation `only`.
    fn choose(
        &mut self,
        from: AntNode,
        only: Option<OperationId>,
        choice: AntChoiceRule,
        rng: &mut Rng,
    ) -> AntNode {
        let AntChoiceWeights { graph, trails, attraction, .. } = *self.weights;
        let mut last = None;
        self.nearby.clear();
        for (to, cell) in trails.leaving(from) {
            let (operation, job) = (graph.operation(to), self.job(graph.operation(to)));
            if self.next[job] != Some(operation) || only.is_some_and(|only| only != operation) {
                continue;
            }
            if last.replace(operation) != Some(operation) {
                self.wheel.set(job, GroupWeight::default());
                let nodes = self.weights.visibilities(operation);
                self.nearby.extend(nodes.map(|(node, weight)| (node, weight.times(attraction[0]))));
            }
            let place = self.nearby.len() - (graph.nodes(operation).end - to) as usize;
            self.nearby[place].1 = self.weights.node_visibility(to).times(attraction[cell]);
        }

        let elsewhere = match only {
            Some(_) => GroupWeight::of(f64::from(self.nearby.is_empty())),
            None => self.wheel.weight().times(attraction[0]),
        };
        let nearby = self.nearby.iter().map(|&(node, weight)| (Some(node), weight));
        let node = choice.among(nearby.chain([(None, elsewhere)]), rng).unwrap_or_else(|| {
            let operation = only.or_else(|| self.next[self.wheel.spin(choice, rng)]);
            choice.among(
                self.weights.visibilities(operation.expect("the wheel holds open jobs")),
                rng,
            )
        });

        let mut place = 0;
        while let Some(&(first, _)) = self.nearby.get(place) {
            self.allow(graph.operation(first));
            place += graph.nodes(graph.operation(first)).len();
        }
        node
    }

    fn allow(&mut self, operation: OperationId) {
        let weights = self.weights.visibilities(operation).map(|(_, weight)| weight);
        let job = self.job(operation);
        self.next[job] = Some(operation);
        self.wheel.set(job, weights.fold(GroupWeight::default(), GroupWeight::join));
    }

    fn job(&self, operation: OperationId) -> usize {
        self.weights.problem.operation(operation).job.index()
    }
}

impl AntChoiceWeights<'_> {
    fn node_visibility(&self, node: AntNode) -> GroupWeight {
        GroupWeight::of(self.visibility[node as usize])
    }

    /// An operation's nodes, with their visibility.
    fn visibilities(
        &self,
        operation: OperationId,
    ) -> impl Iterator<Item = (AntNode, GroupWeight)> + Clone {
        self.graph.nodes(operation).map(|node| (node, self.node_visibility(node)))
    }
}
