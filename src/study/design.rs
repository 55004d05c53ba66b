//! What a study is made of.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Row, ShopPath};
use crate::error::Result;
use crate::error::Source;
use crate::shop::Shop;

/// A study file, with its shops read and its grids spread out.
#[derive(Clone)]
pub struct Study {
    pub name: String,
    pub about: String,
    pub shops: Vec<Arc<Instance>>,
    pub entrants: Vec<Arc<Entrant>>,
    pub seeds: Vec<u64>,
    pub terms: Terms,
}

/// What holds for every run of a study.
#[derive(Clone, Debug, PartialEq)]
pub struct Terms {
    /// None if the configs agree on one of their own.
    pub objective: Option<String>,
    /// The metrics of a front, separated by commas.
    pub pareto: Option<String>,
    /// As an inline table, which replaces each config's; none if each keeps its own.
    pub stop: Option<String>,
    pub threads: usize,
    /// The study file that says so.
    pub source: Source,
}

/// A shop, under a name that no other in the study has.
pub struct Instance {
    pub name: String,
    pub shop: Arc<Shop>,
    pub reference: Reference,
    /// The file that it was read from, and its path as the study gives it.
    pub file: PathBuf,
    pub written: PathBuf,
}

impl Instance {
    pub fn path(&self) -> ShopPath {
        ShopPath { name: self.name.clone(), file: self.file.clone(), written: self.written.clone() }
    }
}

/// What is known of a shop from elsewhere.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    /// Of the study's objective.
    pub lower: Option<f64>,
    /// The best known value of the study's objective.
    pub upper: Option<f64>,
    /// The true Pareto front, in the order of the study's metrics; empty if it is not known.
    pub front: Vec<Vec<f64>>,
}

/// A config with its overrides.
#[derive(Clone, Debug, PartialEq)]
pub struct Entrant {
    /// What its rows call it. Within a folder, one label stands for one setting.
    pub label: String,
    /// The name of a built-in config, or a path.
    pub config: String,
    /// Each is `KEY=VALUE`, as `--set` takes it.
    pub set: Vec<String>,
}

/// One run that is asked for.
#[derive(Clone)]
pub struct Trial {
    pub shop: Arc<Instance>,
    pub entrant: Arc<Entrant>,
    pub seed: u64,
}

/// What a tuner calls, round by round.
pub trait Runner {
    /// A row for each trial, in their order. Only what the folder lacks is run. A failed run is a
    /// row with a `failure`; an error is bad input, a full disk or an interruption.
    fn run(&mut self, trials: &[Trial]) -> Result<Vec<Row>>;

    /// Says how many runs there may be in all, so that progress is told of the whole.
    fn foresee(&mut self, _runs: usize) {}
}

impl Study {
    /// Seed by seed, so that a study that is cut short has treated all configs alike.
    pub fn trials(&self) -> Vec<Trial> {
        let mut trials = Vec::new();
        for &seed in &self.seeds {
            for shop in &self.shops {
                trials.extend(self.entrants.iter().map(|entrant| Trial {
                    shop: Arc::clone(shop),
                    entrant: Arc::clone(entrant),
                    seed,
                }));
            }
        }
        trials
    }
}
