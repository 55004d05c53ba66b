//! The moves of the search for punctual schedules. Each gives some operations other times, and the
//! order then follows from those.

use rand::RngExt;

use super::{EarlinessAnnealing, EarlinessSettings};
use crate::search::{Problem, Rng};
use crate::shop::{OperationId, Ticks};

/// The chance that an operation passes one more of its machine's, and that a whole job does.
const FURTHER: [f64; 2] = [0.3, 0.65];
/// An operation and its neighbour are taken with this chance if the machine is idle between them.
const APART: f64 = 0.15;

impl EarlinessAnnealing {
    /// Changes the trial, which was a copy of the current schedule.
    pub(super) fn change(
        &mut self,
        problem: &Problem,
        settings: &EarlinessSettings,
        rng: &mut Rng,
    ) -> Option<()> {
        const DRAWS: usize = 32;
        let count = self.keys.len();
        let any = rng.random_range(0..count);
        let options = problem.options(OperationId::new(any)).len() as u32;
        if options > 1 && rng.random_bool(settings.reassign) {
            let choice =
                (self.trial.operations[any].choice + rng.random_range(1..options)) % options;
            self.trial.operations[any].assign(problem, any, choice);
            // Half of the time, the nearest operation there takes its machine in exchange.
            let (old, new) =
                (self.current.operations[any].on.machine, self.trial.operations[any].on.machine);
            let there = (0..count).filter(|&it| self.current.operations[it].on.machine == new);
            let nearest = rng
                .random::<bool>()
                .then(|| there.min_by_key(|&it| self.keys[it].abs_diff(self.keys[any])));
            if let Some(other) = nearest.flatten()
                && let Some(choice) = problem.choice_of(OperationId::new(other), old)
            {
                self.trial.operations[other].assign(problem, other, choice);
            }
            return Some(());
        }

        let (first, mut other, is_later) = (0..DRAWS).find_map(|_| {
            let (first, is_later) = (rng.random_range(0..count), rng.random::<bool>());
            let other = self.neighbours[first][usize::from(is_later)]?;
            let [one, next] = if is_later { [first, other] } else { [other, first] };
            let (on, starts) = (self.current.operations[one].on, &self.current.starts);
            let setup =
                problem.setup(on.machine, Some(OperationId::new(one)), OperationId::new(next));
            let is_tight = starts[one] + on.duration + setup == starts[next];
            (is_tight || rng.random_bool(APART)).then_some((first, other, is_later))
        })?;
        let kind = rng.random::<f64>();
        let is_whole = kind < settings.swap_jobs + settings.shift_job;
        while let Some(next) = self.neighbours[other][usize::from(is_later)]
            && rng.random_bool(FURTHER[usize::from(is_whole)])
        {
            other = next;
        }

        let (duration, starts) =
            (|it: usize| self.current.operations[it].on.duration, &self.current.starts);
        let (own, back) = (duration(first), starts[first] - starts[other]);
        let shift = -back + if is_later { duration(other) - own } else { 0 };
        let passing = self.keys[other] - self.keys[first];
        if kind < settings.swap_jobs && self.group_of[first] != self.group_of[other] {
            self.shift_group(problem, first, passing, shift);
            self.shift_group(problem, other, -passing, back);
            return Some(());
        }
        // Those that it passes close up.
        let mut passed = first;
        while is_later && passed != other {
            passed = self.neighbours[passed][1]?;
            self.trial.starts[passed] -= own;
        }
        let passing = passing + if is_later { 1 } else { -1 };
        if is_whole {
            self.shift_group(problem, first, passing, shift);
        } else {
            self.keys[first] += passing;
            self.trial.starts[first] += shift;
            self.take_along(problem, vec![first], is_later, rng.random_bool(0.7));
        }
        Some(())
    }

    /// Moves the operation's job, with its parts and its assembly.
    fn shift_group(&mut self, problem: &Problem, operation: usize, key: Ticks, start: Ticks) {
        let group =
            Vec::from_iter(self.groups.0[self.group_of[operation]].iter().map(|id| id.index()));
        for &member in &group {
            self.keys[member] += key;
            self.trial.starts[member] += start;
        }
        self.take_along(problem, group, key > 0, true);
    }

    /// Keeps the work that waits for the moved operations behind them, or that which they wait for ahead.
    /// With `leaves_room` it goes as far as their durations ask, and otherwise only just past them.
    fn take_along(
        &mut self,
        problem: &Problem,
        mut moved: Vec<usize>,
        is_later: bool,
        leaves_room: bool,
    ) {
        let sign = if is_later { 1 } else { -1 };
        while let Some(operation) = moved.pop() {
            let duration = |it: usize| self.trial.operations[it].on.duration;
            let mut take = |other: OperationId| {
                let other = other.index();
                let room = if leaves_room { duration(operation) + duration(other) } else { 1 };
                let key = self.keys[operation] + sign * room;
                if sign * (key - self.keys[other]) > 0 {
                    self.keys[other] = key;
                    self.trial.starts[other] = (key - duration(other)) / 2;
                    moved.push(other);
                }
            };
            match is_later {
                true => problem.successors(OperationId::new(operation)).for_each(&mut take),
                false => problem.predecessors(OperationId::new(operation)).for_each(&mut take),
            }
        }
    }
}
