use rand::RngExt;

use super::Neighbourhood;
use crate::search::dispatch::{DispatchRule, dispatch};
use crate::search::testing::{
    assert_in_order, assert_valid, pinned_shop, planned, problem_of, random_decisions,
};
use crate::search::walker::{MoveMix, ObjectiveFocus};
use crate::search::{BatchChoice, Objective, ObjectiveLevel, Solution};
use crate::shop::testing::{plain_shop, real_shop, seeded, tight_shop, whole_shop};
use crate::shop::{Metric, Setups, Shop, ShopDesign};

/// The first machine becomes unlimited, and has a rate.
fn with_subcontractor(mut shop: Shop) -> Shop {
    let machine = &mut shop.machines[0];
    (machine.unlimited, machine.setups) = (true, Setups::default());
    (machine.rate, machine.overtime_rate) = (60.0, 90.0);
    shop
}

/// Moves are kept, undone and given up at random, on shops with every kind of rule.
#[test]
fn following_a_move_gives_what_timing_afresh_does() {
    let (mut feasible, mut given_up) = (0, 0);
    for mut rng in seeded(150) {
        let problems = [
            problem_of(plain_shop(&mut rng)),
            problem_of(real_shop(&mut rng)),
            problem_of(pinned_shop(&mut rng).0),
            planned(real_shop(&mut rng), &mut rng).0,
            problem_of(with_subcontractor(real_shop(&mut rng))),
            problem_of(with_subcontractor(pinned_shop(&mut rng).0)),
            planned(with_subcontractor(real_shop(&mut rng)), &mut rng).0,
        ];
        for problem in &problems {
            let metric = Metric::ALL[rng.random_range(0..Metric::ALL.len())];
            let objective = Objective::new(vec![ObjectiveLevel::of(metric)]);
            let start = random_decisions(problem, &mut rng);
            let mut search = Neighbourhood::around(problem, &objective, &start);
            for _ in 0..40 {
                let before = search.decisions().clone();
                let trial = search.propose(
                    problem,
                    ObjectiveFocus::All,
                    &MoveMix::default(),
                    rng.random_range(0.0..9.0),
                    &mut rng,
                );
                assert_in_order(problem, search.decisions());
                given_up += usize::from(trial.is_none());
                match trial.filter(|_| rng.random()) {
                    Some(trial) => search.accept(problem, &objective, trial.measures),
                    None => {
                        search.reject(problem);
                        assert_eq!(search.decisions(), &before);
                    }
                }
                let twin = Neighbourhood::at(problem, &objective, search.decisions());
                assert_eq!(
                    (twin.decisions(), twin.measures),
                    (search.decisions(), search.measures)
                );
                if search.measures.infeasibility == 0 {
                    let mut afresh = Solution::new(problem, search.decisions().clone());
                    if !objective.rewards_waiting() {
                        afresh.measures.metrics[Metric::LeadTime] = 0.0;
                        afresh.measures.metrics[Metric::Overtime] = 0.0;
                        afresh.measures.metrics[Metric::Cost] = 0.0;
                    }
                    assert_eq!(search.measures, afresh.measures);
                    feasible += 1;
                }
            }
        }
    }
    assert!(feasible > 15_000 && given_up > 1_000, "{feasible} {given_up}");
}

/// The decoder times these moves from the first place that they change.
#[test]
fn following_a_move_gives_what_timing_afresh_does_under_every_rule() {
    let (mut valid, mut waits, mut joins) = (0, 0, 0);
    for mut rng in seeded(100) {
        for problem in &[whole_shop(&mut rng), tight_shop(&mut rng)].map(problem_of) {
            let metric = Metric::ALL[rng.random_range(0..Metric::ALL.len())];
            let objective = Objective::new([metric, Metric::Cost].map(ObjectiveLevel::of).into());
            let start = random_decisions(problem, &mut rng);
            let mut search = Neighbourhood::around(problem, &objective, &start);
            for _ in 0..40 {
                let (before, mix) = (search.decisions().clone(), MoveMix::default());
                let trial = search.propose(problem, ObjectiveFocus::All, &mix, 0.0, &mut rng);
                assert_in_order(problem, search.decisions());
                let afresh = Solution::new(problem, search.decisions().clone());
                trial.iter().for_each(|trial| assert_eq!(trial.measures, afresh.measures));
                if afresh.measures.infeasibility == 0 {
                    assert_valid(problem, &afresh);
                    valid += 1;
                }
                match trial.filter(|_| rng.random()) {
                    Some(trial) => search.accept(problem, &objective, trial.measures),
                    None => {
                        search.reject(problem);
                        assert_eq!(search.decisions(), &before);
                    }
                }
            }
            let end = Solution::new(problem, search.decisions().clone());
            assert_eq!(search.measures, end.measures);
            let details = &end.decisions.details;
            waits += usize::from(details.iter().any(|it| it.not_before > 0));
            joins += usize::from(details.iter().any(|it| it.batching == BatchChoice::Join));
        }
    }
    assert!(valid > 4_000 && waits > 20 && joins > 10, "{valid} {waits} {joins}");
}

#[test]
fn the_decoder_gives_up_bad_moves_and_goes_on_rightly_after_them() {
    let problem = &problem_of(ShopDesign::StaffedShop { jobs: 40, machines: 12 }.generate(1));
    let objective = Objective::new(vec![ObjectiveLevel::of(Metric::WeightedTardiness)]);
    let (mut given_up, mut wrongly) = (0, 0);
    for mut rng in seeded(2) {
        let start = dispatch(problem, DispatchRule::EarliestDue, 0.0, &mut rng);
        let mut search = Neighbourhood::around(problem, &objective, &start);
        for _ in 0..300 {
            let trial =
                search.propose(problem, ObjectiveFocus::First, &MoveMix::default(), 0.0, &mut rng);
            let afresh = Solution::new(problem, search.decisions().clone()).measures;
            let is_gain = objective.score(&afresh) < objective.score(&search.measures);
            trial.iter().for_each(|trial| assert_eq!(trial.measures, afresh));
            given_up += usize::from(trial.is_none());
            wrongly += usize::from(trial.is_none() && is_gain);
            match trial.filter(|_| is_gain) {
                Some(trial) => search.accept(problem, &objective, trial.measures),
                None => search.reject(problem),
            }
        }
    }
    assert!(given_up > 100 && 20 * wrongly < given_up, "{given_up} {wrongly}");
}
