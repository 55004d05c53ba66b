//! `resume` after a stop, a kill or the end, and from checkpoints that are damaged.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::live::{LongRun, wait_until_free};
use crate::support::{Ran, Sandbox};

/// Solves a run called `long` to its end, and gives its result.
fn finished(sandbox: &Sandbox, more: &[&str]) -> Value {
    let run = ["run", "-c", "pso", "--seed", "1", "--threads", "1", "--name", "long", "--json"];
    sandbox.swarmshop(&[&run, more].concat()).exits(0).json()
}

fn edit_json(sandbox: &Sandbox, name: &str, edit: impl FnOnce(&mut Value)) {
    let mut value = sandbox.read_json(name);
    edit(&mut value);
    sandbox.write(name, value.to_string());
}

#[test]
fn a_finished_run_gives_its_result_again_or_goes_on_with_more() {
    let sandbox = Sandbox::new();
    let first = finished(&sandbox, &["--iterations", "10"]);
    let again = sandbox.swarmshop(&["resume", "--json"]).exits(0).notes("add a limit").json();
    assert_eq!([&again["operations"], &again["iterations"]], [&first["operations"], &json!(10)]);

    let more = sandbox.swarmshop(&["resume", "--json", "--iterations", "7"]).exits(0).json();
    assert_eq!(more["iterations"], 17);
    assert!(more["objective"].as_f64() <= first["objective"].as_f64());
    assert!(more["seconds"].as_f64() > first["seconds"].as_f64());
}

#[test]
fn a_damaged_checkpoint_gives_way_to_the_one_before_and_that_to_the_seed() {
    let sandbox = Sandbox::new();
    let unbroken = finished(&sandbox, &["--iterations", "60", "--checkpoint-every", "1ms"]);
    let damage = |name: &str, how: fn(&mut Vec<u8>)| {
        let path = sandbox.path("runs/long").join(name);
        let mut bytes = fs::read(&path).unwrap();
        how(&mut bytes);
        fs::write(path, bytes).unwrap();
    };
    let resumed = |notes: &[&str]| {
        let ran = sandbox.swarmshop(&["resume", "--json"]).exits(0);
        let result = notes.iter().fold(ran, |ran, note| ran.notes(note)).json();
        assert_eq!(
            [&result["operations"], &result["iterations"]],
            [&unbroken["operations"], &json!(60)]
        );
        let history = sandbox.read("runs/long/history.jsonl");
        let samples = history.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        assert!(samples.map(|sample| sample["iterations"].as_u64()).is_sorted(), "{history}");
    };
    damage("checkpoint.bin", |bytes| bytes.truncate(bytes.len() / 2));
    resumed(&["checkpoint.bin is damaged: it is cut short", "Falling back to the previous"]);
    assert!(sandbox.read("runs/long/log.txt").contains("cut short"));

    damage("checkpoint.bin", |bytes| bytes[100] ^= 1);
    damage("checkpoint.previous.bin", Vec::clear);
    resumed(&["it is corrupt", "checkpoint.previous.bin is damaged", "again from its seed"]);
}

#[test]
fn a_replay_that_ends_short_of_the_best_leaves_it_and_its_front_standing() {
    for pareto in [&[][..], &["--pareto", "makespan,total_workload"]] {
        let sandbox = Sandbox::new();
        let first = finished(&sandbox, &[&["--iterations", "60"], pareto].concat());
        assert_eq!(first["front"].is_array(), !pareto.is_empty());
        for name in ["checkpoint.bin", "checkpoint.previous.bin"] {
            let _ = fs::remove_file(sandbox.path("runs/long").join(name));
        }
        let short = ["resume", "--json", "--evaluations", "2", "-o", "plan.json"];
        let second = sandbox.swarmshop(&short).exits(0).json();
        assert_eq!(second["metrics"], first["metrics"]);
        assert_eq!(
            sandbox.read_json("runs/long/status.json")["objective"].as_f64(),
            first["objective"].as_f64()
        );
        for point in first["front"].as_array().into_iter().flatten() {
            let front = second["front"].as_array().unwrap();
            assert!(front.iter().any(|kept| kept["metrics"] == point["metrics"]));
        }
        sandbox.swarmshop(&["verify", "sample", "plan.json"]).exits(0);
    }
}

