//! Running a study in its folder: finding the runs that are missing, and having them made.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::compiled::{CompiledConfig, CompiledConfigs};
use super::folder::{
    self, OnChange, RunIndex, RunKey, RunSeries, ShardLock, StudyFolder, StudyManifest,
};
use super::inputs::InputHash;
use super::workers::{ProgressMonitor, run_missing};
use super::{
    BatchRunner, KnownResults, PlannedRun, ProgressListener, RunCounts, RunRow, Shard, Study,
    objective,
};
use crate::error::{Error, Result};
use crate::report::figures::counted;

#[derive(Clone, Debug, Default)]
pub struct ExecutionOptions {
    /// None is the whole study.
    pub shard: Option<Shard>,
    /// By default all; for a shard, which has neighbours, those of one run.
    pub cores: Option<usize>,
    pub on_change: Option<OnChange>,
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
    pub(super) listener: &'a mut dyn ProgressListener,
    pub(super) run_index: RunIndex,
    /// The manifest as the folder had it.
    before: StudyManifest,
    /// One for each of the manifest's series.
    configs_on_shops: Vec<Arc<CompiledConfig>>,
    claim: Option<ShardLock>,
    /// How many runs a tuner may ask for in all.
    expected_runs: Option<usize>,
}

impl<'a> StudyExecutor<'a> {
    /// Bad input ends here, before a folder is made.
    pub fn open(
        study: &'a Study,
        path: &Path,
        options: ExecutionOptions,
        listener: &'a mut dyn ProgressListener,
    ) -> Result<Self> {
        let compiled = study.compile()?;
        let mut run_index = RunIndex::new(StudyFolder::prepare(
            path,
            [options.inputs.clone(), compiled.files()].concat(),
        )?);
        let before = StudyManifest::read(&run_index.folder)?;
        run_index.catch_up(&mut |_| {})?;
        run_index.journal.forget_starved(options.retry);
        let (configs_on_shops, claim) = (Vec::new(), None);
        Ok(Self {
            study,
            compiled,
            options,
            listener,
            run_index,
            before,
            configs_on_shops,
            claim,
            expected_runs: None,
        })
    }

    /// Makes the missing runs among the trials, or among the shard's part of them.
    pub fn complete(&mut self, planned_runs: &[PlannedRun]) -> Result<RunCounts> {
        if let Some(submitted) = self.options.digest.clone()
            && submitted != self.digest(planned_runs)?
        {
            let cause = "the study's files have changed since this job was submitted";
            return Err(Error::input(cause).help("run the study with --slurm again"));
        }
        let keys = self.work_on(planned_runs)?;
        Ok(self.run_index.counts(&keys))
    }

    fn work_on(&mut self, planned_runs: &[PlannedRun]) -> Result<Vec<RunKey>> {
        let shard = self.options.shard.unwrap_or(Shard::WHOLE);
        let lanes = self.lanes(planned_runs)?;
        let mut claim = match self.claim.take() {
            Some(claim) => claim,
            None => ShardLock::take(&self.run_index.folder, shard, lanes)?,
        };
        self.run_index.catch_up(&mut |_| {})?;
        let all = self.register(planned_runs)?.into_iter().enumerate();
        let keys = Vec::from_iter(all.filter_map(|(at, key)| shard.holds(at).then_some(key)));
        let monitor = ProgressMonitor {
            run_index: &mut self.run_index,
            listener: self.listener,
            claim: &mut claim,
            shard: self.options.shard,
            expected_runs: self.expected_runs,
        };
        let worked = run_missing(monitor, &self.configs_on_shops, &keys, lanes, &self.options.stop);
        self.claim = Some(claim);
        let written_tables = folder::write_tables(&mut self.run_index, &mut |_| {});
        worked.and(written_tables).map(|()| keys)
    }

