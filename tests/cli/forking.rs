//! `fork`: branches of live and ended runs.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::live::LongRun;
use crate::steering::parameter;
use crate::support::Sandbox;

fn files(sandbox: &Sandbox) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let paths = fs::read_dir(sandbox.path("runs/long")).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).ok())).collect()
}

#[test]
fn a_fork_differs_only_in_what_it_is_told_and_leaves_the_original_alone() {
    let sandbox = Sandbox::new();
    let run = ["run", "-c", "pso", "--seed", "1", "--iterations", "5", "--name", "long", "--json"];
    let original = sandbox.swarmshop(&[&run[..], &["-o", "plan.json"]].concat()).exits(0).json();
    let before = files(&sandbox);
    let fork = |name: &str, changes: &[&str]| -> Value {
        let arguments = [&["fork", "long", "--json", "--name", name], changes].concat();
        let result = sandbox.swarmshop(&arguments).exits(0).json();
        assert!(result["objective"].as_f64() <= original["objective"].as_f64(), "{name}");
        result
    };
    let same = fork("same", &["--iterations", "40"]);
    let reseeded = fork("seed", &["--iterations", "40", "--seed", "2"]);
    assert_eq!([&same["seed"], &reseeded["seed"], &same["iterations"]], [1, 2, 45]);
    assert_ne!(reseeded["operations"], same["operations"]);
    assert_eq!(fork("again", &["--set", "pso.inertia=0.125"])["iterations"], 10);
    assert_eq!(parameter(&sandbox.read_json("runs/again/status.json"), "pso.inertia"), "0.125");
    assert_eq!(fork("config", &["-c", "tabu", "--evaluations", "200"])["config"], "tabu");
    sandbox.swarmshop(&["status", "seed"]).exits(0).prints("long, at iteration 5");

    sandbox.swarmshop(&["fork", "long", "--set", "pso.inerta=1", "--name", "bad"]).exits(2);
    assert!(!sandbox.path("runs/bad").exists());
    assert!(files(&sandbox) == before && sandbox.read_json("plan.json") == original);

    let resumed = sandbox.swarmshop(&["resume", "long", "--json", "--iterations", "40"]).exits(0);
    assert_eq!(resumed.json()["operations"], same["operations"]);
}

#[test]
fn a_fork_of_a_live_run_begins_where_that_is_now() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &["--checkpoint-every", "1h"]);
    let now = run.until(|status| status["iterations"].as_u64() > Some(3))["iterations"].as_u64();
    let branch = sandbox.swarmshop(&["fork", "long", "--iterations", "1", "--json"]).exits(0);
    assert!(branch.json()["iterations"].as_u64() > now);
    run.assert_goes_on();
}

#[test]
fn a_fork_that_has_lost_its_checkpoints_begins_again_from_where_it_branched() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["run", "-c", "pso", "--iterations", "5", "--name", "long"]).exits(0);
    let fork = ["fork", "long", "--iterations", "20", "--seed", "2", "--name", "branch", "--json"];
    let unbroken = sandbox.swarmshop(&fork).exits(0).json();
    sandbox.swarmshop(&["remove", "long"]).exits(0);
    for name in ["checkpoint.bin", "checkpoint.previous.bin", "best.json"] {
        let _ = fs::remove_file(sandbox.path("runs/branch").join(name));
    }
    let resumed = sandbox.swarmshop(&["resume", "--json"]).exits(0).notes("iteration 5").json();
    assert_eq!(resumed["operations"], unbroken["operations"]);
}
