//! A raw export in, and lists out that can be handed to the shop floor.

use std::collections::HashMap;
use std::io::Read;

use calamine::{Reader, SheetVisible, Xlsx};
use serde_json::{Value, json};

use crate::support::{Sandbox, repository};
use crate::tables::convert;

const ANSWERS: &str = "--answer priority=lowest --answer lead_days=working";
const QUICKLY: &str = "--evaluations 50 --seed 1 --threads 1";

fn with_week() -> Sandbox {
    let sandbox = Sandbox::new();
    let [cases, export] = ["tests/cases/week/.", "instances/week/erp"].map(repository);
    sandbox.sh(&format!("cp -r {cases} {export} .")).exits(0);
    sandbox
}

fn rows(sandbox: &Sandbox, file: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(sandbox.path(file)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn cells<const N: usize>(row: &HashMap<String, String>, headings: [&str; N]) -> [String; N] {
    headings.map(|heading| row[heading].clone())
}

fn job<'a>(shop: &'a Value, name: &str) -> &'a Value {
    shop["jobs"].as_array().unwrap().iter().find(|job| job["name"] == name).unwrap()
}

#[test]
fn the_raw_export_is_planned_after_two_questions_that_are_asked_once() {
    let sandbox = with_week();
    sandbox.sh("swarmshop check erp").exits(2).notes("priority = \"lowest\"");
    sandbox.sh("swarmshop check erp --answer priority=lowest").exits(2).notes("lead_days");
    sandbox.sh(&format!("swarmshop check erp {ANSWERS} --remember")).exits(0);

    let shop = sandbox.sh("swarmshop convert erp -").exits(0).json();
    let shaft = job(&shop, "WO-24101");
    for (key, value) in [
        ("part", json!("103-3028")),
        ("quantity", json!(12)),
        ("customer", json!("Delta Agri")),
        ("value", json!(1188)),
        ("weight", json!(3)),
        ("details", json!({ "Description": "Shaft", "Priority": "1" })),
    ] {
        assert_eq!(shaft[key], value);
    }
    // An hour's setup and 12 times 0.27 h, which LAT-04 does at 85%.
    let turn = &shaft["operations"][1];
    assert_eq!([&turn["number"], &turn["fixed"]], [&json!("20"), &json!(60)]);
    assert_eq!(turn["on"]["LAT-01"], 254.4);
    assert_eq!(turn["on"]["LAT-04"], 288.7);
    assert_eq!(turn["per_piece"], json!({ "*": 16.2, "LAT-04": 19.058_823_529 }));
    assert_eq!(job(&shop, "WO-24104")["after"], json!(["WO-24101", "WO-24102", "WO-24103"]));
    assert_eq!(job(&shop, "WO-24128")["operations"][3]["on"], json!({ "PLATER": 5 * 1440 }));
    let [lathe, plater] = [5, 25].map(|index| &shop["machines"][index]);
    assert_eq!([&lathe["centres"], &lathe["rate"]], [&json!(["TURN"]), &json!(70)]);
    assert_eq!(lathe["shifts"], json!(["Mon-Fri 06:00-14:00"]));
    assert_eq!(plater["unlimited"], true);

    let result = sandbox.sh(&format!("swarmshop run erp {QUICKLY} --json -o plan.csv")).exits(0);
    let result = result.notes("`Run Hrs/Pc`, in hours");
    assert!(!result.stderr.contains("job = "), "{result}");
    let first = result.json()["operations"][0].take();
    assert_eq!([&first["operation"], &first["number"]], [1, 10]);
    sandbox.sh("swarmshop verify erp plan.csv").exits(0);
    let list = rows(&sandbox, "plan.csv");
    let row = |number| list.iter().find(|it| it["Job"] == "WO-24101" && it["Operation"] == number);
    let [saw, turn, mill] = ["10", "20", "30"].map(|number| row(number).unwrap());
    assert_eq!(list.len(), 307);
    assert_eq!(
        cells(turn, ["Description", "Part", "Quantity", "Customer", "Order's description"]),
        ["Turn", "103-3028", "12", "Delta Agri", "Shaft"]
    );
    assert_eq!(
        cells(turn, ["Job due", "Status", "Order value"]),
        ["2027-01-11", "waiting", "1188"]
    );
    assert_eq!(
        [&turn["Previous machine"], &turn["Next machine"]],
        [&saw["Machine"], &mill["Machine"]]
    );
    assert_eq!(saw["Status"], "ready");
}

