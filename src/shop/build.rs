//! Putting a shop together, and changing the size of its ticks.

use num_integer::Integer;

use super::{Alternative, Calendar, Clock, Job, JobId, Machine, Operation, Shop, Span, Ticks};

impl Shop {
    /// A shop with machines `M1…` and as yet no jobs.
    pub(crate) fn with_machines(count: usize) -> Self {
        let machine = |number| Machine { name: format!("M{number}"), ..Machine::default() };
        Self {
            name: "shop".into(),
            clock: Clock::default(),
            now: 0,
            machines: (1..=count).map(machine).collect(),
            jobs: vec![],
            operations: vec![],
            families: vec![],
            unit_weight: 1,
        }
    }

    /// Adds the next of the jobs `J1…`, with nothing but each operation's alternatives.
    pub(crate) fn add_plain_job(&mut self, route: impl IntoIterator<Item = Vec<Alternative>>) {
        let (id, first) = (JobId::new(self.jobs.len()), self.operations.len());
        self.operations.extend(route.into_iter().map(|on| Operation::plain(id, on)));
        let (name, operations) = (format!("J{}", id.index() + 1), first..self.operations.len());
        self.jobs.push(Job { name, weight: self.unit_weight, operations, ..Job::default() });
    }

    /// Splits each tick into `parts`.
    pub(crate) fn refine_clock(&mut self, parts: i64) {
        self.change_ticks(|ticks| ticks * parts);
    }

    /// Takes the longest tick that keeps every time whole, so that equal shops compare equal.
    pub(crate) fn coarsen_clock(&mut self) {
        if self.clock.ticks_per_unit > 1 {
            let mut common = 0;
            self.change_ticks(|ticks| {
                common = ticks.gcd(&common);
                ticks
            });
            self.change_ticks(|ticks| ticks / common);
        }
    }

    fn change_ticks(&mut self, mut change: impl FnMut(Ticks) -> Ticks) {
        for calendar in self.machines.iter_mut().map(|machine| &mut machine.calendar) {
            let mut span = |span: &Span| Span::new(change(span.start), change(span.end));
            let [shifts, extra, down] = [calendar.shifts(), calendar.extra(), calendar.down()]
                .map(|spans| spans.iter().map(&mut span).collect());
            *calendar = Calendar::new(shifts, change(calendar.week()), extra, down);
        }
        let rules = self.machines.iter_mut().flat_map(|machine| &mut machine.setups.rules);
        let of_jobs = (self.jobs.iter_mut())
            .flat_map(|Job { release, due, .. }| due.iter_mut().chain([release]));
        let of_operations = self.operations.iter_mut().flat_map(|operation| {
            // Every field is named, so that a new time cannot be forgotten here.
            let Operation {
                on,
                release,
                wait,
                pin,
                planned,
                job: _,
                name: _,
                family: _,
                pausable: _,
            } = operation;
            on.iter_mut()
                .map(|on| &mut on.duration)
                .chain(release)
                .chain([wait])
                .chain(&mut pin.start)
                .chain(&mut pin.end)
                .chain(planned.iter_mut().map(|planned| &mut planned.start))
        });
        let times = rules.map(|rule| &mut rule.time).chain(of_jobs).chain(of_operations);
        for ticks in times.chain([&mut self.now, &mut self.clock.ticks_per_unit]) {
            *ticks = change(*ticks);
        }
    }
}
