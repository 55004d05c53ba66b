use std::sync::Arc;

use rand::RngExt;

use super::operators::{self, Crossover, Mutation, blend};
use super::steady_state::MachineSequences;
use super::whole_jobs::{BreedingSettings, JobOperator, breed, job_by_job};
use super::{Generation, Population};
use crate::search::starts::InitialSolutionKind;
use crate::search::testing::{
    assert_in_order, assert_valid, problem_of, random_decisions, revived,
};
use crate::search::{
    Decisions, Decoding, Objective, ObjectiveLevel, Problem, SearchContext, Solution,
};
use crate::shop::testing::{real_shop, seeded, shop_of};
use crate::shop::{JobId, Metric, OperationId, Shop};

const MUTATIONS: [Mutation; 2] = [operators::shift, operators::reassign];
const CROSSOVERS: [Crossover; 3] = [operators::pox, operators::lox, operators::single_point];

fn context_of(shop: Shop) -> SearchContext {
    SearchContext::new(
        Arc::new(problem_of(shop)),
        Objective::new(vec![ObjectiveLevel::of(Metric::Flowtime)]),
        1,
    )
}

fn founded(context: &mut SearchContext, size: usize, seeds: &[Arc<Solution>]) -> Generation {
    let mut generation =
        Generation::new(context, size, InitialSolutionKind::Random, Decoding::Active, seeds);
    generation.evaluate(context);
    generation
}

/// One round of every operator.
fn bred(parents: &Generation, context: &mut SearchContext) -> Generation {
    let half = vec![0.5; parents.size()];
    let mates = parents.drawn(parents.size(), &half, &mut context.streams.fresh());
    let mutated = MUTATIONS.iter().fold(parents.clone(), |g, &m| g.mutated(context, m, &half));
    let mut children =
        CROSSOVERS.iter().fold(mutated, |g, &c| g.crossed(context, c, &mates, &half).unwrap());
    children.evaluate(context);
    children
}

/// Three jobs of two operations, each on either of two machines.
fn small_shop() -> Shop {
    let on = [1, 2, 4].map(|time| [(0, time), (1, 5 - time)]);
    shop_of(2, &[&[&on[0], &on[1]], &[&on[2], &on[0]], &[&on[1], &on[2]]])
}

fn with_labels(problem: &Problem, labels: [usize; 6]) -> Decisions {
    let mut decisions = Decisions::new(vec![], vec![0; 6]);
    decisions.set_sequence(problem, labels.map(JobId::new));
    decisions
}

#[test]
fn pox_and_lox_give_the_children_worked_by_hand() {
    let problem = problem_of(small_shop());
    let parent = with_labels(&problem, [0, 1, 1, 2, 0, 2]);
    let mate = with_labels(&problem, [2, 2, 1, 0, 0, 1]);
    let (mut by_pox, mut by_lox) = (parent.clone(), parent);
    operators::pox_keeping(&problem, &mut by_pox, &mate, &[true, false, false]);
    assert_eq!(by_pox, with_labels(&problem, [0, 2, 2, 1, 0, 1]));
    operators::lox_between(&problem, &mut by_lox, &mate, 1, 2);
    assert_eq!(by_lox, with_labels(&problem, [0, 2, 1, 1, 2, 0]));
}

#[test]
fn a_single_point_takes_the_mate_s_machines_on_one_side_of_a_cut() {
    let problem = problem_of(small_shop());
    let parent = with_labels(&problem, [0, 1, 1, 2, 0, 2]);
    let mate = Decisions { choices: vec![1; 6], ..parent.clone() };
    for mut rng in seeded(30) {
        let mut child = parent.clone();
        operators::single_point(&problem, &mut child, &mate, &mut rng);
        let machines = Vec::from_iter(child.sequence.iter().map(|id| child.choices[id.index()]));
        assert_eq!(machines.chunk_by(|a, b| a == b).count(), 2);
    }
}

#[test]
fn operators_keep_precedence_and_a_twin_changes_nothing() {
    for mut rng in seeded(300) {
        let problem = problem_of(real_shop(&mut rng));
        let [mut child, mate] = [(); 2].map(|()| random_decisions(&problem, &mut rng));
        for crossover in CROSSOVERS {
            crossover(&problem, &mut child, &mate, &mut rng);
            assert_in_order(&problem, &child);
            let mut twin = mate.clone();
            crossover(&problem, &mut twin, &mate, &mut rng);
            assert_eq!(twin, mate);
        }
        for mutation in MUTATIONS {
            mutation(&problem, &mut child, &mut rng);
            assert_in_order(&problem, &child);
        }
        assert_valid(&problem, &Solution::new(&problem, child));
    }
}

