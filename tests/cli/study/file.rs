//! What a study file can say.

use serde_json::{Value, json};

use crate::support::Sandbox;

const TERMS: &str = "seeds = 1\nstop = { evaluations = 30 }\n";
/// Its optimum is 7.
const SHOP: &str = "2 2\n2 1 1 3 1 2 2\n2 1 1 1 1 2 4\n";

fn outcome(sandbox: &Sandbox, study: &str, more: &[&str]) -> Value {
    sandbox.write("study.toml", format!("{TERMS}{study}"));
    sandbox.study(&[&["--json"], more].concat()).exits(0).json()
}

#[test]
fn grids_and_overrides_become_labelled_configs() {
    let study = r#"
        shops = ["sample"]
        configs = [
          { config = "pso", name = "ring", set = { pso.topology = "ring" } },
          { config = "pso", set = ["pso.c1=2"], grid = { "pso.inertia" = [0.5, "1 - progress"] } },
        ]
        [grid]
        pso.size = [5, 10]
    "#;
    let outcome = outcome(&Sandbox::new(), study, &[]);
    let labels = [
        "ring size=5",
        "ring size=10",
        "pso pso.c1=2 inertia=0.5 size=5",
        "pso pso.c1=2 inertia=0.5 size=10",
        "pso pso.c1=2 inertia=1 - progress size=5",
        "pso pso.c1=2 inertia=1 - progress size=10",
    ];
    assert_eq!(outcome["configs"], json!(labels));
    // The start and each step evaluate the whole swarm.
    let steps = |run: usize| outcome["runs"][run]["iterations"].as_u64();
    assert_eq!([0, 1].map(steps), [Some(30 / 5 - 1), Some(30 / 10 - 1)]);
}

#[test]
fn without_a_stop_each_config_has_its_own_budget() {
    let sandbox = Sandbox::with_study(
        r#"
        shops = ["sample"]
        seeds = [7, 0]
        configs = [
          { config = "pso", name = "a", set = { stop = { evaluations = 40 } } },
          { config = "pso", name = "b", set = ["stop.evaluations=50"] },
        ]"#,
    );
    assert_eq!(sandbox.study(&["--json"]).exits(0).json()["budget"], Value::Null);
    assert_eq!(sandbox.column("evaluations"), ["40", "40", "50", "50"]);
    assert_eq!(sandbox.column("seed"), ["7", "0", "7", "0"]);
}

#[test]
fn a_budget_may_grow_with_the_shop() {
    let study = "shops = ['*.fjs']\nconfigs = ['pso']\nseeds = 1\nobjective = '0 - makespan'";
    let sandbox = Sandbox::with_study(&format!("{study}\n[stop]\nevaluations = '25 * jobs'"));
    sandbox.write("a.fjs", SHOP);
    sandbox.write("b.fjs", "1 1\n1 1 1 5\n");
    assert_eq!(sandbox.study(&["--json"]).exits(0).json()["budget"], "evaluations = 25 * jobs");
    assert_eq!(sandbox.column("evaluations"), ["50", "25"]);
}

#[test]
fn shops_come_from_patterns_and_lists_and_namesakes_are_told_apart() {
    let sandbox = Sandbox::new();
    for file in ["sets/e/la01.fjs", "sets/r/la01.fjs", "sets/r/la02.fjs", "sets/[x].fjs"] {
        sandbox.write(file, SHOP);
    }
    sandbox.write("sets/ft.txt", "2 2\n0 3 1 2\n0 1 1 4\n");
    sandbox.write("sets/hard.txt", "# The hard ones\nft.txt\n\nr/la02.fjs\n");
    let shops = "shops = ['sets/hard.txt', 'sets/*/*.fjs', 'sets/[x].fjs']\nconfigs = ['pso']";
    let names = json!(["ft", "la02", "e/la01", "r/la01", "[x]"]);
    assert_eq!(outcome(&sandbox, shops, &[])["shops"], names);
}

#[test]
fn a_table_is_read_as_its_entry_says() {
    let sandbox = Sandbox::new();
    sandbox.write("week.csv", "job;operation;machine;Wieviel\nA;1;Saw;1,500\nB;1;Saw;2\n");
    let entry = "{ file = 'week.csv', columns = { duration = 'Wieviel' }, decimal = 'comma' }";
    outcome(&sandbox, &format!("shops = [{entry}]\nconfigs = ['pso']"), &[]);
    assert_eq!(sandbox.column("objective"), ["3.5"]);
}

#[test]
fn a_collection_is_read_however_it_is_laid_out() {
    let sandbox = Sandbox::new();
    sandbox.write("my [sets]/deep/Brandimarte/Mk01.txt", SHOP);
    sandbox.write("my [sets]/deep/Kacem/k1.fjs", SHOP);
    let bounds =
        "file,jobs,lower,upper\nfjsp/brandimarte/mk01.fjs,2,5,5\nfjsp/other/mk01.fjs,2,1,1";
    sandbox.write("my [sets]/bounds.csv", bounds);
    let study = "shops = ['fjsp/brandimarte/mk01.fjs', 'fjsp/kacem/*.fjs', 'jsp/*.txt']
        configs = ['pso']\nbounds = 'bounds.csv'";
    let flags = ["--instances", "my [sets]", "--shops", "mk01,k?"];
    assert_eq!(outcome(&sandbox, study, &flags)["shops"], json!(["mk01", "k1"]));
    assert_eq!(sandbox.column("gap"), ["40", ""]);
    sandbox.study(&flags[..2]).exits(2).notes("nothing in `my [sets]` matches `jsp/*.txt`");
}

#[test]
fn a_namesake_s_bounds_are_not_taken() {
    let sandbox = Sandbox::new();
    sandbox.write("ours/la01.fjs", SHOP);
    sandbox.write("theirs/la01.fjs", SHOP.replace('4', "9"));
    sandbox.write("bounds.csv", "file,upper\ntheirs/la01.fjs,12\nsample,100");
    let study = "shops = ['ours/la01.fjs', 'sample']\nconfigs = ['pso']\nbounds = 'bounds.csv'";
    outcome(&sandbox, study, &[]);
    assert_eq!(sandbox.column("best_known"), ["", "100"]);
}

#[test]
fn a_true_front_is_cut_down_to_the_study_s_metrics() {
    let sandbox = Sandbox::new();
    let fronts = "file,makespan,max_workload,total_workload
        sample,11,9,34\nsample,11,10,32\nsample,12,8,32\nsample,13,7,31";
    sandbox.write("fronts.csv", fronts);
    let study = "shops = ['sample']\nconfigs = ['pso']\nfronts = 'fronts.csv'
        pareto = 'total_workload, makespan'";
    let front = &outcome(&sandbox, study, &[])["references"]["sample"]["front"];
    assert_eq!(*front, json!([[31.0, 13.0], [32.0, 11.0]]));
}
