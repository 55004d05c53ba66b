//! A large neighbourhood search for sums over jobs: whole jobs are taken out and put back.
//!
//! A step draws a late job for each of its windows, and searches the windows around them side by
//! side. A job that misses a shift's end costs a night or a weekend, and so does any that it
//! displaces. So the drawn jobs count for more for a while, until others have made room for them.

mod delays;
mod insertion;
mod tables;
mod times;
mod window;

use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use self::tables::ReinsertionTables;
use self::times::{CostedProblem, MachineEnd, MachineTurn, SequenceEntry, SequenceTimes};
use self::window::{WindowResult, WindowSearch};
use super::specialised::{SpecialisedSearch, SpecialisedState};
use super::specialised_settings::ReinsertionSettings;
use super::walker::WalkMethod;
use super::{BatchChoice, Decisions, Problem, Rng};
use crate::shop::{JobId, Metric, Metrics, ShopFeature, ShopFeatures, Ticks};

/// A late job's chance to be drawn is what it costs more than it must, to this power.
const DRAW_BIAS: f64 = 0.65;

pub struct JobReinsertion {
    tables: ReinsertionTables,
    /// Timed, and in order of starts but for the last step's changes.
    sequence: Vec<SequenceEntry>,
    times: SequenceTimes,
    /// With extra costs as multiples of those of a job that has just been drawn.
    pushed: Vec<(JobId, f64)>,
}

impl SpecialisedSearch for JobReinsertion {
    type Settings = ReinsertionSettings;

    const METRICS: &[Metric] = &Metric::JOB_SUMS;

    fn serves(problem: &Problem) -> bool {
        use ShopFeature::*;
        let (shop, features) = (&problem.shop, ShopFeatures::of(&problem.shop));
        let known = [
            Calendars,
            Setups,
            Assembly,
            Waits,
            PinnedStarts,
            OperationReleases,
            OperationParts,
            Batches,
            UnlimitedMachines,
            Deadlines,
            Rates,
        ];
        // A pinned batch, or one of no length, is not told from its neighbours by the sequence.
        let is_ordinary = |id| {
            let mut batched =
                problem.options(id).iter().filter(|on| shop[on.machine].batch.is_some());
            batched.all(|on| on.duration > 0 && !problem.operation(id).pinned)
        };
        features.are_plain_or(&known)
            && shop.machine_ids().all(|it| problem.setup_matrix(it).is_some())
            && shop.operation_ids().all(is_ordinary)
    }

    fn settings(method: &WalkMethod) -> Option<&Self::Settings> {
        if let WalkMethod::Reinsert(settings) = method { Some(settings) } else { None }
    }

    fn new(problem: &Problem, weights: &Metrics, state: &SpecialisedState) -> Self {
        let (decisions, tables) = (&state.decisions, ReinsertionTables::new(problem, weights));
        let shop = CostedProblem { problem, tables: &tables };
        // Each entry with its turn's place, and by machine the place of its last turn.
        let (mut entries, mut turns) = (Vec::new(), vec![None; problem.shop.machines.len()]);
        for (place, &operation) in decisions.sequence.iter().enumerate() {
            let (on, index) = (decisions.option(problem, operation), operation.index());
            let last = &mut turns[on.machine.index()];
            let joins = last.is_some() && decisions.detail(operation).batching == BatchChoice::Join;
            *last = if joins { *last } else { Some(place) };
            let mut entry = shop.entry(
                operation,
                decisions.choices[index],
                decisions.held.get(index) == Some(&true),
            );
            entry.joins = joins;
            entries.push((*last, entry));
        }
        entries.sort_by_key(|&(turn, _)| turn);
        let mut search = Self {
            tables,
            sequence: entries.into_iter().map(|(_, entry)| entry).collect(),
            times: SequenceTimes::new(problem),
            pushed: state.pushed.clone(),
        };
        search.time(problem);
        search
    }

    fn state(&self) -> SpecialisedState {
        let sequence = self.sequence.iter().map(|entry| entry.operation).collect();
        let mut decisions = Decisions::new(sequence, vec![0; self.sequence.len()]);
        let is_any_held = self.sequence.iter().any(|entry| entry.held);
        decisions.held = vec![false; if is_any_held { self.sequence.len() } else { 0 }];
        for &SequenceEntry { operation, machine, choice, joins, held, .. } in &self.sequence {
            decisions.choices[operation.index()] = choice;
            if held {
                decisions.held[operation.index()] = true;
            }
            if self.tables.clocks[machine.index()].room > 0 {
                let batching = if joins { BatchChoice::Join } else { BatchChoice::Open };
                decisions.detail_mut(operation).batching = batching;
            }
        }
        SpecialisedState { decisions, pushed: self.pushed.clone() }
    }

    fn step_size(settings: &Self::Settings) -> u64 {
        settings.windows as u64 * settings.timings as u64
    }

