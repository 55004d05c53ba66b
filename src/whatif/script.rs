//! A scenario script: loading it, trying it without a plan, and running it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::bindings;
use super::budget::WhatIfSolveStep;
use super::input::WhatIfInput;
use super::questions::Answer;
use super::results::WhatIfResults;
use super::scenarios::{ScenarioHandle, ScenarioSet, SharedScenarios};
use super::solver::ScenarioSolver;
use crate::error::{Error, Result};
use crate::formats::{RunFacts, read_source};
use crate::report::Line;
use crate::script::{BuiltInFiles, ScenarioScript, SourceFile, SourceLoader};
use crate::shop::{Schedule, Shop};

/// Keeps an endless loop that prints from filling the memory.
const MAX_PRINTED_LINES: usize = 100_000;
const PRINTED_WIDTH: usize = 100;

/// A scenario script that compiles and calls no unknown function.
pub struct WhatIfScript {
    /// The script, and then those that it imports.
    documents: Vec<SourceFile>,
}

/// What a script leaves when it has run. Some of its scenarios may still be unsolved.
pub struct ScriptOutput {
    scenarios: SharedScenarios,
    solver: Rc<ScenarioSolver>,
    /// What was spent on making the plan, if it was not given.
    baseline: RunFacts,
    printed: Vec<String>,
    /// False if the script was stopped.
    ran_to_end: bool,
}

impl WhatIfScript {
    /// `name` is a file, or the name of a built-in example.
    pub fn load(name: &str) -> Result<Self> {
        let mut library = SourceLoader::open(&read_source);
        Self::check(&library.find(&BuiltInFiles::SCENARIOS, name, None)?, library)
    }

    /// Checks a document that was found in `library`.
    pub fn check(document: &SourceFile, mut library: SourceLoader) -> Result<Self> {
        compile(document, &mut library, &empty_scenarios(), 0)?;
        Ok(Self { documents: library.into_documents() })
    }

    pub fn documents(&self) -> &[SourceFile] {
        &self.documents
    }

    /// Runs the script up to its first outcome, to find mistakes that need no plan, such as a
    /// misspelt machine. Returns the names of its scenarios, and whether it ran to its end.
    pub fn rehearse(
        &self,
        input: &WhatIfInput,
        seed: u64,
        stop: Arc<AtomicBool>,
    ) -> Result<(Vec<String>, bool)> {
        let scenarios = Rc::new(ScenarioSet::new(input.clone(), Schedule::default(), None).into());
        let ran_to_end = self.compiled(&scenarios, seed)?.run(stop, |_| ())?;
        Ok((scenarios.borrow().named.iter().filter_map(ScenarioHandle::name).collect(), ran_to_end))
    }

    /// Runs the script against a plan, which is made first if there is none.
    pub fn run(
        &self,
        input: WhatIfInput,
        plan: Option<Schedule>,
        solver: ScenarioSolver,
    ) -> Result<ScriptOutput> {
        let (plan, baseline) = match plan {
            Some(plan) => (plan, RunFacts::default()),
            None => solver.plan(&input.shop)?,
        };
        solver.listener.begin("running the script", 1);
        let (solver, printed) = (Rc::new(solver), Rc::<RefCell<Vec<String>>>::default());
        let scenarios = Rc::new(ScenarioSet::new(input, plan, Some(Rc::clone(&solver))).into());
        let (listener, kept) = (Arc::clone(&solver.listener), Rc::clone(&printed));
        let print = move |text: &str| {
            let mut kept = kept.borrow_mut();
            for line in text.split('\n').take(MAX_PRINTED_LINES - kept.len()) {
                listener.print(line);
                kept.push(line.into());
            }
        };
        let script = self.compiled(&scenarios, solver.spec().seed())?;
        let ran_to_end = script.run(Arc::clone(&solver.stop), print.clone())?;
        // Without a scenario there need be no report, so the answers are printed instead.
        if scenarios.borrow().named.is_empty() {
            let text = |answer: &Answer| answer.text(PRINTED_WIDTH, Line::to_string);
            scenarios.borrow().answers.iter().for_each(|answer| print(&text(answer)));
        }
        Ok(ScriptOutput { scenarios, solver, baseline, printed: printed.take(), ran_to_end })
    }

    pub(super) fn compiled(
        &self,
        scenarios: &SharedScenarios,
        seed: u64,
    ) -> Result<ScenarioScript> {
        compile(
            &self.documents[0],
            &mut SourceLoader::sealed(self.documents.clone()),
            scenarios,
            seed,
        )
    }
}

/// The scenarios of an empty shop, for compiling a script without running it.
pub(super) fn empty_scenarios() -> SharedScenarios {
    let input = WhatIfInput::of(Shop::with_machines(0));
    Rc::new(ScenarioSet::new(input, Schedule::default(), None).into())
}

fn compile(
    document: &SourceFile,
    library: &mut SourceLoader,
    scenarios: &SharedScenarios,
    seed: u64,
) -> Result<ScenarioScript> {
    ScenarioScript::load(document, library, |api| bindings::register(api, scenarios, seed))
}

impl ScriptOutput {
    /// Whether the script has printed its own answer, and has named no scenario to compare.
    pub fn is_only_printed(&self) -> bool {
        self.ran_to_end && !self.printed.is_empty() && self.scenarios.borrow().named.is_empty()
    }

    /// Solves the scenarios that the script has left unsolved.
    pub fn into_results(self) -> Result<WhatIfResults> {
        let mut scenarios = self.scenarios.borrow_mut();
        // The unsolved scenarios of a stopped script may lack some of their edits.
        if self.ran_to_end {
            let named = scenarios.named.clone();
            scenarios.solve(&self.solver, &named, WhatIfSolveStep::AfterScript)?;
        }
        let has_none = !self.ran_to_end && !scenarios.named.iter().any(ScenarioHandle::is_solved);
        if has_none || scenarios.searches.is_empty() {
            return Err(Error::failure("stopped before any scenario was solved"));
        }
        WhatIfResults::new(&mut scenarios, &self.solver, self.baseline, self.printed)
    }
}
