//! `replan`, and an earlier plan held against today's shop, on the cases of a week.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, repository};

const QUICK: &str = "--evaluations 2000 --seed 1 --threads 1";
const HEAD: &str = "Work Order,Op Seq,Work Center,Run Time (h),Release Date,Due Date";

/// A sandbox with a copy of a folder of the week.
fn week(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("cp -r {}/{folder}/. .", repository("tests/cases/week"))).exits(0);
    sandbox
}

fn solve(sandbox: &Sandbox, command: &str) -> Ran {
    sandbox.sh(&format!("swarmshop {command} {QUICK} --json")).exits(0)
}

/// `machine start end` of each operation, by `job/number`.
fn rows(result: &Value) -> BTreeMap<String, String> {
    let text = |value: &Value| value.to_string().replace('"', "");
    let row = |it: &Value| {
        let [job, number, machine, start, end] =
            ["job", "number", "machine", "start_at", "end_at"].map(|key| text(&it[key]));
        (format!("{job}/{number}"), format!("{machine} {} {}", &start[8..], &end[8..]))
    };
    result["operations"].as_array().unwrap().iter().map(row).collect()
}

/// Two lathes, and three orders of a turning and a milling, planned from Monday.
fn small_shop() -> Sandbox {
    let sandbox = Sandbox::new();
    let order = |job| {
        format!(
            "{job},10,\"L1, L2\",8,2027-01-04,2027-01-15\n{job},20,Mill,8,2027-01-04,2027-01-15\n"
        )
    };
    sandbox.write("shop.csv", format!("{HEAD}\n{}", ["A", "B", "C"].map(order).concat()));
    let plan = "job,operation,machine,start\nA,10,L1,2027-01-04 00:00\nA,20,Mill,2027-01-04 08:00\n\
                B,10,L1,2027-01-05 00:00\nB,20,Mill,2027-01-05 08:00\n\
                C,10,L1,2027-01-07 00:00\nC,20,Mill,2027-01-07 08:00\n";
    sandbox.write("typed.csv", plan);
    sandbox.sh("swarmshop show shop.csv typed.csv -o plan.csv").exits(0);
    sandbox
}

/// Changes one cell of `plan.csv`, in the row of this job and operation.
fn edit(sandbox: &Sandbox, [job, number]: [&str; 2], heading: &str, value: &str) {
    let text = sandbox.read("plan.csv");
    let mut table = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
    let column = |name: &str| table[0].iter().position(|it| *it == name).unwrap();
    let (jobs, numbers, column) = (column("Job"), column("Operation"), column(heading));
    table.iter_mut().find(|row| [row[jobs], row[numbers]] == [job, number]).unwrap()[column] =
        value;
    sandbox.write("plan.csv", Vec::from_iter(table.iter().map(|row| row.join(","))).join("\n"));
}

#[test]
fn a_breakdown_delays_two_orders_a_little_rather_than_one_a_lot() {
    let answers = solve(&week("small/axis"), "whatif shop.csv down.rhai").json();
    let [before, after] =
        [&answers["baseline"], &answers["scenarios"][0]["replanned"]].map(|plan| {
            let operations = plan["operations"].as_array().unwrap().iter();
            BTreeMap::from_iter(
                operations.map(|it| (it["job"].to_string(), it["start"].as_f64().unwrap())),
            )
        });
    let shifts = after.iter().map(|(job, start)| (start - before[job]).round());
    assert_eq!(Vec::from_iter(shifts), [0.0, 240.0, 240.0]);
}

#[test]
fn open_operations_keep_their_rows_when_a_finished_one_has_gone() {
    let sandbox = week("small/open-only");
    sandbox.write("ask.rhai", "scenario(\"Nothing\");");
    let results = [
        solve(&sandbox, "run tue.csv --start-from plan.csv").json(),
        solve(&sandbox, "replan tue.csv --plan plan.csv").json(),
        solve(&sandbox, "replan tue.csv --plan plan.csv --now 2027-01-05").json(),
        solve(&sandbox, "whatif tue.csv ask.rhai --plan plan.csv").json()["control"].take(),
    ];
    for result in results {
        let rows = Vec::from_iter(rows(&result).into_values());
        assert_eq!(rows, ["Lathe 04 08:00 05 14:00", "Mill 05 14:00 05 22:00"]);
    }
    sandbox.sh("swarmshop show tue.csv plan.csv -o list.csv").exits(0);
    assert!(sandbox.read("list.csv").contains("2027-01-05 22:00"));
}

