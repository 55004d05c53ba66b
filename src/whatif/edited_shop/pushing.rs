//! Pushing the plan through an edited shop, and releasing the pins that cannot be kept.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::conflicts::Attempt;
use super::{EditedShop, OperationState, PinReason};
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::shop::{Allocation, OperationId, Schedule, Shop, ShopFeatures, verify};
use crate::timing::PlacementObstacle;
use crate::whatif::order::{
    OperationSortKey, PreferredPlacement, PreferredSequence, UnplaceableOperation,
};

/// An edited shop, and the plan delayed just enough to be valid in it.
pub struct PushedPlan {
    pub shop: Arc<Shop>,
    pub schedule: Schedule,
    pub broken_pins: Vec<BrokenPin>,
}

impl EditedShop {
    /// An input error says why the scenario is impossible. Any other error means a stop.
    pub fn push_plan(&self) -> Result<PushedPlan> {
        let mut edited = self.clone();
        match edited.push()? {
            (schedule, None) => Ok(edited.into_pushed(schedule)),
            (_, Some(conflict)) => Err(Error::input(format!("without replanning, {conflict}"))),
        }
    }

    /// Like [`Self::push_plan`], as the start of a search. Running work that could end sooner on
    /// another machine is released. If only a search could find a valid order, this gives an invalid
    /// schedule, and the rule that it breaks.
    pub fn attempt_push(&self) -> Result<(PushedPlan, Option<String>)> {
        let mut edited = self.clone();
        let (schedule, conflict) = edited.push_and_release()?;
        Ok((edited.into_pushed(schedule), conflict))
    }

    /// Pushes the plan, and frees the running work that could end sooner than on its dead machine.
    pub fn push_and_release(&mut self) -> Result<(Schedule, Option<String>)> {
        let stranded = self.shop.stranded_work();
        let (mut schedule, conflict) = self.push()?;
        stranded.into_iter().for_each(|id| self.release_stranded(id, &mut schedule));
        Ok((schedule, conflict))
    }

    fn into_pushed(self, schedule: Schedule) -> PushedPlan {
        PushedPlan { shop: self.shop.0, schedule, broken_pins: self.broken_pins }
    }

    /// The schedule has the rest of the work where it was. Nothing changes if that would be invalid.
    fn release_stranded(&mut self, id: OperationId, schedule: &mut Schedule) {
        let OperationState { pin_reason, keeps_machine, .. } = *self.state(id);
        let (Some(machine), PinReason::Running, false) =
            (self.shop[id].pin.machine, pin_reason, keeps_machine)
        else {
            return;
        };
        let (mut shop, mut rest) = (self.shop.clone(), schedule.clone());
        let Some(resumes) = shop.release_running_work(id) else { return };
        rest.placements
            .iter_mut()
            .filter(|it| it.operation == id)
            .for_each(|it| it.start = resumes);
        rest.placements.sort_by_key(|placed| placed.start);
        let resources = rest.allocation(id).resources.clone();
        rest.allocate(id, Allocation { resources, ..Allocation::default() });
        if verify(&shop, &rest).is_empty() {
            let name = &shop[machine].name;
            let cause = format!("{name} is down, so the rest of it may go to another machine");
            (self.shop, *schedule) = (shop, rest);
            self.list_broken_pin(id, cause);
        }
    }

    /// Turns the control into the start of every scenario. The pins that it has to release are
    /// released in them too, so that no scenario has more pins than the control.
    pub fn into_base(mut self) -> Result<Self> {
        self.push()?;
        let asked = self.states.iter_mut().filter(|state| state.pin_reason == PinReason::Requested);
        asked.for_each(|state| state.pin_reason = PinReason::Inherited);
        self.edits.clear();
        Ok(self)
    }

    fn push(&mut self) -> Result<Attempt> {
        self.check()?;
        if ShopFeatures::of(&self.shop).is_extended() {
            return self.push_by_decoder();
        }
        loop {
            match self.planned_order().fit(&self.shop, |id| self.pin_follows_plan(id)) {
                Ok(pushed) => return Ok((pushed, None)),
                Err(blocked) => self.release_weaker_pin(blocked)?,
            }
            self.check_stop()?;
            self.resolve_simple_conflicts()?;
        }
    }

