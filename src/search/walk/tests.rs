use super::*;
use crate::search::Level;
use crate::search::testing::{assert_valid, pinned_shop, problem_of, random_decisions};
use crate::shop::testing::{plain_shop, real_shop, seeded};
use crate::shop::{Metric, Shop};

fn methods() -> [Method; 2] {
    [Method::Tabu(TabuSettings::default()), Method::Anneal { acceptance: 0.05 }]
}

/// A context for the shop, and three walks in it from random starts.
fn walks(shop: Shop, metric: Metric, method: &Method, patience: u64) -> (Context, [Walk; 3]) {
    let objective = Objective::new(vec![Level::of(metric)]);
    let mut context = Context::new(Arc::new(problem_of(shop)), objective, 1);
    let walks = [(); 3].map(|()| {
        let decisions = random_decisions(&context.problem, &mut context.streams.fresh());
        let start = Arc::new(Solution::new(&context.problem, decisions));
        Walk::new(&mut context, start, method.clone(), patience)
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
        let method = Method::Anneal { acceptance: 0.1 };
        let (mut context, mut walks) =
            walks(pinned_shop(&mut rng).0, Metric::Makespan, &method, u64::MAX);
        advance(&mut context, &mut walks.each_mut(), 3_000);
        assert_valid(&context.problem, context.best().unwrap());
    }
}

#[test]
fn neither_threads_nor_the_size_of_a_step_change_a_walk() {
    for (method, mut rng) in methods().into_iter().cycle().zip(seeded(12)) {
        for shop in [plain_shop(&mut rng), real_shop(&mut rng)] {
            let bests = |threads, steps| {
                let (mut context, mut walks) = walks(shop.clone(), Metric::Makespan, &method, 150);
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| {
                    (0..steps)
                        .for_each(|_| advance(&mut context, &mut walks.each_mut(), 600 / steps))
                });
                (context.budget.spent(), walks.map(|walk| walk.best().clone()))
            };
            assert_eq!(bests(1, 1), bests(2, 6));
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
