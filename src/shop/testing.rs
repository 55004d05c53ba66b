//! Seeded random shops for property tests.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::*;

/// One generator for each of `cases` cases, the same on every run.
pub fn seeded(cases: u64) -> impl Iterator<Item = Rng> {
    (0..cases).map(Rng::seed_from_u64)
}

/// Up to three spans within `[0, until)`, which may overlap.
pub fn random_spans(rng: &mut Rng, until: Ticks) -> Vec<Span> {
    let count = rng.random_range(0..4);
    let span = |_| {
        let start = rng.random_range(0..until);
        Span::new(start, rng.random_range(start + 1..=until.min(start + 15)))
    };
    (0..count).map(span).collect()
}

/// A shop of jobs `J1…` on machines `M1…`, from each operation's `(machine, duration)` pairs.
pub fn shop_of(machines: usize, routes: &[&[&[(usize, Ticks)]]]) -> Shop {
    let mut shop = Shop::with_machines(machines);
    for route in routes {
        add_job(&mut shop, route.iter().map(|on| on.to_vec()).collect());
    }
    shop
}

/// A schedule from `(operation, machine, start, end)`, with both counted from 0.
pub fn schedule_of(placements: &[(usize, usize, Ticks, Ticks)]) -> Schedule {
    let placement = |&(operation, machine, start, end)| Placement {
        operation: OperationId::new(operation),
        machine: MachineId::new(machine),
        start,
        end,
    };
    Schedule::new(placements.iter().map(placement).collect())
}

/// A small flexible job shop with releases, revisits and operations of no length.
pub fn plain_shop(rng: &mut Rng) -> Shop {
    let machines = rng.random_range(1..6);
    let share_of_zeros = [0.0, 0.2, 0.8][rng.random_range(0..3)];
    let mut shop = Shop::with_machines(machines);
    for job in 0..rng.random_range(1..8) {
        let length = rng.random_range(1..6);
        let operation = |_| {
            let count = rng.random_range(1..=machines);
            let chosen = (0..machines).sample(rng, count);
            let mut duration =
                || rng.random_range(1..10) * Ticks::from(!rng.random_bool(share_of_zeros));
            chosen.into_iter().map(|machine| (machine, duration())).collect()
        };
        add_job(&mut shop, (0..length).map(operation).collect());
        shop.jobs[job].release = rng.random_range(-20..10).max(0);
    }
    shop
}

/// A small hybrid flow shop, at times with releases and operations of no length.
pub fn flow_shop(rng: &mut Rng) -> Shop {
    let mut ends = vec![0];
    (0..rng.random_range(1..5)).for_each(|stage| ends.push(ends[stage] + rng.random_range(1..5)));
    let (mut shop, releases) = (Shop::with_machines(ends[ends.len() - 1]), rng.random_bool(0.3));
    for job in 0..rng.random_range(2..10) {
        let operation = |stage: &[usize]| {
            let duration = rng.random_range(0..12);
            (stage[0]..stage[1]).map(|machine| (machine, duration)).collect()
        };
        add_job(&mut shop, ends.windows(2).map(operation).collect());
        shop.jobs[job].release = rng.random_range(0..20) * Ticks::from(releases);
    }
    shop
}

/// A small shop with calendars, setups, waits, releases, assembly, due dates and pinned machines.
pub fn real_shop(rng: &mut Rng) -> Shop {
    const WEEK: Ticks = 30;
    let mut shop = plain_shop(rng);
    shop.now = rng.random_range(-5..8).max(0);
    shop.families = ["a", "b", "c"].map(String::from).into();
    let family =
        |rng: &mut Rng| rng.random_bool(0.7).then(|| FamilyId::new(rng.random_range(0..3)));
    for machine in &mut shop.machines {
        let [shifts, extra, down] = [WEEK, 80, 80].map(|until| random_spans(rng, until));
        machine.calendar = Calendar::new(shifts, WEEK, extra, down);
        machine.setups.initial = family(rng);
        for _ in 0..rng.random_range(0..5) {
            let (from, to, time) = (family(rng), family(rng), rng.random_range(0..7));
            machine.setups.rules.push(SetupRule { from, to, time });
        }
    }
    for (index, job) in shop.jobs.iter_mut().enumerate() {
        job.due = rng.random_bool(0.7).then(|| rng.random_range(0..60));
        job.weight = rng.random_range(1..5);
        job.after = (0..index).filter(|_| rng.random_bool(0.1)).map(JobId::new).collect();
    }
    for operation in &mut shop.operations {
        let always_fits = operation.on.iter().all(|on| {
            shop.machines[on.machine.index()].calendar.earliest(1_000, on.duration, false).is_some()
        });
        operation.pausable = !always_fits || rng.random_bool(0.6);
        operation.family = family(rng);
        operation.wait = rng.random_range(-10..5).max(0);
        operation.pin.machine = rng.random_bool(0.1).then_some(operation.on[0].machine);
    }
    for operation in &mut shop.operations {
        operation.release = rng.random_bool(0.1).then(|| rng.random_range(0..40));
    }
    shop
}

