//! People, tools, ovens, subcontractors and transport in tables, and in dispatch lists.

use serde_json::json;

use crate::support::{Sandbox, repository};
use crate::tables::convert;

#[test]
fn an_erp_s_columns_give_needs_loads_and_outside_work() {
    let files = [
        (
            "routings",
            "Job,Op,Work Center,Qty,Run Time (min),Crew Size,Tool,Send-Ahead Quantity,Subcontract\n\
             A,10,Mill,20,3,2,Fixture 7,5,no\nA,20,Oven,20,90,0,,,no\nA,30,Plater,20,1,0,,,yes\n",
        ),
        (
            "machines",
            "Machine,Batch Capacity,Hall,Cost per Hour\nMill,,North,$80\nOven,50,South,\nPlater,,,\n",
        ),
        ("operators", "Name,Team,Count\nAnn,Operators,\n,Operators,2\n"),
        ("absences", "Person,From,To\nAnn,10,20\n"),
        ("move times", "From \\ To (min),North,South\nNorth,,15\n"),
    ];
    convert(&files, "").exits(2).notes(r#"load = "pieces""#);
    let shop = convert(&files, "--answer load=pieces").exits(0).json();
    let [mill, oven, _] = [0, 1, 2].map(|index| &shop["jobs"][0]["operations"][index]);
    assert_eq!(mill["needs"], json!(["Fixture 7", { "resource": "Operators", "amount": 2 }]));
    assert_eq!(
        [&mill["transfer"], &oven["on"]["Oven"], &oven["size"]],
        [&json!(0.25), &json!(90), &json!(20)]
    );
    assert_eq!(
        shop["resources"][0]["members"],
        json!([{ "name": "Ann", "down": [[10, 20]] }, { "count": 2 }])
    );
    assert_eq!(shop["resources"][1], json!({ "name": "Fixture 7", "held": true }));
    assert_eq!(shop["transport"], json!([{ "from": "North", "to": "South", "time": 15 }]));
    assert_eq!(
        [&shop["machines"][0]["rate"], &shop["machines"][2]["unlimited"]],
        [&json!(80), &json!(true)]
    );
}

#[test]
fn a_skills_matrix_says_who_can_work_each_machine() {
    let files = [
        ("routings", "Job,Op,Machine,Duration\nA,1,Mill,3\nA,2,Saw,4\n"),
        ("skills", "Name,Mill,Saw\nAnn,x,x\nBob,,x\n"),
    ];
    let machines = convert(&files, "").exits(0).json()["machines"].take();
    assert_eq!(
        [&machines[0]["needs"], &machines[1]["needs"]],
        [&json!(["Ann"]), &json!([{ "resource": ["Ann", "Bob"] }])]
    );
}

#[test]
fn a_labour_row_is_a_second_resource_and_a_last_wait_counts() {
    let sandbox = Sandbox::new();
    for (file, metric, value) in
        [("machine-and-labour.csv", "makespan", 960), ("wait-after-last-step.csv", "late_jobs", 1)]
    {
        let file = repository(&format!("tests/cases/exports/{file}"));
        let result =
            sandbox.swarmshop(&["run", &file, "--evaluations", "50", "--json"]).exits(0).json();
        assert_eq!(result["metrics"][metric], value);
    }
}

fn whole_shops() -> Vec<String> {
    let files = std::fs::read_dir(repository("tests/cases/whole")).unwrap();
    let files = files.map(|file| file.unwrap().path().display().to_string());
    files.filter(|file| !file.ends_with(".csv")).collect()
}

#[test]
fn every_rule_comes_back_the_same_from_tables() {
    let mut compared = 0;
    for (shop, tables) in whole_shops().into_iter().zip(["a.xlsx", "a/"].into_iter().cycle()) {
        let sandbox = Sandbox::new();
        let direct = sandbox.swarmshop(&["convert", &shop, "-"]);
        if direct.code == Some(0) {
            sandbox.swarmshop(&["convert", &shop, tables]).exits(0);
            assert_eq!(
                sandbox.swarmshop(&["convert", tables, "-"]).exits(0).stdout,
                direct.stdout,
                "{shop}"
            );
            compared += 1;
        }
    }
    assert!(compared > 55);
}

#[test]
fn a_dispatch_list_keeps_its_resources_batches_and_setups() {
    let mut verified = 0;
    for (shop, plan) in whole_shops().into_iter().zip(["p.xlsx", "p.csv"].into_iter().cycle()) {
        let sandbox = Sandbox::new();
        let run =
            ["run", &shop, "--evaluations", "100", "--seed", "1", "--threads", "1", "-o", plan];
        if sandbox.swarmshop(&run).code == Some(0) {
            let from_json =
                sandbox.sh(&format!("swarmshop verify {shop} runs/*/best.json")).exits(0);
            assert_eq!(
                sandbox.swarmshop(&["verify", &shop, plan]).exits(0).stdout,
                from_json.stdout,
                "{shop}"
            );
            verified += 1;
        }
    }
    assert!(verified > 55);
}
