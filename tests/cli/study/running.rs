//! What a study makes, and what it keeps of it.

use serde_json::json;

use super::{SCRIPT, SMALL};
use crate::live::eventually;
use crate::support::Sandbox;

#[test]
fn a_row_is_the_run_that_run_would_make_and_its_schedule_can_be_checked() {
    let sandbox = Sandbox::with_study(SMALL);
    sandbox.study(&[]).exits(0).notes("Made 8 runs");
    assert_eq!(sandbox.column("config"), ["pso", "pso", "mine", "mine"].repeat(2));

    let row = &sandbox.csv("out/runs.csv")[7];
    let run = "run job-shop-small -c mine.toml --seed 2 --evaluations 60 --threads 1 --json";
    let alone = sandbox.swarmshop(&Vec::from_iter(run.split(' '))).exits(0).json();
    let result = format!("out/{}", row["result"]);
    assert_eq!(sandbox.read_json(&result)["operations"], alone["operations"]);
    assert_eq!((&row["objective"], &*row["evaluations"]), (&alone["objective"].to_string(), "60"));
    sandbox.swarmshop(&["verify", "job-shop-small", &result]).exits(0);
}

#[test]
fn check_counts_the_runs_and_their_time() {
    let sandbox = Sandbox::with_study(&SMALL.replace("evaluations = 60", "time = '1m'"));
    let ran = sandbox.swarmshop(&["check", "study.toml"]).exits(0);
    ran.prints("a study of 8 runs, 2 shops × 2 configs × 2 seeds").prints("8m00s");
}

#[test]
fn a_quick_look_counts_towards_the_whole_and_loses_nothing() {
    let sandbox = Sandbox::with_study(SMALL);
    let look = ["--seeds", "1", "--shops", "job-*"];
    sandbox.study(&look).exits(0).notes("Made 2 runs");
    sandbox.study(&[]).exits(0).notes("Made 6 runs");
    sandbox.study(&look).exits(0).notes("Made 0 runs").notes("also keeps 6 rows");
    sandbox.study(&[]).exits(0).notes("Made 0 runs");
    sandbox.assert_as_unbroken("out");
}

#[test]
fn the_folder_of_a_tuning_is_the_same_after_it_is_replayed() {
    let tuning = "[taguchi.factors]\npso.size = [5, 10]\npso.c1 = [1, 2]";
    let sandbox = Sandbox::with_study(&format!("{}{tuning}", SMALL.replace(", \"mine.toml\"", "")));
    let files = || ["out/study.json", "out/runs.csv"].map(|file| sandbox.read(file));
    sandbox.study(&[]).exits(0);
    let first = files();
    sandbox.study(&[]).exits(0).notes("Made 0 runs");
    assert_eq!(files(), first);
}

#[test]
fn json_has_each_curve_down_to_its_row_s_objective() {
    let outcome = Sandbox::with_study(SMALL).study(&["--json"]).exits(0).json();
    assert_eq!((&outcome["finished"], &outcome["budget"]), (&json!(8), &json!("60 evaluations")));
    for run in outcome["runs"].as_array().unwrap() {
        let curve = run["curve"].as_array().unwrap();
        assert_eq!(curve.last().unwrap()["objective"], run["objective"]);
        assert!(curve.is_sorted_by_key(|point| point["evaluations"].as_u64()));
    }
}

#[test]
fn a_pareto_run_keeps_its_front_with_a_schedule_for_each_point() {
    let study = "shops = ['sample']\nconfigs = ['nsga2']\nseeds = 1\nstop = { evaluations = 300 }";
    let sandbox = Sandbox::with_study(study);
    let outcome = sandbox.study(&["--json"]).exits(0).json();
    let result = sandbox.read_json(&format!("out/{}", sandbox.column("result")[0]));
    let metrics = outcome["pareto"].as_array().unwrap();
    let points = result["front"].as_array().unwrap().iter().map(|point| {
        Vec::from_iter(metrics.iter().map(|it| point["metrics"][it.as_str().unwrap()].as_f64()))
    });
    assert_eq!(metrics.len(), 3);
    assert_eq!(outcome["runs"][0]["front"], json!(Vec::from_iter(points)));
}

