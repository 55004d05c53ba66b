//! Files as ERP systems and spreadsheets write them: the right plan, or a question, and nothing else.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::{Sandbox, repository};
use crate::tables::{HEAD, convert};
use crate::terminal::Terminal;

/// Each row of the folder's `answers.csv`, with the path of its file.
fn cases(folder: &str) -> Vec<(String, HashMap<String, String>)> {
    let folder = repository(&format!("tests/cases/{folder}"));
    let mut reader = csv::Reader::from_path(format!("{folder}/answers.csv")).unwrap();
    let rows = reader.deserialize::<HashMap<String, String>>().map(Result::unwrap);
    rows.map(|row| (format!("{folder}/{}", row["file"]), row)).collect()
}

fn fault(name: &str) -> String {
    repository(&format!("tests/cases/faults/{name}"))
}

fn is_near(value: &Value, right: &str, tolerance: f64) -> bool {
    (value.as_f64().unwrap() - right.parse::<f64>().unwrap()).abs() < tolerance
}

#[test]
fn each_export_gives_its_right_answer_or_names_its_doubt() {
    let sandbox = Sandbox::new();
    for (file, case) in cases("exports") {
        let mut arguments = vec!["run", &file, "--evaluations", "300", "--seed", "1", "--json"];
        arguments.extend(case["flags"].split('|').filter(|flag| !flag.is_empty()));
        let ran = sandbox.swarmshop(&arguments);
        if case["metric"].is_empty() || (ran.code != Some(0) && !case["or_names"].is_empty()) {
            ran.exits(2).notes(&case["or_names"]);
        } else {
            let value = &ran.exits(0).json()["metrics"][&case["metric"]];
            assert!(is_near(value, &case["right"], 0.001), "{file}: {value}");
        }
    }
}

#[test]
fn each_system_s_export_is_read_after_at_most_one_question() {
    let sandbox = Sandbox::new();
    for (file, case) in cases("systems") {
        let mut ran = sandbox.swarmshop(&["convert", &file, "-"]);
        if let Some((key, _)) = case["answer"].split_once(['=', '.']) {
            ran.exits(2).notes(&format!("  {key}"));
            ran = sandbox.swarmshop(&["convert", &file, "-", "--answer", &case["answer"]]);
        }
        let shop = ran.exits(0).json();
        let jobs = shop["jobs"].as_array().unwrap();
        let operations = jobs.iter().flat_map(|job| job["operations"].as_array().unwrap());
        let lengths = operations.map(|it| it["on"].as_object().unwrap().values().next().unwrap());
        let lengths = Vec::from_iter(lengths.filter_map(Value::as_f64));
        let due = jobs.iter().map(|job| {
            let day = |minutes: f64| {
                let start: jiff::civil::DateTime = shop["start"].as_str().unwrap().parse().unwrap();
                (start + jiff::SignedDuration::from_secs_f64(minutes * 60.0 - 1.0))
                    .date()
                    .to_string()
            };
            job["due"].as_f64().map(day).unwrap_or_default()
        });
        let counts = [jobs.len(), lengths.len()].map(|count| count.to_string());
        assert_eq!(counts, [&*case["jobs"], &case["operations"]], "{file}");
        assert!(
            is_near(&lengths.iter().sum::<f64>().into(), &case["total_workload"], 0.1),
            "{file}"
        );
        assert_eq!(
            Vec::from_iter(due).join("|").trim_matches('|'),
            case["due"].trim_matches('|'),
            "{file}"
        );
    }
}