#[test]
fn what_goes_with_a_job_survives_every_format() {
    let sandbox = with_week();
    let mut shop = sandbox.sh(&format!("swarmshop convert erp - {ANSWERS}")).exits(0).json();
    sandbox.write("a.json", shop.to_string());
    let through = |file: &str| {
        sandbox.sh(&format!("swarmshop convert a.json {file} && swarmshop convert {file} -")).json()
    };
    assert_eq!(through("a.toml"), shop);
    assert!(sandbox.read("a.toml").contains("due = \"2027-01-11\"\n"));
    shop.as_object_mut().unwrap().remove("routings");
    assert_eq!(through("a.xlsx"), shop);
}

#[test]
fn other_systems_headings_for_customer_and_value_are_known() {
    for (headings, cells, value) in [
        ("Customer No;Customer Name;Net Amount", "17;Acme;$1,188.50", json!(1188.5)),
        ("Werk;Kunde;Auftragswert", "17;Acme;1.188,50 €", json!(1188.5)),
        ("Drawing;Sold-To Party;Ext Price", "#N/A;Acme;1,188", json!(1188)),
        ("Drawing;Client;Sales Value", "17;Acme;-5", Value::Null),
    ] {
        let table = format!("Job;Op;Machine;Duration;{headings}\nA;10;M;5;{cells}\nA;20;M;5;;;");
        let job = convert(&[("a", &table)], "").exits(0).json()["jobs"][0].take();
        assert_eq!([&job["customer"], &job["value"]], [&json!("Acme"), &value], "{headings}");
    }
    let table = "Job,Op,Machine,Duration,Who,Worth,Note\nA,1,M,5,Acme,7,x\nA,2,M,5,Acme,7,y";
    let shop = convert(&[("a", table)], "--column customer=Who --column value=Worth").json();
    let job = &shop["jobs"][0];
    assert_eq!([&job["customer"], &job["value"]], [&json!("Acme"), &json!(7)]);
    assert_eq!(job["details"], Value::Null);
}

#[test]
fn the_routing_of_a_part_without_an_order_is_kept_unless_it_cannot_be_read() {
    let routings = "Part,Op,Machine,Setup (min),Run (min/pc)\n\
                    P1,10,M,5,1\nP2,10,M,30,2\nP3,10,M,5,soon\nP4,10,Elsewhere,5,1";
    let files = [("routings", routings), ("orders", "Order,Part,Qty\nA,P1,10")];
    let shop = convert(&files, "").exits(0).json();
    let operation = json!({
        "number": "10", "name": "10", "on": { "M": 32 }, "quantity": 1, "fixed": 30, "per_piece": 2
    });
    assert_eq!(
        shop["routings"],
        json!([{ "name": "P2", "part": "P2", "operations": [operation] }])
    );
    assert_eq!(shop["machines"], json!([{ "name": "M" }]));
}

#[test]
fn lead_days_are_days_of_the_vendor_however_they_are_headed() {
    for (lead, rate) in
        [("Lead Time (days)", "Cost/Hr"), ("DaysOut", "Machine Rate"), ("OSP Days", "EUR/h")]
    {
        let operations = format!("Job,Op,Machine,Qty,Run (h),{lead}\nA,1,Plater,30,0,5");
        let machines = format!("Machine,Shifts,{rate}\nPlater,Mon-Fri 06:00-14:00,12");
        let files = [("operations", &*operations), ("machines", &machines)];
        let shop = convert(&files, "--answer lead_days=calendar").exits(0).json();
        assert_eq!(shop["machines"], json!([{ "name": "Plater", "unlimited": true, "rate": 12 }]));
        assert_eq!(shop["jobs"][0]["operations"][0]["on"]["Plater"], 5 * 1440);
    }
}

