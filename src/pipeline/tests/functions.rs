//! Parameters that name a function.

use super::Trial;

const SCRIPT: &str = "fn params() { #{ own: Fn(\"twice\"), lent: \"sums::plus\" } }
fn twice(x) { 2 * x }
fn thrice(x) { 3 * x }
fn step(run, p) { print(`${p.own.call(5)} ${p.lent.call(5, 2)}`); }";

fn trial() -> Trial {
    Trial::script(SCRIPT)
        .file("sums.rhai", "fn plus(a, b) { a + b }\nfn minus(a, b) { a - b }")
        .file("mine.rhai", "fn twice(x) { 7 }\nfn odd(x) { twice(x) }\nfn bad(x) {\nx / 0 }")
}

#[test]
fn a_config_replaces_a_function_by_name() {
    assert_eq!(trial().run().printed(), ["10 7"]);
    assert_eq!(trial().set("my.own=thrice").set("my.lent=minus").run().printed(), ["15 3"]);
}

#[test]
fn a_borrowed_function_keeps_its_own_helpers() {
    assert_eq!(trial().set("my.own=mine::odd").run().printed(), ["7 7"]);
}

#[test]
fn an_error_in_a_borrowed_function_points_into_its_file() {
    let failure = trial().set("my.own=mine::bad").run().failure();
    assert!(failure.starts_with("mine.rhai:4:"), "{failure}");
}

#[test]
fn a_function_that_is_missing_or_does_not_fit_is_refused() {
    assert_eq!(
        trial().set("my.lent=mnus").refusal(),
        "--set:1:9: `sums` has no function `mnus` | did you mean `minus`?"
    );
    assert_eq!(
        trial().set("my.own=sums::plus").refusal(),
        "--set:1:8: `sums::plus` cannot stand in for `twice` | it must take as many arguments: 1"
    );
}
