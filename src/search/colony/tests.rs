use std::sync::atomic::Ordering;

use rand::RngExt;

use super::*;
use crate::search::testing::{assert_valid, pinned_shop, problem_of, random_decisions, revived};
use crate::search::{Decisions, ObjectiveLevel};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of};
use crate::shop::{Metric, OperationId, Shop};

const TARGETS: [ReassignmentHeuristic; 3] = [
    ReassignmentHeuristic::Fastest,
    ReassignmentHeuristic::SecondFastest,
    ReassignmentHeuristic::LeastLoaded,
];

fn context_of(shop: Shop, metric: Metric) -> SearchContext {
    SearchContext::new(
        Arc::new(problem_of(shop)),
        Objective::new(vec![ObjectiveLevel::of(metric)]),
        1,
    )
}

fn settings(subsets: bool) -> ColonySettings {
    ColonySettings { subsets, decoding: Decoding::SemiActive }
}

fn one(value: f64) -> Matrix {
    Matrix::filled(1, 1, value)
}

fn solution(context: &SearchContext, sequence: &[usize], choices: &[u32]) -> Arc<Solution> {
    let sequence = sequence.iter().copied().map(OperationId::new).collect();
    Arc::new(Solution::new(&context.problem, Decisions::new(sequence, choices.into())))
}

/// Trails that fade and never reach a limit.
fn generation(colony: &mut Colony, context: &mut SearchContext) {
    let (attraction, visibility) = (colony.trails(), colony.durations().clone().map(f64::recip));
    colony.march(context, attraction, visibility, 0.3).unwrap();
    colony.reassign(context, &TARGETS, 7);
    let (old, laid) = (colony.trails(), colony.deposits(one(0.1)).unwrap());
    colony.set_trails(old.combine(laid, |old, laid| 0.7 * old + laid + 0.01).unwrap()).unwrap();
}

fn bytes(colony: &Colony) -> Vec<u8> {
    rmp_serde::to_vec_named(colony).unwrap()
}

/// Jobs of one operation: 1 or 2 long on two machines, 4 long, and 5 long.
fn three_jobs() -> SearchContext {
    context_of(shop_of(2, &[&[&[(0, 1), (1, 2)]], &[&[(0, 4)]], &[&[(1, 5)]]]), Metric::Makespan)
}

/// The share of 8,000 ants that begin at each node.
fn first_steps(
    colony: &mut Colony,
    context: &mut SearchContext,
    on_best: f64,
    greedy_chance: f64,
) -> [f64; 4] {
    let attraction = colony.on_best().map(move |is_on| if is_on > 0.0 { on_best } else { 1.0 });
    colony.march(context, attraction, colony.durations().clone(), greedy_chance).unwrap();
    let mut counts = [0.0; 4];
    for tour in colony.tours() {
        counts[colony.graph.edges(&tour.decisions).next().unwrap().1 as usize] += 1.0;
    }
    counts.map(|count| count / 8_000.0)
}

#[test]
fn ants_choose_by_attraction_times_visibility() {
    // The nodes' visibilities are 1, 2, 4 and 5, and the seed's trail leads to the second.
    for (on_best, greedy_chance, subsets, weights) in [
        (5.0, 0.0, false, [1.0, 10.0, 4.0, 5.0]),
        (0.0, 0.0, false, [1.0, 0.0, 4.0, 5.0]),
        (5.0, 1.0, false, [0.0, 1.0, 0.0, 0.0]),
        (2.0, 1.0, false, [0.0, 0.0, 0.0, 1.0]),
        (2.5, 1.0, false, [0.0, 1.0, 0.0, 1.0]),
        (5.0, 0.5, false, [1.0, 30.0, 4.0, 5.0]),
        (2.0, 0.0, true, [1.0, 4.0, 5.0, 5.0]),
    ] {
        let mut context = three_jobs();
        let seed = solution(&context, &[0, 1, 2], &[1, 0, 0]);
        let mut colony = Colony::new(&context, 8_000, settings(subsets), &[seed]);
        let shares = first_steps(&mut colony, &mut context, on_best, greedy_chance);
        let expected = weights.map(|weight| weight / weights.iter().sum::<f64>());
        let is_near = |(a, b): (&f64, f64)| (a - b).abs() < 0.02;
        assert!(shares.iter().zip(expected).all(is_near), "{shares:?} against {expected:?}");
    }
}

