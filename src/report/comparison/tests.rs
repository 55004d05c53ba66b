use std::sync::Arc;

use super::changes::PlanChanges;
use super::*;
use crate::report::Line;
use crate::report::testing::{comparison, large_shop, step_by_step};
use crate::shop::testing::{schedule_of, shop_of};
use crate::shop::{JobId, Ticks};

/// Jobs of one operation each, as `(name, machine, start, due)`, that take a tick.
fn plan(
    machines: [&str; 2],
    ticks_per_unit: Ticks,
    jobs: &[(&str, usize, Ticks, Ticks)],
) -> ScoredPlan {
    let on: &[&[(usize, Ticks)]] = &[&[(0, 1), (1, 1)]];
    let mut shop = shop_of(2, &vec![on; jobs.len()]);
    shop.clock.ticks_per_unit = ticks_per_unit;
    shop.machines.iter_mut().zip(machines).for_each(|(machine, name)| machine.name = name.into());
    for (job, &(name, _, _, due)) in shop.jobs.iter_mut().zip(jobs) {
        (job.name, job.due) = (name.into(), Some(due));
    }
    let placements =
        jobs.iter().enumerate().map(|(id, &(_, on, start, _))| (id, on, start, start + 1));
    ScoredPlan {
        shop: Arc::new(shop),
        schedule: schedule_of(&Vec::from_iter(placements)),
        objective: 0.0,
        scatter: 0.0,
    }
}

#[test]
fn jobs_and_machines_are_matched_by_name_and_times_across_clocks() {
    let before = [
        ("gone", 0, 0, 0),
        ("same", 0, 1, 9),
        ("saved", 1, 5, 3),
        ("swapped", 0, 7, 9),
        ("nudged", 1, 8, 9),
    ];
    let baseline = plan(["A", "B"], 1, &before);
    let after = [
        ("new", 1, 0, 0),
        ("same", 1, 2, 18),
        ("saved", 0, 4, 6),
        ("swapped", 0, 14, 18),
        ("nudged", 0, 17, 17),
    ];
    let changes = PlanChanges::new(&baseline, &baseline, &plan(["B", "A"], 2, &after));
    let moves =
        changes.moved.iter().map(|of| (of.to.operation.index(), of.delay, of.changes_machine));
    assert_eq!(Vec::from_iter(moves), [(2, -6, false), (3, 0, true), (4, 1, false)]);
    assert_eq!(changes.newly_late, [0, 4].map(JobId::new));
    assert_eq!(changes.saved, [JobId::new(2)]);
}

#[test]
fn the_text_has_the_table_and_each_scenario_s_answer() {
    let lines = comparison().text(80);
    assert!(lines.iter().all(|line| line.width() <= 80));
    insta::assert_snapshot!(Vec::from_iter(lines.iter().map(Line::to_string)).join("\n"));
}

#[test]
fn a_difference_within_the_scatter_is_neither_a_cost_nor_a_gain() {
    let answer = |objective: &str, scatter: f64| {
        let mut comparison = WhatIfComparison { objective: objective.into(), ..comparison() };
        comparison.scenarios[0].outcome.as_mut().unwrap().replanned.scatter = scatter;
        comparison.answer(&comparison.scenarios[0])
    };
    assert!(answer("weighted_tardiness", 146.0).starts_with("Worse than the control"));
    assert!(
        answer("weighted_tardiness", 147.0).starts_with("No clear difference from the control")
    );
    assert!(answer("makespan", 146.0).starts_with("Costs 147 in makespan."));
    assert!(answer("makespan", 147.0).starts_with("No clear difference: 147 in makespan"));
}

#[test]
fn the_page_of_a_large_shop_stays_small_and_explains_the_costliest_of_many_scenarios() {
    let mut shop = large_shop(400, 10);
    shop.jobs.iter_mut().zip(0..).for_each(|(job, index)| job.due = Some(10 * index));
    let baseline = ScoredPlan {
        schedule: step_by_step(&shop),
        shop: Arc::new(shop),
        objective: 0.0,
        scatter: 0.0,
    };
    let mut later = baseline.clone();
    for placement in &mut later.schedule.placements {
        (placement.start, placement.end) = (placement.start + 5, placement.end + 5);
    }
    let scenario = |number: u32| {
        let plan = ScoredPlan { objective: number.into(), ..later.clone() };
        let outcome =
            ScenarioOutcome { pushed: plan.clone(), replanned: plan, broken_pins: Vec::new() };
        ScenarioResult { name: format!("case {number}"), edits: Vec::new(), outcome: Ok(outcome) }
    };
    let (control, scenarios) = (baseline.clone(), (1..=60).map(scenario).collect());
    let page = WhatIfComparison { baseline, control, scenarios, ..comparison() }.html();
    assert!(page.len() < 4_000_000, "{} bytes", page.len());
    assert!(page.contains("<h2>case 60</h2>") && !page.contains("<h2>case 1</h2>"));
    assert!(page.contains("<td>case 1</td>"));
}

#[test]
fn the_page_answers_each_scenario_and_keeps_every_name_as_text() {
    const NASTY: &str = "<script>\"&";
    let mut comparison = comparison();
    comparison.account = vec![["Columns".into(), "duration is `Zeit`\njob is `Auftrag`".into()]];
    let page = comparison.html();
    assert!(
        page.contains("<td>Columns</td><td>duration is `Zeit`</td>") && page.contains("Auftrag")
    );
    for part in [
        "Worse than the control: 3 orders are late (+2)",
        ">+147<",
        "Impossible: no machine",
        "What moved: 5 operations",
        "Lathe down",
    ] {
        assert!(page.contains(part), "no `{part}`");
    }
    let scenario = &mut comparison.scenarios[0];
    let outcome = scenario.outcome.as_mut().unwrap();
    let shop = Arc::make_mut(&mut outcome.replanned.shop);
    let of_the_shop = [&mut shop.name, &mut shop.jobs[7].name, &mut shop.machines[1].name];
    let others = [&mut scenario.name, &mut scenario.edits[0], &mut outcome.broken_pins[0].cause];
    of_the_shop.into_iter().chain(others).for_each(|text| *text = NASTY.into());
    let page = comparison.html();
    assert!(!page.contains("<script") && page.contains("&lt;script&gt;&quot;&amp; is late by"));
}
