//! The first months of a calendar as a table, which answers without dividing or searching.

use crate::shop::{Amount, Calendar, Resource, Span, Ticks};

/// Later than any time of a schedule, and safe to add to.
pub const NEVER: Ticks = Ticks::MAX / 4;
/// Few stretches then begin within one bucket.
const BUCKETS_PER_STRETCH: usize = 8;

/// Converts between the clock and a machine's working time, like its [`Calendar`].
#[derive(Clone, Debug, Default)]
pub struct CalendarIndex {
    /// The start of each unbroken stretch of work, on the clock and in working time.
    clock: SortedMarks,
    work: SortedMarks,
}

/// A resource's capacity over time, like [`capacity`].
#[derive(Clone, Debug)]
pub struct CapacityIndex {
    changes: SortedMarks,
    /// From each change on.
    capacities: Vec<Amount>,
    /// Whether the last capacity holds for ever.
    is_complete: bool,
}

/// Rising marks, with an index from a value to the last mark at or below it.
#[derive(Clone, Debug, Default)]
struct SortedMarks {
    marks: Vec<Ticks>,
    buckets: Vec<u16>,
    shift: u32,
}

impl CalendarIndex {
    /// Covers the first `stretches` stretches; the calendar answers for later times.
    pub fn new(calendar: &Calendar, stretches: u16) -> Self {
        // An empty stretch at time 0 stands for the time before the first real one.
        let (mut clock, mut work, mut worked) = (vec![0], vec![0], 0);
        for span in calendar.stretches().take(stretches.into()) {
            clock.push(span.start);
            work.push(worked);
            worked += span.length();
        }
        Self { clock: SortedMarks::new(clock), work: SortedMarks::new(work) }
    }

    /// See [`Calendar::worked`].
    #[inline(always)]
    pub fn worked(&self, calendar: &Calendar, time: Ticks) -> Ticks {
        let Some(stretch) = self.clock.find(time) else { return calendar.worked(time) };
        let work = &self.work.marks;
        (work[stretch] + time - self.clock.marks[stretch]).min(work[stretch + 1])
    }

    /// See [`Calendar::tick_after`].
    #[inline(always)]
    pub fn tick_after(&self, calendar: &Calendar, work: Ticks) -> Ticks {
        let Some(stretch) = self.work.find(work) else { return calendar.tick_after(work) };
        self.clock.marks[stretch] + work - self.work.marks[stretch]
    }

    /// See [`Calendar::stretch_from`].
    #[inline(always)]
    pub fn stretch_from(&self, calendar: &Calendar, time: Ticks) -> Span {
        let (clock, work) = (&self.clock.marks, &self.work.marks);
        let span = |at: usize| {
            let end = work.get(at + 1)? - work[at] + clock[at];
            (time < end).then(|| Span::new(clock[at].max(time), end))
        };
        let indexed = self.clock.find(time).and_then(|at| span(at).or_else(|| span(at + 1)));
        indexed.unwrap_or_else(|| stretch_from(calendar, time))
    }
}

/// [`Calendar::stretch_from`], which is quick for a calendar that has no breaks.
#[inline]
pub fn stretch_from(calendar: &Calendar, time: Ticks) -> Span {
    if calendar.always_works() { Span::new(time, NEVER) } else { calendar.stretch_from(time) }
}

/// The sum of the counts of the members that work at this time, and until when it stays so.
pub fn capacity(resource: &Resource, time: Ticks) -> (Amount, Ticks) {
    resource.members.iter().fold((0, NEVER), |(capacity, until), member| {
        match stretch_from(&member.calendar, time) {
            Span { start, end } if start == time => (capacity + member.count, until.min(end)),
            Span { start, .. } => (capacity, until.min(start)),
        }
    })
}

impl CapacityIndex {
    /// Covers the first `steps` changes; the calendars answer for later times.
    pub fn new(resource: &Resource, steps: u16) -> Self {
        let (mut changes, mut capacities, mut time) = (Vec::new(), Vec::new(), 0);
        for _ in 0..=steps {
            let (capacity, until) = capacity(resource, time);
            if capacities.last() != Some(&capacity) {
                changes.push(time);
                capacities.push(capacity);
            }
            time = until;
            if time >= NEVER {
                break;
            }
        }
        Self { changes: SortedMarks::new(changes), capacities, is_complete: time >= NEVER }
    }

    #[inline(always)]
    pub fn capacity(&self, resource: &Resource, time: Ticks) -> (Amount, Ticks) {
        let (changes, last) = (&self.changes.marks, self.capacities.len() - 1);
        match self.changes.find(time) {
            Some(step) => (self.capacities[step], changes[step + 1]),
            None if self.is_complete && time >= changes[last] => (self.capacities[last], NEVER),
            None => capacity(resource, time),
        }
    }
}

impl SortedMarks {
    fn new(marks: Vec<Ticks>) -> Self {
        let end = marks[marks.len() - 1];
        let shift = (end / (marks.len() * BUCKETS_PER_STRETCH) as Ticks).max(1).ilog2();
        let mut buckets = Vec::new();
        for (mark, &next) in (0..).zip(&marks[1..]) {
            let begun_before_next = (next + (1 << shift) - 1) >> shift;
            buckets.resize(begun_before_next.min(end >> shift) as usize, mark);
        }
        Self { marks, buckets, shift }
    }

    /// Never the last mark.
    #[inline(always)]
    fn find(&self, value: Ticks) -> Option<usize> {
        let mut mark = usize::from(*self.buckets.get((value >> self.shift) as usize)?);
        // The first step is taken without a branch, and is nearly always the last.
        mark += usize::from(self.marks[mark + 1] <= value);
        while self.marks[mark + 1] <= value {
            mark += 1;
        }
        Some(mark)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::testing::{random_spans, seeded};

    #[test]
    fn the_table_agrees_with_the_calendar_within_and_beyond_its_end() {
        for mut rng in seeded(200) {
            let [shifts, extra, down] = [50, 200, 200].map(|until| random_spans(&mut rng, until));
            let calendar = Calendar::new(shifts, 50, extra, down);
            let table = CalendarIndex::new(&calendar, 8);
            for value in 0..600 {
                assert_eq!(table.worked(&calendar, value), calendar.worked(value));
                assert_eq!(table.tick_after(&calendar, value), calendar.tick_after(value));
            }
        }
    }
}
