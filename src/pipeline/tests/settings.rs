//! Parameters, functions as parameters, rules, overrides and objectives.

use super::*;
use crate::shop::Metric;

const SHOW: &str = r#"
fn params() {
    #{ size: "2*jobs", weight: 1.0, count: 1, mode: "fast", late: "progress > 0", list: [] }
}
fn step(run, p) { print(`${p.size} ${p.weight} ${p.count} ${p.mode} ${p.late} ${p.list}`); }"#;

#[test]
fn a_default_may_be_an_expression() {
    let ran = TestRun::script(SHOW).iterations(2).run();
    assert_eq!(ran.printed(), ["20 1.0 1 fast false []", "20 1.0 1 fast true []"]);
}

#[test]
fn set_reaches_parameters_of_every_sort() {
    let sets = [
        "size=7",
        "weight = 2",
        "params.count=iteration/2",
        "mode=slow",
        "late=true",
        "list=[1, 'a']",
    ];
    let trial =
        sets.iter().fold(TestRun::script(SHOW), |trial, set| trial.set(&format!("my.{set}")));
    let expected = [r#"7 2.0 0 slow true [1, "a"]"#, r#"7 2.0 0.5 slow true [1, "a"]"#];
    assert_eq!(trial.iterations(2).run().printed(), expected);
}

#[test]
fn a_rule_fires_after_the_step_on_the_phases_state() {
    let config = "[[phase]]\nscript = 'my'\nname = 'mine'
                  rules = [{ when = 'iteration % 2 == 0', apply = 'add', params = { n = 10 } }]";
    let trial = TestRun::of(config)
        .file("my.rhai", "fn start(run, p) { this.n = 0; } fn step(run, p) { print(this.n); }")
        .file("add.rhai", "fn params() { #{ n: 1 } } fn apply(run, p) { this.n += p.n; }")
        .iterations(5);
    assert_eq!(trial.run().printed(), ["0", "0", "10", "10", "20"]);
    let trial = trial.set("mine.add.n=iteration").set("mine.add.when=true");
    assert_eq!(trial.run().printed(), ["0", "1", "3", "6", "10"]);
}

#[test]
fn the_objective_is_the_requests_else_the_configs_else_the_shops() {
    let objective = |trial: TestRun| trial.resolve().unwrap().objective().to_owned();
    let own = || TestRun::of("objective = 'flowtime'\n[[phase]]\nscript = 'pso'");
    assert_eq!(objective(TestRun::pso()), "makespan");
    let with_due_date = TestRun::pso().with(|trial| trial.shop.jobs[3].due = Some(5));
    assert_eq!(objective(with_due_date), "weighted_tardiness, makespan");
    assert_eq!(objective(own()), "flowtime");
    assert_eq!(
        objective(own().with(|t| t.request.objective = Some("late_jobs".into()))),
        "late_jobs"
    );
}

#[test]
fn later_expressions_break_ties() {
    let run = |objective| TestRun::pso().set(objective).iterations(10).run();
    let tied = run("objective=min(makespan, 1), 2*flowtime");
    assert_eq!(tied.best().objective, 1.0);
    assert_eq!(tied.best().metrics[Metric::Flowtime], run("objective=flowtime").best().objective);
}

#[test]
fn a_users_config_looks_beside_itself_first_and_a_built_in_one_never() {
    let trial = |config: &str| {
        TestRun::of("")
            .file("lab/mine.toml", "[[phase]]\nscript = 'pso'")
            .file("lab/pso.rhai", "fn start(run, p) { print(\"beside\"); }")
            .file("pso.rhai", "fn start(run, p) { print(\"here\"); }")
            .with(|trial| trial.request.config = config.into())
            .iterations(1)
    };
    assert_eq!(trial("lab/mine.toml").run().printed(), ["beside"]);
    assert_eq!(trial("lab/mine.toml").resolve().unwrap().config(), "mine");
    assert_eq!(trial("pso").run().printed(), [""; 0]);
}

#[test]
fn a_fresh_seed_is_short_and_differs() {
    let seed = |_| TestRun::pso().with(|trial| trial.request.seed = None).resolve().unwrap().seed();
    let seeds = [0; 4].map(seed);
    assert!(seeds.iter().all(|&seed| seed < 1_000_000) && seeds != [seeds[0]; 4]);
}

#[test]
fn the_examples_in_the_docs_run() {
    let example =
        |page: &'static str| page.split("```").nth(1).unwrap().split_once('\n').unwrap().1;
    let ran = TestRun::of(example(include_str!("../../../docs/pipelines.md"))).iterations(10).run();
    assert_eq!(ran.by_phase(|phase| phase.iterations), [7, 3]);
    let ran = TestRun::script(example(include_str!("../../../docs/scripting.md"))).run();
    assert_eq!((ran.printed().len(), ran.progress.evaluations), (0, 2 * 25));
}

const SCRIPT: &str = "fn params() { #{ own: Fn(\"twice\"), lent: \"sums::plus\" } }
fn twice(x) { 2 * x }
fn thrice(x) { 3 * x }
fn step(run, p) { print(`${p.own.call(5)} ${p.lent.call(5, 2)}`); }";

fn trial() -> TestRun {
    TestRun::script(SCRIPT)
        .file("sums.rhai", "fn plus(a, b) { a + b }\nfn minus(a, b) { a - b }")
        .file("mine.rhai", "fn twice(x) { 7 }\nfn odd(x) { twice(x) }\nfn bad(x) {\nx / 0 }")
}

#[test]
fn a_config_replaces_a_function_by_name() {
    assert_eq!(trial().run().printed(), ["10 7"]);
    assert_eq!(trial().set("my.own=thrice").set("my.lent=minus").run().printed(), ["15 3"]);
}

#[test]
fn a_borrowed_function_keeps_its_own_helpers() {
    assert_eq!(trial().set("my.own=mine::odd").run().printed(), ["7 7"]);
}

#[test]
fn an_error_in_a_borrowed_function_points_into_its_file() {
    let failure = trial().set("my.own=mine::bad").fault();
    assert!(failure.starts_with("mine.rhai:4:"), "{failure}");
}

#[test]
fn a_function_that_is_missing_or_does_not_fit_is_refused() {
    assert_eq!(
        trial().set("my.lent=mnus").refusal(),
        "--set:1:9: `sums` has no function `mnus` | did you mean `minus`?"
    );
    assert_eq!(
        trial().set("my.own=sums::plus").refusal(),
        "--set:1:8: `sums::plus` cannot replace `twice` | it must take the same number of arguments: 1"
    );
}
