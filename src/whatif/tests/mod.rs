//! Scripts on shops that can be worked by hand, and properties of random ones.

mod edits;
mod fairness;
mod progress;
mod pushing;
mod questions;
mod scripts;
mod whole_shop;

use std::sync::Arc;
use std::time::Instant;

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::edited_shop::EditedShop;
use super::order::{OperationSortKey, PreferredPlacement, PreferredSequence};
use super::{ProgressListener, ScenarioSolver, WhatIfInput, WhatIfResults, WhatIfScript};
use crate::error::{Result, SourceText};
use crate::formats::{parse_shop, read_source};
use crate::pipeline::{Limits, RunRequest};
use crate::report::{ScenarioOutcome, ScoredPlan};
use crate::script::{SourceFile, SourceLoader};
use crate::search::Rng;
use crate::shop::testing::{real_shop, schedule_of};
use crate::shop::{OperationId, Placement, Schedule, Shop, verify};

/// A on M1 `[0, 4)` and on the oven `[4, 10)`. B on M1 `[6, 9)`, after a setup from 4.
const SHOP: &str = r#"
[[machines]]
name = "M1"
setups = [{ from = "a", to = "b", time = 2 }]
[[machines]]
name = "M2"
[[machines]]
name = "Oven"

[[jobs]]
name = "A"
due = 10
family = "a"
operations = [{ name = "turn", on = { M1 = 4 } }, { on = { Oven = 6 }, pausable = false }]
[[jobs]]
name = "B"
due = 9
weight = 2
family = "b"
operations = [{ on = { M1 = 3, M2 = 8 } }]
"#;

struct Silent;

impl ProgressListener for Silent {
    fn print(&self, _: &str) {}
    fn begin(&self, _: &str, _: usize) {}
    fn advance(&self) {}
}

fn shop(text: &str) -> Shop {
    parse_shop(&SourceText::new("shop.toml", text), None).unwrap()
}

fn questions(script: &str) -> Result<WhatIfScript> {
    let document = SourceFile { path: "ask.rhai".into(), built_in: false, text: script.into() };
    let mut library = SourceLoader::extending(vec![document], &read_source);
    WhatIfScript::check(
        &library.find(&crate::script::BuiltInFiles::SCENARIOS, "ask.rhai", None)?,
        library,
    )
}

fn request(evaluations: u64) -> RunRequest {
    let limits = Limits { evaluations: Some(evaluations), ..Limits::default() };
    RunRequest { limits, seed: Some(1), threads: Some(1), ..RunRequest::default() }
}

fn answer(shop: Shop, plan: Schedule, script: &str, request: &RunRequest) -> Result<WhatIfResults> {
    let solver =
        ScenarioSolver::new(request, &shop, Instant::now(), Arc::default(), Arc::new(Silent))?;
    let subject = WhatIfInput::of(shop);
    questions(script)?.run(subject, Some(plan), solver)?.into_results()
}

/// A plan from a short search, if that finds a valid one.
fn solved(shop: &Shop) -> Option<Schedule> {
    let solver =
        ScenarioSolver::new(&request(12), shop, Instant::now(), Arc::default(), Arc::new(Silent));
    solver.unwrap().plan(&shop.clone().into()).ok().map(|(plan, _)| plan)
}

fn plan() -> Schedule {
    schedule_of(&[(0, 0, 0, 4), (1, 2, 4, 10), (2, 0, 6, 9)])
}

/// Asks about [`SHOP`].
fn ask(script: &str) -> Result<WhatIfResults> {
    answer(shop(SHOP), plan(), script, &request(150))
}

/// The outcome of the one scenario `s` with these edits, or why it is impossible.
fn outcome(now: u32, edits: &str) -> Result<ScenarioOutcome, String> {
    let script = format!("now({now}); let s = scenario(\"s\"); {edits}");
    ask(&script).unwrap().comparison.scenarios.remove(0).outcome
}

/// As in `A1 M1 0-4, B1 M2 2-10`, job by job.
fn listed(ScoredPlan { shop, schedule, .. }: &ScoredPlan) -> String {
    let entry = |Placement { operation, machine, start, end }| {
        let [start, end] = [start, end].map(|time| shop.clock.in_units(time));
        let (job, number) = (&shop[shop[operation].job].name, shop.number(operation));
        format!("{job}{number} {} {start}-{end}", shop[machine].name)
    };
    Vec::from_iter(by_operation(schedule).into_iter().map(entry)).join(", ")
}

fn by_operation(schedule: &Schedule) -> Vec<Placement> {
    let mut placements = schedule.placements.clone();
    placements.sort_by_key(|placement| placement.operation);
    placements
}

/// A poor schedule with some slack, as an unlucky search or a planner's hand would leave it.
fn random_schedule(shop: &Shop, rng: &mut Rng) -> Option<Schedule> {
    let preference = |id: OperationId| PreferredPlacement {
        key: OperationSortKey::at(&shop.clock, rng.random_range(0..60), true, id.index()),
        machine: shop[id].on.iter().map(|on| on.machine).choose(rng).filter(|_| rng.random()),
        not_before: rng.random_range(-200..40),
        is_unplanned: false,
    };
    PreferredSequence::new(shop, preference)
        .fit(shop, |_| false)
        .ok()
        .inspect(|it| assert_eq!(verify(shop, it), []))
}

/// A real shop with some pinned starts, a plan of it, and the control at a time within the plan.
fn random_situation(rng: &mut Rng) -> (Shop, Schedule, EditedShop) {
    let mut shop = real_shop(rng);
    let plan = random_schedule(&shop, rng).expect("without pinned starts any order fits");
    for placed in plan.placements.iter().filter(|_| rng.random_bool(0.05)) {
        shop.operations[placed.operation.index()].pin.start = Some(placed.start);
    }
    let last_start = plan.placements.iter().map(|placed| placed.start).max().unwrap_or(0);
    let now = rng.random_range(shop.now..=shop.now.max(last_start / 2));
    let control = EditedShop::new(&shop, &plan, now as f64).unwrap();
    (shop, plan, control)
}

/// From some time around now, for a while.
fn random_period(draft: &EditedShop, rng: &mut Rng) -> [f64; 2] {
    let from = draft.shop().now + rng.random_range(-3..30);
    [from, from + rng.random_range(1..20)].map(|time| draft.shop().clock.in_units(time))
}
