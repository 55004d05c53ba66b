//! One pass through the phases, and how they divide its budget.

use super::allowance::{Allowance, Spent};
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
}

pub struct Slot {
    pub phase: usize,
    pub ends: Ends,
    /// Its share of what is left when it begins.
    pub share_of_rest: f64,
    pub effort: f64,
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
        if plan.limits.is_empty() && once.slots.iter().all(|slot| ends_itself(plan, slot)) {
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

    fn new(plan: &Plan, allowance: Allowance, began: Spent, doubles: bool) -> Result<Self> {
        let (problem, of_run) = (plan.host.context().problem.clone(), plan.host.board().variables);
        let effort_of = |allowance: Allowance| {
            allowance.effort(&problem, of_run.threads).unwrap_or_else(|| first_round_effort(plan))
        };
        let variables = Variables { effort: effort_of(allowance), ..of_run };
        let (mut slots, mut claims, mut skipped) = (Vec::new(), Vec::new(), 0.0);
        for (index, phase) in plan.phases.iter().enumerate() {
            let share = phase.until.share(&variables)?;
            if phase.when.as_ref().is_some_and(|when| !when.holds(&variables)) {
                skipped += share.unwrap_or(f64::INFINITY);
                continue;
            }
            let ends = phase.until.ends(&variables)?;
            let slot = Slot { phase: index, ends, share_of_rest: 1.0, effort: 0.0 };
            let unshared = if ends_itself(plan, &slot) { Claim::Enough } else { Claim::Open };
            claims.push(share.map_or(unshared, Claim::Share));
            slots.push(slot);
        }
        check(plan, &slots, &claims)?;

        let mut planned_rest = 1.0;
        for (index, slot) in slots.iter_mut().enumerate() {
            slot.share_of_rest = share_of_rest(&claims, index, skipped);
            // As planned, not as it turns out: what is really left depends on the clock.
            let planned = allowance.share(planned_rest * slot.share_of_rest);
            slot.effort = effort_of(planned.within(slot.ends.limits.into()));
            if claims[index] != Claim::Enough {
                planned_rest *= 1.0 - slot.share_of_rest;
            }
        }
        Ok(Self { allowance, began, doubles, slots })
    }
}

fn first_round_effort(plan: &Plan) -> f64 {
    (plan.host.context().problem.nominal_rate() * FIRST_ROUND_SECONDS).ceil()
}

fn ends_itself(plan: &Plan, slot: &Slot) -> bool {
    !slot.ends.are_none() || !plan.phases[slot.phase].script.has(Hook::Step)
}

fn shares(claims: &[Claim]) -> f64 {
    claims.iter().map(|claim| if let Claim::Share(share) = claim { *share } else { 0.0 }).sum()
}

/// `skipped` is the shares of the phases that do not run, which go to those that do.
fn share_of_rest(claims: &[Claim], index: usize, skipped: f64) -> f64 {
    let unshared = |claims: &[Claim]| {
        claims.iter().filter(|claim| !matches!(claim, Claim::Share(_))).count() as f64
    };
    let (later, free) = (&claims[index + 1..], (1.0 - shares(claims)).max(0.0));
    let part = free / unshared(claims).max(1.0);
    // Shares that add up to less than 1, with no other phase, leave the rest unspent.
    let unspent = if unshared(claims) == 0.0 { (free - skipped).max(0.0) } else { 0.0 };
    let (own, kept_back) = match claims[index] {
        Claim::Share(share) => (share, part * unshared(later) + unspent),
        Claim::Open => (part, part * unshared(later)),
        Claim::Enough if free <= ROUNDING => return 1.0,
        Claim::Enough => (part * (1.0 + unshared(later)), 0.0),
    };
    own / (own + kept_back + shares(later))
}

fn check(plan: &Plan, slots: &[Slot], claims: &[Claim]) -> Result<()> {
    if slots.is_empty() {
        let first = &plan.phases[0];
        let place = first.when.as_ref().map_or(&first.place, |when| when.place());
        return Err(place.error("no phase runs on this shop").help("leave one without a `when`"));
    }
    for (index, slot) in slots.iter().enumerate() {
        let (phase, so_far) = (&plan.phases[slot.phase], shares(&claims[..=index]));
        if let Some(share) = phase.until.share.as_ref().filter(|_| so_far > 1.0 + ROUNDING) {
            return Err(share.place().error("with this one the shares add up to more than 1"));
        }
        if claims[index] == Claim::Open && shares(claims) > 1.0 - ROUNDING {
            let cause = format!("the shares leave nothing for phase `{}`", phase.name);
            return Err(phase.place.error(cause).help("make them add up to less than 1"));
        }
    }
    Ok(())
}
