use std::borrow::Cow;

use rand::RngExt;

use super::*;
use crate::report::{Line, Slot};
use crate::search::testing::pinned_shop;
use crate::shop::testing::{schedule_of, seeded, shop_of};
use crate::shop::{Calendar, OperationId, ResourceId, Schedule, SetupRule, Span, verify};

/// The last job's entries as `(reason, from, ticks)`, in the order of time.
fn entries(shop: &Shop, schedule: &Schedule) -> Vec<(JobTimeCategory, Ticks, Ticks)> {
    assert_eq!(verify(shop, schedule).len(), 0);
    let job = JobId::new(shop.jobs.len() - 1);
    let mut entries = JobTimeAccount::new(shop, &IndexedSchedule::new(shop, schedule), job).entries;
    entries.sort_by_key(|entry| entry.from);
    entries.iter().map(|entry| (entry.reason, entry.from, entry.ticks)).collect()
}

/// Two jobs on a machine that works from 0 to 10 of every 20, and is down from 22 to 25.
fn one_machine() -> (Shop, Schedule) {
    let mut shop = shop_of(1, &[&[&[(0, 6)]], &[&[(0, 5)]]]);
    shop.machines[0].calendar =
        Calendar::new(vec![Span::new(0, 10)], 20, vec![], vec![Span::new(22, 25)]);
    shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 2 });
    (shop.jobs[0].release, shop.jobs[1].due) = (1, Some(9));
    (shop, schedule_of(&[(0, 0, 1, 7), (1, 0, 9, 27)]))
}

#[test]
fn a_queue_a_setup_a_night_and_a_breakdown_are_told_apart() {
    use JobTimeCategory::*;
    let (shop, schedule) = one_machine();
    let first = OperationId::new(0);
    let expected = [
        (KeptFor(first), 0, 1),
        (Behind(first), 1, 6),
        (Setup, 7, 2),
        (Work, 9, 5),
        (Closed, 10, 10),
    ];
    assert_eq!(entries(&shop, &schedule), [&expected[..], &[(Down, 22, 3)]].concat());

    let timeline = IndexedSchedule::new(&shop, &schedule);
    let lines = WhyLate::new(&shop, &timeline, JobId::new(1)).lines(80);
    insta::assert_snapshot!(Vec::from_iter(lines.iter().map(Line::to_string)).join("\n"), @r"
    J2 is late by 18: due 9, complete 27.
    Main cause: the queue at M1. Without that it is complete 22 sooner, and on time.
    Next: the hours without a shift at M1 (13); the setups at M1 (5).

    cause, tried alone               gain     without it
    the queue at M1                    22        on time
    the hours without a shift at M1    13   still 5 late
    the setups at M1                    5  still 13 late
    M1 down from 22                     3  still 15 late

    From its release at 0 it has 9, and takes 27.

    in all          time  share
    outside shifts    10    37%
    queue at M1        6    22%
    own work           5    19%
    M1 down            3    11%
    setups             2     7%
    M1 left idle       1     4%

    operation  from  time  cause
    1 on M1       0     1  machine kept for J1
                  1     6  behind J1
                  7     2  setup
                  9     5  own work
                 10    10  outside shifts
                 22     3  machine down
    ");
}

#[test]
fn work_that_cannot_pause_waits_for_room_and_only_the_rest_is_a_choice() {
    use JobTimeCategory::*;
    let mut shop = shop_of(1, &[&[&[(0, 5)]]]);
    shop.machines[0].calendar = Calendar::new(vec![Span::new(0, 10)], 20, vec![], vec![]);
    (shop.now, shop.operations[0].pausable) = (7, false);
    let schedule = schedule_of(&[(0, 0, 22, 27)]);
    let expected = [(Now, 0, 7), (Fit, 7, 3), (Closed, 10, 10), (Idle, 20, 2), (Work, 22, 5)];
    assert_eq!(entries(&shop, &schedule), expected);
    shop.operations[0].pin.start = Some(22);
    assert_eq!(entries(&shop, &schedule), [(Pin, 0, 12), (Closed, 10, 10), (Work, 22, 5)]);
}

#[test]
fn an_assembly_is_released_late_and_waits_for_its_last_part() {
    use JobTimeCategory::*;
    let mut shop = shop_of(3, &[&[&[(0, 7)]], &[&[(1, 6)]], &[&[(2, 4)]]]);
    shop.operations[1].wait = 3;
    (shop.jobs[2].release, shop.jobs[2].due) = (3, Some(5));
    shop.jobs[2].after = vec![JobId::new(0), JobId::new(1)];
    let schedule = schedule_of(&[(0, 0, 0, 7), (1, 1, 0, 6), (2, 2, 9, 13)]);
    let expected = [(Release, 1, 2), (Part(JobId::new(1)), 3, 3), (Wait, 6, 3), (Work, 9, 4)];
    assert_eq!(entries(&shop, &schedule), expected);
}

/// What the last job gains without each cause that helps.
fn gains(shop: &Shop, placements: &[(usize, usize, Ticks, Ticks)]) -> Vec<String> {
    let schedule = schedule_of(placements);
    assert_eq!(verify(shop, &schedule).len(), 0);
    let timeline = IndexedSchedule::new(shop, &schedule);
    let why = WhyLate::new(shop, &timeline, JobId::new(shop.jobs.len() - 1));
    why.causes().iter().map(|cause| format!("{}: {}", cause.name, cause.gain)).collect()
}

#[test]
fn a_queue_is_traced_to_the_breakdown_behind_it() {
    let mut shop = shop_of(2, &[&[&[(0, 4)], &[(1, 2)]], &[&[(1, 5)]]]);
    shop.machines[0].calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(1, 4)]);
    (shop.now, shop.jobs[1].release, shop.jobs[1].due) = (0, 3, Some(11));
    let expected = ["M1 down from 1: 3", "its release at 3: 9", "the queue at M2: 6"];
    let mut gains = gains(&shop, &[(0, 0, 0, 7), (1, 1, 7, 9), (2, 1, 9, 14)]);
    gains[1..].sort();
    assert_eq!(gains, expected);
}

