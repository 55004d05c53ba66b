use rand::RngExt;

use super::*;
use crate::search::blocking::BlockingReinsertion;
use crate::search::earliness::EarlinessAnnealing;
use crate::search::reinsertion::JobReinsertion;
use crate::search::resource_list::ResourceListAnnealing;
use crate::search::specialised::{SpecialisedSearch, all_work_takes_time};
use crate::search::specialised_settings::ReinsertionSettings;
use crate::search::testing::{
    assert_in_order, assert_valid, pinned_shop, planned, problem_of, random_decisions, revived,
};
use crate::search::{Decisions, ObjectiveLevel};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of};
use crate::shop::{
    Calendar, JobId, Metric, Metrics, Need, ONE, Resource, ResourceDuration, ResourceId, Shop, Span,
};

fn with_time_for_all_work(mut shop: Shop) -> Shop {
    let options = shop.operations.iter_mut().flat_map(|operation| &mut operation.on);
    options.for_each(|on| on.duration = on.duration.max(1));
    shop
}

/// With calendars and setups, and then with pins, a plan, or ovens, vendors and deadlines.
fn shop_for_reinsertion(rng: &mut Rng) -> Shop {
    let mut shop = with_time_for_all_work(real_shop(rng));
    match rng.random_range(0..5) {
        0 => return real_shop(rng),
        1 => return pinned_shop(rng).0,
        2 => return Arc::unwrap_or_clone(planned(shop, rng).0.shop),
        _ => {}
    }
    for machine in &mut shop.machines {
        machine.batch = rng.random_bool(0.4).then(|| ONE * rng.random_range(2..5));
        machine.unlimited =
            machine.batch.is_none() && machine.setups.rules.is_empty() && rng.random();
    }
    for operation in &mut shop.operations {
        operation.size = ONE * rng.random_range(1..3);
        let parts = (0..operation.job.index()).filter(|_| rng.random_bool(0.03));
        operation.after = parts
            .map(JobId::new)
            .filter(|it| !shop.jobs[operation.job.index()].after.contains(it))
            .collect();
        operation.pausable = true;
    }
    shop.jobs[0].deadline = Some(100_000);
    shop
}

fn blocking_shop(rng: &mut Rng) -> Shop {
    let mut shop = with_time_for_all_work(plain_shop(rng));
    shop.operations.iter_mut().for_each(|operation| operation.blocking = rng.random_bool(0.8));
    shop.operations[0].blocking = true;
    shop
}

/// With a pool, two people of different speeds, and a tool.
fn shop_with_resources(rng: &mut Rng) -> Shop {
    let mut shop = with_time_for_all_work(plain_shop(rng));
    shop.resources = ["Ann", "Bob", "Crew", "Jig"].map(|name| Resource::single(name.into())).into();
    shop.resources[2].members[0].count = ONE * rng.random_range(2..4);
    let need = |index| Need::one_of(vec![ResourceId::new(index)]);
    shop.machines.iter_mut().for_each(|it| it.needs.extend(rng.random_bool(0.7).then(|| need(2))));
    for operation in &mut shop.operations {
        operation.needs.extend(rng.random_bool(0.2).then(|| need(3)));
        let (on, slower) = (operation.on[0], rng.random_range(0..4));
        let by = |index| ResourceDuration {
            machine: on.machine,
            resource: ResourceId::new(index),
            duration: on.duration + i64::from(index == slower),
        };
        operation.by_resource.extend((0..2).filter(|_| slower < 2).map(by));
    }
    shop
}

fn shop_without_calendars(rng: &mut Rng) -> Shop {
    let mut shop = with_time_for_all_work(real_shop(rng));
    shop.machines.iter_mut().for_each(|machine| machine.calendar = Calendar::default());
    shop.jobs.iter_mut().for_each(|job| job.earliness_weight = rng.random_range(0..4));
    shop
}

/// Random weights for some of the metrics, always with the first.
fn sum_of(metrics: &[Metric], rng: &mut Rng) -> Objective {
    let mut weights = Metrics::default();
    metrics.iter().for_each(|&it| weights[it] = f64::from(rng.random_range(-3..3).max(0)) / 2.0);
    weights[metrics[0]] += 1.0;
    Objective::new(vec![ObjectiveLevel::Weighted { weights, constant: 0.0 }])
}

fn reinsertion() -> WalkMethod {
    let settings = ReinsertionSettings {
        window: 12.0,
        windows: 2.0,
        timings: 8.0,
        urgency: 5.0,
        ..Default::default()
    };
    WalkMethod::Reinsert(settings)
}

