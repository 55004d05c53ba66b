//! The searches of a what-if, all with one config, one objective and one seed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::case::Case;
use super::effort::{Effort, Occasion, SHARED_TIME, in_two_rounds};
use super::{parallel, sharing};
use crate::error::{Error, Result};
use crate::formats::{RunFacts, read_source};
use crate::pipeline::{self, Ending, Event, Limits, Observer, Recipe, Request, Task};
use crate::script::names_in;
use crate::search::Objective;
use crate::shop::{Metric, Schedule, Shop, verify};
use crate::text::split_at_outer_commas;

/// Whoever waits for a what-if.
pub trait Watcher: Send + Sync {
    /// A line that the script has printed.
    fn print(&self, line: &str);

    fn remark(&self, line: &str);

    /// So many searches are to come, for what `task` says.
    fn expect(&self, searches: usize, task: &str);

    /// One of them is over.
    fn advance(&self);
}

pub struct Solver {
    /// As it was asked for, and without regard to a plan.
    recipe: Recipe,
    has_own_objective: bool,
    effort: Effort,
    stop: Arc<AtomicBool>,
    watcher: Arc<dyn Watcher>,
    has_run_out: AtomicBool,
}

impl Solver {
    /// Set `stop` to end the searches with their best so far.
    pub fn new(
        request: &Request,
        shop: &Shop,
        began: Instant,
        stop: Arc<AtomicBool>,
        watcher: Arc<dyn Watcher>,
    ) -> Result<Self> {
        let (effort, recipe) =
            (Effort::new(request.limits, began)?, Recipe::resolve(request, shop, &read_source)?);
        if !recipe.pareto().is_empty() {
            return Err(Error::input(format!(
                "the config `{}` keeps a Pareto front",
                recipe.config()
            ))
            .help("scenarios are compared by one objective: choose another config"));
        }
        let has_own_objective = request.objective.is_some() || !recipe.has_default_objective(shop);
        Ok(Self { recipe, has_own_objective, effort, stop, watcher, has_run_out: false.into() })
    }

    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    pub(super) fn stop(&self) -> &Arc<AtomicBool> {
        &self.stop
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub(super) fn shares_time(&self) -> bool {
        self.effort.is_shared()
    }

    pub(super) fn watcher(&self) -> &Arc<dyn Watcher> {
        &self.watcher
    }

    /// The recipe for replanning: among equally good plans it prefers the one that moves least.
    pub(super) fn stable(&self, shop: &Shop, has_due_dates: bool) -> Result<Recipe> {
        let (own, moved) = (self.recipe.objective(), Metric::Moved.name());
        let is_full = split_at_outer_commas(own).count() == Objective::MAX_LEVELS;
        let objective = match (self.has_own_objective, has_due_dates) {
            (false, true) => "weighted_tardiness, moved, makespan".into(),
            (false, false) => "makespan, moved".into(),
            _ if is_full || names_in(own).any(|name| name == moved) => own.into(),
            _ => format!("{own}, {moved}"),
        };
        let request = Request { objective: Some(objective), ..self.recipe.request() };
        self.recipe.branch(&request, shop, &read_source)
    }

    /// A plan for a shop that has none.
    pub(super) fn plan(&self, shop: &Arc<Shop>) -> Result<(Schedule, RunFacts)> {
        self.watcher.expect(1, "planning");
        let limits = self.effort.each(Occasion::Planning, 1, open_operations(shop));
        let recipe = self.recipe.with_limits(limits).with_threads(self.threads_each(1));
        let mut facts = RunFacts::default();
        let plan = self.search(&recipe, shop, None, &mut facts)?;
        self.watcher.advance();
        Ok((plan, facts))
    }

    /// Searches the `chosen` cases with equal effort, and lets all cases share what is found.
    pub(super) fn replan(
        &self,
        recipe: &Recipe,
        cases: &mut [Case],
        chosen: &[usize],
        (occasion, task): (Occasion, &str),
    ) -> Result<()> {
        let (threads, count) = (recipe.threads(), chosen.len().max(1));
        let sizes = chosen.iter().map(|&index| open_operations(&cases[index].settled.shop));
        let limits = self.effort.each(occasion, count.div_ceil(threads), sizes.max().unwrap_or(0));
        let rounds = if cases.len() > 1 { &in_two_rounds(limits)[..] } else { &[limits] };
        self.watcher.expect(rounds.len() * chosen.len(), task);

        if self.effort.is_spent() && !self.has_run_out.swap(true, Ordering::Relaxed) {
            self.watcher.remark(&format!(
                "The {} s that all solves share are spent, so from here on scenarios only try the \
                 orders found so far. With --time, each solve has a limit of its own.",
                SHARED_TIME.as_secs()
            ));
        }
        sharing::share(cases, threads)?;
        for (round, &limits) in (0..).zip(rounds) {
            let recipe = recipe.with_seed(recipe.seed().wrapping_add(round));
            let recipe = recipe.with_threads(self.threads_each(count));
            let batch = cases.iter_mut().enumerate().filter(|(index, _)| chosen.contains(index));
            let searched =
                parallel::map(threads, batch, |(_, case)| self.improve(case, &recipe, limits));
            searched.into_iter().collect::<Result<()>>()?;
            sharing::share(cases, threads)?;
        }
        Ok(())
    }

    /// A config may size itself by its threads, so a search that is to repeat has one.
    fn threads_each(&self, searches: usize) -> usize {
        if self.effort.is_timed() { (self.recipe.threads() / searches).max(1) } else { 1 }
    }

    fn improve(&self, case: &mut Case, recipe: &Recipe, limits: Limits) -> Result<()> {
        if let Some(limits) = self.effort.granted(limits).filter(|_| !self.is_stopped()) {
            let (recipe, shop) = (recipe.with_limits(limits), &case.settled.shop);
            let found = self.search(&recipe, shop, Some(case.best.clone()), &mut case.facts)?;
            case.offer(case.yardstick.score(shop, &found)?, found);
        }
        self.watcher.advance();
        Ok(())
    }

    /// Adds what it spends to the `facts`.
    fn search(
        &self,
        recipe: &Recipe,
        shop: &Arc<Shop>,
        start_from: Option<Schedule>,
        facts: &mut RunFacts,
    ) -> Result<Schedule> {
        let began = Instant::now();
        let (stop, steering) = (Arc::clone(&self.stop), Default::default());
        let task = Task { shop: Arc::clone(shop), recipe, start_from, began, stop, steering };
        let outcome = pipeline::solve(task, &mut Unwatched);
        if let Ending::Failed(error) = outcome.ending {
            return Err(error);
        }
        facts.lower_bound = outcome.progress.lower_bound;
        facts.iterations += outcome.progress.iterations;
        facts.evaluations += outcome.progress.evaluations;
        facts.seconds += outcome.progress.seconds;
        let schedule = outcome.best.expect("a run that has not failed has a schedule").schedule();
        verified(shop, &schedule)?;
        Ok(schedule)
    }
}

pub fn verified(shop: &Shop, schedule: &Schedule) -> Result<()> {
    let invalid = |fault| Error::failure(format!("the solver's schedule is not valid: {fault}"));
    verify(shop, schedule).first().map(invalid).map_or(Ok(()), Err)
}

fn open_operations(shop: &Shop) -> usize {
    shop.operations.iter().filter(|operation| operation.pin.start.is_none()).count()
}

struct Unwatched;

impl Observer for Unwatched {
    fn notice(&mut self, _: Event) {}
}
