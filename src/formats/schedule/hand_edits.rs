//! Which rows of a dispatch list are pins: those marked so, and those whose machine or start has
//! been edited since the list was written.

use super::row::{ScheduleRow, agrees};
use crate::shop::Shop;

/// Pins the edited rows. A row that says `no` under `Pinned` stays free.
pub fn pin_edited_rows(rows: &mut [ScheduleRow], shop: &Shop) {
    let edits = match rows.iter().any(|row| row.as_planned.is_some()) {
        true => Vec::from_iter(rows.iter().map(|row| against_record(row, shop))),
        false => other_machines(rows).into_iter().zip(other_starts(rows, shop)).collect(),
    };
    for (row, (machine, start)) in rows.iter_mut().zip(edits) {
        if (machine || start) && row.pin != Some((false, false)) {
            row.pin = Some((true, start || row.pin.is_some_and(|(_, start)| start)));
        }
    }
}

/// A row without a record of its own was added by hand.
fn against_record(row: &ScheduleRow, shop: &Shop) -> (bool, bool) {
    row.as_planned.map_or((true, true), |(machine, start)| {
        (machine != row.machine.0, !agrees(shop, row.start, start))
    })
}

/// A list of format 1 has no records, but numbers each machine's rows from 1. Unless it has been
/// sorted, a row that names another machine than most of its neighbours was edited.
fn other_machines(rows: &[ScheduleRow]) -> Vec<bool> {
    let queues = || rows.chunk_by(|row, next| row.position.map(|it| it + 1.0) == next.position);
    let is_as_written = queues().all(|queue| queue[0].position == Some(1.0));
    let edited = |queue: &[ScheduleRow]| {
        let mut machines = Vec::from_iter(queue.iter().map(|row| row.machine.0));
        machines.sort_unstable();
        let mut alike = machines.chunk_by(|one, other| one == other);
        let usual = alike.find(|same| is_as_written && 2 * same.len() > queue.len());
        Vec::from_iter(queue.iter().map(|row| usual.is_some_and(|it| it[0] != row.machine.0)))
    };
    queues().flat_map(edited).collect()
}

/// Its exact starts count from its own time 0, so most differ from their dates by the same amount.
fn other_starts(rows: &[ScheduleRow], shop: &Shop) -> Vec<bool> {
    let offset = |row: &ScheduleRow| Some(row.start - row.exact_start?);
    let mut offsets = Vec::from_iter(rows.iter().filter_map(offset));
    offsets.sort_by(f64::total_cmp);
    let has_own_time_0 = !offsets.iter().any(|&it| agrees(shop, it, 0.0));
    let usual = offsets.get(offsets.len() / 2).copied().filter(|_| has_own_time_0).unwrap_or(0.0);
    rows.iter().map(|row| offset(row).is_some_and(|it| !agrees(shop, it, usual))).collect()
}
