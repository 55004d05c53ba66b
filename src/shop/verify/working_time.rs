//! Working time by adding up overlaps, so that a mistake in the calendar's own arithmetic shows.

use crate::shop::{Amount, Calendar, Resource, ResourceId, Shop, Span, Ticks};

/// Work that has stood still through so many changes of shift is taken never to go on.
const MAX_IDLE_CHANGES: usize = 100_000;

/// A need, and the resource that was chosen for it.
#[derive(Clone, Copy)]
pub struct ChosenResource {
    pub resource: ResourceId,
    pub amount: Amount,
    pub first: Option<Ticks>,
}

/// The joint working time of a machine and its resources in `window`, until `work` is done.
pub fn work_spans(
    shop: &Shop,
    machine: &Calendar,
    uses: &[ChosenResource],
    window: Span,
    work: Ticks,
) -> Vec<Span> {
    let (mut spans, mut time, mut done, mut idle) = (Vec::new(), window.start.max(0), 0, 0);
    while done < work && time < window.end && idle < MAX_IDLE_CHANGES {
        let needed = uses
            .iter()
            .filter(|it| !shop[it.resource].held && it.first.is_none_or(|first| done < first));
        let members = needed.clone().flat_map(|it| &shop[it.resource].members);
        let calendars = members.map(|member| &member.calendar).chain([machine]);
        let mut until = calendars.map(|it| next_change(it, time)).fold(window.end, Ticks::min);
        if works_at(machine, time)
            && needed.clone().all(|it| capacity(&shop[it.resource], time) >= it.amount)
        {
            let goal = needed.filter_map(|it| it.first).fold(work, Ticks::min);
            until = until.min(time + goal - done);
            spans.push(Span::new(time, until));
            (done, idle) = (done + until - time, 0);
        } else {
            idle += 1;
        }
        time = until;
    }
    spans
}

/// How much of the spans lies at or after `from`.
pub fn total(spans: &[Span], from: Ticks) -> Ticks {
    spans.iter().map(|span| (span.end - span.start.max(from)).max(0)).sum()
}

pub fn capacity(resource: &Resource, time: Ticks) -> Amount {
    resource.members.iter().filter(|it| works_at(&it.calendar, time)).map(|it| it.count).sum()
}

pub fn works_at(calendar: &Calendar, time: Ticks) -> bool {
    working_time(calendar, time, time + 1) == 1
}

/// The first later time at which work may begin or stop.
pub fn next_change(calendar: &Calendar, time: Ticks) -> Ticks {
    let next_edge = |spans: &[Span], time| {
        let span = spans.get(spans.partition_point(|span| span.end <= time))?;
        Some(if span.start > time { span.start } else { span.end })
    };
    let weekly = time.checked_rem(calendar.week()).map(|in_week| {
        time - in_week + next_edge(calendar.shifts(), in_week).unwrap_or(calendar.week())
    });
    let edges = [weekly, next_edge(calendar.extra(), time), next_edge(calendar.down(), time)];
    edges.into_iter().flatten().min().unwrap_or(Ticks::MAX)
}

/// The working time in the span that lies outside the shifts.
pub fn overtime(calendar: &Calendar, span: Span) -> Ticks {
    let outside = |part: Span| part.length() - in_shifts(calendar, part);
    let not_down =
        |part| outside(part) - overlaps(calendar.down(), part).map(outside).sum::<Ticks>();
    overlaps(calendar.extra(), Span::new(span.start, span.end.max(span.start))).map(not_down).sum()
}

/// How much of `[from, to)` lies in shifts or overtime, and not in downtime.
pub fn working_time(calendar: &Calendar, from: Ticks, to: Ticks) -> Ticks {
    let staffed = |span: Span| {
        let overtime = overlaps(calendar.extra(), span);
        let gained: Ticks = overtime.map(|part| part.length() - in_shifts(calendar, part)).sum();
        in_shifts(calendar, span) + gained
    };
    let span = Span::new(from, to.max(from));
    staffed(span) - overlaps(calendar.down(), span).map(staffed).sum::<Ticks>()
}

fn in_shifts(calendar: &Calendar, span: Span) -> Ticks {
    let (shifts, week) = (calendar.shifts(), calendar.week());
    if shifts.is_empty() {
        return span.length();
    }
    let within = |from, to| overlaps(shifts, Span::new(from, to)).map(Span::length).sum::<Ticks>();
    // Any week's length holds each shift once. The rest may reach into a second week.
    let (weeks, rest, from) =
        (span.length() / week, span.length() % week, span.start.rem_euclid(week));
    weeks * within(0, week) + within(from, from + rest) + within(0, from + rest - week)
}

/// The parts of ordered, disjoint `spans` that lie in `window`.
fn overlaps(spans: &[Span], window: Span) -> impl Iterator<Item = Span> {
    spans[spans.partition_point(|span| span.end <= window.start)..]
        .iter()
        .take_while(move |span| span.start < window.end)
        .map(move |span| Span::new(span.start.max(window.start), span.end.min(window.end)))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::shop::testing::{random_spans, seeded};

    #[test]
    fn overlaps_agree_with_counting_tick_by_tick() {
        const WEEK: Ticks = 20;
        for mut rng in seeded(1_000) {
            let [shifts, extra, down] = [WEEK, 60, 60].map(|until| random_spans(&mut rng, until));
            let inside = |spans: &[Span], t| spans.iter().any(|s| (s.start..s.end).contains(&t));
            let works = |&t: &Ticks| {
                (shifts.is_empty() || inside(&shifts, t % WEEK) || inside(&extra, t))
                    && !inside(&down, t)
            };
            let (from, to) = (rng.random_range(0..70), rng.random_range(0..140));
            let counted = (from..to).filter(works).count() as Ticks;
            assert_eq!(working_time(&Calendar::new(shifts, WEEK, extra, down), from, to), counted);
        }
    }
}
