//! Pushing the plan through an edited shop, and releasing the pins that cannot be kept.

use std::sync::Arc;

use super::{Draft, Hold};
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::shop::{OperationId, Schedule, Shop};
use crate::whatif::order::{Hindrance, Obstacle, Order, Turn, Wish};

/// An edited shop with a valid schedule of it.
pub struct Settled {
    pub shop: Arc<Shop>,
    pub pushed: Schedule,
    pub broken_pins: Vec<BrokenPin>,
}

impl Draft {
    /// The error says why the scenario is impossible.
    pub fn settled(&self) -> Result<Settled> {
        let mut draft = self.clone();
        let pushed = draft.settle()?;
        Ok(Settled { shop: draft.shop.into(), pushed, broken_pins: draft.broken_pins })
    }

    /// What scenarios begin with, if this is the control. What it has released is free in them too,
    /// so that none is bound by more than the control is.
    pub fn into_base(mut self) -> Result<Self> {
        self.settle()?;
        let asked = self.standings.iter_mut().filter(|standing| standing.hold == Hold::Asked);
        asked.for_each(|standing| standing.hold = Hold::Promised);
        self.edits.clear();
        Ok(self)
    }

    fn settle(&mut self) -> Result<Schedule> {
        self.check()?;
        loop {
            let follows_plan = |id| matches!(self.hold(id), Hold::Frozen | Hold::SettingUp);
            match Order::new(&self.shop, |id| self.wish(id)).fit(&self.shop, follows_plan) {
                Ok(pushed) => return Ok(pushed),
                Err(obstacle) if self.reconcile(obstacle) => {}
                Err(obstacle) => self.give_way(obstacle)?,
            }
        }
    }

    fn check(&self) -> Result<()> {
        let shop = &self.shop;
        let cause = if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        } else if shop.jobs.is_empty() {
            "no job is left".into()
        } else if let Some(id) = shop.operation_ids().find(|&id| shop[id].on.is_empty()) {
            format!("no machine is left that can do {}", self.label(id))
        } else if !shop.stays_exact(1) {
            "the shop's times add up to more than can be kept exactly".into()
        } else {
            return Ok(());
        };
        Err(Error::input(cause))
    }

    fn wish(&self, id: OperationId) -> Wish {
        let (operation, rank) = (&self.shop[id], self.standings[id.index()].rank);
        let Some(planned) = operation.planned else {
            return Wish { turn: Turn::last(rank), machine: None, not_before: 0, is_guest: true };
        };
        let duration = planned.machine.and_then(|machine| operation.duration_on(machine));
        // The ranks follow the plan's listing, which settles ties.
        let turn = Turn::at(&self.shop.clock, planned.start, duration != Some(0), rank);
        let machine = duration.and(planned.machine);
        Wish { turn, machine, not_before: planned.start, is_guest: machine.is_none() }
    }

    /// Releases the lesser of the pins that are in each other's way, unless that must stay.
    fn give_way(&mut self, obstacle: Obstacle) -> Result<()> {
        let Obstacle { operation: id, machine, hindrance } = obstacle;
        let strength = |id: OperationId| (self.standings[id.index()].is_reported, self.hold(id));
        let (loser, cause) = match hindrance {
            Hindrance::Machine { behind: Some(other), .. }
                if self.shop[other].pin.start.is_some() && strength(other) < strength(id) =>
            {
                (other, format!("{} is needed for {}", self.shop[machine].name, self.label(id)))
            }
            _ => (id, self.cause(obstacle)),
        };
        let start = self.moment(self.shop[loser].pin.start.unwrap_or_default());
        let label = self.label(loser);
        match (strength(loser), hindrance) {
            (_, Hindrance::NeverFits) => Err(Error::input(format!("{label} {cause}"))),
            ((_, Hold::Asked), _) => {
                Err(Error::input(format!("{label} is pinned at {start}, but {cause}")))
            }
            ((true, Hold::Running), Hindrance::Calendar) | ((false, _), _) => {
                self.release(loser, cause);
                Ok(())
            }
            ((true, _), _) => Err(Error::input(format!("{label} started at {start}, but {cause}"))
                .help("correct its progress, or report when the work before it was finished")),
        }
    }

    fn cause(&self, Obstacle { operation, machine, hindrance }: Obstacle) -> String {
        let (name, calendar) = (&self.shop[machine].name, &self.shop[machine].calendar);
        let start = self.shop[operation].pin.start.unwrap_or_default();
        match hindrance {
            Hindrance::NeverFits => {
                "cannot pause, and none of its machines works long enough at a stretch".into()
            }
            Hindrance::Calendar if calendar.next_working(start) > start => {
                format!("{name} is not working at {}", self.moment(start))
            }
            Hindrance::Calendar => format!("it cannot pause, and {name} stops while it runs"),
            Hindrance::Job { behind: None, ready } => {
                format!("its job is released only at {}", self.moment(ready))
            }
            Hindrance::Job { behind: Some(before), ready } => {
                format!("it waits for {} until {}", self.label(before), self.moment(ready))
            }
            Hindrance::Machine { behind: Some(other), free, .. } if free > start => {
                format!("{name} is busy with {} until {}", self.label(other), self.moment(free))
            }
            Hindrance::Machine { free, setup, .. } => {
                format!("{name} is not set up until {}", self.moment(calendar.finish(free, setup)))
            }
        }
    }
}
