//! `runs.csv` and `failures.csv`, which are made anew from the rows.

use std::fs;

use super::{Entry, FAILURES, Ledger, RUNS};
use crate::error::{Error, Result};
use crate::formats::table::guarded;
use crate::formats::write_atomically;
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
    let _turn = ledger.folder.turn("gathering")?;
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
    if failures.lines > 1 {
        write_atomically(&ledger.folder.file(FAILURES), failures.bytes)?;
    } else {
        let _ = fs::remove_file(ledger.folder.file(FAILURES));
    }
    write_atomically(&ledger.folder.file(RUNS), runs.bytes)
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
