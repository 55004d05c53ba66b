//! The shipped solvers, and the blocks that they are made of.

use super::*;
use crate::script::BuiltInFiles;
use crate::search::testing::pinned_shop;
use crate::shop::Metric;
use crate::shop::testing::{plain_shop, real_shop, seeded};

pub fn built_in(config: &str) -> TestRun {
    TestRun::pso().with(|trial| trial.request.config = config.into())
}

/// The evaluations that take about as long as `usual` ones. Those of `gp` are whole simulations,
/// and `pso-aco` builds a tour in its script for each.
pub fn evaluations_for(solver: &str, usual: u64) -> u64 {
    match solver {
        "gp" | "pso-aco" => usual / 20,
        // A script lists and chooses each of their moves.
        "alns" | "q-learning" | "scripted-tabu" | "vns" => usual / 5,
        _ => usual,
    }
}

/// The longest tests take one case in so many.
pub fn sampled_every() -> usize {
    std::env::var("SWARMSHOP_EVERY").map_or(1, |every| every.parse().unwrap())
}

#[test]
fn every_config_solves_every_kind_of_shop() {
    for config in BuiltInFiles::CONFIGS.names() {
        for mut rng in seeded(4).step_by(sampled_every()) {
            for shop in [plain_shop(&mut rng), real_shop(&mut rng), pinned_shop(&mut rng).0] {
                let count = evaluations_for(config, 10_000);
                let ran = built_in(config).evaluations(count).with(|trial| trial.shop = shop).run();
                assert!(ran.best().evaluations <= count, "{config}");
            }
        }
    }
}

#[test]
fn every_config_runs_on_the_smallest_budgets() {
    for config in BuiltInFiles::CONFIGS.names() {
        for count in [1, 20] {
            let ran = built_in(config).evaluations(count).run();
            assert!(ran.best().evaluations <= count, "{config} {count}");
        }
        for trial in [built_in(config).iterations(0), built_in(config).time("1ms")] {
            assert!(trial.run().best.is_some(), "{config}");
        }
    }
    assert_eq!(built_in("islands").evaluations(20).run().progress.evaluations, 20);
}

#[test]
fn a_seed_repeats_its_schedule_on_one_thread_and_on_two() {
    for config in BuiltInFiles::CONFIGS.names() {
        let count = evaluations_for(config, 30_000);
        let run = |threads, seed| {
            let trial = built_in(config).evaluations(count);
            let ran = trial
                .with(|t| (t.request.threads, t.request.seed) = (Some(threads), Some(seed)))
                .run();
            assert_eq!(ran.progress.evaluations, count, "{config}");
            ran.schedule()
        };
        let first = run(1, 1);
        assert_eq!(first, run(2, 1), "{config}");
        // Two seeds may well find the same best order of ten jobs.
        assert!((2..=4).any(|seed| first != run(1, seed)), "{config}");
    }
}

#[test]
fn the_default_suits_itself_to_the_objective_and_the_budget() {
    let phases = |objective: &str, evaluations| {
        let trial = built_in("default").evaluations(evaluations);
        let ran = trial.with(|trial| trial.request.objective = Some(objective.into())).run();
        Vec::from_iter(ran.progress.phases.into_iter().map(|phase| phase.name))
    };
    assert_eq!(phases("makespan", 30_000), ["memetic"]);
    assert_eq!(phases("makespan", 1_000), ["tabu"]);
    assert_eq!(phases("makespan, flowtime", 1_000), ["tabu", "ties"]);
    assert_eq!(phases("flowtime", 1_000), ["anneal"]);
    assert_eq!(phases("flowtime, makespan", 1_000), ["anneal", "ties"]);
}

