//! Appending each operation to its machine, around the work whose start is pinned.

use super::placing::{Arrival, Landing, overrun};
use super::{Decoder, Timed};
use crate::search::{Decisions, Measures, Problem};
use crate::shop::{MachineId, OperationId, Span, Ticks};

/// A machine as far as it has been filled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Front {
    pub free: Ticks,
    pub last: Option<OperationId>,
    pub workload: Ticks,
    pub setup_time: Ticks,
    pub infeasibility: Ticks,
    pins_passed: usize,
}

/// For each machine, the operations pinned on it, earliest first.
#[derive(Clone, Debug, Default)]
pub struct Pins {
    pub by_machine: Vec<Vec<OperationId>>,
    /// Each pinned operation's place in its machine's list, by operation.
    places: Vec<usize>,
    /// The choices that the lists were made for.
    choices: Vec<u32>,
}

impl Decoder {
    /// Times the sequence from place `from` on. With `TRAIL`, a later call may start further in.
    pub(super) fn append_all<const TRAIL: bool>(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        mut from: usize,
    ) -> Measures {
        self.reusable = if TRAIL { decisions.sequence.len() } else { 0 };
        if problem.is_plain() {
            return self.append_from::<true, TRAIL>(problem, decisions, from, false);
        }
        if self.lay_pins(problem, decisions) {
            from = 0;
        }
        let hopeful = self.append_from::<false, TRAIL>(problem, decisions, from, false);
        if hopeful.infeasibility == 0 || problem.pinned().is_empty() {
            return hopeful;
        }
        // Setups bind neighbours only, so an operation too close to a pin may yet be followed by
        // one that leads into it quickly. That hope has failed: leave room for every setup.
        self.reusable = 0;
        self.append_from::<false, TRAIL>(problem, decisions, 0, true)
    }

    /// Fixes the times of pinned operations on their chosen machines; true if any has changed.
    pub(super) fn lay_pins(&mut self, problem: &Problem, decisions: &Decisions) -> bool {
        let chosen = problem.pinned().iter().map(|id| decisions.choices[id.index()]);
        let pins = &mut self.pins;
        if !pins.by_machine.is_empty() && chosen.clone().eq(pins.choices.iter().copied()) {
            return false;
        }
        pins.choices = chosen.collect();
        pins.by_machine = vec![Vec::new(); self.fronts.len()];
        pins.places.resize(self.timed.len(), 0);
        for &id in problem.pinned() {
            let on = decisions.option(problem, id);
            let span = problem.shop.pinned_span(id, on).expect("options hold the pin");
            self.timed[id.index()].span = span;
            pins.by_machine[on.machine.index()].push(id);
        }
        for list in &mut pins.by_machine {
            list.sort_by_key(|id| self.timed[id.index()].span);
            list.iter().enumerate().for_each(|(place, id)| pins.places[id.index()] = place);
        }
        true
    }

    fn append_from<const PLAIN: bool, const TRAIL: bool>(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        from: usize,
        wary: bool,
    ) -> Measures {
        self.fronts.fill(Front::default());
        if TRAIL {
            self.trail.truncate(from);
            for (&operation, &front) in decisions.sequence.iter().zip(&self.trail) {
                self.fronts[decisions.option(problem, operation).machine.index()] = front;
            }
        }
        for &operation in &decisions.sequence[from..] {
            let on = decisions.option(problem, operation);
            let mut arrival =
                Arrival { operation, on, ready: self.ready::<PLAIN>(problem, operation) };
            if !PLAIN && problem.step(operation).pinned {
                self.reach_pin(problem, decisions, arrival);
            } else {
                arrival.ready = arrival.ready.max(decisions.hold(problem, operation));
                self.append::<PLAIN>(problem, decisions, arrival, wary);
            }
            if TRAIL {
                self.trail.push(self.fronts[on.machine.index()]);
            }
        }
        self.measures(problem, decisions)
    }

    #[inline(always)]
    fn append<const PLAIN: bool>(
        &mut self,
        problem: &Problem,
        decisions: &Decisions,
        arrival: Arrival,
        wary: bool,
    ) {
        let Arrival { operation, on, .. } = arrival;
        loop {
            let front = &self.fronts[on.machine.index()];
            let landing = arrival.land::<PLAIN>(problem, front.last, front.free);
            if !PLAIN && let Some(pin) = self.next_pin(on.machine) {
                let setup = if wary { problem.setup(on.machine, Some(operation), pin) } else { 0 };
                let pin_start = self.timed[pin.index()].span.start;
                if overrun(problem, on.machine, landing.span.end, setup, pin_start) > 0 {
                    self.pass_pin(problem, decisions, pin);
                    continue;
                }
            }
            return self.occupy(on.machine, operation, on.duration, landing);
        }
    }

    /// A pinned operation's turn in the sequence: all that follows on its machine goes behind it.
    fn reach_pin(&mut self, problem: &Problem, decisions: &Decisions, arrival: Arrival) {
        let (machine, id) = (arrival.on.machine, arrival.operation.index());
        while self.fronts[machine.index()].pins_passed <= self.pins.places[id]
            && let Some(pin) = self.next_pin(machine)
        {
            self.pass_pin(problem, decisions, pin);
        }
        let lateness = (arrival.ready - self.timed[id].span.start).max(0);
        let front = &mut self.fronts[machine.index()];
        front.infeasibility = front.infeasibility.saturating_add(lateness);
    }

    #[inline(always)]
    fn next_pin(&self, machine: MachineId) -> Option<OperationId> {
        let passed = self.fronts[machine.index()].pins_passed;
        self.pins.by_machine[machine.index()].get(passed).copied()
    }

    fn pass_pin(&mut self, problem: &Problem, decisions: &Decisions, pin: OperationId) {
        let (on, span) = (decisions.option(problem, pin), self.timed[pin.index()].span);
        let front = &mut self.fronts[on.machine.index()];
        let setup = problem.setup(on.machine, front.last, pin);
        let infeasibility = overrun(problem, on.machine, front.free, setup, span.start);
        front.pins_passed += 1;
        let landing = Landing { span, worked: 0, setup, queued: infeasibility > 0, infeasibility };
        self.occupy(on.machine, pin, on.duration, landing);
    }

    #[inline(always)]
    fn occupy(
        &mut self,
        machine: MachineId,
        operation: OperationId,
        duration: Ticks,
        landing: Landing,
    ) {
        let Landing { span: span @ Span { end, .. }, setup, queued, infeasibility, .. } = landing;
        let front = &mut self.fronts[machine.index()];
        self.timed[operation.index()] = Timed { span, previous: front.last, queued };
        (front.free, front.last) = (end, Some(operation));
        front.workload += duration;
        front.setup_time += setup;
        front.infeasibility = front.infeasibility.saturating_add(infeasibility);
    }
}
