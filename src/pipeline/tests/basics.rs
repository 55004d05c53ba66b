//! Random draws, tables, and what tells two solutions apart.

use super::*;

fn printed(step: &str) -> Vec<String> {
    TestRun::step(step).run().printed().into_iter().map(String::from).collect()
}

#[test]
fn draws_follow_their_distributions() {
    let figures = printed(
        "let sum = 0.0; let squares = 0.0; let hits = [0, 0, 0, 0];
         for i in 0..2000 {
             let x = run.normal(10, 2); sum += x; squares += (x - 10) ** 2;
             hits[run.roulette([0, 1, 3.0, 0])] += 1;
         }
         print(sum / 2000); print(sqrt(squares / 2000)); print(hits[2] / 2000); print(hits[0] + hits[3]);",
    );
    for (figure, (expected, margin)) in
        figures.iter().zip([(10.0, 0.15), (2.0, 0.1), (0.75, 0.03), (0.0, 0.0)])
    {
        assert!((figure.parse::<f64>().unwrap() - expected).abs() <= margin, "{figures:?}");
    }
}

#[test]
fn shuffles_keep_every_item_and_argsort_undoes_them() {
    let step = "let drawn = run.permutation(20); let again = run.shuffled(drawn);
        let places = again.argsort();
        print([drawn != drawn.order(), again != drawn, again.order() == drawn.order()]);
        print(places.map(|at| again[at]) == drawn.order());
        print([[2.5, 1, 2.5, 0].argsort(), run.permutation(0), run.roulette([0])]);";
    assert_eq!(printed(step), ["[true, true, true]", "true", "[[3, 1, 0, 2], [], 0]"]);
}

#[test]
fn a_table_is_a_handle_that_keeps_numbers_by_integer_key() {
    let step = "this.seen = run.table(0); let t = this.seen;
        t[-7] += 2; t[1 << 60] = 0.5; t[4 / 2] = 1; t.remove(2);
        print([this.seen[-7], t[1 << 60], t[3], 3 in t, -7 in t, t.size, t.keys()[0]]);";
    assert_eq!(printed(step), ["[2, 0.5, 0, false, true, 2, -7]"]);
}

#[test]
fn distance_and_hash_see_the_schedule_and_not_its_listing() {
    let step = TestRun::step(
        "let draft = run.gso().edit(); draft.assign_all([0, 0, 1]);
         let all = [];
         for order in [[0, 1, 2], [2, 0, 1], [1, 0, 2]] { draft.reorder(order); all.push(run.evaluate(draft)); }
         draft.assign(2, 0); all.push(run.evaluate(draft));
         for other in all { print(`${all[0].distance(other)} ${all[0].hash == other.hash}`); }",
    );
    let shop = shop_of(2, &[&[&[(0, 1)]], &[&[(0, 2)]], &[&[(0, 3), (1, 3)]]]);
    let ran = step.with(|trial| trial.shop = shop).run();
    assert_eq!(ran.printed(), ["0 true", "0 true", "1 false", "3 false"]);
}

#[test]
fn a_metric_reads_the_order_of_its_schedule() {
    let config = "[metrics]\nown = { script = 'own' }\n[[phase]]\nscript = 'my'";
    let trial = TestRun::of(config)
        .file("own.rhai", "fn measure(schedule, p) { print(schedule.order); 0 }")
        .file("my.rhai", "fn start(run, p) { run.dispatch(\"weighted_shortest\"); }");
    let shop = shop_of(2, &[&[&[(0, 5)], &[(1, 1)]], &[&[(0, 2)]]]);
    assert_eq!(trial.iterations(1).with(|t| t.shop = shop).run().printed()[0], "[2, 0, 1]");
}

#[test]
fn misuse_is_an_error() {
    for (step, expected) in [
        ("run.normal(0, -1);", "the deviation must be from 0"),
        ("run.roulette([]);", "at least one weight"),
        ("run.roulette([1, -1]);", "a weight must be 0 or more"),
        ("let t = run.table(0); t[0.5] = 1;", "key must be an integer, not 0.5"),
        ("let t = run.table(0); t[1] = [];", "must be a number"),
        ("[1, \"a\"].argsort();", "cannot compare"),
    ] {
        let fault = TestRun::step(step).fault();
        assert!(fault.starts_with("my.rhai:2:") && fault.contains(expected), "{fault}");
    }
}
