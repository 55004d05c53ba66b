//! Shops that are the same every time, a schedule for any shop, and a what-if made of them.

use std::sync::Arc;

use jiff::civil::date;

use super::{BrokenPin, ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison};
use crate::shop::testing::shop_of;
use crate::shop::{
    Alternative, Calendar, MachineId, Metric, OperationId, Placement, Schedule, SetupRule, Shop,
    Span, Ticks,
};

/// Eight jobs of five operations, with lengths that follow no pattern to the eye.
pub fn job_shop(machines: usize) -> Shop {
    let operation = |job: usize, step: usize| {
        [((job * 3 + step * 7) % machines, (30 + (job * 37 + step * 53) % 90) as Ticks)]
    };
    let jobs: Vec<_> = (0..8).map(|job| [0, 1, 2, 3, 4].map(|step| operation(job, step))).collect();
    let routes: Vec<_> = jobs.iter().map(|job| job.each_ref().map(|on| &on[..])).collect();
    shop_of(machines, &routes.iter().map(|route| &route[..]).collect::<Vec<_>>())
}

pub fn dated_shop() -> Shop {
    let mut shop = job_shop(6);
    shop.clock.start = Some(date(2027, 1, 4).at(14, 0, 0, 0));
    for (machine, name) in shop.machines.iter_mut().zip(["Saw", "Lathe", "旋盤", "Mill", "Oven"])
    {
        machine.name = name.into();
        machine.calendar = Calendar::new(vec![], 10_080, vec![], vec![Span::new(480, 600)]);
        machine.setups.rules.push(SetupRule { from: None, to: None, time: 20 });
    }
    for (index, job) in shop.jobs.iter_mut().enumerate() {
        (job.name, job.due) = (format!("WO-10{index:02}"), Some(900));
    }
    shop
}

/// Every job's first operation, then every second one, and so on, each as early as it can.
pub fn step_by_step(shop: &Shop) -> Schedule {
    let mut order: Vec<_> = shop.operation_ids().collect();
    order.sort_by_key(|&operation| shop.number(operation));
    let (mut ready, mut free) = (vec![0; shop.jobs.len()], vec![None; shop.machines.len()]);
    let place = |operation: OperationId| {
        let (job, on) = (shop[operation].job.index(), shop[operation].on[0]);
        let (machine, free) = (&shop[on.machine], &mut free[on.machine.index()]);
        let setup = machine.setups.between(None, None);
        let set_up = free.map_or(0, |free| machine.calendar.finish(free, setup));
        let span = machine.calendar.earliest(set_up.max(ready[job]), on.duration, true).unwrap();
        (ready[job], *free) = (span.end, Some(span.end));
        Placement { operation, machine: on.machine, start: span.start, end: span.end }
    };
    Schedule::new(order.into_iter().map(place).collect())
}

/// 100,000 operations on 100 machines.
pub fn huge_shop() -> Shop {
    large_shop(1_000, 100)
}

/// On 100 machines.
pub fn large_shop(jobs: usize, steps: usize) -> Shop {
    let operation = |job: usize, step: usize| {
        [((job * 7 + step * 13) % 100, (1 + (job * 37 + step * 53) % 97) as Ticks)]
    };
    let route = |job| Vec::from_iter((0..steps).map(|step| operation(job, step)));
    let jobs = Vec::from_iter((0..jobs).map(route));
    let routes =
        Vec::from_iter(jobs.iter().map(|job| Vec::from_iter(job.iter().map(|on| &on[..]))));
    shop_of(100, &Vec::from_iter(routes.iter().map(Vec::as_slice)))
}

/// The dated shop with a breakdown, with a rush order, and with no way to go on.
pub fn comparison() -> WhatIfComparison {
    let plan = |shop: &Shop| {
        let schedule = step_by_step(shop);
        let objective = schedule.metrics(shop)[Metric::WeightedTardiness];
        ScoredPlan { shop: Arc::new(shop.clone()), schedule, objective }
    };
    let scenario = |name: &str, edit: &str, outcome| ScenarioResult {
        name: name.into(),
        edits: vec![edit.into()],
        outcome,
    };
    let outcome = |shop: &Shop, broken_pins| {
        Ok(ScenarioOutcome { pushed: plan(shop), replanned: plan(shop), broken_pins })
    };
    let shop = dated_shop();

    let mut broken = shop.clone();
    broken.machines[1].calendar = Calendar::new(vec![], 10_080, vec![], vec![Span::new(360, 600)]);
    let pin = BrokenPin { job: "WO-1006".into(), operation: 2, cause: "Lathe is down".into() };

    let mut rushed = shop.clone();
    rushed.add_plain_job([vec![Alternative { machine: MachineId::new(3), duration: 90 }]]);
    (rushed.jobs[8].name, rushed.jobs[8].due) = ("RUSH".into(), Some(300));

    let scenarios = vec![
        scenario("Lathe breaks down", "Lathe is down from 20:00", outcome(&broken, vec![pin])),
        scenario("Rush order", "RUSH is added", outcome(&rushed, vec![])),
        scenario("No saw", "Saw is removed", Err("no machine is left for WO-1000".into())),
    ];
    WhatIfComparison {
        premises: Vec::new(),
        account: Vec::new(),
        warnings: Vec::new(),
        objective: "weighted_tardiness".into(),
        baseline: plan(&shop),
        control: plan(&shop),
        scenarios,
    }
}
