//! Actual progress, which overrules the plan.

use super::{EditedShop, OperationState, PinReason};
use crate::error::Result;
use crate::report::figures::counted;
use crate::shop::{JobId, OperationId, Pin, ReportedProgress, Shop, WorkStatus};

impl EditedShop {
    /// Applies a table of all progress. An operation that it leaves out has not started, unless the
    /// `original` shop pins it or later work has begun. This may reorder operations and cancel jobs.
    pub fn report_all(&mut self, reports: &[ReportedProgress], original: &Shop) -> Result<()> {
        let mut was_due = vec![false; self.states.len()];
        for id in original.operation_ids().filter(|&id| original[id].pin.start.is_none()) {
            if self.pin_reason(id) != PinReason::Unpinned {
                was_due[id.index()] = self.pin_reason(id).has_started();
                self.unpin(id);
            }
        }
        let cancelled = cancelled_jobs(original, reports);
        let is_kept = |report: &&ReportedProgress| {
            report.status() != WorkStatus::Cancelled
                || report.started.is_some()
                || !cancelled.contains(&original[report.operation].job)
        };
        let former_ids = self.record(reports.iter().filter(is_kept).cloned().collect())?;

        let operations = self.shop.operations.iter().zip(former_ids);
        let (begun, open): (Vec<_>, Vec<_>) = operations.partition(|it| it.0.actual.is_some());
        let behind = open.iter().filter(|it| was_due[it.1.index()]).count();
        let mut said = format!("Progress is reported for {}", counted(begun.len(), "operation"));
        if behind > 0 {
            said +=
                &format!("; {} should have started by now and did not", counted(behind, "other"));
        }
        self.describe_edit(said);
        cancelled.into_iter().rev().for_each(|job| self.cancel_job(job));
        Ok(())
    }

    /// Corrects one operation. The others are still taken to have followed the plan.
    pub fn report(&mut self, report: &ReportedProgress) -> Result<()> {
        let (id, label) = (report.operation, self.label(report.operation));
        if report.started.zip(report.finished).is_some_and(|(start, end)| end < start) {
            self.mark_impossible(format!("{label} is reported to finish before it starts"));
        }
        let is_open = |id: &OperationId| {
            self.states[id.index()].is_reported && self.pin_reason(*id) == PinReason::Unpinned
        };
        let open = self.shop.operation_ids().filter(is_open);
        let open = open.map(|operation| ReportedProgress { operation, ..Default::default() });
        let former_ids = self.record(open.chain([report.clone()]).collect())?;

        let id = former_ids.iter().position(|&it| it == id).map_or(id, OperationId::new);
        let Pin { start, end, .. } = self.shop[id].pin;
        let start = self.shop[id].actual.and_then(|actual| actual.start).or(start);
        let left = report.left.map(|left| self.length(self.shop.clock.nearest_tick(left)));
        let left = left.map(|left| format!(", with {left} left")).unwrap_or_default();
        self.describe_edit(match [start, end].map(|time| time.map(|time| self.moment(time))) {
            _ if report.status() == WorkStatus::Open => format!("{label} has not started"),
            [Some(start), Some(end)] => format!("{label} ran from {start} to {end}"),
            [Some(start), None] => format!("{label} runs since {start}{left}"),
            [None, _] => format!("{label} has begun{left}"),
        });
        Ok(())
    }

    /// Gives the id that each operation had before.
    pub(super) fn record(&mut self, reports: Vec<ReportedProgress>) -> Result<Vec<OperationId>> {
        let clock = self.shop.clock;
        self.all_ticks(&Vec::from_iter(reports.iter().flat_map(|it| it.times(clock))))?;
        reports.iter().for_each(|report| self.prepare_for(report));
        // Reported work that has ended since, by the plan, is as certain as when it started.
        for id in self.shop.operation_ids() {
            if self.shop[id].actual.is_some() && self.pin_reason(id) == PinReason::Finished {
                self.shop.operations[id.index()].pin.end = self.finished_at(id);
            }
        }
        self.shop.operation_ids().for_each(|id| self.prefer_planned_resources(id));
        let before = Vec::from_iter(self.shop.operations.iter().map(|it| (it.pin, it.actual)));
        let pinned =
            Vec::from_iter(self.states.iter().map(|it| it.pin_reason > PinReason::Unpinned));

        let former_ids = self.shop.record_progress(&reports);
        self.states = former_ids.iter().map(|id| self.states[id.index()]).collect();
        for (id, former) in self.shop.operation_ids().zip(&former_ids) {
            let operation = &mut self.shop.operations[id.index()];
            if (operation.pin, operation.actual) != before[former.index()] {
                let rank = self.states[id.index()].rank;
                *self.state(id) = OperationState { rank, ..OperationState::of(&self.shop, id) };
            } else if !pinned[former.index()] && !self.states[id.index()].keeps_resources {
                operation.pinned_resources.clear();
            }
        }
        Ok(former_ids)
    }

    /// Takes back what the plan or an earlier report has said of the operation.
    fn prepare_for(&mut self, report: &ReportedProgress) {
        let (id, now) = (report.operation, self.shop.now);
        let is_ahead = |time: f64| self.shop.clock.nearest_tick(time) > now;
        if report.latest().is_some_and(is_ahead) {
            let (label, from, now) = (self.label(id), self.moment(0), self.moment(now));
            self.mark_impossible(format!(
                "the progress of {label} must lie between {from} and now, {now}"
            ));
        }
        if report.status() != WorkStatus::Open {
            return;
        }
        if self.shop[id].pin.start.is_some_and(|start| start < now)
            || self.pin_reason(id) == PinReason::SettingUp
        {
            self.unpin(id);
            self.shop.operations[id.index()].actual = None;
        }
        self.state(id).is_reported = self.pin_reason(id) == PinReason::Unpinned;
    }

    /// So that work which turns out to have begun has the people and tools that the plan gives it.
    fn prefer_planned_resources(&mut self, id: OperationId) {
        let planned = self.planned_machine(id).and_then(|it| self.planned_resources(id, it));
        if let Some(resources) = planned.map(Vec::from)
            && self.pin_reason(id) == PinReason::Unpinned
            && !self.states[id.index()].keeps_resources
        {
            self.shop.operations[id.index()].pinned_resources = resources;
        }
    }
}

/// The jobs whose last operation is cancelled, and of which all else is finished or cancelled.
fn cancelled_jobs(shop: &Shop, reports: &[ReportedProgress]) -> Vec<JobId> {
    let mut statuses = vec![WorkStatus::Open; shop.operations.len()];
    reports.iter().for_each(|report| statuses[report.operation.index()] = report.status());
    let is_cancelled = |&job: &JobId| {
        let own = &statuses[shop[job].operations.clone()];
        let is_over = |status: &WorkStatus| *status >= WorkStatus::Cancelled;
        own.last() == Some(&WorkStatus::Cancelled) && own.iter().all(is_over)
    };
    shop.job_ids().filter(is_cancelled).collect()
}
