//! `run` off a terminal: its output, its folder, and what it refuses.

use std::fs;
use std::process::Stdio;

use crate::support::{Ran, Sandbox};

/// Two jobs on two machines. The optimum is 7.
const SHOP: &str = "2 2\n2 1 1 3 1 2 2\n2 1 2 4 1 1 3\n";

fn briefly(sandbox: &Sandbox, more: &[&str]) -> Ran {
    sandbox.swarmshop(&[&["run", "--evaluations", "300", "--threads", "1"], more].concat())
}

#[test]
fn progress_goes_to_stderr_and_the_summary_to_stdout() {
    let sandbox = Sandbox::new();
    sandbox.write("two.fjs", SHOP);
    let ran = briefly(&sandbox, &["two.fjs", "--seed", "5"]).exits(0);
    let ran = ran.notes("Solving two (2 jobs, 2 machines, 4 operations) with default, seed 5");
    let ran = ran.prints("finished: optimal").prints("makespan = 7").prints("runs/two-1/best.json");
    assert!(!ran.stdout.contains('\x1b') && !ran.stderr.contains('\x1b'));
}

#[test]
fn the_json_on_stdout_is_the_folder_s_and_the_output_s() {
    let sandbox = Sandbox::new();
    let ran =
        briefly(&sandbox, &["--json", "-c", "pso", "--seed", "3", "-o", "plan.json"]).exits(0);
    let result = ran.json();
    assert_eq!((&result["config"], &result["seed"]), (&"pso".into(), &3.into()));
    assert_eq!(result["evaluations"], 300);
    assert_eq!(result["objective"], result["metrics"]["makespan"]);
    assert_eq!(result, sandbox.read_json("plan.json"));
    assert_eq!(result, sandbox.read_json("runs/sample-1/best.json"));
    sandbox.swarmshop(&["verify", "runs/sample-1/shop.json", "plan.json"]).exits(0);
}

#[test]
fn the_folder_records_the_run() {
    let sandbox = Sandbox::new();
    let result = briefly(&sandbox, &["--json", "-c", "pso", "--dir", "here"]).exits(0).json();
    let (manifest, status) =
        (sandbox.read_json("here/run.json"), sandbox.read_json("here/status.json"));
    assert_eq!((&manifest["format"], &manifest["seed"]), (&1.into(), &result["seed"]));
    assert_eq!((&status["state"], &status["reason"]), (&"finished".into(), &"limit".into()));
    assert_eq!(status["objective"].as_f64(), result["objective"].as_f64());
    assert_eq!(status["iterations"], result["iterations"]);
    assert!(
        sandbox.read("here/history.jsonl").lines().last().unwrap().contains("\"evaluations\":300")
    );
    assert!(sandbox.read("here/sources/pso.rhai").contains("fn step"));
}

#[test]
fn runs_are_numbered_in_the_runs_folder() {
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        let mut command = sandbox.command(&["run", "--evaluations", "50", "--threads", "1"]);
        Ran::from(command.env("SWARMSHOP_RUNS", "elsewhere").output().unwrap()).exits(0);
    }
    assert!(sandbox.path("elsewhere/sample-1/best.json").exists());
    assert!(sandbox.path("elsewhere/sample-2/best.json").exists());
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn only_a_new_or_empty_folder_is_taken() {
    let sandbox = Sandbox::new();
    sandbox.write("mine/best.json", "precious");
    briefly(&sandbox, &["--dir", "mine"]).exits(2).notes("`mine` is not empty");
    briefly(&sandbox, &["--dir", "mine/best.json"]).exits(2).notes("is a file");
    assert_eq!(sandbox.read("mine/best.json"), "precious");

    fs::create_dir(sandbox.path("empty")).unwrap();
    briefly(&sandbox, &["--dir", "empty"]).exits(0);
    briefly(&sandbox, &["--dir", "empty"]).exits(2).notes("already holds a run");
    briefly(&sandbox, &["--name", "../out"]).exits(2).notes("cannot be the name of a run");
}