#[test]
fn work_that_is_still_in_an_export_of_open_work_is_not_taken_for_finished() {
    let ran = solve(&week("small/open-only"), "replan tue.csv --plan plan.csv --now 2027-01-06");
    assert_eq!(rows(&ran.json())["WO-1/20"], "Lathe 06 00:00 07 06:00");
    ran.notes("not started as planned");
}

#[test]
fn an_operation_does_not_take_the_place_of_a_finished_one() {
    let sandbox = week("small/shifted");
    let entry = |place, machine, start: u32| json!({ "job": "WO-1", "operation": place, "machine": machine, "start": start, "end": start + 480 });
    sandbox.write("plan.json", json!([entry(1, "VMC-1", 0), entry(2, "VMC-2", 1440)]).to_string());
    for plan in ["plan.csv", "plan.json"] {
        let run =
            format!("run tue.csv --start-from {plan} --objective 'weighted_tardiness, moved'");
        assert_eq!(rows(&solve(&sandbox, &run).json())["WO-1/20"], "VMC-2 05 00:00 05 08:00");
    }
}

#[test]
fn a_part_that_has_left_the_export_is_finished_today_and_tomorrow() {
    let sandbox = week("small/finished-part");
    sandbox.sh("swarmshop run shop.csv").exits(2).notes("WO-1");
    let plan =
        "job,operation,machine,start\nWO-1,10,Saw,2027-01-04 00:00\nWO-2,10,Bench,2027-01-05 08:00";
    sandbox.write("plan.csv", plan);
    let today = solve(&sandbox, "replan shop.csv --plan plan.csv --name today").json();
    assert_eq!(today["changes"]["gone"], json!(["WO-1"]));
    let tomorrow = solve(&sandbox, "replan shop.csv --plan today").json();
    assert_eq!(rows(&tomorrow)["WO-2/10"], "Bench 05 08:00 05 12:00");
    solve(&sandbox, "run shop.csv --start-from plan.csv");
}

#[test]
fn a_wait_outlasts_the_finished_operation_that_it_follows() {
    let sandbox = Sandbox::new();
    let [plate, pack] =
        ["A,10,Plater,1,2027-01-04,2027-01-05,168\n", "A,20,Bench,1,2027-01-04,2027-01-05,\n"];
    sandbox.write("mon.csv", format!("{HEAD},Wait Time (h)\n{plate}{pack}"));
    sandbox.write("tue.csv", format!("{HEAD},Wait Time (h)\n{pack}"));
    solve(&sandbox, "run mon.csv -o 4.csv");
    for (day, plan, next) in
        [(5, "4.csv", "5.json"), (6, "5.json", "6.xlsx"), (7, "6.xlsx", "7.csv")]
    {
        let ran = solve(
            &sandbox,
            &format!("replan tue.csv --plan {plan} --now 2027-01-0{day} -o {next}"),
        );
        assert_eq!(rows(&ran.json())["A/20"], "Bench 11 01:00 11 02:00", "{ran}");
    }
}

#[test]
fn a_plan_that_begins_with_the_morning_gives_no_warning() {
    let ran = solve(&week("small/idle-warning"), "whatif shop.csv now.rhai --plan plan.csv");
    assert!(!ran.stderr.contains("idle") && !ran.stderr.contains("Warning"), "{ran}");
}

#[test]
fn tuesday_s_exports_are_replanned_from_monday_s_plan() {
    let sandbox = week(".");
    for export in ["tuesday", "tuesday-open-only"] {
        let files = format!("--name {export} -o {export}.xlsx -o {export}.csv -o page.html");
        let ran = solve(&sandbox, &format!("replan {export} --plan monday-plan.xlsx {files}"));
        let changes = &ran.json()["changes"];
        assert_eq!(changes["new"], json!(["WO-24161", "WO-24162"]));
        assert!(changes["gone"].as_array().unwrap().contains(&json!("WO-24124")));
        assert_eq!(changes["now_at"], "2027-01-05 01:21");
        assert!(rows(&ran.json())["WO-24121/20"].starts_with("LAT-01 04 16:11"));
        assert!(sandbox.read("page.html").contains("New: WO-24161, WO-24162."));
        sandbox.sh(&format!("swarmshop verify runs/{export}/shop.json {export}.xlsx")).exits(0);
        sandbox.sh(&format!("swarmshop verify {export} {export}.csv")).exits(0);

        let again = solve(&sandbox, &format!("replan {export} --plan {export}.xlsx"));
        assert_eq!(again.json()["changes"]["moved"], 0, "{}", again.stderr);
    }
}

