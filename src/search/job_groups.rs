//! Products: jobs together with their parts.

use super::Problem;
use crate::shop::{JobId, OperationId};

/// The operations that move together: those of a job's parts, and then its own. A part of several
/// assemblies goes with the first.
pub struct JobGroups(pub Vec<Vec<OperationId>>);

impl JobGroups {
    pub fn of(problem: &Problem) -> Self {
        let assembly = |&job: &JobId| problem.assemblies(job).first().copied();
        let placed = problem.shop.job_ids().map(|job| {
            let above = std::iter::successors(Some(job), assembly).enumerate();
            let (depth, product) = above.last().expect("it begins with the job");
            (product, std::cmp::Reverse(depth), job)
        });
        let mut jobs = Vec::from_iter(placed);
        jobs.sort_unstable();
        let operations = |&(.., job): &(_, _, JobId)| problem.shop[job].operation_ids();
        let groups = jobs.chunk_by(|a, b| a.0 == b.0);
        Self(groups.map(|group| group.iter().flat_map(operations).collect()).collect())
    }
}
