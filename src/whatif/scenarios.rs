//! The control and the scenarios that a script has made so far.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::budget::WhatIfSolveStep;
use super::edited_shop::{EditedShop, PushedPlan};
use super::exchange::{CONTROL_INDEX, ScenarioSearch};
use super::input::WhatIfInput;
use super::questions::Answer;
use super::solver::ScenarioSolver;
use crate::error::{Error, Result};
use crate::pipeline::RunSpec;
use crate::report::figures::{counted, moment};
use crate::script::arguments::ScriptResult;
use crate::shop::Schedule;

/// The control's name, wherever a scenario's name is expected.
pub const CONTROL: &str = "control";
/// Each scenario holds a copy of the shop.
const MAX_SCENARIOS: usize = 1_000;

/// A scenario as a script holds it. Every clone is the same scenario.
#[derive(Clone)]
pub struct ScenarioHandle(pub Rc<RefCell<ScenarioState>>);

pub struct ScenarioState {
    /// None for a scenario that the report leaves out.
    pub name: Option<String>,
    /// The nearest scenario with a name, or the control, that it was copied from.
    pub original: String,
    pub edited: EditedShop,
    /// The index of its search, or why it is impossible. None until it is solved, and after an edit.
    pub solved: Option<Result<usize>>,
    /// Set for the control once a scenario has been copied from it.
    is_read_only: bool,
}

impl ScenarioHandle {
    fn new(name: Option<String>, original: String, edited: EditedShop) -> Self {
        let state = ScenarioState { name, original, edited, solved: None, is_read_only: false };
        Self(Rc::new(state.into()))
    }

    pub fn name(&self) -> Option<String> {
        self.0.borrow().name.clone()
    }

    pub fn is_solved(&self) -> bool {
        self.0.borrow().solved.is_some()
    }

    pub fn edit(&self, edit: impl FnOnce(&mut EditedShop) -> ScriptResult<()>) -> ScriptResult<()> {
        let mut scenario = self.0.borrow_mut();
        if scenario.is_read_only {
            let cause = "the control cannot be edited after a scenario has been made or solved";
            let remedy = "move this edit before the first `scenario`, or make it in a scenario";
            return Err(Error::input(cause).help(remedy).into());
        }
        scenario.solved = None;
        edit(&mut scenario.edited)
    }
}

/// What the functions of one script share.
pub type SharedScenarios = Rc<RefCell<ScenarioSet>>;

pub struct ScenarioSet {
    pub input: WhatIfInput,
    pub plan: Schedule,
    /// None in a dry run, which ends where it would need the solver.
    pub solver: Option<Rc<ScenarioSolver>>,
    now: Option<f64>,
    control: Option<ScenarioHandle>,
    /// What a new scenario starts from: the control, once it is read-only.
    base: Option<EditedShop>,
    /// The scenarios that have a name, which are those that the report lists.
    pub named: Vec<ScenarioHandle>,
    pub searches: Vec<ScenarioSearch>,
    /// To the questions that the script has asked.
    pub answers: Vec<Answer>,
    spec: Option<RunSpec>,
}

impl ScenarioSet {
    pub fn new(input: WhatIfInput, plan: Schedule, solver: Option<Rc<ScenarioSolver>>) -> Self {
        let (named, searches, answers) = (Vec::new(), Vec::new(), Vec::new());
        let (now, control, base, spec) = (None, None, None, None);
        Self { input, plan, solver, now, control, base, named, searches, answers, spec }
    }

    /// The time that the script has set, else that of the input.
    pub fn now(&self) -> f64 {
        self.now.unwrap_or_else(|| self.input.now())
    }

    pub fn set_now(&mut self, now: f64) -> Result<()> {
        let shop = &self.input.shop;
        if self.control.is_some() {
            return Err(Error::input("`now` must be set before the first `scenario` or `control`")
                .help("move this call to the top of the script"));
        }
        if now < shop.clock.in_units(shop.now) {
            let earliest = moment(&shop.clock, shop.now);
            let cause = format!("`now` cannot be earlier than the shop's `now`, {earliest}");
            return Err(Error::input(cause));
        }
        self.now = Some(now);
        self.new_control().map(drop)
    }

    pub fn control(&mut self) -> Result<ScenarioHandle> {
        if self.control.is_none() {
            let edited = self.new_control()?;
            self.control = Some(ScenarioHandle::new(Some(CONTROL.into()), CONTROL.into(), edited));
        }
        Ok(self.control.clone().expect("it has just been made"))
    }

    fn new_control(&self) -> Result<EditedShop> {
        let mut edited = self.input.edited(&self.plan, self.now())?;
        edited.stop = self.solver.as_ref().map(|it| Arc::clone(&it.stop)).unwrap_or_default();
        Ok(edited)
    }

    /// Makes the control read-only. An impossible control is an error, since all else needs it.
    fn base(&mut self) -> Result<&EditedShop> {
        if self.base.is_none() {
            let control = self.control()?;
            let mut control = control.0.borrow_mut();
            control.is_read_only = true;
            let edited = control.edited.clone();
            self.base = Some(if self.solver.is_some() { edited.into_base()? } else { edited });
        }
        Ok(self.base.as_ref().expect("it has just been made"))
    }

