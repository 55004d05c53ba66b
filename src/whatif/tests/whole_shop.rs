//! Shops with people, tools, ovens and limits on waiting: each edit by hand, and random mixtures.

use rand::RngExt;
use rand::seq::IteratorRandom;
use serde_json::Value;

use super::{answer, by_operation, listed, request, shop};
use crate::report::ScenarioOutcome;
use crate::search::Rng;
use crate::shop::testing::{schedule_of, seeded, whole_shop};
use crate::shop::{Allocation, Metric, OperationId, ResourceId, Schedule, Shop, verify};
use crate::whatif::WhatIfResults;

const SHOP: &str = r#"
format = 2
unit = "hour"
transport = [{ from = "M1", to = "Oven", time = 1 }]
resources = [
  { name = "Operators", rate = 30, members = [{ name = "Ann" }, { name = "Bob" }] },
  { name = "Fixture", held = true },
  { name = "Welder" },
  { name = "Helper" },
]
machines = [
  { name = "M1", needs = ["Operators"], rate = 10 },
  { name = "M2", needs = ["Operators"] },
  { name = "Oven", batch = 2, rate = 5 },
  { name = "Booth" },
]
[[jobs]]
name = "A"
due = 8
operations = [{ on = { M1 = 4 }, needs = ["Fixture"] }, { on = { Oven = 3 }, pausable = false }]
[[jobs]]
name = "B"
due = 8
operations = [{ on = { M2 = 4 }, max_wait = 3 }, { on = { Oven = 3 } }]
[[jobs]]
name = "C"
due = 6
operations = [{ on = { Booth = { Welder = 2, Helper = 5 } } }, { on = { M2 = 2 }, needs = ["Fixture"] }]
"#;
const PLAN: &str = "A1 M1 0-4, A2 Oven 5-8, B1 M2 0-4, B2 Oven 5-8, C1 Booth 0-2, C2 M2 4-6";

fn ask(now: u32, edits: &str) -> crate::error::Result<WhatIfResults> {
    let mut plan = schedule_of(&[
        (0, 0, 0, 4),
        (2, 1, 0, 4),
        (4, 3, 0, 2),
        (5, 1, 4, 6),
        (1, 2, 5, 8),
        (3, 2, 5, 8),
    ]);
    for (operation, resources) in [(0, &[0, 1][..]), (2, &[0]), (4, &[2]), (5, &[0, 1])] {
        let resources = resources.iter().copied().map(ResourceId::new).collect();
        plan.allocate(
            OperationId::new(operation),
            Allocation { resources, ..Allocation::default() },
        );
    }
    answer(shop(SHOP), plan, &format!("now({now}); let s = scenario(\"s\"); {edits}"), &request(30))
}

fn outcome(now: u32, edits: &str) -> Result<ScenarioOutcome, String> {
    ask(now, edits).unwrap().comparison.scenarios.remove(0).outcome
}

