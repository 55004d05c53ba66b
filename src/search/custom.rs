//! Metrics that a config defines. Each timing is shown to them, and they leave their values in its
//! [`Measures`], where an objective finds them like any other.

use super::{Decisions, Measures, Problem, Timed};
use crate::error::Error;
use crate::shop::{MachineId, Metrics, OperationId, Placement, Schedule, Span, Ticks};

pub const MAX_CUSTOM: usize = 4;
/// The infeasibility of a schedule that has no values, so that it is never reported.
const UNMEASURED: Ticks = 1 << 60;

pub trait CustomMetrics: Send + Sync {
    /// In the order of their values.
    fn names(&self) -> &[String];

    /// Differs if the values may.
    fn fingerprint(&self) -> &str;

    /// None after a fault, which is kept for [`Self::take_fault`].
    fn values(&self, timing: Timing) -> Option<[f64; MAX_CUSTOM]>;

    fn take_fault(&self) -> Option<Error>;

    /// What they have printed since the last call.
    fn take_log(&self) -> Vec<String>;
}

/// A valid schedule.
pub struct Timing {
    /// By operation.
    pub bookings: Vec<Booking>,
    pub metrics: Metrics,
}

#[derive(Clone, Copy)]
pub struct Booking {
    pub machine: MachineId,
    pub span: Span,
    /// The processing time, which is less than the span if it pauses.
    pub duration: Ticks,
    /// The time since the operation before it on its machine ended; 0 for a machine's first.
    pub gap: Ticks,
}

impl Measures {
    /// Those of a valid schedule from anywhere.
    pub fn of(problem: &Problem, schedule: &Schedule) -> Self {
        let measures = Self { metrics: schedule.metrics(&problem.shop), ..Self::default() };
        measures.completed(problem, || {
            let mut placements = schedule.placements.clone();
            placements.sort_by_key(|placement| (placement.start, placement.end));
            let mut ends = vec![None; problem.shop.machines.len()];
            let booking = |Placement { operation, machine, start, end }| {
                let on = problem.options(operation).iter().find(|on| on.machine == machine);
                let duration = on.map_or(end - start, |on| on.duration);
                let gap = ends[machine.index()].replace(end).map_or(0, |free| start - free);
                (operation, Booking { machine, span: Span::new(start, end), duration, gap })
            };
            let mut bookings = Vec::from_iter(placements.into_iter().map(booking));
            bookings.sort_by_key(|&(operation, _)| operation);
            bookings.into_iter().map(|(_, booking)| booking).collect()
        })
    }

    /// With the custom metrics of decisions that have been timed.
    #[inline]
    pub(super) fn with_custom(
        self,
        problem: &Problem,
        decided: &Decisions,
        timed: impl Fn(OperationId) -> Timed,
    ) -> Self {
        self.completed(problem, || {
            let booking = |id| {
                let Timed { span, previous, .. } = timed(id);
                let on = decided.option(problem, id);
                let gap = previous.map_or(0, |before| span.start - timed(before).span.end);
                Booking { machine: on.machine, span, duration: on.duration, gap }
            };
            problem.shop.operation_ids().map(booking).collect()
        })
    }

    #[inline]
    fn completed(self, problem: &Problem, bookings: impl FnOnce() -> Vec<Booking>) -> Self {
        let Some(custom) = problem.custom().filter(|_| self.infeasibility == 0) else {
            return self;
        };
        match custom.values(Timing { bookings: bookings(), metrics: self.metrics }) {
            Some(custom) => Self { custom, ..self },
            None => Self { infeasibility: UNMEASURED, ..self },
        }
    }
}
