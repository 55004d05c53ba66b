//! Annealing a window of the sequence. A move takes out a few jobs that are in each other's way, and
//! puts them back. If that gains on some jobs but loses more on others, the losers are put back too.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::ReinsertionSettings;
use super::insertion::{InsertionRequest, JobInserter};
use super::times::{
    CostedProblem, MachineEnd, MachineTurn, SequenceEntry, SequenceTimes, StretchCost,
};
use crate::search::Rng;
use crate::search::specialised::draw_tolerance;
use crate::shop::{JobId, OperationId, Ticks};

/// A delay that passes the window's end is followed for at most so many operations.
const LOOK_AHEAD: usize = 3_000;
/// Until then it counts so many times its price, and a gain this share of its own.
const CAUTION: f64 = 4.0;
const OPTIMISM: f64 = 0.5;
/// A move is worth repairing if it gains this share of the usual cost on some jobs.
const LEAST_GAIN: f64 = 0.2;
/// The most jobs that a repair takes out.
const REPAIR_JOBS: usize = 4;

/// A window that has been searched.
pub struct WindowResult {
    pub places: Range<usize>,
    pub entries: Vec<SequenceEntry>,
    /// By how much the jobs' costs are expected to rise, and the same with the cost of work.
    pub job_rise: f64,
    pub rise: f64,
}

/// A job whose operations in the window are taken out, from `first` on.
#[derive(Clone, Copy)]
struct RemovedJob {
    job: JobId,
    first: usize,
    /// The least goes back first.
    turn: f64,
}

#[derive(Clone, Copy, Default)]
struct WindowCost {
    inside: StretchCost,
    /// What the work after the window is expected to cost more than at first, and what it is found to.
    estimated: f64,
    beyond: f64,
}

pub struct WindowSearch<'a> {
    shop: CostedProblem<'a>,
    settings: &'a ReinsertionSettings,
    rng: Rng,
    times: SequenceTimes,
    /// By machine, its first turn after the window.
    after: Vec<MachineTurn>,
    /// The work that waits for some in the window, with the time at which it was ready at first.
    exits: Vec<(OperationId, Ticks)>,
    rest: Vec<SequenceEntry>,
    rest_cost: f64,
    /// By operation.
    is_inside: Vec<bool>,
    /// By operation, its place among the current entries.
    places: Vec<usize>,
    /// The operations on the critical paths of late jobs, at first.
    critical: Vec<OperationId>,
    current: Vec<SequenceEntry>,
    cost: WindowCost,
    trial: Vec<SequenceEntry>,
    /// The first place at which the trial differs from what was timed last, and from the current entries.
    untimed: usize,
    changed: usize,
    removed: Vec<RemovedJob>,
    inserter: JobInserter,
    timings: u64,
}

impl<'a> WindowSearch<'a> {
    /// Searches these places of a sequence that has been timed forwards and backwards.
    pub fn run(
        shop: CostedProblem<'a>,
        settings: &'a ReinsertionSettings,
        (sequence, times): (&[SequenceEntry], &SequenceTimes),
        places: Range<usize>,
        rng: Rng,
    ) -> WindowResult {
        let (problem, current) = (shop.problem, sequence[places.clone()].to_vec());
        let operations = || current.iter().map(|entry| entry.operation);
        let mut is_inside = vec![false; sequence.len()];
        operations().for_each(|id| is_inside[id.index()] = true);
        let from =
            |turns: &[MachineTurn], place| 1 + turns[1..].partition_point(|it| it.first < place);
        let before = times.turns.iter().zip(&shop.tables.clocks).map(|(turns, clock)| {
            let last = turns[if clock.queues { from(turns, places.start) - 1 } else { 0 }];
            MachineEnd { family: last.family, free: last.end }
        });
        let exits =
            operations().flat_map(|id| problem.successors(id)).filter(|it| !is_inside[it.index()]);
        let mut search = Self {
            shop,
            settings,
            rng,
            after: times.turns.iter().map(|turns| turns[from(turns, places.end)]).collect(),
            exits: exits.map(|id| (id, times.ready(problem, id))).collect(),
            rest: sequence[places.end..].iter().copied().take(LOOK_AHEAD).collect(),
            rest_cost: 0.0,
            places: vec![0; sequence.len()],
            critical: operations()
                .filter(|id| times.operations[id.index()].price.gain > 0.0)
                .collect(),
            is_inside,
            times: times.clone(),
            trial: current.clone(),
            current,
            cost: WindowCost::default(),
            untimed: 0,
            changed: 0,
            removed: Vec::new(),
            inserter: JobInserter::default(),
            timings: 0,
        };
        search.times.begin(before);
        let first = WindowCost { inside: search.time_trial(), ..WindowCost::default() };
        search.rest_cost = search.times.go_on(shop, &mut search.rest);
        search.accept(first);
        while (search.timings as f64) < settings.timings {
            search.timings += 1;
            search.try_move();
        }
        let WindowCost { inside, beyond, .. } = search.cost;
        let job_rise = inside.jobs + beyond - first.inside.jobs;
        let rise = search.priced(inside) + beyond - search.priced(first.inside);
        WindowResult { places, entries: search.current, job_rise, rise }
    }

