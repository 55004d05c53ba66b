//! Walks: tabu search and annealing, which a script advances by counted moves.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::ApiBuilder;
use crate::error::Error;
use crate::script::RunHandle;
use crate::script::api::{ComponentHandle, SearchComponent};
use crate::script::arguments::{OptionMap, ScriptResult, count, metric, number_within};
use crate::search::walk::{
    self, AnnealingSettings, JobOrderSettings, MoveMix, ObjectiveFocus, PushSettings, TabuSettings,
    Walk, WalkMethod,
};
use crate::search::{SearchContext, Solution, WeightedMetricGoals};
use crate::shop::{JobId, Metrics};

const TABU_OPTIONS: &[&str] =
    &["tenure", "machine_tenure", "thrift", "patience", "weights", "goals"];
const JOB_TABU_OPTIONS: &[&str] = &["tenure", "machine_tenure", "patience", "weights"];
const ANNEAL_OPTIONS: &[&str] = &[
    "patience",
    "weights",
    "goals",
    "slowdown",
    "acceptance",
    "gain",
    "temperature",
    "focus",
    "mix",
    "critical",
    "restore",
    "unhold",
    "choose_again",
    "combine",
    "urgency",
    "push_every",
    "push_bias",
    "push_jobs",
    "push_decay",
    "push_count",
];
/// The first four options say what a walk is for, and cannot change once it is made.
const ANNEAL_SETTINGS: &[&str] = ANNEAL_OPTIONS.split_at(4).1;
const PERMUTE_OPTIONS: &[&str] = &["mirrored", "temperature", "patience"];
const SHARE: RangeInclusive<f64> = 0.0..=1.0;
const URGENCY: RangeInclusive<f64> = 1.0..=1e6;
const TEMPERATURE: RangeInclusive<f64> = 0.0..=1e6;
const TENURE: RangeInclusive<f64> = 0.0..=1e6;

impl SearchComponent for Walk {
    const NAME: &str = "Walk";

    fn solutions(&self, _: &SearchContext, _: usize) -> Vec<Arc<Solution>> {
        vec![Arc::clone(self.best())]
    }

    fn welcome(&mut self, context: &mut SearchContext, migrants: &[Arc<Solution>]) {
        migrants.iter().for_each(|migrant| self.welcome(&context.objective, migrant));
    }

    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)> {
        let value = |measures| context.objective.score(&measures).value();
        vec![
            ("best", value(self.best_measures())),
            ("current", value(self.current(&context.problem))),
            ("moves", self.moves() as f64),
            ("stall", self.stall() as f64),
        ]
    }
}

pub type WalkHandle = ComponentHandle<Walk>;