#[test]
fn members_decode_to_their_measures_and_the_front_sees_them_all() {
    for mut rng in seeded(50) {
        let mut context = context_of(real_shop(&mut rng));
        context.keep_front(vec![Metric::Makespan, Metric::TotalWorkload]);
        let children = bred(&founded(&mut context, 8, &[]), &mut context);
        for (index, measures) in children.measures().unwrap().iter().enumerate() {
            let solution = children.solution(&context.problem, index).unwrap();
            assert_valid(&context.problem, &solution);
            assert_eq!(solution.measures, *measures);
            assert!(!context.wants(measures));
        }
    }
}

#[test]
fn a_restored_generation_goes_on_alike() {
    for mut rng in seeded(10) {
        let mut context = context_of(real_shop(&mut rng));
        let seeds = founded(&mut context, 2, &[]).best_solutions(&context, 2);
        let generation = founded(&mut context, 6, &seeds);
        let (restored, streams) = (revived(&generation, &context), context.streams.clone());
        let expected = bred(&generation, &mut context);
        context.streams = streams;
        assert_eq!(bred(&restored, &mut context), expected);
    }
}

#[test]
fn threads_change_nothing() {
    let with = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut context = context_of(small_shop());
            let children = bred(&founded(&mut context, 1_500, &[]), &mut context);
            (children, context.best().cloned())
        })
    };
    assert!(with(1) == with(3));
}

#[test]
fn members_beyond_the_budget_rank_last_and_are_not_handed_over() {
    let mut context = context_of(small_shop());
    context.budget.limit = Some(3);
    let generation = founded(&mut context, 5, &[]);
    assert_eq!(context.budget.spent(), 3);
    assert_eq!(generation.ranks(&context.objective).unwrap()[3..], [3.0, 3.0]);
    assert_eq!(generation.best_solutions(&context, 5).len(), 3);
}

#[test]
fn a_better_migrant_replaces_the_worst_member_once() {
    let mut context = context_of(small_shop());
    let ranked = founded(&mut context, 30, &[]).distinct(&context).unwrap();
    let ranked = ranked.best_solutions(&context, 5);
    let some = |numbers: [usize; 3]| numbers.map(|index| Arc::clone(&ranked[index])).to_vec();
    let mut generation = Generation::of(some([1, 3, 2]), Decoding::Active);
    for _ in 0..2 {
        generation.welcome(&context.objective, &some([0, 1, 4]));
        assert_eq!(generation, Generation::of(some([1, 0, 2]), Decoding::Active));
    }
}

#[test]
fn selection_follows_keys_and_weights() {
    let mut context = context_of(small_shop());
    let (all, mut rng) = (founded(&mut context, 3, &[]), context.streams.fresh());
    assert_eq!(all.fittest(2, &[5.0, 1.0, 5.0]), all.picked([1, 0]));
    let count = |chosen: Generation, index: usize| {
        chosen.members.iter().filter(|member| **member == all.members[index]).count()
    };
    // The best of three wins a binary tournament five times in nine.
    assert!(
        (460..540).contains(&count(
            all.winners(900, 2, &[2.0, 0.0, 1.0], &mut rng, &Default::default()),
            1
        ))
    );
    // After an interrupt, a large tournament is one draw.
    let due = crate::search::StopSignal {
        deadline: Some(std::time::Instant::now()),
        ..Default::default()
    };
    assert!(count(all.winners(900, 1_000, &[2.0, 0.0, 1.0], &mut rng, &due), 1) < 400);
    let drawn = all.drawn(1_000, &[1.0, 0.0, 3.0], &mut rng);
    assert_eq!(count(drawn.clone(), 1), 0);
    assert!((700..800).contains(&count(drawn, 2)));
}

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
    assert_eq!(population.solution(0).starts, population.solution(1).starts);
    let jobs = [1, 2, 3].map(|duration| [(0, duration), (1, duration)]);
    let flow = problem_of(shop_of(2, &[&[&jobs[0]], &[&jobs[1]], &[&jobs[2]]]));
    let [one, other] = [0, 1].map(|at| MachineSequences::new(&flow, population.solution(at)));
    assert_eq!((one.distance(&other), population.distances[0][1]), (0, 6));
}

#[test]
fn a_reversed_machine_has_every_pair_inverted() {
    let route: &[&[(usize, i64)]] = &[&[(0, 1)]];
    let problem = problem_of(shop_of(1, &[route; 150]));
    let order = |sequence| {
        MachineSequences::new(
            &problem,
            &Solution::new(&problem, Decisions::new(sequence, vec![0; 150])),
        )
    };
    let ids = || problem.shop.operation_ids();
    assert_eq!(order(ids().collect()).distance(&order(ids().rev().collect())), 150 * 149 / 2);
}

