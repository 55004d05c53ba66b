//! The checks must never refuse a shop that has a schedule.

use std::sync::Arc;

use rand::RngExt;

use crate::search::{Problem, Solution, starts};
use crate::shop::testing::{real_shop, seeded};
use crate::shop::{Pin, verify};

#[test]
fn pins_taken_from_a_valid_schedule_are_accepted_within_the_horizon() {
    for mut rng in seeded(1_000) {
        let mut shop = real_shop(&mut rng);
        let problem = Problem::new(Arc::new(shop.clone()));
        let decisions = starts::balanced(&problem, 1.0, &mut rng);
        let schedule = Solution::new(&problem, decisions).schedule(&problem);
        assert!(schedule.placements.iter().all(|placed| placed.end as f64 <= shop.horizon()));

        let share = rng.random();
        for placed in &schedule.placements {
            let start = rng.random_bool(share).then_some(placed.start);
            shop.operations[placed.operation.index()].pin = Pin {
                machine: rng.random_bool(0.8).then_some(placed.machine),
                start,
                end: start.and(rng.random_bool(0.3).then_some(placed.end)),
            };
        }
        assert_eq!(verify(&shop, &schedule), []);
        shop.check().unwrap();
    }
}
