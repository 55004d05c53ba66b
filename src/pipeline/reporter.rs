//! Keeps the run's best valid schedule and its progress, and tells the observer of both.

use std::sync::Arc;

use super::allowance::{Allowance, Spent};
use super::course::Course;
use super::events::Found;
use super::limits::meets;
use super::plan::{Plan, ROOT};
use super::{
    BlockProgress, Ending, Event, Finding, Limits, Observer, Outcome, PhaseState, Progress, ledger,
};
use crate::bounds::lower_bounds;
use crate::error::Error;
use crate::search::{Context, Measures, Score};
use crate::shop::{Metrics, Schedule};

const SECONDS_BETWEEN_PROGRESS: f64 = 0.02;
/// The front and the blocks' figures take more work.
const SECONDS_BETWEEN_DETAILS: f64 = 0.25;
/// A script may print this many lines at once, and then so many a second.
const LOG_BURST: f64 = 1_000.0;
const LOG_LINES_PER_SECOND: f64 = 100.0;

pub struct Reporter<'a> {
    observer: &'a mut dyn Observer,
    bounds: Metrics,
    best: Option<(Score, Finding)>,
    is_optimal: bool,
    progress_due: f64,
    details_due: f64,
    blocks: Vec<BlockProgress>,
    /// Of the front that was last sent.
    front_revision: Option<u64>,
    /// When the lines logged so far will have been paid for.
    log_paid_at: f64,
    unlogged: u64,
}

impl<'a> Reporter<'a> {
    pub fn new(observer: &'a mut dyn Observer, plan: &Plan) -> Self {
        Self {
            observer,
            bounds: lower_bounds(&plan.host.context().problem.shop),
            best: None,
            is_optimal: false,
            progress_due: 0.0,
            details_due: 0.0,
            blocks: Vec::new(),
            front_revision: None,
            log_paid_at: 0.0,
            unlogged: 0,
        }
    }

    pub fn has_schedule(&self) -> bool {
        self.best.is_some()
    }

    /// Why the best is good enough to stop at, if it is.
    pub fn attained(&self, limits: Limits) -> Option<Ending> {
        let on_target =
            self.best_value().zip(limits.target).is_some_and(|(best, target)| meets(best, target));
        self.is_optimal.then_some(Ending::Optimal).or(on_target.then_some(Ending::Target))
    }

    pub fn found_at(&self) -> Spent {
        let at = |&(_, Finding { seconds, iterations, evaluations, .. }): &_| Spent {
            seconds,
            iterations,
            evaluations,
        };
        self.best.as_ref().map(at).unwrap_or_default()
    }

    pub fn send(&mut self, event: Event) {
        self.observer.notice(event);
    }

    pub fn note(&mut self, line: String) {
        self.send(Event::Log(line));
    }

    /// Takes a valid schedule as the one to beat.
    pub fn adopt(&mut self, course: &Course, schedule: Schedule, now: Spent) {
        let context = course.plan.host.context();
        let measures = Measures::of(&context.problem, &schedule);
        // A metric's script may have failed on it.
        if measures.infeasibility == 0 {
            self.consider(&context, measures, || Found::Given(schedule.into()), now);
        }
    }

    /// Passes on what the scripts have found and printed since the last call.
    pub fn collect(&mut self, course: &Course, now: Spent) {
        let context = course.plan.host.context();
        if let Some(best) = context.best().filter(|best| best.measures.infeasibility == 0) {
            let found = || Found::Searched(Arc::clone(&context.problem), Arc::clone(best));
            self.consider(&context, best.measures, found, now);
        }
        self.collect_log(&course.plan, now.seconds);
    }

    fn consider(
        &mut self,
        context: &Context,
        measures: Measures,
        found: impl FnOnce() -> Found,
        now: Spent,
    ) {
        let score = context.goal().score(&measures);
        if self.best.as_ref().is_some_and(|(held, _)| *held <= score) {
            return;
        }
        self.is_optimal = context.goal().is_optimal(&measures, &self.bounds);
        let finding = finding(context, measures, found(), now);
        self.send(Event::Improved(finding.clone()));
        self.best = Some((score, finding));
    }

