//! Actual progress, from an export's own rows and from a table: the facts stay, and the rest is planned.

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, repository};

const LIMITS: &str = "--evaluations 200 --seed 1 --threads 1";

/// The answers of a what-if, of which every plan has passed `verify` in its shop.
struct Answers {
    ran: Ran,
    json: Value,
}

impl Answers {
    /// `arguments` are for a command in this folder of the week. `table` is there as `~/table.csv`.
    fn of(folder: &str, arguments: &str, table: &str) -> Self {
        let (sandbox, folder) = (Sandbox::new(), repository(&format!("tests/cases/week/{folder}")));
        sandbox.write("table.csv", table);
        sandbox.write("empty.rhai", "");
        let ran = sandbox
            .sh(&format!("cd {folder}; swarmshop whatif {arguments} {LIMITS} --json"))
            .exits(0);
        let json = ran.json();
        let scenarios = json["scenarios"].as_array().unwrap().iter();
        let plans = scenarios.map(|it| (&it["shop"], &it["replanned"]));
        for (shop, plan) in plans.chain([(&json["shop"], &json["control"])]) {
            sandbox.write("shop.json", shop.to_string());
            sandbox.write("plan.json", plan.to_string());
            sandbox.swarmshop(&["verify", "shop.json", "plan.json"]).exits(0);
        }
        Self { ran, json }
    }

    fn small(case: &str, progress: &str) -> Self {
        Self::of(
            &format!("small/{case}"),
            &format!("shop.csv now.rhai --plan plan.csv --progress {progress}"),
            "",
        )
    }

    fn with_table(case: &str, table: &str) -> Self {
        Self::of(
            &format!("small/{case}"),
            "shop.csv now.rhai --plan plan.csv --progress ~/table.csv",
            table,
        )
    }

    fn control(&self, job: &str, number: u32) -> String {
        placed(&self.json["control"], job, number)
    }

    fn oddities(&self) -> &Value {
        &self.json["shop"]["oddities"]
    }
}

/// As in `Lathe 04 06:00 - 05 10:00`, with the days of January.
fn placed(result: &Value, job: &str, number: u32) -> String {
    let mut operations = result["operations"].as_array().unwrap().iter();
    let entry = operations.find(|it| it["job"] == job && it["number"] == number).unwrap();
    let [machine, start, end] =
        ["machine", "start_at", "end_at"].map(|key| entry[key].as_str().unwrap());
    format!("{machine} {} - {}", &start[8..16], &end[8..16])
}

#[test]
fn running_work_leaves_a_dead_machine() {
    let answers = Answers::of("small/dead-lathe", "shop.csv down.rhai --plan plan.csv", "");
    let scenario = &answers.json["scenarios"][0];
    assert_eq!(placed(&scenario["pushed"], "WO-1", 10), "Lathe 1 11 09:00 - 11 10:00");
    assert_eq!(placed(&scenario["replanned"], "WO-1", 10), "Lathe 2 04 09:00 - 04 19:00");
    assert_eq!(scenario["broken_pins"].as_array().unwrap().len(), 1);
}

#[test]
fn running_work_that_leaves_keeps_the_pieces_that_are_done() {
    let answers = Answers::of("", "monday wednesday.rhai --plan monday-plan.xlsx", "");
    let scenario = &answers.json["scenarios"][0];
    let jobs = scenario["shop"]["jobs"].as_array().unwrap();
    let turning = &jobs.iter().find(|job| job["name"] == "WO-24121").unwrap()["operations"][1];
    assert_eq!(turning["pin"], Value::Null);
    // Of 100 pieces at 5.76 minutes, 9 are left. Another lathe needs 45 minutes to set up.
    assert!((turning["on"]["LAT-02"].as_f64().unwrap() - 96.84).abs() < 0.02, "{turning}");
}

#[test]
fn the_pieces_that_are_left_give_the_work_that_is_left() {
    let head = "Work Order,Op Seq,Actual Start";
    for answers in [
        Answers::small("qty-done", "progress.csv"),
        Answers::small("qty-done", "progress2.csv"),
        Answers::with_table(
            "qty-done",
            &format!("{head},Qty Complete\nWO-1,10,2027-01-04 00:00,10"),
        ),
        Answers::with_table("qty-done", &format!("{head},% Complete\nWO-1,10,2027-01-04,10")),
    ] {
        assert_eq!(answers.control("WO-1", 10), "Lathe 04 00:00 - 06 00:00");
        assert_eq!(answers.control("WO-1", 20), "Mill 06 00:00 - 06 10:00");
    }
}