    pub(super) fn check_stop(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) {
            return Err(Error::failure("stopped before the edits were applied"));
        }
        Ok(())
    }

    /// Resolves, in one pass, the conflicts that move no operation before the blocked one. A frozen
    /// window can have thousands, too many to time the whole shop for each.
    fn resolve_simple_conflicts(&mut self) -> Result<()> {
        let order = self.planned_order();
        let mut pass = order.pass(&self.shop);
        while let Some(blocked) = pass.next_blocked(&self.shop) {
            let id = blocked.operation;
            let behind = match blocked.blocker {
                PlacementObstacle::Machine { behind, .. } => behind,
                _ => None,
            };
            let keeps_its_place = |other: OperationId| match self.shop[other].pin.start {
                Some(_) => self.pin_strength(other) >= self.pin_strength(id),
                None => !order.is_unplanned(other),
            };
            if !self.pin_follows_plan(id) || !behind.is_none_or(keeps_its_place) {
                break;
            }
            self.release_weaker_pin(blocked)?;
        }
        Ok(())
    }

    fn planned_order(&self) -> PreferredSequence {
        PreferredSequence::new(&self.shop, |id| self.preference(id))
    }

    /// Whether the pin is released as soon as the plan's order cannot keep it.
    pub(super) fn pin_follows_plan(&self, id: OperationId) -> bool {
        matches!(self.pin_reason(id), PinReason::Frozen | PinReason::SettingUp)
    }

    pub(super) fn pin_strength(&self, id: OperationId) -> (bool, PinReason) {
        let OperationState { is_reported, pin_reason, .. } = self.states[id.index()];
        (is_reported && pin_reason.has_started(), pin_reason)
    }

    fn check(&self) -> Result<()> {
        let shop = &self.shop;
        let cause = if let Some(impossibility) = &self.impossibility {
            return Err(impossibility.clone());
        } else if shop.jobs.is_empty() {
            "no job is left".into()
        } else if let Some(id) = shop.operation_ids().find(|&id| shop[id].on.is_empty()) {
            format!("no machine is left that can do {}", self.label(id))
        } else if !shop.stays_exact(1) {
            "the shop's total time is too large to calculate exactly".into()
        } else {
            return Ok(());
        };
        Err(Error::input(cause))
    }

    fn preference(&self, id: OperationId) -> PreferredPlacement {
        let (operation, rank) = (&self.shop[id], self.states[id.index()].rank);
        let Some(planned) = operation.planned else {
            return PreferredPlacement {
                key: OperationSortKey::last(rank),
                machine: None,
                not_before: 0,
                is_unplanned: true,
            };
        };
        let duration = planned.machine.and_then(|machine| operation.duration_on(machine));
        // The ranks follow the plan's listing, which settles ties.
        let key = OperationSortKey::at(&self.shop.clock, planned.start, duration != Some(0), rank);
        let machine = duration.and(planned.machine);
        PreferredPlacement {
            key,
            machine,
            not_before: planned.start,
            is_unplanned: machine.is_none(),
        }
    }

    /// Releases the weaker of two conflicting pins. It is an error if that one must be kept.
    fn release_weaker_pin(&mut self, blocked: UnplaceableOperation) -> Result<()> {
        let UnplaceableOperation { operation: id, machine, blocker } = blocked;
        let strength = |id| self.pin_strength(id);
        let (loser, cause) = match blocker {
            PlacementObstacle::Machine { behind: Some(other), .. }
                if self.shop[other].pin.start.is_some() && strength(other) < strength(id) =>
            {
                (other, format!("{} is needed for {}", self.shop[machine].name, self.label(id)))
            }
            _ => (id, self.cause(blocked)),
        };
        let start = self.moment(self.shop[loser].pin.start.unwrap_or_default());
        let label = self.label(loser);
        match (strength(loser), blocker) {
            (_, PlacementObstacle::NeverFits) => Err(Error::input(format!("{label} {cause}"))),
            ((_, PinReason::Requested), _) => {
                Err(Error::input(format!("{label} is pinned at {start}, but {cause}")))
            }
            ((true, PinReason::Running), PlacementObstacle::Calendar) | ((false, _), _) => {
                self.break_pin(loser, cause);
                Ok(())
            }
            ((true, _), _) => Err(Error::input(format!("{label} started at {start}, but {cause}"))
                .help("correct its progress, or report when the work before it was finished")),
        }
    }

    fn cause(
        &self,
        UnplaceableOperation { operation, machine, blocker }: UnplaceableOperation,
    ) -> String {
        let (name, calendar) = (&self.shop[machine].name, &self.shop[machine].calendar);
        let start = self.shop[operation].pin.start.unwrap_or_default();
        match blocker {
            PlacementObstacle::NeverFits => {
                "cannot pause, and none of its machines works long enough without a break".into()
            }
            PlacementObstacle::Calendar if calendar.next_working(start) > start => {
                format!("{name} is not working at {}", self.moment(start))
            }
            PlacementObstacle::Calendar => {
                format!("it cannot pause, and {name} stops while it runs")
            }
            PlacementObstacle::Job { behind: None, ready } => {
                format!("it is released only at {}", self.moment(ready))
            }
            PlacementObstacle::Job { behind: Some(before), ready } => {
                format!("it waits for {} until {}", self.label(before), self.moment(ready))
            }
            PlacementObstacle::Machine { behind: Some(other), free, .. } if free > start => {
                format!("{name} is busy with {} until {}", self.label(other), self.moment(free))
            }
            PlacementObstacle::Machine { set_up, .. } => {
                format!("{name} is not set up until {}", self.moment(set_up))
            }
        }
    }
}
