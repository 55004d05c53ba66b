//! A population that changes one member at a time, and keeps its members both good and different.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::generation::{Chromosome, Generation};
use crate::search::{
    Checkpointable, Decoding, Objective, Problem, Rng, ScheduleMeasures, SearchContext, Solution,
};
use crate::shop::{Metric, OperationId};

/// Comparing fewer operations is quicker than waking a thread.
const MIN_OPERATIONS_PER_THREAD: usize = 3_000;

/// Its lists have an item for each member.
#[derive(Clone, Debug)]
pub struct Population {
    /// All are whole solutions, so none is ever decoded.
    generation: Generation,
    /// Numbers that a script wants the members' children to inherit.
    tags: Vec<f64>,
    orders: Vec<MachineSequences>,
    pub(super) distances: Vec<Vec<u64>>,
}

impl Default for Population {
    fn default() -> Self {
        let generation = Generation::of(Vec::new(), Decoding::SemiActive);
        Self { generation, tags: Vec::new(), orders: Vec::new(), distances: Vec::new() }
    }
}

impl Population {
    /// Keeps a population within about a gigabyte.
    pub fn max_size(problem: &Problem) -> usize {
        (30_000_000 / problem.operation_count()).clamp(16, 2_000)
    }

    pub fn generation(&self) -> &Generation {
        &self.generation
    }

    pub fn tags(&self) -> &[f64] {
        &self.tags
    }

    pub fn solution(&self, index: usize) -> &Arc<Solution> {
        match &self.generation.members[index] {
            Chromosome::Given(solution) => solution,
            _ => unreachable!("only solutions are added"),
        }
    }

    pub fn add(&mut self, problem: &Problem, solution: Arc<Solution>, tag: f64) {
        let order = MachineSequences::new(problem, &solution);
        let per_thread = MIN_OPERATIONS_PER_THREAD / problem.operation_count() + 1;
        let others = self.orders.par_iter().with_min_len(per_thread);
        let mut row: Vec<u64> = others.map(|other| order.distance(other)).collect();
        self.distances.iter_mut().zip(&row).for_each(|(other, &distance)| other.push(distance));
        row.push(0);
        self.distances.push(row);
        self.generation.members.push(Chromosome::Given(solution));
        self.tags.push(tag);
        self.orders.push(order);
    }

    /// Each migrant that is not a member yet replaces the worst if it is better, and takes its tag.
    pub fn welcome(&mut self, context: &SearchContext, migrants: &[Arc<Solution>]) {
        let objective = &context.objective;
        for migrant in migrants {
            let Some(worst) = self.generation.ranking(objective).pop() else {
                return self.add(&context.problem, Arc::clone(migrant), 0.0);
            };
            let (all, tag) = (0..self.tags.len(), self.tags[worst]);
            if objective.score(&migrant.measures) < objective.score(self.measures(worst))
                && all.clone().all(|index| self.solution(index) != migrant)
            {
                self.retain(&Vec::from_iter(all.map(|index| index != worst)));
                self.add(&context.problem, Arc::clone(migrant), tag);
            }
        }
    }

    pub fn distance(&self, one: usize, other: usize) -> u64 {
        self.distances[one][other]
    }

    /// The mean distance between two members.
    pub fn diversity(&self) -> f64 {
        let pairs = self.tags.len() * self.tags.len().saturating_sub(1);
        self.distances.iter().flatten().sum::<u64>() as f64 / pairs.max(1) as f64
    }

    /// The mean [distance in time](distance_in_time) between two members.
    pub fn spread(&self, problem: &Problem) -> f64 {
        let count = self.tags.len();
        let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        let distances =
            pairs.map(|(a, b)| distance_in_time(problem, self.solution(a), self.solution(b)));
        distances.sum::<f64>() / (count * count.saturating_sub(1) / 2).max(1) as f64
    }

    /// Takes the child in if it beats every member within `spacing` of it in time, which it replaces.
    /// With `size` members it must also beat the worst, and replaces that if none is near.
    pub fn admit(
        &mut self,
        context: &SearchContext,
        child: Arc<Solution>,
        size: usize,
        spacing: f64,
    ) {
        let (problem, objective) = (&context.problem, &context.objective);
        let (all, score) = (0..self.tags.len(), objective.score(&child.measures));
        let beats = |index| score < objective.score(self.measures(index));
        if all.len() >= size && !all.clone().any(beats) {
            return;
        }
        let mut stays = Vec::with_capacity(all.len());
        for index in all {
            stays.push(distance_in_time(problem, &child, self.solution(index)) > spacing);
            if !stays[index] && !beats(index) {
                return;
            }
        }
        self.retain(&stays);
        self.add(problem, child, 0.0);
        self.cull(objective, size, 0.0);
    }

    /// The index of the best of `entrants` members drawn at random.
    pub fn tournament(&self, by: &Objective, entrants: usize, rng: &mut Rng) -> Option<usize> {
        let score = |index| by.score(self.measures(index));
        self.generation.tournament(entrants, |a, b| score(a).cmp(&score(b)), rng)
    }