/// A small dated shop, in hours, that mixes every rule. It has a valid schedule, and a shop file
/// holds it.
pub fn whole_shop(rng: &mut Rng) -> Shop {
    let mut shop = staffed_shop(rng);
    let transport = shop.transport.iter().map(|rule| rule.time).max().unwrap_or(0);
    for job in &mut shop.jobs {
        job.deadline = rng.random_bool(0.1).then_some(10_000);
        let mut index = job.operations.start;
        while index + 1 < job.operations.end {
            let [one, next] = shop.operations.get_disjoint_mut([index, index + 1]).unwrap();
            one.blocking = rng.random_bool(0.15);
            one.max_wait =
                rng.random_bool(0.15).then(|| one.wait + transport + rng.random_range(0..2));
            if one.blocking || one.max_wait.is_some() {
                // Two operations with no setup between them always fit into the common hours.
                one.family = one.family.or(Some(FamilyId::new(0)));
                next.family = one.family;
                index += 1;
            }
            index += 1;
        }
    }
    finished(shop).unwrap_or_else(|| whole_shop(rng))
}

/// Like [`whole_shop`], with near deadlines, and with blocking and limits on waiting anywhere.
/// It passes the checks, but may have no valid schedule.
pub fn tight_shop(rng: &mut Rng) -> Shop {
    let mut shop = staffed_shop(rng);
    for job in &mut shop.jobs {
        job.deadline = rng.random_bool(0.2).then(|| rng.random_range(30..120));
    }
    for operation in &mut shop.operations {
        operation.blocking = rng.random_bool(0.2);
        operation.max_wait = rng.random_bool(0.2).then(|| operation.wait + rng.random_range(0..6));
    }
    finished(shop).unwrap_or_else(|| tight_shop(rng))
}

fn finished(mut shop: Shop) -> Option<Shop> {
    shop.coarsen_clock();
    shop.check().is_ok().then_some(shop)
}