    /// The plan pushed through the control.
    pub fn pushed_control(&mut self) -> Result<PushedPlan> {
        self.base()?.push_plan()
    }

    /// A new scenario with the edits of `original`.
    pub fn copy(
        &mut self,
        original: &ScenarioHandle,
        name: Option<&str>,
    ) -> Result<ScenarioHandle> {
        let is_control = self.control.as_ref().is_some_and(|it| Rc::ptr_eq(&it.0, &original.0));
        let base = self.base()?;
        let edited = if is_control { base.clone() } else { original.0.borrow().edited.clone() };
        let original = original.name().unwrap_or_else(|| original.0.borrow().original.clone());
        let scenario = ScenarioHandle::new(name.map(String::from), original, edited);
        let Some(name) = name else { return Ok(scenario) };

        let has_name = |other: &ScenarioHandle| other.0.borrow().name.as_deref() == Some(name);
        if name.trim().is_empty() {
            return Err(Error::input("a scenario's name cannot be empty"));
        } else if name == CONTROL || self.named.iter().any(has_name) {
            return Err(Error::input(format!("there is already a scenario named `{name}`"))
                .help("give each scenario a different name"));
        } else if self.named.len() == MAX_SCENARIOS {
            return Err(too_many_scenarios());
        }
        self.named.push(scenario.clone());
        Ok(scenario)
    }

    /// Keeps the answer to a question about the scenario of this name for the report.
    pub fn add_answer(&mut self, name: Option<String>, mut answer: Answer) -> Result<()> {
        if self.answers.len() == MAX_SCENARIOS {
            return Err(Error::input(format!(
                "a script may ask at most {MAX_SCENARIOS} questions"
            )));
        }
        if let Some(name) = name.filter(|name| name != CONTROL) {
            answer.question = format!("{name}: {}", answer.question);
        }
        self.answers.push(answer);
        Ok(())
    }

    /// The run spec that replans and scores. Its default objective depends on whether any scenario
    /// has a due date when it is first needed, including one `being_solved`.
    pub fn spec(
        &mut self,
        solver: &ScenarioSolver,
        being_solved: Option<&ScenarioHandle>,
    ) -> Result<RunSpec> {
        if self.spec.is_none() {
            let mut known = self.named.iter().chain(&self.control).chain(being_solved);
            let has_due_dates = known.any(|it| it.0.borrow().edited.shop().has_due_dates());
            self.spec = Some(solver.replanning_spec(&self.input.shop, has_due_dates)?);
        }
        Ok(self.spec.clone().expect("it has just been made"))
    }

    /// Solves those of the control and the `scenarios` that are unsolved. After a stop or the
    /// deadline, some scenarios may stay unsolved.
    pub fn solve(
        &mut self,
        solver: &ScenarioSolver,
        scenarios: &[ScenarioHandle],
        stage: WhatIfSolveStep,
    ) -> Result<()> {
        self.base()?;
        let (spec, control) = (self.spec(solver, scenarios.first())?, self.control()?);
        let others = scenarios.iter().filter(|it| !Rc::ptr_eq(&it.0, &control.0));
        let unsolved =
            Vec::from_iter([&control].into_iter().chain(others).filter(|it| !it.is_solved()));
        if unsolved.is_empty() {
            return Ok(());
        } else if self.searches.len() + unsolved.len() > MAX_SCENARIOS + 1 {
            return Err(too_many_scenarios());
        }
        // The last solves get all the time that is left, so the control needs as much again.
        let repeats_control = stage == WhatIfSolveStep::AfterScript
            && control.is_solved()
            && solver.budget.is_shared();
        let mut chosen = Vec::from_iter(repeats_control.then_some(CONTROL_INDEX));
        let mut states = Vec::from_iter(unsolved.iter().map(|scenario| scenario.0.borrow_mut()));
        let shops = Vec::from_iter(states.iter().map(|state| &state.edited));
        let largest = shops.iter().map(|it| it.shop()).max_by_key(|shop| shop.operations.len());
        let solves = chosen.len() + shops.len();
        let budget = solver.batch(stage, solves, largest.expect("a scenario is unsolved"));

        let prepared = solver.prepare(&spec, &shops, budget)?;
        if let (true, Some(Err(cause))) = (self.searches.is_empty(), prepared.first()) {
            return Err(cause
                .clone()
                .help("the control must be possible, so correct its edits or its progress"));
        }
        for (state, search) in states.iter_mut().zip(prepared) {
            state.solved = Some(search.map(|search| {
                chosen.push(self.searches.len());
                self.searches.push(search);
                self.searches.len() - 1
            }));
        }
        drop(states);
        if chosen.len() == usize::from(repeats_control) {
            return Ok(());
        }
        let what = match scenarios {
            [] => "the control".into(),
            [only] => only.name().unwrap_or_else(|| "a scenario".into()),
            _ => counted(chosen.iter().filter(|&&at| at != CONTROL_INDEX).count(), "scenario"),
        };
        solver.replan(&spec, &mut self.searches, &chosen, budget, &format!("replanning {what}"))
    }
}

fn too_many_scenarios() -> Error {
    Error::input(format!("a script may name or solve at most {MAX_SCENARIOS} scenarios"))
        .help("for random draws, use `control().copy()` and `pushed()`, which have no limit")
}
