//! A group of phases while it runs: one after another, in one or more passes.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Moment, Stint};
use crate::error::Result;
use crate::pipeline::PhaseState;
use crate::pipeline::allowance::Spent;
use crate::pipeline::pass::{Pass, Terms};
use crate::pipeline::phase::Body;
use crate::pipeline::plan::Plan;
use crate::pipeline::rehearsal::Act;

pub struct Relay {
    terms: Terms,
    /// None if it repeats until the budget is spent.
    passes: Option<u64>,
    passes_done: u64,
    pass: Pass,
    slot: usize,
    pub current: Stint,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    passes_done: u64,
    pass_began: Spent,
    current: super::Saved,
}

impl Relay {
    pub fn new(plan: &Plan, terms: Terms) -> Result<Self> {
        Self::begin_pass(plan, terms, 0, terms.began)
    }

    pub fn rehearse(plan: &Plan, terms: Terms, act: Act) -> Result<()> {
        let pass = pass(plan, terms, 0, terms.began)?;
        let mut all = (0..).map_while(|slot| pass.terms(slot, terms.began));
        all.try_for_each(|terms| Stint::rehearse(plan, terms, act))
    }

    fn begin_pass(plan: &Plan, terms: Terms, passes_done: u64, now: Spent) -> Result<Self> {
        let pass = pass(plan, terms, passes_done, now)?;
        for account in &mut plan.ledger.borrow_mut()[plan.family(terms.phase)][1..] {
            (account.state, account.progress) = (PhaseState::Waiting, 0.0);
        }
        let first = pass.terms(0, now).expect("a pass has a phase");
        let (passes, current) = (passes(plan, terms)?, Stint::new(plan, first)?);
        Ok(Self { terms, passes, passes_done, pass, slot: 0, current })
    }

    pub fn advance(&mut self, plan: &Rc<Plan>, moment: Moment) -> Result<bool> {
        if !self.current.is_over(plan, moment.now) {
            return self.current.advance(plan, moment);
        }
        self.current.hand_over(plan)?;
        match self.pass.terms(self.slot + 1, moment.now) {
            Some(terms) => (self.slot, self.current) = (self.slot + 1, Stint::new(plan, terms)?),
            None => *self = Self::begin_pass(plan, self.terms, self.passes_done + 1, moment.now)?,
        }
        Ok(false)
    }

    pub fn has_ended(&self, plan: &Plan, now: Spent) -> bool {
        let was_fruitless = now.evaluations == self.pass.began.evaluations;
        let is_last_pass = self.passes.map_or(was_fruitless, |all| self.passes_done + 1 >= all);
        is_last_pass
            && self.slot + 1 == self.pass.phases().count()
            && self.current.is_over(plan, now)
    }

    pub fn save(&self, plan: &Plan) -> Result<Saved> {
        let (passes_done, pass_began) = (self.passes_done, self.pass.began);
        Ok(Saved { passes_done, pass_began, current: self.current.save(plan)? })
    }

    pub fn restore(plan: &Plan, terms: Terms, saved: &Saved) -> Result<Self> {
        let Saved { passes_done, pass_began, ref current } = *saved;
        let pass = pass(plan, terms, passes_done, pass_began)?;
        let Some(slot) = pass.phases().position(|phase| phase == current.phase) else {
            let phase = &plan.phases[current.phase];
            let place = phase.when.as_ref().map_or(&phase.place, |when| when.place());
            let error =
                place.error(format!("this would leave out `{}`, which is running", phase.name));
            return Err(error.help("skip that phase first"));
        };
        let given = pass.terms(slot, current.began).expect("the slot was just found");
        let (passes, current) = (passes(plan, terms)?, Stint::restore(plan, given, current)?);
        Ok(Self { terms, passes, passes_done, pass, slot, current })
    }
}

fn passes(plan: &Plan, terms: Terms) -> Result<Option<u64>> {
    let Body::Sequence { passes: Some(count) } = &plan.phases[terms.phase].body else {
        return Ok(None);
    };
    count.count(&plan.variables(terms.effort), "`repeat`", 1..=1_000_000).map(Some)
}

/// Counted passes get equal parts of what is left, and others all of it.
fn pass(plan: &Plan, terms: Terms, passes_done: u64, began: Spent) -> Result<Pass> {
    let all = passes(plan, terms)?;
    let to_come = all.map_or(1, |all| all.saturating_sub(passes_done).max(1)) as f64;
    let allowance = terms.allowance.portion(began - terms.began, |left| left / to_come);
    let effort = (terms.effort / all.unwrap_or(1) as f64).round();
    let pass = Pass::new(plan, terms.phase, allowance, effort, began)?;
    pass.phases().for_each(|phase| plan.ledger.borrow_mut()[phase].planned = true);
    Ok(pass)
}
