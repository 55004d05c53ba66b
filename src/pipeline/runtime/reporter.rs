//! Keeps the run's best valid schedule and its progress, and tells the observer of both.

use std::sync::Arc;
use std::time::Instant;

use super::events::{
    EndReason, FoundSchedule, RunEvent, RunObserver, ScheduleSource, SolveOutcome, TimedValue,
};
use super::state::PipelineState;
use super::totals::{moving_values, phase_rows};
use crate::bounds::lower_bounds;
use crate::error::Error;
use crate::pipeline::config::{CompiledConfig, ROOT};
use crate::pipeline::limits::{Limits, UsedBudget};
use crate::pipeline::progress::{ComponentProgress, PhaseState, PhaseTotals, RunProgress};
use crate::pipeline::threads::processor_seconds;
use crate::script::set_named;
use crate::search::{BestSoFar, ScheduleMeasures, Score, SearchContext};
use crate::shop::{Metrics, Schedule};

const SECONDS_BETWEEN_PROGRESS: f64 = 0.02;
/// The front and the blocks' figures take more work.
const SECONDS_BETWEEN_DETAILS: f64 = 0.25;
/// A script may print this many lines at once, and then so many a second.
const LOG_BURST: f64 = 1_000.0;
const LOG_LINES_PER_SECOND: f64 = 100.0;

pub struct ProgressReporter<'a> {
    observer: &'a mut dyn RunObserver,
    bounds: Metrics,
    best: Option<(Score, FoundSchedule)>,
    is_optimal: bool,
    progress_due: f64,
    details_due: f64,
    blocks: Vec<ComponentProgress>,
    /// Of the front that was last sent.
    front_revision: Option<u64>,
    /// When the lines logged so far would have been logged at the steady rate.
    log_due: f64,
    unlogged: u64,
    /// The steps and evaluations after which the recorded figures are sent again.
    figures_due: u64,
}

impl<'a> ProgressReporter<'a> {
    pub fn new(observer: &'a mut dyn RunObserver, config: &CompiledConfig) -> Self {
        Self {
            observer,
            bounds: lower_bounds(&config.run.context().problem.shop),
            best: None,
            is_optimal: false,
            progress_due: 0.0,
            details_due: 0.0,
            blocks: Vec::new(),
            front_revision: None,
            log_due: 0.0,
            unlogged: 0,
            figures_due: 0,
        }
    }

    pub fn has_schedule(&self) -> bool {
        self.best.is_some()
    }

    /// Why the best is good enough to stop at, if it is.
    pub fn goal_reached(&self, limits: Limits) -> Option<EndReason> {
        let on_target = self.best_value().is_some_and(|best| limits.is_on_target(best));
        self.is_optimal.then_some(EndReason::Optimal).or(on_target.then_some(EndReason::Target))
    }

    pub fn found_at(&self) -> UsedBudget {
        let at = |&(_, FoundSchedule { seconds, iterations, evaluations, .. }): &_| UsedBudget {
            seconds,
            iterations,
            evaluations,
        };
        self.best.as_ref().map(at).unwrap_or_default()
    }

    pub fn send(&mut self, event: RunEvent) {
        self.observer.notice(event);
    }

    pub fn note(&mut self, line: String) {
        self.send(RunEvent::Log(line));
    }

    /// Takes a valid schedule as the one to beat.
    pub fn adopt(&mut self, state: &PipelineState, schedule: Schedule, now: UsedBudget) {
        let context = state.config.run.context();
        let measures = ScheduleMeasures::of(&context.problem, &schedule);
        // A metric's script may have failed on it.
        if measures.infeasibility == 0 {
            self.consider(&context, measures, || ScheduleSource::Given(schedule.into()), now);
        }
    }

