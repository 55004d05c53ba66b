//! What a study is made of, what is kept of each run, and its state at one moment.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::shop_names::ShopPath;
use crate::error::{Result, SourceText};
use crate::pipeline::TimedValue;
use crate::shop::Shop;

/// A study file, with its shops read and its grids expanded.
#[derive(Clone)]
pub struct Study {
    pub name: String,
    pub about: String,
    pub shops: Vec<Arc<StudyShop>>,
    pub variants: Vec<Arc<ConfigVariant>>,
    pub seeds: Vec<u64>,
    pub common: CommonSettings,
}

/// What holds for every run of a study.
#[derive(Clone, Debug, PartialEq)]
pub struct CommonSettings {
    /// None if the configs agree on one of their own.
    pub objective: Option<String>,
    /// The metrics of a front, separated by commas.
    pub pareto: Option<String>,
    /// As an inline table, which replaces each config's; none if each keeps its own.
    pub stop: Option<String>,
    pub threads: usize,
    /// The study file, for error messages.
    pub source: SourceText,
}

pub struct StudyShop {
    /// No other shop of the study has it.
    pub name: String,
    pub shop: Arc<Shop>,
    pub reference: KnownResults,
    /// The file that it was read from, and its path as the study gives it.
    pub file: PathBuf,
    pub written: PathBuf,
}

impl StudyShop {
    pub fn path(&self) -> ShopPath {
        ShopPath { name: self.name.clone(), file: self.file.clone(), written: self.written.clone() }
    }
}

/// What is known of a shop from elsewhere.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct KnownResults {
    /// Of the study's objective.
    pub lower: Option<f64>,
    /// The best known value of the study's objective.
    pub upper: Option<f64>,
    /// The true Pareto front, in the order of the study's metrics; empty if it is not known.
    pub front: Vec<Vec<f64>>,
}

/// A config with its overrides.
#[derive(Clone, Debug, PartialEq)]
pub struct ConfigVariant {
    /// What its rows call it. Within a folder, one label stands for one setting.
    pub label: String,
    /// The name of a built-in config, or a path.
    pub config: String,
    /// Each is `KEY=VALUE`, as `--set` takes it.
    pub set: Vec<String>,
}

/// One run that is asked for.
#[derive(Clone)]
pub struct PlannedRun {
    pub shop: Arc<StudyShop>,
    pub variant: Arc<ConfigVariant>,
    pub seed: u64,
}

/// What a tuner calls, round by round.
pub trait TuningRoundRunner {
    /// A row for each run, in their order. Only what the folder lacks is run. A failed run is a
    /// row with a `failure`; an error is bad input, a full disk or an interruption.
    fn run(&mut self, runs: &[PlannedRun]) -> Result<Vec<RunRow>>;

    /// Says how many runs there may be in all, so that progress can be shown against that.
    fn expect_runs(&mut self, _runs: usize) {}
}

impl Study {
    /// Seed by seed, so that a study that is cut short has treated all configs alike.
    pub fn planned_runs(&self) -> Vec<PlannedRun> {
        let mut runs = Vec::new();
        for &seed in &self.seeds {
            for shop in &self.shops {
                runs.extend(self.variants.iter().map(|variant| PlannedRun {
                    shop: Arc::clone(shop),
                    variant: Arc::clone(variant),
                    seed,
                }));
            }
        }
        runs
    }
}

/// What is kept of one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunRow {
    pub shop: String,
    /// The variant's label.
    pub config: String,
    pub seed: u64,
    /// The first expression's value for the best schedule; none if the run failed.
    pub objective: Option<f64>,
    /// What the solver itself can prove of the objective.
    pub lower_bound: Option<f64>,
    pub iterations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// How many of the evaluations each weighed a whole neighbourhood. This and the processor time
    /// are none for another solver and for an earlier release.
    pub neighbourhoods: Option<u64>,
    pub processor_seconds: Option<f64>,
    /// What its scripts have recorded, each at moments that lie ever further apart, and at the end.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<String, Vec<TimedValue>>,
    /// Each new best value, thinned out. The last point is the best, when it was first reached.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<Improvement>,
    /// The points of a Pareto run, each in the order of the study's metrics.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub front: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// Whether it has no result because it got too little processor time. That is no fault of its
    /// config, so it is left out of every comparison, and made again the next time.
    #[serde(default, rename = "starved", skip_serializing_if = "std::ops::Not::not")]
    pub is_starved: bool,
}

/// A new best, and the work that had been done when it was found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub evaluations: u64,
    pub seconds: f64,
    pub objective: f64,
}

/// A study's folder as it is at one moment, for reports and viewers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StudySnapshot {
    pub description: StudyDescription,
    /// The runs that have ended, the failed ones too.
    pub rows: Vec<RunRow>,
    /// How many there will be. It grows while a tuner adds rounds.
    pub total: usize,
    /// In all shards. Empty if nothing works on the study.
    pub running: Vec<ActiveRun>,
    /// None while nothing runs, or nothing is known of the pace.
    pub seconds_left: Option<f64>,
}

impl StudySnapshot {
    /// Whether anything works on the study, if only between two runs.
    pub fn is_live(&self) -> bool {
        !self.running.is_empty() || self.seconds_left.is_some() && self.rows.len() < self.total
    }
}

/// What a study compares, and by what.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StudyDescription {
    pub name: String,
    pub about: String,
    /// As the study has it, or else all of its configs.
    pub objective: String,
    /// The metrics of the fronts; none if the runs keep no front.
    pub pareto: Vec<String>,
    /// In words, as `100000 evaluations`; none if each config has its own.
    pub budget: Option<String>,
    /// Whether that budget is a time, and no count.
    pub is_timed: bool,
    /// Whether it counts iterations.
    #[serde(default)]
    pub counts_iterations: bool,
    /// Names, in the study's order.
    pub shops: Vec<String>,
    /// Labels, in the study's order.
    pub configs: Vec<String>,
    /// By the shop's name, for those of which something is known.
    pub references: BTreeMap<String, KnownResults>,
}

/// A run that is under way.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ActiveRun {
    pub shop: String,
    pub config: String,
    pub seed: u64,
    pub seconds: f64,
    /// The spent share of its budget.
    pub share: Option<f64>,
    pub best: Option<f64>,
}

/// How far some runs have come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StudyRunTally {
    pub total: usize,
    pub finished: usize,
    pub failed: usize,
    pub starved: usize,
    pub seconds_left: Option<f64>,
}

impl StudyRunTally {
    pub fn missing(self) -> usize {
        self.total - self.finished - self.failed - self.starved
    }
}

/// Receives a study's progress.
pub trait StudyListener {
    /// A few times a second, while runs are missing, and once when none is.
    fn progress(&mut self, counts: StudyRunTally);
    fn ended(&mut self, row: &RunRow);
    fn note(&mut self, line: &str);
}
