//! Any shipped script can follow any other, on any kind of shop.

use std::path::Path;
use std::sync::Arc;

use super::TestRun;
use super::solvers::sampled_every;
use crate::formats::open_shop;
use crate::pipeline::PhaseState;
use crate::pipeline::runtime::PipelineState;
use crate::script::{BuiltInFiles, SourceLoader};
use crate::search::{Decisions, Problem, Score, Solution};
use crate::shop::{Shop, verify};

/// Small, and not solved by a dispatch rule or a few random draws.
fn shops() -> [Shop; 3] {
    ["job-shop", "hybrid-flow", "machine-shop-small"]
        .map(|name| open_shop(Path::new(name), None).unwrap())
}

fn scripts() -> Vec<&'static str> {
    let text = |name| {
        SourceLoader::sealed(Vec::new()).find(&BuiltInFiles::SCRIPTS, name, None).unwrap().text
    };
    let scripts = Vec::from_iter(
        BuiltInFiles::SCRIPTS.names().filter(|name| text(name).contains("fn step(")),
    );
    assert!(scripts.len() >= 12, "{scripts:?}");
    scripts
}

fn phase(script: &str) -> String {
    let strategy = if script == "bandit" { "[[phase.strategy]]\nscript = 'pso'\n" } else { "" };
    let count = super::solvers::evaluations_for(script, 120);
    format!(
        "[[phase]]\nscript = '{script}'\nuntil = {{ iterations = 1, evaluations = {count} }}\n{strategy}"
    )
}

fn state(config: &str, problem: &Arc<Problem>, seed: Option<&Arc<Solution>>) -> PipelineState {
    let spec = TestRun::of(config)
        .with(|trial| trial.shop = Shop::clone(&problem.shop))
        .resolve()
        .unwrap();
    let config = spec.compile_copies(Arc::clone(problem)).unwrap();
    seed.iter().for_each(|seed| config.run.context().offer(seed));
    config.run.shared().seeds = Vec::from_iter(seed.cloned());
    PipelineState::new(config, 0.0).unwrap()
}

fn score(state: &PipelineState, solution: &Solution) -> Score {
    state.config.run.context().goal().score(&solution.measures)
}

/// Runs the phase that is at hand to its end, and gives the best that its state ever held.
fn best_held(state: &mut PipelineState) -> Score {
    let is_running =
        |state: &PipelineState| state.config.totals.borrow()[1].state == PhaseState::Running;
    let (was_first, mut held) = (is_running(state), Vec::new());
    while is_running(state) == was_first && !state.is_finished(state.spent(0.0)) {
        held.extend(state.running.work.held(&state.config));
        state.advance(state.spent(0.0)).unwrap();
    }
    if is_running(state) == was_first {
        held.extend(state.running.work.held(&state.config));
    }
    held.iter().map(|solution| score(state, solution)).min().expect("it holds no solution")
}

#[test]
fn every_ordered_pair_of_scripts_chains() {
    for (offset, shop) in shops().into_iter().enumerate() {
        let (problem, all) = (Arc::new(Problem::new(Arc::new(shop))), scripts());
        let pairs = all.iter().flat_map(|&a| all.iter().map(move |&b| (a, b)));
        // A sample has another start for each shop, so that it misses few pairs.
        for (first, second) in pairs.skip(offset % sampled_every()).step_by(sampled_every()) {
            let pair = format!("{first}, then {second}, on {}", problem.shop.name);
            let mut state = state(&[phase(first), phase(second)].concat(), &problem, None);
            let of_first = best_held(&mut state);
            let best = state.config.run.context().best().cloned().unwrap();
            assert_eq!(state.config.run.shared().seeds[0], best, "{pair}");
            assert!(score(&state, &best) <= of_first, "{pair}");
            assert!(best_held(&mut state) <= score(&state, &best), "{pair}");
            let best = state.config.run.context().best().cloned().unwrap();
            assert_eq!(verify(&problem.shop, &best.schedule(&problem)), [], "{pair}");
        }
    }
}

/// The pairs above could pass by luck, if the second script did as well from nothing.
#[test]
fn every_script_holds_a_seed_that_it_could_not_have_found() {
    for shop in shops() {
        let trial = TestRun::of("")
            .evaluations(60_000)
            .with(|trial| trial.request.config = "default".into());
        let good = trial.with(|trial| trial.shop = shop.clone()).run().schedule();
        let problem = Arc::new(Problem::new(Arc::new(shop)));
        let seed = Arc::new(Solution::new(&problem, Decisions::following(&problem, &good)));
        for script in scripts() {
            let [mut cold, mut warm] =
                [None, Some(&seed)].map(|seed| state(&phase(script), &problem, seed));
            let (case, seed) = (format!("{script} on {}", problem.shop.name), score(&warm, &seed));
            assert!(best_held(&mut cold) > seed, "{case} needs no seed");
            assert!(best_held(&mut warm) <= seed, "{case} ignores its seed");
        }
    }
}