#[test]
fn a_duration_is_split_into_what_is_fixed_and_what_grows_with_the_quantity() {
    for (headings, cells, terms) in [
        ("Run (min/100)", "50", json!([5, 0.5, null])),
        ("Run (pcs/h)", "30", json!([5, 2, null])),
        ("Total Run Time (min)", "60", json!([5, 3, null])),
        ("Run (min/job)", "60", json!([65, 0, null])),
        ("ProdStandard,StdFormat", "1,HR", json!([65, 0, null])),
        ("Minutes per Batch,Batch Size", "60,8", json!([5, 60, 8])),
    ] {
        let table = format!("Job,Op,Machine,Qty,Setup (min),{headings}\nA,1,M,20,5,{cells}");
        let step = convert(&[("a", &table)], "").exits(0).json()["jobs"][0]["operations"][0].take();
        assert_eq!(
            json!([step["fixed"], step["per_piece"], step["per_cycle"]]),
            terms,
            "{headings}"
        );
    }
}

#[test]
fn a_work_centre_beside_the_machine_is_that_machine_s() {
    let table = "Job,Op,Work Center,Machine,Duration\nA,1,TURN,L1,5\nB,1,TURN,L2,5";
    let machines = ["L1", "L2"].map(|name| json!({ "name": name, "centres": ["TURN"] }));
    assert_eq!(convert(&[("a", table)], "").json()["machines"], json!(machines));
}

#[test]
fn an_empty_file_of_orders_does_not_turn_the_routings_into_jobs() {
    let files = [("routings", "Part,Op,Machine,Run (min)\nP1,10,M,5"), ("work_orders", "")];
    convert(&files, "").exits(2).notes("work_orders.csv` is empty");
}

#[test]
fn a_subcontractor_s_duration_is_for_the_whole_order_unless_the_heading_says_otherwise() {
    for (heading, length) in [("Duration (min)", 1440), ("Duration (min/pc)", 30 * 1440)] {
        let operations = format!("Job,Op,Machine,Qty,{heading}\nA,1,Plater,30,1440");
        let files = [("operations", &*operations), ("machines", "Machine,Unlimited\nPlater,yes")];
        assert_eq!(convert(&files, "").json()["jobs"][0]["operations"][0]["on"]["Plater"], length);
    }
}

#[test]
fn orders_whose_dates_have_passed_start_today_and_are_late() {
    let sandbox = with_week();
    let run = format!("swarmshop run small/past.csv {QUICKLY} --json -o plan.csv");
    assert_eq!(sandbox.sh(&run).exits(0).json()["metrics"]["late_jobs"], 2);
    let list = rows(&sandbox, "plan.csv");
    assert_eq!(list[0]["Start"], "2026-12-30 00:00");
    let last = list.iter().find(|it| it["Job"] == "WO-2" && it["Operation"] == "20").unwrap();
    assert_eq!(last["Job due"], "2026-12-18");
    assert!(["12d06h", "13d02h"].contains(&&*last["Job late by"]), "{last:?}");
}

#[test]
fn a_list_and_a_message_give_the_routing_s_number() {
    let sandbox = with_week();
    sandbox.sh(&format!("swarmshop run small/renumbered/shop.csv {QUICKLY} -o plan.csv")).exits(0);
    let list = rows(&sandbox, "plan.csv");
    let listed = Vec::from_iter(list.iter().map(|row| cells(row, ["Machine", "Operation"])));
    assert_eq!(listed, [["Lathe", "2"], ["Mill", "3"]]);
    let verify = "head -2 plan.csv > half.csv; swarmshop verify small/renumbered/shop.csv half.csv";
    sandbox.sh(verify).exits(1).prints("`WO-1` operation 3 is missing");
}

