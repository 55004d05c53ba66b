//! Metrics that are written in Rhai.

use super::*;
use crate::shop::Metric;
use crate::shop::testing::{real_shop, schedule_of, seeded};

/// Equal to the flowtime where no job has a release.
const ENDS: &str = "fn measure(schedule, p) { schedule.completion.sum() }";

fn config(phases: &str) -> String {
    format!("objective = 'mine'\nmetrics.mine = {{ script = 'mine' }}\n{phases}")
}

fn measuring(script: &str, phase: &str) -> TestRun {
    TestRun::of(&config(&format!("[[phase]]\nscript = '{phase}'"))).file("mine.rhai", script)
}

fn on_threads(trial: TestRun, threads: usize) -> TestRun {
    trial.with(|trial| trial.request.threads = Some(threads))
}

#[test]
fn every_block_searches_under_it_on_any_number_of_threads() {
    let islands = "[[phase]]\nmigration.every = 50\n[[phase.island]]\nscript = 'tabu'\ncount = 2\nparams.moves = 10";
    let phases = ["tabu", "pso", "aco", "ga"].map(|name| format!("[[phase]]\nscript = '{name}'"));
    for phases in phases.iter().map(String::as_str).chain([islands]) {
        let run = |threads| {
            on_threads(TestRun::of(&config(phases)).file("mine.rhai", ENDS), threads)
                .evaluations(2_000)
                .run()
        };
        let (alone, shared) = (run(1), run(3));
        assert_eq!(alone.best().objective, alone.best().metrics[Metric::Flowtime], "{phases}");
        assert!(alone.improvements.len() > 1, "{phases}");
        assert_eq!(alone.schedule(), shared.schedule(), "{phases}");
    }
}

#[test]
fn it_guides_a_swarm_as_the_same_built_in_metric_does() {
    let run = |objective: &str| {
        let trial = measuring(ENDS, "pso").set("pso.decoding=active").set(objective);
        trial.iterations(15).run().schedule()
    };
    assert_eq!(run("objective=mine"), run("objective=flowtime"));
    assert_eq!(run("pso.objective=(2 - progress) * mine"), run("objective=flowtime"));
    assert_ne!(run("objective=mine"), run("objective=makespan"));
}

#[test]
fn a_script_sees_it_on_solutions_and_cannot_estimate_it() {
    let script = "fn start(run, p) {
        let one = run.balanced(1);
        print([one.mine == one.flowtime, one.objective == one.mine, run.estimable]);
        let all = run.generation(3);
        run.evaluate(all);
        print(all.mine.sum() == all.flowtime.sum());
    }";
    let ran = measuring(ENDS, "my").file("my.rhai", script).run();
    assert_eq!(ran.printed(), ["[true, true, false]", "true"]);
}

#[test]
fn the_rows_agree_with_the_built_in_metrics_and_a_warm_start_measures_the_same() {
    let script = "fn measure(s, p) {
        let loads = s.machine_sums(s.duration);
        if abs(loads.greatest() - s.max_workload) + abs(s.end.greatest() - s.makespan) > 1e-9 {
            throw \"the rows are wrong\";
        }
        sum(s.gap * (s.machine + 1) + s.start * s.job + s.duration)
    }";
    for mut rng in seeded(10) {
        let shop = real_shop(&mut rng);
        let on_shop = |trial: TestRun| trial.with(|trial| trial.shop = shop.clone());
        let found = on_shop(measuring(script, "anneal")).evaluations(100).run();
        let idle = on_shop(measuring(script, "my")).file("my.rhai", "fn start(run, p) {}");
        let warm = idle.with(|trial| trial.start_from = Some(found.schedule())).run();
        assert_eq!(warm.improvements[0], found.best().objective);
    }
}

