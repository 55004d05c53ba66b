//! A user's request, and the spec that holds all that is needed to repeat the run.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::pipeline::limits::Limits;
use crate::script::SourceFile;
use crate::shop::{Metric, Schedule, Shop};

/// What a user asks for. Whatever is left out comes from the config or the shop.
#[derive(Clone, Debug, PartialEq)]
pub struct RunRequest {
    /// The name of a built-in config, or a path.
    pub config: String,
    /// Each is `KEY=VALUE`.
    pub overrides: Vec<String>,
    pub objective: Option<String>,
    /// The metrics whose front is kept, separated by commas.
    pub pareto: Option<String>,
    /// If there are any, they replace all of the config's.
    pub limits: Limits,
    pub seed: Option<u64>,
    pub threads: Option<usize>,
}

impl Default for RunRequest {
    fn default() -> Self {
        Self {
            config: "default".into(),
            overrides: Vec::new(),
            objective: None,
            pareto: None,
            limits: Limits::default(),
            seed: None,
            threads: None,
        }
    }
}

/// A request with nothing left open, and with copies of its config and scripts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSpec {
    pub(in crate::pipeline) config: String,
    pub(in crate::pipeline) about: String,
    pub(in crate::pipeline) overrides: Vec<String>,
    pub(in crate::pipeline) objective: String,
    #[serde(default)]
    pub(in crate::pipeline) pareto: Vec<String>,
    /// The objective that the phases of a Pareto run search under.
    #[serde(default)]
    pub(in crate::pipeline) guide: Option<String>,
    pub(in crate::pipeline) limits: Limits,
    pub(in crate::pipeline) seed: u64,
    pub(in crate::pipeline) threads: usize,
    pub(in crate::pipeline) documents: Vec<SourceFile>,
}

impl RunSpec {
    /// Whether both are the same config with the same objective, whatever else has been edited.
    pub(in crate::pipeline) fn is_variant_of(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.request(), other.request());
        (ours.config, ours.objective, ours.pareto)
            == (theirs.config, theirs.objective, theirs.pareto)
    }

    /// The request that gives this again.
    pub fn request(&self) -> RunRequest {
        let pareto = (!self.pareto.is_empty()).then(|| self.pareto.join(","));
        RunRequest {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: if pareto.is_some() {
                self.guide.clone()
            } else {
                Some(self.objective.clone())
            },
            pareto,
            limits: self.limits,
            seed: Some(self.seed),
            threads: Some(self.threads),
        }
    }

    /// Makes the warm start the shop's plan, if the objective is counted against one.
    pub fn plan_shop(&self, shop: &mut Shop, start: Option<&Schedule>) -> Result<()> {
        let aims = [self.objective.as_str(), self.guide.as_deref().unwrap_or_default()];
        let is_part_of_name = |c: char| c.is_alphanumeric() || c == '_';
        let names = aims.iter().flat_map(|text| text.split(|c| !is_part_of_name(c)));
        // A config's own metric may be called `disruption`, and needs no plan.
        let is_own = |metric: &Metric| self.defines_metric(metric.name());
        let mut metrics = names.filter_map(Metric::named).filter(|it| it.needs_plan());
        if let Some(metric) = metrics.find(|it| !is_own(it)).map(Metric::name) {
            shop.set_plan(start.ok_or_else(|| {
                Error::input(format!(
                    "`{metric}` counts the changes to a plan, but this run has no plan"
                ))
                .help("give the plan with `--start-from`")
            })?);
        }
        Ok(())
    }

    fn defines_metric(&self, name: &str) -> bool {
        let config = self.documents.first().and_then(|it| it.text.parse::<toml::Table>().ok());
        config.is_some_and(|it| it.get("metrics").is_some_and(|all| all.get(name).is_some()))
    }

    /// The same run on another seed.
    pub fn with_seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    pub fn with_limits(&self, limits: Limits) -> Self {
        Self { limits, ..self.clone() }
    }

    pub fn with_threads(&self, threads: usize) -> Self {
        Self { threads, ..self.clone() }
    }

    /// The metrics whose front the run keeps; none if it keeps no front.
    pub fn pareto(&self) -> &[String] {
        &self.pareto
    }

    /// The config's name, without folder or extension.
    pub fn config(&self) -> &str {
        Path::new(&self.config).file_stem().and_then(|stem| stem.to_str()).unwrap_or(&self.config)
    }

    pub fn objective(&self) -> &str {
        &self.objective
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The config, and then every script that it uses.
    pub fn documents(&self) -> &[SourceFile] {
        &self.documents
    }
}