#[test]
fn a_grant_survives_a_kill() {
    let sandbox = Sandbox::new();
    finished(&sandbox, &["--iterations", "3"]);
    sandbox.swarmshop(&["resume", "--time", "5m", "--detach"]).exits(0);
    let run = LongRun::awaited(&sandbox);
    run.kill();
    sandbox.swarmshop(&["resume", "--detach"]).exits(0);
    run.until(|status| status["iterations"].as_u64() > Some(10));
    run.assert_goes_on();
}

#[test]
fn a_live_run_cannot_be_resumed_or_removed_even_by_force() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    let attempts = [&["resume"][..], &["resume", "--force"], &["remove", "long", "--force"]];
    let spawn = |arguments| sandbox.command(arguments).stderr(std::process::Stdio::piped()).spawn();
    for attempt in attempts.map(spawn) {
        Ran::from(attempt.unwrap().wait_with_output().unwrap()).exits(2).notes("is live");
    }
    run.assert_goes_on();
}

#[test]
fn a_stranger_with_the_solver_s_process_id_is_left_alone() {
    let sandbox = Sandbox::new();
    LongRun::detached(&sandbox, &[]).kill();
    let mut stranger = Command::new("sleep").arg("60").spawn().unwrap();
    edit_json(&sandbox, "runs/long/status.json", |status| status["pid"] = stranger.id().into());
    assert_eq!(sandbox.swarmshop(&["status", "--json"]).exits(0).json()["state"], "dead");
    sandbox.swarmshop(&["stop"]).exits(0).prints("already ended: dead");
    sandbox.swarmshop(&["pause"]).exits(2).notes("it is dead");
    sandbox.swarmshop(&["resume", "--iterations", "1"]).exits(0);
    sandbox.swarmshop(&["remove", "long"]).exits(0);
    assert!(stranger.try_wait().unwrap().is_none());
    drop((stranger.kill(), stranger.wait()));
}

#[test]
fn taking_a_run_from_another_host_needs_force() {
    let sandbox = Sandbox::new();
    finished(&sandbox, &["--iterations", "3"]);
    edit_json(&sandbox, "runs/long/status.json", |status| {
        (status["state"], status["host"]) = ("running".into(), "far away".into());
        status["heartbeat"] = 0.into();
    });
    assert_eq!(sandbox.swarmshop(&["status", "--json"]).exits(0).json()["state"], "unreachable");
    sandbox.swarmshop(&["resume", "--iterations", "1"]).exits(2).notes("far away").notes("--force");
    sandbox.swarmshop(&["remove", "long"]).exits(2).notes("--force");
    sandbox.swarmshop(&["resume", "--iterations", "1", "--force"]).exits(0).prints("finished");
}

#[test]
fn a_solver_whose_folder_has_a_new_owner_exits_without_a_last_word() {
    let sandbox = Sandbox::new();
    let mut run = LongRun::in_the_foreground(&sandbox, &["-o", "plan.json"]);
    sandbox.write("runs/long/lock", "0123456789abcdef\n");
    wait_until_free(&run.lock());
    assert_eq!(run.exit_code(), Some(1));
    assert!(sandbox.read("stderr").contains("another solver has taken over"));
    assert_eq!(run.status()["state"], "running");
    assert!(!sandbox.path("plan.json").exists());
}

#[test]
fn a_run_whose_copy_of_the_shop_was_edited_does_not_go_on() {
    let sandbox = Sandbox::new();
    finished(&sandbox, &["--iterations", "1"]);
    let shop = sandbox.read("runs/long/shop.json");
    edit_json(&sandbox, "runs/long/shop.json", |shop| {
        drop(shop["jobs"].as_array_mut().unwrap().pop())
    });
    for command in ["resume", "fork"] {
        sandbox.swarmshop(&[command, "--iterations", "1"]).exits(2).notes("has changed since");
    }
    sandbox.swarmshop(&["show"]).exits(2).notes("not a valid result for its shop");
    sandbox.write("runs/long/shop.json", shop.replace('\n', "\r\n"));
    sandbox.swarmshop(&["resume", "--iterations", "1"]).exits(0);
}

#[test]
fn an_output_of_a_resumed_run_cannot_replace_its_shop() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["convert", "sample", "mine.json"]).exits(0);
    finished(&sandbox, &["mine.json", "--iterations", "1"]);
    for command in ["resume", "fork", "show"] {
        sandbox.swarmshop(&[command, "-o", "mine.json"]).exits(2).notes("is an input");
    }
}
