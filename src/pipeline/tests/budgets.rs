//! Limits, shares and rounds.

use super::*;

/// Three swarms, each with this `until`.
fn three_phases(untils: [&str; 3]) -> TestRun {
    let phase = |until| format!("[[phase]]\nscript = 'pso'\nuntil = {{ {until} }}\n");
    TestRun::of(&untils.map(phase).concat())
}

#[test]
fn an_evaluation_limit_is_met_exactly() {
    for limit in [0, 1, 29, 30, 31, 1_000] {
        for trial in [TestRun::pso(), three_phases(["share = 0.3", "", ""])] {
            let ran = trial.evaluations(limit).run();
            assert_eq!(ran.progress.evaluations, limit);
            assert!(ran.best().evaluations <= limit);
            assert!(matches!(ran.ending, EndReason::Spent));
        }
    }
}

#[test]
fn a_run_with_no_time_at_all_still_has_a_schedule() {
    for trial in [TestRun::pso().time("0"), TestRun::pso().iterations(0)] {
        let ran = trial.run();
        assert_eq!((ran.progress.iterations, ran.schedule().placements.len()), (0, 60));
    }
}

#[test]
fn phases_divide_the_budget() {
    for (untils, expected) in [
        (["", "", ""], [33, 34, 33]),
        (["share = 0.3", "share = 0.3", ""], [30, 30, 40]),
        (["", "share = '1/5'", ""], [40, 20, 40]),
        (["share = 0.1", "share = 0.2", "share = 0.3"], [10, 20, 30]),
        // What the first leaves goes to phases without a share, or else to the shares.
        (["share = 0.6, iterations = 20", "share = 0.1", ""], [20, 10, 70]),
        (["share = 0.6, iterations = 20", "share = 0.1", "share = 0.3"], [20, 20, 60]),
        // A phase with an end of its own takes what it needs, short of the shares behind it.
        (["iterations = '7*jobs'", "", ""], [70, 15, 15]),
        (["iterations = 70", "share = 0.1", ""], [70, 10, 20]),
        (["iterations = 500", "share = 0.1", "share = 0.2"], [70, 10, 20]),
    ] {
        let ran = three_phases(untils).iterations(100).run();
        assert_eq!(ran.by_phase(|phase| phase.iterations), expected, "{untils:?}");
    }
    let ran = three_phases(["share = 0.25", "evaluations = 111", ""]).evaluations(1_000).run();
    assert_eq!(ran.by_phase(|phase| phase.evaluations), [250, 111, 639]);
}

#[test]
fn a_phase_whose_condition_fails_leaves_its_share_to_the_others() {
    let config = "[[phase]]\nscript = 'pso'\nname = 'large'\nwhen = 'jobs > 10'\nuntil.share = 0.5
                  [[phase]]\nscript = 'pso'\nname = 'small'\nwhen = 'jobs <= 10'\nuntil.share = 0.5";
    let ran = TestRun::of(config).iterations(10).run();
    assert_eq!(ran.progress.phases[0].name, "small");
    assert_eq!(ran.by_phase(|phase| phase.iterations), [10]);
}

#[test]
fn a_phase_ends_after_so_many_steps_without_a_better_solution() {
    let ran = TestRun::pso().set("pso.until.stall=7").run();
    assert_eq!(ran.progress.iterations, ran.best().iterations + 7);
}

#[test]
fn any_limit_of_the_request_replaces_all_of_the_configs() {
    let trial = || TestRun::of("stop = { iterations = 'machines' }\n[[phase]]\nscript = 'pso'");
    assert_eq!(trial().run().progress.iterations, 5);
    assert_eq!(trial().evaluations(330).run().progress.iterations, 10);
    assert_eq!(trial().set("stop.iterations=2").run().progress.iterations, 2);
}

#[test]
fn a_run_stops_at_its_target_and_a_phase_at_its_own() {
    let improvements = TestRun::pso().iterations(40).run().improvements;
    let target = improvements[2];
    let limits = Limits { iterations: Some(40), target: Some(target), ..Limits::default() };
    let ran = TestRun::pso().limits(limits).run();
    assert!(matches!(ran.ending, EndReason::Target));
    assert_eq!(ran.improvements, improvements[..3]);

    let ran = TestRun::pso().set(&format!("pso.until.target={target}")).iterations(40).run();
    assert_eq!(ran.improvements, improvements[..3]);
}

#[test]
fn a_run_stops_at_the_lower_bound() {
    let trial = TestRun::pso().with(|trial| trial.request.objective = Some("late_jobs".into()));
    let ran = trial.time("forever").run();
    assert!(matches!(ran.ending, EndReason::Optimal));
    assert_eq!((ran.progress.lower_bound, ran.progress.iterations), (Some(0.0), 0));
}

#[test]
fn progress_and_effort_follow_the_counted_limit() {
    let limits =
        Limits { time: Some("1h".parse().unwrap()), evaluations: Some(40), ..Limits::default() };
    let trial =
        TestRun::step("run.swarm(10); print(`${run.iteration} ${run.progress} ${run.effort}`)");
    assert_eq!(
        trial.limits(limits).run().printed(),
        ["0 0 40", "1 0.25 40", "2 0.5 40", "3 0.75 40"]
    );
}

#[test]
fn effort_under_a_time_limit_is_planned_and_not_measured() {
    let config = "[[phase]]\nscript = 'my'\nuntil.share = 0.75\n[[phase]]\nscript = 'my'\nuntil.share = 0.25";
    let trial = TestRun::of(config).file("my.rhai", "fn start(run, p) { print(run.effort) }");
    let ran = trial.time("100s").with(|trial| trial.request.threads = Some(2)).run();
    let whole = crate::search::Problem::new(shop().into()).nominal_rate() * 200.0;
    assert_eq!(ran.printed(), [0.75, 0.25].map(|share| (share * whole).round().to_string()));
}

#[test]
fn without_a_budget_the_rounds_double_and_seed_each_other() {
    let script = "fn start(run, p) {
        print(`${run.effort} ${run.seeds.len()}`);
        this.swarm = run.swarm(2);
        if run.seeds.len() > 2 { print(\"stop\"); }
    }";
    let ran = TestRun::script(script).time("forever").run();
    assert!(matches!(ran.ending, EndReason::Stopped) && ran.progress.share.is_none());
    let first = (crate::search::Problem::new(shop().into()).nominal_rate() * 2.0).ceil();
    let expected =
        [(1.0, 0), (2.0, 2), (4.0, 3)].map(|(n, seeds)| format!("{} {seeds}", n * first));
    assert_eq!(ran.printed(), expected);
}

#[test]
fn steps_that_evaluate_nothing_do_not_spin_for_ever() {
    for trial in [TestRun::step("").evaluations(5), TestRun::step("").time("forever")] {
        let ran = trial.run();
        assert_eq!(ran.printed(), ["phase `my` ends: its steps evaluate nothing"]);
        assert_eq!(ran.progress.evaluations, 1);
    }
}

#[test]
fn steps_that_evaluate_nothing_are_pointed_out_once_under_any_other_limit() {
    let ran = TestRun::step("").iterations(20_001).run();
    assert_eq!(ran.printed(), ["phase `my` evaluates nothing: does it call `run.evaluate`?"]);
}

#[test]
fn a_script_can_end_its_phase() {
    let ran = TestRun::step("if run.iteration == 2 { run.finish(); }").iterations(10).run();
    assert_eq!(ran.progress.iterations, 3);
}
