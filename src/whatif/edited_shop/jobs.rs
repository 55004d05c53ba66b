//! Adding and cancelling jobs, and changing their dates and weights.

use serde_json::Value;

use super::{EditedShop, OperationState, PinReason};
use crate::error::{Error, Result};
use crate::report::figures::{counted, number};
use crate::shop::{Job, JobId, Operation, OperationId};

impl EditedShop {
    /// `job` has the keys of a shop file, except `after`, which is given separately.
    pub fn add_job(&mut self, job: Value, mut after: Vec<JobId>) -> Result<()> {
        let mut read = self.read_job(job)?;
        let job = read.jobs.swap_remove(0);
        let names = self.shop.jobs.iter().map(|known| &known.name);
        if names.chain(&self.cancelled_jobs).any(|known| *known == job.name) {
            let error = Error::input(format!("the shop already has a job `{}`", job.name));
            return Err(error.help("give the new job a different name"));
        }
        for on in read.operations.iter().flat_map(|operation| &operation.on) {
            self.machine(&self.shop[on.machine].name)?;
        }
        let due = job.due.map(|due| format!(", due {}", self.moment(due))).unwrap_or_default();
        let size = counted(read.operations.len(), "operation");
        self.describe_edit(format!("{} is added: {size}{due}", job.name));

        let weight = self.whole_weight(job.weight as f64 / read.unit_weight as f64)?;
        let (id, first) = (JobId::new(self.shop.jobs.len()), self.shop.operations.len());
        for operation in read.operations {
            let pin = operation.pin;
            self.states.push(OperationState {
                pin_reason: match pin.start {
                    None => PinReason::Unpinned,
                    Some(_) if pin.end.is_some() => PinReason::Finished,
                    Some(_) => PinReason::Requested,
                },
                is_reported: pin.end.is_some(),
                keeps_machine: pin.machine.is_some(),
                rank: self.states.len(),
                ..OperationState::default()
            });
            self.shop.operations.push(Operation { job: id, ..operation });
        }
        after.sort_unstable();
        after.dedup();
        let operations = first..self.shop.operations.len();
        let earliness_weight = self.shop.unit_weight;
        self.shop.jobs.push(Job { weight, earliness_weight, after, operations, ..job });
        Ok(())
    }

    /// Its finished operations stay in the shop, and a running one stops now.
    pub fn cancel_job(&mut self, job: JobId) {
        let Job { name, operations, .. } = self.shop[job].clone();
        let last_started =
            self.shop[job].operation_ids().rfind(|&id| self.pin_reason(id).has_started());
        let kept = operations.start..last_started.map_or(operations.start, |id| id.index() + 1);
        for id in kept.clone().map(OperationId::new) {
            if let Some(machine) = self.shop[id].pin.machine
                && let Some(done) = self.work_done(id, machine)
            {
                let (now, pin) = (self.shop.now, &mut self.shop.operations[id.index()].pin);
                pin.end = pin.start.max(Some(now));
                self.set_duration(id, machine, done);
                self.state(id).pin_reason = PinReason::Finished;
            }
        }

        let (dropped, shop) = (kept.end..operations.end, &mut *self.shop);
        shop.operations.drain(dropped.clone());
        self.states.drain(dropped.clone());
        shop.jobs.iter_mut().for_each(|other| other.after.retain(|&part| part != job));
        for Job { operations, .. } in &mut shop.jobs[job.index() + 1..] {
            *operations = operations.start - dropped.len()..operations.end - dropped.len();
        }
        if kept.is_empty() {
            shop.jobs.remove(job.index());
            let parts = shop.jobs.iter_mut().flat_map(|other| &mut other.after);
            for id in parts.chain(shop.operations.iter_mut().map(|operation| &mut operation.job)) {
                *id = JobId::new(id.index() - usize::from(*id > job));
            }
        } else {
            let started_part = &mut shop.jobs[job.index()];
            (started_part.operations, started_part.due) = (kept, None);
        }
        self.describe_edit(format!("{name} is cancelled"));
        self.cancelled_jobs.push(name);
    }

    pub fn due(&mut self, job: JobId, time: Option<f64>) -> Result<()> {
        let due = time.map(|time| self.ticks([time])).transpose()?.map(|[due]| due);
        self.shop.jobs[job.index()].due = due;
        let terms =
            due.map_or("has no due date".into(), |due| format!("is due {}", self.moment(due)));
        self.describe_edit(format!("{} {terms}", self.shop[job].name));
        Ok(())
    }

    pub fn weight(&mut self, job: JobId, weight: f64) -> Result<()> {
        self.shop.jobs[job.index()].weight = self.whole_weight(weight)?;
        self.describe_edit(format!("{} has the weight {}", self.shop[job].name, number(weight)));
        Ok(())
    }

    pub fn release_job(&mut self, job: JobId, time: f64) -> Result<()> {
        let [release] = self.ticks([time])?;
        let (name, first) = (self.shop[job].name.clone(), self.shop[job].first());
        let started = self.shop[first].pin.start.filter(|_| self.pin_reason(first).has_started());
        if let Some(start) = started.filter(|&start| start < release) {
            let start = self.moment(start);
            self.mark_impossible(format!(
                "{name} started at {start}, so its release cannot be later"
            ));
        }
        self.shop.jobs[job.index()].release = release;
        self.describe_edit(format!("{name} is released {}", self.moment(release)));
        Ok(())
    }
}