#[test]
fn the_default_moves_whole_jobs_for_their_sum_until_none_is_late() {
    // On one machine the shortest job goes first: 1 + 3 + 6 + 10.
    let run = |objective: &str, due| {
        let mut shop = shop_of(1, &[&[&[(0, 4)]], &[&[(0, 2)]], &[&[(0, 3)]], &[&[(0, 1)]]]);
        shop.jobs.iter_mut().for_each(|job| job.due = Some(due));
        let trial = built_in("default").evaluations(1_000).with(|trial| trial.shop = shop);
        let ran = trial.with(|trial| trial.request.objective = Some(objective.into())).run();
        let names = Vec::from_iter(ran.progress.phases.iter().map(|phase| phase.name.as_str()));
        assert_eq!(names, ["jobs", "ties"]);
        (ran.best().objective, ran.by_phase(|phase| phase.iterations)[0] == 1)
    };
    assert_eq!(run("flowtime, tardiness", 10), (20.0, false));
    assert_eq!(run("late_jobs, flowtime", 6), (1.0, false));
    assert_eq!(run("tardiness, flowtime", 10), (0.0, true));
}

#[test]
fn breeding_refuses_what_it_cannot_use() {
    let fault = |call: &str| TestRun::step(&format!("run.population().{call};")).fault();
    assert!(fault("breed(4, #{})").contains("the population is empty"));
    assert!(fault("breed(4, #{ mix: 0, split: 0, shift: 0, swap: 0 })").contains("the weight 0"));
    assert!(fault("admit([1], 4, 0)").contains("takes only solutions"));
}

#[test]
fn the_default_suits_itself_to_the_shop_and_to_fronts() {
    let phases = |trial: TestRun| {
        Vec::from_iter(trial.run().progress.phases.into_iter().map(|phase| phase.name))
    };
    let on = |name: &str| {
        let shop = crate::formats::open_shop(name.as_ref(), None).unwrap();
        built_in("default").evaluations(1_000).with(|trial| trial.shop = shop)
    };
    assert_eq!(phases(on("hybrid-flow")), ["flow", "tabu"]);
    let mut planned = on("hybrid-flow-large");
    let plan = planned.run().schedule();
    planned.shop.set_plan(&plan);
    assert_eq!(phases(planned.set("objective=makespan, moved")), ["flow", "tabu", "ties"]);
    assert_eq!(phases(on("job-shop-large")), ["large", "tabu", "windows"]);
    assert_eq!(phases(on("job-shop").set("objective=makespan + max_workload")), ["tabu", "anneal"]);
    assert_eq!(phases(on("sample").set("pareto=makespan,total_workload")), ["tabu", "front"]);
}

#[test]
fn the_default_finds_a_whole_front() {
    // With k of the 12 jobs on the slow machine, the work is 24 + k.
    let route: &[&[(usize, i64)]] = &[&[(0, 2), (1, 3)]];
    let trial = built_in("default").set("pareto=makespan,total_workload").evaluations(20_000);
    let ran = trial.with(|trial| trial.shop = shop_of(2, &[route; 12])).run();
    let expected = [[15, 29], [16, 28], [18, 27], [20, 26], [22, 25], [24, 24]];
    let point =
        |of: &FoundSchedule| [Metric::Makespan, Metric::TotalWorkload].map(|it| of.metrics[it]);
    assert_eq!(
        Vec::from_iter(ran.front.iter().map(point)),
        expected.map(|point| point.map(f64::from))
    );
}

#[test]
fn tabu_search_improves_on_the_swarm_under_any_objective() {
    for objective in ["makespan", "0.4*makespan + 0.2*total_workload + 0.4*max_workload"] {
        let trial = built_in("pso-tabu").evaluations(10_000);
        let ran = trial.with(|trial| trial.request.objective = Some(objective.into())).run();
        assert!(ran.progress.phases[1].best < ran.progress.phases[0].best, "{objective}");
    }
}

