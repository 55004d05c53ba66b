//! A shop as a script edits it, with the state of each operation at `now`.
//!
//! An edit returns an error only for a mistake in the script, such as an unknown name. An edit that
//! conflicts with the plan makes the scenario impossible, and the report says why.

mod calendars;
mod conflicts;
mod durations;
mod input;
mod jobs;
mod machines;
mod names;
mod pins;
mod plan_records;
mod progress;
mod pushing;
mod resources;

use std::collections::HashSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use self::input::exact_amount;
pub use self::pushing::PushedPlan;
pub use self::resources::Members;
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::report::figures::{length, moment};
use crate::shop::{
    Clock, JobId, MachineId, Operation, OperationId, Pin, Placement, ResourceId, Schedule, Shop,
    Ticks,
};

#[derive(Clone)]
pub struct EditedShop {
    shop: CopyOnWriteShop,
    /// By operation.
    states: Vec<OperationState>,
    /// The plan in the shop as it was. An operation finds its resources there by its rank.
    plan: Arc<Schedule>,
    plan_clock: Clock,
    /// A phrase for each edit.
    edits: Vec<Arc<str>>,
    broken_pins: Vec<BrokenPin>,
    /// Why the first edit that could not be made was impossible.
    impossibility: Option<Error>,
    /// Machines and jobs that are gone. They stay in the shop if it needs them for finished work.
    removed_machines: Vec<String>,
    cancelled_jobs: Vec<String>,
    /// Set by Ctrl-C, because releasing many pins can take long.
    pub stop: Arc<AtomicBool>,
}

/// Copies of a scenario and its pushed plan share one shop, until one of them changes it.
#[derive(Clone)]
struct CopyOnWriteShop(Arc<Shop>);

impl Deref for CopyOnWriteShop {
    type Target = Shop;

    fn deref(&self) -> &Shop {
        &self.0
    }
}

impl DerefMut for CopyOnWriteShop {
    fn deref_mut(&mut self) -> &mut Shop {
        Arc::make_mut(&mut self.0)
    }
}

#[derive(Clone, Copy, Default)]
struct OperationState {
    pin_reason: PinReason,
    /// Whether its progress was reported, rather than taken from the plan.
    is_reported: bool,
    /// Whether the planner has pinned its machine. That pin stays when its start is released.
    keeps_machine: bool,
    /// The same for its resources.
    keeps_resources: bool,
    /// Its position in the plan's list of operations.
    rank: usize,
    /// How long running work takes if it must start again, where that differs from its duration.
    restart_duration: Option<Ticks>,
}

/// Why an operation's start is pinned. When two pins conflict, the one that is
/// listed earlier here is released.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum PinReason {
    #[default]
    Unpinned,
    Frozen,
    SettingUp,
    /// The shop or the control has the pin.
    Inherited,
    /// This scenario has made the pin, so it is impossible without it.
    Requested,
    Running,
    Finished,
}

impl PinReason {
    fn has_started(self) -> bool {
        self >= Self::Running
    }
}

impl OperationState {
    /// What the shop's own pin says of the operation.
    fn of(shop: &Shop, id: OperationId) -> Self {
        let Operation { pin: Pin { machine, start, end }, ref pinned_resources, actual, .. } =
            shop[id];
        let is_recorded = shop[id].is_recorded(shop.now);
        let is_to_come = !is_recorded && start.is_none_or(|start| start >= shop.now);
        let pin_reason = match start {
            None => PinReason::Unpinned,
            Some(_) if end.is_some() => PinReason::Finished,
            Some(_) if is_recorded => PinReason::Running,
            Some(_) => PinReason::Inherited,
        };
        Self {
            pin_reason,
            is_reported: is_recorded,
            keeps_machine: machine.is_some() && is_to_come,
            keeps_resources: !pinned_resources.is_empty() && is_to_come && actual.is_none(),
            rank: 0,
            restart_duration: actual
                .map(|it| it.expected)
                .filter(|_| pin_reason == PinReason::Running),
        }
    }
}

