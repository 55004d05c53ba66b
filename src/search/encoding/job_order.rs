//! Letting jobs through the shop in a given order.
//!
//! A job enters when the one before it has started, and an assembly when its parts are complete.
//! Operations are booked in order of arrival, each on the machine that would end it first. In a
//! hybrid flow shop that is the usual reading of a job permutation: the first stage takes the jobs
//! in order, each on the first free machine, and later stages take them as they come.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Deref;

use crate::search::decisions::Decisions;
use crate::shop::{JobId, OperationId, Ticks};
use crate::timing::{
    PlacedOperations, Problem, ScheduleMeasures, Timetable, TimingData, UndoPoint,
};

/// Turns an order of jobs into decisions. Its own times leave no room for pins that are still ahead.
#[derive(Clone, Debug)]
pub struct JobOrderDecoder {
    /// A time in the high half and the job's rank in the low, which breaks ties.
    arrivals: BinaryHeap<Reverse<i128>>,
    jobs: Vec<JobProgress>,
    timetable: Timetable,
}

#[derive(Clone, Copy, Debug, Default)]
struct JobProgress {
    /// None if the job is not in the order.
    rank: Option<u32>,
    next: OperationId,
    /// Whether its next operation waits for a part, and so is not in the queue.
    lacks_part: bool,
    is_complete: bool,
}

impl JobOrderDecoder {
    pub fn new(problem: &Problem) -> Self {
        Self {
            arrivals: BinaryHeap::new(),
            jobs: vec![JobProgress::default(); problem.shop.jobs.len()],
            timetable: problem.empty_timetable(),
        }
    }

    /// `order` holds every job.
    pub fn decide(&mut self, problem: &Problem, order: &[JobId], decisions: &mut Decisions) {
        decisions.sequence.clear();
        self.run(problem, order, |operation, choice| {
            decisions.sequence.push(operation);
            decisions.choices[operation.index()] = choice;
        });
    }

    /// The measures of a shop with only these jobs, pins aside.
    pub fn estimate(&mut self, problem: &Problem, order: &[JobId]) -> ScheduleMeasures {
        if !problem.is_plain() {
            // A part that is not in the order must not keep the times of an earlier call.
            self.timetable = problem.empty_timetable();
        }
        self.run(problem, order, |_, _| ());
        ScheduleMeasures::new(
            self.timetable.metrics(&problem.shop, order.iter().copied(), Default::default()),
            0,
        )
    }

    fn run(&mut self, problem: &Problem, order: &[JobId], booked: impl FnMut(OperationId, u32)) {
        self.timetable.rewind(problem, UndoPoint::default());
        self.timetable.clear();
        self.jobs.fill(JobProgress::default());
        for (rank, &job) in (0..).zip(order) {
            let progress = &mut self.jobs[job.index()];
            (progress.rank, progress.next) = (Some(rank), problem.shop[job].first());
        }
        match problem.as_plain() {
            Some(plain) => self.simulate(plain, order, booked),
            None => self.simulate(problem, order, booked),
        }
    }

    fn simulate<R: TimingData + Deref<Target = Problem>>(
        &mut self,
        rules: R,
        order: &[JobId],
        mut booked: impl FnMut(OperationId, u32),
    ) {
        let is_assembly =
            |job: JobId| !R::PLAIN && rules.operation(rules.shop()[job].first()).has_parts;
        let mut outside = order.iter().copied().filter(|&job| !is_assembly(job));
        outside.next().into_iter().for_each(|job| self.enqueue(rules, job, 0));
        for &job in order.iter().filter(|&&job| is_assembly(job)) {
            self.enqueue(rules, job, 0);
        }
        while let Some(Reverse(arrival)) = self.arrivals.pop() {
            let job = order[arrival as u32 as usize];
            let id = self.jobs[job.index()].next;
            booked(id, self.book(rules, id));

            let operation = rules.operation(id);
            if operation.opens_job && !is_assembly(job) {
                let start = self.timetable.span(id).start;
                outside.next().into_iter().for_each(|job| self.enqueue(rules, job, start));
            }
            if operation.closes_job {
                self.jobs[job.index()].is_complete = true;
                for &assembly in rules.assemblies(job) {
                    if self.jobs[assembly.index()].lacks_part {
                        self.enqueue(rules, assembly, 0);
                    }
                }
            } else {
                self.jobs[job.index()].next = OperationId::new(id.index() + 1);
                self.enqueue(rules, job, 0);
            }
        }
    }

    /// Queues the job's next operation, unless it must wait for a part.
    #[inline]
    fn enqueue<R: TimingData>(&mut self, rules: R, job: JobId, not_before: Ticks) {
        let JobProgress { rank, next, .. } = self.jobs[job.index()];
        let is_missing = |before| {
            let part = rules.operation(before).job;
            let JobProgress { rank, is_complete, .. } = self.jobs[part.index()];
            part != job && rank.is_some() && !is_complete
        };
        let lacks_part =
            !R::PLAIN && rules.operation(next).has_parts && rules.before(next).any(is_missing);
        self.jobs[job.index()].lacks_part = lacks_part;
        if let Some(rank) = rank.filter(|_| !lacks_part) {
            let time = self.timetable.ready(rules, next).max(not_before);
            self.arrivals.push(Reverse(i128::from(time) << 64 | i128::from(rank)));
        }
    }

    /// Puts the operation on the machine that ends it first, and returns that choice.
    #[inline]
    fn book<R: TimingData + Deref<Target = Problem>>(&mut self, rules: R, id: OperationId) -> u32 {
        if !R::PLAIN && rules.is_extended() {
            let ends =
                rules.options(id).iter().map(|&on| self.timetable.soonest_end(&*rules, id, on));
            let first = (0..).zip(ends).min_by_key(|&(_, end)| end.unwrap_or(Ticks::MAX));
            let choice = first.map_or(0, |(choice, _)| choice);
            self.timetable.book_soonest(&*rules, id, rules.option(id, choice), 0);
            return choice;
        }
        let place = |on| self.timetable.place(rules, self.timetable.arrival(rules, id, on));
        let slots = (0..).zip(rules.options(id)).map(|(choice, &on)| (choice, place(on)));
        let ends = slots.map(|(choice, slot)| (choice, (slot.infeasibility, slot.span.end)));
        let choice = ends.min_by_key(|&(_, end)| end).map_or(0, |(choice, _)| choice);
        let on = rules.option(id, choice);
        let slot = place(on);
        self.timetable.book(rules, id, on, slot);
        choice
    }
}