#[test]
fn with_nothing_new_no_start_changes() {
    let sandbox = week(".");
    for now in ["", "--now '2027-01-06 10:00'"] {
        let ran = solve(&sandbox, &format!("replan monday --plan monday-plan.xlsx {now}"));
        assert_eq!(ran.json()["changes"]["moved"], 0);
    }
    // Not even in a plan that a search would soon improve, unless the shop has changed.
    sandbox.sh("swarmshop run monday --evaluations 5 --seed 1 -o poor.xlsx -o poor.json").exits(0);
    for plan in ["poor.xlsx", "poor.json"] {
        let kept = solve(&sandbox, &format!("replan monday --plan {plan}")).json();
        assert_eq!(rows(&kept), rows(&sandbox.read_json("poor.json")));
    }
    sandbox.sh("sed -i 's/Mon-Fri/Mon-Sat/' monday/machines.csv").exits(0);
    let improved = solve(&sandbox, "replan monday --plan poor.json").json();
    assert_ne!(improved["changes"]["saved"], json!([]));
}

#[test]
fn two_new_orders_change_at_most_a_tenth_of_the_starts() {
    let sandbox = week(".");
    for (table, columns) in [("orders", 8), ("operations", 8)] {
        let new = format!("grep '^WO-2416[12]' tuesday/{table}.csv | cut -d, -f1-{columns}");
        sandbox.sh(&format!("{new} >> monday/{table}.csv")).exits(0);
    }
    let replan = "swarmshop replan monday --plan monday-plan.xlsx --evaluations 100000 --seed 1";
    let result = sandbox.sh(&format!("{replan} --threads 2 --json")).exits(0).json();
    assert_eq!(result["changes"]["new"], json!(["WO-24161", "WO-24162"]));
    assert!(result["changes"]["moved"].as_u64().unwrap() <= 30, "{}", result["changes"]);
}

#[test]
fn it_names_who_is_newly_late_and_why_work_moves() {
    let sandbox = small_shop();
    let rush = "R,10,Mill,100,2027-01-04,2027-01-08\nS,10,L2,30,2027-01-04,2027-01-04\n";
    sandbox.write("shop.csv", sandbox.read("shop.csv") + rush);
    let ran = solve(&sandbox, "replan shop.csv --plan plan.csv --name rush -o rush.csv");
    let changes = &ran.json()["changes"];
    assert_eq!(
        [&changes["newly_late"], &changes["late_if_only_delayed"]],
        [&json!(["S"]), &json!(["R", "S"])]
    );
    assert!(
        changes["moves"].as_array().unwrap().iter().any(|it| it["cause"] == "behind R/10 (new)")
    );
    ran.notes("Newly late: S.").notes("New: R, S.");

    let again = &solve(&sandbox, "replan shop.csv --plan rush.csv").json()["changes"];
    assert_eq!([&again["saved"], &again["still_late"]], [&json!([]), &json!(["S"])]);

    let resumed = sandbox.sh("swarmshop resume rush --evaluations 50 --json").exits(0).json();
    assert_eq!(resumed["changes"]["new"], changes["new"]);
    sandbox.sh("swarmshop show rush -o page.html").exits(0);
    assert!(sandbox.read("page.html").contains("Newly late: S."));
}

