//! What a schedule puts in the lanes of a chart, the same for text and for SVG.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::lanes::{Bar, BarKind, GanttRows, Lane, LaneOwner};
use super::timeline::{ALWAYS, IndexedSchedule, Slot};
use crate::shop::{
    Amount, Calendar, JobId, MachineId, ONE, OperationId, ResourceId, Shop, Span, Ticks,
};
use crate::text::printable;

/// Building.
impl IndexedSchedule {
    /// An unlimited machine with more operations at once than this has one lane, of its load.
    const MOST_PARALLEL_LANES: usize = 6;

    /// One lane, or for an unlimited machine as many as keep its operations apart.
    pub(super) fn machine_lanes(&self, shop: &Shop, machine: MachineId) -> Vec<Lane> {
        let lane = |operations: &[OperationId], shows_load| {
            let firsts = operations.iter().filter(|&&id| self.first_of_batch(id) == id);
            let bars = firsts.flat_map(|&id| self.machine_bars(shop, id)).collect();
            Lane { owner: LaneOwner::Machine(machine), bars, shows_load }
        };
        if !shop[machine].unlimited {
            return vec![lane(self.queue(machine), false)];
        }
        let mut lanes: Vec<Vec<OperationId>> = vec![Vec::new()];
        for &id in self.queue(machine) {
            let has_ended = |&last: &OperationId| self.slot(last).end <= self.slot(id).start;
            match lanes.iter().position(|lane| lane.last().is_none_or(has_ended)) {
                Some(free) => lanes[free].push(id),
                None if lanes.len() < Self::MOST_PARALLEL_LANES => lanes.push(vec![id]),
                None => return vec![lane(self.queue(machine), true)],
            }
        }
        lanes.iter().map(|operations| lane(operations, false)).collect()
    }

    fn machine_bars(&self, shop: &Shop, id: OperationId) -> impl Iterator<Item = Bar> {
        let Slot { machine, setup_start, setup_end, start, end, .. } = *self.slot(id);
        let blocked_until = if shop[machine].unlimited { end } else { self.machine_free(id) };
        let spans = [
            (BarKind::Setup, Span::new(setup_start, setup_end)),
            (BarKind::Work, Span::new(start, end)),
            (BarKind::Blocked, Span::new(end, blocked_until)),
        ];
        bars_of(id, spans)
    }

    pub(super) fn resource_lane(&self, shop: &Shop, resource: ResourceId) -> Lane {
        let uses = self.uses(resource);
        let bars = uses.iter().map(|used| Bar {
            operation: used.operation,
            kind: if used.is_setup { BarKind::Setup } else { BarKind::Work },
            span: used.span,
        });
        let is_pool =
            shop[resource].members.iter().map(|member| member.count).sum::<Amount>() > ONE;
        let is_shared = uses.windows(2).any(|pair| pair[1].span.start < pair[0].span.end);
        let owner = LaneOwner::Resource(resource);
        Lane { owner, bars: bars.collect(), shows_load: is_pool || is_shared }
    }

    /// A job need not be there for its setups, so its lane has none.
    fn job_lane(&self, shop: &Shop, job: JobId) -> Lane {
        let bars = shop[job].operation_ids().flat_map(|id| {
            let Slot { start, end, leaves, .. } = *self.slot(id);
            let spans = [
                (BarKind::Transit, self.transit(shop, id)),
                (BarKind::Work, Span::new(start, end)),
                (BarKind::Blocked, Span::new(end, leaves)),
            ];
            bars_of(id, spans)
        });
        Lane { owner: LaneOwner::Job(job), bars: bars.collect(), shows_load: false }
    }
}

/// Only work has a bar when it takes no time.
fn bars_of(operation: OperationId, spans: [(BarKind, Span); 3]) -> impl Iterator<Item = Bar> {
    let bars = spans.into_iter().map(move |(kind, span)| Bar { operation, kind, span });
    bars.filter(|bar| bar.kind == BarKind::Work || bar.span.length() > 0)
}

/// Reading.
impl IndexedSchedule {
    pub fn lane_count(&self, shop: &Shop, by: GanttRows) -> usize {
        match by {
            GanttRows::Machine => self.lanes.len(),
            GanttRows::Job => shop.jobs.len(),
        }
    }

