//! A lane with room for bars, in which a column shows whatever takes most of its time.
//!
//! One that straddles two operations is therefore as busy as any other, and one that is mostly
//! idle stays blank however many it holds.

use super::cells::{Bar, Cell};
use super::{Scale, Subject};
use crate::report::{By, Slot};
use crate::shop::{Calendar, MachineId, OperationId, Span, Ticks};

pub fn cells(subject: Subject, lane: usize, in_sight: &[OperationId], scale: Scale) -> Vec<Cell> {
    let (Subject { shop, timeline, view }, always) = (subject, Calendar::default());
    let is_machine = view.by == By::Machine;
    let mut columns: Vec<Column> = vec![Column::default(); scale.columns];
    let hours = if is_machine { &shop[MachineId::new(lane)].calendar } else { &always };
    for (index, open) in shares(scale.span, hours, scale) {
        columns[index].open = open;
    }
    for &operation in in_sight {
        let Slot { machine, setup_start, start, end, .. } = *timeline.slot(operation);
        let (bar, calendar) = (subject.bar(operation), &shop[machine].calendar);
        // A job need not be there for its setup.
        let setting_up = Span::new(if is_machine { setup_start } else { start }, start);
        for (index, share) in shares(setting_up, calendar, scale) {
            columns[index].setup.add(bar, share);
        }
        // What really happened took its time whatever the calendar says.
        let calendar = if shop[operation].pin.end.is_some() { &always } else { calendar };
        let (left, right) = (scale.position(start as f64), scale.position(end as f64));
        for (index, share) in shares(Span::new(start, end), calendar, scale) {
            let (column, edge) = (&mut columns[index], index as f64);
            column.work.add(bar, share);
            column.holds_a_whole_operation |= edge <= left && right <= edge + 1.0;
            if (left..right).contains(&(edge + 0.5)) {
                column.holder = Some(bar);
            }
        }
        if !is_machine {
            let held = shares(Span::new(start, end), &always, scale);
            for ((index, held), (_, worked)) in
                held.zip(shares(Span::new(start, end), calendar, scale))
            {
                columns[index].open -= held - worked;
            }
        }
    }
    let mut cells: Vec<Cell> = columns.iter().map(Column::cell).collect();
    drop_needless_slivers(&mut cells);
    if !is_machine {
        cells.iter_mut().filter(|cell| **cell == Cell::Closed).for_each(|cell| *cell = Cell::Idle);
    }
    cells
}

/// How a column's time is spent, in shares of its length.
#[derive(Clone, Copy, Default)]
struct Column {
    open: f64,
    work: Share,
    setup: Share,
    /// What is on the machine at the column's middle.
    holder: Option<Bar>,
    holds_a_whole_operation: bool,
}

impl Column {
    fn used(&self) -> f64 {
        self.work.total + self.setup.total
    }

    fn available(&self) -> f64 {
        self.open.max(self.used())
    }

    fn cell(&self) -> Cell {
        // When columns are longer than shifts, all of them are mostly closed, and work must win.
        if self.available() < 0.5 && !self.holds_a_whole_operation {
            return self.holder.map_or(Cell::Closed, Cell::Paused);
        }
        let busy = self.used() >= self.available() / 2.0;
        match (self.work.largest, self.setup.largest) {
            // Setups are short, so a third of a column is enough to show one.
            (_, Some((bar, _))) if busy && self.setup.total > self.used() / 3.0 => Cell::Setup(bar),
            (Some((bar, _)), _) if busy => Cell::Work(bar),
            (Some((bar, _)), _) => Cell::Sliver(bar),
            (None, _) => Cell::Idle,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Share {
    total: f64,
    largest: Option<(Bar, f64)>,
}

impl Share {
    fn add(&mut self, bar: Bar, share: f64) {
        self.total += share;
        if share > self.largest.map_or(0.0, |(_, largest)| largest) {
            self.largest = Some((bar, share));
        }
    }
}

/// The columns that `span` touches, each with the share of it that is working time in the span.
fn shares(span: Span, calendar: &Calendar, scale: Scale) -> impl Iterator<Item = (usize, f64)> {
    let (start, end) = (span.start as f64, span.end as f64);
    let first = scale.position(start) as usize;
    let last = if span.length() > 0 { scale.position(end).ceil() as usize } else { first };
    let worked = move |time: f64| {
        let [before, after] = [0, 1].map(|ahead| calendar.worked(time as Ticks + ahead) as f64);
        before + (after - before) * time.fract()
    };
    let length = scale.span.length() as f64 / scale.columns as f64;
    (first..last.min(scale.columns)).map(move |index| {
        let (from, to) = (scale.edge(index).max(start), scale.edge(index + 1).min(end));
        (index, (worked(to) - worked(from)) / length)
    })
}

/// The ragged end of a bar is no sliver: its operation is in sight already.
fn drop_needless_slivers(cells: &mut [Cell]) {
    for index in 0..cells.len() {
        let Cell::Sliver(bar) = cells[index] else { continue };
        let before = index.checked_sub(1).map(|before| cells[before]);
        if matches!(before, Some(Cell::Work(seen) | Cell::Sliver(seen)) if seen == bar)
            || cells.get(index + 1) == Some(&Cell::Work(bar))
        {
            cells[index] = Cell::Idle;
        }
    }
}
