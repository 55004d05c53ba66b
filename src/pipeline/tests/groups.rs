//! Phases that repeat, islands, and strategies that a script steps.

use super::{TestResult, TestRun};
use crate::pipeline::PhaseState;

/// Evaluates once in each step, and says when it starts.
const TICK: &str = "fn params() { #{ say: \"tick\" } }
fn start(run, p) { print(`${p.say} ${run.effort}`); }
fn step(run, p) { run.balanced(1); }";

fn ticking(config: &str) -> TestRun {
    TestRun::of(config).file("tick.rhai", TICK)
}

fn rows(ran: &TestResult) -> Vec<(usize, &str, u64)> {
    ran.progress.phases.iter().map(|row| (row.depth, row.name.as_str(), row.evaluations)).collect()
}

#[test]
fn counted_passes_share_the_budget_equally() {
    let ran = ticking(
        "[[phase]]\nscript = 'tick'\nuntil = { share = 0.4 }
        [[phase]]\nrepeat = 3
        [[phase.phase]]\nscript = 'tick'\nname = 'a'\nuntil = { share = 0.25 }\nparams = { say = 'a' }
        [[phase.phase]]\nscript = 'tick'\nname = 'b'\nparams = { say = 'b' }",
    );
    let ran = ran.evaluations(100).run();
    assert_eq!(ran.printed(), ["tick 40", "a 5", "b 15", "a 5", "b 15", "a 5", "b 15"]);
    assert_eq!(rows(&ran), [(0, "tick", 40), (0, "group", 60), (1, "a", 15), (1, "b", 45)]);
}

#[test]
fn a_config_may_repeat_until_its_budget_is_spent() {
    let config = "repeat = true\n[[phase]]\nscript = 'tick'\nuntil = { iterations = 4 }";
    let ran = ticking(config).evaluations(10).run();
    assert_eq!((ran.printed().len(), ran.progress.evaluations), (3, 10));
}

#[test]
fn a_group_ends_when_the_runs_best_stalls() {
    let config = "[[phase]]\nrepeat = true\nuntil = { stall = 25 }
        [[phase.phase]]\nscript = 'tick'\nuntil = { iterations = 4 }";
    let ran = ticking(config).run();
    assert_eq!(ran.progress.iterations, ran.best().iterations + 25);
}

const ISLANDS: &str = "[[phase]]\nmigration = { every = 300, size = 2 }
    [[phase.island]]\nscript = 'pso'\ncount = 2
    [[phase.island]]\nscript = 'tabu'\nparams = { moves = 50 }";

#[test]
fn islands_spend_exactly_their_budget_whatever_the_threads() {
    let on = |threads| {
        TestRun::of(ISLANDS)
            .evaluations(4_001)
            .with(|trial| trial.request.threads = Some(threads))
            .run()
    };
    let alone = on(1);
    let expected =
        [(0, "islands", 4_001), (1, "pso 1", 1_334), (1, "pso 2", 1_334), (1, "tabu", 1_333)];
    assert_eq!(rows(&alone), expected);
    assert!(alone.progress.phases.iter().all(|row| row.state == PhaseState::Done));
    for threads in [2, 7] {
        assert_eq!(on(threads).schedule(), alone.schedule());
    }
}

#[test]
fn migrants_travel_round_the_ring_and_only_if_they_may() {
    let bests = |size: u32| {
        let trial = TestRun::of(ISLANDS).set(&format!("islands.migration.size={size}"));
        let ran = trial.evaluations(4_000).run();
        Vec::from_iter(ran.progress.phases[1..].iter().map(|row| row.best.unwrap()))
    };
    let (apart, together) = (bests(0), bests(1));
    assert!(apart[0] > apart[2] && apart[1] > apart[2], "tabu search should lead: {apart:?}");
    assert!(together[0] < apart[0] && together[1] < apart[1], "{together:?} against {apart:?}");
}

