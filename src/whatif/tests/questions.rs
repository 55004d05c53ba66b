//! The planner's questions, on shops whose answers are worked by hand or enumerated.

use std::sync::Arc;
use std::time::Instant;

use rand::RngExt;
use serde_json::{Value, json};

use super::{Silent, request, shop};
use crate::error::Result;
use crate::search::Rng;
use crate::shop::testing::seeded;
use crate::whatif::{QuestionKind, ScenarioSolver, WhatIfInput, ask};

fn answer(text: &str, kind: QuestionKind, options: Value) -> Result<Value> {
    let shop = shop(text);
    let (stop, listener) = (Arc::default(), Arc::new(Silent));
    let solver = ScenarioSolver::new(&request(1_000), &shop, Instant::now(), stop, listener)?;
    Ok(ask(kind, options, &[], WhatIfInput::of(shop), None, &solver)?.json())
}

/// Three jobs that each visit two machines, which work from 06:00 to 14:00. Times are hours from
/// Monday 00:00.
struct TinyShop {
    /// By job: its first machine, its two durations, and its due date.
    jobs: [(usize, [usize; 2], usize); 3],
    /// By machine, for an hour between 14:00 and 17:00 on Monday or Tuesday.
    overtime: [usize; 2],
    /// For M0 on Monday from 14:00 to 22:00.
    shift: usize,
    /// For the first operation of J0, which is then away for [`AWAY`] hours.
    subcontract: usize,
}

const AWAY: usize = 20;

impl TinyShop {
    fn random(rng: &mut Rng) -> Self {
        let mut job = || {
            let durations = [(); 2].map(|()| rng.random_range(3..8));
            (rng.random_range(0..2), durations, rng.random_range(34..41))
        };
        let jobs = [job(), job(), job()];
        let [overtime, shift, subcontract] = [60..140, 250..600, 200..600];
        let overtime = [(); 2].map(|()| rng.random_range(overtime.clone()));
        let [shift, subcontract] = [shift, subcontract].map(|range| rng.random_range(range));
        Self { jobs, overtime, shift, subcontract }
    }

    fn text(&self) -> String {
        let machines = (0..2)
            .map(|at| format!("[[machines]]\nname = 'M{at}'\nshifts = ['Mon-Sun 06:00-14:00']\n"));
        let jobs = self.jobs.iter().enumerate().map(|(at, &(first, [a, b], due))| {
            let route =
                format!("{{ on = {{ M{first} = {a} }} }}, {{ on = {{ M{} = {b} }} }}", 1 - first);
            format!("[[jobs]]\nname = 'J{at}'\ndue = {due}\noperations = [{route}]\n")
        });
        format!("start = '2027-01-04'\nunit = 'hour'\n{}", String::from_iter(machines.chain(jobs)))
    }

    fn allowed(&self) -> Value {
        let overtime =
            [0, 1].map(|at| format!("M{at}: Mon,Tue 14:00-17:00 at {}", self.overtime[at]));
        json!({
            "overtime": overtime,
            "shift": format!("M0: Mon 14:00-22:00 for {}", self.shift),
            "subcontract": format!("J0/1: {AWAY}h for {}", self.subcontract),
        })
    }

    /// The least lateness and its least cost, over every remedy and every order of the work.
    fn optimum(&self) -> (usize, usize) {
        let spans = [0..0, 0..1, 0..2, 0..3, 1..2, 1..3, 2..3];
        let labels = (0..3_usize.pow(6)).map(|code| [1, 3, 9, 27, 81, 243].map(|it| code / it % 3));
        let is_order = |labels: &[usize; 6]| {
            (0..3).all(|job| labels.iter().filter(|&&it| it == job).count() == 2)
        };
        let orders = Vec::from_iter(labels.filter(is_order));
        let shifts =
            (0..128).filter(|hour| (6..14).contains(&(hour % 24))).map(|hour| 1 << hour).sum();
        let outcome = |code: usize| {
            let (has_shift, is_sent) = (code & 1 == 1, code & 2 == 2);
            let mut works: [u128; 2] = [shifts | (u128::from(has_shift) * 0xff) << 14, shifts];
            let mut cost =
                usize::from(has_shift) * self.shift + usize::from(is_sent) * self.subcontract;
            for (window, digit) in [4, 28, 196, 1_372].into_iter().enumerate() {
                for hour in spans[code / digit % 7].clone() {
                    works[window % 2] |= 1 << (14 + 24 * (window / 2) + hour);
                    cost += self.overtime[window % 2];
                }
            }
            (orders.iter().map(|order| self.lateness(order, works, is_sent)).min().unwrap(), cost)
        };
        (0..4 * 7_usize.pow(4)).map(outcome).min().unwrap()
    }

    /// `works` has a bit for each hour in which a machine works.
    fn lateness(&self, order: &[usize; 6], works: [u128; 2], is_sent: bool) -> usize {
        let (mut ready, mut free, mut done) = ([0; 3], [0; 2], [0; 3]);
        for &job in order {
            let (first, durations, _) = self.jobs[job];
            let (machine, duration) = ((first + done[job]) % 2, durations[done[job]]);
            if is_sent && (job, done[job]) == (0, 0) {
                ready[job] = AWAY;
            } else {
                let mut time = ready[job].max(free[machine]);
                (0..duration)
                    .for_each(|_| time += (works[machine] >> time).trailing_zeros() as usize + 1);
                (ready[job], free[machine]) = (time, time);
            }
            done[job] += 1;
        }
        (0..3).map(|job| ready[job].saturating_sub(self.jobs[job].2)).sum()
    }
}

