//! The runs that a study asks for, held against those that its folder has.

use std::collections::HashMap;
use std::path::PathBuf;

use super::journal::{Journal, Mark};
use super::{Folder, Manifest};
use crate::error::Result;
use crate::study::{Row, Tally};

/// A run that is asked for: a seed of one of the manifest's series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub series: usize,
    pub seed: u64,
}

pub struct Ledger {
    pub folder: Folder,
    pub manifest: Manifest,
    pub journal: Journal,
    /// Where tables that the user had edited were moved, to make way for new ones.
    pub edited_tables: Vec<PathBuf>,
}

impl Ledger {
    pub fn new(folder: Folder) -> Self {
        Self {
            folder,
            manifest: Manifest::default(),
            journal: Journal::default(),
            edited_tables: Vec::new(),
        }
    }

    pub fn catch_up(&mut self, news: &mut dyn FnMut(&Row)) -> Result<()> {
        self.journal.catch_up(&self.folder, news)
    }

    /// None if the run is missing. A failure under earlier inputs says nothing of the present ones.
    pub fn mark(&self, Slot { series, seed }: Slot) -> Option<Mark> {
        let (present, kept) = self.manifest.series[series].stamps.split_first()?;
        let mut earlier = kept.iter().filter_map(|&stamp| self.journal.mark(stamp, seed));
        earlier.find(|mark| !mark.has_failed).or(self.journal.mark(*present, seed))
    }

    /// By shop, then config, then seed.
    pub fn slots(&self) -> Vec<Slot> {
        fn ranks(names: &[String]) -> HashMap<&String, usize> {
            names.iter().zip(0..).collect()
        }
        let Manifest { outline, series, .. } = &self.manifest;
        let (shops, configs) = (ranks(&outline.shops), ranks(&outline.configs));
        let mut order = Vec::from_iter(series.iter().enumerate());
        order.sort_by_key(|(_, it)| (shops.get(&it.shop), configs.get(&it.config)));
        let seeds = order.into_iter().map(|(series, it)| (series, &it.seeds));
        seeds
            .flat_map(|(series, seeds)| seeds.iter().map(move |&seed| Slot { series, seed }))
            .collect()
    }

    pub fn missing(&self, slots: &[Slot]) -> Vec<Slot> {
        slots.iter().copied().filter(|&slot| self.mark(slot).is_none()).collect()
    }

    /// The rows of those that have ended.
    pub fn rows(&self, slots: &[Slot]) -> Result<Vec<Row>> {
        let mut fetch = self.journal.fetcher();
        slots.iter().filter_map(|&slot| self.mark(slot)).map(|mark| Ok(fetch(mark)?.row)).collect()
    }

    pub fn tally(&self, slots: &[Slot]) -> Tally {
        let marks = || slots.iter().filter_map(|&slot| self.mark(slot));
        let finished = marks().filter(|mark| !mark.has_failed).count();
        let starved = marks().filter(|mark| mark.is_starved).count();
        let failed = marks().count() - finished - starved;
        Tally { total: slots.len(), finished, failed, starved, seconds_left: None }
    }
}
