//! Decoding in shops that mix every rule, against the verifier.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::search::starts::{DispatchRule, dispatch};
use crate::search::testing::{assert_in_order, assert_valid, problem_of, random_decisions};
use crate::search::{BatchChoice, Encoding, ParticleCodec, Rng, Solution};
use crate::shop::testing::{seeded, shop_of, tight_shop, whole_shop};
use crate::shop::{Metric, Pin, Schedule, Shop, verified_metrics, verify};
use crate::timing::{BrokenRule, StartTimeCause};

const SEEDS: u64 = 600;

/// Changes one of the further choices of an operation at random.
fn vary(problem: &Problem, decisions: &mut Decisions, id: OperationId, rng: &mut Rng) {
    let resources = Vec::from_iter(problem.shop.resource_ids());
    let picks = Vec::from_iter((0..3).map(|_| resources.choose(rng).copied()));
    let detail = decisions.detail_mut(id);
    match rng.random_range(0..8) {
        0 => detail.resources = picks,
        1 => detail.setup_resources = picks,
        2 => detail.not_before = rng.random_range(0..60),
        3 => detail.setup_not_before = rng.random_range(0..60),
        4 => detail.batching = BatchChoice::Open,
        _ => detail.batching = BatchChoice::Join,
    }
}

fn varied_solution(problem: &Problem, rng: &mut Rng) -> Solution {
    let mut decisions = random_decisions(problem, rng);
    problem.shop.operation_ids().for_each(|id| vary(problem, &mut decisions, id, rng));
    Solution::new(problem, decisions)
}

/// A shop, a valid schedule of it, and the shop at a later `now` with some of that schedule pinned.
fn under_way(mut shop: Shop, rng: &mut Rng) -> Option<(Problem, Schedule)> {
    let problem = problem_of(shop.clone());
    let solution = varied_solution(&problem, rng);
    let schedule = (solution.measures.infeasibility == 0).then(|| solution.schedule(&problem))?;
    shop.now += schedule.placements.choose(rng)?.start * rng.random_range(0..2);
    let batches = Timetable::of(&shop, &schedule);
    let has_begun = |id| batches.setup(&*problem.shop, batches.head(id)).start < shop.now;
    let begun = Vec::from_iter(shop.operation_ids().map(has_begun));
    for placed in &schedule.placements {
        let id = placed.operation;
        if begun[id.index()] || placed.end > placed.start && rng.random_bool(0.15) {
            let is_over = placed.end <= shop.now && batches.batch(id).count() == 1;
            let end = (is_over && rng.random()).then_some(placed.end);
            let operation = &mut shop.operations[id.index()];
            operation.pin = Pin { machine: Some(placed.machine), start: Some(placed.start), end };
            operation.pinned_resources = schedule.allocation(id).resources.clone();
        }
    }
    verify(&shop, &schedule).is_empty().then(|| {
        shop.check().unwrap();
        (problem_of(shop), schedule)
    })
}

#[track_caller]
fn assert_honest(problem: &Problem, solution: &Solution) -> bool {
    let (schedule, conflicts) = (solution.schedule(problem), solution.conflicts(problem));
    let violations = verify(&problem.shop, &schedule);
    let is_valid = solution.measures.infeasibility == 0;
    assert_eq!(violations.is_empty(), is_valid, "{violations:?} {conflicts:?}");
    if is_valid {
        assert_valid(problem, solution);
        for (metric, value) in verified_metrics(&problem.shop, &schedule).iter() {
            let error = (solution.measures.metrics[metric] - value).abs();
            assert!(error <= 1e-12 * value.abs(), "{metric:?} is not {value}");
        }
    }
    is_valid
}

#[test]
fn any_decisions_decode_to_a_valid_schedule() {
    for mut rng in seeded(SEEDS) {
        let problem = problem_of(whole_shop(&mut rng));
        let keys = Vec::from_iter(problem.shop.job_ids().map(|_| rng.random()));
        let permuted =
            ParticleCodec::new(&problem, Encoding::JobPermutation).decode(&problem, &keys).clone();
        let dispatched = dispatch(&problem, DispatchRule::EarliestDue, 0.0, &mut rng);
        let varied = varied_solution(&problem, &mut rng).decisions;
        for decisions in [random_decisions(&problem, &mut rng), permuted, dispatched, varied] {
            assert_in_order(&problem, &decisions);
            let solution = Solution::new(&problem, decisions);
            assert!(assert_honest(&problem, &solution), "{:?}", solution.conflicts(&problem));
        }
    }
}

#[test]
fn in_tight_and_pinned_shops_a_schedule_is_valid_exactly_when_it_is_measured_feasible() {
    let mut seen = [0, 0];
    for mut rng in seeded(SEEDS) {
        let shop = tight_shop(&mut rng);
        let pinned = under_way(shop.clone(), &mut rng).map(|(problem, _)| problem);
        for problem in pinned.into_iter().chain([problem_of(shop)]) {
            seen[usize::from(assert_honest(&problem, &varied_solution(&problem, &mut rng)))] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > SEEDS / 10), "{seen:?}");
}

