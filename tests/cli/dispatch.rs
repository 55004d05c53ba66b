//! Dispatch lists, and their way back from a spreadsheet.

use calamine::{Data, Reader, Xlsx};
use serde_json::json;

use crate::support::{Ran, Sandbox};

const SHOP: &str = r#"
start = "2027-01-04"
machines = [
  { name = "Lathe", shifts = ["Mon-Fri 06:00-14:00"], setups = [{ from = "*", to = "*", time = 20 }] },
  { name = "Mill" },
]
[[jobs]]
name = "A"
family = "steel"
due = "2027-01-04 07:00"
operations = [{ name = "10 Turn", on = { Lathe = 90.5 } }, { name = "20 Face", on = { Mill = 30 } }]
[[jobs]]
name = "B"
family = "brass"
due = "2027-01-05"
operations = [{ name = "10 Turn", on = { Lathe = 400, Mill = 60 } }]
"#;

/// In the earlier layout, where `Operation` is the place.
const LIST: &str = "\
Machine,Position,Job,Operation,Description,Family,Setup from,Start,End,Changeover (min),Work (min),Job due,Job late by (min),Exact start (min)
Lathe,1,A,1,10 Turn,steel,,2027-01-04 06:00,2027-01-04 07:30:30,,90.5,2027-01-04 07:00,60.5,360
Lathe,2,B,1,10 Turn,brass,2027-01-04 07:30:30,2027-01-04 07:50:30,2027-01-05 06:30:30,20,400,2027-01-05,,470.5
Mill,1,A,2,20 Face,steel,,2027-01-04 07:30:30,2027-01-04 08:00:30,,30,2027-01-04 07:00,60.5,450.5
";

const WRITTEN: &str = "\
Machine,Position,Job,Operation,Description,Status,Family,Setup from,Start,End,Changeover (min),Work (min),Previous machine,Next machine,Job due,Job late by,Pinned,As planned,Time 0
Lathe,1,A,10,Turn,ready,steel,,2027-01-04 06:00,2027-01-04 07:30:30,,90.5,,Mill,2027-01-04 07:00,1h,,Lathe @ 2027-01-04 06:00,2027-01-04T00:00:00
Lathe,2,B,10,Turn,ready,brass,2027-01-04 07:30:30,2027-01-04 07:50:30,2027-01-05 06:30:30,20,400,,,2027-01-05,,,Lathe @ 2027-01-04 07:50:30,
Mill,1,A,20,Face,waiting,steel,,2027-01-04 07:30:30,2027-01-04 08:00:30,,30,Lathe,,2027-01-04 07:00,1h,,Mill @ 2027-01-04 07:30:30,
";

fn with_list(list: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.toml", SHOP);
    sandbox.write("plan.csv", list);
    sandbox
}

fn verify(list: &str) -> Ran {
    with_list(list).swarmshop(&["verify", "shop.toml", "plan.csv"])
}

#[test]
fn a_list_has_dates_setups_and_lateness_and_comes_back_from_each_format() {
    let sandbox = with_list(LIST);
    for [from, to] in ["plan.csv", "a.xlsx", "a.tsv", "a.csv"].array_windows() {
        sandbox.swarmshop(&["show", "shop.toml", from, "-o", to]).exits(0);
    }
    let written = sandbox.read("a.csv");
    let before_checksum = written.lines().map(|line| line.rsplit_once(',').unwrap().0);
    assert_eq!(Vec::from_iter(before_checksum), Vec::from_iter(WRITTEN.lines()));
}

#[test]
fn a_list_survives_sorting_and_other_locales() {
    let mut lines = Vec::from_iter(LIST.lines());
    lines[1..].reverse();
    let without_seconds = lines.join("\r\n").replace(":30,", ",");
    let dated = |text: &str, monday, tuesday| {
        text.replace("2027-01-04", monday).replace("2027-01-05", tuesday)
    };
    for list in [
        dated(&without_seconds, "1/4/2027", "1/5/2027"),
        dated(&without_seconds, "04/01/2027", "05/01/2027"),
        dated(&without_seconds.replace(',', ";").replace('.', ","), "Mo 04.01.27", "Di 05.01.27"),
    ] {
        let verified = verify(&list).exits(0).prints("1830.5");
        assert_eq!(verified.stderr, "");
    }
}

