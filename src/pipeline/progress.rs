//! How far a run and its phases have come, as the status and the dashboard show it.

use serde::{Deserialize, Serialize};

use super::limits::UsedBudget;
use crate::script::{FunctionTime, RunVariables, SearchComponentFigures};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunProgress {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// The spent share of the run's budget; none without one.
    #[serde(rename = "progress")]
    pub share: Option<f64>,
    /// The first level of the run's objective, for the best valid schedule so far.
    #[serde(rename = "objective")]
    pub best: Option<f64>,
    /// The same for what the search is looking at now.
    pub current: Option<f64>,
    /// No valid schedule is below this on that level; none if the objective has no known bound.
    pub lower_bound: Option<f64>,
    pub phases: Vec<PhaseProgress>,
    /// The latest value of each `run.plot` and `run.record`.
    #[serde(with = "named")]
    pub plots: Vec<(String, f64)>,
    /// The latest value of each `run.record`.
    #[serde(default, with = "named", skip_serializing_if = "Vec::is_empty")]
    pub figures: Vec<(String, f64)>,
    /// The weights of the phase's objective and the parameters that move, as they are now.
    #[serde(with = "named")]
    pub weights: Vec<(String, f64)>,
    /// What the running phase keeps in `this`.
    #[serde(default)]
    pub blocks: Vec<ComponentProgress>,
    /// How often any rule has fired in the whole run.
    #[serde(default)]
    pub firings: u64,
    /// Where the time has gone since the solver was last started, the slowest function first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub functions: Vec<FunctionTime>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ComponentProgress {
    /// Where the script keeps it, as in `swarms[2]`, behind the name of its island or strategy.
    pub path: String,
    pub kind: String,
    #[serde(with = "named")]
    pub figures: Vec<(String, f64)>,
}

impl ComponentProgress {
    pub fn within(self, holder: &str) -> Self {
        Self { path: format!("{holder}: {}", self.path), ..self }
    }
}

impl From<SearchComponentFigures> for ComponentProgress {
    fn from(SearchComponentFigures { path, kind, figures }: SearchComponentFigures) -> Self {
        let finite = figures.into_iter().filter(|(_, value)| value.is_finite());
        Self {
            path,
            kind: kind.into(),
            figures: finite.map(|(name, value)| (name.into(), value)).collect(),
        }
    }
}

/// A row of the pipeline's outline. A group's phases, islands and strategies follow it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PhaseProgress {
    /// How many groups it lies in.
    pub depth: usize,
    pub name: String,
    pub state: PhaseState,
    /// From 0 to 1.
    pub progress: f64,
    pub iterations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// The run's best when the phase ended, or now.
    #[serde(rename = "objective")]
    pub best: Option<f64>,
    /// How far it has lowered the run's best, with its rules and members.
    pub gain: f64,
    pub parameters: Vec<ParameterValue>,
    pub rules: Vec<TriggerProgress>,
}

impl PhaseProgress {
    /// The indent of its row. A damaged status may claim any depth.
    pub fn indent(&self) -> String {
        "  ".repeat(self.depth.min(32))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TriggerProgress {
    pub name: String,
    pub firings: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// How far the run's best fell while it fired, and in the step after.
    pub gain: f64,
    pub parameters: Vec<ParameterValue>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ParameterValue {
    /// What `set` calls it, as in `pso.shake.eta`.
    pub key: String,
    /// As `set` would take it: a value or an expression.
    pub written: String,
    /// What an expression came to at the last call.
    pub value: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PhaseState {
    #[default]
    Waiting,
    Running,
    Done,
}

/// What a phase and its rules have cost and gained in the whole run.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PhaseTotals {
    /// Whether its `when` has let it run, or is going to.
    pub planned: bool,
    pub state: PhaseState,
    pub progress: f64,
    pub spent: UsedBudget,
    pub best: Option<f64>,
    pub gain: f64,
    pub rules: Vec<TriggerProgress>,
    /// At its script's last call.
    #[serde(skip)]
    pub variables: Option<RunVariables>,
}

impl PhaseTotals {
    pub fn firings(&self) -> u64 {
        self.rules.iter().map(|rule| rule.firings).sum()
    }

    /// The same totals for a phase with these rules, which an edit may have changed.
    pub fn with_rules<'a>(mut self, rules: impl IntoIterator<Item = &'a str>) -> Self {
        let mut before = std::mem::take(&mut self.rules);
        for name in rules {
            let kept = before.iter().position(|rule| rule.name == name);
            let fresh = || TriggerProgress { name: name.into(), ..TriggerProgress::default() };
            self.rules.push(kept.map_or_else(fresh, |index| before.remove(index)));
        }
        self
    }
}

/// Figures with names, in their order, which JSON has as an object.
pub mod named {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(figures: &[(String, f64)], to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(figures.iter().map(|(name, value)| (name, value)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<(String, f64)>, D::Error> {
        let object = serde_json::Map::deserialize(from)?;
        Ok(object.into_iter().filter_map(|(name, value)| Some((name, value.as_f64()?))).collect())
    }
}
