//! A study at work in its folder: which runs are missing, and getting them made.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::folder::{self, Claim, Folder, Ledger, Manifest, OnChange, Series, Slot};
use super::inputs::Stamp;
use super::roster::{Pairing, Roster};
use super::{Reference, Row, Runner, Shard, Study, Tally, Trial, Watcher, crew, yardstick};
use crate::error::{Error, Result};
use crate::report::figures::counted;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// None is the whole study.
    pub shard: Option<Shard>,
    /// By default all; for a shard, which has neighbours, those of one run.
    pub cores: Option<usize>,
    pub on_change: Option<OnChange>,
    /// Whether runs that have failed are made again.
    pub retry: bool,
    /// What [`Lab::digest`] was when this shard was submitted.
    pub digest: Option<String>,
    /// The files that the study reads, besides its configs and scripts.
    pub inputs: Vec<PathBuf>,
    /// Set it to end the work. Runs under way are dropped.
    pub stop: Arc<AtomicBool>,
}

pub struct Lab<'a> {
    study: &'a Study,
    roster: Roster,
    pub(super) options: Options,
    pub(super) watcher: &'a mut dyn Watcher,
    pub(super) ledger: Ledger,
    /// The manifest as the folder had it.
    before: Manifest,
    /// One for each of the manifest's series.
    pub(super) pairings: Vec<Arc<Pairing>>,
    pub(super) claim: Option<Claim>,
    /// How many runs a tuner may ask for in all.
    pub(super) foreseen: Option<usize>,
}

impl<'a> Lab<'a> {
    /// Bad input ends here, before a folder is made.
    pub fn open(
        study: &'a Study,
        path: &Path,
        options: Options,
        watcher: &'a mut dyn Watcher,
    ) -> Result<Self> {
        let roster = study.roster()?;
        let mut ledger =
            Ledger::new(Folder::prepare(path, [options.inputs.clone(), roster.files()].concat())?);
        let before = Manifest::read(&ledger.folder)?;
        ledger.catch_up(&mut |_| {})?;
        ledger.journal.forget_starved(options.retry);
        let (pairings, claim) = (Vec::new(), None);
        Ok(Self {
            study,
            roster,
            options,
            watcher,
            ledger,
            before,
            pairings,
            claim,
            foreseen: None,
        })
    }

    /// Makes the missing runs among the trials, or among the shard's part of them.
    pub fn complete(&mut self, trials: &[Trial]) -> Result<Tally> {
        if let Some(submitted) = self.options.digest.clone()
            && submitted != self.digest(trials)?
        {
            let cause = "the study's files have changed since this job was submitted";
            return Err(Error::input(cause).help("run the study with --slurm again"));
        }
        let slots = self.work_on(trials)?;
        Ok(self.ledger.tally(&slots))
    }

    fn work_on(&mut self, trials: &[Trial]) -> Result<Vec<Slot>> {
        let shard = self.options.shard.unwrap_or(Shard::WHOLE);
        let lanes = self.lanes(trials)?;
        if self.claim.is_none() {
            self.claim = Some(Claim::take(&self.ledger.folder, shard, lanes)?);
            self.ledger.catch_up(&mut |_| {})?;
        }
        let all = self.enrol(trials)?.into_iter().enumerate();
        let slots = Vec::from_iter(all.filter_map(|(at, slot)| shard.holds(at).then_some(slot)));
        let worked = crew::work(self, &slots, lanes);
        let gathered = folder::gather(&mut self.ledger, &mut |_| {});
        worked.and(gathered).map(|()| slots)
    }

    /// How many runs are made at once. A timed run has its cores to itself.
    fn lanes(&mut self, trials: &[Trial]) -> Result<usize> {
        let threads = self.study.terms.threads;
        let present = std::thread::available_parallelism().map_or(1, usize::from);
        let usual = if self.options.shard.is_some() { threads.min(present) } else { present };
        let cores = self.options.cores.unwrap_or(usual);
        let mut is_timed = false;
        for trial in trials {
            is_timed |= self.roster.enter(trial)?.time_limit().is_some();
        }
        let cores = if is_timed { cores.min(present) } else { cores };
        if is_timed && cores < threads {
            let cause =
                format!("a timed run of {threads} threads needs as many cores, not {cores}");
            return Err(Error::input(cause).help("lower `threads`, or stop by `evaluations`"));
        }
        Ok((cores / threads).max(1))
    }

