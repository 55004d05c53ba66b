//! The dashboard in a pseudo-terminal: what it shows, and every way out of it.

use std::collections::HashSet;

use rustix::process::Signal;

use crate::live::{LONG_RUN, LongRun, long_run, signal};
use crate::support::Sandbox;
use crate::terminal::Terminal;

const CTRL_C: &str = "\x03";
/// The last thing in a frame of a running run.
const KEY_BAR: &str = "q leave running";

fn attached(sandbox: &Sandbox) -> Terminal {
    let terminal = Terminal::open(sandbox, &["attach"]);
    terminal.shows(KEY_BAR);
    terminal
}

fn started(sandbox: &Sandbox) -> (Terminal, LongRun<'_>) {
    let terminal = Terminal::open(sandbox, &LONG_RUN);
    let run = LongRun::awaited(sandbox);
    terminal.shows(KEY_BAR);
    (terminal, run)
}

/// The blocks behind `label`.
fn sparkline(screen: &str, label: &str) -> Option<String> {
    let (_, row) = screen.lines().rev().find_map(|row| row.split_once(&format!("  {label}  ")))?;
    Some(row.chars().filter(|c| ('▁'..='█').contains(c)).collect())
}

fn first_lane(screen: &str) -> Option<String> {
    screen.lines().find(|row| row.starts_with(" M1 ") && row.ends_with('%')).map(String::from)
}

#[test]
fn the_sparklines_and_the_chart_follow_the_search() {
    let sandbox = Sandbox::new();
    let (terminal, _run) = started(&sandbox);
    let mut seen: [HashSet<String>; 3] = Default::default();
    terminal.until(|screen| {
        let now = [sparkline(screen, "best"), sparkline(screen, "current"), first_lane(screen)];
        for (seen, now) in seen.iter_mut().zip(now) {
            seen.extend(now.filter(|row| row.chars().count() > 10));
        }
        seen.iter().all(|versions| versions.len() > 1).then_some(())
    });
    for text in ["sample", "● running", "pso", "seed", "bound", "gap", "rate", "diversity"] {
        terminal.shows(text);
    }
}

#[test]
fn without_arguments_the_sample_is_solved_on_the_dashboard() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, &[]);
    terminal.shows("sample · default");
    terminal.press(CTRL_C);
    terminal.exits_restored(0);
    sandbox.swarmshop(&["verify", "sample", "runs/sample-1/best.json"]).exits(0);
}

#[test]
fn q_leaves_the_run_going_and_says_how_to_come_back() {
    let sandbox = Sandbox::new();
    let (mut terminal, run) = started(&sandbox);
    terminal.press("q");
    terminal.exits_restored(0);
    terminal.shows("swarmshop attach long");
    run.assert_goes_on();
}

#[test]
fn an_interrupt_stops_a_run_that_was_started_here() {
    let interrupts: [fn(&mut Terminal); 2] =
        [|terminal| terminal.press(CTRL_C), |terminal| terminal.signal(Signal::TERM)];
    for interrupt in interrupts {
        let sandbox = Sandbox::new();
        let (mut terminal, run) = started(&sandbox);
        interrupt(&mut terminal);
        terminal.exits_restored(0);
        terminal.shows("Run long stopped");
        assert_eq!(run.status()["state"], "stopped");
    }
}

#[test]
fn no_way_out_of_attach_touches_the_run() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    let ways: [fn(&mut Terminal); 5] = [
        |terminal| terminal.press("q"),
        |terminal| terminal.press(CTRL_C),
        |terminal| terminal.signal(Signal::INT),
        |terminal| terminal.signal(Signal::TERM),
        |terminal| terminal.signal(Signal::HUP),
    ];
    for leave in ways {
        let mut terminal = attached(&sandbox);
        leave(&mut terminal);
        terminal.exits_restored(0);
    }
    run.assert_goes_on();
}

#[test]
fn a_lost_terminal_ends_the_viewer_and_the_run_still_writes_its_output() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, &long_run(&["-o", "plan.json"]));
    let run = LongRun::awaited(&sandbox);
    terminal.shows(KEY_BAR);
    terminal.hang_up();
    terminal.exits(0);
    run.assert_goes_on();
    sandbox.swarmshop(&["stop"]).exits(0);
    assert_eq!(sandbox.read("plan.json"), sandbox.read("runs/long/best.json"));
}

#[test]
fn an_error_restores_the_terminal_and_can_be_read() {
    let sandbox = Sandbox::new();
    let run = LongRun::detached(&sandbox, &[]);
    let mut terminal = attached(&sandbox);
    run.kill();
    run.remove_folder();
    terminal.exits_restored(1);
    terminal.shows("is gone");
}

#[test]
fn the_dashboard_stays_when_the_run_ends_and_leaving_prints_the_summary() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, &["run", "--evaluations", "500", "--threads", "1"]);
    terminal.shows("✓ finished");
    terminal.shows("q quit");
    assert!(terminal.screen().alternate_screen());
    terminal.press("q");
    terminal.exits_restored(0);
    terminal.shows("runs/sample-1/best.json");
}

#[test]
fn a_killed_solver_shows_as_dead() {
    let sandbox = Sandbox::new();
    let (mut terminal, run) = started(&sandbox);
    signal(run.pid(), Signal::KILL);
    terminal.shows("× dead");
    terminal.press("q");
    terminal.exits_restored(1);
}

#[test]
fn bad_input_is_reported_before_the_screen_is_taken() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, &["run", "-c", "psoo"]);
    terminal.exits_restored(2);
    terminal.shows("did you mean `pso`?");
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn a_terminal_may_shrink_to_nothing_and_grow_again() {
    let sandbox = Sandbox::new();
    let (mut terminal, _run) = started(&sandbox);
    for (columns, rows) in [(0, 0), (1, 1), (60, 14)] {
        terminal.resize(columns, rows);
        terminal.press("j");
    }
    terminal.shows("needs 80×24; this is 60×14");
    terminal.resize(80, 24);
    terminal.until(|screen| screen.lines().nth(23)?.contains(KEY_BAR).then_some(()));
    terminal.press("q");
    terminal.exits_restored(0);
}
