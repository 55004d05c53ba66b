//! `whatif` as a planner uses it.

use rustix::process::Signal;

use crate::support::{Ran, Sandbox, repository};
use crate::terminal::Terminal;

const TINY: [&str; 7] =
    ["whatif", "tiny.toml", "ask.rhai", "--plan", "tiny-plan.json", "--seed", "1"];

/// A runs `[0, 5)` and is due at 12; B runs `[5, 7)` and is due at 8.
fn tiny(script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["tiny.toml", "tiny-plan.json"] {
        sandbox
            .write(name, std::fs::read(repository(&format!("tests/cases/whatif/{name}"))).unwrap());
    }
    sandbox.write("ask.rhai", script);
    sandbox
}

fn ask(sandbox: &Sandbox, more: &[&str]) -> Ran {
    sandbox.swarmshop(&[&TINY[..], &["--evaluations", "30"], more].concat())
}

const DOWN: &str = r#"now(3); scenario("<b>M down</b>").down("M", 3, 6);"#;

#[test]
fn an_impossible_scenario_names_its_cause_and_the_others_still_run() {
    let sandbox = tiny(&format!(r#"{DOWN} scenario("Gone").remove_machine("M"); print("asked");"#));
    ask(&sandbox, &[])
        .exits(0)
        .prints("asked\n")
        .prints("no machine is left")
        .prints("Newly late: B");
    let json = ask(&sandbox, &["--json"]).exits(0).notes("asked").json();
    assert_eq!(json["printed"][0], "asked");
    assert_eq!(json["scenarios"][0]["replanned"]["objective"], 5);
    assert_eq!(json["scenarios"][1]["cause"], "no machine is left that can do A operation 1");
}

#[test]
fn the_answers_are_written_in_each_form_and_an_input_is_never_overwritten() {
    let sandbox = tiny(DOWN);
    ask(&sandbox, &["-o", "a.html", "-o", "a.txt", "-o", "a.json"]).exits(0);
    assert!(
        sandbox.read("a.html").contains("&lt;b&gt;M down")
            && !sandbox.read("a.html").contains("<b>M")
    );
    assert!(sandbox.read("a.txt").contains("Newly late: B"));
    assert_eq!(sandbox.read_json("a.json")["scenarios"][0]["moved"], 1);
    ask(&sandbox, &["-o", "tiny-plan.json"]).exits(2).notes("would be overwritten");
    ask(&sandbox, &["-o", "a.xlsx"]).exits(2).notes("--adopt");
}

#[test]
fn an_adopted_scenario_is_the_next_shop_and_plan() {
    let sandbox =
        tiny(r#"now(3); let s = scenario("M down"); s.down("M", 3, 6); s.vary(0.9, 1.1);"#);
    ask(&sandbox, &["--adopt", "M dwon"]).exits(2).notes("did you mean `M down`?");
    let first = ask(&sandbox, &["--adopt", "M down", "--json"]).exits(0).json();
    sandbox.swarmshop(&["verify", "m-down.shop.toml", "m-down.plan.json"]).exits(0);

    sandbox.write("next.rhai", "now(10);");
    let next = ["whatif", "m-down.shop.toml", "next.rhai", "--plan", "m-down.plan.json"];
    let next = sandbox
        .swarmshop(&[&next[..], &["--evaluations", "30", "--json"]].concat())
        .exits(0)
        .json();
    assert_eq!(next["control"]["operations"], first["scenarios"][0]["replanned"]["operations"]);
}

#[test]
fn adopting_replaces_only_the_unedited_files_of_the_same_scenario() {
    let script = |length: u32| {
        format!(r#"now(3); scenario("M +6h"); scenario("M -6h").down("M", 3, {length});"#)
    };
    let sandbox = tiny(&script(6));
    let files =
        |stem: &str| ["shop.toml", "plan.json"].map(|it| sandbox.read(&format!("{stem}.{it}")));
    ask(&sandbox, &["--adopt", "M +6h"]).exits(0).notes("m-6h.plan.json");
    let first = files("m-6h");
    ask(&sandbox, &["--adopt", "M -6h"]).exits(0).notes("m-6h-2.plan.json");
    let second = files("m-6h-2");

    sandbox.write("ask.rhai", script(7));
    ask(&sandbox, &["--adopt", "M -6h"]).exits(0).notes("m-6h-2.plan.json");
    assert_ne!(files("m-6h-2")[0], second[0]);

    sandbox.write("m-6h-2.plan.json", "edited");
    let edited = files("m-6h-2");
    ask(&sandbox, &["--adopt", "M -6h"]).exits(0).notes("to keep the existing files");
    assert_eq!([files("m-6h"), files("m-6h-2")], [first, edited]);
    sandbox.swarmshop(&["verify", "m-6h-3.shop.toml", "m-6h-3.plan.json"]).exits(0);

    // Going on from adopted files makes them inputs.
    let third = files("m-6h-3");
    sandbox.write("next.rhai", r#"now(20); scenario("M -6h");"#);
    let next = "whatif m-6h-3.shop.toml next.rhai --plan m-6h-3.plan.json --evaluations 30";
    sandbox.sh(&format!("swarmshop {next} --adopt 'M -6h'")).exits(0).notes("m-6h-4.plan.json");
    assert_eq!(files("m-6h-3"), third);
    ask(&sandbox, &["--adopt", "control", "--dir", "none"]).exits(2).notes("does not exist");
}

#[test]
fn a_scenario_that_gets_no_search_in_its_time_is_marked_as_unfinished() {
    let sandbox = tiny(DOWN);
    let timed =
        |time| sandbox.swarmshop(&[&TINY[..], &["--json", "--time", time]].concat()).exits(0);
    assert_eq!(
        timed("0s").notes("1 scenario unfinished").json()["scenarios"][0]["unfinished"],
        true
    );
    let counted = ask(&sandbox, &["--json"]).exits(0);
    assert_eq!(counted.json()["scenarios"][0]["unfinished"], false);
}

#[test]
fn the_report_says_how_a_table_was_read() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "job,operation,machine,Run Time (min)\nA,1,M,60");
    sandbox.write("ask.rhai", "scenario(\"Nothing\");");
    sandbox.sh("swarmshop whatif a.csv ask.rhai --evaluations 9 -o a.html").exits(0);
    assert!(sandbox.read("a.html").contains("Run Time (min)"));
}

#[test]
fn a_table_of_progress_sets_now_and_overrules_the_plan() {
    let sandbox = tiny(r#"scenario("same");"#);
    sandbox.write(
        "done.csv",
        "Work Order;Op Seq;Actual Start;Actual Finish;Rest;Who\nb;1;0;2,5;;Kim\nA;1;3;;4,5;\n",
    );
    let ran =
        ask(&sandbox, &["--progress", "done.csv", "--column", "left=Rest", "--json"]).exits(0);
    let json = ran.notes("Not read in done.csv: Who").json();
    let ends = [0, 1].map(|job| json["control"]["jobs"][job]["completion"].as_f64().unwrap());
    assert_eq!((json["shop"]["now"].as_f64().unwrap(), ends), (3.0, [7.5, 2.5]));

    for (table, complaint) in [
        ("job,operation,started\nC,1,0", "done.csv:2:1: the shop has no job `C`"),
        ("job,operation,started\nA,2,0", "`A` has no operation 2"),
        ("job,operation,machine,started\nA,1,N,0", "the shop has no machine `N`"),
        ("job,operation,started,done\nA,1,0,5", "may count progress under `done`"),
        ("job,operation,started,complete\nA,1,0,5", "may count progress under `complete`"),
        ("job,operation,note\nA,1,done", "not a table of progress"),
    ] {
        sandbox.write("done.csv", table);
        ask(&sandbox, &["--progress", "done.csv"]).exits(2).notes(complaint);
    }
}

#[test]
fn mistakes_are_found_before_anything_is_solved() {
    let sandbox = tiny(r#"scenario("s").down("N", 3, 6);"#);
    let ran = sandbox.swarmshop(&["whatif", "tiny.toml", "ask.rhai", "--time", "1h"]).exits(2);
    assert!(!ran.notes("ask.rhai:1:15: unknown machine `N`").stderr.contains("Running"));
    sandbox.swarmshop(&["check", "ask.rhai"]).exits(0).prints("a scenario script");
    sandbox
        .swarmshop(&["check", "ask.rhai", "--shop", "tiny.toml"])
        .exits(2)
        .notes("unknown machine");

    sandbox.write("ask.rhai", "now(3);\nscenaro(\"s\");");
    let checked = sandbox.swarmshop(&["check", "ask.rhai"]).exits(2);
    checked.notes("ask.rhai:2:1: unknown function").notes("did you mean `scenario`?");

    sandbox.write("ask.rhai", DOWN);
    sandbox
        .swarmshop(&[&TINY[..], &["--time", "forever"]].concat())
        .exits(2)
        .notes("needs a time or evaluation limit");
    sandbox.write(
        "tiny-plan.json",
        sandbox.read("tiny-plan.json").replace("\"start\": 5", "\"start\": 4"),
    );
    ask(&sandbox, &[]).exits(0).prints("The plan is delayed where");
}

#[test]
fn on_a_terminal_a_bar_is_shown_and_ctrl_c_gives_the_answers_so_far() {
    // No bound proves that this is the best, so the search would go on for the hour.
    let script = format!("{}/three.rhai", repository("tests/cases/whatif"));
    let [shop, plan] = ["shop-40.json", "plan.json"].map(|name| script.replace("three.rhai", name));
    let sandbox = Sandbox::new();
    let mut terminal =
        Terminal::open(&sandbox, &["whatif", &shop, &script, "--plan", &plan, "--time", "1h"]);
    terminal.shows("replanning 3 scenarios");
    terminal.signal(Signal::INT);
    terminal.until(|_| terminal.screen().alternate_screen().then_some(()));
    terminal.shows("Second mill");
    terminal.press("q");
    terminal.exits_restored(0);
    terminal.until(|_| terminal.received().rsplit("\x1b[?1049l").next()?.find("stopped early"));
}

#[test]
fn the_examples_run_on_the_sample_workbook() {
    let (sandbox, shop) = (Sandbox::new(), repository("instances/pump-shop.xlsx"));
    let listing = sandbox.swarmshop(&["library"]).exits(0).stdout;
    sandbox
        .swarmshop(&["run", &shop, "--evaluations", "2000", "--seed", "1", "-o", "plan.csv"])
        .exits(0);
    let examples = [
        ("breakdown", "Late shift on Lathe 3"),
        ("monte-carlo", "late on average"),
        ("operator-ill", "no pool"),
        ("promise-date", "Promise "),
        ("rush-order", "RUSH is added"),
        ("which-machine", "Second Oven"),
    ];
    assert_eq!(examples.len(), std::fs::read_dir(repository("scripts/whatif")).unwrap().count());
    for (name, answer) in examples {
        let flags = ["--plan", "plan.csv", "--evaluations", "60", "--seed", "1"];
        let ran = sandbox
            .swarmshop(&[&["whatif", &shop, name], &flags[..]].concat())
            .exits(0)
            .prints(answer);
        assert!(!ran.stdout.contains("impossible") && listing.contains(name), "{ran}");
    }
}

#[test]
fn a_plan_with_another_time_0_is_not_taken_by_its_numbers() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "job,operation,machine,duration,due\nA,1,M,60,2027-01-09");
    sandbox.write("ask.rhai", "scenario(\"Nothing\");");
    sandbox.sh("swarmshop run a.csv --start 2027-01-05 -o plan.json -o plan.csv").exits(0);
    let with = |start: &str, command: &str| {
        sandbox.sh(&format!("swarmshop {command} --evaluations 50 --start {start}"))
    };
    let [json, csv] = ["json", "csv"].map(|it| format!("whatif a.csv ask.rhai --plan plan.{it}"));
    with("2027-01-04", &json).exits(0).prints("from Tue 5 Jan 00:00");
    with("2027-01-04", &csv).exits(0).prints("from Tue 5 Jan 00:00");
    assert!(!with("2027-01-05", &csv).exits(0).stderr.contains("Warning"));

    let kept = with("2027-01-04", "run a.csv --start-from plan.json --objective moved --json");
    assert_eq!(kept.exits(0).json()["operations"][0]["start_at"], "2027-01-05 00:00");
}
