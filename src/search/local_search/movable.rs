//! A schedule of any shop whose moves a script chooses. The decoder times each move that is listed,
//! from the first place in the sequence that it changes.

use std::cell::OnceCell;
use std::cmp::Ordering;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::costs::MarginalCosts;
use crate::search::following::latest_starts;
use crate::search::movable::{
    BlockNeighbourhood, MovableSchedule, Move, MoveDirection, MoveKinds, RankedMoves, Reversal,
};
use crate::search::{Decisions, Decoder, Objective, Rng, SearchContext};
use crate::shop::{MachineId, Metric, OperationId, Ticks};
use crate::timing::{MachinePredecessor, PlacedOperations, Problem, ScheduleMeasures, Timetable};

/// The most places that are timed on one machine.
const PLACES_PER_MACHINE: usize = 12;

pub struct DecodedSchedule {
    decisions: Decisions,
    removed: Vec<OperationId>,
    /// By operation.
    is_removed: Vec<bool>,
    decoder: Decoder,
    /// The first place at which the sequence differs from the one that was decoded last.
    stale: usize,
    /// The times while operations are removed.
    partial: Option<Timetable>,
    measures: ScheduleMeasures,
    latest_starts: OnceCell<Vec<Ticks>>,
}

impl DecodedSchedule {
    pub fn new(problem: &Problem, decisions: &Decisions, removed: &[OperationId]) -> Self {
        let mut this = Self {
            decisions: decisions.clone(),
            removed: Vec::new(),
            is_removed: vec![false; problem.operation_count()],
            decoder: Decoder::new(problem),
            stale: 0,
            partial: None,
            measures: ScheduleMeasures::default(),
            latest_starts: OnceCell::new(),
        };
        removed.iter().for_each(|&id| this.set_removed(id, true));
        this.time(problem);
        this
    }

    fn timetable(&self) -> &Timetable {
        self.partial.as_ref().unwrap_or(self.decoder.timetable())
    }

    fn time(&mut self, problem: &Problem) {
        self.latest_starts.take();
        self.partial = (!self.removed.is_empty()).then(|| self.partial_timetable(problem));
        let Some(timetable) = &self.partial else {
            let changed = std::mem::replace(&mut self.stale, self.is_removed.len());
            self.measures = self.decoder.retime(problem, &self.decisions, changed);
            return;
        };
        let (shop, mut measures) = (&problem.shop, problem.built_in_measures(timetable));
        let end = shop.jobs.iter().map(|job| timetable.end(job.last())).max();
        measures.metrics[Metric::Makespan] = shop.clock.in_units(end.unwrap_or(0));
        let times = shop.operation_ids().map(|id| timetable.times(shop, id));
        self.measures = measures.with_custom(problem.custom(), times);
    }

    /// The decoder of an extended shop needs every operation, so its further rules are left out.
    fn partial_timetable(&self, problem: &Problem) -> Timetable {
        let mut timetable = Timetable::new(&problem.shop);
        for &id in &self.decisions.sequence {
            let quickest = || problem.options(id).iter().copied().min_by_key(|on| on.duration);
            let on = self.is_removed[id.index()].then(quickest).flatten();
            let on = on.unwrap_or_else(|| self.decisions.option(problem, id));
            let hold = self.decisions.hold(problem, id);
            let arrival = timetable.arrival(problem, id, on).not_before(problem, hold);
            if self.queues(problem, id) {
                timetable.book(problem, id, on, timetable.place(problem, arrival));
            } else {
                let slot = arrival.place(problem, MachinePredecessor::default());
                timetable.reserve(id, on.machine, slot.span);
            }
        }
        timetable
    }

    /// Whether the operation waits for the one before it on its machine.
    fn queues(&self, problem: &Problem, id: OperationId) -> bool {
        let machine = self.machine_of(problem, id).map(|machine| &problem.shop[machine]);
        machine.is_some_and(|it| !it.unlimited && (it.batch.is_none() || self.removed.is_empty()))
    }

    fn set_removed(&mut self, operation: OperationId, is_removed: bool) {
        self.removed.retain(|&other| other != operation);
        self.removed.extend(is_removed.then_some(operation));
        self.is_removed[operation.index()] = is_removed;
    }

