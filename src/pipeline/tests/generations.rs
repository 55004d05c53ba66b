//! The genetic algorithms and the discrete swarm, and generations as scripts see them.

use super::*;

const CRITERIA: &str = "makespan, max_workload, total_workload";

fn breeding(script: &str) -> TestRun {
    TestRun::of(&format!("objective = '{CRITERIA}'\n[[phase]]\nscript = '{script}'\nname = 'it'"))
        .set("it.size=20")
        .iterations(15)
}

#[test]
fn each_rule_and_rate_bears_on_the_run() {
    let swarm = ["inertia=printed", "w_start=0.4", "w_end=0.9", "c1=0", "c2=0", "archive=0.5"];
    let genetic = ["crossover=0", "mutation=0", "start=random", "decoding=semi_active"];
    for (script, changes) in [
        ("dpso-aiw", [&swarm[..], &["distinct=true"]].concat()),
        ("nsga2", [&genetic[..], &["distinct=true"]].concat()),
        ("ga", [&genetic[..], &["elite=0", "entrants=1"]].concat()),
    ] {
        let course = |trial: TestRun| {
            let members = if script == "dpso-aiw" { "x" } else { "generation" };
            let spy = format!("fn apply(run, p) {{ print(this.{members}.flowtime.sum()); }}");
            let watched = trial.file("spy.rhai", &spy).set("it.rules=[{when='true',apply='spy'}]");
            watched.run().printed().join(" ")
        };
        let usual = course(breeding(script));
        for change in changes {
            let changed = course(breeding(script).set(&format!("it.{change}")));
            assert_ne!(changed, usual, "{script}: {change}");
        }
    }
}

#[test]
fn each_step_evaluates_a_generation_and_the_steps_gain() {
    for script in ["dpso-aiw", "nsga2", "ga"] {
        let (first, ran) = (breeding(script).evaluations(20).run(), breeding(script).run());
        assert_eq!(ran.progress.evaluations, 20 + 15 * 20, "{script}");
        assert!(ran.best().objective < first.best().objective, "{script}");
    }
}

#[test]
fn the_printed_inertia_mutates_every_particle_and_the_adaptive_one_some() {
    let script = "import \"dpso-aiw\" as swarm;
        fn start(run, p) {
            let x = run.generation(400);
            let weights = #{ w_start: 0.9, w_end: 0.4 };
            print(swarm::printed(x, x.fittest(1), weights).mean());
            print(round(10 * swarm::adaptive(x, x, weights).mean()));
        }";
    assert_eq!(TestRun::script(script).run().printed(), ["1.0", "4"]);
}

#[test]
fn without_a_front_the_objective_s_expressions_are_the_criteria() {
    let body = "let g = run.generation(30);
        let front = g.fittest((g.pareto_rank == 0).sum(), g.pareto_rank);
        let bounds = [1000, 2000];
        print([run.pareto, run.front.len(), g.criteria.columns]);
        print(g.criteria.at(3, 1) == g[3].total_workload);
        print(front.hypervolume(bounds) == g.hypervolume(bounds));
        print(run.hypervolume(bounds) == (1000 - run.best.makespan) * (2000 - run.best.total_workload));
        print(g.dominates(front.fittest(1)).sum() + g.beats(g.fittest(1)).sum() + g.beats(g).sum());
        print(g.join(g).distinct().size == g.distinct().size);
        print(run.generation_of([g[1], run.best]).rank.at(1, 0));";
    let objective = Some("makespan, total_workload".into());
    let ran = TestRun::step(body).with(|trial| trial.request.objective = objective).run();
    assert_eq!(ran.printed(), ["[[], 1, 2]", "true", "true", "true", "0.0", "true", "0.0"]);
}

#[test]
fn a_script_reads_and_edits_a_solution() {
    let body = "let draft = run.gso().edit();
        draft.reorder([1, 0, 2, 3]);
        draft.assign_all([0, 1, 0, 1]);
        let s = run.evaluate(draft);
        print([s.order, s.machines, s.operations_on(1), s.critical_path(), s.critical_path(0)]);
        print([s.start_of(3), s.end_of(3), s.machine_of(3), s.place_of(3), draft.window(2)]);
        print([run.job_of(2), run.operations_of(1), run.machines_of(2), run.duration(2, 1)]);
        print([run.predecessors(3), run.successors(3), run.release(0), run.due(0), run.weight(0)]);
        draft.move_before(3, 0);   // it has to wait for that one, so nothing changes
        print(run.evaluate(draft).order);
        draft.move_before(3, 1);
        print(run.evaluate(draft).order);
        draft.move_after(2, 0);
        draft.move_to(1, 0);
        draft.assign(2, 1);
        let s = run.evaluate(draft);
        print([s.order, s.makespan]);";
    let shop = shop_of(2, &[&[&[(0, 3)], &[(1, 2)]], &[&[(0, 4), (1, 6)], &[(1, 1)]]]);
    let ran = TestRun::step(body).with(|trial| trial.shop = shop).run();
    let expected = [
        "[[0, 1, 2, 3], [0, 1, 0, 1], [1, 3], [0, 2, 3], [0, 1]]",
        "[7, 8, 1, 3, [0, 2]]",
        "[1, [2, 3], [0, 1], 6]",
        "[[2], [], 0, (), 1]",
        "[0, 1, 2, 3]",
        "[0, 2, 3, 1]",
        "[[0, 1, 2, 3], 12.0]",
    ];
    assert_eq!(ran.printed(), expected);
    assert_eq!(ran.progress.evaluations, 5);
}

#[test]
fn scripted_annealing_gains_and_its_temperature_and_move_matter() {
    let trial = || TestRun::of("[[phase]]\nscript = 'scripted-anneal'\nname = 'it'").iterations(4);
    let usual = trial().run();
    assert!(usual.best().objective < usual.improvements[0]);
    for change in ["it.temperature=0", "it.anywhere=1"] {
        assert_ne!(trial().set(change).run().schedule(), usual.schedule(), "{change}");
    }
}

#[test]
fn misuse_of_a_generation_or_a_draft_is_an_error_with_its_line() {
    let failures = [
        "run.generation(0)",
        "run.generation(4, #{ start: \"gsa\" })",
        "run.generation_of([])",
        "run.generation_of([1])",
        "g.shift(1).objective",
        "g.shift(1)[0]",
        "g[4]",
        "g.pox(g.draw(3), 1)",
        "g.shift(g.draw(3).random())",
        "g.fittest(2, sqrt(g.random() - 2))",
        "g.draw(2, -1)",
        "g.hypervolume([1, 2])",
        "g[0].end_of(60)",
        "g[0].critical_path(10)",
        "run.duration(0, 1)",
        "draft.assign(0, 1)",
        "draft.assign_all([0])",
        "draft.reorder(g[0].machines)",
        "draft.move_to(0, -1)",
        "this.draft = draft",
    ]
    .map(|call| {
        let body = format!("let g = run.generation(4); let draft = g[0].edit();\n{call};");
        format!("{call}\n    {}", TestRun::step(&body).run().failure())
    });
    insta::assert_snapshot!(failures.join("\n"));
}
