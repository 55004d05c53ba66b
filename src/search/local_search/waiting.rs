//! The moves that make an operation start later than it could, or stop it from doing so.
//!
//! A later start pushes on the work behind it by itself. An earlier one has to pull the work ahead
//! of it along, wherever that waits too.

use rand::RngExt;

use super::decoded::FurtherChoices;
use super::moves::{MAX_DRAGGED, RandomMoves};
use super::order::MachineLink;
use crate::shop::{OperationId, Ticks};

/// One move in this many delays all the work that gains from it. That costs several timings.
const DELAY_ALL: u32 = 24;

impl RandomMoves<'_> {
    pub(super) fn change_wait(
        &mut self,
        operation: OperationId,
        freedom: &FurtherChoices,
    ) -> Option<()> {
        if freedom.waiting_pays && self.rng.random_ratio(1, DELAY_ALL) {
            return self.delay_all(freedom);
        }
        // The operation is likely to be critical, and work that should wait is not.
        let anywhere = self.order.at(self.rng.random_range(0..self.order.len()));
        let operation = if self.rng.random_ratio(1, 3) { operation } else { anywhere };
        let job = &self.problem.shop[self.job(operation)];
        let operation = match self.rng.random_range(0..4) {
            0 | 1 if freedom.counts_earliness => job.last(),
            1 | 2 if freedom.counts_lead_time => job.first(),
            _ => operation,
        };
        (!self.problem.operation(operation).pinned).then_some(())?;
        let (start, time) = (self.timing.start(operation), self.new_start(operation, freedom)?);
        let machine = &self.problem.shop[self.order.machine(operation)];
        if !machine.setup_needs.is_empty() && self.rng.random_ratio(1, 3) {
            let earlier = self.log_uniform(self.steps(operation, freedom)) as Ticks - 1;
            self.order.edit(operation).setup_not_before = (time - earlier * freedom.step).max(0);
        } else if time > start {
            self.order.edit(operation).not_before = time;
        } else if time == 0 {
            (self.order.decisions.detail(operation).not_before > 0).then_some(())?;
            self.order.edit(operation).not_before = 0;
        } else {
            self.pull(operation, time);
        }
        Some(())
    }

    /// A start that may suit the operation; 0 for as early as it can.
    fn new_start(&mut self, operation: OperationId, freedom: &FurtherChoices) -> Option<Ticks> {
        let (problem, timing) = (self.problem, self.timing);
        let (job, span) = (&problem.shop[self.job(operation)], timing.slot(operation).span);
        let calendar = &problem.shop[self.order.machine(operation)].calendar;
        let time = match self.rng.random_range(0..10) {
            0 => 0,
            // Its job ends when it is due.
            1..=3 => span.start + job.due? - timing.slot(job.last()).span.end,
            // It ends as the next operation of its job or on its machine starts.
            4 => timing.start(problem.successors(operation).next()?) - span.length(),
            5 => timing.start(self.order.link(operation).next?) - span.length(),
            // It starts with the next shift.
            6 if !calendar.shifts().is_empty() => {
                let waits = calendar.shifts().iter().map(|shift| shift.start - span.start - 1);
                span.start + 1 + waits.map(|wait| wait.rem_euclid(calendar.week())).min()?
            }
            _ => {
                let distance = self.log_uniform(self.steps(operation, freedom)) as Ticks;
                span.start + distance * if self.rng.random() { freedom.step } else { -freedom.step }
            }
        };
        Some(time.max(0)).filter(|&time| time != span.start || time == 0)
    }

    /// The most steps by which a start moves at random.
    fn steps(&self, operation: OperationId, freedom: &FurtherChoices) -> usize {
        (4 * self.timing.slot(operation).span.length() / freedom.step).max(16) as usize
    }

    /// The ends or the starts of jobs go as late as they can without making a job later than due.
    fn delay_all(&mut self, freedom: &FurtherChoices) -> Option<()> {
        let (problem, mut delayed) = (self.problem, self.order.decisions.clone());
        delayed.delay(problem);
        let count = self.log_uniform(self.order.len()).max(self.order.len() / 4);
        let first = self.rng.random_range(0..self.order.len()).saturating_sub(count);
        for place in (first..self.order.len()).take(2 * count) {
            let id = self.order.at(place);
            let (operation, time) = (problem.operation(id), delayed.detail(id).not_before);
            let gains = operation.closes_job && freedom.counts_earliness
                || operation.opens_job && freedom.counts_lead_time;
            if gains && time > self.timing.start(id) {
                self.order.edit(id).not_before = time;
            }
        }
        Some(())
    }

    /// An operation that has gone ahead of another does not go on waiting for its old start.
    pub(super) fn lower_wait(&mut self, operation: OperationId) {
        let Some(next) = self.order.link(operation).next else { return };
        let (theirs, ours) = (self.timing.start(next), self.timing.slot(operation).span);
        if self.order.decisions.detail(operation).not_before > theirs {
            match self.rng.random_range(0..3) {
                0 => self.pull(operation, theirs - ours.length()),
                1 => self.pull(operation, theirs),
                _ => self.order.edit(operation).not_before = theirs,
            }
        }
    }

    /// Lowers the waits that keep the operation from starting at this time.
    fn pull(&mut self, operation: OperationId, time: Ticks) {
        let (problem, mut open) = (self.problem, vec![(operation, time)]);
        for _ in 0..2 * MAX_DRAGGED {
            let Some((id, time)) = open.pop() else { return };
            if self.order.decisions.detail(id).not_before > time {
                self.order.edit(id).not_before = time.max(0);
            }
            let in_job = problem.predecessors(id).map(|it| (it, problem.operation(it).wait));
            let MachineLink { on, previous, .. } = *self.order.link(id);
            let on_machine = previous.map(|it| (it, problem.setup(on.machine, previous, id)));
            for (before, gap) in in_job.chain(on_machine) {
                let span = self.timing.slot(before).span;
                if span.end + gap > time {
                    open.push((before, time - gap - span.length()));
                }
            }
        }
    }
}
