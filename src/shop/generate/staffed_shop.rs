//! The machine shop with people, fixtures, oven loads, a plater, transport and rates.

use rand::RngExt;

use super::{Rng, machine_shop};
use crate::shop::{
    Amount, Calendar, Machine, MachineId, Member, Need, ONE, Resource, ResourceDuration,
    ResourceId, Shop, Span, Ticks, TransportRule,
};

const HOUR: Ticks = 60;
const DAY: Ticks = 24 * HOUR;
const OPERATORS: ResourceId = ResourceId::new(0);
const SETTERS: ResourceId = ResourceId::new(1);
const FIXTURES: ResourceId = ResourceId::new(2);
/// The index of the first fitter among the resources.
const FITTERS: usize = 3;
/// In a shop with this many machines or more, the last is the plater.
const MACHINES_WITH_PLATER: usize = 6;

pub fn generate(jobs: usize, machines: usize, rng: &mut Rng) -> Shop {
    let has_plater = machines >= MACHINES_WITH_PLATER;
    let mut shop = machine_shop::generate(jobs, machines - usize::from(has_plater), rng);
    shop.margin = 4 * HOUR;
    shop.machines.iter_mut().for_each(equip);
    hire(&mut shop);
    for job in 0..jobs {
        let (size, has_fixture) = (ONE * rng.random_range(2..=12) * 5, rng.random_bool(0.3));
        for operation in &mut shop.operations[shop.jobs[job].operations.clone()] {
            operation.size = size;
            match operation.name.as_deref() {
                Some("cut") if rng.random_bool(0.3) => operation.transfer = Some(ONE / 4),
                Some("mill") if has_fixture => operation.needs = vec![Need::one_of(vec![FIXTURES])],
                _ => {}
            }
        }
    }
    if has_plater {
        add_plater(&mut shop, rng);
    }
    train_fitters(&mut shop, rng);
    shop.transport.push(TransportRule { from: None, to: None, time: 15 });
    shop.coarsen_clock();
    shop
}

fn equip(machine: &mut Machine) {
    let operator = |amount, first| vec![Need { any_of: vec![OPERATORS], amount, first }];
    let (place, rate, needs) = match machine.name.split(' ').next() {
        Some("Lathe") => ("Hall A", 60.0, operator(ONE / 2, None)),
        Some("Mill") => ("Hall A", 90.0, operator(ONE, Some(20))),
        Some("Oven") => {
            machine.batch = Some(100 * ONE);
            ("Hall B", 40.0, operator(ONE / 2, Some(10)))
        }
        Some("Saw") => ("Hall A", 30.0, vec![]),
        _ => ("Hall B", 10.0, vec![]),
    };
    (machine.place, machine.needs) = (Some(place.into()), needs);
    (machine.rate, machine.overtime_rate) = (rate, 1.5 * rate);
    if !machine.setups.rules.is_empty() {
        machine.setup_needs = vec![Need::one_of(vec![SETTERS])];
    }
}

/// Fewer people than machines, and fewer still on the late shift.
fn hire(shop: &mut Shop) {
    let count = |kind| shop.machines.iter().filter(|it| it.name.starts_with(kind)).count();
    let (machining, benches) = (count("Lathe") + count("Mill"), count("Bench"));
    let shift = |people: usize, from: Ticks, until: Ticks| {
        let days = (0..5).map(|day| Span::new(day * DAY + from * HOUR, day * DAY + until * HOUR));
        let calendar = Calendar::new(days.collect(), 7 * DAY, vec![], vec![]);
        Member { name: None, count: ONE * people as Amount, calendar }
    };
    let staff =
        |name: &str, rate, members| Resource { name: name.into(), members, held: false, rate };
    let mut fixtures = Resource { held: true, ..Resource::single("Fixtures".into()) };
    fixtures.members[0].count = ONE * machining.div_ceil(4) as Amount;
    let operators = vec![shift(machining.div_ceil(2), 0, 8), shift(machining.div_ceil(4), 8, 16)];
    shop.resources = vec![
        staff("Operators", 38.0, operators),
        staff("Setters", 45.0, vec![shift(machining.div_ceil(5), 0, 16)]),
        fixtures,
    ];
    let fitter = |number| staff(&format!("Fitter {number}"), 35.0, vec![shift(1, 0, 8)]);
    shop.resources.extend((1..=benches).map(fitter));
}

/// A quarter of the finishing is sent out.
fn add_plater(shop: &mut Shop, rng: &mut Rng) {
    let (plater, town) = (MachineId::new(shop.machines.len()), Some(String::from("Town")));
    shop.machines.push(Machine {
        name: "Plater".into(),
        unlimited: true,
        place: town.clone(),
        rate: 5.0,
        overtime_rate: 5.0,
        ..Machine::default()
    });
    for (from, to) in [(None, town.clone()), (town, None)] {
        shop.transport.push(TransportRule { from, to, time: 2 * HOUR });
    }
    for operation in &mut shop.operations {
        if operation.name.as_deref() == Some("finish") && rng.random_bool(0.25) {
            operation.name = Some("plate".into());
            operation.on = vec![super::on(plater.index(), DAY)];
        }
    }
}

/// At each bench its own fitter is the quickest, and the next one can stand in.
fn train_fitters(shop: &mut Shop, rng: &mut Rng) {
    let fitters = shop.resources.len() - FITTERS;
    for operation in shop.operations.iter_mut().filter(|it| it.name.as_deref() == Some("finish")) {
        for (bench, on) in operation.on.iter().enumerate() {
            for rank in 0..fitters.min(2) {
                let resource = ResourceId::new(FITTERS + (bench + rank) % fitters);
                let duration = on.duration + rank as Ticks * rng.random_range(0..=on.duration / 2);
                operation.by_resource.push(ResourceDuration {
                    machine: on.machine,
                    resource,
                    duration,
                });
            }
        }
        operation.by_resource.sort_unstable();
    }
}
