//! What each column of a lane stands for.

use super::view::{BarEmphasis, GanttView, TimeScale};
use crate::report::lanes::{Bar, BarKind, GanttRows, Lane, LaneOwner};
use crate::report::timeline::IndexedSchedule;
use crate::shop::{Calendar, OperationId, Shop, Span, Ticks};

/// What is being drawn.
#[derive(Clone, Copy)]
pub struct ViewedSchedule<'a> {
    pub shop: &'a Shop,
    pub timeline: &'a IndexedSchedule,
    pub view: &'a GanttView,
}

impl ViewedSchedule<'_> {
    fn bar(self, operation: OperationId) -> TextBar {
        let Self { shop, timeline, view } = self;
        let emphasis = |&id: &OperationId| match view.picked == Some(id) {
            true => BarEmphasis::Picked,
            false => view.emphasis(id),
        };
        let members = timeline.members(view.by, &operation);
        let emphasis = members.iter().map(emphasis).fold(BarEmphasis::Faded, Ord::max);
        TextBar { operation, name: timeline.label_of(shop, view.by, operation), emphasis }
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
    /// Outside the working time of the machine or the resource.
    Closed,
    /// An operation holds the machine, and waits for a shift or for someone to return.
    Paused(TextBar),
    Setup(TextBar),
    Work(TextBar),
    Blocked(TextBar),
    Transit(TextBar),
    /// Mostly idle, but with work that would otherwise go unseen.
    BriefWork(TextBar),
    /// In place of bars, the percentage of the lane's capacity that is in use.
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

    pub fn new(subject: ViewedSchedule, lane: &Lane, scale: TimeScale) -> Self {
        let ViewedSchedule { shop, timeline, .. } = subject;
        let is_in_sight =
            |bar: &&Bar| bar.span.end > scale.span.start && bar.span.start < scale.span.end;
        let in_sight = Vec::from_iter(lane.bars.iter().filter(is_in_sight).copied());
        let count = in_sight.iter().filter(|bar| bar.kind == BarKind::Work).count();

        let shows_load = lane.shows_load || count > Self::CROWDED * scale.columns;
        let mut cells = match shows_load {
            true => load_cells(subject, lane, &in_sight, scale),
            false => bar_cells(subject, lane, &in_sight, scale),
        };
        // What the user asked to see is seen, however brief. The picked one is not covered.
        let is_pool = lane.shows_load && matches!(lane.owner, LaneOwner::Resource(_));
        let wanted = [(BarEmphasis::Highlighted, !shows_load), (BarEmphasis::Picked, !is_pool)];
        for (emphasis, _) in wanted.into_iter().filter(|&(_, is_drawn)| is_drawn) {
            let work = lane.bars.iter().filter(|bar| bar.kind == BarKind::Work);
            let work = work.map(|bar| (subject.bar(bar.operation), bar.span));
            for (bar, span) in work.filter(|(bar, _)| bar.emphasis == emphasis) {
                let columns = &mut cells[scale.columns_of(span)];
                if !columns.contains(&LaneCell::Work(bar)) {
                    columns.iter_mut().take(1).for_each(|cell| *cell = LaneCell::Work(bar));
                }
            }
        }
        if let LaneOwner::Job(job) = lane.owner
            && let Some(due) = shop[job].due
            && let Some(cell) = cells[scale.columns_of(Span::new(due, due))].first_mut()
            && !matches!(cell, LaneCell::Work(TextBar { emphasis: BarEmphasis::Picked, .. }))
        {
            *cell = LaneCell::Due { is_missed: timeline.is_late(shop, job) };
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

/// In place of bars, a column shows how busy the lane is.
fn load_cells(
    subject: ViewedSchedule,
    lane: &Lane,
    in_sight: &[Bar],
    scale: TimeScale,
) -> Vec<LaneCell> {
    let ViewedSchedule { shop, timeline, view } = subject;
    let rest = if view.highlighted.is_some() { BarEmphasis::Faded } else { BarEmphasis::Normal };
    let mut emphases = vec![rest; scale.columns];
    let is_resource = matches!(lane.owner, LaneOwner::Resource(_));
    for bar in in_sight.iter().filter(|bar| is_resource || bar.kind == BarKind::Work) {
        let emphasis = subject.bar(bar.operation).emphasis;
        emphases[scale.columns_of(bar.span)].iter_mut().for_each(|it| *it = emphasis.max(*it));
    }
    let cell = |(column, emphasis): (usize, BarEmphasis)| {
        let [start, end] = [column, column + 1].map(|column| scale.edge(column) as Ticks);
        match timeline.utilisation(shop, lane.owner, Span::new(start, end.max(start + 1))) {
            None => LaneCell::Closed,
            Some(0.0) => LaneCell::Idle,
            Some(busy) => LaneCell::Load((100.0 * busy).round() as u8, emphasis),
        }
    };
    emphases.into_iter().enumerate().map(cell).collect()
}

/// A column shows whatever takes most of its time. So one that straddles two operations is as busy
/// as any other, and one that is mostly idle stays blank however many operations it holds.
fn bar_cells(
    subject: ViewedSchedule,
    lane: &Lane,
    in_sight: &[Bar],
    scale: TimeScale,
) -> Vec<LaneCell> {
    let ViewedSchedule { shop, timeline, view } = subject;
    let mut columns: Vec<GanttColumnShares> = vec![GanttColumnShares::default(); scale.columns];
    let hours = timeline.lane_hours(shop, lane);
    for (index, open) in hours.iter().flat_map(|hours| shares(scale.span, hours, scale)) {
        columns[index].open = (columns[index].open + open).min(1.0);
    }
    for &whole @ Bar { operation, kind, span } in in_sight {
        let (bar, calendar) = (subject.bar(operation), timeline.bar_hours(shop, lane, whole));
        let (left, right) = (scale.position(span.start as f64), scale.position(span.end as f64));
        let open = shares(span, hours[0], scale);
        for ((index, share), (_, open)) in shares(span, calendar, scale).zip(open) {
            let (column, edge) = (&mut columns[index], index as f64);
            match kind {
                BarKind::Setup => column.setup.add(bar, share),
                BarKind::Blocked => column.blocked.add(bar, share),
                BarKind::Transit => column.transit.add(bar, share),
                BarKind::Work => {
                    column.work.add(bar, share);
                    // While the work pauses, the lane is not open to other work either.
                    column.open -= (open - share).max(0.0);
                    column.holds_a_whole_operation |= edge <= left && right <= edge + 1.0;
                    if (left..right).contains(&(edge + 0.5)) {
                        column.holder = Some(bar);
                    }
                }
            }
        }
    }
    let mut cells: Vec<LaneCell> = columns.iter().map(GanttColumnShares::cell).collect();
    drop_ragged_ends(&mut cells);
    if view.by == GanttRows::Job {
        cells
            .iter_mut()
            .filter(|cell| **cell == LaneCell::Closed)
            .for_each(|cell| *cell = LaneCell::Idle);
    }
    cells
}

/// How a column's time is spent, in shares of its length.
#[derive(Clone, Copy, Default)]
struct GanttColumnShares {
    open: f64,
    work: BarShare,
    setup: BarShare,
    blocked: BarShare,
    transit: BarShare,
    /// What is on the machine at the column's middle.
    holder: Option<TextBar>,
    holds_a_whole_operation: bool,
}

impl GanttColumnShares {
    fn used(&self) -> f64 {
        self.work.total + self.setup.total
    }

    fn available(&self) -> f64 {
        self.open.max(self.used())
    }

    fn cell(&self) -> LaneCell {
        let filling = |share: BarShare| {
            let fills = share.total > self.used().max(1.0 / 3.0);
            share.largest.filter(|_| fills).map(|(bar, _)| bar)
        };
        let waiting = filling(self.transit).map(LaneCell::Transit);
        if let Some(cell) = waiting.or(filling(self.blocked).map(LaneCell::Blocked)) {
            return cell;
        }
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
