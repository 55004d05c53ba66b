//! A new run that branches from another's checkpoint, and leaves that one alone.

use super::checkpoints::Search;
use super::folder::{HISTORY, STATUS};
use super::journal::{Journal, Tail};
use super::manifest::Parent;
use super::status::Mark;
use super::{Folder, Inputs, Sample, Status};
use crate::error::{Error, Result};
use crate::pipeline::{Limits, Origin, Request};

/// What differs in the branch.
#[derive(Default)]
pub struct Fork {
    pub config: Option<String>,
    pub overrides: Vec<String>,
    pub objective: Option<String>,
    pub pareto: Option<String>,
    pub seed: Option<u64>,
    pub threads: Option<usize>,
    /// What it gets from the checkpoint on. If none: what the original had left, or all of its
    /// budget again if it had nothing left.
    pub more: Limits,
}

impl Fork {
    /// The inputs of the branch from `original`, and notes on any damaged checkpoint.
    pub fn inputs(self, original: &Folder) -> Result<(Inputs, Vec<String>)> {
        let search = Search::of(original)?;
        let notes = search.complaints().collect();
        let mut inputs = Inputs::load(original, search)?;
        let Some(Origin { checkpoint, more: granted }) = inputs.origin.take() else {
            return Err(Error::input(format!("the run `{}` has no checkpoint", original.name()))
                .help("to begin from its schedule, give its best.json to `run --start-from`"));
        };

        let mut request = inputs.recipe.request();
        let again = if checkpoint.is_finished { request.limits } else { Limits::default() };
        let more = [self.more, granted].into_iter().find(|more| !more.is_empty()).unwrap_or(again);
        if let Some(config) = self.config {
            (request.config, request.overrides) = (config, Vec::new());
            inputs.home = Inputs::here();
        }
        let request = request.with(&self.overrides)?;
        inputs.recipe = inputs.branch(&Request {
            objective: self.objective.or(request.objective),
            pareto: self.pareto.or(request.pareto),
            seed: self.seed.or(request.seed),
            threads: self.threads.or(request.threads),
            ..request
        })?;
        inputs.adopt_plan()?;
        inputs.origin = Some(Origin { checkpoint, more });
        inputs.parent = Some(original.clone());
        Ok((inputs, notes))
    }
}

/// Gives a fork the past that it shares with its parent, so that their curves can be compared.
pub(super) fn inherit(folder: &Folder, inputs: &Inputs) -> Result<Option<Parent>> {
    let Some((parent, origin)) = inputs.parent.as_ref().zip(inputs.origin.as_ref()) else {
        return Ok(None);
    };
    let mark = Mark::of(&origin.checkpoint);
    if inputs.recipe.objective() == origin.checkpoint.recipe.objective() {
        let mut history = Journal::open(folder.file(HISTORY));
        let past = Tail::<Sample>::new(parent.file(HISTORY)).entries();
        for sample in past.iter().filter(|sample| mark.covers(sample)) {
            history.push(sample.clone(), super::history::thin);
        }
        history.save()?;
    }
    let mut status = Status::starting();
    status.wind_back(Some(mark));
    folder.write(STATUS, &status)?;
    Ok(Some(Parent { name: parent.name(), iterations: mark.iterations }))
}
