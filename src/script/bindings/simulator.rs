//! Rules and schedules under random durations, breakdowns and arrivals.

use std::cell::RefCell;
use std::sync::Arc;

use rand::RngExt;
use rhai::{Dynamic, Map, NativeCallContext};

use super::dispatch::{self, ScriptRules};
use super::generation::column;
use super::schedule::ScheduleView;
use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::{OptionMap, ScriptResult, count, metric};
use crate::search::dispatch::{Disturbances, Simulator, SimulatorSettings};
use crate::search::{Checkpointable, Matrix, Problem, ScheduleMeasures, SearchContext, Solution};
use crate::shop::Metric;

/// All but the last are those of a simulator, and the last is that of retiming.
const OPTIONS: &[&str] =
    &["vary", "overrun", "breakdowns", "repair", "arrivals", "seed", "keep_starts"];
/// Stands for every figure of a draw that was not simulated. It is finite, so that a mean is too.
const WORST: f64 = 1e100;
/// The sets of draws that the metrics of one thread keep.
const MAX_KEPT: usize = 8;

/// Shared, since a rule that is a function may use the simulator that is calling it.
pub type SimulatorHandle = ComponentHandle<Arc<Simulator>>;

/// What a rule or a schedule has achieved, by draw.
#[derive(Clone)]
pub struct DrawOutcomes {
    draws: Arc<[Option<ScheduleMeasures>]>,
    /// A metric's script knows no objective.
    has_objective: bool,
}

pub fn register(api: &mut ApiBuilder) {
    api.block::<Arc<Simulator>>();
    api.named::<DrawOutcomes>("Outcomes");
    let (of_simulator, of_retiming) = OPTIONS.split_at(OPTIONS.len() - 1);
    api.topic(
        "Simulators",
        "A [simulator](dispatching.md#a-changing-shop) holds draws of what may really happen, which \
         are the same for every rule and schedule. Each draw that is simulated is one evaluation.",
    )
    .function(
        "run.simulator(draws, options: map) -> Simulator",
        "A duration is up to `vary` (0) percent shorter or `overrun` (`vary`) percent longer. \
         `breakdowns` (0, for none) is the mean time between two for each machine, and `repair` the \
         likeliest length of one. With `arrivals` (false), the jobs to come are released at other \
         times. The same `seed` gives the same draws in any run; without one they are fresh.",
        move |run: RunHandle, draws: Dynamic, options: Map| -> ScriptResult<SimulatorHandle> {
            let (context, options) = (&mut *run.context(), OptionMap::new(options, of_simulator)?);
            let seed = context.streams.fresh().random();
            let settings = settings(&context.problem, &draws, &options, seed)?;
            Ok(ComponentHandle::new(&run, Arc::new(Simulator::new(&context.problem, settings))))
        },
    )
    .options(of_simulator);

    let [plain, with_options, retiming, holding] = [(); 4].map(|()| api.host.clone());
    api.function(
        "simulator.dispatch(rule: any) -> Outcomes",
        "Runs a [rule](#dispatch-rules) in each draw, with the option `routing` as for \
         `run.dispatch`. Names and expressions run on every core, and functions on one.",
        move |call: NativeCallContext, simulator: SimulatorHandle, rule: Dynamic| {
            simulate(&call, &plain, &simulator, &rule, Map::new())
        },
    )
    .overload(
        "simulator.dispatch(rule: any, options: map) -> Outcomes",
        move |call: NativeCallContext, simulator: SimulatorHandle, rule: Dynamic, options: Map| {
            simulate(&call, &with_options, &simulator, &rule, options)
        },
    )
    .options(dispatch::OPTIONS)
    .function(
        "simulator.retime(solution: Solution) -> Outcomes",
        "Times the solution's machines, order, resources and batches in each draw. Work starts as \
         early as it can, or with `keep_starts` (false) no earlier than in the solution.",
        move |simulator: SimulatorHandle, solution: Arc<Solution>| {
            retime(&retiming, &simulator, &solution, false)
        },
    )
    .overload(
        "simulator.retime(solution: Solution, options: map) -> Outcomes",
        move |simulator: SimulatorHandle, solution: Arc<Solution>, options: Map| {
            let keeps_starts = OptionMap::new(options, of_retiming)?.flag("keep_starts")?;
            retime(&holding, &simulator, &solution, keeps_starts)
        },
    )
    .options(of_retiming);
    register_for_metrics(api);
    register_outcomes(api);
}

