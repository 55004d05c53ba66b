//! What is printed about a run when it starts, when it is left, and when it has ended.

use std::path::Path;

use crate::cli::output;
use crate::pipeline::{PhaseProgress, PhaseState};
use crate::report::figures::{count, counted, counted_briefly, duration, gap, number, significant};
use crate::report::{ResultExport, Table, clipped};
use crate::run::{
    FinishReason, RunFolder, RunManifest, RunReader, RunStatus, SolverState, running_phase,
};
use crate::shop::Shop;
use crate::text::{printable, shell_word};

type LabelledRow<'a> = (&'a str, String);

pub fn opening(manifest: &RunManifest, shop: &Shop) -> String {
    let RunManifest { config, seed, threads, .. } = manifest;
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

pub fn how_to_return(folder: &RunFolder, is_paused: bool) -> String {
    let how = if is_paused { "is paused" } else { "goes on in the background" };
    labelled(&format!("Run {} {how}.", folder.name()), controls(folder, is_paused))
}

/// The run's state, its result and effort, and what to do next.
pub fn closing(folder: &RunFolder, manifest: &RunManifest, status: &RunStatus) -> String {
    let (name, time) = (folder.name(), duration(status.progress.seconds));
    let heading = match status.state {
        SolverState::Stopped | SolverState::Finished | SolverState::Failed => {
            format!("Run {name} {} after {time}.", status.verdict())
        }
        state => format!("Run {name} is {state}, after {time}."),
    };
    let rows =
        [reached(manifest, status), effort(manifest, status), next(folder, manifest, status)];
    let tables =
        [phase_table(&status.progress.phases), front_table(&manifest.pareto, &status.front)];
    let tables = tables.iter().filter(|lines| !lines.is_empty());
    let tables = tables.map(|lines| format!("\n  {}\n", lines.join("\n  ")));
    [labelled(&heading, rows.concat())].into_iter().chain(tables).chain(changes(folder)).collect()
}

/// What a replan has changed. It comes last, since that is what stays on the screen.
fn changes(folder: &RunFolder) -> Option<String> {
    let mut reader = folder.is_replan().then(|| RunReader::open(folder))?.ok()?;
    reader.snapshot().ok()?;
    let lines = reader.changes()?.text(output::terminal_width().unwrap_or(ResultExport::WIDTH));
    Some(lines.iter().fold("\n".into(), |text, line| text + line.to_string().trim_end() + "\n"))
}

fn reached<'a>(manifest: &RunManifest, status: &'a RunStatus) -> Vec<LabelledRow<'a>> {
    let overview = status.overview.iter().map(|[label, text]| (label.as_str(), text.clone()));
    let (mut rows, objective) = (Vec::from_iter(overview), manifest.first_objective());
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

fn effort(manifest: &RunManifest, status: &RunStatus) -> Vec<LabelledRow<'static>> {
    let progress = &status.progress;
    let evaluations = counted_briefly(progress.evaluations, "evaluation");
    let iterations = counted_briefly(progress.iterations, "iteration");
    let share = progress.share.filter(|_| status.state != SolverState::Finished);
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
    if let Some(mark) = status.checkpoint.filter(|_| status.state != SolverState::Finished) {
        let time = duration(mark.seconds);
        rows.push(("checkpoint", format!("at {time}, iteration {}", mark.iterations)));
    }
    let warnings = manifest.damage.iter().chain(&status.warning);
    rows.extend(warnings.map(|warning| ("warning", warning.clone())));
    rows
}

fn next(
    folder: &RunFolder,
    manifest: &RunManifest,
    status: &RunStatus,
) -> Vec<LabelledRow<'static>> {
    let mut rows = Vec::new();
    if folder.best_file().exists() {
        rows.push(("result", folder.best_file().display().to_string()));
        rows.push(("chart", folder.command("show")));
    }
    if matches!(status.state, SolverState::Finished | SolverState::Stopped) {
        rows.extend(manifest.outputs.iter().flat_map(|output| output_rows(folder, output)));
    }
    let resume = folder.command("resume");
    match status.state {
        SolverState::Running | SolverState::Paused => {
            rows.extend(controls(folder, status.state == SolverState::Paused))
        }
        SolverState::Failed
            if status.failure.as_ref().is_some_and(|fault| fault.place.is_some()) =>
        {
            rows.push(("once fixed", format!("{} && {resume}", folder.command("reload"))));
        }
        SolverState::Stopped | SolverState::Dead | SolverState::Failed => {
            rows.push(("continue", resume))
        }
        SolverState::Finished if status.reason != Some(FinishReason::Optimal) => {
            rows.push(("search more", format!("{resume} --time 10m")));
        }
        SolverState::Finished | SolverState::Unreachable => {}
    }
    rows
}

