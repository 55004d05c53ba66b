//! What each column of a lane stands for.

use super::view::{BarEmphasis, GanttView, TimeScale};
use crate::report::timeline::{GanttRows, Slot, Timeline};
use crate::shop::{Calendar, MachineId, OperationId, Shop, Span, Ticks};

/// What is being drawn.
#[derive(Clone, Copy)]
pub struct ViewedSchedule<'a> {
    pub shop: &'a Shop,
    pub timeline: &'a Timeline,
    pub view: &'a GanttView,
}

impl ViewedSchedule<'_> {
    fn bar(self, operation: OperationId) -> TextBar {
        let is_picked = self.view.picked == Some(operation);
        let emphasis = if is_picked { BarEmphasis::Picked } else { self.view.emphasis(operation) };
        let name = self.timeline.lane_of(self.shop, self.view.by.other(), operation);
        TextBar { operation, name, emphasis }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextBar {
    pub operation: OperationId,
    /// Whose name and colour it bears: its job's on a machine's lane, else its machine's.
    pub name: usize,
    pub emphasis: BarEmphasis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LaneCell {
    Idle,
    /// Outside the machine's working time.
    Closed,
    /// Outside working time, with an operation holding the machine.
    Paused(TextBar),
    Setup(TextBar),
    Work(TextBar),
    /// Mostly idle, but with work that would otherwise go unseen.
    BriefWork(TextBar),
    /// Too many operations to draw, which keep the lane busy for this many percent of the time.
    Load(u8, BarEmphasis),
    /// The job's due date.
    Due {
        is_missed: bool,
    },
}

pub struct TextLane {
    pub cells: Vec<LaneCell>,
}

impl TextLane {
    /// With more operations to a column than this, bars cannot be told apart.
    const CROWDED: usize = 2;

    pub fn new(subject: ViewedSchedule, lane: usize, scale: TimeScale) -> Self {
        let ViewedSchedule { shop, timeline, view } = subject;
        let all = timeline.lane(shop, view.by, lane);
        let first = all.partition_point(|&id| timeline.slot(id).end <= scale.span.start);
        let begins =
            |slot: &Slot| if view.by == GanttRows::Job { slot.start } else { slot.setup_start };
        let count = all[first..].partition_point(|&id| begins(timeline.slot(id)) < scale.span.end);
        let in_sight = &all[first..first + count];

        let is_crowded = count > Self::CROWDED * scale.columns;
        let mut cells = match is_crowded {
            true => load_cells(subject, lane, in_sight, scale),
            false => bar_cells(subject, lane, in_sight, scale),
        };
        // What the user asked to see is seen, however brief. The picked one is not covered.
        let highlighted = in_sight.iter().filter(|_| !is_crowded).copied();
        let picked = view.picked.filter(|&id| timeline.lane_of(shop, view.by, id) == lane);
        for bar in highlighted.chain(picked).map(|id| subject.bar(id)) {
            let Slot { start, end, .. } = *timeline.slot(bar.operation);
            let columns = &mut cells[scale.columns_of(Span::new(start, end))];
            if bar.emphasis >= BarEmphasis::Highlighted && !columns.contains(&LaneCell::Work(bar)) {
                columns.iter_mut().take(1).for_each(|cell| *cell = LaneCell::Work(bar));
            }
        }
        if view.by == GanttRows::Job
            && let Some(due) = shop.jobs[lane].due
            && let Some(cell) = cells[scale.columns_of(Span::new(due, due))].first_mut()
            && !matches!(cell, LaneCell::Work(TextBar { emphasis: BarEmphasis::Picked, .. }))
        {
            *cell = LaneCell::Due { is_missed: timeline.slot(shop.jobs[lane].last()).end > due };
        }
        Self { cells }
    }

    /// Each unbroken stretch of one operation, with its width in columns.
    pub fn bars(&self) -> impl Iterator<Item = (TextBar, usize)> {
        self.cells.chunk_by(PartialEq::eq).filter_map(|stretch| match stretch[0] {
            LaneCell::Work(bar) => Some((bar, stretch.len())),
            _ => None,
        })
    }
}

/// With too many operations for bars, a column shows how busy the lane is.
fn load_cells(
    subject: ViewedSchedule,
    lane: usize,
    in_sight: &[OperationId],
    scale: TimeScale,
) -> Vec<LaneCell> {
    let ViewedSchedule { shop, timeline, view } = subject;
    let slot = |&operation: &OperationId| timeline.slot(operation);
    let cell = |column: usize| {
        let [start, end] = [column, column + 1].map(|column| scale.edge(column) as Ticks);
        let span = Span::new(start, end.max(start + 1));
        let rest = &in_sight[in_sight.partition_point(|id| slot(id).end <= span.start)..];
        let within = &rest[..rest.partition_point(|id| slot(id).start < span.end)];
        let busy = match view.by {
            GanttRows::Machine => timeline.utilisation(shop, MachineId::new(lane), span),
            GanttRows::Job => {
                let overlap = |id| slot(id).end.min(span.end) - slot(id).start.max(span.start);
                Some(within.iter().map(overlap).sum::<Ticks>() as f64 / span.length() as f64)
            }
        };
        match (busy, within.iter().map(|&id| view.emphasis(id)).max()) {
            (None, _) => LaneCell::Closed,
            (Some(0.0), _) => LaneCell::Idle,
            (Some(busy), emphasis) => LaneCell::Load(
                (100.0 * busy).round() as u8,
                emphasis.unwrap_or(if view.highlighted.is_some() {
                    BarEmphasis::Faded
                } else {
                    BarEmphasis::Normal
                }),
            ),
        }
    };
    (0..scale.columns).map(cell).collect()
}

/// A column shows whatever takes most of its time. So one that straddles two operations is as busy
/// as any other, and one that is mostly idle stays blank however many operations it holds.
fn bar_cells(
    subject: ViewedSchedule,
    lane: usize,
    in_sight: &[OperationId],
    scale: TimeScale,
) -> Vec<LaneCell> {
    let (ViewedSchedule { shop, timeline, view }, always) = (subject, Calendar::default());
    let is_machine = view.by == GanttRows::Machine;
    let mut columns: Vec<ColumnUse> = vec![ColumnUse::default(); scale.columns];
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
    let mut cells: Vec<LaneCell> = columns.iter().map(ColumnUse::cell).collect();
    drop_ragged_ends(&mut cells);
    if !is_machine {
        cells
            .iter_mut()
            .filter(|cell| **cell == LaneCell::Closed)
            .for_each(|cell| *cell = LaneCell::Idle);
    }
    cells
}

/// How a column's time is spent, in shares of its length.
#[derive(Clone, Copy, Default)]
struct ColumnUse {
    open: f64,
    work: BarShare,
    setup: BarShare,
    /// What is on the machine at the column's middle.
    holder: Option<TextBar>,
    holds_a_whole_operation: bool,
}

impl ColumnUse {
    fn used(&self) -> f64 {
        self.work.total + self.setup.total
    }

    fn available(&self) -> f64 {
        self.open.max(self.used())
    }

    fn cell(&self) -> LaneCell {
        // When columns are longer than shifts, all of them are mostly closed, and work must win.
        if self.available() < 0.5 && !self.holds_a_whole_operation {
            return self.holder.map_or(LaneCell::Closed, LaneCell::Paused);
        }
        let busy = self.used() >= self.available() / 2.0;
        match (self.work.largest, self.setup.largest) {
            // Setups are short, so a third of a column is enough to show one.
            (_, Some((bar, _))) if busy && self.setup.total > self.used() / 3.0 => {
                LaneCell::Setup(bar)
            }
            (Some((bar, _)), _) if busy => LaneCell::Work(bar),
            (Some((bar, _)), _) => LaneCell::BriefWork(bar),
            (None, _) => LaneCell::Idle,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct BarShare {
    total: f64,
    largest: Option<(TextBar, f64)>,
}

impl BarShare {
    fn add(&mut self, bar: TextBar, share: f64) {
        self.total += share;
        if share > self.largest.map_or(0.0, |(_, largest)| largest) {
            self.largest = Some((bar, share));
        }
    }
}

/// The columns that `span` touches, each with the share of it that is working time in the span.
fn shares(span: Span, calendar: &Calendar, scale: TimeScale) -> impl Iterator<Item = (usize, f64)> {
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

/// The ragged end of a bar is not brief work: its operation is in sight already.
fn drop_ragged_ends(cells: &mut [LaneCell]) {
    for index in 0..cells.len() {
        let LaneCell::BriefWork(bar) = cells[index] else { continue };
        let before = index.checked_sub(1).map(|before| cells[before]);
        if matches!(before, Some(LaneCell::Work(seen) | LaneCell::BriefWork(seen)) if seen == bar)
            || cells.get(index + 1) == Some(&LaneCell::Work(bar))
        {
            cells[index] = LaneCell::Idle;
        }
    }
}
