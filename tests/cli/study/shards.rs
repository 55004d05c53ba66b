//! Processes that share a study.

use std::fs;
use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::json;

use super::SMALL;
use crate::live::eventually;
use crate::support::{BINARY, Ran, Sandbox};

#[test]
fn shards_that_start_together_add_up_to_the_whole() {
    let sandbox = Sandbox::with_study(SMALL);
    let shards = ["1/3", "2/3", "3/3"].map(|shard| sandbox.start_study(&["--shard", shard]));
    for shard in shards {
        shard.wait().exits(0);
    }
    assert_eq!(fs::read_dir(sandbox.path("out/rows")).unwrap().count(), 3);
    sandbox.assert_as_unbroken("out");
}

#[test]
fn another_division_makes_only_what_is_missing() {
    let sandbox = Sandbox::with_study(SMALL);
    sandbox.study(&["--shard", "2/4"]).exits(0).notes("Shard 2/4 made 2 runs").notes("2 of 8");
    for shard in ["1/2", "2/2"] {
        sandbox.study(&["--shard", shard]).exits(0);
    }
    sandbox.assert_as_unbroken("out");
}

#[test]
fn a_second_writer_of_the_same_runs_is_refused() {
    let sandbox = Sandbox::with_study(&SMALL.replace("evaluations = 60", "time = '1m'"));
    let first = sandbox.start_study(&["--shard", "1/2"]);
    eventually(|| fs::metadata(sandbox.path("out/study.json")).map_err(|it| it.to_string()));
    let refusal = format!("shard 1/2 is already being run by process {}", first.pid());
    for second in [&["--shard", "1/2"][..], &["--shard", "2/3"], &[]] {
        sandbox.study(second).exits(2).notes(&refusal);
    }
}

#[test]
fn a_writer_on_another_host_is_known_by_its_heartbeat() {
    let sandbox = Sandbox::with_study(SMALL);
    sandbox.study(&["--seeds", "1"]).exits(0);
    let beat = |ago: f64| {
        let beat = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64() - ago;
        let shard = json!({ "number": 1, "of": 1 });
        let pulse = json!({ "shard": shard, "host": "far", "pid": 7, "beat": beat, "lanes": 1, "running": [] });
        sandbox.write("pulse", pulse.to_string());
        fs::rename(sandbox.path("pulse"), sandbox.path("out/shards/1-of-1.json")).unwrap();
    };
    beat(0.0);
    let mut second = sandbox.start_study(&[]);
    eventually(|| {
        beat(0.0);
        second.0.as_mut().unwrap().try_wait().unwrap().ok_or("it still listens".into())
    });
    second.wait().exits(2).notes("by process 7 on far");
    beat(100.0);
    sandbox.study(&[]).exits(0).notes("Made 4 runs");
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_gives_the_rows_of_an_unbroken_study_though_a_shard_is_killed() {
    let sandbox = Sandbox::with_long_study("200ms");
    let mut parallel = Command::new("parallel");
    parallel.args(["--jobs=3", "--retries=2", "--quote", BINARY]).args(super::STUDY);
    parallel.args(["--shard", "{}/5", ":::", "1", "2", "3", "4", "5"]);
    parallel.current_dir(sandbox.path("")).env("PARALLEL_HOME", sandbox.path(""));
    let ran = std::thread::scope(|scope| {
        let parallel = scope.spawn(|| Ran::from(parallel.output().unwrap()));
        sandbox.await_rows("out", 4);
        let pid = sandbox.read_json("out/shards/1-of-5.json")["pid"].as_u64().unwrap();
        crate::live::signal(pid as u32, rustix::process::Signal::KILL);
        parallel.join().unwrap()
    });
    ran.exits(0).notes("40 of 40");
    sandbox.assert_as_unbroken("out");
}