#[test]
fn tuesday_s_list_has_what_is_running_and_nothing_that_is_complete() {
    let sandbox = with_week();
    sandbox.sh(&format!("swarmshop run tuesday {QUICKLY} -o plan.csv")).exits(0);
    let (list, export) = (rows(&sandbox, "plan.csv"), rows(&sandbox, "tuesday/operations.csv"));
    for row in export.iter().filter(|row| row["Work Order"] != "WO-24124") {
        let key = cells(row, ["Work Order", "Op Seq"]);
        let listed = list.iter().find(|it| cells(it, ["Job", "Operation"]) == key);
        let expected: &[_] = match &*row["Status"] {
            "Complete" => &[None],
            "Open" => &[Some("ready"), Some("waiting")],
            _ => &[Some("running"), Some("begun")],
        };
        assert!(expected.contains(&listed.map(|it| &*it["Status"])), "{key:?}: {listed:?}");
    }
}

const UNDER_WAY: &str = r#"
start = "2027-01-04"
now = "2027-01-05 08:00"
unit = "hour"
machines = [{ name = "M" }]
[[jobs]]
name = "A"
operations = [
  { on = { M = 2 }, pin = { machine = "M", start = 6, end = 8 } },
  { on = { M = 4 }, pin = { machine = "M", start = 30 } },
  { on = { M = 20 }, pin = { machine = "M", start = 34, by_hand = true } },
  { on = { M = 1 } },
]
"#;

#[test]
fn lists_leave_out_finished_work_and_later_days_and_a_workbook_stays_a_whole_plan() {
    let sandbox = Sandbox::new();
    sandbox.write("shop.toml", UNDER_WAY);
    sandbox.sh(&format!("swarmshop run shop.toml {QUICKLY} --days 1 -o a.csv -o a.xlsx")).exits(0);
    sandbox.sh("swarmshop show shop.toml a.xlsx -o all.csv").exits(0);
    let listed = |file| {
        Vec::from_iter(
            rows(&sandbox, file)
                .iter()
                .map(|it| cells(it, ["Operation", "Position", "Status", "Pinned"]).join(" ")),
        )
    };
    assert_eq!(listed("a.csv"), ["2 1 running ", "3 2 waiting yes"]);
    assert_eq!(listed("all.csv"), ["2 1 running ", "3 2 waiting yes", "4 3 waiting "]);
    sandbox.sh("swarmshop verify shop.toml a.xlsx && swarmshop verify shop.toml all.csv").exits(0);

    let mut workbook: Xlsx<_> = calamine::open_workbook(sandbox.path("a.xlsx")).unwrap();
    let heights =
        ["Dispatch", "Not listed"].map(|it| workbook.worksheet_range(it).unwrap().height());
    assert_eq!(heights, [3, 3]);
    assert_eq!(workbook.sheets_metadata().last().unwrap().visible, SheetVisible::Hidden);
    let mut archive =
        zip::ZipArchive::new(std::fs::File::open(sandbox.path("a.xlsx")).unwrap()).unwrap();
    let mut xml = String::new();
    for part in ["xl/worksheets/sheet1.xml", "xl/workbook.xml"] {
        archive.by_name(part).unwrap().read_to_string(&mut xml).unwrap();
    }
    for setting in ["fitToPage=\"1\"", "fitToHeight=\"0\"", "landscape", "Dispatch!$1:$1"] {
        assert!(xml.contains(setting), "{setting}");
    }
}

#[test]
fn a_fresh_plan_holds_when_durations_vary() {
    let sandbox = with_week();
    sandbox
        .sh("swarmshop run monday --evaluations 60000 --seed 1 --threads 2 -o plan.xlsx")
        .exits(0);
    let printed =
        sandbox.sh("swarmshop whatif monday vary.rhai --plan plan.xlsx --seed 1").exits(0);
    let late: f64 = printed.stdout.trim().rsplit(' ').next().unwrap().parse().unwrap();
    assert!(late <= 2.0, "{printed}");
}
