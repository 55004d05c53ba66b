//! A problem that a walk searches in place of the run's: one with slower work, or without some jobs.

use std::sync::Arc;

use super::WalkMethod;
use crate::search::{Decisions, Problem, Solution};
use crate::shop::{JobId, OperationId, Shop};

pub struct ChangedProblem {
    pub problem: Problem,
    /// The run's numbers of its jobs and of its operations, which both rise.
    jobs: Vec<JobId>,
    operations: Vec<OperationId>,
}

impl ChangedProblem {
    /// None if the walk searches the run's own problem.
    pub fn of(whole: &Problem, method: &WalkMethod, left_out: &[JobId]) -> Option<Box<Self>> {
        let slowed = match method {
            WalkMethod::Anneal(it) if it.slowdown > 0.0 => whole.slowed(it.slowdown),
            _ => None,
        };
        let stays = staying_jobs(&whole.shop, left_out);
        let problem = if stays.contains(&false) {
            let mut shop = Shop::clone(&slowed.as_ref().unwrap_or(whole).shop);
            shop.retain_jobs(|job| stays[job.index()]);
            Problem::new(Arc::new(shop))
        } else {
            slowed?
        };
        let jobs = Vec::from_iter(whole.shop.job_ids().filter(|job| stays[job.index()]));
        let operations = jobs.iter().flat_map(|&job| whole.shop[job].operation_ids()).collect();
        Some(Box::new(Self { problem, jobs, operations }))
    }

    /// The run's solution as one of this problem.
    pub fn solution(&self, whole: &Solution) -> Solution {
        let (whole, own) = (&whole.decisions, |id| self.operations.binary_search(id).ok());
        let decisions = Decisions {
            sequence: whole.sequence.iter().filter_map(own).map(OperationId::new).collect(),
            choices: self.own_items(&whole.choices),
            held: self.own_items(&whole.held),
            details: self.own_items(&whole.details),
        };
        Solution::new(&self.problem, decisions)
    }

    /// The method, with the jobs that it names by their numbers here.
    pub fn method(&self, mut method: WalkMethod) -> WalkMethod {
        if let WalkMethod::Anneal(settings) = &mut method
            && !settings.push.jobs.is_empty()
        {
            let own = settings.push.jobs.iter().filter_map(|job| self.jobs.binary_search(job).ok());
            settings.push.jobs = own.map(JobId::new).collect();
            // An empty list would stand for all jobs.
            if settings.push.jobs.is_empty() {
                settings.urgency = 1.0;
            }
        }
        method
    }

    /// The run's decisions that begin with these. The other jobs follow as they are in `rest`.
    pub fn whole_decisions(&self, own: &Decisions, rest: &Decisions) -> Decisions {
        let first = own.sequence.iter().map(|id| self.operations[id.index()]);
        let others = rest.sequence.iter().filter(|id| self.operations.binary_search(id).is_err());
        let count = rest.sequence.len();
        Decisions {
            sequence: first.chain(others.copied()).collect(),
            choices: self.merged_items(&own.choices, &rest.choices, count),
            held: self.merged_items(&own.held, &rest.held, count),
            details: self.merged_items(&own.details, &rest.details, count),
        }
    }

    /// Here and in the next, a list by operation is empty if all have the default.
    fn own_items<T: Clone>(&self, whole: &[T]) -> Vec<T> {
        self.operations.iter().filter_map(|id| whole.get(id.index()).cloned()).collect()
    }

    fn merged_items<T: Clone + Default>(&self, own: &[T], rest: &[T], count: usize) -> Vec<T> {
        if own.is_empty() && (rest.is_empty() || self.operations.len() == count) {
            return Vec::new();
        }
        let mut merged = rest.to_vec();
        merged.resize_with(count, T::default);
        for (index, id) in self.operations.iter().enumerate() {
            merged[id.index()] = own.get(index).cloned().unwrap_or_default();
        }
        merged
    }
}

/// By job. Pinned work could not follow the others, nor could the parts of an assembly that stays.
fn staying_jobs(shop: &Shop, left_out: &[JobId]) -> Vec<bool> {
    let mut stays = vec![true; shop.jobs.len()];
    for &job in left_out {
        stays[job.index()] = shop[job].operation_ids().any(|id| shop[id].pin.start.is_some());
    }
    for job in shop.parts_first().into_iter().rev() {
        if stays[job.index()] {
            shop.parts(job).for_each(|part| stays[part.index()] = true);
        }
    }
    stays
}
