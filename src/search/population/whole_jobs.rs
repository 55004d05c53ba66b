//! Children whose genes are whole jobs. For a sum over jobs their order is the hard part, and moves
//! of one operation do not find it.
//!
//! An operator gives every operation a wished start. The child takes the operations in that order,
//! each into the first gap that it fits.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::Population;
use crate::search::job_groups::JobGroups;
use crate::search::{Decisions, Decoder, Decoding, Problem, Rng, SearchContext, Solution};
use crate::shop::{OperationId, Ticks};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobOperator {
    /// Up to half of the jobs, drawn at random, are as in the mate.
    Mix,
    /// The jobs that end after a random one are as in the mate.
    Split,
    /// A job takes the times of another.
    Shift,
    /// Two jobs take each other's times.
    Swap,
}

impl JobOperator {
    pub const USUAL_WEIGHTS: [(Self, f64); 4] =
        [(Self::Mix, 4.0), (Self::Split, 4.0), (Self::Shift, 1.0), (Self::Swap, 1.0)];
}

#[derive(Clone, Debug)]
pub struct BreedingSettings {
    /// With their weights, which are not all 0.
    pub operators: [(JobOperator, f64); 4],
    /// A child is the best of so many.
    pub tries: u64,
    /// The most jobs that a shifted or swapped job passes.
    pub reach: usize,
    /// The chance that the jobs which an operator changes take the machines where they end soonest.
    pub choose_again: f64,
}

/// Up to `count` children of random members. Each try is an evaluation, and one that only repeats a
/// parent gives no child.
pub fn breed(
    context: &mut SearchContext,
    population: &Population,
    count: usize,
    settings: &BreedingSettings,
) -> Vec<Arc<Solution>> {
    let mut allot = |_| (context.budget.allot(settings.tries), context.streams.fresh());
    let mut tasks = Vec::from_iter((0..count).map(&mut allot));
    let (problem, objective) = (&*context.problem, &context.objective);
    let (groups, interrupt) = (&JobGroups::of(problem), &context.budget.interrupt);
    let size = population.generation().size();

    let child = |decoder: &mut Decoder, (tries, rng): &mut (u64, Rng)| {
        let first = rng.random_range(0..size);
        let &(operator, _) = settings.operators.choose_weighted(rng, |it| it.1).ok()?;
        let (parent, mut best) = (population.solution(first), None);
        while *tries > 0 && !interrupt.is_due() {
            *tries -= 1;
            let mate = population.solution((first + rng.random_range(1..size.max(2))) % size);
            let mut wish = WishedStarts::as_in(parent, groups);
            wish.apply(operator, mate, settings.reach, rng);
            let decisions =
                wish.decisions(problem, decoder, rng.random_bool(settings.choose_again));
            let measures = decoder.measure(problem, &decisions, Decoding::Active);
            let score = objective.score(&measures);
            let is_new = measures != parent.measures && measures != mate.measures;
            if is_new && best.as_ref().is_none_or(|&(least, _)| score < least) {
                best = Some((score, decisions));
            }
        }
        Some(Arc::new(decoder.keep(problem, best?.1, Decoding::Active)))
    };
    let children = tasks.par_iter_mut().map_init(|| Decoder::new(problem), child);
    let children: Vec<_> = children.flatten_iter().collect();
    context.budget.refund(tasks.iter().map(|&(unused, _)| unused).sum());
    children.iter().for_each(|child| context.offer(child));
    children
}

