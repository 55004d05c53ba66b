//! Random changes to a solution, each timed from the first place that it touches.

use rand::RngExt;

use super::carry::{Bystanders, Carrier};
use super::culprits::Culprits;
use crate::search::{Decisions, Decoder, Measures, Objective, Problem, Rng, Timed};
use crate::shop::{OperationId, Ticks};

/// The chances that a move's operation is a critical one, that it changes its machine, and that
/// otherwise its whole job moves.
const ON_CRITICAL_PATH: f64 = 0.65;
const REASSIGN: f64 = 0.35;
const WHOLE_JOB: f64 = 0.2;
/// The most operations of one machine that a move passes.
const MAX_REACH: f64 = 10.0;

/// A solution, and a trial that differs from it by one move.
pub struct Neighbourhood {
    /// Once feasible, in order of starts, so that a place in the sequence is a time.
    pub current: Decisions,
    pub measures: Measures,
    timed: Vec<Timed>,
    /// Each operation's place in the current sequence.
    places: Vec<usize>,
    culprits: Culprits,
    pub trial: Decisions,
    /// The operation that the trial moves.
    pub mover: OperationId,
    /// The first place at which the trial differs.
    changed: usize,
    /// The first place at which the decoder's last timing differs from the current solution.
    stale: usize,
    decoder: Decoder,
    carrier: Carrier,
}

impl Neighbourhood {
    pub fn new(problem: &Problem, objective: &Objective, start: &Decisions) -> Self {
        let mut this = Self {
            current: start.clone(),
            measures: Measures::default(),
            timed: Vec::new(),
            places: vec![0; problem.operation_count()],
            culprits: Culprits::default(),
            trial: start.clone(),
            mover: OperationId::default(),
            changed: 0,
            stale: 0,
            decoder: Decoder::new(problem),
            carrier: Carrier::new(problem),
        };
        this.jump_to(problem, objective, start);
        this
    }

    pub fn jump_to(&mut self, problem: &Problem, objective: &Objective, decisions: &Decisions) {
        self.trial.copy_from(decisions);
        self.changed = 0;
        let measures = self.decoder.retime(problem, &self.trial, 0);
        self.accept(problem, objective, measures);
    }

    /// Makes the trial a random neighbour of the current solution, and times it.
    pub fn propose(&mut self, problem: &Problem, rng: &mut Rng) -> Measures {
        /// A small shop may have no move at all.
        const ATTEMPTS: usize = 8;
        self.trial.sequence[self.changed..].copy_from_slice(&self.current.sequence[self.changed..]);
        self.trial.choices[self.mover.index()] = self.current.choices[self.mover.index()];
        self.changed = self.places.len();
        for _ in 0..ATTEMPTS {
            self.change(problem, rng);
            if self.changed < self.places.len() {
                break;
            }
        }
        let from = self.changed.min(self.stale);
        self.stale = self.changed;
        self.decoder.retime(problem, &self.trial, from)
    }

    /// Makes the trial, which was the last thing timed, the current solution.
    pub fn accept(&mut self, problem: &Problem, objective: &Objective, measures: Measures) {
        self.timed.clear();
        self.timed.extend_from_slice(self.decoder.timed());
        self.stale = self.places.len();
        // A pin that is not kept starts before its predecessor.
        if measures.infeasibility == 0 {
            self.sort_trial();
        }
        self.current.copy_from(&self.trial);
        for (place, operation) in self.current.sequence.iter().enumerate() {
            self.places[operation.index()] = place;
        }
        self.measures = measures;
        self.blame(problem, objective);
    }

    /// Finds the operations that are worth moving under this objective.
    pub fn blame(&mut self, problem: &Problem, objective: &Objective) {
        self.culprits.update(problem, objective, &self.timed, &self.measures);
    }

