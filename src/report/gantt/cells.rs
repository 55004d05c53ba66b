//! What each column of a lane stands for.

use super::{Scale, Subject, columns, crowd};
use crate::report::{By, Slot};
use crate::shop::{OperationId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bar {
    pub operation: OperationId,
    /// Whose name and colour it bears: its job's on a machine's lane, else its machine's.
    pub name: usize,
    pub tone: Tone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    /// In the background, while others are stressed.
    Muted,
    Normal,
    Stressed,
    Picked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Idle,
    /// Outside the machine's working time.
    Closed,
    /// Outside working time, with an operation holding the machine.
    Paused(Bar),
    Setup(Bar),
    Work(Bar),
    /// Mostly idle, but with work that would otherwise go unseen.
    Sliver(Bar),
    /// Too many operations to draw, which keep the lane busy for this many percent of the time.
    Crowd(u8, Tone),
    /// The job's due date.
    Due {
        is_missed: bool,
    },
}

pub struct Lane {
    pub cells: Vec<Cell>,
}

impl Lane {
    /// With more operations to a column than this, bars would be mere confetti.
    const CROWDED: usize = 2;

    pub fn new(subject: Subject, lane: usize, scale: Scale) -> Self {
        let Subject { shop, timeline, view } = subject;
        let all = timeline.lane(shop, view.by, lane);
        let first = all.partition_point(|&id| timeline.slot(id).end <= scale.span.start);
        let begins = |slot: &Slot| if view.by == By::Job { slot.start } else { slot.setup_start };
        let count = all[first..].partition_point(|&id| begins(timeline.slot(id)) < scale.span.end);
        let in_sight = &all[first..first + count];

        let is_crowded = count > Self::CROWDED * scale.columns;
        let mut cells = match is_crowded {
            true => crowd::cells(subject, lane, in_sight, scale),
            false => columns::cells(subject, lane, in_sight, scale),
        };
        // What the user asked to see is seen, however brief. The picked one is not covered.
        let stressed = in_sight.iter().filter(|_| !is_crowded).copied();
        let picked = view.picked.filter(|&id| timeline.lane_of(shop, view.by, id) == lane);
        for bar in stressed.chain(picked).map(|id| subject.bar(id)) {
            let Slot { start, end, .. } = *timeline.slot(bar.operation);
            let columns = &mut cells[scale.columns_of(Span::new(start, end))];
            if bar.tone >= Tone::Stressed && !columns.contains(&Cell::Work(bar)) {
                columns.iter_mut().take(1).for_each(|cell| *cell = Cell::Work(bar));
            }
        }
        if view.by == By::Job
            && let Some(due) = shop.jobs[lane].due
            && let Some(cell) = cells[scale.columns_of(Span::new(due, due))].first_mut()
            && !matches!(cell, Cell::Work(Bar { tone: Tone::Picked, .. }))
        {
            *cell = Cell::Due { is_missed: timeline.slot(shop.jobs[lane].last()).end > due };
        }
        Self { cells }
    }

    /// Each unbroken stretch of one operation, with its width in columns.
    pub fn bars(&self) -> impl Iterator<Item = (Bar, usize)> {
        self.cells.chunk_by(PartialEq::eq).filter_map(|stretch| match stretch[0] {
            Cell::Work(bar) => Some((bar, stretch.len())),
            _ => None,
        })
    }
}
