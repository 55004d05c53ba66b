//! Shops that are the same every time, a schedule for any shop, and a what-if made of them.

use std::sync::Arc;

use jiff::civil::date;
use rand::RngExt;

use super::{BrokenPin, ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison};
use crate::error::SourceText;
use crate::formats::parse_shop;
use crate::search::Solution;
use crate::search::testing::{problem_of, random_decisions};
use crate::shop::testing::{schedule_of, seeded, shop_of, tight_shop, whole_shop};
use crate::shop::{Allocation, ResourceId, verify};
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
    order.sort_by_key(|&operation| shop.place(operation));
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
        ScoredPlan { shop: Arc::new(shop.clone()), schedule, objective, scatter: 0.0 }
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
    let pin = BrokenPin {
        job: "WO-1006".into(),
        operation: 2,
        number: "2".into(),
        cause: "Lathe is down".into(),
    };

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
        conclusion: Vec::new(),
        objective: "weighted_tardiness".into(),
        baseline: plan(&shop),
        control: plan(&shop),
        scenarios,
    }
}

const STAFFED_SHOP: &str = r#"
format = 2
name = "Staffed"
start = "2027-01-04 06:00"
transport = [{ from = "*", to = "Plater", time = 60 }]
resources = [
  { name = "Operators", count = 2, shifts = ["Mon-Fri 06:00-14:00"], rate = 40 },
  { name = "Ann", shifts = ["Mon-Fri 06:00-10:00", "Mon-Fri 10:30-14:00"] },
  { name = "Fixture", held = true },
]

[[machines]]
name = "Lathe"
rate = 60
needs = [{ resource = "Operators", amount = 0.5 }]
setups = [{ from = "*", to = "*", time = 30 }]
setup_needs = ["Ann"]

[[machines]]
name = "Mill"
needs = ["Ann"]

[[machines]]
name = "Oven"
batch = 100

[[machines]]
name = "Plater"
unlimited = true

[[jobs]]
name = "A"
due = 420
deadline = 600
size = 40
operations = [
  { on = { Lathe = 120 }, needs = ["Fixture"], blocking = true },
  { on = { Oven = 120 } },
  { on = { Plater = 180 } },
]

[[jobs]]
name = "B"
due = 480
size = 30
operations = [{ on = { Mill = 150 } }, { on = { Oven = 90 } }, { on = { Plater = 120 } }]

[[jobs]]
name = "C"
due = 300
operations = [{ on = { Lathe = 60 }, release = 200 }, { on = { Mill = 60 } }]

[[jobs]]
name = "D"
due = 240
operations = [{ on = { Mill = 90 } }]
"#;

/// A small shop with resources, a batch, blocking and transport, and a valid schedule of it.
pub fn staffed_plan() -> (Shop, Schedule) {
    let shop = parse_shop(&SourceText::new("staffed.toml", STAFFED_SHOP), None).unwrap();
    let mut schedule = schedule_of(&[
        (0, 0, 0, 120),
        (3, 1, 0, 150),
        (1, 2, 150, 270),
        (4, 2, 150, 270),
        (8, 1, 180, 300),
        (6, 0, 200, 260),
        (7, 1, 300, 360),
        (2, 3, 330, 510),
        (5, 3, 330, 450),
    ]);
    let [operators, ann, fixture] = [0, 1, 2].map(ResourceId::new);
    let with = |resources| Allocation { resources, ..Allocation::default() };
    schedule.allocate(OperationId::new(0), with(vec![operators, fixture]));
    for milling in [3, 7, 8] {
        schedule.allocate(OperationId::new(milling), with(vec![ann]));
    }
    let set_up =
        Allocation { setup_resources: vec![ann], setup_start: Some(150), ..with(vec![operators]) };
    schedule.allocate(OperationId::new(6), set_up);
    assert!(verify(&shop, &schedule).is_empty());
    (shop, schedule)
}

/// The staffed shop, and the same with a lathe that costs more for its three and a half hours.
pub fn staffed_comparison() -> WhatIfComparison {
    let (shop, schedule) = staffed_plan();
    let plan = |shop: &Shop| {
        let objective = schedule.metrics(shop)[Metric::WeightedTardiness];
        ScoredPlan {
            shop: Arc::new(shop.clone()),
            schedule: schedule.clone(),
            objective,
            scatter: 0.0,
        }
    };
    let mut dearer = shop.clone();
    (dearer.machines[0].rate, dearer.machines[0].overtime_rate) = (70.0, 70.0);
    let outcome =
        ScenarioOutcome { pushed: plan(&dearer), replanned: plan(&dearer), broken_pins: vec![] };
    let edits = vec!["Lathe costs 70 an hour".into()];
    let scenarios =
        vec![ScenarioResult { name: "Dearer lathe".into(), edits, outcome: Ok(outcome) }];
    WhatIfComparison { baseline: plan(&shop), control: plan(&shop), scenarios, ..comparison() }
}

/// Random shops that mix every rule, each with a random schedule that is valid.
pub fn whole_plans(cases: u64) -> impl Iterator<Item = (Shop, Schedule)> {
    seeded(cases).filter_map(|mut rng| {
        let shop = if rng.random_bool(0.5) { whole_shop(&mut rng) } else { tight_shop(&mut rng) };
        let problem = problem_of(shop.clone());
        let solution = Solution::new(&problem, random_decisions(&problem, &mut rng));
        (solution.measures.infeasibility == 0).then(|| (shop, solution.schedule(&problem)))
    })
}