    fn try_move(&mut self) -> Option<()> {
        let (settings, tables) = (self.settings, self.shop.tables);
        let tolerance = draw_tolerance(settings.temperature * tables.usual_cost(), &mut self.rng);
        let limit = self.priced(self.cost.inside) + tolerance;
        let thrift = settings.thrift * tables.mean_rate * self.rng.random::<f64>();
        self.choose_neighbours()?;
        self.trial.truncate(self.changed);
        self.trial.extend_from_slice(&self.current[self.changed..]);
        (self.untimed, self.changed) = (self.untimed.min(self.changed), self.trial.len());
        let mut repairs = 0.0;
        loop {
            self.reinsert(thrift);
            let (inside, (estimated, is_within_slack)) =
                (self.time_trial(), self.estimate_beyond());
            if self.priced(inside) + estimated <= limit + self.cost.estimated {
                let beyond = match is_within_slack {
                    true => estimated,
                    false => self.times.go_on(self.shop, &mut self.rest) - self.rest_cost,
                };
                let is_accepted = self.priced(inside) + beyond <= limit + self.cost.beyond;
                return is_accepted.then(|| self.accept(WindowCost { inside, estimated, beyond }));
            }
            repairs += 1.0;
            (repairs <= settings.repairs).then(|| self.choose_losers())??;
        }
    }

    fn priced(&self, cost: StretchCost) -> f64 {
        cost.jobs + self.settings.work_cost * self.shop.tables.mean_rate * cost.work as f64
    }

    fn time_trial(&mut self) -> StretchCost {
        self.timings += 1;
        let from = std::mem::replace(&mut self.untimed, self.trial.len());
        self.times.forward(self.shop, &mut self.trial, from)
    }

    fn accept(&mut self, cost: WindowCost) {
        self.current.clone_from(&self.trial);
        self.changed = self.trial.len();
        (0..).zip(&self.current).for_each(|(place, it)| self.places[it.operation.index()] = place);
        self.cost = cost;
    }

    /// What the trial adds to the cost of later work, and whether it delays no job there.
    fn estimate_beyond(&self) -> (f64, bool) {
        let shop = self.shop;
        let machines = shop.tables.clocks.iter().zip(&self.times.machines).zip(&self.after);
        let by_machine = machines.map(|((clock, end), next)| {
            let set_up = end.free + clock.setups.between(end.family, next.family);
            (next.price, set_up, set_up.max(next.arrival) - next.set_up.max(next.arrival))
        });
        let by_job = self.exits.iter().map(|&(id, first)| {
            let ready = self.times.ready(shop.problem, id);
            (self.times.operations[id.index()].price, ready, ready - first)
        });
        let (mut losses, mut gains) = (0.0, 0.0);
        for (price, time, later) in by_machine.chain(by_job) {
            losses += price.at(time);
            gains += price.gain * later.min(0) as f64;
        }
        (CAUTION * losses + OPTIMISM * gains, losses == 0.0)
    }

