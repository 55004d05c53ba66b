//! Running a study in its folder: finding the runs that are missing, and having them made.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::compiled::{CompiledConfigs, ConfigOnShop};
use super::folder::{
    self, RunSeries, ShardLock, StaleRunPolicy, StudyFolder, StudyManifest, StudyRunId,
    StudyRunIndex,
};
use super::inputs::InputHash;
use super::objective::StudyObjective;
use super::workers::{ProgressMonitor, run_missing};
use super::{
    KnownResults, PlannedRun, RunRow, Shard, Study, StudyListener, StudyRunTally, TuningRoundRunner,
};
use crate::error::{Error, Result};
use crate::report::figures::counted;

#[derive(Clone, Debug, Default)]
pub struct ExecutionOptions {
    /// None is the whole study.
    pub shard: Option<Shard>,
    /// By default all; for a shard, which has neighbours, those of one run.
    pub cores: Option<usize>,
    pub on_change: Option<StaleRunPolicy>,
    /// Whether runs that have failed are made again.
    pub retry: bool,
    /// What [`StudyExecutor::digest`] was when this shard was submitted.
    pub digest: Option<String>,
    /// The files that the study reads, besides its configs and scripts.
    pub inputs: Vec<PathBuf>,
    /// Set it to end the work. Runs under way are dropped.
    pub stop: Arc<AtomicBool>,
}

pub struct StudyExecutor<'a> {
    study: &'a Study,
    compiled: CompiledConfigs,
    pub(super) options: ExecutionOptions,
    pub(super) listener: &'a mut dyn StudyListener,
    pub(super) index: StudyRunIndex,
    /// The manifest as the folder had it.
    before: StudyManifest,
    /// One for each of the manifest's series.
    pairs: Vec<Arc<ConfigOnShop>>,
    shard_lock: Option<ShardLock>,
    /// How many runs a tuner may ask for in all.
    expected_runs: Option<usize>,
}

impl<'a> StudyExecutor<'a> {
    /// Bad input ends here, before a folder is made.
    pub fn open(
        study: &'a Study,
        path: &Path,
        options: ExecutionOptions,
        listener: &'a mut dyn StudyListener,
    ) -> Result<Self> {
        let compiled = study.compile()?;
        let inputs = [options.inputs.clone(), compiled.files()].concat();
        let mut index = StudyRunIndex::new(StudyFolder::prepare(path, inputs)?);
        let before = StudyManifest::read(&index.folder)?;
        index.catch_up(&mut |_| {})?;
        index.journal.forget_starved(options.retry);
        let (pairs, shard_lock) = (Vec::new(), None);
        Ok(Self {
            study,
            compiled,
            options,
            listener,
            index,
            before,
            pairs,
            shard_lock,
            expected_runs: None,
        })
    }

    /// Makes the missing runs among the runs, or among the shard's part of them.
    pub fn complete(&mut self, runs: &[PlannedRun]) -> Result<StudyRunTally> {
        if let Some(submitted) = self.options.digest.clone()
            && submitted != self.digest(runs)?
        {
            let cause = "the study's files have changed since this job was submitted";
            return Err(Error::input(cause).help("run the study with --slurm again"));
        }
        let keys = self.work_on(runs)?;
        Ok(self.index.counts(&keys))
    }

    fn work_on(&mut self, runs: &[PlannedRun]) -> Result<Vec<StudyRunId>> {
        let shard = self.options.shard.unwrap_or(Shard::WHOLE);
        let lanes = self.lanes(runs)?;
        let mut shard_lock = match self.shard_lock.take() {
            Some(shard_lock) => shard_lock,
            None => ShardLock::take(&self.index.folder, shard, lanes)?,
        };
        self.index.catch_up(&mut |_| {})?;
        let all = self.register(runs)?.into_iter().enumerate();
        let keys = Vec::from_iter(all.filter_map(|(at, key)| shard.holds(at).then_some(key)));
        let monitor = ProgressMonitor {
            index: &mut self.index,
            listener: self.listener,
            shard_lock: &mut shard_lock,
            shard: self.options.shard,
            expected_runs: self.expected_runs,
        };
        let worked = run_missing(monitor, &self.pairs, &keys, lanes, &self.options.stop);
        self.shard_lock = Some(shard_lock);
        let written = folder::write_tables(&mut self.index, &mut |_| {});
        worked.and(written).map(|()| keys)
    }