#[test]
fn work_goes_back_to_a_machine_that_it_left_for_a_breakdown() {
    let mut shop = shop_of(2, &[&[&[(1, 6)]], &[&[(0, 4), (1, 4)]]]);
    shop.machines[0].calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(0, 20)]);
    shop.jobs[1].due = Some(5);
    let expected = ["M1 down from 0: 6", "the queue at M2: 6"];
    assert_eq!(gains(&shop, &[(0, 1, 0, 6), (1, 1, 6, 10)]), expected);
}

#[test]
fn a_wait_a_pin_and_unused_time_each_gain_their_own_length() {
    let mut shop = shop_of(2, &[&[&[(0, 1)], &[(1, 1)], &[(0, 1)]]]);
    (shop.operations[0].pin.start, shop.operations[1].wait) = (Some(2), 7);
    let expected = [
        "work planned later than it could start: 4",
        "the wait after J1/2: 7",
        "the pin of J1/1: 2",
    ];
    assert_eq!(gains(&shop, &[(0, 0, 2, 3), (1, 1, 3, 4), (2, 0, 15, 16)]), expected);
}

#[test]
fn of_two_causes_that_hide_each_other_neither_is_named() {
    let mut shop = shop_of(3, &[&[&[(0, 1)]], &[&[(1, 1)]], &[&[(2, 1)]]]);
    (shop.jobs[0].release, shop.jobs[1].release) = (5, 5);
    shop.jobs[2].after = vec![JobId::new(0), JobId::new(1)];
    assert_eq!(gains(&shop, &[(0, 0, 5, 6), (1, 1, 5, 6), (2, 2, 6, 7)]), [""; 0]);
}

#[test]
fn causes_can_be_tried_in_shops_that_mix_every_rule() {
    let mut helpful = 0;
    for (shop, schedule) in crate::report::testing::whole_plans(150) {
        let timeline = IndexedSchedule::new(&shop, &schedule);
        for job in shop.job_ids() {
            let why = WhyLate::new(&shop, &timeline, job);
            let end = timeline.completion(&shop, job);
            assert!(why.causes().iter().all(|cause| (1..=end).contains(&cause.gain)), "{shop:?}");
            helpful += why.causes().len();
        }
    }
    assert!(helpful > 100, "only {helpful} causes helped");
}

