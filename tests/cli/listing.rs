//! `status`, `list` and `remove`.

use std::process::Stdio;

use crate::live::LongRun;
use crate::support::{Ran, Sandbox};

fn briefly(sandbox: &Sandbox, more: &[&str]) -> Ran {
    let run = ["run", "-c", "pso", "--iterations", "20", "--threads", "1"];
    sandbox.swarmshop(&[&run, more].concat()).exits(0)
}

#[test]
fn the_list_has_every_run_with_the_newest_first() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["list"]).exits(0).prints("no run in `runs`");
    assert_eq!(sandbox.swarmshop(&["list", "--json"]).exits(0).stdout, "[]\n");
    briefly(&sandbox, &["--name", "done"]);
    sandbox.write("runs/stray/notes.txt", "not a run");
    let _run = LongRun::detached(&sandbox, &[]);

    let table = sandbox.swarmshop(&["list"]).exits(0).stdout;
    let rows =
        Vec::from_iter(table.lines().map(|row| Vec::from_iter(row.split_whitespace().take(4))));
    assert_eq!(
        rows[1..],
        [["long", "running", "sample", "pso"], ["done", "finished", "sample", "pso"]]
    );
    let list = sandbox.swarmshop(&["list", "--json"]).exits(0).json();
    assert_eq!(list[1], sandbox.swarmshop(&["status", "done", "--json"]).exits(0).json());
    assert!(
        list[1]["iterations"] == 20 && list[1]["pid"].is_u64() && list[1]["objective"].is_number()
    );
}

#[test]
fn waiting_ends_with_the_run_and_fails_if_its_solver_dies() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    let mut wait = sandbox.command(&["status", "--wait", "--json"]);
    let waiting = wait.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    run.assert_goes_on();
    run.kill();
    assert_eq!(Ran::from(waiting.wait_with_output().unwrap()).exits(1).json()["state"], "dead");

    sandbox.swarmshop(&["resume", "--iterations", "5", "--detach"]).exits(0);
    sandbox.swarmshop(&["status", "--wait"]).exits(0).prints("Run long finished");
}

#[test]
fn a_pareto_run_delivers_and_lists_its_front() {
    let sandbox = Sandbox::new();
    let ran =
        briefly(&sandbox, &["--pareto", "makespan,total_workload", "--json", "-o", "plan.json"]);
    let result = ran.notes("point  makespan  total_workload").json();
    assert_eq!(result, sandbox.read_json("plan.json"));
    assert_eq!(result["front"][0]["operations"], result["operations"]);
    let listed = sandbox.swarmshop(&["status", "--json"]).exits(0).json()["front"].take();
    assert_eq!(listed.as_array().unwrap().len(), result["front"].as_array().unwrap().len());
    sandbox.swarmshop(&["verify", "sample", "plan.json"]).exits(0);
}

#[test]
fn only_a_run_s_own_files_are_removed() {
    let sandbox = Sandbox::new();
    briefly(&sandbox, &["--name", "one"]);
    briefly(&sandbox, &["--name", "two"]);
    sandbox.write("runs/two/notes.txt", "precious");
    sandbox.write("mine/run.json", "precious");
    sandbox.swarmshop(&["remove", "one", "mine"]).exits(2).notes("there is no run `mine`");
    assert!(sandbox.path("runs/one/best.json").exists() && sandbox.path("mine/run.json").exists());

    sandbox.swarmshop(&["remove", "one", "two"]).exits(0).prints("`runs/two` stays");
    assert!(!sandbox.path("runs/one").exists());
    assert_eq!(std::fs::read_dir(sandbox.path("runs/two")).unwrap().count(), 1);
}