#[test]
fn an_edited_row_is_a_pin_that_lasts_until_it_cannot_be_kept() {
    let sandbox = small_shop();
    edit(&sandbox, ["B", "10"], "Machine", "l2");
    edit(&sandbox, ["C", "10"], "Start", "2027-01-08 10:00");
    edit(&sandbox, ["B", "20"], "Pinned", "x");
    for (plan, next) in
        [("plan.csv", "a.xlsx"), ("a.xlsx", "b.json"), ("b.json", "c.csv"), ("c.csv", "d.csv")]
    {
        let hurry = format!("replan shop.csv --plan {plan} --objective flowtime -o {next}");
        let result = solve(&sandbox, &hurry).json();
        let rows = rows(&result);
        assert_eq!(result["changes"]["pins"].as_array().unwrap().len(), 3, "{plan}");
        assert!(rows["B/10"].starts_with("L2 05 00:00"));
        assert_eq!(
            [&rows["B/20"], &rows["C/10"]],
            ["Mill 05 08:00 05 16:00", "L1 08 10:00 08 18:00"]
        );
    }
    sandbox.write(
        "late.csv",
        sandbox
            .read("shop.csv")
            .replace("C,10,\"L1, L2\",8,2027-01-04", "C,10,\"L1, L2\",8,2027-01-11")
            .replace("C,20,Mill,8,2027-01-04", "C,20,Mill,8,2027-01-11"),
    );
    solve(&sandbox, "replan late.csv --plan d.csv")
        .notes("Released C operation 10: it is released only at");
    edit(&sandbox, ["A", "10"], "Machine", "Mill");
    solve(&sandbox, "replan shop.csv --plan plan.csv")
        .notes("it is pinned to Mill, which cannot do it");
}

#[test]
fn an_edit_in_a_list_of_format_1_is_a_pin_too() {
    let sandbox = small_shop();
    let list = "Machine,Position,Job,Operation,Description,Start,Exact start (min)\n\
                L1,1,A,1,10,2027-01-04 00:00,0\nL2,2,B,1,10,2027-01-05 00:00,1440\n\
                L1,3,C,1,10,2027-01-07 00:00,4320\nMill,1,A,2,20,2027-01-04 08:00,480\n\
                Mill,2,B,2,20,2027-01-06 08:00,1920\nMill,3,C,2,20,2027-01-07 08:00,4800\n";
    sandbox.write("old.csv", list);
    solve(&sandbox, "replan shop.csv --plan old.csv").notes("Pinned: B/10, B/20.");
}

#[test]
fn finished_work_is_remembered_by_the_plan() {
    let sandbox = small_shop();
    sandbox
        .write("mon.csv", "job,operation,started,finished\nA,10,2027-01-04 01:00,2027-01-04 10:00");
    sandbox
        .write("tue.csv", "job,operation,started,finished\nB,10,2027-01-05 00:00,2027-01-05 08:00");
    solve(
        &sandbox,
        "replan shop.csv --plan plan.csv --progress mon.csv -o a.csv -o a.xlsx -o a.json",
    );
    for plan in ["a.csv", "a.xlsx", "a.json"] {
        let result =
            solve(&sandbox, &format!("replan shop.csv --plan {plan} --progress tue.csv")).json();
        assert!(rows(&result)["A/10"].ends_with("04 10:00"), "{plan}: {:?}", rows(&result));
    }
}

#[test]
fn nothing_is_planned_in_the_past_and_a_bad_time_is_refused() {
    let sandbox = small_shop();
    sandbox.write("none.csv", "job,operation,started,finished\nA,10,,");
    let replan = format!("swarmshop replan shop.csv --plan plan.csv {QUICK}");
    let late = format!("SWARMSHOP_TODAY='2027-01-06 07:05' {replan} --progress none.csv --json");
    let result = sandbox.sh(&late).exits(0).json();
    assert_eq!(result["operations"][0]["start_at"], "2027-01-06 07:15");
    sandbox.sh(&format!("{replan} --now Tuesday")).exits(2).notes("is not a time of this shop");
    sandbox.sh("swarmshop replan shop.csv").exits(2).notes("--plan");
    sandbox.sh("swarmshop replan shop.csv --plan shop-9").exits(2).notes("there is no run");
}

#[test]
fn a_shop_with_people_and_batches_is_replanned_around_a_breakdown() {
    let sandbox = Sandbox::new();
    solve(&sandbox, "run staffed-shop -o plan.xlsx");
    let mut shop = sandbox.sh("swarmshop convert staffed-shop -").exits(0).json();
    shop["machines"][0]["down"] = json!([[600, 2400]]);
    sandbox.write("shop.json", shop.to_string());
    let replan = "replan shop.json --plan plan.xlsx --now 500 --name next -o next.csv";
    assert_ne!(solve(&sandbox, replan).json()["changes"]["moved"], 0);
    sandbox.sh("swarmshop verify runs/next/shop.json next.csv").exits(0);
    let again = solve(&sandbox, "replan shop.json --plan next").json();
    assert_eq!(again["changes"]["moves"], json!([]));
}
