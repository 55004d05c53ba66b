//! What has really happened overrules the plan.

use super::{SHOP, ask, listed, outcome, plan, shop};
use crate::formats::ReportedOperationProgress;
use crate::report::ScoredPlan;
use crate::shop::OperationId;
use crate::whatif::edited_shop::EditedShop;

#[test]
fn each_report_is_kept_and_the_plan_gives_way() {
    for (now, edits, plan) in [
        (2, r#"s.progress("A", 1, #{ left: 5 })"#, "A1 M1 0-7, A2 Oven 7-13, B1 M1 9-12"),
        (
            2,
            r#"s.progress("A", 1, #{ left: 5 }); s.slow("M1", 2)"#,
            "A1 M1 0-12, A2 Oven 12-18, B1 M1 14-20",
        ),
        (2, r#"s.progress("A", 1, #{ started: 1 })"#, "A1 M1 1-5, A2 Oven 5-11, B1 M1 7-10"),
        (2, r#"s.progress("A", 1, #{})"#, "A1 M1 2-6, A2 Oven 6-12, B1 M1 8-11"),
        (3, r#"s.progress("A", 1, #{ finished: 2 })"#, "A1 M1 0-2, A2 Oven 4-10, B1 M1 6-9"),
        (
            3,
            r#"s.progress("B", 1, #{ started: 1, machine: "M2" })"#,
            "A1 M1 0-4, A2 Oven 4-10, B1 M2 1-9",
        ),
        // By the plan the other two are running, and now they cannot be.
        (7, r#"s.progress("A", 1, #{ finished: 5 })"#, "A1 M1 0-5, A2 Oven 7-13, B1 M1 9-12"),
        // A start that leaves no time for the setup is that of the setup.
        (
            7,
            r#"s.progress("A", 1, #{ finished: 4 }); s.progress("B", 1, #{ started: 4, left: 4 })"#,
            "A1 M1 0-4, A2 Oven 4-10, B1 M1 6-11",
        ),
    ] {
        assert_eq!(listed(&outcome(now, edits).unwrap().pushed), plan, "{edits}");
    }
}

#[test]
fn reports_that_cannot_be_true_are_named() {
    for (edits, cause) in [
        (
            r#"s.progress("A", 1, #{ finished: 4 })"#,
            "the progress of A operation 1 must lie between 0 and now, 3",
        ),
        (
            r#"s.progress("A", 1, #{ started: 2, finished: 1 })"#,
            "A operation 1 is reported to finish before it starts",
        ),
        (
            r#"s.progress("A", 2, #{ started: 2 })"#,
            "A operation 2 started at 2, but it waits for A operation 1 until 4",
        ),
    ] {
        assert_eq!(outcome(3, edits).unwrap_err(), cause);
    }
}

#[test]
fn the_progress_of_the_control_holds_in_every_scenario() {
    let script = r#"now(2); control().progress("A", 1, #{ left: 3 }); scenario("same");"#;
    let answers = ask(script).unwrap();
    let same = answers.comparison.scenarios[0].outcome.as_ref().unwrap();
    assert_eq!(listed(&same.pushed), "A1 M1 0-5, A2 Oven 5-11, B1 M1 7-10");
    assert_eq!((same.replanned.objective, answers.comparison.control.objective), (3.0, 3.0));
    assert_eq!(answers.comparison.premises, ["A operation 1 runs since 0, with 3 left"]);
}

#[test]
fn what_a_table_leaves_out_has_not_started_unless_later_work_has() {
    let shop = shop(SHOP);
    let mut draft = EditedShop::new(&shop, &plan(), 7.0).unwrap();
    let oven = ReportedOperationProgress {
        operation: OperationId::new(1),
        started: Some(5.0),
        ..ReportedOperationProgress::default()
    };
    draft.report_all(&[oven], &shop).unwrap();
    let pushed = draft.push_plan().unwrap();
    let pushed =
        ScoredPlan { shop: pushed.shop, schedule: pushed.schedule, objective: 0.0, scatter: 0.0 };
    assert_eq!(listed(&pushed), "A1 M1 0-4, A2 Oven 5-11, B1 M1 9-12");
}
