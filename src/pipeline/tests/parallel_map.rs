//! A script's own function on all cores.

use super::*;

/// Each member takes a different number of evaluations, by draws of both kinds.
const MEMETIC: &str = r#"
    fn params() { #{ tries: 4 } }
    fn start(run, p) { this.members = (0..6).parallel_map(|i| run.random_solution()); }
    fn step(run, p) {
        this.members = this.members.parallel_map(|member| improve(run, member, p));
        print(`${this.members.map(|it| it.makespan)} ${run.random(1000)} ${run.evaluations}`);
    }
    fn improve(run, member, p) {
        for i in 0..run.random(p.tries) {
            let draft = member.edit();
            draft.move_to(run.random(run.operations), run.random(run.operations));
            let trial = run.evaluate(draft);
            if trial <= member { member = trial; }
        }
        let walk = run.tabu(member);
        run.advance(walk, 1 + run.random(4));
        print(walk.best.flowtime);
        run.record("last", walk.best.makespan);
        walk.best
    }"#;

#[test]
fn the_threads_change_no_draw_count_or_schedule_and_the_limit_is_met_exactly() {
    for (limit, pareto) in [(4, None), (37, None), (100, Some("makespan, flowtime"))] {
        let [one, three] = [1, 3].map(|threads| {
            let ran = TestRun::script(MEMETIC).evaluations(limit).with(|trial| {
                (trial.request.threads, trial.request.pareto) =
                    (Some(threads), pareto.map(Into::into));
            });
            let ran = ran.run();
            assert_eq!(ran.progress.evaluations, limit, "{:?}", ran.ending);
            let front = Vec::from_iter(ran.front.iter().map(FoundSchedule::schedule));
            let counts = (ran.best().evaluations, ran.neighbourhoods, ran.progress.iterations);
            (ran.schedule(), front, counts, ran.progress.figures, ran.log)
        });
        assert_eq!(one, three);
        assert_eq!(one.1.is_empty(), pareto.is_none());
    }
}

#[test]
fn values_and_functions_arrive_as_they_left() {
    let script = r#"
        import "other" as other;
        fn params() { #{ given: "other::tripled" } }
        fn doubled(x) { 2 * x }
        fn step(run, p) {
            let items = [1, 2.5, "a", 'b', (), true, [1, [2]], #{ k: 1 }];
            print(items.parallel_map(|x| x) == items);
            print([1, 2].parallel_map(Fn("doubled")) + [1, 2].parallel_map(p.given));
            let more = 10;
            let add = |x| x + more;
            print((0..2).parallel_map(|x| add.call(x) + p.given.call(x)));
            print(other::squares([2, 3]) + [].parallel_map(|x| x));
            print([[1], [2, 3]].parallel_map(|row| row.parallel_map(|x| x + more)));
            let s = run.gso();
            print([s.edit()].parallel_map(|draft| run.evaluate(draft))[0] == s);
            let x = run.swarm(2).x;
            print([x].parallel_map(|m| m + m)[0].sum() == (2 * x).sum());
            let simulator = run.simulator(2, #{ vary: 20 });
            let simulate = |rule| simulator.dispatch(rule).objective.sum();
            print(["duration"].parallel_map(simulate) == ["duration"].map(simulate));
            let draws = (0..2).parallel_map(|i| run.random()) + (0..1).parallel_map(|i| run.random());
            print(draws[0] != draws[1] && draws[0] != draws[2]);
        }"#;
    let other = "fn tripled(x) { 3 * x } fn square(x) { x * x }
        fn squares(list) { list.parallel_map(|x| square(x)) }";
    let trial = TestRun::script(script).file("other.rhai", other);
    assert_eq!(
        trial.with(|trial| trial.request.threads = Some(2)).run().printed(),
        [
            "true",
            "[2, 4, 3, 6]",
            "[10, 14]",
            "[4, 9]",
            "[[11], [12, 13]]",
            "true",
            "true",
            "true",
            "true"
        ]
    );
}

#[test]
fn a_fault_is_that_of_the_first_item_and_has_its_line() {
    let faults = [
        "(0..9).parallel_map(|i| {\nif i > 3 { throw i; } })",
        "let s = run.swarm(2); [1].parallel_map(|i| s.size)",
        "[1].parallel_map(|i| run.swarm(2))",
        "let count = 0; [1].parallel_map(|i| { count += i; })",
        "let seen = []; [1].parallel_map(|i| seen.push(i))",
        "[1].parallel_map(|a, b| a)",
        "(0..1000000).parallel_map(|i| i)",
    ];
    let fault = |body| TestRun::step(body).with(|trial| trial.request.threads = Some(2)).fault();
    insta::assert_snapshot!(faults.map(fault).join("\n"));
}

#[test]
fn items_that_never_end_are_dropped_at_a_limit_and_their_best_is_kept() {
    let endless = || TestRun::step("(0..50).parallel_map(|i| { loop { run.gso(); } })");
    for ran in [endless().evaluations(5).run(), endless().time("50ms").run()] {
        assert!(matches!(ran.ending, EndReason::Spent), "{:?}", ran.ending);
        assert!(ran.best.is_some() && ran.log.iter().any(|it| it.contains("the step was dropped")));
    }
}