#[test]
fn other_work_may_lie_between_the_clockings_of_an_operation() {
    let table = "Job,Op,Actual Start,Actual End\n\
                 WO-2,10,2027-01-04 18:00,\n\
                 WO-2,10,2027-01-04 06:00,2027-01-04 07:00\n\
                 WO-1,10,2027-01-04 00:00,2027-01-04 06:00\n\
                 WO-1,20,2027-01-04 08:00,2027-01-04 14:00";
    let answers = Answers::with_table("real-actuals", table);
    assert_eq!(answers.control("WO-2", 10), "Oven 04 18:00 - 04 23:00");
    assert_eq!(answers.oddities(), &Value::Null);

    let table = "Job,Op,Actual Start,Actual End,Qty Complete\n\
                 WO-1,10,2027-01-04 00:00,2027-01-04 02:00,6\nWO-1,10,2027-01-04 05:00,,4";
    assert_eq!(
        Answers::with_table("qty-done", table).control("WO-1", 10),
        "Lathe 04 05:00 - 06 00:00"
    );
}

#[test]
fn a_remainder_that_may_be_pieces_or_a_time_is_asked_about() {
    let (sandbox, folder) = (Sandbox::new(), repository("tests/cases/week/small/qty-done"));
    sandbox
        .write("left.csv", "Work Order,Op Seq,Actual Start,Remaining\nWO-1,10,2027-01-04 00:00,30");
    let whatif = format!(
        "cd {folder}; swarmshop whatif shop.csv now.rhai --plan plan.csv --progress ~/left.csv {LIMITS}"
    );
    sandbox.sh(&whatif).exits(2).notes("may be pieces or a time").notes("remaining = \"pieces\"");
    for (unit, completion) in [
        ("pieces", "Tue 5 Jan 22:00"),
        ("hours", "Wed 6 Jan 22:00"),
        ("minutes", "Tue 5 Jan 16:30"),
    ] {
        sandbox.sh(&format!("{whatif} --answer remaining={unit}")).exits(0).prints(completion);
    }
}

#[test]
fn work_that_is_clocked_off_before_its_pieces_are_made_has_the_rest_to_do() {
    let head = "Work Order,Op Seq,Actual Start,Actual Finish,Qty Complete";
    for (pieces, turning) in [(40, "Lathe 05 06:00 - 05 18:00"), (98, "Lathe 04 00:00 - 04 08:00")]
    {
        let table = format!("{head}\nWO-1,10,2027-01-04 00:00,2027-01-04 08:00,{pieces}");
        assert_eq!(Answers::with_table("qty-done", &table).control("WO-1", 10), turning);
    }
}

#[test]
fn an_overlap_is_listed_and_its_true_times_are_kept() {
    let answers = Answers::small("real-actuals", "one-minute-overlap.csv");
    let sentence = "WO-1 operation 20 started at Mon 4 Jan 12:00, before operation 10 ended at Mon 4 Jan 12:01";
    assert_eq!(answers.oddities(), &json!([sentence]));
    assert_eq!(answers.control("WO-1", 30), "Grinder 04 20:00 - 05 00:00");
    assert_eq!(answers.control("WO-2", 20), "Grinder 05 02:00 - 05 06:00");
    let oven = &answers.json["shop"]["jobs"][0]["operations"][1];
    assert_eq!([&oven["actual"]["start"], &oven["pin"]["start"]], [720, 721]);
}

#[test]
fn two_orders_may_share_an_oven_load() {
    let answers = Answers::small("real-actuals", "same-oven-load.csv");
    assert!(
        answers.oddities()[0].as_str().unwrap().contains("were both on Oven at Mon 4 Jan 12:00")
    );
    let mut grindings = [answers.control("WO-1", 30), answers.control("WO-2", 20)];
    grindings.sort();
    assert_eq!(grindings, ["Grinder 04 20:00 - 05 00:00", "Grinder 05 00:00 - 05 04:00"]);

    let table = "Job,Op,Actual Start\nWO-1,20,2027-01-04 16:00\nWO-2,10,2027-01-04 16:00";
    let running = Answers::with_table("real-actuals", table);
    for (job, number) in [("WO-1", 20), ("WO-2", 10)] {
        assert!(running.control(job, number).ends_with("04 22:00"), "{}", running.ran);
    }
}

#[test]
fn an_operation_is_known_by_its_number_in_the_routing() {
    let answers = Answers::small("renumbered", "progress.csv");
    assert_eq!(answers.control("WO-1", 2), "Lathe 04 04:00 - 04 08:00");
    assert_eq!(answers.control("WO-1", 3), "Mill 05 06:00 - 05 10:00");
}

