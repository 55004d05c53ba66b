//! `promise`, `remedy` and `risk` on the week's job shop, and the same in scripts.

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, repository};

/// Runs a command on Monday's shop and plan.
fn ask(sandbox: &Sandbox, command: &str, rest: &str) -> Ran {
    let week = repository("tests/cases/week");
    let plan = format!("--plan '{week}/monday-plan.xlsx' --seed 1");
    sandbox.sh(&format!("WEEK='{week}'; swarmshop {command} \"$WEEK/monday\" {rest} {plan}"))
}

/// The late jobs of an adopted option, which must be valid in its shop.
fn late_in_adopted(sandbox: &Sandbox, name: &str) -> Vec<Value> {
    sandbox.sh(&format!("swarmshop verify {name}.shop.toml {name}.plan.json")).exits(0);
    let plan = sandbox.read_json(&format!("{name}.plan.json"));
    let late =
        plan["jobs"].as_array().unwrap().iter().filter(|it| it["lateness"].as_f64() > Some(0.0));
    late.map(|job| job["job"].clone()).collect()
}

#[test]
fn an_assembly_is_promised_with_its_components_and_makes_no_order_late() {
    let sandbox = Sandbox::new();
    let order = "--part 603-9791 --quantity 25 --evaluations 1500 --json --adopt -o answer.html";
    let answer = ask(&sandbox, "promise", order).exits(0).notes("Promise ").json();
    let jobs = answer["plans"]["safe"]["shop"]["jobs"].as_array().unwrap();
    let new = jobs[60..].iter().map(|job| json!([job["part"], job["quantity"].as_f64()]));
    let parts = ["103-3028", "304-2064", "403-2320", "603-9791"];
    assert_eq!(Value::from_iter(new), json!(parts.map(|part| json!([part, 25.0]))));
    assert_eq!(jobs[63]["after"], answer["components"]);
    assert_eq!(late_in_adopted(&sandbox, "safe"), [] as [Value; 0]);
    assert!(answer["earliest"]["date"].as_str() < answer["safe"]["date"].as_str());
    let hurt = answer["earliest"]["hurt"][0]["job"].as_str().unwrap();
    assert!(sandbox.read("answer.html").contains(hurt));

    ask(&sandbox, "promise", "--part 603-9971 --quantity 5").exits(2).notes("603-9791");
}

#[test]
fn a_remedy_for_a_breakdown_costs_what_its_hours_do_and_can_be_adopted() {
    let sandbox = Sandbox::new();
    let terms =
        "--now '2027-01-05 09:00' --down 'HMILL: 1d' --overtime 'Mon-Fri 14:00-06:00 at 100'";
    let flags = format!("{terms} --evaluations 300 --json --adopt");
    let answer = ask(&sandbox, "remedy", &flags).exits(0).json();
    assert_eq!(
        Value::from(late_in_adopted(&sandbox, "remedy").len()),
        answer["late"].as_array().unwrap().len()
    );
    let options = answer["options"].as_array().unwrap();
    let figures = |key: &str| Vec::from_iter(options.iter().map(|it| it[key].as_f64().unwrap()));
    assert!(options.len() > 2 && figures("cost")[0] == 0.0);
    assert!(figures("cost").is_sorted() && figures("weighted_tardiness").iter().rev().is_sorted());
    assert!(
        (figures("hours").iter().zip(figures("cost"))).all(|(hours, cost)| hours * 100.0 == cost)
    );
}

#[test]
fn monday_s_plan_has_about_eight_late_orders_when_durations_vary() {
    let answer = ask(&Sandbox::new(), "risk", "--draws 100 --json").exits(0).json();
    assert!((7.5..9.5).contains(&answer["mean_late"].as_f64().unwrap()), "{}", answer["summary"]);
    assert_eq!([&answer["late_in_plan"], &answer["draws"]], [0, 100]);
}

#[test]
fn the_week_s_scripts_run_and_the_remedies_end_with_the_cheapest() {
    let run = |script: &str| {
        let flags = format!("\"$WEEK/{script}.rhai\" --evaluations 3000");
        ask(&Sandbox::new(), "whatif", &flags).exits(0)
    };
    assert!(!run("wednesday").prints("Second oven").stdout.contains("mpossible"));
    let ran = run("remedies");
    let text = Vec::from_iter(ran.stdout.split_whitespace()).join(" ");
    let (_, verdict) = text.rsplit_once("hours are compared.").expect(&text);
    assert!(verdict.contains("The cheapest") && verdict.contains("is Saturday: "), "{verdict}");
}

#[test]
fn a_script_names_work_centres_and_routing_numbers_and_asks_the_same_questions() {
    let sandbox = Sandbox::new();
    let script = r#"
        let s = control().copy();
        s.down("TURN", "2027-01-04", "2d");
        s.add_job(#{ name: "X", operations: [#{ on: #{ TURN: "1h" } }] });
        s.duration("WO-24101", 20, "MILL", "5h");
        s.remove_machine("LASER");
        print(s.machines.len());
        let plan = control().pushed();
        print(plan.load("week").bottleneck);
        let s = control().copy();
        s.release("WO-24123", "2027-01-11");
        print(s.pushed().why("WO-24123").causes[0].name);
        print(due_date(s.due("WO-24123")));
        print(control().risk(#{ draws: 20 }).mean_late);"#;
    sandbox.write("ask.rhai", script);
    let ran = ask(&sandbox, "whatif", "ask.rhai").exits(0).prints("Will the plan hold?");
    let lines = Vec::from_iter(ran.stdout.lines());
    assert_eq!([lines[0], lines[1], lines[3]], ["25", "TURN", "Wed 6 Jan"]);
    assert!(lines[2].contains("release"), "{ran}");
    let command = ask(&sandbox, "risk", "--draws 20 --json").exits(0).json();
    assert_eq!(lines[4].parse().ok(), command["mean_late"].as_f64());
}

#[test]
fn a_remedy_takes_running_work_off_a_dead_machine() {
    let sandbox = Sandbox::new();
    let case = repository("tests/cases/week/small/dead-lathe");
    let asked = format!("--plan {case}/plan.csv --now '2027-01-04 09:00' --down 'Lathe 1: 7d'");
    let command = format!("swarmshop remedy {case}/shop.csv {asked} --evaluations 100 --json");
    let answer = sandbox.sh(&command).exits(0).json();
    assert_eq!(
        [&answer["weighted_tardiness"], &answer["hours"]].map(|it| it.as_f64()),
        [Some(0.0); 2]
    );
}
