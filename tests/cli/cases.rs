//! Shops with known answers: each gives its proved optimum, or its error.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use crate::support::{Ran, Sandbox, repository};

#[test]
fn each_case_gives_its_optimum_or_its_error() {
    let cases = PathBuf::from(repository("tests/cases"));
    let answers: Vec<[String; 4]> = rows(&cases.join("answers.csv"));
    let files = ["rules", "files", "tables"]
        .map(|folder| fs::read_dir(cases.join(folder)).unwrap().count());
    let answered = HashSet::<&String>::from_iter(answers.iter().map(|[file, ..]| file));
    assert_eq!(answered.len(), files.iter().sum::<usize>());

    for [file, objective, optimum, note] in answers {
        let (sandbox, shop) = (Sandbox::new(), cases.join(&file));
        let ran = solve(&sandbox, &shop, &objective, 10_000);
        if optimum == "error" {
            note.split(' ').fold(ran.exits(2), Ran::notes);
        } else {
            assert_eq!(ran.exits(0).json()["objective"].to_string(), optimum, "{file}: {note}");
            sandbox.swarmshop(&["verify", shop.to_str().unwrap(), "result.json"]).exits(0);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_benchmark_s_result_passes_the_independent_checker() {
    let benchmarks = shared().join("benchmarks");
    let files: Vec<[String; 2]> = rows(&benchmarks.join("bounds.csv"));
    assert_eq!(files.len(), 308);
    let every = std::env::var("SWARMSHOP_EVERY").map_or(1, |every| every.parse().unwrap());
    files
        .par_iter()
        .step_by(every)
        .for_each(|[file, _]| check_independently(&benchmarks.join(file), "makespan", 20));
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_s_result_passes_the_independent_checker() {
    let cases = shared().join("cases");
    let mut answers: Vec<[String; 4]> = rows(&cases.join("answers.csv"));
    answers.retain(|[file, _, optimum, _]| optimum != "error" && !file.starts_with("tables/"));
    assert!(answers.len() > 50);
    answers
        .par_iter()
        .for_each(|[file, objective, ..]| check_independently(&cases.join(file), objective, 300));
}

#[test]
#[ignore = "needs ../shared"]
fn every_table_s_result_passes_the_independent_checker() {
    let tables = PathBuf::from(repository("tests/cases/tables"));
    for file in fs::read_dir(&tables).unwrap() {
        let sandbox = Sandbox::new();
        let solved = solve(&sandbox, &file.unwrap().path(), "weighted_tardiness", 300).exits(0);
        // The semicolon files name the machines in other languages.
        let result = solved.stdout.replace("Säge", "Saw").replace("Décolleteuse", "Lathe");
        sandbox.write("result.json", result.replace("Fräse", "Mill"));
        pass_the_checker(&tables.join("shop.json"), &sandbox);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn pso_aco_reaches_the_printed_values() {
    for (size, [a, b, c], printed) in
        [("4x5", [0.5, 0.2, 0.3], 14.8), ("8x8", [0.4, 0.2, 0.4], 25.8)]
    {
        let shop = shared().join(format!("benchmarks/fjsp/kacem/kacem-{size}.fjs"));
        let objective = format!("{a}*makespan + {b}*total_workload + {c}*max_workload");
        let reaches = |seed: u32| {
            let (shop, seed) = (shop.to_str().unwrap(), seed.to_string());
            let flags = ["-c", "pso-aco", "--json", "--objective", &objective, "--seed", &seed];
            let ran = Sandbox::new().swarmshop(&[&["run", shop], &flags[..]].concat()).exits(0);
            (ran.json()["objective"].as_f64().unwrap() - printed).abs() < 1e-9
        };
        // Each run is long, and on the larger shop the first seeds do not reach it.
        assert!((1..=10).rev().any(reaches), "{size}");
    }
}

pub fn solve(sandbox: &Sandbox, shop: &Path, objective: &str, evaluations: u32) -> Ran {
    let mut run =
        sandbox.command(&["run", "--json", "--seed", "1", "--threads", "2", "--dir", "run"]);
    run.arg(shop).args(["--objective", objective, "--evaluations", &evaluations.to_string()]);
    let ran = Ran::from(run.output().unwrap());
    sandbox.write("result.json", &ran.stdout);
    ran
}

pub fn check_independently(shop: &Path, objective: &str, evaluations: u32) {
    let sandbox = Sandbox::new();
    let solved = solve(&sandbox, shop, objective, evaluations);
    assert_eq!(solved.code, Some(0), "{}\n{}", shop.display(), solved.stderr);
    pass_the_checker(shop, &sandbox);
}

/// Asserts that the independent checker accepts the sandbox's `result.json`.
pub fn pass_the_checker(shop: &Path, sandbox: &Sandbox) {
    let mut checker = Command::new("python3");
    checker
        .arg("-B")
        .arg(shared().join("tools/verify.py"))
        .arg(shop)
        .arg(sandbox.path("result.json"));
    let checked = Ran::from(checker.output().unwrap());
    assert_eq!(checked.code, Some(0), "{}\n{checked}", shop.display());
}

/// The folder with the public benchmarks and the checker, which are not part of this repository.
pub fn shared() -> PathBuf {
    let folder = std::env::var("SWARMSHOP_SHARED").unwrap_or("../shared".into());
    fs::canonicalize(&folder)
        .unwrap_or_else(|error| panic!("{folder}: {error}; set SWARMSHOP_SHARED"))
}

/// The rows of a CSV file without quotes. The last column takes the rest of its line.
pub fn rows<const COLUMNS: usize>(csv: &Path) -> Vec<[String; COLUMNS]> {
    let row = |line: &str| {
        Vec::from_iter(line.splitn(COLUMNS, ',').map(String::from)).try_into().unwrap()
    };
    fs::read_to_string(csv).unwrap().lines().skip(1).map(row).collect()
}
