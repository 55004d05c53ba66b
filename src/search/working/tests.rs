use rand::RngExt;

use super::*;
use crate::search::testing::{
    assert_in_order, pinned_shop, planned, problem_of, random_decisions, revived,
};
use crate::search::{Objective, ObjectiveLevel, Rng};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of, whole_shop};
use crate::shop::{MachineId, Ticks};

const ALL_KINDS: MoveKinds = MoveKinds { reassign: true, ..MoveKinds::NAMED[2].1 };

fn started(problem: Problem, metric: Metric, rng: &mut Rng) -> (SearchContext, WorkingSchedule) {
    let start = Arc::new(Solution::new(&problem, random_decisions(&problem, rng)));
    let objective = Objective::new(vec![ObjectiveLevel::of(metric)]);
    let context = SearchContext::new(Arc::new(problem), objective, rng.random());
    let working = WorkingSchedule::new(&context, start);
    (context, working)
}

/// Every kind of shop, with the graph and with the decoder.
fn cases(count: u64) -> impl Iterator<Item = (SearchContext, WorkingSchedule, Rng)> {
    seeded(count).enumerate().map(|(case, mut rng)| {
        let (problem, metric) = match case % 8 {
            0..3 => (problem_of(plain_shop(&mut rng)), Metric::Makespan),
            3 => (problem_of(plain_shop(&mut rng)), Metric::Flowtime),
            4 => (problem_of(real_shop(&mut rng)), Metric::WeightedTardiness),
            5 => (problem_of(pinned_shop(&mut rng).0), Metric::Makespan),
            6 => (planned(real_shop(&mut rng), &mut rng).0, Metric::Tardiness),
            _ => (problem_of(whole_shop(&mut rng)), Metric::Makespan),
        };
        let (context, working) = started(problem, metric, &mut rng);
        (context, working, rng)
    })
}

fn all(mut moves: RankedMoves) -> Vec<Move> {
    (0..).map_while(|rank| moves.get(rank)).collect()
}

fn random_operation(problem: &Problem, rng: &mut Rng) -> OperationId {
    OperationId::new(rng.random_range(0..problem.operation_count()))
}

type OperationState = (Ticks, Ticks, Option<MachineId>, [Option<OperationId>; 2]);

fn state(problem: &Problem, working: &WorkingSchedule) -> (Vec<OperationState>, ScheduleMeasures) {
    let of = working.schedule();
    let one = |id| {
        (of.head(id), of.tail(problem, id), of.machine_of(problem, id), of.neighbours(problem, id))
    };
    (problem.shop.operation_ids().map(one).collect(), of.measures(problem))
}

/// Removes an operation, or makes a move; false if there is none.
fn change(context: &mut SearchContext, working: &mut WorkingSchedule, rng: &mut Rng) -> bool {
    let (version, any) = (working.version(), random_operation(&context.problem, rng));
    let moves = match (rng.random_range(0..4), working.schedule().removed().first().copied()) {
        (0, _) => {
            working.remove(context, any);
            return working.version() != version;
        }
        (1, _) => all(working.places(context, any, 0.0)),
        (_, Some(removed)) => all(working.places(context, removed, 0.0)),
        (_, None) => all(working.moves(context, ALL_KINDS, 0.0)),
    };
    let chosen = moves.get(rng.random_range(0..moves.len().max(1)));
    chosen.inspect(|chosen| working.apply(context, chosen)).is_some()
}

#[test]
fn times_after_any_changes_are_those_of_a_fresh_schedule_and_undo_restores_them() {
    for (mut context, mut working, mut rng) in cases(64) {
        let (problem, mut states) = (Arc::clone(&context.problem), Vec::new());
        for _ in 0..12 {
            let before = state(&problem, &working);
            if change(&mut context, &mut working, &mut rng) {
                states.push(before);
            }
            assert_in_order(&problem, &working.schedule().decisions());
            assert_eq!(state(&problem, &working), state(&problem, &revived(&working, &context)));
            if working.schedule().removed().is_empty() {
                let (solution, of) = (working.solution(&problem), working.schedule());
                let score = |measures| context.objective.score(&measures);
                assert_eq!(score(of.measures(&problem)), score(solution.measures));
                assert!(
                    problem
                        .shop
                        .operation_ids()
                        .all(|id| of.head(id) == solution.starts[id.index()])
                );
                assert!(score(working.best().measures) <= score(solution.measures));
            }
        }
        let mut working = revived(&working, &context);
        while let Some(before) = states.pop() {
            assert!(working.undo(&problem));
            assert_eq!(state(&problem, &working), before);
        }
        assert!(!working.undo(&problem));
    }
}

