//! Reading a solution's times, and what holds its operations up.

use super::{Decoder, Problem, Solution, Timed};
use crate::shop::{JobId, OperationId, Ticks};

impl Solution {
    pub fn end(&self, problem: &Problem, operation: OperationId) -> Ticks {
        let (on, shop) = (self.decisions.option(problem, operation), &problem.shop);
        let pinned = problem.step(operation).pinned.then(|| shop.pinned_span(operation, on));
        match pinned.flatten() {
            Some(span) => span.end,
            None => shop[on.machine].calendar.finish(self.starts[operation.index()], on.duration),
        }
    }

    /// The operations that hold up the job, or else the first job to end last, in order of time.
    /// Each waits for the one before it, in its job or on its machine.
    pub fn critical_path(&self, problem: &Problem, job: Option<JobId>) -> Vec<OperationId> {
        let decoder = Decoder::of(problem, &self.decisions);
        let end = |id: OperationId| decoder.timed()[id.index()].span.end;
        let passed = |id: OperationId| end(id) + problem.step(id).wait;
        let holder = |&id: &OperationId| match decoder.timed()[id.index()] {
            _ if problem.step(id).pinned => None,
            Timed { queued: true, previous, .. } => previous,
            _ => (problem.predecessors(id).max_by_key(|&before| passed(before)))
                .filter(|&before| passed(before) >= problem.step(id).release),
        };
        let latest =
            || problem.shop.jobs.iter().rev().map(|job| job.last()).max_by_key(|&id| end(id));
        let last = job.map(|job| problem.shop[job].last()).or_else(latest);
        let mut path = Vec::from_iter(std::iter::successors(last, holder));
        path.reverse();
        path
    }
}

#[cfg(test)]
mod tests {
    use crate::search::Solution;
    use crate::search::testing::{pinned_shop, problem_of, random_decisions};
    use crate::shop::Metric;
    use crate::shop::testing::{plain_shop, seeded};

    #[test]
    fn ends_are_those_of_the_schedule() {
        for mut rng in seeded(300) {
            let problem = problem_of(pinned_shop(&mut rng).0);
            let solution = Solution::new(&problem, random_decisions(&problem, &mut rng));
            for placed in solution.schedule(&problem).placements {
                assert_eq!(solution.end(&problem, placed.operation), placed.end);
            }
            assert!(!solution.critical_path(&problem, None).is_empty());
        }
    }

    #[test]
    fn a_critical_path_runs_without_a_gap_from_a_release_to_the_makespan() {
        for mut rng in seeded(300) {
            let problem = problem_of(plain_shop(&mut rng));
            let solution = Solution::new(&problem, random_decisions(&problem, &mut rng));
            let path = solution.critical_path(&problem, None);
            let mut time = problem.step(path[0]).release;
            for operation in path {
                assert_eq!(solution.starts[operation.index()], time);
                time = solution.end(&problem, operation);
            }
            assert_eq!(time as f64, solution.measures.metrics[Metric::Makespan]);
        }
    }
}
