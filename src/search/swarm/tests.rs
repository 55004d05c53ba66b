use std::sync::Arc;

use super::*;
use crate::search::testing::{problem_of, random_decisions, revived};
use crate::search::{
    Decoding, Encoding, MachineChoiceEncoding, Objective, ObjectiveLevel, RandomKeyIndexing,
    Solution,
};
use crate::shop::testing::{real_shop, seeded, shop_of};
use crate::shop::{Metric, Shop, Ticks};

const CLUBS: SwarmTopology = SwarmTopology::Clubs { count: 10, size: 5, memberships: 3 };
const PLAIN: SwarmSettings = SwarmSettings {
    size: 30,
    encoding: Encoding::Keys(MachineChoiceEncoding::Rounded, RandomKeyIndexing::Operation),
    decoding: Decoding::SemiActive,
    max_speed: 0.5,
    topology: SwarmTopology::Global,
    division: SwarmDivision::Even(1),
    rescore: false,
    drift: false,
};
const DIVIDED: SwarmSettings = SwarmSettings { division: SwarmDivision::Even(3), ..PLAIN };

fn designs() -> [SwarmSettings; 5] {
    [
        PLAIN,
        SwarmSettings {
            topology: SwarmTopology::Ring,
            decoding: Decoding::Active,
            drift: true,
            ..PLAIN
        },
        SwarmSettings { topology: CLUBS, division: SwarmDivision::OrderAndMachines, ..PLAIN },
        SwarmSettings { encoding: Encoding::JobPermutation, ..PLAIN },
        SwarmSettings { encoding: Encoding::JobPermutation, rescore: true, ..DIVIDED },
    ]
}

/// Fifteen jobs of ten operations, which is enough for threads to share a swarm.
fn shop() -> Shop {
    let on = |n: usize| [0, 3].map(|by| ((n * n / 3 + by) % 7, ((n + by) * 37 % 23 + 2) as Ticks));
    let options = Vec::from_iter((0..150).map(on));
    let operations = Vec::from_iter(options.iter().map(|on| &on[..]));
    shop_of(7, &Vec::from_iter(operations.chunks(10)))
}

fn context_of(shop: Shop) -> SearchContext {
    SearchContext::new(
        problem_of(shop).into(),
        Objective::new(vec![ObjectiveLevel::of(Metric::Flowtime)]),
        1,
    )
}

fn evaluated(
    context: &mut SearchContext,
    settings: SwarmSettings,
    seeds: &[Arc<Solution>],
) -> Swarm {
    let mut swarm = Swarm::new(context, settings, seeds);
    swarm.evaluate(context);
    swarm
}

/// Uses all that a swarm remembers.
fn advance(swarm: &mut Swarm, context: &mut SearchContext, steps: usize) {
    for _ in 0..steps {
        let mut velocities = swarm.velocities().clone().map(|v| 0.7 * v);
        let (leaders, elected) =
            (swarm.leaders(&context.objective), swarm.elected(&context.objective));
        for goal in [swarm.best_positions().clone(), leaders, elected] {
            let gap = goal.combine(swarm.positions().clone(), |goal, x| goal - x).unwrap();
            let pull = gap.combine(swarm.random(&mut context.streams), |gap, r| gap * r).unwrap();
            velocities = velocities.combine(pull, |v, pull| v + pull).unwrap();
        }
        swarm.set_velocities(velocities).unwrap();
        swarm.fly();
        swarm.evaluate(context);
        let votes = Vec::from_iter(swarm.parts().iter().map(|part| 2 + part.stall as usize));
        swarm.elect(context, &votes, 4).unwrap();
    }
}

fn flowtime(solution: &Solution) -> f64 {
    solution.measures.metrics[Metric::Flowtime]
}

#[test]
fn a_restored_swarm_goes_on_as_the_original() {
    for settings in designs() {
        let [mut context, mut other] = [(); 2].map(|()| context_of(shop()));
        let mut swarm = evaluated(&mut context, settings, &[]);
        advance(&mut swarm, &mut context, 3);
        other.streams = context.streams.clone();
        let mut twin = revived(&swarm, &other);
        advance(&mut swarm, &mut context, 3);
        advance(&mut twin, &mut other, 3);
        assert_eq!(twin.positions(), swarm.positions());
        assert_eq!(twin.best_solutions(&other, 9), swarm.best_solutions(&context, 9));
    }
}

#[test]
fn threads_change_nothing() {
    for settings in designs() {
        let [one, three] = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut context = context_of(shop());
                let mut swarm =
                    evaluated(&mut context, SwarmSettings { size: 41, ..settings }, &[]);
                advance(&mut swarm, &mut context, 3);
                (swarm.positions().clone(), context.best().cloned(), context.budget.spent())
            })
        });
        assert_eq!(one, three);
    }
}

#[test]
fn its_best_is_the_best_of_all_that_it_evaluated_within_the_budget() {
    for (limit, mut rng) in (1..).step_by(13).zip(seeded(30)) {
        for settings in designs() {
            let mut context = context_of(real_shop(&mut rng.clone()));
            context.budget.limit = Some(limit);
            let mut swarm = evaluated(&mut context, settings, &[]);
            advance(&mut swarm, &mut context, 12);
            let best = flowtime(context.best().unwrap());
            assert_eq!(context.budget.spent(), limit);
            assert_eq!(swarm.best_value(&context.objective), Some(best));
            assert_eq!(flowtime(&swarm.best_solutions(&context, 1)[0]), best);
        }
        rng.jump();
    }
}

