//! The bounds against shops worked by hand and against real schedules.

use std::path::Path;
use std::sync::Arc;

use rand::RngExt;

use super::*;
use crate::formats::open_shop;
use crate::search::{Problem, Solution, starts};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of, whole_shop};
use crate::shop::{Calendar, Need, ONE, Pin, Resource, ResourceId};

#[test]
fn a_bottleneck_counts_its_head_and_its_tail() {
    let shop =
        shop_of(3, &[&[&[(0, 2)], &[(1, 5)], &[(2, 1)]], &[&[(0, 3)], &[(1, 5)], &[(2, 2)]]]);
    assert_eq!(lower_bounds(&shop)[Metric::Makespan], 2.0 + 10.0 + 1.0);
}

#[test]
fn a_stage_shares_its_load_and_rounds_up() {
    let job: &[&[(usize, Ticks)]] = &[&[(0, 1)], &[(1, 7), (2, 7)]];
    let bounds = lower_bounds(&shop_of(3, &[job; 3]));
    assert_eq!(bounds[Metric::Makespan], 1.0 + 11.0);
    assert_eq!(bounds[Metric::MaxWorkload], 11.0);
    assert_eq!(bounds[Metric::TotalWorkload], 24.0);
}

#[test]
fn not_all_work_can_have_the_quickest_machine() {
    // Eight on the one and four on the other take 16. At their quickest, they would share 24.
    let job: &[&[(usize, Ticks)]] = &[&[(0, 2), (1, 4)]];
    let bounds = lower_bounds(&shop_of(2, &[job; 12]));
    assert_eq!([bounds[Metric::Makespan], bounds[Metric::MaxWorkload]], [16.0; 2]);
}

#[test]
fn machines_that_are_down_hold_less() {
    let job: &[&[(usize, Ticks)]] = &[&[(0, 4), (1, 4)]];
    let mut shop = shop_of(2, &[job; 4]);
    shop.machines[0].calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(4, 100)]);
    assert_eq!(lower_bounds(&shop)[Metric::Makespan], 12.0);
}

#[test]
fn one_of_two_jobs_that_share_a_machine_is_late() {
    let mut shop = shop_of(1, &[&[&[(0, 5)]], &[&[(0, 5)]]]);
    for (job, weight) in shop.jobs.iter_mut().zip([2, 3]) {
        (job.due, job.weight) = (Some(6), weight);
    }
    let bounds = lower_bounds(&shop);
    assert_eq!(bounds[Metric::WeightedTardiness], 8.0);
    assert_eq!(bounds[Metric::LateJobs], 1.0);
}

#[test]
fn a_pool_gets_through_no_more_than_its_members_can() {
    let mut shop = shop_of(3, &[&[&[(0, 4)]], &[&[(1, 4)]], &[&[(2, 4)]]]);
    shop.resources.push(Resource::single("Operators".into()));
    shop.resources[0].members[0].count = 2 * ONE;
    shop.machines.iter_mut().for_each(|it| it.needs.push(Need::one_of(vec![ResourceId::new(0)])));
    assert_eq!(lower_bounds(&shop)[Metric::Makespan], 6.0);
}

#[test]
fn a_batch_machine_shares_its_time_by_size_and_an_unlimited_one_has_no_queue() {
    let job: &[&[(usize, Ticks)]] = &[&[(0, 6)]];
    let mut shop = shop_of(1, &[job; 4]);
    shop.machines[0].batch = Some(2 * ONE);
    assert_eq!(lower_bounds(&shop)[Metric::Makespan], 12.0);
    (shop.machines[0].batch, shop.machines[0].unlimited) = (None, true);
    let bounds = lower_bounds(&shop);
    assert_eq!([bounds[Metric::Makespan], bounds[Metric::MachineFlowtime]], [6.0; 2]);
}

#[test]
fn no_schedule_beats_a_bound() {
    for mut rng in seeded(2_000) {
        let mut shop =
            [plain_shop, real_shop, real_shop, whole_shop][rng.random_range(0..4)](&mut rng);
        if rng.random_bool(0.3) {
            let (start, length) = (shop.jobs[0].release, rng.random_range(0..3));
            shop.operations[0].pin =
                Pin { machine: None, start: Some(start), end: Some(start + length) };
        }
        let (bounds, problem) = (lower_bounds(&shop), Problem::new(Arc::new(shop)));
        for haste in [0.0, 1.0, 100.0].repeat(5) {
            let measures =
                Solution::new(&problem, starts::balanced(&problem, haste, &mut rng)).measures;
            for (metric, value) in measures.metrics.iter().filter(|_| measures.infeasibility == 0) {
                assert!(bounds[metric] <= value, "{metric:?} {value} in {:?}", problem.shop);
            }
        }
    }
}

#[test]
fn no_proved_optimum_is_below_its_bound() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let rows = rows(&cases.join("answers.csv"));
    let proved = rows.iter().filter_map(|row| Some((row, row[2].parse::<f64>().ok()?)));
    assert!(proved.clone().count() > 40);
    for (row, optimum) in proved {
        let bounds = lower_bounds(&open_shop(&cases.join(&row[0]), None).unwrap());
        assert!(bounds[Metric::named(&row[1]).unwrap()] <= optimum, "{row:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_benchmark_record_is_below_its_bound() {
    let shared = std::env::var("SWARMSHOP_SHARED").unwrap_or("../shared".into());
    let benchmarks = Path::new(&shared).join("benchmarks");
    let rows = rows(&benchmarks.join("bounds.csv"));
    assert!(!rows.is_empty());
    for row in rows {
        let shop = open_shop(&benchmarks.join(&row[0]), None).unwrap();
        let sizes = [shop.jobs.len(), shop.machines.len(), shop.operations.len()];
        assert_eq!(sizes.map(|size| size.to_string()), row[1..4], "{row:?}");
        assert!(lower_bounds(&shop)[Metric::Makespan] <= row[5].parse().unwrap(), "{row:?}");
    }
}

fn rows(csv: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(csv).unwrap();
    text.lines().skip(1).map(|row| row.split(',').map(String::from).collect()).collect()
}
