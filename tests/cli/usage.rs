use crate::support::Sandbox;

#[test]
fn the_version_is_the_package_s() {
    Sandbox::new().swarmshop(&["--version"]).exits(0).prints(env!("CARGO_PKG_VERSION"));
}

#[test]
fn an_unknown_command_is_bad_usage() {
    Sandbox::new().swarmshop(&["solve"]).exits(2).notes("solve");
}

#[test]
fn each_shell_gets_a_script_that_asks_the_program() {
    for shell in ["bash", "zsh", "fish"] {
        Sandbox::new().swarmshop(&["completions", shell]).exits(0).prints("SWARMSHOP_COMPLETE");
    }
}

#[test]
fn there_is_a_man_page_for_each_command() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["man", "--dir", "man1"]).exits(0);
    let run = sandbox.swarmshop(&["man", "run"]).exits(0).prints("pareto").prints("EXAMPLES");
    assert_eq!(sandbox.read("man1/swarmshop-run.1"), run.stdout);
    assert!(sandbox.read("man1/swarmshop.1").contains(r"swarmshop\-whatif(1)"));
    sandbox.swarmshop(&["man", "rum"]).exits(2).notes("did you mean `run`?");
}
