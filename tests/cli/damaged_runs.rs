//! Run folders that have been moved or damaged.

use std::fs;

use crate::live::{LongRun, eventually};
use crate::support::Sandbox;

const RUN: &str = "swarmshop run -c pso --evaluations 1 --threads 1 --name a";

#[test]
fn a_solver_follows_its_folder_when_that_is_moved() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &["-o", "runs/long/plan.json"]);
    sandbox.sh("mv runs/long runs/moved").exits(0);
    let stopped =
        sandbox.sh("timeout 60 swarmshop stop moved; code=$?; mv runs/moved runs/long; exit $code");
    stopped.exits(0).prints("Run moved stopped");
    assert!(run.status()["warning"].is_null() && run.status()["checkpoint"].is_object());
    assert_eq!(sandbox.read("runs/long/plan.json"), sandbox.read("runs/long/best.json"));
}

#[test]
fn a_solver_restores_a_deleted_lock_and_keeps_a_second_one_out() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    fs::remove_file(sandbox.path("runs/long/lock")).unwrap();
    eventually(|| fs::metadata(sandbox.path("runs/long/lock")).map_err(|error| error.to_string()));
    sandbox.swarmshop(&["resume"]).exits(2).notes("is live");
    run.assert_goes_on();

    run.kill();
    sandbox.sh("rm runs/long/lock; swarmshop status").exits(0).prints("is dead");
    sandbox.swarmshop(&["resume", "--iterations", "1"]).exits(0);
}

#[test]
fn a_run_is_usable_without_any_one_of_its_small_files() {
    for (file, is_named) in
        [("lock", false), ("status.json", true), ("run.json", true), ("history.jsonl", false)]
    {
        for damage in ["rm", "truncate -s 9"] {
            let sandbox = Sandbox::new();
            let after_damage = |command: &str| {
                let ran = sandbox.sh(&format!("{damage} runs/a/{file}; swarmshop {command} 2>&1"));
                ran.exits(0)
            };
            sandbox.sh(RUN).exits(0);
            after_damage("list").prints("sample");
            for command in ["show a", "status a", "resume a --iterations 1"] {
                after_damage(command).prints(if is_named { file } else { "makespan" });
            }
            after_damage("fork a --iterations 1");
            after_damage("remove a");
            assert!(!sandbox.path("runs/a").exists(), "{damage} {file}");
        }
    }
}

#[test]
fn a_damaged_result_is_named_and_written_again_from_the_checkpoint() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("{RUN} && truncate -s 300 runs/a/best.json")).exits(0);
    sandbox.sh("swarmshop show").exits(2).notes("best.json").notes("swarmshop resume a");
    sandbox.sh("swarmshop resume a && swarmshop verify sample runs/a/best.json").exits(0);
}

#[test]
fn a_run_that_was_killed_at_its_start_can_be_removed_or_started_again() {
    let sandbox = Sandbox::new();
    for written in ["lock", "lock status.json inbox", "lock status.json inbox shop.json"] {
        let killed = format!(
            "{RUN} && mv runs/a whole && mkdir runs/a && cd whole && mv {written} ../runs/a"
        );
        for command in ["swarmshop remove a", &format!("{RUN} && swarmshop remove a")] {
            sandbox.sh(&format!("rm -rf whole; {killed}")).exits(0);
            sandbox.sh("swarmshop resume a").exits(2).notes("killed before its search began");
            sandbox.sh("swarmshop list").exits(0).notes("the run `a` was killed");
            sandbox.sh(command).exits(0);
            assert!(!sandbox.path("runs/a").exists());
        }
    }
}

#[test]
fn a_user_s_folder_is_no_run_although_its_files_have_the_same_names() {
    let sandbox = Sandbox::new();
    let names = ["lock", "shop.json", "status.json", "recipe.json", "run.json"];
    names.iter().for_each(|name| sandbox.write(&format!("runs/a/{name}"), "{}"));
    sandbox.sh("swarmshop remove a").exits(2).notes("there is no run");
    sandbox.sh(RUN).exits(2).notes("is not empty");
    assert_eq!(fs::read_dir(sandbox.path("runs/a")).unwrap().count(), names.len());
}

#[test]
fn resuming_a_watched_run_fails_if_its_script_has_been_broken() {
    let script = "fn step(run, p) { run.random_solution(); }";
    for broken in ["fn step(", "fn step(run, p) { if run.iteration > 5 { throw 1; } }"] {
        let sandbox = Sandbox::new();
        sandbox.write("mine.toml", "[[phase]]\nscript = 'mine'");
        sandbox.write("mine.rhai", script);
        sandbox.sh("swarmshop run -c mine.toml --watch --iterations 2").exits(0);
        let resume = "timeout 60 swarmshop resume --plain --time 1s";
        sandbox.write("mine.rhai", broken);
        sandbox.sh(resume).exits(1).notes("mine.rhai:1");
        sandbox.write("mine.rhai", script);
        sandbox.sh(resume).exits(0);
    }
}