/// Whether an output holds the run's result, or was kept because someone has changed it.
fn output_rows(folder: &RunFolder, output: &Path) -> Vec<LabelledRow<'static>> {
    let path = folder.file(output);
    let name = path.to_string_lossy();
    if !path.is_file() || folder.checksums().matches(&path) {
        return vec![("written to", name.into())];
    }
    vec![
        ("kept", format!("{name}, which is not as this run left it")),
        ("replace it", format!("{} -o {}", folder.command("show"), shell_word(&name))),
    ]
}

fn controls(folder: &RunFolder, is_paused: bool) -> Vec<LabelledRow<'static>> {
    let resume = is_paused.then_some(("continue", "resume"));
    let verbs = resume.into_iter().chain([("watch", "attach"), ("stop", "stop")]);
    verbs.map(|(label, verb)| (label, folder.command(verb))).collect()
}

fn labelled(heading: &str, rows: Vec<LabelledRow>) -> String {
    let rows = rows.into_iter().filter(|(_, value)| !value.is_empty());
    let rows = rows.map(|(label, value)| format!("  {label:<12} {}\n", printable(&value)));
    format!("{}\n{}", printable(heading), rows.collect::<String>())
}

/// A row for each phase that has begun, and below it one for each of its rules.
fn phase_table(phases: &[PhaseProgress]) -> Vec<String> {
    let row = |name: String, seconds, evaluations: u64, gain, firings: Option<u64>| {
        let [evaluations, firings] = [Some(evaluations), firings]
            .map(|of| of.map(|of| count(of as f64)).unwrap_or_default());
        [name, duration(seconds), evaluations, significant(gain, 4), firings]
    };
    let has_begun = |it: &&PhaseProgress| it.state != PhaseState::Waiting || it.evaluations > 0;
    let firings =
        if phases.iter().filter(has_begun).any(|it| !it.rules.is_empty()) { "firings" } else { "" };
    let mut table =
        Table::default().words(["phase"]).figures(["time", "evaluations", "gain", firings]);
    for phase in phases.iter().filter(has_begun) {
        let indent = phase.indent();
        let name = format!("{indent}{}", clipped(&phase.name, 30));
        table.push(row(name, phase.seconds, phase.evaluations, phase.gain, None));
        for rule in &phase.rules {
            let name = format!("{indent}  rule {}", clipped(&rule.name, 30));
            table.push(row(name, rule.seconds, rule.evaluations, rule.gain, Some(rule.firings)));
        }
    }
    table_lines(&table)
}

/// A few points, spread evenly from one end of the front to the other.
fn front_table(metrics: &[String], points: &[Vec<f64>]) -> Vec<String> {
    const MOST: usize = 7;
    let shown = points.len().min(MOST);
    let mut table = Table::default().words(["point"]).figures(metrics);
    for row in 0..shown {
        let index = row * (points.len() - 1) / (shown - 1).max(1);
        let values = points[index].iter().copied().map(number);
        table.push([(index + 1).to_string()].into_iter().chain(values));
    }
    table_lines(&table)
}

/// None for a table without rows.
pub fn table_lines(table: &Table) -> Vec<String> {
    let lines = table.lines(usize::MAX).into_iter().filter(|_| !table.is_empty());
    lines.map(|line| line.to_string().trim_end().to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::TriggerProgress;

    #[test]
    fn a_rule_is_listed_below_its_phase_and_a_waiting_phase_not_at_all() {
        let shake =
            TriggerProgress { name: "shake".into(), firings: 12, gain: 2.0, ..Default::default() };
        let pso = PhaseProgress {
            name: "pso".into(),
            state: PhaseState::Done,
            seconds: 3.0,
            evaluations: 12_345,
            gain: 14.0,
            rules: vec![shake],
            ..Default::default()
        };
        let expected = [
            "phase         time  evaluations  gain  firings",
            "pso           3.0s        12.3k    14",
            "  rule shake  0.0s            0     2       12",
        ];
        assert_eq!(phase_table(&[pso, PhaseProgress::default()]), expected);
    }

    #[test]
    fn a_long_front_is_listed_with_both_its_ends() {
        let points = Vec::from_iter((0..100).map(|point| vec![f64::from(point)]));
        let lines = front_table(&["x".into()], &points);
        assert_eq!([&lines[1], &lines[7]], ["1       0", "100    99"]);
        assert_eq!(front_table(&["x".into()], &points[..1]).len(), 2);
    }
}
