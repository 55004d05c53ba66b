//! One bad study for each message. `check` finds the same, and no folder is made.

use crate::support::Sandbox;

/// `lines` take the place of a sound study's with the same keys.
#[track_caller]
fn refused(lines: &str, cause: &str) {
    let sound = ["shops = ['sample']", "configs = ['pso']", "stop = { evaluations = 9 }"];
    let kept = sound.into_iter().filter(|line| !lines.contains(&line[..line.find('=').unwrap()]));
    let sandbox = Sandbox::with_study(&format!("{}\n{lines}", Vec::from_iter(kept).join("\n")));
    sandbox.write("bounds.csv", "file,jobs,upper\nsample,999,5\njob-shop,,soon\n");
    sandbox.study(&[]).exits(2).notes(cause);
    sandbox.swarmshop(&["check", "study.toml"]).exits(2).notes(cause);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn keys_and_values() {
    refused("seed = 3", "did you mean `seeds`?");
    refused("format = 2", "a newer study needs a newer swarmshop");
    refused("seeds = 0", "study.toml:4:9: expected a whole number, 1 or more");
    refused("seeds = [1, 1]", "seed 1 is listed twice");
    refused("seeds = 1e12", "at most 10000000 runs");
    refused("stop = { evals = 3 }", "unknown key `evals` in `stop`");
    refused("objective = 'makespam'", "did you mean `makespan`?");
}

#[test]
fn shops() {
    refused("shops = []", "this study has no `shops`");
    refused("shops = ['sampel']", "did you mean `sample`?");
    refused("shops = ['a.fjs']", "there is no file `a.fjs`");
    refused("shops = ['sets/*.fjs']", "nothing in `.` matches `sets/*.fjs`");
    refused("shops = ['sample', { file = 'job-shop', name = 'sample' }]", "two shops are called");
}

#[test]
fn configs() {
    refused("configs = ['mine']", "write `mine.toml`");
    refused("configs = ['pso', 'pso']", "two configs are called `pso`");
    refused("configs = [{ name = 'a' }]", "this entry names no config");
    refused("grid = { pso.size = 5 }", "list the values to try");
    refused("grid = { pso.sise = [5] }", "`pso sise=5` on `sample`: unknown parameter `sise`");
}

#[test]
fn unfair_comparisons() {
    refused("configs = ['pso', 'mpso']", "`pso` on `sample` minimises `makespan`, but `mpso`");
    refused("configs = ['pso', 'nsga2']", "minimises the front of `makespan, max_workload");
    refused("shops = ['sample', 'machine-shop-small']", "need the same objective");
    refused("stop = { target = 1 }", "has no limit that is sure to end it");
    refused("grid = { stop.time = [1, 2] }", "it sets its own `stop`");
    refused("configs = ['energy']\ngrid = { metrics.energy.price = [1, 2] }", "differently");
}

#[test]
fn references() {
    refused("objective = 'makespan + FLOW'", "FLOW'");
    refused("configs = [{ config = 'pso', set = { pso.inerta = 1 } }]", "pso.inerta = 1 }");
    refused("bounds = 'bounds.csv'", "jobs, not 999");
    refused("bounds = 'bounds.csv'\nshops = ['job-shop']", "bounds.csv:3:11: `upper` is `soon`");
    refused("bounds = 'bounds.csv'\nobjective = 'flowtime'", "these bounds are on `makespan`");
    refused("fronts = 'bounds.csv'", "needs runs that keep a Pareto front");
    refused("fronts = 'bounds.csv'\npareto = 'makespan,flowtime'", "no column `makespan`");
}
