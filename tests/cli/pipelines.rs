//! Configs and scripts of a user's own, from the command line.

use crate::support::{Ran, Sandbox, repository};

fn run(sandbox: &Sandbox, flags: &[&str]) -> Ran {
    let shop = repository("instances/sample.fjs");
    sandbox.swarmshop(&[&["run", &shop, "--json", "--seed", "1"], flags].concat())
}

/// A folder with `lab/my.toml`, whose one phase is this script.
fn lab(script: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lab/my.toml", "stop = { iterations = 3 }\n[[phase]]\nscript = 'pso'\n");
    sandbox.write("lab/pso.rhai", script);
    sandbox
}

#[test]
fn pso_gives_one_schedule_on_one_and_two_threads() {
    let [one, two] = ["1", "2"].map(|threads| {
        let flags =
            ["-c", "pso", "--set", "pso.size=40", "--iterations", "9", "--threads", threads];
        run(&Sandbox::new(), &flags).exits(0).json()
    });
    assert_eq!(one["evaluations"], 400);
    assert_eq!(one["operations"], two["operations"]);
}

#[test]
fn a_bad_config_is_refused_with_its_place_and_a_remedy() {
    let sandbox = Sandbox::new();
    sandbox.write("my.toml", "[[phase]]\nscript = 'pso'\nparams = { size = 30, inerta = 0.7 }\n");
    run(&sandbox, &["-c", "my.toml"])
        .exits(2)
        .notes("unknown parameter `inerta` in phase `pso`")
        .notes("my.toml:3:23")
        .notes("did you mean `inertia`?");
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn a_bad_script_is_refused_before_the_run() {
    let sandbox = lab("fn step(run, p) {\n  if run.stall > 99 { run.finsh(); }\n}");
    run(&sandbox, &["-c", "lab/my.toml"]).exits(2).notes("lab/pso.rhai:2:27").notes("`finish`");
}

#[test]
fn a_script_that_fails_while_running_fails_the_run() {
    let sandbox = lab("fn step(run, p) {\n  run.swarm(4);\n  1 / (2 - run.iteration);\n}");
    run(&sandbox, &["-c", "lab/my.toml"]).exits(1).notes("division by zero").notes("pso.rhai:3:5");
}

#[test]
fn an_unreadable_script_does_not_give_way_to_its_built_in_namesake() {
    run(&lab([0, 159, 0, 0, 146, 150]), &["-c", "lab/my.toml"]).exits(2).notes("not a text file");
}
