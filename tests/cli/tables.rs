//! Shops as tables: what each spelling means, and the way back through `convert`.

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, repository};

pub const HEAD: &str = "job,operation,machine,duration";

/// Converts the folder of these files to JSON, with flags that hold no spaces.
pub fn convert(files: &[(&str, &str)], flags: &str) -> Ran {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(&format!("shop/{name}.csv"), text));
    let flags = Vec::from_iter(flags.split_whitespace());
    sandbox.swarmshop(&[&["convert", "shop", "-"], &flags[..]].concat())
}

#[track_caller]
fn shop(table: &str, flags: &str) -> Value {
    convert(&[("routings", table)], flags).exits(0).json()
}

#[test]
fn every_spelling_of_a_duration_is_exact() {
    for (heading, cell, flags, length) in [
        ("duration", "1.5", "", 1.5),
        ("duration", "1,5", "", 1.5),
        ("duration", "1:30", "", 90.0),
        ("duration", "01:30:00", "", 90.0),
        ("duration", "26:00:30", "", 1560.5),
        ("duration", "1:30:00 AM", "", 90.0),
        ("duration", "1 days 01:30:00", "", 1530.0),
        ("duration", "90m", "", 90.0),
        ("duration", "1h 30min", "", 90.0),
        ("duration", "1,5 h", "", 90.0),
        ("duration", "1.234,5", "", 1234.5),
        ("duration", "1,234", "--decimal comma", 1.234),
        ("duration", "1,234", "--decimal point", 1234.0),
        ("duration", "1:30", "--unit hour", 1.5),
        ("Run Hours", "0.333333333333333", "", 20.0),
        ("Cycle Time (sec/pc)", "45", "", 0.75),
        ("Run Time (min)", "90", "--unit hour", 1.5),
        ("Duration (mm:ss)", "1:30", "", 1.5),
        ("Zeit [h]", "2", "--column duration=Zeit", 120.0),
    ] {
        let shop = shop(&format!("job;operation;machine;{heading}\nA;1;M;{cell}\n"), flags);
        assert_eq!(shop["jobs"][0]["operations"][0]["on"]["M"], length, "{heading} {cell}");
    }
}

#[test]
fn every_spelling_of_a_date_is_the_same_time() {
    for (release, due, flags, minutes) in [
        ("2027-01-04 06:00", "2027-01-05T14:00:00", "", 2280),
        ("04.01.2027 06:00", "05.01.2027", "", 2880),
        ("1/4/2027 6:00 AM", "1/13/2027 2:00 PM", "", 13_800),
        ("4/1/2027 6:00", "13/1/2027 14:00", "", 13_800),
        ("1/4/2027 6:00 AM", "1/5/2027 2:00 PM", "--dates mdy", 2280),
        ("4 Jan 2027 06:00", "20270105", "", 2880),
        ("46391.25", "46392", "--dates serial", 2880),
    ] {
        let shop = shop(&format!("{HEAD},release,due\nA,1,M,5,{release},{due}\n"), flags);
        assert_eq!(shop["start"], "2027-01-04 00:00", "{release}");
        let job = &shop["jobs"][0];
        assert_eq!([&job["release"], &job["due"]], [360, minutes], "{release}");
    }
    let split = shop(
        &format!(
            "{HEAD},Release Date,Release Time,Due Date,Due Time\nA,1,M,5,04.01.27,6:00,05.01.27,2:00 PM"
        ),
        "",
    );
    assert_eq!([&split["jobs"][0]["release"], &split["jobs"][0]["due"]], [360, 2280]);
    let started = shop(&format!("{HEAD},due\nA,1,M,5,2027-01-04\n"), "--start 2027-01-04T06:00");
    assert_eq!(started["jobs"][0]["due"], 1080);
}

#[test]
fn a_printed_report_is_read_without_its_ornaments() {
    let report = "sep=;\nOpen orders, week 1\n\n\
        Order No.;Operation;Operation No.;Work Center;Run;Qty;Setup;Weight (kg)\n\
        ;;;;h;pcs;min;\n\
        7;Total flush;0020;Lathe 1, Lathe 2;0,5;4;10;88\n\
        ;Total flush;0010;Saw;0,25;;;\n\
        ;;;SAW 2;0,1;;;\n\
        7 Total;;;;0,85;;;\n\
        Order No.;Operation;Operation No.;Work Center;Run;Qty;Setup;Weight (kg)\n\
        8;;10;lathe 1;1;2;;12\n\
        ;;;;1,85;6;;\nPrinted 4 January\n";
    let ran = convert(&[("report", report)], "").exits(0).notes("leaving out row 5, 9, 10, 12, 13");
    let ran = ran.notes("`lathe 1` is taken for `Lathe 1`");
    let jobs = ran.json()["jobs"].take();
    let routes = jobs.as_array().unwrap().iter().map(|job| {
        let steps =
            job["operations"].as_array().unwrap().iter().map(|it| json!([it["name"], it["on"]]));
        json!([job["name"], job["quantity"], Vec::from_iter(steps)])
    });
    let operations = json!([
        ["10 Total flush", { "Saw": 60, "SAW 2": 24 }],
        ["20 Total flush", { "Lathe 1": 130, "Lathe 2": 130 }],
    ]);
    let other = json!(["8", 2, [["10", { "Lathe 1": 120 }]]]);
    assert_eq!(Vec::from_iter(routes), [json!(["7", 4, operations]), other]);
}

