//! Scripts as machine code: the same runs, the same limits, and what users see of it.

use std::fs;

use rayon::prelude::*;

use crate::support::{Ran, Sandbox, repository};

/// Runs a script as the only phase.
fn run(sandbox: &Sandbox, script: &str, before: &str, flags: &str) -> Ran {
    sandbox.write("own.rhai", script);
    sandbox.write("own.toml", "[[phase]]\nscript = 'own'");
    sandbox.sh(&format!("{before} swarmshop run job-shop -c own.toml --seed 1 --threads 1 {flags}"))
}

#[test]
fn every_shipped_config_gives_the_same_run_compiled_and_interpreted() {
    let files = fs::read_dir(repository("configs")).unwrap().map(|file| file.unwrap().path());
    let configs = Vec::from_iter(files.filter(|path| path.is_file()));
    assert!(configs.len() > 20);
    configs.par_iter().for_each(|config| {
        let (sandbox, name) = (Sandbox::new(), config.file_stem().unwrap().display());
        let [interpreted, compiled] = ["never", "always"].map(|when| {
            let flags = "--evaluations 400 --seed 1 --threads 1 --json";
            let command =
                format!("SWARMSHOP_COMPILE={when} swarmshop run job-shop-small -c {name} {flags}");
            let result = sandbox.sh(&command).exits(0).json();
            ["operations", "evaluations", "evaluations_to_best"].map(|key| result[key].clone())
        });
        assert_eq!(compiled, interpreted, "{name}");
    });
}

#[test]
fn a_loop_too_long_for_the_interpreter_runs_and_shows_in_the_profile() {
    let script = "fn start(run, p) { run.random_solution(); print(`sum ${sum(200000000)}`); }
                  fn sum(n) { let s = 0; for i in 0..n { s += i; } s }";
    let ran = run(&Sandbox::new(), script, "", "--iterations 1 --profile").exits(0);
    let ran = ran.notes("sum 19999999900000000");
    let slowest = ran.stdout.lines().skip_while(|line| !line.contains("Functions")).nth(1).unwrap();
    assert!(slowest.split_whitespace().take(3).eq(["sum", "own.rhai", "compiled"]), "{slowest}");
}

#[test]
fn a_compiled_loop_ends_at_the_run_s_limits_and_at_that_of_memory() {
    let (sandbox, start) = (Sandbox::new(), "fn start(run, p) { run.random_solution(); }");
    for (body, limit) in [("", "--time 200ms"), ("run.random_solution();", "--evaluations 50")] {
        let script = format!("{start} fn step(run, p) {{ loop {{ {body} }} }}");
        run(&sandbox, &script, "", limit).exits(0).notes("the step was dropped here");
    }
    let growing = "let all = []; let row = []; row.pad(10000, 0); loop { all.push(row); }";
    let script = format!("{start} fn step(run, p) {{ {growing} }}");
    run(&sandbox, &script, "SWARMSHOP_MEMORY=200", "--time 60s").exits(1).notes("more than 200 MB");
}

/// Interpreted, and checked after each call, these steps would take minutes.
#[test]
fn items_of_a_large_state_are_read_and_changed_in_place() {
    let script = "
        fn start(run, p) { run.random_solution(); this.cells = []; this.cells.pad(100000, 0); this.seen = #{}; }
        fn step(run, p) {
            this.cells[3] += 1;
            let key = `k${run.iteration % 6000}`;
            if key !in this.seen { this.seen[key] = 1; }
            if run.iteration == 8999 { print(`${this.cells[3]} and ${this.seen.len()}`); LAST }
        }";
    let sandbox = Sandbox::new();
    run(&sandbox, &script.replace("LAST", ""), "", "--iterations 9000")
        .exits(0)
        .notes("9000 and 6000");
    let unfit = script.replace("LAST", "this.cells[7] = run;");
    run(&sandbox, &unfit, "", "--iterations 9000").notes("`this.cells[7]` holds `run`");
}

#[test]
fn changing_a_field_that_was_never_set_names_it() {
    let script = "fn start(run, p) { run.random_solution(); if run.jobs < 0 { this.visits = 0; } }
                  fn step(run, p) { this.visits += 1; }";
    for when in ["SWARMSHOP_COMPILE=never", "SWARMSHOP_COMPILE=always"] {
        run(&Sandbox::new(), script, when, "--iterations 1")
            .exits(1)
            .notes("`this` has no `visits`");
    }
}

#[test]
fn check_says_what_is_compiled_and_which_line_prevents_the_rest() {
    let sandbox = Sandbox::new();
    let script = "fn whole(n) { for i in 0..n {} }\nfn part() {\ntry { 1 } catch {} }\n\
                  fn none() {\nfor i in 0..2 { [1].map(|x| x + i); } }";
    sandbox.write("own.rhai", script);
    (sandbox.swarmshop(&["check", "own.rhai"]).exits(0).prints("whole, part\n"))
        .prints("line 3 of part, for `try`")
        .prints("all of none, for a closure that captures a loop's variable in line 5");
}
