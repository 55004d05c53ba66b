//! A machine's working time: a weekly pattern that repeats for ever, with exceptions.
//!
//! Everything follows from one rising function, [`Calendar::worked`], and its inverse.

use super::Ticks;

/// The end of a stretch of work that has none.
const ENDLESS: Ticks = Ticks::MAX / 2;

/// The half-open interval `[start, end)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: Ticks,
    pub end: Ticks,
}

impl Span {
    #[inline]
    pub const fn new(start: Ticks, end: Ticks) -> Self {
        Self { start, end }
    }

    pub const fn length(self) -> Ticks {
        self.end - self.start
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Calendar {
    week: WeeklyShifts,
    extra: Vec<Span>,
    down: Vec<Span>,
    exceptions: Vec<CalendarException>,
}

/// A span in which `extra` or `down` overrules the week.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct CalendarException {
    span: Span,
    working: bool,
    worked_before: Ticks,
    /// Working time gained over the plain week by the end of the span.
    gained: Ticks,
}

impl Calendar {
    /// `shifts` lie within `[0, week)`; with none, the machine works at all hours.
    pub fn new(shifts: Vec<Span>, week: Ticks, extra: Vec<Span>, down: Vec<Span>) -> Self {
        let (week, extra, down) = (WeeklyShifts::new(shifts, week), merged(extra), merged(down));
        let mut edges: Vec<Ticks> =
            extra.iter().chain(&down).flat_map(|span| [span.start, span.end]).collect();
        edges.sort_unstable();
        edges.dedup();

        let (mut exceptions, mut gained) = (Vec::new(), 0);
        for span in edges.windows(2).map(|pair| Span::new(pair[0], pair[1])) {
            let working = !covers(&down, span.start);
            if !working || covers(&extra, span.start) {
                let worked_before = week.worked(span.start) + gained;
                let worked_after = worked_before + if working { span.length() } else { 0 };
                gained = worked_after - week.worked(span.end);
                exceptions.push(CalendarException { span, working, worked_before, gained });
            }
        }
        Self { week, extra, down, exceptions }
    }

    /// The weekly shifts from time 0, merged; empty for a machine that works at all hours.
    pub fn shifts(&self) -> &[Span] {
        &self.week.shifts
    }

    /// After how long the shifts repeat; 0 without shifts.
    pub fn week(&self) -> Ticks {
        self.week.length
    }

    pub fn extra(&self) -> &[Span] {
        &self.extra
    }

    pub fn down(&self) -> &[Span] {
        &self.down
    }

    pub fn always_works(&self) -> bool {
        self.week.shifts.is_empty() && self.down.is_empty()
    }

    /// The working time in `[0, time)`.
    pub fn worked(&self, time: Ticks) -> Ticks {
        let begun = self.exceptions.partition_point(|exception| exception.span.start < time);
        match self.exceptions[..begun].last() {
            None => self.week.worked(time),
            Some(past) if past.span.end <= time => self.week.worked(time) + past.gained,
            Some(within) if within.working => within.worked_before + time - within.span.start,
            Some(within) => within.worked_before,
        }
    }

    /// The part of a span that lies outside the weekly shifts.
    pub fn outside_shifts(&self, span: Span) -> Ticks {
        span.length() - (self.week.worked(span.end) - self.week.worked(span.start))
    }

    /// When the tick of work begins that has `work` ticks before it.
    pub fn tick_after(&self, work: Ticks) -> Ticks {
        let begun = self.exceptions.partition_point(|exception| exception.worked_before <= work);
        match self.exceptions[..begun].last() {
            None => self.week.tick_after(work),
            Some(last) if last.working && work < last.worked_before + last.span.length() => {
                last.span.start + work - last.worked_before
            }
            Some(past) => self.week.tick_after(work - past.gained),
        }
    }

    /// `time` if it is working time, else the next time that is.
    pub fn next_working(&self, time: Ticks) -> Ticks {
        self.tick_after(self.worked(time))
    }

    /// When `work` of working time has passed since `start`.
    pub fn finish(&self, start: Ticks, work: Ticks) -> Ticks {
        if work == 0 { start } else { self.tick_after(self.worked(start) + work - 1) + 1 }
    }

    /// The latest time at which `work` of working time can begin and be done by `end`.
    pub fn latest_start(&self, end: Ticks, work: Ticks) -> Ticks {
        if work == 0 { end } else { self.tick_after((self.worked(end) - work).max(0)) }
    }

    /// Spans that make up the working time, in order. Some may touch, and the last may be endless.
    pub fn stretches(&self) -> impl Iterator<Item = Span> {
        std::iter::successors(Some(self.stretch_from(0)), |last| {
            (last.end < ENDLESS).then(|| self.stretch_from(last.end))
        })
    }

    /// From the first working time at or after `time`, until the next shift or exception ends it.
    pub fn stretch_from(&self, time: Ticks) -> Span {
        let start = self.next_working(time);
        let ended = self.exceptions.partition_point(|exception| exception.span.end <= start);
        let end = match self.exceptions.get(ended) {
            Some(within) if within.span.start <= start => within.span.end,
            Some(next) => next.span.start.min(self.week.shift_end(start)),
            None => self.week.shift_end(start),
        };
        Span::new(start, end)
    }

