//! The planner's questions. The commands pass their flags as the same options.

use std::rc::Rc;

use rhai::{Dynamic, Map};
use serde_json::Value;

use super::machines::FACTORS;
use super::{outcomes, values};
use crate::error::{Error, Result};
use crate::script::ApiBuilder;
use crate::script::arguments::{OptionMap, ScriptResult};
use crate::search::dispatch::Disturbances;
use crate::shop::Clock;
use crate::shop::Schedule;
use crate::whatif::budget::WhatIfSolveStep;
use crate::whatif::input::WhatIfInput;
use crate::whatif::questions::{AllowedRemedies, Answer, NewOrder, Question, RemedyKind};
use crate::whatif::scenarios::{ScenarioHandle, SharedScenarios};
use crate::whatif::solver::ScenarioSolver;

const PROMISE: &[&str] = &["part", "quantity", "release", "wanted", "name"];
const REMEDY: &[&str] = &["overtime", "shift", "subcontract", "step"];
const RISK: &[&str] = &["vary", "overrun", "breakdowns", "repair", "draws"];

#[derive(Clone, Copy)]
pub enum QuestionKind {
    Promise,
    Remedy,
    Risk,
}

pub fn register(api: &mut ApiBuilder, scenarios: &SharedScenarios) {
    let asking = |kind: QuestionKind| {
        let scenarios = Rc::clone(scenarios);
        move |scenario: ScenarioHandle, options: Map| {
            ask_in_script(&scenarios, &scenario, kind, options)
        }
    };
    let by_default = |kind| {
        let ask = asking(kind);
        move |scenario: ScenarioHandle| ask(scenario, Map::new())
    };
    api.topic(
        "Questions",
        "[Questions](questions.md) explains the options, which are the commands' flags, and the map \
         that is returned, which is their JSON. Each answer is also added to the report.",
    )
    .function(
        "scenario.promise(options: map) -> map",
        "When can `quantity` of a `part` ship?",
        asking(QuestionKind::Promise),
    )
    .options(PROMISE)
    .function(
        "scenario.remedy() -> map",
        "What is the cheapest way to be on time, with the allowed `overtime`, `shift` and \
         `subcontract`?",
        by_default(QuestionKind::Remedy),
    )
    .overload("scenario.remedy(options: map) -> map", asking(QuestionKind::Remedy))
    .options(REMEDY)
    .function(
        "scenario.risk() -> map",
        "Will the plan hold when durations `vary` and there are `breakdowns`?",
        by_default(QuestionKind::Risk),
    )
    .overload("scenario.risk(options: map) -> map", asking(QuestionKind::Risk))
    .options(RISK);
}

fn ask_in_script(
    scenarios: &SharedScenarios,
    scenario: &ScenarioHandle,
    kind: QuestionKind,
    options: Map,
) -> ScriptResult<Dynamic> {
    let (name, edited) = (scenario.name(), scenario.0.borrow().edited.clone());
    let question = kind.read(&edited.shop().clock, options)?;
    question.check(&edited)?;
    let solver = outcomes::solver(scenarios)?;
    let answer = question.answer(&edited, &solver, WhatIfSolveStep::Baseline)?;
    let facts = values::from_json(answer.facts());
    scenarios.borrow_mut().add_answer(name, answer)?;
    Ok(facts)
}

