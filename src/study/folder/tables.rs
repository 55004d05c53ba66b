//! `runs.csv` and `failures.csv`, which are made anew from the rows.

use std::fs;
use std::path::PathBuf;

use super::{Entry, FAILURES, Folder, Ledger, RUNS};
use crate::error::{Error, Result};
use crate::formats::table::guarded;
use crate::run::cannot;
use crate::shop::Metric;
use crate::study::Row;

const FIRST: [&str; 10] = [
    "shop",
    "config",
    "seed",
    "objective",
    "evaluations",
    "seconds",
    "iterations",
    "lower_bound",
    "best_known",
    "gap",
];

/// Writes both from all the rows that exist. Shards take turns, so the last sees them all.
pub fn gather(ledger: &mut Ledger, news: &mut dyn FnMut(&Row)) -> Result<()> {
    let _lock = ledger.folder.lock("gathering")?;
    ledger.catch_up(news)?;
    let (mut runs, mut failures) = (Sheet::default(), Sheet::default());
    runs.add(FIRST.into_iter().chain(metrics().map(Metric::name)).chain(["result"]))?;
    failures.add(["shop", "config", "seed", "failure"])?;

    let mut fetch = ledger.journal.fetcher();
    for mark in ledger.slots().into_iter().filter_map(|slot| ledger.mark(slot)) {
        let entry = fetch(mark)?;
        let Row { shop, config, seed, failure, .. } = &entry.row;
        let names = [guarded(shop).into_owned(), guarded(config).into_owned(), seed.to_string()]
            .into_iter();
        match failure {
            Some(failure) => failures.add(names.chain([guarded(failure).into_owned()]))?,
            None => {
                let known = ledger.manifest.outline.references.get(shop).and_then(|it| it.upper);
                let result = entry.result().to_string_lossy().into_owned();
                runs.add(names.chain(figures(&entry, known)).chain([result]))?;
            }
        }
    }
    let folder = &ledger.folder;
    if failures.lines > 1 || folder.file(FAILURES).exists() {
        ledger.edited_tables.extend(replace(folder, FAILURES, &failures.bytes)?);
    }
    if failures.lines == 1 {
        let _ = fs::remove_file(folder.file(FAILURES));
    }
    ledger.edited_tables.extend(replace(folder, RUNS, &runs.bytes)?);
    Ok(())
}

/// A table must stay up to date, so one that the user has edited is renamed. Gives its new path.
fn replace(folder: &Folder, name: &str, bytes: &[u8]) -> Result<Option<PathBuf>> {
    let table = folder.output(name);
    let mut names = (1..).map(|count| folder.file(name.replace('.', &format!("-edited-{count}."))));
    let renamed = table.would_keep(bytes).then(|| names.find(|path| !path.exists())).flatten();
    if let Some(path) = &renamed {
        fs::rename(table.path(), path).map_err(|error| cannot("write", path, &error))?;
    }
    table.write(bytes).map(|_| renamed)
}

/// A study has no plan from which anything could have moved.
fn metrics() -> impl Iterator<Item = Metric> {
    Metric::ALL.into_iter().filter(|&metric| metric != Metric::Moved)
}

fn figures(entry: &Entry, known: Option<f64>) -> impl Iterator<Item = String> {
    let Row { objective, evaluations, seconds, iterations, lower_bound, .. } = entry.row;
    let gap = objective.zip(known.filter(|&known| known > 0.0));
    let gap = gap.map(|(value, known)| (1e6 * (value / known - 1.0)).round() / 1e4 + 0.0);
    let (evaluations, iterations) = (Some(evaluations as f64), Some(iterations as f64));
    let first = [objective, evaluations, Some(seconds), iterations, lower_bound, known, gap];
    let all = first.into_iter().chain(metrics().map(|metric| Some(entry.metrics?[metric])));
    all.map(|figure| figure.map(|it| it.to_string()).unwrap_or_default())
}

#[derive(Default)]
struct Sheet {
    bytes: Vec<u8>,
    lines: usize,
}

impl Sheet {
    fn add(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<()> {
        self.lines += 1;
        let mut writer =
            csv::WriterBuilder::new().buffer_capacity(256).from_writer(&mut self.bytes);
        writer.write_record(cells).map_err(|error| Error::failure(error.to_string()))
    }
}
