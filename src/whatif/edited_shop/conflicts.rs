//! Pushing the plan through a shop that only the decoder can time: one with resources, batches,
//! transport, limits on waiting, deadlines or rates.

use std::sync::Arc;

use super::{EditedShop, PinReason};
use crate::error::{Error, Result};
use crate::search::{Decisions, Decoder};
use crate::shop::{
    Allocation, Amount, OperationId, Placement, ResourceId, Schedule, Span, Ticks, verify,
};
use crate::timing::{BrokenRule, Conflict, Problem, StartTimeCause, Timetable, TimingData};
use crate::whatif::decoding::{choose_machines, move_to_front, with_begun_setups};

/// The last timing of the plan, and the first rule that it breaks if it is not valid.
pub(super) type Attempt = (Schedule, Option<String>);

impl EditedShop {
    pub(super) fn push_by_decoder(&mut self) -> Result<Attempt> {
        self.shop.check_structure().map_err(|flaw| flaw.error())?;
        let unchanged = self.carried_plan();
        if verify(&self.shop, &unchanged).is_empty() {
            return Ok((unchanged, None));
        }
        // The decoder would put delayed work behind frozen work, so that is timed without its pins.
        let ids = self.shop.operation_ids();
        let frozen = Vec::from_iter(ids.filter(|&id| self.pin_reason(id) == PinReason::Frozen));
        frozen.iter().for_each(|&id| self.unpin(id));

        let (timetable, conflict) = loop {
            self.release_unusable_pins()?;
            let problem = Problem::new(Arc::clone(&self.shop.0));
            let timetable = self.time_plan(&problem)?;
            drop(problem);
            let mut conflicts = timetable.conflicts().to_vec();
            conflicts.sort_by_key(|it| (!is_about_a_pin(it), timetable.span(it.operation).start));
            let mut resolved = conflicts.iter().map(|conflict| self.resolve(conflict, &timetable));
            if resolved.find(|it| !matches!(it, Ok(false))).transpose()?.is_none() {
                break (timetable, conflicts.first().map(|it| it.describe(&self.shop)));
            }
        };
        for id in frozen {
            let (machine, start) = (timetable.machine_of(id), timetable.span(id).start);
            if self.shop[id].is_moved(machine, start) {
                self.break_pin(id, self.cause_of_delay(id, &timetable));
            } else {
                self.freeze_at(id, machine, start, timetable.resources(id).collect());
            }
        }
        let schedule = with_begun_setups(&self.shop, timetable.schedule(), &unchanged);
        let conflict =
            conflict.or_else(|| verify(&self.shop, &schedule).first().map(ToString::to_string));
        if conflict.is_some() {
            self.shop.check().map_err(|flaw| flaw.error())?;
        }
        Ok((schedule, conflict))
    }

    /// The plan with the pins of this shop. It lacks new work, and need not be valid.
    fn carried_plan(&self) -> Schedule {
        let (mut plan, parts) = (Schedule::default(), self.parts_of_a_planned_tick());
        for id in self.shop.operation_ids() {
            let (operation, pin) = (&self.shop[id], self.shop[id].pin);
            let Some(start) = pin.start.or(operation.planned.map(|it| it.start)) else { continue };
            let machine =
                pin.machine.or(self.planned_machine(id)).unwrap_or(operation.on[0].machine);
            let (mut allocation, mut end) = (Allocation::default(), start);
            if let Some(placed) = self.planned_placement(id) {
                end += (placed.end - placed.start) * parts;
                if self.planned_machine(id) == Some(machine) {
                    allocation = self.plan.allocation(placed.operation).clone();
                    allocation.setup_start = allocation.setup_start.map(|time| time * parts);
                }
            }
            if !operation.pinned_resources.is_empty() {
                allocation.resources.clone_from(&operation.pinned_resources);
            }
            plan.placements.push(Placement {
                operation: id,
                machine,
                start,
                end: pin.end.unwrap_or(end),
            });
            plan.allocate(id, allocation);
        }
        plan.placements
            .sort_by_key(|it| (it.start, it.end, self.states[it.operation.index()].rank));
        plan
    }

