use rand::RngExt;

use super::Neighbourhood;
use crate::search::testing::{assert_in_order, pinned_shop, planned, problem_of, random_decisions};
use crate::search::walker::{MoveMix, ObjectiveFocus};
use crate::search::{Objective, ObjectiveLevel, Solution};
use crate::shop::Metric;
use crate::shop::testing::{plain_shop, real_shop, seeded};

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
                    let afresh = Solution::new(problem, search.decisions().clone());
                    assert_eq!(search.measures, afresh.measures);
                    feasible += 1;
                }
            }
        }
    }
    assert!(feasible > 15_000 && given_up > 1_000, "{feasible} {given_up}");
}
