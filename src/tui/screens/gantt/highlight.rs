//! The operations that stand out, while the rest fade.

use std::sync::Arc;

use crate::report::figures::counted;
use crate::report::{IndexedSchedule, clipped};
use crate::shop::{Allocation, JobId, OperationId, Pin, Shop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HighlightKind {
    Critical,
    /// What holds this operation up.
    Chain(OperationId),
    Late,
    /// Work to come whose machine or start is pinned.
    Pinned,
    Job(JobId),
    /// The name of their job, part, customer, machine, work centre, resource or family, or their own.
    Named(String),
}

pub struct Highlight {
    pub reason: HighlightKind,
    /// For each operation of the shop, whether it is highlighted.
    pub operations: Arc<[bool]>,
    timeline: Arc<IndexedSchedule>,
}

impl Highlight {
    pub fn new(reason: HighlightKind, shop: &Shop, timeline: &Arc<IndexedSchedule>) -> Self {
        let of_jobs = |is_highlighted: &dyn Fn(JobId) -> bool| {
            shop.operations.iter().map(|operation| is_highlighted(operation.job)).collect()
        };
        let listed = |list: Vec<OperationId>| {
            let mut operations = vec![false; shop.operations.len()];
            list.into_iter().for_each(|operation| operations[operation.index()] = true);
            operations.into()
        };
        let operations = match &reason {
            HighlightKind::Critical => listed(timeline.critical_path(shop)),
            HighlightKind::Chain(last) => listed(timeline.chain(shop, *last)),
            HighlightKind::Late => of_jobs(&|job| timeline.is_late(shop, job)),
            HighlightKind::Pinned => {
                let is_pinned = |id: OperationId| {
                    shop[id].pin != Pin::default() && timeline.slot(id).start >= shop.now
                };
                shop.operation_ids().map(is_pinned).collect()
            }
            HighlightKind::Job(wanted) => of_jobs(&|job| job == *wanted),
            HighlightKind::Named(text) => named(text, shop, timeline),
        };
        Self { reason, operations, timeline: Arc::clone(timeline) }
    }

    /// Highlights for the same reason in another schedule, if this is another.
    pub fn follow(&mut self, shop: &Shop, timeline: &Arc<IndexedSchedule>) {
        if !Arc::ptr_eq(&self.timeline, timeline) {
            *self = Self::new(self.reason.clone(), shop, timeline);
        }
    }

    pub fn title(&self, shop: &Shop) -> String {
        match &self.reason {
            HighlightKind::Critical => "critical path".into(),
            HighlightKind::Chain(last) => {
                format!(
                    "chain to {} op {}",
                    clipped(&shop[shop[*last].job].name, 16),
                    shop.number(*last)
                )
            }
            HighlightKind::Late => "late jobs".into(),
            HighlightKind::Pinned => "pinned".into(),
            HighlightKind::Job(job) => format!("job {}", clipped(&shop[*job].name, 20)),
            HighlightKind::Named(text) => format!("/{}", clipped(text, 20)),
        }
    }

    pub fn count(&self) -> String {
        counted(self.ids().count(), "operation")
    }

    /// The highlighted operation that starts next after `from`, or last before it, round and round.
    pub fn next(&self, from: Option<OperationId>, forwards: bool) -> Option<OperationId> {
        let sign = if forwards { 1 } else { -1 };
        let place =
            |id: OperationId| (sign * self.timeline.slot(id).start, sign * id.index() as i64);
        self.ids().min_by_key(|&id| (from.is_some_and(|from| place(id) <= place(from)), place(id)))
    }

    fn ids(&self) -> impl Iterator<Item = OperationId> {
        (0..self.operations.len()).filter(|&index| self.operations[index]).map(OperationId::new)
    }
}

/// Whole names come first, so that `J1` does not find `J10`. Case does not count.
fn named(text: &str, shop: &Shop, timeline: &IndexedSchedule) -> Arc<[bool]> {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum NameMatch {
        None,
        Part,
        Whole,
    }
    let text = text.to_lowercase();
    let judge = |name: &String| match name.to_lowercase() {
        name if name == text => NameMatch::Whole,
        name if name.contains(&text) => NameMatch::Part,
        _ => NameMatch::None,
    };
    let jobs = Vec::from_iter(shop.jobs.iter().map(|job| {
        job.part.iter().chain(&job.customer).map(judge).fold(judge(&job.name), NameMatch::max)
    }));
    let machines = Vec::from_iter(shop.machines.iter().map(|machine| {
        machine.centres.iter().map(judge).fold(judge(&machine.name), NameMatch::max)
    }));
    let families = Vec::from_iter(shop.families.iter().map(judge));
    let resources = Vec::from_iter(shop.resources.iter().map(|resource| judge(&resource.name)));
    let matches = Vec::from_iter(shop.operation_ids().map(|id| {
        let operation = &shop[id];
        let Allocation { resources: working, setup_resources, .. } = timeline.allocation(id);
        let used = working.iter().chain(&setup_resources).map(|id| resources[id.index()]);
        used.fold(jobs[operation.job.index()], NameMatch::max)
            .max(machines[timeline.slot(id).machine.index()])
            .max(operation.family.map_or(NameMatch::None, |family| families[family.index()]))
            .max(operation.name.as_ref().map_or(NameMatch::None, judge))
    }));
    let best = matches.iter().copied().fold(NameMatch::Part, NameMatch::max);
    matches.into_iter().map(|found| found == best).collect()
}
