//! What is said about a run before and after it.

use crate::report::figures::{counted, counted_briefly, duration, gap, number};
use crate::report::headline_metrics;
use crate::run::{Folder, Manifest, State, Status};
use crate::shop::{Schedule, Shop};
use crate::text::printable;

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

pub fn way_back(folder: &Folder) -> String {
    let heading = format!("Run {} goes on in the background.", folder.name());
    table(&heading, [("watch", folder.command("attach")), ("stop", folder.command("stop"))])
}

/// How the run ended, what it reached and where the result is.
pub fn closing(
    folder: &Folder,
    manifest: &Manifest,
    status: &Status,
    shop: &Shop,
    best: &Schedule,
) -> String {
    let (progress, objective) = (&status.progress, manifest.first_objective());
    let heading =
        format!("Run {} {} after {}.", manifest.name, status.verdict(), duration(progress.seconds));

    let mut rows = Vec::new();
    if let Some(value) = status.objective {
        rows.push(("objective", format!("{objective} = {}", number(value))));
        if let Some(bound) = progress.lower_bound {
            let gap = gap(value, bound).map(|gap| format!(" (gap {gap})")).unwrap_or_default();
            rows.push(("lower bound", format!("{}{gap}", number(bound))));
        }
    }
    let metrics = headline_metrics(shop, &best.metrics(shop));
    let metrics = metrics.filter(|(metric, _)| metric.name() != objective).take(3);
    let metrics = metrics.map(|(metric, value)| format!("{} = {}", metric.name(), number(value)));
    rows.push(("metrics", metrics.collect::<Vec<_>>().join(", ")));

    let evaluations = counted_briefly(progress.evaluations, "evaluation");
    let iterations = counted_briefly(progress.iterations, "iteration");
    rows.push(("effort", format!("{evaluations} in {iterations}")));
    rows.push(("config", format!("{}, seed {}", manifest.config, manifest.seed)));
    if folder.best_file().exists() {
        rows.push(("result", folder.best_file().display().to_string()));
        rows.push(("chart", folder.command("show")));
    }
    let was_exported = matches!(status.state, State::Finished | State::Stopped);
    if let Some(output) = manifest.upkeep.output.as_ref().filter(|_| was_exported) {
        rows.push(("written to", output.display().to_string()));
    }
    table(&heading, rows)
}

fn table<'a>(heading: &str, rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let rows =
        rows.into_iter().map(|(label, value)| format!("  {label:<12} {}\n", printable(&value)));
    format!("{}\n{}", printable(heading), rows.collect::<String>())
}
