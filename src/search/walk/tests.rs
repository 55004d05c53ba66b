use rand::RngExt;

use super::*;
use crate::search::ObjectiveLevel;
use crate::search::testing::{
    assert_valid, pinned_shop, planned, problem_of, random_decisions, revived,
};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of};
use crate::shop::{JobId, Metric, Metrics, Shop};

fn methods() -> [WalkMethod; 2] {
    [
        WalkMethod::Tabu(TabuSettings::default()),
        WalkMethod::Anneal(AnnealingSettings {
            acceptance: 0.05,
            urgency: 8.0,
            ..AnnealingSettings::default()
        }),
    ]
}

/// A context for the shop, and three walks in it from random starts.
fn walks(
    shop: Shop,
    metric: Metric,
    method: &WalkMethod,
    patience: u64,
) -> (SearchContext, [Walk; 3]) {
    let objective = Objective::new(vec![ObjectiveLevel::of(metric)]);
    let mut context = SearchContext::new(Arc::new(problem_of(shop)), objective, 1);
    let walks = [(); 3].map(|()| {
        let decisions = random_decisions(&context.problem, &mut context.streams.fresh());
        let start = Arc::new(Solution::new(&context.problem, decisions));
        Walk::new(start, method.clone(), patience)
    });
    (context, walks)
}

#[test]
fn walks_keep_schedules_valid_and_improve_most() {
    for (method, metric) in
        methods().into_iter().flat_map(|m| [(m.clone(), Metric::Makespan), (m, Metric::Flowtime)])
    {
        let mut improved = 0;
        for mut rng in seeded(30) {
            for shop in [plain_shop(&mut rng), real_shop(&mut rng)] {
                let (mut context, mut walks) = walks(shop, metric, &method, u64::MAX);
                let before = walks[0].best().measures.metrics[metric];
                advance(&mut context, &mut walks.each_mut(), 200);
                assert_valid(&context.problem, walks[0].best());
                let after = walks[0].best().measures.metrics[metric];
                assert!(after <= before);
                improved += usize::from(after < before);
            }
        }
        assert!(improved > 40, "{improved}");
    }
}

#[test]
fn annealing_finds_its_way_to_the_pins() {
    for mut rng in seeded(40) {
        let method = WalkMethod::Anneal(AnnealingSettings {
            acceptance: 0.1,
            ..AnnealingSettings::default()
        });
        let (mut context, mut walks) =
            walks(pinned_shop(&mut rng).0, Metric::Makespan, &method, u64::MAX);
        advance(&mut context, &mut walks.each_mut(), 3_000);
        assert_valid(&context.problem, context.best().unwrap());
    }
}

#[test]
fn threads_do_not_change_a_walk() {
    for (method, mut rng) in methods().into_iter().cycle().zip(seeded(12)) {
        for shop in [plain_shop(&mut rng), real_shop(&mut rng)] {
            let bests = |threads| {
                let (mut context, mut walks) = walks(shop.clone(), Metric::Makespan, &method, 150);
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| {
                    (0..3).for_each(|_| advance(&mut context, &mut walks.each_mut(), 200))
                });
                (context.budget.spent(), walks.map(|walk| walk.best().clone()))
            };
            assert_eq!(bests(1), bests(2));
        }
    }
}

#[test]
fn moves_are_allotted_in_order_and_unused_ones_are_refunded() {
    for (method, mut rng) in methods().into_iter().zip(seeded(2)) {
        let shop = plain_shop(&mut rng);
        let (mut context, mut limited) = walks(shop.clone(), Metric::Makespan, &method, u64::MAX);
        context.budget.limit = Some(150);
        advance(&mut context, &mut limited.each_mut(), 100);
        assert_eq!(limited.each_ref().map(Walk::moves), [100, 50, 0]);

        let (mut context, mut impatient) = walks(shop, Metric::Makespan, &method, 10);
        advance(&mut context, &mut impatient.each_mut(), 10_000);
        assert!(impatient.iter().all(Walk::is_done));
        assert_eq!(context.budget.spent(), impatient.iter().map(Walk::moves).sum::<u64>());
    }
}

fn bytes(walk: &Walk) -> Vec<u8> {
    rmp_serde::to_vec_named(&walk.save()).unwrap()
}