    /// How many runs are made at once. A timed run has its cores to itself.
    fn lanes(&mut self, runs: &[PlannedRun]) -> Result<usize> {
        let threads = self.study.common.threads;
        let present = std::thread::available_parallelism().map_or(1, usize::from);
        let usual = if self.options.shard.is_some() { threads.min(present) } else { present };
        let cores = self.options.cores.unwrap_or(usual);
        let mut is_timed = false;
        for run in runs {
            is_timed |= self.compiled.compile(run)?.time_limit().is_some();
        }
        let cores = if is_timed { cores.min(present) } else { cores };
        if is_timed && cores < threads {
            let cause =
                format!("a timed run of {threads} threads needs as many cores, not {cores}");
            return Err(Error::input(cause).help("lower `threads`, or stop by `evaluations`"));
        }
        Ok((cores / threads).max(1))
    }

    /// Adds the runs to what the study consists of.
    pub(super) fn register(&mut self, runs: &[PlannedRun]) -> Result<Vec<StudyRunId>> {
        let Self { index, pairs, .. } = self;
        let mut places: HashMap<_, _> = pairs.iter().map(|it| it.stamp).zip(0..).collect();
        let (mut newcomers, mut keys) = (Vec::new(), Vec::with_capacity(runs.len()));
        for run in runs {
            let (pair, next) = (self.compiled.compile(run)?, places.len());
            let series = *places.entry(pair.stamp).or_insert_with(|| {
                newcomers.push(pair);
                next
            });
            keys.push(StudyRunId { series, seed: run.seed });
        }
        let stamps =
            folder::register_inputs(&newcomers, index, &self.before, self.options.on_change)?;
        for (pair, stamps) in newcomers.into_iter().zip(stamps) {
            let (shop, config) = (pair.shop.name.clone(), pair.variant.label.clone());
            let (seeds, time_limit) = (Vec::new(), pair.time_limit());
            index.manifest.series.push(RunSeries { shop, config, stamps, seeds, time_limit });
            pairs.push(pair);
        }
        let mut known: HashSet<_> = index.keys().into_iter().collect();
        for &key in keys.iter().filter(|&&key| known.insert(key)) {
            index.manifest.series[key.series].seeds.push(key.seed);
        }
        self.describe();
        if self.index.manifest != StudyManifest::read(&self.index.folder)? {
            self.index.manifest.write(&self.index.folder)?;
        }
        Ok(keys)
    }

    fn describe(&mut self) {
        let (description, mut seen) = (&mut self.index.manifest.description, HashSet::new());
        let StudyObjective { objective, pareto, .. } = self.compiled.study_objective();
        (description.name, description.about) = (self.study.name.clone(), self.study.about.clone());
        (description.objective, description.pareto) = (objective, pareto);
        self.compiled.describe_budget(description);
        let labels = self.pairs.iter().map(|pair| &pair.variant.label);
        description.configs = labels.filter(|&label| seen.insert(label)).cloned().collect();

        seen.clear();
        let shops = self.pairs.iter().map(|pair| &pair.shop);
        let shops = Vec::from_iter(shops.filter(|shop| seen.insert(&shop.name)));
        description.shops = shops.iter().map(|shop| shop.name.clone()).collect();
        let known = shops.iter().filter(|shop| shop.reference != KnownResults::default());
        description.references = known.map(|it| (it.name.clone(), it.reference.clone())).collect();
    }

    /// Changes with the inputs, the seed or the place of any run.
    pub(super) fn digest(&mut self, runs: &[PlannedRun]) -> Result<String> {
        let mut digest = String::new();
        for run in runs {
            let stamp = self.compiled.compile(run)?.stamp;
            digest = InputHash::of(&format!("{digest} {stamp} {}", run.seed)).to_string();
        }
        Ok(digest)
    }

    pub fn folder(&self) -> &StudyFolder {
        &self.index.folder
    }

    /// Where tables that the user had edited were moved.
    pub fn edited_tables(&self) -> &[PathBuf] {
        &self.index.edited_tables
    }

    /// Of all that has been asked for, in every shard.
    pub fn counts(&self) -> StudyRunTally {
        self.index.counts(&self.index.keys())
    }

    /// The finished runs in the folder that are no part of the study as it is now.
    pub fn uncounted_rows(&self) -> usize {
        let all: usize = self.index.journal.sums.values().map(|sum| sum.runs).sum();
        all - self.counts().finished
    }
}

impl TuningRoundRunner for StudyExecutor<'_> {
    fn run(&mut self, runs: &[PlannedRun]) -> Result<Vec<RunRow>> {
        if self.options.shard.is_some() {
            return Err(Error::input("a tuning cannot be split into shards")
                .help("each round depends on the one before: run it on one machine"));
        }
        let keys = self.work_on(runs)?;
        if let starved @ 1.. = self.index.counts(&keys).starved {
            let cause = format!("{} got too little processor time", counted(starved, "run"));
            let remedy = "run it again when the machine is less busy, or with fewer --cores";
            return Err(Error::failure(cause).help(remedy));
        }
        self.index.rows(&keys)
    }

    fn expect_runs(&mut self, runs: usize) {
        self.expected_runs = Some(runs);
    }
}
