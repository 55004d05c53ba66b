//! Walks: tabu search and annealing, which a script advances by counted moves.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::Api;
use crate::error::Error;
use crate::script::Host;
use crate::script::arguments::{Fallible, Options, count, metric, number_within};
use crate::script::handle::{Block, Handle};
use crate::search::flow::Permuting;
use crate::search::walk::{self, Focus, Heat, Method, TabuSettings, Walk};
use crate::search::{Aim, Context, Solution};
use crate::shop::Metrics;

const TABU_OPTIONS: &[&str] =
    &["tenure", "machine_tenure", "thrift", "patience", "weights", "goals"];
const ANNEAL_OPTIONS: &[&str] = &["acceptance", "urgency", "focus", "patience", "weights", "goals"];
const PERMUTE_OPTIONS: &[&str] = &["mirrored", "temperature", "patience"];
const ACCEPTANCE: RangeInclusive<f64> = 0.0..=1.0;
const URGENCY: RangeInclusive<f64> = 1.0..=1e6;
const TEMPERATURE: RangeInclusive<f64> = 0.0..=1e6;
const TENURE: RangeInclusive<f64> = 0.0..=1e6;

impl Block for Walk {
    const NAME: &str = "Walk";

    fn solutions(&self, _: &Context, _: usize) -> Vec<Arc<Solution>> {
        vec![Arc::clone(self.best())]
    }

    fn welcome(&mut self, context: &mut Context, migrants: &[Arc<Solution>]) {
        migrants.iter().for_each(|migrant| self.welcome(&context.objective, migrant));
    }

    fn figures(&self, context: &Context) -> Vec<(&'static str, f64)> {
        let value = |measures| context.objective.score(&measures).value();
        vec![
            ("best", value(self.best().measures)),
            ("current", value(self.current(&context.problem))),
            ("moves", self.moves() as f64),
            ("stall", self.stall() as f64),
        ]
    }
}

type Held = Handle<Walk>;