pub fn register(api: &mut ApiBuilder) {
    let (host, run) = (api.host.clone(), api.host.clone());
    api.block::<Walk>();
    api.topic(
        "Walks",
        "A walk is one local search, which a step advances by counted moves. A move is one \
         evaluation. With the option `patience`, it is done after that many moves without a gain. \
         Tabu search and annealing follow the phase's objective, or else their own `weights`, such \
         as `#{ makespan: 4, total_workload: 1 }`. A metric hardly counts once it is below its \
         value in `goals`.",
    )
    .function(
        "run.tabu(start: Solution, options: map) -> Walk",
        "Tabu search. A changed order may not be restored for about `tenure` moves (8), and a \
         reassigned operation keeps its machine for about `machine_tenure` (5). `thrift` (0.5) is \
         what a unit of added work costs a move. Tenures are drawn from half to one and a half \
         times these. Without `patience` it is never done. It takes `weights` and `goals`.",
        tabu,
    )
    .options(TABU_OPTIONS)
    .overload("run.tabu(start: Solution) -> Walk", |run: RunHandle, start: Arc<Solution>| {
        tabu(run, start, Map::new())
    })
    .function(
        "run.job_tabu(start: Solution, options: map) -> Walk",
        "Tabu search that estimates its moves for a `job_sum` in a `plain` shop, and is `run.tabu` \
         elsewhere. A move makes the best change on the critical paths of late jobs, and those on \
         other machines that gain a quarter as much. It takes `tenure`, `machine_tenure`, \
         `patience` and `weights`.",
        |run: RunHandle, start: Arc<Solution>, options: Map| -> ScriptResult<WalkHandle> {
            let options = OptionMap::new(options, JOB_TABU_OPTIONS)?;
            create(&run, start, WalkMethod::JobTabu(tabu_settings(&options)?), &options)
        },
    )
    .options(JOB_TABU_OPTIONS)
    .function(
        "run.anneal(start: Solution, options: map) -> Walk",
        "Annealing that steers its temperature to accept the share `acceptance` (0.01) of worse \
         moves. Its `focus` is on `\"all\"` expressions of the objective, on the `\"first\"` alone, \
         or on the `\"ties\"`, and then the first may not rise. Without `patience` it is never done. \
         With a `slowdown` such as 0.05, it searches as if work that can pause took so much longer; \
         its `best` has the real times. It takes `weights`, `goals` and the options that `configure` describes: `gain`, \
         `temperature`, `mix`, `critical`, `restore`, `unhold`, `choose_again`, `combine`, \
         `urgency`, `push_every`, `push_bias`, `push_jobs`, `push_decay` and `push_count`.",
        anneal,
    )
    .options(ANNEAL_OPTIONS)
    .overload("run.anneal(start: Solution) -> Walk", |run: RunHandle, start: Arc<Solution>| {
        anneal(run, start, Map::new())
    })
    .function(
        "walk.configure(options: map)",
        "Changes these options of an annealing, and keeps the others. Acceptance: `acceptance` and \
         `focus`; `gain` (0.02) is how fast the temperature is steered, and a `temperature` above 0 \
         fixes that of the first expression. Moves: `mix` has whole-number weights for `shift` \
         (18), `reassign` (28), `swap` (36), `join_family` (3), `shift_job` (7) and `rush_job` (8); \
         `critical` (0.8) is the chance of moving a critical operation. With a plan, `restore` (0.4) \
         is the chance of moving work back to it, and `unhold` (0.7) that of letting work start \
         earlier than planned. Late jobs: every `push_every` (2500) moves, one of `push_jobs` (all) \
         is drawn by the cost of its lateness to the power `push_bias` (1), and counts `urgency` (1) \
         times. The extra cost of earlier ones is multiplied by `push_decay` (0.8), and at most \
         `push_count` (16) are kept. If the shop is `extended` or `waiting_pays`, `mix` also weighs \
         `overtake` (30), `resource` (15), `batch` (25), `wait` (80), `insert_job` (6) and \
         `swap_jobs` (3); `choose_again` (0.6) is the chance that moved work chooses its resources \
         again, and `combine` (0.05) that one more move is made before they are timed.",
        move |walk: &mut WalkHandle, options: Map| -> ScriptResult<()> {
            let options = OptionMap::new(options, ANNEAL_SETTINGS)?;
            let old = annealing(&mut walk.block())?.clone();
            let new = annealing_settings(&host, &options, old)?;
            *annealing(&mut walk.block())? = new;
            Ok(())
        },
    )
    .options(ANNEAL_SETTINGS)
    .function(
        "walk.leave_out(jobs: array)",
        "A walk from `anneal` or `reinsert` begins again at its best, and searches as if these jobs \
         were not there. Jobs with a pinned start stay, and so do the parts of those that stay. In \
         its `best` the jobs that are left out come last, in the order that they had. It does not \
         see the config's own metrics.",
        move |walk: &mut WalkHandle, jobs: Array| leave_out(&run, &mut walk.block(), &jobs.into()),
    )
    .function(
        "run.permute(start: Solution, options: map) -> Walk",
        "Anneals the order in which jobs enter a `flow_shop`, for the makespan; if `mirrored`, that \
         in which they leave. A move times 16 orders and accepts at most one. `temperature` (0.01) is \
         a share of the mean duration. Without `patience` it is never done.",
        permute,
    )
    .options(PERMUTE_OPTIONS)
    .function(
        "run.can_estimate(weights: map) -> bool",
        "Whether tabu search with these `weights` can estimate its moves in this shop.",
        |run: RunHandle, weights: Dynamic| -> ScriptResult<bool> {
            let aim = WeightedMetricGoals { weights: by_metric(&weights, "weights")?, ..WeightedMetricGoals::default() };
            Ok(Walk::can_estimate(&run.context().problem, Some(aim)))
        },
    )
    .function(
        "run.advance(walks: array, moves)",
        "Gives each walk that is not done that many moves, on every core.",
        advance,
    )
    .overload("run.advance(walk: Walk, moves)", |run: RunHandle, walk: WalkHandle, moves: Dynamic| {
        advance(run, vec![Dynamic::from(walk)], moves)
    })
    .property("walk.best -> Solution", "Its best solution.", |walk: &mut WalkHandle| {
        Arc::clone(walk.block().best())
    })
    .property(
        "walk.objective -> number",
        "That solution's `objective` without the jobs that it leaves out, and with its `slowdown`.",
        |walk: &mut WalkHandle| walk.with(|walk, context| context.objective.score(&walk.best_measures()).value()),
    )
    .property("walk.moves -> number", "The moves that it has made.", |walk: &mut WalkHandle| {
        walk.block().moves() as i64
    })
    .property("walk.stall -> number", "The moves since its last gain.", |walk: &mut WalkHandle| {
        walk.block().stall() as i64
    })
    .property("walk.done -> bool", "Whether `stall` has reached `patience`, or it knows that nothing is better.", |walk: &mut WalkHandle| {
        walk.block().is_done()
    })
    .property("walk.thrift -> number", "That option of a tabu search.", thrift)
    .property("walk.acceptance -> number", "That option of an annealing.", |walk: &mut WalkHandle| {
        annealing(&mut walk.block()).map(|settings| settings.acceptance)
    })
    .assignable(|walk: &mut WalkHandle, share: Dynamic| -> ScriptResult<()> {
        annealing(&mut walk.block())?.acceptance = number_within(&share, "`acceptance`", SHARE)?;
        Ok(())
    })
    .property("walk.urgency -> number", "That option of `anneal` or `reinsert`.", |walk: &mut WalkHandle| {
        urgency(&mut walk.block()).copied()
    })
    .assignable(|walk: &mut WalkHandle, factor: Dynamic| -> ScriptResult<()> {
        *urgency(&mut walk.block())? = number_within(&factor, "`urgency`", URGENCY)?;
        Ok(())
    })
    .property(
        "walk.temperature -> number",
        "That option of `permute`, or of a [walk for one kind of shop](#walks-for-one-kind-of-shop).",
        |walk: &mut WalkHandle| temperature(&mut walk.block()).copied(),
    )
    .assignable(|walk: &mut WalkHandle, share: Dynamic| -> ScriptResult<()> {
        *temperature(&mut walk.block())? = number_within(&share, "`temperature`", TEMPERATURE)?;
        Ok(())
    });
}

