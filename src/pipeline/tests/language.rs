//! Where scripts differ from plain Rhai, and how one that runs away is ended.

use super::*;

#[test]
fn numbers_behave_as_in_mathematics() {
    let cases = [
        ("1/2", "0.5"),
        ("{ let x = 1; x /= 2; x }", "0.5"),
        ("sqrt(4)", "2.0"),
        ("2 ** -1", "0.5"),
        ("4 ** 0.5", "2.0"),
        ("[10, 20, 30][floor(3/2)]", "20"),
        ("max(1, 2.5) + clamp(7, 0, 1.5)", "4.0"),
        ("1e-17 > 0.0", "true"),
        ("1e-17 == 0", "false"),
        ("5.0 < exp(1000)", "true"),
        ("\"a\" < \"b\" && 1 < 2", "true"),
        ("run.swarm(2.6).size", "3"),
        ("run.random() < 1 && run.random(1) == 0", "true"),
    ];
    let body = cases.map(|(expression, _)| format!("print({expression});")).concat();
    assert_eq!(TestRun::step(&body).run().printed(), cases.map(|(_, value)| value));
}

#[test]
fn sorting_and_searching_treat_integers_and_floats_alike() {
    let cases = [
        ("{ let a = [0.3, 0.1, 0.2]; a.sort(|a, b| a - b); a }", "[0.1, 0.2, 0.3]"),
        ("{ let a = [3, 1.5, 2]; a.sort(); a }", "[1.5, 2, 3]"),
        ("[3, 1.5, 2].order_desc()", "[3, 2, 1.5]"),
        (
            "[[1, 0], [0, 1], [1, 2], [0, 3]].order(|a, b| a[0] < b[0]).map(|a| a[1])",
            "[1, 3, 0, 2]",
        ),
        ("[2, 3, 1].filter(\"is_odd\")", "[3, 1]"),
        ("[4, 3, 2, 1].order(|a, b| run.random() - 0.5).len()", "4"),
        ("{ let a = [2, 2.0, 1e-17, 0.0, \"x\", \"x\"]; a.dedup(); a.len() }", "4"),
        ("[1e-17, 2].index_of(4/2) + [1e-17].index_of(0.0)", "0"),
        ("4/2 in [2] && !(0.0 in [1e-17]) && [2] == [2.0] && #{ a: 2 } == #{ a: 2.0 }", "true"),
        ("[\"min\", \"abs\"].index_of(\"abs\")", "1"),
        ("[5, 6, 7].filter(|x, i| i > 0 && x < 7)", "[6]"),
        ("[5, 6, 7].find(|| this > 5, -1) + [5, 6].index_of(|x| x > 5)", "8"),
        ("{ let a = [1, 2, 3]; [a.retain(|x| x > 1), a.drain(|x| x > 2), a] }", "[[1], [3], [2]]"),
        ("{ let m = #{ a: 1, b: 2 }; m.retain(|k, v| v > 1); m.keys() }", "[\"b\"]"),
        ("[[1].all(|x| x > 0), [1].some(|x| x > 1)]", "[true, false]"),
        ("{ let n = 0; for i in 0..6/2 { n += 1; } n }", "3"),
        ("2.5 in 0..3 && !(3.5 in 0..=3)", "true"),
        ("min(1e-17, 0) == 0 && max(1e-17, 0) > 0", "true"),
        ("switch 4/2 { 1 => 10, 2 => 20, _ => 0 }", "20"),
        ("switch(2) { 1.5 | 2.0 => 20, _ => 0 }", "20"),
        ("switch -4/2 { -2.0 if true => 20, _ => 0 }", "20"),
        ("switch 3/2 { 1 => 10, 1.5 => 15, _ => 0 }", "15"),
        ("switch [4/2, 1] { [2, 1.0] => 2.0, _ => 0 }", "2.0"),
        ("`switch 2.0 => ${switch 1e3 { 1e3 => 1, _ => 0 }}`", "switch 2.0 => 1"),
        ("[4/2].map(|x| switch x { 2 => 1, _ => 0 })", "[1]"),
    ];
    let body = cases.map(|(expression, _)| format!("print({expression});\n")).concat();
    assert_eq!(TestRun::step(&body).run().printed(), cases.map(|(_, value)| value));
}