fn settings(
    problem: &Problem,
    draws: &Dynamic,
    options: &OptionMap,
    usual_seed: u64,
) -> ScriptResult<SimulatorSettings> {
    let vary = options.number("vary", 0.0..=99.0)?.unwrap_or(0.0);
    let overrun = options.number("overrun", 0.0..=1_000.0)?.unwrap_or(vary);
    let between_breakdowns = options.number("breakdowns", 0.0..=1e12)?.filter(|&mean| mean > 0.0);
    let repair = options.number("repair", 0.0..=1e12)?.unwrap_or(0.0);
    if between_breakdowns.is_some() && repair == 0.0 {
        return Err(Error::input("`breakdowns` need a `repair` above 0")
            .help("give the likeliest length of a breakdown, in the shop's unit")
            .into());
    }
    let draws = count(draws, "the number of draws", 1..=Simulator::max_draws(problem))?;
    let factors = [1.0 - vary / 100.0, 1.0 + overrun / 100.0];
    Ok(SimulatorSettings {
        disturbances: Disturbances { draws, factors, between_breakdowns, repair },
        arrivals: options.flag("arrivals")?,
        seed: options.count("seed", 0..=u32::MAX as usize)?.map_or(usual_seed, |it| it as u64),
    })
}

fn simulate(
    call: &NativeCallContext,
    run: &RunHandle,
    simulator: &SimulatorHandle,
    rule: &Dynamic,
    options: Map,
) -> ScriptResult<DrawOutcomes> {
    let (rules, simulator) =
        (ScriptRules::read(run, rule, options)?, Arc::clone(&simulator.block()));
    let (native, simulator) = (&rules.native, &*simulator);
    let draws = if rules.has_functions() {
        let stop = run.context().budget.interrupt.clone();
        let one = |draw| -> ScriptResult<_> {
            if stop.is_due() || run.context().budget.allot(1) == 0 {
                return Ok(None);
            }
            let found = rules.apply(Some(call), |policy| simulator.dispatch(draw, policy, &stop));
            Ok(Some(found??).filter(|_| !stop.is_due()))
        };
        (0..simulator.draw_count()).map(one).collect::<ScriptResult<_>>()?
    } else {
        let budget = &mut run.context().budget;
        simulator.each_draw(budget, |draw, stop| simulator.dispatch(draw, native.policy(), stop))?
    };
    Ok(DrawOutcomes { draws: draws.into(), has_objective: true })
}

fn retime(
    run: &RunHandle,
    simulator: &SimulatorHandle,
    solution: &Solution,
    keeps_starts: bool,
) -> ScriptResult<DrawOutcomes> {
    let (context, simulator) = (&mut *run.context(), &**simulator.block());
    let decisions = simulator.decisions_of(solution, keeps_starts);
    let draws =
        simulator.each_draw(&mut context.budget, |draw, _| simulator.retime(draw, &decisions));
    Ok(DrawOutcomes { draws: draws?.into(), has_objective: true })
}