pub fn register(api: &mut Api) {
    api.block::<Walk>();
    api.topic(
        "Walks",
        "A walk is one local search, which a step advances by counted moves. A move is one \
         evaluation. With the option `patience`, it is done after that many moves without a gain. \
         Tabu search and annealing follow the phase's objective, or else their own `weights`, such \
         as `#{ makespan: 4, total_workload: 1 }`. A metric all but stops counting at its value in \
         `goals`.",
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
    .overload("run.tabu(start: Solution) -> Walk", |run: Host, start: Arc<Solution>| {
        tabu(run, start, Map::new())
    })
    .function(
        "run.anneal(start: Solution, options: map) -> Walk",
        "Annealing that steers its temperature to accept the share `acceptance` (0.01) of worse \
         moves. Now and then a late job counts `urgency` (1) times for a while. Its `focus` is on \
         `\"all\"` expressions of the objective, on the `\"first\"` alone, or on the `\"ties\"`, and \
         then the first may not rise. Without `patience` it is never done. It takes `weights` and `goals`.",
        anneal,
    )
    .options(ANNEAL_OPTIONS)
    .overload("run.anneal(start: Solution) -> Walk", |run: Host, start: Arc<Solution>| {
        anneal(run, start, Map::new())
    })
    .function(
        "run.permute(start: Solution, options: map) -> Walk",
        "Anneals the order in which jobs enter a `flow_shop`, for the makespan; if `mirrored`, that \
         in which they leave. A move times 16 orders and takes one at most. `temperature` (0.01) is \
         a share of the mean duration. Without `patience` it is never done.",
        permute,
    )
    .options(PERMUTE_OPTIONS)
    .function(
        "run.can_estimate(weights: map) -> bool",
        "Whether tabu search with these `weights` can estimate its moves in this shop.",
        |run: Host, weights: Dynamic| -> Fallible<bool> {
            let aim = Aim { weights: by_metric(&weights, "weights")?, ..Aim::default() };
            Ok(Walk::can_estimate(&run.context().problem, Some(aim)))
        },
    )
    .function(
        "run.advance(walks: array, moves)",
        "Gives each walk that is not done that many moves, on every core.",
        advance,
    )
    .overload("run.advance(walk: Walk, moves)", |run: Host, walk: Held, moves: Dynamic| {
        advance(run, vec![Dynamic::from(walk)], moves)
    })
    .property("walk.best -> Solution", "Its best solution.", |walk: &mut Held| {
        Arc::clone(walk.block().best())
    })
    .property("walk.moves -> number", "The moves that it has made.", |walk: &mut Held| {
        walk.block().moves() as i64
    })
    .property("walk.stall -> number", "The moves since its last gain.", |walk: &mut Held| {
        walk.block().stall() as i64
    })
    .property("walk.done -> bool", "Whether `stall` has reached `patience`.", |walk: &mut Held| {
        walk.block().is_done()
    })
    .property("walk.thrift -> number", "That option of a tabu search.", thrift)
    .property("walk.acceptance -> number", "That option of an annealing.", |walk: &mut Held| {
        heat(&mut walk.block()).map(|heat| heat.acceptance)
    })
    .assignable(|walk: &mut Held, share: Dynamic| -> Fallible<()> {
        heat(&mut walk.block())?.acceptance = number_within(&share, "`acceptance`", ACCEPTANCE)?;
        Ok(())
    })
    .property("walk.urgency -> number", "That option of an annealing.", |walk: &mut Held| {
        heat(&mut walk.block()).map(|heat| heat.urgency)
    })
    .assignable(|walk: &mut Held, factor: Dynamic| -> Fallible<()> {
        heat(&mut walk.block())?.urgency = number_within(&factor, "`urgency`", URGENCY)?;
        Ok(())
    })
    .property("walk.temperature -> number", "That option of `permute`.", |walk: &mut Held| {
        permuting(&mut walk.block()).map(|permuting| permuting.temperature)
    })
    .assignable(|walk: &mut Held, share: Dynamic| -> Fallible<()> {
        permuting(&mut walk.block())?.temperature =
            number_within(&share, "`temperature`", TEMPERATURE)?;
        Ok(())
    });
}

fn permuting(walk: &mut Walk) -> Fallible<&mut Permuting> {
    match &mut walk.method {
        Method::Permute(permuting) => Ok(permuting),
        _ => Err(Error::input("only a walk from `permute` has `temperature`").into()),
    }
}

fn thrift(walk: &mut Held) -> Fallible<f64> {
    match &walk.block().method {
        Method::Tabu(settings) => Ok(settings.thrift),
        _ => Err(Error::input("only tabu search has `thrift`").into()),
    }
}

fn heat(walk: &mut Walk) -> Fallible<&mut Heat> {
    match &mut walk.method {
        Method::Anneal(heat) => Ok(heat),
        _ => Err(Error::input("only annealing has `acceptance` and `urgency`").into()),
    }
}

fn tabu(run: Host, start: Arc<Solution>, options: Map) -> Fallible<Held> {
    let options = Options::new(options, TABU_OPTIONS)?;
    create(&run, start, Method::Tabu(tabu_settings(&options)?), &options)
}

pub fn tabu_settings(options: &Options) -> Fallible<TabuSettings> {
    let usual = TabuSettings::default();
    Ok(TabuSettings {
        tenure: options.number("tenure", TENURE)?.unwrap_or(usual.tenure),
        machine_tenure: options.number("machine_tenure", TENURE)?.unwrap_or(usual.machine_tenure),
        thrift: options.number("thrift", 0.0..=1e6)?.unwrap_or(usual.thrift),
    })
}

fn permute(run: Host, start: Arc<Solution>, options: Map) -> Fallible<Held> {
    let options = Options::new(options, PERMUTE_OPTIONS)?;
    if !run.board().variables.flow_shop {
        let error = Error::input("`permute` needs a plain flow shop of identical machines");
        return Err(error.help("ask `run.flow_shop` first; `run.anneal` takes any shop").into());
    }
    let permuting = Permuting {
        mirrored: options.flag("mirrored")?,
        temperature: options.number("temperature", TEMPERATURE)?.unwrap_or(0.01),
    };
    create(&run, start, Method::Permute(permuting), &options)
}

fn anneal(run: Host, start: Arc<Solution>, options: Map) -> Fallible<Held> {
    let options = Options::new(options, ANNEAL_OPTIONS)?;
    let usual = Heat::default();
    let heat = Heat {
        acceptance: options.number("acceptance", ACCEPTANCE)?.unwrap_or(usual.acceptance),
        urgency: options.number("urgency", URGENCY)?.unwrap_or(usual.urgency),
        focus: options.choice("focus", &Focus::NAMED)?.unwrap_or(usual.focus),
    };
    create(&run, start, Method::Anneal(heat), &options)
}

fn create(run: &Host, start: Arc<Solution>, method: Method, options: &Options) -> Fallible<Held> {
    let patience = options.number("patience", 1.0..=1e18)?.map_or(u64::MAX, |moves| moves as u64);
    let [weights, goals] =
        ["weights", "goals"].map(|key| options.get(key).map(|map| by_metric(map, key)).transpose());
    let aim = match (weights?, goals?) {
        (None, Some(_)) => return Err(Error::input("`goals` need `weights`").into()),
        (weights, goals) => {
            weights.map(|weights| Aim { weights, goals: goals.unwrap_or_default() })
        }
    };
    Ok(Handle::new(run, Walk::new(start, method, patience).aiming_at(aim)))
}

fn by_metric(map: &Dynamic, noun: &str) -> Fallible<Metrics> {
    let refused =
        |_| Error::input(format!("`{noun}` must be a map, such as `#{{ makespan: 40 }}`"));
    let mut values = Metrics::default();
    for (name, value) in map.as_map_ref().map_err(refused)?.iter() {
        values[metric(name)?] = number_within(value, &format!("`{noun}.{name}`"), 0.0..=1e30)?;
    }
    Ok(values)
}

fn advance(run: Host, walks: Array, moves: Dynamic) -> Fallible<()> {
    let moves = count(&moves, "the number of moves", 1..=1_000_000_000_000)?;
    let handles: Option<Vec<Held>> = walks.into_iter().map(Dynamic::try_cast).collect();
    let handles = handles.ok_or_else(|| {
        Error::input("`advance` takes only walks")
            .help("make them with `run.tabu`, `run.anneal` or `run.permute`")
    })?;
    let lent: Option<Vec<_>> = handles.iter().map(Handle::try_block).collect();
    let mut lent = lent.ok_or_else(|| Error::input("the same walk is listed twice"))?;
    let mut walks: Vec<&mut Walk> = lent.iter_mut().map(|walk| &mut **walk).collect();
    walk::advance(&mut run.context(), &mut walks, moves as u64);

    let context = run.context();
    let standing = walks.iter().map(|walk| walk.current(&context.problem));
    if let Some(current) = standing.min_by_key(|measures| context.objective.score(measures)) {
        run.show_current(current);
    }
    Ok(())
}
