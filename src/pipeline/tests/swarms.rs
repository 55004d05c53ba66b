//! The shipped swarm and its rule.

use super::*;
use crate::script::BuiltInFiles;
use crate::shop::testing::{plain_shop, real_shop, seeded};

#[test]
fn a_seed_repeats_its_schedule_on_any_number_of_threads() {
    let run = |seed, threads| {
        let trial = TestRun::pso().set("pso.size=45").evaluations(2_000);
        trial.with(|t| (t.request.seed, t.request.threads) = (Some(seed), Some(threads))).run()
    };
    let once = run(1, 1).schedule();
    for threads in [1, 2, 3] {
        assert_eq!(run(1, threads).schedule(), once);
    }
    assert_ne!(run(2, 1).schedule(), once);
}

/// Fails when a change here or in a dependency alters what recorded seeds give.
#[test]
fn seed_1_gives_its_golden_values() {
    assert_eq!(
        TestRun::pso().iterations(30).run().improvements,
        [249.0, 240.0, 237.0, 236.0, 217.0, 210.0, 199.0]
    );
}

#[test]
fn flying_beats_as_many_random_draws() {
    let random = "fn start(run, p) { this.s = run.swarm(30); }
                  fn step(run, p) { let s = this.s; s.x = s.random(); run.evaluate(s); }";
    let objective = |trial: TestRun| {
        let trial = trial.with(|trial| trial.request.objective = Some("total_workload".into()));
        trial.evaluations(6_000).run().best().objective
    };
    assert!(objective(TestRun::pso()) < 0.95 * objective(TestRun::script(random)));
}

#[test]
fn every_setting_rule_and_schedule_changes_the_run() {
    let end = |trial: TestRun| trial.iterations(120).run().progress.plots;
    let plain = end(TestRun::pso());
    for setting in [
        "pso.inertia=0.9 - 0.5*progress",
        "pso.rules=[{ when = 'stall >= 10', apply = 'shake' }]",
        "pso.objective=(1 - progress)*total_workload + progress*makespan",
        "pso.c1=1",
        "pso.c2=1",
        "pso.v_max=0.2",
        "pso.decoding=active",
        "pso.topology=ring",
        "pso.topology=clubs",
        "pso.encoding=binary_direct",
        "pso.encoding=binary_compositive",
        "pso.encoding=job_permutation",
        "pso.machine_keys=smallest",
        "pso.indexing=place",
    ] {
        assert_ne!(end(TestRun::pso().set(setting)), plain, "{setting}");
    }
    assert_eq!(
        end(TestRun::pso().set("pso.rules=[{ when = 'stall > 999', apply = 'shake' }]")),
        plain
    );
}

#[test]
fn the_leader_is_chosen_afresh_when_the_objective_moves() {
    let script = "fn start(run, p) { this.s = run.swarm(30); }
                  fn step(run, p) { print(this.s.leader.sum()); }";
    let leaders = |objective: &str| {
        TestRun::script(script).set(&format!("my.objective={objective}")).iterations(2).run().log
    };
    let (first, second) = (leaders("makespan").remove(0), leaders("-makespan").remove(0));
    assert_ne!(first, second);
    assert_eq!(leaders("(1 - 2*iteration) * makespan"), [first, second]);
}

#[test]
fn the_runs_best_is_judged_by_the_runs_objective() {
    let ran = TestRun::pso().set("pso.objective=-makespan").iterations(20).run();
    assert_eq!(ran.best().objective, ran.best().metrics[crate::shop::Metric::Makespan]);
    assert!(ran.improvements.is_sorted_by(|a, b| a > b));
    assert!(ran.progress.current.unwrap() > ran.best().objective);
}

#[test]
fn every_built_in_config_solves_any_shop() {
    for (config, mut rng) in BuiltInFiles::CONFIGS
        .names()
        .flat_map(|c| seeded(6).map(move |rng| (c, rng)))
        .step_by(super::solvers::sampled_every())
    {
        for shop in [plain_shop(&mut rng), real_shop(&mut rng)] {
            let count = shop.operations.len();
            let trial =
                TestRun::of("").with(|t| (t.request.config, t.shop) = (config.into(), shop));
            assert_eq!(trial.evaluations(300).run().schedule().placements.len(), count);
        }
    }
}

#[test]
fn matrices_are_values_and_swarms_are_handles() {
    let ran = TestRun::step(
        "this.s = run.swarm(4);
         let s = this.s;
         s.v = 2;
         let before = s.v;
         s.v += 1;
         print(`${before.mean()} ${this.s.v.mean()} ${before}`);
         print(select(before > 1, -before / 4, 9).at(3, 119));
         s.fly();
         print(`${s.v.mean()} ${(s.x >= 0.5).mean()} ${(s.x <= 1).mean()}`);",
    );
    assert_eq!(ran.run().printed(), ["2.0 3.0 a 4×120 matrix", "-0.5", "0.5 1.0 1.0"]);
}
