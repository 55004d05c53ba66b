//! A study must not mislead: failed and starved runs, and shops that share a name.

use std::thread::sleep;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::live::{eventually, signal};
use crate::support::Sandbox;

#[test]
fn a_solver_that_mostly_fails_is_worse_however_good_its_other_runs_are() {
    let study = "shops = ['sample']\nconfigs = ['pso']\nstop = { evaluations = 30 }";
    let sandbox = Sandbox::with_study(study);
    let row = |seed| format!("sample,other,{seed},{}\n", if seed <= 3 { "1" } else { "" });
    let rows = String::from_iter((1..=30).map(row));
    sandbox.write("other.csv", format!("shop,config,seed,objective\n{rows}"));
    let ran = sandbox.study(&["--add", "other.csv"]).exits(0);
    ran.prints("pso is significantly better than other").prints("27 runs failed");
}

#[test]
fn shops_that_share_a_name_keep_their_own_rows_bounds_and_fronts() {
    let study =
        "shops = ['rdata/la01.fjs']\nconfigs = ['pso']\nseeds = 1\nstop = { evaluations = 30 }";
    let sandbox = Sandbox::with_study(&format!("{study}\nbounds = 'bounds.csv'"));
    sandbox.write("rdata/la01.fjs", "2 2\n2 1 1 3 1 2 2\n2 1 1 1 1 2 4\n");
    sandbox.write("bounds.csv", "file,lower,upper\nedata/la01.fjs,250,250\n");
    let rows = "shop,objective\nedata/la01.fjs,900\nrdata/la01.fjs,300\nvdata/la01.fjs,100\n";
    sandbox.write("cpsat.csv", rows);
    let outcome = sandbox.study(&["--add", "cpsat.csv", "--json"]).exits(0).json();
    let shop = &outcome["report"]["shops"][0];
    let added = &shop["configs"][1];
    assert_eq!((&added["runs"], &added["objective"]["mean"]), (&json!(1), &json!(300.0)));
    assert_eq!(shop["best_known"], Value::Null);

    sandbox.write("fronts.csv", "file,makespan,flowtime\nedata/la01.fjs,1,1\n");
    sandbox.write(
        "study.toml",
        format!("{study}\nfronts = 'fronts.csv'\npareto = 'makespan, flowtime'"),
    );
    assert_eq!(
        sandbox.study(&["--changed", "redo", "--json"]).exits(0).json()["references"],
        json!({})
    );
}

/// A busy machine only starves the run more, so this holds under any load.
#[test]
fn a_run_that_is_suspended_again_and_again_is_left_out_counted_and_made_the_next_time() {
    let study = "shops = ['job-shop']\nconfigs = ['pso']\nseeds = 1\nstop = { time = '500ms' }";
    let sandbox = Sandbox::with_study(study);
    let mut started = sandbox.start_study(&["--json"]);
    eventually(|| sandbox.path("out/study.json").metadata().map_err(|error| error.to_string()));
    while started.0.as_mut().unwrap().try_wait().unwrap().is_none() {
        signal(started.pid(), Signal::STOP);
        sleep(Duration::from_millis(150));
        signal(started.pid(), Signal::CONT);
        sleep(Duration::from_millis(15));
    }
    let outcome = started.wait().exits(1).notes("Left out 1 run").json();
    assert_eq!([&outcome["finished"], &outcome["failed"], &outcome["starved"]], [0, 0, 1]);
    assert_eq!(outcome["report"]["starved"], 1);
    assert!(sandbox.csv("out/runs.csv").is_empty());
    sandbox.study(&[]).notes("Made 1 run");
}

#[test]
fn tabu_and_a_script_get_no_verdict_on_evaluations_and_recorded_figures_reach_every_output() {
    let study = "shops = ['flexible-small']\nconfigs = ['tabu', 'mine.toml']\nseeds = 2
        objective = 'makespan'\nstop = { evaluations = 50 }";
    let sandbox = Sandbox::with_study(study);
    let step =
        r#"run.random_solution(); run.record("draws", run.evaluations); run.record("seed", 7);"#;
    sandbox.write("mine.rhai", format!("fn step(run, p) {{ {step} }}"));
    let ran = sandbox.study(&["-o", "r.html", "-o", "r.json"]).exits(0);
    ran.prints("There is no verdict on tabu against mine").prints("Recorded figures");
    assert_eq!(sandbox.column("draws"), ["", "", "50", "50"]);
    assert_eq!(sandbox.column("recorded seed"), ["", "", "7", "7"]);
    // `tabu` starts from three dispatch rules.
    assert_eq!(sandbox.column("neighbourhoods"), ["47", "47", "0", "0"]);
    for row in sandbox.csv("out/runs.csv") {
        let [processor, wall] =
            ["processor_seconds", "seconds"].map(|it| row[it].parse::<f64>().unwrap());
        assert!(processor > 0.0 && processor < wall + 0.05, "{row:?}");
    }
    assert!(sandbox.read("r.html").contains(">draws</text>"));
    let figure = &sandbox.read_json("r.json")["shops"][0]["configs"][1]["figures"]["draws"];
    let curve = figure["curve"].as_array().unwrap();
    assert_eq!([&curve[0]["median"], &curve[curve.len() - 1]["median"]], [1.0, 50.0]);

    let stored = sandbox.read_json(&format!("out/{}", sandbox.column("result")[2]));
    let run =
        "run flexible-small -c mine.toml --objective makespan --seed 1 --evaluations 50 --json";
    let alone = sandbox.swarmshop(&Vec::from_iter(run.split(' '))).exits(0).json();
    assert_eq!([&stored["figures"], &alone["figures"]], [&json!({"draws": 50, "seed": 7}); 2]);
    assert_eq!(stored["evaluations_to_best"], alone["evaluations_to_best"].as_u64().unwrap());
}
