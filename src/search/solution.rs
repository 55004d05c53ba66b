//! Timed decisions, which every block takes in and gives back.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::decisions::Decisions;
use super::decoder::{Decoder, Decoding};
use crate::shop::{JobId, Metric, OperationId, Schedule, Ticks};
use crate::timing::{Conflict, OperationArrival, PlacedOperations, Problem, ScheduleMeasures};

/// Decisions with the times that they lead to when every operation starts as early as they allow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub decisions: Decisions,
    /// By operation.
    pub starts: Vec<Ticks>,
    /// By operation, in an extended shop. In any other they follow from the starts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ends: Vec<Ticks>,
    pub measures: ScheduleMeasures,
}

impl Solution {
    pub fn new(problem: &Problem, decisions: Decisions) -> Self {
        Decoder::new(problem).keep(problem, decisions, Decoding::SemiActive)
    }

    /// The operations in order of their starts. It is valid unless the solution is infeasible.
    pub fn schedule(&self, problem: &Problem) -> Schedule {
        Decoder::timetable_of(problem, &self.decisions).schedule()
    }

    /// A checkpoint of format 1 has no lead time, and none of the metrics that came with it.
    pub fn with_all_metrics(self: &Arc<Self>, problem: &Problem) -> Arc<Self> {
        let mut solution = Arc::clone(self);
        if self.measures.metrics[Metric::LeadTime] == 0.0 {
            let metrics = self.schedule(problem).metrics(&problem.shop);
            Arc::make_mut(&mut solution).measures.metrics = metrics;
        }
        solution
    }

    pub fn end(&self, problem: &Problem, operation: OperationId) -> Ticks {
        let (on, ready) =
            (self.decisions.option(problem, operation), self.starts[operation.index()]);
        let ended = || OperationArrival { operation, on, ready }.end_if_started(problem);
        self.ends.get(operation.index()).copied().unwrap_or_else(ended)
    }

    /// The rules that it breaks in an extended shop.
    pub fn conflicts(&self, problem: &Problem) -> Vec<Conflict> {
        Decoder::timetable_of(problem, &self.decisions).conflicts().to_vec()
    }

    /// The operations that hold up the job, or else the first job to end last, in order of time.
    /// Each waits for the one before it, in its job or on its machine.
    pub fn critical_path(&self, problem: &Problem, job: Option<JobId>) -> Vec<OperationId> {
        let (shop, timetable) = (&problem.shop, Decoder::timetable_of(problem, &self.decisions));
        let latest = || shop.job_ids().rev().max_by_key(|&job| timetable.end(shop[job].last()));
        let path = |job: JobId| timetable.critical_path(problem, shop[job].last());
        job.or_else(latest).map(path).unwrap_or_default()
    }
}

impl Decoder {
    /// The solution that the decisions decode to.
    pub fn keep(&mut self, problem: &Problem, mut decisions: Decisions, how: Decoding) -> Solution {
        if how == Decoding::Active {
            self.make_active(problem, &mut decisions);
        }
        let mut measures = self.time(problem, &decisions);
        if problem.is_extended() {
            // The decisions name the machines really used, unless that would lead to other times.
            let mut adopted = decisions.clone();
            if self.adopt_machines(&mut adopted) {
                if self.time(problem, &adopted) == measures {
                    decisions = adopted;
                }
                measures = self.time(problem, &decisions);
            }
        }
        self.solution(problem, decisions, measures)
    }

    /// The solution of the decisions that were timed last.
    pub(super) fn solution(
        &self,
        problem: &Problem,
        decisions: Decisions,
        measures: ScheduleMeasures,
    ) -> Solution {
        let timed = problem.shop.operation_ids().take_while(|_| problem.is_extended());
        let ends = timed.map(|id| self.timetable().end(id)).collect();
        Solution { decisions, starts: self.starts(), ends, measures }
    }
}
