//! What has really happened, where that is not what the plan says.

use super::{Draft, Hold, Standing};
use crate::error::Result;
use crate::formats::Report;
use crate::report::figures::counted;
use crate::shop::{MachineId, OperationId, Pin, Shop, Span, Ticks};
use crate::whatif::order::{Hindrance, Obstacle};

impl Draft {
    /// Takes a table as all that has happened, apart from the pins of the `original` shop.
    pub fn report_all(&mut self, reports: &[Report], original: &Shop) -> Result<()> {
        reports.iter().try_for_each(|report| self.report(report))?;
        self.edits.truncate(self.edits.len() - reports.len());
        let mut behind = 0;
        for id in original.operation_ids().filter(|&id| original[id].pin.start.is_none()) {
            let Standing { hold, is_reported, .. } = *self.standing(id);
            if !is_reported && hold != Hold::Free {
                behind += usize::from(hold.has_started());
                self.unpin(id);
            }
        }
        let (known, behind) = (counted(reports.len(), "operation"), counted(behind, "other"));
        self.tell(format!(
            "Progress is known of {known}; {behind} should have started and have not"
        ));
        Ok(())
    }

    pub fn report(&mut self, report: &Report) -> Result<()> {
        let (id, given) = (report.operation, [report.started, report.finished, report.left]);
        let ticks = self.ticks(given.map(Option::unwrap_or_default))?;
        let [started, finished, left] = [0, 1, 2].map(|at| given[at].and(Some(ticks[at])));
        let (label, now, before) = (self.label(id), self.shop.now, self.shop[id].pin);
        if given == [None; 3] {
            if before.start.is_some_and(|start| start < now) || self.hold(id) == Hold::SettingUp {
                self.unpin(id);
            }
            self.standing(id).is_reported = self.hold(id) == Hold::Free;
            self.tell(format!("{label} has not started"));
            return Ok(());
        }

        let operation = &self.shop[id];
        let planned = operation.planned.and_then(|planned| planned.machine);
        let usual = before.machine.or(planned).filter(|&it| operation.duration_on(it).is_some());
        let Some(usual) = usual.or(operation.on.first().map(|on| on.machine)) else {
            return Ok(());
        };
        let machine = report.machine.unwrap_or(usual);
        self.unpin(id);
        let [own, usual] = [machine, usual].map(|machine| self.shop[id].duration_on(machine));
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
        let standing = self.standing(id);
        standing.hold = if end.is_some() { Hold::Finished } else { Hold::Running };
        (standing.is_reported, standing.is_guessed) = (true, started.is_none());
        self.tell(self.news(id, left));

        if start < 0 || start.max(end.unwrap_or(0)) > now {
            let (from, now) = (self.moment(0), self.moment(now));
            self.refuse(format!("the progress of {label} must lie between {from} and now, {now}"));
        } else if end.is_some_and(|end| end < start) {
            self.refuse(format!("{label} is reported to finish before it starts"));
        } else if end.is_none() {
            self.keep_running(id, machine, start, left);
        }
        let job = &mut self.shop.jobs[self.shop.operations[id.index()].job.index()];
        job.release = job.release.min(if started.is_some() { start } else { end.unwrap_or(now) });
        self.confirm_predecessors(id);
        Ok(())
    }

    fn news(&self, id: OperationId, left: Option<Ticks>) -> String {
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
        let (now, calendar) = (self.shop.now, &self.shop[machine].calendar);
        let resumes = calendar.next_working(start);
        if self.standings[id.index()].is_guessed || start == now {
            self.shop.operations[id.index()].pin.start = Some(resumes);
        } else if !self.shop[id].pausable
            && calendar.worked(now) - calendar.worked(start) < now - start
        {
            self.has_worked(machine, Span::new(start, now));
        } else if resumes > start {
            self.has_worked(machine, Span::new(start, resumes.min(now)));
        }
        let done = self.done(id, machine).unwrap_or(0);
        let duration = self.shop[id].duration_on(machine).unwrap_or(0);
        self.standing(id).afresh = Some(duration);
        self.set_duration(id, machine, left.map_or(duration.max(done), |left| done + left));
    }

    /// What the plan finishes before a reported operation has evidently been done.
    fn confirm_predecessors(&mut self, id: OperationId) {
        let mut confirmed = vec![id];
        while let Some(id) = confirmed.pop() {
            let Pin { start, end, .. } = self.shop[id].pin;
            let by = if self.standing(id).is_guessed { end.or(Some(self.shop.now)) } else { start };
            for before in Vec::from_iter(self.shop.predecessors(id)) {
                let end =
                    self.pinned_span(before).map(|span| span.end).filter(|&end| Some(end) <= by);
                let standing = self.standing(before);
                if standing.hold == Hold::Finished && !standing.is_reported && end.is_some() {
                    (standing.is_reported, standing.is_guessed) = (true, true);
                    self.shop.operations[before.index()].pin.end = end;
                    confirmed.push(before);
                }
            }
        }
    }

    /// Reads a report so that it fits, if it can be: a start may be a guess or that of the setup,
    /// and a wait may have been cut short.
    pub(super) fn reconcile(
        &mut self,
        Obstacle { operation: id, machine, hindrance }: Obstacle,
    ) -> bool {
        let Standing { is_reported, is_guessed, .. } = *self.standing(id);
        let (Pin { start: Some(start), end, .. }, true) = (self.shop[id].pin, is_reported) else {
            return false;
        };
        let (latest, calendar) = (end.unwrap_or(self.shop.now), &self.shop[machine].calendar);
        let later = match hindrance {
            Hindrance::Job { behind: Some(before), ready } if self.hold(before).has_started() => {
                let ended = ready - self.shop[before].wait;
                if ended <= start {
                    self.shop.operations[before.index()].wait = start - ended;
                    return true;
                }
                Some(ended).filter(|&ended| is_guessed && ended <= latest)
            }
            Hindrance::Job { behind: None, ready } => {
                Some(ready).filter(|&at| is_guessed && at <= latest)
            }
            Hindrance::Machine { free, setup, .. }
                if free <= start || is_guessed && free <= latest =>
            {
                let set_up = calendar.finish(free, setup);
                if end.is_some_and(|end| set_up > end && free + setup <= end) {
                    self.has_worked(machine, Span::new(free, free + setup));
                    return true;
                }
                Some(set_up).filter(|&set_up| end.is_none_or(|end| set_up <= end))
            }
            _ => None,
        };
        later.inspect(|&later| self.start_later(id, machine, later)).is_some()
    }

    /// Running work keeps what it has left.
    fn start_later(&mut self, id: OperationId, machine: MachineId, mut start: Ticks) {
        let duration = self.shop[id].duration_on(machine).unwrap_or(0);
        let left = self.done(id, machine).map(|done| (duration - done).max(0));
        if left.is_some() {
            start = self.shop[machine].calendar.next_working(start);
        }
        self.shop.operations[id.index()].pin.start = Some(start);
        if let Some((left, done)) = left.zip(self.done(id, machine)) {
            let is_as_planned = self.standing(id).afresh == Some(duration);
            self.set_duration(id, machine, if is_as_planned { duration } else { done + left });
        }
    }
}
