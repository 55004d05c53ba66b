use std::cell::RefCell;
use std::sync::Arc;

use super::*;
use crate::search::testing::{assert_valid, pinned_shop, problem_of, random_decisions};
use crate::search::{RandomStreams, Solution, StopSignal};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of, whole_shop};
use crate::shop::{Calendar, Metric, Shop, ShopDesign, Span};

const CALM: Disturbances =
    Disturbances { draws: 2, factors: [1.0; 2], between_breakdowns: None, repair: 0.0 };
const ROUGH: Disturbances =
    Disturbances { draws: 2, factors: [0.5, 2.0], between_breakdowns: Some(40.0), repair: 3.0 };

fn simulator(shop: Shop, disturbances: Disturbances, arrivals: bool) -> Simulator {
    let settings = SimulatorSettings { disturbances, arrivals, seed: 1 };
    Simulator::new(&Arc::new(problem_of(shop)), settings)
}

fn sequencing(rule: RuleFunction) -> DispatchPolicy {
    DispatchPolicy { sequencing: Some(rule), ..DispatchRule::FirstCome.into() }
}

fn order(shop: Shop, policy: DispatchPolicy, stop: &StopSignal) -> Vec<usize> {
    let decisions =
        dispatch_by(&problem_of(shop), policy, stop, &mut RandomStreams::new(0).fresh());
    decisions.sequence.iter().map(|id| id.index()).collect()
}

#[test]
fn a_rule_sees_the_shop_as_it_is_when_the_machine_chooses() {
    let mut shop = shop_of(2, &[&[&[(0, 4)]], &[&[(0, 2)], &[(1, 5)]], &[&[(0, 3)]], &[&[(1, 9)]]]);
    shop.jobs[1].release = 1;
    (shop.jobs[1].due, shop.jobs[1].weight, shop.jobs[2].release) = (Some(20), 3, 2);
    let seen = RefCell::new(Vec::new());
    let longest_first = |waiting: &WaitingOperation| {
        seen.borrow_mut().push(*waiting);
        -waiting.duration
    };
    assert_eq!(order(shop, sequencing(&longest_first), &StopSignal::default()), [0, 4, 3, 1, 2]);
    let seen = seen.take().into_iter().find(|it| it.operation == 1.0).unwrap();
    let expected = [2, 0, 5, 7, 2, 3, 20, 9, 4, 3, 3, 2, 5, 5, 1, 1, 0];
    assert_eq!(seen.values(), expected.map(f64::from));
}

#[test]
fn values_are_ordered_as_numbers_and_what_is_not_one_goes_last() {
    let values = [f64::NAN, 1e-9, -2.0, 1e300, f64::NEG_INFINITY, 0.0, -0.0, -1e-9];
    let (rule, route) = (|it: &WaitingOperation| values[it.job as usize], &[&[(0, 1)][..]][..]);
    let taken = order(shop_of(1, &[route; 8]), sequencing(&rule), &StopSignal::default());
    assert_eq!(taken, [4, 2, 7, 5, 6, 1, 3, 0]);
}

#[test]
fn a_stop_ends_the_calls_of_a_rule_and_still_gives_a_schedule() {
    let stop = StopSignal { requested: Arc::new(true.into()), deadline: None };
    let (calls, route) = (RefCell::new(0), &[&[(0, 1)][..]][..]);
    let rule = |_: &WaitingOperation| f64::from(calls.replace_with(|calls| *calls + 1));
    assert_eq!(order(shop_of(1, &[route; 1_000]), sequencing(&rule), &stop).len(), 1_000);
    assert!(calls.take() < 6_000);
}

#[test]
fn rules_and_schedules_keep_every_rule_of_a_drawn_shop() {
    let (rule, routing) =
        (|it: &WaitingOperation| it.slack / it.duration, |it: &WaitingOperation| it.backlog);
    let policy = DispatchPolicy { routing: Some(&routing), ..sequencing(&rule) };
    let (mut valid, mut all) = (0, 0);
    for mut rng in seeded(25) {
        let rng = &mut rng;
        for shop in [plain_shop(rng), real_shop(rng), pinned_shop(rng).0, whole_shop(rng)] {
            let problem = problem_of(shop.clone());
            let plan = Solution::new(&problem, random_decisions(&problem, rng)).schedule(&problem);
            let simulator = simulator(shop, ROUGH, true);
            let dispatched = simulator.decide(0, policy, &StopSignal::default()).unwrap();
            for decisions in [dispatched, simulator.decisions(&plan, true)] {
                let actual = simulator.draw(0).unwrap();
                let solution = Solution::new(actual, decisions);
                all += 1;
                if solution.measures.infeasibility == 0 {
                    assert_valid(actual, &solution);
                    valid += 1;
                }
            }
        }
    }
    assert!(valid * 10 > all * 9, "{valid} of {all}");
}

