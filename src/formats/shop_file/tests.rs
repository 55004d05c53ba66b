//! What shop files mean, and that writing one loses nothing.

use std::fs;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::error::{Result, SourceText};
use crate::formats::{open_shop, parse_shop};
use crate::shop::testing::seeded;
use crate::shop::{Shop, Span};

const EVERYTHING: &str = r#"
format = 1
name = "Pump \"shop\" \u007f"
start = 2027-01-04T06:00:00
unit = "hours"
now = "30m"

[[machines]]
name = "Lathe 1"
shifts = ["Mon-Fri 06:00-14:00", "Sun 22:00-06:20"]
extra = [["2027-01-09 06:00", "2027-01-09 14:00"]]
down = [[10, 16], [11.0001, 12]]
family = "steel"
setups = [{ from = "steel", to = "brass", time = "20m" }, { from = "*", to = "*", time = 0.5 }]

[[machines]]
name = "Oven"

[[jobs]]
name = 1001
release = -2
due = 2027-01-06
weight = 2.5
family = "brass"
after = ["part"]
operations = [
  { name = "turn", on = { "Lathe 1" = 1_0, Oven = "1h30m" }, wait = 0.25 },
  { on = { Oven = 2 }, family = "hot", pausable = false, pin = { machine = "Oven", start = 120 } },
]

[[jobs]]
name = "part"
operations = [{ on = { Oven = 1 }, pin = { start = 0, end = "2027-01-04 06:10" } }]
"#;

fn read(text: &str) -> Result<Shop> {
    parse_shop(&SourceText::new("shop", text), None)
}

fn assert_round_trips(shop: &Shop) {
    for text in [shop_json(shop), shop_toml(shop)] {
        assert_eq!(read(&text).as_ref().map_err(ToString::to_string), Ok(shop), "{text}");
    }
}

#[test]
fn times_become_the_longest_ticks_that_keep_them_exact() {
    let shop = read(EVERYTHING).unwrap();
    assert_eq!(shop.clock.ticks_per_unit, 12);
    assert_eq!((shop.now, shop.jobs[0].release, shop.jobs[0].due), (6, -24, Some(66 * 12)));
    assert_eq!((shop.jobs[0].weight, shop.jobs[1].weight, shop.unit_weight), (5, 2, 2));
    assert_eq!(shop.machines[0].calendar.shifts().last(), Some(&Span::new(160 * 12, 168 * 12)));
    assert_eq!(shop.families, ["steel", "brass", "hot"]);
    assert_round_trips(&shop);
}

#[test]
fn json_has_plain_numbers_and_shifts_in_words() {
    let json: serde_json::Value =
        serde_json::from_str(&shop_json(&read(EVERYTHING).unwrap())).unwrap();
    assert_eq!(json["jobs"][0]["due"], 66);
    assert_eq!(json["machines"][0]["extra"], serde_json::json!([[120, 128]]));
    assert_eq!(
        json["machines"][0]["shifts"],
        serde_json::json!(["Tue-Fri 06:00-14:00", "Sun 22:00-14:00"])
    );
}

