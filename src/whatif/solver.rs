//! The searches of a what-if, which all have the same config, objective and seed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};
use std::{panic, thread};

use super::budget::{GRACE, ShopSize, SolveGroupBudget, WhatIfBudget, WhatIfSolveStep, halves};
use super::decoding::with_begun_setups;
use super::edited_shop::{EditedShop, PushedPlan};
use super::exchange::{CONTROL_INDEX, ScenarioSearch, exchange_orders, neighbour_count};
use crate::error::{Error, Result};
use crate::formats::{RunFacts, read_source};
use crate::pipeline::{
    self, EndReason, Limits, RunEvent, RunObserver, RunRequest, RunSpec, SolveTask,
};
use crate::shop::{Schedule, Shop, verify};

/// As much as a main thread has, because a config's metrics are scripts and Rhai recurses.
pub(super) const STACK_BYTES: usize = 8 << 20;
/// About how many orders a scenario times in an exchange with the control, and with a neighbour.
const TIMINGS_WITH_CONTROL: u32 = 5;
const TIMINGS_WITH_NEIGHBOUR: u32 = 4;

/// Receives the progress of a what-if.
pub trait ProgressListener: Send + Sync {
    /// The script has printed a line.
    fn print(&self, line: &str);

    /// A task of so many steps begins.
    fn begin(&self, task: &str, steps: usize);

    /// One of its steps is done.
    fn advance(&self);
}

pub struct ScenarioSolver {
    /// As the user asked for it, without `disruption` added to the objective.
    spec: RunSpec,
    has_own_objective: bool,
    pub(super) budget: WhatIfBudget,
    pub(super) stop: Arc<AtomicBool>,
    /// When `stop` was first seen to be set.
    stopped_at: OnceLock<Instant>,
    pub(super) listener: Arc<dyn ProgressListener>,
    /// The threads of the exchange. Each search has a pool of its own.
    pool: rayon::ThreadPool,
}

