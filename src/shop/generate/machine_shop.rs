//! A dated machine shop in minutes: orders pass some of five work centres, in their order.

use std::ops::Range;

use jiff::civil::{DateTime, datetime};
use rand::RngExt;

use super::{Rng, on};
use crate::shop::{
    Calendar, FamilyId, Job, JobId, Machine, Operation, SetupRule, Setups, Shop, Span, Ticks,
};

/// A Monday, as the first shift begins.
const START: DateTime = datetime(2027, 1, 4, 6, 0, 0, 0);
const HOUR: Ticks = 60;
const DAY: Ticks = 24 * HOUR;
const FAMILIES: [&str; 4] = ["steel", "stainless", "brass", "aluminium"];

struct WorkCentre {
    machine: &'static str,
    operation: &'static str,
    /// The share of orders that come here.
    visits: f64,
    minutes: Range<Ticks>,
    /// From Monday to Friday, beginning at 06:00.
    hours_a_day: Ticks,
    has_setups: bool,
    /// Its work cannot pause, and has to cool afterwards.
    is_oven: bool,
}

const fn centre(
    machine: &'static str,
    operation: &'static str,
    visits: f64,
    minutes: Range<Ticks>,
) -> WorkCentre {
    WorkCentre {
        machine,
        operation,
        visits,
        minutes,
        hours_a_day: 16,
        has_setups: false,
        is_oven: false,
    }
}

const CENTRES: [WorkCentre; 5] = [
    WorkCentre { hours_a_day: 8, ..centre("Saw", "cut", 0.9, 15..70) },
    WorkCentre { has_setups: true, ..centre("Lathe", "turn", 0.8, 60..300) },
    WorkCentre { has_setups: true, ..centre("Mill", "mill", 0.7, 60..360) },
    WorkCentre { is_oven: true, ..centre("Oven", "harden", 0.4, 90..240) },
    WorkCentre { hours_a_day: 8, ..centre("Bench", "finish", 0.9, 20..90) },
];

/// The centre of each further machine, in turn: machining is where the work is.
const PURCHASES: [usize; 9] = [1, 2, 4, 0, 3, 1, 2, 1, 2];

pub fn generate(jobs: usize, machines: usize, rng: &mut Rng) -> Shop {
    let mut shop = Shop::with_machines(0);
    shop.clock.start = Some(START);
    shop.families = FAMILIES.map(String::from).into();

    let mut members = Vec::new();
    for (index, centre) in CENTRES.iter().enumerate() {
        let count =
            PURCHASES.iter().cycle().take(machines).filter(|&&bought| bought == index).count();
        members.push(shop.machines.len()..shop.machines.len() + count);
        shop.machines.extend((1..=count).map(|number| machine(centre, number, rng)));
    }
    (0..jobs).for_each(|_| add_order(&mut shop, &members, rng));
    set_dates(&mut shop, &members, rng);
    shop
}

fn machine(centre: &WorkCentre, number: usize, rng: &mut Rng) -> Machine {
    let shifts = (0..5).map(|day| Span::new(day * DAY, day * DAY + centre.hours_a_day * HOUR));
    let service = rng.random_range(1..5) * DAY + 2 * HOUR;
    let down = rng.random_bool(0.2).then_some(Span::new(service, service + 4 * HOUR));
    let mut setups = Setups::default();
    if centre.has_setups {
        let [steel, stainless, _, aluminium] = [0, 1, 2, 3].map(|index| Some(FamilyId::new(index)));
        setups.initial = Some(family(rng));
        setups.rules = vec![
            SetupRule { from: steel, to: stainless, time: 15 },
            SetupRule { from: None, to: aluminium, time: 5 * rng.random_range(9..=12) },
            SetupRule { from: None, to: None, time: 5 * rng.random_range(5..=8) },
        ];
    }
    Machine {
        name: format!("{} {number}", centre.machine),
        calendar: Calendar::new(shifts.collect(), 7 * DAY, vec![], down.into_iter().collect()),
        setups,
        ..Machine::default()
    }
}

fn add_order(shop: &mut Shop, members: &[Range<usize>], rng: &mut Rng) {
    let (id, family) = (JobId::new(shop.jobs.len()), family(rng));
    let mut route = Vec::new();
    while route.is_empty() {
        for (centre, machines) in CENTRES.iter().zip(members) {
            if machines.is_empty() || !rng.random_bool(centre.visits) {
                continue;
            }
            let quickest = rng.random_range(centre.minutes.clone());
            let alternative = |machine| on(machine, rng.random_range(quickest..=quickest * 5 / 4));
            route.push(Operation {
                name: Some(centre.operation.into()),
                family: Some(family),
                pausable: !centre.is_oven,
                wait: if centre.is_oven { 2 * HOUR } else { 0 },
                ..Operation::plain(id, machines.clone().map(alternative).collect())
            });
        }
    }
    let first = shop.operations.len();
    shop.operations.extend(route);
    let is_assembly = id.index() % 8 == 7;
    let parts = if is_assembly { id.index() - 2..id.index() } else { 0..0 };
    shop.jobs.push(Job {
        name: format!("WO-{}", 1001 + id.index()),
        weight: [1, 1, 2, 4][rng.random_range(0..4)],
        earliness_weight: 1,
        after: parts.map(JobId::new).collect(),
        operations: first..shop.operations.len(),
        ..Default::default()
    });
}

/// Spreads due dates over the days that the busiest centre needs, so that some orders are late.
fn set_dates(shop: &mut Shop, members: &[Range<usize>], rng: &mut Rng) {
    let days_needed = CENTRES.iter().zip(members).map(|(centre, machines)| {
        let here =
            shop.operations.iter().filter(|step| step.name.as_deref() == Some(centre.operation));
        let work: Ticks = here.map(|step| step.on[0].duration).sum();
        work / (centre.hours_a_day * HOUR * machines.len().max(1) as Ticks)
    });
    let days = days_needed.max().unwrap_or(0) + 1;
    let morning = |working_day: Ticks| (working_day / 5 * 7 + working_day % 5) * DAY;
    for index in 0..shop.jobs.len() {
        let day = rng.random_range(0..=days);
        let parts = shop.jobs[index].after.iter().filter_map(|&part| shop[part].due).max();
        let job = &mut shop.jobs[index];
        job.release = if rng.random_bool(0.3) { morning(rng.random_range(0..=day / 2)) } else { 0 };
        job.due = Some(morning(day) + 8 * HOUR).max(parts.map(|due| due + DAY));
    }
}

fn family(rng: &mut Rng) -> FamilyId {
    FamilyId::new(rng.random_range(0..FAMILIES.len()))
}
