//! Chromosomes of a sequence plus an assignment, which are bred and evaluated all at once.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::operators::{Crossover, Mutation};
use crate::error::{Error, Result};
use crate::search::evaluation::evaluate_batch;
use crate::search::starts::InitialSolutionKind;
use crate::search::{
    Checkpointable, Decisions, Decoder, Decoding, Objective, Problem, Rng, ScheduleMeasures, Score,
    SearchContext, Solution,
};
use crate::shop::{Metric, Ticks};

/// With fewer operations, waking another thread takes longer than it saves.
const MIN_OPERATIONS_PER_THREAD: usize = 2_000;

/// One chromosome, with its measures once it has been evaluated. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Chromosome {
    /// Changed since it was last evaluated.
    Bred(Arc<Decisions>),
    /// The budget ran out before its turn.
    Skipped(Arc<Decisions>),
    Measured(Arc<Decisions>, ScheduleMeasures),
    /// A seed or a migrant. It keeps its own times, since an active decoding may differ.
    Given(Arc<Solution>),
}

impl Chromosome {
    pub fn decisions(&self) -> &Decisions {
        match self {
            Self::Bred(decisions) | Self::Skipped(decisions) | Self::Measured(decisions, _) => {
                decisions
            }
            Self::Given(solution) => &solution.decisions,
        }
    }

    pub fn measures(&self) -> Option<&ScheduleMeasures> {
        match self {
            Self::Bred(_) | Self::Skipped(_) => None,
            Self::Measured(_, measures) => Some(measures),
            Self::Given(solution) => Some(&solution.measures),
        }
    }

    /// Its decisions, if an evaluation has to time them.
    pub fn to_time(&self) -> Option<&Arc<Decisions>> {
        match self {
            Self::Bred(decisions) | Self::Skipped(decisions) | Self::Measured(decisions, _) => {
                Some(decisions)
            }
            Self::Given(_) => None,
        }
    }

    pub fn changed(&self, change: impl FnOnce(&mut Decisions)) -> Self {
        let mut decisions = self.decisions().clone();
        change(&mut decisions);
        Self::Bred(Arc::new(decisions))
    }
}

/// Breeding and selection give a new generation, which shares the unchanged members.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Generation {
    /// Empty only within a `Population`.
    pub(super) members: Vec<Chromosome>,
    decoding: Decoding,
}

impl Generation {
    /// Keeps a generation within about 250 MB.
    pub fn max_size(problem: &Problem) -> usize {
        (30_000_000 / problem.operation_count()).clamp(64, 50_000)
    }

    /// Up to half of the members are the first `seeds`. The others are not yet evaluated.
    pub fn new(
        context: &mut SearchContext,
        size: usize,
        start: InitialSolutionKind,
        decoding: Decoding,
        seeds: &[Arc<Solution>],
    ) -> Self {
        let first = start.decide(&context.problem, &mut context.streams.fresh());
        let alike = Self { members: vec![Chromosome::Bred(Arc::new(first)); size], decoding };
        let seeds = &seeds[..seeds.len().min(size.div_ceil(2))];
        let mut generation = alike.each(context, |problem, index, rng| {
            (index > seeds.len()).then(|| Chromosome::Bred(Arc::new(start.decide(problem, rng))))
        });
        generation.members.splice(..seeds.len(), seeds.iter().cloned().map(Chromosome::Given));
        generation
    }

