//! A scenario script: checking it, rehearsing it, and answering it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::bindings::{self, Shared};
use super::effort::Occasion;
use super::inquiry::Inquiry;
use super::{Answers, Solver};
use crate::error::{Error, Result};
use crate::formats::{Report, RunFacts, read_source};
use crate::script::{Document, Errand, Library, Shelf};
use crate::shop::{Schedule, Shop};

/// A loop without an end prints no more than this.
const MAX_LINES: usize = 100_000;

/// What the questions are about.
#[derive(Clone)]
pub struct Subject {
    pub shop: Arc<Shop>,
    /// All that has happened, if it is known from a table.
    pub progress: Option<Arc<[Report]>>,
}

/// A script that compiles, and calls only functions that there are.
pub struct Questions {
    /// The script, and then those that it imports.
    documents: Vec<Document>,
}

/// What a script has asked, when it has run. Some scenarios may still be unsolved.
pub struct Asked {
    inquiry: Shared,
    solver: Rc<Solver>,
    /// What was spent on the plan, if it was not given.
    planning: RunFacts,
    printed: Vec<String>,
    is_whole: bool,
}

impl Questions {
    /// `name` is a file, or that of a built-in example.
    pub fn load(name: &str) -> Result<Self> {
        let mut library = Library::open(&read_source);
        Self::check(&library.find(&Shelf::SCENARIOS, name, None)?, library)
    }

    /// The `library` has given the document.
    pub fn check(document: &Document, mut library: Library) -> Result<Self> {
        compile(document, &mut library, &about_nothing(), 0)?;
        Ok(Self { documents: library.into_documents() })
    }

    #[cfg(test)]
    pub(super) fn unasked(&self) -> Result<Errand> {
        self.errand(&about_nothing(), 0)
    }

    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    /// Finds the slips that need no plan, such as a misspelt machine, by running the script up to
    /// its first outcome. Gives the names of its scenarios, and whether those are all.
    pub fn rehearse(
        &self,
        subject: &Subject,
        seed: u64,
        stop: Arc<AtomicBool>,
    ) -> Result<(Vec<String>, bool)> {
        let inquiry = Rc::new(Inquiry::new(subject.clone(), Schedule::default(), None).into());
        let is_whole = self.errand(&inquiry, seed)?.run(stop, |_| ())?;
        let scenarios = &inquiry.borrow().scenarios;
        Ok((scenarios.iter().filter_map(|it| it.0.borrow().name.clone()).collect(), is_whole))
    }

    /// Runs the script against a valid plan, which is made first if there is none.
    pub fn ask(&self, subject: Subject, plan: Option<Schedule>, solver: Solver) -> Result<Asked> {
        let (plan, planning) = match plan {
            Some(plan) => (plan, RunFacts::default()),
            None => solver.plan(&subject.shop)?,
        };
        let (solver, printed) = (Rc::new(solver), Rc::<RefCell<Vec<String>>>::default());
        let inquiry = Rc::new(Inquiry::new(subject, plan, Some(Rc::clone(&solver))).into());
        let (watcher, kept) = (Arc::clone(solver.watcher()), Rc::clone(&printed));
        let print = move |text: &str| {
            let mut kept = kept.borrow_mut();
            for line in text.split('\n').take(MAX_LINES - kept.len()) {
                watcher.print(line);
                kept.push(line.into());
            }
        };
        let errand = self.errand(&inquiry, solver.recipe().seed())?;
        let is_whole = errand.run(Arc::clone(solver.stop()), print)?;
        Ok(Asked { inquiry, solver, planning, printed: printed.take(), is_whole })
    }

    fn errand(&self, inquiry: &Shared, seed: u64) -> Result<Errand> {
        compile(&self.documents[0], &mut Library::sealed(self.documents.clone()), inquiry, seed)
    }
}

fn about_nothing() -> Shared {
    let subject = Subject { shop: Shop::with_machines(0).into(), progress: None };
    Rc::new(Inquiry::new(subject, Schedule::default(), None).into())
}

fn compile(
    document: &Document,
    library: &mut Library,
    inquiry: &Shared,
    seed: u64,
) -> Result<Errand> {
    Errand::load(document, library, |api| bindings::register(api, inquiry, seed))
}

impl Asked {
    /// Whether the script has printed its answer itself, and has left nothing to compare.
    pub fn is_answered(&self) -> bool {
        self.is_whole && !self.printed.is_empty() && self.inquiry.borrow().scenarios.is_empty()
    }

    /// Solves what the script has left unsolved.
    pub fn answers(self) -> Result<Answers> {
        let mut inquiry = self.inquiry.borrow_mut();
        if !self.is_whole {
            // Any other may lack some of its edits.
            inquiry.scenarios.retain(|scenario| scenario.0.borrow().solved.is_some());
            if inquiry.scenarios.is_empty() {
                return Err(Error::failure("stopped before any scenario was solved"));
            }
        }
        let scenarios = inquiry.scenarios.clone();
        inquiry.solve(&self.solver, &scenarios, Occasion::Last)?;
        Answers::new(&mut inquiry, &self.solver, self.planning, self.printed)
    }
}
