//! Putting a shop together, and changing the size of its ticks.

use std::sync::Arc;

use num_integer::Integer;

use super::{
    Actual, Alternative, Calendar, Clock, Job, JobId, MAX_TICKS, Machine, Operation, Shop, Span,
    Ticks,
};

impl Shop {
    /// A shop with machines `M1…` and as yet no jobs.
    pub(crate) fn with_machines(count: usize) -> Self {
        let machine = |number| Machine { name: format!("M{number}"), ..Machine::default() };
        Self {
            name: "shop".into(),
            clock: Clock::default(),
            now: 0,
            margin: 0,
            transport: vec![],
            resources: vec![],
            machines: (1..=count).map(machine).collect(),
            jobs: vec![],
            operations: vec![],
            families: vec![],
            unit_weight: 1,
            routings: None,
            oddities: vec![],
        }
    }

    /// Adds the next of the jobs `J1…`, with nothing but each operation's alternatives.
    pub(crate) fn add_plain_job(&mut self, route: impl IntoIterator<Item = Vec<Alternative>>) {
        let (id, first) = (JobId::new(self.jobs.len()), self.operations.len());
        self.operations.extend(route.into_iter().map(|on| Operation::plain(id, on)));
        let (name, operations) = (format!("J{}", id.index() + 1), first..self.operations.len());
        let weight = self.unit_weight;
        self.jobs.push(Job {
            name,
            weight,
            earliness_weight: weight,
            operations,
            ..Job::default()
        });
    }

    /// For a machine that the shop no longer has.
    pub(crate) fn remove_from_routings(&mut self, machine: &str) {
        if let Some(routings) = &mut self.routings {
            let Self { machines, operations, .. } = Arc::make_mut(routings);
            for operation in operations {
                operation.on.retain(|on| machines[on.machine.index()].name != machine);
            }
        }
    }

    /// Splits each tick into `parts`.
    pub(crate) fn refine_clock(&mut self, parts: i64) {
        self.change_ticks(|ticks| ticks * parts);
    }

    /// Takes the longest tick that keeps every time whole, so that equal shops compare equal.
    /// Transfer batches are rounded to seconds, so with those a second is whole too.
    pub(crate) fn coarsen_clock(&mut self) {
        if self.clock.ticks_per_unit > 1 {
            let mut common = 0;
            self.change_ticks(|ticks| {
                common = ticks.gcd(&common);
                ticks
            });
            self.change_ticks(|ticks| ticks / common);
        }
        if self.operations.iter().any(|operation| operation.transfer.is_some()) {
            let seconds = self.clock.unit.seconds();
            let parts = seconds / seconds.gcd(&self.clock.ticks_per_unit);
            // Saturated times fail the shop's check.
            self.change_ticks(|ticks| ticks.saturating_mul(parts).clamp(-MAX_TICKS, MAX_TICKS));
        }
    }

    fn change_ticks(&mut self, mut change: impl FnMut(Ticks) -> Ticks) {
        let members = self.resources.iter_mut().flat_map(|resource| &mut resource.members);
        let of_machines = self.machines.iter_mut().map(|machine| &mut machine.calendar);
        for calendar in of_machines.chain(members.map(|member| &mut member.calendar)) {
            let mut span = |span: &Span| Span::new(change(span.start), change(span.end));
            let [shifts, extra, down] = [calendar.shifts(), calendar.extra(), calendar.down()]
                .map(|spans| spans.iter().map(&mut span).collect());
            *calendar = Calendar::new(shifts, change(calendar.week()), extra, down);
        }
        let mut apply = |ticks: &mut Ticks| *ticks = change(*ticks);
        for Machine { setups, needs, setup_needs, .. } in &mut self.machines {
            let firsts = needs.iter_mut().chain(setup_needs).flat_map(|need| &mut need.first);
            setups.rules.iter_mut().map(|rule| &mut rule.time).chain(firsts).for_each(&mut apply);
        }
        for Job { release, due, deadline, .. } in &mut self.jobs {
            due.iter_mut().chain(deadline).chain([release]).for_each(&mut apply);
        }
        for operation in &mut self.operations {
            // Every field is named, so that a new time cannot be forgotten here.
            let Operation {
                on,
                by_resource,
                needs,
                release,
                wait,
                max_wait,
                pin,
                actual,
                planned,
                job: _,
                number: _,
                name: _,
                pieces: _,
                size: _,
                family: _,
                after: _,
                blocking: _,
                transfer: _,
                pausable: _,
                pinned_by_hand: _,
                pinned_resources: _,
            } = operation;
            on.iter_mut()
                .map(|on| &mut on.duration)
                .chain(by_resource.iter_mut().map(|by| &mut by.duration))
                .chain(needs.iter_mut().flat_map(|need| &mut need.first))
                .chain([release, max_wait, &mut pin.start, &mut pin.end].into_iter().flatten())
                .chain([wait])
                .chain(planned.iter_mut().map(|planned| &mut planned.start))
                .for_each(&mut apply);
            if let Some(Actual { start, end, expected, idle, .. }) = actual {
                start.iter_mut().chain(end).chain([expected, idle]).for_each(&mut apply);
            }
        }
        let own = [&mut self.now, &mut self.margin, &mut self.clock.ticks_per_unit];
        self.transport.iter_mut().map(|rule| &mut rule.time).chain(own).for_each(apply);
    }
}
