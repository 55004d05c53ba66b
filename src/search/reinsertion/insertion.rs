//! Putting a job back: a beam search along its operations, over their machines, gaps and batches.

use std::ops::Range;

use rand::RngExt;

use super::times::{CostedProblem, MachineTurn, SequenceEntry, SequenceTimes};
use crate::search::Rng;
use crate::shop::{Alternative, OperationId, Ticks};
use crate::timing::{NEVER, SetupKey};

/// The most ways to place a job's first operations that are taken further.
const BEAM_WIDTH: usize = 4;
/// The chance that a place is passed over, so that the same jobs may go back in another way.
const SKIPPING: f32 = 0.008;

/// What is asked of one insertion.
pub struct InsertionRequest<'a> {
    /// Operations of one job.
    pub operations: Range<usize>,
    /// By operation: whether it belongs to the stretch.
    pub is_inside: &'a [bool],
    /// How many times the job's own lateness counts.
    pub urgency: f64,
    /// What a tick of added work or setup costs.
    pub thrift: f64,
    /// Whether its operations wait for their planned starts.
    pub held: bool,
}

/// A way to place a job up to some operation.
#[derive(Clone, Copy, Default)]
struct PartialInsertion {
    /// Of the last of them: its machine, whether it joins a batch, and its times.
    choice: u32,
    joins: bool,
    start: Ticks,
    end: Ticks,
    /// It goes to a place from `first` to `last`, or else to `first` in the batch at `last`.
    first: usize,
    last: usize,
    /// Of the delays to other jobs, and of added work.
    cost: f64,
    /// The same with the job's own lateness, if it is not held up any further.
    total: f64,
    /// The way for the operations before the last.
    previous: usize,
}

#[derive(Clone, Default)]
pub struct JobInserter {
    /// The ways that are kept, operation after operation, each one's in order of their ends.
    ways: Vec<PartialInsertion>,
    candidates: Vec<PartialInsertion>,
}

/// The search for the places of one operation.
struct OperationPlaces<'a> {
    shop: CostedProblem<'a>,
    request: &'a InsertionRequest<'a>,
    operation: OperationId,
    /// When the job begins to be late, and what each tick costs from then.
    due: (Ticks, f64),
    /// The candidate with the least total.
    best: PartialInsertion,
    candidates: &'a mut Vec<PartialInsertion>,
    rng: &'a mut Rng,
}

impl JobInserter {
    /// The `times` are those of the entries, forwards and backwards. Gives the first place that changes.
    pub fn insert(
        &mut self,
        shop: CostedProblem,
        (entries, times): (&mut Vec<SequenceEntry>, &SequenceTimes),
        request: &InsertionRequest,
        rng: &mut Rng,
    ) -> usize {
        let CostedProblem { problem, tables } = shop;
        let last = OperationId::new(request.operations.end - 1);
        let own = tables.due_dates[last.index()];
        let mut due = (own.due, tables.jobs[own.job].rate * tables.urgency[own.job]);
        // Work beyond the stretch stays where it is, so its real limit is known.
        let beyond = problem.successors(last).filter(|it| !request.is_inside[it.index()]);
        if let Some(price) =
            beyond.map(|it| times.operations[it.index()].price).min_by_key(|it| it.latest)
        {
            due = (price.latest - problem.operation(last).wait, price.rate);
        }

        self.ways.clear();
        self.ways.push(PartialInsertion::default());
        let (mut beam, mut wait) = (0..1, 0);
        for operation in request.operations.clone().map(OperationId::new) {
            let (mut ready, mut first) = (shop.entry(operation, 0, request.held).release, 0);
            for before in problem.predecessors(operation).map(OperationId::index) {
                if !request.operations.contains(&before) {
                    ready = ready.max(times.operations[before].passed_on);
                    first = first.max(
                        times.operations[before].after * usize::from(request.is_inside[before]),
                    );
                }
            }
            self.candidates.clear();
            let mut places = OperationPlaces {
                shop,
                request,
                operation,
                due: (
                    tables.due_dates[operation.index()].due + due.0 - own.due,
                    due.1 * request.urgency,
                ),
                best: PartialInsertion {
                    end: NEVER,
                    cost: f64::MAX,
                    total: f64::MAX,
                    ..Default::default()
                },
                candidates: &mut self.candidates,
                rng,
            };
            for (choice, &on) in (0..).zip(problem.options(operation)) {
                for previous in beam.clone() {
                    let arrival = |way: &PartialInsertion| ready.max(way.end + wait);
                    let way = &self.ways[previous];
                    let from = PartialInsertion { first: first.max(way.first), previous, ..*way };
                    let until = self.ways.get(previous + 1).map_or(NEVER, arrival);
                    places.scan(
                        (choice, on),
                        &times.turns[on.machine.index()],
                        &from,
                        arrival(way)..until,
                    );
                }
            }
            (beam, wait) = (self.keep_best(), problem.operation(operation).wait);
        }
        let totals = |&a: &usize, &b: &usize| self.ways[a].total.total_cmp(&self.ways[b].total);
        let best = beam.min_by(totals).expect("the last gap takes any work");
        self.put_into(shop, entries, request, best)
    }

