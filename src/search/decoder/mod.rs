//! From decisions to a timetable: the order in which operations take their machines, around pins.

mod deadlock;
mod extended;
mod pins;
#[cfg(test)]
mod tests;

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use self::extended::ExtendedDecoder;
pub use self::extended::TimingWatcher;
use self::pins::PinQueues;
use super::decisions::Decisions;
use crate::shop::{OperationId, Span, Ticks};
use crate::timing::{
    MachineBookings, MachinePredecessor, OperationArrival, PlacedOperations, Problem,
    ScheduleMeasures, Timetable, TimingData,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decoding {
    /// Each operation goes behind the last one on its machine.
    SemiActive,
    /// Each operation takes the earliest gap on its machine that it fits. In an extended shop,
    /// where only gaps in the use of resources are filled, it is the same as `SemiActive`.
    Active,
}

/// Times decisions, and reuses its buffers from one call to the next.
#[derive(Clone, Debug)]
pub struct Decoder {
    timetable: Timetable,
    pins: PinQueues,
    /// The choices that the pins were reserved with.
    pin_choices: Vec<u32>,
    /// By place in the sequence: the operation's machine just after it, and the pins it has passed.
    history: Vec<(MachineBookings, usize)>,
    /// How much of the history a new timing may build on.
    reusable: usize,
    /// For active decoding: what each machine holds so far, in processing order.
    queues: Vec<Vec<(Span, OperationId)>>,
    /// In an extended shop, it does all the timing.
    extended: Option<Box<ExtendedDecoder>>,
}

impl Decoder {
    pub fn new(problem: &Problem) -> Self {
        let extended = problem.is_extended().then(|| Box::new(ExtendedDecoder::new(problem)));
        Self {
            timetable: problem.empty_timetable(),
            pins: PinQueues::default(),
            pin_choices: Vec::new(),
            history: Vec::new(),
            reusable: 0,
            queues: Vec::new(),
            extended,
        }
    }

    /// The semi-active times alone, without any metrics.
    pub fn timetable_of(problem: &Problem, decisions: &Decisions) -> Timetable {
        let mut decoder = Self::new(problem);
        decoder.append_all::<false>(problem, decisions, 0);
        decoder.timetable
    }

    pub fn measure(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        how: Decoding,
    ) -> ScheduleMeasures {
        match (how, problem.as_plain()) {
            (Decoding::SemiActive, _) => self.time(problem, decisions),
            _ if problem.is_extended() => self.time(problem, decisions),
            (Decoding::Active, Some(plain)) if problem.custom().is_none() => {
                self.fill_gaps(plain, decisions, |_| false);
                problem.built_in_measures(&self.timetable)
            }
            // Filling a gap changes the setup behind it, so the new order is timed afresh.
            (Decoding::Active, _) => {
                let mut decisions = decisions.clone();
                self.make_active(problem, &mut decisions);
                self.time(problem, &decisions)
            }
        }
    }

    /// Times the decisions semi-actively.
    pub fn time(&mut self, problem: &Problem, decisions: &Decisions) -> ScheduleMeasures {
        self.append_all::<false>(problem, decisions, 0);
        problem.measures(&self.timetable)
    }

    /// Like [`Self::time`], for decisions that differ from the last ones retimed only from place
    /// `changed` on.
    pub fn retime(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        changed: usize,
    ) -> ScheduleMeasures {
        self.append_all::<true>(problem, decisions, changed.min(self.reusable));
        problem.measures(&self.timetable)
    }

    /// The same, but in an extended shop it is given up once `may_go_on` says so.
    pub fn retime_while(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        changed: usize,
        may_go_on: &mut TimingWatcher,
    ) -> Option<ScheduleMeasures> {
        let Some(extended) = &mut self.extended else {
            return Some(self.retime(problem, decisions, changed));
        };
        let from = changed.min(std::mem::replace(&mut self.reusable, decisions.sequence.len()));
        let is_complete = extended.time(problem, decisions, &mut self.timetable, from, may_go_on);
        is_complete.then(|| problem.measures(&self.timetable))
    }

    /// The times of the last decisions timed.
    pub fn timetable(&self) -> &Timetable {
        &self.timetable
    }

    /// The order in which they were placed, if the shop is extended. It differs from their sequence
    /// where blocking or a deadlock called for that.
    pub fn order(&self) -> &[OperationId] {
        self.extended.as_ref().map_or(&[], |extended| &extended.order)
    }

    /// Gives the decisions that were timed last the machines that ended a deadlock; true if any did.
    pub(super) fn adopt_machines(&self, decisions: &mut Decisions) -> bool {
        let changed = self.extended.iter().flat_map(|extended| extended.changed_choices());
        changed.map(|(id, choice)| decisions.choices[id.index()] = choice).count() > 0
    }

    /// By operation, of the last decisions timed.
    pub(super) fn starts(&self) -> Vec<Ticks> {
        self.timetable.starts()
    }

    /// Reorders the sequence so that each operation takes the earliest gap that it fits.
    pub(super) fn make_active(&mut self, problem: &Problem, decisions: &mut Decisions) {
        match problem.as_plain() {
            Some(plain) => self.fill_gaps(plain, decisions, |_| false),
            None if problem.is_extended() => return,
            None => self.fill_gaps(problem, decisions, |_| false),
        }
        decisions.sort_by_key(problem, |id| self.timetable.span(id));
    }

    /// Gives each operation that `is_free` the machine on which it ends soonest when gaps are filled.
    pub(super) fn choose_machines(
        &mut self,
        problem: &Problem,
        decisions: &mut Decisions,
        is_free: impl Fn(OperationId) -> bool,
    ) {
        match problem.as_plain() {
            Some(plain) => self.fill_gaps(plain, decisions, &is_free),
            None if problem.is_extended() => return,
            None => self.fill_gaps(problem, decisions, &is_free),
        }
        for id in problem.shop.operation_ids().filter(|&id| is_free(id)) {
            decisions.assign(problem, id, self.timetable.machine_of(id));
        }
    }

    /// Times the sequence from place `from` on. With `RECORD`, a later call may start further in.
    fn append_all<const RECORD: bool>(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        from: usize,
    ) {
        self.reusable = if RECORD { decisions.sequence.len() } else { 0 };
        if let Some(plain) = problem.as_plain() {
            return self.append_from::<_, RECORD>(plain, decisions, from, false);
        }
        if let Some(extended) = &mut self.extended {
            extended.time(problem, decisions, &mut self.timetable, from, &mut |_, _| true);
            return;
        }
        let from = if self.reserve_pins(problem, decisions) { 0 } else { from };
        self.append_from::<_, RECORD>(problem, decisions, from, false);
        // The first pass lets an operation end too close to a pin for the setup between them, since
        // another with a shorter setup may still come between. If none did, leave room for them all.
        if !problem.pinned().is_empty() && self.timetable.infeasibility() > 0 {
            self.reusable = 0;
            self.append_from::<_, RECORD>(problem, decisions, 0, true);
        }
    }

    /// Fixes the times of pinned operations on their chosen machines; true if any has changed.
    fn reserve_pins(&mut self, problem: &Problem, decisions: &Decisions) -> bool {
        let chosen = problem.pinned().iter().map(|id| decisions.choices[id.index()]);
        if !self.pins.is_unused() && chosen.clone().eq(self.pin_choices.iter().copied()) {
            return false;
        }
        self.pin_choices = chosen.collect();
        for &id in problem.pinned() {
            let on = decisions.option(problem, id);
            let span = problem.shop.pinned_span(id, on).expect("an option keeps the pin");
            self.timetable.reserve(id, on.machine, span);
        }
        self.pins.fill(problem, &self.timetable, problem.pinned().iter().copied());
        true
    }

    fn append_from<R: TimingData + Deref<Target = Problem>, const RECORD: bool>(
        &mut self,
        rules: R,
        decisions: &Decisions,
        from: usize,
        room_for_setups: bool,
    ) {
        self.timetable.clear();
        self.pins.passed.fill(0);
        if RECORD {
            self.history.truncate(from);
            for (&operation, &(state, passed)) in decisions.sequence.iter().zip(&self.history) {
                let machine = decisions.option(&rules, operation).machine;
                self.timetable.restore(machine, state);
                if !R::PLAIN {
                    self.pins.passed[machine.index()] = passed;
                }
            }
        }
        let holds_work = !(decisions.held.is_empty() && decisions.details.is_empty());
        for &operation in &decisions.sequence[from..] {
            let on = decisions.option(&rules, operation);
            let mut arrival = self.timetable.arrival(rules, operation, on);
            if !R::PLAIN && rules.operation(operation).pinned {
                self.reach_pin(&rules, decisions, arrival);
            } else {
                if holds_work {
                    arrival = arrival.not_before(rules, decisions.hold(&rules, operation));
                }
                self.append(rules, decisions, arrival, room_for_setups);
            }
            if RECORD {
                let passed = if R::PLAIN { 0 } else { self.pins.passed[on.machine.index()] };
                self.history.push((*self.timetable.machine(on.machine), passed));
            }
        }
    }

    /// Books the operation behind the last on its machine, and behind each pin that it would delay.
    #[inline(always)]
    fn append<R: TimingData + Deref<Target = Problem>>(
        &mut self,
        rules: R,
        decisions: &Decisions,
        arrival: OperationArrival,
        room_for_setups: bool,
    ) {
        let OperationArrival { operation, on, .. } = arrival;
        loop {
            let slot = self.timetable.place(rules, arrival);
            if !R::PLAIN
                && let Some(pin) = self.pins.next(on.machine)
            {
                let end = MachinePredecessor { last: Some(operation), free: slot.span.end };
                let until =
                    if room_for_setups { end.set_up_for(rules, on.machine, pin) } else { end.free };
                if until > self.timetable.span(pin).start {
                    self.pass_pin(&rules, decisions, pin);
                    continue;
                }
            }
            return self.timetable.book(rules, operation, on, slot);
        }
    }

    /// A pinned operation's turn in the sequence: all that follows on its machine goes behind it.
    fn reach_pin(&mut self, problem: &Problem, decisions: &Decisions, arrival: OperationArrival) {
        while let Some(pin) = self.pins.next_up_to(arrival.on.machine, arrival.operation) {
            self.pass_pin(problem, decisions, pin);
        }
        self.timetable.check_arrival_at_pin(arrival);
    }

    fn pass_pin(&mut self, problem: &Problem, decisions: &Decisions, pin: OperationId) {
        let on = decisions.option(problem, pin);
        self.pins.passed[on.machine.index()] += 1;
        self.timetable.book_pin(problem, pin, on);
    }

    fn fill_gaps<R: TimingData + Deref<Target = Problem>>(
        &mut self,
        rules: R,
        decisions: &Decisions,
        is_free: impl Fn(OperationId) -> bool,
    ) {
        self.reusable = 0;
        self.timetable.clear();
        self.queues.resize_with(rules.shop().machines.len(), Vec::new);
        self.queues.iter_mut().for_each(Vec::clear);
        if !R::PLAIN {
            self.reserve_pins(&rules, decisions);
            for (queue, pins) in self.queues.iter_mut().zip(&self.pins.by_machine) {
                queue.extend(pins.iter().map(|&pin| (self.timetable.span(pin), pin)));
            }
        }
        for &operation in &decisions.sequence {
            if !R::PLAIN && rules.operation(operation).pinned {
                continue;
            }
            let (on, hold) =
                (decisions.option(&rules, operation), decisions.hold(&rules, operation));
            let mut arrival = self.timetable.arrival(rules, operation, on).not_before(rules, hold);
            if is_free(operation) {
                let arrivals =
                    rules.options(operation).iter().map(|&on| OperationArrival { on, ..arrival });
                let end = |it: &OperationArrival| {
                    earliest_gap(rules, &self.queues[it.on.machine.index()], *it).1.end
                };
                arrival = arrivals.min_by_key(end).unwrap_or(arrival);
            }
            let queue = &mut self.queues[arrival.on.machine.index()];
            let (gap, span) = earliest_gap(rules, queue, arrival);
            queue.insert(gap, (span, operation));
            self.timetable.book_in_gap(operation, arrival.on, span);
        }
    }
}

/// The first place in a machine's queue at which the arrival delays nothing, and its span there.
#[inline(always)]
fn earliest_gap(
    rules: impl TimingData,
    queue: &[(Span, OperationId)],
    arrival: OperationArrival,
) -> (usize, Span) {
    let OperationArrival { operation, on, ready } = arrival;
    // Most arrivals belong near the end, so a scan from there beats a binary search.
    let too_early = queue.iter().rposition(|(span, _)| span.start < ready + on.duration);
    let mut gap = too_early.map_or(0, |place| place + 1);
    loop {
        let left = queue[..gap].last();
        let free = left.map_or(0, |(span, _)| span.end);
        let span =
            arrival.place(rules, MachinePredecessor { last: left.map(|&(_, id)| id), free }).span;
        let Some(&(right, next)) = queue.get(gap) else { return (gap, span) };
        let end = MachinePredecessor { last: Some(operation), free: span.end };
        // Two operations of no length at one instant keep their order: one may need the other.
        if span.end <= right.start
            && span.start < right.end
            && end.set_up_for(rules, on.machine, next) <= right.start
        {
            return (gap, span);
        }
        gap += 1;
    }
}
