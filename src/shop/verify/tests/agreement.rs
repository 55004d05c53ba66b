//! The verifier against the independent checker, on schedules of shops that mix every rule.

use std::process::Command;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use serde_json::{Value, json};

use crate::error::SourceText;
use crate::formats::{RunFacts, parse_schedule, result_json, shop_json};
use crate::search::{Solution, starts};
use crate::shop::testing::{seeded, tight_shop, whole_shop};
use crate::shop::verify::verified_metrics;
use crate::shop::{Pin, Schedule, Shop};
use crate::timing::Problem;

const SCHEDULES: usize = 500;

/// Reads a shop and its results from each line, and prints the violations of each result.
const CHECKER: &str = "
import json, sys
sys.path.insert(0, sys.argv[1])
import shop, verify
for line in open(sys.argv[2]):
    data, results = json.loads(line)
    read = shop.from_dict(data)
    for result in results:
        print(json.dumps(verify.violations(read, result)))";

#[test]
#[ignore = "needs ../shared"]
fn it_agrees_with_the_independent_checker_before_and_after_a_corruption() {
    let (mut lines, mut verdicts, mut valid) = (String::new(), Vec::new(), 0);
    for (seed, mut rng) in seeded(2 * SCHEDULES as u64).enumerate() {
        let mut shop = if seed % 4 == 0 { tight_shop(&mut rng) } else { whole_shop(&mut rng) };
        let problem = Problem::new(Arc::new(shop.clone()));
        let solution = Solution::new(&problem, starts::balanced(&problem, 1.0, &mut rng));
        if solution.measures.infeasibility > 0 || valid == SCHEDULES {
            continue;
        }
        valid += 1;
        let schedule = solution.schedule(&problem);
        let result = result_json(&shop, &schedule, &RunFacts::default());
        let read = parse_schedule(&SourceText::new("result", &result), &shop).unwrap();
        assert_eq!([read.violations, read.false_claims], [[], []], "seed {seed}");

        let result: Value = serde_json::from_str(&result).unwrap();
        let mut results = [result.clone(), result.clone(), result.clone(), result];
        results[1..].iter_mut().for_each(|result| corrupt(result, &shop, &mut rng));
        if seed % 3 == 0 {
            record_progress(&mut shop, &schedule, &mut rng);
        }
        verdicts.extend(results.iter_mut().map(|result| (seed, judge(result, &shop))));
        let shop: Value = serde_json::from_str(&shop_json(&shop)).unwrap();
        lines += &format!("{}\n", json!([shop, results]));
    }
    assert_eq!(valid, SCHEDULES);

    let cases = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&cases, lines).unwrap();
    let tools = std::env::var("SWARMSHOP_SHARED").unwrap_or("../shared".into()) + "/tools";
    let ran = Command::new("python3")
        .args(["-B", "-c", CHECKER, &tools])
        .arg(cases.path())
        .output()
        .unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let theirs = String::from_utf8(ran.stdout).unwrap();
    assert_eq!(theirs.lines().count(), verdicts.len());
    let differing = verdicts
        .iter()
        .zip(theirs.lines())
        .filter(|((_, ours), theirs)| ours.is_empty() != (*theirs == "[]"));
    let differing = Vec::from_iter(differing);
    assert!(differing.is_empty(), "{differing:#?}");
    let invalid = verdicts.iter().filter(|(_, ours)| !ours.is_empty()).count();
    assert!((SCHEDULES..3 * SCHEDULES).contains(&invalid), "{invalid} are invalid");
}

/// Our violations. The result then claims our metrics, so that the checker tests those too.
fn judge(result: &mut Value, shop: &Shop) -> Vec<String> {
    let read = parse_schedule(&SourceText::new("result", result.to_string()), shop).unwrap();
    if read.violations.is_empty() {
        result["metrics"] = json!(verified_metrics(&read.shop, &read.schedule));
    }
    read.violations.iter().map(ToString::to_string).collect()
}

/// Moves `now` on, and pins what has started by then.
fn record_progress(shop: &mut Shop, schedule: &Schedule, rng: &mut impl Rng) {
    shop.now = schedule.placements.choose(rng).unwrap().end;
    for placed in schedule.placements.iter().filter(|placed| placed.start < shop.now) {
        let operation = &mut shop.operations[placed.operation.index()];
        let end = Some(placed.end).filter(|&end| end <= shop.now);
        operation.pin = Pin { machine: Some(placed.machine), start: Some(placed.start), end };
        operation.pinned_resources.clone_from(&schedule.allocation(placed.operation).resources);
    }
}

/// One small change, after which the schedule may or may not be valid.
fn corrupt(result: &mut Value, shop: &Shop, rng: &mut impl Rng) {
    let rows = result["operations"].as_array_mut().unwrap();
    let [one, other] = [(); 2].map(|()| rng.random_range(0..rows.len()));
    let hours = *[-3.0, -1.0, -0.5, 0.5, 1.0, 2.0, 24.0].choose(rng).unwrap();
    let shift = |row: &mut Value, keys: &[&str], hours: f64| {
        for &key in keys {
            // Whole seconds keep the sum exact.
            let time = row[key].as_f64().map(|it| ((it + hours) * 3_600.0).round() / 3_600.0);
            time.into_iter().for_each(|time| row[key] = json!(time));
        }
    };
    let has_list = |key| rows[one].get(key).is_some();
    match (
        rng.random_range(0..12),
        ["resources", "setup_resources"].into_iter().find(|&key| has_list(key) && rng.random()),
    ) {
        (0, _) => shift(&mut rows[one], &["end"], hours),
        (1, _) => rows[one]["machine"] = json!(shop.machines.choose(rng).unwrap().name),
        (2, _) => rows.swap(one, other),
        (3, Some(key)) => rows[one][key] = json!([]),
        (4..=6, Some(key)) => rows[one][key][0] = json!(shop.resources.choose(rng).unwrap().name),
        (7 | 8, Some("setup_resources")) => shift(&mut rows[one], &["setup_start"], hours),
        (9, _) => {
            let job = rows[one]["job"].clone();
            let of_job = rows.iter_mut().filter(|row| row["job"] == job);
            of_job.for_each(|row| shift(row, &["start", "end", "setup_start"], hours));
        }
        _ => shift(&mut rows[one], &["start", "end"], hours),
    }
    if rng.random_bool(0.8) {
        rows.sort_by(|one, other| {
            one["start"].as_f64().partial_cmp(&other["start"].as_f64()).unwrap()
        });
    }
}