#[test]
fn the_parts_add_up_and_each_is_true_of_its_first_tick() {
    let mut seen = std::collections::HashSet::new();
    for mut rng in seeded(400) {
        let (mut shop, schedule) = pinned_shop(&mut rng);
        shop.jobs[0].due = Some(rng.random_range(-10..10));
        let timeline = IndexedSchedule::new(&shop, &schedule);
        for job in shop.job_ids() {
            let JobTimeAccount { span, entries, .. } = JobTimeAccount::new(&shop, &timeline, job);
            assert_eq!(entries.iter().map(|entry| entry.ticks).sum::<Ticks>(), span.length());
            for id in shop[job].operation_ids().filter(|&id| shop[id].pin.end.is_none()) {
                let work = entries
                    .iter()
                    .filter(|of| (of.operation, of.reason) == (id, JobTimeCategory::Work));
                let work = work.map(|entry| entry.ticks).sum();
                assert_eq!(shop[id].duration_on(timeline.slot(id).machine), Some(work));
            }
            for entry in entries {
                assert!(is_true(&shop, &timeline, entry), "{entry:?} in {shop:?}");
                seen.insert(std::mem::discriminant(&entry.reason));
            }
        }
    }
    assert!(seen.len() >= 12, "only {} kinds of reason came up", seen.len());
}

#[test]
fn the_parts_add_up_and_are_true_in_shops_that_mix_every_rule() {
    let mut seen = std::collections::HashSet::new();
    for (shop, schedule) in crate::report::testing::whole_plans(300) {
        let timeline = IndexedSchedule::new(&shop, &schedule);
        for job in shop.job_ids() {
            let JobTimeAccount { span, entries, .. } = JobTimeAccount::new(&shop, &timeline, job);
            assert_eq!(entries.iter().map(|entry| entry.ticks).sum::<Ticks>(), span.length());
            for entry in entries {
                let slot = timeline.slot(entry.operation);
                assert!(is_true(&shop, &timeline, entry), "{entry:?} of {slot:?} in {shop:?}");
                seen.insert(std::mem::discriminant(&entry.reason));
            }
        }
    }
    assert!(seen.len() >= 17, "only {} kinds of reason came up", seen.len());
}

fn is_true(
    shop: &Shop,
    timeline: &IndexedSchedule,
    JobTimeEntry { operation, reason, from, .. }: JobTimeEntry,
) -> bool {
    let slot = timeline.slot(operation);
    let calendar = &shop[slot.machine].calendar;
    let works = calendar.next_working(from) == from;
    let holds = |&id: &OperationId| {
        let Slot { setup_start, setup_end, start, end, .. } = *timeline.slot(id);
        (setup_start..setup_end).contains(&from) || (start..end).contains(&from)
    };
    let is_free =
        works && (shop[slot.machine].unlimited || !timeline.queue(slot.machine).iter().any(holds));
    let is_short = |resource: ResourceId| {
        let mut needs = shop
            .needs(operation, slot.machine)
            .chain(shop[slot.machine].setup_needs.iter().map(Cow::Borrowed));
        needs.any(|need| {
            need.any_of.contains(&resource) && shop[resource].capacity(from) < need.amount
        })
    };
    match reason {
        JobTimeCategory::Release => from < shop[shop[operation].job].release,
        JobTimeCategory::Part(part) => from < timeline.slot(shop[part].last()).end,
        JobTimeCategory::Wait => shop
            .predecessors(operation)
            .any(|id| from < timeline.slot(id).end + shop[id].wait || shop[id].transfer.is_some()),
        JobTimeCategory::NotReleased => from < shop.release(operation),
        JobTimeCategory::Behind(other) => works && holds(&other),
        JobTimeCategory::Setup => {
            works && {
                let first = timeline.slot(timeline.first_of_batch(operation));
                (first.setup_start..first.setup_end).contains(&from)
            }
        }
        JobTimeCategory::Work | JobTimeCategory::Overrun => (slot.start..slot.end).contains(&from),
        JobTimeCategory::Closed => !works,
        JobTimeCategory::Down => {
            calendar.down().iter().any(|down| (down.start..down.end).contains(&from))
        }
        JobTimeCategory::Now => is_free && from < shop.now,
        JobTimeCategory::Pin => is_free && shop[operation].pin.start.is_some(),
        JobTimeCategory::Fit => {
            is_free && timeline.timetable.batch(operation).any(|id| !shop[id].pausable)
        }
        JobTimeCategory::KeptFor(_) | JobTimeCategory::Idle => is_free,
        JobTimeCategory::Transport(machine) => shop.transport_time(machine, slot.machine) > 0,
        JobTimeCategory::Blocked(other) => {
            works && (timeline.slot(other).end..timeline.slot(other).leaves).contains(&from)
        }
        JobTimeCategory::Resource(..) => is_free,
        JobTimeCategory::Absent(resource) => works && is_short(resource),
        JobTimeCategory::Batch(other) => is_free && timeline.slot(other).start == slot.start,
        JobTimeCategory::MaxWait(next) => {
            is_free && shop.predecessors(next).any(|id| shop[id].max_wait.is_some())
        }
    }
}