/// Job after job, each on the machines where it ends soonest. A job wishes to end when it is due,
/// but later by a random time of up to `scatter` × the mean load of a machine / its weight.
pub fn job_by_job(problem: &Problem, scatter: f64, rng: &mut Rng) -> Decisions {
    let (shop, groups) = (&problem.shop, JobGroups::of(problem));
    let quickest = |id| problem.shortest_duration(id);
    let load =
        shop.operation_ids().map(quickest).sum::<Ticks>() as f64 / shop.machines.len() as f64;
    let mean_weight =
        shop.jobs.iter().map(|job| job.weight as f64).sum::<f64>() / shop.jobs.len() as f64;
    let mut starts = vec![0; problem.operation_count()];
    for group in &groups.0 {
        let job = &shop[problem.operation(*group.last().expect("a job has operations")).job];
        let lightness = (mean_weight / job.weight as f64).min(1e3);
        let delay = (scatter * load * lightness * rng.random::<f64>()) as Ticks;
        let work: Ticks = group.iter().copied().map(quickest).sum();
        let mut time = job.due.unwrap_or(job.release + work).saturating_add(delay);
        for &id in group.iter().rev() {
            time -= quickest(id);
            starts[id.index()] = time;
        }
    }
    let decisions = Decisions::new(shop.operation_ids().collect(), vec![0; starts.len()]);
    let changed = vec![true; starts.len()];
    let mut decoder = Decoder::new(problem);
    let mut decisions = WishedStarts { groups: &groups, starts, decisions, changed }.decisions(
        problem,
        &mut decoder,
        true,
    );
    decoder.make_active(problem, &mut decisions);
    decisions
}

/// A child before it is timed. Its lists are by operation.
struct WishedStarts<'a> {
    groups: &'a JobGroups,
    starts: Vec<Ticks>,
    decisions: Decisions,
    changed: Vec<bool>,
}

impl<'a> WishedStarts<'a> {
    fn as_in(parent: &Solution, groups: &'a JobGroups) -> Self {
        let (starts, decisions) = (parent.starts.clone(), parent.decisions.clone());
        Self { groups, changed: vec![false; starts.len()], starts, decisions }
    }

    fn apply(&mut self, operator: JobOperator, mate: &Solution, reach: usize, rng: &mut Rng) {
        let mut groups = Vec::from_iter(&self.groups.0);
        groups.sort_by_key(|group| group.last().map(|id| self.starts[id.index()]));
        let place = rng.random_range(0..groups.len());
        match operator {
            JobOperator::Mix => {
                let share = 0.5 * rng.random::<f64>();
                groups.retain(|_| rng.random_bool(share));
                groups.into_iter().for_each(|group| self.inherit(group, mate));
            }
            JobOperator::Split => {
                groups[place..].iter().for_each(|group| self.inherit(group, mate))
            }
            JobOperator::Shift | JobOperator::Swap => {
                let job = groups.remove(place);
                let near = place.saturating_sub(reach)..(place + reach).min(groups.len());
                let Some(other) = groups[near].choose(rng) else { return };
                let [own, theirs] = [job, other].map(|group| self.starts_of(group));
                self.start_at(job, &theirs);
                if operator == JobOperator::Swap {
                    self.start_at(other, &own);
                }
            }
        }
    }

    fn inherit(&mut self, group: &[OperationId], mate: &Solution) {
        for index in group.iter().map(|id| id.index()) {
            self.starts[index] = mate.starts[index];
            self.decisions.choices[index] = mate.decisions.choices[index];
            self.changed[index] = true;
        }
    }

    fn starts_of(&self, group: &[OperationId]) -> Vec<Ticks> {
        let mut starts = Vec::from_iter(group.iter().map(|id| self.starts[id.index()]));
        starts.sort_unstable();
        starts
    }

    /// Spreads the operations evenly over the `starts`, which may be more or fewer.
    fn start_at(&mut self, group: &[OperationId], starts: &[Ticks]) {
        for (place, id) in group.iter().enumerate() {
            self.starts[id.index()] = starts[place * starts.len() / group.len()];
            self.changed[id.index()] = true;
        }
    }

    fn decisions(
        mut self,
        problem: &Problem,
        decoder: &mut Decoder,
        choose_again: bool,
    ) -> Decisions {
        // Sorting whole numbers is several times quicker than sorting by a key.
        let (bits, first) =
            (self.starts.len().ilog2() + 1, self.starts.iter().copied().fold(0, Ticks::min));
        let key =
            |(id, start): (u64, &Ticks)| start.abs_diff(first).min(u64::MAX >> bits) << bits | id;
        let mut keys = Vec::from_iter((0..).zip(&self.starts).map(key));
        keys.sort_unstable();
        let order = keys.iter().map(|key| OperationId::new((key & ((1 << bits) - 1)) as usize));
        self.decisions.reorder(problem, order);
        if choose_again && problem.option_count() > problem.operation_count() {
            decoder.choose_machines(problem, &mut self.decisions, |id| self.changed[id.index()]);
        }
        self.decisions
    }
}
