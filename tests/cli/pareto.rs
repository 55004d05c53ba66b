//! Runs that keep a Pareto front.

use std::path::Path;

use serde_json::Value;

use crate::cases::{pass_the_checker, shared};
use crate::support::{Sandbox, repository};

/// Solves into the run `run` and the file `result.json`.
fn solved(shop: &str, flags: &[&str]) -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    let run = ["run", shop, "--seed", "1", "--threads", "1", "--dir", "run", "-o", "result.json"];
    sandbox.swarmshop(&[&run, flags].concat()).exits(0);
    let result = sandbox.read_json("result.json");
    (sandbox, result)
}

fn points(result: &Value) -> Vec<Vec<f64>> {
    let names = result["pareto"].as_array().unwrap();
    let values = |point: &Value| {
        let value = |name: &Value| point["metrics"][name.as_str().unwrap()].as_f64().unwrap();
        names.iter().map(value).collect()
    };
    result["front"].as_array().unwrap().iter().map(values).collect()
}

#[test]
fn a_front_is_sorted_undominated_and_valid_and_each_point_can_be_shown() {
    let shop = repository("instances/machine-shop-small.toml");
    let flags =
        ["-c", "nsga2", "--pareto", "makespan,setup_time,flowtime", "--evaluations", "1500"];
    let (sandbox, result) = solved(&shop, &flags);
    let points = points(&result);
    assert!(points.len() > 1 && points.is_sorted());
    for one in &points {
        let as_good = points.iter().filter(|other| other.iter().zip(one).all(|(a, b)| a <= b));
        assert_eq!(as_good.count(), 1);
    }
    assert_eq!(result["operations"], result["front"][0]["operations"]);
    sandbox.swarmshop(&["verify", &shop, "result.json"]).exits(0);

    sandbox.swarmshop(&["show", "run"]).exits(0).prints(&format!("front of {}", points.len()));
    sandbox.swarmshop(&["show", "run", "--point", "2", "-o", "point.json"]).exits(0);
    assert_eq!(sandbox.read_json("point.json"), result["front"][1]);
    sandbox.swarmshop(&["verify", &shop, "point.json"]).exits(0);
}

#[test]
fn the_swarm_finds_a_front_that_can_be_worked_by_hand() {
    // Four jobs of one operation, which takes 2 on M1 or 3 on M2.
    let sandbox = Sandbox::new();
    sandbox.write("four.fjs", format!("4 2\n{}", "1 2 1 2 2 3\n".repeat(4)));
    let (_, result) = solved(sandbox.path("four.fjs").to_str().unwrap(), &["-c", "dpso-aiw"]);
    assert_eq!(points(&result), [[6.0, 6.0, 9.0], [8.0, 8.0, 8.0]]);
}

#[test]
#[ignore = "needs ../shared"]
fn fronts_pass_the_independent_checker() {
    let mk01 = shared().join("benchmarks/fjsp/brandimarte/mk01.fjs");
    for shop in [mk01.to_str().unwrap(), &repository("instances/machine-shop-small.toml")] {
        for config in ["dpso-aiw", "nsga2"] {
            let (sandbox, result) = solved(shop, &["-c", config, "--evaluations", "3000"]);
            assert!(!points(&result).is_empty());
            pass_the_checker(Path::new(shop), &sandbox);
        }
    }
}
