//! Solutions from phase to phase, from a warm start, and when there are none.

use super::*;
use crate::shop::OperationId;

const HEIR: &str = "fn start(run, p) {
    let values = run.seeds.map(|seed| seed.objective);
    let sorted = values;
    sorted.sort();
    print(`${values.len()} ${values == sorted} ${run.seeds[0] == run.best}`);
}";

fn chain(first: &str, second: &str) -> TestRun {
    TestRun::of(&format!("[[phase]]\nscript = '{first}'\n[[phase]]\nscript = '{second}'"))
}

#[test]
fn a_phase_is_handed_the_solutions_before_it_best_first() {
    let ran = chain("pso", "heir").file("heir.rhai", HEIR).iterations(6).run();
    assert_eq!(ran.printed(), ["30 true true"]);
}

#[test]
fn blocks_are_found_wherever_the_state_keeps_them() {
    let nested = "fn start(run, p) { this.farm = [#{ s: run.swarm(3) }, run.swarm(4)]; }";
    let trial = chain("nested", "heir").file("nested.rhai", nested).file("heir.rhai", HEIR);
    assert_eq!(trial.run().printed(), ["7 true true"]);
}

#[test]
fn a_swarm_begins_at_the_best_of_the_phase_before() {
    let one = "fn start(run, p) { run.swarm(1); }";
    let ran = chain("pso", "one").file("one.rhai", one).iterations(60).run();
    assert_eq!(ran.progress.current, ran.progress.phases[0].best);
    assert_eq!(ran.progress.phases[1].evaluations, 1);
}

#[test]
fn a_warm_start_seeds_the_first_phase_and_is_never_lost() {
    let good = TestRun::pso().iterations(100).run();
    let warm = |trial: TestRun| trial.with(|trial| trial.start_from = Some(good.schedule())).run();
    let ran = warm(TestRun::pso().evaluations(1));
    assert_eq!((ran.schedule(), ran.progress.current), (good.schedule(), good.progress.best));
    assert_eq!(warm(TestRun::pso().time("0")).schedule(), good.schedule());
}

#[test]
fn a_valid_start_that_no_decoder_would_give_is_kept_as_it_is() {
    let mut late = TestRun::pso().iterations(1).run().schedule();
    late.placements
        .iter_mut()
        .for_each(|at| (at.start, at.end) = (at.start + 9_000, at.end + 9_000));
    let trial = TestRun::pso().set("objective=-makespan").iterations(3);
    assert_eq!(trial.with(|trial| trial.start_from = Some(late.clone())).run().schedule(), late);
}

#[test]
fn an_invalid_start_is_only_a_guide() {
    let mut partial = TestRun::pso().iterations(1).run().schedule();
    partial.placements.truncate(50);
    let ran = TestRun::pso().time("0").with(|trial| trial.start_from = Some(partial)).run();
    assert_eq!(ran.schedule().placements.len(), 60);
    assert!(
        ran.log[0].starts_with("the warm start is not valid, so it is used only as a guide"),
        "{:?}",
        ran.log
    );
}

#[test]
fn pins_that_no_schedule_keeps_fail_the_run_by_name() {
    // Both first operations need the one machine before time 5.
    let route: &[&[_]] = &[&[(0, 4)], &[(1, 1), (2, 1)]];
    let mut shop = shop_of(3, &[route, route]);
    for second in [1, 3].map(OperationId::new) {
        shop.operations[second.index()].pin.start = Some(5);
    }
    let ran = TestRun::pso().iterations(5).with(|trial| trial.shop = shop).run();
    assert!(ran.best.is_none() && ran.improvements.is_empty());
    let failure = ran.failure();
    let names = |job| failure.contains(&format!("`{job}` operation 2 starts at 5, before"));
    assert!(failure.contains("keeps every pin") && (names("J1") || names("J2")), "{failure}");
}
