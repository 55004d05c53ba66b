//! One pass through the phases, and how they divide its budget.

use super::allowance::{Allowance, Spent};
use super::phase::Phase;
use super::plan::Plan;
use super::until::Ends;
use crate::error::Result;
use crate::script::{Hook, Variables};

/// The work of one core that the first round of a run without a budget is worth.
const FIRST_ROUND_SECONDS: f64 = 2.0;
/// Shares that are written to add up to 1 may miss it by this much.
const ROUNDING: f64 = 1e-9;

pub struct Round {
    pub allowance: Allowance,
    /// What the run had spent when the round began.
    pub began: Spent,
    /// Whether a round of twice the length follows.
    pub doubles: bool,
    /// The phases that run.
    pub slots: Vec<Slot>,
    /// The share that is not to be spent, when every phase has one and they add up to less than 1.
    unclaimed: f64,
}

pub struct Slot {
    pub phase: usize,
    pub ends: Ends,
    pub effort: f64,
    claim: Claim,
}

/// What a phase asks of the budget.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Claim {
    Share(f64),
    /// As much as it needs to reach an end of its own.
    Enough,
    /// An equal part of what no share claims.
    Open,
}

impl Round {
    pub fn first(plan: &Plan) -> Result<Self> {
        let allowance = Allowance::from(plan.limits);
        if !allowance.is_boundless() {
            return Self::new(plan, allowance, Spent::default(), false);
        }
        let once = Self::new(plan, allowance, Spent::default(), false)?;
        if plan.limits.is_empty()
            && once.slots.iter().all(|slot| ends_itself(&plan.phases[slot.phase], slot.ends))
        {
            return Ok(once);
        }
        // Counted, so that a run with only a target repeats.
        let evaluations = Some(first_round_effort(plan) as u64);
        Self::new(plan, Allowance { evaluations, ..allowance }, Spent::default(), true)
    }

    pub fn doubled(&self, plan: &Plan, now: Spent) -> Result<Self> {
        let evaluations = self.allowance.evaluations.map(|count| count.saturating_mul(2));
        Self::new(plan, Allowance { evaluations, ..self.allowance }, now, true)
    }

    pub fn names(&self, plan: &Plan) -> impl Iterator<Item = String> {
        self.slots.iter().map(|slot| plan.phases[slot.phase].name.clone())
    }

    /// What the phase in a slot may spend, if it begins now.
    pub fn allowance_of(&self, slot: usize, now: Spent) -> Allowance {
        let portion = self.allowance.portion(now - self.began, |left| self.share_of(slot, left));
        portion.within(self.slots[slot].ends.limits.into())
    }

    fn new(plan: &Plan, allowance: Allowance, began: Spent, doubles: bool) -> Result<Self> {
        let variables =
            Variables { effort: effort(plan, allowance), ..plan.host.board().variables };
        let (mut slots, mut unclaimed) = (Vec::new(), 1.0_f64);
        for (index, phase) in plan.phases.iter().enumerate() {
            let share = phase.until.share(&variables)?;
            unclaimed = (unclaimed - share.unwrap_or(1.0)).max(0.0);
            if phase.when.as_ref().is_none_or(|when| when.holds(&variables)) {
                let ends = phase.until.ends(&variables)?;
                let unshared = if ends_itself(phase, ends) { Claim::Enough } else { Claim::Open };
                let claim = share.map_or(unshared, Claim::Share);
                slots.push(Slot { phase: index, ends, effort: 0.0, claim });
            }
        }
        check(plan, &slots)?;
        let mut round = Self { allowance, began, doubles, slots, unclaimed };
        round.plan_efforts(plan);
        Ok(round)
    }

    /// As planned, not as it turns out: what is really left to a phase depends on the clock.
    fn plan_efforts(&mut self, plan: &Plan) {
        let mut left = 1.0;
        for index in 0..self.slots.len() {
            let share = self.share_of(index, left);
            let (slot, planned) =
                (&mut self.slots[index], self.allowance.portion(Spent::default(), |_| share));
            slot.effort = effort(plan, planned.within(slot.ends.limits.into()));
            if slot.claim != Claim::Enough {
                left -= share;
            }
        }
    }

    /// The share of the whole that a slot gets, given the share that is left when it begins.
    fn share_of(&self, slot: usize, left: f64) -> f64 {
        let later = &self.slots[slot + 1..];
        let without_share = later.iter().filter(|slot| slot.share().is_none()).count();
        let share = match self.slots[slot].claim {
            Claim::Share(share) if without_share > 0 => share,
            Claim::Share(share) => left * share / (share + shares(later) + self.unclaimed),
            Claim::Enough if shares(&self.slots) > 1.0 - ROUNDING => left,
            Claim::Enough => left - shares(later),
            Claim::Open => (left - shares(later)) / (1 + without_share) as f64,
        };
        share.min(left).max(0.0)
    }
}

impl Slot {
    fn share(&self) -> Option<f64> {
        if let Claim::Share(share) = self.claim { Some(share) } else { None }
    }
}

fn shares(slots: &[Slot]) -> f64 {
    slots.iter().filter_map(Slot::share).sum()
}

fn effort(plan: &Plan, allowance: Allowance) -> f64 {
    let expected =
        allowance.effort(&plan.host.context().problem, plan.host.board().variables.threads);
    expected.unwrap_or_else(|| first_round_effort(plan))
}

fn first_round_effort(plan: &Plan) -> f64 {
    (plan.host.context().problem.nominal_rate() * FIRST_ROUND_SECONDS).ceil()
}

fn ends_itself(phase: &Phase, ends: Ends) -> bool {
    !ends.are_none() || !phase.script.has(Hook::Step)
}

fn check(plan: &Plan, slots: &[Slot]) -> Result<()> {
    if slots.is_empty() {
        let first = &plan.phases[0];
        let place = first.when.as_ref().map_or(&first.place, |when| when.place());
        return Err(place.error("no phase runs on this shop").help("leave one without a `when`"));
    }
    for (index, slot) in slots.iter().enumerate() {
        let (phase, so_far) = (&plan.phases[slot.phase], shares(&slots[..=index]));
        if let Some(share) = phase.until.share.as_ref().filter(|_| so_far > 1.0 + ROUNDING) {
            return Err(share.place().error("with this one the shares add up to more than 1"));
        }
        if slot.claim == Claim::Open && shares(slots) > 1.0 - ROUNDING {
            let cause = format!("the shares leave nothing for phase `{}`", phase.name);
            return Err(phase.place.error(cause).help("make them add up to less than 1"));
        }
    }
    Ok(())
}
