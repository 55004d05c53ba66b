//! What scripts can read and draw, and their mistakes.

use serde_json::Value;

use super::{SHOP, answer, ask, plan, request, shop};
use crate::pipeline::Request;
use crate::shop::Metric;

fn printed(script: &str) -> Vec<String> {
    let json: Value = serde_json::from_str(&ask(script).unwrap().json()).unwrap();
    serde_json::from_value(json["printed"].clone()).unwrap()
}

#[test]
fn a_script_reads_its_outcomes() {
    let script = r#"
        now(2);
        let s = scenario("down");
        s.down("M1", 2, 3);
        for o in [s.pushed(), s.solve(), control().solve()] {
            print([o.objective, o.late_jobs, o.moved, o.newly_late, o.completion("B"), o.lateness("A")]);
        }
        s.remove_machine("Oven");
        print([s.solve().possible, s.pushed().cause, s.machines, s.due("B"), now()]);"#;
    assert_eq!(
        printed(script),
        [
            r#"[9, 2, 2, ["A", "B"], 12, 3]"#,
            r#"[5, 2, 2, ["A", "B"], 10, 3]"#,
            "[0, 0, 0, [], 9, 0]",
            r#"[false, "no machine is left that can do A operation 2", ["M1", "M2"], 9, 2]"#,
        ]
    );
}

#[test]
fn draws_repeat_with_the_seed_and_have_their_means() {
    let script = "
        let sums = [0.0, 0.0, 0.0, 0.0, 0.0];
        for i in 0..2000 {
            let draws = [random(5), uniform(2, 4), normal(4, 1), exponential(5), triangular(3, 3, 12)];
            for (draw, k) in draws { sums[k] += draw }
        }
        print(sums.map(|sum| round(sum / 2000)));
        print(random());";
    let lines = printed(script);
    assert_eq!(lines[0], "[2, 3, 4, 5, 6]");
    assert_eq!(lines, printed(script));
}

#[test]
fn a_drawn_duration_is_rounded_to_the_second() {
    let answers =
        ask(r#"let s = scenario("s"); s.vary(0.5, 2); s.down("M2", random(), random());"#).unwrap();
    let shop = &answers.comparison.scenarios[0].outcome.as_ref().unwrap().pushed.shop;
    assert!(shop.clock.ticks_per_unit > 1 && 60 % shop.clock.ticks_per_unit == 0);
}

#[test]
fn moved_breaks_ties_unless_the_objective_weighs_it() {
    let moved = |objective: &str| {
        let request = Request { objective: Some(objective.into()), ..request(150) };
        let control = answer(shop(SHOP), plan(), "now(1);", &request).unwrap().comparison.control;
        control.schedule.metrics(&control.shop)[Metric::Moved]
    };
    // B saves its setup of 2 by moving to M2.
    let objectives = ["makespan", "setup_time", "setup_time + moved", "setup_time + 3*moved"];
    assert_eq!(objectives.map(moved), [0.0, 1.0, 1.0, 0.0]);
}

#[test]
fn a_mistake_is_an_error_with_its_line_and_a_remedy() {
    let scripts = [
        r#"if false { s.dwon("M1", 2, 3) }"#,
        r#"if false { s.down("M1", 2) }"#,
        r#"if false { s.solve().late_jbos }"#,
        r#"if false { s.pin("A", 2, #{ strat: 9 }) }"#,
        r#"for job in jobs {}"#,
        r#"s.down("M11", 2, 3)"#,
        r#"s.down("M1", "2027-01-05 10:00", 3)"#,
        r#"s.down("M1", 2, "6 hrz")"#,
        r#"s.down("M1", 2, -1)"#,
        r#"s.down("M1", 1e300, 1)"#,
        r#"s.slow("M1", 0)"#,
        r#"s.due("C", 5)"#,
        r#"s.duration("A", 10, 5)"#,
        r#"s.pin("A", 2, #{ machine: "M1" })"#,
        r#"s.copy_machine("M1", "M2")"#,
        r#"s.add_job(#{ name: "A", operations: [#{ on: #{ M1: 1 } }] })"#,
        r#"s.add_job(#{ name: "C", operations: [#{ on: #{ Ovn: 1 } }] })"#,
        r#"s.add_job(#{ name: "C", operations: [#{ on: #{ M1: 1 }, wiat: 2 }] })"#,
        r#"s.cancel_job("B"); s.due("B", 3)"#,
        r#"s.remove_machine("Oven"); s.solve().makespan"#,
        r#"scenario("s")"#,
        r#"now(3)"#,
        r#"control().freeze(5)"#,
        r#"import "../secret" as secret;"#,
        r#"fn again() { again() } again()"#,
    ];
    let told = scripts.map(|script| {
        let error = ask(&format!("let s = scenario(\"s\");\n{script}")).err().expect(script);
        assert!(error.is_bad_input(), "{error}");
        format!("{script}\n  {error}\n  {}", error.remedy().unwrap_or_default())
    });
    insta::assert_snapshot!(told.join("\n"));
}