    /// Releases each pinned start at which the work cannot be done even in an idle shop.
    fn release_unusable_pins(&mut self) -> Result<()> {
        for id in self.shop.operation_ids() {
            if self.shop[id].pin.start.is_some() && self.shop.usable(id).next().is_none() {
                self.release(id, self.cause_of_lost_start(id))?;
            }
            if self.shop.usable(id).next().is_none() {
                let cause =
                    "fits into no working time that its machines and resources have together";
                return Err(Error::input(format!("{} {cause}", self.label(id))));
            }
        }
        Ok(())
    }

    /// Times the plan's order. Work that would break a rule goes to the front, if that helps.
    fn time_plan(&self, problem: &Problem) -> Result<Timetable> {
        let mut decisions = Decisions::reproducing(problem, &self.carried_plan());
        choose_machines(problem, &mut decisions, |id| self.planned_machine(id).is_none());
        let as_planned = Decoder::timetable_of(problem, &decisions);
        let (mut timetable, mut moves) = (as_planned.clone(), vec![0; problem.operation_count()]);
        loop {
            self.check_stop()?;
            let can_hurry = |&&Conflict { operation: id, rule, .. }: &&Conflict| {
                let is_firm =
                    matches!(self.pin_reason(id), PinReason::Inherited | PinReason::Requested);
                let may_help = self.shop[id].pin.start.is_none()
                    || rule == BrokenRule::Deadline && !self.pin_reason(id).has_started()
                    || rule == BrokenRule::PinBehindJob && is_firm;
                may_help && moves[id.index()] < 2
            };
            if timetable.conflicts().is_empty() {
                return Ok(timetable);
            }
            let Some(&Conflict { operation, .. }) = timetable.conflicts().iter().find(can_hurry)
            else {
                let is_better = timetable.conflicts().len() < as_planned.conflicts().len();
                return Ok(if is_better { timetable } else { as_planned });
            };
            let times = &mut moves[operation.index()];
            *times += 1;

            move_to_front(problem, &mut decisions, operation, *times > 1);
            timetable = Decoder::timetable_of(problem, &decisions);
        }
    }

