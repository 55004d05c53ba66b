//! What a user has made with an earlier release opens and goes on. The files are never remade.

use crate::support::{Sandbox, repository};

fn of_format_1() -> Sandbox {
    kept("format-1")
}

fn kept(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut copy = sandbox.shell(r#"cp -R "$KEPT/." ."#);
    assert!(
        copy.env("KEPT", repository(&format!("tests/kept/{folder}"))).status().unwrap().success()
    );
    sandbox
}

#[test]
fn a_run_is_shown_resumed_and_forked() {
    let sandbox = of_format_1();
    for name in ["blocks", "front", "pumps"] {
        let status = sandbox.swarmshop(&["status", name, "--json"]).exits(0).json();
        let best = sandbox.read_json(&format!("runs/{name}/best.json"));
        assert_eq!(status["objective"].as_f64(), best["objective"].as_f64());
        sandbox.swarmshop(&["show", name, "-o", "run.html"]).exits(0);
        for command in ["fork", "resume"] {
            let ran = sandbox.swarmshop(&[command, name, "--iterations", "2", "--json"]).exits(0);
            assert!(!ran.stderr.contains("damaged"), "{ran}");
            let more = ran.json();
            assert_eq!(more["iterations"], status["iterations"].as_u64().unwrap() + 2, "{name}");
            assert!(more["objective"].as_f64() <= best["objective"].as_f64(), "{name}");
        }
    }
}

#[test]
fn a_run_takes_commands_although_its_empty_inbox_was_not_kept() {
    let sandbox = of_format_1();
    sandbox.swarmshop(&["set", "front", "pso.inertia=0.4"]).exits(0);
    sandbox.swarmshop(&["resume", "blocks", "--time", "1m", "--detach"]).exits(0);
    sandbox.swarmshop(&["stop", "blocks"]).exits(0).prints("stopped");
}

#[test]
fn a_schedule_keeps_its_meaning_in_each_form() {
    let sandbox = of_format_1();
    let metrics = &sandbox.read_json("plan.json")["metrics"];
    for shop in ["shop.toml", "shop.xlsx"] {
        for plan in ["plan.json", "plan.csv"] {
            let ran = sandbox.swarmshop(&["verify", shop, plan]).exits(0);
            ran.prints(&format!("  flowtime            {}\n", metrics["flowtime"]));
        }
    }
}

#[test]
fn a_study_keeps_its_rows_and_makes_the_rest() {
    let sandbox = of_format_1();
    let before = sandbox.read("studies/compare/runs.csv");
    sandbox.swarmshop(&["study", "compare.toml", "--changed", "keep"]).exits(0);
    let after = sandbox.read("studies/compare/runs.csv");
    assert_eq!((before.lines().count(), after.lines().count()), (3, 5));
    assert!(before.lines().all(|kept| after.lines().any(|row| row.starts_with(kept))), "{after}");
}

#[test]
fn a_user_s_scripts_and_configs_run() {
    let sandbox = of_format_1();
    sandbox.swarmshop(&["run", "flow.hfs", "-c", "blocks.toml", "--iterations", "3"]).exits(0);
    let whatif = "swarmshop whatif shop.toml questions.rhai --plan plan.json --evaluations 200";
    let answers = sandbox.sh(&format!("{whatif} --json")).exits(0).json();
    assert_eq!(answers["scenarios"][1]["name"], "Rush order");
    assert!(answers["scenarios"][0]["pushed"]["objective"].as_f64() > Some(0.0));
}

#[test]
fn a_shop_of_format_2_keeps_its_plan_and_its_run() {
    let sandbox = kept("format-2");
    let plan = sandbox.read_json("plan.json");
    let cost = format!("  cost                {}\n", plan["metrics"]["cost"]);
    sandbox.swarmshop(&["verify", "shop.toml", "plan.json"]).exits(0).prints(&cost);
    sandbox.swarmshop(&["show", "staffed"]).exits(0);
    for command in ["fork", "resume"] {
        let ran =
            sandbox.swarmshop(&[command, "staffed", "--evaluations", "50", "--json"]).exits(0);
        assert!(!ran.stderr.contains("damaged"), "{ran}");
        assert!(ran.json()["objective"].as_f64() <= plan["objective"].as_f64());
    }
}
