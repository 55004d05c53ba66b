//! The rules for placing one operation, which both decoders follow.

use super::Decoder;
use crate::search::Problem;
use crate::shop::{Alternative, MachineId, OperationId, Span, Ticks};

/// An operation that is ready, and the machine that it is to run on.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub operation: OperationId,
    pub on: Alternative,
    pub ready: Ticks,
}

/// Where an arrival lands behind some other operation.
#[derive(Clone, Copy)]
pub struct Landing {
    pub span: Span,
    /// The machine's working time up to its end.
    pub worked: Ticks,
    pub setup: Ticks,
    /// Whether it had to wait for the machine.
    pub queued: bool,
    /// Above 0 if it cannot pause and comes too late for the last stretch that would hold it.
    pub infeasibility: Ticks,
}

impl Decoder {
    /// When the operation's job lets it start.
    #[inline(always)]
    pub(super) fn ready<const PLAIN: bool>(
        &self,
        problem: &Problem,
        operation: OperationId,
    ) -> Ticks {
        let step = problem.step(operation);
        let passed = |before: usize| {
            let wait = if PLAIN { 0 } else { problem.step(OperationId::new(before)).wait };
            self.timed[before].span.end + wait
        };
        match (step.opens_job, PLAIN) {
            (true, true) => step.release,
            (false, true) => passed(operation.index() - 1),
            (false, false) => passed(operation.index() - 1).max(step.release),
            (true, false) => {
                let parts = problem.predecessors(operation);
                parts.map(|part| passed(part.index())).fold(step.release, Ticks::max)
            }
        }
    }
}

impl Arrival {
    /// The earliest run behind `previous`, which leaves the machine at `free`.
    #[inline(always)]
    pub fn land<const PLAIN: bool>(
        &self,
        problem: &Problem,
        previous: Option<OperationId>,
        free: Ticks,
    ) -> Landing {
        let Alternative { machine, duration } = self.on;
        let setup = if PLAIN { 0 } else { problem.setup(machine, previous, self.operation) };
        let free = if PLAIN { free } else { free.max(problem.shop.now) };
        if PLAIN || problem.shop[machine].calendar.always_works() {
            let start = self.ready.max(free + setup);
            let span = Span::new(start, start + duration);
            return Landing {
                span,
                worked: span.end,
                setup,
                queued: start > self.ready,
                infeasibility: 0,
            };
        }
        let (calendar, table) = (&problem.shop[machine].calendar, problem.timetable(machine));
        let (set_up, arrived) =
            (table.worked(calendar, free) + setup, table.worked(calendar, self.ready));
        let begin = set_up.max(arrived);
        if duration > 0 {
            let last_tick = table.tick_after(calendar, begin + duration - 1);
            let span = Span::new(table.tick_after(calendar, begin), last_tick + 1);
            if problem.step(self.operation).pausable || span.length() == duration {
                return Landing {
                    span,
                    worked: begin + duration,
                    setup,
                    queued: set_up > arrived,
                    infeasibility: 0,
                };
            }
        }
        let from = self.ready.max(calendar.finish(free, setup));
        let fitted = calendar.earliest(from, duration, problem.step(self.operation).pausable);
        let span = fitted.unwrap_or_else(|| Span::new(from, calendar.finish(from, duration)));
        Landing {
            span,
            worked: table.worked(calendar, span.end),
            setup,
            queued: from > self.ready,
            infeasibility: if fitted.is_some() { 0 } else { from.max(1) },
        }
    }

    /// A pinned operation behind `previous`, put off by as much as it comes too late.
    pub fn meet_pin(
        &self,
        problem: &Problem,
        previous: Option<OperationId>,
        free: Ticks,
    ) -> Landing {
        let (operation, machine) = (self.operation, self.on.machine);
        let pinned = problem.shop.pinned_span(operation, self.on).expect("options hold the pin");
        let setup = problem.setup(machine, previous, operation);
        let queueing = overrun(problem, machine, free, setup, pinned.start);
        let delay = queueing.max(self.ready - pinned.start);
        let span = Span::new(pinned.start + delay, pinned.end + delay);
        let worked = problem.shop[machine].calendar.worked(span.end);
        Landing {
            span,
            worked,
            setup,
            queued: queueing > 0 && queueing == delay,
            infeasibility: delay,
        }
    }
}

/// How much too late a machine that is `free` then is set up for work that must begin at `start`.
#[inline]
pub fn overrun(
    problem: &Problem,
    machine: MachineId,
    free: Ticks,
    setup: Ticks,
    start: Ticks,
) -> Ticks {
    (problem.shop[machine].calendar.finish(free, setup) - start).max(0)
}
