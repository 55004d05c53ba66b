use rand::RngExt;

use super::*;
use crate::search::ObjectiveLevel;
use crate::search::reinsertion::JobReinsertion;
use crate::search::specialised::SpecialisedSearch;
use crate::search::specialised_settings::ReinsertionSettings;
use crate::search::testing::{
    assert_in_order, assert_valid, pinned_shop, planned, problem_of, random_decisions, revived,
};
use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of, whole_shop};
use crate::shop::{Metric, Shop};

fn context_for(problem: Problem) -> SearchContext {
    let objective = Objective::new(vec![ObjectiveLevel::of(Metric::Flowtime)]);
    SearchContext::new(Arc::new(problem), objective, 1)
}

fn walk_without(context: &mut SearchContext, method: WalkMethod, jobs: Vec<JobId>) -> Walk {
    let decisions = random_decisions(&context.problem, &mut context.streams.fresh());
    let start = Arc::new(Solution::new(&context.problem, decisions));
    let mut walk = Walk::new(start, method, u64::MAX);
    walk.leave_out(&context.problem, jobs);
    walk
}

/// The flowtime that the walk sees, and that of its best, with the second job left out.
fn flowtimes(shop: Shop) -> [f64; 2] {
    let mut context = context_for(problem_of(shop));
    let method = WalkMethod::Anneal(AnnealingSettings::default());
    let decisions = Decisions::new(context.problem.shop.operation_ids().collect(), vec![0; 3]);
    let mut walk =
        Walk::new(Arc::new(Solution::new(&context.problem, decisions)), method, u64::MAX);
    walk.leave_out(&context.problem, vec![JobId::new(1)]);
    advance(&mut context, &mut [&mut walk], 300);
    [walk.best_measures(), walk.best().measures].map(|it| it.metrics[Metric::Flowtime])
}

#[test]
fn a_job_that_is_left_out_follows_unless_it_is_pinned_or_a_part() {
    let mut shop = shop_of(1, &[&[&[(0, 5)]], &[&[(0, 1)]], &[&[(0, 3)]]]);
    assert_eq!(flowtimes(shop.clone()), [3.0 + 8.0, 3.0 + 8.0 + 9.0]);
    let mut pinned = shop.clone();
    pinned.operations[1].pin.start = Some(20);
    assert_eq!(flowtimes(pinned), [3.0 + 8.0 + 21.0; 2]);
    shop.jobs[2].after = vec![JobId::new(1)];
    assert_eq!(flowtimes(shop), [1.0 + 4.0 + 9.0; 2]);
}

#[test]
fn a_walk_without_some_jobs_gives_whole_schedules_and_is_restored_move_for_move() {
    let bytes = |walk: &Walk| rmp_serde::to_vec_named(&walk.save()).unwrap();
    let mut improved = 0;
    for mut rng in seeded(40) {
        let shops = [plain_shop, real_shop, whole_shop].map(|shop| shop(&mut rng));
        let further =
            [problem_of(pinned_shop(&mut rng).0), planned(real_shop(&mut rng), &mut rng).0];
        for problem in shops.map(problem_of).into_iter().chain(further) {
            let jobs = Vec::from_iter(problem.shop.job_ids().skip(1).filter(|_| rng.random()));
            let push = PushSettings {
                jobs: problem.shop.job_ids().collect(),
                every: 5,
                ..Default::default()
            };
            let slowdown = if rng.random() { 0.3 } else { 0.0 };
            let method = match JobReinsertion::serves(&problem) && rng.random() {
                true => {
                    WalkMethod::Reinsert(ReinsertionSettings { timings: 8.0, ..Default::default() })
                }
                false => WalkMethod::Anneal(AnnealingSettings {
                    urgency: 5.0,
                    push,
                    slowdown,
                    ..Default::default()
                }),
            };
            let mut context = context_for(problem);
            context.keep_front(vec![Metric::Makespan, Metric::TotalWorkload]);
            let mut walk = walk_without(&mut context, method, jobs);
            let (mut twin, first) = (revived(&walk, &context), walk.best_measures());
            for _ in 0..3 {
                let streams = context.streams.clone();
                advance(&mut context, &mut [&mut walk], 24);
                context.streams = streams;
                advance(&mut context, &mut [&mut twin], 24);
                twin = revived(&twin, &context);
                assert!(bytes(&walk) == bytes(&twin), "{:?}", walk.method);
            }
            for solution in context.front().iter().chain([walk.best()]) {
                assert_in_order(&context.problem, &solution.decisions);
                if solution.measures.infeasibility == 0 {
                    assert_valid(&context.problem, solution);
                }
            }
            let [first, last] =
                [first, walk.best_measures()].map(|it| context.objective.score(&it));
            assert!(last <= first);
            improved += usize::from(last < first);
        }
    }
    assert!(improved > 80, "{improved}");
}

#[test]
fn a_walk_that_is_done_without_some_jobs_goes_on_with_them() {
    let mut context = context_for(problem_of(shop_of(1, &[&[&[(0, 5)]], &[&[(0, 1)]]])));
    let method = WalkMethod::Reinsert(ReinsertionSettings { timings: 20.0, ..Default::default() });
    let mut walk = walk_without(&mut context, method, vec![JobId::new(1)]);
    advance(&mut context, &mut [&mut walk], 200);
    assert_eq!((walk.is_done(), walk.moves()), (true, 20));
    walk.leave_out(&context.problem, Vec::new());
    advance(&mut context, &mut [&mut walk], 200);
    assert_eq!((walk.moves(), walk.best().measures.metrics[Metric::Flowtime]), (220, 1.0 + 6.0));
}
