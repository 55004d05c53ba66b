//! The first months of a calendar as a table, which answers without dividing or searching.

use crate::shop::{Calendar, Ticks};

/// Few stretches then begin within one bucket.
const BUCKETS_PER_STRETCH: usize = 8;

/// Converts between the clock and a machine's working time, like its [`Calendar`].
#[derive(Clone, Debug, Default)]
pub struct CalendarIndex {
    /// The start of each unbroken stretch of work, on the clock and in working time.
    clock: SortedMarks,
    work: SortedMarks,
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
