//! Putting each operation in the earliest gap on its machine that it fits.

use super::Decoder;
use super::placing::{Arrival, overrun};
use super::semi_active::Front;
use crate::search::{Decisions, Problem};
use crate::shop::{OperationId, Span};

/// What each machine holds so far, in processing order.
#[derive(Clone, Debug, Default)]
pub struct Lanes(Vec<Vec<(Span, OperationId)>>);

impl Decoder {
    /// Sets every operation's span, and each machine's workload and last end.
    pub(super) fn fill_gaps<const PLAIN: bool>(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
    ) {
        self.reusable = 0;
        self.fronts.fill(Front::default());
        self.lanes.0.resize_with(self.fronts.len(), Vec::new);
        self.lanes.0.iter_mut().for_each(Vec::clear);
        if !PLAIN {
            self.lay_pins(problem, decisions);
            for (lane, pins) in self.lanes.0.iter_mut().zip(&self.pins.by_machine) {
                lane.extend(pins.iter().map(|&pin| (self.timed[pin.index()].span, pin)));
            }
        }
        for &operation in &decisions.sequence {
            if !PLAIN && problem.step(operation).pinned {
                continue;
            }
            let on = decisions.option(problem, operation);
            let ready =
                self.ready::<PLAIN>(problem, operation).max(decisions.hold(problem, operation));
            let arrival = Arrival { operation, on, ready };
            let lane = &mut self.lanes.0[on.machine.index()];
            let (gap, span) = earliest_gap::<PLAIN>(problem, lane, arrival);
            lane.insert(gap, (span, operation));
            self.timed[operation.index()].span = span;
            let front = &mut self.fronts[on.machine.index()];
            front.workload += on.duration;
            front.free = front.free.max(span.end);
        }
    }
}

#[inline(always)]
fn earliest_gap<const PLAIN: bool>(
    problem: &Problem,
    lane: &[(Span, OperationId)],
    arrival: Arrival,
) -> (usize, Span) {
    let Arrival { operation, on, ready } = arrival;
    // Most arrivals belong near the end, so a scan from there beats a binary search.
    let too_early = lane.iter().rposition(|(span, _)| span.start < ready + on.duration);
    let mut gap = too_early.map_or(0, |place| place + 1);
    loop {
        let left = lane[..gap].last();
        let free = left.map_or(0, |(span, _)| span.end);
        let span = arrival.land::<PLAIN>(problem, left.map(|&(_, id)| id), free).span;
        let Some(&(right, next)) = lane.get(gap) else { return (gap, span) };
        // Two operations of no length at one instant keep their order: one may need the other.
        if span.end <= right.start && span.start < right.end {
            let setup = if PLAIN { 0 } else { problem.setup(on.machine, Some(operation), next) };
            if setup == 0 || overrun(problem, on.machine, span.end, setup, right.start) == 0 {
                return (gap, span);
            }
        }
        gap += 1;
    }
}
