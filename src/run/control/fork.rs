//! A new run that branches from another's checkpoint, and leaves that run unchanged.

use crate::error::{Error, Result};
use crate::pipeline::{Limits, ResumePoint, RunRequest};
use crate::run::store::checkpoint::CheckpointLookup;
use crate::run::store::folder::RunFolder;
use crate::run::store::inputs::RunInputs;
use crate::run::store::manifest::RunManifest;

/// How a fork differs from the original.
#[derive(Default)]
pub struct ForkChanges {
    pub config: Option<String>,
    pub overrides: Vec<String>,
    pub objective: Option<String>,
    pub pareto: Option<String>,
    pub seed: Option<u64>,
    pub threads: Option<usize>,
    /// Its limits from the checkpoint on. If none: what the original had left, or all of its
    /// budget again if it had nothing left.
    pub more: Limits,
}

impl ForkChanges {
    /// The inputs of the branch from `original`, and notes on any damaged checkpoint.
    pub fn inputs(self, original: &RunFolder) -> Result<(RunInputs, Vec<String>)> {
        let search = CheckpointLookup::of(original)?;
        let notes = search.warnings().collect();
        let mut inputs = RunInputs::load(original, search)?;
        let Some(ResumePoint { checkpoint, more: granted }) = inputs.origin.take() else {
            return Err(Error::input(format!("the run `{}` has no checkpoint", original.name()))
                .help("to begin from its schedule, give its best.json to `swarmshop run --start-from`"));
        };

        let mut request = inputs.recipe.request();
        let again = if checkpoint.is_finished { request.limits } else { Limits::default() };
        let more = [self.more, granted].into_iter().find(|more| !more.is_empty()).unwrap_or(again);
        if let Some(config) = self.config {
            (request.config, request.overrides) = (config, Vec::new());
            inputs.home = RunInputs::current_folder();
        }
        let request = request.with(&self.overrides)?;
        inputs.recipe = inputs.changed_recipe(&RunRequest {
            objective: self.objective.or(request.objective),
            pareto: self.pareto.or(request.pareto),
            seed: self.seed.or(request.seed),
            threads: self.threads.or(request.threads),
            ..request
        })?;
        inputs.adopt_plan()?;
        inputs.origin = Some(ResumePoint { checkpoint, more });
        inputs.parent = Some((original.clone(), RunManifest::read(original)?));
        Ok((inputs, notes))
    }
}