    /// Changes a pin that causes the conflict. False if only another order could help.
    fn resolve(&mut self, conflict: &Conflict, timetable: &Timetable) -> Result<bool> {
        let Conflict { operation: id, other, rule, .. } = *conflict;
        let is_short = matches!(rule, BrokenRule::PinLacks(_));
        if is_short && self.pause(id, timetable) {
            return Ok(true);
        }
        let mut involved = vec![id];
        match rule {
            BrokenRule::PinBehindJob | BrokenRule::PinOutsideCalendar => {}
            BrokenRule::PinBehindMachine => involved.extend(other),
            BrokenRule::PinLacks(resource) => {
                let Span { start, end } = timetable.span(id);
                let uses = timetable.usage().iter().filter(|it| it.resource == resource);
                let meanwhile =
                    uses.filter(|it| it.span.start < end && it.span.end > start.max(self.shop.now));
                involved.extend(meanwhile.map(|it| it.operation));
            }
            BrokenRule::Deadline
            | BrokenRule::MaxWait
            | BrokenRule::Blocking
            | BrokenRule::NeverFits => {
                involved
                    .extend(other.into_iter().chain(self.shop[self.shop[id].job].operation_ids()));
                involved.retain(|&it| !self.pin_reason(it).has_started());
            }
        }
        involved.retain(|&it| self.shop[it].pin.start.is_some());
        match involved.into_iter().min_by_key(|&it| self.pin_strength(it)) {
            Some(loser) if self.pin_reason(loser) != PinReason::Requested => {
                self.release(loser, conflict.describe(&self.shop)).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    /// Releases a pin, and those of a batch that has started with it. It is an error if it must stay.
    fn release(&mut self, id: OperationId, cause: String) -> Result<()> {
        let (label, start) =
            (self.label(id), self.moment(self.shop[id].pin.start.unwrap_or_default()));
        match self.pin_strength(id) {
            (_, PinReason::Requested) => {
                Err(Error::input(format!("{label} is pinned at {start}, but {cause}")))
            }
            (true, reason)
                if reason == PinReason::Finished
                    || self.shop.predecessors(id).any(|it| !self.pin_reason(it).has_started()) =>
            {
                Err(Error::input(format!("{label} started at {start}, but {cause}"))
                    .help("correct its progress, or report when the work before it was finished"))
            }
            strength => {
                for member in self.batch_of(id) {
                    if member == id
                        || strength.1.has_started() && self.pin_strength(member) <= strength
                    {
                        self.break_pin(member, cause.clone());
                    }
                }
                Ok(())
            }
        }
    }

    /// Where running work needs more of a pool than is left, stops the machine of the operation
    /// that started last. Work pauses only for calendars, and to start again would lose what is done.
    fn pause(&mut self, id: OperationId, timetable: &Timetable) -> bool {
        let Some((resource, span, users)) = self.first_shortage(id, timetable) else {
            return false;
        };
        let can_pause = |&id: &OperationId| {
            let batch = self.batch_of(id);
            !self.shop[timetable.machine_of(id)].unlimited
                && batch.iter().all(|&it| self.shop[it].pausable)
        };
        let started = |&id: &OperationId| (timetable.span(id).start, self.states[id.index()].rank);
        let Some(last) = users.into_iter().filter(can_pause).max_by_key(started) else {
            return false;
        };
        self.change_calendar(timetable.machine_of(last), |_, down| down.push(span));
        let (from, name) = (self.moment(span.start), &self.shop[resource].name);
        self.list_broken_pin(last, format!("it pauses at {from}, when none of {name} is free"));
        true
    }

    /// The first span in which running operations, this one among them, use too much of a pool.
    fn first_shortage(
        &self,
        id: OperationId,
        timetable: &Timetable,
    ) -> Option<(ResourceId, Span, Vec<OperationId>)> {
        let shop = &*self.shop;
        let running = Vec::from_iter(timetable.usage().iter().filter(|it| {
            self.pin_reason(it.operation) == PinReason::Running
                && !it.is_setup
                && !shop[it.resource].held
        }));
        let batch = self.batch_of(id);
        let shortages =
            running.iter().filter(|it| batch.contains(&it.operation)).filter_map(|own| {
                let mut time = own.span.start.max(shop.now);
                while time < own.span.end {
                    let uses = running.iter().filter(|it| it.resource == own.resource);
                    let (capacity, until) = shop.capacity(own.resource, time);
                    let edges = uses.clone().flat_map(|it| [it.span.start, it.span.end]);
                    let until = edges.filter(|&edge| edge > time).fold(until, Ticks::min);
                    let uses = uses.filter(|it| (it.span.start..it.span.end).contains(&time));
                    if uses.clone().map(|it| it.amount).sum::<Amount>() > capacity {
                        return Some((
                            own.resource,
                            Span::new(time, until),
                            uses.map(|it| it.operation).collect(),
                        ));
                    }
                    time = until;
                }
                None
            });
        shortages.min_by_key(|&(_, span, _)| span)
    }

    fn cause_of_lost_start(&self, id: OperationId) -> String {
        let operation = &self.shop[id];
        let machine = operation.pin.machine.map_or("its machine", |it| &self.shop[it].name);
        let resources = operation.pinned_resources.iter().map(|&it| self.shop[it].name.as_str());
        let names = Vec::from_iter([machine].into_iter().chain(resources)).join(" or ");
        match operation.pausable {
            true => format!(
                "{names} cannot do it from {}",
                self.moment(operation.pin.start.unwrap_or_default())
            ),
            false => format!("it cannot pause, and {names} stops while it runs"),
        }
    }

    fn cause_of_delay(&self, id: OperationId, timetable: &Timetable) -> String {
        let until = self.moment(timetable.span(id).start);
        match timetable.cause(&*self.shop, id) {
            StartTimeCause::Resource { resource, .. } => {
                format!("it waits for {} until {until}", self.shop[resource].name)
            }
            cause => match cause.operation() {
                Some(other) => format!("it waits for {} until {until}", self.label(other)),
                None => format!("it can start only at {until}"),
            },
        }
    }
}

fn is_about_a_pin(conflict: &Conflict) -> bool {
    use BrokenRule::{PinBehindJob, PinBehindMachine, PinLacks, PinOutsideCalendar};
    matches!(conflict.rule, PinBehindJob | PinBehindMachine | PinLacks(_) | PinOutsideCalendar)
}
