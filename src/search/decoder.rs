//! From decisions to a timetable: the order in which operations take their machines, around pins.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::decisions::Decisions;
use crate::shop::{MachineId, OperationId, Span, Ticks};
use crate::timing::{
    Arrival, MachineEnd, MachineState, Measures, PlacedOperations, Problem, Rules, Timetable,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decoding {
    /// Each operation goes behind the last one on its machine.
    SemiActive,
    /// Each operation takes the earliest gap on its machine that it fits.
    Active,
}

/// Times decisions, and reuses its buffers from one call to the next.
#[derive(Clone, Debug)]
pub struct Decoder {
    timetable: Timetable,
    pins: PinQueues,
    /// By place in the sequence: the operation's machine just after it, and the pins it has passed.
    history: Vec<(MachineState, usize)>,
    /// How much of the history a new timing may build on.
    reusable: usize,
    /// For active decoding: what each machine holds so far, in processing order.
    queues: Vec<Vec<(Span, OperationId)>>,
}

/// For each machine, the operations pinned on it, earliest first.
#[derive(Clone, Debug, Default)]
struct PinQueues {
    by_machine: Vec<Vec<OperationId>>,
    /// By machine, how many have been booked.
    passed: Vec<usize>,
    /// Each pinned operation's place in its machine's list, by operation.
    places: Vec<usize>,
    /// The choices that the lists were made for.
    choices: Vec<u32>,
}

impl Decoder {
    pub fn new(problem: &Problem) -> Self {
        let (timetable, pins) = (Timetable::new(&problem.shop), PinQueues::default());
        Self { timetable, pins, history: Vec::new(), reusable: 0, queues: Vec::new() }
    }

    /// The semi-active times alone, without any metrics.
    pub fn timetable_of(problem: &Problem, decisions: &Decisions) -> Timetable {
        let mut decoder = Self::new(problem);
        decoder.append_all::<false>(problem, decisions, 0);
        decoder.timetable
    }

    pub fn measure(&mut self, problem: &Problem, decisions: &Decisions, how: Decoding) -> Measures {
        match (how, problem.as_plain()) {
            (Decoding::SemiActive, _) => self.time(problem, decisions),
            (Decoding::Active, Some(plain)) if problem.custom().is_none() => {
                self.fill_gaps(plain, decisions);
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
    pub fn time(&mut self, problem: &Problem, decisions: &Decisions) -> Measures {
        self.append_all::<false>(problem, decisions, 0);
        problem.measures(&self.timetable)
    }

    /// Like [`Self::time`], for decisions that differ from the last ones retimed only from place
    /// `changed` on.
    pub fn retime(&mut self, problem: &Problem, decisions: &Decisions, changed: usize) -> Measures {
        self.append_all::<true>(problem, decisions, changed.min(self.reusable));
        problem.measures(&self.timetable)
    }

    /// By operation, of the last decisions timed.
    pub(super) fn starts(&self) -> Vec<Ticks> {
        self.timetable.starts()
    }

    /// Reorders the sequence so that each operation takes the earliest gap that it fits.
    pub(super) fn make_active(&mut self, problem: &Problem, decisions: &mut Decisions) {
        match problem.as_plain() {
            Some(plain) => self.fill_gaps(plain, decisions),
            None => self.fill_gaps(problem, decisions),
        }
        decisions.sort_by_key(problem, |id| self.timetable.span(id));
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
        let pins = &mut self.pins;
        if !pins.by_machine.is_empty() && chosen.clone().eq(pins.choices.iter().copied()) {
            return false;
        }
        pins.choices = chosen.collect();
        pins.by_machine = vec![Vec::new(); problem.shop.machines.len()];
        pins.passed.resize(pins.by_machine.len(), 0);
        pins.places.resize(problem.operation_count(), 0);
        for &id in problem.pinned() {
            let on = decisions.option(problem, id);
            let span = problem.shop.pinned_span(id, on).expect("an option keeps the pin");
            self.timetable.reserve(id, on.machine, span);
            pins.by_machine[on.machine.index()].push(id);
        }
        for list in &mut pins.by_machine {
            list.sort_by_key(|&id| self.timetable.span(id));
            list.iter().enumerate().for_each(|(place, id)| pins.places[id.index()] = place);
        }
        true
    }

    fn append_from<R: Rules + Deref<Target = Problem>, const RECORD: bool>(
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
        for &operation in &decisions.sequence[from..] {
            let on = decisions.option(&rules, operation);
            let arrival = self.timetable.arrival(rules, operation, on);
            if !R::PLAIN && rules.operation(operation).pinned {
                self.reach_pin(&rules, decisions, arrival);
            } else {
                let arrival = arrival.not_before(rules, decisions.hold(&rules, operation));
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
    fn append<R: Rules + Deref<Target = Problem>>(
        &mut self,
        rules: R,
        decisions: &Decisions,
        arrival: Arrival,
        room_for_setups: bool,
    ) {
        let Arrival { operation, on, .. } = arrival;
        loop {
            let slot = self.timetable.place(rules, arrival);
            if !R::PLAIN
                && let Some(pin) = self.pins.next(on.machine)
            {
                let end = MachineEnd { last: Some(operation), free: slot.span.end };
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
    fn reach_pin(&mut self, problem: &Problem, decisions: &Decisions, arrival: Arrival) {
        let (machine, place) = (arrival.on.machine, self.pins.places[arrival.operation.index()]);
        while self.pins.passed[machine.index()] <= place
            && let Some(pin) = self.pins.next(machine)
        {
            self.pass_pin(problem, decisions, pin);
        }
        self.timetable.check_arrival_at_pin(arrival);
    }

    fn pass_pin(&mut self, problem: &Problem, decisions: &Decisions, pin: OperationId) {
        let on = decisions.option(problem, pin);
        self.pins.passed[on.machine.index()] += 1;
        self.timetable.book_pin(problem, pin, on);
    }

    fn fill_gaps<R: Rules + Deref<Target = Problem>>(&mut self, rules: R, decisions: &Decisions) {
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
            let arrival = self.timetable.arrival(rules, operation, on).not_before(rules, hold);
            let queue = &mut self.queues[on.machine.index()];
            let (gap, span) = earliest_gap(rules, queue, arrival);
            queue.insert(gap, (span, operation));
            self.timetable.book_in_gap(operation, on, span);
        }
    }
}

impl PinQueues {
    #[inline(always)]
    fn next(&self, machine: MachineId) -> Option<OperationId> {
        self.by_machine[machine.index()].get(self.passed[machine.index()]).copied()
    }
}

/// The first place in a machine's queue at which the arrival delays nothing, and its span there.
#[inline(always)]
fn earliest_gap(
    rules: impl Rules,
    queue: &[(Span, OperationId)],
    arrival: Arrival,
) -> (usize, Span) {
    let Arrival { operation, on, ready } = arrival;
    // Most arrivals belong near the end, so a scan from there beats a binary search.
    let too_early = queue.iter().rposition(|(span, _)| span.start < ready + on.duration);
    let mut gap = too_early.map_or(0, |place| place + 1);
    loop {
        let left = queue[..gap].last();
        let free = left.map_or(0, |(span, _)| span.end);
        let span = arrival.place(rules, MachineEnd { last: left.map(|&(_, id)| id), free }).span;
        let Some(&(right, next)) = queue.get(gap) else { return (gap, span) };
        let end = MachineEnd { last: Some(operation), free: span.end };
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