fn leave_out(run: &RunHandle, walk: &mut Walk, jobs: &Dynamic) -> ScriptResult<()> {
    if !matches!(walk.method, WalkMethod::Anneal(_) | WalkMethod::Reinsert(_)) {
        let error = "only a walk from `run.anneal` or `run.reinsert` can leave jobs out";
        return Err(Error::input(error).into());
    }
    let (mut jobs, problem) = (job_list(run, jobs, "what is left out")?, &run.context().problem);
    jobs.sort_unstable();
    jobs.dedup();
    if jobs.len() == problem.shop.jobs.len() {
        return Err(Error::input("every job is left out").help("keep at least one").into());
    }
    walk.leave_out(problem, jobs);
    Ok(())
}

fn temperature(walk: &mut Walk) -> ScriptResult<&mut f64> {
    match &mut walk.method {
        WalkMethod::Permute(settings) => Ok(&mut settings.temperature),
        WalkMethod::Reinsert(settings) => Ok(&mut settings.temperature),
        WalkMethod::ReinsertBlocking(settings) => Ok(&mut settings.temperature),
        WalkMethod::AnnealResources(settings) => Ok(&mut settings.temperature),
        WalkMethod::AnnealEarliness(settings) => Ok(&mut settings.temperature),
        WalkMethod::Anneal(_) | WalkMethod::Tabu(_) | WalkMethod::JobTabu(_) => {
            let error =
                Error::input("a walk from `anneal` or `tabu` has no property `temperature`");
            Err(error.help("an annealing takes it through `walk.configure`").into())
        }
    }
}