#[test]
fn an_edited_row_gets_its_end_from_its_start_and_machine() {
    let moved =
        LIST.replace("Lathe,2,B", "mill,2,B").replace("2027-01-04 07:50:30", "2027-01-04 09:00:10");
    verify(&moved).exits(0).prints("makespan            600.16").notes("In 1 row the end");
    let typed = "Job,Op Seq,Machine,Start\nA,10,Lathe,4.1.2027 6:00\nA,20,Mill,4.1.2027 8:00\nB,10,Mill,4.1.2027 7:00";
    verify(typed).exits(0).prints("makespan            510");
    verify(&typed.replace("Start", "Start date,Start time").replace("2027 ", "2027,"))
        .exits(0)
        .prints("510");
    verify(&typed.replace("7:00", "7:30")).exits(1).prints("overlaps");
    verify(&typed.replace("B,10,Mill", "B,10,Saw")).exits(1).prints("`Saw`");
    verify(&typed.replace("4.1.2027 7:00", "")).exits(2).notes("plan.csv:4:1").notes("no `Start`");
    verify(&typed.replace("4.1.2027 7:00", "7:00")).exits(2).notes("a date with the time of day");
    verify("Job,Machine\nA,Mill").exits(2).notes("is not a schedule");
}

#[test]
fn a_run_starts_from_a_workbook_and_resumes_without_it() {
    let sandbox = with_list(LIST);
    sandbox.swarmshop(&["show", "shop.toml", "plan.csv", "-o", "plan.xlsx"]).exits(0);
    let flags = ["--start-from", "plan.xlsx", "--evaluations", "1", "--json", "-o", "next.xlsx"];
    let ran = sandbox.swarmshop(&[&["run", "shop.toml"], &flags[..]].concat()).exits(0);
    assert_eq!(ran.json()["objective"], 60.5);
    std::fs::remove_file(sandbox.path("plan.xlsx")).unwrap();
    sandbox.swarmshop(&["resume", "--evaluations", "10"]).exits(0);
    sandbox.swarmshop(&["verify", "shop.toml", "next.xlsx"]).exits(0);
    sandbox.swarmshop(&["check", "next.xlsx"]).exits(2).notes("is a schedule");
}

#[test]
fn a_list_may_lie_in_its_shop_s_folder_but_never_replaces_a_table() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["template", "shop/"]).exits(0);
    let run = |output| sandbox.swarmshop(&["run", "shop", "--evaluations", "20", "-o", output]);
    for output in ["shop/plan.xlsx", "shop/plan.csv", "shop/plan.csv"] {
        run(output).exits(0);
    }
    run("shop/machines.csv").exits(2).notes("is an input");
}

#[test]
fn names_that_look_like_something_else_stay_text_and_come_back() {
    let names =
        ["=1+1", "<script>", "007", "7", "'x", "x", "@A1", "1E5", "a,\"b\"", "旋盤", "Total"];
    let job = |name| json!({ "name": name, "operations": [{ "on": { "=M": 0 } }, { "on": { "=M": 2 } }] });
    let shop = json!({ "name": "a", "machines": [{ "name": "=M" }], "jobs": names.map(job) });
    let sandbox = Sandbox::new();
    sandbox.write("shop.json", shop.to_string());
    sandbox.swarmshop(&["run", "shop.json", "--evaluations", "5", "-o", "plan.csv"]).exits(0);
    sandbox.swarmshop(&["show", "shop.json", "plan.csv", "-o", "plan.xlsx"]).exits(0);
    sandbox.swarmshop(&["verify", "shop.json", "plan.xlsx"]).exits(0);
    for guarded in ["'=M,", ",'=1+1,", ",'007,", ",''x,", ",'@A1,", ",'1E5,", ",<script>,"] {
        assert!(sandbox.read("plan.csv").contains(guarded), "{guarded}");
    }
    let mut workbook: Xlsx<_> = calamine::open_workbook(sandbox.path("plan.xlsx")).unwrap();
    let cells = workbook.worksheet_range("Dispatch").unwrap();
    for name in names {
        assert!(cells.used_cells().any(|(.., cell)| *cell == Data::String(name.into())), "{name}");
    }
    assert!(workbook.worksheet_formula("Dispatch").unwrap().is_empty());

    for tables in ["a.csv", "a.xlsx"] {
        sandbox.swarmshop(&["convert", "shop.json", tables]).exits(0);
        assert_eq!(sandbox.swarmshop(&["convert", tables, "-"]).json()["jobs"], shop["jobs"]);
    }
}
