//! Pins, deadlines and work that cannot pause, which no schedule can honour.
//!
//! Only certain contradictions are refused. Whether the other work fits between the pins is a
//! scheduling problem, which the search answers.

use std::collections::BTreeSet;

use super::place::{MachinePredecessor, OperationArrival};
use super::ready::ReadyTimes;
use super::rules::TimingData;
use super::staffing::{MAX_TRIES, UnstaffedWork};
use crate::shop::{
    Alternative, CheckResult, MachineId, OperationId, Pin, Shop, ShopErrorLocation, Span, Ticks,
    invalid,
};

impl Shop {
    /// Finds the first reason why the shop cannot be scheduled.
    pub(crate) fn check(&self) -> CheckResult {
        self.check_structure()?;
        if self.operations.iter().all(|it| it.pausable && it.pin == Pin::default())
            && self.resources.is_empty()
            && self.jobs.iter().all(|job| job.deadline.is_none())
        {
            return Ok(());
        }
        self.operation_ids().try_for_each(|id| check_alone(self, id))?;
        match earliest_spans(self) {
            Ok(earliest) => check_deadlines(self, &earliest)?,
            Err((id, ready)) => too_late(self, id, ready)?,
        }
        check_neighbours(self)
    }
}

/// By operation, the earliest start and the earliest end if its job had the shop to itself.
///
/// Fails with the first operation that cannot run at all once it is ready, and that time.
pub fn earliest_spans(shop: &Shop) -> Result<Vec<Span>, (OperationId, Ticks)> {
    let mut earliest = vec![Span::default(); shop.operations.len()];
    // Only transport makes the machine matter, so without it one entry stands for them all.
    let mut by_machine = vec![Vec::<(MachineId, Span)>::new(); earliest.len()];
    let hull =
        |one: Span, other: Span| Span::new(one.start.min(other.start), one.end.min(other.end));
    for id in shop.parts_first().into_iter().flat_map(|job| shop[job].operation_ids()) {
        let (mut spans, mut soonest) = (Vec::new(), Ticks::MAX);
        for on in shop.usable(id) {
            let mut ready = Span::new(shop.operation(id).release, 0);
            for before in shop.predecessors(id) {
                let allowed = |&(from, span): &_| {
                    allowed_by(shop, before, span, id, shop.transport_time(from, on.machine))
                };
                let allowed = by_machine[before.index()].iter().map(allowed).reduce(hull);
                let allowed = allowed
                    .unwrap_or_else(|| allowed_by(shop, before, earliest[before.index()], id, 0));
                ready = Span::new(ready.start.max(allowed.start), ready.end.max(allowed.end));
            }
            soonest = soonest.min(ready.start);
            spans.extend(alone(shop, id, on, ready).map(|span| (on.machine, span)));
        }
        earliest[id.index()] = spans.iter().map(|&(_, it)| it).reduce(hull).ok_or((id, soonest))?;
        if !shop.transport.is_empty() {
            by_machine[id.index()] = spans;
        }
    }
    Ok(earliest)
}

/// By job, when it would be complete with the shop to itself. All are 0 if some job never would.
pub fn earliest_completions(shop: &Shop) -> Vec<Ticks> {
    let spans = earliest_spans(shop).unwrap_or_default();
    shop.jobs.iter().map(|job| spans.get(job.last().index()).map_or(0, |span| span.end)).collect()
}

/// The least start and end of `next`, when `span` has the least of `before`.
fn allowed_by(
    shop: &Shop,
    before: OperationId,
    span: Span,
    next: OperationId,
    transport: Ticks,
) -> Span {
    let (operation, gap) = (&shop[before], shop[before].wait + transport);
    match operation.transfer.filter(|_| operation.job == shop[next].job) {
        None => Span::new(span.end + gap, 0),
        Some(_) if operation.pin.end.or(shop[next].pin.end).is_some() => span,
        Some(share) => {
            let least = |id: OperationId| shop[id].on.iter().map(|on| on.duration).min();
            let [first, last] =
                [before, next].map(|id| shop.share_of(share, least(id).unwrap_or(0)));
            Span::new(span.start + first + gap, span.end + gap + last)
        }
    }
}

