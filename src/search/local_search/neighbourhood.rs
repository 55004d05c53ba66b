//! A timed solution, on which one move at a time is tried, and then kept or undone.

use rand::RngExt;

use super::costs::{DelayCosts, LatenessCost};
use super::decoded::DecodedTimes;
use super::delta::{AbandonLimits, DeltaEvaluator};
use super::moves::RandomMoves;
use super::order::LinkedMachineSequences;
use super::partly_decoded::PartlyDecodedMove;
use super::times::IncrementalTimes;
use crate::search::walker::{MoveMix, ObjectiveFocus};
use crate::search::{
    Decisions, Decoder, Objective, OperationChoices, Problem, Rng, ScheduleMeasures,
};
use crate::shop::{JobId, Metric, OperationId};

/// DelayCosts are worked out anew once this share of the operations has had a new start.
const STALE_SHARE: f64 = 0.5;

/// With the decoder that costs several timings, so it waits for at least this many accepted moves.
const MIN_MOVES_UNTIL_STALE: usize = 4;

/// A move that has been timed to its end.
pub struct TimedMove {
    pub measures: ScheduleMeasures,
    /// How much it adds to the surcharges.
    pub surcharges: f64,
}

/// A solution with its times, and the moves that lead away from it.
pub struct Neighbourhood {
    /// Of the solution without the move on trial.
    pub measures: ScheduleMeasures,
    /// The operation that the trial moves.
    pub mover: OperationId,
    /// In order of starts between trials, so that a place in the sequence is a time.
    order: LinkedMachineSequences,
    timing: IncrementalTimes,
    evaluator: DeltaEvaluator,
    /// If there is one, it times the moves instead, and `timing` is a copy of its times.
    decoded: Option<DecodedTimes>,
    prices: DelayCosts,
    /// The starts that have changed since the prices were worked out.
    changed_starts: usize,
    /// The operations that some move can change.
    movable: Vec<OperationId>,
}

impl Neighbourhood {
    /// From any decisions. They are first put in the order in which the decoder gets around the pins.
    pub fn around(problem: &Problem, objective: &Objective, start: &Decisions) -> Self {
        if DecodedTimes::is_needed(problem, objective, start) {
            let mut this = Self::at(problem, objective, start);
            this.tidy(problem);
            this.reprice(problem, objective);
            return this;
        }
        let (timetable, mut start) = (Decoder::timetable_of(problem, start), start.clone());
        start.sort_by_key(problem, |id| timetable.span(id));
        let mut this = Self::at(problem, objective, &start);
        this.order.sort_all(|id| this.timing.start(id));
        this.reprice(problem, objective);
        this
    }

    /// From decisions that it has had before.
    pub fn at(problem: &Problem, objective: &Objective, decisions: &Decisions) -> Self {
        let mut order = LinkedMachineSequences::new(problem, decisions.clone());
        let mut decoded = DecodedTimes::is_needed(problem, objective, decisions)
            .then(|| DecodedTimes::new(problem, objective));
        let (timing, measures) = if let Some(decoded) = &mut decoded {
            order
                .decisions
                .details
                .resize_with(decisions.sequence.len(), OperationChoices::default);
            (IncrementalTimes::default(), decoded.time(problem, &order))
        } else {
            let mut timing = IncrementalTimes::new(problem, &order);
            let measures = timing.measures(problem, &order);
            timing.commit();
            (timing, measures)
        };
        let is_history = |&id: &OperationId| {
            let pinned = problem.shop[id].pin.start;
            pinned.is_some_and(|start| start < problem.shop.now) && problem.options(id).len() == 1
        };
        let movable = problem.shop.operation_ids().filter(|id| !is_history(id)).collect();
        let (evaluator, prices) = (DeltaEvaluator::new(order.len()), DelayCosts::default());
        let mover = OperationId::default();
        let mut this = Self {
            measures,
            mover,
            order,
            timing,
            evaluator,
            decoded,
            prices,
            changed_starts: 0,
            movable,
        };
        this.reprice(problem, objective);
        this
    }

