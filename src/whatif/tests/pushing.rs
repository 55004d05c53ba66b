//! Properties of pushing a plan through random edits of random shops.

use rand::RngExt;
use rand::seq::IteratorRandom;
use serde_json::json;

use super::{by_operation, random_period, random_situation};
use crate::search::Rng;
use crate::shop::testing::seeded;
use crate::shop::{Placement, Shop, verify};
use crate::whatif::edited_shop::{EditedShop, PushedPlan};

const CASES: u64 = 1_000;

/// Any edit but a report of progress.
fn edit_at_random(draft: &mut EditedShop, rng: &mut Rng) {
    let (Some(machine), Some(job)) = (draft.machines().choose(rng), draft.jobs().choose(rng))
    else {
        return;
    };
    let operation = draft.shop()[job].operation_ids().choose(rng).unwrap();
    let (period @ [from, until], name) =
        (random_period(draft, rng), rng.random::<u64>().to_string());
    let own = draft.shop()[operation].on.iter().map(|on| on.machine).choose(rng);
    let on = draft.shop()[machine].name.clone();
    match rng.random_range(0..13) {
        0 | 1 => draft.down(&[machine], period),
        2 => draft.overtime(&[machine], period),
        3 => draft.slow(&[machine], [0.5, 1.25, 3.0][rng.random_range(0..3)]),
        4 => draft.copy_machine(machine, &name),
        5 => draft.freeze(until),
        6 => draft.release_job(job, until),
        7 => draft.duration(operation, Some(machine), None, until - from),
        8 => draft.pin(
            operation,
            own.filter(|_| rng.random()),
            rng.random_bool(0.7).then_some(until), vec![],
        ),
        9 => draft.vary("", || rng.random_range(0.5..2.0)),
        10 => {
            let after = [&draft.shop()[job].name];
let new = json!({ "name": name, "family": "a", "after": after, "operations": [{ "on": { on: 2.5 } }] });
            draft.add_job(new)
        }
        11 => return draft.remove_machine(machine),
        _ => return draft.cancel_job(job),
    }
    .unwrap();
}

/// The job's name, the operation's number, the machine's name and the start in units.
fn named(shop: &Shop, placed: &Placement) -> (String, usize, String, f64) {
    let (job, machine) = (&shop[shop[placed.operation].job], &shop[placed.machine]);
    let start = shop.clock.in_units(placed.start);
    (job.name.clone(), shop.place(placed.operation), machine.name.clone(), start)
}

#[test]
fn without_an_edit_the_pushed_plan_is_the_plan() {
    for mut rng in seeded(CASES) {
        let (_, plan, mut control) = random_situation(&mut rng);
        control.freeze(rng.random_range(0..40).into()).unwrap();
        let PushedPlan { shop, schedule: pushed, broken_pins } = control.push_plan().unwrap();
        assert_eq!(by_operation(&pushed), by_operation(&plan));
        assert_eq!((broken_pins, verify(&shop, &pushed)), (vec![], vec![]));
    }
}

#[test]
fn after_any_edits_the_pushed_plan_is_valid_and_started_work_stays_unless_it_is_listed() {
    let mut possible = 0;
    for mut rng in seeded(CASES) {
        let (before, plan, mut draft) = random_situation(&mut rng);
        let now = draft.shop().now;
        (0..rng.random_range(1..5)).for_each(|_| edit_at_random(&mut draft, &mut rng));
        let Ok(PushedPlan { shop, schedule: pushed, broken_pins }) = draft.push_plan() else {
            continue;
        };
        possible += 1;
        assert_eq!(verify(&shop, &pushed), [], "{:?}", draft.edits());
        assert!(shop.check().is_ok(), "{:?}", draft.edits());

        // A pin in the shop binds every schedule of it, and so the replanned one too.
        let pinned = pushed.placements.iter().filter(|it| shop[it.operation].pin.start.is_some());
        let pinned = Vec::from_iter(pinned.map(|placed| named(&shop, placed)));
        for started in plan.placements.iter().filter(|placed| placed.start < now) {
            let started = named(&before, started);
            let is_listed =
                broken_pins.iter().any(|pin| (&pin.job, pin.operation) == (&started.0, started.1));
            assert_ne!(pinned.contains(&started), is_listed, "{started:?} {:?}", draft.edits());
        }
    }
    assert!(possible > CASES / 2, "{possible}");
}

#[test]
fn a_breakdown_only_delays_and_keeps_the_machines_and_their_order() {
    for mut rng in seeded(CASES) {
        let (before, plan, mut draft) = random_situation(&mut rng);
        if before.operations.iter().any(|operation| operation.pin.start.is_some()) {
            continue;
        }
        draft.freeze(rng.random_range(0..40).into()).unwrap();
        let [from, until] = random_period(&draft, &mut rng);
        let machine = draft.machines().choose(&mut rng).unwrap();
        draft.down(&[machine], [from.max(draft.shop().now as f64), until]).unwrap();
        let pushed = draft.push_plan().unwrap().schedule;
        for machine in before.machine_ids() {
            let [was, is] = [&plan, &pushed].map(|it| {
                Vec::from_iter(it.placements.iter().filter(|placed| placed.machine == machine))
            });
            assert_eq!(was.len(), is.len());
            assert!(
                was.iter()
                    .zip(is)
                    .all(|(was, is)| was.operation == is.operation && was.start <= is.start)
            );
        }
    }
}
