//! `parallel_map`: a script's function on each item of an array, on all cores.
//!
//! Each item gets a copy of the run as it is at the call, and random numbers of its own. What the
//! items spend, find and print is merged in their order, so the threads cannot change a result.

mod portable;
mod worker;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use rhai::{Array, Dynamic, EvalAltResult, FnPtr, NativeCallContext, Position};

use self::portable::{PortableFunction, PortableValue};
pub use self::worker::CallingScript;
use self::worker::{CallSite, MapWorker, ScriptFiles};
use crate::error::Result;
use crate::script::api::{ApiBuilder, RunHandle, SharedRunData};
use crate::script::expression::RunVariables;
use crate::script::language::arguments::ScriptResult;
use crate::script::language::{AbortReason, GRACE, MAX_ITEMS, too_large};
use crate::search::{RandomStreams, ScheduleMeasures, SearchContext, SearchReport, Solution};

pub fn register(api: &mut ApiBuilder) {
    let (run, same_run) = (api.host.clone(), api.host.clone());
    api.topic("All cores", "See [Scripting](scripting.md#your-own-operator-on-all-cores).")
        .function(
            "parallel_map(items: array, function: Fn) -> array",
            "What the function returns for each item, as with `map`, but on all of the run's \
             threads. The results do not depend on the threads.",
            move |call: NativeCallContext, items: Array, function: FnPtr| {
                parallel_map(&call, &run, items, &function)
            },
        )
        .overload(
            "parallel_map(places: range, function: Fn) -> array",
            move |call: NativeCallContext, places: Range<i64>, function: FnPtr| {
                if places.clone().nth(MAX_ITEMS).is_some() {
                    return Err(too_large().into());
                }
                parallel_map(&call, &same_run, places.map(Dynamic::from).collect(), &function)
            },
        );
}

fn parallel_map(
    call: &NativeCallContext,
    run: &RunHandle,
    items: Array,
    function: &FnPtr,
) -> ScriptResult<Array> {
    let Some(script) = call.tag().and_then(|tag| tag.clone().try_cast::<CallingScript>()) else {
        // In the repl, or within another `parallel_map`, which has the cores already.
        return items.into_iter().map(|item| function.call_within_context(call, (item,))).collect();
    };
    let with_streams = |item| Ok((PortableValue::pack(item, 0)?, run.context().streams.split()));
    let items = items.iter().map(with_streams).collect::<Result<_>>()?;
    let (variables, seeds) = {
        let shared = run.shared();
        (shared.variables, shared.seeds.clone())
    };
    let context = run.context().branch();
    let batch = MapBatch {
        files: &script.files,
        function: PortableFunction::pack(function, 0)?,
        site: (call.call_source(), call.call_position()),
        interrupted_at: OnceLock::new(),
        items,
        context,
        variables,
        seeds,
    };

    let (budget, mut results) = (&batch.context.budget, Array::new());
    for (index, outcome) in batch.try_all().into_iter().enumerate() {
        // An item that took more than those before it have left is done again with just that.
        let spent = run.context().budget.spent();
        let left = budget.limit.map_or(u64::MAX, |limit| limit.saturating_sub(spent));
        let outcome = match outcome {
            _ if left == 0 => batch.apply(index, Some(0))?,
            Some(outcome) => Some(outcome),
            None => batch.apply(index, None)?,
        };
        let outcome = match outcome {
            Some(outcome) if outcome.search.evaluations > left => batch.apply(index, Some(left))?,
            fitting => fitting,
        };
        let Some(value) = outcome.map(|it| it.merge_into(run)).transpose()?.flatten() else {
            script.watchdog.abort(AbortReason::OutOfBudget);
            return Err(EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE).into());
        };
        results.push(value.unpack(run, call.namespaces())?);
    }
    Ok(results)
}

