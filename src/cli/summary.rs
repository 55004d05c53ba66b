//! What is said about a run before it, while it goes on, and after it.

use super::{ledger, output};
use crate::error::Result;
use crate::report::figures::{counted, counted_briefly, duration, gap, number};
use crate::run::{Folder, Manifest, Reason, State, Status, running_phase};
use crate::shop::Shop;
use crate::text::printable;

type Row = (&'static str, String);

pub fn opening(manifest: &Manifest, shop: &Shop) -> String {
    let Manifest { config, seed, threads, .. } = manifest;
    let opening = format!(
        "Solving {} ({}, {}, {}) with {config}, seed {seed}, {}",
        shop.name,
        counted(shop.jobs.len(), "job"),
        counted(shop.machines.len(), "machine"),
        counted(shop.operations.len(), "operation"),
        counted(*threads, "thread"),
    );
    printable(&opening).into_owned()
}

/// A line of the log as a sentence of its own.
pub fn sentence(note: &str) -> String {
    let (first, rest) = note.split_at(note.ceil_char_boundary(1));
    printable(&format!("{}{rest}.", first.to_uppercase())).into_owned()
}

pub fn way_back(folder: &Folder, is_paused: bool) -> String {
    let how = if is_paused { "is paused" } else { "goes on in the background" };
    table(&format!("Run {} {how}.", folder.name()), controls(folder, is_paused))
}

/// How the run stands or has ended, what it has reached at what cost, and what to do next.
pub fn closing(folder: &Folder, manifest: &Manifest, status: &Status) -> String {
    let (name, time) = (folder.name(), duration(status.progress.seconds));
    let heading = match status.state {
        State::Stopped | State::Finished | State::Failed => {
            format!("Run {name} {} after {time}.", status.verdict())
        }
        state => format!("Run {name} is {state}, after {time}."),
    };
    let rows =
        [reached(manifest, status), effort(manifest, status), next(folder, manifest, status)];
    let ledgers =
        [ledger::phases(&status.progress.phases), ledger::front(&manifest.pareto, &status.front)];
    let ledgers = ledgers.iter().filter(|lines| !lines.is_empty());
    let ledgers = ledgers.map(|lines| format!("\n  {}\n", lines.join("\n  ")));
    [table(&heading, rows.concat())].into_iter().chain(ledgers).collect()
}

/// Prints a summary on stdout, unless the result's `json` is to go there.
pub fn deliver(summary: &str, json: Option<&str>) -> Result<()> {
    json.inspect(|_| output::note(summary));
    output::print(json.unwrap_or(summary))
}

fn reached(manifest: &Manifest, status: &Status) -> Vec<Row> {
    let (mut rows, objective) = (Vec::new(), manifest.first_objective());
    if let Some(value) = status.progress.best {
        rows.push(("objective", format!("{objective} = {}", number(value))));
        if let Some(bound) = status.progress.lower_bound {
            let gap = gap(value, bound).map(|gap| format!(" (gap {gap})")).unwrap_or_default();
            rows.push(("lower bound", format!("{}{gap}", number(bound))));
        }
    }
    let metrics = status.metrics.iter().filter(|(metric, _)| metric != objective).take(3);
    let metrics = metrics.map(|(metric, value)| format!("{metric} = {}", number(*value)));
    rows.push(("metrics", Vec::from_iter(metrics).join(", ")));
    if !status.front.is_empty() {
        rows.push(("front", counted(status.front.len(), "point")));
    }
    rows
}

fn effort(manifest: &Manifest, status: &Status) -> Vec<Row> {
    let progress = &status.progress;
    let evaluations = counted_briefly(progress.evaluations, "evaluation");
    let iterations = counted_briefly(progress.iterations, "iteration");
    let share = progress.share.filter(|_| status.state != State::Finished);
    let share = share.map(|share| format!(", {:.0}% of the budget", 100.0 * share));
    let mut rows = vec![
        ("effort", format!("{evaluations} in {iterations}{}", share.unwrap_or_default())),
        ("config", format!("{}, seed {}", manifest.config, manifest.seed)),
    ];
    if let Some(parent) = &manifest.forked_from {
        rows.push(("forked from", format!("{}, at iteration {}", parent.name, parent.iterations)));
    }
    if status.state.is_live() {
        rows.extend(
            running_phase(progress).map(|row| ("phase", progress.phases[row].name.clone())),
        );
        rows.push(("solver", format!("process {} on {}", status.pid, status.host)));
    }
    if let Some(mark) = status.checkpoint.filter(|_| status.state != State::Finished) {
        let time = duration(mark.seconds);
        rows.push(("checkpoint", format!("at {time}, iteration {}", mark.iterations)));
    }
    rows.extend(status.warning.clone().map(|warning| ("warning", warning)));
    rows
}

fn next(folder: &Folder, manifest: &Manifest, status: &Status) -> Vec<Row> {
    let mut rows = Vec::new();
    if folder.best_file().exists() {
        rows.push(("result", folder.best_file().display().to_string()));
        rows.push(("chart", folder.command("show")));
    }
    let was_exported = matches!(status.state, State::Finished | State::Stopped);
    for output in manifest.upkeep.outputs.iter().filter(|_| was_exported) {
        rows.push(("written to", output.display().to_string()));
    }
    let resume = folder.command("resume");
    match status.state {
        State::Running | State::Paused => {
            rows.extend(controls(folder, status.state == State::Paused))
        }
        State::Failed if status.failure.as_ref().is_some_and(|fault| fault.place.is_some()) => {
            rows.push(("once mended", format!("{} && {resume}", folder.command("reload"))));
        }
        State::Stopped | State::Dead | State::Failed => rows.push(("go on", resume)),
        State::Finished if status.reason != Some(Reason::Optimal) => {
            rows.push(("search more", format!("{resume} --time 10m")));
        }
        State::Finished | State::Unreachable => {}
    }
    rows
}

fn controls(folder: &Folder, is_paused: bool) -> Vec<Row> {
    let resume = is_paused.then_some(("go on", "resume"));
    let verbs = resume.into_iter().chain([("watch", "attach"), ("stop", "stop")]);
    verbs.map(|(label, verb)| (label, folder.command(verb))).collect()
}

fn table(heading: &str, rows: Vec<Row>) -> String {
    let rows = rows.into_iter().filter(|(_, value)| !value.is_empty());
    let rows = rows.map(|(label, value)| format!("  {label:<12} {}\n", printable(&value)));
    format!("{}\n{}", printable(heading), rows.collect::<String>())
}
