//! What is found in a script before it runs, and what must not be taken for a fault.

use super::*;

const START: &str = "fn params() { #{ size: 3 } }\nfn start(run, p) { this.swarm = run.swarm(3); }";

/// A script with a parameter and a swarm, and these functions from line 3 on.
fn with_a_swarm(functions: &str) -> TestRun {
    TestRun::script(&format!("{START}\n{functions}"))
}

fn with_rule(trial: TestRun, body: &str) -> TestRun {
    let rule = format!("fn apply(run, p) {{ {body} }}");
    trial.file("rule.rhai", &rule).set("my.rules=[{ when = false, apply = 'rule' }]")
}

#[test]
fn a_slip_is_found_in_a_branch_that_never_runs() {
    let steps = [
        "let s = this.swarm; s.lader",
        "this.swarm.x.rowz",
        "run.best.makespn",
        "let s = (); s = run.swarm(3); s.vv = 0",
        "[1].map(|i| p.sise + i)",
        "this.swrm",
        "this.count += 1",
        "run.random",
        "this.swarm.diversity()",
        "run.plot(1)",
        "Fn(\"strat\")",
        "run.swarm(3, #{ v_max: 1, topolgy: \"ring\" })",
        "run.best.edit().ordr",
        "size",
        "progress",
        "this.swarm.gbest",
        "this.swarm.x.max()",
    ];
    let steps =
        steps.map(|body| with_a_swarm(&format!("fn step(run, p) {{ if false {{ {body} }} }}")));
    let others = [
        with_a_swarm(
            "fn step(run, p) { outer(p) }\nfn outer(q) { inner(q) }\nfn inner(r) { r.sise }",
        ),
        with_a_swarm("fn step(run, p) { this.tune(run) }\nfn tune(host) { this.swarm.bst }"),
        with_rule(with_a_swarm(""), "let s = this.swarm; s.lader"),
        with_rule(TestRun::step(""), "this.swarm"),
        TestRun::step("moves::swap(1)"),
    ];
    let faults = steps.iter().chain(&others).map(TestRun::refusal);
    insta::assert_snapshot!(Vec::from_iter(faults).join("\n"));
}

#[test]
fn what_may_be_right_passes() {
    let steps = [
        "let s = this.swarm; s = #{ lader: 1 }; s.lader",
        "let s = this.swarm; for s in [#{ lader: 1 }] { s.lader }",
        "let s = this.swarm; [#{ lader: 1 }].map(|s| s.lader)",
        "let s = this.swarm; try { throw #{ lader: 1 }; } catch (s) { s.lader }",
        "let all = [#{ lader: 1 }]; let i = 0; all[i].lader",
        "this.swarm = #{ lader: 1 }; this.swarm.lader",
        "this[\"swarm\"] = #{ lader: 1 }; this.swarm.lader",
        "if \"later\" in this { this.later }",
        "this[`k${1}`] = 1; this.k1",
        "this = #{ fresh: 1 }; this.fresh",
        "this.mixin(#{ fresh: 1 }); this.fresh",
        "this += #{ fresh: 1 }; this.fresh",
        "[#{ done: true }].drain(|| this.done)",
        "p.extra = 1; p.extra",
        "p.mixin(#{ extra: 1 }); p.extra",
        "if \"extra\" in p { p.extra }",
        "Fn(\"abs\").call(-1)",
    ];
    let others = [
        "fn step(run, p) { read(p); read(#{ extra: 1 }) }\nfn read(q) { q.len() > 5 && q.extra > 0 }",
        "fn step(run, p) { let m = #{ own: 1 }; m.read() }\nfn read() { this.own }",
        "fn step(run, p) { this.fill(); this.own }\nfn fill() { this.own = 1; }",
        "fn step(run, p) { [#{ own: 1 }].map(Fn(\"read\")) }\nfn read(run) { run.own }",
    ];
    let steps = steps.map(|body| format!("fn step(run, p) {{ {body} }}"));
    for script in steps.iter().map(String::as_str).chain(others) {
        let trial = with_a_swarm(script);
        assert_eq!(trial.resolve().err().map(|error| in_full(&error)), None, "{script}");
        assert_eq!(trial.run().progress.iterations, 1, "{script}");
    }
    let set_by_a_rule = with_a_swarm("fn step(run, p) { if false { this.kicks } }");
    assert!(with_rule(set_by_a_rule, "this.kicks = 1;").resolve().is_ok());
}

