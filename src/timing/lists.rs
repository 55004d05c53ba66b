//! A timetable as the shop floor reads it: each resource's work, and each machine's batches.

use super::ResourceUsage;
use super::timetable::Timetable;
use crate::shop::{Amount, MachineId, OperationId, Shop, Span};

/// The operations that a batch machine works on together.
#[derive(Clone, Debug)]
pub struct Batch {
    pub machine: MachineId,
    pub span: Span,
    /// Never empty. The first has the batch's setup and resources.
    pub members: Vec<OperationId>,
    /// The sum of their sizes.
    pub size: Amount,
}

impl Timetable {
    /// By resource, each unbroken stretch of work or of a setup, in the order of their starts.
    pub fn work_lists(&self, shop: &Shop) -> Vec<Vec<ResourceUsage>> {
        let mut uses = self.usage().to_vec();
        let task =
            |used: &ResourceUsage| (used.resource, used.operation, used.is_setup, used.amount);
        uses.sort_by_key(|used| (task(used), used.span));
        uses.dedup_by(|next, kept| {
            let continues = task(next) == task(kept) && next.span.start == kept.span.end;
            if continues {
                kept.span.end = next.span.end;
            }
            continues
        });
        uses.sort_by_key(|used| used.span);
        let mut lists = vec![Vec::new(); shop.resources.len()];
        uses.into_iter().for_each(|used| lists[used.resource.index()].push(used));
        lists
    }

    /// Machine by machine, in the order of time. An operation that runs alone is a batch too.
    pub fn batches(&self, shop: &Shop) -> Vec<Batch> {
        let batch = |id: OperationId| {
            let machine = self.machine_of(id);
            shop[machine].batch?;
            let members = Vec::from_iter(self.batch(id));
            let size = members.iter().map(|&member| shop[member].size).sum();
            (members[0] == id).then(|| Batch { machine, span: self.span(id), members, size })
        };
        let mut batches = Vec::from_iter(shop.operation_ids().filter_map(batch));
        batches.sort_by_key(|batch| (batch.machine, batch.span));
        batches
    }
}
