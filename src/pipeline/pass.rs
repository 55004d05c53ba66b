//! One pass through the phases of a group, and how they divide its budget.

use super::allowance::{Allowance, Spent};
use super::phase::PhaseId;
use super::plan::Plan;
use super::until::Ends;
use crate::error::Result;

/// Shares that are written to add up to 1 may miss it by this much.
const ROUNDING: f64 = 1e-9;

/// What a phase is given when it begins.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub phase: PhaseId,
    pub ends: Ends,
    pub allowance: Allowance,
    pub effort: f64,
    /// What the run had spent by then.
    pub began: Spent,
}

pub struct Pass {
    allowance: Allowance,
    /// What the run had spent when the pass began.
    pub began: Spent,
    /// The phases that run.
    slots: Vec<Slot>,
    /// The share that is not to be spent, when every phase has one and they add up to less than 1.
    unclaimed: f64,
}

struct Slot {
    phase: PhaseId,
    ends: Ends,
    effort: f64,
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

impl Pass {
    /// `planned` is the allowance as it was foreseen, which unlike the real one owes nothing to
    /// the clock.
    pub fn new(
        plan: &Plan,
        group: PhaseId,
        allowance: Allowance,
        planned: f64,
        began: Spent,
    ) -> Result<Self> {
        let variables = plan.variables(planned);
        let (mut slots, mut unclaimed) = (Vec::new(), 1.0_f64);
        for &id in &plan.phases[group].members {
            let phase = &plan.phases[id];
            let share = phase.until.share(&variables)?;
            unclaimed = (unclaimed - share.unwrap_or(1.0)).max(0.0);
            if phase.when.as_ref().is_none_or(|when| when.holds(&variables)) {
                let unshared = if plan.ends_itself(id) { Claim::Enough } else { Claim::Open };
                let (ends, claim) =
                    (phase.until.ends(&variables)?, share.map_or(unshared, Claim::Share));
                slots.push(Slot { phase: id, ends, effort: 0.0, claim });
            }
        }
        check(plan, group, &slots)?;
        let mut pass = Self { allowance, began, slots, unclaimed };
        pass.plan_efforts(plan, planned);
        Ok(pass)
    }

    pub fn phases(&self) -> impl Iterator<Item = PhaseId> {
        self.slots.iter().map(|slot| slot.phase)
    }

    /// What the phase in a slot gets if it begins now; none after the last.
    pub fn terms(&self, slot: usize, now: Spent) -> Option<Terms> {
        let &Slot { phase, ends, effort, .. } = self.slots.get(slot)?;
        let portion = self.allowance.portion(now - self.began, |left| self.share_of(slot, left));
        Some(Terms {
            phase,
            ends,
            allowance: portion.within(ends.limits.into()),
            effort,
            began: now,
        })
    }

    /// As planned, not as it turns out: what is really left to a phase depends on the clock.
    fn plan_efforts(&mut self, plan: &Plan, whole: f64) {
        let mut left = 1.0;
        for index in 0..self.slots.len() {
            let (share, slot) = (self.share_of(index, left), &mut self.slots[index]);
            let given = (!self.allowance.is_boundless()).then(|| (whole * share).round());
            let own = plan.effort(slot.ends.limits.into());
            slot.effort = given.into_iter().chain(own).reduce(f64::min).unwrap_or(whole);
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

fn check(plan: &Plan, group: PhaseId, slots: &[Slot]) -> Result<()> {
    if slots.is_empty() {
        let first = &plan.phases[plan.phases[group].members[0]];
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
        if plan.repeats_freely(group) && !plan.ends_itself(slot.phase) {
            let cause = format!("phase `{}` cannot repeat: it has no end of its own", phase.name);
            let remedy = "give it one, as in `until = { stall = 50 }`, or count with `repeat = 3`";
            return Err(phase.place.error(cause).help(remedy));
        }
    }
    Ok(())
}
