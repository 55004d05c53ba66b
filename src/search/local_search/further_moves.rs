//! The moves for resources, batches and tight links, which only the decoder can time.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::decoded::FurtherChoices;
use super::moves::{JOB_REACH, MAX_DRAGGED, RandomMoves, draw_kind};
use crate::search::BatchChoice;
use crate::search::walker::MoveMix;
use crate::shop::{JobId, OperationId, Ticks};

/// Where waiting cannot pay in itself, it is tried this many times less often.
const RARE_WAITING: u32 = 16;
/// Where a job's operations cannot wait for each other, it moves whole this many times as often.
const TIGHT_JOBS: u32 = 3;

impl RandomMoves<'_> {
    /// Some move of the operation, of all the kinds that the shop and the objective have a use for.
    pub fn any_further(&mut self, operation: OperationId, mix: &MoveMix, freedom: &FurtherChoices) {
        let [overtake, resource, batch, wait, insert_job, swap_jobs] = mix.further;
        let whole_jobs = if freedom.has_tight_links { TIGHT_JOBS } else { 1 };
        let weights = [
            mix.weights.iter().sum(),
            overtake * u32::from(freedom.has_resources),
            resource * u32::from(freedom.has_resources),
            batch * u32::from(freedom.has_batches),
            if freedom.waiting_pays { wait } else { wait.div_ceil(RARE_WAITING) },
            insert_job * whole_jobs,
            swap_jobs * whole_jobs,
        ];
        match draw_kind(weights, self.rng) {
            0 => self.any(operation, mix),
            1 => self.overtake(operation),
            2 => self.change_resource(operation),
            3 => self.change_batch(operation),
            4 => self.change_wait(operation, freedom),
            5 => self.insert_job(operation),
            _ => self.swap_jobs(operation),
        };
        let placed = Vec::from_iter(self.order.placed());
        for &id in &placed {
            self.lower_wait(id);
        }
        if freedom.has_resources && !placed.is_empty() && self.rng.random_bool(mix.choose_again) {
            placed.iter().for_each(|&id| self.free_resources(id));
            self.free_resources_behind(operation);
        }
    }

    /// Changes which of two operations has the first claim on the resources that they share.
    fn overtake(&mut self, operation: OperationId) -> Option<()> {
        let place = self.order.place(operation);
        let waited_for = self.timing.cause(operation).filter(|_| self.rng.random());
        let other = waited_for.filter(|&other| self.job(other) != self.job(operation));
        let other = other.or_else(|| {
            let distance = self.log_uniform(2 * self.problem.shop.machines.len());
            let near =
                if self.rng.random() { place + distance } else { place.checked_sub(distance)? };
            self.order.decisions.sequence.get(near).copied()
        })?;
        let [mover, passed] =
            if self.rng.random() { [operation, other] } else { [other, operation] };
        self.order.touched.push(mover);
        self.order.drag(self.problem, mover, self.order.place(passed))
    }

    /// Another resource for one of the needs of the operation or of its setup.
    fn change_resource(&mut self, operation: OperationId) -> Option<()> {
        let (shop, machine) = (&*self.problem.shop, self.order.machine(operation));
        let needs = Vec::from_iter(shop.needs(operation, machine));
        let all = needs.iter().map(AsRef::as_ref).chain(&shop[machine].setup_needs);
        let open = Vec::from_iter(all.enumerate().filter(|(_, need)| need.any_of.len() > 1));
        let &(index, need) = open.choose(self.rng)?;
        // Of two draws the quicker is taken, since few of many workers are worth trying.
        let drawn = [(); 2].map(|()| need.any_of[self.rng.random_range(0..need.any_of.len())]);
        let drawn = drawn.into_iter().min_by_key(|&resource| {
            shop[operation].duration_with(machine, &[resource]).filter(|_| index == 0)
        });
        let detail = self.order.edit(operation);
        let (chosen, index) = match index.checked_sub(needs.len()) {
            None => (&mut detail.resources, index),
            Some(index) => (&mut detail.setup_resources, index),
        };
        chosen.resize(chosen.len().max(index + 1), None);
        if std::mem::replace(&mut chosen[index], drawn) == drawn {
            chosen[index] = None;
        }
        self.free_resources_behind(operation);
        Some(())
    }

    /// The decoder then gives the operation the resources with which it ends soonest.
    fn free_resources(&mut self, operation: OperationId) {
        if !self.order.decisions.detail(operation).resources.is_empty() {
            self.order.edit(operation).resources.clear();
        }
    }

    /// The work just behind a changed operation may have lost its resources to it.
    fn free_resources_behind(&mut self, operation: OperationId) {
        let count = self.log_uniform(2 * self.problem.shop.machines.len()) - 1;
        for place in (self.order.place(operation) + 1..self.order.len()).take(count) {
            self.free_resources(self.order.at(place));
        }
    }

    /// Changes the batch of the operation, or else of another of its job.
    fn change_batch(&mut self, operation: OperationId) -> Option<()> {
        let problem = self.problem;
        let choices = |id| {
            let options = (0..).zip(problem.options(id));
            options
                .filter(|(_, on)| problem.shop[on.machine].batch.is_some())
                .map(move |(n, _)| (id, n))
        };
        let mut open = Vec::from_iter(choices(operation));
        if open.is_empty() {
            open.extend(problem.shop[self.job(operation)].operation_ids().flat_map(choices));
        }
        let &(operation, choice) = open.choose(self.rng)?;
        match self.rng.random_range(0..5) {
            0 | 1 => self.join_batch(operation, choice),
            2 | 3 => self.move_batch(operation, choice),
            _ => {
                let all = [BatchChoice::IfReady, BatchChoice::Join, BatchChoice::Open];
                let old = self.order.decisions.detail(operation).batching;
                let mut others = all.into_iter().filter(|&it| it != old);
                self.order.edit(operation).batching = others.nth(self.rng.random_range(0..2))?;
                Some(())
            }
        }
    }

    /// Into a batch of its family nearby, which waits for it if need be.
    fn join_batch(&mut self, operation: OperationId, choice: u32) -> Option<()> {
        let (problem, later) = (self.problem, self.rng.random::<bool>());
        let machine = problem.option(operation, choice).machine;
        let place = self.order.place(operation) + usize::from(later);
        let nearest = self.order.around(machine, place)[usize::from(later)]?;
        let skipped = self.log_uniform(JOB_REACH as usize) - 1;
        let is_other_batch = |&id: &OperationId| {
            problem.operation(id).family == problem.operation(operation).family
                && (machine, self.timing.start(id))
                    != (self.order.machine(operation), self.timing.start(operation))
        };
        let near = self.order.along(nearest, later).take(2 * MAX_DRAGGED);
        let host = near.filter(is_other_batch).take(skipped + 1).last()?;
        // It goes no further than it must to stand directly behind the host on that machine.
        let to = match self.order.link(host).next {
            _ if later => self.order.place(host),
            next => next.map_or(place, |next| self.order.place(next).min(place)),
        };
        self.order.drag(problem, operation, to)?;
        self.assign(operation, choice);
        self.order.edit(operation).batching = BatchChoice::Join;
        Some(())
    }

    /// The whole batch goes to another machine, or past the next batch on its own.
    fn move_batch(&mut self, operation: OperationId, choice: u32) -> Option<()> {
        let (problem, mut members) = (self.problem, self.batch(operation));
        let machine = problem.option(operation, choice).machine;
        if machine != self.order.machine(operation) {
            for member in members {
                self.assign(member, problem.choice_of(member, machine)?);
            }
            return Some(());
        }
        let later = self.rng.random::<bool>();
        let edge = |batch: &[OperationId]| if later { batch[batch.len() - 1] } else { batch[0] };
        let passed = edge(&self.batch(self.order.along(edge(&members), later).nth(1)?));
        if later {
            members.reverse();
        }
        members
            .into_iter()
            .try_for_each(|id| self.order.drag(problem, id, self.order.place(passed)))
    }

    /// The operations that start with this one on its machine, in order.
    fn batch(&self, operation: OperationId) -> Vec<OperationId> {
        let is_member = |&id: &OperationId| self.timing.start(id) == self.timing.start(operation);
        let first = self.order.along(operation, false).take_while(is_member).last();
        self.order.along(first.unwrap_or(operation), true).take_while(is_member).collect()
    }

    /// Takes the job out, and puts it back at another time so that it would never wait.
    fn insert_job(&mut self, operation: OperationId) -> Option<()> {
        let time = self.timing.start(self.some_way_off(operation));
        self.place_job(operation, time)
    }

    /// The job and another take each other's times.
    fn swap_jobs(&mut self, operation: OperationId) -> Option<()> {
        let shop = &self.problem.shop;
        let other = self.some_way_off(operation);
        let [ours, theirs] = [operation, other].map(|id| shop[self.job(id)].first());
        (ours != theirs).then_some(())?;
        self.place_job(ours, self.timing.start(theirs))?;
        self.place_job(theirs, self.timing.start(ours))
    }

    /// Gives the operation the place of this time, and the rest of its job those just around it.
    fn place_job(&mut self, operation: OperationId, time: Ticks) -> Option<()> {
        let (problem, timing) = (self.problem, self.timing);
        let job = &problem.shop[self.job(operation)].operations;
        let first = job.start.max(operation.index().saturating_sub(MAX_DRAGGED / 2));
        let ids = (first..job.end.min(first + MAX_DRAGGED)).map(OperationId::new);
        let length = |id| self.order.link(id).on.duration + problem.operation(id).wait;
        let mut next = time - ids.clone().filter(|&id| id < operation).map(length).sum::<Ticks>();
        let mut targets = Vec::from_iter(ids.map(|id| {
            let start = next;
            next += length(id);
            (id, start)
        }));
        // Going the way of the move, no operation finds another of its job in the way.
        if time > timing.start(operation) {
            targets.reverse();
        }
        let mut targets = targets.into_iter().filter(|&(id, _)| !problem.operation(id).pinned);
        targets.try_for_each(|(id, start)| self.order.drag_to_time(problem, timing, id, start))
    }

    /// An operation that starts earlier or later: mostly a little, but sometimes much.
    pub fn some_way_off(&mut self, operation: OperationId) -> OperationId {
        let (place, last) = (self.order.place(operation), self.order.len() - 1);
        let distance = self.log_uniform(last).max(self.log_uniform(last));
        let far = if self.rng.random() { place + distance } else { place.saturating_sub(distance) };
        self.order.at(far.min(last))
    }

    /// From 1 to `most`, with each order of magnitude as likely as any other.
    pub(super) fn log_uniform(&mut self, most: usize) -> usize {
        (most as f64 + 1.0).powf(self.rng.random()) as usize
    }

    pub(super) fn job(&self, operation: OperationId) -> JobId {
        self.problem.operation(operation).job
    }
}
