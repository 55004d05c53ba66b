//! Editing a plan on the dashboard, and what is left of that the next day.

use serde_json::Value;

use crate::support::Sandbox;
use crate::terminal::Terminal;

/// Rush is due first, so the solver has no reason to put Stock ahead of it.
const SHOP: &str = "\
Work Order,Op Seq,Work Center,Run Time (h),Release Date,Due Date
Rush,10,Lathe,4,2027-01-04,2027-01-04 05:00
Rush,20,Mill,1,2027-01-04,2027-01-04 05:00
Quick,10,Lathe,1,2027-01-04,2027-01-04 06:00
\"Stock \"\"7\"\"\",10,Lathe,3,2027-01-04,2027-01-08
";
const QUICKLY: &str = "--evaluations 500 --seed 1 --threads 1";

fn planned() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.csv", SHOP);
    sandbox.sh(&format!("swarmshop run shop.csv --name monday -o plan.json {QUICKLY}")).exits(0);
    sandbox
}

fn edit(sandbox: &Sandbox, arguments: &str) -> Terminal {
    let line = format!("edit {arguments} {QUICKLY}");
    let terminal = Terminal::open(sandbox, &Vec::from_iter(line.split(' ')));
    terminal.shows("Editing");
    terminal
}

fn start_of<'a>(result: &'a Value, job: &str) -> &'a Value {
    let operations = result["operations"].as_array().unwrap();
    &operations.iter().find(|it| it["job"] == job).unwrap()["start_at"]
}

#[test]
fn a_move_is_undone_replanned_around_saved_and_still_pinned_in_the_next_replan() {
    let sandbox = planned();
    sandbox.write("mine.xlsx", "the planner's own");
    let mut terminal = edit(&sandbox, "shop.csv --plan monday");
    terminal.press("/stock\r<");
    terminal.shows("Quick +3h now 2h late");
    terminal.press("u");
    terminal.shows("Undone: Stock \"7\" operation 10 is pinned");
    terminal.press("@0:00\r");
    terminal.shows("late 2 (+2)");
    terminal.press("r");
    terminal.shows("Quick -4h now on time");

    terminal.press("q");
    terminal.shows("The edited plan is not saved");
    terminal.press("smine.xlsx\r");
    terminal.shows("There is already mine.xlsx");
    assert_eq!(sandbox.read("mine.xlsx"), "the planner's own");
    terminal.press("ysmine.json\rS\rq");
    terminal.exits_restored(0);
    terminal.shows("Wrote steps.rhai.");

    for plan in ["mine.xlsx", "mine.json"] {
        sandbox.swarmshop(&["verify", "shop.csv", plan]).exits(0);
        let next = sandbox.sh(&format!("swarmshop replan shop.csv --plan {plan} --json {QUICKLY}"));
        assert_eq!(start_of(&next.exits(0).json(), "Stock \"7\""), "2027-01-04 00:00");
    }
    let asked = format!("swarmshop whatif shop.csv steps.rhai --plan plan.json --json {QUICKLY}");
    let answer = sandbox.sh(&asked).exits(0).json();
    assert_eq!(start_of(&answer["scenarios"][0]["replanned"], "Stock \"7\""), "2027-01-04 00:00");
}

#[test]
fn a_dropped_connection_loses_no_step() {
    let sandbox = planned();
    let mut terminal = edit(&sandbox, "monday");
    terminal.press("dlathe\r01:00\r2h\r");
    terminal.shows("Lathe is down from Mon 4 Jan 01:00 for 2h");
    terminal.hang_up();
    terminal.exits(0);
    sandbox.swarmshop(&["verify", "unsaved-plan.shop.toml", "unsaved-plan.json"]).exits(0);
    assert_eq!(start_of(&sandbox.read_json("unsaved-plan.json"), "Quick"), "2027-01-04 06:00");
}

#[test]
fn the_shell_completes_runs_wherever_a_run_or_a_plan_is_taken() {
    let sandbox = planned();
    let complete = |line: &str| {
        let words = format!("SWARMSHOP_COMPLETE=fish swarmshop -- swarmshop {line}");
        sandbox.sh(&words).exits(0)
    };
    for command in ["attach", "remove", "show", "edit", "replan x --plan", "run x --start-from"] {
        complete(&format!("{command} mon")).prints("monday");
    }
    complete("whatif x y --plan p").prints("plan.json");
    complete("wha").prints("whatif");
    complete("run --pare").prints("--pareto");
}
