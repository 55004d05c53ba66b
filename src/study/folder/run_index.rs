//! The runs that a study asks for, compared with those that its folder has.

use std::collections::HashMap;
use std::path::PathBuf;

use super::journal::{RowLocation, StudyRunJournal};
use super::layout::StudyFolder;
use super::manifest::{RunSeries, StudyManifest};
use crate::error::Result;
use crate::study::{ActiveRun, RunRow, StudyRunTally};

/// A run that is asked for: a seed of one of the manifest's series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StudyRunId {
    pub series: usize,
    pub seed: u64,
}

pub struct StudyRunIndex {
    pub folder: StudyFolder,
    pub manifest: StudyManifest,
    pub journal: StudyRunJournal,
    /// Where tables that the user had edited were moved, to make way for new ones.
    pub edited_tables: Vec<PathBuf>,
}

impl StudyRunIndex {
    pub fn new(folder: StudyFolder) -> Self {
        Self {
            folder,
            manifest: StudyManifest::default(),
            journal: StudyRunJournal::default(),
            edited_tables: Vec::new(),
        }
    }

    pub fn catch_up(&mut self, news: &mut dyn FnMut(&RunRow)) -> Result<()> {
        self.journal.catch_up(&self.folder, news)
    }

    /// None if the run is missing. A failure under earlier inputs says nothing of the present ones.
    pub fn mark(&self, StudyRunId { series, seed }: StudyRunId) -> Option<RowLocation> {
        let (present, kept) = self.manifest.series[series].stamps.split_first()?;
        let mut earlier = kept.iter().filter_map(|&stamp| self.journal.mark(stamp, seed));
        earlier.find(|mark| !mark.has_failed).or(self.journal.mark(*present, seed))
    }

    /// By shop, then config, then seed.
    pub fn keys(&self) -> Vec<StudyRunId> {
        fn ranks(names: &[String]) -> HashMap<&String, usize> {
            names.iter().zip(0..).collect()
        }
        let StudyManifest { description, series, .. } = &self.manifest;
        let (shops, configs) = (ranks(&description.shops), ranks(&description.configs));
        let mut order = Vec::from_iter(series.iter().enumerate());
        order.sort_by_key(|(_, it)| (shops.get(&it.shop), configs.get(&it.config)));
        let seeds = order.into_iter().map(|(series, it)| (series, &it.seeds));
        seeds
            .flat_map(|(series, seeds)| seeds.iter().map(move |&seed| StudyRunId { series, seed }))
            .collect()
    }

    pub fn missing(&self, keys: &[StudyRunId]) -> Vec<StudyRunId> {
        keys.iter().copied().filter(|&key| self.mark(key).is_none()).collect()
    }

    /// The rows of those that have ended.
    pub fn rows(&self, keys: &[StudyRunId]) -> Result<Vec<RunRow>> {
        let mut fetch = self.journal.row_reader();
        keys.iter().filter_map(|&key| self.mark(key)).map(|mark| Ok(fetch(mark)?.row)).collect()
    }

    pub fn counts(&self, keys: &[StudyRunId]) -> StudyRunTally {
        let marks = || keys.iter().filter_map(|&key| self.mark(key));
        let finished = marks().filter(|mark| !mark.has_failed).count();
        let starved = marks().filter(|mark| mark.is_starved).count();
        let failed = marks().count() - finished - starved;
        StudyRunTally { total: keys.len(), finished, failed, starved, seconds_left: None }
    }
}

#[derive(Clone, Copy, Default)]
struct MeanDuration {
    seconds: f64,
    runs: usize,
}

impl MeanDuration {
    fn add(&mut self, other: Self) {
        *self = Self { seconds: self.seconds + other.seconds, runs: self.runs + other.runs };
    }

    fn get(self) -> Option<f64> {
        (self.runs > 0).then(|| self.seconds / self.runs as f64)
    }
}

/// How long the missing runs will take.
///
/// A run is taken to last as long as its series' others did; failing that its time limit, the same
/// config's runs on other shops, any runs, or what those under way promise.
pub fn seconds_left(
    index: &StudyRunIndex,
    missing: &[StudyRunId],
    running: &[ActiveRun],
    lanes: usize,
) -> Option<f64> {
    let own = |series: &RunSeries| {
        let sum = series.stamps.iter().find_map(|stamp| index.journal.sums.get(stamp));
        sum.map(|sum| MeanDuration { seconds: sum.seconds, runs: sum.runs }).unwrap_or_default()
    };
    let (mut by_config, mut all) = (HashMap::<_, MeanDuration>::new(), MeanDuration::default());
    for series in &index.manifest.series {
        by_config.entry(&series.config).or_default().add(own(series));
        all.add(own(series));
    }
    let mut promised = MeanDuration::default();
    for run in running {
        let share = run.share.filter(|&share| share > 0.0);
        promised.add(share.map_or(MeanDuration::default(), |it| MeanDuration {
            seconds: run.seconds / it,
            runs: 1,
        }));
    }
    let expected = |key: &StudyRunId| {
        let series = &index.manifest.series[key.series];
        let guess = by_config[&series.config].get().or(all.get()).or(promised.get());
        own(series).get().or(series.time_limit).or(guess)
    };
    let work: f64 = missing.iter().map(expected).sum::<Option<f64>>()?;
    let done: f64 = running.iter().map(|run| run.seconds).sum();
    (lanes > 0).then(|| (work - done).max(0.0) / lanes.min(missing.len()).max(1) as f64)
}
