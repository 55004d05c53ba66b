//! Which operations are worth moving: those that hold up the jobs that cost the most.

use rand::RngExt;

use crate::search::{Measures, Objective, Problem, Rng, Timed};
use crate::shop::{Job, Metric, OperationId, Ticks};

#[derive(Clone, Debug, Default)]
pub struct Culprits {
    /// The last operations of the paths that the objective pays for, with running totals of cost.
    ends: Vec<(f64, OperationId)>,
    path: Vec<OperationId>,
}

impl Culprits {
    pub fn update(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        timed: &[Timed],
        measures: &Measures,
    ) {
        self.ends.clear();
        if measures.infeasibility > 0 {
            for &pin in problem.pinned() {
                let Timed { span, previous, queued } = timed[pin.index()];
                let late = |&before: &OperationId| passed(problem, timed, before) > span.start;
                let in_the_way =
                    problem.predecessors(pin).filter(late).chain(previous.filter(|_| queued));
                in_the_way.for_each(|culprit| self.blame(culprit, 1.0));
            }
            return;
        }
        let shop = &problem.shop;
        let end = |job: &Job| timed[job.last().index()].span.end;
        let makespan = shop.jobs.iter().map(end).max().unwrap_or(0);
        // Later levels matter once the earlier ones find no one to blame.
        for slopes in objective.slopes(measures) {
            for job in &shop.jobs {
                let tardiness = job.due.map_or(0.0, |due| shop.clock.in_units(end(job) - due));
                let mut cost = slopes[Metric::Flowtime] + slopes[Metric::MachineFlowtime];
                if end(job) == makespan {
                    cost += slopes[Metric::Makespan];
                }
                if tardiness > 0.0 {
                    let weight = job.weight as f64 / shop.unit_weight as f64;
                    cost += slopes[Metric::Tardiness] + slopes[Metric::WeightedTardiness] * weight;
                    cost += slopes[Metric::LateJobs] / tardiness;
                }
                if tardiness == measures.metrics[Metric::MaxTardiness] && tardiness > 0.0 {
                    cost += slopes[Metric::MaxTardiness];
                }
                self.blame(job.last(), cost);
            }
            if !self.ends.is_empty() {
                return;
            }
        }
    }

    /// A random operation on the critical path to a random culprit.
    pub fn draw(
        &mut self,
        problem: &Problem,
        timed: &[Timed],
        rng: &mut Rng,
    ) -> Option<OperationId> {
        let ticket = rng.random::<f64>() * self.ends.last()?.0;
        let (_, culprit) =
            *self.ends.get(self.ends.partition_point(|&(total, _)| total < ticket))?;
        let holder = |&id: &OperationId| match timed[id.index()] {
            _ if problem.step(id).pinned => None,
            Timed { queued: true, previous: Some(previous), .. } => Some(previous),
            _ => problem.predecessors(id).max_by_key(|&before| passed(problem, timed, before)),
        };
        self.path.clear();
        self.path.extend(std::iter::successors(Some(culprit), holder));
        Some(self.path[rng.random_range(0..self.path.len())])
    }

    fn blame(&mut self, culprit: OperationId, cost: f64) {
        if cost > 0.0 {
            self.ends.push((self.ends.last().map_or(0.0, |&(total, _)| total) + cost, culprit));
        }
    }
}

/// When the operation's successors may start.
fn passed(problem: &Problem, timed: &[Timed], operation: OperationId) -> Ticks {
    timed[operation.index()].span.end + problem.step(operation).wait
}