/// One walk is never saved, and its twin is at every pause, while the objective changes.
#[test]
fn a_restored_walk_goes_on_move_for_move() {
    let for_jobs = (WalkMethod::JobTabu(TabuSettings::default()), Metric::Flowtime);
    let all = methods().map(|method| (method, Metric::Makespan)).into_iter().chain([for_jobs]);
    for ((method, metric), mut rng) in all.cycle().zip(seeded(150)) {
        let mut long = plain_shop(&mut rng);
        long.jobs[0].release = 1 << 31;
        for shop in [plain_shop(&mut rng), long, real_shop(&mut rng), pinned_shop(&mut rng).0] {
            let (mut context, [mut walk, ..]) = walks(shop, metric, &method, 300);
            let mut twin = revived(&walk, &context);
            for _ in 0..12 {
                if rng.random_bool(0.15) {
                    let mut weights = Metrics::default();
                    weights[Metric::Makespan] = rng.random_range(0..3).into();
                    weights[Metric::ALL[rng.random_range(0..6)]] = 1.0;
                    let level = ObjectiveLevel::Weighted { weights, constant: 0.0 };
                    context.objective = Objective::new(vec![level]);
                }
                let (moves, streams) = (rng.random_range(1..70), context.streams.clone());
                advance(&mut context, &mut [&mut walk], moves);
                context.streams = streams;
                advance(&mut context, &mut [&mut twin], moves);
                twin = revived(&twin, &context);
                assert!(bytes(&walk) == bytes(&twin), "{method:?} after {}", walk.moves());
                assert_eq!(walk.current(&context.problem), twin.current(&context.problem));
            }
        }
    }
}

#[test]
fn a_walk_begins_again_at_a_better_migrant_and_ignores_a_worse() {
    for (method, mut rng) in methods().into_iter().cycle().zip(seeded(20)) {
        let (mut context, [mut ahead, mut behind, _]) =
            walks(plain_shop(&mut rng), Metric::Flowtime, &method, u64::MAX);
        advance(&mut context, &mut [&mut ahead], 500);
        advance(&mut context, &mut [&mut behind], 1);
        let (better, worse, before) = (ahead.best().clone(), behind.best().clone(), bytes(&ahead));
        if context.objective.score(&better.measures) < context.objective.score(&worse.measures) {
            ahead.welcome(&context.objective, &worse);
            behind.welcome(&context.objective, &better);
            assert!(bytes(&ahead) == before);
            assert_eq!((behind.best(), behind.stall()), (&better, 0));
            assert_eq!(behind.current(&context.problem), better.measures);
        }
    }
}

#[test]
fn a_front_sees_what_a_walk_passes_and_does_not_change_it() {
    // Each operation that leaves the quick machine adds work, and up to a point saves time.
    let route: &[&[(usize, i64)]] = &[&[(0, 2), (1, 5), (2, 7)], &[(0, 1), (1, 3), (2, 2)]];
    let ([tabu, _], anneal) = (
        methods(),
        WalkMethod::Anneal(AnnealingSettings { acceptance: 0.5, ..AnnealingSettings::default() }),
    );
    for (method, metric) in
        [(&tabu, Metric::Makespan), (&tabu, Metric::MaxWorkload), (&anneal, Metric::Makespan)]
    {
        let walked = |metrics: &[Metric]| {
            let (mut context, [mut walk, ..]) =
                walks(shop_of(3, &[route; 12]), metric, method, u64::MAX);
            context.keep_front(metrics.to_vec());
            advance(&mut context, &mut [&mut walk], 1_000);
            (context, bytes(&walk))
        };
        let (context, watched) = walked(&[Metric::Makespan, Metric::TotalWorkload]);
        assert!(watched == walked(&[]).1);
        context.front().iter().for_each(|point| assert_valid(&context.problem, point));
        assert!(context.front().len() > 1, "{method:?} for {metric:?}");
    }
}

#[test]
fn annealing_takes_a_scrambled_schedule_back_to_its_plan() {
    let mut restored = 0;
    for mut rng in seeded(40) {
        let shop = Arc::unwrap_or_clone(planned(real_shop(&mut rng), &mut rng).0.shop);
        let (mut context, mut walks) = walks(shop, Metric::Moved, &methods()[1], u64::MAX);
        advance(&mut context, &mut walks.each_mut(), 1_500);
        assert_valid(&context.problem, context.best().unwrap());
        restored += usize::from(context.best().unwrap().measures.metrics[Metric::Moved] == 0.0);
    }
    assert!(restored >= 38, "{restored}");
}