    pub fn lane(&self, shop: &Shop, by: GanttRows, lane: usize) -> Cow<'_, Lane> {
        match by {
            GanttRows::Machine => Cow::Borrowed(&self.lanes[lane]),
            GanttRows::Job => Cow::Owned(self.job_lane(shop, JobId::new(lane))),
        }
    }

    /// The columns of the widest name of a lane.
    pub(super) fn name_width(&self, shop: &Shop, by: GanttRows) -> usize {
        let resources = shop.resources.iter().filter(|_| by == GanttRows::Machine);
        resources.map(|it| printable(&it.name).width()).fold(self.names(by).width, usize::max)
    }

    /// The lane of its machine or its job.
    pub fn lane_of(&self, shop: &Shop, by: GanttRows, operation: OperationId) -> usize {
        match by {
            GanttRows::Machine => self.slot(operation).lane,
            GanttRows::Job => shop[operation].job.index(),
        }
    }

    /// A lane's operations in the order of time, with every member of a batch.
    pub fn operations(&self, shop: &Shop, by: GanttRows, lane: usize) -> Vec<OperationId> {
        let lane = self.lane(shop, by, lane);
        let work = lane.bars.iter().filter(|bar| bar.kind == BarKind::Work);
        work.flat_map(|bar| self.members(by, &bar.operation)).copied().collect()
    }

    /// The operation of a lane that runs at `time`, or else closest to it.
    pub fn nearest(
        &self,
        shop: &Shop,
        by: GanttRows,
        lane: usize,
        time: Ticks,
    ) -> Option<OperationId> {
        let lane = self.lane(shop, by, lane);
        let is_resource = matches!(lane.owner, LaneOwner::Resource(_));
        let bars = lane.bars.iter().filter(|bar| is_resource || bar.kind == BarKind::Work);
        let distance = |bar: &&Bar| (bar.span.start - time).max(time + 1 - bar.span.end).max(0);
        bars.min_by_key(distance).map(|bar| bar.operation)
    }

    /// The operations that the bar of this one stands for.
    pub(super) fn members<'a>(&'a self, by: GanttRows, id: &'a OperationId) -> &'a [OperationId] {
        let batch = self.batch(*id).filter(|_| by == GanttRows::Machine);
        batch.map_or(std::slice::from_ref(id), |batch| &batch.members)
    }

    /// Whose name and colour a bar bears, among `names(by.other())`: its job's or its machine's.
    pub(super) fn label_of(&self, shop: &Shop, by: GanttRows, operation: OperationId) -> usize {
        match by {
            GanttRows::Machine => shop[operation].job.index(),
            GanttRows::Job => self.slot(operation).machine.index(),
        }
    }

    /// For a batch of several, its jobs as `04+11+13` if that `fits`, else their count as `×3`.
    pub(super) fn batch_label(
        &self,
        shop: &Shop,
        by: GanttRows,
        operation: OperationId,
        names: &[String],
        fits: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let members @ [_, _, ..] = self.members(by, &operation) else { return None };
        let names = members.iter().map(|&id| names[shop[id].job.index()].as_str());
        let joined = Vec::from_iter(names).join("+");
        Some(if fits(&joined) { joined } else { format!("×{}", members.len()) })
    }

    /// The times at which what a bar shows goes on. It is paused at the others.
    pub(super) fn bar_hours<'a>(&'a self, shop: &'a Shop, lane: &Lane, bar: Bar) -> &'a Calendar {
        match (lane.owner, bar.kind) {
            (LaneOwner::Resource(_), _) | (_, BarKind::Blocked | BarKind::Transit) => &ALWAYS,
            // What really happened took its time whatever the calendar says.
            (_, BarKind::Work) if shop[bar.operation].pin.end.is_some() => &ALWAYS,
            (_, BarKind::Work) => self.work_hours(shop, bar.operation),
            (_, BarKind::Setup) => self.setup_hours(shop, bar.operation),
        }
    }

    /// The calendars of a lane's owner, which works whenever one of them does. Never empty.
    pub(super) fn lane_hours<'a>(&self, shop: &'a Shop, lane: &Lane) -> Vec<&'a Calendar> {
        match lane.owner {
            LaneOwner::Machine(id) => vec![&shop[id].calendar],
            LaneOwner::Resource(id) => shop[id].members.iter().map(|it| &it.calendar).collect(),
            LaneOwner::Job(_) => vec![&*ALWAYS],
        }
    }

    /// The figure beside the lane of a machine or a resource: `84%`, or `×5` for the most
    /// operations that an unlimited machine has at once.
    pub fn load_figure(&self, shop: &Shop, owner: LaneOwner, span: Span) -> Option<String> {
        match owner {
            LaneOwner::Machine(id) if shop[id].unlimited => {
                Some(format!("×{}", self.most_at_once(id)))
            }
            _ => self.utilisation(shop, owner, span).map(super::figures::percent),
        }
    }
}
