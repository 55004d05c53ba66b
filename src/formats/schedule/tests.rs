//! Results read back, and schedules that other programs wrote.

use serde_json::{Value, json};

use super::*;
use crate::formats::{RunFacts, parse_shop, result_json};
use crate::shop::testing::schedule_of;

const SHOP: &str = r#"
start = "2027-01-04 06:00"
machines = [{ name = "M", family = "a", down = [[2, 4]], setups = [{ from = "a", to = "*", time = 2 }] }]
jobs = [{ name = "A \"1\"", due = 9, operations = [{ on = { M = 2.9 } }, { on = { M = 2.9 } }] }]
"#;

fn shop(text: &str) -> Shop {
    parse_shop(&SourceText::new("shop.toml", text), None).unwrap()
}

fn result() -> Value {
    let facts = RunFacts { config: "default".into(), objective: 1.8, ..RunFacts::default() };
    let schedule = schedule_of(&[(0, 0, 50, 79), (1, 0, 79, 108)]);
    serde_json::from_str(&result_json(&shop(SHOP), &schedule, &facts)).unwrap()
}

fn violations(edit: impl FnOnce(&mut Value)) -> Vec<String> {
    let mut result = result();
    edit(&mut result);
    let read =
        parse_schedule(&SourceText::new("plan.json", result.to_string()), &shop(SHOP)).unwrap();
    read.violations.iter().chain(&read.false_claims).map(Violation::to_string).collect()
}

#[test]
fn a_result_has_dates_setups_and_lateness() {
    let result = result();
    assert_eq!(
        result["operations"][0],
        json!({
            "job": "A \"1\"", "operation": 1, "number": 1, "machine": "M", "start": 5, "end": 7.9,
            "setup_start": 1, "start_at": "2027-01-04 06:05", "end_at": "2027-01-04 06:07:54",
        })
    );
    assert_eq!(
        (&result["jobs"][0]["lateness"], &result["lower_bound"]),
        (&json!(1.8), &Value::Null)
    );
    assert_eq!(violations(|_| ()), [""; 0]);
}

#[test]
fn rounding_noise_is_not_the_time_meant() {
    let found = violations(|result| result["operations"][1]["end"] = json!(10.800_000_000_000_002));
    assert!(found[0].contains("10.800000000000002"), "{found:?}");
}

#[test]
fn a_schedule_may_use_finer_times_than_its_shop() {
    let found = violations(|result| {
        result["metrics"] = json!({ "makespan": 10.925, "moved": 3 });
        result["operations"][1]["start"] = json!(8.025);
        result["operations"][1]["end"] = json!(10.925);
    });
    assert_eq!(found, [""; 0]);
}

#[test]
fn dates_stand_in_for_numbers_but_may_not_contradict_them() {
    assert_eq!(violations(|result| result["operations"][0]["end"] = Value::Null), [""; 0]);
    assert_eq!(
        violations(|result| result["operations"][0]["start_at"] = json!("2027-01-04 06:06")),
        ["`A \"1\"` operation 1 has a date in `start_at` that disagrees with its number"]
    );
}

#[test]
fn unknown_names_and_false_claims_are_violations() {
    for (key, value, complaint) in [
        ("job", json!("B"), "is of a job that the shop does not have"),
        ("operation", json!(0), "the job has operations 1 to 2"),
        ("machine", json!("N"), "is on `N`, which the shop does not have"),
    ] {
        let found = violations(|result| result["operations"][1][key] = value);
        assert!(found[0].ends_with(complaint) && found[1].ends_with("is missing"), "{found:?}");
    }
    assert_eq!(
        violations(|result| result["metrics"]["setup_time"] = json!(0)),
        ["setup_time is 2, not 0 as claimed"]
    );
}

#[test]
fn each_point_of_a_front_is_checked() {
    let found =
        violations(|result| result["front"] = json!([result.clone(), { "operations": [] }]));
    assert_eq!(found.len(), 2);
    assert!(found.iter().all(|fault| fault.starts_with("front 2: ")), "{found:?}");
}

#[test]
fn a_start_keeps_what_the_shop_knows_in_order_of_time() {
    let entry = |job, operation, start| json!({ "job": job, "operation": operation, "machine": "M1", "start": start, "end": start + 3.0 });
    let listed = json!([
        entry("J2", 1, 3.2),
        entry("J1", 1, 0.0),
        entry("J1", 1, 9.0),
        entry("J1", 2, 5.0),
        entry("J7", 1, 1.0)
    ]);
    let source = SourceText::new("plan.json", listed.to_string());
    let start = match_plan(&source, &shop("2 2 1\n2 1 1 3 1 2 3\n1 1 1 3")).unwrap();
    assert_eq!((start.schedule, start.dropped), (schedule_of(&[(0, 0, 0, 3), (2, 0, 3, 6)]), 3));
    assert!(match_plan(&source, &shop(SHOP)).is_err());
}

#[test]
fn a_front_is_written_point_by_point_and_reads_back() {
    let front = [79, 90].map(|start| schedule_of(&[(0, 0, 50, 79), (1, 0, start, start + 29)]));
    let pareto = vec![Metric::Makespan, Metric::SetupTime];
    let facts = RunFacts { pareto: pareto.clone(), front: front.to_vec(), ..RunFacts::default() };
    let source = SourceText::new("plan.json", result_json(&shop(SHOP), &front[0], &facts));
    assert_eq!(parse_schedule(&source, &shop(SHOP)).unwrap().false_claims, []);

    let read = parse_front(&source, &shop(SHOP)).unwrap();
    assert_eq!((read.metrics, read.points.len()), (pareto, 2));
    let point = SourceText::new("point.json", read.points[1].json.as_str());
    assert_eq!(parse_schedule(&point, &shop(SHOP)).unwrap().schedule, front[1]);
    assert!(result().get("front").is_none());
}