/// A random start that breaks no rule, if one of a few does not.
fn valid_start(problem: &Problem, rng: &mut Rng) -> Option<Arc<Solution>> {
    let mut starts = (0..5).map(|_| Solution::new(problem, random_decisions(problem, rng)));
    starts.find(|start| start.measures.infeasibility == 0).map(Arc::new)
}

/// Every schedule that the search gives must be valid, and as good as it claims.
fn assert_right<S: SpecialisedSearch>(
    shop: fn(&mut Rng) -> Shop,
    method: WalkMethod,
    steps: usize,
) {
    let mut improved = 0;
    for mut rng in seeded(150) {
        let (problem, objective) = (problem_of(shop(&mut rng)), sum_of(S::METRICS, &mut rng));
        assert!(S::suits(&problem, &objective));
        let Some(start) = valid_start(&problem, &mut rng) else { continue };
        let state = Decisions::in_order_of(&problem, &start.schedule(&problem)).into();
        let mut search = S::new(&problem, objective.first_weights().unwrap(), &state);
        let first = objective.score(&start.measures).value();
        let mut record = first;
        for _ in 0..steps {
            let found =
                search.step(&problem, S::settings(&method).unwrap(), record - 1e-6, &mut rng);
            assert_in_order(&problem, &search.state().decisions);
            let Some(found) = found.map(|decisions| Solution::new(&problem, decisions)) else {
                continue;
            };
            assert_in_order(&problem, &found.decisions);
            let value = objective.score(&found.measures).value();
            // Working time does not tell when work of no length is done.
            if all_work_takes_time(&problem) {
                assert_valid(&problem, &found);
                assert!(value < record, "{value} is not below {record}");
            }
            record = record.min(value);
        }
        improved += usize::from(record < first);
    }
    assert!(improved > 90, "{improved}");
}

#[test]
fn reinsertion_times_its_schedules_as_the_decoder_does() {
    assert_right::<JobReinsertion>(shop_for_reinsertion, reinsertion(), 12);
}

#[test]
fn the_search_for_blocking_times_its_schedules_as_the_decoder_does() {
    assert_right::<BlockingReinsertion>(
        blocking_shop,
        WalkMethod::ReinsertBlocking(Default::default()),
        20,
    );
}

#[test]
fn the_list_with_resources_is_timed_no_better_than_by_the_decoder() {
    assert_right::<ResourceListAnnealing>(
        shop_with_resources,
        WalkMethod::AnnealResources(Default::default()),
        10,
    );
}

#[test]
fn the_search_for_earliness_times_its_schedules_as_the_decoder_does() {
    assert_right::<EarlinessAnnealing>(
        shop_without_calendars,
        WalkMethod::AnnealEarliness(Default::default()),
        60,
    );
}

