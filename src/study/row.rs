//! What is kept of one run.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub shop: String,
    /// The entrant's label.
    pub config: String,
    pub seed: u64,
    /// The first expression's value for the best schedule; none if the run failed.
    pub objective: Option<f64>,
    /// What the solver itself can prove of the objective.
    pub lower_bound: Option<f64>,
    pub iterations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// The objective as it fell, thinned. The last point is the best, when it was first reached.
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

/// A new best, and the work that had been done by the end of the step that found it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Improvement {
    pub evaluations: u64,
    pub seconds: f64,
    pub objective: f64,
}
