//! From reports to a machine, a start and an end for all work that has begun. What a report leaves
//! open is estimated.

use crate::shop::{
    Actual, MachineId, OperationId, Pin, ReportedProgress, ResourceId, Shop, Span, Ticks,
    WorkStatus,
};
use crate::timing::TimingData;

/// Work that has begun. It may still contradict other work.
#[derive(Clone, Copy)]
pub struct Fact {
    pub id: OperationId,
    pub status: WorkStatus,
    pub machine: MachineId,
    /// Unfinished work has gone on until `now`.
    pub span: Span,
    /// When it was last clocked on, if it has several clockings.
    pub resumed: Option<Ticks>,
    /// The work that is left. None for its duration, less the work since its estimated start.
    pub left: Option<Ticks>,
    /// False if the shop had recorded it already.
    pub is_new: bool,
}

impl Fact {
    pub fn is_over(&self) -> bool {
        self.status >= WorkStatus::Cancelled
    }
}

/// The facts, with parts before their assemblies. It gives each operation its `actual`.
pub fn gather(shop: &mut Shop, reports: &[ReportedProgress]) -> Vec<Fact> {
    let mut by_operation = vec![None; shop.operations.len()];
    reports.iter().for_each(|it| by_operation[it.operation.index()] = Some(it.clone()));
    let jobs = shop.parts_first();
    let order = Vec::from_iter(jobs.into_iter().flat_map(|job| shop[job].operation_ids()));
    let followed_at = imply_finished(shop, &order, &mut by_operation);

    let mut known = KnownWork::new(shop, &by_operation);
    let (mut facts, mut ends) = (Vec::new(), vec![0; order.len()]);
    for id in order {
        let ready = shop.predecessors(id).map(|it| ends[it.index()]).max().unwrap_or(0);
        let fact = match &by_operation[id.index()] {
            Some(report) if report.status() == WorkStatus::Open => None,
            Some(report) => {
                let window = Span::new(ready, followed_at[id.index()].unwrap_or(shop.now));
                Some(known.add(shop, report, window))
            }
            None => recorded(shop, id),
        };
        ends[id.index()] = fact.filter(Fact::is_over).map_or(ready, |it| it.span.end);
        facts.extend(fact);
    }
    facts
}

/// Reports as finished the omitted work that was planned before something that has begun. Gives
/// for each operation the first time at which work behind it is known to have begun.
fn imply_finished(
    shop: &mut Shop,
    order: &[OperationId],
    reports: &mut [Option<ReportedProgress>],
) -> Vec<Option<Ticks>> {
    let (mut followed_at, mut implied) = (vec![None::<Ticks>; order.len()], Vec::new());
    for &id in order.iter().rev() {
        let (operation, mut time) = (&shop[id], followed_at[id.index()]);
        let planned = operation.pin.start.or(operation.planned.map(|it| it.start));
        match &reports[id.index()] {
            Some(report) if matches!(report.status(), WorkStatus::Open | WorkStatus::Cancelled) => {
            }
            Some(report) => {
                let latest = windows(shop, report).into_iter().flatten().map(|it| it.end);
                time = latest.chain(time).chain([shop.now]).min();
            }
            None if operation.is_recorded(shop.now) => {}
            None if time.is_some_and(|time| planned.is_none_or(|start| start < time)) => {
                implied.extend(operation.pin.start.is_none().then(|| shop.label(id)));
                let status = WorkStatus::Finished;
                reports[id.index()] =
                    Some(ReportedProgress { operation: id, status, ..Default::default() });
            }
            None => {}
        }
        for before in shop.predecessors(id) {
            followed_at[before.index()] = followed_at[before.index()].into_iter().chain(time).min();
        }
    }
    if !implied.is_empty() {
        implied.reverse();
        let names = implied.join(", ");
        shop.note_oddity(format!("Taken as finished, since later work has begun: {names}"));
    }
    followed_at
}

/// The times within which it started and finished, as far as they are reported.
fn windows(shop: &Shop, report: &ReportedProgress) -> [Option<Span>; 2] {
    let day = shop.clock.nearest_tick(86_400.0 / shop.clock.unit.seconds() as f64);
    let window = |time: Option<f64>, is_day: bool| {
        let time = shop.clock.nearest_tick(time?);
        Some(Span::new(time, if is_day { time + day } else { time }))
    };
    let ends_now = report.status == WorkStatus::Open && report.left == Some(0.0);
    let end = window(report.finished, report.are_days[1])
        .or(ends_now.then(|| Span::new(shop.now, shop.now)));
    [window(report.started, report.are_days[0]), end]
}

