//! Changing the order of the operations on a machine.

use super::PlanEditor;
use super::retiming::valid_schedule;
use crate::error::{Error, Result};
use crate::report::StartTimeCause;
use crate::report::figures::{moment, operation};
use crate::search::{BatchChoice, Decisions, Decoder};
use crate::shop::{OperationId, Pin, Schedule, Shop, Ticks};
use crate::timing::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Earlier,
    Later,
}

impl PlanEditor {
    /// The plan with an operation one place earlier or later on its machine, and its start there.
    pub(super) fn swapped(
        &self,
        id: OperationId,
        direction: Direction,
    ) -> Result<(Schedule, Ticks)> {
        let (shop, slot) = (self.shop(), self.timeline.slot(id));
        let problem = self.problem_without_pin(id);
        let mut decisions = Decisions::following(&problem, &self.version().plan.schedule);
        let neighbours = self.neighbours(id, direction);
        let pinned = neighbours.iter().copied().find(|&other| shop[other].pin.start.is_some());
        if direction == Direction::Later {
            let behind = pinned.or(neighbours.is_empty().then_some(id));
            let end = behind.map_or(0, |other| self.timeline.slot(other).end);
            decisions.detail_mut(id).not_before = end.max(slot.start + 1);
            self.put_behind(&problem, &mut decisions, &[id], &neighbours);
        } else if Decoder::timetable_of(&problem, &decisions).span(id).start >= slot.start {
            self.put_behind(&problem, &mut decisions, &neighbours, &[id]);
        }
        let timetable = Decoder::timetable_of(&problem, &decisions);
        let start = timetable.span(id).start;
        if direction == Direction::Earlier && start >= slot.start {
            return Err(self.why_no_earlier(id, timetable.cause(&problem, id), pinned));
        }
        let order = valid_schedule(&problem.shop, &timetable, &self.version().plan.schedule)?;
        Ok((order, start))
    }

    /// The plan in which the work that can be done before `start` has gone ahead of an operation.
    pub(super) fn with_room_used(&self, id: OperationId, start: Ticks) -> Schedule {
        let (plan, slot) = (&self.version().plan.schedule, self.timeline.slot(id));
        let until = start.saturating_add(slot.end - slot.start);
        let behind = self.timeline.queue(slot.machine)[slot.turn + 1..].iter().copied();
        let passed = Vec::from_iter(behind.filter(|&it| self.timeline.slot(it).end <= until));
        if passed.is_empty() {
            return plan.clone();
        }
        let problem = self.problem_without_pin(id);
        let mut decisions = Decisions::following(&problem, plan);
        self.put_behind(&problem, &mut decisions, &[id], &passed);
        let timetable = Decoder::timetable_of(&problem, &decisions);
        valid_schedule(&problem.shop, &timetable, plan).unwrap_or_else(|_| plan.clone())
    }

    /// The operation or the batch next to this one on its machine, unless they are of one job.
    fn neighbours(&self, id: OperationId, direction: Direction) -> Vec<OperationId> {
        let (shop, slot) = (self.shop(), self.timeline.slot(id));
        let queue = self.timeline.queue(slot.machine).iter().copied();
        let start = |other| self.timeline.slot(other).start;
        let next = match direction {
            Direction::Earlier => queue.clone().map(start).filter(|&it| it < slot.start).max(),
            Direction::Later => queue.clone().map(start).filter(|&it| it > slot.start).min(),
        };
        let competes =
            |other: OperationId| !shop[slot.machine].unlimited && shop[other].job != shop[id].job;
        queue.filter(|&other| Some(start(other)) == next && competes(other)).collect()
    }

    /// Takes `first` behind `then` on their machine, with all that waits for them.
    fn put_behind(
        &self,
        problem: &Problem,
        decisions: &mut Decisions,
        first: &[OperationId],
        then: &[OperationId],
    ) {
        for &id in first {
            let (from, last) =
                (decisions.place(id), then.iter().map(|&it| decisions.place(it)).max());
            if let Some(to) = last.filter(|&to| to > from) {
                decisions.carry(problem, from, to);
            }
        }
        // Their batches form afresh, of what is ready.
        let batches = first.iter().chain(then).filter_map(|&id| self.timeline.batch(id));
        for &member in batches.flat_map(|batch| &batch.members) {
            decisions.detail_mut(member).batching = BatchChoice::IfReady;
        }
    }

    fn problem_without_pin(&self, id: OperationId) -> Problem {
        let mut shop = Shop::clone(self.shop());
        let pin = &mut shop.operations[id.index()].pin;
        *pin = Pin { start: None, ..*pin };
        self.problem(shop, Some(id))
    }

    fn why_no_earlier(
        &self,
        id: OperationId,
        cause: StartTimeCause,
        pinned: Option<OperationId>,
    ) -> Error {
        let shop = self.shop();
        let (name, start) =
            (operation(shop, id), moment(&shop.clock, self.timeline.slot(id).start));
        let error =
            |why: String| Error::input(format!("{name} cannot start before {start}: {why}"));
        match (cause, cause.operation(), pinned) {
            (StartTimeCause::Release, ..) => error("it is not released sooner".into()),
            (StartTimeCause::Machine(_), _, Some(pinned)) => self.pin_in_the_way(pinned),
            (_, Some(other), _) => error(format!("it waits for {}", operation(shop, other))).help(
                "move that first, or type a time, which takes the earlier steps of its job along",
            ),
            (_, None, _) => error("that is the first working time for it".into()),
        }
    }
}