#[test]
fn work_stays_on_its_actual_machine() {
    let answers = Answers::small("actual-machine", "progress.csv");
    assert_eq!(answers.control("WO-1", 10), "Lathe 2 04 00:00 - 04 10:00");
}

#[test]
fn a_status_several_clockings_or_dates_alone_finish_work() {
    for (file, sawing, milling) in [
        ("progress.csv", "Saw 04 00:00 - 04 02:00", "Mill 05 14:00 - 05 16:00"),
        ("two.csv", "Saw 04 00:00 - 04 04:00", "Mill 05 14:00 - 05 16:00"),
        ("dates.csv", "Saw 04 00:00 - 04 02:00", "Mill 05 06:00 - 05 08:00"),
    ] {
        let answers = Answers::small("status-only", file);
        assert_eq!([answers.control("WO-1", 10), answers.control("WO-1", 30)], [sawing, milling]);
        assert_eq!(answers.oddities(), &Value::Null);
    }
}

#[test]
fn work_that_was_passed_over_is_what_is_left() {
    let answers = Answers::small("out-of-order", "progress.csv");
    assert_eq!(answers.control("WO-1", 20), "Drill 05 06:00 - 05 14:00");
    assert_eq!(answers.control("WO-1", 30), "Mill 04 12:00 - 04 14:00");
    assert_eq!(
        answers.oddities(),
        &json!(["WO-1 operation 30 is finished, though operation 20 has not begun"])
    );

    let omitted = Answers::small("out-of-order", "progress-omitted.csv");
    assert_eq!(omitted.control("WO-1", 20), "Drill 04 02:00 - 04 10:00");
    assert!(omitted.oddities()[0].as_str().unwrap().starts_with("Taken as finished"));
}

#[test]
fn finished_work_does_not_count_as_moved() {
    let answers = Answers::small("moved-history", "progress.csv");
    assert_eq!(
        [&answers.json["scenarios"][0]["moved"], &answers.json["control"]["metrics"]["moved"]],
        [0, 0]
    );
}

#[test]
fn a_cancelled_order_or_operation_is_not_planned() {
    let table = "Job,Op,Status,Order Status\nWO-1,20,Cancelled,Released\nWO-2,10,Open,Cancelled";
    let answers = Answers::with_table("real-actuals", table);
    assert_eq!(answers.json["shop"]["jobs"].as_array().unwrap().len(), 1);
    assert_eq!(answers.control("WO-1", 30), "Grinder 05 02:00 - 05 06:00");
}

#[test]
fn an_export_with_actuals_is_a_shop_and_a_table_of_progress() {
    let (sandbox, tuesday) = (Sandbox::new(), repository("tests/cases/week/tuesday"));
    let oddity = "WO-24115 operation 40 has begun, though operation 30 is not finished";
    let run = format!(
        "SWARMSHOP_TODAY='2027-01-05 06:00' swarmshop run {tuesday} {LIMITS} --json -o plan.json"
    );
    let result = sandbox.sh(&run).exits(0).notes(oddity).json();
    sandbox.swarmshop(&["verify", &tuesday, "plan.json"]).exits(0);
    let arguments = "monday ~/empty.rhai --plan monday-plan.xlsx --progress tuesday/operations.csv";
    let answers = Answers::of("", &format!("{arguments} --now '2027-01-05 06:00'"), "");
    assert_eq!(answers.oddities(), &json!([oddity]));

    for result in [&result, &answers.json["control"]] {
        assert_eq!(placed(result, "WO-24101", 10), "SAW-01 04 12:52 - 04 13:48");
        // Half of 100 pieces are left, at 5.76 minutes each.
        assert_eq!(placed(result, "WO-24121", 20), "LAT-01 04 16:11 - 05 10:48");
        assert_eq!(placed(result, "WO-24115", 40), "OVN-01 05 01:21 - 05 06:21");
        assert_eq!(placed(result, "WO-24115", 30), "WLD-02 05 06:21 - 05 09:59");
    }
    assert!(!result.to_string().contains("WO-24124"));
}

#[test]
fn the_wait_after_finished_work_still_holds() {
    let sandbox = Sandbox::new();
    let head = "Job,Op,Machine,Run Time (h),Wait Time (h),After,Actual Start,Actual Finish";
    let rows = "A,10,Saw,1,48,,2026-12-29 08:00,2026-12-29 09:00\nB,10,Bench,1,,A,,";
    sandbox.write("a.csv", format!("{head}\n{rows}"));
    let result = sandbox.sh(&format!("swarmshop run a.csv {LIMITS} --json")).exits(0).json();
    assert_eq!(placed(&result, "B", 10), "Bench 31 09:00 - 31 10:00");
}
