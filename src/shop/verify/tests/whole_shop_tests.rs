//! The rules of resources, batches and links, each broken on its own, and the further metrics.

use serde_json::{Value, json};

use crate::error::SourceText;
use crate::formats::{VerifiedSchedule, parse_schedule, parse_shop};
use crate::shop::Metric;
use crate::shop::verify::verified_metrics;

/// Each row is `job operation machine start end`, then the resources, and `@time setter`.
fn judged(shop: &str, rows: &[&str]) -> VerifiedSchedule {
    let shop = format!("unit = 'hour'\nstart = '2027-01-04'\n{shop}");
    let shop = parse_shop(&SourceText::new("shop.toml", shop), None).unwrap();
    let row = |row: &&str| {
        let (work, setup) = row.split_once(" @").unwrap_or((row, ""));
        let words = Vec::from_iter(work.split(' '));
        let number = |word: &str| word.parse::<f64>().unwrap();
        let (setup_start, setter) = setup.split_once(' ').unzip();
        json!({
            "job": words[0], "operation": number(words[1]), "machine": words[2],
            "start": number(words[3]), "end": number(words[4]), "resources": words[5..],
            "setup_start": setup_start.map(number), "setup_resources": setter.map(|it| [it]),
        })
    };
    let rows = Value::from_iter(rows.iter().map(row)).to_string();
    parse_schedule(&SourceText::new("plan.json", rows), &shop).unwrap()
}

#[track_caller]
fn assert_violations(shop: &str, rows: &[&str], expected: &[&str]) {
    let violations = Vec::from_iter(judged(shop, rows).violations.iter().map(ToString::to_string));
    assert_eq!(violations, expected);
}

#[test]
fn work_waits_for_its_people_and_they_do_one_thing_at_a_time() {
    let shop = "resources = [{ name = 'Ann', down = [[2, 5]] }]
        machines = [{ name = 'A', needs = ['Ann'] }, { name = 'B', needs = [{ resource = 'Ann', first = 1 }] }]
        jobs = [{ name = 'J', operations = [{ on = { A = 3 } }] }, { name = 'K', operations = [{ on = { B = 4 } }] }]";
    assert_violations(shop, &["J 1 A 1 7 Ann", "K 1 B 0 4 Ann"], &[]);
    assert_violations(
        shop,
        &["J 1 A 1 4 Ann", "K 1 B 0 4"],
        &[
            "`K` operation 1 needs `Ann` on `B`, but has nothing",
            "`J` operation 1 takes 3 on `A`, but gets 1 from 1 (2027-01-04 01:00) to 4 (2027-01-04 04:00)",
        ],
    );
    assert_violations(
        shop,
        &["J 1 A 0 6 Ann", "K 1 B 1 5 Ann"],
        &[
            "at 1 (2027-01-04 01:00), `Ann` has a capacity of 1, but 2 is in use by `J` operation 1, `K` operation 1",
        ],
    );
}

#[test]
fn a_held_tool_stays_with_paused_work() {
    let shop = "resources = [{ name = 'Jig', held = true }]
        machines = [{ name = 'A', down = [[1, 5]], needs = ['Jig'] }, { name = 'B', needs = ['Jig'] }]
        jobs = [{ name = 'J', operations = [{ on = { A = 2 } }] }, { name = 'K', operations = [{ on = { B = 1 } }] }]";
    let rows = ["J 1 A 0 6 Jig", "K 1 B 2 3 Jig"];
    assert_eq!(judged(shop, &rows).violations.len(), 1);
    assert_violations(&shop.replace("true", "false"), &rows, &[]);
}

