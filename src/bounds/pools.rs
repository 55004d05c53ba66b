//! Sets of machines that must do some of the work among themselves.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::load::share;
use crate::shop::{MachineId, OperationId, Shop, Ticks};

/// Pools of several machines are tried until this many operations and machines were looked at.
const EFFORT: usize = 300_000;

pub struct MachineSet {
    pub machines: Vec<MachineId>,
    /// Every operation that can use no machine outside the pool.
    pub operations: Vec<OperationId>,
}

/// Each machine with work of its own, the whole shop, and the busiest of the sets of machines
/// that operations choose from. In a flow shop those are the stages.
pub fn pools(shop: &Shop, shortest: &[Ticks]) -> Vec<MachineSet> {
    let choices = by_choice_of_machines(shop);
    let mut shared: Vec<&MachineSet> =
        choices.iter().filter(|choice| choice.machines.len() > 1).collect();
    shared.sort_by_cached_key(|choice| {
        let work = choice.operations.iter().map(|id| shortest[id.index()]).sum();
        Reverse(share(work, choice.machines.len()))
    });
    let mut in_use: Vec<MachineId> =
        choices.iter().flat_map(|choice| &choice.machines).copied().collect();
    let scan = in_use.len() + shop.machines.len();
    in_use.sort_unstable();
    in_use.dedup();

    let (mut pools, mut spent) = (Vec::new(), 0);
    let candidates = shared.iter().map(|choice| &choice.machines);
    for machines in (!shared.is_empty()).then_some(&in_use).into_iter().chain(candidates) {
        let mut inside = vec![false; shop.machines.len()];
        machines.iter().for_each(|machine| inside[machine.index()] = true);
        let confined =
            choices.iter().filter(|choice| choice.machines.iter().all(|m| inside[m.index()]));
        let operations: Vec<_> = confined.flat_map(|choice| &choice.operations).copied().collect();
        spent += scan + operations.len();
        pools.push(MachineSet { machines: machines.clone(), operations });
        if spent > EFFORT {
            break;
        }
    }
    pools.extend(choices.into_iter().filter(|choice| choice.machines.len() == 1));
    pools
}

/// The operations, grouped by exactly which machines they can use.
fn by_choice_of_machines(shop: &Shop) -> Vec<MachineSet> {
    let (mut groups, mut places, mut machines) = (Vec::new(), HashMap::new(), Vec::new());
    for id in shop.operation_ids() {
        machines.clear();
        machines.extend(shop.usable(id).map(|on| on.machine));
        let place = places.get(&machines).copied().unwrap_or(groups.len());
        if place == groups.len() {
            places.insert(machines.clone(), place);
            groups.push(MachineSet { machines: machines.clone(), operations: vec![] });
        }
        groups[place].operations.push(id);
    }
    groups
}