#[test]
fn a_seed_or_a_migrant_is_held_even_if_the_encoding_cannot_express_it() {
    let mut context = context_of(shop());
    let mut bred = evaluated(&mut context, designs()[1], &[]);
    advance(&mut bred, &mut context, 40);
    let good = bred.best_solutions(&context, 1);
    let poor = random_decisions(&context.problem, &mut context.streams.fresh());
    let poor = [Arc::new(Solution::new(&context.problem, poor))];
    for settings in designs().map(|settings| SwarmSettings { size: 1, ..settings }) {
        let holds = |swarm: &Swarm, context: &SearchContext| {
            flowtime(&swarm.best_solutions(context, 1)[0]) <= flowtime(&good[0])
        };
        let seeded = evaluated(&mut context, settings, &good);
        assert!(holds(&seeded, &context), "{settings:?}");
        let (mut host, spent) = (evaluated(&mut context, settings, &[]), context.budget.spent());
        host.adopt(&context, &good);
        host.adopt(&context, &poor);
        assert!(holds(&host, &context) && context.budget.spent() == spent, "{settings:?}");
    }
}

#[test]
fn a_slice_is_scored_within_the_context() {
    let mut context = context_of(shop());
    let mut swarm = evaluated(&mut context, DIVIDED, &[]);
    assert_eq!(context.budget.spent(), 90);
    swarm.set_positions(swarm.global_best(&context.objective)).unwrap();
    swarm
        .set_positions(
            swarm
                .positions()
                .slice(0..200)
                .beside(&swarm.random(&mut context.streams).slice(200..300))
                .unwrap(),
        )
        .unwrap();
    let best = swarm.best_value(&context.objective).unwrap();
    swarm.evaluate(&mut context);
    let scores = swarm.scores(&context.objective);
    assert_eq!(scores.slice(0..200), Matrix::filled(30, 200, best));
    assert!(scores.slice(200..201).spread() > 0.0);
    assert!(swarm.parts()[0].stall > 0);
}

#[test]
fn each_topology_follows_the_best_that_a_particle_can_see() {
    for topology in [SwarmTopology::Global, SwarmTopology::Ring, CLUBS] {
        let mut context = context_of(shop());
        let swarm = evaluated(&mut context, SwarmSettings { topology, ..PLAIN }, &[]);
        let scores = swarm.scores(&context.objective);
        let leaders = swarm.leaders(&context.objective).shaped_like(swarm.positions()).unwrap();
        let sees = |a: usize, b: usize| match topology {
            SwarmTopology::Global => true,
            SwarmTopology::Ring => matches!(a.abs_diff(b), 0 | 1 | 29),
            _ => swarm.parts[0].clubs.iter().any(|club| club.contains(&a) && club.contains(&b)),
        };
        for row in 0..30 {
            let seen = (0..30).filter(|&other| sees(row, other)).map(|other| scores.cells()[other]);
            let leader = (0..30).find(|&other| swarm.positions().row(other) == leaders.row(row));
            assert_eq!(Some(scores.cells()[leader.unwrap()]), seen.reduce(f64::min));
        }
    }
}

#[test]
fn clubs_are_as_in_the_papers_example_and_change_when_drawn_again() {
    let mut context = context_of(shop());
    let mut swarm = Swarm::new(&mut context, SwarmSettings { topology: CLUBS, ..PLAIN }, &[]);
    for _ in 0..50 {
        let before = swarm.parts[0].clubs.clone();
        swarm.regroup(&mut context.streams);
        let clubs = &swarm.parts[0].clubs;
        let memberships = |row| clubs.iter().filter(|club| club.contains(&row)).count();
        assert!(*clubs != before && (0..30).all(|row| (1..=3).contains(&memberships(row))));
        assert_eq!((clubs.len(), (0..30).map(memberships).sum::<usize>()), (10, 50));
    }
}

#[test]
fn the_elected_takes_each_slice_from_a_nominee() {
    let mut context = context_of(shop());
    let mut swarm = evaluated(&mut context, DIVIDED, &[]);
    swarm.elect(&mut context, &[1, 1, 1], 1).unwrap();
    assert_ne!(swarm.elected(&context.objective), swarm.top(1, &context.objective), "at random");

    let mut last_slices = Vec::new();
    for _ in 0..30 {
        swarm.elect(&mut context, &[1, 0, 3], 1).unwrap();
        let (elected, top) = (swarm.elected(&context.objective), swarm.top(3, &context.objective));
        assert_eq!(elected.row(0)[..200], top.row(0)[..200]);
        last_slices.push((0..3).find(|&row| top.row(row)[200..] == elected.row(0)[200..]).unwrap());
    }
    assert!((0..3).all(|nominee| last_slices.contains(&nominee)));
    assert_eq!(context.budget.spent(), 90 + 31);
    assert!(swarm.elect(&mut context, &[1, 1], 1).is_err());
}
