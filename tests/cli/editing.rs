//! Editing the scripts of a run: `reload` and `--watch`.

use std::fs;

use crate::live::LongRun;
use crate::support::{Ran, Sandbox};

/// A script that counts its steps, and says `word` once.
fn script(word: &str) -> String {
    format!(
        r#"fn start(run, p) {{ this.swarm = run.swarm(4); this.steps = 0; this.said = ""; }}
fn step(run, p) {{
    this.steps += 1;
    run.evaluate(this.swarm);
    if this.said != "{word}" {{ print(`{word}, fresh: ${{this.steps == 1}}`); this.said = "{word}"; }}
}}
"#
    )
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "[[phase]]\nscript = \"mine\"\n");
    sandbox.write("mine.rhai", script("first"));
    sandbox
}

#[test]
fn a_saved_script_is_loaded_with_its_state_and_a_broken_one_pauses_until_mended() {
    let sandbox = sandbox();
    let run = LongRun::of_mine(&sandbox, &["--watch"]);
    run.logs("first, fresh: true");
    sandbox.write("mine.rhai.swp", script("second"));
    fs::rename(sandbox.path("mine.rhai.swp"), sandbox.path("mine.rhai")).unwrap();
    run.logs("second, fresh: false");

    sandbox.write("mine.rhai", script("third").replace("run.evaluate", "run.evalaute"));
    let paused = run.until(|status| status["state"] == "paused");
    let place = &paused["failure"]["place"];
    assert!(place["file"] == "mine.rhai" && place["line"] == 4, "{paused}");
    sandbox.swarmshop(&["status"]).exits(0).notes("mine.rhai:4").notes("evalaute(this.swarm)");

    sandbox.write("mine.rhai", script("third"));
    run.logs("third, fresh: false");
    assert!(run.until(|status| status["state"] == "running")["failure"].is_null());
}

#[test]
fn without_watch_only_reload_takes_an_edit() {
    let sandbox = sandbox();
    let run = LongRun::of_mine(&sandbox, &[]);
    sandbox.write("mine.rhai", "fn step(run, p) {\n");
    run.assert_goes_on();
    sandbox.swarmshop(&["reload"]).exits(2).notes("mine.rhai:").notes("is paused");
    sandbox.write("mine.rhai", script("second"));
    sandbox.swarmshop(&["reload", "long"]).exits(0);
    run.logs("second, fresh: false");
}

#[test]
fn a_run_that_is_resumed_from_elsewhere_watches_the_same_files() {
    let sandbox = sandbox();
    sandbox.write("mine.toml", "[[phase]]\nscript = \"mine\"\n[[phase]]\nscript = \"pso\"\n");
    let run = LongRun::of_mine(&sandbox, &["--watch"]);
    run.logs("first");
    sandbox.swarmshop(&["stop"]).exits(0);
    sandbox.write("elsewhere/mine.rhai", script("decoy"));
    sandbox.write("elsewhere/pso.rhai", script("decoy"));
    let mut resume = sandbox.command(&["resume", "../runs/long", "--detach"]);
    Ran::from(resume.current_dir(sandbox.path("elsewhere")).output().unwrap()).exits(0);
    sandbox.write("mine.rhai", script("second"));
    run.logs("second, fresh: false");
    assert!(!sandbox.read("runs/long/log.txt").contains("decoy"));
}

#[test]
fn a_run_that_a_script_has_failed_goes_on_once_that_is_mended() {
    let sandbox = sandbox();
    let faulty = script("first").replace("+= 1;", "+= 1; if this.steps == 3 { throw \"ouch\"; }");
    sandbox.write("mine.rhai", faulty);
    let run = ["run", "-c", "mine.toml", "--iterations", "5", "--name", "long"];
    sandbox.swarmshop(&run).exits(1).prints("swarmshop reload long && swarmshop resume long");
    sandbox.write("mine.rhai", script("second"));
    sandbox.swarmshop(&["reload", "long"]).exits(0);
    sandbox.swarmshop(&["resume", "long"]).exits(0).prints("Run long finished");
}

#[test]
fn a_stopped_run_keeps_its_copies_unless_it_is_reloaded() {
    let sandbox = sandbox();
    sandbox
        .swarmshop(&["run", "-c", "mine.toml", "--iterations", "1000", "--name", "long"])
        .exits(0);
    sandbox.write("mine.rhai", "broken(");
    sandbox.swarmshop(&["reload"]).exits(2).notes("mine.rhai:1");
    sandbox.swarmshop(&["resume", "--iterations", "2"]).exits(0);
    sandbox.write("mine.rhai", script("second"));
    sandbox.swarmshop(&["reload"]).exits(0).prints("swarmshop resume long");
    sandbox.swarmshop(&["resume", "--iterations", "2"]).exits(0).notes("second, fresh");
}
