//! What a report is told of a run.

use super::{Manifest, Sample, Status};
use crate::report::RunNotes;

pub fn notes(manifest: &Manifest, status: &Status, history: &[Sample]) -> RunNotes {
    let progress = &status.progress;
    RunNotes {
        name: manifest.name.clone(),
        config: manifest.config.clone(),
        seed: manifest.seed,
        objective: manifest.objective.clone(),
        best: progress.best,
        lower_bound: progress.lower_bound,
        seconds: progress.seconds,
        evaluations: progress.evaluations,
        curve: history.iter().filter_map(|at| Some((at.seconds, at.best?))).collect(),
        pareto: manifest.pareto.clone(),
        front: status.front.clone(),
    }
}
