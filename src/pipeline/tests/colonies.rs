//! The shipped colony, alone and behind a swarm.

use super::*;
use crate::search::testing::pinned_shop;
use crate::shop::testing::{plain_shop, real_shop, seeded};

fn aco() -> TestRun {
    TestRun::of("[[phase]]\nscript = 'aco'")
}

#[test]
fn every_rule_and_schedule_of_the_colony_changes_the_run() {
    let on = |n: usize| [0, 1, 2, 3, 4].map(|m| (m, ((n + 3) * (m + 2) * 37 % 23 + 2) as Ticks));
    let options = Vec::from_iter((0..40).map(on));
    let operations = Vec::from_iter(options.iter().map(|on| &on[..]));
    let flexible = shop_of(5, &Vec::from_iter(operations.chunks(5)));
    let course = |mut trial: TestRun| {
        trial.shop = flexible.clone();
        let ran = trial.set("aco.ants=4").iterations(40).run();
        (ran.schedule(), ran.improvements, ran.progress.evaluations)
    };
    let plain = course(aco());
    assert_eq!(course(aco()), plain);
    for setting in [
        "aco.q0=0",
        "aco.alpha=0",
        "aco.beta=0",
        "aco.rho=0.2",
        "aco.spread=1e9",
        "aco.subsets=false",
        "aco.machines=['second_fastest', 'least_loaded']",
        "aco.machines=['fastest', 'least_loaded']",
        "aco.machines=['fastest', 'second_fastest']",
        "aco.tries=3",
        "aco.decoding=active",
    ] {
        assert!(course(aco().set(setting)) != plain, "{setting}");
    }
    let script = include_str!("../../../scripts/aco.rhai");
    for (equation, without) in [
        ("p.rho * c.trails +", "c.trails +"),
        (" + c.deposits(p.q / c.costs)", ""),
        ("select(c.on_best,", "select(0 * c.on_best,"),
        ("tau_max / p.spread, tau_max)", "tau_max / p.spread, 1e99)"),
    ] {
        assert!(script.contains(equation));
        let changed = aco().file("aco.rhai", &script.replace(equation, without));
        assert!(course(changed) != plain, "{equation}");
    }
}

#[test]
fn the_swarm_gives_the_colony_its_best_and_its_first_trails() {
    let script = r#"import "aco" as aco;
        fn start(run, p) {
            let c = run.colony(1, #{ subsets: false });
            aco::update(c, #{ rho: 0.7, q: 80, spread: 20 });
            print(c.best == run.best);
            run.march(c, c.trails, 1, 1);
            print(c.tours[0] == run.seeds[0]);
        }"#;
    let trial = TestRun::of("[[phase]]\nscript = 'pso'\n[[phase]]\nscript = 'my'");
    assert_eq!(trial.file("my.rhai", script).iterations(20).run().printed(), ["true", "true"]);
}

#[test]
fn the_colony_serves_any_shop_and_objective() {
    let objectives = ["makespan", "tardiness, flowtime", "makespan - 1000", "max_workload ** 2"];
    for (objective, mut rng) in objectives.into_iter().cycle().zip(seeded(8)) {
        let shops = [plain_shop(&mut rng), real_shop(&mut rng), pinned_shop(&mut rng).0];
        for shop in shops {
            let trial = aco().evaluations(1_500).with(|trial| trial.shop = shop);
            trial.with(|trial| trial.request.objective = Some(objective.into())).run().best();
        }
    }
}

#[test]
fn a_swarm_then_ants_then_tabu_search_runs_as_the_design_writes_it() {
    let config = r#"
about = "A swarm finds a good region, ants refine it, tabu search finishes."
objective = "0.4*makespan + 0.2*total_workload + 0.4*max_workload"
stop = { time = "30s" }

[[phase]]
script = "pso"
until = { share = 0.3, stall = 80 }
params = { size = 30, inertia = "0.9 - 0.5*progress" }
rules = [{ when = "stall >= 10", apply = "shake", params = { eta = 2 } }]

[[phase]]
script = "aco"
until = { share = 0.3 }

[[phase]]
script = "tabu"
"#;
    let ran = TestRun::of(config).evaluations(10_000).run();
    ran.best();
    assert_eq!(ran.by_phase(|phase| phase.evaluations), [3_000, 3_000, 4_000]);
}

#[test]
fn misuse_of_a_colony_is_an_error_with_its_line() {
    let failures = [
        "run.colony(0)",
        "run.colony(3, #{ subset: true })",
        "run.colony(3).costs",
        "let c = run.colony(3); c.trails = -1",
        "let c = run.colony(3); run.march(c, 1, 1, 1.5)",
        "let c = run.colony(3); run.march(c, 1 / c.trails, 1, 0)",
        "let c = run.colony(3); run.march(c, c.durations, 1, 0)",
        "let c = run.colony(3); run.reassign(c, [\"fasted\"], 5)",
    ];
    insta::assert_snapshot!(failures.map(|body| TestRun::step(body).fault()).join("\n"));
}