#[test]
fn the_order_of_an_operation_s_machines_does_not_matter() {
    let swapped =
        EVERYTHING.replace(r#""Lathe 1" = 1_0, Oven = "1h30m""#, r#"Oven = 1.5, "Lathe 1" = 10"#);
    assert_ne!(swapped, EVERYTHING);
    assert_eq!(read(&swapped).unwrap(), read(EVERYTHING).unwrap());
}

#[test]
fn the_example_in_the_docs_is_a_shop() {
    let (_, example) = include_str!("../../../docs/formats.md").split_once("```toml").unwrap();
    assert_eq!(read(example.split_once("```").unwrap().0).unwrap().name, "Pump shop");
}

#[test]
fn null_means_left_out() {
    let job = r#"{"name": "A", "due": null, "operations": [{"on": {"M": 1, "N": null}}]}"#;
    let shop = read(&format!(r#"{{"machines": [{{"name": "M"}}], "jobs": [{job}]}}"#)).unwrap();
    assert_eq!((shop.jobs[0].due, shop.operations[0].on.len()), (None, 1));
}

#[test]
fn every_rule_s_case_round_trips() {
    let cases = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/rules")).unwrap();
    let shops: Vec<Shop> =
        cases.filter_map(|case| open_shop(&case.unwrap().path(), None).ok()).collect();
    assert!(shops.len() > 30);
    shops.iter().for_each(assert_round_trips);
}

#[test]
fn any_shifts_round_trip_from_any_start_in_any_unit() {
    for mut rng in seeded(400) {
        let mut pick = |choices: &[&'static str]| *choices.choose(&mut rng).unwrap();
        let (days, hours) = (
            ["Mon", "Sun", "Mon-Fri", "Fri-Tue", "Wed,Sat", ""],
            ["00:00", "06:00", "14:10", "22:00"],
        );
        let shifts = [(); 3].map(|()| format!("{} {}-{}", pick(&days), pick(&hours), pick(&hours)));
        let (time, unit) =
            (pick(&["00:00", "06:00", "23:59:30"]), pick(&["second", "minute", "hour", "day"]));
        let (day, shifts) = (rng.random_range(10..17), &shifts[..rng.random_range(1..4)]);
        let text = format!(
            "start = '2027-01-{day} {time}'\nunit = '{unit}'\nmachines = [{{ name = 'M', shifts = {shifts:?} }}]
             jobs = [{{ name = 'A', operations = [{{ on = {{ M = 1 }} }}] }}]"
        );
        assert_round_trips(&read(&text).unwrap());
    }
}

#[test]
fn a_damaged_file_is_an_error_or_a_shop_that_round_trips() {
    let json = shop_json(&read(EVERYTHING).unwrap());
    let scraps =
        ["", "-", "9999999999999", "0.000001", "e300", "\"", "[", "}", "é", "\\", ",", "\n"];
    let mut refused = 0;
    for mut rng in seeded(3_000) {
        let mut text = if rng.random() { EVERYTHING } else { &json }.to_string();
        let from = rng.random_range(0..text.len() - 2);
        text.replace_range(from..from + rng.random_range(0..3), scraps.choose(&mut rng).unwrap());
        match read(&text) {
            Ok(shop) => assert_round_trips(&shop),
            Err(error) => refused += usize::from(error.to_string().starts_with("shop:")),
        }
    }
    assert!(refused > 1_500);
}

#[test]
fn a_shop_with_every_rule_survives_both_syntaxes() {
    for mut rng in seeded(100) {
        let shop = crate::shop::testing::tight_shop(&mut rng);
        let read = |text: String| parse_shop(&SourceText::new("shop", text), None).unwrap();
        let again = read(shop_json(&shop));
        assert_eq!(read(shop_toml(&shop)), again);
        assert_eq!(shop_json(&again), shop_json(&shop));
        assert_eq!((again.resources, again.transport), (shop.resources, shop.transport));
    }
}

#[test]
fn needs_batches_and_links_that_make_no_sense_are_refused() {
    // The keys of the machine, those of the operation, and words of the error.
    for (machine, operation, words) in [
        ("needs = [{ resource = 'Ann', amount = 2 }]", "", "needs 2 of `Ann`"),
        ("needs = ['Ann']", "needs = ['Ann']", "needs 2 of `Ann`"),
        ("needs = ['Ann']", "needs = ['Bob']", "`Ann` and `Bob` are never there together"),
        ("", "needs = [[]]", "list is empty"),
        ("", "needs = [['Ann', 'Ann']]", "in the list twice"),
        ("", "needs = [{ resource = 'Ann', amount = 0 }]", "cannot be 0"),
        ("batch = 2", "needs = ['Ann']", "has needs of its own"),
        ("batch = 2", "size = 2.5", "has the size 2.5, but a batch on `M` holds only 2"),
        ("batch = 2\nunlimited = true", "", "is unlimited"),
        ("rate = -1", "", "money an hour"),
        ("", "size = 0.123456789", "too many decimals"),
        ("", "transfer = 25", "a share above 0 and at most 1"),
        ("", "after = ['J']", "has a cycle"),
        ("needs = ['Ann']", "pin.resources = ['Bob']", "do not match its needs"),
        (
            "setups = [{ from = '*', to = '*', time = 1 }]\nsetup_needs = ['Ann', 'Bob']",
            "",
            "can never be set up",
        ),
    ] {
        let text = format!(
            "start = '2027-01-04'
            resources = [{{ name = 'Ann', shifts = ['06:00-14:00'] }}, {{ name = 'Bob', shifts = ['14:00-22:00'] }}]
            [[machines]]\nname = 'M'\n{machine}
            [[jobs]]\nname = 'J'\n[[jobs.operations]]\non.M = 5\n{operation}"
        );
        let error = parse_shop(&SourceText::new("shop.toml", text), None).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