fn urgency(walk: &mut Walk) -> ScriptResult<&mut f64> {
    match &mut walk.method {
        WalkMethod::Anneal(settings) => Ok(&mut settings.urgency),
        WalkMethod::Reinsert(settings) => Ok(&mut settings.urgency),
        _ => {
            Err(Error::input("only a walk from `run.anneal` or `run.reinsert` has this option")
                .into())
        }
    }
}

fn thrift(walk: &mut WalkHandle) -> ScriptResult<f64> {
    match &walk.block().method {
        WalkMethod::Tabu(settings) | WalkMethod::JobTabu(settings) => Ok(settings.thrift),
        _ => Err(Error::input("only tabu search has `thrift`").into()),
    }
}

fn annealing(walk: &mut Walk) -> ScriptResult<&mut AnnealingSettings> {
    match &mut walk.method {
        WalkMethod::Anneal(settings) => Ok(settings),
        _ => Err(Error::input("only a walk from `run.anneal` has this option").into()),
    }
}

fn tabu(run: RunHandle, start: Arc<Solution>, options: Map) -> ScriptResult<WalkHandle> {
    let options = OptionMap::new(options, TABU_OPTIONS)?;
    create(&run, start, WalkMethod::Tabu(tabu_settings(&options)?), &options)
}

pub fn tabu_settings(options: &OptionMap) -> ScriptResult<TabuSettings> {
    let usual = TabuSettings::default();
    Ok(TabuSettings {
        tenure: options.number("tenure", TENURE)?.unwrap_or(usual.tenure),
        machine_tenure: options.number("machine_tenure", TENURE)?.unwrap_or(usual.machine_tenure),
        thrift: options.number("thrift", 0.0..=1e6)?.unwrap_or(usual.thrift),
    })
}

fn permute(run: RunHandle, start: Arc<Solution>, options: Map) -> ScriptResult<WalkHandle> {
    let options = OptionMap::new(options, PERMUTE_OPTIONS)?;
    if !run.shared().variables.flow_shop {
        let error = Error::input("`permute` needs a plain flow shop of identical machines");
        return Err(error.help("ask `run.flow_shop` first; `run.anneal` takes any shop").into());
    }
    let settings = JobOrderSettings {
        mirrored: options.flag("mirrored")?,
        temperature: options.number("temperature", TEMPERATURE)?.unwrap_or(0.01),
    };
    create(&run, start, WalkMethod::Permute(settings), &options)
}

fn anneal(run: RunHandle, start: Arc<Solution>, options: Map) -> ScriptResult<WalkHandle> {
    let options = OptionMap::new(options, ANNEAL_OPTIONS)?;
    let settings = annealing_settings(&run, &options, AnnealingSettings::default())?;
    create(&run, start, WalkMethod::Anneal(settings), &options)
}

/// The `old` settings, with those that the options give.
fn annealing_settings(
    run: &RunHandle,
    options: &OptionMap,
    old: AnnealingSettings,
) -> ScriptResult<AnnealingSettings> {
    let share = |key, old| options.number(key, SHARE).map(|new| new.unwrap_or(old));
    let count = |key, old| options.number(key, 1.0..=1e9).map(|new| new.map_or(old, f64::round));
    let jobs =
        options.get("push_jobs").map(|jobs| job_list(run, jobs, "`push_jobs`")).transpose()?;
    Ok(AnnealingSettings {
        acceptance: share("acceptance", old.acceptance)?,
        gain: options.number("gain", 0.0..=0.5)?.unwrap_or(old.gain),
        temperature: options.number("temperature", 0.0..=1e30)?.unwrap_or(old.temperature),
        focus: options.choice("focus", &ObjectiveFocus::NAMED)?.unwrap_or(old.focus),
        mix: MoveMix {
            critical: share("critical", old.mix.critical)?,
            restore: share("restore", old.mix.restore)?,
            unhold: share("unhold", old.mix.unhold)?,
            choose_again: share("choose_again", old.mix.choose_again)?,
            combine: options.number("combine", 0.0..=0.9)?.unwrap_or(old.mix.combine),
            ..options.get("mix").map_or(Ok(old.mix), |map| with_weights(old.mix, map))?
        },
        slowdown: share("slowdown", old.slowdown)?,
        urgency: options.number("urgency", URGENCY)?.unwrap_or(old.urgency),
        push: PushSettings {
            every: count("push_every", old.push.every.into())? as u32,
            bias: options.number("push_bias", -8.0..=8.0)?.unwrap_or(old.push.bias),
            jobs: jobs.unwrap_or(old.push.jobs),
            decay: share("push_decay", old.push.decay)?,
            count: count("push_count", old.push.count as f64)? as usize,
        },
    })
}