    /// Drops members until `size` are left: the worse of the closest pair while that pair is
    /// nearer than `spacing`, else the worst.
    pub fn cull(&mut self, objective: &Objective, size: usize, spacing: f64) {
        let count = self.tags.len();
        if count <= size {
            return;
        }
        // Of two with the same score, the one with less work stays, and after that the newer.
        let badness = Vec::from_iter((0..count).map(|index| {
            let measures = self.measures(index);
            let workload = measures.metrics[Metric::TotalWorkload].to_bits();
            (objective.score(measures), workload, Reverse(index))
        }));
        let pairs = (0..count).filter(|_| spacing > 0.0).flat_map(|a| (0..a).map(move |b| (a, b)));
        let pairs = pairs.map(|(a, b)| (self.distances[a][b], a, b));
        let mut close = Vec::from_iter(pairs.filter(|&(distance, ..)| (distance as f64) < spacing));
        close.sort_unstable();
        let mut best_first = Vec::from_iter(0..count);
        best_first.sort_by_key(|&index| &badness[index]);

        // After the close pairs, each member stands as a pair with itself, the worst first.
        let pairs = close.into_iter().map(|(_, a, b)| (a, b));
        let (mut stays, mut left) = (vec![true; count], count);
        for (a, b) in pairs.chain(best_first.into_iter().rev().map(|index| (index, index))) {
            if left > size && stays[a] && stays[b] {
                stays[std::cmp::max_by_key(a, b, |&index| &badness[index])] = false;
                left -= 1;
            }
        }
        self.retain(&stays);
    }

    fn measures(&self, index: usize) -> &ScheduleMeasures {
        &self.solution(index).measures
    }

    fn retain(&mut self, stays: &[bool]) {
        fn retain<T>(items: &mut Vec<T>, stays: &[bool]) {
            let mut stays = stays.iter();
            items.retain(|_| stays.next() == Some(&true));
        }
        retain(&mut self.generation.members, stays);
        retain(&mut self.tags, stays);
        retain(&mut self.orders, stays);
        retain(&mut self.distances, stays);
        self.distances.iter_mut().for_each(|row| retain(row, stays));
    }
}

/// The mean difference between an operation's two starts, in the shop's unit.
fn distance_in_time(problem: &Problem, a: &Solution, b: &Solution) -> f64 {
    let differences = a.starts.iter().zip(&b.starts).map(|(a, b)| a.abs_diff(*b));
    let sum = differences.fold(0, u64::wrapping_add);
    sum as f64 * problem.shop.clock.in_units(1) / a.starts.len() as f64
}

#[derive(Serialize, Deserialize)]
pub struct SavedMember {
    solution: Arc<Solution>,
    tag: f64,
}

impl Checkpointable for Population {
    type Saved = Vec<SavedMember>;

    fn save(&self) -> Self::Saved {
        let saved = |(index, &tag)| SavedMember { solution: Arc::clone(self.solution(index)), tag };
        self.tags.iter().enumerate().map(saved).collect()
    }

    fn restore(saved: Self::Saved, context: &SearchContext) -> Self {
        let mut population = Self::default();
        for SavedMember { solution, tag } in saved {
            population.add(&context.problem, solution, tag);
        }
        population
    }
}

/// The order of the operations on each machine, for measuring the distance between two solutions.
#[derive(Clone, Debug)]
pub struct MachineSequences {
    /// The operations, machine after machine, each machine's in order.
    listing: Vec<u32>,
    /// Each operation's machine, and its place in the listing.
    places: Vec<(u32, u32)>,
}

impl MachineSequences {
    pub fn new(problem: &Problem, Solution { decisions, starts, .. }: &Solution) -> Self {
        let mut listing = decisions.sequence.clone();
        // In a flow shop, a stage counts as one machine.
        let machine = |id: OperationId| match problem.is_flow_shop() {
            true => (id.index() - problem.shop[problem.operation(id).job].first().index()) as u32,
            false => decisions.option(problem, id).machine.index() as u32,
        };
        listing.sort_by_key(|&id| (machine(id), starts[id.index()]));
        let mut places = vec![(0, 0); listing.len()];
        for (place, &id) in (0..).zip(&listing) {
            places[id.index()] = (machine(id), place);
        }
        Self { listing: listing.iter().map(|id| id.index() as u32).collect(), places }
    }

    /// 2 for each operation on another machine, plus the pairs that a machine does in the other order.
    pub fn distance(&self, other: &Self) -> u64 {
        // Both listings go machine by machine, so a higher place already met is an inverted pair.
        let mut met = vec![0_u64; self.listing.len().div_ceil(64)];
        let (mut distance, mut top) = (0, 0);
        for &operation in &self.listing {
            let (machine, place) = other.places[operation as usize];
            let stays = machine == self.places[operation as usize].0;
            // An operation that has moved marks nothing, which is quicker than a branch.
            let (word, bit) = if stays { (place as usize / 64, place % 64) } else { (top, 0) };
            top = top.max(word);
            let beyond: u32 = met[word + 1..top + 1].iter().map(|bits| bits.count_ones()).sum();
            distance += u64::from(if stays { (met[word] >> bit).count_ones() + beyond } else { 2 });
            met[word] |= u64::from(stays) << bit;
        }
        distance
    }
}
