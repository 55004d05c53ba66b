//! Solutions kept both good and apart, and the children that they have.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::flow::take_free_machines;
use super::{Context, Decisions, Durable, Objective, Problem, Rng, Solution};
use crate::shop::{Metric, OperationId};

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
        let others =
            self.members.par_iter().with_min_len(OPERATIONS_PER_THREAD / layout.listing.len() + 1);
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
        while self.members.len() > size {
            let badness = |&index: &usize| {
                let measures = &self.members[index].solution.measures;
                // Among equals, less work leaves more room; after that, the newcomer stays.
                let workload = measures.metrics[Metric::TotalWorkload].to_bits();
                (objective.score(measures), workload, std::cmp::Reverse(index))
            };
            let pairs = (0..self.members.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
            let loser = match pairs.min_by_key(|&[a, b]| self.distances[a][b]) {
                Some([a, b]) if (self.distances[a][b] as f64) < spacing => {
                    std::cmp::max_by_key(a, b, badness)
                }
                _ => (0..self.members.len()).max_by_key(badness).unwrap_or(0),
            };
            self.remove(loser);
        }
    }

    fn remove(&mut self, index: usize) -> Member {
        self.distances.remove(index);
        for row in &mut self.distances {
            row.remove(index);
        }
        self.members.remove(index)
    }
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

/// A child that takes the share `lean` of its start times and of its machines from `a`.
///
/// Both parents start each operation after its predecessors, so any blend of their starts does.
pub fn blend(problem: &Problem, a: &Solution, b: &Solution, lean: f64, rng: &mut Rng) -> Decisions {
    let mut child = a.decisions.clone();
    for (choice, &other) in child.choices.iter_mut().zip(&b.decisions.choices) {
        if *choice != other && !rng.random_bool(lean) {
            *choice = other;
        }
    }
    // Starts are never negative, so the bits of their blend sort as the number does.
    let start = |id: usize| lean * a.starts[id] as f64 + (1.0 - lean) * b.starts[id] as f64;
    child.sort_by_key(problem, |id| start(id.index()).to_bits());
    // Two parents seldom mean the same by one of several identical machines.
    if problem.is_flow_shop() {
        take_free_machines(problem, &mut child);
    }
    child
}

/// A solution as what each machine does, for measuring distances.
#[derive(Clone, Debug)]
struct Layout {
    /// The operations, machine after machine, each machine's in order.
    listing: Vec<u32>,
    /// Each operation's machine, and its place in the listing.
    places: Vec<(u32, u32)>,
}

