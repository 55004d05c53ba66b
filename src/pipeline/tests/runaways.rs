//! A script that runs away ends in an error with its line, and the best schedule so far is kept.

use super::*;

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
        let ran = Trial::script(&script).run();
        let failure = ran.failure();
        assert!(failure.starts_with("my.rhai:2:") && failure.contains(cause), "{body}: {failure}");
        assert_eq!(verify(&shop(), &ran.best.unwrap().schedule()), []);
    }
}

#[test]
fn replace_still_replaces() {
    let trial =
        Trial::step("let s = \"a-b-c\"; s.replace(\"-\", \"++\"); s.replace('b', \"\"); print(s);");
    assert_eq!(trial.run().printed(), ["a++++c"]);
}

/// `params` runs on the caller's thread, whose stack is that of a test.
#[test]
fn recursion_within_deep_expressions_fits_a_small_stack() {
    let nested = format!("{}deeper(){}", "1 + (".repeat(3), ")".repeat(3));
    let script = format!("fn deeper() {{ {nested} }}\nfn params() {{ deeper() }}");
    assert!(Trial::script(&script).refusal().contains("nested more than 64 deep"));
}

#[test]
fn ordinary_depth_is_allowed_and_more_is_a_syntax_error() {
    let nested =
        |depth| Trial::step(&format!("print({}1{});", "(".repeat(depth), ")".repeat(depth)));
    assert_eq!(nested(25).run().printed(), ["1"]);
    assert!(nested(5_000).refusal().starts_with("my.rhai:2:"));
}

#[test]
fn a_block_in_a_loop_over_an_array_is_the_block_itself() {
    let body = "let all = [run.swarm(2)]; for s in all { s.v = 0.25; } print(all[0].v.mean());";
    assert_eq!(Trial::step(body).run().printed(), ["0.25"]);
}
