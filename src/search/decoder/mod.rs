//! From decisions to times, under every rule of the shop.
//!
//! The loops are generic over `PLAIN`, so that a benchmark shop pays nothing for the rules that
//! it does not have.

mod active;
mod placing;
mod semi_active;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::active::Lanes;
pub(super) use self::placing::Arrival;
use self::semi_active::{Front, Pins};
use super::{Decisions, Measures, Problem};
use crate::shop::{OperationId, Placement, Schedule, Span, Tally, Ticks};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decoding {
    /// Each operation goes behind the last one on its machine.
    SemiActive,
    /// Each operation takes the earliest gap on its machine that it fits.
    Active,
}

/// Buffers for timing, and the times of the last decisions timed.
#[derive(Clone, Debug)]
pub struct Decoder {
    /// By operation.
    timed: Vec<Timed>,
    /// By machine.
    fronts: Vec<Front>,
    /// The front of each operation's machine just after it, by place in the sequence.
    trail: Vec<Front>,
    /// How much of the trail a new timing may build on.
    reusable: usize,
    pins: Pins,
    lanes: Lanes,
}

#[derive(Clone, Copy, Debug)]
pub struct Timed {
    pub span: Span,
    /// The operation before this one on its machine.
    pub previous: Option<OperationId>,
    /// Whether the machine, rather than the job, kept it from starting earlier.
    pub queued: bool,
}

impl Decoder {
    pub fn new(problem: &Problem) -> Self {
        let unplaced = Timed { span: Span::new(0, 0), previous: None, queued: false };
        Self {
            timed: vec![unplaced; problem.operation_count()],
            fronts: vec![Front::default(); problem.shop.machines.len()],
            trail: Vec::new(),
            reusable: 0,
            pins: Pins::default(),
            lanes: Lanes::default(),
        }
    }

    /// Measures the decisions, which an active decoding reorders only once they are [kept].
    ///
    /// [kept]: Self::keep
    pub fn measure(&mut self, problem: &Problem, decisions: &Decisions, how: Decoding) -> Measures {
        match how {
            Decoding::SemiActive => self.time(problem, decisions),
            Decoding::Active if problem.is_plain() && problem.custom().is_none() => {
                self.fill_gaps::<true>(problem, decisions);
                self.measures(problem, decisions)
            }
            // Filling a gap changes the setup behind it, so the new order is timed afresh.
            Decoding::Active => self.keep(problem, decisions.clone(), how).measures,
        }
    }

    /// The solution that the decisions decode to.
    pub fn keep(
        &mut self,
        problem: &Problem,
        mut decisions: Decisions,
        how: Decoding,
    ) -> super::Solution {
        if how == Decoding::Active {
            if problem.is_plain() {
                self.fill_gaps::<true>(problem, &decisions);
            } else {
                self.fill_gaps::<false>(problem, &decisions);
            }
            decisions.sort_by_key(problem, |id| self.timed[id.index()].span);
        }
        let measures = self.time(problem, &decisions);
        super::Solution { decisions, starts: self.starts(), measures }
    }

    /// Times the decisions semi-actively.
    pub fn time(&mut self, problem: &Problem, decisions: &Decisions) -> Measures {
        self.append_all::<false>(problem, decisions, 0)
            .with_custom(problem, decisions, |id| self.timed[id.index()])
    }

    /// The times alone, which spares the custom metrics.
    pub fn of(problem: &Problem, decisions: &Decisions) -> Self {
        let mut decoder = Self::new(problem);
        decoder.append_all::<false>(problem, decisions, 0);
        decoder
    }

    /// Like [`Self::time`], for decisions that are as last retimed before place `changed`.
    pub fn retime(&mut self, problem: &Problem, decisions: &Decisions, changed: usize) -> Measures {
        let measures = self.append_all::<true>(problem, decisions, changed.min(self.reusable));
        measures.with_custom(problem, decisions, |id| self.timed[id.index()])
    }

    pub fn timed(&self) -> &[Timed] {
        &self.timed
    }

    pub(super) fn starts(&self) -> Vec<Ticks> {
        self.timed.iter().map(|timed| timed.span.start).collect()
    }

    pub(super) fn schedule(&self, problem: &Problem, decisions: &Decisions) -> Schedule {
        let mut placements = Vec::with_capacity(self.timed.len());
        for front in self.fronts.iter().rev() {
            let backwards = std::iter::successors(front.last, |id| self.timed[id.index()].previous);
            placements.extend(backwards.map(|operation| {
                let Span { start, end } = self.timed[operation.index()].span;
                Placement {
                    operation,
                    machine: decisions.option(problem, operation).machine,
                    start,
                    end,
                }
            }));
        }
        placements.reverse();
        placements.sort_by_key(|placement| placement.start);
        Schedule { placements }
    }

    fn measures(&self, problem: &Problem, decisions: &Decisions) -> Measures {
        let (mut tally, mut infeasibility) = (Tally::default(), 0);
        for front in &self.fronts {
            tally.add_machine(front.workload, front.free);
            tally.add_setups(front.setup_time);
            infeasibility = front.infeasibility.saturating_add(infeasibility);
        }
        for job in &problem.shop.jobs {
            tally.add_job(job, self.timed[job.last().index()].span.end);
        }
        if problem.has_plan() {
            let is_moved = |&id: &OperationId| {
                let machine = decisions.option(problem, id).machine;
                problem.shop[id].is_moved(machine, self.timed[id.index()].span.start)
            };
            tally.add_moved(problem.shop.operation_ids().filter(is_moved).count());
        }
        Measures { metrics: tally.metrics(&problem.shop), infeasibility, ..Measures::default() }
    }
}