#[test]
fn solutions_sort_by_their_objective() {
    let body = "let all = []; for i in 0..9 { all.push(run.random_solution()); }
                let values = all.map(|s| s.objective); let sorted = values.order();
                let plainly = all.order().map(|s| s.objective);
                all.sort(|a, b| a.objective - b.objective);
                print([values == sorted, plainly == sorted, all.map(|s| s.objective) == sorted]);";
    assert_eq!(TestRun::step(body).run().printed(), ["[false, true, true]"]);
}

#[test]
fn a_callback_that_fails_or_answers_nonsense_is_an_error_at_its_line() {
    let cases = [
        ("[2, 1].sort(|a, b| a / 0)", "division by zero"),
        ("[2, 1].dedup(|a, b| a / 0)", "division by zero"),
        ("[2, 1].sort(|a, b| ())", "`sort` must return a number"),
        ("[2, 1].sort(|a, b| sqrt(-1))", "not NaN"),
        ("[2, sqrt(-1)].sort()", "holds NaN"),
        ("[2, \"a\"].sort()", "cannot compare"),
        ("[2, 1].filter(|x| x % 2)", "`filter` must return true or false, not 0"),
        ("[2, 1].all(|x| x)", "`all` must return true or false"),
        ("#{ a: 1 }.filter(|k, v| v)", "`filter` must return true or false"),
        ("for i in 0..3/2 {}", "a range needs whole numbers, not 1.5"),
        ("switch 1/0 { _ => 0 }", "2:9: division by zero"),
    ];
    for (body, cause) in cases {
        let failure = TestRun::step(body).run().failure();
        assert!(failure.starts_with("my.rhai:2:") && failure.contains(cause), "{body}: {failure}");
    }
}

#[test]
fn an_import_is_found_beside_the_script_and_travels_with_the_recipe() {
    let main =
        "import \"moves\" as m;\nfn own(x) { m::twice(x) }\nfn step(run, p) { print(own(2)); }";
    let trial = TestRun::script(main)
        .file("moves.rhai", "import \"sums\" as s;\nfn twice(x) { s::add(x, x) }")
        .file("sums.rhai", "fn add(a, b) { a + b }");
    assert_eq!(trial.run().printed(), ["4"]);
}

#[test]
fn a_script_can_build_on_a_built_in_one() {
    let script =
        "import \"pso\" as pso;\nfn params() { pso::params() }\nfn step(run, p) { print(p.size); }";
    assert_eq!(TestRun::script(script).run().printed(), ["30"]);
}

#[test]
fn an_endless_loop_ends_with_the_budget_and_keeps_the_best() {
    let ran = TestRun::step("let s = run.swarm(5);\nloop { s.fly(); run.evaluate(s); }");
    let ran = ran.evaluations(52).run();
    assert_eq!((ran.progress.evaluations, ran.progress.best), (52, Some(ran.best().objective)));
    assert!(
        ran.log[0].starts_with("my.rhai:3:") && ran.log[0].contains("dropped"),
        "{:?}",
        ran.log
    );
}

#[test]
fn a_deadline_or_a_stop_reaches_into_any_loop() {
    let loops = [
        "loop { s.random(); }",
        "loop { try { [2, 1].sort(|a, b| { loop { s.random(); } }); } catch {} }",
    ];
    for endless in loops {
        let trial = TestRun::step(&format!("let s = run.swarm(500);\n{endless}"));
        let ran = trial.time("300ms").run();
        assert!(matches!(ran.ending, EndReason::Spent) && ran.best.is_some());
    }
    // The stop comes from outside, once the run is under way.
    let trial = TestRun::step(&format!("let s = run.swarm(500);\n{}", loops[0])).time("forever");
    let (recipe, mut seen) = (&trial.resolve().unwrap(), Recorded::default());
    let stop = Arc::clone(&seen.stop);
    let task = SolveTask {
        shop: shop().into(),
        recipe,
        start_from: None,
        began: Instant::now(),
        stop,
        steering: RunControl::default(),
    };
    let stop = Arc::clone(&seen.stop);
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(300));
        stop.store(true, Ordering::Relaxed);
    });
    let outcome = solve(task, &mut seen);
    assert!(matches!(outcome.ending, EndReason::Stopped) && outcome.best.is_some());
}