#[test]
fn without_disturbances_a_schedule_keeps_its_times() {
    for (case, mut rng) in seeded(90).enumerate() {
        let problem = problem_of([plain_shop, real_shop, whole_shop][case % 3](&mut rng));
        let solution = Solution::new(&problem, random_decisions(&problem, &mut rng));
        let simulator = simulator(Shop::clone(&problem.shop), CALM, false);
        let decisions = simulator.decisions_of(&solution, true);
        if solution.measures.infeasibility == 0 {
            assert_eq!(simulator.retime(1, &decisions).unwrap(), solution.measures, "{case}");
        }
    }
}

#[test]
fn durations_and_breakdowns_have_their_means() {
    let mean = |duration, disturbances: Disturbances| {
        let disturbances = Disturbances { draws: 400, ..disturbances };
        let simulator = simulator(shop_of(1, &[&[&[(0, duration)]]]), disturbances, false);
        let policy = DispatchRule::FirstCome.into();
        let end = |draw| simulator.dispatch(draw, policy, &StopSignal::default()).unwrap();
        (0..400).map(|draw| end(draw).metrics[Metric::Makespan]).sum::<f64>() / 400.0
    };
    // Whole ticks would round most of these draws back to 1.
    assert!((mean(1, Disturbances { factors: [0.9, 1.4], ..CALM }) - 1.1).abs() < 0.02);
    // A repair takes 1.75 times the likeliest time on average, and breakdowns may overlap.
    let breaking = Disturbances { between_breakdowns: Some(35.0), repair: 2.0, ..CALM };
    assert!((mean(300, breaking) - 300.0 * 0.1_f64.exp()).abs() < 3.0);
}

#[test]
fn a_rule_knows_neither_the_drawn_durations_nor_the_jobs_to_come() {
    let shop = ShopDesign::Dynamic { jobs: 30, machines: 4 }.generate(1);
    let simulator = simulator(shop.clone(), ROUGH, true);
    let (actual, calls) = (&simulator.draw(0).unwrap().shop, RefCell::new(0));
    let rule = |it: &WaitingOperation| {
        let on = &shop.operations[it.operation as usize].on;
        let listed = on.iter().find(|on| on.machine.index() == it.machine as usize).unwrap();
        assert_eq!(it.duration, listed.duration as f64);
        assert!(actual.clock.in_units(actual.jobs[it.job as usize].release) <= it.now);
        f64::from(calls.replace_with(|calls| *calls + 1))
    };
    let policy = DispatchPolicy { routing: Some(&rule), ..sequencing(&rule) };
    simulator.dispatch(0, policy, &StopSignal::default()).unwrap();
    assert!(calls.take() > 100);

    let dates = |shop: &Shop| {
        let units = |time| shop.clock.in_units(time);
        let dates = shop.jobs.iter().map(|job| (job.release, job.due.unwrap() - job.release));
        dates.map(|(release, allowed)| (units(release), units(allowed))).unzip()
    };
    let [listed, drawn]: [(Vec<_>, Vec<_>); 2] = [&shop, actual].map(dates);
    assert!(listed.0 != drawn.0 && listed.1 == drawn.1);
}

#[test]
fn work_that_outgrows_every_shift_pauses_and_a_pin_to_come_is_a_release() {
    let mut shop = shop_of(1, &[&[&[(0, 8)], &[(0, 1)]]]);
    shop.machines[0].calendar = Calendar::new(vec![Span::new(0, 8)], 24, vec![], vec![]);
    (shop.operations[0].pausable, shop.operations[1].pin.start) = (false, Some(24));
    let simulator = simulator(shop, Disturbances { factors: [1.0, 1.5], ..CALM }, false);
    let found =
        simulator.dispatch(0, DispatchRule::FirstCome.into(), &StopSignal::default()).unwrap();
    assert_eq!(found.infeasibility, 0);
    assert!((25.01..29.5).contains(&found.metrics[Metric::Makespan]));
}
