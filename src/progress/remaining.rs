//! How much work is left of an operation that has begun, on its machine and on any other.

use crate::shop::{
    Actual, MachineId, OperationId, ReportedProgress, Shop, Span, Ticks, TimeByMachine, WorkStatus,
};

impl Shop {
    /// The working time beyond what the routing gave it, done and still to do. 0 if it is not known.
    pub(crate) fn overrun(&self, id: OperationId) -> Ticks {
        let Some(Actual { machine, start: Some(start), end, is_finished, expected, idle }) =
            self[id].actual
        else {
            return 0;
        };
        let work = match (end, self[id].pin.start) {
            (Some(end), _) => self.work_since(id, machine, start, end),
            (None, _) if is_finished => 0,
            (None, pinned) => {
                let since = |start| self.work_since(id, machine, start, self.now);
                let duration = self.pinned_duration(id, machine).unwrap_or(0);
                pinned.map_or(0, |pinned| since(start) - since(pinned) + duration)
            }
        };
        (work - idle - expected).max(0)
    }

    /// The working time for which it was clocked off.
    pub(super) fn idle_time(&self, report: &ReportedProgress, machine: MachineId) -> Ticks {
        let lengths = report.breaks.iter().map(|&(off, on)| {
            let on = on.map_or(self.now, |on| self.clock.nearest_tick(on));
            self.work_since(report.operation, machine, self.clock.nearest_tick(off), on)
        });
        lengths.sum()
    }

    /// Goes by the time that is reported, else by the pieces, else by the time since it started.
    /// None if the report gives none of these.
    pub(super) fn work_left(
        &mut self,
        report: &ReportedProgress,
        machine: MachineId,
        start: Option<Ticks>,
        duration: Ticks,
    ) -> Option<Ticks> {
        let (id, clock) = (report.operation, self.clock);
        let worked = start.map(|start| {
            let idle = self.idle_time(report, machine);
            let before_shift = self.work_before_shift(id, machine, start).length();
            let is_unbroken = !self[id].pausable && report.breaks.is_empty();
            let work = self.work_since(id, machine, start, self.now) + before_shift - idle;
            if is_unbroken { self.now - start } else { work }
        });
        let by_pieces = report.pieces.and_then(|[left, ordered]| {
            let fixed = clock.nearest_tick(self.fixed_time(id, machine)).min(duration);
            let share = || clock.in_units(duration - fixed) * left / ordered;
            let run = clock.nearest_tick(self.run_time(id, machine, left).unwrap_or_else(share));
            self.keep_pieces_done(id, machine, left);
            // The first good piece shows that the setup is over. Work that was set aside needs another.
            let setup = match report.status() {
                WorkStatus::Paused => fixed,
                _ if left < ordered => 0,
                _ => (duration - run - worked.unwrap_or(0)).max(0),
            };
            (run > 0).then_some(run + setup)
        });
        let by_time = worked.map(|worked| (duration - worked).max(0));
        report.left.map(|left| clock.nearest_tick(left)).or(by_pieces).or(by_time)
    }

    /// The time until its calendars would have let it begin, in which it has been worked on anyway.
    pub(super) fn work_before_shift(
        &self,
        id: OperationId,
        machine: MachineId,
        start: Ticks,
    ) -> Span {
        let start = start.max(0);
        Span::new(start, self.next_working(id, machine, start).min(self.now).max(start))
    }

    /// Like [`Self::work_within`], from any time. Before time 0 the weekly shifts are taken to hold.
    fn work_since(&self, id: OperationId, machine: MachineId, start: Ticks, end: Ticks) -> Ticks {
        let calendar = &self[machine].calendar;
        let mut before = Span::new(start.min(0), end.min(0));
        if calendar.week() > 0 {
            let weeks = -before.start.div_euclid(calendar.week()) * calendar.week();
            before = Span::new(before.start + weeks, before.end + weeks);
            before.end -= calendar.outside_shifts(before);
        }
        before.length().max(0) + self.work_within(id, machine, Span::new(start.max(0), end.max(0)))
    }

    /// On its other machines, the operation needs a new setup and the time for the pieces `left`.
    pub(super) fn keep_pieces_done(&mut self, id: OperationId, home: MachineId, left: f64) {
        let Some(count) = self[id].pieces.count.filter(|_| left > 0.0) else { return };
        let (mut shortened, mut per_piece) = (self[id].clone(), Vec::new());
        for (machine, resource, duration) in self[id].durations() {
            let [each, all, rest] =
                [1.0, count, left].map(|it| self.run_time(id, machine, it).unwrap_or(0.0));
            if machine != home && all > 0.0 {
                let fixed = self.clock.nearest_tick(self.fixed_time(id, machine)).min(duration);
                let run = ((duration - fixed) as f64 * rest / all).round() as Ticks;
                shortened.set_duration(machine, resource, fixed + run);
            }
            per_piece.push((self[machine].name.clone(), each));
        }
        // It could no longer be worked out from the durations.
        if shortened.pieces.per_piece.0.is_empty() {
            per_piece.dedup_by(|one, other| one.0 == other.0);
            shortened.pieces.per_piece = TimeByMachine(per_piece);
        }
        shortened.pieces.count = Some(left);
        self.operations[id.index()] = shortened;
    }
}