#[test]
fn dates_are_read_as_they_were_meant() {
    let sandbox = Sandbox::new();
    let day = |days: i64| json!(days * 1440);
    for (file, flags, start, due) in [
        ("unread.csv", "", "2026-12-30", day(6)),
        ("serial.csv", "--unit hour", "2026-12-30", json!(6 * 24)),
        ("yymmdd.csv", "", "2026-12-30", day(6)),
        ("1904-serial.xlsx", "--dates serial", "2027-01-04", day(2)),
        ("pandas-midnight.xlsx", "", "2027-01-04", day(1)),
        ("dotted", "", "2027-01-04", day(12)),
    ] {
        let shop =
            sandbox.sh(&format!("swarmshop convert {} - {flags}", fault(file))).exits(0).json();
        assert_eq!(
            [&shop["start"], &shop["jobs"][0]["due"]],
            [&json!(format!("{start} 00:00")), &due],
            "{file}"
        );
    }
    let dotted = sandbox.swarmshop(&["convert", &fault("dotted"), "-"]).json();
    assert_eq!(dotted["machines"][0]["down"], json!([[day(2), day(3)]]));
}

#[test]
fn a_plan_s_dates_follow_the_flag_and_are_not_guessed() {
    let verify = format!("cd {}; swarmshop verify shop.csv plan.csv", fault("plan-dates"));
    let sandbox = Sandbox::new();
    let report = sandbox.sh(&format!("{verify} --dates dmy")).exits(0).stdout;
    assert!(report.lines().any(|line| line.split_whitespace().eq(["late_jobs", "1"])), "{report}");
    sandbox.sh(&verify).exits(2).notes("may be 2 March 2027 or 3 February 2027");
}

#[test]
fn a_what_if_takes_neither_a_planned_end_for_a_fact_nor_the_hours_before_its_plan() {
    let whatif = |arguments: &str| {
        let flags = "--plan plan.csv --evaluations 200 --seed 1 --json";
        let script =
            format!("cd {}; swarmshop whatif shop.csv {arguments} {flags}", fault("whatif"));
        Sandbox::new().sh(&script).exits(0).json()["scenarios"][0].take()
    };
    let late = whatif("asis.rhai --progress progress.csv --start '2027-01-04 08:00'");
    assert_eq!(late["pushed"]["metrics"]["tardiness"], 360);
    assert_eq!(whatif("down.rhai")["replanned"]["metrics"]["tardiness"], 480);
}

#[test]
fn a_new_plan_begins_now_and_a_later_command_keeps_its_time_0() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", format!("{HEAD},due\nA,1,M,60,2027-01-04\n"));
    let run = "SWARMSHOP_TODAY='2026-12-30 14:05' swarmshop run a.csv --evaluations 9";
    for plan in ["plan.json", "plan.csv", "plan.xlsx"] {
        let result = sandbox.sh(&format!("{run} --json -o {plan}")).exits(0).json();
        assert_eq!(result["operations"][0]["start_at"], "2026-12-30 14:15");
        let report =
            sandbox.sh(&format!("SWARMSHOP_TODAY=2027-01-02 swarmshop verify a.csv {plan}"));
        let report = report.exits(0).stdout;
        assert!(
            report.lines().any(|line| line.split_whitespace().eq(["makespan", "915"])),
            "{report}"
        );
    }
    sandbox.sh("SWARMSHOP_TODAY=soon swarmshop check a.csv").exits(2).notes("SWARMSHOP_TODAY");
}

#[test]
fn a_refusal_prints_the_line_that_settles_it() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", format!("{HEAD},Lose\nA,1,M,5,40\n"));
    let line = r#"columns.quantity = "Lose""#;
    sandbox.swarmshop(&["check", "a.csv"]).exits(2).notes("`a.csv.reading.toml`").notes(line);
    for file in ["other.toml", "a.csv.reading.toml"] {
        sandbox.write(file, line);
        let flags = if file == "other.toml" { vec!["--reading", file] } else { vec![] };
        sandbox
            .swarmshop(&[vec!["convert", "a.csv", "-"], flags].concat())
            .exits(0)
            .prints("\"M\": 200");
    }
    sandbox.write("a.csv.reading.toml", "hiden = 'skip'");
    sandbox
        .swarmshop(&["check", "a.csv"])
        .exits(2)
        .notes("a.csv.reading.toml:1:1")
        .notes("`hidden`");
}

