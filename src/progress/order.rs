//! Putting each job's operations in the order in which they are really done.

use super::facts::Fact;
use crate::shop::{JobId, OperationId, Shop, Ticks, WorkStatus};

/// Sorts the facts into an order in which they can be pinned, and the operations likewise: finished
/// work by its end, then running work, then the rest. Gives each operation's former id.
pub fn follow_facts(shop: &mut Shop, facts: &mut [Fact]) -> Vec<OperationId> {
    // Work that cannot pause goes on, so any other running work of its job must wait for it.
    facts.sort_by_key(|fact| match fact.status {
        WorkStatus::Running => (1, Ticks::from(shop[fact.id].pausable)),
        WorkStatus::Paused | WorkStatus::Open => (2, 0),
        WorkStatus::Finished | WorkStatus::Cancelled => (0, fact.span.end),
    });
    let mut ranks = vec![usize::MAX; shop.operations.len()];
    for (rank, fact) in facts.iter().enumerate().filter(|it| it.1.status != WorkStatus::Paused) {
        ranks[fact.id.index()] = rank;
    }

    let mut former_ids = Vec::from_iter(shop.operation_ids());
    for job in shop.job_ids() {
        let route = shop[job].operations.clone();
        if !ranks[route.clone()].is_sorted() {
            for id in shop[job].operation_ids() {
                shop.operations[id.index()].number = Some(shop.number(id).into_owned());
            }
            let ids = &mut former_ids[route.clone()];
            ids.sort_by_key(|id| ranks[id.index()]);
            let sorted = Vec::from_iter(ids.iter().map(|&id| shop[id].clone()));
            shop.operations.splice(route.clone(), sorted);
            ranks[route].sort_unstable();
        }
    }
    let mut new_ids = former_ids.clone();
    shop.operation_ids().zip(&former_ids).for_each(|(id, former)| new_ids[former.index()] = id);
    facts.iter_mut().for_each(|fact| fact.id = new_ids[fact.id.index()]);
    let lasts = Vec::from_iter(shop.jobs.iter().map(|it| ranks[it.last().index()]));
    shop.job_ids().for_each(|job| postpone_late_parts(shop, job, &ranks, &lasts));
    former_ids
}

/// Where work has begun without a part, the job's first work that has not begun waits for it instead.
/// `ranks` are by operation, and `lasts` has that of each job's last.
fn postpone_late_parts(shop: &mut Shop, job: JobId, ranks: &[usize], lasts: &[usize]) {
    let (route, mut late) = (shop[job].operations.clone(), Vec::new());
    let first = (&mut shop.jobs[job.index()].after, ranks[route.start]);
    let own = shop.operations[route.clone()].iter_mut().map(|it| &mut it.after);
    for (parts, rank) in own.zip(ranks[route.clone()].iter().copied()).chain([first]) {
        late.extend(parts.extract_if(.., |part| lasts[part.index()] > rank));
    }
    late.retain(|&part| shop[shop[part].last()].actual.is_none_or(|it| !it.is_finished));
    if let Some(index) = route.into_iter().find(|&index| ranks[index] == usize::MAX) {
        let after = &mut shop.operations[index].after;
        for part in late {
            if !after.contains(&part) {
                after.push(part);
            }
        }
    }
}
