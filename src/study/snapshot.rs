//! A study's folder as it is at one moment, for reports and viewers.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Reference, Row};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub outline: Outline,
    /// The runs that have ended, the failed ones too.
    pub rows: Vec<Row>,
    /// How many there will be. It grows while a tuner adds rounds.
    pub total: usize,
    /// In all shards. Empty if nothing works on the study.
    pub running: Vec<Running>,
    /// None while nothing runs, or nothing is known of the pace.
    pub seconds_left: Option<f64>,
}

impl Snapshot {
    /// Whether anything works on the study, if only between two runs.
    pub fn is_live(&self) -> bool {
        !self.running.is_empty() || self.seconds_left.is_some() && self.rows.len() < self.total
    }
}

/// What a study compares, and by what.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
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
    /// Names, in the study's order.
    pub shops: Vec<String>,
    /// Labels, in the study's order.
    pub configs: Vec<String>,
    /// By the shop's name, for those of which something is known.
    pub references: BTreeMap<String, Reference>,
}

/// A run that is under way.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Running {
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
pub struct Tally {
    pub total: usize,
    pub finished: usize,
    pub failed: usize,
    pub starved: usize,
    pub seconds_left: Option<f64>,
}

impl Tally {
    pub fn missing(self) -> usize {
        self.total - self.finished - self.failed - self.starved
    }
}

/// Is told how the work goes.
pub trait Watcher {
    /// A few times a second, while runs are missing, and once when none is.
    fn progress(&mut self, tally: Tally);
    fn ended(&mut self, row: &Row);
    fn note(&mut self, line: &str);
}
