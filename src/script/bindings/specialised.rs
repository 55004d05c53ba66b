//! The walks that each serve one kind of shop.

use std::sync::Arc;

use rhai::Map;

use super::ApiBuilder;
use super::walk::{WalkHandle, create};
use crate::error::Error;
use crate::script::RunHandle;
use crate::script::arguments::{OptionMap, ScriptResult};
use crate::script::expression::RunVariables;
use crate::search::Solution;
use crate::search::specialised_settings::{
    BlockingSettings, EarlinessSettings, NumericSettings, ReinsertionSettings, ResourceListSettings,
};
use crate::search::walk::WalkMethod;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Walks for one kind of shop",
        "Each is an annealing at a given `temperature`, and needs its condition to hold. \
         [The default solver](search.md) says how they work.",
    )
    .function(
        "run.reinsert(start: Solution, options: map) -> Walk",
        "Takes jobs out and puts them back, if `reinsertable`. `temperature` (0.1) is a share of what \
         a mean job costs that is later by a mean duration, as is the `move_cost` (0.2) of an \
         operation that leaves the plan. A step searches `windows` (1) of `window` (205) operations \
         side by side, and times each `timings` (1000) times, which are its evaluations. For each it \
         draws a late job, around which it lies with the chance `focus` (0.75). That job counts \
         `urgency` (1) times, and the extra costs of earlier ones are multiplied by `push_decay` \
         (0.8). A move takes up to `jobs` (5) out; `critical` (0.9) is the chance that the first \
         holds up a late job, and `partial` (0.07) that they keep their first operations. It makes \
         up to `repairs` (10) more rounds for the jobs that it harms. A job goes back as if its \
         lateness cost up to e to the power `noise` (1.5) times more or less, and added work up to \
         `thrift` (0.3) times as much as lateness. In judging a move, work counts `work_cost` (0.25). \
         It is done once no job costs more than it would in an empty shop, or by its `patience`.",
        walk_for("reinsertable", WalkMethod::Reinsert),
    )
    .options(ReinsertionSettings::OPTIONS)
    .function(
        "run.reinsert_blocking(start: Solution, options: map) -> Walk",
        "Takes up to `jobs` (5) out and puts each back at its best, for a `blocking_makespan`. `near` \
         (0.7) is the chance that they are in the shop at about one time. `temperature` (0.2) and \
         the `noise` (0.05) on each gap's score are shares of the mean duration. Where a job delays \
         nothing, its slack counts `slack_weight` (0.5). It takes `patience`.",
        walk_for("blocking_makespan", WalkMethod::ReinsertBlocking),
    )
    .options(BlockingSettings::OPTIONS)
    .function(
        "run.anneal_resources(start: Solution, options: map) -> Walk",
        "Sweeps a list of the operations, for a `resource_makespan`. A sweep there and back counts as \
         four evaluations. It makes `tries` (3) moves at an operation within `near` (0.25) of being \
         critical, and `other_tries` (0.15) at others. A move is judged by the longest path, \
         `sum_weight` (0.5) times the sum by which paths exceed a level `below` (0.8) it, and `thrift` \
         (0.3) times the added work. `near`, `below` and `temperature` (0.05) are shares of the mean \
         duration. `reassign` (0.3) is the chance that a move only changes an operation's machine or \
         resources, and `reassign_too` (0.2) that another does so too. `swap` (0.5) is the chance \
         that two operations change places, and `anywhere` (0.3) that the other is any within \
         `reach` (30) places. It takes `patience`.",
        walk_for("resource_makespan", WalkMethod::AnnealResources),
    )
    .options(ResourceListSettings::OPTIONS)
    .function(
        "run.anneal_earliness(start: Solution, options: map) -> Walk",
        "Anneals the order and works out the starts, for `just_in_time`. `reassign` (0.3), \
         `shift_job` (0.2) and `swap_jobs` (0.04) are the chances of those moves. A move gets its \
         best starts with the chance `exact` (0.35) if it is accepted, and always if it misses that \
         by less than `margin` (0.08). That and `temperature` (0.5) are shares of what a mean job \
         costs that is later by a mean duration. It takes `patience`.",
        walk_for("just_in_time", WalkMethod::AnnealEarliness),
    )
    .options(EarlinessSettings::OPTIONS);
}

/// The function that makes such a walk where the variable `condition` holds.
fn walk_for<S: NumericSettings>(
    condition: &'static str,
    method: fn(S) -> WalkMethod,
) -> impl Fn(RunHandle, Arc<Solution>, Map) -> ScriptResult<WalkHandle> + Clone {
    move |run, start, options| {
        let (options, mut settings) = (OptionMap::new(options, S::OPTIONS)?, S::default());
        for (name, range, value) in settings.numbers() {
            *value = options.number(name, range)?.unwrap_or(*value);
        }
        if RunVariables::named(condition).is_none_or(|it| (it.read)(&run.shared().variables) == 0.0)
        {
            let error = Error::input("this walk does not serve the shop, or the objective");
            let remedy = format!("ask `run.{condition}` first; `run.anneal` takes any shop");
            return Err(error.help(remedy).into());
        }
        create(&run, start, method(settings), &options)
    }
}
