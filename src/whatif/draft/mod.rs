//! A shop as a script edits it, with what has become of each operation by `now`.
//!
//! An edit fails only for what is wrong whatever the plan, such as an unknown name. Whatever else
//! stands in its way makes the scenario impossible, which is an answer like any other.

mod amounts;
mod calendars;
mod durations;
mod fragments;
mod jobs;
mod machines;
mod pins;
mod progress;
mod settling;

use std::sync::Arc;

pub use self::amounts::meant;
pub use self::settling::Settled;
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::report::figures::{length, moment};
use crate::shop::{JobId, MachineId, OperationId, Pin, Schedule, Shop, Ticks};

#[derive(Clone)]
pub struct Draft {
    shop: Shop,
    /// By operation.
    standings: Vec<Standing>,
    /// A phrase for each edit.
    edits: Vec<Arc<str>>,
    broken_pins: Vec<BrokenPin>,
    /// The first edit that could not be made.
    refusal: Option<Error>,
    /// The names of those that stay in the shop only for the work that has been done.
    removed_machines: Vec<String>,
    cancelled_jobs: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    hold: Hold,
    /// Whether that is known, rather than taken from the plan.
    is_reported: bool,
    /// Whether its pinned start is only worked out from what was reported.
    is_guessed: bool,
    /// Whether the planner has pinned its machine, which outlasts the pin of its start.
    keeps_machine: bool,
    /// Its place in the plan.
    rank: usize,
    /// What running work takes if it starts again, where that is not its duration.
    afresh: Option<Ticks>,
}

/// Why an operation's start is pinned. Of two that collide, the lesser gives way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Hold {
    #[default]
    Free,
    Frozen,
    SettingUp,
    /// The shop or the control has the pin.
    Promised,
    /// This scenario has made the pin, so it is impossible without it.
    Asked,
    Running,
    Finished,
}

impl Hold {
    fn has_started(self) -> bool {
        self >= Self::Running
    }
}

impl Draft {
    /// The shop at `now`, if all has gone by the valid `plan`.
    pub fn new(shop: &Shop, plan: &Schedule, now: f64) -> Result<Self> {
        let standing = |&Pin { machine, start, end }: &Pin| Standing {
            hold: if start.is_some() { Hold::Promised } else { Hold::Free },
            is_reported: end.is_some(),
            keeps_machine: machine.is_some() && start.is_none_or(|start| start >= shop.now),
            ..Standing::default()
        };
        let mut draft = Self {
            shop: shop.clone(),
            standings: shop.operations.iter().map(|operation| standing(&operation.pin)).collect(),
            edits: Vec::new(),
            broken_pins: Vec::new(),
            refusal: None,
            removed_machines: Vec::new(),
            cancelled_jobs: Vec::new(),
        };
        draft.shop.set_plan(plan);
        let [now] = draft.ticks([now])?;
        let parts = draft.shop.clock.ticks_per_unit / shop.clock.ticks_per_unit;
        draft.shop.now = now;

        for (rank, (placed, setup)) in plan.with_setups(shop).enumerate() {
            let id = placed.operation.index();
            let (standing, pin) = (&mut draft.standings[id], &mut draft.shop.operations[id].pin);
            let set_up_from = shop[placed.machine].calendar.latest_start(placed.start, setup);
            let [set_up_from, start, end] =
                [set_up_from, placed.start, placed.end].map(|t| t * parts);
            standing.rank = rank;
            standing.hold = match () {
                () if pin.end.is_some() || start < now && end <= now => Hold::Finished,
                () if start < now => Hold::Running,
                () if set_up_from < now => standing.hold.max(Hold::SettingUp),
                () => continue,
            };
            (pin.machine, pin.start) = (Some(placed.machine), Some(start));
        }
        Ok(draft)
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

    pub fn machine(&self, name: &str) -> Result<MachineId> {
        if self.removed_machines.iter().any(|removed| removed == name) {
            return Err(Error::input(format!("`{name}` has been removed in this scenario")));
        }
        self.machines().find(|&id| self.shop[id].name == name).ok_or_else(|| {
            let known = self.machines().map(|id| self.shop[id].name.as_str());
            Error::input(format!("unknown machine `{name:.40}`")).suggest(name, known)
        })
    }

    fn standing(&mut self, id: OperationId) -> &mut Standing {
        &mut self.standings[id.index()]
    }

    fn hold(&self, id: OperationId) -> Hold {
        self.standings[id.index()].hold
    }

    fn tell(&mut self, edit: String) {
        self.edits.push(edit.into());
    }

    fn refuse(&mut self, cause: String) {
        self.refusal.get_or_insert(Error::input(cause));
    }

    /// An operation as an edit names it.
    fn label(&self, id: OperationId) -> String {
        format!("{} operation {}", self.shop[self.shop[id].job].name, self.shop.number(id))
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