    /// Adds the trials to what the study consists of.
    pub(super) fn enrol(&mut self, trials: &[Trial]) -> Result<Vec<Slot>> {
        let mut places: HashMap<_, _> = self.pairings.iter().map(|it| it.stamp).zip(0..).collect();
        let (mut newcomers, mut slots) = (Vec::new(), Vec::with_capacity(trials.len()));
        for trial in trials {
            let (pairing, next) = (self.roster.enter(trial)?, places.len());
            let series = *places.entry(pairing.stamp).or_insert_with(|| {
                newcomers.push(pairing);
                next
            });
            slots.push(Slot { series, seed: trial.seed });
        }
        let stamps = folder::admit(&newcomers, &self.ledger, &self.before, self.options.on_change)?;
        for (pairing, stamps) in newcomers.into_iter().zip(stamps) {
            let (shop, config) = (pairing.shop.name.clone(), pairing.entrant.label.clone());
            let (seeds, time_limit) = (Vec::new(), pairing.time_limit());
            self.ledger.manifest.series.push(Series { shop, config, stamps, seeds, time_limit });
            self.pairings.push(pairing);
        }
        let mut known: HashSet<_> = self.ledger.slots().into_iter().collect();
        for &slot in slots.iter().filter(|&&slot| known.insert(slot)) {
            self.ledger.manifest.series[slot.series].seeds.push(slot.seed);
        }
        self.describe();
        if self.ledger.manifest != Manifest::read(&self.ledger.folder)? {
            self.ledger.manifest.write(&self.ledger.folder)?;
        }
        Ok(slots)
    }

    fn describe(&mut self) {
        let (outline, mut seen) = (&mut self.ledger.manifest.outline, HashSet::new());
        let yardstick::Yardstick { objective, pareto, .. } = self.roster.yardstick();
        (outline.name, outline.about) = (self.study.name.clone(), self.study.about.clone());
        (outline.objective, outline.pareto) = (objective, pareto);
        (outline.budget, outline.is_timed) = (self.roster.budget(), self.roster.is_timed());
        let labels = self.pairings.iter().map(|pairing| &pairing.entrant.label);
        outline.configs = labels.filter(|&label| seen.insert(label)).cloned().collect();

        seen.clear();
        let shops = self.pairings.iter().map(|pairing| &pairing.shop);
        let shops = Vec::from_iter(shops.filter(|shop| seen.insert(&shop.name)));
        outline.shops = shops.iter().map(|shop| shop.name.clone()).collect();
        let known = shops.iter().filter(|shop| shop.reference != Reference::default());
        outline.references = known.map(|it| (it.name.clone(), it.reference.clone())).collect();
    }

    /// Changes with the inputs, the seed or the place of any trial.
    pub(super) fn digest(&mut self, trials: &[Trial]) -> Result<String> {
        let mut digest = String::new();
        for trial in trials {
            let stamp = self.roster.enter(trial)?.stamp;
            digest = Stamp::of(&format!("{digest} {stamp} {}", trial.seed)).to_string();
        }
        Ok(digest)
    }

    pub fn folder(&self) -> &Folder {
        &self.ledger.folder
    }

    /// Where tables that the user had edited were moved.
    pub fn edited_tables(&self) -> &[PathBuf] {
        &self.ledger.edited_tables
    }

    /// Of all that has been asked for, in every shard.
    pub fn tally(&self) -> Tally {
        self.ledger.tally(&self.ledger.slots())
    }

    /// The finished runs in the folder that are no part of the study as it is now.
    pub fn set_aside(&self) -> usize {
        let all: usize = self.ledger.journal.sums.values().map(|sum| sum.runs).sum();
        all - self.tally().finished
    }
}

impl Runner for Lab<'_> {
    fn run(&mut self, trials: &[Trial]) -> Result<Vec<Row>> {
        if self.options.shard.is_some() {
            return Err(Error::input("a tuning cannot be split into shards")
                .help("each round depends on the one before: run it on one machine"));
        }
        let slots = self.work_on(trials)?;
        if let starved @ 1.. = self.ledger.tally(&slots).starved {
            let cause = format!("{} got too little processor time", counted(starved, "run"));
            return Err(Error::failure(cause).help(
                "run the same command again when the machine is less busy, or with fewer --cores",
            ));
        }
        self.ledger.rows(&slots)
    }

    fn foresee(&mut self, runs: usize) {
        self.foreseen = Some(runs);
    }
}
