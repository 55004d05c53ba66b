//! The metrics that follow from the machines alone.

use super::{Graph, Lane, Word};
use crate::search::{Measures, Problem};
use crate::shop::{Metric, Ticks};
use crate::timing::MetricSums;

pub const MEASURED: [Metric; 4] =
    [Metric::Makespan, Metric::TotalWorkload, Metric::MaxWorkload, Metric::MachineFlowtime];

impl<T: Word> Graph<T> {
    pub(super) fn lane_nodes(&self, lane: Lane) -> &[u32] {
        &self.slot_node[lane.base as usize + 1..][..lane.len as usize]
    }

    /// By lane.
    pub(super) fn loads(&self) -> Vec<Ticks> {
        let load =
            |&lane| self.lane_nodes(lane).iter().map(|&v| self.node(v).duration.ticks()).sum();
        self.lanes.iter().map(load).collect()
    }

    #[inline(always)]
    pub(super) fn measures(
        &self,
        problem: &Problem,
        loads: &[Ticks],
        otherwise: &Measures,
    ) -> Measures {
        let mut sums = MetricSums::default();
        for (&lane, &load) in self.lanes.iter().zip(loads) {
            sums.add_machine(load, self.lane_end(lane).ticks());
        }
        let (measured, mut measures) = (sums.metrics(&problem.shop), *otherwise);
        MEASURED.into_iter().for_each(|metric| measures.metrics[metric] = measured[metric]);
        measures
    }
}