/// One call of `parallel_map`, as all threads see it.
struct MapBatch<'a> {
    files: &'a Arc<ScriptFiles>,
    function: PortableFunction,
    items: Vec<(PortableValue, RandomStreams)>,
    site: CallSite<'a>,
    context: SearchContext,
    variables: RunVariables,
    seeds: Vec<Arc<Solution>>,
    interrupted_at: OnceLock<Instant>,
}

/// What the function did with one item.
struct ItemOutcome {
    /// None if the run's budget ended it.
    value: Result<Option<PortableValue>>,
    search: SearchReport,
    current: Option<ScheduleMeasures>,
    plots: Vec<(String, f64)>,
    figures: Vec<(String, f64)>,
    log: Vec<String>,
    unlogged: u64,
    finished: bool,
}

impl MapBatch<'_> {
    /// Hands the items out in order, each with all evaluations that are left, since nobody knows
    /// what those before it will take. It stops when they are used up, or an item fails.
    fn try_all(&self) -> Vec<Option<ItemOutcome>> {
        let outcomes = Vec::from_iter(self.items.iter().map(|_| OnceLock::new()));
        let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let budget = &self.context.budget;
        let spent = AtomicU64::new(budget.spent());
        let work = || {
            while !has_failed.load(Relaxed)
                && budget.limit.is_none_or(|it| spent.load(Relaxed) < it)
            {
                let index = next.fetch_add(1, Relaxed);
                let Some(slot) = outcomes.get(index) else { return };
                let Ok(Some(outcome)) = self.apply(index, None) else { return };
                spent.fetch_add(outcome.search.evaluations, Relaxed);
                has_failed.fetch_or(!matches!(outcome.value, Ok(Some(_))), Relaxed);
                slot.get_or_init(|| outcome);
            }
        };
        rayon::in_place_scope(|scope| {
            (1..rayon::current_num_threads().min(self.items.len()))
                .for_each(|_| scope.spawn(|_| work()));
            work();
        });
        outcomes.into_iter().map(OnceLock::into_inner).collect()
    }

    /// Calls the function on one item, with no more than `most` evaluations. None if the run was
    /// interrupted too long ago to begin.
    fn apply(&self, index: usize, most: Option<u64>) -> Result<Option<ItemOutcome>> {
        let budget = &self.context.budget;
        if budget.interrupt.is_due()
            && self.interrupted_at.get_or_init(Instant::now).elapsed() > GRACE
        {
            return Ok(None);
        }
        let ((item, streams), mut context) = (&self.items[index], self.context.clone());
        context.streams = streams.clone();
        context.budget.limit = most.map(|most| budget.spent() + most).or(budget.limit);
        MapWorker::with(self.files, &self.context, |worker| {
            let run = worker.run().clone();
            *run.shared() = SharedRunData::new(self.variables, context.streams.fresh());
            run.shared().seeds.clone_from(&self.seeds);
            *run.context() = context;
            run.begin_call();
            let value = worker.call(&self.function, item, self.site);
            let (search, shared) = (run.context().report(), &mut *run.shared());
            Some(ItemOutcome {
                value,
                search,
                current: shared.current,
                plots: std::mem::take(&mut shared.plots),
                figures: std::mem::take(&mut shared.figures),
                log: std::mem::take(&mut shared.log),
                unlogged: shared.unlogged,
                finished: shared.finished,
            })
        })
    }
}

impl ItemOutcome {
    /// Gives its value.
    fn merge_into(self, run: &RunHandle) -> ScriptResult<Option<PortableValue>> {
        run.context().merge(self.search);
        self.log.iter().for_each(|line| run.print(line));
        let shared = &mut *run.shared();
        self.plots.iter().try_for_each(|(name, value)| shared.plot(name, *value))?;
        self.figures.iter().try_for_each(|(name, value)| shared.record(name, *value))?;
        shared.current = self.current.or(shared.current);
        shared.unlogged += self.unlogged;
        shared.finished |= self.finished;
        Ok(self.value?)
    }
}
