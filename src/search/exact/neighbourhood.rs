//! A timed solution, on which one move at a time is tried, and then kept or undone.

use rand::RngExt;

use super::moves::Mover;
use super::order::Order;
use super::prices::Prices;
use super::ripple::{Ripple, Terms};
use super::stakes::Overdue;
use super::timing::Timing;
use crate::search::walk::Focus;
use crate::search::{Decisions, Decoder, Measures, Objective, Problem, Rng};
use crate::shop::{JobId, Metric, OperationId};

/// The chance that a move's operation is a critical one.
const ON_CRITICAL_PATH: f64 = 0.8;
/// With a plan: the chances that a move takes work back to it, and that another ends holds.
const RESTORE: f64 = 0.4;
const RELEASE: f64 = 0.7;
/// Prices are worked out anew once this share of the operations has had a new start.
const STALE_SHARE: f64 = 0.5;

/// A move that has been timed to its end.
pub struct Trial {
    pub measures: Measures,
    /// How much it adds to the surcharges.
    pub surcharges: f64,
}

pub struct Neighbourhood {
    /// Of the solution without the move on trial.
    pub measures: Measures,
    /// The operation that the trial moves.
    pub mover: OperationId,
    /// In order of starts between trials, so that a place in the sequence is a time.
    order: Order,
    timing: Timing,
    ripple: Ripple,
    prices: Prices,
    /// The starts that have changed since the prices were worked out.
    drift: usize,
    /// The operations that some move can change.
    movable: Vec<OperationId>,
}

impl Neighbourhood {
    /// From any decisions. Those of another block leave it to the decoder to get around the pins.
    pub fn around(problem: &Problem, objective: &Objective, start: &Decisions) -> Self {
        let (timetable, mut start) = (Decoder::timetable_of(problem, start), start.clone());
        start.sort_by_key(problem, |id| timetable.span(id));
        let mut this = Self::at(problem, objective, &start);
        this.order.sort_all(|id| this.timing.start(id));
        this.reprice(problem, objective);
        this
    }

    /// From decisions that it has had before.
    pub fn at(problem: &Problem, objective: &Objective, decisions: &Decisions) -> Self {
        let order = Order::new(problem, decisions.clone());
        let mut timing = Timing::new(problem, &order);
        let measures = timing.measures(problem, &order);
        timing.commit();
        let is_history = |&id: &OperationId| {
            let pinned = problem.shop[id].pin.start;
            pinned.is_some_and(|start| start < problem.shop.now) && problem.options(id).len() == 1
        };
        let movable = problem.shop.operation_ids().filter(|id| !is_history(id)).collect();
        let (ripple, prices) = (Ripple::new(order.len()), Prices::default());
        let mover = OperationId::default();
        let mut this = Self { measures, mover, order, timing, ripple, prices, drift: 0, movable };
        this.reprice(problem, objective);
        this
    }

    /// With the move, while it is on trial.
    pub fn decisions(&self) -> &Decisions {
        &self.order.decisions
    }

    /// What the objective's first expression pays for the job's being late.
    pub fn overdue(&self, problem: &Problem, job: JobId) -> Overdue {
        let completion = self.timing.slot(problem.shop[job].last()).span.end;
        self.prices.stakes.jobs[job.index()].overdue(completion)
    }

    /// Makes a random move and times it. It is given up, for `None`, if it breaks a pin or looks
    /// set to raise the objective's first expression by more than `tolerance`.
    pub fn propose(
        &mut self,
        problem: &Problem,
        focus: Focus,
        tolerance: f64,
        rng: &mut Rng,
    ) -> Option<Trial> {
        /// A small shop may have no move at all.
        const ATTEMPTS: usize = 8;
        let minds_moved = match focus {
            Focus::First => self.prices.stakes.moved > 0.0,
            Focus::All | Focus::Ties => self.prices.minds_moved,
        };
        let mut releases = false;
        for _ in 0..if self.movable.is_empty() { 0 } else { ATTEMPTS } {
            if minds_moved && self.measures.metrics[Metric::Moved] > 0.0 && rng.random_bool(RESTORE)
            {
                releases = false;
                self.restore(problem, rng);
            } else {
                releases = problem.has_plan() && rng.random_bool(RELEASE);
                self.change(problem, rng);
            }
            if !self.order.touched.is_empty() {
                break;
            }
            self.order.roll_back(problem);
        }
        let may_break_pins = self.may_break_pins(problem);
        let foretold = self.prices.foretell && !may_break_pins;
        let tolerance = if foretold { tolerance } else { f64::INFINITY };
        let terms = Terms { tolerance, may_break_pins, releases };
        let timed = (&mut self.order, &mut self.timing);
        let surcharges = self.ripple.follow(problem, timed, &self.prices, terms)?;
        Some(Trial { measures: self.timing.measures(problem, &self.order), surcharges })
    }

    /// Once all pins are kept, only those that trade machines have to pass through an overlap.
    pub fn may_break_pins(&self, problem: &Problem) -> bool {
        self.measures.infeasibility > 0
            || problem.operation(self.mover).pinned && problem.options(self.mover).len() > 1
    }

    pub fn accept(&mut self, problem: &Problem, objective: &Objective, measures: Measures) {
        self.drift += 1 + self.timing.shifted().count();
        self.order.sort(self.timing.shifted(), |id| self.timing.start(id));
        self.order.commit();
        self.timing.commit();
        self.measures = measures;
        if self.drift as f64 > self.order.len() as f64 * STALE_SHARE {
            self.reprice(problem, objective);
        }
    }

    pub fn reject(&mut self, problem: &Problem) {
        self.order.roll_back(problem);
        self.timing.roll_back();
    }

    /// Makes jobs pay more for each tick of tardiness, from the next [`Self::reprice`] on.
    pub fn surcharge(&mut self, surcharges: impl Iterator<Item = (JobId, f64)>) {
        self.prices.surcharges.clear();
        self.prices.surcharges.extend(surcharges);
    }

    /// Finds the operations that are worth moving under this objective.
    pub fn reprice(&mut self, problem: &Problem, objective: &Objective) {
        self.prices.update(problem, objective, (&self.order, &self.timing), &self.measures);
        self.drift = 0;
    }

    fn change(&mut self, problem: &Problem, rng: &mut Rng) {
        let critical = rng.random_bool(ON_CRITICAL_PATH).then(|| self.prices.draw(rng));
        self.mover = critical.flatten().unwrap_or_else(|| self.anyone(rng));
        self.order.hold(self.mover, false);
        // To stop idling is a move of its own.
        if !(self.timing.slot(self.mover).idles && rng.random()) {
            Mover { problem, order: &mut self.order, timing: &self.timing, rng }.any(self.mover);
        }
    }

    fn restore(&mut self, problem: &Problem, rng: &mut Rng) {
        const DRAWS: usize = 16;
        for _ in 0..DRAWS {
            self.mover = self.anyone(rng);
            if self.timing.slot(self.mover).moved {
                let mut mover =
                    Mover { problem, order: &mut self.order, timing: &self.timing, rng };
                return mover.restore(self.mover);
            }
        }
    }

    fn anyone(&self, rng: &mut Rng) -> OperationId {
        self.movable[rng.random_range(0..self.movable.len())]
    }
}
