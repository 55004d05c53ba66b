//! What the shop floor reports of an operation, and what the shop keeps of that.

use super::{Clock, MachineId, OperationId, Ticks};

/// One operation's progress, from all of its rows. Times are in the shop's unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReportedProgress {
    pub operation: OperationId,
    /// As far as it is stated. [`Self::status`] also goes by the times.
    pub status: WorkStatus,
    pub machine: Option<MachineId>,
    pub started: Option<f64>,
    pub finished: Option<f64>,
    /// Whether `started` and `finished` are only the midnights that begin those days.
    pub are_days: [bool; 2],
    /// The working time that it still needs.
    pub left: Option<f64>,
    /// The pieces that are left, and those that were ordered.
    pub pieces: Option<[f64; 2]>,
    /// When it was clocked off, and on again if it has been.
    pub breaks: Vec<(f64, Option<f64>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum WorkStatus {
    #[default]
    Open,
    /// It has been begun, and is not on a machine now.
    Paused,
    Running,
    Cancelled,
    Finished,
}

impl ReportedProgress {
    pub fn status(&self) -> WorkStatus {
        match self.status {
            WorkStatus::Open if self.finished.is_some() || self.left == Some(0.0) => {
                WorkStatus::Finished
            }
            WorkStatus::Open if self.started.or(self.left).is_some() => WorkStatus::Running,
            stated => stated,
        }
    }

    pub fn latest(&self) -> Option<f64> {
        self.clockings().reduce(f64::max)
    }

    /// The lengths that must be whole ticks before it is recorded. Pieces are timed to the second.
    pub fn times(&self, clock: Clock) -> impl Iterator<Item = f64> + Clone {
        let second = self.pieces.map(|_| 1.0 / clock.unit.seconds() as f64);
        self.clockings().chain(self.left).chain(second)
    }

    fn clockings(&self) -> impl Iterator<Item = f64> + Clone {
        let breaks = self.breaks.iter().flat_map(|&(off, on)| [Some(off), on]);
        [self.started, self.finished].into_iter().chain(breaks).flatten()
    }
}

/// An operation's progress as it was reported. Its pin says the same, as far as the rules allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Actual {
    pub machine: MachineId,
    /// None where the report gave no time of day.
    pub start: Option<Ticks>,
    pub end: Option<Ticks>,
    pub is_finished: bool,
    /// The working time that the routing gave it on that machine.
    pub expected: Ticks,
    /// The working time since its start for which it was clocked off.
    pub idle: Ticks,
}