    /// Keeps the best of the candidates than which none is both sooner and cheaper.
    fn keep_best(&mut self) -> Range<usize> {
        let (first, mut least) = (self.ways.len(), f64::INFINITY);
        self.candidates.sort_unstable_by(|a, b| a.end.cmp(&b.end).then(a.cost.total_cmp(&b.cost)));
        for candidate in &self.candidates {
            if candidate.cost < least {
                least = candidate.cost;
                self.ways.push(*candidate);
            }
        }
        while self.ways.len() - first > BEAM_WIDTH {
            let totals = |&a: &usize, &b: &usize| self.ways[a].total.total_cmp(&self.ways[b].total);
            let worst = (first..self.ways.len()).max_by(totals);
            self.ways.remove(worst.unwrap_or(first));
        }
        first..self.ways.len()
    }

    /// Each operation goes among the work that starts with it, as far as its places allow.
    fn put_into(
        &self,
        shop: CostedProblem,
        entries: &mut Vec<SequenceEntry>,
        request: &InsertionRequest,
        mut way: usize,
    ) -> usize {
        let mut limit = entries.len();
        for operation in request.operations.clone().rev().map(OperationId::new) {
            let PartialInsertion { choice, joins, start, first: mut place, last, previous, .. } =
                self.ways[way];
            limit = limit.min(last);
            while place < limit && (entries[place].joins || entries[place].start < start) {
                place += 1;
            }
            entries.insert(place, shop.entry(operation, choice, request.held));
            entries[place].joins = joins;
            (limit, way) = (limit.min(place), previous);
        }
        limit
    }
}

impl OperationPlaces<'_> {
    /// Offers the machine's places for a job that arrives at the start of `arrivals`. A cheaper way
    /// arrives at their end, and so does better in all later gaps.
    #[inline(always)]
    fn scan(
        &mut self,
        (choice, Alternative { machine, duration }): (u32, Alternative),
        turns: &[MachineTurn],
        from: &PartialInsertion,
        arrivals: Range<Ticks>,
    ) {
        let Self { shop, operation, request: &InsertionRequest { thrift, held, .. }, .. } = *self;
        let (problem, clock) = (shop.problem, &shop.tables.clocks[machine.index()]);
        let rules = problem.operation(operation);
        let (family, size) = (SetupKey::of(rules.family), shop.tables.sizes[operation.index()]);
        let [arrival, until] =
            [arrivals.start, arrivals.end].map(|time| clock.worked(problem, time));
        let leaves_plan =
            held && problem.shop[operation].planned.is_some_and(|it| it.machine != Some(machine));
        let cost = from.cost + shop.tables.move_cost * f64::from(leaves_plan);
        let way = |(begin, length): (Ticks, Ticks), joins, (first, last), added: f64| {
            let end = clock.end(problem, begin + length).max(arrivals.start);
            PartialInsertion {
                choice,
                joins,
                start: end - length,
                end,
                first,
                last,
                cost: cost + added,
                ..*from
            }
        };
        let fitted = |begin| {
            if rules.pausable { begin } else { clock.unbroken_from(problem, begin, duration) }
        };
        if !clock.queues {
            self.offer(
                way((fitted(arrival), duration), false, (from.first, usize::MAX), 0.0),
                cost,
                true,
            );
            return;
        }

        let inner = &turns[1..turns.len() - 1];
        let passed = inner.partition_point(|turn| turn.first < from.first || turn.end <= arrival);
        for (gap, [before, next]) in turns[passed..].array_windows().enumerate() {
            if gap > 0 && before.end >= until {
                break;
            }
            if next.room >= size.max(1) && next.family == family {
                let (begin, longer) =
                    (arrival.max(next.begin), (duration - (next.end - next.begin)).max(0));
                let added = next.price.at(begin + longer) + thrift * longer as f64;
                let length = next.end - next.begin + longer;
                self.offer(
                    way((begin, length), true, (next.after, next.first), added),
                    cost,
                    false,
                );
            }
            let own = clock.setups.between(before.family, family);
            let of_next = clock.setups.between(family, next.family);
            let saved = clock.setups.between(before.family, next.family);
            let begin = fitted(arrival.max(before.end.max(clock.now) + own));
            let delay = next.price.at(begin + duration + of_next);
            let added = delay + thrift * (duration + own + of_next - saved).max(0) as f64;
            let places = (from.first.max(before.after), next.first);
            let is_last = next.first == next.after;
            let may_gain = self.offer(way((begin, duration), false, places, added), cost, is_last);
            // Only a saved setup or a batch can make a later gap cheaper than one that delays nothing.
            if !may_gain
                || delay == 0.0 && own == 0 && clock.room == 0 && !self.candidates.is_empty()
            {
                break;
            }
        }
    }

    /// False if no place that ends later can win, given that each costs at least `floor`.
    #[inline(always)]
    fn offer(&mut self, mut way: PartialInsertion, floor: f64, is_last: bool) -> bool {
        let (problem, end, (due, rate)) = (self.shop.problem, way.end, self.due);
        let mut lateness = rate * (end - due).max(0) as f64;
        let rules = problem.operation(self.operation);
        if rules.closes_job {
            let job = rules.job.index();
            let own = self.shop.tables.jobs[job].excess(end) * self.shop.tables.urgency[job];
            let is_part = problem.successors(self.operation).next().is_some();
            lateness = own * self.request.urgency + if is_part { lateness } else { 0.0 };
        }
        way.total = way.cost + lateness;
        if end >= self.best.end
            && (way.cost >= self.best.cost || floor + lateness >= self.best.total)
        {
            return floor + lateness < self.best.total;
        }
        if is_last || self.rng.random::<f32>() >= SKIPPING {
            self.best = if way.total < self.best.total { way } else { self.best };
            self.candidates.push(way);
        }
        true
    }
}