/// Every rule but blocking, limits on waiting and deadlines.
fn staffed_shop(rng: &mut Rng) -> Shop {
    let machines = rng.random_range(2..5);
    let mut shop = Shop::with_machines(machines);
    let start = Some(jiff::civil::datetime(2027, 1, 4, 0, 0, 0, 0));
    shop.clock = Clock { unit: Unit::Hour, ticks_per_unit: 1, start };
    (shop.now, shop.margin) = (rng.random_range(-9..8).max(0), rng.random_range(-4..5).max(0));
    shop.families = ["a", "b"].map(String::from).into();
    let family =
        |rng: &mut Rng| rng.random_bool(0.8).then(|| FamilyId::new(rng.random_range(0..2)));
    let place = |rng: &mut Rng| {
        rng.random_bool(0.6).then(|| ["North", "South", "M1"][rng.random_range(0..3)].into())
    };
    for _ in 0..rng.random_range(0..3) {
        let (from, to, time) = (place(rng), place(rng), rng.random_range(0..3));
        shop.transport.push(TransportRule { from, to, time });
    }
    for name in ["Ann", "Bob", "Crew", "Jig"] {
        let mut resource = Resource::single(name.into());
        (resource.held, resource.rate) = (name == "Jig", f64::from(rng.random_range(0..6)) / 2.0);
        resource.members[0].calendar = daily_calendar(rng, if resource.held { 0.2 } else { 0.5 });
        if name == "Crew" {
            let (count, late) =
                (ONE * rng.random_range(1..3), daily_shifts(rng.random_range(8..16), 24));
            let calendar = Calendar::new(late, 7 * 24, vec![], random_spans(rng, 60));
            resource.members.push(Member { name: Some("Cover".into()), count, calendar });
        }
        shop.resources.push(resource);
    }
    for machine in &mut shop.machines {
        machine.calendar = daily_calendar(rng, 0.5);
        machine.place = place(rng).filter(|place| place != "M1");
        machine.rate = f64::from(rng.random_range(0..4));
        machine.overtime_rate = machine.rate + f64::from(rng.random_range(0..3));
        machine.needs.extend(rng.random_bool(0.4).then(|| random_need(rng, 2..3)));
        match rng.random_range(0..8) {
            0 | 1 => machine.batch = Some(ONE * rng.random_range(2..5)),
            2 => machine.unlimited = true,
            _ => {}
        }
        if !machine.unlimited && rng.random_bool(0.5) {
            machine.setups.initial = family(rng);
            machine.setups.rules.push(SetupRule {
                from: None,
                to: None,
                time: rng.random_range(1..4),
            });
            machine.setup_needs.extend(rng.random_bool(0.5).then(|| random_need(rng, 0..4)));
        }
    }
    for index in 0..rng.random_range(2..6) {
        let length = rng.random_range(1..5);
        let operation = |_| {
            let count = rng.random_range(1..=2);
            let mut chosen = (0..machines).sample(rng, count);
            chosen.sort_unstable();
            let mut duration = || rng.random_range(1..5) * Ticks::from(rng.random_bool(0.95));
            chosen.into_iter().map(|machine| (machine, duration())).collect()
        };
        add_job(&mut shop, (0..length).map(operation).collect());
        let parts = |rng: &mut Rng, chance| {
            Vec::from_iter((0..index).filter(|_| rng.random_bool(chance)).map(JobId::new))
        };
        let job = &mut shop.jobs[index];
        job.release = rng.random_range(-20..10).max(0);
        job.due = rng.random_bool(0.8).then(|| rng.random_range(0..50));
        (job.weight, job.earliness_weight) = (rng.random_range(1..5), rng.random_range(0..3));
        job.after = parts(rng, 0.1);
        for operation in &mut shop.operations[job.operations.clone()] {
            operation.family = family(rng);
            operation.size = ONE * rng.random_range(1..5) / 2;
            operation.release = rng.random_bool(0.1).then(|| rng.random_range(0..30));
            operation.after = parts(rng, 0.04);
            operation.after.retain(|part| !job.after.contains(part));
            operation.wait = rng.random_range(-6..3).max(0);
            operation.transfer = rng.random_bool(0.15).then(|| ONE / rng.random_range(1..8));
            operation.pausable = rng.random_bool(0.8);
            operation.pin.machine = rng.random_bool(0.05).then_some(operation.on[0].machine);
            if operation.on.iter().all(|on| shop.machines[on.machine.index()].batch.is_none()) {
                add_own_needs(operation, rng);
            }
        }
    }
    shop
}

fn add_own_needs(operation: &mut Operation, rng: &mut Rng) {
    operation.needs.extend(rng.random_bool(0.2).then(|| random_need(rng, 3..4)));
    if rng.random_bool(0.2) {
        let Alternative { machine, duration } = operation.on[0];
        let quicker = rng.random_range(0..2);
        operation.by_resource.extend((0..2).map(|index| ResourceDuration {
            machine,
            resource: ResourceId::new(index),
            duration: duration + Ticks::from(index != quicker),
        }));
    } else if rng.random_bool(0.2) {
        operation.needs.push(random_need(rng, 0..2));
    }
}

fn random_need(rng: &mut Rng, among: std::ops::Range<usize>) -> Need {
    let count = rng.random_range(1..=2);
    Need {
        any_of: among.sample(rng, count).into_iter().map(ResourceId::new).collect(),
        amount: ONE / rng.random_range(1..=2),
        first: rng.random_bool(0.3).then(|| rng.random_range(1..3)),
    }
}

/// With this `chance` it has shifts, which include 06:00 to 21:00 on every day.
fn daily_calendar(rng: &mut Rng, chance: f64) -> Calendar {
    if !rng.random_bool(chance) {
        return Calendar::default();
    }
    let shifts = daily_shifts(rng.random_range(3..=6), rng.random_range(21..=23));
    let extra = if rng.random_bool(0.3) { random_spans(rng, 60) } else { vec![] };
    Calendar::new(shifts, 7 * 24, extra, random_spans(rng, 60))
}

fn daily_shifts(from: Ticks, until: Ticks) -> Vec<Span> {
    (0..7).map(|day| Span::new(24 * day + from, 24 * day + until)).collect()
}

fn add_job(shop: &mut Shop, route: Vec<Vec<(usize, Ticks)>>) {
    let alternative =
        |(machine, duration)| Alternative { machine: MachineId::new(machine), duration };
    shop.add_plain_job(route.into_iter().map(|on| on.into_iter().map(alternative).collect()));
}
