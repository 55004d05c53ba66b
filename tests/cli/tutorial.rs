//! Does all that the tutorials and the guide to scripts tell their readers to do.
//!
//! A block whose language is followed by a path is a file to write. In a `console` block, `$` begins
//! a command and `>` a line of its input. Its other lines must be printed, in order; `…` stands for
//! any text, and alone for any lines.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Ran, Sandbox, blocks, repository};

pub const FOLLOWED: [&str; 4] =
    ["docs/tutorial.md", "docs/hybrids.md", "docs/scripting.md", "docs/planning.md"];

/// Gives what the last command printed.
fn follow(page: &str, sandbox: &Sandbox) -> String {
    let mut printed = String::new();
    for (heading, body) in blocks(page) {
        if let Some((_, path)) = heading.split_once(' ') {
            sandbox.write(path, &body);
            continue;
        }
        assert_eq!(heading, "console", "{page} has an example that nothing runs:\n{body}");
        for exchange in format!("\n{body}").split("\n$ ").skip(1) {
            printed = perform(sandbox, exchange);
        }
    }
    printed
}

fn perform(sandbox: &Sandbox, exchange: &str) -> String {
    let mut lines = exchange.lines();
    let command = lines.next().unwrap();
    let (typed, shown): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("> "));
    let mut shell = sandbox.shell(&format!("exec 2>&1; {command}"));
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let input = String::from_iter(typed.iter().flat_map(|line| [&line[2..], "\n"]));
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();

    let ran = Ran::from(child.wait_with_output().unwrap());
    let printed = ran.exits(if exchange.contains("\n  × ") { 2 } else { 0 }).stdout;
    let mut lines = printed.lines();
    for wanted in shown.iter().map(|line| line.trim()).filter(|line| !["", "…"].contains(line)) {
        let is_printed = lines.any(|line| fits(line.trim(), wanted));
        assert!(is_printed, "`{command}` does not print `{wanted}`, but:\n{printed}");
    }
    printed
}

fn fits(line: &str, pattern: &str) -> bool {
    let Some((opening, more)) = pattern.split_once('…') else { return line == pattern };
    line.strip_prefix(opening).is_some_and(|rest| {
        (0..=rest.len()).any(|skipped| rest.get(skipped..).is_some_and(|rest| fits(rest, more)))
    })
}

#[test]
fn the_tutorial_leads_from_an_operator_to_its_ablation_table() {
    let printed = follow("docs/tutorial.md", &Sandbox::new());
    assert!(printed.contains("whole is significantly better than any operation"), "{printed}");
}

#[test]
fn the_tutorial_on_hybrids_works_and_its_hybrid_beats_its_parts() {
    let sandbox = Sandbox::new();
    follow("docs/hybrids.md", &sandbox);
    let table = sandbox.read("studies/compare/runs.csv");
    let values = |config: &str| {
        let rows = table.lines().map(|row| Vec::from_iter(row.split(',')));
        Vec::from_iter(
            rows.filter(|row| row[1] == config).map(|row| row[3].parse::<f64>().unwrap()),
        )
    };
    let [hybrid, mine, tabu] = ["hybrid", "mine", "tabu"].map(values);
    assert_eq!([hybrid.len(), mine.len(), tabu.len()], [10; 3]);
    let [hybrid, mine, tabu] = [hybrid, mine, tabu].map(|runs| runs.iter().sum::<f64>());
    assert!(hybrid < 0.99 * mine.min(tabu), "{table}");
}

#[test]
fn the_examples_of_the_guide_to_scripts_work() {
    follow("docs/scripting.md", &Sandbox::new());
}

#[test]
fn the_planner_s_week_works_and_its_remedy_helps() {
    let sandbox = Sandbox::new();
    sandbox
        .sh(&format!("mkdir instances; cp -r {} instances", repository("instances/week")))
        .exits(0);
    let printed = follow("docs/planning.md", &sandbox);
    assert!(!printed.contains("Odd"), "finished work keeps its times in a list:\n{printed}");
    // Without the clockings, the work that was running still ends when Tuesday's plan says.
    sandbox.sh("swarmshop show tuesday -o tuesday.csv").exits(0);
    for plan in ["tuesday", "tuesday.xlsx", "tuesday.csv"] {
        let later = format!("swarmshop risk erp --plan {plan} --now '2027-01-06 08:00' --draws 1");
        let answer = sandbox.sh(&format!("{later} --evaluations 1 --json")).exits(0).json();
        assert_eq!(answer["late_in_plan"], 0, "{plan}");
    }
    assert!(!sandbox.read_json("remedy.json")["purchases"].to_string().contains("PLATER"));
    let options = sandbox.read_json("remedy.json")["options"].take();
    let options = options.as_array().unwrap();
    let [nothing, remedy] = [&options[0], &options[options.len() - 1]]
        .map(|option| option["weighted_tardiness"].as_f64().unwrap());
    assert!(remedy < nothing, "{remedy} {nothing}");
}
