//! `runs.csv` and `failures.csv`, which are made anew from the rows.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use super::journal::StoredRow;
use super::layout::{FAILURES, RUNS, StudyFolder};
use super::run_index::StudyRunIndex;
use crate::error::{Error, Result};
use crate::formats::table::guarded;
use crate::run::cannot;
use crate::shop::Metric;
use crate::study::RunRow;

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
const RESULT: &str = "result";
const WORK: [&str; 2] = ["processor_seconds", "neighbourhoods"];

/// Writes both from all the rows that exist. Shards take turns, so the last sees them all.
pub fn write_tables(index: &mut StudyRunIndex, news: &mut dyn FnMut(&RunRow)) -> Result<()> {
    let _lock = index.folder.lock("gathering")?;
    index.catch_up(news)?;
    let (mut runs, mut failures) = (CsvTable::default(), CsvTable::default());
    let mut finished = Vec::new();
    failures.add(["shop", "config", "seed", "failure"])?;

    let mut fetch = index.journal.row_reader();
    for mark in index.keys().into_iter().filter_map(|key| index.mark(key)) {
        let entry = fetch(mark)?;
        let RunRow { shop, config, seed, failure, .. } = &entry.row;
        let names = [guarded(shop).into_owned(), guarded(config).into_owned(), seed.to_string()]
            .into_iter();
        match failure {
            Some(failure) => failures.add(names.chain([guarded(failure).into_owned()]))?,
            None => {
                let known = index.manifest.description.references.get(shop).and_then(|it| it.upper);
                let mut line = CsvTable::default();
                line.add(names.chain(figures(&entry, known)))?;
                let recorded = entry.row.figures.into_iter();
                let last = recorded.filter_map(|(name, values)| Some((name, values.last()?.value)));
                finished.push((line.bytes, BTreeMap::from_iter(last)));
            }
        }
    }
    // The columns of the recorded figures are known only after the last row.
    let recorded = BTreeSet::from_iter(finished.iter().flat_map(|(_, values)| values.keys()));
    runs.add(own_columns().map(String::from).chain(recorded.iter().map(|name| heading(name))))?;
    for (line, values) in &finished {
        runs.bytes.extend(line.strip_suffix(b"\n").unwrap_or(line));
        let cells = recorded.iter().map(|&name| format!(",{}", text(values.get(name).copied())));
        runs.bytes.extend(String::from_iter(cells).bytes().chain(*b"\n"));
    }
    let folder = &index.folder;
    if failures.lines > 1 || folder.file(FAILURES).exists() {
        index.edited_tables.extend(replace(folder, FAILURES, &failures.bytes)?);
    }
    if failures.lines == 1 {
        let _ = fs::remove_file(folder.file(FAILURES));
    }
    index.edited_tables.extend(replace(folder, RUNS, &runs.bytes)?);
    Ok(())
}

/// A table must stay up to date, so one that the user has edited is renamed. Gives its new path.
fn replace(folder: &StudyFolder, name: &str, bytes: &[u8]) -> Result<Option<PathBuf>> {
    let table = folder.output(name);
    let mut names = (1..).map(|count| folder.file(name.replace('.', &format!("-edited-{count}."))));
    let renamed = table.would_keep(bytes).then(|| names.find(|path| !path.exists())).flatten();
    if let Some(path) = &renamed {
        fs::rename(table.path(), path).map_err(|error| cannot("write", path, &error))?;
    }
    table.write(bytes).map(|_| renamed)
}

fn own_columns() -> impl Iterator<Item = &'static str> {
    FIRST.into_iter().chain(further_columns()).chain(WORK)
}

/// Of a recorded figure, which must not hide another column.
fn heading(name: &str) -> String {
    match own_columns().any(|column| column == name) {
        true => format!("recorded {name}"),
        false => guarded(name).into_owned(),
    }
}

fn text(figure: Option<f64>) -> String {
    figure.map(|it| it.to_string()).unwrap_or_default()
}

/// The metrics of format 2 follow `result`, so that programs find each column in its place.
/// A study has no plan from which anything could have moved.
fn further_columns() -> impl Iterator<Item = &'static str> {
    let names = |format| {
        let metrics = Metric::ALL.into_iter().filter(move |it| it.format() == format);
        metrics.filter(|metric| !metric.needs_plan()).map(Metric::name)
    };
    names(1).chain([RESULT]).chain(names(2))
}

fn figures(entry: &StoredRow, known: Option<f64>) -> impl Iterator<Item = String> {
    let RunRow { objective, evaluations, seconds, iterations, lower_bound, .. } = entry.row;
    let gap = objective.zip(known.filter(|&known| known > 0.0));
    let gap = gap.map(|(value, known)| (1e6 * (value / known - 1.0)).round() / 1e4 + 0.0);
    let (evaluations, iterations) = (Some(evaluations as f64), Some(iterations as f64));
    let first = [objective, evaluations, Some(seconds), iterations, lower_bound, known, gap];
    let work = [entry.row.processor_seconds, entry.row.neighbourhoods.map(|count| count as f64)];
    let further = further_columns().map(move |column| match column {
        RESULT => entry.result().to_string_lossy().into_owned(),
        metric => text(entry.metrics.as_ref().and_then(|it| it.get(metric).copied())),
    });
    first.into_iter().map(text).chain(further).chain(work.map(text))
}

#[derive(Default)]
struct CsvTable {
    bytes: Vec<u8>,
    lines: usize,
}

impl CsvTable {
    fn add(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<()> {
        self.lines += 1;
        let mut writer =
            csv::WriterBuilder::new().buffer_capacity(256).from_writer(&mut self.bytes);
        writer.write_record(cells).map_err(|error| Error::failure(error.to_string()))
    }
}