impl Layout {
    fn new(problem: &Problem, Solution { decisions, starts, .. }: &Solution) -> Self {
        let mut listing = decisions.sequence.clone();
        // In a flow shop, a stage counts as one machine.
        let machine = |id: OperationId| match problem.is_flow_shop() {
            true => (id.index() - problem.shop[problem.step(id).job].first().index()) as u32,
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
    fn distance(&self, other: &Self) -> u64 {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Level;
    use crate::search::testing::{assert_valid, problem_of, random_decisions, revived};
    use crate::shop::testing::{real_shop, seeded, shop_of};

    /// Three jobs of 1, 2 and 3, each on M1 or M2, or else for longer on M3.
    fn three_jobs() -> Problem {
        let jobs = [1, 2, 3].map(|duration| [(0, duration), (1, duration), (2, 9)]);
        problem_of(shop_of(3, &[&[&jobs[0]], &[&jobs[1]], &[&jobs[2]]]))
    }

    /// Solutions of the three jobs, by their order and machines.
    fn family(members: &[([usize; 3], [u32; 3])]) -> Population {
        let problem = three_jobs();
        let mut population = Population::default();
        for (tag, (order, choices)) in members.iter().enumerate() {
            let decisions = Decisions::new(order.map(OperationId::new).into(), choices.into());
            population.add(&problem, Arc::new(Solution::new(&problem, decisions)), tag as f64);
        }
        population
    }

    #[test]
    fn distance_counts_two_for_a_machine_and_one_for_an_inverted_pair() {
        let population =
            family(&[([0, 1, 2], [0, 0, 0]), ([2, 1, 0], [0, 0, 0]), ([1, 0, 2], [0, 0, 1])]);
        assert_eq!(population.distances, [[0, 3, 3], [3, 0, 2], [3, 2, 0]]);
    }

    #[test]
    fn in_a_flow_shop_it_does_not_matter_which_machine_of_a_stage_is_which() {
        let population = family(&[([0, 1, 2], [0, 1, 0]), ([0, 1, 2], [1, 0, 1])]);
        assert_eq!(population.members[0].solution.starts, population.members[1].solution.starts);
        let jobs = [1, 2, 3].map(|duration| [(0, duration), (1, duration)]);
        let flow = problem_of(shop_of(2, &[&[&jobs[0]], &[&jobs[1]], &[&jobs[2]]]));
        let [one, other] = [0, 1].map(|at| Layout::new(&flow, &population.members[at].solution));
        assert_eq!((one.distance(&other), population.distances[0][1]), (0, 6));
    }

    #[test]
    fn a_reversed_machine_has_every_pair_inverted() {
        let route: &[&[(usize, i64)]] = &[&[(0, 1)]];
        let problem = problem_of(shop_of(1, &[route; 150]));
        let layout = |sequence| {
            Layout::new(&problem, &Solution::new(&problem, Decisions::new(sequence, vec![0; 150])))
        };
        let ids = || problem.shop.operation_ids();
        assert_eq!(layout(ids().collect()).distance(&layout(ids().rev().collect())), 150 * 149 / 2);
    }

    #[test]
    fn culling_drops_a_near_twin_before_the_worst() {
        // Flowtimes 10, 11 and 14; the first two are one swap apart.
        let population = family(&[([0, 1, 2], [0; 3]), ([1, 0, 2], [0; 3]), ([2, 1, 0], [0; 3])]);
        let survivors = |spacing| {
            let mut population = population.clone();
            population.cull(&Objective::new(vec![Level::of(Metric::Flowtime)]), 2, spacing);
            population.members().iter().map(|member| member.tag as usize).collect::<Vec<_>>()
        };
        assert_eq!(survivors(2.0), [0, 2]);
        assert_eq!(survivors(1.0), [0, 1]);
    }

    #[test]
    fn a_migrant_replaces_the_worst_once_and_a_checkpoint_loses_nothing() {
        let mut population = family(&[([1, 0, 2], [0; 3]), ([2, 1, 0], [0; 3])]);
        let migrants = [Arc::clone(&family(&[([0, 1, 2], [0; 3])]).members[0].solution)];
        let objective = Objective::new(vec![Level::of(Metric::Flowtime)]);
        let context = Context::new(Arc::new(three_jobs()), objective, 1);
        population.welcome(&context, &migrants);
        population.welcome(&context, &migrants);
        let restored = revived(&population, &context);
        let told = |of: &Member| (of.solution.measures.metrics[Metric::Flowtime], of.tag);
        assert_eq!(Vec::from_iter(restored.members.iter().map(told)), [(11.0, 0.0), (10.0, 1.0)]);
        assert_eq!(restored.distances, population.distances);
    }

    #[test]
    fn any_child_is_valid_and_a_full_lean_gives_the_parent() {
        for mut rng in seeded(200) {
            let problem = problem_of(real_shop(&mut rng));
            let [a, b] =
                [(); 2].map(|()| Solution::new(&problem, random_decisions(&problem, &mut rng)));
            let child = blend(&problem, &a, &b, rng.random(), &mut rng);
            assert_valid(&problem, &Solution::new(&problem, child));
            assert_eq!(
                Solution::new(&problem, blend(&problem, &a, &b, 1.0, &mut rng)).starts,
                a.starts
            );
        }
    }
}
