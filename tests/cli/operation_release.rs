//! An operation's own release, from the shop file to the reports.

use crate::support::Sandbox;

/// B's second operation cannot start before 10.5, so A goes first on the mill.
const SHOP: &str = r#"
format = 2
machines = [{ name = "Saw" }, { name = "Mill" }]
[[jobs]]
name = "A"
operations = [{ on = { Saw = 2 } }, { on = { Mill = 5 } }]
[[jobs]]
name = "B"
due = 12
operations = [{ on = { Saw = 1 } }, { on = { Mill = 3 }, release = 10.5 }]
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.toml", SHOP);
    sandbox
}

#[test]
fn every_kind_of_search_keeps_it_and_why_late_names_it() {
    let sandbox = sandbox();
    for config in ["default", "tabu", "pso", "cmpso", "aco", "ga"] {
        let run = format!("swarmshop run shop.toml -c {config} --evaluations 300 --seed 1 --json");
        assert_eq!(sandbox.sh(&run).exits(0).json()["metrics"]["makespan"], 13.5, "{config}");
    }
    sandbox.sh("swarmshop show --why B").exits(0).prints("waits for its release");
}

#[test]
fn it_is_written_as_format_2_and_read_back() {
    let sandbox = sandbox();
    sandbox.sh("swarmshop convert shop.toml a.json && swarmshop convert a.json b.toml").exits(0);
    let written = sandbox.read_json("a.json");
    assert_eq!(written["format"], 2);
    assert_eq!(written["jobs"][1]["operations"][1]["release"], 10.5);
    assert!(sandbox.read("b.toml").contains("release = 10.5"));

    sandbox.write("shop.toml", SHOP.replace(", release = 10.5", ""));
    sandbox.sh("swarmshop convert shop.toml c.json").exits(0);
    assert_eq!(sandbox.read_json("c.json")["format"], 1);
}

#[test]
fn formats_that_cannot_hold_it_refuse() {
    let sandbox = sandbox();
    for file in ["shop.csv", "shop.fjs"] {
        sandbox.swarmshop(&["convert", "shop.toml", file]).exits(2).notes("releases of operations");
        assert!(!sandbox.path(file).exists());
    }
    for file in ["shop.xlsx", "tables/"] {
        sandbox.swarmshop(&["convert", "shop.toml", file]).exits(0);
        sandbox.swarmshop(&["convert", file, "-"]).exits(0).prints("\"release\": 10.5");
    }
}
