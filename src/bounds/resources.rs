//! How soon a pool, or the people among whom work chooses, can be through that work.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::load::{RelaxedOperation, first_time, occupied};
use crate::shop::{Alternative, Need, OperationId, ResourceId, Shop, Ticks};

/// Sets of resources are tried until this many needs were looked at.
const EFFORT: usize = 1_000_000;
/// For each set, this many heads are tried as the time from which its load counts.
const HEADS_TRIED: usize = 16;

/// A set of resources, and the work that no other resource can do.
pub struct ResourceLoad {
    resources: Vec<ResourceId>,
    /// Each operation's least time in use, times the amount.
    demands: Vec<(OperationId, i128)>,
}

/// The resources that could meet a need, in order, and its time in use times its amount.
type Demand = (Vec<ResourceId>, i128);

/// Those of all resources together, and of the busiest sets that needs choose from.
pub fn resource_loads(shop: &Shop) -> Vec<ResourceLoad> {
    if shop.resources.is_empty() {
        return Vec::new();
    }
    // What began before `now` may have used more than there was.
    let counted =
        shop.operation_ids().filter(|&id| shop[id].pin.start.is_none_or(|it| it >= shop.now));
    let by_machine = |id| Vec::from_iter(shop.usable(id).map(|on| demands(shop, id, on)));
    let operations = Vec::from_iter(counted.map(|id| (id, by_machine(id))));

    let (mut totals, mut size) = (BTreeMap::<&[ResourceId], i128>::new(), 1);
    for (resources, demand) in operations.iter().flat_map(|(_, it)| it).flatten() {
        *totals.entry(resources).or_default() += demand / resources.len() as i128;
        size += resources.len();
    }
    let mut sets = Vec::from_iter(totals);
    sets.sort_by_key(|&(_, total)| Reverse(total));
    let sets = sets.into_iter().map(|(set, _)| set.to_vec()).take(EFFORT / size);
    let load = |resources: Vec<ResourceId>| {
        let is_inside =
            |(any_of, _): &&Demand| any_of.iter().all(|it| resources.binary_search(it).is_ok());
        let inside = |needs: &Vec<Demand>| needs.iter().filter(is_inside).map(|it| it.1).sum();
        let least = operations
            .iter()
            .filter_map(|(id, machines)| Some((*id, machines.iter().map(inside).min()?)));
        ResourceLoad { demands: least.filter(|&(_, demand)| demand > 0).collect(), resources }
    };
    sets.chain([shop.resource_ids().collect()]).map(load).collect()
}

fn demands(shop: &Shop, id: OperationId, on: Alternative) -> Vec<Demand> {
    let demand = |need: &Need| {
        let duration = need.first.map_or(on.duration, |first| first.min(on.duration));
        let time = match shop[on.machine].unlimited {
            true => duration,
            false => occupied(shop, id, Alternative { duration, ..on }).duration,
        };
        let mut resources = need.any_of.clone();
        resources.sort_unstable();
        (resources, i128::from(time) * i128::from(need.amount))
    };
    shop.needs(id, on.machine).map(|need| demand(&need)).collect()
}

impl ResourceLoad {
    /// A bound on the last delivery. `task` gives the head and the tail of the work that counts.
    pub fn latest_delivery(
        &self,
        shop: &Shop,
        task: impl Fn(OperationId) -> Option<RelaxedOperation>,
    ) -> Ticks {
        let mut tasks = Vec::from_iter(
            self.demands.iter().filter_map(|&(id, demand)| Some((task(id)?, demand))),
        );
        tasks.sort_unstable_by_key(|(task, _)| Reverse(task.head));
        let members = self.resources.iter().flat_map(|&id| &shop[id].members);
        let (mut demand, mut tail, mut latest) = (0, Ticks::MAX, 0);
        for group in tasks.chunks(tasks.len().div_ceil(HEADS_TRIED).max(1)) {
            for (task, own) in group {
                (demand, tail) = (own.saturating_add(demand), task.tail.min(tail));
            }
            let head = group[group.len() - 1].0.head;
            let holds = |end| {
                let room = members.clone().map(|it| {
                    i128::from(it.count)
                        * i128::from(it.calendar.worked(end) - it.calendar.worked(head))
                });
                room.fold(0, i128::saturating_add) >= demand
            };
            latest = latest.max(first_time(head, holds) + tail);
        }
        latest
    }
}
