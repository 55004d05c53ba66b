//! One ant's way through the shop.
//!
//! From any node, nearly every edge has the same pheromone. The jobs that only such edges lead to
//! stay on a wheel by their visibility, so a step looks at the listed edges and not at every job.

use rand::RngExt;

use super::map::{Map, NEST, Node};
use super::trails::Trails;
use super::wheel::{Choice, Weight, Wheel};
use crate::search::{Decisions, Interrupt, Problem, Rng};
use crate::shop::OperationId;

/// The steps between two looks at the interrupt.
const PATIENCE: usize = 1_024;

/// What every ant of one march sees. All weights are above zero.
pub struct Terrain<'a> {
    pub problem: &'a Problem,
    pub map: &'a Map,
    pub trails: &'a Trails,
    /// By the trails' cells.
    pub attraction: &'a [f64],
    /// By node.
    pub visibility: &'a [f64],
    /// The chance of taking the heaviest node.
    pub greed: f64,
}

pub struct Ant<'a> {
    terrain: &'a Terrain<'a>,
    /// By job, the operation that is allowed now.
    next: Vec<Option<OperationId>>,
    wheel: Wheel,
    /// The nodes of the jobs that are off the wheel for this step, with their weights.
    nearby: Vec<(Node, Weight)>,
}

impl<'a> Ant<'a> {
    pub fn new(terrain: &'a Terrain<'a>) -> Self {
        let jobs = &terrain.problem.shop.jobs;
        let (next, wheel) = (vec![None; jobs.len()], Wheel::new(jobs.len()));
        let mut ant = Self { terrain, next, wheel, nearby: Vec::new() };
        for job in jobs.iter().filter(|job| job.after.is_empty()) {
            ant.allow(job.first());
        }
        ant
    }

    /// A whole tour, unless it is interrupted. It begins with an `opening` operation if given one.
    pub fn walk(
        mut self,
        mut opening: Option<OperationId>,
        interrupt: &Interrupt,
        rng: &mut Rng,
    ) -> Option<Decisions> {
        let Terrain { problem, map, greed, .. } = *self.terrain;
        let count = problem.operation_count();
        let mut tour = Decisions::new(Vec::with_capacity(count), vec![0; count]);
        let mut missing_parts = Vec::from_iter(problem.shop.jobs.iter().map(|job| job.after.len()));
        let mut node = NEST;
        for step in 0..count {
            if step % PATIENCE == 0 && interrupt.is_due() {
                return None;
            }
            let is_greedy = rng.random_bool(greed);
            let choice = if is_greedy { Choice::Heaviest } else { Choice::Proportional };
            node = self.choose(node, opening.take(), choice, rng);
            let operation = map.operation(node);
            tour.sequence.push(operation);
            tour.choices[operation.index()] = node - map.nodes(operation).start;

            let job = self.job(operation);
            self.next[job] = None;
            self.wheel.set(job, Weight::default());
            for successor in problem.successors(operation) {
                let missing = &mut missing_parts[self.job(successor)];
                *missing = missing.saturating_sub(1);
                if *missing == 0 {
                    self.allow(successor);
                }
            }
        }
        Some(tour)
    }

    /// The choice rule, over the allowed nodes or those of one operation `only`.
    fn choose(
        &mut self,
        from: Node,
        only: Option<OperationId>,
        choice: Choice,
        rng: &mut Rng,
    ) -> Node {
        let Terrain { map, trails, attraction, .. } = *self.terrain;
        let mut last = None;
        self.nearby.clear();
        for (to, cell) in trails.leaving(from) {
            let (operation, job) = (map.operation(to), self.job(map.operation(to)));
            if self.next[job] != Some(operation) || only.is_some_and(|only| only != operation) {
                continue;
            }
            if last.replace(operation) != Some(operation) {
                self.wheel.set(job, Weight::default());
                let nodes = self.terrain.seen(operation);
                self.nearby.extend(nodes.map(|(node, seen)| (node, seen.times(attraction[0]))));
            }
            let place = self.nearby.len() - (map.nodes(operation).end - to) as usize;
            self.nearby[place].1 = self.terrain.sight(to).times(attraction[cell]);
        }

        let elsewhere = match only {
            Some(_) => Weight::of(f64::from(self.nearby.is_empty())),
            None => self.wheel.weight().times(attraction[0]),
        };
        let nearby = self.nearby.iter().map(|&(node, weight)| (Some(node), weight));
        let node = choice.among(nearby.chain([(None, elsewhere)]), rng).unwrap_or_else(|| {
            let operation = only.or_else(|| self.next[self.wheel.spin(choice, rng)]);
            choice.among(self.terrain.seen(operation.expect("the wheel holds open jobs")), rng)
        });

        let mut place = 0;
        while let Some(&(first, _)) = self.nearby.get(place) {
            self.allow(map.operation(first));
            place += map.nodes(map.operation(first)).len();
        }
        node
    }

    fn allow(&mut self, operation: OperationId) {
        let weights = self.terrain.seen(operation).map(|(_, weight)| weight);
        let job = self.job(operation);
        self.next[job] = Some(operation);
        self.wheel.set(job, weights.fold(Weight::default(), Weight::join));
    }

    fn job(&self, operation: OperationId) -> usize {
        self.terrain.problem.step(operation).job.index()
    }
}

impl Terrain<'_> {
    fn sight(&self, node: Node) -> Weight {
        Weight::of(self.visibility[node as usize])
    }

    /// An operation's nodes, with their visibility.
    fn seen(&self, operation: OperationId) -> impl Iterator<Item = (Node, Weight)> + Clone {
        self.map.nodes(operation).map(|node| (node, self.sight(node)))
    }
}
