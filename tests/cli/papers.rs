//! The built-in studies, which are the papers' experiments.

use std::fs;

use crate::support::{Sandbox, repository};
use crate::workbench::shipped;

/// A name that the pattern matches.
fn instance_of(pattern: &str) -> String {
    let Some((before, rest)) = pattern.split_once('[') else {
        return pattern.replace(['*', '?'], "1");
    };
    let (choices, after) = rest.split_once(']').unwrap();
    instance_of(&format!("{before}{}{after}", &choices[..1]))
}

fn public_instances() -> String {
    let shared = std::env::var("SWARMSHOP_SHARED").unwrap_or_else(|_| repository("../shared"));
    format!("{shared}/benchmarks")
}

#[test]
fn every_shipped_study_is_built_in_and_sound() {
    let sandbox = Sandbox::new();
    let mut durations = 1..;
    sandbox.write("public/bounds.csv", "file,upper");
    sandbox.write("public/fronts.csv", "file,makespan,max_workload,total_workload");
    for file in shipped("configs/studies") {
        let path = repository(&format!("configs/studies/{file}"));
        let text = fs::read_to_string(&path).unwrap();
        let printed = sandbox.swarmshop(&["library", &format!("studies/{file}")]).exits(0);
        assert_eq!(printed.stdout, text);

        let study: toml::Table = text.parse().unwrap();
        let named = ["race", "taguchi"].iter().filter_map(|key| study.get(*key)?.get("test"));
        let patterns = named.chain([&study["shops"]]).flat_map(|list| list.as_array().unwrap());
        for pattern in patterns.filter_map(toml::Value::as_str).filter(|name| name.contains('/')) {
            let stand_in = format!("1 1 1\n1 1 1 {}\n", durations.next().unwrap());
            sandbox.write(&format!("public/{}", instance_of(pattern)), stand_in);
        }
        sandbox.swarmshop(&["check", &path, "--instances", "public"]).exits(0);
    }
}

#[test]
#[ignore = "needs the public instances"]
fn the_studies_name_the_papers_shops() {
    let (sandbox, instances) = (Sandbox::new(), public_instances());
    for (study, shops) in [("mpso", 3), ("cmpso-em", 23), ("dpso-aiw", 8), ("hard", 21)] {
        let path = repository(&format!("configs/studies/{study}.toml"));
        let checked = sandbox.swarmshop(&["check", &path, "--instances", &instances]);
        checked.exits(0).prints(&format!(" {shops} shops "));
    }
}

#[test]
#[ignore = "needs the public instances"]
fn pso_then_aco_reaches_its_printed_value() {
    let sandbox = Sandbox::new();
    let study = ["study", "pso-aco-4x5", "--instances", &public_instances(), "--seeds", "1"];
    sandbox.swarmshop(&study).exits(0);
    assert!(sandbox.read("studies/pso-aco-4x5/runs.csv").contains("kacem-4x5,pso-aco,1,14.8"));
}
