use super::*;
use crate::search::testing::{assert_valid, problem_of, random_decisions, revived};
use crate::search::{Decisions, Level};
use crate::shop::OperationId;
use crate::shop::testing::{real_shop, seeded, shop_of};

/// Three jobs of 1, 2 and 3, each on M1 or M2, or else for longer on M3.
fn three_jobs() -> Problem {
    let jobs = [1, 2, 3].map(|duration| [(0, duration), (1, duration), (2, 9)]);
    problem_of(shop_of(3, &[&[&jobs[0]], &[&jobs[1]], &[&jobs[2]]]))
}

/// Solutions of the three jobs, by their order and machines.
fn family(members: &[([usize; 3], [u32; 3])]) -> Population {
    let problem = three_jobs();
    let mut population = Population::default();
    for (tag, (order, choices)) in members.iter().enumerate() {
        let decisions = Decisions::new(order.map(OperationId::new).into(), choices.into());
        population.add(&problem, Arc::new(Solution::new(&problem, decisions)), tag as f64);
    }
    population
}

#[test]
fn distance_counts_two_for_a_machine_and_one_for_an_inverted_pair() {
    let population =
        family(&[([0, 1, 2], [0, 0, 0]), ([2, 1, 0], [0, 0, 0]), ([1, 0, 2], [0, 0, 1])]);
    assert_eq!(population.distances, [[0, 3, 3], [3, 0, 2], [3, 2, 0]]);
}

#[test]
fn in_a_flow_shop_it_does_not_matter_which_machine_of_a_stage_is_which() {
    let population = family(&[([0, 1, 2], [0, 1, 0]), ([0, 1, 2], [1, 0, 1])]);
    assert_eq!(population.members[0].solution.starts, population.members[1].solution.starts);
    let jobs = [1, 2, 3].map(|duration| [(0, duration), (1, duration)]);
    let flow = problem_of(shop_of(2, &[&[&jobs[0]], &[&jobs[1]], &[&jobs[2]]]));
    let [one, other] = [0, 1].map(|at| Layout::new(&flow, &population.members[at].solution));
    assert_eq!((one.distance(&other), population.distances[0][1]), (0, 6));
}

#[test]
fn a_reversed_machine_has_every_pair_inverted() {
    let route: &[&[(usize, i64)]] = &[&[(0, 1)]];
    let problem = problem_of(shop_of(1, &[route; 150]));
    let layout = |sequence| {
        Layout::new(&problem, &Solution::new(&problem, Decisions::new(sequence, vec![0; 150])))
    };
    let ids = || problem.shop.operation_ids();
    assert_eq!(layout(ids().collect()).distance(&layout(ids().rev().collect())), 150 * 149 / 2);
}

#[test]
fn culling_drops_a_near_twin_before_the_worst() {
    // Flowtimes 10, 11 and 14; the first two are one swap apart.
    let population = family(&[([0, 1, 2], [0; 3]), ([1, 0, 2], [0; 3]), ([2, 1, 0], [0; 3])]);
    let survivors = |spacing| {
        let mut population = population.clone();
        population.cull(&Objective::new(vec![Level::of(Metric::Flowtime)]), 2, spacing);
        population.members().iter().map(|member| member.tag as usize).collect::<Vec<_>>()
    };
    assert_eq!(survivors(2.0), [0, 2]);
    assert_eq!(survivors(1.0), [0, 1]);
}

#[test]
fn a_migrant_replaces_the_worst_once_and_a_checkpoint_loses_nothing() {
    let mut population = family(&[([1, 0, 2], [0; 3]), ([2, 1, 0], [0; 3])]);
    let migrants = [Arc::clone(&family(&[([0, 1, 2], [0; 3])]).members[0].solution)];
    let objective = Objective::new(vec![Level::of(Metric::Flowtime)]);
    let context = Context::new(Arc::new(three_jobs()), objective, 1);
    population.welcome(&context, &migrants);
    population.welcome(&context, &migrants);
    let restored = revived(&population, &context);
    let told = |of: &Member| (of.solution.measures.metrics[Metric::Flowtime], of.tag);
    assert_eq!(Vec::from_iter(restored.members.iter().map(told)), [(11.0, 0.0), (10.0, 1.0)]);
    assert_eq!(restored.distances, population.distances);
}

#[test]
fn any_child_is_valid_and_a_full_lean_gives_the_parent() {
    for mut rng in seeded(200) {
        let problem = problem_of(real_shop(&mut rng));
        let [a, b] =
            [(); 2].map(|()| Solution::new(&problem, random_decisions(&problem, &mut rng)));
        let child = blend(&problem, &a, &b, rng.random(), &mut rng);
        assert_valid(&problem, &Solution::new(&problem, child));
        assert_eq!(
            Solution::new(&problem, blend(&problem, &a, &b, 1.0, &mut rng)).starts,
            a.starts
        );
    }
}

#[test]
fn culling_many_at_once_leaves_the_same_as_culling_one_at_a_time() {
    let (problem, objective) = (three_jobs(), Objective::new(vec![Level::of(Metric::Flowtime)]));
    for (spacing, mut rng) in (0..).zip(crate::shop::testing::seeded(8)) {
        let mut at_once = Population::default();
        for tag in 0..30 {
            let decisions = crate::search::starts::Start::Random.decide(&problem, &mut rng);
            at_once.add(&problem, Arc::new(Solution::new(&problem, decisions)), tag.into());
        }
        let mut in_turn = at_once.clone();
        at_once.cull(&objective, 4, spacing.into());
        (4..30).rev().for_each(|size| in_turn.cull(&objective, size, spacing.into()));
        let tags = |of: &Population| Vec::from_iter(of.members.iter().map(|member| member.tag));
        assert_eq!((tags(&at_once), at_once.distances), (tags(&in_turn), in_turn.distances));
    }
}