    /// The first span from `ready` on that holds `work`; none if it cannot pause and never fits.
    pub fn earliest(&self, mut ready: Ticks, work: Ticks, pausable: bool) -> Option<Span> {
        if work == 0 {
            return Some(Span::new(ready, ready));
        }
        loop {
            let worked = self.worked(ready);
            let span = Span::new(self.tick_after(worked), self.tick_after(worked + work - 1) + 1);
            if pausable || span.length() == work {
                return Some(span);
            }
            // Any later start in this stretch would meet the same gap.
            ready = (span.end - work).max(self.stretch_from(span.start).end);
            if work > self.week.longest_stretch {
                // Only overtime can make a long enough stretch, so go straight to the next.
                let next =
                    self.extra.get(self.extra.partition_point(|it| it.end + work <= ready))?;
                ready = ready.max(next.start - work);
            }
        }
    }
}

/// The repeating part of a calendar.
#[derive(Clone, Debug, PartialEq, Eq)]
struct WeeklyShifts {
    length: Ticks,
    shifts: Vec<Span>,
    /// The working time before each shift, and lastly in the whole week.
    worked_before: Vec<Ticks>,
    longest_stretch: Ticks,
}

impl Default for WeeklyShifts {
    fn default() -> Self {
        Self { length: 0, shifts: vec![], worked_before: vec![], longest_stretch: Ticks::MAX }
    }
}

impl WeeklyShifts {
    fn new(shifts: Vec<Span>, length: Ticks) -> Self {
        let shifts = merged(shifts);
        if shifts.is_empty() || shifts == [Span::new(0, length)] {
            return Self::default();
        }
        let mut worked_before = vec![0];
        for (i, shift) in shifts.iter().enumerate() {
            worked_before.push(worked_before[i] + shift.length());
        }
        let next_week = shifts.iter().map(|s| Span::new(s.start + length, s.end + length));
        let fortnight = merged(shifts.iter().copied().chain(next_week).collect());
        let longest_stretch = fortnight.iter().map(|span| span.length()).max().unwrap_or(0);
        Self { length, shifts, worked_before, longest_stretch }
    }

    fn worked(&self, time: Ticks) -> Ticks {
        let Some(per_week) = self.worked_before.last() else { return time };
        let (weeks, rest) = (time.div_euclid(self.length), time.rem_euclid(self.length));
        let begun = self.shifts.partition_point(|shift| shift.start < rest);
        let to_come = self.shifts[..begun].last().map_or(0, |shift| (shift.end - rest).max(0));
        weeks * per_week + self.worked_before[begun] - to_come
    }

    /// The end of the shift that holds `time`.
    fn shift_end(&self, time: Ticks) -> Ticks {
        let rest = time.checked_rem(self.length).unwrap_or(0);
        let shift = self.shifts.iter().find(|shift| rest < shift.end);
        shift.map_or(ENDLESS, |shift| time - rest + shift.end)
    }

    fn tick_after(&self, work: Ticks) -> Ticks {
        let Some(&per_week) = self.worked_before.last() else { return work };
        let (weeks, rest) = (work.div_euclid(per_week), work.rem_euclid(per_week));
        let shift = self.worked_before.partition_point(|&before| before <= rest) - 1;
        weeks * self.length + self.shifts[shift].start + rest - self.worked_before[shift]
    }
}

/// The union of the spans from time 0 on, in order, no two of them touching.
fn merged(mut spans: Vec<Span>) -> Vec<Span> {
    spans.iter_mut().for_each(|span| span.start = span.start.max(0));
    spans.retain(|span| span.length() > 0);
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    spans
}

fn covers(merged: &[Span], time: Ticks) -> bool {
    let ended = merged.partition_point(|span| span.end <= time);
    merged.get(ended).is_some_and(|span| span.start <= time)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::shop::testing::{random_spans, seeded};

    const WEEK: Ticks = 20;

    #[test]
    fn long_work_gets_past_a_short_gap_in_one_step() {
        const LONG: Ticks = 1_000_000_000_000;
        let calendar = Calendar::new(vec![], 0, vec![], vec![Span::new(LONG, LONG + 1)]);
        assert_eq!(calendar.earliest(1, LONG, false), Some(Span::new(LONG + 1, 2 * LONG + 1)));
    }

    #[test]
    fn the_arithmetic_agrees_with_counting_tick_by_tick() {
        for mut rng in seeded(300) {
            let [shifts, extra, down] = [WEEK, 60, 60].map(|until| random_spans(&mut rng, until));
            let inside = |spans: &[Span], t| spans.iter().any(|s| (s.start..s.end).contains(&t));
            let works = |t: Ticks| {
                (shifts.is_empty() || inside(&shifts, t % WEEK) || inside(&extra, t))
                    && !inside(&down, t)
            };
            let calendar = Calendar::new(shifts.clone(), WEEK, extra.clone(), down.clone());
            for time in 0..90 {
                assert_eq!(calendar.worked(time), (0..time).filter(|&t| works(t)).count() as Ticks);
                assert_eq!(Some(calendar.next_working(time)), (time..).find(|&t| works(t)));

                let work = rng.random_range(1..12);
                let last_tick = (time..).filter(|&t| works(t)).nth(work as usize - 1);
                assert_eq!(Some(calendar.finish(time, work) - 1), last_tick);
                let unbroken = (time..200).find(|&start| (start..start + work).all(works));
                assert_eq!(calendar.earliest(time, work, false).map(|span| span.start), unbroken);
            }
        }
    }
}
