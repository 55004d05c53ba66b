//! Why an operation is not where the earlier plan had it.

use super::baseline::ReplanBaseline;
use crate::report::figures::length;
use crate::shop::{JobId, MachineId, OperationId, Placement, Schedule, Shop, Span, Ticks};
use crate::timing::{StartTimeCause, Timetable};

pub struct MoveCauses<'a> {
    baseline: &'a ReplanBaseline,
    shop: &'a Shop,
    timetable: Timetable,
    /// Machine by machine, in order of time.
    placements: Vec<Placement>,
    assemblies: Vec<Vec<JobId>>,
}

impl<'a> MoveCauses<'a> {
    pub fn new(baseline: &'a ReplanBaseline, shop: &'a Shop, schedule: &Schedule) -> Self {
        let mut placements = schedule.placements.clone();
        placements.sort_by_key(|it| (it.machine, it.end));
        let (timetable, assemblies) = (Timetable::of(shop, schedule), shop.assemblies());
        Self { baseline, shop, timetable, placements, assemblies }
    }

    /// A phrase; none for an operation that the plan does not have.
    pub fn of(&self, to: Placement, old_machine: &str) -> Option<String> {
        let (id, shop) = (to.operation, self.shop);
        let (planned, pin) = (shop[id].planned?, shop[id].pin);
        let Some((machine, duration)) =
            planned.machine.and_then(|it| Some((it, shop[id].duration_on(it)?)))
        else {
            return Some(format!("{old_machine} cannot do it"));
        };
        let calendar = &shop[machine].calendar;
        let slot = Span::new(planned.start, calendar.finish(planned.start, duration));
        let is_delayed = to.start > planned.start && to.machine == machine;
        let cause = if pin.start.is_some() || pin.machine.is_some_and(|it| it != machine) {
            Some("pinned".into())
        } else if shop[id].actual.is_some() {
            Some("interrupted".into())
        } else if planned.start < shop.now {
            Some("not started as planned".into())
        } else if duration > 0 && calendar.next_working(planned.start) > planned.start {
            Some(format!("{old_machine} is not working then"))
        } else if is_delayed {
            self.held_up(id, planned.start)
        } else {
            self.gain(shop[id].job)
        };
        let gives_way =
            || Some(format!("gives way to {}", self.name(self.taker(id, machine, slot)?)));
        let cause = cause.or_else(gives_way).or_else(|| self.held_up(id, planned.start));
        Some(cause.unwrap_or_else(|| "makes room for other work".into()))
    }

    /// What it waits for, if that lasts beyond its planned start.
    fn held_up(&self, id: OperationId, planned: Ticks) -> Option<String> {
        let is_later = self.timetable.span(id).start > planned;
        let cause = is_later.then(|| self.timetable.cause(self.shop, id))?;
        Some(match (cause, cause.operation()) {
            (StartTimeCause::Release, _) => "released later".into(),
            (StartTimeCause::Resource { resource, .. }, _) => {
                format!("waits for {}", self.shop[resource].name)
            }
            (StartTimeCause::Machine(_), Some(other)) => format!("behind {}", self.name(other)),
            (_, other) => format!("waits for {}", self.name(other?)),
        })
    }

    /// How much less late the job or its assembly is than if the plan were only delayed.
    fn gain(&self, job: JobId) -> Option<String> {
        let (shop, delayed) = (self.shop, self.baseline.delayed.as_ref()?);
        let mut jobs = [job].into_iter().chain(self.assemblies[job.index()].iter().copied());
        jobs.find_map(|job| {
            let end = self.timetable.span(shop[job].last()).end.max(shop[job].due?);
            let gain = Some(delayed[job.index()] - end).filter(|&gain| gain > 0)?;
            Some(format!("saves {} {} of lateness", shop[job].name, length(&shop.clock, gain)))
        })
    }

    /// The first other operation that now runs on the machine within this span.
    fn taker(&self, id: OperationId, machine: MachineId, slot: Span) -> Option<OperationId> {
        let from =
            self.placements.partition_point(|it| (it.machine, it.end) <= (machine, slot.start));
        let other = self.placements[from..].iter().find(|it| it.operation != id)?;
        (other.machine == machine && other.start < slot.end).then_some(other.operation)
    }

    /// `WO-7/20 (new)`.
    fn name(&self, id: OperationId) -> String {
        let (shop, span) = (self.shop, self.timetable.span(id));
        let remark = match self.baseline.earlier.starts[id.index()] {
            _ if span.start < shop.now && span.end > shop.now => " (running)",
            _ if span.start >= shop.now && shop[id].pin.start.is_some() => " (pinned)",
            None if span.start >= shop.now => " (new)",
            _ => "",
        };
        format!("{}/{}{remark}", shop[shop[id].job].name, shop.number(id))
    }
}
