//! The resources that a shop's operations need, and how long they take with each.

use std::borrow::Cow;

use super::{MachineId, Need, Operation, OperationId, ResourceDuration, ResourceId, Shop, Ticks};

impl Operation {
    /// Its durations by resource on this machine; empty if it has one duration there.
    pub fn durations_on(&self, machine: MachineId) -> &[ResourceDuration] {
        let from = self.by_resource.partition_point(|it| it.machine < machine);
        let rest = &self.by_resource[from..];
        &rest[..rest.partition_point(|it| it.machine == machine)]
    }

    /// Its duration with these choices for its [needs](Shop::needs), if they allow it.
    pub fn duration_with(&self, machine: MachineId, resources: &[ResourceId]) -> Option<Ticks> {
        match self.durations_on(machine) {
            [] => self.duration_on(machine),
            durations => {
                let chosen = durations.iter().find(|it| Some(&it.resource) == resources.first());
                chosen.map(|it| it.duration)
            }
        }
    }
}

impl Shop {
    pub(crate) fn resource_ids(&self) -> impl DoubleEndedIterator<Item = ResourceId> + use<> {
        (0..self.resources.len()).map(ResourceId::new)
    }

    /// Whether these are one choice for each of the operation's needs on the machine.
    pub(crate) fn allows(
        &self,
        id: OperationId,
        machine: MachineId,
        resources: &[ResourceId],
    ) -> bool {
        let needs = || self.needs(id, machine);
        needs().count() == resources.len()
            && needs().zip(resources).all(|(need, choice)| need.any_of.contains(choice))
    }

    /// What an operation needs on a machine, in the order in which a schedule lists its choices:
    /// the resource that gives the duration, the machine's needs, and its own.
    pub(crate) fn needs(
        &self,
        id: OperationId,
        machine: MachineId,
    ) -> impl Iterator<Item = Cow<'_, Need>> {
        let durations = self[id].durations_on(machine);
        let by_duration = (!durations.is_empty())
            .then(|| Cow::Owned(Need::one_of(durations.iter().map(|it| it.resource).collect())));
        let listed = self[machine].needs.iter().chain(&self[id].needs);
        by_duration.into_iter().chain(listed.map(Cow::Borrowed))
    }
}