fn exact(window: Option<Span>) -> Option<Ticks> {
    window.filter(|it| it.length() == 0).map(|it| it.start)
}

/// What the shop's own pin says.
fn recorded(shop: &Shop, id: OperationId) -> Option<Fact> {
    let operation = Some(&shop[id]).filter(|it| it.is_recorded(shop.now))?;
    let Pin { machine, start, end } = operation.pin;
    let machine = machine.unwrap_or(operation.on[0].machine);
    let span = Span::new(start?, end.unwrap_or(shop.now));
    let left = (shop.pinned_duration(id, machine)? - shop.work_within(id, machine, span)).max(0);
    let status = if end.is_some() { WorkStatus::Finished } else { WorkStatus::Running };
    Some(Fact { id, status, machine, span, resumed: None, left: Some(left), is_new: false })
}

/// The work that estimates must make way for.
struct KnownWork {
    /// By machine, the operations whose times are certain.
    on_machine: Vec<Vec<(OperationId, Span)>>,
    /// By resource, how many unfinished operations have it.
    users: Vec<usize>,
}

impl KnownWork {
    fn new(shop: &Shop, reports: &[Option<ReportedProgress>]) -> Self {
        let mut on_machine = vec![Vec::new(); shop.machines.len()];
        for (id, report) in shop.operation_ids().zip(reports) {
            let place = match report {
                Some(report) => {
                    report.machine.or(usual_machine(shop, id)).zip(clocked(shop, report))
                }
                None => recorded(shop, id).map(|fact| (fact.machine, fact.span)),
            };
            if let Some((machine, span)) = place.filter(|it| !shop[it.0].unlimited) {
                on_machine[machine.index()].push((id, span));
            }
        }
        Self { on_machine, users: vec![0; shop.resources.len()] }
    }

    /// Estimated times lie within `window`, between the job's work before and after it.
    fn add(&mut self, shop: &mut Shop, report: &ReportedProgress, window: Span) -> Fact {
        let (id, status) = (report.operation, report.status());
        if let Some(earlier) = shop[id].actual {
            shop.set_pinned_duration(id, earlier.machine, earlier.expected);
        }
        let machine = self.machine(shop, report);
        self.choose_resources(shop, id, machine, status == WorkStatus::Running);
        let usual = usual_machine(shop, id).unwrap_or(shop[id].on[0].machine);
        let own = shop.pinned_duration(id, machine);
        let duration = own.or(shop.pinned_duration(id, usual)).unwrap_or(0);
        if own.is_none() {
            let (label, name) = (shop.label(id), &shop[machine].name);
            shop.note_oddity(format!("{label} was put on {name}, which its routing does not list"));
            shop.set_pinned_duration(id, machine, duration);
        }

        let [mut started, finished] = windows(shop, report);
        if started.zip(finished).is_some_and(|(start, end)| end.end < start.start) {
            let label = shop.label(id);
            shop.note_oddity(format!("{label} is reported to finish before it starts"));
            started = None;
        }
        let resumed = resumed(shop, report);
        let mut fact =
            Fact { id, status, machine, span: window, resumed, left: None, is_new: true };
        fact.span = self.span(shop, report, &fact, [started, finished], duration);
        let (start, end, is_finished) = (exact(started), exact(finished), fact.is_over());
        if status == WorkStatus::Cancelled {
            shop.set_pinned_duration(id, machine, 0);
            shop.operations[id.index()].wait = 0;
        } else if !is_finished {
            let setup = self.setup_included(shop, id, machine, start);
            fact.left = shop.work_left(report, machine, start, duration + setup);
        }
        if let Some(resumed) = resumed.filter(|_| !is_finished) {
            fact.span.start = resumed.max(0);
        }
        let idle = shop.idle_time(report, machine);
        let operation = &mut shop.operations[id.index()];
        operation.actual =
            Some(Actual { machine, start, end, is_finished, expected: duration, idle });
        operation.pinned_by_hand = false;
        fact
    }

    /// The reported machine, else the plan's, else one that was free.
    fn machine(&mut self, shop: &Shop, report: &ReportedProgress) -> MachineId {
        let id = report.operation;
        report.machine.or(usual_machine(shop, id)).unwrap_or_else(|| {
            let span = clocked(shop, report).unwrap_or_default();
            let overlap = |machine: &MachineId| -> Ticks {
                let others = self.on_machine[machine.index()].iter();
                others.map(|it| (it.1.end.min(span.end) - it.1.start.max(span.start)).max(0)).sum()
            };
            let machines = shop[id].on.iter().map(|on| on.machine);
            let machine = machines.min_by_key(overlap).expect("every operation has a machine");
            self.on_machine[machine.index()].push((id, span));
            machine
        })
    }

