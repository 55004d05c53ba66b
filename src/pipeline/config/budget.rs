//! How a run's budget is divided among rounds, phases, islands and strategies.

use serde::{Deserialize, Serialize};

use super::compiled::{CompiledConfig, ROOT};
use super::phase::{MigrationSettings, PhaseId, ScriptOrPhaseGroup};
use crate::error::Result;
use crate::pipeline::limits::{Limits, UsedBudget};

/// Shares that are written to add up to 1 may miss it by this much.
const ROUNDING: f64 = 1e-9;

/// The work of one core that the first round of a run without a budget is worth.
const FIRST_ROUND_SECONDS: f64 = 2.0;
/// The operations that an island times in one step of its phase, which keeps that step short.
const OPERATIONS_IN_A_STEP: u64 = 1_000_000;
const USUAL_MIGRATIONS: f64 = 20.0;
/// The solutions that one phase hands to the next.
pub const MAX_SEEDS: usize = 100;

/// What a phase is given when it begins.
#[derive(Clone, Copy, Debug)]
pub struct PhaseBudget {
    pub phase: PhaseId,
    /// Its share of the budget, within its own `until`.
    pub limits: Limits,
    pub effort: f64,
    /// What the run had spent by then.
    pub began: UsedBudget,
}

/// One run through all of the config's phases.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct ConfigRound {
    #[serde(rename = "allowance")]
    limits: Limits,
    pub effort: f64,
    pub began: UsedBudget,
    #[serde(rename = "sequel")]
    pub next: NextBudgetRound,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NextBudgetRound {
    None,
    /// A round of twice the length.
    Double,
    /// A round of whatever is left of the budget that a resume has added.
    Grant,
}

/// How the islands of a phase keep in step.
#[derive(Clone, Copy)]
pub struct MigrationTiming {
    /// An island's evaluations in one step of the phase.
    pub stride: u64,
    /// An island's evaluations between two migrations.
    pub every: u64,
    pub migrants: usize,
}

/// One pass through the phases of a group, and how they divide its budget.
pub struct GroupPass {
    limits: Limits,
    /// How many passes the group makes; none if it repeats until the budget is spent.
    pub count: Option<u64>,
    /// What the run had spent when the pass began.
    pub began: UsedBudget,
    /// The phases that run.
    slots: Vec<PlannedPhase>,
    /// The share that is not to be spent, when every phase has one and they add up to less than 1.
    unclaimed: f64,
}

struct PlannedPhase {
    phase: PhaseId,
    until: Limits,
    effort: f64,
    claim: BudgetClaim,
}

/// What a phase asks of the budget.
#[derive(Clone, Copy, Debug, PartialEq)]
enum BudgetClaim {
    Share(f64),
    /// As much as it needs to reach its own `until`.
    Enough,
    /// An equal part of what no share claims.
    Open,
}

impl ConfigRound {
    /// The round that spends the rest of the budget. Without a budget, rounds double in length.
    pub fn until(config: &CompiledConfig, limits: Limits, now: UsedBudget) -> Self {
        let left = limits.less(now);
        let first = (config.run.context().problem.nominal_rate() * FIRST_ROUND_SECONDS).ceil();
        if left.is_unbounded() && !(limits.is_empty() && config.has_own_limit(ROOT)) {
            return Self::doubling(first.max(now.evaluations as f64), now);
        }
        Self {
            limits: left,
            effort: config.effort(left).unwrap_or(first),
            began: now,
            next: NextBudgetRound::None,
        }
    }

    /// Its budget is a count, so that a run with only a target can be repeated.
    pub fn doubling(effort: f64, began: UsedBudget) -> Self {
        Self {
            limits: Limits::of_evaluations(effort as u64),
            effort,
            began,
            next: NextBudgetRound::Double,
        }
    }

    pub fn budget(self) -> PhaseBudget {
        PhaseBudget { phase: ROOT, limits: self.limits, effort: self.effort, began: self.began }
    }
}

