//! The search of a run as it stands between two steps: its plan, its limits and its round.

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::allowance::{Allowance, Spent};
use super::ledger::Ledger;
use super::pass::Terms;
use super::plan::{Plan, ROOT};
use super::rehearsal::Act;
use super::stint::{self, MAX_SEEDS, Moment, Stint};
use super::until::Ends;
use super::{Checkpoint, Limits};
use crate::error::Result;
use crate::script::SavedRunHandle;
use crate::search::Solution;

/// The work of one core that the first round of a run without a budget is worth.
const FIRST_ROUND_SECONDS: f64 = 2.0;

pub struct Course {
    pub plan: Rc<Plan>,
    /// Of the whole run, with all that it has been granted since.
    pub limits: Limits,
    iterations: u64,
    round: Round,
    pub stint: Stint,
}

/// One going through the config.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Round {
    allowance: Allowance,
    effort: f64,
    began: Spent,
    sequel: Sequel,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Sequel {
    None,
    /// A round of twice the length.
    Double,
    /// A round of whatever is left of a later grant.
    Grant,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    outline: Vec<String>,
    limits: Limits,
    round: Round,
    host: SavedRunHandle,
    ledger: Ledger,
    stint: stint::Saved,
}

impl Course {
    pub fn new(plan: Plan, seconds: f64) -> Result<Self> {
        let limits = plan.recipe.limits;
        let mut round = Round::until(&plan, limits, Spent { seconds, ..Spent::default() });
        // Reading the shop takes from the time, but must not change what the search plans for.
        round.effort = plan.effort(limits.into()).unwrap_or(round.effort);
        Self::begin(Rc::new(plan), limits, round)
    }

    /// Works out the first round, and has each of its scripts do the `act`.
    pub fn rehearse(plan: &Plan, act: Act) -> Result<()> {
        Stint::rehearse(plan, Round::until(plan, plan.recipe.limits, Spent::default()).terms(), act)
    }

    fn begin(plan: Rc<Plan>, limits: Limits, round: Round) -> Result<Self> {
        let stint = Stint::new(&plan, round.terms())?;
        Ok(Self { plan, limits, iterations: round.began.iterations, round, stint })
    }

    pub fn spent(&self, seconds: f64) -> Spent {
        let evaluations = self.plan.host.context().budget.spent();
        Spent { seconds, iterations: self.iterations, evaluations }
    }

    pub fn moment(&self, now: Spent) -> Moment {
        Moment { now, left: Allowance::from(self.limits).less(now) }
    }

    pub fn is_finished(&self, now: Spent) -> bool {
        let has_sequel = match self.round.sequel {
            Sequel::None => false,
            Sequel::Double => now.evaluations > self.round.began.evaluations,
            Sequel::Grant => true,
        };
        Allowance::from(self.limits).is_used_up(now)
            || (!has_sequel && self.stint.is_over(&self.plan, now))
    }

    /// One call of a script, or one change of phase or round.
    pub fn advance(&mut self, now: Spent) -> Result<()> {
        if !self.stint.is_over(&self.plan, now) {
            let moment = self.moment(now);
            self.iterations += u64::from(self.stint.advance(&self.plan, moment)?);
            return Ok(());
        }
        self.stint.hand_over(&self.plan)?;
        let round = match self.round.sequel {
            Sequel::Double => Round::doubling(self.round.effort * 2.0, now),
            _ => Round::until(&self.plan, self.limits, now),
        };
        *self = Self::begin(Rc::clone(&self.plan), self.limits, round)?;
        Ok(())
    }

    /// Gives the run this much from now on. The round goes on as planned, as far as that reaches.
    pub fn grant(&mut self, more: Limits, now: Spent) {
        self.limits = more.counted_from(now);
        self.round.sequel = Sequel::Grant;
    }

    pub fn save(&self) -> Result<Saved> {
        Ok(Saved {
            stint: self.stint.save(&self.plan)?,
            outline: self.plan.outline(),
            limits: self.limits,
            round: self.round,
            host: self.plan.host.save(),
            ledger: self.plan.ledger.borrow().clone(),
        })
    }