    /// How many runs are made at once. A timed run has its cores to itself.
    fn lanes(&mut self, planned_runs: &[PlannedRun]) -> Result<usize> {
        let threads = self.study.common.threads;
        let present = std::thread::available_parallelism().map_or(1, usize::from);
        let usual = if self.options.shard.is_some() { threads.min(present) } else { present };
        let cores = self.options.cores.unwrap_or(usual);
        let mut is_timed = false;
        for planned_run in planned_runs {
            is_timed |= self.compiled.compile(planned_run)?.time_limit().is_some();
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
    pub(super) fn register(&mut self, planned_runs: &[PlannedRun]) -> Result<Vec<RunKey>> {
        let mut places: HashMap<_, _> =
            self.configs_on_shops.iter().map(|it| it.stamp).zip(0..).collect();
        let (mut newcomers, mut keys) = (Vec::new(), Vec::with_capacity(planned_runs.len()));
        for planned_run in planned_runs {
            let (config_on_shop, next) = (self.compiled.compile(planned_run)?, places.len());
            let series = *places.entry(config_on_shop.stamp).or_insert_with(|| {
                newcomers.push(config_on_shop);
                next
            });
            keys.push(RunKey { series, seed: planned_run.seed });
        }
        let stamps = folder::register_inputs(
            &newcomers,
            &self.run_index,
            &self.before,
            self.options.on_change,
        )?;
        for (config_on_shop, stamps) in newcomers.into_iter().zip(stamps) {
            let (shop, config) =
                (config_on_shop.shop.name.clone(), config_on_shop.variant.label.clone());
            let (seeds, time_limit) = (Vec::new(), config_on_shop.time_limit());
            self.run_index.manifest.series.push(RunSeries {
                shop,
                config,
                stamps,
                seeds,
                time_limit,
            });
            self.configs_on_shops.push(config_on_shop);
        }
        let mut known: HashSet<_> = self.run_index.keys().into_iter().collect();
        for &key in keys.iter().filter(|&&key| known.insert(key)) {
            self.run_index.manifest.series[key.series].seeds.push(key.seed);
        }
        self.describe();
        if self.run_index.manifest != StudyManifest::read(&self.run_index.folder)? {
            self.run_index.manifest.write(&self.run_index.folder)?;
        }
        Ok(keys)
    }

    fn describe(&mut self) {
        let (description, mut seen) = (&mut self.run_index.manifest.description, HashSet::new());
        let objective::StudyObjective { objective, pareto, .. } = self.compiled.study_objective();
        (description.name, description.about) = (self.study.name.clone(), self.study.about.clone());
        (description.objective, description.pareto) = (objective, pareto);
        (description.budget, description.is_timed) =
            (self.compiled.budget(), self.compiled.is_timed());
        let labels =
            self.configs_on_shops.iter().map(|config_on_shop| &config_on_shop.variant.label);
        description.configs = labels.filter(|&label| seen.insert(label)).cloned().collect();

        seen.clear();
        let shops = self.configs_on_shops.iter().map(|config_on_shop| &config_on_shop.shop);
        let shops = Vec::from_iter(shops.filter(|shop| seen.insert(&shop.name)));
        description.shops = shops.iter().map(|shop| shop.name.clone()).collect();
        let known = shops.iter().filter(|shop| shop.reference != KnownResults::default());
        description.references = known.map(|it| (it.name.clone(), it.reference.clone())).collect();
    }

    /// Changes with the inputs, the seed or the place of any trial.
    pub(super) fn digest(&mut self, planned_runs: &[PlannedRun]) -> Result<String> {
        let mut digest = String::new();
        for planned_run in planned_runs {
            let stamp = self.compiled.compile(planned_run)?.stamp;
            digest = InputHash::of(&format!("{digest} {stamp} {}", planned_run.seed)).to_string();
        }
        Ok(digest)
    }

    pub fn folder(&self) -> &StudyFolder {
        &self.run_index.folder
    }

    /// Where tables that the user had edited were moved.
    pub fn edited_tables(&self) -> &[PathBuf] {
        &self.run_index.edited_tables
    }

    /// Of all that has been asked for, in every shard.
    pub fn counts(&self) -> RunCounts {
        self.run_index.counts(&self.run_index.keys())
    }

    /// The finished runs in the folder that are no part of the study as it is now.
    pub fn uncounted_rows(&self) -> usize {
        let all: usize = self.run_index.journal.sums.values().map(|sum| sum.runs).sum();
        all - self.counts().finished
    }
}

impl BatchRunner for StudyExecutor<'_> {
    fn run(&mut self, planned_runs: &[PlannedRun]) -> Result<Vec<RunRow>> {
        if self.options.shard.is_some() {
            return Err(Error::input("a tuning cannot be split into shards")
                .help("each round depends on the one before: run it on one machine"));
        }
        let keys = self.work_on(planned_runs)?;
        if let starved @ 1.. = self.run_index.counts(&keys).starved {
            let cause = format!("{} got too little processor time", counted(starved, "run"));
            return Err(Error::failure(cause).help(
                "run the same command again when the machine is less busy, or with fewer --cores",
            ));
        }
        self.run_index.rows(&keys)
    }

    fn expect_runs(&mut self, runs: usize) {
        self.expected_runs = Some(runs);
    }
}