/// Answers a question without a script. `options` is a JSON object, and each of `down` is like
/// `Lathe 1: 2d`. A plan is made first if there is none.
pub fn ask(
    kind: QuestionKind,
    options: Value,
    down: &[String],
    input: WhatIfInput,
    plan: Option<Schedule>,
    solver: &ScenarioSolver,
) -> Result<Answer> {
    let question = kind.read(&input.shop.clock, values::from_json(options).cast());
    let question = question.map_err(|error| values::native_error(*error))?;
    let shop_with = |plan: Schedule| {
        let mut edited = input.edited(&plan, input.now())?;
        for terms in down {
            let (name, length) = terms.rsplit_once(": ").ok_or_else(|| {
                Error::input(format!("`{terms}` does not say for how long it is down"))
                    .help("write it like \"Lathe 1: 2d\", or with the date until which it is down")
            })?;
            let (clock, now) = (edited.shop().clock, edited.shop().now);
            let period = values::period(&clock, clock.in_units(now), &length.trim().into());
            let period = period.map_err(|error| values::native_error(*error))?;
            let each = |_| name.split(',').map(|it| edited.machines_named(it.trim())).collect();
            let machines: Result<Vec<_>> =
                edited.machines_named(name.trim()).map(|it| vec![it]).or_else(each);
            edited.down(&machines?.concat(), period)?;
        }
        question.check(&edited).map(|()| edited)
    };
    let plan = match plan {
        Some(plan) => plan,
        None => shop_with(Schedule::default()).and_then(|_| solver.plan(&input.shop))?.0,
    };
    question.answer(&shop_with(plan)?, solver, WhatIfSolveStep::AfterScript)
}

impl QuestionKind {
    fn read(self, clock: &Clock, options: Map) -> ScriptResult<Question> {
        Ok(match self {
            Self::Promise => {
                Question::Promise(new_order(clock, OptionMap::new(options, PROMISE)?)?)
            }
            Self::Remedy => Question::Remedy(allowed(clock, OptionMap::new(options, REMEDY)?)?),
            Self::Risk => Question::Risk(disturbances(clock, OptionMap::new(options, RISK)?)?),
        })
    }
}

fn new_order(clock: &Clock, options: OptionMap) -> ScriptResult<NewOrder> {
    let part = options.get("part").ok_or_else(|| {
        Error::input("`promise` needs a `part`, or the name of an order to copy")
            .help("write `#{ part: \"103-3028\", quantity: 25 }`")
    })?;
    Ok(NewOrder {
        part: values::name(part)?,
        quantity: options.number("quantity", 0.001..=1e9)?,
        name: options.get("name").map(values::name).transpose()?,
        release: options.get("release").map(|at| values::time(clock, at)).transpose()?,
        wanted: options.get("wanted").map(|at| values::deadline(clock, at)).transpose()?,
    })
}

fn allowed(clock: &Clock, options: OptionMap) -> ScriptResult<AllowedRemedies> {
    let terms = RemedyKind::ALL.into_iter().flat_map(|kind| {
        let all = options.get(kind.key()).map(values::one_or_more).unwrap_or_default();
        all.into_iter().map(move |terms| (kind, terms.to_string()))
    });
    Ok(AllowedRemedies { terms: terms.collect(), step: length(clock, &options, "step", "1h")? })
}

fn disturbances(clock: &Clock, options: OptionMap) -> ScriptResult<Disturbances> {
    let vary = options.number("vary", 0.0..=99.0)?.unwrap_or(10.0);
    let overrun = options.number("overrun", 0.0..=*FACTORS.end())?.unwrap_or(vary);
    let breakdowns = options.get("breakdowns").map(|_| length(clock, &options, "breakdowns", ""));
    Ok(Disturbances {
        draws: options.count("draws", 1..=100_000)?.unwrap_or(500),
        factors: [1.0 - vary / 100.0, 1.0 + overrun / 100.0],
        between_breakdowns: breakdowns.transpose()?,
        repair: length(clock, &options, "repair", "2h")?,
    })
}

/// A duration of at least a minute.
fn length(clock: &Clock, options: &OptionMap, key: &str, default: &str) -> ScriptResult<f64> {
    let length = values::duration(clock, options.get(key).unwrap_or(&default.into()))?;
    if length * (clock.unit.seconds() as f64) < 59.5 {
        return Err(Error::input(format!("`{key}` must be a minute or more")).into());
    }
    Ok(length)
}
