//! What an earlier plan brings along besides its times: finished work, waits and pins.

use super::{EditedShop, PinReason};
use crate::error::Result;
use crate::formats::{BegunJob, BegunWork, PlanPinsAndProgress, PlannedPin};
use crate::report::figures::counted;
use crate::shop::{Pin, ReportedProgress};

impl EditedShop {
    /// Takes the plan's word for what is finished. But if begun jobs have lost operations, the
    /// export lists only open work, so nothing in it is finished, whatever the plan expected.
    pub fn report_from_plan(
        &mut self,
        finished: impl Iterator<Item = ReportedProgress>,
        records: &PlanPinsAndProgress,
    ) -> Result<()> {
        let lists_all_work = records.begun_jobs.iter().all(|job| job.previous_end.is_none());
        let running = records.running.iter().filter(|_| lists_all_work);
        let reports = Vec::from_iter(finished.chain(running.filter_map(|it| self.as_planned(it))));
        if !reports.is_empty() {
            self.record(reports)?;
        }
        if lists_all_work {
            return Ok(());
        }
        let (mut behind, jobs) = (0, self.shop.parts_first());
        for id in Vec::from_iter(jobs.into_iter().flat_map(|job| self.shop[job].operation_ids())) {
            let is_ready = self.shop.predecessors(id).all(|it| self.pin_reason(it).has_started());
            let is_open = match self.pin_reason(id) {
                PinReason::Finished => true,
                PinReason::Running | PinReason::SettingUp => !is_ready,
                _ => false,
            };
            if is_open && !self.state(id).is_reported {
                behind += 1;
                self.unpin(id);
            }
        }
        if behind > 0 {
            let behind = counted(behind, "operation");
            self.describe_edit(format!("Still in the export, and so planned again: {behind}"));
        }
        Ok(())
    }

    /// How far running work has come by now, if it ends when the plan expects.
    fn as_planned(&self, work: &BegunWork) -> Option<ReportedProgress> {
        let (clock, now) = (self.shop.clock, self.shop.now);
        let (calendar, end) = (&self.shop[work.machine?].calendar, clock.nearest_tick(work.end));
        let mut report = ReportedProgress::from(work);
        if end > now {
            let left = clock.in_units(calendar.worked(end) - calendar.worked(now));
            (report.finished, report.left) = (None, Some(left));
        }
        (clock.nearest_tick(work.start) < now).then_some(report)
    }

    /// Work that has left the shop ended when the plan said, or by now if the time is known.
    pub fn hold_begun_job(&mut self, job: BegunJob, is_now_known: bool) -> Result<()> {
        let BegunJob { operation: id, previous_end, not_before } = job;
        let Some(time) = not_before.or(previous_end.filter(|_| !is_now_known)) else {
            return Ok(());
        };
        let [time] = self.ticks([time])?;
        if time > self.shop.now && !self.pin_reason(id).has_started() {
            self.shop.operations[id.index()].release.get_or_insert(time);
        }
        Ok(())
    }

    /// Pins the operation as the plan did. Whatever part of that cannot be kept is listed as broken.
    pub fn keep_pin(&mut self, pin: &PlannedPin) -> Result<()> {
        let id = pin.operation;
        if self.pin_reason(id).has_started() {
            return Ok(());
        }
        let mut start = pin.start.map(|time| self.ticks([time])).transpose()?.map(|[it]| it);
        let mut machine = None;
        if let Some(name) = &pin.machine {
            machine = self.shop[id]
                .on
                .iter()
                .map(|on| on.machine)
                .find(|&it| self.shop[it].name == *name);
            if machine.is_none() {
                self.list_broken_pin(id, format!("it is pinned to {name}, which cannot do it"));
                return Ok(());
            }
        }
        if let Some(start) = start.take_if(|start| *start < self.shop.now) {
            let cause = format!("it was pinned at {}, and has not started", self.moment(start));
            self.list_broken_pin(id, cause);
        }
        let (own, is_inherited) = (self.shop[id].pin, self.pin_reason(id) == PinReason::Inherited);
        if is_inherited && start.is_some_and(|_| start != own.start)
            || self.state(id).keeps_machine && machine.is_some_and(|_| machine != own.machine)
        {
            self.list_broken_pin(id, "the shop itself pins it otherwise".into());
        } else if machine.is_some() || start.is_some() {
            let operation = &mut self.shop.operations[id.index()];
            operation.pin =
                Pin { machine: machine.or(own.machine), start: start.or(own.start), end: None };
            operation.pinned_by_hand = true;
            let state = self.state(id);
            state.keeps_machine |= machine.is_some();
            if start.is_some() {
                state.pin_reason = PinReason::Inherited;
            }
        }
        Ok(())
    }
}
