//! The working time of an operation that has started, with the resources that it is pinned to.

use super::calendar_index::NEVER;
use super::ready::ReadyTimes;
use super::staffing::UnstaffedWork;
use super::work::WorkOnMachine;
use crate::shop::{Alternative, MachineId, OperationId, Shop, Span, Ticks};

impl Shop {
    /// The work that is done within a span if the operation starts with it, whatever its duration.
    pub(crate) fn work_within(&self, id: OperationId, machine: MachineId, span: Span) -> Ticks {
        self.with_work(id, machine, span.end, |work| {
            work.pieces(self, span.start).map(|piece| piece.span.length()).sum()
        })
    }

    /// The first time from `time` on at which its machine and its resources all work.
    pub(crate) fn next_working(&self, id: OperationId, machine: MachineId, time: Ticks) -> Ticks {
        let first = self.with_work(id, machine, NEVER, |work| work.pieces(self, time).next());
        first.map_or(time, |piece| piece.span.start)
    }

    fn with_work<T>(
        &self,
        id: OperationId,
        machine: MachineId,
        until: Ticks,
        read: impl FnOnce(WorkOnMachine) -> T,
    ) -> T {
        let request = UnstaffedWork::operation(
            self,
            id,
            Alternative { machine, duration: 0 },
            ReadyTimes::default(),
        );
        let uses = Vec::from_iter(request.uses(self, &self[id].pinned_resources));
        read(WorkOnMachine {
            machine,
            length: 0,
            uses: &uses,
            pausable: true,
            recorded_end: Some(until),
        })
    }
}
