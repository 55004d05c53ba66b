//! What an operation's rows say of its progress, in an export or in a table of progress alone.

use super::layouts::{
    ACTUAL_MACHINE, DURATION, FINISH_HOUR, FINISHED, LEFT, MACHINE, PERCENT_DONE, QUANTITY,
    QUANTITY_DONE, QUANTITY_LEFT, RUN_LEFT, SETUP_LEFT, START_HOUR, STARTED, STATUS, TIME_LEFT,
};
use super::status::{is_of_job, stated_status};
use crate::error::{Error, Result};
use crate::formats::number::nearest_float;
use crate::formats::table::{
    CellTime, DataCell, DataRow, TableAnswers, TableField, TableNotation, TableQuestion,
};
use crate::shop::{MachineId, OperationId, ReportedProgress, Shop, Unit, WorkStatus};

/// Work that is clocked off with less than this share of its pieces has more to make. With more,
/// the rest are taken to be scrap.
const LEAST_YIELD: f64 = 0.9;

/// The rows of one operation: one for each clocking, or for each machine that can do it.
pub struct ProgressRows<'a> {
    pub rows: Vec<DataRow<'a>>,
    /// The pieces that were ordered, if the shop knows.
    pub ordered: Option<f64>,
    /// Whether all of its job's operations have one status, which is then the job's.
    pub has_job_status: bool,
}

#[derive(Clone, Copy)]
pub struct ProgressReader<'a> {
    pub notation: TableNotation,
    pub answers: &'a TableAnswers,
}

/// The row's actual start or finish. Systems fill an empty one with a date such as 1900-01-01.
pub fn clocking<'a>(row: DataRow<'a>, field: &TableField) -> Option<DataCell<'a>> {
    row.get(field).filter(|cell| !cell.is_placeholder())
}

pub fn is_clocked(row: DataRow) -> bool {
    clocking(row, &STARTED).or(clocking(row, &FINISHED)).is_some()
}

/// Whether several operations, each given by a row, all say the same under `status`.
pub fn share_status<'a>(mut rows: impl ExactSizeIterator<Item = DataRow<'a>>) -> bool {
    let status = |row: DataRow<'a>| Vec::from_iter(row.all(&STATUS).map(DataCell::text));
    let (has_several, first) = (rows.len() > 1, rows.next().map(status));
    has_several && rows.all(|row| Some(status(row)) == first)
}

impl<'a> ProgressRows<'a> {
    /// The clockings, or all rows if there are none.
    fn telling(&self) -> impl Iterator<Item = DataRow<'a>> + Clone {
        let has_clockings = self.rows.iter().any(|&row| is_clocked(row));
        self.rows.iter().copied().filter(move |&row| !has_clockings || is_clocked(row))
    }

    /// From the last row that has the field.
    fn last(&self, field: &TableField) -> Option<DataCell<'a>> {
        self.telling().filter_map(|row| row.get(field)).last()
    }
}