    /// Lets the operation start as early as it can, with any resources, and says how to undo both
    /// that and what has become of the `old` sequence.
    fn release(&mut self, operation: OperationId, old: &[OperationId]) -> Reversal {
        let Decisions { sequence, choices, held, details } = &mut self.decisions;
        let differs = |(old, &new): (&OperationId, &OperationId)| *old != new || new == operation;
        let first = old.iter().zip(&*sequence).position(differs).unwrap_or(0);
        let last = old.iter().zip(&*sequence).rposition(differs).unwrap_or(0);
        self.stale = self.stale.min(first);
        Reversal {
            operation,
            choice: choices[operation.index()],
            was_removed: self.is_removed[operation.index()],
            after: None,
            stretch: (first, old[first..=last].to_vec()),
            held: held.get_mut(operation.index()).is_some_and(std::mem::take),
            detail: details.get_mut(operation.index()).map(|it| Box::new(std::mem::take(it))),
        }
    }

    /// Makes the move without timing it. None if it would have to pass what waits for it.
    fn change(&mut self, problem: &Problem, to: &Move) -> Option<Reversal> {
        let (old, decisions) = (self.decisions.sequence.clone(), &mut self.decisions);
        let from = decisions.place(to.operation);
        let later = to.after.map(|id| decisions.place(id)).filter(|&place| place > from);
        let earlier = || to.before.map(|id| decisions.place(id)).filter(|&place| place < from);
        if let Some(place) = later.or_else(earlier) {
            let on_machine = |id: OperationId| !self.is_removed[id.index()];
            decisions.overtake(problem, from, place, on_machine).then_some(())?;
        }
        let reversal = self.release(to.operation, &old);
        self.decisions.choices[to.operation.index()] = to.choice;
        self.set_removed(to.operation, false);
        Some(reversal)
    }

    fn revert(&mut self, reversal: Reversal) {
        let Reversal { operation, stretch: (first, stretch), .. } = reversal;
        let Decisions { sequence, choices, held, details } = &mut self.decisions;
        sequence[first..][..stretch.len()].copy_from_slice(&stretch);
        choices[operation.index()] = reversal.choice;
        if reversal.held {
            held[operation.index()] = true;
        }
        if let Some(detail) = reversal.detail {
            details[operation.index()] = *detail;
        }
        self.set_removed(operation, reversal.was_removed);
        self.stale = self.stale.min(first);
    }

    /// Times each move that can be made, for an evaluation. Once the budget is spent, one is enough.
    fn ranked(
        &mut self,
        context: &mut SearchContext,
        mut moves: Vec<Move>,
        thrift: f64,
    ) -> RankedMoves {
        let SearchContext { problem, objective, budget, streams, .. } = context;
        let (present, mut rng) = (objective.score(&self.measures), streams.fresh());
        let mut timed = Vec::with_capacity(moves.len());
        moves.shuffle(&mut rng);
        for listed in moves {
            if budget.is_exhausted() && !timed.is_empty() {
                break;
            }
            let Some(reversal) = self.change(problem, &listed) else { continue };
            budget.allot(1);
            self.time(problem);
            self.revert(reversal);
            let mut score = objective.score(&self.measures);
            let (estimate, improves) = (score.value(), score < present);
            let listed =
                Move { estimate, improves, breaks_a_rule: score.infeasibility > 0, ..listed };
            score.values[0] += thrift * problem.shop.clock.in_units(listed.added_work);
            // Of moves that the objective cannot tell apart, those that end jobs sooner leave more room.
            timed.push((score, self.measures.metrics[Metric::Flowtime], listed));
        }
        self.time(problem);
        timed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut ranked = RankedMoves::with_capacity(timed.len());
        (0..).zip(timed).for_each(|(rank, (.., it))| ranked.push(it, f64::from(rank), &mut rng));
        ranked
    }

    /// What each machine does, in the order of the sequence; nothing for an unlimited one.
    fn machine_queues(&self, problem: &Problem) -> Vec<Vec<OperationId>> {
        let mut queues = vec![Vec::new(); problem.shop.machines.len()];
        for &id in &self.decisions.sequence {
            let machine = self.machine_of(problem, id).filter(|&it| !problem.shop[it].unlimited);
            machine.into_iter().for_each(|machine| queues[machine.index()].push(id));
        }
        queues
    }

