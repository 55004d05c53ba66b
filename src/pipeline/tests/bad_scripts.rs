//! One bad script for each message.

use super::*;

#[test]
fn found_before_the_run() {
    let scripts = [
        "fn step(run) {}",
        "fn start(run, p) {}\nfn stpe(run, p) {}",
        "const SIZE = 3;\nfn step(run, p) {}",
        "fn params() { 3 }\nfn step(run, p) {}",
        "fn params() { #{ size: \"2*job\" } }\nfn step(run, p) {}",
        "fn params() { #{ size: 3 } }\nfn step(run, p) { if false { p.sise } }",
        "fn helper(a) {}\nfn step(run, p) { helper(1, 2) }",
        "import \"../secret\" as s;",
        "import \"/tmp/secret\" as s;",
        "import \"shak\" as s;",
        "import \"my\" as me;",
        "import \"pso\" as pso;\nfn step(run, p) { pso::parms() }",
    ];
    let steps = [
        "let x = ;",
        "let size = 1; print(sise);",
        "if false { run.evalute(1); }",
        "run.plot(1);",
        "if false { run.progres }",
        "sleep(1e30);",
        "eval(\"1\");",
        "timestamp();",
        "import \"pso\" as pso;",
    ];
    let trials = scripts.map(TestRun::script).into_iter().chain(steps.map(TestRun::step));
    insta::assert_snapshot!(Vec::from_iter(trials.map(|trial| trial.refusal())).join("\n"));
}

#[test]
fn found_while_running() {
    let steps = [
        "if this.mising > 3 {}",
        "if run.best < 5 {}",
        "1 / 0",
        "[1, 2][1/2]",
        "throw \"no luck\";",
        "this.moves = [1, #{ pick: |x| x }];",
        "this.run = run;",
        "this.range = 0..3;",
        "let a = []; for i in 0..40 { a = [a]; } this.a = a;",
        "let a = []; a.pad(1_000_000_000, 0);",
        "let s = \"x\"; loop { s += s; }",
        "run.swarm(1e12);",
        "run.swarm(\"many\");",
        "run.swarm(3, #{ decodng: \"active\" });",
        "run.swarm(3, #{ decoding: \"activ\" });",
        "run.swarm(3, #{ v_max: 2 });",
        "run.swarm(3).lead;",
        "run.evaluate(3);",
        "run.swarm(3).x + run.swarm(4).x;",
        "let s = run.swarm(3); s.x = run.swarm(4).x;",
        "let s = run.swarm(3); s.v = sqrt(-1 - s.x);",
        "run.plot(\"a\", exp(1000));",
        "for i in 0..99 { run.plot(`${i}`, i); }",
    ];
    let others = [
        TestRun::script("fn deeper(n) { deeper(n + 1) }\nfn step(run, p) { deeper(0) }"),
        TestRun::script("import \"m\" as m;\nfn step(run, p) { m::half(0) }")
            .file("m.rhai", "\n\nfn half(x) { 1 / x }"),
        TestRun::pso().set("pso.c1=1/(3 - iteration)").iterations(9),
        TestRun::step("").set("my.rules=[{ when = true, apply = 'shake' }]"),
    ];
    let trials = steps.map(TestRun::step).into_iter().chain(others);
    insta::assert_snapshot!(Vec::from_iter(trials.map(|trial| trial.fault())).join("\n"));
}