#[test]
fn the_search_finds_the_cheapest_remedy_that_enumeration_proves() {
    let mut kinds = Vec::new();
    let shops = |count| seeded(count).map(|mut rng| TinyShop::random(&mut rng));
    let with_cheap_vendor = shops(3).map(|it| TinyShop { subcontract: it.subcontract / 8, ..it });
    for tiny in with_cheap_vendor.chain(shops(8)) {
        let found = answer(&tiny.text(), QuestionKind::Remedy, tiny.allowed()).unwrap();
        let [lateness, cost] = ["weighted_tardiness", "cost"].map(|it| found[it].as_f64().unwrap());
        assert_eq!((lateness as usize, cost as usize), tiny.optimum(), "{}", tiny.text());
        kinds.extend(found["purchases"].as_array().unwrap().iter().map(|it| it["kind"].clone()));
    }
    for kind in ["overtime", "shift", "subcontract"] {
        assert!(kinds.contains(&kind.into()), "no shop needs {kind}");
    }
}

/// A needs 10 hours of a mill and an operator on Monday, but they work 8.
const STAFFED: &str = r#"
format = 2
start = "2027-01-04"
unit = "hour"
resources = [{ name = "Operators", count = 3, rate = 40, shifts = ["Mon-Fri 06:00-14:00"] }]
[[machines]]
name = "Mill"
centres = ["MILL"]
shifts = ["Mon-Fri 06:00-14:00"]
needs = ["Operators"]
rate = 100
[[jobs]]
name = "A"
due = "2027-01-04"
operations = [{ on = { Mill = 10 } }]
"#;

#[test]
fn overtime_pays_for_the_machine_and_for_just_one_of_its_crew() {
    for (allowed, mill) in [(json!({}), 300.0), (json!({ "overtime": "MILL at 110" }), 220.0)] {
        let found = answer(STAFFED, QuestionKind::Remedy, allowed).unwrap();
        let bought = found["purchases"].as_array().unwrap().iter();
        let bought = bought.map(|it| json!([it["for"], it["start"], it["end"], it["cost"]]));
        let expected = json!([["Mill", 14.0, 16.0, mill], ["Operators", 14.0, 16.0, 120.0]]);
        assert_eq!((Value::from_iter(bought), &found["on_time"]), (expected, &json!(true)));
    }
}

#[test]
fn terms_that_cannot_be_read_are_refused() {
    let mistakes = [
        ("overtime", "MIL: Sat 06:00-14:00", "unknown machine `MIL`"),
        ("overtime", "MILL: Saturday", "is not a shift"),
        ("overtime", "Sat 06:00-14:00 at lots", "`lots` is not a price"),
        ("overtime", "Sat 06:00-14:00 for 500", "must be by the hour"),
        ("subcontract", "MILL at 90", "how long the work is away"),
        ("subcontract", "A/20: 2d", "`A` has no operation `20`"),
    ];
    for (kind, terms, cause) in mistakes {
        let error = answer(STAFFED, QuestionKind::Remedy, json!({ kind: terms })).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{terms}: {error}");
    }
}

/// The plan is A `[0, 4)`, B `[4, 7)` and C `[7, 12)`. A is late already, and C has time to spare.
const QUEUE: &str = r#"
machines = [{ name = "M" }]
jobs = [
    { name = "A", due = 3, weight = 9, operations = [{ on = { M = 4 } }] },
    { name = "B", due = 8, operations = [{ on = { M = 3 } }] },
    { name = "C", due = 20, operations = [{ on = { M = 5 } }] },
]
"#;

#[test]
fn a_safe_date_uses_the_slack_of_others_and_the_earliest_names_whom_it_hurts() {
    let found = answer(QUEUE, QuestionKind::Promise, json!({ "part": "B", "wanted": 7 })).unwrap();
    let option = |name: &str| {
        let hurt = found[name]["hurt"].as_array().unwrap().iter().map(|it| it["job"].clone());
        json!([found[name]["complete"], Value::from_iter(hurt)])
    };
    let expected = json!([[15.0, []], [10.0, []], [7.0, ["B"]], [3.0, ["A", "B"]]]);
    assert_eq!(json!(["undisturbed", "safe", "wanted", "earliest"].map(option)), expected);
}

#[test]
fn a_difference_within_the_scatter_is_not_called_a_cost() {
    let mut comparison = super::ask(r#"scenario("s").down("M1", 0, 3);"#).unwrap().comparison;
    let outcome = comparison.scenarios[0].outcome.as_mut().unwrap();
    assert_eq!(outcome.replanned.scatter, 0.0, "both searches of so small a shop are optimal");
    assert!(outcome.replanned.differs_clearly_from(&comparison.control));
    outcome.replanned.scatter = outcome.replanned.objective;
    let sentence = comparison.answer(&comparison.scenarios[0]).to_lowercase();
    assert!(sentence.contains("no clear difference"), "{sentence}");
}

#[test]
fn an_order_without_slack_is_on_time_in_half_of_the_draws() {
    let text = QUEUE.replace("due = 3,", "due = 4,");
    let found = answer(&text, QuestionKind::Risk, json!({})).unwrap();
    let chances = [0, 1, 2].map(|at| found["orders"][at]["on_time"].as_f64().unwrap());
    assert!((chances[0] - 0.5).abs() < 0.06 && chances[1..] == [1.0, 1.0], "{chances:?}");
    assert_eq!(found["orders"][0]["job"], "A");
    assert_eq!(found["mean_late"], 1.0 - chances[0]);
}
