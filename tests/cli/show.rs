//! `show`, and how commands find a run.

use crate::support::Sandbox;

const SHOP: &str = "2 2\n2 1 1 3 1 2 2\n2 1 2 4 1 1 3\n";
const PLAN: &str = r#"{"operations": [
    {"job": "J1", "operation": 1, "machine": "M1", "start": 0, "end": 3},
    {"job": "J2", "operation": 2, "machine": "M1", "start": 4, "end": 7},
    {"job": "J2", "operation": 1, "machine": "M2", "start": 0, "end": 4},
    {"job": "J1", "operation": 2, "machine": "M2", "start": 4, "end": 6}
]}"#;

fn with_a_plan() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("two.fjs", SHOP);
    sandbox.write("plan.json", PLAN);
    sandbox
}

#[test]
fn a_schedule_from_a_file_is_drawn_with_its_metrics() {
    let ran = with_a_plan().swarmshop(&["show", "two.fjs", "plan.json", "--width", "58"]).exits(0);
    insta::assert_snapshot!(ran.stdout, @r"
    two   2 jobs   2 machines   4 operations

    M1 │██████████J1█████████       ▒▒▒▒▒▒▒▒▒▒J2▒▒▒▒▒▒▒▒▒  86%
    M2 │▒▒▒▒▒▒▒▒▒▒▒▒▒J2▒▒▒▒▒▒▒▒▒▒▒▒▒██████J1██████         86%
       ├──────┬──────┬──────┬──────┬──────┬──────┬──────┬
       0      1      2      3      4      5      6      7

    makespan 7   total_workload 12   max_workload 6
    flowtime 13   machine_flowtime 13
    ");
}

#[test]
fn an_edited_schedule_is_drawn_despite_its_stale_metrics() {
    let sandbox = with_a_plan();
    sandbox.write("edited.json", PLAN.replacen('{', r#"{"metrics": {"makespan": 6},"#, 1));
    let ran = sandbox.swarmshop(&["show", "two.fjs", "edited.json"]).exits(0);
    ran.prints("makespan 7").notes("makespan is 7, not 6 as claimed");
    sandbox.swarmshop(&["verify", "two.fjs", "edited.json"]).exits(1);
}

#[test]
fn an_invalid_schedule_is_not_drawn() {
    let sandbox = with_a_plan();
    sandbox.write("my plan.json", PLAN.replace("\"end\": 7", "\"end\": 8"));
    let ran = sandbox.swarmshop(&["show", "two.fjs", "my plan.json"]).exits(1);
    assert_eq!(ran.notes("swarmshop verify two.fjs 'my plan.json'").stdout, "");
}

#[test]
fn a_run_is_found_by_name_by_folder_or_as_the_newest() {
    let sandbox = with_a_plan();
    sandbox.swarmshop(&["show"]).exits(2).notes("there is no run in `runs`");
    for (shop, name) in [("sample", "zebra"), ("two.fjs", "aardvark")] {
        sandbox
            .swarmshop(&["run", shop, "--name", name, "--evaluations", "50", "--threads", "1"])
            .exits(0);
    }
    sandbox.swarmshop(&["show"]).exits(0).prints("two   2 jobs");
    sandbox.swarmshop(&["show", "zebra"]).exits(0).prints("sample");
    sandbox.swarmshop(&["show", "runs/zebra/"]).exits(0).prints("sample");
    sandbox.swarmshop(&["show", "zebar"]).exits(2).notes("did you mean `zebra`?");
    sandbox.swarmshop(&["show", "plan.json"]).exits(2).notes("show SHOP SCHEDULE");
}

#[test]
fn a_run_is_exported_by_extension_but_never_over_its_own_files() {
    let sandbox = with_a_plan();
    sandbox
        .swarmshop(&["run", "two.fjs", "--dir", "x", "--evaluations", "50", "--threads", "1"])
        .exits(0);
    sandbox.swarmshop(&["show", "x", "-o", "copy.json"]).exits(0);
    assert_eq!(sandbox.read("copy.json"), sandbox.read("x/best.json"));
    sandbox.swarmshop(&["show", "x", "-o", "x/log.txt"]).exits(2).notes("a run's own file");
}

#[test]
fn a_run_of_a_later_format_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("x/run.json", r#"{"format": 99}"#);
    sandbox.write("x/lock", "");
    sandbox.swarmshop(&["show", "x"]).exits(2).notes("format 99");
}

#[test]
fn a_front_is_listed_and_a_point_of_it_is_drawn_or_written() {
    let sandbox = with_a_plan();
    let later = PLAN.replace(r#""start": 4, "end": 7"#, r#""start": 9, "end": 12"#);
    let front = format!(r#"{{"pareto": ["makespan", "flowtime"], "front": [{PLAN}, {later}],"#);
    sandbox.write("front.json", PLAN.replacen('{', &front, 1));
    let show =
        |flags: &[&str]| sandbox.swarmshop(&[&["show", "two.fjs", "front.json"], flags].concat());

    show(&[]).exits(0).prints("makespan 7 ").prints("Pareto front of 2 points");
    let ran = show(&["--point", "2"]).exits(0).prints("makespan 12 ");
    insta::assert_snapshot!(ran.stdout.rsplit("\n\n").next().unwrap(), @r"
    Pareto front of 2 points
    point  makespan  flowtime
        1         7        13
      ▸ 2        12        18
    ");
    show(&["--point", "2", "-o", "point.json"]).exits(0);
    sandbox.swarmshop(&["show", "two.fjs", "point.json"]).exits(0).prints("makespan 12 ");

    for beyond in ["0", "3"] {
        show(&["--point", beyond]).exits(2).notes("from 1 to 2");
    }
    sandbox.swarmshop(&["show", "two.fjs", "plan.json", "--point", "1"]).exits(2).notes("--pareto");
}