impl PhaseBudget {
    /// Each strategy has the budget of the script that steps it, and so the same `progress`.
    pub fn of_strategies(self, config: &CompiledConfig) -> impl Iterator<Item = Self> {
        let limits = Limits { target: None, stall: None, ..self.limits };
        config.phases[self.phase].members.iter().map(move |&phase| Self { phase, limits, ..self })
    }

    /// When the phase's islands meet, and the budget of each: all of the time, and an equal part of the work.
    pub fn of_islands(
        self,
        config: &CompiledConfig,
    ) -> Result<(MigrationTiming, Vec<PhaseBudget>)> {
        let phase = &config.phases[self.phase];
        let ScriptOrPhaseGroup::Islands(MigrationSettings { every, size }) = &phase.body else {
            unreachable!("islands are made only for a phase that has them")
        };
        let stride = (OPERATIONS_IN_A_STEP / config.variables(0.0).operations as u64).max(1);
        let count = phase.members.len();
        // The effort of a count of steps must not depend on the threads, or results would.
        let by_steps = self.limits.iterations.map(|steps| steps.saturating_mul(stride));
        let effort = by_steps.map_or((self.effort / count as f64).round(), |most| {
            self.limits.evaluations.map_or(most, |all| most.min(all / count as u64)) as f64
        });
        let variables = config.variables(effort);
        let every =
            every.as_ref().map(|every| every.count(&variables, "`every`", 1..=u64::MAX >> 2));
        let size = size.as_ref().map(|size| size.count(&variables, "`size`", 0..=MAX_SEEDS as u64));
        let every = every.transpose()?.unwrap_or((effort / USUAL_MIGRATIONS).max(1.0) as u64);
        let schedule =
            MigrationTiming { stride, every, migrants: size.transpose()?.unwrap_or(1) as usize };

        let steps_in_an_epoch = every.div_ceil(stride);
        let reach = |steps: u64| {
            (steps / steps_in_an_epoch)
                .saturating_mul(every)
                .saturating_add(steps % steps_in_an_epoch * stride)
        };
        let stepped =
            Limits { evaluations: self.limits.iterations.map(reach), ..Limits::default() };
        let began = UsedBudget { seconds: self.began.seconds, ..UsedBudget::default() };
        let budget = |(&id, part): (&PhaseId, Limits)| {
            let limits = part.within(stepped).within(config.phases[id].until.limits(&variables)?);
            Ok(PhaseBudget { phase: id, limits, effort, began })
        };
        let all = phase.members.iter().zip(self.limits.side_by_side(count)).map(budget);
        Ok((schedule, all.collect::<Result<_>>()?))
    }
}

impl GroupPass {
    /// Counted passes get equal parts of what is left of the group's budget, and others all of it.
    pub fn new(
        config: &CompiledConfig,
        budget: PhaseBudget,
        passes_done: u64,
        began: UsedBudget,
    ) -> Result<Self> {
        let (group, variables) = (budget.phase, config.variables(budget.effort));
        let count = match &config.phases[group].body {
            ScriptOrPhaseGroup::Sequence { passes: Some(count) } => {
                Some(count.count(&variables, "`repeat`", 1..=1_000_000)?)
            }
            _ => None,
        };
        let to_come = count.map_or(1, |all| all.saturating_sub(passes_done).max(1)) as f64;
        let limits = budget.limits.portion(began - budget.began, |left| left / to_come);
        // Unlike what is really left, the planned effort does not depend on the clock.
        let planned = (budget.effort / count.unwrap_or(1) as f64).round();
        let variables = config.variables(planned);
        let (mut slots, mut unclaimed) = (Vec::new(), 1.0_f64);
        for &id in &config.phases[group].members {
            let phase = &config.phases[id];
            let share = phase.until.share(&variables)?;
            unclaimed = (unclaimed - share.unwrap_or(1.0)).max(0.0);
            if phase.when.as_ref().is_none_or(|when| when.holds(&variables)) {
                let unshared =
                    if config.has_own_limit(id) { BudgetClaim::Enough } else { BudgetClaim::Open };
                let (until, claim) =
                    (phase.until.limits(&variables)?, share.map_or(unshared, BudgetClaim::Share));
                slots.push(PlannedPhase { phase: id, until, effort: 0.0, claim });
                config.totals.borrow_mut()[id].planned = true;
            }
        }
        check(config, group, &slots)?;
        let mut pass = Self { limits, count, began, slots, unclaimed };
        pass.plan_efforts(config, planned);
        Ok(pass)
    }