    fn step(
        &mut self,
        problem: &Problem,
        settings: &Self::Settings,
        record: f64,
        rng: &mut Rng,
    ) -> Option<Decisions> {
        self.sequence.sort_by_key(|entry| entry.start);
        let windows = self.draw_windows(problem, settings, rng);
        self.tables.move_cost = settings.move_cost * self.tables.usual_cost();
        self.tables.urgency.fill(1.0);
        for &(job, share) in &self.pushed {
            self.tables.urgency[job.index()] += share * (settings.urgency - 1.0);
        }

        let mut cost = self.time(problem);
        let shop = CostedProblem { problem, tables: &self.tables };
        let next = vec![MachineTurn::after_all(); problem.shop.machines.len()];
        self.times.backward(shop, &self.sequence, &next, -1);
        let tasks = Vec::from_iter(windows.into_iter().map(|it| (it, Rng::from_rng(rng))));
        let timed = (&self.sequence[..], &self.times);
        let search = |(places, rng)| WindowSearch::run(shop, settings, timed, places, rng);
        let mut results: Vec<_> = tasks.into_par_iter().map(search).collect();

        results.sort_by(|a, b| a.rise.total_cmp(&b.rise));
        let mut changed: Vec<Range<usize>> = Vec::new();
        for WindowResult { places, mut entries, job_rise, .. } in results {
            if changed.iter().any(|other| overlap(other, &places)) {
                continue;
            }
            // Two windows may have used the same slack, and each has only estimated its gains.
            self.sequence[places.clone()].swap_with_slice(&mut entries);
            let new = self.time(problem);
            if new <= cost + job_rise.max(0.0) + self.tables.usual_cost() {
                cost = new;
                changed.push(places);
            } else {
                self.sequence[places].swap_with_slice(&mut entries);
                self.time(problem);
            }
        }
        let costs =
            self.completions(problem).map(|(job, end)| self.tables.jobs[job.index()].at(end));
        (costs.sum::<f64>() < record).then(|| self.state().decisions)
    }

    fn is_optimal(&self, problem: &Problem) -> bool {
        self.completions(problem).all(|(job, end)| self.tables.jobs[job.index()].excess(end) == 0.0)
    }
}

impl JobReinsertion {
    fn time(&mut self, problem: &Problem) -> f64 {
        self.times
            .begin(self.tables.clocks.iter().map(|it| MachineEnd { family: it.initial, free: 0 }));
        let shop = CostedProblem { problem, tables: &self.tables };
        self.times.forward(shop, &mut self.sequence, 0).jobs
    }

    fn completions(&self, problem: &Problem) -> impl Iterator<Item = (JobId, Ticks)> {
        let ends =
            self.sequence.iter().map(|entry| (problem.operation(entry.operation), entry.end));
        ends.filter(|(rules, _)| rules.closes_job).map(|(rules, end)| (rules.job, end))
    }

    /// Draws and pushes a late job for each. A window avoids the earlier ones if it can.
    fn draw_windows(
        &mut self,
        problem: &Problem,
        settings: &ReinsertionSettings,
        rng: &mut Rng,
    ) -> Vec<Range<usize>> {
        const DRAWS: usize = 3;
        const LEAST_PUSH: f64 = 1e-3;
        let excess = |(job, end): (JobId, _)| (job, self.tables.jobs[job.index()].excess(end));
        let late = self.completions(problem).map(excess).filter(|&(_, excess)| excess > 0.0);
        let late = Vec::from_iter(late.map(|(job, excess)| (job, excess.powf(DRAW_BIAS))));
        let mut windows: Vec<Range<usize>> = Vec::new();
        for _ in 0..settings.windows as usize {
            let mut draw = || {
                let job = late.choose_weighted(rng, |it| it.1).ok().map(|it| it.0);
                let around = job.filter(|_| rng.random_bool(settings.focus));
                (job, self.draw_window(problem, around, settings.window as usize, rng))
            };
            let (mut job, mut window) = draw();
            for _ in 1..DRAWS {
                if windows.iter().any(|other| overlap(other, &window)) {
                    (job, window) = draw();
                }
            }
            windows.push(window);
            self.pushed.retain_mut(|(_, share)| {
                *share *= settings.push_decay;
                *share > LEAST_PUSH
            });
            self.pushed.extend(job.map(|job| (job, 1.0)));
        }
        windows
    }

    /// It has no work that has begun, and cuts no batch.
    fn draw_window(
        &self,
        problem: &Problem,
        around: Option<JobId>,
        size: usize,
        rng: &mut Rng,
    ) -> Range<usize> {
        let (sequence, count) = (&self.sequence, self.sequence.len());
        let past = sequence.partition_point(|entry| entry.start < problem.shop.now).min(count - 1);
        let of_job = around.and_then(|job| {
            let index = rng.random_range(problem.shop[job].operations.clone());
            sequence.iter().position(|entry| entry.operation.index() == index)
        });
        let place = of_job.unwrap_or_else(|| rng.random_range(past..count));
        let size = size.min(count - past);
        let start = place
            .saturating_sub(rng.random_range(size / 4..=size * 3 / 4))
            .clamp(past, count - size);
        let batch_end =
            |from: usize| from + sequence[from..].iter().take_while(|it| it.joins).count();
        batch_end(start)..batch_end(start + size)
    }
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}
