//! How long the missing runs will take.

use std::collections::HashMap;

use super::{Ledger, Series, Slot};
use crate::study::Running;

#[derive(Clone, Copy, Default)]
struct Mean {
    seconds: f64,
    runs: usize,
}

impl Mean {
    fn add(&mut self, other: Self) {
        *self = Self { seconds: self.seconds + other.seconds, runs: self.runs + other.runs };
    }

    fn get(self) -> Option<f64> {
        (self.runs > 0).then(|| self.seconds / self.runs as f64)
    }
}

/// A run is taken to last as long as its series' others did; failing that its time limit, the same
/// config's runs on other shops, any runs, or what those under way promise.
pub fn seconds_left(
    ledger: &Ledger,
    missing: &[Slot],
    running: &[Running],
    lanes: usize,
) -> Option<f64> {
    let own = |series: &Series| {
        let sum = series.stamps.iter().find_map(|stamp| ledger.journal.sums.get(stamp));
        sum.map(|sum| Mean { seconds: sum.seconds, runs: sum.runs }).unwrap_or_default()
    };
    let (mut by_config, mut all) = (HashMap::<_, Mean>::new(), Mean::default());
    for series in &ledger.manifest.series {
        by_config.entry(&series.config).or_default().add(own(series));
        all.add(own(series));
    }
    let mut promised = Mean::default();
    for run in running {
        let share = run.share.filter(|&share| share > 0.0);
        promised
            .add(share.map_or(Mean::default(), |it| Mean { seconds: run.seconds / it, runs: 1 }));
    }
    let expected = |slot: &Slot| {
        let series = &ledger.manifest.series[slot.series];
        let guess = by_config[&series.config].get().or(all.get()).or(promised.get());
        own(series).get().or(series.time_limit).or(guess)
    };
    let work: f64 = missing.iter().map(expected).sum::<Option<f64>>()?;
    let done: f64 = running.iter().map(|run| run.seconds).sum();
    (lanes > 0).then(|| (work - done).max(0.0) / lanes.min(missing.len()).max(1) as f64)
}