impl EditedShop {
    /// The shop at `now`, if all has gone by the `plan` since the shop's own `now`. The plan may
    /// lack operations and need not be valid; where it contradicts the shop's pins, those hold.
    pub fn new(shop: &Shop, plan: &Schedule, now: f64) -> Result<Self> {
        let state = |id: OperationId| OperationState {
            rank: plan.placements.len() + id.index(),
            ..OperationState::of(shop, id)
        };
        let mut edited = Self {
            shop: CopyOnWriteShop(Arc::new(shop.clone())),
            states: shop.operation_ids().map(state).collect(),
            plan: Arc::new(plan.clone()),
            plan_clock: shop.clock,
            edits: Vec::new(),
            broken_pins: Vec::new(),
            impossibility: None,
            removed_machines: Vec::new(),
            cancelled_jobs: Vec::new(),
            stop: Arc::default(),
        };
        edited.shop.set_plan(plan);
        let [now] = edited.ticks([now])?;
        let parts = edited.shop.clock.ticks_per_unit / shop.clock.ticks_per_unit;
        let now = now.max(edited.shop.now);
        edited.shop.now = now;

        // The machine and the start of each batch whose setup has begun.
        let mut set_up = HashSet::new();
        for (rank, (placed, setup)) in plan.setups(shop).enumerate() {
            let (id, allocation) = (placed.operation.index(), plan.allocation(placed.operation));
            let state = &mut edited.states[id];
            let Operation { pin, pinned_resources, .. } = &mut edited.shop.operations[id];
            let [set_up_from, start, end] =
                [allocation.setup_start.unwrap_or(setup.start), placed.start, placed.end]
                    .map(|t| t * parts);
            state.rank = rank;
            let is_followed = match pin.start {
                Some(pinned) => {
                    pinned == start && pin.machine.is_none_or(|it| it == placed.machine)
                }
                None => placed.start >= shop.now,
            };
            if !is_followed || state.is_reported && pin.end.is_none() && now == shop.now * parts {
                continue;
            }
            if set_up_from < now && shop[placed.machine].batch.is_some() {
                set_up.insert((placed.machine, start));
            }
            state.pin_reason = match () {
                () if pin.end.is_some() || start < now && end <= now => PinReason::Finished,
                () if start < now || state.is_reported => PinReason::Running,
                () if set_up_from < now || set_up.contains(&(placed.machine, start)) => {
                    state.pin_reason.max(PinReason::SettingUp)
                }
                () => continue,
            };
            (pin.machine, pin.start) = (Some(placed.machine), Some(start));
            if pinned_resources.is_empty() {
                pinned_resources.clone_from(&allocation.resources);
            }
        }
        Ok(edited)
    }

    pub fn shop(&self) -> &Shop {
        &self.shop
    }

    pub fn edits(&self) -> Vec<String> {
        self.edits.iter().map(ToString::to_string).collect()
    }

    pub fn jobs(&self) -> impl Iterator<Item = JobId> {
        self.shop.job_ids().filter(|&job| !self.cancelled_jobs.contains(&self.shop[job].name))
    }

    pub fn machines(&self) -> impl Iterator<Item = MachineId> {
        let is_there = |&id: &MachineId| !self.removed_machines.contains(&self.shop[id].name);
        self.shop.machine_ids().filter(is_there)
    }

    pub fn job(&self, name: &str) -> Result<JobId> {
        if self.cancelled_jobs.iter().any(|cancelled| cancelled == name) {
            return Err(Error::input(format!("`{name}` has been cancelled in this scenario")));
        }
        job_named(&self.shop, name)
    }

    fn state(&mut self, id: OperationId) -> &mut OperationState {
        &mut self.states[id.index()]
    }

    fn pin_reason(&self, id: OperationId) -> PinReason {
        self.states[id.index()].pin_reason
    }

    /// Where the plan has an operation, with the numbers and the ticks of the shop as it was.
    fn planned_placement(&self, id: OperationId) -> Option<Placement> {
        self.shop[id].planned.map(|_| self.plan.placements[self.states[id.index()].rank])
    }

    fn parts_of_a_planned_tick(&self) -> i64 {
        self.shop.clock.ticks_per_unit / self.plan_clock.ticks_per_unit
    }

    /// The plan's machine, if the operation can still use it.
    fn planned_machine(&self, id: OperationId) -> Option<MachineId> {
        self.shop[id]
            .planned?
            .machine
            .filter(|&machine| self.shop[id].duration_on(machine).is_some())
    }

    /// When the operation ended, if it is finished.
    fn finished_at(&self, id: OperationId) -> Option<Ticks> {
        let planned = self.planned_placement(id).map(|it| it.end * self.parts_of_a_planned_tick());
        self.shop[id].pin.end.or(planned).filter(|_| self.pin_reason(id) == PinReason::Finished)
    }

    /// The resources that the plan gives an operation, if it can still have them on this machine.
    fn planned_resources(&self, id: OperationId, machine: MachineId) -> Option<&[ResourceId]> {
        let placed = self.planned_placement(id)?;
        Some(&*self.plan.allocation(placed.operation).resources)
            .filter(|resources| self.shop.allows(id, machine, resources))
    }

    fn describe_edit(&mut self, edit: String) {
        self.edits.push(edit.into());
    }

    fn mark_impossible(&mut self, cause: String) {
        self.impossibility.get_or_insert(Error::input(cause));
    }

    /// `WO-7 operation 2`.
    fn label(&self, id: OperationId) -> String {
        self.shop.label(id)
    }

    fn moment(&self, time: Ticks) -> String {
        moment(&self.shop.clock, time)
    }

    fn length(&self, ticks: Ticks) -> String {
        length(&self.shop.clock, ticks)
    }
}

pub fn job_named(shop: &Shop, name: &str) -> Result<JobId> {
    shop.job_ids().find(|&id| shop[id].name == name).ok_or_else(|| {
        let known = shop.jobs.iter().map(|job| job.name.as_str());
        Error::input(format!("unknown job `{name:.40}`")).suggest(name, known)
    })
}
