//! What the dashboard sends to each kind of terminal, and when it sends nothing.

use std::thread;
use std::time::Duration;

use crate::live::LongRun;
use crate::support::Sandbox;
use crate::terminal::Terminal;

fn with_a_finished_run(shop: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.swarmshop(&["run", shop, "--evaluations", "100", "--threads", "1"]).exits(0);
    sandbox
}

/// All that is sent for a walk through the screens.
fn sent(sandbox: &Sandbox, arguments: &[&str], variables: &[(&str, &str)]) -> String {
    let mut terminal = Terminal::with_environment(sandbox, arguments, variables);
    let screens = [("", "Convergence"), ("2", "Figures"), ("\r", "waits for"), ("4", "Blocks")];
    for (key, title) in screens.into_iter().chain([("5", "Curves"), ("?", "Everywhere")]) {
        terminal.press(key);
        terminal.shows(title);
    }
    terminal.press("qq");
    terminal.exits_restored(0);
    terminal.received()
}

#[test]
fn a_terminal_gets_only_the_colours_that_it_has_and_its_user_wants() {
    let sandbox = with_a_finished_run("sample");
    let colours = |variables| {
        let sent = sent(&sandbox, &["attach"], variables);
        let styles = sent.split("\x1b[").filter(|rest| {
            rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m')
        });
        let codes = styles.flat_map(|rest| rest.split('m').take(1)).flat_map(|of| of.split(';'));
        let codes = Vec::from_iter(codes.flat_map(str::parse::<u8>));
        (codes.iter().any(|&code| code >= 30), codes.contains(&38))
    };
    assert_eq!(colours(&[("NO_COLOR", "")]), (true, true));
    assert_eq!(colours(&[("TERM", "screen")]), (true, false));
    assert_eq!(colours(&[("NO_COLOR", "1")]), (false, false));
}

#[test]
fn every_byte_is_ascii_if_the_flag_or_the_locale_says_so() {
    let sandbox = with_a_finished_run("machine-shop-small");
    assert!(sent(&sandbox, &["attach", "--ascii"], &[("LANG", "C.UTF-8")]).is_ascii());
    assert!(sent(&sandbox, &["attach"], &[("LANG", "C.UTF-8"), ("LC_ALL", "C")]).is_ascii());
    assert!(!sent(&sandbox, &["attach"], &[("LANG", "de_DE.utf8")]).is_ascii());
}

#[test]
fn the_mouse_is_left_alone_unless_it_is_asked_for() {
    const MOUSE_ON: &str = "\x1b[?1000h";
    let sandbox = with_a_finished_run("sample");
    assert!(!sent(&sandbox, &["attach"], &[]).contains(MOUSE_ON));
    let mut terminal = Terminal::open(&sandbox, &["attach", "--mouse"]);
    terminal.shows("Convergence");
    terminal.press("\x1b[<0;16;2M");
    terminal.shows("By machine");
    terminal.press("q");
    terminal.exits_restored(0);
    assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}

#[test]
fn nothing_is_sent_while_nothing_changes() {
    let sandbox = Sandbox::new();
    let _run = LongRun::detached(&sandbox, &[]);
    sandbox.swarmshop(&["pause", "long"]).exits(0);
    let mut terminal = Terminal::open(&sandbox, &["attach", "--refresh", "20ms"]);
    terminal.shows("paused");
    // The last schedule before the pause may still be on its way, so any quiet stretch will do.
    terminal.until(|_| {
        let before = terminal.received().len();
        thread::sleep(Duration::from_millis(600));
        (terminal.received().len() == before).then_some(())
    });
    terminal.press("p");
    terminal.shows("● running");
}

#[test]
fn what_a_script_prints_and_plots_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    let script = r#"
        fn start(run, p) { print("said \x1b]0;title\x07 and \u009b2J"); }
        fn step(run, p) { run.plot("\x1b[31m", 1.0); }
    "#;
    sandbox.write("loud.rhai", script);
    sandbox.write("loud.toml", "[[phase]]\nscript = \"loud\"\n");
    let arguments = ["run", "-c", "loud.toml", "--iterations", "3", "--threads", "1"];
    let mut terminal = Terminal::open(&sandbox, &arguments);
    terminal.shows("finished");
    terminal.shows("[31m");
    terminal.press("4");
    terminal.shows("]0;title");
    let sent = terminal.received();
    assert!(["\x1b]", "\x07", "\u{9b}", "\x1b[31m"].iter().all(|code| !sent.contains(code)));
}

#[test]
fn a_refresh_rate_that_makes_no_sense_is_refused() {
    Sandbox::new().swarmshop(&["attach", "--refresh", "0"]).exits(2).notes("from 20ms to 1h");
}