    /// Takes the chosen jobs out of the trial, and puts them back in turn.
    fn reinsert(&mut self, thrift: f64) {
        let CostedProblem { problem, tables } = self.shop;
        let rank = |it: &RemovedJob| tables.jobs[it.job.index()].rank;
        self.removed.sort_unstable_by(|a, b| a.turn.total_cmp(&b.turn).then(rank(a).cmp(&rank(b))));
        let ranges = Vec::from_iter(self.removed.iter().map(|it| self.operations_of(it)));
        let mut opens_batch = false;
        ranges.iter().for_each(|range| self.is_inside[range.clone()].fill(false));
        self.note_change(
            self.trial.iter().take_while(|it| self.is_inside[it.operation.index()]).count(),
        );
        self.trial.retain_mut(|entry| {
            let stays = self.is_inside[entry.operation.index()];
            entry.joins &= !opens_batch;
            opens_batch = !stays && !entry.joins;
            stays
        });
        ranges.iter().for_each(|range| self.is_inside[range.clone()].fill(true));

        for operations in ranges {
            self.time_trial();
            let first = OperationId::new(operations.start);
            let ready = self.times.ready(problem, first);
            self.times.backward(self.shop, &self.trial, &self.after, ready);
            let request = InsertionRequest {
                operations,
                is_inside: &self.is_inside,
                urgency: (self.settings.noise * self.rng.random_range(-1.0..1.0)).exp(),
                thrift,
                held: problem.has_plan() && self.rng.random(),
            };
            let place = self.inserter.insert(
                self.shop,
                (&mut self.trial, &self.times),
                &request,
                &mut self.rng,
            );
            self.note_change(place);
        }
    }

    /// The change may be to the batch before this place.
    fn note_change(&mut self, place: usize) {
        let place = self.trial[..place].iter().rposition(|entry| !entry.joins).unwrap_or(0);
        (self.untimed, self.changed) = (self.untimed.min(place), self.changed.min(place));
    }

    fn operations_of(&self, removed: &RemovedJob) -> Range<usize> {
        let rest = removed.first..self.shop.problem.shop[removed.job].operations.end;
        rest.start..rest.start + rest.take_while(|&index| self.is_inside[index]).count()
    }

    /// Chooses the operation's job from there on, or all of it that is in the window. Whatever waits
    /// for it there goes too, and comes back later.
    fn choose(&mut self, id: OperationId, is_whole: bool, turn: f64) {
        let CostedProblem { problem, tables } = self.shop;
        let is_free = |index: &usize| self.is_inside[*index] && tables.is_movable[*index];
        let job = problem.operation(id).job;
        let earlier = (problem.shop[job].operations.start..=id.index()).rev().take_while(is_free);
        let Some(first) = earlier.take(if is_whole { usize::MAX } else { 1 }).last() else {
            return;
        };
        match self.removed.iter_mut().find(|it| it.job == job) {
            Some(known) if known.first <= first && known.turn >= turn => return,
            Some(known) => {
                (known.first, known.turn) = (known.first.min(first), known.turn.max(turn))
            }
            None => self.removed.push(RemovedJob { job, first, turn }),
        }
        for next in problem.successors(problem.shop[job].last()) {
            self.choose(next, false, turn);
        }
    }

