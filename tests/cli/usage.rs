use crate::support::Sandbox;

#[test]
fn the_version_is_the_package_s() {
    Sandbox::new().swarmshop(&["--version"]).exits(0).prints(env!("CARGO_PKG_VERSION"));
}

#[test]
fn an_unknown_command_is_bad_usage() {
    Sandbox::new().swarmshop(&["solve"]).exits(2).notes("solve");
}
