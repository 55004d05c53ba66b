//! What-ifs whose answers are proved, or checked by an independent program.

use serde_json::{Value, json};

use crate::cases::pass_the_checker;
use crate::support::{Sandbox, repository};

/// Each kind of edit, on `shop-40.json`.
const EVERY_EDIT: &str = r#"
now("2027-01-07 12:00");
control().progress("WO-1004", 2, #{ left: "2h" });
scenario("oven").down("Oven 1", "2027-01-07 13:00", "1h");
scenario("setup").down("Saw 1", "2027-01-07 11:00", "2027-01-08");
scenario("slow").slow(["Mill 1", "Lathe 2"], 1.37);
scenario("gone").remove_machine("Lathe 1");
scenario("holiday").holiday("2027-01-08");
scenario("weekend").overtime(control().machines, "2027-01-09 06:00", "12h");
scenario("shifts").shifts("Bench 1", ["Mon-Sat 06:00-22:00"]);
scenario("cancelled").cancel_job("WO-1004");
scenario("varied").vary(0.7, 1.5);
let s = scenario("terms");
s.due("WO-1007", "2027-01-12");
s.weight("WO-1009", 2.5);
s.release("WO-1005", "2027-01-11 06:00");
s.duration("WO-1002", 1, "8h");
let s = scenario("pinned");
s.freeze("6h");
s.down("Mill 1", "2027-01-07 16:00", 45);
s.pin("WO-1005", 1, #{ machine: "Lathe 2", start: "2027-01-08 09:00" });
let s = scenario("bought");
s.add_machine(#{ name: "Cell", shifts: ["Mon-Fri 08:00-16:00"], setups: [#{ from: "*", to: "*", time: 10 }] });
s.duration("WO-1002", 1, "Cell", 200);
s.add_job(#{ name: "=1+1", after: ["WO-1002"], due: "2027-01-12", operations: [#{ on: #{ Cell: uniform(30, 60) } }] });
"#;

fn case(name: &str) -> String {
    repository(&format!("tests/cases/whatif/{name}"))
}

fn answers(shop: &str, script: &str, plan: &str, more: &[&str]) -> Value {
    let arguments = ["whatif", &case(shop), script, "--plan", &case(plan), "--json", "--seed", "1"];
    Sandbox::new().swarmshop(&[&arguments[..], more].concat()).exits(0).json()
}

fn of_every_edit() -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("every.rhai", EVERY_EDIT);
    let script = sandbox.path("every.rhai");
    answers("shop-40.json", script.to_str().unwrap(), "plan.json", &["--evaluations", "90"])
}

/// Has `check` look at each schedule as `result.json`, beside its shop as `shop.json`.
fn each_result(answers: &Value, check: impl Fn(&Sandbox)) {
    let scenarios = answers["scenarios"].as_array().unwrap().iter();
    let results = scenarios.flat_map(|it| [(it, "pushed"), (it, "replanned")]);
    for (holder, key) in results.chain([(answers, "control")]) {
        assert!(holder["cause"].is_null(), "{}", holder["cause"]);
        let sandbox = Sandbox::new();
        sandbox.write("shop.json", holder["shop"].to_string());
        sandbox.write("result.json", holder[key].to_string());
        check(&sandbox);
    }
}

#[test]
fn the_tiny_breakdown_gives_its_proved_answer() {
    let answers = answers("tiny.toml", &case("tiny.rhai"), "tiny-plan.json", &[]);
    let breakdown = &answers["scenarios"][0];
    assert_eq!([&answers["control"]["objective"], &breakdown["replanned"]["objective"]], [0, 5]);
    assert_eq!([&breakdown["moved"], &breakdown["newly_late"]], [&json!(1), &json!(["B"])]);
}

#[test]
fn with_a_counted_limit_and_a_seed_the_answer_repeats_on_any_number_of_threads() {
    let [one, three] = ["1", "3"].map(|threads| {
        let more = ["--evaluations", "600", "--threads", threads];
        let mut answers = answers("shop-40.json", &case("three.rhai"), "plan.json", &more);
        for scenario in answers["scenarios"].as_array_mut().unwrap() {
            assert!(scenario["replanned"]["evaluations"].as_u64() <= Some(600));
            scenario["replanned"]["seconds"].take();
        }
        answers["scenarios"].take()
    });
    assert_eq!(one, three);
}

#[test]
fn after_every_kind_of_edit_the_results_are_valid_for_the_shop_that_is_written() {
    each_result(&of_every_edit(), |sandbox| {
        sandbox.swarmshop(&["verify", "shop.json", "result.json"]).exits(0);
    });
}

#[test]
#[ignore = "needs ../shared"]
fn three_scenarios_give_their_proved_answers_and_all_results_pass_the_independent_checker() {
    let three =
        answers("shop-40.json", &case("three.rhai"), "plan.json", &["--evaluations", "300000"]);
    let replanned = [0, 1, 2].map(|at| &three["scenarios"][at]["replanned"]["objective"]);
    assert_eq!(replanned, [4150, 4515, 4072]);
    assert_eq!([&three["control"]["objective"], &three["control"]["metrics"]["moved"]], [4132, 0]);
    for answers in [three, of_every_edit()] {
        each_result(&answers, |sandbox| pass_the_checker(&sandbox.path("shop.json"), sandbox));
    }
}