#[test]
fn each_edit_pushes_the_plan_as_worked_out_by_hand() {
    let mut wrong = Vec::new();
    // The operations that differ from the plan, and those whose pins are broken.
    for (now, edits, changes, broken) in [
        (1, "", "", ""),
        (6, "", "", ""),
        (0, r#"s.absent("Welder", 0, 3)"#, "C1 Booth 3-5, C2 M2 5-7", ""),
        (1, r#"s.absent("Welder", 1, 2)"#, "C1 Booth 0-4", ""),
        (0, r#"s.absent("Ann", 0, 20)"#, "A2 Oven 8-11, B1 M2 4-8, B2 Oven 8-11, C2 M2 8-10", ""),
        (0, r#"s.absent("Ann", 0, 20); s.hire("Operators")"#, "", ""),
        // With one operator for two running operations, one of them pauses.
        (2, r#"s.absent("Operators", 1, 2, 1)"#, "B1 M2 0-5, C2 M2 5-7", "B1"),
        (
            2,
            r#"s.absent("Operators", 2, 2)"#,
            "A1 M1 0-6, A2 Oven 7-10, B1 M2 0-6, B2 Oven 7-10, C2 M2 6-8",
            "",
        ),
        (1, r#"s.freeze(9); s.absent("Welder", 1, 3)"#, "C1 Booth 0-5, C2 M2 5-7", "C2"),
        // B may wait only 3 for the oven, so it starts later or, once it has started, goes first.
        (0, r#"s.batch_size("Oven", 1)"#, "B1 M2 1-5, B2 Oven 8-11, C2 M2 5-7", ""),
        (1, r#"s.batch_size("Oven", 1)"#, "A2 Oven 8-11", ""),
        (6, r#"s.down("Oven", 6, 1)"#, "A2 Oven 7-10, B2 Oven 7-10", "A2 B2"),
        (1, r#"s.outsource("A", 2, #{ duration: 10 })"#, "A2 Subcontractor 5-15", ""),
        (
            0,
            r#"s.copy_machine("M1", "M3"); s.remove_machine("M1"); s.slow("M3", 1.25)"#,
            "A1 M3 0-5, A2 Oven 6-9, B2 Oven 6-9, C2 M2 5-7",
            "",
        ),
        (1, r#"s.slow("Booth", 4)"#, "C1 Booth 0-5, C2 M2 5-7", ""),
        (0, r#"s.duration("C", 1, 6)"#, "C1 Booth 0-6, C2 M2 6-8", ""),
        (0, r#"s.duration("C", 1, "Booth", "Helper", 6)"#, "", ""),
        (2, r#"s.progress("C", 1, #{ started: 1, left: 3 })"#, "C1 Booth 1-5, C2 M2 5-7", ""),
        (
            1,
            r#"s.add_job(#{ name: "D", size: 0.5, deadline: 20, operations: [
                 #{ on: #{ Booth: #{ Helper: 1 } }, needs: ["Fixture"] }, #{ on: #{ M1: 1 }, after: ["A"] }] })"#,
            "D1 Booth 6-7, D2 M1 8-9",
            "",
        ),
    ] {
        let ScenarioOutcome { pushed, broken_pins, .. } = outcome(now, edits).expect(edits);
        let pushed = listed(&pushed);
        let changed = Vec::from_iter(pushed.split(", ").filter(|entry| !PLAN.contains(entry)));
        let pins =
            Vec::from_iter(broken_pins.iter().map(|pin| format!("{}{}", pin.job, pin.operation)));
        if (&*changed.join(", "), &*pins.join(" ")) != (changes, broken) {
            wrong.push(format!("{edits} gives {changed:?} and breaks {pins:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn replanning_uses_what_an_edit_adds() {
    let away = r#"s.absent("Welder", 0, 20); s.add_resource(#{ name: "New" });"#;
    let rush = r#"s.add_job(#{ name: "D", due: 4, operations: [#{ on: #{ Booth: 2 }, needs: ["Fixture"] }] });"#;
    let third =
        r#"s.add_job(#{ name: "D", due: 8, release: 5, operations: [#{ on: #{ Oven: 3 } }] });"#;
    let mut wrong = Vec::new();
    let half_day = r#"s.absent("Helper", 0, 20); s.absent("Welder", 0, 3);"#;
    for (now, trouble, remedy, objective) in [
        // The helper takes 5, so C is 1 late.
        (0, away, "", 1.0),
        (0, away, r#"s.train("New", "Welder")"#, 0.0),
        (0, away, r#"s.absent("Helper", 0, 20); s.train_on("New", "Booth")"#, 1.0),
        (0, half_day, r#"s.hire("Welder")"#, 0.0),
        (1, rush, "", 4.0),
        (1, rush, r#"s.buy("Fixture")"#, 0.0),
        (5, third, "", 3.0),
        (5, third, r#"s.batch_size("Oven", 3)"#, 0.0),
        // B goes into the oven alone, and A is 2 late.
        (1, "", r#"s.deadline("B", 7)"#, 2.0),
    ] {
        let edits = format!("{trouble} {remedy}");
        let found = outcome(now, &edits).expect(&edits).replanned.objective;
        wrong.extend((found != objective).then(|| format!("{edits} gives {found}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn cost_follows_the_rates_in_scripts_and_json() {
    // M1 costs 4 × 10, the batch 3 × 5, and the operators 10 × 30.
    for (edits, cost) in [
        ("", 355.0),
        (r#"s.rate("Operators", 20)"#, 255.0),
        (r#"s.rate(["M2", "Welder"], 1.5)"#, 367.0),
        (r#"s.outsource("C", 2, #{ to: "Town", duration: 2, rate: 50 })"#, 395.0),
    ] {
        let json = ask(1, &format!("{edits}; print(s.solve().cost)")).unwrap().json();
        let json: Value = serde_json::from_str(&json).unwrap();
        assert_eq!(json["printed"][0], cost.to_string(), "{edits}");
        assert_eq!(json["scenarios"][0]["extra_cost"], cost - 355.0, "{edits}");
    }
}

#[test]
fn people_and_machines_work_overtime_and_other_shifts() {
    let text = r#"
        format = 2
        start = "2027-01-04 00:00"
        unit = "hour"
        resources = [{ name = "Crew", members = [
          { name = "Late", shifts = ["Mon-Fri 12:00-14:00"] }, { shifts = ["Mon-Fri 08:00-12:00"] }] }]
        machines = [{ name = "M", shifts = ["Mon-Fri 08:00-16:00"], needs = ["Crew"], rate = 10 }]
        jobs = [{ name = "A", operations = [{ on = { M = 12 } }] }]"#;
    let script = r#"
        now(next_day("Tue"));
        scenario("ill").absent("Crew", 1, now(), "1d");
        scenario("stays").overtime("Crew", 1, 38, 2);
        scenario("shifts").shifts("Late", ["Tue 10:00-11:00"]);
        let early = scenario("early");
        early.overtime(["M", "Crew"], 30, 2);
        early.overtime_rate("M", 25);"#;
    let mut plan = schedule_of(&[(0, 0, 8, 38)]);
    let resources = vec![ResourceId::new(0)];
    plan.allocate(OperationId::new(0), Allocation { resources, ..Allocation::default() });
    let scenarios = answer(shop(text), plan, script, &request(5)).unwrap().comparison.scenarios;
    let results = scenarios.into_iter().map(|scenario| {
        let pushed = scenario.outcome.unwrap().pushed;
        let metrics = pushed.schedule.metrics(&pushed.shop);
        (metrics[Metric::Makespan], metrics[Metric::Cost])
    });
    assert_eq!(
        Vec::from_iter(results),
        [(60.0, 120.0), (38.0, 120.0), (58.0, 120.0), (36.0, 150.0)]
    );
}

#[test]
fn an_impossible_scenario_names_the_jobs_and_the_rule() {
    for (edits, words) in [
        (r#"s.down("Oven", 4, 6)"#, &["`B`", "wait"][..]),
        (r#"s.deadline("A", 7)"#, &["`A`", "deadline"]),
        (r#"s.batch_size("Oven", 1); s.deadline("A", 8); s.deadline("B", 8)"#, &["deadline"]),
        (r#"s.batch_size("Oven", 0.5)"#, &["A", "batch"]),
        (r#"s.outsource("A", 1, #{ duration: 1 })"#, &["A operation 1 has started"]),
    ] {
        let cause = outcome(1, edits).expect_err(edits);
        assert!(words.iter().all(|word| cause.contains(word)), "{edits}: {cause}");
    }
}

#[test]
fn a_mistake_names_its_cause() {
    for (edits, cause) in [
        (r#"s.absent("Anne", 0, 1)"#, "unknown resource `Anne`"),
        (r#"s.absent("Operators", 3, 0, 1)"#, "`Operators` has only 2"),
        (r#"s.train("Ann", "Welder")"#, "`Ann` is a member of `Operators`"),
        (r#"s.train_on("Helper", "Oven")"#, "no work on `Oven` needs a person"),
        (r#"s.hire("Operators", #{ name: "Bob" })"#, "already has a resource or member `Bob`"),
        (r#"s.batch_size("M1", 2)"#, "`M1` does not work in batches"),
        (r#"s.outsource("A", 2, #{ to: "M1", duration: 1 })"#, "`M1` is not an unlimited machine"),
        (
            r#"s.pin("C", 1, #{ resources: "Fixture" })"#,
            "C operation 1 cannot be done with Fixture",
        ),
        (r#"s.overtime("Weldr", 0, 1)"#, "unknown machine or resource `Weldr`"),
    ] {
        let error = ask(0, edits).err().expect(edits);
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{error}");
    }
}

/// A call that edits the scenario `s`, at some time around now.
fn random_edit(shop: &Shop, rng: &mut Rng) -> String {
    let machine = &shop[shop.machine_ids().choose(rng).unwrap()];
    let id = shop.operation_ids().choose(rng).unwrap();
    let (name, job, number) = (&machine.name, &shop[shop[id].job].name, shop.number(id));
    let (length, new) = (rng.random_range(1..12), rng.random::<u32>());
    let period = format!("now() + {}, {length}", rng.random_range(0..8));
    let people = [(); 2].map(|()| shop.resources.iter().map(|it| &it.name).choose(rng));
    match (rng.random_range(0..18), people) {
        (0 | 1, [Some(who), _]) => format!("absent({who:?}, {period})"),
        (2 | 3, [Some(who), _]) => format!("absent({who:?}, 0.5, {period})"),
        (4, [Some(who), _]) => format!("hire({who:?})"),
        (5, [Some(who), Some(like)]) => format!("train({who:?}, {like:?})"),
        (6, [Some(who), _]) => format!("overtime([{who:?}, {name:?}], {period})"),
        (7 | 8, _) if machine.batch.is_some() => format!("batch_size({name:?}, {length})"),
        (8, _) => format!("outsource({job:?}, {number}, #{{ duration: {length}, rate: 7 }})"),
        (9, _) => format!("slow({name:?}, {})", [0.5, 2.0][rng.random_range(0..2)]),
        (10, _) => format!("copy_machine({name:?}, \"{new}\"); s.remove_machine({name:?})"),
        (11, _) => format!("freeze({length})"),
        (12, _) => format!("deadline({job:?}, now() + {})", 8 * length),
        (13, _) => format!("duration({job:?}, {number}, {length})"),
        (14, _) => format!("cancel_job({job:?})"),
        (15, _) => format!(
            "add_job(#{{ name: \"{new}\", operations: [#{{ on: #{{ {name:?}: 2 }}, after: [{job:?}] }}] }})"
        ),
        _ => format!("down({name:?}, {period})"),
    }
}

#[test]
fn after_random_edits_of_mixed_shops_both_plans_are_valid_and_replanning_is_no_worse() {
    let (mut asked, mut possible) = (0, 0);
    for mut rng in seeded(20) {
        let shop = whole_shop(&mut rng);
        let Some(plan) = super::solved(&shop) else { continue };
        let last = plan.placements.iter().map(|placed| placed.start).max().unwrap_or(0);
        let now = shop.clock.in_units(rng.random_range(shop.now..=shop.now.max(last))).ceil();
        // A second edit may name what the first has removed.
        let scenarios = (0..4).map(|name| {
            let [first, second] = [(); 2].map(|()| random_edit(&shop, &mut rng));
            format!("let s = scenario(\"{name}\"); s.{first}; try {{ s.{second} }} catch {{ }}\n")
        });
        let script = format!("now({now}); scenario(\"same\");\n{}", String::from_iter(scenarios));
        let results = answer(shop.clone(), plan.clone(), &script, &request(12));
        let mut outcomes =
            results.expect(&script).comparison.scenarios.into_iter().map(|it| it.outcome);

        let same = outcomes.next().unwrap().expect(&script);
        assert_same(&same.pushed.schedule, &plan, &shop);
        assert_eq!(same.broken_pins, []);
        for started in plan.placements.iter().filter(|it| it.start < same.pushed.shop.now) {
            let id = started.operation;
            assert_eq!(by_operation(&same.replanned.schedule)[id.index()], *started);
            assert_eq!(same.replanned.schedule.allocation(id), plan.allocation(id), "{script}");
        }
        asked += 4;
        for ScenarioOutcome { pushed, replanned, .. } in outcomes.flatten() {
            possible += 1;
            assert!(pushed.shop.check().is_ok(), "{script}");
            assert_eq!(verify(&pushed.shop, &pushed.schedule), [], "{script}");
            assert_eq!(verify(&pushed.shop, &replanned.schedule), [], "{script}");
            assert!(replanned.objective <= pushed.objective, "{script}");
        }
    }
    assert!(asked >= 60 && possible > asked / 2, "{possible} of {asked}");
}

#[track_caller]
fn assert_same(schedule: &Schedule, plan: &Schedule, shop: &Shop) {
    assert_eq!(by_operation(schedule), by_operation(plan));
    assert!(shop.operation_ids().all(|id| schedule.allocation(id) == plan.allocation(id)));
}
