//! Keeps the run's best valid schedule and its progress, and tells the observer of both.

use std::sync::Arc;

use super::allowance::{Allowance, Spent};
use super::events::Found;
use super::limits::meets;
use super::{
    Ending, Event, Finding, Limits, Observer, Outcome, PhaseProgress, PhaseState, Progress,
};
use crate::error::Error;
use crate::script::Host;
use crate::search::{Measures, Score};
use crate::shop::{Metrics, Schedule, lower_bounds};

const SECONDS_BETWEEN_PROGRESS: f64 = 0.01;
/// A script may print this many lines at once, and then so many a second.
const LOG_BURST: f64 = 1_000.0;
const LOG_LINES_PER_SECOND: f64 = 100.0;

pub struct Reporter<'a> {
    observer: &'a mut dyn Observer,
    host: Host,
    limits: Limits,
    bounds: Metrics,
    best: Option<(Score, Finding)>,
    /// Why the best is good enough to stop at, if it is.
    attained: Option<Ending>,
    phases: Vec<PhaseProgress>,
    progress_due: f64,
    /// When the lines logged so far will have been paid for.
    log_paid_at: f64,
    unlogged: u64,
}

impl<'a> Reporter<'a> {
    pub fn new(observer: &'a mut dyn Observer, host: &Host, limits: Limits) -> Self {
        Self {
            observer,
            host: host.clone(),
            limits,
            bounds: lower_bounds(&host.context().problem.shop),
            best: None,
            attained: None,
            phases: Vec::new(),
            progress_due: 0.0,
            log_paid_at: 0.0,
            unlogged: 0,
        }
    }

    pub fn has_schedule(&self) -> bool {
        self.best.is_some()
    }

    pub fn attained(&self) -> Option<Ending> {
        self.attained.clone()
    }

    pub fn note(&mut self, line: String) {
        self.observer.notice(Event::Log(line));
    }

    /// Takes a valid schedule as the one to beat.
    pub fn adopt(&mut self, schedule: Schedule, now: Spent) {
        let metrics = schedule.metrics(&self.host.context().problem.shop);
        self.consider(Measures { metrics, infeasibility: 0 }, Found::Given(schedule.into()), now);
    }

    /// Passes on what the scripts have found and printed since the last call.
    pub fn collect(&mut self, now: Spent) {
        let context = self.host.context();
        let (problem, best) = (Arc::clone(&context.problem), context.best().cloned());
        drop(context);
        if let Some(best) = best.filter(|best| best.measures.infeasibility == 0) {
            self.consider(best.measures, Found::Searched(problem, best), now);
        }
        self.collect_log(now.seconds);
    }

    fn consider(&mut self, measures: Measures, found: Found, now: Spent) {
        let context = self.host.context();
        let score = context.goal().score(&measures);
        if self.best.as_ref().is_some_and(|(held, _)| *held <= score) {
            return;
        }
        if context.goal().is_optimal(&measures, &self.bounds) {
            self.attained = Some(Ending::Optimal);
        } else if self.limits.target.is_some_and(|target| meets(score.value(), target)) {
            self.attained = Some(Ending::Target);
        }
        let Spent { seconds, iterations, evaluations } = now;
        let (objective, metrics) = (score.value(), measures.metrics);
        let finding = Finding { objective, metrics, seconds, iterations, evaluations, found };
        self.observer.notice(Event::Improved(finding.clone()));
        self.best = Some((score, finding));
    }

    fn collect_log(&mut self, seconds: f64) {
        let mut board = self.host.board();
        let lines = std::mem::take(&mut board.log);
        self.unlogged += std::mem::take(&mut board.unlogged);
        drop(board);
        for line in lines {
            if (self.log_paid_at - seconds) * LOG_LINES_PER_SECOND >= LOG_BURST {
                self.unlogged += 1;
                continue;
            }
            self.log_paid_at = self.log_paid_at.max(seconds) + 1.0 / LOG_LINES_PER_SECOND;
            self.note(crate::text::printable(&line).into_owned());
        }
    }

    pub fn begin_round(&mut self, names: impl Iterator<Item = String>) {
        let waiting = |name| PhaseProgress { name, ..PhaseProgress::default() };
        self.phases = names.map(waiting).collect();
    }

    /// Records where the phase in a slot of this round stands.
    pub fn update_phase(&mut self, slot: usize, state: PhaseState, progress: f64, spent: Spent) {
        let (best, phase) = (self.best_value(), &mut self.phases[slot]);
        if phase.state != state {
            self.progress_due = 0.0;
        }
        (phase.state, phase.progress, phase.best) = (state, progress, best);
        (phase.seconds, phase.iterations) = (spent.seconds, spent.iterations);
        phase.evaluations = spent.evaluations;
    }

    /// Sends the progress, if a phase has changed state or enough time has passed.
    pub fn publish(&mut self, now: Spent) {
        if now.seconds >= self.progress_due {
            self.progress_due = now.seconds + SECONDS_BETWEEN_PROGRESS;
            self.observer.notice(Event::Progress(self.progress(now)));
        }
    }

    pub fn conclude(mut self, mut ending: Ending, now: Spent) -> Outcome {
        // Scores hold NaN and infinity as the largest number.
        if !matches!(ending, Ending::Failed(_))
            && self.best_value().is_some_and(|best| best.abs() == f64::MAX)
        {
            let error =
                Error::failure("the objective is not a finite number for the best schedule");
            ending =
                Ending::Failed(error.help("look for a division by zero, or the logarithm of zero"));
        }
        if self.unlogged > 0 {
            self.note(format!("{} lines were printed too fast to be logged", self.unlogged));
        }
        let progress = self.progress(now);
        self.observer.notice(Event::Progress(progress.clone()));
        Outcome { ending, best: self.best.map(|(_, finding)| finding), progress }
    }

    fn best_value(&self) -> Option<f64> {
        self.best.as_ref().map(|(score, _)| score.value())
    }

    fn progress(&self, now: Spent) -> Progress {
        let (context, board) = (self.host.context(), self.host.board());
        Progress {
            seconds: now.seconds,
            iterations: now.iterations,
            evaluations: now.evaluations,
            share: Allowance::from(self.limits).used(now),
            best: self.best_value(),
            current: board.current.map(|current| context.goal().score(&current).value()),
            lower_bound: context.goal().lower_bound(&self.bounds),
            phases: self.phases.clone(),
            plots: board.plots.clone(),
            ..Progress::default()
        }
    }
}