    /// Pins the choices that have the fewest other users, unless it has pinned ones that suit.
    fn choose_resources(&mut self, shop: &mut Shop, id: OperationId, on: MachineId, runs: bool) {
        if !shop.allows(id, on, &shop[id].pinned_resources) {
            let load =
                |it: &&ResourceId| (self.users[it.index()], -shop.capacity(**it, shop.now).0);
            let needs = shop.needs(id, on);
            let chosen = needs.filter_map(|need| need.any_of.iter().min_by_key(load).copied());
            shop.operations[id.index()].pinned_resources = Vec::from_iter(chosen);
        }
        shop[id].pinned_resources.iter().for_each(|it| self.users[it.index()] += usize::from(runs));
    }

    /// Follows the plan and the duration, as far as the reported times and the fact's window allow.
    fn span(
        &self,
        shop: &Shop,
        report: &ReportedProgress,
        fact: &Fact,
        [started, finished]: [Option<Span>; 2],
        duration: Ticks,
    ) -> Span {
        let (window, calendar) = (fact.span, &shop[fact.machine].calendar);
        let within = |time: Ticks, least: Ticks, most: Ticks| time.max(least).min(most).max(0);
        if fact.status == WorkStatus::Cancelled && started.is_none() {
            let time = within(window.start, 0, shop.now);
            return Span::new(time, time);
        }
        let [start_from, end_from] = [started, finished].map(|it| it.map_or(0, |it| it.start));
        let latest = finished.map_or(shop.now, |it| it.end.min(shop.now));
        let latest = match fact.is_over() {
            true => within(window.end, start_from.max(end_from), latest),
            false => shop.now,
        };
        let last_start = started.map_or(latest, |it| it.end.min(latest));

        let planned = shop[fact.id].pin.start.or(shop[fact.id].planned.map(|it| it.start));
        let left = report.left.map(|left| shop.clock.nearest_tick(left));
        let done = if fact.is_over() { duration } else { left.map_or(0, |it| duration - it) };
        let start = planned.filter(|it| (start_from..last_start).contains(it));
        let start = start.unwrap_or_else(|| match started {
            Some(_) => calendar.next_working(start_from.max(window.start)),
            None => calendar.latest_start(latest, done.max(0)),
        });
        let start = within(start, start_from.max(window.start), last_start);
        if !fact.is_over() {
            return Span::new(start, shop.now);
        }
        let mut end = within(calendar.finish(start, duration), end_from, latest);
        for &(other, span) in &self.on_machine[fact.machine.index()] {
            let may_end_first = span.start >= window.start.max(start_from).max(end_from);
            if other != fact.id && may_end_first && end <= span.end {
                end = end.min(span.start).max(0);
            }
        }
        Span::new(start.min(end), end)
    }

    /// The part of its setup for which there was no time before `start`, and which has come after.
    fn setup_included(
        &self,
        shop: &Shop,
        id: OperationId,
        machine: MachineId,
        start: Option<Ticks>,
    ) -> Ticks {
        let Some(start) = start else { return 0 };
        let earlier = self.on_machine[machine.index()].iter().filter(|it| it.1.start < start);
        let last = earlier.max_by_key(|it| it.1.end);
        let room = shop.worked(machine, start.max(0))
            - shop.worked(machine, last.map_or(0, |it| it.1.end.min(start).max(0)));
        (shop.setup(machine, last.map(|it| it.0), id) - room).max(0)
    }
}

/// The machine of its pin or of the plan, or its only one.
fn usual_machine(shop: &Shop, id: OperationId) -> Option<MachineId> {
    let operation = &shop[id];
    let only = (operation.on.len() == 1).then(|| operation.on[0].machine);
    let usual = operation.pin.machine.or(operation.planned.and_then(|it| it.machine));
    usual.filter(|&machine| operation.duration_on(machine).is_some()).or(only)
}

/// When it was on its machine, if that is certain. Running work reaches just beyond `now`.
fn clocked(shop: &Shop, report: &ReportedProgress) -> Option<Span> {
    let [start, end] = windows(shop, report).map(exact);
    let runs = report.status() == WorkStatus::Running;
    Some(Span::new(resumed(shop, report).or(start)?, end.or(runs.then_some(shop.now + 1))?))
}

fn resumed(shop: &Shop, report: &ReportedProgress) -> Option<Ticks> {
    report.breaks.iter().rev().find_map(|it| it.1).map(|time| shop.clock.nearest_tick(time))
}