#[test]
fn a_move_does_what_it_says() {
    let mut tried = 0;
    for (mut context, mut working, mut rng) in cases(64) {
        let problem = Arc::clone(&context.problem);
        let mut moves = all(working.moves(&mut context, ALL_KINDS, 0.0));
        moves.extend(all(working.places(&mut context, random_operation(&problem, &mut rng), 0.0)));
        for chosen in moves {
            let (id, passed) =
                (chosen.operation, Vec::from_iter(working.passed(&problem, &chosen)));
            assert_eq!(passed.is_empty(), chosen.direction == MoveDirection::Across);
            working.apply(&mut context, &chosen);
            let (of, machine) = (working.schedule(), problem.option(id, chosen.choice).machine);
            let decisions = of.decisions();
            assert_in_order(&problem, &decisions);
            assert_eq!(of.machine_of(&problem, id), Some(machine));
            let is_ahead = |&other: &OperationId| decisions.place(other) < decisions.place(id);
            assert!(
                passed.iter().all(|it| is_ahead(it) == (chosen.direction == MoveDirection::Later))
            );
            if !problem.is_extended() && chosen.after.or(chosen.before).is_some() {
                assert_eq!(of.neighbours(&problem, id), [chosen.after, chosen.before]);
            }
            if !working.estimates() {
                assert_eq!(
                    context.objective.score(&of.measures(&problem)).value(),
                    chosen.estimate
                );
            }
            working.undo(&problem);
            tried += 1;
        }
    }
    assert!(tried > 300, "{tried}");
}

#[test]
fn the_places_of_a_removed_operation_are_ranked_by_the_path_through_it() {
    for mut rng in seeded(100) {
        let problem = problem_of(plain_shop(&mut rng));
        let (mut context, mut working) = started(problem.clone(), Metric::Makespan, &mut rng);
        for _ in 0..4 {
            working.remove(&mut context, random_operation(&problem, &mut rng));
        }
        while let Some(&id) = working.schedule().removed().last() {
            let places = all(working.places(&mut context, id, 0.0));
            assert!(places.is_sorted_by_key(|place| place.estimate));
            for place in &places {
                working.apply(&mut context, place);
                let of = working.schedule();
                assert_eq!((of.head(id) + of.tail(&problem, id)) as f64, place.estimate);
                working.undo(&problem);
            }
            working.apply(&mut context, &places[0]);
        }
    }
}

#[test]
fn the_decoder_finds_the_heads_and_tails_of_the_graph() {
    for mut rng in seeded(100) {
        let problem = problem_of(plain_shop(&mut rng));
        let decisions = random_decisions(&problem, &mut rng);
        let removed = Vec::from_iter(problem.shop.operation_ids().filter(|_| rng.random_bool(0.1)));
        let [graph, decoded] = [true, false].map(|estimates| {
            let of = build(&problem, estimates, &decisions, &removed);
            Vec::from_iter(
                problem.shop.operation_ids().map(|id| (of.head(id), of.tail(&problem, id))),
            )
        });
        assert_eq!(graph, decoded);
    }
}

#[test]
fn each_neighbourhood_has_its_own_moves_once() {
    // Four jobs queue at machine 0, and the path comes to them and leaves them through their jobs.
    let (first, inner, last): (&[&[_]], &[&[_]], &[&[_]]) =
        (&[&[(1, 5)], &[(0, 2)]], &[&[(0, 2)]], &[&[(0, 2)], &[(2, 5)]]);
    let problem = Arc::new(problem_of(shop_of(3, &[first, inner, inner, last])));
    let decisions = Decisions::new(problem.shop.operation_ids().collect(), vec![0; 6]);
    let objective = Objective::new(vec![ObjectiveLevel::of(Metric::Makespan)]);
    let mut context = SearchContext::new(Arc::clone(&problem), objective, 1);
    for estimates in [true, false] {
        let mut schedule = build(&problem, estimates, &decisions, &[]);
        let counts =
            MoveKinds::NAMED.map(|(_, kinds)| schedule.moves(&mut context, kinds, 0.0).count());
        assert_eq!(counts, [2, 6, 8, 0]);
        let blocks = schedule.critical_blocks(&mut context);
        assert_eq!(Vec::from_iter(blocks.iter().map(Vec::len)), [1, 4, 1]);
    }
}