/// The least start and end on one machine, given the least that its job allows.
fn alone(shop: &Shop, id: OperationId, on: Alternative, ready: Span) -> Option<Span> {
    let Span { start, mut end } =
        OperationArrival { operation: id, on, ready: ready.start }.on_idle_machine(shop)?;
    // Among too many combinations of resources, the one that is found may not be the best.
    let request = UnstaffedWork::operation(shop, id, on, ReadyTimes::default());
    if request.need_count() > 0 && request.combinations() <= MAX_TRIES / 2 {
        end = shop.staffed_span(id, on, start)?.end;
    }
    Some(Span::new(start, end.max(ready.end)))
}

fn check_deadlines(shop: &Shop, earliest: &[Span]) -> CheckResult {
    for (id, job) in shop.job_ids().zip(&shop.jobs) {
        let end = earliest[job.last().index()].end;
        if let Some(deadline) = job.deadline.filter(|&deadline| deadline < end) {
            let (deadline, end) = (shop.clock.describe_due(deadline), shop.clock.describe(end));
            let cause = format!(
                "`{}` has its deadline at {deadline}, but even alone cannot be complete before {end}",
                job.name
            );
            return invalid(
                ShopErrorLocation::Job(id),
                cause,
                "move the deadline later, or make it a `due` date",
            );
        }
    }
    Ok(())
}

fn check_alone(shop: &Shop, id: OperationId) -> CheckResult {
    let pin = shop[id].pin;
    let refuse = |cause: &str, remedy| {
        invalid(ShopErrorLocation::Pin(id), format!("{} {cause}", shop.describe(id)), remedy)
    };
    if let Some(machine) = pin.machine.filter(|&machine| shop[id].duration_on(machine).is_none()) {
        let cause =
            format!("is pinned to `{}`, which is not one of its machines", shop[machine].name);
        return refuse(&cause, "pin it to a machine in its `on`, or add this one there");
    }
    match (pin.start, pin.end) {
        (None, Some(_)) => refuse("has a pin with an `end` but no `start`", "say when it started"),
        (Some(..0), _) => refuse("is pinned before time 0", "move the shop's `start` earlier"),
        (Some(start), Some(end)) if end < start => {
            refuse("is pinned to end before it starts", "correct the pin's `start` or `end`")
        }
        _ if shop.usable(id).next().is_some() => Ok(()),
        (Some(start), _) => {
            let how = if shop[id].pausable { "start it" } else { "run it without a pause" };
            refuse(
                &format!(
                    "is pinned at {}, but none of its machines can {how} then",
                    shop.clock.describe(start)
                ),
                "move the pin into working time, or give it an `end` if it really happened",
            )
        }
        (None, _) => never_fits(shop, id),
    }
}

fn never_fits(shop: &Shop, id: OperationId) -> CheckResult {
    let needs = shop[id].on.iter().flat_map(|on| shop.needs(id, on.machine));
    let resources = BTreeSet::from_iter(needs.flat_map(|need| need.any_of.clone()));
    if !resources.is_empty() {
        let machines = shop[id].on.iter().map(|on| &shop[on.machine].name);
        let names = |names: Vec<&String>| {
            Vec::from_iter(names.iter().map(|it| format!("`{it}`"))).join(", ")
        };
        let cause = format!(
            "{} can never be done: what it needs of {} is not there long enough while {} works",
            shop.describe(id),
            names(resources.into_iter().map(|it| &shop[it].name).collect()),
            names(machines.collect()),
        );
        let remedy = "check the shifts and counts of these, and whether the work may pause";
        return invalid(ShopErrorLocation::Operation(id), cause, remedy);
    }
    invalid(
        ShopErrorLocation::Operation(id),
        format!(
            "{} cannot pause, and none of its machines works long enough at a stretch",
            shop.describe(id)
        ),
        "let it pause, lengthen a shift, or add `extra` time after the job is ready",
    )
}