impl ScenarioSolver {
    /// Set `stop` to end the searches with their best schedules so far.
    pub fn new(
        request: &RunRequest,
        shop: &Shop,
        began: Instant,
        stop: Arc<AtomicBool>,
        listener: Arc<dyn ProgressListener>,
    ) -> Result<Self> {
        let budget = WhatIfBudget::new(request.limits, began)?;
        let spec = RunSpec::resolve(request, shop, &read_source)?;
        if !spec.pareto().is_empty() {
            let cause = format!("the config `{}` searches for a Pareto front", spec.config());
            return Err(Error::input(cause)
                .help("scenarios are compared by one objective, so choose another config"));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(spec.threads());
        let pool = pool.stack_size(STACK_BYTES).build();
        Ok(Self {
            has_own_objective: request.objective.is_some() || !spec.has_default_objective(shop),
            pool: pool.map_err(|error| Error::failure(format!("cannot start threads: {error}")))?,
            stopped_at: OnceLock::new(),
            spec,
            budget,
            stop,
            listener,
        })
    }

    pub fn spec(&self) -> &RunSpec {
        &self.spec
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// After a stop, short work still goes on for a moment, so that a small what-if ends whole.
    fn must_stop(&self) -> bool {
        self.is_stopped() && self.stopped_at.get_or_init(Instant::now).elapsed() > GRACE
    }

    /// The run spec for replanning: of equally good plans it prefers the one that moves least.
    pub(super) fn replanning_spec(&self, shop: &Shop, has_due_dates: bool) -> Result<RunSpec> {
        let objective = match (self.has_own_objective, has_due_dates) {
            (true, _) => self.spec.objective(),
            (false, true) => "weighted_tardiness, makespan",
            (false, false) => "makespan",
        };
        let objective = pipeline::calm_objective(objective, !self.has_own_objective);
        let request = RunRequest { objective: Some(objective), ..self.spec.request() };
        self.spec.branch(&request, shop, &read_source)
    }

    /// The budget, from now on, of so many solves of shops like this one.
    pub(super) fn batch(
        &self,
        stage: WhatIfSolveStep,
        solves: usize,
        shop: &Shop,
    ) -> SolveGroupBudget {
        self.budget.batch(stage, solves, self.spec.threads(), ShopSize::of(shop))
    }

    /// Makes a plan for a shop that was given none.
    pub(super) fn plan(&self, shop: &Arc<Shop>) -> Result<(Schedule, RunFacts)> {
        self.listener.begin("making the plan", 1);
        let limits = self.batch(WhatIfSolveStep::Baseline, 1, shop).per_solve;
        let spec = self.spec.with_limits(limits).with_threads(self.threads_per_search(1));
        let mut facts = RunFacts::default();
        let plan = self.search(&spec, shop, None, &mut facts)?;
        check_valid(shop, &plan)?;
        self.listener.advance();
        Ok((plan, facts))
    }

    /// Pushes the plan through each edited shop. An inner error says why that scenario is
    /// impossible. After a stop or the deadline, the list may end early. The deadline spares
    /// the first two, so that `solve()` gets both the control and its scenario.
    pub(super) fn prepare(
        &self,
        spec: &RunSpec,
        shops: &[&EditedShop],
        budget: SolveGroupBudget,
    ) -> Result<Vec<Result<ScenarioSearch>>> {
        self.listener.begin("applying the edits", shops.len());
        let prepare = |edited: &EditedShop| {
            let began = Instant::now();
            let (mut pushed, conflict) = match edited.attempt_push() {
                Ok(attempt) => attempt,
                Err(cause) => return Ok(Err(cause)),
            };
            let time_to_push = began.elapsed();
            if let Some(conflict) = conflict {
                match self.find_valid(spec, &pushed, budget) {
                    Ok(valid) => pushed.schedule = valid,
                    Err(stop) if self.is_stopped() => return Ok(Err(stop)),
                    Err(_) => {
                        let cause = format!("no valid schedule was found: {conflict}");
                        return Ok(Err(Error::input(cause)));
                    }
                }
            }
            check_valid(&pushed.shop, &pushed.schedule)?;
            let objective = spec.yardstick(&pushed.shop)?;
            self.listener.advance();
            ScenarioSearch::new(pushed, objective, time_to_push).map(Ok)
        };
        let is_over = budget.timer(Duration::MAX);
        let prepared = parallel_map(spec.threads(), shops, |index, edited| {
            (index < 2 || !(is_over() || self.must_stop())).then(|| prepare(edited))
        });
        let is_whole =
            |it: &Result<Result<_>>| !matches!(it, Ok(Err(cause)) if !cause.is_bad_input());
        prepared.into_iter().map_while(|prepared| prepared.filter(is_whole)).collect()
    }

    /// Searches for a valid schedule where pushing has found none, with a third of a solve's limits.
    fn find_valid(
        &self,
        spec: &RunSpec,
        pushed: &PushedPlan,
        budget: SolveGroupBudget,
    ) -> Result<Schedule> {
        let limits = budget.in_rounds().last().unwrap_or(&budget).per_solve;
        let (spec, start) = (spec.with_limits(limits).with_threads(1), pushed.schedule.clone());
        let found = self.search(&spec, &pushed.shop, Some(start), &mut RunFacts::default())?;
        Ok(with_begun_setups(&pushed.shop, found, &pushed.schedule))
    }

    /// Improves the `chosen` searches with equal effort, and lets all exchange what they find.
    pub(super) fn replan(
        &self,
        spec: &RunSpec,
        searches: &mut [ScenarioSearch],
        chosen: &[usize],
        budget: SolveGroupBudget,
        task: &str,
    ) -> Result<()> {
        let (threads, neighbours) = (spec.threads(), neighbour_count(searches) as u32);
        let rounds = if searches.len() > 1 { budget.in_rounds() } else { vec![budget] };
        let has_long_round = rounds.len() > 1;
        let timing_costs = searches.iter().skip(1).map(|search| search.timing_cost);
        let one_timing_each = timing_costs.sum::<Duration>() / threads.min(searches.len()) as u32;
        let partners = (2 * neighbours).min(searches.len() as u32);
        let required = one_timing_each * TIMINGS_WITH_CONTROL;
        let optional = one_timing_each * TIMINGS_WITH_NEIGHBOUR * partners;
        let optional = optional.min(budget.time_left() / 10);

        self.listener.begin(task, rounds.len() * chosen.len());
        if neighbours > 0 || searches[CONTROL_INDEX].facts.is_some() {
            self.exchange(searches, budget, optional)?;
        }
        for (number, round) in (0..).zip(rounds) {
            let spec = spec.with_seed(spec.seed().wrapping_add(number));
            let spec = spec.with_threads(self.threads_per_search(chosen.len()));
            let for_searches = round.reserving(required + optional);
            let batch = searches.iter_mut().enumerate().filter(|(index, _)| chosen.contains(index));
            let improved = parallel_map(threads, batch, |started, (index, search)| {
                let limits = for_searches.next_search(chosen.len() - started);
                if let Some(limits) = limits.filter(|_| !self.is_stopped()) {
                    if number == 0 && (has_long_round || index == CONTROL_INDEX) {
                        self.improve_twice(search, &spec, limits)?;
                    } else {
                        self.improve(search, search.best.clone(), &spec.with_limits(limits))?;
                    }
                }
                self.listener.advance();
                Ok(())
            });
            improved.into_iter().collect::<Result<()>>()?;
            self.exchange(searches, round, round.time_left().saturating_sub(required))?;
        }
        Ok(())
    }

    /// Required transfers may go on until the deadline, and optional ones for the time `spare`.
    fn exchange(
        &self,
        searches: &mut [ScenarioSearch],
        budget: SolveGroupBudget,
        spare: Duration,
    ) -> Result<()> {
        let (is_spare_over, is_over) = (budget.timer(spare), budget.timer(Duration::MAX));
        let must_stop = || is_over() || self.must_stop();
        self.pool.install(|| exchange_orders(searches, || !is_spare_over(), must_stop))
    }

    /// A config may size itself by its threads, so a search that must be repeatable gets one.
    pub(super) fn threads_per_search(&self, searches: usize) -> usize {
        if self.budget.is_timed() { (self.spec.threads() / searches).max(1) } else { 1 }
    }

    /// Searches twice from the same start, with half of the limits each, to measure the scatter.
    fn improve_twice(
        &self,
        search: &mut ScenarioSearch,
        spec: &RunSpec,
        limits: Limits,
    ) -> Result<()> {
        let Some([one, other]) = halves(limits) else {
            return self.improve(search, search.best.clone(), &spec.with_limits(limits)).map(drop);
        };
        let start = search.best.clone();
        let first = self.improve(search, start.clone(), &spec.with_limits(one))?;
        // No luck can beat a bound, so the second search may as well go on from there.
        let bound = search.facts.as_ref().and_then(|facts| facts.lower_bound);
        let start = if bound >= Some(first) { search.best.clone() } else { start };
        let second =
            self.improve(search, start, &spec.with_seed(!spec.seed()).with_limits(other))?;
        let gap = (first.max(second) - bound.unwrap_or(0.0)).abs();
        search.scatter =
            Some(if first == second { 0.0 } else { ((first - second).abs() / gap).min(1.0) });
        Ok(())
    }

    /// Returns the objective's value in what this search has found.
    fn improve(&self, search: &mut ScenarioSearch, start: Schedule, spec: &RunSpec) -> Result<f64> {
        let (shop, facts) = (&search.pushed.shop, search.facts.get_or_insert_default());
        let found = self.search(spec, shop, Some(start), facts)?;
        let found = with_begun_setups(shop, found, &search.pushed.schedule);
        if found == search.best {
            return Ok(search.score.value());
        }
        check_valid(shop, &found)?;
        let score = search.objective.score(shop, &found)?;
        search.offer(score, found);
        Ok(score.value())
    }

    /// Runs the config once, and adds what it spends to `facts`.
    pub(super) fn search(
        &self,
        spec: &RunSpec,
        shop: &Arc<Shop>,
        start_from: Option<Schedule>,
        facts: &mut RunFacts,
    ) -> Result<Schedule> {
        let began = Instant::now();
        let (stop, steering) = (Arc::clone(&self.stop), Default::default());
        let task =
            SolveTask { shop: Arc::clone(shop), recipe: spec, start_from, began, stop, steering };
        let outcome = pipeline::solve(task, &mut IgnoreEvents);
        if let EndReason::Failed(error) = outcome.ending {
            return Err(error);
        }
        facts.lower_bound = outcome.progress.lower_bound;
        facts.iterations += outcome.progress.iterations;
        facts.evaluations += outcome.progress.evaluations;
        facts.seconds += outcome.progress.seconds;
        Ok(outcome.best.expect("a run that has not failed has a schedule").schedule())
    }
}

pub(super) fn check_valid(shop: &Shop, schedule: &Schedule) -> Result<()> {
    let invalid = |fault| Error::failure(format!("the solver's schedule is not valid: {fault}"));
    verify(shop, schedule).first().map(invalid).map_or(Ok(()), Err)
}

struct IgnoreEvents;

impl RunObserver for IgnoreEvents {
    fn notice(&mut self, _: RunEvent) {}
}

/// Does `work` on each item and its index, in order and `threads` at a time.
///
/// This uses plain threads, because a rayon worker that waits for one search's pool would start
/// another search meanwhile.
pub(super) fn parallel_map<T: Send, R: Send>(
    threads: usize,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(usize, T) -> R + Sync,
) -> Vec<R> {
    let items = Vec::from_iter(items);
    let extra_threads = threads.min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let drain = || Vec::from_iter(std::iter::from_fn(next).map(|(at, item)| (at, work(at, item))));
    let mut done = thread::scope(|scope| {
        // If a thread cannot be started, the others do its part.
        let start = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain);
        let workers = Vec::from_iter((0..extra_threads).flat_map(start));
        let mut done = drain();
        for worker in workers {
            done.extend(worker.join().unwrap_or_else(|fault| panic::resume_unwind(fault)));
        }
        done
    });
    done.sort_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
