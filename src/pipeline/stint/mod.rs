//! A phase while it runs: a script alone, a relay of phases, or islands.

mod islands;
mod relay;
mod resident;
mod solo;
mod strategy;

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::islands::Islands;
use self::relay::Relay;
use self::solo::Solo;
use super::allowance::{Allowance, Spent};
use super::ledger::Meter;
use super::limits::meets;
use super::pass::Terms;
use super::phase::{Body, PhaseId};
use super::plan::Plan;
use super::rehearsal::Act;
use super::{BlockProgress, PhaseState};
use crate::error::Result;
use crate::search::{Score, Solution};

/// The solutions that one phase hands to the next.
pub const MAX_SEEDS: usize = 100;

pub struct Stint {
    pub terms: Terms,
    work: Work,
    /// For a group, the steps since the run's best improved. A script counts its own.
    stall: u64,
    skipped: bool,
}

enum Work {
    Solo(Box<Solo>),
    Relay(Box<Relay>),
    Islands(Islands),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    phase: PhaseId,
    began: Spent,
    stall: u64,
    skipped: bool,
    work: SavedWork,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedWork {
    Script(Box<solo::Saved>),
    Group(Box<relay::Saved>),
    Islands(islands::Saved),
}

/// Where the run stands before a call.
#[derive(Clone, Copy)]
pub struct Moment {
    pub now: Spent,
    /// The most that the call may spend.
    pub left: Allowance,
}

impl Stint {
    pub fn new(plan: &Plan, terms: Terms) -> Result<Self> {
        let work = match &plan.phases[terms.phase].body {
            Body::Script(_) => Work::Solo(Box::new(Solo::new(plan, terms))),
            Body::Sequence { .. } => Work::Relay(Box::new(Relay::new(plan, terms)?)),
            Body::Islands(_) => Work::Islands(Islands::new(plan, terms)?),
        };
        plan.host.board().plots.clear();
        let account = &mut plan.ledger.borrow_mut()[terms.phase];
        (account.state, account.progress) = (PhaseState::Running, 0.0);
        Ok(Self { terms, work, stall: 0, skipped: false })
    }

    /// Finds what would keep the phase or any of its members from beginning, without running it.
    pub fn rehearse(plan: &Plan, terms: Terms, act: Act) -> Result<()> {
        match &plan.phases[terms.phase].body {
            Body::Script(_) => Solo::rehearse(plan, terms, act),
            Body::Sequence { .. } => Relay::rehearse(plan, terms, act),
            Body::Islands(_) => Islands::rehearse(plan, terms, act),
        }
    }

    /// One call of a script, or one change of phase. True if it was a step.
    pub fn advance(&mut self, plan: &Rc<Plan>, Moment { now, left }: Moment) -> Result<bool> {
        let Terms { phase, allowance, began, .. } = self.terms;
        let moment = Moment { now, left: left.within(allowance.less(now - began)) };
        let (meter, best_before) = (Meter::start(plan), best_score(plan));
        let stepped = match &mut self.work {
            Work::Solo(solo) => solo.advance(plan, moment),
            Work::Relay(relay) => relay.advance(plan, moment),
            Work::Islands(islands) => islands.advance(plan, moment),
        };
        let (reading, is_step) = (meter.read(plan), matches!(stepped, Ok(true)));
        self.stall =
            if best_score(plan) == best_before { self.stall + u64::from(is_step) } else { 0 };
        let spent = now.after(reading.seconds, is_step, reading.evaluations) - began;
        let account = &mut plan.ledger.borrow_mut()[phase];
        account.charge(reading, is_step);
        account.progress = allowance.used(spent).unwrap_or(0.0);
        stepped
    }

    pub fn is_over(&self, plan: &Plan, now: Spent) -> bool {
        let Terms { ends, allowance, began, .. } = self.terms;
        let (has_ended, stall) = match &self.work {
            Work::Solo(solo) => (solo.has_ended(plan), solo.stall()),
            Work::Relay(relay) => (relay.has_ended(plan, now), Some(self.stall)),
            Work::Islands(islands) => (islands.have_ended(), Some(self.stall)),
        };
        let on_target = |target| {
            let own = if let Work::Solo(solo) = &self.work {
                solo.best_score()
            } else {
                best_score(plan)
            };
            own.is_some_and(|score| score.infeasibility == 0 && meets(score.value(), target))
        };
        has_ended
            || self.skipped
            || allowance.is_used_up(now - began)
            || ends.stall.zip(stall).is_some_and(|(limit, stall)| stall >= limit)
            || ends.limits.target.is_some_and(on_target)
    }

    /// Ends it, and makes the best of its solutions, and of those before it, the seeds of the next.
    pub fn hand_over(&self, plan: &Plan) -> Result<()> {
        let seeds = self.elite(plan, MAX_SEEDS)?;
        plan.host.board().seeds = seeds;
        self.close(plan);
        Ok(())
    }

