//! Decoding, and what can be read from a solution.

use rand::RngExt;

use super::*;
use crate::search::starts::{DispatchRule, dispatch};
use crate::search::testing::{assert_valid, pinned_shop, planned, problem_of, random_decisions};
use crate::shop::testing::{plain_shop, real_shop, schedule_of, seeded, shop_of};
use crate::shop::{Calendar, FamilyId, Metric, SetupRule, Shop, Span, verify};

const DECODINGS: [Decoding; 2] = [Decoding::SemiActive, Decoding::Active];

#[test]
fn any_decisions_decode_to_a_valid_schedule_with_the_measured_metrics() {
    for mut rng in seeded(400) {
        for problem in [plain_shop(&mut rng), real_shop(&mut rng)].map(problem_of) {
            let mut decoder = Decoder::new(&problem);
            for how in DECODINGS {
                let decisions = random_decisions(&problem, &mut rng);
                let measures = decoder.measure(&problem, &decisions, how);
                let solution = decoder.keep(&problem, decisions, how);
                assert_valid(&problem, &solution);
                assert_eq!(solution.measures, measures);
            }
        }
    }
}

#[test]
fn with_pins_a_schedule_is_valid_exactly_when_it_is_measured_feasible() {
    let mut seen = [0, 0];
    for mut rng in seeded(600) {
        let problem = problem_of(pinned_shop(&mut rng).0);
        let mut decoder = Decoder::new(&problem);
        for how in DECODINGS {
            let solution = decoder.keep(&problem, random_decisions(&problem, &mut rng), how);
            let valid = verify(&problem.shop, &solution.schedule(&problem)).is_empty();
            assert_eq!(valid, solution.measures.infeasibility == 0);
            seen[usize::from(valid)] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn following_a_valid_schedule_starts_nothing_later() {
    for mut rng in seeded(600) {
        let (shop, schedule) = pinned_shop(&mut rng);
        // Operations of no length that meet at one instant have no order across machines.
        if schedule.placements.iter().all(|placement| placement.end > placement.start) {
            let problem = problem_of(shop);
            let solution = Solution::new(&problem, Decisions::following(&problem, &schedule));
            assert_valid(&problem, &solution);
            for placement in &schedule.placements {
                assert!(solution.starts[placement.operation.index()] <= placement.start);
            }
        }
    }
}

#[test]
fn retiming_from_a_change_equals_timing_afresh() {
    for mut rng in seeded(200) {
        let problem = problem_of(pinned_shop(&mut rng).0);
        let mut decisions = random_decisions(&problem, &mut rng);
        let mut decoder = Decoder::new(&problem);
        for _ in 0..20 {
            let place = rng.random_range(0..decisions.sequence.len());
            let id = decisions.sequence[place];
            decisions.choices[id.index()] = rng.random_range(0..problem.options(id).len() as u32);
            let measures = decoder.retime(&problem, &decisions, place);
            let afresh = Solution::new(&problem, decisions.clone());
            assert_eq!((measures, decoder.starts()), (afresh.measures, afresh.starts));
        }
    }
}

#[test]
fn only_the_active_decoder_fills_a_gap() {
    // J1 reaches M2 at 3, and J2 needs M2 for just 2.
    let problem = problem_of(shop_of(2, &[&[&[(0, 3)], &[(1, 4)]], &[&[(1, 2)]]]));
    let sequence = problem.shop.operation_ids().collect();
    let decisions = Decisions::new(sequence, vec![0; 3]);
    let makespan =
        |how| Decoder::new(&problem).measure(&problem, &decisions, how).metrics[Metric::Makespan];
    assert_eq!(DECODINGS.map(makespan), [9.0, 7.0]);
}

#[test]
fn every_dispatch_rule_gives_a_valid_schedule() {
    for mut rng in seeded(100) {
        let problem = problem_of(real_shop(&mut rng));
        for (_, rule) in DispatchRule::NAMED {
            let decisions = dispatch(&problem, rule, 0.2, &mut rng);
            assert_valid(&problem, &Solution::new(&problem, decisions));
        }
    }
}

#[test]
fn a_pushed_plan_is_the_plan_however_much_slack_it_has() {
    for mut rng in seeded(300) {
        let shop = if rng.random() { real_shop(&mut rng) } else { plain_shop(&mut rng) };
        let (problem, plan) = planned(shop, &mut rng);
        let pushed = Solution::new(&problem, Decisions::following(&problem, &plan));
        assert_valid(&problem, &pushed);
        assert_eq!(pushed.measures.metrics[Metric::Moved], 0.0);
        // Any other solution counts its moved operations as the schedule does.
        assert_valid(&problem, &Solution::new(&problem, random_decisions(&problem, &mut rng)));
    }
}

#[test]
fn ends_are_those_of_the_schedule() {
    for mut rng in seeded(300) {
        let problem = problem_of(pinned_shop(&mut rng).0);
        let solution = Solution::new(&problem, random_decisions(&problem, &mut rng));
        for placed in solution.schedule(&problem).placements {
            assert_eq!(solution.end(&problem, placed.operation), placed.end);
        }
        assert!(!solution.critical_path(&problem, None).is_empty());
    }
}

#[test]
fn a_critical_path_runs_without_a_gap_from_a_release_to_the_makespan() {
    for mut rng in seeded(300) {
        let problem = problem_of(plain_shop(&mut rng));
        let solution = Solution::new(&problem, random_decisions(&problem, &mut rng));
        let path = solution.critical_path(&problem, None);
        let mut time = problem.operation(path[0]).release;
        for operation in path {
            assert_eq!(solution.starts[operation.index()], time);
            time = solution.end(&problem, operation);
        }
        assert_eq!(time as f64, solution.measures.metrics[Metric::Makespan]);
    }
}

/// J1 reaches M2 or M3 at 5. M2 is the quicker, but stops from 6 to 21.
#[test]
fn dispatch_rules_and_job_orders_know_that_work_cannot_pause() {
    let mut shop = shop_of(3, &[&[&[(0, 5)], &[(1, 2), (2, 17)]]]);
    shop.machines[1].calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(6, 21)]);
    shop.operations[1].pausable = false;
    let (problem, mut rng) = (problem_of(shop), seeded(1).next().unwrap());
    let permuted =
        ParticleCodec::new(&problem, Encoding::JobPermutation).decode(&problem, &[0.5]).clone();
    let dispatched = (0..8).map(|_| dispatch(&problem, DispatchRule::FirstCome, 0.0, &mut rng));
    for decisions in dispatched.chain([permuted]) {
        assert_eq!(Solution::new(&problem, decisions).measures.metrics[Metric::Makespan], 22.0);
    }
}

/// M2 is set up for J1 by the time that it arrives, so J1 comes to M3 at 6, ahead of J2 at 8.
#[test]
fn dispatch_rules_set_up_before_the_work_arrives() {
    let mut shop = shop_of(4, &[&[&[(0, 5)], &[(1, 1)], &[(2, 9)]], &[&[(3, 8)], &[(2, 1)]]]);
    shop.families = vec!["a".into()];
    shop.machines[1].setups.initial = Some(FamilyId::new(0));
    shop.machines[1].setups.rules = vec![SetupRule { from: None, to: None, time: 4 }];
    let (problem, mut rng) = (problem_of(shop), seeded(1).next().unwrap());
    let decisions = dispatch(&problem, DispatchRule::FirstCome, 0.0, &mut rng);
    assert_eq!(Solution::new(&problem, decisions).starts, [0, 5, 6, 0, 15]);
}

#[test]
fn a_critical_path_stops_at_now_and_at_work_that_waits_for_its_plan() {
    let mut shop = shop_of(1, &[&[&[(0, 2)]], &[&[(0, 3)]]]);
    shop.machines[0].setups.rules = vec![SetupRule { from: None, to: None, time: 1 }];
    shop.operations[0].pin.start = Some(0);
    let path = |shop: &Shop, start| {
        let (mut shop, plan) =
            (shop.clone(), schedule_of(&[(0, 0, 0, 2), (1, 0, start, start + 3)]));
        shop.set_plan(&plan);
        let problem = problem_of(shop);
        Solution::new(&problem, Decisions::following(&problem, &plan)).critical_path(&problem, None)
    };
    assert_eq!([path(&shop, 3).len(), path(&shop, 9).len()], [2, 1]);
    shop.now = 5;
    assert_eq!(path(&shop, 6).len(), 1);
}
