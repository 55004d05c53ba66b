//! The numbers by which people know the operations of a job.

use super::{JobId, Operation, OperationId, Shop};

impl Operation {
    /// Its number in the routing, with which a table begins its name: the 20 of `20 Turn`.
    pub fn label(&self) -> Option<f64> {
        self.name.as_ref()?.split(' ').next()?.parse().ok()
    }
}

impl Shop {
    /// The job's operation at this place, from 1.
    pub(crate) fn placed(&self, job: JobId, number: f64) -> Option<OperationId> {
        self[job].operation_ids().find(|&id| self.number(id) as f64 == number)
    }

    /// The job's operation with this number in the routing.
    pub(crate) fn labelled(&self, job: JobId, number: f64) -> Option<OperationId> {
        self[job].operation_ids().find(|&id| self[id].label() == Some(number))
    }
}
