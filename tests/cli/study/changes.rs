//! Rows of different inputs are never mixed or dropped unasked.

use super::{SCRIPT, SMALL};
use crate::support::{Sandbox, repository};

fn finished() -> Sandbox {
    let sandbox = Sandbox::with_study(&SMALL.replace("\"sample\"", "\"shop.fjs\""));
    sandbox.write("shop.fjs", std::fs::read(repository("instances/sample.fjs")).unwrap());
    sandbox.study(&[]).exits(0);
    sandbox
}

#[test]
fn each_kind_of_change_is_named_and_stops_the_study() {
    let sandbox = finished();
    let rows = sandbox.read("out/runs.csv");
    let ablation = r#"{ config = "pso", name = "pso", set = { pso.size = 9 } }"#;
    let other_shop = "1 1\n1 1 1 5\n";
    for (file, old, new, named) in [
        ("mine.rhai", "(10)", "(12)", "4 runs|`mine.rhai`"),
        ("mine.toml", "[[", "about = ''\n[[", "4 runs|`mine.toml`"),
        ("shop.fjs", &sandbox.read("shop.fjs"), other_shop, "4 runs|the shop `shop`"),
        ("study.toml", "60", "70", "8 runs|the budget"),
        ("study.toml", "makespan", "flowtime", "8 runs|the objective"),
        ("study.toml", "seeds", "threads = 2\nseeds", "8 runs|the number of threads"),
        ("study.toml", "\"pso\"", ablation, "4 runs|the overrides of `pso`"),
    ] {
        let (text, (runs, what)) = (sandbox.read(file), named.split_once('|').unwrap());
        sandbox.write(file, text.replace(old, new));
        sandbox.study(&[]).exits(2).notes(runs).notes(&format!("{what}\n")).notes("--changed redo");
        assert_eq!(sandbox.read("out/runs.csv"), rows);
        sandbox.write(file, text);
    }
}

#[test]
fn redone_rows_return_when_the_edit_is_undone() {
    let sandbox = finished();
    let before = sandbox.read("out/runs.csv");
    sandbox.write("mine.rhai", SCRIPT.replace("(10)", "(12)"));
    sandbox.study(&["--changed", "redo"]).exits(0).notes("Made 4 runs").notes("keeps 4 rows");
    sandbox.swarmshop(&["study", "study.toml", "--dir", "fresh"]).exits(0);
    assert_eq!(sandbox.timeless("out"), sandbox.timeless("fresh"));

    sandbox.write("mine.rhai", SCRIPT);
    sandbox.study(&[]).exits(0).notes("Made 0 runs");
    assert_eq!(sandbox.read("out/runs.csv"), before);
}

#[test]
fn kept_rows_stay_kept_through_further_edits() {
    let sandbox = finished();
    sandbox.write("mine.rhai", format!("// One.\n{SCRIPT}"));
    sandbox.study(&["--changed", "keep"]).exits(0).notes("Made 0 runs");
    sandbox.study(&["--seeds", "3"]).exits(0).notes("Made 4 runs");
    sandbox.write("mine.rhai", format!("// Two.\n{SCRIPT}"));
    sandbox.study(&["--seeds", "3"]).exits(2).notes("since 6 runs");
    sandbox.study(&["--seeds", "3", "--changed", "keep"]).exits(0).notes("Made 0 runs");
}

#[test]
fn a_change_is_noticed_on_a_shop_that_a_quick_look_left_out() {
    let sandbox = finished();
    sandbox.write("mine.rhai", SCRIPT.replace("(10)", "(12)"));
    sandbox.study(&["--shops", "shop", "--changed", "redo"]).exits(0);
    sandbox.study(&[]).exits(2).notes("since 2 runs");
}

#[test]
fn rows_of_another_objective_cannot_be_kept() {
    let sandbox = finished();
    sandbox.write("study.toml", sandbox.read("study.toml").replace("makespan", "flowtime"));
    sandbox.study(&["--changed", "keep"]).exits(2).notes("cannot be kept");
}

#[test]
fn another_path_or_line_ending_is_no_change() {
    let sandbox = finished();
    for file in ["study.toml", "mine.toml", "mine.rhai", "shop.fjs"] {
        sandbox.write(&format!("moved/{file}"), sandbox.read(file).replace('\n', "\r\n"));
    }
    sandbox.swarmshop(&["study", "moved/study.toml", "--dir", "out"]).exits(0).notes("Made 0 runs");
}
