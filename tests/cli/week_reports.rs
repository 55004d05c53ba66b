//! The reports of a week in a job shop: the load, why an order is late, and the boss's page.

use crate::support::{Ran, Sandbox, repository};

/// Runs a command in a copy of a folder of the week's cases.
fn run(folder: &str, command: &str) -> (Sandbox, Ran) {
    let (sandbox, cases) = (Sandbox::new(), repository(&format!("tests/cases/week/{folder}")));
    let mut copy = sandbox.shell(r#"cp -r "$CASES"/. ."#);
    assert!(copy.env("CASES", cases).status().unwrap().success());
    let ran = sandbox.sh(&format!("COLUMNS=200 swarmshop {command}")).exits(0);
    (sandbox, ran)
}

const LIMITS: &str = "--evaluations 2000 --seed 1 --threads 1 --plain";

/// The words of a text, however it is wrapped.
fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(words(text).contains(part), "no `{part}` in {text}");
    }
}

fn assert_ticks_name_days(page: &str) {
    let ticks =
        Vec::from_iter(page.split(r#"y="16">"#).skip(1).filter_map(|it| it.split('<').next()));
    let days = ticks.iter().filter(|tick| tick.contains("Jan") || tick.contains("Feb")).count();
    assert!(days >= 8 && !ticks.contains(&"00:00"), "{ticks:?}");
}

#[test]
fn the_ticks_of_a_what_if_name_the_days_whatever_the_durations() {
    let (sandbox, _) = run("small/axis", &format!("whatif shop.csv down.rhai -o a.html {LIMITS}"));
    assert_ticks_name_days(&sandbox.read("a.html"));
}

#[test]
fn the_page_of_a_what_if_speaks_of_orders_before_it_names_the_objective() {
    let command = "whatif monday wednesday.rhai --plan monday-plan.xlsx -o a.html";
    let (sandbox, ran) = run("", &format!("{command} --evaluations 300 --seed 1 --plain"));
    let page = sandbox.read("a.html");
    assert_ticks_name_days(&page);
    for text in [&page, &ran.stdout] {
        let (top, rest) = text.split_once("The objective").unwrap();
        assert!(!top.contains("weighted") && rest.contains("weighted_tardiness"), "{top}");
        assert_has(top, &["than the control: ", "orders are late", "Main cause: "]);
    }
    assert_has(&page, &["The bottleneck is TURN", "<th>customer</th>"]);
}

#[test]
fn the_late_release_comes_first_since_a_second_oven_gains_nothing() {
    let (_, ran) = run("small/weekend-queue", "show shop plan.csv --why WO-1");
    assert_has(
        &ran.stdout,
        &[
            "WO-1 is late by 8h: due Sun 10 Jan, complete Mon 11 Jan 08:00. Main cause: its late release",
            "3d sooner, and on time",
            "the queue at Oven none",
        ],
    );
}

#[test]
fn an_overrun_is_the_cause() {
    let command = "whatif shop.csv scenario.rhai --plan plan.csv --progress progress.csv";
    let (_, ran) = run("small/overrun-why", &format!("{command} {LIMITS}"));
    assert_has(
        &ran.stdout,
        &[
            "Main cause: WO-1/10 on Lathe overran by 28h. Without that it is complete 1d04h sooner, and on time.",
        ],
    );
}

#[test]
fn a_finished_overrun_counts_only_where_work_has_followed_on_it() {
    let why = |milling_starts: &str| {
        let sandbox = Sandbox::new();
        sandbox.write("shop.csv", format!(
            "Work Order,Op Seq,Work Center,Run Time (h),Release Date,Due Date,Actual Start,Actual End\n\
             A,10,Lathe,2,2027-01-04,2027-01-04,2027-01-04 00:00,2027-01-04 05:00\n\
             A,20,Mill,20,2027-01-04,2027-01-04,2027-01-04 {milling_starts},\n"
        ));
        let run = format!("SWARMSHOP_TODAY='2027-01-04 12:00' swarmshop run shop.csv {LIMITS}");
        sandbox.sh(&run).exits(0);
        sandbox.swarmshop(&["show", "--why", "A"]).exits(0).stdout
    };
    assert_has(
        &why("05:00"),
        &["A/10 on Lathe overran by 3h. Without that it is complete 3h sooner"],
    );
    assert_has(&why("11:00"), &["No single cause", "A/10 on Lathe overran by 3h none"]);
}

#[test]
fn the_lathes_are_the_bottleneck_of_the_first_week() {
    let (_, ran) = run("", "show monday monday-plan.xlsx --load");
    assert_has(
        &ran.stdout,
        &["The bottleneck is TURN, 95% busy in the week from Mon 4 Jan", "TURN 95% of 280h"],
    );
    let (_, ran) = run("", "show monday monday-plan.xlsx --load day");
    assert_has(&ran.stdout, &["load on Mon 4 Jan Tue 5 Jan"]);
}

#[test]
fn the_page_of_a_plan_has_the_boss_s_figures_first_and_the_workbook_s_lists_last() {
    let (sandbox, _) = run("", "show monday monday-plan.xlsx -o plan.html");
    let page = sandbox.read("plan.html");
    let (top, rest) = page.split_once("<h2>Metrics</h2>").unwrap();
    assert!(!top.contains("tardiness") && rest.contains("weighted tardiness"));
    assert_has(
        top,
        &["No order is late.", "<dd>60 of 60</dd>", "95% of 280h", "due Mon 11 Jan: WO-24101"],
    );
    assert_has(rest, &["<summary>LAT-01</summary>", "<td>103-3028</td>", ">Mon 11 Jan</td>"]);
}

#[test]
fn a_due_date_that_a_script_sets_is_shown_as_the_same_day() {
    let (sandbox, _) = run("small/axis", "check shop.csv");
    sandbox.write("due.rhai", r#"scenario("Sooner").due("WO-2", "2027-01-05");"#);
    let ran = sandbox.sh(&format!("swarmshop whatif shop.csv due.rhai {LIMITS}")).exits(0);
    assert_has(
        &ran.stdout,
        &["WO-2 is due Tue 5 Jan Worse", "newly late Tue 5 Jan Fri 8 Jan 04:00"],
    );
}

#[test]
fn a_run_ends_with_the_late_orders_and_what_they_are_worth() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "shop.csv",
        "Work Order,Op Seq,Work Center,Run Time (h),Release Date,Due Date,Order Value\n\
         A,10,Lathe,51,2027-01-04,2027-01-04,12500\nB,10,Mill,1,2027-01-04,2027-01-04,70\n",
    );
    let ran = sandbox.sh(&format!("swarmshop run shop.csv {LIMITS} 2>&1")).exits(0);
    assert_has(&ran.stdout, &["orders 1 order is late, by 1d03h, worth 12,500 late A (1d03h)"]);
}
