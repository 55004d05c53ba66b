//! Shops with resources, batches and timing rules, under the shipped solvers and in scripts.

use super::solvers::built_in;
use super::*;
use crate::script::BuiltInFiles;
use crate::shop::testing::{seeded, whole_shop};

/// A shop file of format 2 in hours, without its opening lines.
fn shop_file(text: &str) -> Shop {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shop.toml");
    std::fs::write(&path, format!("format = 2\nunit = 'hour'\n{text}")).unwrap();
    crate::formats::open_shop(&path, None).unwrap()
}

fn on(text: &str, run: TestRun) -> TestRun {
    run.with(|run| run.shop = shop_file(text))
}

fn least(text: &str, objective: &str) -> f64 {
    let run = built_in("default").evaluations(3_000);
    on(text, run.with(|run| run.request.objective = Some(objective.into()))).run().best().objective
}

const PEOPLE: &str = "
    resources = [{ name = 'Ann', rate = 30 }, { name = 'Bob', rate = 10 }]
    machines = [{ name = 'Mill' }]
    jobs = [{ name = 'A', due = 9, deadline = 20, operations = [{ on = { Mill = { Ann = 2, Bob = 5 } } }] }]";

const OVEN: &str = "
    machines = [{ name = 'Oven', batch = 3 }]
    jobs = [
        { name = 'A', family = 'x', size = 2, operations = [{ on = { Oven = 8 } }] },
        { name = 'B', family = 'x', release = 2, operations = [{ on = { Oven = 8 } }] },
    ]";

/// `TestRun::run` passes each result through the verifier.
#[test]
fn every_config_solves_shops_that_mix_all_rules() {
    for (number, config) in BuiltInFiles::CONFIGS.names().enumerate() {
        for mut rng in seeded(3 * number as u64 + 3).skip(3 * number) {
            let run = built_in(config).evaluations(600).with(|run| run.shop = whole_shop(&mut rng));
            assert!(run.run().best().evaluations <= 600, "{config}");
        }
    }
}

#[test]
fn a_seed_repeats_its_schedule_on_a_shop_that_mixes_all_rules() {
    for mut rng in seeded(3) {
        let shop = whole_shop(&mut rng);
        let [one, two] = [1, 2].map(|threads| {
            let run = built_in("islands").set("objective=cost + lead_time").evaluations(2_000);
            run.with(|run| (run.shop, run.request.threads) = (shop.clone(), Some(threads))).run()
        });
        assert_eq!(one.schedule(), two.schedule());
    }
}

#[test]
fn the_default_chooses_who_works_what_shares_a_batch_and_when_to_wait() {
    assert_eq!(least(PEOPLE, "makespan"), 2.0);
    assert_eq!(least(PEOPLE, "cost"), 50.0);
    assert_eq!(least(PEOPLE, "cost + earliness + tardiness"), 50.0);
    assert_eq!(least(OVEN, "makespan"), 10.0);
    // One of the two has to be three hours early or late, and early is cheaper for the second.
    let due_together = "
        machines = [{ name = 'Mill' }]
        jobs = [
            { name = 'A', due = 20, weight = 5, earliness_weight = 4, operations = [{ on = { Mill = 3 } }] },
            { name = 'B', due = 20, weight = 5, earliness_weight = 2, operations = [{ on = { Mill = 3 } }] },
        ]";
    assert_eq!(least(due_together, "weighted_earliness + weighted_tardiness"), 6.0);
}

#[test]
fn a_margin_adds_the_risk_to_the_default_objective() {
    let spec = on(&format!("margin = 8\n{PEOPLE}"), built_in("default")).resolve().unwrap();
    assert_eq!(spec.objective, "weighted_tardiness, risk, makespan");
}

#[test]
fn deadlines_that_cannot_all_be_kept_are_named() {
    let tight = "
        machines = [{ name = 'Mill' }]
        jobs = [
            { name = 'Pump', deadline = 4, operations = [{ on = { Mill = 3 } }] },
            { name = 'Valve', deadline = 5, operations = [{ on = { Mill = 3 } }] },
        ]";
    let failure = on(tight, built_in("default").evaluations(300)).run().failure();
    assert!(failure.contains("Valve") && failure.contains("deadline"), "{failure}");
}

#[test]
fn a_script_reads_and_edits_resources_and_later_starts() {
    let step = TestRun::step(
        "let need = run.needs(0, 0)[0];
         print([run.resources, need.any_of, need.amount, run.duration_with(0, 0, 1)]);
         print([run.capacity(1, 0), run.deadline(0), run.extended, run.waiting_pays]);
         let first = run.gso();
         let draft = first.edit();
         draft.assign_resources(0, [1]);
         draft.delay(0, 3);
         let next = run.evaluate(draft);
         print([first.resources_of(0), next.resources_of(0), next.end_of(0), next.cost]);
         draft.delay_all();
         print(run.evaluate(draft).earliness);",
    );
    let printed = ["[2, [0, 1], 1, 5]", "[1, 20, true, false]", "[[0], [1], 8, 50.0]", "0.0"];
    assert_eq!(on(PEOPLE, step).run().printed(), printed);

    let fault = |step| on(PEOPLE, TestRun::step(step)).fault();
    assert!(fault("run.gso().edit().assign_resources(0, [2]);").contains("cannot meet need 0"));
    assert!(fault("run.gso().edit().assign_resources(0, []);").contains("for each need (1)"));
}

#[test]
fn a_script_reads_and_edits_batches() {
    let step = TestRun::step(
        "print([run.batch_capacity(0), run.size_of(0), run.family_of(1)]);
         let draft = run.gso().edit();
         draft.reorder([0, 1]);
         for how in [\"if_ready\", \"join\", \"open\"] {
             draft.batch(1, how);
             let solution = run.evaluate(draft);
             print([solution.batch_of(0).len(), solution.end_of(1)]);
         }",
    );
    assert_eq!(on(OVEN, step).run().printed(), ["[3, 2, \"x\"]", "[1, 16]", "[2, 10]", "[1, 16]"]);
}