    /// With the move, while it is on trial.
    pub fn decisions(&self) -> &Decisions {
        &self.order.decisions
    }

    /// What the objective's first expression pays for the job's being late.
    pub fn lateness_cost(&self, problem: &Problem, job: JobId) -> LatenessCost {
        let completion = self.timing.slot(problem.shop[job].last()).span.end;
        self.prices.marginal.jobs[job.index()].lateness_cost(completion)
    }

    /// Makes a random move and times it. It is abandoned, for `None`, if it breaks a pin or is
    /// expected to raise the objective's first expression by more than `tolerance`.
    pub fn propose(
        &mut self,
        problem: &Problem,
        focus: ObjectiveFocus,
        mix: &MoveMix,
        tolerance: f64,
        rng: &mut Rng,
    ) -> Option<TimedMove> {
        /// A small shop may have no move at all.
        const ATTEMPTS: usize = 8;
        let counts_moved = match focus {
            ObjectiveFocus::First => self.prices.marginal.of_move(1) > 0.0,
            ObjectiveFocus::All | ObjectiveFocus::Ties => self.prices.counts_moved,
        };
        let mut unholds = false;
        for _ in 0..if self.movable.is_empty() { 0 } else { ATTEMPTS } {
            if counts_moved
                && self.measures.metrics[Metric::Moved] > 0.0
                && rng.random_bool(mix.restore)
            {
                unholds = false;
                self.restore(problem, rng);
            } else {
                unholds = problem.has_plan() && rng.random_bool(mix.unhold);
                self.change(problem, mix, rng);
            }
            if !self.order.touched.is_empty() {
                break;
            }
            self.order.roll_back(problem);
        }
        if self.decoded.is_some() {
            return self.decode_move(problem, unholds, tolerance);
        }
        let may_break_pins = self.may_break_pins(problem);
        let can_predict = self.prices.can_predict && !may_break_pins;
        let tolerance = if can_predict { tolerance } else { f64::INFINITY };
        let limits = AbandonLimits { tolerance, may_break_pins, unholds };
        let timed = (&mut self.order, &mut self.timing);
        let surcharges = self.evaluator.retime(problem, timed, &self.prices, limits)?;
        Some(TimedMove { measures: self.timing.measures(problem, &self.order), surcharges })
    }

    fn decode_move(
        &mut self,
        problem: &Problem,
        unholds: bool,
        tolerance: f64,
    ) -> Option<TimedMove> {
        for place in (self.order.first_changed..self.order.len()).filter(|_| unholds) {
            let operation = self.order.at(place);
            if self.prices.is_critical(operation) {
                self.order.hold(operation, false);
            }
        }
        let may_abandon = self.prices.is_job_sum && !self.may_break_pins(problem);
        let decoded = self.decoded.as_mut()?;
        let mut trial = PartlyDecodedMove::new(problem, (&self.order, &self.timing), &self.prices);
        let measures = decoded.time_while(problem, &self.order, &mut |placed, timetable| {
            !may_abandon || trial.may_stay_within(tolerance, placed, timetable)
        })?;
        // Waiting that costs nothing now would stand in the way of later gains.
        if self.order.adds_waiting() {
            let [old, new] = [&self.measures, &measures].map(|it| decoded.objective.score(it));
            (new < old || new > old && decoded.freedom.waiting_pays).then_some(())?;
        }
        let surcharges = self.prices.added_surcharges(|job| {
            let last = problem.shop[job].last();
            (self.timing.slot(last).span.end, decoded.timetable().span(last).end)
        });
        Some(TimedMove { measures, surcharges })
    }

    /// Takes the [tidied](DecodedTimes::tidied) decisions, unless they turn out to be worse.
    fn tidy(&mut self, problem: &Problem) {
        let Some(decoded) = &mut self.decoded else { return };
        let order =
            LinkedMachineSequences::new(problem, decoded.tidied(problem, &self.order.decisions));
        decoded.forget_from(0);
        let measures = decoded.time(problem, &order);
        if decoded.objective.score(&measures) <= decoded.objective.score(&self.measures) {
            (self.order, self.measures) = (order, measures);
        } else {
            decoded.forget_from(0);
        }
    }

