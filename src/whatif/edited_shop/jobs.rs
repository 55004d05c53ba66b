//! Adding and cancelling jobs, and changing their dates and weights.

use serde_json::Value;

use super::{EditedShop, OperationState, PinReason};
use crate::error::{Error, Result};
use crate::report::figures::{self, counted, number};
use crate::shop::{Job, JobId, Operation, OperationId, Ticks};

impl EditedShop {
    /// `job` has the keys of a shop file.
    pub fn add_job(&mut self, mut job: Value) -> Result<()> {
        let after = self.take_parts(&mut job)?;
        let operations = job.get_mut("operations").and_then(Value::as_array_mut);
        let parts = operations.into_iter().flatten().map(|operation| self.take_parts(operation));
        let parts = parts.collect::<Result<Vec<_>>>()?;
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
        let due = job.due.map(|due| format!(", due {}", self.due_text(due))).unwrap_or_default();
        let size = counted(read.operations.len(), "operation");
        self.describe_edit(format!("{} is added: {size}{due}", job.name));

        let weights =
            [job.weight, job.earliness_weight].map(|it| it as f64 / read.unit_weight as f64);
        let (id, first) = (JobId::new(self.shop.jobs.len()), self.shop.operations.len());
        for (operation, after) in read.operations.into_iter().zip(parts) {
            let pin = operation.pin;
            self.states.push(OperationState {
                pin_reason: match pin.start {
                    None => PinReason::Unpinned,
                    Some(_) if pin.end.is_some() => PinReason::Finished,
                    Some(_) => PinReason::Requested,
                },
                is_reported: pin.end.is_some(),
                keeps_machine: pin.machine.is_some(),
                keeps_resources: !operation.pinned_resources.is_empty(),
                rank: self.states.len(),
                ..OperationState::default()
            });
            self.shop.operations.push(Operation { job: id, after, ..operation });
        }
        let operations = first..self.shop.operations.len();
        self.shop.jobs.push(Job { weight: 0, earliness_weight: 0, after, operations, ..job });
        self.shop.jobs[id.index()].weight = self.whole_weight(weights[0])?;
        self.shop.jobs[id.index()].earliness_weight = self.whole_weight(weights[1])?;
        Ok(())
    }

    /// Takes the `after` out of a job or an operation, since the reader does not know those jobs.
    fn take_parts(&self, table: &mut Value) -> Result<Vec<JobId>> {
        let names = match table.as_object_mut().and_then(|table| table.remove("after")) {
            None | Some(Value::Null) => vec![],
            Some(Value::Array(names)) => names,
            Some(name) => vec![name],
        };
        let part = |name: &Value| {
            name.as_str().map_or_else(|| self.job(&name.to_string()), |it| self.job(it))
        };
        let mut parts = names.iter().map(part).collect::<Result<Vec<_>>>()?;
        parts.sort_unstable();
        parts.dedup();
        Ok(parts)
    }

    /// Its finished operations stay in the shop. A running one stops now, unless it shares a batch.
    pub fn cancel_job(&mut self, job: JobId) {
        let Job { name, operations, .. } = self.shop[job].clone();
        let last_started =
            self.shop[job].operation_ids().rfind(|&id| self.pin_reason(id).has_started());
        let kept = operations.start..last_started.map_or(operations.start, |id| id.index() + 1);
        for id in kept.clone().map(OperationId::new) {
            if let Some(machine) = self.shop[id].pin.machine
                && let Some(done) = self.work_done(id, machine)
                && self.batch_of(id).len() == 1
            {
                let (now, pin) = (self.shop.now, &mut self.shop.operations[id.index()].pin);
                pin.end = pin.start.max(Some(now));
                self.shop.set_pinned_duration(id, machine, done);
                self.state(id).pin_reason = PinReason::Finished;
            }
        }

        let (dropped, shop) = (kept.end..operations.end, &mut *self.shop);
        shop.operations.drain(dropped.clone());
        self.states.drain(dropped.clone());
        let of_operations = shop.operations.iter_mut().map(|operation| &mut operation.after);
        for parts in shop.jobs.iter_mut().map(|other| &mut other.after).chain(of_operations) {
            parts.retain(|&part| part != job);
        }
        for Job { operations, .. } in &mut shop.jobs[job.index() + 1..] {
            *operations = operations.start - dropped.len()..operations.end - dropped.len();
        }
        if kept.is_empty() {
            shop.retain_jobs(|other| other != job);
        } else {
            let started_part = &mut shop.jobs[job.index()];
            (started_part.operations, started_part.due, started_part.deadline) = (kept, None, None);
        }
        self.describe_edit(format!("{name} is cancelled"));
        self.cancelled_jobs.push(name);
    }

    pub fn due(&mut self, job: JobId, time: Option<f64>) -> Result<()> {
        let due = time.map(|time| self.ticks([time])).transpose()?.map(|[due]| due);
        self.shop.jobs[job.index()].due = due;
        let terms =
            due.map_or("has no due date".into(), |due| format!("is due {}", self.due_text(due)));
        self.describe_edit(format!("{} {terms}", self.shop[job].name));
        Ok(())
    }

    pub fn deadline(&mut self, job: JobId, time: Option<f64>) -> Result<()> {
        let deadline = time.map(|time| self.ticks([time])).transpose()?.map(|[time]| time);
        self.shop.jobs[job.index()].deadline = deadline;
        let terms = deadline.map_or("has no deadline".into(), |at| {
            format!("has the deadline {}", self.due_text(at))
        });
        self.describe_edit(format!("{} {terms}", self.shop[job].name));
        Ok(())
    }

    fn due_text(&self, time: Ticks) -> String {
        figures::due(&self.shop.clock, time)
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
