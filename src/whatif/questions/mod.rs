//! The questions that planners are asked: when a new order can ship, what the cheapest way to be on
//! time is, and whether the plan will hold. Commands and scripts ask them alike.

mod answer;
mod promise;
mod remedy;
mod risk;
mod searches;

pub use answer::{Answer, adopted_texts};
pub use promise::NewOrder;
pub use remedy::{AllowedRemedies, RemedyKind, compare_remedies};

use self::searches::QuestionSolver;
use super::budget::WhatIfSolveStep;
use super::edited_shop::EditedShop;
use super::solver::ScenarioSolver;
use crate::error::Result;
use crate::search::dispatch::Disturbances;

pub enum Question {
    Promise(NewOrder),
    Remedy(AllowedRemedies),
    Risk(Disturbances),
}

impl Question {
    /// Finds the mistakes that need no search, such as an unknown part.
    pub(super) fn check(&self, edited: &EditedShop) -> Result<()> {
        match self {
            Self::Promise(order) => order.add_to(&mut edited.clone()).map(drop),
            Self::Remedy(allowed) => allowed.check(edited),
            Self::Risk(_) => Ok(()),
        }
    }

    /// All of its searches share the time of one solve at this `stage`.
    pub(super) fn answer(
        &self,
        edited: &EditedShop,
        solver: &ScenarioSolver,
        stage: WhatIfSolveStep,
    ) -> Result<Answer> {
        let solver = QuestionSolver::new(solver, edited.shop(), stage)?;
        let mut answer = match self {
            Self::Promise(order) => promise::answer(&solver, edited, order),
            Self::Remedy(allowed) => remedy::answer(&solver, edited, allowed),
            Self::Risk(disturbances) => risk::answer(&solver, edited, disturbances),
        }?;
        answer.premises = edited.edits();
        answer.is_stopped = solver.is_stopped();
        Ok(answer)
    }
}
