//! Actual progress, which overrules the plan.

use super::{EditedShop, OperationState, PinReason};
use crate::error::Result;
use crate::formats::ReportedOperationProgress;
use crate::report::figures::counted;
use crate::shop::{MachineId, OperationId, Pin, Shop, Span, Ticks};
use crate::timing::{BrokenRule, Conflict, PlacementObstacle, Timetable};
use crate::whatif::order::UnplaceableOperation;

impl EditedShop {
    /// Applies a table of all progress. An operation that it leaves out has not started, unless the
    /// `original` shop pins it.
    pub fn report_all(
        &mut self,
        reports: &[ReportedOperationProgress],
        original: &Shop,
    ) -> Result<()> {
        reports.iter().try_for_each(|report| self.report(report))?;
        self.edits.truncate(self.edits.len() - reports.len());
        let mut behind = 0;
        for id in original.operation_ids().filter(|&id| original[id].pin.start.is_none()) {
            let OperationState { pin_reason, is_reported, .. } = *self.state(id);
            if !is_reported && pin_reason != PinReason::Unpinned {
                behind += usize::from(pin_reason.has_started());
                self.unpin(id);
            }
        }
        let (known, behind) = (counted(reports.len(), "operation"), counted(behind, "other"));
        self.describe_edit(format!(
            "Progress is reported for {known}; {behind} should have started by now and did not"
        ));
        Ok(())
    }

    pub fn report(&mut self, report: &ReportedOperationProgress) -> Result<()> {
        let (id, given) = (report.operation, [report.started, report.finished, report.left]);
        let ticks = self.ticks(given.map(Option::unwrap_or_default))?;
        let [started, finished, left] = [0, 1, 2].map(|at| given[at].and(Some(ticks[at])));
        let (label, now, before) = (self.label(id), self.shop.now, self.shop[id].pin);
        if given == [None; 3] {
            if before.start.is_some_and(|start| start < now)
                || self.pin_reason(id) == PinReason::SettingUp
            {
                self.unpin(id);
            }
            self.state(id).is_reported = self.pin_reason(id) == PinReason::Unpinned;
            self.describe_edit(format!("{label} has not started"));
            return Ok(());
        }

        let operation = &self.shop[id];
        let planned = operation.planned.and_then(|planned| planned.machine);
        let usual = before.machine.or(planned).filter(|&it| operation.duration_on(it).is_some());
        let Some(usual) = usual.or(operation.on.first().map(|on| on.machine)) else {
            return Ok(());
        };
        let machine = report.machine.unwrap_or(usual);
        let pinned =
            Some(operation.pinned_resources.clone()).filter(|it| self.allows(id, machine, it));
        self.unpin(id);
        let first_choices = || self.shop.needs(id, machine).map(|need| need.any_of[0]).collect();
        let resources = pinned
            .or(self.planned_resources(id, machine).map(Vec::from))
            .unwrap_or_else(first_choices);
        self.shop.operations[id.index()].pinned_resources = resources;
        let [own, usual] = [machine, usual].map(|machine| self.pinned_duration(id, machine));
        let duration = own.or(usual).unwrap_or_default();
        self.set_duration(id, machine, duration);

        let end = finished.or((left == Some(0)).then_some(now));
        let start = started.unwrap_or_else(|| {
            let (until, calendar) = (end.unwrap_or(now), &self.shop[machine].calendar);
            let done = (duration - left.unwrap_or(0)).max(0);
            let as_planned = before.start.filter(|&start| start < until);
            as_planned.unwrap_or_else(|| calendar.latest_start(until, done).min(until))
        });
        self.shop.operations[id.index()].pin =
            Pin { machine: Some(machine), start: Some(start), end };
        let state = self.state(id);
        state.pin_reason = if end.is_some() { PinReason::Finished } else { PinReason::Running };
        (state.is_reported, state.is_guessed) = (true, started.is_none());
        self.describe_edit(self.describe_report(id, left));

        if start < 0 || start.max(end.unwrap_or(0)) > now {
            let (from, now) = (self.moment(0), self.moment(now));
            self.mark_impossible(format!(
                "the progress of {label} must lie between {from} and now, {now}"
            ));
        } else if end.is_some_and(|end| end < start) {
            self.mark_impossible(format!("{label} is reported to finish before it starts"));
        } else if end.is_none() {
            self.keep_running(id, machine, start, left);
        }
        self.shop.release_by(id, if started.is_some() { start } else { end.unwrap_or(now) });
        self.confirm_predecessors(id);
        Ok(())
    }

    fn describe_report(&self, id: OperationId, left: Option<Ticks>) -> String {
        let (label, Pin { start, end, .. }) = (self.label(id), self.shop[id].pin);
        let start = self.moment(start.unwrap_or_default());
        match (end, left) {
            (Some(end), _) => format!("{label} ran from {start} to {}", self.moment(end)),
            (None, Some(left)) => {
                format!("{label} runs since {start}, with {} left", self.length(left))
            }
            (None, None) => format!("{label} runs since {start}"),
        }
    }