    fn collect_log(&mut self, plan: &Plan, seconds: f64) {
        let mut board = plan.host.board();
        self.unlogged += std::mem::take(&mut board.unlogged);
        for line in std::mem::take(&mut board.log) {
            if (self.log_paid_at - seconds) * LOG_LINES_PER_SECOND >= LOG_BURST {
                self.unlogged += 1;
                continue;
            }
            self.log_paid_at = self.log_paid_at.max(seconds) + 1.0 / LOG_LINES_PER_SECOND;
            self.note(crate::text::printable(&line).into_owned());
        }
    }

    /// Sends whatever is due.
    pub fn publish(&mut self, course: &Course, now: Spent) {
        if now.seconds >= self.details_due {
            self.publish_all(course, now);
        } else if now.seconds >= self.progress_due {
            self.publish_progress(course, now);
        }
    }

    pub fn publish_all(&mut self, course: &Course, now: Spent) {
        self.details_due = now.seconds + SECONDS_BETWEEN_DETAILS;
        self.blocks = course.stint.blocks(&course.plan);
        self.publish_front(&course.plan.host.context(), now);
        self.publish_progress(course, now);
    }

    /// The course has been replaced, and counts its revisions anew.
    pub fn forget_front(&mut self) {
        self.front_revision = None;
    }

    fn publish_front(&mut self, context: &Context, now: Spent) {
        let revision = Some(context.front_revision());
        if !context.front().is_empty()
            && std::mem::replace(&mut self.front_revision, revision) != revision
        {
            let point = |point: &Arc<crate::search::Solution>| {
                let found = Found::Searched(Arc::clone(&context.problem), Arc::clone(point));
                finding(context, point.measures, found, now)
            };
            self.send(Event::Front(context.front().iter().map(point).collect()));
        }
    }

    fn publish_progress(&mut self, course: &Course, now: Spent) {
        self.progress_due = now.seconds + SECONDS_BETWEEN_PROGRESS;
        self.send(Event::Progress(self.progress(course, now)));
    }

    pub fn conclude(mut self, course: &Course, mut ending: Ending, now: Spent) -> Outcome {
        self.collect(course, now);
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
        self.publish_all(course, now);
        let mut progress = self.progress(course, now);
        // A run that is cut off stays in its phase, which a resume goes on with.
        let is_over = !matches!(ending, Ending::Stopped | Ending::Failed(_));
        let running = progress.phases.iter_mut().filter(|phase| phase.state == PhaseState::Running);
        for phase in running.filter(|_| is_over) {
            phase.state = PhaseState::Done;
            phase.progress = if matches!(ending, Ending::Spent) { 1.0 } else { phase.progress };
        }
        self.send(Event::Progress(progress.clone()));
        Outcome { ending, best: self.best.map(|(_, finding)| finding), progress }
    }

    fn best_value(&self) -> Option<f64> {
        self.best.as_ref().map(|(score, _)| score.value())
    }

    fn progress(&self, course: &Course, now: Spent) -> Progress {
        let plan = &course.plan;
        let (context, board) = (plan.host.context(), plan.host.board());
        Progress {
            seconds: now.seconds,
            iterations: now.iterations,
            evaluations: now.evaluations,
            share: Allowance::from(course.limits).used(now),
            best: self.best_value(),
            current: board.current.map(|current| context.goal().score(&current).value()),
            lower_bound: context.goal().lower_bound(&self.bounds),
            phases: ledger::outline(plan, ROOT, 0),
            plots: board.plots.clone(),
            weights: ledger::weights(plan),
            blocks: self.blocks.clone(),
            firings: plan.ledger.borrow().iter().map(ledger::Account::firings).sum(),
        }
    }
}

fn finding(context: &Context, measures: Measures, found: Found, now: Spent) -> Finding {
    let Spent { seconds, iterations, evaluations } = now;
    let score = context.goal().score(&measures);
    Finding {
        objective: score.value(),
        tie_breakers: score.values[1..context.goal().level_count()].into(),
        metrics: measures.metrics,
        seconds,
        iterations,
        evaluations,
        found,
    }
}
