//! Keys on the dashboard that reach a real solver.

use crate::live::{LongRun, eventually};
use crate::support::Sandbox;
use crate::terminal::Terminal;

const CTRL_C: &str = "\x03";
const CTRL_U: &str = "\x15";

fn counter(step: &str) -> String {
    let start = "fn start(run, p) { run.evaluate(run.swarm(2)); }";
    format!("fn params() {{ #{{ pace: 1 }} }}\nfn step(run, p) {{\n    {step}\n}}\n{start}\n")
}

/// A run of a script that plots its one parameter.
fn counting(sandbox: &Sandbox) -> (Terminal, LongRun<'_>) {
    sandbox.write("counter.rhai", counter("run.plot(\"pace\", p.pace);"));
    sandbox.write("mine.toml", "[[phase]]\nscript = \"counter\"\n");
    let arguments = ["run", "-c", "mine.toml", "--time", "5m", "--threads", "1", "--name", "long"];
    let terminal = Terminal::open(sandbox, &arguments);
    terminal.shows("● running");
    (terminal, LongRun::awaited(sandbox))
}

#[test]
fn an_edited_parameter_reaches_the_script_and_a_bad_one_is_explained() {
    let sandbox = Sandbox::new();
    let (mut terminal, run) = counting(&sandbox);
    terminal.press("4");
    terminal.shows("counter.pace");
    terminal.press(&format!("\r{CTRL_U}progres\r"));
    terminal.shows("did you mean `progress`?");
    terminal.press(&format!("\r{CTRL_U}4711\r"));
    eventually(|| (run.status()["plots"]["pace"] == 4711.0).then_some(()).ok_or("no plot".into()));
}

#[test]
fn a_broken_edit_shows_with_its_line_until_it_is_mended() {
    let sandbox = Sandbox::new();
    let (mut terminal, _run) = counting(&sandbox);
    sandbox.write("counter.rhai", counter("let = 3;"));
    terminal.press("r");
    terminal.shows("‖ paused");
    terminal.press("2");
    terminal.shows("counter.rhai:3:");
    terminal.shows("3 │ let = 3;");
    sandbox.write("counter.rhai", counter(""));
    terminal.press("r");
    terminal.until(|text| (text.contains("● running") && !text.contains("let =")).then_some(()));
}

#[test]
fn a_run_is_stopped_and_resumed_and_ctrl_c_still_stops_it() {
    let sandbox = Sandbox::new();
    let (mut terminal, run) = counting(&sandbox);
    terminal.press("sy");
    terminal.shows("■ stopped");
    terminal.press("p");
    terminal.shows("● running");
    terminal.press(CTRL_C);
    terminal.exits_restored(0);
    assert_eq!(run.status()["state"], "stopped");
}

#[test]
fn without_arguments_the_runs_are_listed_and_another_is_started_from_local_files() {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["run", "--evaluations", "100", "--threads", "1"]).exits(0);
    sandbox.swarmshop(&["convert", "machine-shop-small", "ours.toml"]).exits(0);
    sandbox.write("brief.toml", "[stop]\nevaluations = 100\n[[phase]]\nscript = \"pso\"\n");
    sandbox.write("other.toml", "[package]\n");
    let mut terminal = Terminal::open(&sandbox, &[]);
    terminal.shows("sample-1");
    terminal.press("n");
    terminal.shows("▸ ours.toml");
    assert!(!terminal.screen().contents().contains("other.toml"));
    terminal.press("lj\r");
    terminal.shows("· brief · seed");
    terminal.shows("✓ finished");
    terminal.press("q");
    terminal.exits_restored(0);
}