    /// Makes the calendar and the duration agree with work that is still going on.
    fn keep_running(
        &mut self,
        id: OperationId,
        machine: MachineId,
        start: Ticks,
        left: Option<Ticks>,
    ) {
        let (now, resources) = (self.shop.now, self.shop[id].pinned_resources.clone());
        let resumes = self.shop.next_working(id, machine, start);
        if self.states[id.index()].is_guessed || start == now {
            self.shop.operations[id.index()].pin.start = Some(resumes);
        } else if !self.shop[id].pausable && self.work_done(id, machine) < Some(now - start) {
            self.record_work(machine, &resources, Span::new(start, now));
        } else if resumes > start {
            self.record_work(machine, &resources, Span::new(start, resumes.min(now)));
        }
        let done = self.work_done(id, machine).unwrap_or(0);
        let duration = self.pinned_duration(id, machine).unwrap_or(0);
        self.state(id).restart_duration = Some(duration);
        self.set_duration(id, machine, left.map_or(duration.max(done), |left| done + left));
    }

    /// Marks as finished the predecessors of a reported operation that the plan finishes before it.
    fn confirm_predecessors(&mut self, id: OperationId) {
        let mut confirmed = vec![id];
        while let Some(id) = confirmed.pop() {
            let Pin { start, end, .. } = self.shop[id].pin;
            let by = if self.state(id).is_guessed { end.or(Some(self.shop.now)) } else { start };
            for before in Vec::from_iter(self.shop.predecessors(id)) {
                let end = self.finished_at(before).filter(|&end| Some(end) <= by);
                let state = self.state(before);
                if state.pin_reason == PinReason::Finished && !state.is_reported && end.is_some() {
                    (state.is_reported, state.is_guessed) = (true, true);
                    self.shop.operations[before.index()].pin.end = end;
                    confirmed.push(before);
                }
            }
        }
    }

    /// Tries to make a report fit the shop's rules. Its start may be an estimate or the start of
    /// the setup, and a wait may have been cut short. Returns whether anything was changed.
    pub(super) fn reconcile(
        &mut self,
        UnplaceableOperation { operation: id, machine, blocker }: UnplaceableOperation,
    ) -> bool {
        let OperationState { is_reported, is_guessed, .. } = *self.state(id);
        let (Pin { start: Some(start), end, .. }, true) = (self.shop[id].pin, is_reported) else {
            return false;
        };
        let latest = end.unwrap_or(self.shop.now);
        let later = match blocker {
            PlacementObstacle::Job { behind: Some(before), ready }
                if self.pin_reason(before).has_started() =>
            {
                let ended = ready - self.shop[before].wait;
                if ended <= start {
                    self.shop.operations[before.index()].wait = start - ended;
                    return true;
                }
                Some(ended).filter(|&ended| is_guessed && ended <= latest)
            }
            PlacementObstacle::Job { behind: None, ready } => {
                Some(ready).filter(|&at| is_guessed && at <= latest)
            }
            PlacementObstacle::Machine { free, setup, set_up, .. }
                if free <= start || is_guessed && free <= latest =>
            {
                if end.is_some_and(|end| set_up > end && free + setup <= end) {
                    self.record_work(machine, &[], Span::new(free, free + setup));
                    return true;
                }
                Some(set_up).filter(|&set_up| end.is_none_or(|end| set_up <= end))
            }
            _ => None,
        };
        later.inspect(|&later| self.start_later(id, machine, later)).is_some()
    }

    /// Like [`Self::reconcile`], for a conflict that the decoder has found. A machine may also have
    /// been cleared sooner, and a start may be that of the transport.
    pub(super) fn reconcile_conflict(
        &mut self,
        conflict: &Conflict,
        timetable: &Timetable,
    ) -> bool {
        let Conflict { operation: id, other, rule, amount } = *conflict;
        let OperationState { is_reported, is_guessed, .. } = *self.state(id);
        let (Pin { start: Some(start), end, machine: Some(machine) }, true) =
            (self.shop[id].pin, is_reported)
        else {
            return false;
        };
        let is_late = matches!(rule, BrokenRule::PinBehindJob | BrokenRule::PinBehindMachine);
        if !is_late || other.is_some_and(|other| !self.pin_reason(other).has_started()) {
            return false;
        }
        let free = other.map_or(0, |other| timetable.span(other).end);
        let has_ended = free <= start;
        if let Some(other) = other {
            let is_before = rule == BrokenRule::PinBehindJob;
            let operation = &mut self.shop.operations[other.index()];
            if is_before && has_ended && operation.wait > 0 {
                operation.wait = (operation.wait - amount).max(0);
                return true;
            } else if !is_before && has_ended && std::mem::take(&mut operation.blocking) {
                return true;
            }
        }
        let later = start + amount;
        let fits = (has_ended || is_guessed && free <= self.shop.now)
            && end.is_none_or(|end| later <= end);
        if fits {
            self.start_later(id, machine, later);
        }
        fits
    }

    /// Moves a reported start. The remaining work of a running operation stays the same.
    fn start_later(&mut self, id: OperationId, machine: MachineId, mut start: Ticks) {
        let duration = self.pinned_duration(id, machine).unwrap_or(0);
        let left = self.work_done(id, machine).map(|done| (duration - done).max(0));
        if left.is_some() {
            start = self.shop.next_working(id, machine, start);
        }
        self.shop.operations[id.index()].pin.start = Some(start);
        if let Some((left, done)) = left.zip(self.work_done(id, machine)) {
            let is_as_planned = self.state(id).restart_duration == Some(duration);
            self.set_duration(id, machine, if is_as_planned { duration } else { done + left });
        }
    }
}
