//! Changing a run's config or scripts while it goes on. An edit is a checkpoint that is restored
//! under another recipe, so a broken one is undone in the same way.

use std::path::Path;
use std::sync::Arc;

use super::Runner;
use super::orders::Pause;
use crate::error::{Error, Result};
use crate::pipeline::course::Course;
use crate::pipeline::plan::Plan;
use crate::pipeline::{Checkpoint, Event, Recipe, Request, metrics, overrides};
use crate::script::SourceLoader;

const RESTARTED: &str = "the phases have changed, so they begin again from the best solutions";

pub struct Fallback {
    /// As it was before the last edit.
    recipe: Recipe,
    checkpoint: Checkpoint,
}

impl Fallback {
    /// An edit may fail hours after it was made, and those hours should not be lost.
    pub fn keep_up(&mut self, checkpoint: &Checkpoint) {
        if checkpoint.iterations > self.checkpoint.iterations {
            self.checkpoint = checkpoint.clone();
        }
    }
}

impl Runner<'_> {
    pub(super) fn set(&mut self, assignments: &[String]) -> Result<String> {
        let recipe = &self.course.plan.recipe;
        let request = recipe.request().with(assignments)?;
        let replan = || self.replan(&request, recipe.documents().to_vec());
        // A value that a block refuses would otherwise pause the run hours from now.
        Recipe::tried(replan()?)?;
        let plan = replan()?;
        let mut notes = Vec::from_iter(assignments.iter().map(|assignment| {
            let is_late = is_read_only_at_start(&plan, overrides::key(assignment));
            format!(
                "{assignment}{}",
                if is_late { " (read when the phase next starts)" } else { "" }
            )
        }));
        notes.extend(self.switch_to(plan)?);
        Ok(format!("set {}", notes.join("; ")))
    }

    pub(super) fn reload(&mut self) -> Result<String> {
        let request = self.course.plan.recipe.request();
        let reloaded = self.replan(&request, Vec::new()).and_then(|plan| {
            let is_same = plan.recipe == self.course.plan.recipe;
            let mut notes =
                vec![if is_same { "nothing has changed" } else { "reloaded" }.to_owned()];
            if plan.declared != self.course.plan.declared {
                notes.push("the run keeps its objective and its limits".into());
            }
            let keys = Vec::from_iter(request.overrides.iter().map(|set| overrides::key(set)));
            if !is_same && !keys.is_empty() {
                notes.push(format!("what was set still holds: {}", keys.join(", ")));
            }
            if is_same {
                self.mended();
            } else {
                notes.extend(self.switch_to(plan)?);
            }
            Ok(notes.join("; "))
        });
        reloaded.inspect_err(|error| self.halt(Some(error.clone())))
    }

    /// Undoes the last edit after a step has failed. Without one, the failure stands.
    pub(super) fn roll_back(&mut self, error: Error) -> Result<()> {
        let Some(Fallback { recipe, checkpoint }) = self.fallback.take() else { return Err(error) };
        self.reporter.collect(&self.course, self.spent());
        if self.go_back(&recipe, &checkpoint).is_err() {
            return Err(error);
        }
        let iteration = checkpoint.iterations;
        self.reporter
            .note(format!("the last edit is undone, back to iteration {iteration}: {error}"));
        self.halt(Some(error));
        self.checkpoint();
        Ok(())
    }

    pub(super) fn go_back(&mut self, recipe: &Recipe, checkpoint: &Checkpoint) -> Result<()> {
        let problem = Arc::clone(&self.course.plan.host.context().problem);
        self.install(recipe.plan(problem)?, checkpoint)
    }

    /// Takes each file from those `kept`, or else as it is now.
    fn replan(&self, request: &Request, kept: Vec<crate::script::SourceFile>) -> Result<Plan> {
        let read = |path: &Path| match &self.steering.read {
            Some(read) => read(path),
            None => Err(Error::input(format!("this run cannot read `{}`", path.display()))),
        };
        let problem = Arc::clone(&self.course.plan.host.context().problem);
        let plan =
            Recipe::compile(request, Arc::clone(&problem), SourceLoader::extending(kept, &read))?;
        metrics::refuse_change(&problem, &plan.host.context().problem)?;
        Ok(plan)
    }

    fn switch_to(&mut self, plan: Plan) -> Result<Option<String>> {
        let checkpoint = self.snapshot()?;
        let restarts = !Course::can_continue(&plan, &checkpoint);
        self.install(plan, &checkpoint)?;
        self.fallback = Some(Fallback { recipe: checkpoint.recipe.clone(), checkpoint });
        self.mended();
        Ok(restarts.then(|| RESTARTED.into()))
    }

    fn install(&mut self, plan: Plan, checkpoint: &Checkpoint) -> Result<()> {
        plan.host.context().budget.interrupt.requested = Arc::clone(&self.cut);
        self.course = Course::restore(plan, checkpoint, None)?;
        self.was_cut = false;
        self.reporter.forget_front();
        Ok(())
    }

    fn mended(&mut self) {
        match self.pause {
            Some(Pause::Broken) => self.carry_on(),
            Some(Pause::Asked) => self.reporter.send(Event::Paused(None)),
            None => {}
        }
    }
}

/// Whether `key` names a parameter that only `start` reads.
fn is_read_only_at_start(plan: &Plan, key: &str) -> bool {
    let Some((name, parameter)) = key.split_once('.') else { return false };
    let parameter = parameter.strip_prefix("params.").unwrap_or(parameter);
    let mut scripts =
        plan.phases.iter().filter(|phase| phase.name == name).filter_map(|phase| phase.scripted());
    scripts.any(|scripted| scripted.script.reads_only_at_start(parameter))
}
