use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::batch::{JobOrderSimdTimer, ORDERS};
use super::line::FlowShopView;
use crate::search::testing::{assert_valid, problem_of, random_decisions, revived};
use crate::search::walk::{JobOrderSettings, Walk, WalkMethod, advance};
use crate::search::{Objective, ObjectiveLevel, SearchContext, Solution};
use crate::shop::testing::{flow_shop, seeded, shop_of};
use crate::shop::{Metric, Ticks};

fn makespan(solution: &Solution) -> Ticks {
    solution.measures.metrics[Metric::Makespan] as Ticks
}

#[test]
fn only_stages_of_identical_machines_in_one_order_make_a_flow_shop() {
    let job: &[&[(usize, Ticks)]] = &[&[(0, 2), (1, 2)], &[(2, 5)]];
    let with = |other| problem_of(shop_of(3, &[job, other])).is_flow_shop();
    assert!(with(&[&[(1, 7), (0, 7)], &[(2, 0)]]));
    assert!(!with(&[&[(0, 7), (1, 8)], &[(2, 1)]]), "unequal machines");
    assert!(!with(&[&[(0, 7)], &[(2, 1)]]), "a machine that one job cannot use");
    assert!(!with(&[&[(2, 1)], &[(0, 7), (1, 7)]]), "another order");
    assert!(!with(&[&[(0, 7), (1, 7)]]), "a stage left out");
    let revisits: &[&[(usize, Ticks)]] = &[&[(0, 1)], &[(0, 1)]];
    assert!(!problem_of(shop_of(1, &[revisits; 2])).is_flow_shop());
}

#[test]
fn each_lane_of_a_batch_has_the_makespan_of_its_order_s_schedule() {
    for (mirrored, mut rng) in [false, true].into_iter().cycle().zip(seeded(200)) {
        let problem = problem_of(flow_shop(&mut rng));
        assert!(problem.is_flow_shop());
        let (line, mut order) = (
            FlowShopView { problem: problem.as_plain().unwrap(), mirrored },
            Vec::from_iter(problem.shop.job_ids()),
        );
        let mut batch = JobOrderSimdTimer::<i32>::new(line);
        batch.fill(&order);
        let solutions = Vec::from_iter((0..ORDERS).map(|lane| {
            order.shuffle(&mut rng);
            order.iter().enumerate().for_each(|(place, &job)| batch.put(lane, place, job));
            Solution::new(&problem, line.decide(&order))
        }));
        for (finish, solution) in batch.time().into_iter().zip(solutions) {
            assert_valid(&problem, &solution);
            assert_eq!(finish.makespan, makespan(&solution));
        }
    }
}

#[test]
fn a_walk_improves_its_start_and_goes_on_alike_when_restored() {
    let mut improved = 0;
    for (mirrored, mut rng) in [false, true].into_iter().cycle().zip(seeded(60)) {
        let mut shop = flow_shop(&mut rng);
        shop.jobs[0].release += Ticks::from(rng.random_bool(0.2)) << 31;
        let objective = Objective::new(vec![ObjectiveLevel::of(Metric::Makespan)]);
        let mut context = SearchContext::new(Arc::new(problem_of(shop)), objective, 1);
        let start = Solution::new(&context.problem, random_decisions(&context.problem, &mut rng));
        let (before, method) = (
            makespan(&start),
            WalkMethod::Permute(JobOrderSettings { mirrored, temperature: 0.05 }),
        );
        let mut walk = Walk::new(Arc::new(start), method, u64::MAX);
        for _ in 0..4 {
            let (mut twin, streams) = (revived(&walk, &context), context.streams.clone());
            advance(&mut context, &mut [&mut twin], 5);
            context.streams = streams;
            advance(&mut context, &mut [&mut walk], 5);
            assert_eq!(walk.best(), twin.best());
            assert_eq!(walk.current(&context.problem), twin.current(&context.problem));
        }
        assert_valid(&context.problem, walk.best());
        assert!(makespan(walk.best()) <= before);
        improved += usize::from(makespan(walk.best()) < before);
    }
    assert!(improved > 40, "{improved}");
}