#[test]
fn energy_is_priced_by_the_hour_and_an_idle_machine_costs_too() {
    // M1 works from 0 to 6, and M2 from 0 to 2 and from 6 to 30. The peak is from 8 to 20.
    let energy = |first_hour: Option<i8>, settings: &[&str]| {
        let config = "objective = 'energy'\nmetrics.energy = { script = 'energy' }\n\
                      [[phase]]\nscript = 'my'";
        let mut trial = TestRun::of(config).file("my.rhai", "fn start(run, p) {}");
        trial.shop = shop_of(2, &[&[&[(0, 6)], &[(1, 24)]], &[&[(1, 2)]]]);
        trial.shop.clock.start =
            first_hour.map(|hour| jiff::civil::date(2027, 1, 4).at(hour, 0, 0, 0));
        trial.start_from = Some(schedule_of(&[(0, 0, 0, 6), (2, 1, 0, 2), (1, 1, 6, 30)]));
        let trial = settings.iter().fold(trial, |trial, setting| trial.set(setting));
        trial.run().improvements[0]
    };
    assert_eq!(energy(None, &[]), 10.0 * (6.0 + 2.0 + 24.0 + 12.0) + 3.0 * 4.0);
    let settings = ["metrics.energy.power=[1, 5]", "metrics.energy.peak_from=3"];
    assert_eq!(energy(None, &settings), (6.0 + 3.0) + 5.0 * (2.0 + 24.0 + 12.0) + 3.0 * 7.0);
    // The same times as minutes, before the peak and within it.
    for (first_hour, price) in [(5, 1.0), (9, 2.0)] {
        let expected = price * (10.0 * 32.0 + 3.0 * 4.0) / 60.0;
        assert!((energy(Some(first_hour), &[]) - expected).abs() < 1e-9);
    }
}

#[test]
fn a_fault_fails_the_run_with_its_line_and_keeps_the_best() {
    let failing = |fault: &str, threads| {
        let body = format!("if schedule.makespan < 230 {{\n{fault}\n}}\nschedule.makespan");
        let script = format!("fn measure(schedule, p) {{\n{body}\n}}\nfn deep() {{ deep() }}");
        let ran = on_threads(measuring(&script, "pso"), threads).iterations(200).run();
        assert!(ran.best.as_ref().unwrap().objective >= 230.0);
        (ran.failure(), ran.improvements)
    };
    let faults = [
        "throw schedule.makespan;",
        "return schedule.end;",
        "return sum(1 / schedule.job);",
        "schedule.by_machine([1, 2]);",
        "deep();",
    ];
    let mut failures = Vec::from(faults.map(|fault| {
        let alone = failing(fault, 1);
        assert_eq!(alone, failing(fault, 3));
        alone.0
    }));
    failures.push(failing("loop {}", 1).0);
    insta::assert_snapshot!(failures.join("\n"));
}

#[test]
fn what_it_prints_is_logged() {
    let trial = measuring("fn measure(schedule, p) { print(7); 1 }", "pso");
    assert_eq!(trial.evaluations(1).run().printed()[0], "7");
}

#[test]
fn a_bad_metric_is_refused_before_the_run() {
    let with = |setting: &str| measuring(ENDS, "pso").set(setting);
    let many = "metrics={a={script='mine'}, b={script='mine'}, c={script='mine'}, \
                d={script='mine'}, e={script='mine'}}";
    let refusals = [
        measuring("fn measure(schedule, p) { schedule.strat.sum() }", "pso"),
        measuring("fn measure(schedule, p) { p.price }", "pso"),
        measuring("fn measure(schedule, p) { summ(schedule.end) }", "pso"),
        measuring("fn measure(schedule) { 1 }", "pso"),
        measuring("fn mesure(schedule, p) { 1 }", "pso"),
        with("metrics.mine.script=pso"),
        with("metrics.mine=3"),
        with("metrics.mine={}"),
        with("metrics.makespan.script=mine"),
        with("metrics.a-b.script=mine"),
        with("metrics.mine.price=2"),
        with("metrics.mine={ script = 'energy', params = { price = '1 + progress' } }"),
        with(many),
        with("objective=mien"),
        with("pso.size=mine"),
        with("pareto=mine, makespan"),
    ];
    insta::assert_snapshot!(refusals.map(|trial| trial.refusal()).join("\n"));
}

#[test]
fn the_example_of_the_manual_runs() {
    let page = include_str!("../../../docs/objectives.md");
    let block = |fence| page.split(fence).nth(1).unwrap().split("```").next().unwrap();
    // A metric of the config's own may have the name of the built-in `cost`.
    for name in ["wages", "cost"] {
        let config = block("```toml").replace("wages", name);
        let trial = TestRun::of(&config).file(&format!("{name}.rhai"), block("```rhai"));
        let ran = trial.set(&format!("metrics.{name}.unevenness=0")).evaluations(50).run();
        let FoundSchedule { objective, metrics, .. } = ran.best();
        assert_eq!(
            *objective,
            metrics[Metric::Makespan] + 0.1 * (1.5 * metrics[Metric::TotalWorkload])
        );
    }
}