#[test]
fn deposits_add_up_where_tours_share_an_edge() {
    let context = three_jobs();
    let seeds = [[0, 1, 2], [0, 2, 1]].map(|order| solution(&context, &order, &[0, 0, 0]));
    let mut colony = Colony::new(&context, 5, settings(true), &seeds);
    // The cells: any other edge, 0→2, 0→3, 2→3, 3→2, nest→0.
    let laid = colony.deposits(Matrix::new(1, vec![1.0, 10.0])).unwrap();
    assert_eq!(laid.cells(), [0.0, 1.0, 10.0, 1.0, 10.0, 11.0]);
    assert_eq!(colony.on_best().cells(), [0.0, 1.0, 0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn a_greedy_ant_follows_a_lone_trail_on_any_shop() {
    for mut rng in seeded(60) {
        let mut context = context_of(real_shop(&mut rng), Metric::Makespan);
        let decisions = random_decisions(&context.problem, &mut rng);
        let seeds = [Arc::new(Solution::new(&context.problem, decisions))];
        let mut colony = Colony::new(&context, 1, settings(false), &seeds);
        let attraction = colony.on_best();
        colony.march(&mut context, attraction, one(1.0), 1.0).unwrap();
        assert_eq!(colony.tours(), seeds);
    }
}

#[test]
fn each_target_is_its_machine_and_only_a_gain_is_kept() {
    // The first operation stands on M4, and the second keeps M1, its fastest, busy.
    let shop = shop_of(4, &[&[&[(0, 1), (1, 2), (2, 3), (3, 6)]], &[&[(0, 9)]], &[&[(1, 1)]]]);
    let outcome = |rules: &[ReassignmentHeuristic], metric| {
        let mut context = context_of(shop.clone(), metric);
        let mut colony =
            Colony::new(&context, 1, settings(true), &[solution(&context, &[1, 2, 0], &[3, 0, 0])]);
        colony.reassign(&mut context, rules, 9);
        (colony.best().unwrap().decisions.choices[0], context.budget.spent())
    };
    let alone = TARGETS.map(|rule| outcome(&[rule], Metric::TotalWorkload));
    assert_eq!(alone, [(0, 1), (1, 1), (2, 1)]);
    assert_eq!(outcome(&TARGETS, Metric::Flowtime), (1, 3));
    assert_eq!(outcome(&TARGETS, Metric::Makespan), (3, 3));
}

#[test]
fn tours_are_what_they_claim_on_any_shop_and_the_run_hears_of_the_best() {
    for (decoding, mut rng) in
        [Decoding::SemiActive, Decoding::Active].into_iter().cycle().zip(seeded(40))
    {
        for shop in [plain_shop(&mut rng), real_shop(&mut rng), pinned_shop(&mut rng).0] {
            let mut context = context_of(shop, Metric::Flowtime);
            let mut colony =
                Colony::new(&context, 4, ColonySettings { subsets: true, decoding }, &[]);
            (0..3).for_each(|_| generation(&mut colony, &mut context));
            for tour in colony.tours() {
                assert_eq!(**tour, Solution::new(&context.problem, tour.decisions.clone()));
                if context.problem.pinned().is_empty() {
                    assert_valid(&context.problem, tour);
                }
            }
            let [own, heard] = [colony.best(), context.best()].map(|best| best.unwrap().measures);
            assert_eq!(context.objective.score(&own), context.objective.score(&heard));
        }
    }
}

#[test]
fn the_front_hears_of_a_trial_that_the_ant_rejects() {
    let mut context = three_jobs();
    context.objective = Objective::new(vec![ObjectiveLevel::of(Metric::TotalWorkload)]);
    context.keep_front(vec![Metric::TotalWorkload, Metric::MachineFlowtime]);
    let seed = solution(&context, &[0, 1, 2], &[0, 0, 0]);
    Colony::new(&context, 1, settings(true), &[seed]).reassign(&mut context, &TARGETS, 9);
    assert_eq!(context.front()[0].decisions.choices, [1, 0, 0]);
}

#[test]
fn neither_threads_nor_a_checkpoint_change_a_colony_and_its_budget_is_exact() {
    for mut rng in seeded(10) {
        let (shop, limit) = (real_shop(&mut rng), rng.random_range(20..60));
        let end = |threads, revive: bool| {
            let mut context = context_of(shop.clone(), Metric::Makespan);
            context.budget.limit = Some(limit);
            let mut colony = Colony::new(&context, 5, settings(true), &[]);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for _ in 0..12 {
                pool.install(|| generation(&mut colony, &mut context));
                colony = if revive { revived(&colony, &context) } else { colony };
            }
            assert_eq!(context.budget.spent(), limit);
            (bytes(&colony), context.best().cloned())
        };
        assert!(end(1, false) == end(3, true));
    }
}

#[test]
fn trails_forget_what_has_faded_and_stay_within_their_room() {
    let route: &[&[(usize, i64)]] = &[&[(0, 1), (1, 1), (2, 1)]];
    let mut context = context_of(shop_of(3, &[route; 40]), Metric::Makespan);
    let mut colony = Colony::new(&context, 1, settings(true), &[]);
    for _ in 0..100 {
        colony.march(&mut context, one(1.0), one(1.0), 0.0).unwrap();
        let (old, laid) = (colony.trails(), colony.deposits(one(1.0)).unwrap());
        colony.set_trails(old.combine(laid, |old, laid| 0.9 * old + laid).unwrap()).unwrap();
    }
    let room = GENERATIONS * 40;
    assert!((room / 2..=room + 2 * 40).contains(&colony.edge_count()));

    colony.set_trails(one(0.5)).unwrap();
    colony.march(&mut context, one(1.0), one(1.0), 0.0).unwrap();
    assert!(colony.trails().cells().iter().all(|&level| level == 0.5));
    assert!(colony.edge_count() <= 2 * 40);
}

#[test]
fn an_interrupted_colony_spends_nothing_and_keeps_its_tours() {
    let mut context = three_jobs();
    let seeds = [solution(&context, &[0, 1, 2], &[1, 0, 0])];
    let mut colony = Colony::new(&context, 3, settings(true), &seeds);
    context.budget.interrupt.requested.store(true, Ordering::Relaxed);
    generation(&mut colony, &mut context);
    assert_eq!((context.budget.spent(), colony.tours()), (0, &seeds[..]));
}

#[test]
fn costs_are_above_zero_and_migrants_replace_the_worst() {
    let mut context = three_jobs();
    let [good, bad] = [0, 1].map(|choice| solution(&context, &[0, 1, 2], &[choice, 0, 0]));
    let mut colony = Colony::new(&context, 2, settings(true), &[bad.clone(), bad.clone()]);
    colony.welcome(&context.objective, std::slice::from_ref(&good));
    assert_eq!((colony.tours(), colony.best()), (&[bad.clone(), good.clone()][..], Some(&good)));
    assert_eq!([&good, &bad].map(|tour| colony.costs(&context)(tour)), [5.0, 7.0]);

    let ObjectiveLevel::Weighted { weights, .. } = ObjectiveLevel::of(Metric::Makespan) else {
        unreachable!()
    };
    context.objective = Objective::new(vec![ObjectiveLevel::Weighted { weights, constant: -9.0 }]);
    assert_eq!([&good, &bad].map(|tour| colony.costs(&context)(tour)), [1.0, 3.0]);
}