#[test]
fn each_local_search_starts_from_the_phase_before() {
    let tabu = "[[phase]]\nscript = 'tabu'\nuntil = { evaluations = 8000 }\n";
    let reached = TestRun::of(tabu).run().best().objective;
    for script in ["tabu", "memetic", "anneal"] {
        // One move can meet the first phase's result only by starting from it.
        let until = format!("until = {{ target = {reached}, iterations = 5 }}");
        let config = format!("{tabu}[[phase]]\nscript = '{script}'\nname = 'next'\n{until}");
        let ran = TestRun::of(&config).set("next.moves=1").run();
        assert_eq!(ran.by_phase(|phase| phase.iterations)[1], 1, "{script}");
    }
}

#[test]
fn a_walk_counts_its_moves_and_ends_when_patience_does() {
    let ran = TestRun::step(
        "let walk = run.tabu(run.balanced(8), #{ patience: 50 });
         run.advance(walk, 30); print(walk.moves); print(walk.done);
         run.advance(walk, 100000); print(walk.stall); print(walk.done); print(walk.best == run.best);",
    );
    assert_eq!(ran.run().printed(), ["30", "false", "50", "true", "true"]);
}

#[test]
fn a_population_knows_the_distance_between_two_members() {
    let ran = TestRun::step(
        "let all = run.population();
         for i in 0..3 { all.add(run.random_solution()); }
         print([all.distance(2, 0) == all[0].distance(all[2]), all.distance(2, 0) > 0, all.distance(1, 1)]);",
    );
    assert_eq!(ran.run().printed(), ["[true, true, 0]"]);
}

#[test]
fn misuse_of_a_block_is_an_error_with_its_line() {
    let steps = [
        "run.dispatch(\"earliest_du\");",
        "run.tabu(run.balanced(1), #{ tenur: 3 });",
        "run.anneal(run.balanced(1), #{ acceptance: 2 });",
        "run.advance([1], 5);",
        "let w = run.tabu(run.balanced(1)); run.advance([w, w], 5);",
        "let w = run.tabu(run.balanced(1)); w.acceptance = 0.1;",
        "run.permute(run.balanced(1), #{});",
        "run.tabu(run.balanced(1), #{ weights: #{ makespn: 1 } });",
        "run.anneal(run.balanced(1), #{ goals: #{ makespan: 1 } });",
        "run.sweep(run.balanced(1), #{ size: 1 });",
        "let s = run.balanced(1); s.order.filter(|id| s.start_of(id) > 0);",
        "run.blend(run.balanced(1), run.balanced(1), 1.5);",
        "run.population().tournament(2);",
        "let all = run.population(); all.add(run.balanced(1)); all[1];",
    ];
    insta::assert_snapshot!(steps.map(|step| TestRun::step(step).fault()).join("\n"));
}

#[test]
fn two_pins_can_trade_machines() {
    let mut shop = shop_of(2, &[&[&[(0, 10), (1, 11)]], &[&[(0, 6), (1, 15)]]]);
    shop.operations.iter_mut().for_each(|operation| operation.pin.start = Some(0));
    let ran = built_in("default").evaluations(20_000).with(|trial| trial.shop = shop).run();
    assert_eq!(ran.best().objective, 11.0);
}

#[test]
fn a_walk_follows_an_objective_that_moves_away_from_the_makespan() {
    let flowtime = |objective: &str| {
        let config = format!(
            "objective = 'flowtime'\n[[phase]]\nscript = 'tabu'\nobjective = '{objective}'"
        );
        TestRun::of(&config).set("tabu.moves=100").evaluations(12_000).run().best().objective
    };
    assert!(flowtime("makespan + 100*progress*flowtime") < flowtime("makespan"));
}

#[test]
fn a_setting_of_a_phase_that_does_not_run_is_noted() {
    let ran = built_in("default").set("memetic.size=5").evaluations(100).run();
    assert_eq!(ran.log, ["`--set memetic.size=5` has no effect: that phase does not run here"]);
}

#[test]
fn an_objective_without_a_value_fails_the_run() {
    let trial = built_in("default").set("objective=makespan/late_jobs").evaluations(100);
    assert!(trial.run().failure().starts_with("the objective is not a finite number"));
}
