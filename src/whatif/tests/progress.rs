//! What has really happened overrules the plan.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::{SHOP, ask, by_operation, listed, outcome, plan, random_situation, shop, solved};
use crate::search::Rng;
use crate::shop::testing::{seeded, whole_shop};
use crate::shop::{Schedule, Shop, WorkStatus, verify};

use crate::report::ScoredPlan;
use crate::shop::OperationId;
use crate::shop::ReportedProgress;
use crate::whatif::edited_shop::{EditedShop, PushedPlan};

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
        // Work that has begun shows that the work before it is over.
        (3, r#"s.progress("A", 2, #{ started: 2 })"#, "A1 M1 0-2, A2 Oven 2-8, B1 M1 6-9"),
        // A start that leaves no time for the setup is that of the setup.
        (
            7,
            r#"s.progress("A", 1, #{ finished: 4 }); s.progress("B", 1, #{ started: 4 })"#,
            "A1 M1 0-4, A2 Oven 4-10, B1 M1 4-9",
        ),
        (
            7,
            r#"s.progress("A", 1, #{ finished: 4 }); s.progress("B", 1, #{ started: 4, left: 4 })"#,
            "A1 M1 0-4, A2 Oven 4-10, B1 M1 4-11",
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
    let oven = ReportedProgress {
        operation: OperationId::new(1),
        started: Some(5.0),
        ..ReportedProgress::default()
    };
    draft.report_all(&[oven], &shop).unwrap();
    let pushed = draft.push_plan().unwrap();
    let pushed =
        ScoredPlan { shop: pushed.shop, schedule: pushed.schedule, objective: 0.0, scatter: 0.0 };
    assert_eq!(listed(&pushed), "A1 M1 0-4, A2 Oven 5-11, B1 M1 9-12");
}

/// Reports of about half of the operations, without regard to any rule.
fn random_reports(shop: &Shop, now: f64, rng: &mut Rng) -> Vec<ReportedProgress> {
    use WorkStatus::{Finished, Open, Paused, Running};
    let chosen = Vec::from_iter(shop.operation_ids().filter(|_| rng.random()));
    let report = |operation: OperationId| {
        let status =
            *[Finished, Finished, Finished, Running, Running, Paused, Open].choose(rng).unwrap();
        let mut times = [(); 2].map(|()| rng.random_range(-1..=now as i64) as f64);
        times.sort_by(f64::total_cmp);
        let [started, finished] = times.map(|time| rng.random_bool(0.8).then_some(time));
        let mut report = ReportedProgress { operation, status, ..ReportedProgress::default() };
        report.machine =
            shop[operation].on.iter().map(|on| on.machine).choose(rng).filter(|_| rng.random());
        match status {
            Finished => (report.started, report.finished) = (started, finished),
            Open => {}
            _ => {
                (report.started, report.left) =
                    (started, rng.random::<bool>().then(|| rng.random_range(1..9).into()))
            }
        }
        report
    };
    chosen.into_iter().map(report).collect()
}

/// Whether pushing alone gave a valid plan. In any case the facts must be kept, and stand in no way.
fn keeps_the_facts(before: &Shop, plan: &Schedule, now: f64, rng: &mut Rng) -> bool {
    let reports = random_reports(before, now, rng);
    let mut draft = EditedShop::new(before, plan, now).unwrap();
    draft.report_all(&reports, before).unwrap();
    let (PushedPlan { shop, schedule, .. }, conflict) =
        draft.attempt_push().unwrap_or_else(|error| panic!("{error}: {reports:?}"));
    assert!(shop.check().is_ok(), "{:?}", shop.check());
    if let Some(conflict) = conflict {
        assert!(["max_wait", "blocking"].iter().any(|rule| conflict.contains(rule)), "{conflict}");
        return false;
    }
    assert_eq!(verify(&shop, &schedule), [], "{reports:?}");
    let placed = by_operation(&schedule);
    for report in reports {
        let id =
            shop.numbered(before[report.operation].job, &before.number(report.operation)).unwrap();
        let is_finished = report.status == WorkStatus::Finished;
        assert_eq!(shop[id].pin.end.is_some(), is_finished, "{report:?}");
        let Some(actual) = shop[id].actual else { continue };
        let times = [actual.start, actual.end].map(|it| it.map(|it| shop.clock.in_units(it)));
        assert_eq!(times, [report.started, report.finished]);
        if is_finished {
            assert!(report.machine.is_none_or(|it| it == placed[id.index()].machine));
            assert!(!shop[id].is_moved(placed[id.index()].machine, placed[id.index()].start));
        }
        // Only transport can keep work from ending when it did.
        if let Some(end) = actual.end.filter(|_| shop.transport.is_empty()) {
            assert_eq!(placed[id.index()].end, end.max(0), "{report:?}");
        }
    }
    true
}

#[test]
fn any_reports_give_a_valid_schedule_that_keeps_what_was_finished() {
    for mut rng in seeded(1_000) {
        let (shop, plan, control) = random_situation(&mut rng);
        assert!(keeps_the_facts(&shop, &plan, control.shop().now as f64, &mut rng));
    }
}

#[test]
fn so_do_any_reports_in_a_whole_shop() {
    let mut valid = 0;
    for mut rng in seeded(40) {
        let shop = whole_shop(&mut rng);
        let Some(plan) = solved(&shop) else { continue };
        for _ in 0..10 {
            let now = shop.clock.in_units(shop.now) + f64::from(rng.random_range(0..40));
            valid += usize::from(keeps_the_facts(&shop, &plan, now, &mut rng));
        }
    }
    assert!(valid > 300, "{valid}");
}
