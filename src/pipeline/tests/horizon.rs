//! Searching the jobs that are due first.

use super::solvers::built_in;
use super::*;
use crate::shop::ShopDesign;

/// One machine. Three jobs are due at 4, and the others long after all work could be done.
fn backlog(later_due: Ticks) -> Shop {
    let routes = [6, 3, 2, 4, 4, 4, 4, 4, 4, 4].map(|duration| [(0, duration)]);
    let operations = routes.each_ref().map(|on| [&on[..]]);
    let mut shop = shop_of(1, &operations.each_ref().map(|route| &route[..]));
    for (number, job) in shop.jobs.iter_mut().enumerate() {
        job.due = Some(if number < 3 { 4 } else { later_due });
    }
    shop
}

#[test]
fn the_horizon_is_searched_only_if_the_lateness_lies_early() {
    let run = |later_due| {
        let trial = TestRun::of("objective = 'tardiness'\n[[phase]]\nscript = 'horizon'");
        let trial = trial.set("horizon.reinsert_until=0.5").evaluations(20_000);
        let ran = trial.with(|trial| trial.shop = backlog(later_due)).run();
        (ran.best().objective, ran.progress.phases[0].iterations > 0)
    };
    // The shortest goes first: they end at 2, 5 and 11.
    assert_eq!(run(100), (1.0 + 7.0, true));
    assert!(!run(5).1);
}

#[test]
fn weights_do_not_hide_late_jobs_from_an_objective_that_has_none() {
    let mut shop = backlog(5);
    shop.jobs[3..].iter_mut().for_each(|job| job.weight = 0);
    let is_searched = |objective: &str| {
        let trial =
            TestRun::of(&format!("objective = '{objective}'\n[[phase]]\nscript = 'horizon'"));
        let ran = trial.evaluations(2_000).with(|trial| trial.shop = shop.clone()).run();
        ran.progress.phases[0].iterations > 0
    };
    assert_eq!(["weighted_tardiness", "tardiness"].map(is_searched), [true, false]);
}

#[test]
fn the_default_looks_for_a_horizon_in_a_long_book_unless_every_job_s_end_counts() {
    let phases = |objective: &str| {
        let shop = ShopDesign::MachineShop { jobs: 180, machines: 16 }.generate(1);
        let trial = built_in("default").evaluations(150_000).with(|trial| {
            (trial.shop, trial.request.objective) = (shop, Some(objective.into()));
        });
        Vec::from_iter(trial.run().progress.phases.into_iter().map(|phase| phase.name))
    };
    assert_eq!(phases("tardiness"), ["anneal", "reinsertion", "horizon", "reinsert"]);
    assert_eq!(phases("tardiness + flowtime"), ["anneal", "reinsertion", "reinsert"]);
}

#[test]
fn a_script_sees_each_job_alone_and_a_walk_without_some() {
    let trial = TestRun::step(
        "print(run.earliest_completions().extract(0, 4));
         let walk = run.anneal(run.dispatch(\"earliest_due\"));
         walk.leave_out([2, 3, 4, 5, 6, 7, 8, 9]);
         run.advance(walk, 200);
         print([walk.objective, walk.best.makespan]);",
    );
    let ran = trial.set("objective=tardiness").with(|trial| trial.shop = backlog(100)).run();
    assert_eq!(ran.printed(), ["[6, 3, 2, 4]", "[5.0, 39.0]"]);
}

#[test]
fn leaving_out_refuses_what_it_cannot_use() {
    let fault = |walk: &str, jobs: &str| {
        TestRun::step(&format!("run.{walk}(run.balanced(1)).leave_out({jobs});")).fault()
    };
    assert!(fault("tabu", "[0]").contains("only a walk from `run.anneal` or `run.reinsert`"));
    assert!(fault("anneal", "[10]").contains("a job's number"));
    assert!(fault("anneal", "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]").contains("every job is left out"));
}
