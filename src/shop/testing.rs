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

fn add_job(shop: &mut Shop, route: Vec<Vec<(usize, Ticks)>>) {
    let alternative =
        |(machine, duration)| Alternative { machine: MachineId::new(machine), duration };
    shop.add_plain_job(route.into_iter().map(|on| on.into_iter().map(alternative).collect()));
}
