use serde_json::json;

use crate::support::{Ran, Sandbox};

/// Verifies `(job, start, end)` on the one machine of a shop whose two jobs take 3 and 2.
fn verify(placements: &[(&str, f64, f64)], makespan: f64) -> Ran {
    let sandbox = Sandbox::new();
    let operations: Vec<_> = (placements.iter())
        .map(|(job, start, end)| json!({ "job": job, "operation": 1, "machine": "M1", "start": start, "end": end }))
        .collect();
    let result = json!({ "metrics": { "makespan": makespan }, "operations": operations });
    sandbox.write("shop.txt", "2 1\n0 3\n0 2\n");
    sandbox.write("plan.json", result.to_string());
    sandbox.swarmshop(&["verify", "shop.txt", "plan.json"])
}

#[test]
fn a_valid_schedule_exits_0_with_its_metrics() {
    verify(&[("J1", 0.5, 3.5), ("J2", 4.0, 6.0)], 6.0).exits(0).prints("valid").prints("9.5");
}

#[test]
fn every_violation_is_listed_and_exits_1() {
    verify(&[("J1", 0.0, 3.0), ("J2", 2.0, 5.0), ("J3", 5.0, 6.0)], 6.0)
        .exits(1)
        .prints("invalid: 4 violations")
        .prints("makespan is 5, not 6")
        .prints("`J3` operation 1 is of a job that the shop does not have")
        .prints("takes 2 on `M1`, but gets 3")
        .prints("overlaps `J1` operation 1");
}

#[test]
fn a_false_claim_exits_1() {
    verify(&[("J1", 0.0, 3.0), ("J2", 3.0, 5.0)], 4.0).exits(1).prints("makespan is 5, not 4");
}

#[test]
fn a_file_that_is_no_schedule_exits_2() {
    let sandbox = Sandbox::new();
    for (text, cause) in [
        ("", "invalid JSON"),
        ("{}", "it has no `operations`"),
        (r#"{"format": 2}"#, "has format 2"),
        (r#"[{"job": "J1", "operation": 1, "machine": "M1", "start": 0}]"#, "`end` is missing"),
        (r#"[{"job": "J1", "operation": 1, "machine": "M1", "start": 1e300}]"#, "too large"),
    ] {
        sandbox.write("plan.json", text);
        sandbox
            .swarmshop(&["verify", "sample", "plan.json"])
            .exits(2)
            .notes("plan.json:1:")
            .notes(cause);
    }
}
