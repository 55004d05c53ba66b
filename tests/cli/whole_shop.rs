//! Shops with people, tools, batches and links, through the commands.

use std::path::Path;

use rayon::prelude::*;

use crate::cases::{check_independently, rows, shared, solve};
use crate::support::{Ran, Sandbox, repository};

#[test]
fn each_case_gives_its_optimum_or_its_error() {
    let cases = Path::new(&repository("tests/cases/whole")).to_owned();
    let answers: Vec<[String; 4]> = rows(&cases.join("answers.csv"));
    assert_eq!(answers.len() + 1, cases.read_dir().unwrap().count());
    let missed = answers.par_iter().filter_map(|[file, objective, optimum, note]| {
        let (sandbox, shop) = (Sandbox::new(), cases.join(file));
        let ran = solve(&sandbox, &shop, objective, 20_000);
        if optimum == "error" {
            note.split(' ').fold(ran.exits(2), Ran::notes);
            return None;
        }
        let found = ran.exits(0).json();
        sandbox.swarmshop(&["verify", shop.to_str().unwrap(), "result.json"]).exits(0);
        assert!(found["lower_bound"].as_f64() <= optimum.parse().ok(), "{file}");
        let found = found["objective"].to_string();
        (found != *optimum).then(|| format!("{file}: {found}, not {optimum}"))
    });
    assert_eq!(missed.collect::<Vec<_>>(), [""; 0]);
}

#[test]
#[ignore = "needs ../shared"]
fn every_public_shop_s_result_passes_the_independent_checker() {
    let folder = shared().join("extended");
    let files: Vec<[String; 3]> = rows(&folder.join("bounds.csv"));
    assert_eq!(files.len(), 75);
    files
        .par_iter()
        .for_each(|[file, objective, _]| check_independently(&folder.join(file), objective, 20));
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_s_result_passes_the_independent_checker() {
    let cases = Path::new(&repository("tests/cases/whole")).to_owned();
    let answers: Vec<[String; 4]> = rows(&cases.join("answers.csv"));
    let solvable = answers.par_iter().filter(|[_, _, optimum, _]| optimum != "error");
    solvable
        .for_each(|[file, objective, ..]| check_independently(&cases.join(file), objective, 500));
}

fn staffed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .sh("swarmshop generate staffed-shop --jobs 6 --machines 7 --seed 1 -o shop.toml")
        .exits(0);
    sandbox
}

#[test]
fn a_resumed_run_ends_where_an_unbroken_one_does() {
    let sandbox = staffed();
    let run = "swarmshop run shop.toml -c ga --seed 1 --iterations 200 --objective cost+tardiness";
    let unbroken = sandbox.sh(&format!("{run} --json")).exits(0).json();
    sandbox.sh(&format!("{run} --name half --detach")).exits(0);
    // If it has finished by now, `resume` gives its result again.
    sandbox.swarmshop(&["stop", "half"]);
    let resumed = sandbox.swarmshop(&["resume", "half", "--json"]).exits(0).json();
    assert_eq!(resumed["operations"], unbroken["operations"]);
    assert!(resumed["operations"].to_string().contains("\"resources\":[\"Operators\"]"));
}

#[test]
fn a_warm_start_is_no_worse_than_its_plan() {
    let sandbox = staffed();
    let run =
        "swarmshop run shop.toml --json --objective 'weighted_earliness + weighted_tardiness'";
    let plan =
        sandbox.sh(&format!("{run} --seed 1 --evaluations 1000 -o plan.json")).exits(0).json();
    let warm =
        sandbox.sh(&format!("{run} --seed 2 --evaluations 1 --start-from plan.json")).exits(0);
    assert!(warm.json()["objective"].as_f64() <= plan["objective"].as_f64(), "{warm}");
}

#[test]
fn with_a_margin_risk_breaks_ties() {
    let result = staffed().sh("swarmshop run shop.toml --evaluations 20 --json").exits(0).json();
    assert_eq!(result["tie_breakers"][0], result["metrics"]["risk"]);
}

#[test]
fn a_study_has_a_column_for_each_further_metric() {
    let sandbox = staffed();
    let study = "shops = ['shop.toml']\nconfigs = ['ga']\nseeds = 1\nobjective = 'cost'\nstop.evaluations = 20";
    sandbox.write("costs.toml", study);
    sandbox.swarmshop(&["study", "costs.toml"]).exits(0);
    let table = sandbox.read("studies/costs/runs.csv");
    let [headings, row] = [0, 1].map(|line| table.lines().nth(line).unwrap().split(','));
    let cells = std::collections::HashMap::<_, _>::from_iter(headings.zip(row));
    assert!(cells["cost"] == cells["objective"] && cells["cost"] != "0", "{table}");
}
