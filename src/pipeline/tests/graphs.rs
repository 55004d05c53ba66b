//! Local searches that are written in scripts.

use super::solvers::built_in;
use super::*;

/// Job 0 takes 1 on machine 0 and then 1 on machine 1; job 1 takes 5 on machine 1.
fn tiny(body: &str) -> TestRun {
    let start =
        "let d = run.random_solution().edit(); d.reorder([0, 2, 1]); let s = run.evaluate(d);";
    let shop = shop_of(2, &[&[&[(0, 1)], &[(1, 1)]], &[&[(1, 5)]]]);
    TestRun::step(&format!("{start}\n{body}")).with(|trial| trial.shop = shop)
}

#[test]
fn a_move_that_precedence_blocks_changes_nothing() {
    for blocked in ["move_before(1, 0)", "move_after(0, 1)"] {
        let body =
            format!("d.{blocked}; let t = run.evaluate(d); print(`${{t.order}} ${{t.makespan}}`);");
        assert_eq!(tiny(&body).run().printed(), ["[0, 2, 1] 6.0"], "{blocked}");
    }
}

#[test]
fn a_script_reads_a_graph_and_removes_and_puts_back() {
    let body = "let g = run.graph(s);
        for o in 0..3 { print(`${g.head(o)} ${g.tail(o)} ${g.slack(o)}`); }
        print(`${g.blocks()} ${g.operations_on(1)} ${g.previous(1)} ${g.next(1) == ()}`);
        g.remove(1);
        print(`${g.removed} ${g.makespan} ${g.machine_of(1) == ()}`);
        for m in g.places(1) { print(`${m.machine} ${m.after ?? -1} ${m.before ?? -1} ${m.estimate}`); }
        g.apply(g.places(1)[1]);
        print(`${g.solution.makespan} ${g.best.makespan}`);
        g.undo(); g.undo();
        print(g.operations_on(1));";
    let expected = [
        "0 2 4",
        "5 1 0",
        "0 6 0",
        "[[2, 1]] [2, 1] 2 true",
        "[1] 5.0 true",
        "1 2 -1 6.0",
        "1 -1 2 7.0",
        "7.0 6.0",
        "[2, 1]",
    ];
    assert_eq!(tiny(body).run().printed(), expected);
}

#[test]
fn a_move_that_is_timed_is_an_evaluation_and_one_that_is_estimated_is_none() {
    let body = "let g = run.graph(run.balanced(1)); let before = run.evaluations;
        let moves = g.moves([\"n7\", \"reassign\"]);
        print(run.evaluations - before == if g.estimates { 0 } else { moves.len });
        before = run.evaluations; g.apply(moves[0]); g.undo(); g.apply(moves[1]);
        print(`${g.estimates} ${run.evaluations - before}`);";
    assert_eq!(TestRun::step(body).run().printed(), ["true", "true 2"]);
    assert_eq!(TestRun::step(body).set("objective=flowtime").run().printed(), ["true", "false 2"]);
}

#[test]
fn a_graph_follows_an_objective_that_moves_away_from_the_makespan() {
    let trial = TestRun::script(
        "fn start(run, p) { this.g = run.graph(run.balanced(1)); }
        fn step(run, p) { print(`${this.g.objective == this.g.solution.objective} ${this.g.estimates}`); }",
    );
    let ran = trial.set("my.objective=makespan + progress*flowtime").iterations(2).run();
    assert_eq!(ran.printed().last(), Some(&"true false"));
}

#[test]
fn misuse_of_a_graph_is_an_error_with_its_line() {
    let steps = [
        "g.moves(\"n8\");",
        "g.moves([7]);",
        "g.moves(\"n7\", -1);",
        "g.moves([])[0];",
        "g.head(60);",
        "g.undo();",
        "g.remove(3); g.solution;",
        "g.remove(3); g.moves(\"n5\");",
        "let m = g.places(3)[0]; g.apply(m); g.apply(m);",
        "run.graph(g.solution).apply(g.places(3)[0]);",
        "this.moves = g.places(3);",
    ];
    let fault =
        |step| TestRun::step(&format!("let g = run.graph(run.balanced(1));\n{step}")).fault();
    insta::assert_snapshot!(steps.map(fault).join("\n"));
}

#[test]
fn each_scripted_search_improves_on_its_start_by_estimates_and_by_timing() {
    for config in ["alns", "vns", "scripted-tabu", "q-learning"] {
        for objective in ["objective=makespan", "objective=flowtime"] {
            let ran = built_in(config).set(objective).evaluations(1_500).run();
            assert!(ran.best().objective < ran.improvements[0], "{config} {objective}");
        }
    }
}
