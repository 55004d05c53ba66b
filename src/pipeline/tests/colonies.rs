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
        ("(1 - p.rho) * tau +", "tau +"),
        ("p.rho * c.on_best", "0 * c.on_best"),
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
fn the_trails_of_both_scripts_follow_equations_9_to_17() {
    // One tour of length 10 and a longer one of 20; ρ = ½ and Q = 10, so τ_max = 2.
    for name in ["aco", "pso-aco"] {
        let script = format!(
            r#"import "{name}" as ants;
            fn step(run, p) {{
                let c = run.colony(2);
                c.set_tours([0, 1].map(|on| run.evaluate(run.draft([0], [on]))));
                for level in [1, 0, 100] {{
                    c.trails = level;
                    ants::update(c, #{{ rho: 0.5, q: 10, spread: 20 }});
                    print([0, 1, 2].map(|on| c.trail(-1, c.node(0, on))));
                }}
            }}"#
        );
        let shop = shop_of(3, &[&[&[(0, 10), (1, 20), (2, 30)]]]);
        let ran = TestRun::script(&script).with(|trial| trial.shop = shop).run();
        assert_eq!(
            ran.printed(),
            ["[1.25, 0.5, 0.25]", "[1.0, 0.25, 0.1]", "[2.0, 2.0, 2.0]"],
            "{name}"
        );
    }
}

#[test]
fn a_scripted_ant_takes_the_heaviest_node_or_draws_by_weight() {
    let script = r#"import "pso-aco" as ants;
        fn eta(run, operation, machine, start) { [1, 3][machine] }
        fn step(run, p) {
            let c = run.colony(1);
            c.trails = 1;
            for q0 in [1, 0] {
                let p = #{ q0: q0, alpha: 1, beta: 1, visibility: eta, subsets: true, candidates: 1 };
                let second = 0;
                for ant in 0..200 { second += run.evaluate(ants::tour(run, c, ant, p)).machine_of(0); }
                print(round(second / 50));
            }
        }"#;
    let shop = shop_of(2, &[&[&[(0, 1), (1, 2)]]]);
    assert_eq!(TestRun::script(script).with(|trial| trial.shop = shop).run().printed(), ["4", "3"]);
}

#[test]
fn every_part_of_the_scripted_ants_changes_the_run() {
    let ants = || {
        let phase = "objective = 'flowtime'\n[[phase]]\nscript = 'pso-aco'\nname = 'my'";
        TestRun::of(phase).set("my.ants=2").set("my.tries=4").iterations(3)
    };
    let course = |trial: TestRun| {
        let ran = trial.run();
        (ran.schedule(), ran.progress.evaluations, format!("{:?}", ran.progress.plots))
    };
    let plain = course(ants());
    for setting in
        ["visibility=soonest", "q0=1", "alpha=0", "subsets=false", "machines=[]", "candidates=2"]
    {
        assert!(course(ants().set(&format!("my.{setting}"))) != plain, "{setting}");
    }
    assert!(ants().set("my.machines=['fasted']").fault().contains("unknown machine \"fasted\""));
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
