//! `whatif` on a shop with people.

use crate::support::Sandbox;

/// Two operators keep both machines busy on Monday and Tuesday, and both jobs are just on time.
const SHOP: &str = r#"
format = 2
start = "2027-01-04 00:00"
unit = "hour"
resources = [{ name = "Operators", count = 2, rate = 30, shifts = ["Mon-Fri 08:00-16:00"] }]
machines = [{ name = "M1", needs = ["Operators"] }, { name = "M2", needs = ["Operators"] }]
jobs = [
  { name = "A", due = 40, operations = [{ on = { M1 = 16 } }] },
  { name = "B", due = 40, operations = [{ on = { M2 = 16 } }] },
]"#;
const LIMITS: &str = "--evaluations 30 --seed 1";

fn planned() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("shop.toml", SHOP);
    sandbox.sh(&format!("swarmshop run shop.toml {LIMITS} -o plan.json")).exits(0);
    sandbox
}

#[test]
fn one_operator_is_ill_on_tuesday_and_the_answer_is_adopted() {
    let sandbox = planned();
    let whatif = format!("swarmshop whatif shop.toml operator-ill --plan plan.json {LIMITS}");
    let answers =
        sandbox.sh(&format!("{whatif} --json --adopt 'One of Operators is ill'")).exits(0).json();
    // One job pauses for the day and keeps Monday's work. With a stand-in, none is late.
    let tardiness = |at: usize| &answers["scenarios"][at]["replanned"]["metrics"]["tardiness"];
    assert_eq!([tardiness(0), tardiness(1)], [24, 0]);
    assert_eq!(answers["scenarios"][0]["extra_cost"], 0.0);

    let adopted = "one-of-operators-is-ill";
    sandbox.sh(&format!("swarmshop verify {adopted}.shop.toml {adopted}.plan.json")).exits(0);
    let again =
        format!("swarmshop whatif {adopted}.shop.toml which-machine --plan {adopted}.plan.json");
    let answers = sandbox.sh(&format!("{again} {LIMITS} --json")).exits(0).json();
    assert_eq!(answers["control"]["metrics"]["tardiness"], 24);
}

#[test]
fn reported_work_goes_on_in_the_hours_of_its_operator() {
    let sandbox = planned();
    sandbox.write("done.csv", "job,operation,started\nA,1,2027-01-04 06:00\nB,1,2027-01-04 10:00");
    sandbox.write(
        "ask.rhai",
        "now(20); let o = control().pushed(); print([o.completion(\"A\"), o.completion(\"B\")]);",
    );
    // A was begun 2 hours before the shift, and B 2 hours into it.
    let whatif = "swarmshop whatif shop.toml ask.rhai --plan plan.json --progress done.csv";
    sandbox.sh(&format!("{whatif} {LIMITS}")).exits(0).prints("[38, 58]");
}