impl ProgressReader<'_> {
    pub fn status(self, rows: &ProgressRows) -> Result<WorkStatus> {
        let (mut stated, mut is_on, mut is_off) = (WorkStatus::Open, false, false);
        for row in rows.telling() {
            for cell in row.all(&STATUS) {
                let own = stated_status(cell, self.answers)?;
                // That an order is in progress says nothing of one operation.
                if own >= WorkStatus::Cancelled || !(rows.has_job_status || is_of_job(cell)) {
                    stated = stated.max(own);
                }
            }
            let has_end = clocking(row, &FINISHED).is_some();
            (is_on, is_off) = (is_on || is_clocked(row) && !has_end, is_off || has_end);
        }
        let (pieces, time) = (self.pieces(rows)?, self.time_left(rows)?);
        let share_done = pieces.map_or(0.0, |[left, ordered]| 1.0 - left / ordered);
        let is_short = share_done > 0.0 && share_done < LEAST_YIELD || time > Some(0.0);
        Ok(match stated {
            WorkStatus::Cancelled | WorkStatus::Finished => stated,
            _ if share_done >= 1.0 && !is_on => WorkStatus::Finished,
            WorkStatus::Paused => stated,
            _ if is_on => WorkStatus::Running,
            WorkStatus::Open if is_off && !is_short => WorkStatus::Finished,
            _ if is_off => WorkStatus::Paused,
            WorkStatus::Running => stated,
            _ if time == Some(0.0) && rows.last(&LEFT).is_some() => WorkStatus::Finished,
            // An export lists all that is left of work that has not started, too.
            _ if rows.last(&LEFT).is_some() && !rows.rows[0].has(&STARTED) => WorkStatus::Running,
            _ if share_done > 0.0 => WorkStatus::Paused,
            _ => WorkStatus::Open,
        })
    }

    pub fn report(
        self,
        shop: &Shop,
        operation: OperationId,
        rows: &ProgressRows,
    ) -> Result<ReportedProgress> {
        let status = self.status(rows)?;
        let mut report = ReportedProgress { operation, status, ..ReportedProgress::default() };
        if status == WorkStatus::Open {
            return Ok(report);
        }
        let mut clockings = Vec::new();
        for row in rows.telling() {
            let [on, off] = [(&STARTED, &START_HOUR), (&FINISHED, &FINISH_HOUR)]
                .map(|(field, hour)| clocking(row, field).map(|it| self.time(shop, it, hour)));
            clockings.push((on.transpose()?, off.transpose()?, row));
        }
        let order = |on: Option<(f64, bool)>, off| on.or(off).map_or(0.0, |it| it.0);
        clockings.sort_by(|one, other| order(one.0, one.1).total_cmp(&order(other.0, other.1)));

        let started = clockings[0].0;
        let ends = clockings.iter().filter_map(|it| it.1);
        let finished = ends.max_by(|one, other| one.0.total_cmp(&other.0));
        let is_over = status >= WorkStatus::Cancelled;
        report.started = started.map(|it| it.0);
        report.finished = finished.map(|it| it.0).filter(|_| is_over);
        report.are_days = [started, finished].map(|it| it.is_some_and(|it| it.1));
        let mut machines = clockings.iter().rev().map(|it| machine(shop, it.2, is_over));
        report.machine = machines.find_map(Result::transpose).transpose()?;
        if !is_over {
            (report.left, report.pieces) = (self.time_left(rows)?, self.pieces(rows)?);
        }
        // A day without a time does not say how long a break was.
        let exact = |time: Option<(f64, bool)>| time.filter(|it| !it.1).map(|it| it.0);
        let between = clockings.windows(2).filter_map(|it| exact(it[0].1).zip(exact(it[1].0)));
        let since = finished.filter(|_| status == WorkStatus::Paused).map(|it| (it.0, None));
        report.breaks = between.map(|(off, on)| (off, Some(on))).chain(since).collect();
        Ok(report)
    }

    /// In the shop's unit, and whether it is only a day.
    fn time(self, shop: &Shop, cell: DataCell, hour: &TableField) -> Result<(f64, bool)> {
        match (self.notation.time_with_hour(cell, hour)?, shop.clock.start) {
            (CellTime::On(date), Some(zero)) => {
                Ok((nearest_float(date.since(zero, shop.clock.unit)), !date.has_time))
            }
            (CellTime::On(_), None) => Err(cell.refuse(
                "this is a date, but the shop has none",
                "give the shop a start, as with --start",
            )),
            (CellTime::After(_), Some(_)) if cell.text().contains(':') => {
                Err(cell.expected("a date with the time of day", "2027-01-04 14:00"))
            }
            (CellTime::After(time), _) => Ok((nearest_float(time), false)),
        }
    }

    fn ordered(self, rows: &ProgressRows) -> Result<Option<f64>> {
        let own = rows.last(&QUANTITY).filter(|_| rows.ordered.is_none());
        Ok(rows.ordered.or(own.map(|cell| self.notation.number(cell)).transpose()?))
    }

    /// Several clockings each have their own pieces, unless those would be too many.
    fn pieces_done(self, rows: &ProgressRows) -> Result<Option<f64>> {
        let cells = rows.telling().filter_map(|row| row.get(&QUANTITY_DONE));
        let counts = cells.map(|cell| self.notation.number(cell)).collect::<Result<Vec<_>>>()?;
        let sum: f64 = counts.iter().sum();
        let are_parts =
            rows.telling().any(is_clocked) && self.ordered(rows)?.is_none_or(|it| sum <= it);
        Ok(counts.into_iter().reduce(f64::max).map(|most| if are_parts { sum } else { most }))
    }

    /// The pieces that are left, and those that were ordered. A percentage counts hundredths.
    fn pieces(self, rows: &ProgressRows) -> Result<Option<[f64; 2]>> {
        let (ordered, done) = (self.ordered(rows)?, self.pieces_done(rows)?);
        let is_count = self.unit_of_left(rows)? == Some("pieces");
        let left = rows.last(&QUANTITY_LEFT).or(rows.last(&LEFT).filter(|_| is_count));
        let left = left.map(|cell| self.notation.number(cell)).transpose()?;
        let pieces = match (ordered, done, left, rows.last(&PERCENT_DONE)) {
            (Some(ordered), _, Some(left), _) => [left, ordered],
            (Some(ordered), Some(done), ..) => [ordered - done, ordered],
            (None, Some(done), Some(left), _) => [left, done + left],
            (.., Some(cell)) => {
                // A worksheet keeps 40% as 0.4.
                let mut column = cell.record().table().cells(&PERCENT_DONE);
                let are_shares =
                    column.all(|it| self.notation.number(it).is_ok_and(|it| it <= 1.0));
                let scale = if are_shares || cell.text().ends_with('%') { 1.0 } else { 100.0 };
                let ordered = ordered.unwrap_or(100.0);
                [ordered * (1.0 - self.notation.number(cell)? / scale), ordered]
            }
            _ => return Ok(None),
        };
        Ok(Some([pieces[0].max(0.0), pieces[1]]).filter(|_| pieces[1] > 0.0))
    }

    /// Refuses pieces that say nothing of the work left, since the shop has no quantity.
    pub fn check_pieces(self, rows: &ProgressRows, report: &ReportedProgress) -> Result<()> {
        let is_begun = report.status < WorkStatus::Cancelled && report.status != WorkStatus::Open;
        let count = rows.last(&QUANTITY_DONE).or(rows.last(&QUANTITY_LEFT)).or(rows.last(&LEFT));
        match count.filter(|cell| cell.text() != "0") {
            Some(cell) if is_begun && report.left.is_none() && report.pieces.is_none() => Err(cell
                .refuse(
                    "this counts pieces, but the order's quantity is not known",
                    "add a column `Quantity`, or give the work that is left under `Left (h)`",
                )),
            _ => Ok(()),
        }
    }

    fn time_left(self, rows: &ProgressRows) -> Result<Option<f64>> {
        let length = |cell| self.notation.duration(cell).map(nearest_float);
        if let Some(cell) = rows.last(&LEFT) {
            let unit = match self.unit_of_left(rows)? {
                Some("pieces") => return Ok(None),
                Some("hours") => Unit::Hour,
                Some(_) => Unit::Minute,
                None => return length(cell).map(Some),
            };
            let own = self.notation.unit.unwrap_or_default();
            return Ok(Some(length(cell)? * unit.seconds() as f64 / own.seconds() as f64));
        }
        // Systems leave a 0 in these where nothing was entered.
        let [whole, run, setup] = [&TIME_LEFT, &RUN_LEFT, &SETUP_LEFT].map(|field| {
            Ok::<_, Error>(rows.last(field).map(length).transpose()?.filter(|&it| it > 0.0))
        });
        let setup = setup?.unwrap_or(0.0);
        Ok(whole?.or(run?.map(|run| run + setup)))
    }

    /// The answer for a bare number under `Remaining`. None if it is a time as any other.
    fn unit_of_left(&self, rows: &ProgressRows) -> Result<Option<&str>> {
        let is_bare = |cell: &DataCell| {
            let heading = cell.record().table().heading(&LEFT);
            heading.is_some_and(|it| it.measure.unit.is_none() && !it.has_any("time work restzeit"))
                && !cell.text().contains(|c: char| c == ':' || c.is_alphabetic())
                && cell.text() != "0"
        };
        let Some(cell) = rows.last(&LEFT).filter(is_bare) else { return Ok(None) };
        if let Some(answer) = self.answers.get(&TableQuestion::REMAINING, "") {
            return Ok(Some(answer));
        }
        let (left, done) = (self.notation.number(cell)?, self.pieces_done(rows)?);
        if done.is_some_and(|done| self.ordered(rows).is_ok_and(|it| it == Some(done + left))) {
            return Ok(Some("pieces"));
        }
        let is_vague =
            cell.record().table().heading(&LEFT).is_some_and(|it| it.name == "remaining");
        if is_vague && !self.notation.has_unit_flag {
            let doubt = cell.doubt(format!("`{}` may be pieces or a time", cell.text()));
            return Err(TableQuestion::REMAINING.ask("", doubt));
        }
        Ok(None)
    }
}

/// The machine that the row names, unless that is a work centre or a list. Work that `is_over` may
/// have been on a machine that the shop does not have.
fn machine(shop: &Shop, row: DataRow, is_over: bool) -> Result<Option<MachineId>> {
    let is_routing = row.has(&ACTUAL_MACHINE) || row.has(&DURATION);
    let actual = row.get(&ACTUAL_MACHINE);
    let Some(cell) = actual.or(row.get(&MACHINE)) else { return Ok(None) };
    let name = cell.text();
    match shop.machines_named(name)[..] {
        [machine] => Ok(Some(machine)),
        [] if !is_over && (actual.is_some() || !is_routing && !name.contains([',', ';'])) => {
            let error = Error::input(format!("the shop has no machine `{name:.40}`"));
            Err(cell.locate(error.suggest(name, shop.machine_names())))
        }
        _ => Ok(None),
    }
}
