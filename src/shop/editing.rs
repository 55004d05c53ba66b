//! The changes to a shop that progress, what-ifs and searches make.

use super::{
    Alternative, Calendar, JobId, MachineId, Operation, OperationId, ResourceId, Shop, Span, Ticks,
};

impl Operation {
    /// Each of its durations, with its machine and the resource that it depends on, if any.
    pub fn durations(&self) -> Vec<(MachineId, Option<ResourceId>, Ticks)> {
        let plain = self.on.iter().filter(|on| self.durations_on(on.machine).is_empty());
        let by_resource =
            self.by_resource.iter().map(|it| (it.machine, Some(it.resource), it.duration));
        plain.map(|on| (on.machine, None, on.duration)).chain(by_resource).collect()
    }

    /// On a machine that may be new to it. Where it differs by resource, it is set for one or all.
    pub fn set_duration(
        &mut self,
        machine: MachineId,
        resource: Option<ResourceId>,
        duration: Ticks,
    ) {
        for by in self.by_resource.iter_mut().filter(|by| by.machine == machine) {
            if resource.is_none_or(|it| it == by.resource) {
                by.duration = duration;
            }
        }
        let shortest = self.durations_on(machine).iter().map(|it| it.duration).min();
        let duration = shortest.unwrap_or(duration);
        match self.on.iter_mut().find(|on| on.machine == machine) {
            Some(known) => known.duration = duration,
            None => {
                self.on.push(Alternative { machine, duration });
                self.on.sort_by_key(|on| on.machine);
            }
        }
    }
}

impl Shop {
    /// Drops the other jobs, and numbers these afresh. None of them may come after one that goes.
    pub(crate) fn retain_jobs(&mut self, stays: impl Fn(JobId) -> bool) {
        let kept = Vec::from_iter(self.job_ids().filter(|&job| stays(job)));
        let renumber = |id: &mut JobId| *id = JobId::new(kept.partition_point(|other| other < id));
        self.operations.retain(|operation| stays(operation.job));
        for operation in &mut self.operations {
            operation.after.iter_mut().chain([&mut operation.job]).for_each(renumber);
        }
        self.jobs = kept.iter().map(|job| std::mem::take(&mut self.jobs[job.index()])).collect();
        let mut first = 0;
        for job in &mut self.jobs {
            job.after.iter_mut().for_each(renumber);
            job.operations = first..first + job.operations.len();
            first = job.operations.end;
        }
    }

    /// The duration on a machine with the operation's pinned resources, else the shortest there.
    pub(crate) fn pinned_duration(&self, id: OperationId, machine: MachineId) -> Option<Ticks> {
        let operation = &self[id];
        operation
            .duration_with(machine, &operation.pinned_resources)
            .or(operation.duration_on(machine))
    }

    pub(crate) fn set_pinned_duration(
        &mut self,
        id: OperationId,
        machine: MachineId,
        duration: Ticks,
    ) {
        let operation = &mut self.operations[id.index()];
        operation.set_duration(machine, operation.pinned_resources.first().copied(), duration);
    }

    /// Records that a machine and some resources have worked through a span, whatever their
    /// calendars said.
    pub(crate) fn record_work(&mut self, machine: MachineId, resources: &[ResourceId], span: Span) {
        let record = |calendar: &mut Calendar| {
            if calendar.worked(span.end) - calendar.worked(span.start) < span.length() {
                calendar.change_exceptions(|extra, down| {
                    extra.push(span);
                    *down = spans_without(down, &[span]);
                });
            }
        };
        if span.length() > 0 {
            record(&mut self.machines[machine.index()].calendar);
            for resource in resources {
                let members = &mut self.resources[resource.index()].members;
                members.iter_mut().for_each(|member| record(&mut member.calendar));
            }
        }
    }
}

impl Calendar {
    /// Changes its `extra` and `down`.
    pub fn change_exceptions(&mut self, change: impl FnOnce(&mut Vec<Span>, &mut Vec<Span>)) {
        let (mut extra, mut down) = (self.extra().into(), self.down().into());
        change(&mut extra, &mut down);
        *self = Self::new(self.shifts().into(), self.week(), extra, down);
    }
}

/// What is left of `spans` outside the `cuts`, which are in order.
pub fn spans_without(spans: &[Span], cuts: &[Span]) -> Vec<Span> {
    let mut left = Vec::new();
    for &Span { mut start, end } in spans {
        let passed = cuts.partition_point(|cut| cut.end <= start);
        for cut in cuts[passed..].iter().take_while(|cut| cut.start < end) {
            left.push(Span::new(start, cut.start));
            start = cut.end;
        }
        left.push(Span::new(start, end));
    }
    left.retain(|span| span.length() > 0);
    left
}
