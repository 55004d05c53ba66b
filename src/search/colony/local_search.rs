//! The ants' local search: each operation in turn tries a few other machines.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::Colony;
use crate::search::{Decoder, Decoding, Rng, SearchContext, Solution};
use crate::shop::{Alternative, Ticks};

/// Which other machine an operation tries.
#[derive(Clone, Copy, Debug)]
pub enum ReassignmentHeuristic {
    Fastest,
    SecondFastest,
    LeastLoaded,
}

impl ReassignmentHeuristic {
    /// Ties go to the machine that the operation lists first.
    fn choice(self, options: &[Alternative], loads: &[Ticks]) -> Option<u32> {
        let all = (0..).zip(options);
        let fastest =
            |but| all.clone().filter(|on| Some(on.0) != but).min_by_key(|on| on.1.duration);
        let found = match self {
            Self::Fastest => fastest(None),
            Self::SecondFastest => fastest(Some(fastest(None)?.0)),
            Self::LeastLoaded => all.clone().min_by_key(|on| loads[on.1.machine.index()]),
        };
        Some(found?.0)
    }
}

struct ReassignmentSearch<'a> {
    tour: &'a mut Arc<Solution>,
    decoding: Decoding,
    evaluations_left: u64,
    rng: Rng,
    /// Its own, which is merged into the run's afterwards.
    context: SearchContext,
}

impl Colony {
    /// In each tour, one operation after the other tries the machines of the `rules` and keeps the
    /// best.
    /// If more than `most` operations have a choice, only that many in a row try, from a random start.
    pub fn reassign(
        &mut self,
        context: &mut SearchContext,
        rules: &[ReassignmentHeuristic],
        most: usize,
    ) {
        let problem = &context.problem;
        let flexible = problem.shop.operation_ids().filter(|&id| problem.options(id).len() > 1);
        let turns = flexible.count().min(most);
        if turns == 0 {
            return;
        }
        let (before, branch) = (context.budget.spent(), context.branch());
        let mut searches = Vec::from_iter(self.tours.iter_mut().map(|tour| ReassignmentSearch {
            tour,
            decoding: self.settings.decoding,
            evaluations_left: context.budget.allot((turns * rules.len()) as u64),
            rng: context.streams.fresh(),
            context: branch.clone(),
        }));
        searches.par_iter_mut().for_each(|search| search.run(context, rules, turns));
        context.budget.refund(context.budget.spent() - before);
        searches.into_iter().for_each(|mut search| context.merge(search.context.report()));
        self.update_best(&context.objective);
    }
}

impl ReassignmentSearch<'_> {
    fn run(&mut self, context: &SearchContext, rules: &[ReassignmentHeuristic], turns: usize) {
        let (problem, objective) = (&*context.problem, &context.objective);
        let mut trial = self.tour.decisions.clone();
        let mut loads = vec![0; problem.shop.machines.len()];
        for on in problem.shop.operation_ids().map(|id| trial.option(problem, id)) {
            loads[on.machine.index()] += on.duration;
        }
        let is_flexible = |&place: &usize| problem.options(trial.sequence[place]).len() > 1;
        let mut places = Vec::from_iter((0..trial.sequence.len()).filter(is_flexible));
        if turns < places.len() {
            let first = self.rng.random_range(0..places.len());
            places.rotate_left(first);
        }

        // The decoder's last timing holds for the places before `stale`.
        let (mut decoder, mut stale, mut tried) = (Decoder::new(problem), 0, Vec::new());
        for &place in &places[..turns] {
            let operation = trial.sequence[place];
            let (options, before) = (problem.options(operation), trial.option(problem, operation));
            tried.clear();
            tried.push(trial.choices[operation.index()]);
            for choice in rules.iter().filter_map(|rule| rule.choice(options, &loads)) {
                if tried.contains(&choice) {
                    continue;
                }
                if self.evaluations_left == 0 || context.budget.interrupt.is_due() {
                    return;
                }
                tried.push(choice);
                trial.choices[operation.index()] = choice;
                let measures = match self.decoding {
                    Decoding::SemiActive => decoder.retime(problem, &trial, stale.min(place)),
                    Decoding::Active => decoder.measure(problem, &trial, Decoding::Active),
                };
                (stale, self.evaluations_left) = (place, self.evaluations_left - 1);
                let mut timed = || match self.decoding {
                    Decoding::SemiActive => decoder.solution(problem, trial.clone(), measures),
                    Decoding::Active => decoder.keep(problem, trial.clone(), Decoding::Active),
                };
                self.context.budget.allot(1);
                if self.context.wants(&measures) {
                    self.context.offer(&Arc::new(timed()));
                }
                if objective.score(&measures) < objective.score(&self.tour.measures) {
                    *self.tour = Arc::new(timed());
                }
            }
            trial.choices[operation.index()] = self.tour.decisions.choices[operation.index()];
            let after = trial.option(problem, operation);
            loads[before.machine.index()] -= before.duration;
            loads[after.machine.index()] += after.duration;
        }
    }
}
