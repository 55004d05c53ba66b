//! Chromosomes of a sequence plus an assignment, which are bred and judged all at once.

mod breeding;
mod member;
pub mod operators;
mod selection;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::member::Member;
use super::starts::Start;
use super::{Context, Decoder, Decoding, Durable, Measures, Objective, Problem, Score, Solution};
use crate::error::{Error, Result};
use crate::shop::{Metric, Ticks};

/// With fewer operations, waking another thread costs more than its help saves.
const WORTH_SHARING: usize = 2_000;

/// Breeding and selection give a new generation, which shares the unchanged members.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Generation {
    /// Never empty.
    members: Vec<Member>,
    decoding: Decoding,
}

impl Generation {
    /// Keeps a generation within about 250 MB.
    pub fn max_size(problem: &Problem) -> usize {
        (30_000_000 / problem.operation_count()).clamp(64, 50_000)
    }

    /// Up to half of the members are the first `seeds`. The others are not yet evaluated.
    pub fn new(
        context: &mut Context,
        size: usize,
        start: Start,
        decoding: Decoding,
        seeds: &[Arc<Solution>],
    ) -> Self {
        let first = start.decide(&context.problem, &mut context.streams.fresh());
        let alike = Self { members: vec![Member::Bred(Arc::new(first)); size], decoding };
        let seeds = &seeds[..seeds.len().min(size.div_ceil(2))];
        let mut generation = alike.each(context, |problem, index, rng| {
            (index > seeds.len()).then(|| Member::Bred(Arc::new(start.decide(problem, rng))))
        });
        generation.members.splice(..seeds.len(), seeds.iter().cloned().map(Member::Given));
        generation
    }

    /// There must be at least one solution.
    pub fn of(solutions: Vec<Arc<Solution>>, decoding: Decoding) -> Self {
        assert!(!solutions.is_empty());
        Self { members: solutions.into_iter().map(Member::Given).collect(), decoding }
    }

    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// Times as many members as the budget allows, and gives the best member's measures.
    pub fn evaluate(&mut self, context: &mut Context) -> Option<Measures> {
        let waiting = self.members.iter_mut().filter_map(|m| Some((Arc::clone(m.to_time()?), m)));
        let waiting = Vec::from_iter(waiting);
        let granted = context.budget.allot(waiting.len() as u64);
        let (problem, interrupt) = (Arc::clone(&context.problem), &context.budget.interrupt);
        let mut found = (waiting[..granted as usize].par_iter())
            .with_min_len(members_per_thread(&problem))
            .map_init(
                || Decoder::new(&problem),
                |decoder, (decisions, _)| {
                    (!interrupt.is_due())
                        .then(|| decoder.measure(&problem, decisions, self.decoding))
                },
            )
            .collect::<Vec<_>>();
        context.budget.refund(found.iter().filter(|found| found.is_none()).count() as u64);

        found.resize(waiting.len(), None);
        for ((decisions, member), found) in waiting.into_iter().zip(found) {
            match found {
                Some(measures) => *member = Member::Measured(decisions, measures),
                None if member.measures().is_none() => *member = Member::Skipped(decisions),
                None => {}
            }
        }
        // Best first, so that fewer are decoded only to be displaced.
        let ranking = self.ranking(&context.objective);
        for &index in &ranking {
            if self.members[index].measures().is_some_and(|measures| context.wants(measures)) {
                context.offer(&self.decode(&problem, index));
            }
        }
        self.members[ranking[0]].measures().copied()
    }

    /// Each member's. One that the budget did not reach is invalid, and worst by every metric.
    pub fn measures(&self) -> Result<Vec<Measures>> {
        let mut worst = Measures { infeasibility: Ticks::MAX, ..Measures::default() };
        if self.members.iter().any(|member| member.measures().is_none()) {
            (0..self.size()).try_for_each(|index| self.check_evaluated(index))?;
            for known in self.members.iter().filter_map(Member::measures) {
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
    pub fn best_solutions(&self, context: &Context, most: usize) -> Vec<Arc<Solution>> {
        let ranking = self.ranking(&context.objective).into_iter().take(most);
        let measured = ranking.filter(|&index| self.members[index].measures().is_some());
        measured.map(|index| self.decode(&context.problem, index)).collect()
    }

    pub fn best_score(&self, objective: &Objective) -> Option<Score> {
        self.members.iter().filter_map(Member::measures).map(|of| objective.score(of)).min()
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
                self.members[index] = Member::Given(Arc::clone(migrant));
            }
        }
    }

    /// The members' numbers, best first and the unmeasured last.
    fn ranking(&self, objective: &Objective) -> Vec<usize> {
        let mut ranking = Vec::from_iter(0..self.size());
        ranking.sort_by_cached_key(|&index| {
            let score = self.members[index].measures().map(|measures| objective.score(measures));
            (score.is_none(), score)
        });
        ranking
    }

    fn decode(&self, problem: &Problem, index: usize) -> Arc<Solution> {
        match &self.members[index] {
            Member::Given(solution) => Arc::clone(solution),
            member => {
                let decisions = member.decisions().clone();
                Arc::new(Decoder::new(problem).keep(problem, decisions, self.decoding))
            }
        }
    }

    fn check_evaluated(&self, index: usize) -> Result<()> {
        match self.members[index] {
            Member::Bred(_) => Err(Error::input(format!("member {index} is not evaluated yet"))
                .help("call `run.evaluate` on a generation after breeding it")),
            _ => Ok(()),
        }
    }

    fn with_members(&self, members: Vec<Member>) -> Self {
        Self { members, decoding: self.decoding }
    }
}

impl Durable for Generation {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, _: &Context) -> Self {
        saved
    }
}

fn members_per_thread(problem: &Problem) -> usize {
    WORTH_SHARING.div_ceil(problem.operation_count())
}
