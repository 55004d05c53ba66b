//! What every shop must satisfy before anything is scheduled in it.

use std::collections::HashSet;

use super::{Calendar, JobId, Machine, MachineId, OperationId, ResourceId, Shop, Ticks};
use crate::error::Error;

/// No time reaches this, so each is exact as a float and sums of a few do not overflow.
pub const MAX_TICKS: Ticks = 1 << 53;
/// A short file or a flag can ask for a huge shop, so its size is limited.
pub const MAX_MACHINES: usize = 100_000;
pub const MAX_ALTERNATIVES: usize = 10_000_000;

/// Why a shop cannot be scheduled. A reader turns the place into a position in its file.
#[derive(Clone, Debug)]
pub struct ShopError {
    pub place: ShopErrorLocation,
    cause: String,
    remedy: &'static str,
}

/// The part of a shop that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShopErrorLocation {
    Jobs,
    Now,
    Resource(ResourceId),
    Machine(MachineId),
    Job(JobId),
    Weight(JobId),
    After(JobId),
    Operation(OperationId),
    Pin(OperationId),
}

impl ShopError {
    pub fn error(&self) -> Error {
        Error::input(&self.cause).help(self.remedy)
    }
}

pub type CheckResult = Result<(), ShopError>;

pub fn invalid(
    place: ShopErrorLocation,
    cause: impl Into<String>,
    remedy: &'static str,
) -> CheckResult {
    Err(ShopError { place, cause: cause.into(), remedy })
}

impl Shop {
    /// Finds the first error that needs no timing to see. Each check relies on those before it.
    pub(crate) fn check_structure(&self) -> CheckResult {
        if self.jobs.is_empty() {
            return invalid(
                ShopErrorLocation::Jobs,
                "the shop has no jobs",
                "add a job with an operation",
            );
        }
        if self.now < 0 {
            return invalid(
                ShopErrorLocation::Now,
                "`now` lies before time 0",
                "move `now` later or `start` earlier",
            );
        }
        self.check_names()?;
        self.job_ids().try_for_each(|job| self.check_job(job))?;
        self.check_alternatives()?;
        self.check_assembly()?;
        if !self.stays_exact(1) {
            let cause =
                "the shop's times are too large or too finely divided to be added up exactly";
            return invalid(
                ShopErrorLocation::Jobs,
                cause,
                "round the finest times, or use a larger unit",
            );
        }
        self.check_needs()
    }

    /// Whether every time is below [`MAX_TICKS`], if each tick is split into `parts`.
    pub(crate) fn stays_exact(&self, parts: i64) -> bool {
        self.horizon() * (parts as f64) < MAX_TICKS as f64
    }

    /// A time in ticks that no date of the shop reaches, nor a schedule without needless delay.
    pub(crate) fn horizon(&self) -> f64 {
        let members = self.resources.iter().flat_map(|resource| &resource.members);
        let of_resources = members.map(|member| &member.calendar);
        let calendars = self.machines.iter().map(|it| &it.calendar).chain(of_resources.clone());
        let exceptions = calendars.flat_map(|it| it.extra().iter().chain(it.down()));
        let own = self
            .operations
            .iter()
            .flat_map(|it| [it.release, it.pin.start, it.pin.end, it.max_wait]);
        let dates =
            self.jobs.iter().flat_map(|job| [Some(job.release), job.due, job.deadline]).chain(own);
        let dates = dates.flatten().chain(exceptions.map(|span| span.end));
        let latest = dates.map(Ticks::abs).fold(self.now.max(self.margin), Ticks::max);

        let week = of_resources.clone().map(Calendar::week).max().unwrap_or(0);
        let staffing = (of_resources.map(clock_per_work).fold(1.0, f64::max), week);
        let speeds: Vec<WorstCaseSpeed> =
            self.machines.iter().map(|it| WorstCaseSpeed::of(it, staffing)).collect();
        let transport = self.transport.iter().map(|rule| rule.time).max().unwrap_or(0);
        let longest = self.operations.iter().map(|operation| {
            let by_resource = operation.by_resource.iter().map(|it| (it.machine, it.duration));
            let lengths =
                (operation.on.iter().map(|on| (on.machine, on.duration)).chain(by_resource))
                    .map(|(machine, duration)| speeds[machine.index()].at_worst(duration));
            lengths.fold(0.0, f64::max) + (operation.wait + transport) as f64
        });
        let slowest = speeds.iter().map(|speed| speed.overhead).fold(0.0, f64::max);
        latest as f64 + slowest.max(longest.sum())
    }