#[test]
fn a_terminal_asks_once_and_keeps_the_answers_with_the_flags() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "job,op,machine,Lauf,due,Priority\nA,1,M,5,1/4/2027,1\nB,1,M,5,1/5/2027,3\n",
    );
    sandbox.write("a.csv.reading.toml", "# mine\n");
    let mut terminal = Terminal::open(&sandbox, &["check", "a.csv", "--column", "duration=Lauf"]);
    terminal.shows("2  4 January 2027");
    terminal.press("2\r");
    terminal.shows("1  the lowest number is the most urgent");
    terminal.press("1\r");
    terminal.exits(0);
    let saved = "# mine\ndates = \"mdy\"\ncolumns.duration = \"Lauf\"\npriority = \"lowest\"\n";
    assert_eq!(sandbox.read("a.csv.reading.toml"), saved);
    let jobs = sandbox.swarmshop(&["convert", "a.csv", "-"]).exits(0).json()["jobs"].take();
    assert_eq!(
        [&jobs[0]["weight"], &jobs[1]["weight"], &jobs[0]["due"]],
        [&json!(2), &Value::Null, &json!(8640)]
    );
}

#[test]
fn each_answer_has_its_effect() {
    for (columns, rows, answer, pointer, value) in [
        (",Status", "A,1,M,5,On hold\nB,1,M,5,Open", "status.On hold=skip", "/0/name", json!("B")),
        (",Status", "A,1,M,5,On hold\nB,1,M,5,Open", "status.On hold=plan", "/0/name", json!("A")),
        (
            "",
            "A,B10,M,1\nA,A20,N,2\nA,A10,M,3",
            "step_order=value",
            "/0/operations/1/name",
            json!("B10"),
        ),
        (",Qty,Lot Size", "A,1,M,5,30,20", "lot_size=batch", "/0/operations/0/on/M", json!(10)),
        (",Qty,Lot Size", "A,1,M,5,30,20", "lot_size=base", "/0/operations/0/on/M", json!(7.5)),
        (",due", "A,1,M,5,10\nA,2,M,5,20", "due=latest", "/0/due", json!(20)),
        (",Lead Days", "A,1,M,0,2", "lead_days=working", "/0/operations/0/on/M", json!(2880)),
        (",Crew Size", "A,1,M,5,2", "column.Crew Size=ignore", "/0/operations/0/on/M", json!(5)),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.csv", format!("{HEAD}{columns}\n{rows}\n"));
        let key = answer.split(['=', '.']).next().unwrap();
        sandbox.swarmshop(&["convert", "a.csv", "-"]).exits(2).notes(&format!("  {key}"));
        let shop =
            sandbox.swarmshop(&["convert", "a.csv", "-", "--answer", answer]).exits(0).json();
        assert_eq!(shop["jobs"].pointer(pointer), Some(&value), "{answer}");
    }
}

#[test]
fn a_sheet_with_dates_and_an_unknown_name_is_asked_about() {
    let files =
        [("a", &*format!("{HEAD},release\nA,1,M,5,2027-01-04\n")), ("days", "Date\n2027-01-04\n")];
    convert(&files, "").exits(2).notes(r#"table."days" = "down""#);
    let shop = convert(&files, "--answer table.days=down").exits(0).json();
    assert_eq!(shop["machines"][0]["down"], json!([[0, 1440]]));
}

#[test]
fn odd_names_come_back_from_tables() {
    let sandbox = Sandbox::new();
    let control = fault("control-name.json");
    for plan in ["p.csv", "p.xlsx"] {
        sandbox.swarmshop(&["run", &control, "--evaluations", "9", "-o", plan]).exits(0);
        sandbox.swarmshop(&["verify", &control, plan]).exits(0);
    }
    assert!(!sandbox.read("p.csv").contains(['\x1b', '\0']));
    sandbox.swarmshop(&["convert", &fault("nfd.json"), "x.xlsx"]).exits(0);
    sandbox.swarmshop(&["convert", "x.xlsx", "-"]).exits(0).prints("\"Fräse\": 5");
}
