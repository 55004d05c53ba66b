//! Working time by adding up overlaps, so that a mistake in the calendar's own arithmetic shows.

use crate::shop::{Calendar, Span, Ticks};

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