#[test]
fn an_endless_loop_with_no_limit_to_end_it_is_an_error_even_in_a_comparator() {
    let ran = TestRun::step("run.swarm(5);\n[2, 1].sort(|a, b| { loop {} })").run();
    assert!(ran.failure().contains("this call has not returned"), "{}", ran.failure());
    assert!(ran.best.is_some());
    assert_eq!(ran.progress.evaluations, 5);
}

#[test]
fn a_flood_of_prints_is_cut_and_counted() {
    let ran = TestRun::step("run.swarm(1); for i in 0..5000 { print(\"a\\x1b[2J\"); }").run();
    assert_eq!((ran.log.len(), ran.log[0].as_str()), (1_001, "a\u{fffd}[2J"));
    assert_eq!(ran.log[1_000], "4000 lines were printed too fast to be logged");
}

#[test]
fn plots_and_the_current_solution_reach_the_dashboard() {
    let trial = TestRun::step(
        "run.swarm(9); run.swarm(1); run.show(run.best); run.plot(\"n\", run.iteration);",
    );
    let progress = trial.iterations(3).run().progress;
    assert_eq!((progress.plots, progress.current), (vec![("n".into(), 2.0)], progress.best));
}

#[test]
fn each_kind_is_ended_at_its_line() {
    let long = "let s = \"\"; s.pad(500_000, 'x');";
    let cases = [
        ("deeper(0)", "nested more than 64 deep"),
        ("let f = |f| [f].map(|g| g.call(g)); f.call(f)", "nested more than 64 deep"),
        ("let a = [0]; loop { a += a; }", "too large"),
        ("let a = [0]; loop { a = [a, a]; }", "too large"),
        ("let m = #{ a: 0 }; loop { m = #{ a: m, b: m }; }", "too large"),
        ("let s = \"x\"; loop { s = `${s}${s}`; }", "too large"),
        ("let s = \"\"; s.pad(1_000_000_000_000, 'x');", "too large"),
        (&format!("{long} s.replace(\"x\", s);"), "too large"),
        (&format!("{long} s.replace('x', s);"), "too large"),
        (&format!("{long} let a = []; a.pad(200_000, s);"), "too large"),
        ("try { let a = [0]; loop { a += a; } } catch {}", "too large"),
        ("run.swarm(1e15)", "must be from 1 to"),
    ];
    for (body, cause) in cases {
        let script =
            format!("fn step(run, p) {{ run.swarm(5);\n{body} }} fn deeper(n) {{ deeper(n + 1) }}");
        let ran = TestRun::script(&script).run();
        let failure = ran.failure();
        assert!(failure.starts_with("my.rhai:2:") && failure.contains(cause), "{body}: {failure}");
        assert_eq!(verify(&shop(), &ran.best.unwrap().schedule()), []);
    }
}

#[test]
fn replace_still_replaces() {
    let trial = TestRun::step(
        "let s = \"a-b-c\"; s.replace(\"-\", \"++\"); s.replace('b', \"\"); print(s);",
    );
    assert_eq!(trial.run().printed(), ["a++++c"]);
}

/// `params` runs on the caller's thread, whose stack is that of a test.
#[test]
fn recursion_within_deep_expressions_fits_a_small_stack() {
    let nested = format!("{}deeper(){}", "1 + (".repeat(3), ")".repeat(3));
    let script = format!("fn deeper() {{ {nested} }}\nfn params() {{ deeper() }}");
    assert!(TestRun::script(&script).refusal().contains("nested more than 64 deep"));
}

#[test]
fn ordinary_depth_is_allowed_and_more_is_a_syntax_error() {
    let nested =
        |depth| TestRun::step(&format!("print({}1{});", "(".repeat(depth), ")".repeat(depth)));
    assert_eq!(nested(25).run().printed(), ["1"]);
    assert!(nested(5_000).refusal().starts_with("my.rhai:2:"));
}

#[test]
fn a_block_in_a_loop_over_an_array_is_the_block_itself() {
    let body = "let all = [run.swarm(2)]; for s in all { s.v = 0.25; } print(all[0].v.mean());";
    assert_eq!(TestRun::step(body).run().printed(), ["0.25"]);
}
