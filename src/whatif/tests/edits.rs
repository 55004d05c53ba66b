//! Each edit on a shop that can be worked by hand.

use super::{answer, listed, outcome, request, shop};
use crate::report::ScenarioOutcome;
use crate::shop::testing::schedule_of;

/// The pushed plan, and the operations whose pins are broken.
#[track_caller]
fn pushed(now: u32, edits: &str) -> (String, String) {
    let ScenarioOutcome { pushed, broken_pins, .. } = outcome(now, edits).unwrap();
    let broken = broken_pins.iter().map(|pin| format!("{}{}", pin.job, pin.operation));
    (listed(&pushed), Vec::from_iter(broken).join(" "))
}

#[test]
fn each_edit_pushes_the_plan_as_worked_out_by_hand() {
    for (now, edits, plan, broken) in [
        (2, "", "A1 M1 0-4, A2 Oven 4-10, B1 M1 6-9", ""),
        // Running work resumes; work that cannot pause starts again; a begun setup is lost.
        (2, r#"s.down("M1", 2, 3)"#, "A1 M1 0-7, A2 Oven 7-13, B1 M1 9-12", ""),
        (5, r#"s.down("Oven", 7, 1)"#, "A1 M1 0-4, A2 Oven 8-14, B1 M1 6-9", "A2"),
        (5, r#"s.down("M1", 5, 1)"#, "A1 M1 0-4, A2 Oven 4-10, B1 M1 8-11", "B1"),
        (4, r#"s.down("M1", 1, 4)"#, "A1 M1 0-4, A2 Oven 4-10, B1 M1 7-10", ""),
        (2, r#"s.holiday(2, 1)"#, "A1 M1 0-5, A2 Oven 5-11, B1 M1 7-10", ""),
        (2, r#"s.slow("M1", 1.25)"#, "A1 M1 0-4.5, A2 Oven 4.5-10.5, B1 M1 6.5-10.25", ""),
        (
            5,
            r#"s.slow("Oven", 2); s.down("Oven", 6, 1)"#,
            "A1 M1 0-4, A2 Oven 7-19, B1 M1 6-9",
            "A2",
        ),
        (2, r#"s.duration("A", "turn", 6)"#, "A1 M1 0-6, A2 Oven 6-12, B1 M1 8-11", ""),
        (7, r#"s.remove_machine("M1")"#, "A1 M1 0-4, A2 Oven 4-10, B1 M2 7-15", "B1"),
        (
            0,
            r#"s.copy_machine("M1", "M3"); s.remove_machine("M1")"#,
            "A1 M3 0-4, A2 Oven 4-10, B1 M3 6-9",
            "",
        ),
        (2, r#"s.cancel_job("A")"#, "A1 M1 0-2, B1 M1 6-9", ""),
        (0, r#"s.cancel_job("A")"#, "B1 M1 6-9", ""),
        (2, r#"s.release("B", 20)"#, "A1 M1 0-4, A2 Oven 4-10, B1 M1 20-23", ""),
        (
            2,
            r#"s.pin("B", 1, #{ machine: "M2", start: 3 })"#,
            "A1 M1 0-4, A2 Oven 4-10, B1 M2 3-11",
            "",
        ),
        (2, r#"s.pin("B", 1, #{ start: 3 })"#, "A1 M1 0-4, A2 Oven 4-10, B1 M2 3-11", ""),
        (2, r#"s.freeze(3); s.down("M1", 2, 1)"#, "A1 M1 0-5, A2 Oven 5-11, B1 M1 7-10", "A2"),
        (
            2,
            r#"s.add_machine(#{ name: "M3", down: [[0, 11]] });
               s.add_job(#{ name: "C", after: ["B"], operations: [#{ on: #{ M3: "90s" } }] })"#,
            "A1 M1 0-4, A2 Oven 4-10, B1 M1 6-9, C1 M3 11-12.5",
            "",
        ),
    ] {
        assert_eq!(pushed(now, edits), (plan.into(), broken.into()), "{edits}");
    }
}

#[test]
fn replanning_weighs_the_new_terms() {
    for (edits, objective) in [
        // B goes to M2 and is 1 late, twice over; A is 3 late.
        (r#"s.down("M1", 2, 3)"#, 5.0),
        (r#"s.down("M1", 2, 3); s.weight("B", 0.5)"#, 3.5),
        (r#"s.down("M1", 2, 3); s.due("A", ()); s.due("B", 10)"#, 0.0),
        (r#"s.down("M1", 2, 3); s.duration("B", 1, "Oven", 2)"#, 3.0),
        (r#"s.down("M1", 2, 3); s.freeze(5); s.pin("B", 1, #{ machine: "M1" })"#, 9.0),
    ] {
        assert_eq!(outcome(2, edits).unwrap().replanned.objective, objective, "{edits}");
    }
}

#[test]
fn an_impossible_scenario_names_its_cause() {
    for (edits, cause) in [
        (r#"s.remove_machine("Oven")"#, "no machine is left that can do A operation 2"),
        (
            r#"s.cancel_job("B"); s.pin("A", 1, #{})"#,
            "A operation 1 has started, so its pin cannot change",
        ),
        (r#"s.release("A", 1)"#, "A started at 0, so its release cannot be later"),
        (r#"s.pin("B", 1, #{ start: 1 })"#, "B operation 1 cannot be pinned before now, 2"),
        (
            r#"s.pin("A", 2, #{ start: 3 })"#,
            "A operation 2 is pinned at 3, but it waits for A operation 1 until 4",
        ),
        (
            r#"s.pin("B", 1, #{ machine: "M1", start: 3 })"#,
            "B operation 1 is pinned at 3, but M1 is busy with A operation 1 until 4",
        ),
    ] {
        assert_eq!(outcome(2, edits).unwrap_err(), cause);
    }
}

#[test]
fn a_pin_of_the_shop_is_kept_by_hurrying_the_work_before_it_and_released_only_after_that() {
    let text = r#"
        machines = [{ name = "M1" }, { name = "M2" }]
        jobs = [
          { name = "A", operations = [{ on = { M1 = 3 } }] },
          { name = "B", operations = [{ on = { M1 = 2 } }, { on = { M2 = 1 }, pin = { start = 5 } }] },
        ]"#;
    let script = r#"scenario("short").down("M1", 0, 2); scenario("long").down("M1", 0, 4);"#;
    let plan = schedule_of(&[(0, 0, 0, 3), (1, 0, 3, 5), (2, 1, 5, 6)]);
    let scenarios = answer(shop(text), plan, script, &request(20)).unwrap().comparison.scenarios;
    let [short, long] = [0, 1].map(|at| scenarios[at].outcome.clone().unwrap());
    assert_eq!(listed(&short.pushed), "A1 M1 4-7, B1 M1 2-4, B2 M2 5-6");
    assert_eq!(listed(&long.pushed), "A1 M1 4-7, B1 M1 7-9, B2 M2 9-10");
    assert_eq!(short.broken_pins, []);
    assert_eq!(long.broken_pins[0].cause, "it waits for B operation 1 until 6");
}

#[test]
fn shifts_overtime_and_holidays_go_by_dates_and_leave_the_past_alone() {
    let text = r#"
        start = "2027-01-07 00:00"
        unit = "hour"
        machines = [{ name = "M", shifts = ["Mon-Fri 08:00-16:00"] }]
        jobs = [{ name = "A", operations = [{ on = { M = 20 } }] }]"#;
    let script = r#"
        now("2027-01-08 00:00");
        scenario("overtime").overtime("M", "2027-01-09 08:00", "2027-01-09 14:00");
        scenario("shifts").shifts("M", ["Mon-Fri 06:00-22:00"]);
        scenario("holiday").holiday("2027-01-11");
        scenario("days").down(["M"], "2027-01-08", "2027-01-11");"#;
    // From Thursday 08:00 until Monday 12:00.
    let plan = schedule_of(&[(0, 0, 8, 108)]);
    let scenarios = answer(shop(text), plan, script, &request(5)).unwrap().comparison.scenarios;
    let ends = scenarios.into_iter().map(|scenario| {
        let pushed = scenario.outcome.unwrap().pushed;
        pushed.shop.clock.date_text(pushed.schedule.placements[0].end).unwrap()
    });
    let expected = ["2027-01-09 12:00", "2027-01-08 18:00", "2027-01-12 12:00", "2027-01-13 12:00"];
    assert_eq!(Vec::from_iter(ends), expected);
}

#[test]
fn a_breakdown_releases_every_frozen_operation_that_it_delays_and_no_other() {
    let jobs = (0..6).map(|job| {
        let machine = ["M", "N"][job / 4];
        format!("[[jobs]]\nname = 'J{job}'\noperations = [{{ on = {{ {machine} = 2 }} }}]\n")
    });
    let jobs = String::from_iter(jobs);
    let text = format!("machines = [{{ name = 'M' }}, {{ name = 'N' }}]\n{jobs}");
    let on_m = [(0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 4, 6), (3, 0, 9, 11)];
    let plan = schedule_of(&[&on_m[..], &[(4, 1, 0, 2), (5, 1, 2, 4)]].concat());
    let script = r#"let s = scenario("s"); s.freeze(20); s.down("M", 0, 1);"#;
    let mut scenarios =
        answer(shop(&text), plan, script, &request(1)).unwrap().comparison.scenarios;
    let outcome = scenarios.remove(0).outcome.unwrap();
    assert_eq!(Vec::from_iter(outcome.broken_pins.iter().map(|pin| &*pin.job)), ["J0", "J1", "J2"]);
    assert!(listed(&outcome.pushed).starts_with("J01 M 1-3, J11 M 3-5, J21 M 5-7, J31 M 9-11"));
}