    pub fn phases(&self) -> impl Iterator<Item = PhaseId> {
        self.slots.iter().map(|slot| slot.phase)
    }

    /// What the phase in a slot gets if it begins now; none after the last.
    pub fn budget(&self, slot: usize, now: UsedBudget) -> Option<PhaseBudget> {
        let &PlannedPhase { phase, until, effort, .. } = self.slots.get(slot)?;
        let portion = self.limits.portion(now - self.began, |left| self.share_of(slot, left));
        Some(PhaseBudget { phase, limits: portion.within(until), effort, began: now })
    }

    /// Uses the planned shares, because what is really left to a phase depends on the clock.
    fn plan_efforts(&mut self, config: &CompiledConfig, whole: f64) {
        let mut left = 1.0;
        for index in 0..self.slots.len() {
            let (share, slot) = (self.share_of(index, left), &mut self.slots[index]);
            let given = (!self.limits.is_unbounded()).then(|| (whole * share).round());
            let own = config.effort(slot.until);
            slot.effort = given.into_iter().chain(own).reduce(f64::min).unwrap_or(whole);
            if slot.claim != BudgetClaim::Enough {
                left -= share;
            }
        }
    }

    /// The share of the whole that a slot gets, given the share that is left when it begins.
    fn share_of(&self, slot: usize, left: f64) -> f64 {
        let later = &self.slots[slot + 1..];
        let without_share = later.iter().filter(|slot| slot.share().is_none()).count();
        let share = match self.slots[slot].claim {
            BudgetClaim::Share(share) if without_share > 0 => share,
            BudgetClaim::Share(share) => left * share / (share + shares(later) + self.unclaimed),
            BudgetClaim::Enough if shares(&self.slots) > 1.0 - ROUNDING => left,
            BudgetClaim::Enough => left - shares(later),
            BudgetClaim::Open => (left - shares(later)) / (1 + without_share) as f64,
        };
        share.min(left).max(0.0)
    }
}

impl PlannedPhase {
    fn share(&self) -> Option<f64> {
        if let BudgetClaim::Share(share) = self.claim { Some(share) } else { None }
    }
}

fn shares(slots: &[PlannedPhase]) -> f64 {
    slots.iter().filter_map(PlannedPhase::share).sum()
}

fn check(config: &CompiledConfig, group: PhaseId, slots: &[PlannedPhase]) -> Result<()> {
    if slots.is_empty() {
        let first = &config.phases[config.phases[group].members[0]];
        let place = first.when.as_ref().map_or(&first.place, |when| when.place());
        return Err(place
            .error("every phase has a `when` that is false for this shop")
            .help("leave one without a `when`"));
    }
    for (index, slot) in slots.iter().enumerate() {
        let (phase, so_far) = (&config.phases[slot.phase], shares(&slots[..=index]));
        if let Some(share) = phase.until.share.as_ref().filter(|_| so_far > 1.0 + ROUNDING) {
            return Err(share.place().error("with this share, the shares add up to more than 1"));
        }
        if slot.claim == BudgetClaim::Open && shares(slots) > 1.0 - ROUNDING {
            let cause = format!("the shares leave nothing for phase `{}`", phase.name);
            return Err(phase.place.error(cause).help("make them add up to less than 1"));
        }
        if config.repeats_until_spent(group) && !config.has_own_limit(slot.phase) {
            let cause = format!("phase `{}` cannot repeat: it has no limit of its own", phase.name);
            let remedy = "give it one, as in `until = { stall = 50 }`, or count with `repeat = 3`";
            return Err(phase.place.error(cause).help(remedy));
        }
    }
    Ok(())
}