    /// An insertion sort by start, since one move leaves the sequence nearly sorted.
    fn sort_trial(&mut self) {
        let sequence = &mut self.trial.sequence;
        let start = |operation: OperationId| self.timed[operation.index()].span.start;
        if self.changed == 0 || self.measures.infeasibility > 0 {
            sequence.sort_by_key(|&operation| start(operation));
            self.stale = 0;
        }
        for unsorted in 1..sequence.len() {
            let (operation, mut hole) = (sequence[unsorted], unsorted);
            while hole > 0 && start(sequence[hole - 1]) > start(operation) {
                sequence[hole] = sequence[hole - 1];
                hole -= 1;
                self.stale = self.stale.min(hole);
            }
            sequence[hole] = operation;
        }
    }

    fn change(&mut self, problem: &Problem, rng: &mut Rng) {
        let culprit = rng
            .random_bool(ON_CRITICAL_PATH)
            .then(|| self.culprits.draw(problem, &self.timed, rng));
        self.mover = culprit
            .flatten()
            .unwrap_or_else(|| OperationId::new(rng.random_range(0..self.places.len())));
        if problem.options(self.mover).len() > 1 && rng.random_bool(REASSIGN) {
            self.reassign(problem, rng);
        } else if rng.random_bool(WHOLE_JOB) {
            self.move_job(problem, rng);
        } else {
            self.hop(problem, rng);
        }
    }

    fn reassign(&mut self, problem: &Problem, rng: &mut Rng) {
        let count = problem.options(self.mover).len() as u32;
        let choice = &mut self.trial.choices[self.mover.index()];
        *choice = (*choice + rng.random_range(1..count)) % count;
        self.changed = self.places[self.mover.index()];
        if rng.random() {
            self.hop(problem, rng);
        }
    }

    /// Takes the mover past a few of its machine's operations.
    fn hop(&mut self, problem: &Problem, rng: &mut Rng) {
        if let Some(to) = self.landing_place(problem, rng) {
            let bystanders = if rng.random() { Bystanders::Yield } else { Bystanders::Follow };
            self.carry(problem, self.places[self.mover.index()], to, bystanders);
        }
    }

    /// Takes the mover's whole job earlier or later, by as much time as a hop would take the mover.
    fn move_job(&mut self, problem: &Problem, rng: &mut Rng) {
        let Some(to) = self.landing_place(problem, rng) else { return };
        let start = |timed: &[Timed], operation: OperationId| timed[operation.index()].span.start;
        let shift: Ticks =
            start(&self.timed, self.current.sequence[to]) - start(&self.timed, self.mover);
        let operations = problem.shop[problem.step(self.mover).job].operations.clone();
        // Going the way of the move, each operation is still at its place when its turn comes.
        for step in 0..operations.len() {
            let index = if shift < 0 { operations.start + step } else { operations.end - 1 - step };
            let (from, time) = (self.places[index], self.timed[index].span.start + shift);
            let sequence = &self.current.sequence;
            let to = if shift < 0 {
                sequence[..from].partition_point(|&other| start(&self.timed, other) < time)
            } else {
                from + sequence[from + 1..]
                    .partition_point(|&other| start(&self.timed, other) <= time)
            };
            if to != from {
                self.carry(problem, from, to, Bystanders::Yield);
            }
        }
    }

    /// The place of an operation on the mover's machine, on either side, mostly a near one.
    fn landing_place(&self, problem: &Problem, rng: &mut Rng) -> Option<usize> {
        let machine = |operation| self.trial.option(problem, operation).machine;
        let (from, wanted) = (self.places[self.mover.index()], machine(self.mover));
        let shares_machine = |&place: &usize| machine(self.current.sequence[place]) == wanted;
        let reach = MAX_REACH.powf(rng.random::<f64>().powi(2)) as usize;
        if rng.random() {
            (0..from).rev().filter(shares_machine).take(reach).last()
        } else {
            (from + 1..self.places.len()).filter(shares_machine).take(reach).last()
        }
    }

    fn carry(&mut self, problem: &Problem, from: usize, to: usize, bystanders: Bystanders) {
        self.carrier.carry(problem, &mut self.trial, from, to, bystanders);
        self.changed = self.changed.min(from).min(to);
    }
}
