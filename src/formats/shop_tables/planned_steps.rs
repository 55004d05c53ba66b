//! Which of a job's operations go into the shop.

use std::collections::HashSet;

use super::durations::JobQuantities;
use super::layouts::{MACHINE, STARTED, STATUS, WAIT};
use super::progress::{ProgressRows, is_clocked, share_status};
use super::status::{closes, is_closed, is_of_job, job_status, says_cancelled, stated_status};
use super::steps::RoutingStep;
use super::tables::ShopTables;
use crate::error::Result;
use crate::formats::table::{DataCell, DataRow};
use crate::shop::WorkStatus;

/// The steps that go into the shop, each with the rows of its progress: those that are still to be
/// done, and finished ones whose times are known. There are none if nothing is left to plan.
pub fn planned_steps<'a>(
    steps: Vec<RoutingStep<'a>>,
    input: &ShopTables,
    quantities: &JobQuantities,
) -> Result<Vec<(RoutingStep<'a>, ProgressRows<'a>)>> {
    let answers = input.answers;
    let rows = || steps.iter().flat_map(|step| &step.rows);
    // A report gives the order's status once, on its first row.
    for cell in
        rows().min_by_key(|row| row.row_number()).into_iter().flat_map(|row| row.all(&STATUS))
    {
        let is_in_column = |other: &DataCell| other.is_in_column_of(cell);
        let is_alone = rows().flat_map(|row| row.all(&STATUS)).filter(is_in_column).count() == 1;
        let closes_job = || is_of_job(cell) || says_cancelled(cell) || cell.is_only_on_first_rows();
        if is_alone && steps.len() > 1 && matches!(closes(cell, answers), Ok(true)) && closes_job()
        {
            return Ok(Vec::new());
        }
    }
    if job_status(rows().copied(), answers)?.is_some() {
        return Ok(Vec::new());
    }
    let has_job_status = share_status(steps.iter().map(|step| step.rows[0]));
    let (mut planned, mut has_open) = (Vec::new(), false);
    for mut step in steps {
        let (mut rows, mut is_finished) = (Vec::new(), false);
        for row in step.rows {
            // A cancelled alternative leaves the others, and a finished one does not.
            let is_closed = is_closed(row, answers)?;
            let is_cancelled = |it| matches!(stated_status(it, answers), Ok(WorkStatus::Cancelled));
            if !(is_closed && row.all(&STATUS).any(is_cancelled)) {
                is_finished |= is_closed;
                rows.push(row);
            }
        }
        let Some(&first) = rows.first() else { continue };
        let ordered = input.quantity_field.and_then(|_| quantities.ordered(input, first).ok());
        let progress = ProgressRows { rows: rows.clone(), ordered, has_job_status };
        if rows.iter().any(|&row| is_clocked(row)) {
            is_finished = input.progress_reader().status(&progress)? == WorkStatus::Finished;
            // Without its start, finished work matters only for the wait behind it.
            if is_finished && !first.has(&STARTED) && !has_wait(first) {
                continue;
            }
            // Several clockings repeat the row of one machine.
            let mut machines = HashSet::new();
            rows.retain(|row| machines.insert(row.get(&MACHINE).map(DataCell::text)));
        } else if is_finished || quantities.is_made(first)? {
            continue;
        }
        has_open |= !is_finished;
        step.rows = rows;
        planned.push((step, progress));
    }
    // A part is not ready until the wait after its last operation is over.
    let is_waiting = planned.last().is_some_and(|(step, _)| has_wait(step.rows[0]));
    Ok(if has_open || is_waiting { planned } else { Vec::new() })
}

fn has_wait(row: DataRow) -> bool {
    row.get(&WAIT).is_some_and(|cell| cell.text().contains(|c| ('1'..='9').contains(&c)))
}