fn too_late(shop: &Shop, operation: OperationId, ready: Ticks) -> CheckResult {
    let Some(start) = shop[operation].pin.start else { return never_fits(shop, operation) };
    let (start, ready) = (shop.clock.describe(start), shop.clock.describe(ready));
    let binding =
        shop.predecessors(operation).map(|before| format!(" behind {}", shop.describe(before)));
    let behind = binding.reduce(|_, _| " behind its parts".into()).unwrap_or_default();
    invalid(
        ShopErrorLocation::Pin(operation),
        format!(
            "{} is pinned at {start}, but{behind} cannot be ready before {ready}",
            shop.describe(operation)
        ),
        "move the pin later, or check the release, `now` and the pins of the work before it",
    )
}

/// Checks the operations whose machine and times are both settled against each other.
fn check_neighbours(shop: &Shop) -> CheckResult {
    let mut settled = Vec::new();
    let mut other_work = vec![WorkBetweenPins::NONE; shop.machines.len()];
    for id in shop.operation_ids() {
        let is_only = shop.usable(id).nth(1).is_none();
        for on in shop.usable(id) {
            match shop.pinned_span(id, on) {
                _ if shop[on.machine].unlimited => {}
                Some(span) if is_only => settled.push((on.machine, span, id)),
                Some(span) => other_work[on.machine.index()].admit(span.start, 0),
                None => other_work[on.machine.index()].admit(shop.now, on.duration),
            }
        }
    }
    settled.sort_unstable();
    settled
        .chunk_by(|one, other| one.0 == other.0)
        .try_for_each(|queue| check_queue(shop, queue, other_work[queue[0].0.index()]))
}

fn check_queue(
    shop: &Shop,
    queue: &[(MachineId, Span, OperationId)],
    other_work: WorkBetweenPins,
) -> CheckResult {
    let machine = &shop[queue[0].0];
    // Operations of no length at one instant may go in any order, so their setups are open.
    let has_ties = queue.windows(2).any(|pair| pair[0].1 == pair[1].1);
    let mut behind = MachinePredecessor::default();
    let mut last_start = None;
    for &(on, span, id) in queue {
        if machine.batch.is_some() && last_start.replace(span.start) == Some(span.start) {
            behind.free = behind.free.max(span.end);
            continue;
        }
        let room = machine.calendar.worked(span.start) - machine.calendar.worked(behind.free);
        // Another operation in between could shorten the setup.
        let may_change = has_ties || (other_work.from <= span.start && other_work.shortest <= room);
        let clash = if span.start < behind.free {
            Some("overlaps")
        } else {
            let is_too_close = behind.set_up_for(shop, on, id) > span.start;
            (is_too_close && !may_change).then_some("leaves no time for its setup after")
        };
        if let Some(clash) = clash {
            let before = behind.last.map_or("time 0".into(), |before| shop.describe(before));
            let cause =
                format!("pinned on `{}`, {} {clash} {before}", machine.name, shop.describe(id));
            return invalid(ShopErrorLocation::Pin(id), cause, "move or remove a pin");
        }
        behind = MachinePredecessor { last: Some(id), free: span.end };
    }
    Ok(())
}

/// The earliest start and the least duration of the other work that a machine might do between pins.
#[derive(Clone, Copy)]
struct WorkBetweenPins {
    from: Ticks,
    shortest: Ticks,
}

impl WorkBetweenPins {
    const NONE: Self = Self { from: Ticks::MAX, shortest: Ticks::MAX };

    fn admit(&mut self, from: Ticks, work: Ticks) {
        *self = Self { from: self.from.min(from), shortest: self.shortest.min(work) };
    }
}
