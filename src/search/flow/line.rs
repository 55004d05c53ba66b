//! A hybrid flow shop's stages, and turning an order of its jobs into decisions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::search::{Decisions, Problem, Solution};
use crate::shop::{Alternative, JobId, MachineId, OperationId, Ticks};
use crate::timing::PlainProblem;

/// Gives each operation in turn the machine on which it starts first; of equals, the one that has
/// idled least.
pub fn take_free_machines(problem: &Problem, decisions: &mut Decisions) {
    let shop = &problem.shop;
    let mut ready =
        Vec::from_iter(shop.jobs.iter().map(|job| problem.operation(job.first()).release));
    let mut free = vec![0; shop.machines.len()];
    for &id in &decisions.sequence {
        let ready = &mut ready[problem.operation(id).job.index()];
        let wait = |&(_, on): &(u32, &Alternative)| {
            let free = free[on.machine.index()];
            (free.max(*ready), Reverse(free))
        };
        let (choice, on) = (0..).zip(problem.options(id)).min_by_key(wait).expect("an option");
        *ready = free[on.machine.index()].max(*ready) + on.duration;
        (free[on.machine.index()], decisions.choices[id.index()]) = (*ready, choice);
    }
}

/// A flow shop, read from its first stage on or, if mirrored, from its last stage back.
#[derive(Clone, Copy)]
pub struct FlowShopView<'a> {
    pub problem: PlainProblem<'a>,
    pub mirrored: bool,
}

impl FlowShopView<'_> {
    pub fn stages(self) -> usize {
        self.problem.shop.jobs[0].operations.len()
    }

    pub fn operation(self, job: JobId, stage: usize) -> OperationId {
        let step = if self.mirrored { self.stages() - 1 - stage } else { stage };
        OperationId::new(self.problem.shop[job].first().index() + step)
    }

    pub fn machines(self, stage: usize) -> impl ExactSizeIterator<Item = MachineId> {
        let id = self.operation(JobId::new(0), stage);
        (0..self.problem.options(id).len() as u32)
            .map(move |at| self.problem.option(id, at).machine)
    }

    pub fn duration(self, job: JobId, stage: usize) -> Ticks {
        self.problem.option(self.operation(job, stage), 0).duration
    }

    /// The time before the job's first stage and after its last. A mirrored release comes after.
    pub fn margins(self, job: JobId) -> (Ticks, Ticks) {
        let release = self.problem.operation(self.problem.shop[job].first()).release;
        if self.mirrored { (0, release) } else { (release, 0) }
    }

    /// The order in which the solution's jobs enter the line.
    pub fn order_of(self, solution: &Solution) -> Vec<JobId> {
        let mut order = Vec::from_iter(self.problem.shop.job_ids());
        order.sort_by_key(|&job| {
            let start = solution.starts[self.operation(job, 0).index()];
            if self.mirrored { -start - self.duration(job, 0) } else { start }
        });
        order
    }

    pub fn decide(self, order: &[JobId]) -> Decisions {
        let count = self.problem.operation_count();
        let mut decisions = Decisions::new(Vec::with_capacity(count), vec![0; count]);
        let mut queue = Vec::from_iter(order.iter().map(|&job| (self.margins(job).0, job)));
        for stage in 0..self.stages() {
            let idle = self.machines(stage).map(|machine| Reverse((0, None, machine)));
            let mut busy = BinaryHeap::from_iter(idle);
            for (arrival, job) in std::mem::take(&mut queue) {
                let Reverse((free, done, machine)) = busy.pop().expect("a stage has a machine");
                queue.extend(done.map(|done| (free, done)));
                let end = free.max(arrival) + self.duration(job, stage);
                busy.push(Reverse((end, Some(job), machine)));

                let id = self.operation(job, stage);
                decisions.sequence.push(id);
                decisions.choices[id.index()] =
                    self.problem.choice_of(id, machine).expect("a machine of its stage");
            }
            let last = busy.into_sorted_vec().into_iter().rev();
            queue.extend(last.filter_map(|Reverse((end, job, _))| Some((end, job?))));
        }
        if self.mirrored {
            decisions.sequence.reverse();
        }
        decisions
    }
}
