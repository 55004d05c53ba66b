//! Dispatch rules of a script's own, the simulator, and the scripts that are built on them.

use super::solvers::built_in;
use super::*;
use crate::search::dispatch::DispatchRule;
use crate::shop::ShopDesign;

fn arrivals(seed: u64) -> Shop {
    ShopDesign::Dynamic { jobs: 30, machines: 4 }.generate(seed)
}

fn on_arrivals(step: &str) -> TestRun {
    TestRun::step(step).with(|trial| trial.shop = arrivals(1))
}

#[test]
fn a_name_an_expression_and_a_function_are_the_same_rule() {
    let step = on_arrivals(
        "let draws = run.simulator(2, #{ vary: 30, breakdowns: 200, repair: 20, arrivals: true });
         let cost = |rule, options| draws.dispatch(rule, options).flowtime.sum();
         let named = cost.call(\"earliest_due\", #{});
         print(named == cost.call(\"due\", #{}) && named == cost.call(|it| run.due(0) + it.due, #{}));
         print(named != cost.call(\"-due\", #{}));
         let routed = cost.call(\"due\", #{ routing: \"duration\" });
         print(routed != named && routed == cost.call(\"due\", #{ routing: |it| it.duration }));
         print(run.evaluations);",
    );
    assert_eq!(step.run().printed(), ["true", "true", "true", "12"]);
}

#[test]
fn a_rule_builds_a_solution_of_the_shop_itself() {
    let step = TestRun::step(
        "print(run.dispatch(\"duration\", #{ routing: \"machine\" }).order);
         print(run.dispatch(|it| -it.duration, #{ routing: |it| it.machine }).order);
         print(run.dispatch(\"first_come\", #{ routing: \"-machine\" }).machines);
         print(dispatch(run, |it| [1, 2, 0][run.job_of(it.operation)]).operations_on(0));",
    );
    let shop = shop_of(2, &[&[&[(0, 5)]], &[&[(0, 3)]], &[&[(0, 4), (1, 99)]]]);
    let ran = step.with(|trial| trial.shop = shop).run();
    assert_eq!(ran.printed(), ["[1, 2, 0]", "[0, 2, 1]", "[0, 0, 1]", "[2, 0, 1]"]);
}

#[test]
fn draws_follow_their_seed_and_stop_with_the_budget() {
    let step = on_arrivals(
        "let plan = run.dispatch(\"slack\");
         let end = |options| run.simulator(2, options).retime(plan).makespan.sum();
         print(end.call(#{}) == 2 * plan.makespan);
         print(end.call(#{ vary: 20, seed: 5 }) == end.call(#{ vary: 20, seed: 5 }));
         print(end.call(#{ vary: 20 }) == end.call(#{ vary: 20 }));
         let quick = run.simulator(1, #{ vary: 50, overrun: 0 });
         print(quick.retime(plan).flowtime.sum() < quick.retime(plan, #{ keep_starts: true }).flowtime.sum());
         let cut = run.simulator(3, #{}).dispatch(\"slack\");
         print([cut.complete, cut.valid.sum(), cut.objective.greatest() == 1e100]);",
    );
    let ran = step.evaluations(15).run();
    assert_eq!(ran.printed(), ["true", "true", "false", "true", "[false, 2.0, true]"]);
}

#[test]
fn robustness_is_an_objective() {
    // Either way the plan ends at 10, but the later of two ends is more than their mean.
    let shop = shop_of(2, &[&[&[(0, 9)]], &[&[(0, 1), (1, 10)]]]);
    let config = "objective = 'robust'
        [metrics]
        robust = { script = 'robust', params = { vary = 50, draws = 30 } }
        [[phase]]
        script = 'anneal'";
    let ran = TestRun::of(config).evaluations(40).with(|trial| trial.shop = shop).run();
    assert!(ran.schedule().placements.iter().all(|placed| placed.machine.index() == 0));
    assert!(ran.best().objective != 10.0 && (ran.best().objective - 10.0).abs() < 0.8);
}

#[test]
fn an_evolved_rule_beats_every_built_in_one_on_arrivals_that_it_has_not_seen() {
    let settings = ["gp.size=30", "gp.depth=3", "gp.draws=5", "gp.checks=30"];
    let training = settings.into_iter().fold(built_in("gp"), TestRun::set).iterations(9);
    let ran = training.with(|trial| trial.shop = arrivals(1)).run();
    let (_, rule) = ran.log.last().unwrap().split_once(" by ").unwrap();
    let (sequencing, routing) = rule.split_once(", routing ").unwrap();
    let step = format!(
        "let draws = run.simulator(10, #{{ arrivals: true, seed: 1 }});
         print(draws.dispatch({sequencing:?}, #{{ routing: {routing:?} }}).objective.mean());
         for rule in {:?} {{ print(draws.dispatch(rule).objective.mean()); }}",
        DispatchRule::NAMED.map(|(name, _)| name)
    );
    // Other shops, with jobs of their own.
    let mut sums = [0.0; 1 + DispatchRule::NAMED.len()];
    for seed in 2..6 {
        let ran = TestRun::step(&step).with(|trial| trial.shop = arrivals(seed)).run();
        sums.iter_mut().zip(ran.printed()).for_each(|(sum, it)| *sum += it.parse::<f64>().unwrap());
    }
    assert!(sums[1..].iter().all(|&built_in| sums[0] < built_in), "{rule}: {sums:?}");
}

#[test]
fn misuse_is_an_error_with_its_line() {
    let steps = [
        "run.dispatch(\"durration\");",
        "run.dispatch(\"slak / weight\");",
        "run.dispatch(\"slack > 0\");",
        "run.dispatch(\"slack * progress\");",
        "run.dispatch(\"slack\", #{ routing: 3 });",
        "run.dispatch(\"slack\", #{ rooting: \"backlog\" });",
        "run.dispatch(|it| it.slak);",
        "run.dispatch(|it| it.slack > 0);",
        "run.dispatch(|it| 1 / it.setup);",
        "run.simulator(0, #{});",
        "run.simulator(1, #{ vary: 100 });",
        "run.simulator(1, #{ breakdowns: 50 });",
        "run.simulator(1, #{ breakdowns: 1e-9, repair: 1 }).dispatch(\"due\");",
        "run.simulator(1, #{}).dispatch([]);",
    ];
    let mut faults = Vec::from(steps.map(|step| on_arrivals(step).fault()));
    let config = "objective = 'own'\n[metrics]\nown = { script = 'own' }\n[[phase]]\nscript = 'my'";
    for measure in ["1", "schedule.retime(1, #{}).objective.mean()"] {
        let step = "fn step(run, p) { run.simulator(1, #{}).retime(run.gso()).objective; }";
        let own = format!("fn measure(schedule, p) {{ {measure} }}");
        faults.push(
            TestRun::of(config).file("own.rhai", &own).file("my.rhai", step).iterations(1).fault(),
        );
    }
    insta::assert_snapshot!(faults.join("\n"));
}