#[test]
fn a_setup_with_needs_lies_between_its_neighbours() {
    let shop = "resources = [{ name = 'Sam', down = [[3, 9]] }]
        machines = [{ name = 'A', setups = [{ from = '*', to = '*', time = 2 }], setup_needs = ['Sam'] }]
        jobs = [{ name = 'J', operations = [{ on = { A = 1 } }, { on = { A = 1 } }] }]";
    assert_violations(shop, &["J 1 A 0 1", "J 2 A 6 7 @1 Sam"], &[]);
    for row in ["J 2 A 6 7 @0 Sam", "J 2 A 6 7 @2 Sam"] {
        assert_violations(
            shop,
            &["J 1 A 0 1", row],
            &["`J` operation 2 needs a setup of 2 on `A`, but gets 1"],
        );
    }
    assert_violations(
        shop,
        &["J 1 A 0 1", "J 2 A 6 7"],
        &[
            "`J` operation 2 needs a setup of 2 on `A`, with a `setup_start` and `Sam` as `setup_resources`",
        ],
    );
}

#[test]
fn a_batch_has_one_family_fits_and_ends_together() {
    let shop = "machines = [{ name = 'Oven', batch = 3 }]
        jobs = [{ name = 'J', size = 2, operations = [{ on = { Oven = 2 } }] },
                { name = 'K', operations = [{ on = { Oven = 3 } }] },
                { name = 'L', family = 'x', operations = [{ on = { Oven = 3 } }] }]";
    assert_violations(shop, &["J 1 Oven 0 3", "K 1 Oven 0 3", "L 1 Oven 3 6"], &[]);
    assert_violations(
        shop,
        &["K 1 Oven 0 3", "J 1 Oven 0 2", "L 1 Oven 0 3"],
        &[
            "`J` operation 1 is in one batch with `K` operation 1, but does not end with it at 3 (2027-01-04 03:00)",
            "`K` operation 1 is in a batch of size 4, but `Oven` holds 3",
            "`L` operation 1 is in one batch with `K` operation 1, but has another family",
        ],
    );
}

#[test]
fn each_link_and_the_deadline_bound_the_next_start() {
    // The keys of the first operation, its other job's start, and the starts that are valid.
    for (keys, other, valid) in [
        ("wait = 0", 4, 5..=9),
        ("max_wait = 2", 4, 5..=6),
        ("blocking = true", 7, 5..=7),
        ("transfer = 0.5", 4, 4..=9),
    ] {
        let shop = format!(
            "transport = [{{ from = 'Hall', to = '*', time = 1 }}]
            machines = [{{ name = 'A', place = 'Hall' }}, {{ name = 'B' }}]
            jobs = [{{ name = 'J', deadline = 11, operations = [{{ on = {{ A = 4 }}, {keys} }}, {{ on = {{ B = 2 }} }}] }},
                    {{ name = 'K', operations = [{{ on = {{ A = 1 }} }}] }}]"
        );
        for start in 0..12 {
            let (next, other) =
                (format!("J 2 B {start} {}", start + 2), format!("K 1 A {other} {}", other + 1));
            let violations = judged(&shop, &["J 1 A 0 4", &next, &other]).violations;
            assert_eq!(
                violations.is_empty(),
                valid.contains(&start),
                "{keys} {start} {violations:?}"
            );
        }
    }
}

#[test]
fn the_further_metrics_are_those_worked_by_hand() {
    let shop = "margin = 3
        resources = [{ name = 'Ann', rate = 8 }]
        jobs = [{ name = 'J', due = 12, weight = 2, earliness_weight = 0.5, operations = [{ on = { A = 4 } }] }]
        [[machines]]
        name = 'A'
        shifts = ['00:00-08:00']
        extra = [[8, 12]]
        rate = 10
        overtime_rate = 15
        needs = [{ resource = 'Ann', amount = 0.5, first = 3 }]";
    let read = judged(shop, &["J 1 A 6 10 Ann"]);
    let metrics = verified_metrics(&read.shop, &read.schedule);
    let names = ["earliness", "weighted_earliness", "lead_time", "risk", "overtime", "cost"];
    assert_eq!(
        names.map(|name| metrics[Metric::named(name).unwrap()]),
        [2.0, 1.0, 4.0, 2.0, 2.0, 62.0]
    );
}
