//! Every case tries the orders of the others until none gains, so that none wins by luck.
//!
//! Take two shops with the same pins, of which one has more working time, more machines or shorter
//! durations. A schedule of the other, timed in it with the same machines and order and with the
//! unmoved operations waiting for their planned starts, ends nothing later and moves nothing more.
//! So at the fixed point the shop with more capacity is not the worse.

use std::collections::HashMap;

use super::case::Case;
use super::order::{Order, Turn, Wish};
use super::parallel;
use crate::error::Result;
use crate::search::Score;
use crate::shop::{MachineId, OperationId, Placement, Schedule, Shop, verify};

/// The control, which is the first case, shares with all. The others share with so many on either
/// side, since the work grows with the square.
pub const NEIGHBOURS: usize = 32;

pub fn share(cases: &mut [Case], threads: usize) -> Result<()> {
    while cases.iter().any(|case| case.told_in.is_none()) {
        let round = cases.iter().map(|case| case.heard).max().unwrap_or(0) + 1;
        cases.iter_mut().for_each(|case| case.told_in = case.told_in.or(Some(round)));
        let finds = parallel::map(threads, 0..cases.len(), |index| best_of_others(cases, index));
        for (case, find) in cases.iter_mut().zip(finds) {
            case.heard = round;
            find?.into_iter().for_each(|(score, schedule)| case.offer(score, schedule));
        }
    }
    Ok(())
}

fn best_of_others(cases: &[Case], index: usize) -> Result<Option<(Score, Schedule)>> {
    let (case, mut best) = (&cases[index], None);
    let is_partner = |other: usize| other.min(index) == 0 || other.abs_diff(index) <= NEIGHBOURS;
    let has_news = |&other: &usize| cases[other].told_in > Some(case.heard);
    for other in
        (0..cases.len()).filter(|&other| other != index && is_partner(other)).filter(has_news)
    {
        for schedule in borrowed(case, &cases[other]) {
            let score = case.yardstick.score(&case.settled.shop, &schedule)?;
            if score < best.as_ref().map_or(case.score, |&(score, _)| score)
                && verify(&case.settled.shop, &schedule).is_empty()
            {
                best = Some((score, schedule));
            }
        }
    }
    Ok(best)
}

/// The lender's best order in the case's shop: with its delayed operations as early as they can
/// be, and with them no earlier than planned. What the lender lacks goes where the case has it.
fn borrowed(case: &Case, lender: &Case) -> impl Iterator<Item = Schedule> {
    let (shop, theirs) = (&*case.settled.shop, &*lender.settled.shop);
    let (own, lent) = (by_operation(&case.best), by_operation(&lender.best));
    let (twins, machines) = (twins(shop, theirs), same_machines(theirs, shop));
    [false, true].into_iter().filter_map(move |holds_delayed| {
        let wish = |id: OperationId| {
            let (rank, placed, from, machine) = match twins[id.index()] {
                Some(twin) => {
                    let (rank, placed) = lent[twin.index()];
                    (rank, placed, theirs, machines[placed.machine.index()])
                }
                None => {
                    let (rank, placed) = own[id.index()];
                    (rank, placed, shop, Some(placed.machine))
                }
            };
            let is_held = from[placed.operation].planned.is_some_and(|planned| {
                placed.start == planned.start || holds_delayed && placed.start > planned.start
            });
            Wish {
                turn: Turn::at(&from.clock, placed.start, placed.end > placed.start, rank),
                machine: machine.filter(|&machine| shop[id].duration_on(machine).is_some()),
                not_before: shop[id].planned.filter(|_| is_held).map_or(0, |planned| planned.start),
                is_guest: false,
            }
        };
        Order::new(shop, wish).fit(shop, |_| false).ok()
    })
}

/// Each operation's placement, with its place in the listing.
fn by_operation(schedule: &Schedule) -> Vec<(usize, Placement)> {
    let mut placements = Vec::from_iter(schedule.placements.iter().copied().enumerate());
    placements.sort_unstable_by_key(|(_, placement)| placement.operation);
    placements
}

/// For each operation of `shop`, the same one in `other`.
fn twins(shop: &Shop, other: &Shop) -> Vec<Option<OperationId>> {
    let named: HashMap<_, _> = other.jobs.iter().map(|job| (&job.name, job)).collect();
    let of_jobs = shop.jobs.iter().flat_map(|job| {
        let same = named.get(&job.name).map(|twin| twin.operation_ids());
        let same = same.into_iter().flatten().map(Some);
        same.chain(std::iter::repeat(None)).take(job.operations.len())
    });
    of_jobs.collect()
}

/// For each machine of `shop`, the same one in `other`.
fn same_machines(shop: &Shop, other: &Shop) -> Vec<Option<MachineId>> {
    let named: HashMap<_, _> = other.machine_ids().map(|id| (&other[id].name, id)).collect();
    shop.machines.iter().map(|machine| named.get(&machine.name).copied()).collect()
}
