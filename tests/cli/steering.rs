//! Commands for a live run: `pause`, `resume`, `set`, `fire` and `skip`.

use serde_json::{Value, json};

use crate::live::LongRun;
use crate::support::Sandbox;

const TWO_PHASES: &str = r#"
[[phase]]
script = "pso"
until = { share = 0.9 }
rules = [{ when = "iteration < 0", apply = "shake" }]

[[phase]]
script = "pso"
name = "second"
"#;

fn receipts(sandbox: &Sandbox) -> Vec<Value> {
    let record = sandbox.read("runs/long/commands.jsonl");
    record.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn parameter<'a>(status: &'a Value, key: &str) -> &'a Value {
    let parameters = status["phases"][0]["parameters"].as_array().unwrap();
    &parameters.iter().find(|parameter| parameter["key"] == key).unwrap()["written"]
}

#[test]
fn a_paused_run_spends_nothing_until_it_is_resumed() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    sandbox.swarmshop(&["pause", "long"]).exits(0);
    let paused = sandbox.swarmshop(&["status", "long", "--json"]).exits(0).json();
    assert_eq!(paused["state"], "paused");
    let later = run.until(|status| status["heartbeat"] != paused["heartbeat"]);
    assert_eq!(
        [&later["evaluations"], &later["seconds"]],
        [&paused["evaluations"], &paused["seconds"]]
    );
    assert_eq!(receipts(&sandbox)[0]["iterations"], paused["iterations"]);
    sandbox.swarmshop(&["status"]).exits(0).prints("is paused").prints("swarmshop resume long");

    sandbox.swarmshop(&["resume", "long"]).exits(0).prints("goes on");
    assert_eq!(run.status()["pid"], paused["pid"]);
    run.assert_goes_on();
    sandbox.swarmshop(&["pause"]).exits(0);
    sandbox.swarmshop(&["stop"]).exits(0).prints("Run long stopped");
}

#[test]
fn resuming_a_paused_run_can_grant_a_budget_and_wait_for_the_result() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    sandbox.swarmshop(&["pause"]).exits(0);
    let before = run.status()["iterations"].as_u64().unwrap();
    sandbox.swarmshop(&["resume", "--watch"]).exits(2).notes("swarmshop stop long");
    let resume = ["resume", "--iterations", "5", "--json", "-o", "plan.json"];
    let result = sandbox.swarmshop(&resume).exits(0).json();
    assert_eq!(result["iterations"], before + 5);
    assert_eq!(result, sandbox.read_json("plan.json"));
}

#[test]
fn a_setting_is_recorded_and_survives_a_kill_and_a_bad_one_changes_nothing() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    sandbox
        .swarmshop(&["set", "long", "pso.c1=0.25", "pso.inerta=0.5"])
        .exits(2)
        .notes("`inertia`");
    assert_ne!(parameter(&run.status(), "pso.c1"), "0.25");
    run.assert_goes_on();
    sandbox.swarmshop(&["set", "long", "pso.size=0"]).exits(2).notes("must be from 1");
    sandbox.swarmshop(&["set", "long", "pso.inertia=0.125"]).exits(0);
    run.kill();
    let [refused, _, done] = &receipts(&sandbox)[..] else { panic!("three commands were sent") };
    assert!(refused["refused"]["cause"].as_str().unwrap().contains("inerta"));
    assert_eq!(done["command"], json!({ "set": ["pso.inertia=0.125"] }));

    sandbox.swarmshop(&["resume", "--iterations", "1"]).exits(0);
    assert_eq!(parameter(&run.status(), "pso.inertia"), "0.125");
}

#[test]
fn a_setting_for_a_run_that_is_not_live_is_checked_now_and_applied_on_resuming() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    sandbox.swarmshop(&["stop"]).exits(0);
    let stopped_at = run.status()["checkpoint"]["iterations"].take();
    sandbox.swarmshop(&["set", "long", "pso.inerta=0.5"]).exits(2).notes("`inertia`");
    sandbox
        .swarmshop(&["set", "long", "pso.inertia=0.125"])
        .exits(0)
        .prints("swarmshop resume long");
    sandbox.swarmshop(&["set", "long", "stop.time=1s"]).exits(2);
    for command in [&["pause"][..], &["skip"], &["fire", "long", "shake"]] {
        sandbox.swarmshop(command).exits(2).notes("not running").notes("swarmshop resume long");
    }
    sandbox.swarmshop(&["resume", "--iterations", "2"]).exits(0);
    assert_eq!(parameter(&run.status(), "pso.inertia"), "0.125");
    assert_eq!(receipts(&sandbox).last().unwrap()["iterations"], stopped_at);
}

#[test]
fn a_fired_rule_and_a_skipped_phase_show_in_the_history_and_the_summary() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", TWO_PHASES);
    let run = LongRun::of_mine(&sandbox, &[]);
    sandbox.swarmshop(&["fire", "long", "shaek"]).exits(2).notes("`shake`");
    sandbox.swarmshop(&["fire", "long", "shake"]).exits(0);
    sandbox.swarmshop(&["skip", "long"]).exits(0);
    run.until(|status| status["phases"][1]["iterations"].as_u64() > Some(0));
    let summary = sandbox.swarmshop(&["stop"]).exits(0).prints("swarmshop resume long").stdout;
    let rule = summary.lines().find(|line| line.contains("rule shake")).expect(&summary);
    assert!(rule.ends_with(" 1") && summary.contains("\n  second "), "{summary}");

    let history = sandbox.read("runs/long/history.jsonl");
    let last: Value = serde_json::from_str(history.lines().last().unwrap()).unwrap();
    assert_eq!([&last["firings"], &last["commands"]], [1, 2]);
    assert!(history.contains(r#""phase_name":"second""#));
}

#[test]
fn a_command_from_another_program_is_answered_by_its_id() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    for (id, command) in [("a", "dance"), ("b", "stop")] {
        sandbox.write("draft", json!({ "command": command }).to_string());
        let file = sandbox.path(format!("runs/long/inbox/{id}.command"));
        std::fs::rename(sandbox.path("draft"), file).unwrap();
    }
    run.until(|status| status["state"] == "stopped");
    let [refused, done] = &receipts(&sandbox)[..] else { panic!("two commands were sent") };
    assert!(refused["id"] == "a" && refused["refused"].is_object(), "{refused}");
    assert!(done["id"] == "b" && done["done"].is_string(), "{done}");
}