/// One walk is never saved and has one thread. Its twin is saved at every pause, and has two.
#[test]
fn a_restored_walk_goes_on_move_for_move_on_any_number_of_threads() {
    type Kind = (fn(&mut Rng) -> Shop, WalkMethod, &'static [Metric]);
    let kinds: [Kind; 4] = [
        (shop_for_reinsertion, reinsertion(), JobReinsertion::METRICS),
        (blocking_shop, WalkMethod::ReinsertBlocking(Default::default()), &[Metric::Makespan]),
        (shop_with_resources, WalkMethod::AnnealResources(Default::default()), &[Metric::Makespan]),
        (
            shop_without_calendars,
            WalkMethod::AnnealEarliness(Default::default()),
            EarlinessAnnealing::METRICS,
        ),
    ];
    let pools =
        [1, 2].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let bytes = |walk: &Walk| rmp_serde::to_vec_named(&walk.save()).unwrap();
    for ((shop, method, metrics), mut rng) in kinds.into_iter().cycle().zip(seeded(120)) {
        let mut context =
            SearchContext::new(Arc::new(problem_of(shop(&mut rng))), sum_of(metrics, &mut rng), 1);
        let start = Solution::new(&context.problem, random_decisions(&context.problem, &mut rng));
        let mut walk = Walk::new(Arc::new(start), method.clone(), u64::MAX);
        let mut twin = revived(&walk, &context);
        for _ in 0..8 {
            if rng.random_bool(0.2) {
                context.objective = sum_of(&Metric::ALL[rng.random_range(0..6)..], &mut rng);
            }
            let (moves, streams) = (rng.random_range(1..40), context.streams.clone());
            pools[0].install(|| advance(&mut context, &mut [&mut walk], moves));
            context.streams = streams;
            pools[1].install(|| advance(&mut context, &mut [&mut twin], moves));
            twin = revived(&twin, &context);
            assert!(bytes(&walk) == bytes(&twin), "{method:?} after {}", walk.moves());
        }
    }
}

/// The best value that a walk finds from a random start.
fn searched(shop: Shop, metrics: &[Metric], method: WalkMethod) -> f64 {
    let weights = Metrics::from_fn(|metric| f64::from(metrics.contains(&metric)));
    let objective = Objective::new(vec![ObjectiveLevel::Weighted { weights, constant: 0.0 }]);
    let mut context = SearchContext::new(Arc::new(problem_of(shop)), objective, 1);
    let start = valid_start(&context.problem, &mut context.streams.fresh()).unwrap();
    let mut walk = Walk::new(start, method, u64::MAX);
    advance(&mut context, &mut [&mut walk], 400);
    assert_valid(&context.problem, walk.best());
    context.objective.score(&walk.best().measures).value()
}

#[test]
fn jobs_swap_machines_in_a_blocking_shop() {
    let mut shop = shop_of(2, &[&[&[(0, 3)], &[(1, 4)]], &[&[(1, 2)], &[(0, 5)]]]);
    shop.operations.iter_mut().for_each(|operation| operation.blocking = true);
    // The second job holds its machine until 3, and then needs 5 more. One after the other they take 14.
    assert_eq!(
        searched(shop, &[Metric::Makespan], WalkMethod::ReinsertBlocking(Default::default())),
        8.0
    );
}

#[test]
fn a_batch_waits_for_a_job_if_that_pays() {
    let route: &[&[(usize, i64)]] = &[&[(0, 10)]];
    let mut shop = shop_of(1, &[route; 3]);
    shop.machines[0].batch = Some(3 * ONE);
    (shop.jobs[1].release, shop.jobs[2].release) = (1, 2);
    // All end at 12.
    assert_eq!(searched(shop, &[Metric::Flowtime], reinsertion()), 12.0 + 11.0 + 10.0);
}

#[test]
fn the_job_that_can_end_before_the_break_goes_first() {
    let mut shop = shop_of(1, &[&[&[(0, 4)]], &[&[(0, 7)]]]);
    shop.machines[0].calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(8, 100)]);
    (shop.jobs[0].due, shop.jobs[1].due, shop.jobs[1].weight) = (Some(4), Some(8), 2);
    assert_eq!(searched(shop, &[Metric::WeightedTardiness], reinsertion()), 103.0 - 4.0);
}

#[test]
fn two_operators_share_the_work_of_five_machines_evenly() {
    let mut shop =
        shop_of(5, &[&[&[(0, 3)]], &[&[(1, 3)]], &[&[(2, 2)]], &[&[(3, 2)]], &[&[(4, 2)]]]);
    shop.resources.push(Resource::single("Crew".into()));
    shop.resources[0].members[0].count = 2 * ONE;
    shop.machines.iter_mut().for_each(|it| it.needs.push(Need::one_of(vec![ResourceId::new(0)])));
    assert_eq!(
        searched(shop, &[Metric::Makespan], WalkMethod::AnnealResources(Default::default())),
        6.0
    );
}

#[test]
fn jobs_with_one_due_date_lie_around_it() {
    let mut shop = shop_of(1, &[&[&[(0, 5)]], &[&[(0, 1)]], &[&[(0, 2)]]]);
    shop.jobs.iter_mut().for_each(|job| job.due = Some(20));
    // The longest ends at 19, the shortest at 20, and the third at 22.
    let method = WalkMethod::AnnealEarliness(Default::default());
    assert_eq!(searched(shop, &[Metric::Earliness, Metric::Tardiness], method), 3.0);
}

#[test]
fn reinsertion_is_done_once_no_job_is_later_than_in_an_empty_shop() {
    for (due, is_done) in [(9, true), (8, false)] {
        let mut shop = shop_of(1, &[&[&[(0, 4)]], &[&[(0, 5)]]]);
        (shop.jobs[0].due, shop.jobs[1].due) = (Some(1), Some(due));
        let objective = Objective::new(vec![ObjectiveLevel::of(Metric::Tardiness)]);
        let mut context = SearchContext::new(Arc::new(problem_of(shop)), objective, 1);
        let start = valid_start(&context.problem, &mut context.streams.fresh()).unwrap();
        let mut walk = Walk::new(start, reinsertion(), u64::MAX);
        advance(&mut context, &mut [&mut walk], 400);
        assert_eq!(walk.is_done(), is_done);
        assert_eq!(walk.best().measures.metrics[Metric::Tardiness], (12 - due) as f64);
    }
}
