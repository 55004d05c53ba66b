//! Runs that are still going: in the background, under signals, and on a disk that fails.

use std::fs;

use rustix::process::Signal;

use crate::live::{LongRun, eventually, signal, wait_until_free};
use crate::support::{Ran, Sandbox};

#[test]
fn stop_returns_once_the_result_is_written() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &["-o", "plan.json"]);
    sandbox.swarmshop(&["stop", "long"]).exits(0).prints("Run long stopped");
    assert_eq!(run.status()["state"], "stopped");
    assert_eq!(
        sandbox.read_json("plan.json")["objective"].as_f64(),
        run.status()["objective"].as_f64()
    );
    sandbox.swarmshop(&["verify", "sample", "plan.json"]).exits(0);
    sandbox.swarmshop(&["stop", "runs/long"]).exits(0).prints("already ended: stopped");
}

#[test]
fn sigint_and_sigterm_stop_the_search_with_its_result() {
    for interrupt in [Signal::INT, Signal::TERM] {
        let sandbox = Sandbox::new();
        let mut run = LongRun::in_the_foreground(&sandbox, &["--json"]);
        signal(run.pid(), interrupt);
        assert_eq!(run.exit_code(), Some(0));
        assert_eq!(run.status()["state"], "stopped");
        assert_eq!(sandbox.read("stdout"), sandbox.read("runs/long/best.json"));
        assert!(
            run.status()["checkpoint"].is_object()
                && sandbox.path("runs/long/checkpoint.bin").exists()
        );
    }
}

#[test]
fn a_run_in_the_foreground_outlives_its_terminal() {
    let sandbox = Sandbox::new();
    let run = LongRun::in_the_foreground(&sandbox, &[]);
    signal(run.pid(), Signal::HUP);
    run.assert_goes_on();
    run.assert_goes_on();
}

#[test]
fn a_killed_run_is_dead_and_its_best_is_whole() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    run.kill();
    sandbox.swarmshop(&["stop"]).exits(0).prints("already ended: dead");
    sandbox.swarmshop(&["attach"]).exits(1).notes("died before the run had ended");
    sandbox.swarmshop(&["verify", "sample", "runs/long/best.json"]).exits(0);
}

#[test]
fn attach_off_a_terminal_follows_the_run_to_its_end() {
    let sandbox = Sandbox::new();
    let _run = LongRun::detached(&sandbox, &[]);
    let mut attach = sandbox.command(&["attach"]);
    let log = fs::File::create(sandbox.path("log")).unwrap();
    let attach = attach.stderr(log).stdout(std::process::Stdio::piped()).spawn().unwrap();
    eventually(|| sandbox.read("log").contains("best").then_some(()).ok_or("no progress".into()));
    sandbox.swarmshop(&["stop"]).exits(0);
    Ran::from(attach.wait_with_output().unwrap()).exits(0).prints("Run long stopped");
}

#[test]
fn a_failed_write_is_reported_and_the_search_goes_on() {
    let sandbox = Sandbox::new();
    let run = LongRun::in_the_foreground(&sandbox, &["--checkpoint-every", "50ms"]);
    let obstacle = sandbox.path("runs/long/checkpoint.next.bin");
    let reported = |text| {
        eventually(|| {
            let stderr = sandbox.read("stderr");
            stderr.contains(text).then_some(()).ok_or(stderr)
        })
    };
    eventually(|| fs::create_dir(&obstacle).map_err(|error| error.to_string()));
    reported("warning: cannot write");
    fs::remove_dir(&obstacle).unwrap();
    reported("up to date again");
    run.assert_goes_on();
}

#[test]
fn a_solver_in_the_background_does_not_outlive_its_folder() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&crate::live::long_run(&["--detach", "-o", "plan.json"]));
    Ran::from(command.env("TMPDIR", sandbox.path("")).output().unwrap()).exits(0);
    let run = LongRun::awaited(&sandbox);
    let lock = run.lock();
    run.remove_folder();
    wait_until_free(&lock);
    sandbox.swarmshop(&["verify", "sample", "plan.json"]).exits(0);
}

#[test]
fn a_second_writer_is_kept_out() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    sandbox.swarmshop(&crate::live::LONG_RUN).exits(2).notes("already holds a run");
    sandbox.swarmshop(&["worker", "runs/long"]).exits(2).notes("only `swarmshop run`");
    run.assert_goes_on();
}

#[test]
fn the_worker_repeats_the_foreground_s_schedule() {
    let sandbox = Sandbox::new();
    let run = ["run", "-c", "pso", "--seed", "1", "--evaluations", "600", "--threads", "1"];
    sandbox.swarmshop(&[&run[..], &["--name", "here"]].concat()).exits(0);
    sandbox.swarmshop(&[&run[..], &["--name", "there", "--detach"]].concat()).exits(0);
    sandbox.swarmshop(&["attach", "there"]).exits(0).prints("Run there finished");
    let operations = |run| sandbox.read_json(&format!("runs/{run}/best.json"))["operations"].take();
    assert_eq!(operations("here"), operations("there"));
}
