//! All that a script has asked so far.

use std::cell::RefCell;
use std::rc::Rc;

use super::answers::CONTROL;
use super::case::Case;
use super::draft::{Draft, Settled};
use super::effort::Occasion;
use super::{Solver, Subject};
use crate::error::{Error, Result};
use crate::pipeline::Recipe;
use crate::report::figures::{counted, moment};
use crate::script::arguments::Fallible;
use crate::shop::Schedule;

/// Each keeps a shop and its schedules, and shares its orders.
const MAX_SCENARIOS: usize = 1_000;

/// Every clone is the same scenario.
#[derive(Clone)]
pub struct Scenario(pub Rc<RefCell<Question>>);

pub struct Question {
    /// None for one that the report leaves out.
    pub name: Option<String>,
    pub draft: Draft,
    /// Its case, or why it is impossible, once it has been solved as it is now.
    pub solved: Option<Result<usize>>,
    /// The control cannot change once anything builds on it.
    is_sealed: bool,
}

impl Scenario {
    fn new(name: Option<String>, draft: Draft) -> Self {
        Self(Rc::new(RefCell::new(Question { name, draft, solved: None, is_sealed: false })))
    }

    pub fn edit(&self, edit: impl FnOnce(&mut Draft) -> Fallible<()>) -> Fallible<()> {
        let mut question = self.0.borrow_mut();
        if question.is_sealed {
            return Err(Error::input(
                "the control cannot change once a scenario or an outcome builds on it",
            )
            .help("move this before the first `scenario`, or make it part of one")
            .into());
        }
        question.solved = None;
        edit(&mut question.draft)
    }
}

pub struct Inquiry {
    pub subject: Subject,
    pub plan: Schedule,
    /// None in a rehearsal, which ends where it would be needed.
    pub solver: Option<Rc<Solver>>,
    now: Option<f64>,
    control: Option<Scenario>,
    /// The control as scenarios begin with it.
    base: Option<Draft>,
    /// Those that the report lists.
    pub scenarios: Vec<Scenario>,
    /// The control's is the first.
    pub cases: Vec<Case>,
    recipe: Option<Recipe>,
}

impl Inquiry {
    pub fn new(subject: Subject, plan: Schedule, solver: Option<Rc<Solver>>) -> Self {
        let (scenarios, cases) = (Vec::new(), Vec::new());
        Self {
            subject,
            plan,
            solver,
            now: None,
            control: None,
            base: None,
            scenarios,
            cases,
            recipe: None,
        }
    }

    /// What the script has said, else the latest time in the shop or the table of progress.
    pub fn now(&self) -> f64 {
        let Subject { shop, progress } = &self.subject;
        let reported = progress
            .iter()
            .flat_map(|table| table.iter())
            .flat_map(|row| row.started.into_iter().chain(row.finished));
        self.now.unwrap_or_else(|| reported.fold(shop.clock.in_units(shop.now), f64::max))
    }

    pub fn set_now(&mut self, now: f64) -> Result<()> {
        let shop = &self.subject.shop;
        if self.control.is_some() {
            return Err(Error::input("`now` is the same for the control and all scenarios")
                .help("set it once, before them"));
        }
        if now < shop.clock.in_units(shop.now) {
            let earliest = moment(&shop.clock, shop.now);
            return Err(Error::input(format!(
                "`now` cannot be earlier than the shop's own, {earliest}"
            )));
        }
        self.now = Some(now);
        self.new_control().map(drop)
    }

    pub fn control(&mut self) -> Result<Scenario> {
        if self.control.is_none() {
            self.control = Some(Scenario::new(Some(CONTROL.into()), self.new_control()?));
        }
        Ok(self.control.clone().expect("it has just been made"))
    }

    fn new_control(&self) -> Result<Draft> {
        let Subject { shop, progress } = &self.subject;
        let mut draft = Draft::new(shop, &self.plan, self.now())?;
        progress.iter().try_for_each(|table| draft.report_all(table, shop))?;
        Ok(draft)
    }

