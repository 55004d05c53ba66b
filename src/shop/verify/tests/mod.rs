//! Each rule broken on its own, and the decoders' schedules against all of them.

mod agreement;
mod whole_shop_tests;

use std::sync::Arc;

use rand::RngExt;

use super::*;
use crate::search::{Problem, Solution, starts};
use crate::shop::testing::{real_shop, schedule_of, seeded, shop_of};
use crate::shop::{Calendar, FamilyId, JobId, MachineId, SetupRule, Span};

/// J1 takes 3 on M1 and then 2 on M2; J2 takes 4 on either.
fn shop() -> Shop {
    shop_of(2, &[&[&[(0, 3)], &[(1, 2)]], &[&[(0, 4), (1, 4)]]])
}

const VALID: [(usize, usize, Ticks, Ticks); 3] = [(0, 0, 0, 3), (1, 1, 3, 5), (2, 0, 3, 7)];

fn violations(shop: &Shop, placements: &[(usize, usize, Ticks, Ticks)]) -> Vec<String> {
    verify(shop, &schedule_of(placements)).iter().map(Violation::to_string).collect()
}

fn after_edit(edit: impl FnOnce(&mut Shop)) -> Vec<String> {
    let mut shop = shop();
    edit(&mut shop);
    violations(&shop, &VALID)
}

fn down(from: Ticks, to: Ticks) -> Calendar {
    Calendar::new(vec![], 0, vec![], vec![Span::new(from, to)])
}

#[test]
fn every_operation_appears_once_on_one_of_its_machines() {
    assert_eq!(violations(&shop(), &VALID), [""; 0]);
    assert_eq!(
        violations(&shop(), &[(0, 1, -3, 0), (1, 1, 3, 5), (1, 1, 5, 7), (9, 0, 0, 1)]),
        [
            "`J1` operation 1 cannot run on `M2`",
            "`J1` operation 1 starts at -3, before time 0",
            "`J1` operation 2 appears more than once",
            "an operation belongs to another shop",
            "`J2` operation 1 is missing",
        ]
    );
}

#[test]
fn work_takes_its_duration_of_working_time() {
    let mut shop = shop();
    shop.machines[0].calendar = down(7, 10);
    let with =
        |shop: &Shop, start, end| violations(shop, &[VALID[0], VALID[1], (2, 0, start, end)]);
    assert_eq!(with(&shop, 5, 12), [""; 0]);
    assert_eq!(with(&shop, 5, 9), ["`J2` operation 1 takes 4 on `M1`, but gets 2 from 5 to 9"]);
    assert_eq!(with(&shop, 8, 14), ["`J2` operation 1 starts at 8, when `M1` is not working"]);
    assert_eq!(with(&shop, 3, 10), ["`J2` operation 1 ends at 10, later than its work is done"]);
    shop.operations[2].pausable = false;
    assert_eq!(with(&shop, 5, 12), ["`J2` operation 1 cannot pause, but `M1` stops while it runs"]);
    (shop.operations[2].pin.start, shop.operations[2].pin.end) = (Some(8), Some(9));
    assert_eq!(with(&shop, 8, 9), [""; 0]);
}

#[test]
fn a_job_keeps_its_release_its_waits_and_its_parts() {
    assert_eq!(
        after_edit(|shop| {
            (shop.jobs[0].release, shop.operations[0].wait) = (1, 1);
            shop.jobs[1].after = vec![JobId::new(0)];
        }),
        [
            "`J1` operation 1 starts at 0, before its release at 1",
            "`J1` operation 2 starts at 3, before `J1` operation 1 has waited at 4",
            "`J2` operation 1 starts at 3, before `J1` operation 2 ends at 5",
        ]
    );
}

#[test]
fn an_operation_keeps_its_own_release() {
    assert_eq!(after_edit(|shop| shop.operations[1].release = Some(3)), [""; 0]);
    assert_eq!(
        after_edit(|shop| shop.operations[1].release = Some(4)),
        ["`J1` operation 2 starts at 3, before its release at 4"]
    );
}

#[test]
fn a_long_operation_overlaps_all_that_it_covers() {
    let shop = shop_of(1, &[&[&[(0, 9)]], &[&[(0, 0)]], &[&[(0, 2)]]]);
    assert_eq!(
        violations(&shop, &[(0, 0, 0, 9), (1, 0, 2, 2), (2, 0, 4, 6)]),
        [
            "`J2` operation 1 overlaps `J1` operation 1 on `M1` from 2 to 2",
            "`J3` operation 1 overlaps `J1` operation 1 on `M1` from 4 to 6",
        ]
    );
}

#[test]
fn a_machine_s_operations_are_listed_in_order() {
    assert_eq!(
        violations(&shop(), &[VALID[2], VALID[1], VALID[0]]),
        ["`J1` operation 1 is listed after `J2` operation 1, but runs before it on `M1`"]
    );
}

#[test]
fn a_setup_needs_working_time_from_now_on() {
    let mut shop = shop_of(1, &[&[&[(0, 1)]]]);
    shop.machines[0].setups.initial = Some(FamilyId::new(0));
    shop.machines[0].setups.rules = vec![SetupRule { from: None, to: None, time: 3 }];
    shop.machines[0].calendar = down(1, 2);
    assert_eq!(violations(&shop, &[(0, 0, 4, 5)]), [""; 0]);
    assert_eq!(
        violations(&shop, &[(0, 0, 3, 4)]),
        ["`J1` operation 1 needs a setup of 3 on `M1`, but gets 2"]
    );
    shop.now = 1;
    assert_eq!(
        violations(&shop, &[(0, 0, 4, 5)]),
        ["`J1` operation 1 needs a setup of 3 that would begin before `now`"]
    );
}

#[test]
fn pins_and_now_are_kept() {
    assert_eq!(
        after_edit(|shop| {
            shop.now = 2;
            shop.operations[1].pin.start = Some(4);
            shop.operations[2].pin.machine = Some(MachineId::new(1));
        }),
        [
            "`J1` operation 1 starts at 0, before `now` at 2",
            "`J1` operation 2 starts at 3, but is pinned to start at 4",
            "`J2` operation 1 runs on `M1`, but is pinned to `M2`",
        ]
    );
}

#[test]
fn a_decoded_schedule_is_valid_and_nothing_in_it_can_start_a_tick_sooner() {
    for mut rng in seeded(500) {
        let problem = Problem::new(Arc::new(real_shop(&mut rng)));
        let decisions = starts::balanced(&problem, 1.0, &mut rng);
        let mut schedule = Solution::new(&problem, decisions).schedule(&problem);
        assert_eq!(verify(&problem.shop, &schedule), []);

        let hurried = rng.random_range(0..schedule.placements.len());
        schedule.placements[hurried].start -= 1;
        schedule.placements[hurried].end -= 1;
        assert_ne!(verify(&problem.shop, &schedule), [], "{:?}", problem.shop);
    }
}
