//! Editing a plan by hand, one step at a time, with undo.
//!
//! A [step] is an edit of a what-if, through which the plan is pushed. Unlike there, work
//! also [starts sooner](retiming) where the step has made room. Every version of the plan is valid.

mod actions;
mod moves;
mod replanning;
mod retiming;
mod saving;
mod script;
mod step;
#[cfg(test)]
mod tests;
mod times;

use std::path::PathBuf;
use std::sync::Arc;

use self::replanning::BackgroundSearch;
pub use self::step::PeriodKind;
use self::step::Step;
use super::edited_shop::PushedPlan;
use crate::error::Result;
use crate::pipeline::RunRequest;
use crate::report::{BrokenPin, IndexedSchedule, PlanChanges, ScoredPlan};
use crate::run::{RunFolder, RunSnapshot};
use crate::shop::{Schedule, Shop};
use crate::text::split_at_outer_commas;

pub struct PlanEditor {
    /// The plan as it was opened, and then after each step. Those behind `current` are undone.
    versions: Vec<PlanVersion>,
    current: usize,
    /// Of the current version.
    timeline: Arc<IndexedSchedule>,
    /// How the solver replans.
    request: RunRequest,
    search: Option<BackgroundSearch>,
    /// The files that no save may replace.
    inputs: Vec<PathBuf>,
    /// The version that was last saved, unless other steps have taken its place.
    saved: Option<usize>,
    /// A sentence for each save.
    written: Vec<String>,
}

/// The plan after a step. All versions have the same jobs, operations and machines.
pub struct PlanVersion {
    pub plan: ScoredPlan,
    pub description: String,
    /// Against the version before it.
    pub changes: PlanChanges,
    pub broken_pins: Vec<BrokenPin>,
    /// None for the plan as it was opened, and for the solver's.
    step: Option<Step>,
}

impl PlanVersion {
    fn new(
        mut shop: Arc<Shop>,
        schedule: Schedule,
        description: String,
        before: Option<&Self>,
    ) -> Self {
        // This is the plan from now on, so the shop keeps no earlier one to count moves against.
        Arc::make_mut(&mut shop).set_plan(&Schedule::default());
        let plan = ScoredPlan { shop, schedule, objective: 0.0, scatter: 0.0 };
        let before = before.map_or(&plan, |before| &before.plan);
        let changes = PlanChanges::new(before, before, &plan);
        Self { plan, description, changes, broken_pins: Vec::new(), step: None }
    }

    fn indexed(&self) -> Arc<IndexedSchedule> {
        IndexedSchedule::new(&self.plan.shop, &self.plan.schedule).into()
    }
}

impl PlanEditor {
    /// The schedule must be valid.
    pub fn new(shop: Arc<Shop>, plan: Schedule, request: RunRequest, inputs: Vec<PathBuf>) -> Self {
        let opened = PlanVersion::new(shop, plan, "The plan as it was opened".into(), None);
        Self {
            timeline: opened.indexed(),
            versions: vec![opened],
            current: 0,
            request,
            search: None,
            inputs,
            saved: None,
            written: Vec::new(),
        }
    }

    /// Edits a schedule of a run. The solver keeps to the run's main objective, unless it is given one.
    pub fn of_run(
        folder: &RunFolder,
        run: &RunSnapshot,
        plan: &Schedule,
        mut request: RunRequest,
    ) -> Self {
        let main = split_at_outer_commas(&run.manifest.objective).next();
        request.objective = request.objective.or(main.map(String::from));
        Self::new(Arc::clone(&run.shop), plan.clone(), request, run.manifest.input_files(folder))
    }

    /// With the pins that had to be released to make the plan valid today.
    pub fn having_broken(mut self, pins: Vec<BrokenPin>) -> Self {
        self.versions[0].broken_pins = pins;
        self
    }

    /// From the plan as it was opened to the current one.
    pub fn versions(&self) -> &[PlanVersion] {
        &self.versions[..=self.current]
    }

    pub fn version(&self) -> &PlanVersion {
        &self.versions[self.current]
    }

    pub fn shop(&self) -> &Arc<Shop> {
        &self.version().plan.shop
    }

    pub fn timeline(&self) -> &Arc<IndexedSchedule> {
        &self.timeline
    }

    /// What all steps together have changed.
    pub fn changes(&self) -> PlanChanges {
        let opened = &self.versions[0].plan;
        PlanChanges::new(opened, opened, &self.version().plan)
    }

    /// Returns the step's description, if there is one to undo.
    pub fn undo(&mut self) -> Option<&str> {
        self.go_to(self.current.checked_sub(1)?);
        Some(&self.versions[self.current + 1].description)
    }

    pub fn redo(&mut self) -> Option<&str> {
        self.versions.get(self.current + 1)?;
        self.go_to(self.current + 1);
        Some(&self.version().description)
    }

    /// Any other step, or an undo, abandons the search.
    pub fn start_replanning(&mut self) -> Result<()> {
        let (shop, request) = (Arc::clone(self.shop()), self.request.clone());
        self.search = Some(BackgroundSearch::start(shop, self.schedule(), request)?);
        Ok(())
    }

    pub fn search(&self) -> Option<&BackgroundSearch> {
        self.search.as_ref()
    }

    /// Once the search has ended, takes its plan as a step and tells whether that is a new one.
    pub fn take_replanned(&mut self) -> Option<Result<bool>> {
        let found = self.search.take_if(|search| search.is_finished())?.into_plan();
        Some(found.map(|PushedPlan { shop, schedule, broken_pins }| {
            let description = "The solver has replanned around the pins".into();
            let version = PlanVersion::new(shop, schedule, description, Some(self.version()));
            let is_new = !version.changes.moved.is_empty();
            if is_new {
                self.add(PlanVersion { broken_pins, ..version });
            }
            is_new
        }))
    }

    fn add(&mut self, version: PlanVersion) {
        self.saved.take_if(|saved| *saved > self.current);
        self.versions.truncate(self.current + 1);
        self.versions.push(version);
        self.go_to(self.current + 1);
    }

    /// A search of the version that is left is of no more use.
    fn go_to(&mut self, version: usize) {
        (self.current, self.search) = (version, None);
        self.timeline = self.version().indexed();
    }
}