#[test]
fn the_other_tables_give_centres_calendars_and_setups() {
    let files = [
        (
            "routings",
            "WO,Op,Work Center,Run Time\nA,1,Turning,2\nB,1,Mill,3\nB,2,Saw / Lathe 1,1\n",
        ),
        ("orders", "WO,Qty,Release,Family,After\nA,10,2027-01-04,steel,\nB,2,2027-01-04,brass,A\n"),
        (
            "machines",
            "Machine;Work centre;Count;Shifts;Down;Family\n\
             Lathe 1;Turning;;Mon,Tue 06:00-10:00, 11:00-14:00;05.01.2027 08:00-09:00;steel\n\
             Lathe 2;Turning;;24/7;\"2027-01-05; 2027-01-07 to 2027-01-08\";\n\
             Mill;;2;;;\nSaw;;;;;\n",
        ),
        ("shifts", "Machine,Days,From,To\nSaw,Mon-Fri,6:00 AM,2:00 PM\n"),
        ("holidays", "Date,Holiday\n2027-01-11,Founders' day\n"),
        ("overtime", "Machine,Date,From,To\nSaw,2027-01-09,22:00,02:00\n"),
        ("downtime", "Machine,Start,Hours\nMill 2,2027-01-04 01:00,1.5\n"),
        (
            "changeovers",
            "Machine,From \\ To (h),steel,brass\nLathe 2,steel,-,0.5\nLathe 2,any,1,\n",
        ),
    ];
    let shop = convert(&files, "").exits(0).json();
    let holiday = json!([10_080, 11_520]);
    let setups = json!([
        { "from": "steel", "to": "brass", "time": 30 },
        { "from": "*", "to": "steel", "time": 60 },
    ]);
    let shifts = ["Mon-Tue 06:00-10:00", "Mon-Tue 11:00-14:00"];
    let machines = json!([
        { "name": "Lathe 1", "centres": ["Turning"], "shifts": shifts, "down": [[1920, 1980], holiday], "family": "steel" },
        { "name": "Lathe 2", "centres": ["Turning"], "down": [[1440, 2880], [4320, 7200], holiday], "setups": setups },
        { "name": "Mill 1", "centres": ["Mill"], "down": [holiday] },
        { "name": "Mill 2", "centres": ["Mill"], "down": [[60, 150], holiday] },
        { "name": "Saw", "shifts": ["Mon-Fri 06:00-14:00"], "extra": [[8520, 8760]], "down": [holiday] },
    ]);
    assert_eq!(shop["machines"], machines);
    let [first, second] = [0, 1].map(|job| &shop["jobs"][job]);
    assert_eq!(
        first["operations"],
        json!([{ "on": { "Lathe 1": 20, "Lathe 2": 20 }, "per_piece": 2 }])
    );
    let route = json!([{ "on": { "Mill 1": 6, "Mill 2": 6 }, "per_piece": 3 }, { "on": { "Lathe 1": 2, "Saw": 2 }, "per_piece": 1 }]);
    assert_eq!([&second["operations"], &second["after"]], [&route, &json!(["A"])]);
}

#[test]
fn every_shop_comes_back_the_same_from_a_workbook_and_a_folder() {
    let rules = std::fs::read_dir(repository("tests/cases/rules")).unwrap();
    let rules = rules.map(|file| file.unwrap().path().display().to_string());
    let mut compared = 0;
    for shop in rules.chain(["machine-shop", "pump-shop", "hybrid-flow-small"].map(String::from)) {
        let sandbox = Sandbox::new();
        let direct = sandbox.swarmshop(&["convert", &shop, "-"]);
        for tables in ["a.xlsx", "a/"].into_iter().filter(|_| direct.code == Some(0)) {
            sandbox.swarmshop(&["convert", &shop, tables]).exits(0);
            let back = sandbox.swarmshop(&["convert", tables, "-"]).exits(0);
            assert_eq!(back.stdout, direct.stdout, "{shop} as {tables}");
            compared += 1;
        }
    }
    assert!(compared > 40);
}