    pub fn of(solutions: Vec<Arc<Solution>>, decoding: Decoding) -> Self {
        Self { members: solutions.into_iter().map(Chromosome::Given).collect(), decoding }
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Times as many members as the budget allows, and gives the best member's measures.
    pub fn evaluate(&mut self, context: &mut SearchContext) -> Option<ScheduleMeasures> {
        let waiting = self.members.iter_mut().filter_map(|m| Some((Arc::clone(m.to_time()?), m)));
        let waiting = Vec::from_iter(waiting);
        let problem = Arc::clone(&context.problem);
        let found = evaluate_batch(
            &mut context.budget,
            waiting.iter().map(|(decisions, _)| &**decisions),
            2 * problem.operation_count(),
            (&mut Vec::new(), || Decoder::new(&problem)),
            |decoder, decisions, _| Some(decoder.measure(&problem, decisions, self.decoding)),
        );
        context.note_batch(found.iter().flatten());
        for ((decisions, member), found) in waiting.into_iter().zip(found) {
            match found {
                Some(measures) => *member = Chromosome::Measured(decisions, measures),
                None if member.measures().is_none() => *member = Chromosome::Skipped(decisions),
                None => {}
            }
        }
        // Best first, so that few are decoded in vain.
        let ranking = self.ranking(&context.objective);
        for &index in &ranking {
            if self.members[index].measures().is_some_and(|measures| context.wants(measures)) {
                context.offer(&self.decode(&problem, index));
            }
        }
        self.members[ranking[0]].measures().copied()
    }

    /// Mutates each member as often as `times` says. A fractional part is the chance of one more.
    pub fn mutated(&self, context: &mut SearchContext, mutation: Mutation, times: &[f64]) -> Self {
        let interrupt = context.budget.interrupt.clone();
        self.each(context, |problem, index, rng| {
            let times = (times[index] + rng.random::<f64>()) as usize;
            let turns = (0..times).take_while(|turn| turn % 256 < 255 || !interrupt.is_due());
            (times > 0).then(|| {
                self.members[index].changed(|own| turns.for_each(|_| mutation(problem, own, rng)))
            })
        })
    }

    /// Crosses each member, with its own chance, with the mate at the same index or the only mate.
    pub fn crossed(
        &self,
        context: &mut SearchContext,
        crossover: Crossover,
        mates: &Self,
        chances: &[f64],
    ) -> Result<Self> {
        self.check_partners(mates)?;
        Ok(self.each(context, |problem, index, rng| {
            let mate = mates.members[index % mates.size()].decisions();
            (rng.random::<f64>() < chances[index])
                .then(|| self.members[index].changed(|own| crossover(problem, own, mate, rng)))
        }))
    }

    /// A generation works member by member with one of its own size, or with a single member.
    pub fn check_partners(&self, partners: &Self) -> Result<()> {
        let (size, theirs) = (self.size(), partners.size());
        if theirs == size || theirs == 1 {
            return Ok(());
        }
        Err(Error::input(format!("a generation of {size} cannot be paired with one of {theirs}"))
            .help(format!(
                "use `draw({size})` on the second generation to get one of the same size"
            )))
    }

    /// Replaces the members for which `successor` gives another.
    fn each(
        &self,
        context: &mut SearchContext,
        successor: impl Fn(&Problem, usize, &mut Rng) -> Option<Chromosome> + Sync,
    ) -> Self {
        let streams = Vec::from_iter(self.members.iter().map(|_| context.streams.fresh()));
        let (problem, interrupt) = (&*context.problem, &context.budget.interrupt);
        let members = (streams.into_par_iter().enumerate())
            .with_min_len(members_per_thread(problem))
            .map(|(index, mut rng)| {
                let next = (!interrupt.is_due()).then(|| successor(problem, index, &mut rng));
                next.flatten().unwrap_or_else(|| self.members[index].clone())
            });
        self.with_members(members.collect())
    }

    /// Each member's measures. One that the budget did not reach counts as invalid and as the worst.
    pub fn measures(&self) -> Result<Vec<ScheduleMeasures>> {
        let mut worst =
            ScheduleMeasures { infeasibility: Ticks::MAX, ..ScheduleMeasures::default() };
        if self.members.iter().any(|member| member.measures().is_none()) {
            (0..self.size()).try_for_each(|index| self.check_evaluated(index))?;
            for known in self.members.iter().filter_map(Chromosome::measures) {
                for metric in Metric::ALL {
                    worst.metrics[metric] = worst.metrics[metric].max(known.metrics[metric]);
                }
            }
        }
        Ok(self.members.iter().map(|member| *member.measures().unwrap_or(&worst)).collect())
    }

    pub fn solution(&self, problem: &Problem, index: usize) -> Result<Arc<Solution>> {
        self.check_evaluated(index).map(|()| self.decode(problem, index))
    }

    /// The best evaluated members, best first.
    pub fn best_solutions(&self, context: &SearchContext, most: usize) -> Vec<Arc<Solution>> {
        let ranking = self.ranking(&context.objective).into_iter().take(most);
        let measured = ranking.filter(|&index| self.members[index].measures().is_some());
        measured.map(|index| self.decode(&context.problem, index)).collect()
    }

    pub fn best_score(&self, objective: &Objective) -> Option<Score> {
        self.members.iter().filter_map(Chromosome::measures).map(|of| objective.score(of)).min()
    }

    /// The best migrants take the places of the worst members, as far as they are better.
    pub fn welcome(&mut self, objective: &Objective, migrants: &[Arc<Solution>]) {
        let is_new = |migrant: &&Arc<Solution>| {
            self.members.iter().all(|member| member.measures() != Some(&migrant.measures))
        };
        let newcomers = Vec::from_iter(migrants.iter().filter(is_new));
        for (index, migrant) in self.ranking(objective).into_iter().rev().zip(newcomers) {
            let held = self.members[index].measures().map(|held| objective.score(held));
            if held.is_none_or(|held| objective.score(&migrant.measures) < held) {
                self.members[index] = Chromosome::Given(Arc::clone(migrant));
            }
        }
    }

    /// The members' numbers, best first and the unmeasured last.
    pub(super) fn ranking(&self, objective: &Objective) -> Vec<usize> {
        let mut ranking = Vec::from_iter(0..self.size());
        ranking.sort_by_cached_key(|&index| {
            let score = self.members[index].measures().map(|measures| objective.score(measures));
            (score.is_none(), score)
        });
        ranking
    }

    fn decode(&self, problem: &Problem, index: usize) -> Arc<Solution> {
        match &self.members[index] {
            Chromosome::Given(solution) => Arc::clone(solution),
            member => {
                let decisions = member.decisions().clone();
                Arc::new(Decoder::new(problem).keep(problem, decisions, self.decoding))
            }
        }
    }

    fn check_evaluated(&self, index: usize) -> Result<()> {
        match self.members[index] {
            Chromosome::Bred(_) => {
                Err(Error::input(format!("member {index} is not evaluated yet"))
                    .help("call `run.evaluate` on a generation after breeding it"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn with_members(&self, members: Vec<Chromosome>) -> Self {
        Self { members, decoding: self.decoding }
    }
}

impl Checkpointable for Generation {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, _: &SearchContext) -> Self {
        saved
    }
}

fn members_per_thread(problem: &Problem) -> usize {
    MIN_OPERATIONS_PER_THREAD.div_ceil(problem.operation_count())
}