    /// Seals the control. If that is impossible, there is nothing to compare with.
    fn base(&mut self) -> Result<&Draft> {
        if self.base.is_none() {
            let control = self.control()?;
            let mut control = control.0.borrow_mut();
            control.is_sealed = true;
            let draft = control.draft.clone();
            self.base = Some(if self.solver.is_some() { draft.into_base()? } else { draft });
        }
        Ok(self.base.as_ref().expect("it has just been made"))
    }

    /// The plan pushed through the control.
    pub fn pushed_control(&mut self) -> Result<Settled> {
        self.base()?.settled()
    }

    /// A scenario that begins as `original` is now. With a name, the report lists it.
    pub fn branch(&mut self, original: &Scenario, name: Option<&str>) -> Result<Scenario> {
        let is_control = self.is_control(original);
        let base = self.base()?;
        let draft = if is_control { base.clone() } else { original.0.borrow().draft.clone() };
        let scenario = Scenario::new(name.map(String::from), draft);
        let Some(name) = name else { return Ok(scenario) };

        let is_taken = |other: &Scenario| other.0.borrow().name.as_deref() == Some(name);
        if name.trim().is_empty() {
            return Err(Error::input("a scenario needs a name"));
        } else if name == CONTROL || self.scenarios.iter().any(is_taken) {
            return Err(Error::input(format!("the name `{name}` is taken"))
                .help("give each scenario its own"));
        } else if self.scenarios.len() == MAX_SCENARIOS {
            return Err(too_many());
        }
        self.scenarios.push(scenario.clone());
        Ok(scenario)
    }

    fn is_control(&self, scenario: &Scenario) -> bool {
        self.control.as_ref().is_some_and(|control| Rc::ptr_eq(&control.0, &scenario.0))
    }

    /// The recipe that replans and judges, which is settled by the scenarios at its first use.
    pub fn recipe(&mut self, solver: &Solver, asker: Option<&Scenario>) -> Result<Recipe> {
        if self.recipe.is_none() {
            let mut known = self.scenarios.iter().chain(&self.control).chain(asker);
            let has_due_dates =
                known.any(|scenario| scenario.0.borrow().draft.shop().has_due_dates());
            self.recipe = Some(solver.stable(&self.subject.shop, has_due_dates)?);
        }
        Ok(self.recipe.clone().expect("it has just been made"))
    }

    /// Solves those of the scenarios that are unsolved, and the control unless it has been.
    pub fn solve(
        &mut self,
        solver: &Solver,
        scenarios: &[Scenario],
        occasion: Occasion,
    ) -> Result<()> {
        self.base()?;
        let (recipe, first) = (self.recipe(solver, scenarios.first())?, self.cases.len());
        for scenario in [&self.control()?].into_iter().chain(scenarios) {
            let mut question = scenario.0.borrow_mut();
            if question.solved.is_some() {
                continue;
            } else if self.cases.len() > MAX_SCENARIOS {
                return Err(too_many());
            }
            question.solved = Some(match question.draft.settled() {
                Ok(settled) => {
                    let yardstick = recipe.yardstick(&settled.shop)?;
                    self.cases.push(Case::new(settled, yardstick)?);
                    Ok(self.cases.len() - 1)
                }
                Err(cause) => Err(cause),
            });
        }
        let mut chosen = Vec::from_iter(first..self.cases.len());
        if chosen.is_empty() {
            return Ok(());
        } else if occasion == Occasion::Last && first > 0 {
            // The control has had only a script's share, and these get all that is left.
            chosen.extend(solver.shares_time().then_some(0));
        }
        let task = match scenarios {
            [] => "the control".into(),
            [only] => only.0.borrow().name.clone().unwrap_or_else(|| "a scenario".into()),
            _ => counted(self.cases.len() - first.max(1), "scenario"),
        };
        solver.replan(&recipe, &mut self.cases, &chosen, (occasion, &format!("replanning {task}")))
    }
}

fn too_many() -> Error {
    Error::input(format!("a script may list or solve {MAX_SCENARIOS} scenarios at most"))
        .help("for random draws, `control().copy()` and `pushed()` need neither")
}