#[test]
fn an_error_on_an_island_fails_the_run_and_keeps_the_best() {
    let ran = TestRun::of(
        "[[phase]]\n[[phase.island]]\nscript = 'pso'\n[[phase.island]]\nscript = 'bad'",
    )
    .file("bad.rhai", "fn step(run, p) {\nprint(\"hello\"); 1 / 0 }")
    .evaluations(1_000)
    .run();
    assert!(ran.failure().starts_with("bad.rhai:2:"), "{}", ran.failure());
    assert!(ran.best.is_some() && ran.log.contains(&"bad: hello".into()));
}

fn holder(step: &str, strategy: &str) -> TestRun {
    TestRun::of(
        "[[phase]]\nscript = 'my'\n[[phase.strategy]]\nscript = 'inner'\nobjective = 'flowtime'",
    )
    .file("my.rhai", &format!("fn step(run, p) {{ let inner = run.strategies[0];\n{step} }}"))
    .file("inner.rhai", strategy)
    .iterations(2)
}

#[test]
fn a_strategy_has_its_own_state_count_and_objective() {
    let ran = holder(
        "inner.step(); inner.step(); print(`outer ${run.iteration} ${inner.best.objective == inner.best.makespan}`);",
        "fn start(run, p) { this.n = 10; }
        fn step(run, p) { let s = run.balanced(1); this.n += 1;
            print(`${this.n} ${run.iteration} ${s.objective == s.flowtime}`); }",
    );
    let expected =
        ["11 0 true", "12 1 true", "outer 0 true", "13 2 true", "14 3 true", "outer 1 true"];
    let ran = ran.run();
    assert_eq!(ran.printed(), expected);
    assert_eq!(ran.by_phase(|row| row.iterations), [2, 4]);
}

#[test]
fn a_strategy_that_finishes_leaves_its_holder_running_and_can_restart() {
    let trial = holder(
        "inner.step(); inner.step(); print(inner.done); inner.restart();",
        "fn step(run, p) { print(\"step\"); run.finish(); }",
    );
    assert_eq!(trial.run().printed(), ["step", "true", "step", "true"]);
}

#[test]
fn a_strategys_error_points_into_its_own_file() {
    let failure = holder("inner.step();", "fn step(run, p) {\n\nloop {} }").run().failure();
    assert!(failure.starts_with("inner.rhai:3:"), "{failure}");
}

#[test]
fn bad_groups_are_refused_with_a_remedy() {
    let island = "[[phase]]\n[[phase.island]]\nscript = 'pso'\n";
    let configs = [
        "repeat = true\n[[phase]]\nscript = 'pso'".to_owned(),
        "repeat = 0\n[[phase]]\nscript = 'pso'".into(),
        "[[phase]]\nscript = 'pso'\nrepeat = 2".into(),
        "[[phase]]\nscript = 'pso'\ncount = 2".into(),
        "[[phase]]\nscript = 'pso'\n[[phase.island]]\nscript = 'pso'".into(),
        "[[phase]]\nisland = []".into(),
        "[[phase]]\n[phase.island]\nscript = 'pso'".into(),
        format!("{island}count = 1000"),
        format!("{island}until = {{ share = 0.5 }}"),
        format!("{island}params = {{ sise = 3 }}"),
        "[[phase]]\nmigration = { evry = 3 }\n[[phase.island]]\nscript = 'pso'".into(),
        "[[phase]]\nmigration = { every = 0 }\n[[phase.island]]\nscript = 'pso'".into(),
        "[[phase]]\n[[phase.island]]\n[[phase.island.island]]\nscript = 'pso'".into(),
        "[[phase]]\nscript = 'bandit'\n[[phase.strategy]]\nscript = 'pso'\nuntil = { stall = 3 }"
            .into(),
        "pareto = 'makespan'\n[[phase]]\nscript = 'pso'".into(),
        "pareto = 'makespan, flowtim'\n[[phase]]\nscript = 'pso'".into(),
        "pareto = 'makespan, makespan'\n[[phase]]\nscript = 'pso'".into(),
    ];
    let refusals = configs.map(|config| TestRun::of(&config).iterations(1).refusal());
    insta::assert_snapshot!(refusals.join("\n"));
}