    /// Chooses a job, mostly one that holds up a late one, and some that compete with it.
    fn choose_neighbours(&mut self) -> Option<()> {
        let (settings, tables) = (self.settings, self.shop.tables);
        let count = self.rng.random_range(1..=settings.jobs as usize);
        let (is_whole, order) =
            (!self.rng.random_bool(settings.partial), self.rng.random_range(0..5));
        let critical =
            self.critical.choose(&mut self.rng).filter(|_| self.rng.random_bool(settings.critical));
        let mut next =
            critical.copied().or_else(|| Some(self.current.choose(&mut self.rng)?.operation));
        self.removed.clear();
        for draw in 0..3 * count {
            if let Some(id) = next {
                let job = tables.due_dates[id.index()].job;
                let turn = match order {
                    0 | 1 => {
                        -tables.jobs[job].rate
                            * tables.urgency[job]
                            * self.rng.random_range(1.0..2.0)
                    }
                    2 => draw as f64,
                    _ => self.rng.random(),
                };
                self.choose(id, is_whole, turn);
            }
            if self.removed.len() >= count {
                break;
            }
            let removed = *self.removed.choose(&mut self.rng)?;
            let id = OperationId::new(self.rng.random_range(self.operations_of(&removed)));
            next = self.competitor(id).filter(|&it| {
                self.removed.iter().all(|known| known.job != self.shop.problem.operation(it).job)
            });
        }
        Some(())
    }

    /// An operation on one of its machines, from the time in which it waits or just after.
    fn competitor(&mut self, id: OperationId) -> Option<OperationId> {
        let (problem, place) = (self.shop.problem, self.places[id.index()]);
        let any = problem.options(id).choose(&mut self.rng)?.machine;
        let machine = if self.rng.random() { any } else { self.current[place].machine };
        let rules = problem.operation(id);
        let ready = match problem.predecessors(id).find(|it| self.is_inside[it.index()]) {
            Some(before) => self.places[before.index()],
            None => self.current[..place].partition_point(|entry| entry.start < rules.release),
        };
        let around = ready + ((place - ready) as f32 * self.rng.random::<f32>().sqrt()) as usize;
        let (earlier, later) = self.current.split_at(around);
        let (is_there, skipped) =
            (|it: &&SequenceEntry| it.machine == machine, self.rng.random_range(0..2));
        let found = match self.rng.random() {
            true => earlier.iter().rev().filter(is_there).nth(skipped),
            false => later.iter().filter(is_there).nth(skipped),
        };
        found.map(|entry| entry.operation)
    }

    /// Chooses the job that the trial harms the most, or some that hold it up. None if the trial
    /// gains too little on other jobs.
    fn choose_losers(&mut self) -> Option<()> {
        let (shop, problem) = (self.shop, self.shop.problem);
        let (mut gain, mut loser, mut most) = (0.0, None, 0.0);
        for entry in self.trial.iter().filter(|it| it.closes_job) {
            let (id, old) =
                (entry.operation, self.current[self.places[entry.operation.index()]].end);
            let rise = shop.end_cost(id, entry.end) - shop.end_cost(id, old);
            gain -= rise.min(0.0);
            let drawn = if rise > 0.0 { rise * self.rng.random_range(0.5..1.5) } else { 0.0 };
            if drawn > most {
                (loser, most) = (Some(id), drawn);
            }
        }
        let loser = loser.filter(|_| gain >= LEAST_GAIN * shop.tables.usual_cost())?;
        let path = Vec::from_iter(std::iter::successors(Some(loser), |&id| self.waited_for(id)));
        self.removed.clear();
        for draw in 0..self.rng.random_range(1..=REPAIR_JOBS) {
            let id =
                if draw == 0 && self.rng.random() { loser } else { *path.choose(&mut self.rng)? };
            let is_loser = problem.operation(id).job == problem.operation(loser).job;
            let turn = if is_loser { 0.0 } else { self.rng.random() };
            self.choose(id, true, turn);
        }
        Some(())
    }

    /// The operation in the window that this one waits for in the trial.
    fn waited_for(&self, id: OperationId) -> Option<OperationId> {
        let after = self.times.operations[id.index()].after;
        let turns = &self.times.turns[self.trial[after - 1].machine.index()];
        let own = turns.partition_point(|turn| turn.after < after);
        let cause = match turns[own].set_up > turns[own].arrival {
            true => (own > 1).then(|| self.trial[turns[own - 1].first].operation),
            false => self
                .shop
                .problem
                .predecessors(id)
                .max_by_key(|it| self.times.operations[it.index()].passed_on),
        };
        cause.filter(|it| self.is_inside[it.index()])
    }
}
