//! Solutions kept both good and apart, and the children that they have.

mod blend;
mod layout;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::blend::blend;
use self::layout::Layout;
use super::{Context, Durable, Objective, Problem, Rng, Solution};
use crate::shop::Metric;

/// Comparing fewer is quicker than waking a thread.
const OPERATIONS_PER_THREAD: usize = 3_000;

#[derive(Clone, Debug, Default)]
pub struct Population {
    members: Vec<Member>,
    /// Between each two members.
    distances: Vec<Vec<u64>>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub solution: Arc<Solution>,
    /// Whatever a strategy wants the member's children to inherit.
    pub tag: f64,
    layout: Layout,
}

impl Population {
    /// Keeps a population within about a gigabyte.
    pub fn max_size(problem: &Problem) -> usize {
        (30_000_000 / problem.operation_count()).clamp(16, 2_000)
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn add(&mut self, problem: &Problem, solution: Arc<Solution>, tag: f64) {
        let layout = Layout::new(problem, &solution);
        let others = self
            .members
            .par_iter()
            .with_min_len(OPERATIONS_PER_THREAD / problem.operation_count() + 1);
        let mut row: Vec<u64> = others.map(|other| layout.distance(&other.layout)).collect();
        self.distances.iter_mut().zip(&row).for_each(|(other, &distance)| other.push(distance));
        row.push(0);
        self.distances.push(row);
        self.members.push(Member { solution, tag, layout });
    }

    /// Each migrant that is no member yet takes the place and the tag of the worst, if it is better.
    pub fn welcome(&mut self, context: &Context, migrants: &[Arc<Solution>]) {
        let score = |solution: &Solution| context.objective.score(&solution.measures);
        for migrant in migrants {
            let members = self.members.iter().enumerate();
            let Some((index, worst)) = members.max_by_key(|(_, each)| score(&each.solution)) else {
                return self.add(&context.problem, Arc::clone(migrant), 0.0);
            };
            let known = self.members.iter().any(|member| member.solution == *migrant);
            if !known && score(migrant) < score(&worst.solution) {
                let tag = self.remove(index).tag;
                self.add(&context.problem, Arc::clone(migrant), tag);
            }
        }
    }

    /// The mean distance between two members.
    pub fn diversity(&self) -> f64 {
        let pairs = self.members.len() * self.members.len().saturating_sub(1);
        self.distances.iter().flatten().sum::<u64>() as f64 / pairs.max(1) as f64
    }

    /// The best of some members drawn at random.
    pub fn tournament(
        &self,
        objective: &Objective,
        entrants: usize,
        rng: &mut Rng,
    ) -> Option<usize> {
        let entrants = if self.members.is_empty() { 0 } else { entrants };
        let drawn = (0..entrants).map(|_| rng.random_range(0..self.members.len()));
        drawn.min_by_key(|&index| objective.score(&self.members[index].solution.measures))
    }

    /// Drops members until `size` are left: the worse of the closest pair while that pair is
    /// nearer than `spacing`, else the worst.
    pub fn cull(&mut self, objective: &Objective, size: usize, spacing: f64) {
        let count = self.members.len();
        if count <= size {
            return;
        }
        let badness = Vec::from_iter(self.members.iter().enumerate().map(|(index, member)| {
            let measures = &member.solution.measures;
            // Among equals, less work leaves more room; after that, the newcomer stays.
            let workload = measures.metrics[Metric::TotalWorkload].to_bits();
            (objective.score(measures), workload, std::cmp::Reverse(index))
        }));
        let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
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
        keep(&mut self.members, &stays);
        keep(&mut self.distances, &stays);
        self.distances.iter_mut().for_each(|row| keep(row, &stays));
    }

    fn remove(&mut self, index: usize) -> Member {
        self.distances.remove(index);
        for row in &mut self.distances {
            row.remove(index);
        }
        self.members.remove(index)
    }
}

fn keep<T>(items: &mut Vec<T>, stays: &[bool]) {
    let mut stays = stays.iter();
    items.retain(|_| stays.next() == Some(&true));
}

#[derive(Serialize, Deserialize)]
pub struct SavedMember {
    solution: Arc<Solution>,
    tag: f64,
}

impl Durable for Population {
    type Saved = Vec<SavedMember>;

    fn save(&self) -> Self::Saved {
        let saved = |of: &Member| SavedMember { solution: Arc::clone(&of.solution), tag: of.tag };
        self.members.iter().map(saved).collect()
    }

    fn restore(saved: Self::Saved, context: &Context) -> Self {
        let mut population = Self::default();
        for SavedMember { solution, tag } in saved {
            population.add(&context.problem, solution, tag);
        }
        population
    }
}
