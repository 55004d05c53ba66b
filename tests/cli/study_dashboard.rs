//! A study on the dashboard, in a pseudo-terminal.

use crate::support::Sandbox;
use crate::terminal::Terminal;

const WATCHED: [&str; 7] = ["study", "trial.toml", "--dir", "rows", "--cores", "1", "--dashboard"];

fn with_a_study(stop: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let study = "shops = ['sample']\nconfigs = ['pso', 'ga']\nseeds = 2\nobjective = 'makespan'";
    sandbox.write("trial.toml", format!("{study}\nstop = {{ {stop} }}"));
    sandbox
}

#[test]
fn a_finished_study_stays_in_sight_and_can_be_opened_again() {
    let sandbox = with_a_study("evaluations = 60");
    let mut terminal = Terminal::open(&sandbox, &WATCHED);
    ["✓ finished", "4 of 4 runs", "(2)"].into_iter().for_each(|text| terminal.shows(text));
    terminal.press("q");
    terminal.exits_restored(0);
    assert!(terminal.received().contains("Made 4 runs"));

    let mut terminal = Terminal::open(&sandbox, &["attach", "rows"]);
    terminal.shows("4 of 4 runs");
    terminal.press("2");
    terminal.shows("A pso   B ga");
    terminal.press("q");
    terminal.exits_restored(0);
    sandbox.swarmshop(&["attach", "rows"]).exits(0).prints("trial: 4 of 4 runs");
}

#[test]
fn ctrl_c_stops_a_study_from_its_own_dashboard_and_not_from_another() {
    let sandbox = with_a_study("time = '1h'");
    let mut own = Terminal::open(&sandbox, &WATCHED);
    own.shows("sample · pso · seed 1");
    let mut other = Terminal::open(&sandbox, &["attach", "rows"]);
    other.shows("● running");
    other.press("\x03");
    other.exits_restored(0);
    assert!(other.received().contains(" left\r\n"), "{}", other.received());

    own.press("\x03");
    own.exits_restored(1);
    sandbox.swarmshop(&["attach", "rows"]).exits(0).prints("0 of 4 runs, not running");
}