fn with_weights(mut mix: MoveMix, map: &Dynamic) -> ScriptResult<MoveMix> {
    let kinds = [MoveMix::KINDS, MoveMix::FURTHER_KINDS].concat();
    let refused = |_| Error::input("`mix` must be a map, such as `#{ swap: 50, rush_job: 0 }`");
    let given = OptionMap::new(map.as_map_ref().map_err(refused)?.clone(), &kinds)?;
    for (kind, weight) in kinds.iter().zip(mix.weights.iter_mut().chain(&mut mix.further)) {
        *weight = given.number(kind, 0.0..=1e6)?.map_or(*weight, |new| new.round() as u32);
    }
    if mix.weights == [0; _] {
        let error = Error::input("every kind of move in `mix` has the weight 0");
        return Err(error.help("give at least one a weight of 1 or more").into());
    }
    Ok(mix)
}

fn job_list(run: &RunHandle, list: &Dynamic, noun: &str) -> ScriptResult<Vec<JobId>> {
    let refused =
        |_| Error::input(format!("{noun} must be an array of job numbers, such as `[0, 3]`"));
    let last = run.context().problem.shop.jobs.len() - 1;
    let job = |number| count(number, "a job's number", 0..=last).map(JobId::new);
    list.as_array_ref().map_err(refused)?.iter().map(job).collect()
}

pub fn create(
    run: &RunHandle,
    start: Arc<Solution>,
    method: WalkMethod,
    options: &OptionMap,
) -> ScriptResult<WalkHandle> {
    let patience = options.number("patience", 1.0..=1e18)?.map_or(u64::MAX, |moves| moves as u64);
    let [weights, goals] =
        ["weights", "goals"].map(|key| options.get(key).map(|map| by_metric(map, key)).transpose());
    let aim = match (weights?, goals?) {
        (None, Some(_)) => return Err(Error::input("`goals` need `weights`").into()),
        (weights, goals) => {
            weights.map(|weights| WeightedMetricGoals { weights, goals: goals.unwrap_or_default() })
        }
    };
    Ok(ComponentHandle::new(run, Walk::new(start, method, patience).aiming_at(aim)))
}

fn by_metric(map: &Dynamic, noun: &str) -> ScriptResult<Metrics> {
    let refused =
        |_| Error::input(format!("`{noun}` must be a map, such as `#{{ makespan: 40 }}`"));
    let mut values = Metrics::default();
    for (name, value) in map.as_map_ref().map_err(refused)?.iter() {
        values[metric(name)?] = number_within(value, &format!("`{noun}.{name}`"), 0.0..=1e30)?;
    }
    Ok(values)
}

fn advance(run: RunHandle, walks: Array, moves: Dynamic) -> ScriptResult<()> {
    let moves = count(&moves, "the number of moves", 1..=1_000_000_000_000)?;
    let handles: Option<Vec<WalkHandle>> = walks.into_iter().map(Dynamic::try_cast).collect();
    let handles = handles.ok_or_else(|| {
        Error::input("`advance` takes only walks")
            .help("make them with `run.tabu`, `run.anneal` or `run.permute`")
    })?;
    let lent: Option<Vec<_>> = handles.iter().map(ComponentHandle::try_block).collect();
    let mut lent = lent.ok_or_else(|| Error::input("the same walk is listed twice"))?;
    let mut walks: Vec<&mut Walk> = lent.iter_mut().map(|walk| &mut **walk).collect();
    walk::advance(&mut run.context(), &mut walks, moves as u64);

    let context = run.context();
    let measures = walks.iter().map(|walk| walk.current(&context.problem));
    if let Some(current) = measures.min_by_key(|measures| context.objective.score(measures)) {
        run.show_current(current);
    }
    Ok(())
}
