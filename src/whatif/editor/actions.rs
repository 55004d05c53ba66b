//! The steps that a planner can take. One that cannot be taken says why, and changes nothing.

use std::collections::BTreeSet;

use super::moves::Direction;
use super::step::{PeriodKind, Step};
use super::{PlanEditor, PlanVersion, times};
use crate::error::{Error, Result};
use crate::report::figures::{moment, operation};
use crate::shop::{MachineId, OperationId, Pin, Schedule, Ticks};
use crate::text::fold;
use crate::whatif::edited_shop::{EditedShop, PushedPlan};

impl PlanEditor {
    /// Pins an operation ahead of the one before it on its machine, or just after it if there is a gap.
    pub fn move_earlier(&mut self, id: OperationId) -> Result<()> {
        self.move_by_one(id, Direction::Earlier)
    }

    /// Pins an operation behind the next on its machine.
    pub fn move_later(&mut self, id: OperationId) -> Result<()> {
        self.move_by_one(id, Direction::Later)
    }

    fn move_by_one(&mut self, id: OperationId, direction: Direction) -> Result<()> {
        self.check_not_started(id)?;
        let (order, start) = self.swapped(id, direction)?;
        self.take(self.pin_at(id, start), &order, true)
    }

    /// Pins an operation at a [typed time](times::read), or when its machine next works after that.
    pub fn move_to(&mut self, id: OperationId, time: &str) -> Result<()> {
        self.check_not_started(id)?;
        let (shop, slot) = (self.shop(), self.timeline.slot(id));
        let typed = times::read(shop, time, shop.clock.in_units(slot.start))?;
        let tick = (typed * shop.clock.ticks_per_unit as f64 + 1e-6).floor() as Ticks;
        let working = shop[slot.machine].calendar.next_working(tick.max(0));
        let start = if working > tick.max(0) { shop.clock.in_units(working) } else { typed };
        let step = Step::Pin { operation: id, machine: Some(slot.machine), start: Some(start) };
        self.take(step, &self.with_room_used(id, working), true)
    }

    /// Pins an operation to a machine, and leaves its start open.
    pub fn move_to_machine(&mut self, id: OperationId, machine: MachineId) -> Result<()> {
        self.check_not_started(id)?;
        let step = Step::Pin { operation: id, machine: Some(machine), start: None };
        self.take(step, &self.schedule(), true)
    }

    /// Pins an operation where it is, or frees it if it has a pin. Nothing moves.
    pub fn toggle_pin(&mut self, id: OperationId) -> Result<()> {
        self.check_not_started(id)?;
        let step = match self.shop()[id].pin == Pin::default() {
            true => self.pin_at(id, self.timeline.slot(id).start),
            false => Step::Pin { operation: id, machine: None, start: None },
        };
        self.take(step, &self.schedule(), false)
    }

    /// Takes machines down or people away, or gives them overtime. The other arguments are as
    /// typed: names between commas, a time near `around`, and a length or a time.
    pub fn change_hours(
        &mut self,
        kind: PeriodKind,
        [names, from, length]: [&str; 3],
        around: Ticks,
    ) -> Result<()> {
        let (shop, edited) = (self.shop(), self.edited(&self.schedule())?);
        let person = |name: &str| edited.resource_names().find(|known| fold(known) == fold(name));
        // A name may itself have a comma.
        let is_one = !shop.machines_named(names).is_empty() || person(names).is_some();
        let (mut machines, mut people) = (BTreeSet::new(), Vec::new());
        for name in names.split(|c| c == ',' && !is_one).map(str::trim) {
            match (shop.machines_named(name), person(name)) {
                (named, _) if !named.is_empty() => machines.extend(named),
                (_, Some(known)) => people.push(known.into()),
                _ if name.eq_ignore_ascii_case("all") => machines.extend(shop.machine_ids()),
                _ => {
                    let known =
                        shop.machines.iter().flat_map(|it| it.centres.iter().chain([&it.name]));
                    let known = known.map(String::as_str).chain(edited.resource_names());
                    let cause =
                        format!("no machine, work centre or resource is named `{name:.40}`");
                    return Err(Error::input(cause).suggest(name, known));
                }
            }
        }
        let machines = Vec::from_iter(machines);
        let period = times::period(shop, from, length, shop.clock.in_units(around))?;
        self.take(Step::Period { kind, machines, people, period }, &self.schedule(), true)
    }

    fn pin_at(&self, operation: OperationId, start: Ticks) -> Step {
        let (machine, clock) = (self.timeline.slot(operation).machine, self.shop().clock);
        Step::Pin { operation, machine: Some(machine), start: Some(clock.in_units(start)) }
    }

    pub fn check_not_started(&self, id: OperationId) -> Result<()> {
        let (shop, start) = (self.shop(), self.timeline.slot(id).start);
        if start >= shop.now && shop[id].pin.end.is_none() {
            return Ok(());
        }
        let (name, start) = (operation(shop, id), moment(&shop.clock, start));
        Err(Error::input(format!("{name} started at {start}, so it stays as it is")))
    }

    pub(super) fn schedule(&self) -> Schedule {
        self.version().plan.schedule.clone()
    }

    fn edited(&self, plan: &Schedule) -> Result<EditedShop> {
        let shop = self.shop();
        EditedShop::new(shop, plan, shop.clock.in_units(shop.now))
    }

    /// Pushes `plan` through the step. With `retimes`, work then uses the room that it leaves.
    fn take(&mut self, step: Step, plan: &Schedule, retimes: bool) -> Result<()> {
        let mut edited = self.edited(plan)?;
        step.apply(&mut edited)?;
        let PushedPlan { shop, mut schedule, broken_pins } = edited.push_plan()?;
        let moved = step.operation();
        // Downtime overrules a pin, but one pin does not overrule another.
        let is_lost = |&id: &OperationId| {
            Some(id) != moved && self.shop()[id].pin.start.is_some() && shop[id].pin.start.is_none()
        };
        if let Some(other) = shop.operation_ids().find(is_lost).filter(|_| moved.is_some()) {
            return Err(self.pin_in_the_way(other));
        }
        if retimes {
            schedule = self.retimed(&shop, schedule, moved);
        }
        let description = edited.edits().join("; ");
        let version = PlanVersion::new(shop, schedule, description, Some(self.version()));
        self.add(PlanVersion { step: Some(step), broken_pins, ..version });
        Ok(())
    }

    pub(super) fn pin_in_the_way(&self, pinned: OperationId) -> Error {
        let (name, start) = (operation(self.shop(), pinned), self.timeline.slot(pinned).start);
        match self.check_not_started(pinned) {
            Err(started) => started,
            Ok(()) => {
                let start = moment(&self.shop().clock, start);
                Error::input(format!("{name} is pinned at {start}, and is in the way"))
                    .help("unpin it or move it first")
            }
        }
    }
}