    /// Passes on what the scripts have found and printed since the last call.
    pub fn collect(&mut self, state: &PipelineState, now: UsedBudget) {
        let mut context = state.config.run.context();
        let descent = context.take_descent();
        if let Some(best) = context.best().filter(|best| best.measures.infeasibility == 0) {
            let reached = self.date(context.goal().score(&best.measures).value(), &descent, now);
            let found = || ScheduleSource::Searched(Arc::clone(&context.problem), Arc::clone(best));
            self.consider(&context, best.measures, found, reached);
        }
        self.collect_log(&state.config, now.seconds);
        if now.iterations + now.evaluations >= self.figures_due {
            self.send_figures(&state.config, now);
        }
    }

    /// Sends the descent to the `best` value, and says when that was first reached.
    fn date(&mut self, best: f64, descent: &[BestSoFar], now: UsedBudget) -> UsedBudget {
        let (held, mut reached) = (self.best_value().unwrap_or(f64::INFINITY), self.found_at());
        if held <= best {
            return reached;
        }
        let (mut points, instant) = (Vec::new(), Instant::now());
        for found in descent.iter().filter(|found| (best..held).contains(&found.objective)) {
            // Work that went on side by side is counted in index order, and so is its time.
            let seconds = (now.seconds - (instant - found.at).as_secs_f64()).max(reached.seconds);
            reached = UsedBudget { seconds, evaluations: found.evaluations, ..now };
            points.push(TimedValue {
                evaluations: found.evaluations,
                seconds,
                value: found.objective,
            });
        }
        let is_dated = points.last().is_some_and(|last| last.value == best);
        self.send(RunEvent::Descent(points));
        if is_dated { reached } else { now }
    }

    fn send_figures(&mut self, config: &CompiledConfig, now: UsedBudget) {
        let UsedBudget { seconds, iterations, evaluations } = now;
        let timed = |(name, value): &(String, f64)| {
            (name.clone(), TimedValue { evaluations, seconds, value: *value })
        };
        let figures = Vec::from_iter(config.run.shared().figures.iter().map(timed));
        if !figures.is_empty() {
            self.figures_due = (iterations + evaluations) * 6 / 5 + 1;
            self.send(RunEvent::Recorded(figures));
        }
    }

    fn consider(
        &mut self,
        context: &SearchContext,
        measures: ScheduleMeasures,
        found: impl FnOnce() -> ScheduleSource,
        now: UsedBudget,
    ) {
        let score = context.goal().score(&measures);
        if self.best.as_ref().is_some_and(|(held, _)| *held <= score) {
            return;
        }
        self.is_optimal = context.goal().is_optimal(&measures, &self.bounds);
        let finding = finding(context, measures, found(), now);
        self.send(RunEvent::Improved(finding.clone()));
        self.best = Some((score, finding));
    }

    fn collect_log(&mut self, config: &CompiledConfig, seconds: f64) {
        let mut shared = config.run.shared();
        self.unlogged += std::mem::take(&mut shared.unlogged);
        for line in std::mem::take(&mut shared.log) {
            if (self.log_due - seconds) * LOG_LINES_PER_SECOND >= LOG_BURST {
                self.unlogged += 1;
                continue;
            }
            self.log_due = self.log_due.max(seconds) + 1.0 / LOG_LINES_PER_SECOND;
            self.note(crate::text::printable(&line).into_owned());
        }
    }

    /// Sends whatever is due.
    pub fn publish(&mut self, state: &PipelineState, now: UsedBudget) {
        if now.seconds >= self.details_due {
            self.publish_all(state, now);
        } else if now.seconds >= self.progress_due {
            self.publish_progress(state, now);
        }
    }

    pub fn publish_all(&mut self, state: &PipelineState, now: UsedBudget) {
        self.details_due = now.seconds + SECONDS_BETWEEN_DETAILS;
        self.blocks = state.running.work.blocks(&state.config);
        self.publish_front(&state.config.run.context(), now);
        self.publish_progress(state, now);
    }

    /// After an edit, the revisions of the front are counted anew.
    pub fn forget_front(&mut self) {
        self.front_revision = None;
    }

