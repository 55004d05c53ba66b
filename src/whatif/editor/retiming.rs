//! Making good use of the room that a step leaves.
//!
//! Pushing only delays. Here work that waited for something follows that, and no machine stands idle
//! for a job that a move has delayed. Work that the plan holds back on purpose keeps its start.

use std::sync::Arc;

use super::PlanEditor;
use crate::error::{Error, Result};
use crate::report::StartTimeCause;
use crate::search::{Decisions, Decoder};
use crate::shop::{Metric, OperationId, PlannedStart, Schedule, Shop, Ticks, verify};
use crate::timing::{Problem, Timetable};
use crate::whatif::decoding::with_begun_setups;

/// How often the shop is timed to find the delayed work its places. A step must be answered at once.
const MAX_TIMINGS: usize = 6;

impl PlanEditor {
    /// A valid schedule of the edited `shop` that is no worse than `pushed`.
    pub(super) fn retimed(
        &self,
        shop: &Shop,
        pushed: Schedule,
        moved: Option<OperationId>,
    ) -> Schedule {
        let problem = self.problem(shop.clone(), moved);
        let decisions = Decisions::following(&problem, &pushed);
        let in_order = Decoder::timetable_of(&problem, &decisions);
        let passing =
            moved.and_then(|id| self.passing_delayed_jobs(&problem, decisions, &in_order, id));
        let cost = |timetable: &Timetable| {
            let metrics = timetable.metrics(shop, shop.job_ids(), Default::default());
            [Metric::WeightedTardiness, Metric::Flowtime].map(|metric| metrics[metric])
        };
        let better = passing.filter(|passing| cost(passing) < cost(&in_order));
        let mut timetables = better.iter().chain([&in_order]);
        timetables.find_map(|it| valid_schedule(shop, it, &pushed).ok()).unwrap_or(pushed)
    }

    /// The decoder holds work back to its planned start, so only work that could start sooner has one.
    pub(super) fn problem(&self, mut shop: Shop, moved: Option<OperationId>) -> Problem {
        for id in shop.operation_ids() {
            let is_held =
                Some(id) != moved && self.timeline.cause(self.shop(), id) == StartTimeCause::Slack;
            let (machine, start) = (Some(self.timeline.slot(id).machine), self.start_in(&shop, id));
            shop.operations[id.index()].planned =
                is_held.then_some(PlannedStart { machine, start });
        }
        Problem::new(Arc::new(shop))
    }

    /// The operation's start before the step, in the ticks of the edited shop.
    fn start_in(&self, shop: &Shop, id: OperationId) -> Ticks {
        self.timeline.slot(id).start
            * (shop.clock.ticks_per_unit / self.shop().clock.ticks_per_unit)
    }

    /// Times the plan with the later operations of the delayed jobs queuing up when they arrive.
    fn passing_delayed_jobs(
        &self,
        problem: &Problem,
        mut decisions: Decisions,
        in_order: &Timetable,
        moved: OperationId,
    ) -> Option<Timetable> {
        let shop = &*problem.shop;
        let (before, after) = (|id| self.start_in(shop, id), |id| in_order.span(id).start);
        // The moved operation, and what it has displaced on its machine.
        let is_cause = |id: OperationId| {
            in_order.machine_of(id) == in_order.machine_of(moved)
                && (id == moved
                    || before(id) < in_order.span(moved).end && after(id) > after(moved))
        };
        // For each operation that they delay, how many steps of the routing lie between.
        let mut depths: Vec<Option<usize>> = vec![None; shop.operations.len()];
        for &id in &decisions.sequence {
            let depth = |it: OperationId| {
                depths[it.index()].map(|depth| depth + 1).or(is_cause(it).then_some(0))
            };
            let depth = shop.predecessors(id).filter_map(depth).max();
            let is_delayed = id != moved && shop[id].pin.start.is_none() && after(id) > before(id);
            depths[id.index()] = depth.filter(|_| is_delayed);
        }
        let rounds = MAX_TIMINGS.min(depths.iter().flatten().max()? + 1);
        let key = |id| if id == moved { after(id) } else { before(id).min(after(id)) };
        let mut keys = Vec::from_iter(shop.operation_ids().map(key));
        let order = decisions.sequence.clone();
        let mut timed = |keys: &mut [Ticks], open_from: usize| {
            // What has no place yet goes last, with all that waits for it, and so holds nothing up.
            let mut is_open = vec![false; keys.len()];
            for &id in &order {
                let has_no_place = depths[id.index()] >= Some(open_from);
                is_open[id.index()] =
                    has_no_place || shop.predecessors(id).any(|it| is_open[it.index()]);
                keys[id.index()] = shop
                    .predecessors(id)
                    .map(|it| keys[it.index()])
                    .fold(keys[id.index()], Ticks::max);
            }
            decisions.sequence.clone_from(&order);
            decisions.sort_by_key(problem, |id| (is_open[id.index()], keys[id.index()]));
            Decoder::timetable_of(problem, &decisions)
        };
        for round in 0..rounds {
            let timetable = timed(&mut keys, round);
            for id in shop.operation_ids().filter(|id| depths[id.index()] == Some(round)) {
                let arrivals =
                    shop.predecessors(id).map(|it| timetable.span(it).end + shop[it].wait);
                keys[id.index()] = arrivals.fold(keys[id.index()], Ticks::max);
            }
        }
        Some(timed(&mut keys, usize::MAX))
    }
}

/// Setups that have begun stay as they are in the schedule `before`.
pub(super) fn valid_schedule(
    shop: &Shop,
    timetable: &Timetable,
    before: &Schedule,
) -> Result<Schedule> {
    let schedule = with_begun_setups(shop, timetable.schedule(), before);
    match verify(shop, &schedule).first() {
        None => Ok(schedule),
        Some(violation) => Err(Error::input(format!("the move breaks a rule: {violation}"))),
    }
}