#[test]
fn retiming_from_a_change_equals_timing_afresh() {
    for mut rng in seeded(SEEDS / 4) {
        let shop = tight_shop(&mut rng);
        let pinned = under_way(shop.clone(), &mut rng).filter(|_| rng.random());
        let problem = pinned.map_or_else(|| problem_of(shop), |(problem, _)| problem);
        let (mut decisions, mut decoder) =
            (random_decisions(&problem, &mut rng), Decoder::new(&problem));
        for _ in 0..12 {
            let [from, to] = [(); 2].map(|()| rng.random_range(0..decisions.sequence.len()));
            let id = decisions.sequence[from];
            decisions.choices[id.index()] = rng.random_range(0..problem.options(id).len() as u32);
            vary(&problem, &mut decisions, id, &mut rng);
            decisions.shift(&problem, from, to);
            let measures = decoder.retime(&problem, &decisions, from.min(decisions.place(id)));
            let afresh = Solution::new(&problem, decisions.clone());
            assert_eq!(decoder.timetable().schedule(), afresh.schedule(&problem));
            assert_eq!(measures, afresh.measures);
        }
    }
}

#[test]
fn a_valid_schedule_is_reproduced_exactly_and_followed_no_later() {
    for (seed, mut rng) in seeded(SEEDS).enumerate() {
        let Some((problem, schedule)) = under_way(tight_shop(&mut rng), &mut rng) else { continue };
        // Operations of no length that meet at one instant have no order across machines.
        if schedule.placements.iter().all(|placement| placement.end > placement.start) {
            let [exact, early] = [Decisions::reproducing, Decisions::following]
                .map(|decide| Solution::new(&problem, decide(&problem, &schedule)));
            assert!(assert_honest(&problem, &exact), "{seed} {:?}", exact.conflicts(&problem));
            assert!(assert_honest(&problem, &early), "{seed}");
            for placed in &schedule.placements {
                assert_eq!(exact.end(&problem, placed.operation), placed.end, "{seed}");
                assert!(early.end(&problem, placed.operation) <= placed.end, "{seed}");
            }
        }
    }
}

#[test]
fn what_an_operation_waits_for_lies_no_later_than_it() {
    for mut rng in seeded(SEEDS / 2) {
        let problem = problem_of(whole_shop(&mut rng));
        let schedule = varied_solution(&problem, &mut rng).schedule(&problem);
        let (shop, timetable) = (&*problem.shop, Timetable::of(&problem.shop, &schedule));
        for id in shop.operation_ids() {
            let (cause, span) = (timetable.cause(shop, id), timetable.span(id));
            assert_eq!(cause, timetable.cause(&problem, id));
            match cause {
                StartTimeCause::MaxWait(next) => assert!(
                    problem.predecessors(next).any(|it| timetable.head(it) == timetable.head(id))
                ),
                StartTimeCause::Resource { resource, .. } => {
                    let for_setup = timetable.setup_resources(timetable.head(id));
                    assert!(timetable.resources(id).chain(for_setup).any(|it| it == resource));
                }
                _ => assert!(cause.operation().is_none_or(|it| timetable.start(it) <= span.start)),
            }
        }
    }
}

/// Two jobs that cross: the first goes from machine 0 to 1, and the second from 1 to 0.
fn crossing() -> Shop {
    shop_of(2, &[&[&[(0, 3)], &[(1, 2)]], &[&[(1, 4)], &[(0, 3)]]])
}

fn solve(shop: Shop, sequence: [usize; 4]) -> (Problem, Solution) {
    let problem = problem_of(shop);
    let solution =
        Solution::new(&problem, Decisions::new(sequence.map(OperationId::new).into(), vec![0; 4]));
    (problem, solution)
}

#[test]
fn blocking_jobs_swap_machines_at_one_instant() {
    let mut shop = crossing();
    shop.operations.iter_mut().for_each(|operation| operation.blocking = true);
    for sequence in [[0, 2, 1, 3], [0, 2, 3, 1]] {
        assert_eq!(solve(shop.clone(), sequence).1.starts, [0, 4, 0, 4]);
    }
}

#[test]
fn a_limit_on_waiting_holds_earlier_work_back() {
    let mut shop = crossing();
    shop.operations[0].max_wait = Some(0);
    let (problem, solution) = solve(shop, [0, 2, 1, 3]);
    assert_eq!(solution.starts, [1, 4, 0, 4]);
    let timetable = Decoder::timetable_of(&problem, &solution.decisions);
    let [first, second, third] = [0, 1, 2].map(OperationId::new);
    assert_eq!(timetable.cause(&problem, first), StartTimeCause::MaxWait(second));
    assert_eq!(timetable.cause(&problem, second), StartTimeCause::Machine(third));
}

#[test]
fn a_missed_deadline_is_named_with_its_job() {
    let mut shop = crossing();
    shop.jobs[1].deadline = Some(8);
    let (problem, solution) = solve(shop, [0, 1, 2, 3]);
    let [conflict] = solution.conflicts(&problem)[..] else { panic!("one deadline is missed") };
    assert_eq!((conflict.rule, solution.measures.infeasibility), (BrokenRule::Deadline, 4));
    assert_eq!(conflict.describe(&problem.shop), "`J2` misses its deadline by 4 minutes");
}

#[test]
fn work_is_put_off_until_it_is_due() {
    let mut shop = crossing();
    (shop.jobs[0].due, shop.jobs[1].due) = (Some(20), Some(30));
    let (problem, Solution { mut decisions, .. }) = solve(shop, [0, 1, 2, 3]);
    decisions.delay(&problem);
    let delayed = Solution::new(&problem, decisions);
    assert_eq!(delayed.starts, [15, 18, 23, 27]);
    assert_eq!(delayed.measures.metrics[Metric::Earliness], 0.0);
}