#[test]
fn annealing_the_ties_never_gives_up_any_of_the_first_expression() {
    for mut rng in seeded(40) {
        let method = WalkMethod::Anneal(AnnealingSettings {
            acceptance: 0.5,
            urgency: 8.0,
            focus: ObjectiveFocus::Ties,
            ..AnnealingSettings::default()
        });
        let (mut context, [mut walk, ..]) =
            walks(real_shop(&mut rng), Metric::WeightedTardiness, &method, u64::MAX);
        for _ in 0..10 {
            advance(&mut context, &mut [&mut walk], 30);
            let values = [walk.current(&context.problem), walk.best().measures];
            let [current, best] = values.map(|of| of.metrics[Metric::WeightedTardiness]);
            assert_eq!(current, best);
        }
    }
}

#[test]
fn a_walk_with_an_aim_keeps_to_its_goal_and_lowers_the_rest() {
    // With k of the 12 jobs on the slow machine, the makespan is 24 − 2k and the work 24 + k.
    let route: &[&[(usize, i64)]] = &[&[(0, 2), (1, 3)]];
    let mut aim = WeightedMetricGoals::default();
    (aim.weights[Metric::Makespan], aim.goals[Metric::Makespan]) = (10.0, 20.0);
    aim.weights[Metric::TotalWorkload] = 1.0;
    for method in methods() {
        let (mut context, [walk, ..]) =
            walks(shop_of(2, &[route; 12]), Metric::Flowtime, &method, u64::MAX);
        let mut walk = revived(&walk.aiming_at(Some(aim)), &context);
        advance(&mut context, &mut [&mut walk], 2_000);
        let metrics = walk.best().measures.metrics;
        assert_eq!([metrics[Metric::Makespan], metrics[Metric::TotalWorkload]], [20.0, 26.0]);
    }
}

/// The first of three walks after 300 moves, and its start.
fn annealed(shop: Shop, settings: AnnealingSettings) -> (Arc<Solution>, Walk) {
    let (mut context, [mut walk, ..]) =
        walks(shop, Metric::Tardiness, &WalkMethod::Anneal(settings), u64::MAX);
    let start = Arc::clone(walk.best());
    advance(&mut context, &mut [&mut walk], 300);
    (start, walk)
}

#[test]
fn annealing_makes_only_the_moves_that_have_a_weight() {
    let mut reassigned = [0, 0];
    for mut rng in seeded(20) {
        let shop = real_shop(&mut rng);
        for (count, weights) in reassigned.iter_mut().zip([[1, 0, 0, 0, 1, 1], [0, 1, 0, 0, 0, 0]])
        {
            let mix = MoveMix { weights, ..MoveMix::default() };
            let (start, walk) =
                annealed(shop.clone(), AnnealingSettings { mix, ..Default::default() });
            *count += usize::from(start.decisions.choices != walk.best().decisions.choices);
        }
    }
    assert!(reassigned[0] == 0 && reassigned[1] > 8, "{reassigned:?}");
}

#[test]
fn annealing_pushes_the_jobs_and_keeps_the_temperature_that_it_is_given() {
    let route: &[&[(usize, i64)]] = &[&[(0, 2)]];
    let mut shop = shop_of(1, &[route; 6]);
    shop.jobs.iter_mut().for_each(|job| job.due = Some(0));
    let state = |jobs: &[usize], count| {
        let jobs = jobs.iter().copied().map(JobId::new).collect();
        let push = PushSettings { every: 1, jobs, count, ..PushSettings::default() };
        let settings =
            AnnealingSettings { urgency: 4.0, temperature: 1.5, push, ..Default::default() };
        let saved = serde_json::to_value(annealed(shop.clone(), settings).1.save()).unwrap();
        saved["under_way"]["annealing"][1].clone()
    };
    let pushed = |jobs, count| state(jobs, count)["urges"]["urged"].as_array().unwrap().clone();
    assert_eq!([pushed(&[], 16).len(), pushed(&[], 1).len(), pushed(&[4], 16).len()], [6, 1, 1]);
    assert_eq!(pushed(&[4], 16)[0][0], 4);
    assert_eq!(state(&[], 1)["temperatures"][1], 1.5);
}

#[test]
fn settings_that_were_saved_without_a_mix_take_the_default_one() {
    let saved = r#"{ "anneal": { "acceptance": 0.25, "urgency": 3.0, "focus": "ties" } }"#;
    let Ok(WalkMethod::Anneal(settings)) = serde_json::from_str(saved) else { panic!() };
    assert_eq!((settings.acceptance, settings.urgency, settings.gain), (0.25, 3.0, 0.02));
    assert_eq!((settings.mix.weights, settings.push.every), (MoveMix::default().weights, 2_500));
}