#[test]
fn one_table_holds_a_plain_shop_and_names_what_else_it_cannot() {
    let (sandbox, shop) = (Sandbox::new(), repository("tests/cases/tables/shop.json"));
    for table in ["shop.csv", "shop.tsv"] {
        sandbox.swarmshop(&["convert", &shop, table]).exits(0);
        let [back, direct] =
            [table, &shop].map(|it| sandbox.swarmshop(&["convert", it, "-"]).json());
        assert_eq!(back, direct);
    }
    let ran = sandbox.swarmshop(&["convert", "pump-shop", "a.csv"]).exits(2);
    ran.notes("no room for this shop's calendars, setups").notes(".xlsx");
}

#[test]
fn the_template_is_a_shop_as_it_is_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    for name in ["shop.xlsx", "shop/"] {
        sandbox.swarmshop(&["template", name]).exits(0);
        let checked = sandbox.swarmshop(&["check", name]).exits(0).prints("3 jobs, 6 machines");
        let checked = checked.prints("duration = `Duration (min)`, in minutes");
        assert!(!checked.prints("Turning (Lathe 1, Lathe 2)").stdout.contains("warning"));
        sandbox.swarmshop(&["template", name]).exits(2);
    }
}

#[test]
fn the_pump_shop_is_one_shop_as_workbook_folder_and_sample() {
    let sandbox = Sandbox::new();
    let read = |shop: &str| sandbox.swarmshop(&["convert", shop, "-"]).exits(0).stdout;
    for file in ["instances/pump-shop.xlsx", "instances/pump-shop"] {
        assert_eq!(read(&repository(file)), read("pump-shop"), "{file}");
    }
}

#[test]
fn a_detached_run_keeps_the_flags_reading_of_its_table() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "Job\tOp\tMachine\tZeit\nA\t1\tM\t1:30\nB\t1\tM\t0,25\n");
    let flags = ["--column", "duration=Zeit", "--unit", "hour", "--detach", "--evaluations", "9"];
    sandbox.swarmshop(&[&["run", "a.txt"], &flags[..]].concat()).exits(0).notes("`Zeit`");
    assert_eq!(sandbox.swarmshop(&["status", "--wait", "--json"]).json()["objective"], 1.75);
}

#[test]
fn check_warns_of_setup_rules_that_can_never_apply() {
    let sandbox = Sandbox::new();
    let shop = r#"
        machines = [{ name = "M", family = "old", setups = [
            { from = "old", to = "steel", time = 9 }, { from = "stele", to = "*", time = 9 },
            { from = "*", to = "*", time = 1 }, { from = "steel", to = "steel", time = 2 },
            { from = "steel", to = "Steel", time = 3 }] }]
        jobs = [{ name = "A", operations = [
            { on = { M = 1 }, family = "steel" }, { on = { M = 1 }, family = "Steel" }] }]"#;
    sandbox.write("a.toml", shop);
    let checked = sandbox.swarmshop(&["check", "a.toml"]).exits(0).stdout;
    let checked = Vec::from_iter(checked.split_whitespace()).join(" ");
    let warnings = Vec::from_iter(checked.split(" warning ").skip(1));
    assert_eq!(
        warnings,
        [
            "the setups of `M` name the family `stele`, which no operation has, though some have `steel`",
            "`steel` and `Steel` count as two families",
            "the setup from `steel` to `Steel` on `M` never applies, as an earlier rule matches first",
        ]
    );
}

#[test]
fn a_shop_file_s_names_may_differ_in_what_cannot_be_seen() {
    let sandbox = Sandbox::new();
    let jobs = json!([{ "name": "A", "operations": [{ "on": { "Fra\u{308}se\u{a0}1 ": 5 } }] }]);
    sandbox
        .write("a.json", json!({ "machines": [{ "name": "Fräse 1" }], "jobs": jobs }).to_string());
    sandbox.swarmshop(&["convert", "a.json", "-"]).exits(0).prints("\"Fräse 1\": 5");
}

#[test]
fn dates_that_lose_their_format_do_not_change_their_meaning_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.csv",
        "job,operation,machine,duration,release,due\nA,1,M,5,2027-01-04,2027-01-05",
    );
    sandbox.swarmshop(&["convert", "a.csv", "out/"]).exits(0);
    let operations = sandbox.read("out/operations.csv");
    assert!(operations.contains("2027-01-04 00:00,2027-01-05\n"), "{operations}");

    let serial = operations.replace("2027-01-04 00:00,2027-01-05", "46391,46392");
    sandbox.write("out/operations.csv", serial);
    sandbox.write("out/shop.csv", "start,unit\n2027-01-04,minute");
    assert_eq!(sandbox.swarmshop(&["convert", "out", "-"]).exits(0).json()["jobs"][0]["due"], 2880);
    let read = sandbox.swarmshop(&["convert", "out", "-", "--dates", "serial"]).exits(0).json();
    assert_eq!(read["jobs"][0]["due"], 2880);
}
