//! Running work whose machine is down, and which another machine could finish sooner.

use crate::shop::{Alternative, MachineId, OperationId, Pin, Shop, Span, Ticks};

impl Shop {
    /// The running operations that could end sooner elsewhere, because their machine is down.
    pub(crate) fn stranded_work(&self) -> Vec<OperationId> {
        let has_down_time = |id: &OperationId| {
            self.running_work(*id).is_some_and(|(machine, _, end)| {
                self[machine].calendar.down().iter().any(|it| it.end > self.now && it.start < end)
            })
        };
        let ends_sooner = |&id: &OperationId| {
            let Some((home, _, end)) = self.running_work(id) else { return false };
            let mut shop = self.clone();
            shop.release_running_work(id);
            shop.usable(id).filter(|on| on.machine != home).any(
                |Alternative { machine, duration }| {
                    let running = self.operation_ids().filter_map(|other| self.running_work(other));
                    let busy = running.filter(|it| it.0 == machine && !self[machine].unlimited);
                    let free = busy.map(|it| it.2).fold(self.now, Ticks::max);
                    self[machine].calendar.finish(free, duration) < end
                },
            )
        };
        let can_leave = |&id: &OperationId| {
            let operation = &self[id];
            let is_alone = operation.pin.machine.is_some_and(|it| self[it].batch.is_none());
            operation.pausable && operation.on.len() > 1 && !operation.pinned_by_hand && is_alone
        };
        self.operation_ids().filter(can_leave).filter(has_down_time).filter(ends_sooner).collect()
    }

    /// Makes the rest of running work an operation of its own, which may go to any of its machines.
    /// Gives the time at which it would resume where it is.
    pub(crate) fn release_running_work(&mut self, id: OperationId) -> Option<Ticks> {
        let (machine, left, _) = self.running_work(id)?;
        let (resumes, pieces) = (self.next_working(id, machine, self.now), &self[id].pieces);
        if let Some((count, each)) = pieces.count.zip(self.run_time(id, machine, 1.0)) {
            let cycles = (self.clock.in_units(left) / each - 1e-6).ceil();
            self.keep_pieces_done(id, machine, count.min(cycles * pieces.per_cycle.unwrap_or(1.0)));
        }
        // Its machine is still set up for it.
        let earlier = self.operation_ids().filter(|&other| {
            let Pin { machine: on, start, .. } = self[other].pin;
            other != id && on == Some(machine) && start.is_some() && start <= self[id].pin.start
        });
        match earlier.max_by_key(|&other| (self[other].pin.start, self[other].pin.end)) {
            Some(last) => self.waive_setups_around(last, machine),
            None => self.machines[machine.index()].setups.initial = None,
        }
        for before in Vec::from_iter(self.predecessors(id)) {
            let before = &mut self.operations[before.index()];
            (before.blocking, before.max_wait) = (false, None);
        }
        let operation = &mut self.operations[id.index()];
        operation.set_duration(machine, None, left);
        (operation.pin, operation.pinned_resources) = (Pin::default(), Vec::new());
        // To resume where it is does not count as a move.
        operation.planned.iter_mut().for_each(|planned| planned.start = resumes);
        Some(resumes)
    }

    /// Its machine, the work that is left and its end, if it is pinned to run at `now`.
    fn running_work(&self, id: OperationId) -> Option<(MachineId, Ticks, Ticks)> {
        let Pin { machine: Some(machine), start: Some(start), end: None } = self[id].pin else {
            return None;
        };
        let done = (start < self.now)
            .then(|| self.work_within(id, machine, Span::new(start, self.now)))?;
        let left = self.pinned_duration(id, machine)? - done;
        (left > 0).then(|| (machine, left, self[machine].calendar.finish(self.now, left)))
    }
}