    fn publish_front(&mut self, context: &SearchContext, now: UsedBudget) {
        let revision = Some(context.front_revision());
        if !context.front().is_empty()
            && std::mem::replace(&mut self.front_revision, revision) != revision
        {
            let point = |point: &Arc<crate::search::Solution>| {
                let found =
                    ScheduleSource::Searched(Arc::clone(&context.problem), Arc::clone(point));
                finding(context, point.measures, found, now)
            };
            self.send(RunEvent::Front(context.front().iter().map(point).collect()));
        }
    }

    fn publish_progress(&mut self, state: &PipelineState, now: UsedBudget) {
        self.progress_due = now.seconds + SECONDS_BETWEEN_PROGRESS;
        self.send(RunEvent::Progress(self.progress(state, now)));
    }

    pub fn conclude(
        mut self,
        state: &PipelineState,
        mut ending: EndReason,
        now: UsedBudget,
    ) -> SolveOutcome {
        self.collect(state, now);
        // Scores hold NaN and infinity as the largest number.
        if !matches!(ending, EndReason::Failed(_))
            && self.best_value().is_some_and(|best| best.abs() == f64::MAX)
        {
            let error =
                Error::failure("the objective is not a finite number for the best schedule");
            ending = EndReason::Failed(
                error.help("look for a division by zero, or the logarithm of zero"),
            );
        }
        if self.unlogged > 0 {
            self.note(format!("{} lines were printed too fast to be logged", self.unlogged));
        }
        self.send_figures(&state.config, now);
        self.publish_all(state, now);
        let mut progress = self.progress(state, now);
        // A run that is cut off stays in its phase, which a resume goes on with.
        let is_over = !matches!(ending, EndReason::Stopped | EndReason::Failed(_));
        let running = progress.phases.iter_mut().filter(|phase| phase.state == PhaseState::Running);
        for phase in running.filter(|_| is_over) {
            phase.state = PhaseState::Done;
            phase.progress = if matches!(ending, EndReason::Spent) { 1.0 } else { phase.progress };
        }
        self.send(RunEvent::Progress(progress.clone()));
        let neighbourhoods = state.config.run.context().budget.neighbourhoods;
        let processor_seconds = processor_seconds() + state.config.island_seconds.get();
        let best = self.best.map(|(_, finding)| finding);
        SolveOutcome { ending, best, progress, neighbourhoods, processor_seconds }
    }

    fn best_value(&self) -> Option<f64> {
        self.best.as_ref().map(|(score, _)| score.value())
    }

    fn progress(&self, state: &PipelineState, now: UsedBudget) -> RunProgress {
        let config = &state.config;
        let (context, shared) = (config.run.context(), config.run.shared());
        let mut plots = shared.plots.clone();
        shared.figures.iter().for_each(|(name, value)| set_named(&mut plots, name, *value));
        RunProgress {
            seconds: now.seconds,
            iterations: now.iterations,
            evaluations: now.evaluations,
            share: state.limits.used(now),
            best: self.best_value(),
            current: shared.current.map(|current| context.goal().score(&current).value()),
            lower_bound: context.goal().lower_bound(&self.bounds),
            phases: phase_rows(config, ROOT, 0),
            plots,
            figures: shared.figures.clone(),
            weights: moving_values(config),
            blocks: self.blocks.clone(),
            // The profile is of the whole process, so only a run's own solver adds it.
            functions: Vec::new(),
            firings: config.totals.borrow().iter().map(PhaseTotals::firings).sum(),
        }
    }
}

fn finding(
    context: &SearchContext,
    measures: ScheduleMeasures,
    found: ScheduleSource,
    now: UsedBudget,
) -> FoundSchedule {
    let UsedBudget { seconds, iterations, evaluations } = now;
    let score = context.goal().score(&measures);
    FoundSchedule {
        objective: score.value(),
        tie_breakers: score.values[1..context.goal().level_count()].into(),
        metrics: measures.metrics,
        seconds,
        iterations,
        evaluations,
        found,
    }
}