#[test]
fn a_failed_run_costs_only_its_own_row() {
    let sandbox = Sandbox::with_study(SMALL);
    let jobs = sandbox.swarmshop(&["convert", "sample", "-"]).exits(0).json()["jobs"].clone();
    let fault = format!("if run.jobs == {} {{ throw `=no`; }}", jobs.as_array().unwrap().len());
    sandbox.write("mine.rhai", SCRIPT.replace("let s", &format!("{fault} let s")));
    sandbox
        .study(&[])
        .exits(1)
        .notes("`mine` failed on `sample` with seed 1")
        .notes("2 runs failed");
    assert_eq!(sandbox.column("seed").len(), 6);
    assert!(sandbox.csv("out/failures.csv")[1]["failure"].contains("mine.rhai:3:"));

    sandbox.study(&[]).exits(1).notes("Made 0 runs");
    sandbox.study(&["--retry"]).exits(1).notes("Made 2 runs");
    sandbox.write("mine.rhai", SCRIPT);
    sandbox.study(&["--changed", "keep"]).exits(0).notes("Made 2 runs");
    assert!(!sandbox.path("out/failures.csv").exists());
}

#[test]
fn names_stay_text_in_the_rows_and_within_the_folder() {
    let study = r#"
        shops = [{ file = "sample", name = "../../a, \"b\"\n$c" }]
        configs = [{ config = "pso", name = "=1+1" }]
        seeds = 1
        stop = { evaluations = 30 }
    "#;
    let sandbox = Sandbox::with_study(study);
    sandbox.study(&[]).exits(0);
    let row = &sandbox.csv("out/runs.csv")[0];
    assert_eq!((&*row["shop"], &*row["config"]), ("../../a, \"b\"\n$c", "'=1+1"));
    assert!(row["result"].starts_with("results/a-b-c-1-1-"));
}

#[test]
fn timed_runs_are_never_given_more_threads_than_cores() {
    let study = "shops = ['sample']\nconfigs = ['pso']\nthreads = 2\nstop = { time = '10ms' }";
    let sandbox = Sandbox::with_study(study);
    sandbox.study(&["--cores", "1"]).exits(2).notes("needs as many cores, not 1");
    sandbox.write("study.toml", study.replace("= 2", "= 1").replace("10ms", "1m"));
    let started = sandbox.start_study(&["--cores", "1000"]);
    eventually(|| sandbox.path("out/study.json").metadata().map_err(|error| error.to_string()));
    let cores = std::thread::available_parallelism().unwrap().get();
    assert_eq!(sandbox.read_json("out/shards/1-of-1.json")["lanes"], cores);
    drop(started);

    sandbox.write("study.toml", study.replace("= 2", "= 1000"));
    sandbox.study(&["--cores", "1000"]).exits(2).notes("a timed run of 1000 threads");
}

#[test]
fn a_file_that_is_not_a_study_s_is_never_overwritten() {
    let sandbox = Sandbox::with_study(SMALL);
    sandbox.write("out/runs.csv", "mine");
    sandbox.study(&[]).exits(2).notes("does not belong to a study");
    assert_eq!(sandbox.read("out/runs.csv"), "mine");
}

#[test]
fn an_edited_table_is_kept_under_another_name_and_no_input_is_a_report() {
    let sandbox = Sandbox::with_study(SMALL);
    sandbox.study(&["--seeds", "1"]).exits(0);
    sandbox.write("out/runs.csv", "my notes");
    sandbox.study(&[]).exits(0).notes("kept as out/runs-edited-1.csv");
    assert_eq!(
        (&*sandbox.read("out/runs-edited-1.csv"), sandbox.column("seed").len()),
        ("my notes", 8)
    );
    std::os::unix::fs::symlink("mine.rhai", sandbox.path("r.txt")).unwrap();
    sandbox.study(&["-o", "r.txt"]).exits(2).notes("is an input");
}

#[test]
fn a_private_shop_stays_private_in_the_folder_and_the_report() {
    let sandbox = Sandbox::with_study(&SMALL.replace("\"sample\"", "'secret.json'"));
    sandbox.sh("swarmshop convert sample secret.json && chmod 600 secret.json").exits(0);
    sandbox.study(&["-o", "r.html"]).exits(0);
    assert_eq!(sandbox.sh("find out r.html -perm /077").exits(0).stdout, "");
}
