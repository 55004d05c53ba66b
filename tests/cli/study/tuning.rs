//! `[taguchi]` and `[race]`.

use serde_json::Value;

use crate::live::eventually;
use crate::support::Sandbox;

const TERMS: &str = r#"
    shops = ["sample", "job-shop-small"]
    configs = ["own/mine.toml"]
    seeds = 2
    objective = "makespan + total_workload / 1000"
    stop = { evaluations = 40 }
"#;

const TAGUCHI: &str = r#"
    [taguchi.factors]
    mine.idle = [1, 2]
    mine.word = ["a b", "7", "it's"]
    "mine.size" = [1, 5, 40]
"#;

const RACE: &str = "
    [race]
    runs = 130
    ranges.mine.size = { integer = [1, 40], log = true }
    ranges.mine.idle = { real = [0, 1] }
";

/// It only ever sees `size` schedules, so more is better and nothing else matters.
const SCRIPT: &str = r#"
    fn params() { #{ size: 1, idle: 0.0, word: "none" } }
    fn start(run, p) { this.swarm = run.swarm(p.size); }
    fn step(run, p) { run.evaluate(this.swarm); }
"#;

fn with_tuning(tuning: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", format!("{TERMS}{tuning}"));
    sandbox.write("own/mine.toml", "[[phase]]\nscript = '../scripts/mine.rhai'");
    sandbox.write("scripts/mine.rhai", SCRIPT);
    sandbox
}

/// The parts of a tuning's report that do not depend on the clock.
fn findings(json: &Value) -> [Value; 4] {
    let report = &json["report"];
    [&report["taguchi"], &report["race"], &report["settings"], &report["check"]["pairs"]]
        .map(Value::clone)
}

#[test]
fn taguchi_ranks_the_factor_that_matters_first_also_from_shards() {
    let sandbox = with_tuning(TAGUCHI);
    sandbox
        .study(&["-o", "r.csv"])
        .exits(0)
        .prints("Array L9")
        .prints("checked on the shops that it was tuned on");
    let again = sandbox.study(&["--json"]).exits(0).json();
    let effects = &again["report"]["taguchi"]["effects"];
    assert_eq!([0, 1, 2].map(|at| effects[at]["rank"].as_u64().unwrap()), [2, 2, 1]);
    assert_eq!(again["report"]["settings"][2], "mine.size=40");
    assert_eq!(again["made"], 0);
    assert_eq!(sandbox.csv("r.csv").len(), 8);

    let sharded = with_tuning(TAGUCHI);
    for shard in ["1/2", "2/2"] {
        sharded.study(&["--shard", shard]).exits(0);
    }
    let whole = sharded.study(&["--json"]).exits(0).json();
    assert_eq!(findings(&whole), findings(&again));
    assert_eq!(whole["made"], 8, "only the check was left");
}

#[test]
fn the_winner_of_a_race_runs_as_it_is_and_as_it_did_in_the_check() {
    let sandbox = with_tuning(RACE);
    let json = sandbox.study(&["--json"]).exits(0).json();
    let report = &json["report"];
    assert_eq!(report["race"]["shops"], Value::from(["sample"]));
    assert_eq!(report["check"]["shops"][0]["shop"], "job-shop-small");
    assert_ne!(report["settings"], Value::Array(Vec::new()));

    for folder in ["own", "scripts"] {
        std::fs::remove_dir_all(sandbox.path(folder)).unwrap();
    }
    let config = report["config"].as_str().unwrap();
    let objective = |seed| {
        let run = ["run", "job-shop-small", "-c", config, "--seed", seed, "--json"];
        sandbox.swarmshop(&run).exits(0).json()["objective"].as_f64().unwrap()
    };
    let checked = &report["check"]["shops"][0]["configs"][0];
    assert_eq!(checked["config"], "mine-tuned");
    assert_eq!(checked["objective"]["mean"], (objective("1") + objective("2")) / 2.0);
}

#[test]
fn a_killed_race_ends_as_an_unbroken_one_and_repeats_no_run() {
    let unbroken = with_tuning(RACE).study(&["--json"]).exits(0).json();
    let sandbox = with_tuning(RACE);
    let started = sandbox.start_study(&[]);
    let kept = eventually(|| {
        let runs = std::fs::read_to_string(sandbox.path("out/runs.csv")).unwrap_or_default();
        runs.lines().count().checked_sub(1).filter(|&rows| rows > 0).ok_or("no heat has run".into())
    });
    drop(started);
    let resumed = sandbox.study(&["--json"]).exits(0).json();
    assert_eq!(findings(&resumed), findings(&unbroken));
    assert!(resumed["made"].as_u64().unwrap() + kept as u64 <= unbroken["made"].as_u64().unwrap());
}

#[test]
fn a_bad_tuning_is_refused_before_any_run() {
    let size = "ranges.mine.size = [1, 2]";
    for (tuning, message) in [
        ("[race]".into(), "there is nothing to tune"),
        ("[race]\nranges.mine.sise = [1, 2]".into(), "did you mean `size`?"),
        ("[race]\nranges.mine.until = [1, 2]".into(), "expected a table"),
        ("[race]\nranges.objective = ['makespan', 'flowtime']".into(), "cannot be tuned"),
        (format!("[race]\n{size}\nruns = 5"), "56 or more"),
        (format!("[race]\n{size}\ntest = ['sample']"), "among the shops that are tuned on"),
        (format!("[race]\n{size}\n{TAGUCHI}"), "not both"),
        (format!("grid.mine.idle = [1, 2]\n[race]\n{size}"), "tunes one config, not 2"),
        ("[taguchi.factors]\nmine.size = [1, 2, 3, 4]".into(), "two or three levels"),
        (format!("[taguchi]\narray = 'L8'\n{TAGUCHI}"), "no array L8 for 3 factors"),
    ] {
        let sandbox = with_tuning(&tuning);
        sandbox.study(&[]).exits(2).notes(message);
        assert!(!sandbox.path("out").exists());
    }
    with_tuning(RACE).study(&["--shard", "1/2"]).exits(2).notes("a race cannot be split");
}

#[test]
fn an_edited_winner_is_kept_and_the_true_one_written_beside_it() {
    let sandbox = with_tuning(TAGUCHI);
    sandbox.study(&[]).exits(0);
    let files = ["out/tuned/own/mine-tuned.toml", "out/tuned/scripts/mine.rhai"];
    let winner = sandbox.read(files[0]);
    sandbox.study(&[]).exits(0).prints(files[0]);
    files.iter().for_each(|file| sandbox.write(file, "edited"));
    for _ in 0..2 {
        sandbox.study(&[]).exits(0).prints("out/tuned-2/own/mine-tuned.toml");
    }
    assert_eq!(files.map(|file| sandbox.read(file)), ["edited"; 2]);
    assert_eq!(sandbox.read("out/tuned-2/own/mine-tuned.toml"), winner);
}