    /// Once all pins are kept, only a pinned operation that changes machines may break one.
    pub fn may_break_pins(&self, problem: &Problem) -> bool {
        self.measures.infeasibility > 0
            || problem.operation(self.mover).pinned && problem.options(self.mover).len() > 1
    }

    /// Keeps the move. The `measures` afterwards are its own, or better.
    pub fn accept(&mut self, problem: &Problem, objective: &Objective, measures: ScheduleMeasures) {
        if let Some(decoded) = &self.decoded {
            let shifted = self.timing.copy(problem, &self.order, decoded.timetable());
            self.changed_starts += 1 + shifted.min(self.order.len() / (2 * MIN_MOVES_UNTIL_STALE));
        } else {
            self.changed_starts += 1 + self.timing.shifted().count();
            self.order.sort(self.timing.shifted(), |id| self.timing.start(id));
        }
        self.order.commit();
        self.timing.commit();
        self.measures = measures;
        if self.changed_starts as f64 > self.order.len() as f64 * STALE_SHARE {
            self.tidy(problem);
            self.reprice(problem, objective);
        }
    }

    pub fn reject(&mut self, problem: &Problem) {
        if let Some(decoded) = &mut self.decoded {
            decoded.forget_from(self.order.first_changed);
        }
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
        let Self { order, timing, prices, measures, .. } = self;
        if let Some(decoded) = &mut self.decoded {
            decoded.time(problem, order);
            let (timetable, mut causes) = (decoded.timetable(), vec![None; order.len()]);
            timing.copy(problem, order, timetable);
            prices.update(problem, objective, (order, timing), measures, |id| {
                causes[id.index()] = timetable.cause(problem, id).operation();
                causes[id.index()]
            });
            timing.set_causes(causes);
        } else {
            let waited_for = |id| timing.waited_for(problem, order, id);
            prices.update(problem, objective, (order, timing), measures, waited_for);
        }
        self.changed_starts = 0;
    }

    /// Takes over an objective that may have changed. A [`Self::reprice`] must follow.
    pub fn follow(&mut self, problem: &Problem, objective: &Objective) {
        match &mut self.decoded {
            Some(decoded) => decoded.follow(objective),
            None if objective.rewards_waiting() => {
                *self = Self::at(problem, objective, self.decisions());
            }
            None => {}
        }
    }

    fn change(&mut self, problem: &Problem, mix: &MoveMix, rng: &mut Rng) {
        let critical = rng.random_bool(mix.critical).then(|| self.prices.draw(rng));
        self.mover = critical.flatten().unwrap_or_else(|| self.random_operation(rng));
        self.order.hold(self.mover, false);
        // To stop idling is a move of its own.
        if self.timing.slot(self.mover).idles && rng.random() {
            return;
        }
        let mut moves = RandomMoves { problem, order: &mut self.order, timing: &self.timing, rng };
        let Some(decoded) = &self.decoded else {
            moves.any(self.mover, mix);
            return;
        };
        moves.any_further(self.mover, mix, &decoded.freedom);
        // Some changes keep a limit or a deadline only together.
        while moves.rng.random_bool(mix.combine) {
            let other = moves.some_way_off(self.mover);
            moves.any_further(other, mix, &decoded.freedom);
        }
    }

    fn restore(&mut self, problem: &Problem, rng: &mut Rng) {
        const DRAWS: usize = 16;
        for _ in 0..DRAWS {
            self.mover = self.random_operation(rng);
            if self.timing.slot(self.mover).disruption > 0 {
                let mut mover =
                    RandomMoves { problem, order: &mut self.order, timing: &self.timing, rng };
                return mover.restore(self.mover);
            }
        }
    }

    fn random_operation(&self, rng: &mut Rng) -> OperationId {
        self.movable[rng.random_range(0..self.movable.len())]
    }
}