fn register_for_metrics(api: &mut ApiBuilder) {
    let (run, kept) = (api.host.clone(), RefCell::new(Vec::<Simulator>::new()));
    api.function(
        "schedule.retime(draws, options: map) -> Outcomes",
        "The same in the script of a metric, where it counts no evaluations. It takes `vary`, \
         `overrun`, `breakdowns`, `repair`, `arrivals`, `keep_starts` and `seed`, which is 0 by \
         default, so that every schedule meets the same draws. Resources are chosen again.",
        move |of: ScheduleView, draws: Dynamic, options: Map| -> ScriptResult<DrawOutcomes> {
            let (context, options) = (run.context(), OptionMap::new(options, OPTIONS)?);
            let wanted = settings(&context.problem, &draws, &options, 0)?;
            let kept = &mut *kept.borrow_mut();
            let place = kept.iter().position(|it| it.settings() == wanted).unwrap_or_else(|| {
                kept.truncate(MAX_KEPT - 1);
                kept.push(Simulator::new(&context.problem, wanted));
                kept.len() - 1
            });
            let simulator = &kept[place];
            let decisions = simulator.decisions(&of.schedule(), options.flag("keep_starts")?);
            let one = |draw| match context.budget.interrupt.is_due() {
                true => {
                    Err(Error::input("these draws take too long for a metric").help("take fewer"))
                }
                false => simulator.retime(draw, &decisions).map(Some),
            };
            let draws = (0..simulator.draw_count()).map(one).collect::<Result<_, _>>()?;
            Ok(DrawOutcomes { draws, has_objective: false })
        },
    )
    .options(OPTIONS);
}

fn register_outcomes(api: &mut ApiBuilder) {
    let run = api.host.clone();
    api.property(
        "outcomes.objective -> Matrix",
        "A column of the first expression of the phase's objective, with a row for each draw.",
        move |of: &mut DrawOutcomes| -> ScriptResult<Matrix> {
            let objective = &run.context().objective;
            let value = |measures: &ScheduleMeasures| objective.score(measures).value();
            let uses_own_metrics = of.draws.iter().flatten().any(|measures| {
                let with =
                    |own| ScheduleMeasures { custom: measures.custom.map(|_| own), ..*measures };
                value(&with(1.0)) != value(&with(1e12))
            });
            let cause = match of.has_objective {
                true if !uses_own_metrics => return Ok(of.column(value)),
                true => "the objective uses a metric of your own, which draws do not measure",
                false => "the script of a metric has no objective",
            };
            Err(Error::input(cause).help("read a built-in metric, such as `makespan`").into())
        },
    );
    for metric in Metric::ALL {
        let usage = format!("outcomes.{} -> Matrix", metric.name());
        api.property(&usage, "This metric in each draw.", move |of: &mut DrawOutcomes| {
            of.column(|measures| measures.metrics[metric])
        });
    }
    api.function(
        "outcomes.metric(name: string) -> Matrix",
        "The built-in metric of that name.",
        |of: DrawOutcomes, name: &str| metric(name).map(|it| of.column(|draw| draw.metrics[it])),
    )
    .property(
        "outcomes.valid -> Matrix",
        "1 for each draw in which all deadlines and limits on waiting are kept, else 0.",
        |of: &mut DrawOutcomes| {
            column(of.draws.iter().map(|it| it.is_some_and(|it| it.infeasibility == 0).into()))
        },
    )
    .property(
        "outcomes.complete -> bool",
        "False if the phase's budget ended before the last draw. The draws that it did not reach \
         count as the worst, with 1e100 for every figure.",
        |of: &mut DrawOutcomes| of.draws.iter().all(Option::is_some),
    );
}

impl DrawOutcomes {
    fn column(&self, read: impl Fn(&ScheduleMeasures) -> f64) -> Matrix {
        column(self.draws.iter().map(|draw| draw.as_ref().map_or(WORST, &read)))
    }
}

impl Checkpointable for Arc<Simulator> {
    type Saved = SimulatorSettings;

    fn save(&self) -> SimulatorSettings {
        self.settings()
    }

    fn restore(saved: SimulatorSettings, context: &SearchContext) -> Self {
        Arc::new(Simulator::new(&context.problem, saved))
    }
}

impl SearchComponent for Arc<Simulator> {
    const NAME: &str = "Simulator";

    fn figures(&self, _: &SearchContext) -> Vec<(&'static str, f64)> {
        vec![("draws", self.draw_count() as f64)]
    }
}
