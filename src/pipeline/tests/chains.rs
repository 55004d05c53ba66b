//! Any shipped script can follow any other, on any kind of shop.

use std::path::Path;
use std::sync::Arc;

use super::Trial;
use crate::formats::open_shop;
use crate::pipeline::PhaseState;
use crate::pipeline::course::Course;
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
    format!(
        "[[phase]]\nscript = '{script}'\nuntil = {{ iterations = 1, evaluations = 120 }}\n{strategy}"
    )
}

fn course(config: &str, problem: &Arc<Problem>, seed: Option<&Arc<Solution>>) -> Course {
    let recipe =
        Trial::of(config).with(|trial| trial.shop = Shop::clone(&problem.shop)).resolve().unwrap();
    let plan = recipe.plan(Arc::clone(problem)).unwrap();
    seed.iter().for_each(|seed| plan.host.context().offer(seed));
    plan.host.board().seeds = Vec::from_iter(seed.cloned());
    Course::new(plan, 0.0).unwrap()
}

fn score(course: &Course, solution: &Solution) -> Score {
    course.plan.host.context().goal().score(&solution.measures)
}

/// Runs the phase that is at hand to its end, and gives the best that its state ever held.
fn best_held(course: &mut Course) -> Score {
    let is_running = |course: &Course| course.plan.ledger.borrow()[1].state == PhaseState::Running;
    let (was_first, mut held) = (is_running(course), Vec::new());
    while is_running(course) == was_first && !course.is_finished(course.spent(0.0)) {
        held.extend(course.stint.held(&course.plan));
        course.advance(course.spent(0.0)).unwrap();
    }
    if is_running(course) == was_first {
        held.extend(course.stint.held(&course.plan));
    }
    held.iter().map(|solution| score(course, solution)).min().expect("it holds no solution")
}

#[test]
fn every_ordered_pair_of_scripts_chains() {
    for shop in shops() {
        let problem = Arc::new(Problem::new(Arc::new(shop)));
        for (first, second) in
            scripts().into_iter().flat_map(|a| scripts().into_iter().map(move |b| (a, b)))
        {
            let pair = format!("{first}, then {second}, on {}", problem.shop.name);
            let mut course = course(&[phase(first), phase(second)].concat(), &problem, None);
            let of_first = best_held(&mut course);
            let best = course.plan.host.context().best().cloned().unwrap();
            assert_eq!(course.plan.host.board().seeds[0], best, "{pair}");
            assert!(score(&course, &best) <= of_first, "{pair}");
            assert!(best_held(&mut course) <= score(&course, &best), "{pair}");
            let best = course.plan.host.context().best().cloned().unwrap();
            assert_eq!(verify(&problem.shop, &best.schedule(&problem)), [], "{pair}");
        }
    }
}

/// The pairs above could pass by luck, if the second script did as well from nothing.
#[test]
fn every_script_holds_a_seed_that_it_could_not_have_found() {
    for shop in shops() {
        let trial =
            Trial::of("").evaluations(60_000).with(|trial| trial.request.config = "default".into());
        let good = trial.with(|trial| trial.shop = shop.clone()).run().schedule();
        let problem = Arc::new(Problem::new(Arc::new(shop)));
        let seed = Arc::new(Solution::new(&problem, Decisions::following(&problem, &good)));
        for script in scripts() {
            let [mut cold, mut warm] =
                [None, Some(&seed)].map(|seed| course(&phase(script), &problem, seed));
            let (case, seed) = (format!("{script} on {}", problem.shop.name), score(&warm, &seed));
            assert!(best_held(&mut cold) > seed, "{case} needs no seed");
            assert!(best_held(&mut warm) <= seed, "{case} ignores its seed");
        }
    }
}
