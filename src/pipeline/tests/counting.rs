//! When a best was found, what an evaluation was, and the figures that a script records.

use super::*;

#[test]
fn a_run_that_is_limited_to_the_count_of_a_find_has_it_and_one_less_has_not() {
    let steps = [
        "run.advance([run.tabu(run.random_solution()), run.tabu(run.random_solution())], 60);",
        "run.advance([run.anneal(run.random_solution()), run.anneal(run.gso())], 150);",
        "run.evaluate(run.swarm(40));",
        "run.evaluate(run.generation(40));",
        "let c = run.colony(12); run.march(c, c.trails + 1, 1 / c.durations, 0.1);",
        "for i in 0..40 { run.random_solution(); }",
        "(0..8).parallel_map(|i| { for k in 0..5 { run.random_solution(); } });",
    ];
    for body in steps {
        let whole = TestRun::step(body).run();
        let (descent, best) = (&whole.descent, whole.best());
        let last = descent.last().unwrap();
        assert_eq!((last.evaluations, last.value), (best.evaluations, best.objective), "{body}");
        assert!(descent.len() > 1 && descent.is_sorted_by_key(|it| it.seconds), "{body}");
        assert!(best.seconds <= whole.progress.seconds);
        for found in [&descent[descent.len() / 2], last] {
            let best_within = |count| {
                let limits =
                    Limits { iterations: Some(1), evaluations: Some(count), ..Limits::default() };
                TestRun::step(body).limits(limits).run().best().objective
            };
            assert_eq!(best_within(found.evaluations), found.value, "{body}");
            assert!(best_within(found.evaluations - 1) > found.value, "{body}");
        }
    }
}

#[test]
fn only_estimated_moves_count_as_neighbourhoods_also_on_islands() {
    let walks = "let s = run.gso(); run.advance(run.tabu(s), 20); run.advance(run.anneal(s), 30);";
    let alone = TestRun::step(walks).run();
    assert_eq!((alone.neighbourhoods, alone.progress.evaluations), (20, 51));
    let timed = TestRun::step(walks).set("objective='flowtime'").run();
    assert_eq!((timed.neighbourhoods, timed.progress.evaluations), (0, 51));

    let config =
        "[[phase]]\nisland = [{ script = 'my', name = 'a' }, { script = 'my', name = 'b' }]";
    let script = format!("fn start(run, p) {{ {walks} run.record(\"walks\", 2); }}");
    let islands = TestRun::of(config).file("my.rhai", &script).evaluations(1_000).run();
    assert_eq!((islands.neighbourhoods, islands.progress.evaluations), (40, 102));
    assert_eq!(islands.progress.figures, [("a walks".into(), 2.0), ("b walks".into(), 2.0)]);
    assert_eq!(islands.descent.last().unwrap().value, islands.best().objective);
}

#[test]
fn a_recorded_figure_outlasts_its_phase_and_must_be_a_finite_number() {
    let config = "[[phase]]\nscript = 'my'\nuntil.iterations = 3\n[[phase]]\nscript = 'pso'";
    let script = r#"fn step(run, p) { run.record("steps", run.iteration + 1); }"#;
    let progress = TestRun::of(config).file("my.rhai", script).iterations(5).run().progress;
    assert_eq!(progress.figures, [("steps".into(), 3.0)]);
    assert!(progress.plots.contains(&progress.figures[0]));
    for (body, fault) in [
        (r#"run.record("x", 1e308 * 10.0)"#, "must be a number, not inf"),
        ("for i in 0..65 { run.record(`${i}`, i); }", "a run may have 64 figures at most"),
    ] {
        let found = TestRun::step(body).fault();
        assert!(found.starts_with("my.rhai:2:") && found.contains(fault), "{found}");
    }
}

#[test]
fn a_new_record_is_less_than_the_run_s_best_as_in_the_textbook_aspiration_test() {
    let script = "
        fn start(run, p) { run.random_solution(); this.live = 0; this.kept = 0; }
        fn step(run, p) {
            let before = run.best;
            let t = run.random_solution();
            if t < run.best { this.live += 1; }
            if t < before { this.kept += 1; }
            let forms = [run.best > t, !(t >= run.best), !(run.best <= t), run.best < before];
            if forms.some(|form| form != (t < before)) { throw forms; }
            if run.iteration == 99 { print(this.live); print(this.kept); }
        }";
    let ran = TestRun::script(script).iterations(100).run();
    let records = (ran.improvements.len() - 1).to_string();
    assert!(ran.improvements.len() > 2);
    assert_eq!(ran.printed(), [&records, &records]);

    // Otherwise it is an ordinary solution.
    let body = "let t = run.gso(); let best = run.best;
        print([t == best, t <= best, best < t, run.best < best, t < t]);
        run.evaluate(t.edit()); print(t < best);";
    assert_eq!(TestRun::step(body).run().printed(), ["[true, true, false, false, false]", "false"]);
}

#[test]
fn an_edit_of_a_copy_that_nothing_uses_is_refused_before_the_run() {
    let with = |function: &str, call: &str| {
        let start = format!(
            "let d = run.gso().edit(); d.assign(0, 0); {call}; print(run.evaluate(d).machine_of(0));"
        );
        TestRun::script(&format!("{function}\nfn start(run, p) {{ {start} }}"))
    };
    assert_eq!(
        with("fn mutate(run, d) { d.assign(0, 2); }", "mutate(run, d)").refusal(),
        "my.rhai:1:21: this edit is lost: `d` is a copy of the draft | end `mutate` with `d`, and \
         call it as in `d = mutate(run, d);`"
    );
    for (function, call) in [
        ("fn shift(d) { for i in 0..9 { d.move_to(i, d.window(i)[1]); } }", "shift(d)"),
        ("", "for each in [d] { each.delay_all(); }"),
    ] {
        assert!(with(function, call).refusal().contains("this edit is lost"), "{function}{call}");
    }
    for (function, call) in [
        ("fn mutate(run, d) { d.assign(0, 2); d }", "d = mutate(run, d)"),
        ("fn mutate() { this.assign(0, 2); }", "d.mutate()"),
        ("fn test(run, d) { d.assign(0, 0); run.evaluate(d) }", "d.assign(0, 2); test(run, d)"),
        ("", "[2].for_each(|| d.assign(0, this))"),
        ("", "let all = [d]; for i in 0..1 { all[i].assign(0, 2); } d = all[0]"),
    ] {
        assert_eq!(with(function, call).run().printed(), ["2"], "{function}{call}");
    }
}