#[test]
fn a_slip_that_only_running_shows_gets_a_suggestion() {
    let steps = [
        "[run.swarm(3)][0].lader",
        "let m = #{ total: 1 }; m.totl",
        "let s = run.swarm(3); s.size = 4;",
        "let none = run.best; none.makespan",
        "run.plot(1, \"diversity\");",
        "run.swarm(3).x[0]",
        "run.swarm(3).x ^ 2",
        "run.swarm(3).x.len()",
        "run.swarm(3).x - run.best",
        "let s = run.swarm(3); s.v = s.x; + s.x",
        "let x = run.swarm(3).x; x < 1 && x > 0",
        "for particle in run.swarm(3) {}",
    ];
    insta::assert_snapshot!(steps.map(|body| TestRun::step(body).run().failure()).join("\n"));
}

#[test]
fn a_value_that_a_block_refuses_is_found_where_it_is_given_before_the_run() {
    let later = "[[phase]]\nscript = 'pso'\n[[phase]]\nscript = 'tabu'\nparams = { tenure = -1 }";
    let trials = [
        TestRun::pso().set("pso.size=0"),
        TestRun::pso().set("pso.v_max=-1"),
        TestRun::pso().set("pso.decoding=activ"),
        TestRun::pso()
            .set("pso.rules=[{ when = 'stall > 9', apply = 'elect', params.members = 0 }]"),
        TestRun::of(later),
        TestRun::of("[[phase]]\n[[phase.island]]\nscript = 'ga'\nparams = { size = 'jobs - 10' }"),
    ];
    insta::assert_snapshot!(trials.map(|trial| trial.refusal()).join("\n"));
}

#[test]
fn a_value_is_refused_however_the_script_comes_to_fail_by_it() {
    let default = || TestRun::pso().with(|trial| trial.request.config = "default".into());
    let script = "fn params() { #{ a: 1, half: 2, b: 1 } }
                  fn step(run, p) { run.swarm(2 * p.half); 1 / p.b }";
    let cases = [
        (default().set("tabu.walks=0"), "--set:1:12: the script reports an error: `walks` must"),
        (default().set("flow.cold=-1"), "--set:1:11: the value must be a number, not NaN"),
        (TestRun::of("[[phase]]\nscript = 'aco'").set("aco.q=-1"), "--set:1:7: a trail must be"),
        (default().set("tabu.tenure=-1"), "--set:1:13: `tenure` must be from 0"),
        (default().evaluations(9).set("memetic.tenure=-1"), "--set:1:16: `tenure` must be"),
        (TestRun::script(script).set("my.a=5").set("my.half=-1"), "--set:1:9: the size of a swarm"),
        (TestRun::script(script).set("my.b=0"), "--set:1:6: division by zero | give `b` another"),
    ];
    for (trial, start) in cases {
        assert!(trial.refusal().starts_with(start), "{}", trial.refusal());
    }
    let needs_a_budget = "fn params() { #{ on: false } }
                          fn step(run, p) { run.swarm(2); if p.on { 1 / run.evaluations; } }";
    assert_eq!(TestRun::script(needs_a_budget).set("my.on=true").run().progress.iterations, 1);
}

#[test]
fn a_value_that_turns_bad_later_fails_the_run_where_it_is_given() {
    let script = "fn params() { #{ size: 0 } }\nfn step(run, p) { run.swarm(p.size); }";
    let failure =
        TestRun::script(script).set("my.size=2 - iteration").iterations(5).run().failure();
    assert!(failure.starts_with("--set:1:9: the size of a swarm"), "{failure}");
    let failure = TestRun::script(script).run().failure();
    assert!(
        failure.starts_with("my.rhai:2:") && failure.ends_with("parameter `size`"),
        "{failure}"
    );
}

#[test]
fn a_value_is_not_tried_where_the_run_would_not_use_it() {
    let skipped = "[[phase]]\nscript = 'pso'\nwhen = 'jobs > 10'\nparams = { size = 'jobs - 10' }\n\
                   [[phase]]\nscript = 'pso'";
    let moving = "pso.rules=[{ when = 'stall > 0', apply = 'elect', params.members = 'stall' }]";
    for trial in [TestRun::of(skipped), TestRun::pso().set(moving)] {
        assert_eq!(trial.iterations(5).run().progress.iterations, 5);
    }
}

#[test]
fn masks_turn_over_and_normal_draws_have_their_moments() {
    let body = "let z = run.swarm(500).normal();
                print(`${abs(z.mean()) < 0.02} ${abs((z * z).mean() - 1) < 0.03}`);
                print(`${(!(z < 0) == (z >= 0)).least()} ${(sign(z) * abs(z) == z).least()}`);";
    assert_eq!(TestRun::step(body).run().printed(), ["true true", "1.0 1.0"]);
}
