//! What makes a comparison fair: one objective for all, and a budget that ends every run.

use super::{CommonSettings, ConfigVariant};
use crate::error::{Error, Result};
use crate::pipeline::{Limits, RunSpec};
use crate::text::split_at_outer_commas;

/// What a run is judged by.
#[derive(Clone, Debug, Default)]
pub struct StudyObjective {
    pub objective: String,
    pub pareto: Vec<String>,
    /// The config's own metrics and the overrides of them, if the objective uses any.
    definitions: String,
}

impl StudyObjective {
    pub fn of(spec: &RunSpec) -> Self {
        let objective = spec.objective();
        let config = spec.documents()[0].text.parse::<toml::Table>().unwrap_or_default();
        let own = config.get("metrics").and_then(toml::Value::as_table).into_iter().flatten();
        let used = own.filter(|(name, _)| objective.contains(*name)).map(|(name, metric)| {
            let (mut overrides, prefix) = (spec.request().overrides, format!("metrics.{name}"));
            overrides.retain(|assignment| assignment.starts_with(&prefix));
            format!("{name} {metric} {overrides:?}")
        });
        let definitions = used.collect();
        Self { objective: objective.into(), pareto: spec.pareto().into(), definitions }
    }

    /// The expression whose value is a row's `objective`.
    pub fn first(&self) -> &str {
        split_at_outer_commas(&self.objective).next().unwrap_or_default().trim()
    }

    /// `ours` and `theirs` name the config and shop of each objective.
    pub fn refuse_other(&self, ours: &str, other: &Self, theirs: &str) -> Result<()> {
        if !is_same(&self.objective, &other.objective) || self.pareto != other.pareto {
            let cause =
                format!("{ours} minimises {}, but {theirs} minimises {}", self.aim(), other.aim());
            return Err(Error::input(cause).help(
                "all runs need the same objective: give the study an `objective` or `pareto`",
            ));
        }
        if self.definitions != other.definitions {
            let cause = format!("{ours} and {theirs} measure `{}` differently", self.objective);
            return Err(Error::input(cause).help("give all configs the same `metrics`"));
        }
        Ok(())
    }

    fn aim(&self) -> String {
        format!("{}`{}`", if self.pareto.is_empty() { "" } else { "the front of " }, self.objective)
    }
}

/// Whether two expressions differ only in spaces.
pub fn is_same(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|text| text.chars().filter(|c| !c.is_whitespace()));
    one.eq(other)
}

/// An override of what the study sets for all configs would be silently ignored.
pub fn refuse_conflicting_overrides(
    variant: &ConfigVariant,
    common: &CommonSettings,
) -> Result<()> {
    let has_aim = common.objective.is_some() || common.pareto.is_some();
    for assignment in &variant.set {
        let key = assignment.split(['.', '=']).next().unwrap_or_default().trim();
        let is_settled = match key {
            "stop" => common.stop.is_some(),
            "objective" => common.objective.is_some(),
            "pareto" => has_aim,
            _ => false,
        };
        if is_settled {
            let cause = format!("it sets its own `{key}`, but the study sets that for all configs");
            return Err(
                Error::input(cause).help(format!("remove `{assignment}`, or the study's `{key}`"))
            );
        }
    }
    Ok(())
}

pub fn refuse_endless(limits: Limits) -> Result<()> {
    if budget(limits).is_some() {
        return Ok(());
    }
    Err(Error::input("this run has no limit that is sure to end it")
        .help("give the study a `stop` with `evaluations`, `time` or `iterations`"))
}

/// In words; none if only a target or nothing ends the run.
pub fn budget(limits: Limits) -> Option<String> {
    let parts = [
        limits.evaluations.map(|count| format!("{count} evaluations")),
        limits.iterations.map(|count| format!("{count} iterations")),
        limits.time.filter(|time| time.duration().is_some()).map(|time| time.to_string()),
    ];
    parts.into_iter().flatten().reduce(|one, other| format!("{one} or {other}"))
}