#[test]
fn culling_drops_a_near_twin_before_the_worst() {
    // Flowtimes 10, 11 and 14; the first two are one swap apart.
    let population = family(&[([0, 1, 2], [0; 3]), ([1, 0, 2], [0; 3]), ([2, 1, 0], [0; 3])]);
    let survivors = |spacing| {
        let mut population = population.clone();
        population.cull(&Objective::new(vec![ObjectiveLevel::of(Metric::Flowtime)]), 2, spacing);
        population.tags().iter().map(|&tag| tag as usize).collect::<Vec<_>>()
    };
    assert_eq!(survivors(2.0), [0, 2]);
    assert_eq!(survivors(1.0), [0, 1]);
}

#[test]
fn a_migrant_replaces_the_worst_once_and_a_checkpoint_loses_nothing() {
    let mut population = family(&[([1, 0, 2], [0; 3]), ([2, 1, 0], [0; 3])]);
    let migrants = [Arc::clone(family(&[([0, 1, 2], [0; 3])]).solution(0))];
    let objective = Objective::new(vec![ObjectiveLevel::of(Metric::Flowtime)]);
    let context = SearchContext::new(Arc::new(three_jobs()), objective, 1);
    population.welcome(&context, &migrants);
    population.welcome(&context, &migrants);
    let restored = revived(&population, &context);
    let told = |at| (restored.solution(at).measures.metrics[Metric::Flowtime], restored.tags()[at]);
    assert_eq!(Vec::from_iter((0..restored.tags().len()).map(told)), [(11.0, 0.0), (10.0, 1.0)]);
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
    let (problem, objective) =
        (three_jobs(), Objective::new(vec![ObjectiveLevel::of(Metric::Flowtime)]));
    for (spacing, mut rng) in (0..).zip(seeded(8)) {
        let mut at_once = Population::default();
        for tag in 0..30 {
            let decisions = InitialSolutionKind::Random.decide(&problem, &mut rng);
            at_once.add(&problem, Arc::new(Solution::new(&problem, decisions)), tag.into());
        }
        let mut in_turn = at_once.clone();
        at_once.cull(&objective, 4, spacing.into());
        (4..30).rev().for_each(|size| in_turn.cull(&objective, size, spacing.into()));
        let tags = |of: &Population| of.tags().to_vec();
        assert_eq!((tags(&at_once), at_once.distances), (tags(&in_turn), in_turn.distances));
    }
}

#[test]
fn a_child_must_beat_the_members_near_it_and_the_worst() {
    // The flowtimes are 10, 11, 13 and 14. The second is 1 from the first, the third 5/3 from the last.
    let orders = [[0, 1, 2], [1, 0, 2], [2, 0, 1], [2, 1, 0]];
    let all = family(&orders.map(|order| (order, [0; 3])));
    let context = context_of(Shop::clone(&three_jobs().shop));
    let flowtimes = |children: &[usize], size, spacing| {
        let mut population = Population::default();
        for &child in children {
            population.admit(&context, Arc::clone(all.solution(child)), size, spacing);
        }
        let members = (0..population.tags().len()).map(|index| population.solution(index));
        Vec::from_iter(members.map(|it| it.measures.metrics[Metric::Flowtime]))
    };
    assert_eq!(flowtimes(&[0, 1, 3], 3, 1.0), [10.0, 14.0]);
    assert_eq!(flowtimes(&[3, 1, 0], 2, 1.0), [14.0, 10.0]);
    assert_eq!(flowtimes(&[3, 1, 0], 2, 0.5), [11.0, 10.0]);
    assert_eq!(flowtimes(&[0, 0, 2, 3], 2, 0.0), [10.0, 13.0]);
    assert_eq!(family(&[(orders[0], [0; 3]), (orders[1], [0; 3])]).spread(&context.problem), 1.0);
}

#[test]
fn children_of_whole_jobs_are_valid_within_the_budget_and_alike_on_any_threads() {
    let pools =
        [1, 2].map(|count| rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap());
    let mut count = 0;
    for mut rng in seeded(30) {
        let shop = real_shop(&mut rng);
        let [alone, together] = pools.each_ref().map(|pool| {
            let (mut context, mut population) = (context_of(shop.clone()), Population::default());
            let problem = Arc::clone(&context.problem);
            for _ in 0..3 {
                let founder = job_by_job(&problem, 1.0, &mut context.streams.fresh());
                population.add(&problem, Arc::new(Solution::new(&problem, founder)), 0.0);
            }
            let operators = JobOperator::USUAL_WEIGHTS.map(|(operator, _)| (operator, 1.0));
            let settings = BreedingSettings { operators, tries: 2, reach: 3, choose_again: 0.5 };
            context.budget.limit = Some(15);
            let children = pool.install(|| breed(&mut context, &population, 10, &settings));
            assert!(context.budget.spent() == 15 && children.len() <= 8);
            children.iter().for_each(|child| assert_valid(&problem, child));
            children
        });
        assert_eq!(alone, together);
        count += alone.len();
    }
    assert!(count > 100, "{count}");
}