    fn close(&self, plan: &Plan) {
        for account in &mut plan.ledger.borrow_mut()[plan.family(self.terms.phase)] {
            if account.state == PhaseState::Running {
                (account.state, account.progress) = (PhaseState::Done, 1.0);
            }
        }
    }

    /// The best solutions that it holds or was given, by the run's objective, without doubles.
    pub fn elite(&self, plan: &Plan, most: usize) -> Result<Vec<Arc<Solution>>> {
        let mut offered = Vec::from_iter(plan.host.context().best().cloned());
        offered.extend(match &self.work {
            Work::Solo(solo) => {
                solo.best().cloned().into_iter().chain(solo.held(plan, most)).collect()
            }
            Work::Relay(relay) => relay.current.elite(plan, most)?,
            Work::Islands(islands) => islands.solutions(most)?,
        });
        offered.extend(plan.host.board().seeds.iter().cloned());
        Ok(best_distinct(plan, offered, most))
    }

    /// The solutions in the running script's state, without those that it was only given.
    #[cfg(test)]
    pub fn held(&self, plan: &Plan) -> Vec<Arc<Solution>> {
        match &self.work {
            Work::Solo(solo) => solo.held(plan, MAX_SEEDS),
            Work::Relay(relay) => relay.current.held(plan),
            Work::Islands(islands) => islands.solutions(MAX_SEEDS).unwrap(),
        }
    }

    /// Gives solutions from elsewhere to every block that it holds.
    pub fn welcome(&mut self, plan: &Plan, migrants: &[Arc<Solution>]) {
        match &mut self.work {
            Work::Solo(solo) => solo.welcome(plan, migrants),
            Work::Relay(relay) => relay.current.welcome(plan, migrants),
            // Only an island's own phases are sent migrants, and they hold no islands.
            Work::Islands(_) => {}
        }
    }

    pub fn blocks(&self, plan: &Plan) -> Vec<BlockProgress> {
        match &self.work {
            Work::Solo(solo) => solo.blocks(plan),
            Work::Relay(relay) => relay.current.blocks(plan),
            Work::Islands(islands) => islands.blocks(plan),
        }
    }

    /// Applies the running scripts' rules of this name, and says how many there were.
    pub fn fire(&mut self, plan: &Rc<Plan>, rule: &str, moment: Moment) -> Result<usize> {
        let Terms { phase, allowance, began, .. } = self.terms;
        let moment =
            Moment { left: moment.left.within(allowance.less(moment.now - began)), ..moment };
        let meter = Meter::start(plan);
        let fired = match &mut self.work {
            Work::Solo(solo) => solo.fire(plan, rule, moment),
            Work::Relay(relay) => relay.current.fire(plan, rule, moment),
            Work::Islands(islands) => islands.fire(plan, rule, moment),
        };
        let reading = meter.read(plan);
        plan.ledger.borrow_mut()[phase].charge(reading, false);
        fired
    }

    /// Ends the script or the islands that are running, and says which phase that is.
    pub fn skip(&mut self) -> PhaseId {
        if let Work::Relay(relay) = &mut self.work {
            return relay.current.skip();
        }
        self.skipped = true;
        self.terms.phase
    }

    pub fn save(&self, plan: &Plan) -> Result<Saved> {
        let work = match &self.work {
            Work::Solo(solo) => SavedWork::Script(Box::new(solo.save(plan)?)),
            Work::Relay(relay) => SavedWork::Group(Box::new(relay.save(plan)?)),
            Work::Islands(islands) => SavedWork::Islands(islands.save()?),
        };
        let Self { terms: Terms { phase, began, .. }, stall, skipped, .. } = *self;
        Ok(Saved { phase, began, stall, skipped, work })
    }

    /// The terms are worked out afresh, so that an edit to a phase's `until` holds at once.
    pub fn restore(plan: &Plan, terms: Terms, saved: &Saved) -> Result<Self> {
        let work = match &saved.work {
            SavedWork::Script(solo) => Work::Solo(Box::new(Solo::restore(plan, terms, solo)?)),
            SavedWork::Group(relay) => Work::Relay(Box::new(Relay::restore(plan, terms, relay)?)),
            SavedWork::Islands(islands) => Work::Islands(Islands::restore(plan, terms, islands)?),
        };
        Ok(Self { terms, work, stall: saved.stall, skipped: saved.skipped })
    }
}

/// The run's best, by its own objective.
fn best_score(plan: &Plan) -> Option<Score> {
    let context = plan.host.context();
    context.best().map(|best| context.goal().score(&best.measures))
}

pub fn best_distinct(
    plan: &Plan,
    mut offered: Vec<Arc<Solution>>,
    most: usize,
) -> Vec<Arc<Solution>> {
    let (context, mut kept) = (plan.host.context(), Vec::<Arc<Solution>>::new());
    offered.sort_by_cached_key(|solution| context.goal().score(&solution.measures));
    for solution in offered {
        let same = |other: &Arc<Solution>| {
            other.starts == solution.starts && other.decisions.choices == solution.decisions.choices
        };
        if kept.len() < most && !kept.iter().any(same) {
            kept.push(solution);
        }
    }
    kept
}
