//! `repl`, through a pipe and in a terminal.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Ran, Sandbox};
use crate::terminal::Terminal;

const ARGUMENTS: [&str; 4] = ["repl", "flexible-small", "--seed", "1"];

pub fn piped(sandbox: &Sandbox, arguments: &[&str], input: &str) -> Ran {
    let mut command = sandbox.command(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

fn typed(input: &str) -> Ran {
    piped(&Sandbox::new(), &ARGUMENTS, input)
}

#[test]
fn variables_and_functions_last_and_an_input_may_span_lines() {
    let input = "let n = run.jobs;\nfn twice(x) {\n\n  2 * x\n}\ntwice(n) +\n  1/2\n7;\n\
                 let f = |x| x + n;\nf.call(1)\nfn twice(x) { 0 }\nprint(`a\n${twice(1)}`)\nexit\n99";
    assert_eq!(typed(input).exits(0).stdout, "12.5\n7\na\n0\n");
}

#[test]
fn a_solution_is_a_chart_and_other_values_are_brief() {
    let input = "let s = run.swarm(30);\ns\ns.v = 0.25;\ns.v\n#{ all: [run.best, s.v], text: \"\\x1b\" }\n\
                 let a = []; a.pad(999, 0); a\nrun.best";
    (typed(input).exits(0))
        .prints("Swarm (size 30, best ")
        .prints("Matrix (30×48), from 0.25 to 0.25, mean 0.25\n     0.25     0.25")
        .prints("#{all: [Solution (makespan ")
        .prints("), Matrix (30×48)], text: \"\\u{1b}\"}")
        .prints("0, … 999 in all]")
        .prints("M4 ")
        .prints("█");
}

#[test]
fn an_error_points_into_its_line_and_the_session_goes_on() {
    let input = "fn half(x) { 1 / x }\nhelp fly\nlet s = run.swarm(3);\ns.lader\nhalf(0)\nrun.evalute(s)\n\
                 let x = ;\ns.size\n  + 1\n[1,";
    (typed(input).exits(2))
        .notes("repl:4:3")
        .notes("did you mean `leader`?")
        .notes("repl:1:16")
        .notes("did you mean `evaluate`?")
        .notes("repl:7:9")
        .notes("does not continue it")
        .notes("repl:10:")
        .prints("\n3\n");
}

#[test]
fn a_script_beside_or_built_in_can_be_imported() {
    let sandbox = Sandbox::new();
    sandbox.write("moves.rhai", "\nfn half(x) { 1 / x }");
    let input =
        "import \"moves\" as m;\nimport \"pso\" as pso;\nm::half(4)\npso::params().c1\nm::half(0)";
    let ran = piped(&sandbox, &ARGUMENTS, input).exits(2).notes("moves.rhai:2:16");
    assert_eq!(ran.stdout, "0.25\n1.5\n");
}

#[test]
fn the_seed_and_the_objective_are_those_asked_for() {
    let ask = |seed| {
        let arguments = ["repl", "--seed", seed, "--objective", "flowtime"];
        let input = "run.swarm(3);\nrun.best.objective == run.best.flowtime\nrun.best.flowtime";
        piped(&Sandbox::new(), &arguments, input).exits(0).prints("true").stdout
    };
    assert_eq!(ask("1"), ask("1"));
    assert_ne!(ask("1"), ask("2"));
}

#[test]
fn help_gives_the_words_of_the_bindings() {
    typed("help").exits(0).prints("the run").prints("progress");
    typed("help run.plot")
        .exits(0)
        .prints("run.plot(name: string, value)\n    Adds to a sparkline");
    typed("help run").exits(0).prints("run.finish()");
    typed("help plto").exits(2).notes("did you mean `plot`?");
}

fn terminal(sandbox: &Sandbox) -> Terminal {
    let home = sandbox.path("home");
    let terminal =
        Terminal::with_environment(sandbox, &ARGUMENTS, &[("HOME", home.to_str().unwrap())]);
    await_prompt(&terminal, "Ctrl-D leaves.");
    terminal
}

/// Waits for an empty prompt below a line with this text.
#[track_caller]
fn await_prompt(terminal: &Terminal, above: &str) {
    terminal.until(|text| {
        let before = text.trim_end().strip_suffix("\n>")?;
        before.lines().next_back()?.contains(above).then_some(())
    });
}

#[test]
fn tab_completes_variables_properties_and_functions() {
    let sandbox = Sandbox::new();
    let mut terminal = terminal(&sandbox);
    terminal.press("let flock = run.swar\t7);\r");
    await_prompt(&terminal, "let flock = run.swarm(7);");
    terminal.press("floc\t.leade\t.leas\t) < 1\r");
    terminal.shows("> flock.leader.least() < 1\ntrue");
    await_prompt(&terminal, "true");
    terminal.press("\x04");
    terminal.exits_restored(0);
}

#[test]
fn ctrl_c_cuts_a_call_short_and_keeps_the_session() {
    let sandbox = Sandbox::new();
    let mut terminal = terminal(&sandbox);
    terminal.press("let kept = 41; let s = run.swarm(99); let w = run.tabu(run.best);\r");
    await_prompt(&terminal, "let kept");
    for (index, endless) in
        ["loop { run.evaluate(s); }", "run.advance(w, 1e12);"].iter().enumerate()
    {
        terminal.press(&format!("print(\"begun\" + {index}); {endless}\r"));
        terminal.shows(&format!("begun{index}"));
        terminal.press("\x03");
        terminal.until(|text| (text.matches("interrupted").count() > index).then_some(()));
        await_prompt(&terminal, "╰─");
    }
    terminal.press("dropped\x03");
    await_prompt(&terminal, "dropped");
    terminal.press("(kept +\r1)\r");
    await_prompt(&terminal, "42");
}

#[test]
fn the_history_outlasts_the_session() {
    let sandbox = Sandbox::new();
    for keys in ["6 * 7\r", "\x1b[A\r"] {
        let mut terminal = terminal(&sandbox);
        terminal.press(keys);
        await_prompt(&terminal, "42");
    }
    assert!(sandbox.read("home/.local/state/swarmshop/history").contains("6 * 7"));
}