    /// The operation's going ahead of `queue[gap]`, on the machine of `choice`.
    fn to_gap(
        &self,
        problem: &Problem,
        (operation, choice): (OperationId, u32),
        queue: &[OperationId],
        gap: usize,
    ) -> Move {
        let present = match self.is_removed[operation.index()] {
            true => problem.shortest_duration(operation),
            false => self.decisions.option(problem, operation).duration,
        };
        Move {
            operation,
            choice,
            after: queue[..gap].last().copied(),
            before: queue.get(gap).copied(),
            added_work: problem.option(operation, choice).duration - present,
            ..Move::default()
        }
    }

    /// The operation's passing another, which need not be on its machine.
    fn past(
        &self,
        problem: &Problem,
        [operation, other]: [OperationId; 2],
        queues: &[Vec<OperationId>],
        places: &[usize],
    ) -> Move {
        let (own, machine) = (
            self.decisions.option(problem, operation).machine,
            self.decisions.option(problem, other).machine,
        );
        let queue = if own == machine { &queues[machine.index()][..] } else { &[] };
        let turn = queue.partition_point(|id| places[id.index()] < places[other.index()]);
        let (after, before, direction) = match places[operation.index()] < places[other.index()] {
            true => (Some(other), queue.get(turn + 1).copied(), MoveDirection::Later),
            false => (queue[..turn].last().copied(), Some(other), MoveDirection::Earlier),
        };
        let choice = self.decisions.choices[operation.index()];
        Move { operation, choice, after, before, direction, ..Move::default() }
    }

    /// An operation that breaks a rule, or else the last of a job, drawn by what its delay costs.
    fn path_end(&self, problem: &Problem, objective: &Objective, rng: &mut Rng) -> OperationId {
        let (shop, timetable) = (&*problem.shop, self.timetable());
        if let Some(conflict) = timetable.conflicts().choose(rng) {
            return conflict.operation;
        }
        let mut costs = MarginalCosts::default();
        for slopes in objective.slopes(&self.measures).filter(|_| self.measures.infeasibility == 0)
        {
            costs.update(shop, &slopes, &self.measures.metrics);
            let ends = shop.jobs.iter().map(|job| job.last());
            let prices =
                ends.zip(&costs.jobs).map(|(id, cost)| (id, cost.price(timetable.end(id))));
            let mut draw = rng.random::<f64>() * prices.clone().map(|(_, it)| it).sum::<f64>();
            for (last, price) in prices {
                draw -= price;
                if draw < 0.0 {
                    return last;
                }
            }
        }
        shop.jobs[rng.random_range(0..shop.jobs.len())].last()
    }
}

impl MovableSchedule for DecodedSchedule {
    fn decisions(&self) -> Decisions {
        self.decisions.clone()
    }

    fn measures(&self, _: &Problem) -> ScheduleMeasures {
        self.measures
    }

    fn removed(&self) -> &[OperationId] {
        &self.removed
    }

    fn machine_of(&self, problem: &Problem, id: OperationId) -> Option<MachineId> {
        (!self.is_removed[id.index()]).then(|| self.decisions.option(problem, id).machine)
    }

    fn neighbours(&self, problem: &Problem, operation: OperationId) -> [Option<OperationId>; 2] {
        let (earlier, later) = self.decisions.sequence.split_at(self.decisions.place(operation));
        let machine = self.machine_of(problem, operation);
        let shares =
            |&&id: &&OperationId| machine.is_some() && self.machine_of(problem, id) == machine;
        [earlier.iter().rfind(shares).copied(), later[1..].iter().find(shares).copied()]
    }

    fn head(&self, operation: OperationId) -> Ticks {
        self.timetable().start(operation)
    }

    fn tail(&self, problem: &Problem, operation: OperationId) -> Ticks {
        let makespan = problem.shop.clock.nearest_tick(self.measures.metrics[Metric::Makespan]);
        let starts = self.latest_starts.get_or_init(|| {
            let (mut order, queues) =
                (self.decisions.sequence.clone(), |id| self.queues(problem, id));
            order.sort_by_key(|&id| self.head(id));
            latest_starts(problem, self.timetable(), order.into_iter(), queues, |_| Some(makespan))
        });
        makespan - starts[operation.index()]
    }