#[test]
fn a_bad_output_is_refused_before_the_search() {
    let sandbox = Sandbox::new();
    sandbox.write("two.txt", SHOP);
    for (output, cause) in [
        ("plan.pdf", "cannot tell what to write"),
        ("nowhere/plan.json", "cannot write `nowhere/plan.json`"),
        ("./two.txt", "is an input"),
    ] {
        briefly(&sandbox, &["two.txt", "-o", output]).exits(2).notes(cause);
    }
    assert_eq!(sandbox.read("two.txt"), SHOP);
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn an_output_may_lie_in_the_new_folder_but_not_replace_its_files() {
    let sandbox = Sandbox::new();
    briefly(&sandbox, &["--dir", "out", "-o", "out/shop.json"]).exits(2).notes("a run's own file");
    briefly(&sandbox, &["--dir", "out", "-o", "out/chart.txt"]).exits(0);
    assert_eq!(sandbox.read("out/chart.txt"), sandbox.swarmshop(&["show", "out"]).stdout);
}

#[test]
fn a_warm_start_is_never_made_worse_nor_overwritten() {
    let sandbox = Sandbox::new();
    let first = briefly(&sandbox, &["--json", "-o", "plan.json"]).exits(0).json();
    let again = ["run", "--json", "-c", "pso", "--evaluations", "1", "--start-from", "plan.json"];
    let second = sandbox.swarmshop(&again).exits(0).json();
    assert!(second["objective"].as_f64().unwrap() <= first["objective"].as_f64().unwrap());
    briefly(&sandbox, &["--start-from", "plan.json", "-o", "plan.json"])
        .exits(2)
        .notes("is an input");
}

#[test]
fn a_script_that_fails_fails_the_run_and_keeps_its_best() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mine.toml",
        "[[phase]]\nscript = \"pso\"\nuntil = { share = 0.5 }\n[[phase]]\nscript = \"broken\"\n",
    );
    sandbox.write(
        "broken.rhai",
        "fn start(run, p) { print(\"hello\"); }\nfn step(run, p) { throw \"ouch\"; }\n",
    );
    let ran = briefly(&sandbox, &["-c", "mine.toml", "--name", "x"]).exits(1);
    ran.notes("hello").notes("broken.rhai:2").notes("ouch").prints("Run x failed");
    assert_eq!(sandbox.read_json("runs/x/status.json")["state"], "failed");
    assert!(sandbox.read("runs/x/log.txt").contains("hello"));
    sandbox.swarmshop(&["verify", "sample", "runs/x/best.json"]).exits(0);
    sandbox.swarmshop(&["attach"]).exits(1).notes("ouch");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command(&["run", "--json", "--evaluations", "50", "--threads", "1"]);
    let command = command.stdout(Stdio::from(writer.try_clone().unwrap())).stderr(writer);
    assert_eq!(command.status().unwrap().code(), Some(0));
    assert_eq!(sandbox.read_json("runs/sample-1/status.json")["state"], "finished");
}

#[test]
fn a_run_and_its_forks_keep_how_the_tables_were_read_for_logs_and_reports() {
    let sandbox = Sandbox::new();
    sandbox.write("ops.csv", "job,operation,machine,Zeit\nA,1,M1,5\n");
    let shop = "ops.csv --column duration=Zeit";
    sandbox.sh(&format!("swarmshop run {shop} --name a --evaluations 1 -o run.html")).exits(0);
    sandbox.sh(&format!("swarmshop show {shop} runs/a/best.json -o files.html")).exits(0);
    sandbox.sh("rm ops.csv; swarmshop fork a --name b && swarmshop show b -o fork.html").exits(0);
    for file in ["runs/a/log.txt", "runs/b/log.txt", "run.html", "files.html", "fork.html"] {
        assert!(sandbox.read(file).contains("Zeit"), "{file}");
    }
}