    /// Whether the state in the checkpoint fits the plan.
    pub fn can_continue(plan: &Plan, checkpoint: &Checkpoint) -> bool {
        plan.recipe.is_variant_of(&checkpoint.recipe) && plan.outline() == checkpoint.course.outline
    }

    /// Goes on from the checkpoint: with its state if that fits, and else from its solutions.
    /// With `more`, it has that in place of what it had left.
    pub fn restore(plan: Plan, checkpoint: &Checkpoint, more: Option<Limits>) -> Result<Self> {
        let Saved { limits, round, host, ledger, stint, .. } = &checkpoint.course;
        let is_reseeded = plan.recipe.seed != checkpoint.recipe.seed;
        let mut host = host.clone();
        if is_reseeded {
            host = host.reseeded(&mut plan.host.context().streams);
        }
        if !Self::can_continue(&plan, checkpoint) {
            return Self::succeed(plan, host, checkpoint, more);
        }
        plan.host.restore(&host);
        let accounts =
            ledger.iter().zip(&plan.phases).map(|(kept, phase)| kept.clone().fitted(phase));
        plan.ledger.replace(accounts.collect());
        plan.is_reseeded.set(is_reseeded);
        let stint = Stint::restore(&plan, round.terms(), stint)?;
        let (limits, iterations) = (*limits, checkpoint.iterations);
        let mut course = Self { plan: Rc::new(plan), limits, iterations, round: *round, stint };
        if let Some(more) = more {
            course.grant(more, course.spent(checkpoint.seconds));
        }
        Ok(course)
    }

    fn succeed(
        plan: Plan,
        host: SavedRunHandle,
        checkpoint: &Checkpoint,
        more: Option<Limits>,
    ) -> Result<Self> {
        let problem = Arc::clone(&plan.host.context().problem);
        let before = checkpoint.recipe.plan(Arc::clone(&problem))?;
        if before.outline() != checkpoint.course.outline {
            return Err(Checkpoint::misfit("its phases are not those of its config"));
        }
        let before = Self::restore(before, checkpoint, more)?;
        let mut heirs = before.stint.elite(&before.plan, MAX_SEEDS)?;
        heirs.extend(before.plan.host.context().front().iter().cloned());
        // Another config may measure other things.
        let remeasured =
            |heir: &Arc<Solution>| Arc::new(Solution::new(&problem, heir.decisions.clone()));
        let heirs = Vec::from_iter(heirs.iter().map(remeasured));
        plan.host.restore(&host.emptied());
        heirs.iter().for_each(|heir| plan.host.context().offer(heir));
        let seeds = stint::best_distinct(&plan, heirs, MAX_SEEDS);
        plan.host.board().seeds = seeds;
        let round = Round::until(&plan, before.limits, before.spent(checkpoint.seconds));
        Self::begin(Rc::new(plan), before.limits, round)
    }
}

impl Round {
    /// The round that spends what the limits leave; without any, the first of those that double.
    fn until(plan: &Plan, limits: Limits, now: Spent) -> Self {
        let allowance = Allowance::from(limits).less(now);
        let first = (plan.host.context().problem.nominal_rate() * FIRST_ROUND_SECONDS).ceil();
        if allowance.is_boundless() && !(limits.is_empty() && plan.ends_itself(ROOT)) {
            return Self::doubling(first.max(now.evaluations as f64), now);
        }
        Self {
            allowance,
            effort: plan.effort(allowance).unwrap_or(first),
            began: now,
            sequel: Sequel::None,
        }
    }

    /// Counted, so that a run with only a target repeats.
    fn doubling(effort: f64, began: Spent) -> Self {
        let allowance = Allowance { evaluations: Some(effort as u64), ..Allowance::default() };
        Self { allowance, effort, began, sequel: Sequel::Double }
    }

    fn terms(self) -> Terms {
        let Self { allowance, effort, began, .. } = self;
        Terms { phase: ROOT, ends: Ends::default(), allowance, effort, began }
    }
}