    /// A block ends where the path follows a job, so one may also be a queue for a resource.
    fn critical_blocks(&self, context: &mut SearchContext) -> Vec<Vec<OperationId>> {
        let (problem, mut rng) = (&*context.problem, context.streams.fresh());
        let last = self.path_end(problem, &context.objective, &mut rng);
        let path = self.timetable().critical_path(problem, last);
        let blocks = path.chunk_by(|&a, &b| problem.predecessors(b).all(|before| before != a));
        blocks.map(<[_]>::to_vec).collect()
    }

    fn moves(&mut self, context: &mut SearchContext, kinds: MoveKinds, thrift: f64) -> RankedMoves {
        let (blocks, problem) = (self.critical_blocks(context), &*context.problem);
        let (queues, mut moves) = (self.machine_queues(problem), Vec::new());
        let mut places = vec![0; problem.operation_count()];
        (0..).zip(&self.decisions.sequence).for_each(|(place, id)| places[id.index()] = place);
        for block in &blocks {
            let ends = [0, block.len() as u32 - 1];
            let pairs = (0..=ends[1]).flat_map(|i| ends.map(|end| [(i, end), (end, i)])).flatten();
            // Two neighbours change places by one move, not by two.
            let mut pairs = Vec::from_iter(pairs.filter(|&(from, to)| {
                (from < to || from > to + 1)
                    && Some(BlockNeighbourhood::of(from, to, ends)) <= kinds.in_blocks
            }));
            pairs.sort_unstable();
            pairs.dedup();
            let pairs = pairs.into_iter().map(|(from, to)| [from, to].map(|at| block[at as usize]));
            moves.extend(pairs.map(|pair| self.past(problem, pair, &queues, &places)));
        }
        let middle = |id| self.timetable().start(id) + self.timetable().end(id);
        for &id in blocks.iter().flatten().filter(|_| kinds.reassign) {
            let others = (0..).zip(problem.options(id));
            for (choice, on) in others.filter(|&(it, _)| it != self.decisions.choices[id.index()]) {
                let queue = &queues[on.machine.index()];
                let gap = queue.partition_point(|&other| middle(other) < middle(id));
                moves.push(self.to_gap(problem, (id, choice), queue, gap));
            }
        }
        self.ranked(context, moves, thrift)
    }

    /// On each machine, they begin where its job lets the operation start.
    fn places(&mut self, context: &mut SearchContext, of: OperationId, thrift: f64) -> RankedMoves {
        let (problem, timetable) = (&*context.problem, self.timetable());
        let (mut queues, mut moves) = (self.machine_queues(problem), Vec::new());
        let (ready, place) = (timetable.ready(problem, of), self.decisions.place(of));
        for (choice, on) in (0..).zip(problem.options(of)) {
            let queue = &mut queues[on.machine.index()];
            let is_own = self.machine_of(problem, of) == Some(on.machine);
            queue.retain(|&id| id != of);
            // The gap at its place in the sequence is always possible, so none is left without one.
            let present = queue.partition_point(|&id| self.decisions.place(id) < place);
            let first = queue.iter().take_while(|&&id| timetable.end(id) <= ready).count();
            let near = first..(first + PLACES_PER_MACHINE).min(queue.len() + 1);
            for gap in near.clone().chain((!near.contains(&present)).then_some(present)) {
                let direction = match gap.cmp(&present) {
                    _ if !is_own => MoveDirection::Across,
                    Ordering::Less => MoveDirection::Earlier,
                    Ordering::Equal => continue,
                    Ordering::Greater => MoveDirection::Later,
                };
                moves.push(Move { direction, ..self.to_gap(problem, (of, choice), queue, gap) });
            }
        }
        self.ranked(context, moves, thrift)
    }

    fn apply(&mut self, context: &mut SearchContext, chosen: &Move) -> Reversal {
        let reversal = self.change(&context.problem, chosen).expect("a listed move can be made");
        self.time(&context.problem);
        reversal
    }

    fn remove(&mut self, problem: &Problem, operation: OperationId) -> Reversal {
        let old = self.decisions.sequence.clone();
        // Only the decoder takes work around pins, so the sequence has to say where it went.
        if self.removed.is_empty() && !problem.pinned().is_empty() {
            self.decisions.sort_by_key(problem, |id| self.decoder.timetable().span(id));
        }
        let reversal = self.release(operation, &old);
        self.set_removed(operation, true);
        self.time(problem);
        reversal
    }

    fn undo(&mut self, problem: &Problem, reversal: Reversal) {
        self.revert(reversal);
        self.time(problem);
    }
}