    fn check_names(&self) -> CheckResult {
        const REMEDY: &str = "give each its own name";
        if let Some(id) = repeated(self.machine_ids(), |id| &self[id].name) {
            return invalid(
                ShopErrorLocation::Machine(id),
                format!("two machines are named `{}`", self[id].name),
                REMEDY,
            );
        }
        if let Some(id) = repeated(self.resource_ids(), |id| &self[id].name) {
            let cause = format!("two resources are named `{}`", self[id].name);
            return invalid(ShopErrorLocation::Resource(id), cause, REMEDY);
        }
        if let Some(id) = repeated(self.job_ids(), |id| &self[id].name) {
            return invalid(
                ShopErrorLocation::Job(id),
                format!("two jobs are named `{}`", self[id].name),
                REMEDY,
            );
        }
        Ok(())
    }

    fn check_job(&self, id: JobId) -> CheckResult {
        let (job, name) = (&self[id], &self[id].name);
        if job.operations.is_empty() {
            let cause = format!("`{name}` has no operations");
            return invalid(
                ShopErrorLocation::Job(id),
                cause,
                "add an operation, or remove the job",
            );
        }
        if job.weight < 0 {
            let cause = format!("`{name}` has a negative weight");
            return invalid(
                ShopErrorLocation::Weight(id),
                cause,
                "use 0 if it does not matter that the job is late",
            );
        }
        if job.earliness_weight < 0 {
            let cause = format!("`{name}` has a negative `earliness_weight`");
            return invalid(ShopErrorLocation::Job(id), cause, "use 0 if it may be complete early");
        }
        let mut lists = job.operation_ids().map(|it| &self[it].after).chain([&job.after]);
        if let Some(&part) = lists.find_map(|after| repeated(after, |part| part)) {
            let cause = format!("`{name}` comes after `{}` twice", self[part].name);
            return invalid(ShopErrorLocation::After(id), cause, "name each part once");
        }
        Ok(())
    }

    fn check_alternatives(&self) -> CheckResult {
        let mut last_named_by = vec![None; self.machines.len()];
        for id in self.operation_ids() {
            if self[id].on.is_empty() {
                let cause = format!("{} has no machine", self.describe(id));
                return invalid(
                    ShopErrorLocation::Operation(id),
                    cause,
                    "give `on` a machine and its duration",
                );
            }
            for on in &self[id].on {
                if last_named_by[on.machine.index()].replace(id) == Some(id) {
                    let cause =
                        format!("{} names `{}` twice", self.describe(id), self[on.machine].name);
                    return invalid(
                        ShopErrorLocation::Operation(id),
                        cause,
                        "give one duration for each machine",
                    );
                }
            }
        }
        Ok(())
    }

    fn check_assembly(&self) -> CheckResult {
        const SHOWN: usize = 12;
        let mut blocked = vec![true; self.jobs.len()];
        self.parts_first().into_iter().for_each(|job| blocked[job.index()] = false);
        // Every blocked job has a blocked part, so following them leads into a cycle.
        let is_blocked = |job: &JobId| blocked[job.index()];
        let part = |job: &JobId| self.parts(*job).find(is_blocked);
        let walk = std::iter::successors(self.job_ids().find(is_blocked), part);
        let Some(first) = repeated(walk, |job| job) else { return Ok(()) };

        let others = std::iter::successors(part(&first), part).take_while(|&job| job != first);
        let mut names: Vec<String> =
            others.take(SHOWN + 1).map(|job| format!("`{}` after ", self[job].name)).collect();
        if let Some(beyond) = names.get_mut(SHOWN) {
            *beyond = "… after ".into();
        }
        let cause =
            format!("`after` has a cycle: `{0}` after {1}`{0}`", self[first].name, names.concat());
        invalid(ShopErrorLocation::After(first), cause, "take one of these jobs out of an `after`")
    }
}

/// The first item whose key an earlier one had.
pub(super) fn repeated<T: Copy, K: Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(T) -> K,
) -> Option<T> {
    let mut seen = HashSet::new();
    items.into_iter().find(|&item| !seen.insert(key(item)))
}

fn clock_per_work(calendar: &Calendar) -> f64 {
    let worked: Ticks = calendar.shifts().iter().map(|shift| shift.length()).sum();
    if worked == 0 { 1.0 } else { calendar.week() as f64 / worked as f64 }
}

/// How slowly a machine can get through work, once its exceptions are past.
struct WorstCaseSpeed {
    clock_per_work: f64,
    overhead: f64,
}

impl WorstCaseSpeed {
    /// `staffing` is the clock time per work of the resource that works least, and its week.
    fn of(Machine { calendar, setups, .. }: &Machine, staffing: (f64, Ticks)) -> Self {
        let week = calendar.week().max(staffing.1) as f64;
        let clock_per_work = clock_per_work(calendar) * staffing.0;
        let setup = setups.rules.iter().map(|rule| rule.time).max().unwrap_or(0);
        // The setup and the operation may each have to wait for next week's shift.
        Self { clock_per_work, overhead: setup as f64 * clock_per_work + 2.0 * week }
    }

    fn at_worst(&self, work: Ticks) -> f64 {
        work as f64 * self.clock_per_work + self.overhead
    }
}
