//! Letting jobs through the shop in a given order.
//!
//! A job enters when the one before it has started, and an assembly when its parts are complete.
//! Operations are booked in order of arrival, each on the machine that would end it first. In a
//! hybrid flow shop that is the usual reading of a job permutation: the first stage takes the jobs
//! in order, each on the first free machine, and later stages take them as they come.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::search::{Decisions, Measures, Problem};
use crate::shop::{Alternative, JobId, OperationId, Span, Ticks};
use crate::timing::MetricSums;

/// Its times only guide the decisions. They leave out work that cannot pause and pins still ahead.
#[derive(Clone, Debug)]
pub struct Floor {
    /// A time in the high half and the job's rank in the low, which breaks ties.
    arrivals: BinaryHeap<Reverse<i128>>,
    jobs: Vec<Progress>,
    machines: Vec<Station>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// None if the job is not in the order.
    rank: Option<u32>,
    next: usize,
    ready: Ticks,
    missing_parts: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Station {
    free: Ticks,
    last: Option<OperationId>,
    workload: Ticks,
    setup_time: Ticks,
}

impl Floor {
    pub fn new(problem: &Problem) -> Self {
        Self {
            arrivals: BinaryHeap::new(),
            jobs: vec![Progress::default(); problem.shop.jobs.len()],
            machines: vec![Station::default(); problem.shop.machines.len()],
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

    /// Roughly how a shop with only these jobs would fare.
    pub fn estimate(&mut self, problem: &Problem, order: &[JobId]) -> Measures {
        self.run(problem, order, |_, _| ());
        let mut sums = MetricSums::default();
        for station in &self.machines {
            sums.add_machine(station.workload, station.free);
            sums.add_setups(station.setup_time);
        }
        for &job in order {
            sums.add_job(&problem.shop[job], self.jobs[job.index()].ready);
        }
        Measures { metrics: sums.metrics(&problem.shop), ..Measures::default() }
    }

    fn run(&mut self, problem: &Problem, order: &[JobId], booked: impl FnMut(OperationId, u32)) {
        self.machines.fill(Station::default());
        self.jobs.fill(Progress::default());
        for (rank, &job) in (0..).zip(order) {
            let (first, progress) = (problem.shop[job].first(), &mut self.jobs[job.index()]);
            (progress.rank, progress.next) = (Some(rank), first.index());
            progress.ready = problem.operation(first).release;
            problem.assemblies(job).iter().for_each(|of| self.jobs[of.index()].missing_parts += 1);
        }
        if problem.is_plain() {
            self.simulate::<true>(problem, order, booked);
        } else {
            self.simulate::<false>(problem, order, booked);
        }
    }

    fn simulate<const PLAIN: bool>(
        &mut self,
        problem: &Problem,
        order: &[JobId],
        mut booked: impl FnMut(OperationId, u32),
    ) {
        let mut outside = order.iter().copied().filter(|&job| problem.shop[job].after.is_empty());
        outside.next().into_iter().for_each(|job| self.announce(job, 0));
        for &job in order.iter().filter(|&&job| !PLAIN && !problem.shop[job].after.is_empty()) {
            self.announce(job, 0);
        }
        while let Some(Reverse(arrival)) = self.arrivals.pop() {
            let job = order[arrival as u32 as usize];
            let Progress { next, ready, .. } = self.jobs[job.index()];
            let (operation, progress) = (OperationId::new(next), job.index());
            let (choice, span) = self.book::<PLAIN>(problem, operation, ready);
            booked(operation, choice);

            let step = problem.operation(operation);
            if step.opens_job && (PLAIN || problem.shop[job].after.is_empty()) {
                outside.next().into_iter().for_each(|job| self.announce(job, span.start));
            }
            if step.closes_job {
                self.jobs[progress].ready = span.end;
                problem
                    .assemblies(job)
                    .iter()
                    .for_each(|&of| self.deliver(of, span.end + step.wait));
            } else {
                self.jobs[progress].next += 1;
                self.jobs[progress].ready = span.end + step.wait;
                self.announce(job, 0);
            }
        }
    }

    /// Queues the job's next operation, unless it must wait for a part.
    #[inline]
    fn announce(&mut self, job: JobId, not_before: Ticks) {
        if let Progress { rank: Some(rank), ready, missing_parts: 0, .. } = self.jobs[job.index()] {
            self.arrivals.push(Reverse(i128::from(ready.max(not_before)) << 64 | i128::from(rank)));
        }
    }

    fn deliver(&mut self, assembly: JobId, time: Ticks) {
        let progress = &mut self.jobs[assembly.index()];
        progress.missing_parts -= 1;
        progress.ready = progress.ready.max(time);
        self.announce(assembly, 0);
    }

    /// Puts the operation on the machine that ends it first.
    #[inline]
    fn book<const PLAIN: bool>(
        &mut self,
        problem: &Problem,
        operation: OperationId,
        ready: Ticks,
    ) -> (u32, Span) {
        let landing = |on: Alternative| {
            let (station, shop) = (&self.machines[on.machine.index()], &problem.shop);
            if PLAIN {
                let start = ready.max(station.free);
                return (Span::new(start, start + on.duration), 0);
            }
            let setup = problem.setup(on.machine, station.last, operation);
            let calendar = &shop[on.machine].calendar;
            let start = ready.max(calendar.finish(station.free.max(shop.now), setup));
            let unpinned = || Span::new(start, calendar.finish(start, on.duration));
            (shop.pinned_span(operation, on).unwrap_or_else(unpinned), setup)
        };
        let options = (0..).zip(problem.options(operation));
        let ends = options.map(|(choice, &on)| (choice, landing(on).0.end));
        let choice = ends.min_by_key(|&(_, end)| end).map_or(0, |(choice, _)| choice);
        let on = problem.option(operation, choice);
        let (span, setup) = landing(on);
        let station = &mut self.machines[on.machine.index()];
        (station.free, station.last) = (station.free.max(span.end), Some(operation));
        station.workload += on.duration;
        station.setup_time += setup;
        (choice, span)
    }
}
