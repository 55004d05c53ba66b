//! How long an operation takes: run time × quantity ÷ efficiency + setup + clean-up, rounded once.

use super::layouts::{
    BASE_QUANTITY, BASIS, BATCH_SIZE, CLEANUP, DURATION, EFFICIENCY, IS_FIXED, JOB, LABOUR_TIME,
    LEAD_TIME, LOT_SIZE, QUANTITY, QUANTITY_DONE, QUANTITY_LEFT, RUN_LEFT, SETUP, SETUP_LEFT,
    TIME_LEFT, WAIT,
};
use super::pieces::FixedAndPerPieceTimes;
use super::progress::is_clocked;
use super::steps::JobRows;
use super::tables::ShopTables;
use super::values::agreed;
use crate::error::{Error, Result};
use crate::formats::number::{Fraction, nearest_float};
use crate::formats::table::{
    ColumnHeading, ColumnMapping, DataCell, DataRow, DurationBasis, StatedDuration, TableField,
    TableNotation, TableQuestion, is_among,
};
use crate::shop::Unit;

/// What a table of machines adds to all work on one.
#[derive(Clone, Copy, Default)]
pub struct MachineRates {
    pub efficiency: Option<f64>,
    /// Its setup and clean-up together.
    pub fixed: f64,
    pub batch_size: Option<f64>,
    /// Of the routing's times on it, where they have none.
    pub unit: Option<Unit>,
    /// Whether its efficiency holds for setups too.
    pub slows_setups: bool,
    /// Whether it works on loads, which take their time whatever is in them.
    pub is_for_load: bool,
    /// Whether it takes any number of jobs at once, as a subcontractor does.
    pub is_unlimited: bool,
}

const COUNTS: [&TableField; 5] =
    [&QUANTITY, &QUANTITY_LEFT, &QUANTITY_DONE, &BATCH_SIZE, &LOT_SIZE];

/// A job's counts of pieces, which hold for each of its rows that has none of its own.
pub struct JobQuantities<'a> {
    job: DataCell<'a>,
    notation: TableNotation,
    /// In the order of [`COUNTS`]. Rows that disagree matter only to a row that has no count.
    of_job: [Result<Option<f64>>; 5],
    /// The quantity that a shared routing's times are for, as on a bill of materials.
    of_routing: Option<f64>,
    is_planned: bool,
}

impl<'a> JobQuantities<'a> {
    pub fn of(order: &JobRows<'a>, input: &ShopTables) -> Result<Self> {
        let notation = input.notation;
        let shared = if input.is_routed_by_part() { &order.routing[..] } else { &[] };
        let of_routing = agreed(shared, &QUANTITY, |cell| count(notation, cell))?
            .map(|it| it.1)
            .filter(|&it| it > 0.0);
        let of_job = COUNTS.map(|field| {
            // What one operation has done, or takes in a batch, says nothing of the next.
            let rows = if field.name == QUANTITY.name || field.name == LOT_SIZE.name {
                order.rows_with(field)
            } else {
                &order.header
            };
            Ok(agreed(rows, field, |cell| count(notation, cell))?.map(|(_, count)| count))
        });
        Ok(Self { job: order.name, notation, of_job, of_routing, is_planned: order.is_planned })
    }

    /// The pieces that were ordered: the job's, or else those of its last operation.
    pub fn of_order(&self, input: &ShopTables, order: &JobRows) -> Option<f64> {
        let field = input.quantity_field?;
        let rows = order.header.iter().chain(order.routing.iter().rev());
        rows.filter_map(|&row| self.get(row, field).ok().flatten()).next()
    }

    fn get(&self, row: DataRow, field: &TableField) -> Result<Option<f64>> {
        let index = COUNTS.iter().position(|known| known.name == field.name);
        let is_base = field.name == QUANTITY.name && self.of_routing.is_some();
        match (row.get(field).filter(|_| !is_base), index) {
            (Some(cell), _) => count(self.notation, cell).map(Some),
            (None, Some(index)) => self.of_job[index].clone(),
            (None, None) => Ok(None),
        }
    }

    /// The pieces that are still to be made, where the tables tell them from those ordered.
    fn left(&self, row: DataRow) -> Result<Option<f64>> {
        if !self.is_planned {
            return Ok(None);
        }
        let own_done = row.get(&QUANTITY_DONE).is_some() && row.get(&QUANTITY_LEFT).is_none();
        if let Some(left) = self.get(row, &QUANTITY_LEFT)?.filter(|_| !own_done) {
            return Ok(Some(left));
        }
        let Some(done) = self.get(row, &QUANTITY_DONE)?.filter(|&done| done > 0.0) else {
            return Ok(None);
        };
        Ok(self.get(row, &QUANTITY)?.map(|ordered| (ordered - done).max(0.0)))
    }

    /// The pieces that its duration is for, if not all. Clocked work has its whole duration, from
    /// which recording its progress takes what is done.
    fn planned(&self, row: DataRow) -> Result<Option<f64>> {
        Ok(self.left(row)?.filter(|_| !is_clocked(row)))
    }

    pub fn is_made(&self, row: DataRow) -> Result<bool> {
        Ok(self.left(row)? == Some(0.0) && self.get(row, &QUANTITY)?.is_some_and(|it| it > 0.0))
    }

    /// The pieces that the row's operation has yet to make, if the tables count any.
    pub fn to_make(&self, input: &ShopTables, row: DataRow) -> Result<Option<f64>> {
        let pieces = || self.planned(row)?.map_or_else(|| self.ordered(input, row), Ok);
        input.quantity_field.map(|_| pieces()).transpose()
    }

    /// The pieces that were ordered.
    pub fn ordered(&self, input: &ShopTables, row: DataRow) -> Result<f64> {
        let Some(field) = input.quantity_field else { return Ok(1.0) };
        let ordered = self.get(row, field)?.or(self.left(row)?);
        let ordered = ordered.or((!self.is_planned).then_some(1.0));
        ordered.ok_or_else(|| {
            self.job.refuse(
                format!("the job `{:.40}` has no quantity, though others have", self.job.text()),
                "fill it in; 1 if its durations are for the whole job",
            )
        })
    }
}

fn count(notation: TableNotation, cell: DataCell) -> Result<f64> {
    let count = Some(notation.number(cell)?).filter(|&count| count >= 0.0);
    count.ok_or_else(|| cell.expected("a quantity of 0 or more", "25"))
}

/// Reads `85`, `85%` and `0.85` alike. Systems leave a 0 where none was entered.
pub fn efficiency(notation: TableNotation, row: DataRow) -> Result<Option<f64>> {
    let Some(cell) = row.get(&EFFICIENCY) else { return Ok(None) };
    let number = count(notation, cell)?;
    let is_percent = number > 5.0 && !cell.text().ends_with('%');
    Ok((number > 0.0).then_some(if is_percent { number / 100.0 } else { number }))
}

/// The duration of the row's operation on a machine with these rates, and its terms.
pub fn length<'a>(
    input: &ShopTables,
    row: DataRow<'a>,
    quantities: &JobQuantities,
    machine: MachineRates,
) -> Result<(DataCell<'a>, Fraction, FixedAndPerPieceTimes)> {
    if let Some(cell) = lead_time(input, row)? {
        let length = input.notation.duration(cell)?;
        let times = FixedAndPerPieceTimes {
            fixed: nearest_float(length),
            per_piece: Some(0.0),
            ..FixedAndPerPieceTimes::default()
        };
        return Ok((cell, length, times));
    }
    let notation = input.notation;
    let own_unit = notation.unit.unwrap_or_default().seconds() as f64;
    let in_unit = |duration: StatedDuration| match machine.unit.filter(|_| duration.is_bare) {
        Some(unit) => duration.length * unit.seconds() as f64 / own_unit,
        None => duration.length,
    };
    let stated = |field| row.get(field).map(|cell| notation.stated_duration(cell)).transpose();
    let (cell, run) = run_time(input, row)?;
    let pieces = PieceCounts::of(input, cell, run, quantities, machine)?;

    let mut fixed = machine.fixed;
    let is_whole = is_clocked(row) && row.has(&DURATION);
    let setup = stated(&SETUP_LEFT)?.filter(|_| !is_whole).or(stated(&SETUP)?);
    for part in [setup, stated(&CLEANUP)?].into_iter().flatten() {
        let basis =
            part.basis.filter(|&it| !matches!(it, DurationBasis::Total | DurationBasis::Inclusive));
        fixed += in_unit(part) * basis.map_or(1.0, |basis| pieces.times(basis));
    }
    let efficiency = efficiency(notation, row)?.or(machine.efficiency).unwrap_or(1.0);
    let work = in_unit(run) * pieces.times(pieces.basis);
    let may_include_setup = pieces.basis == DurationBasis::Total
        && fixed > 0.0
        && run.length > 0.0
        && run.basis.is_some()
        && input.total_may_include_setup;
    let doubt = || cell.doubt(format!("`{}` may include the setup", cell.heading()));
    let left =
        |field| Ok::<_, Error>(stated(field)?.map(in_unit).filter(|&left| left > 0.0 && !is_whole));
    let (time_left, run_left) = (left(&TIME_LEFT)?, left(&RUN_LEFT)?);
    let (efficiency, added) = match pieces.basis {
        DurationBasis::Inclusive => (1.0, 0.0),
        _ if may_include_setup
            && time_left.or(run_left).is_none()
            && input.answers.need(&TableQuestion::SETUP, doubt)? == "included" =>
        {
            (efficiency, 0.0)
        }
        _ if machine.slows_setups => (efficiency, fixed / efficiency),
        _ => (efficiency, fixed),
    };
    let length = time_left.or(run_left.map(|run| run + fixed)).unwrap_or(work / efficiency + added);
    let mut times = match input.quantity_field {
        Some(_) => pieces.terms(in_unit(run) / efficiency, added),
        None => FixedAndPerPieceTimes::stated(input, row)?,
    };
    // Where a row has only what is left, the time for a piece follows from that.
    times.per_piece.take_if(|_| run.length == 0.0 && time_left.or(run_left).is_some());
    Ok((cell, notation.rounded(cell, length, length != run.length)?, times))
}

/// The row's lead time, if its work is done outside and so has no run time.
pub fn lead_time<'a>(input: &ShopTables, row: DataRow<'a>) -> Result<Option<DataCell<'a>>> {
    let length = |field| {
        row.get(field).map_or(Ok(0.0), |it| input.notation.stated_duration(it).map(|it| it.length))
    };
    match (row.get(&LEAD_TIME), length(&LEAD_TIME)? > 0.0) {
        (Some(cell), true) if length(&DURATION)? > 0.0 => {
            let error = cell.doubt("this row has both a run time and a lead time");
            Err(error.with_choices([ColumnMapping::choice(LEAD_TIME.name, "")]))
        }
        (cell, has_lead) => Ok(cell.filter(|_| has_lead)),
    }
}

/// The counts that turn a row's run time into the operation's.
struct PieceCounts {
    basis: DurationBasis,
    left: f64,
    ordered: f64,
    /// The run time is for this many.
    base: f64,
    batch_size: Option<f64>,
    /// Whether any quantity takes the same time.
    is_fixed: bool,
}

impl PieceCounts {
    fn of(
        input: &ShopTables,
        cell: DataCell,
        run: StatedDuration,
        quantities: &JobQuantities,
        machine: MachineRates,
    ) -> Result<Self> {
        let row = cell.record();
        let size = |field: &TableField| {
            let is_quantity = input.quantity_field.is_some_and(|it| it.name == field.name);
            Ok::<_, Error>(quantities.get(row, field)?.filter(|&size| size > 0.0 && !is_quantity))
        };
        let (batch_size, lot_size) = (size(&BATCH_SIZE)?.or(machine.batch_size), size(&LOT_SIZE)?);
        let mut base = size(&BASE_QUANTITY)?.or(quantities.of_routing).unwrap_or(1.0);
        base *= row.get(&BASIS).map_or(Ok(1.0), |code| match &*code.text().to_lowercase() {
            "e" | "each" => Ok(1.0),
            "c" | "100s" => Ok(100.0),
            "m" | "1000s" => Ok(1_000.0),
            "t" | "10000s" => Ok(10_000.0),
            _ => Err(code.expected("the code for a number of pieces", "E, C, M or T")),
        })?;
        // A routing that several orders share has no order's total.
        let stated =
            run.basis.filter(|&it| !(it == DurationBasis::Inclusive && input.is_routed_by_part()));
        let is_fixed = row.get(&IS_FIXED).map_or(Ok(false), DataCell::flag)?;
        let ordered = match quantities.ordered(input, row) {
            Err(_)
                if is_fixed
                    || matches!(stated, Some(DurationBasis::Total | DurationBasis::Inclusive)) =>
            {
                1.0
            }
            ordered => ordered?,
        };
        let ask = |question, what: &str| {
            let doubt =
                || cell.doubt(format!("`{}` may be for one piece, or for {what}", cell.heading()));
            input.answers.need(question, doubt)
        };
        let basis = match (stated, lot_size.filter(|&size| size != 1.0)) {
            _ if is_fixed => DurationBasis::Total,
            (Some(basis), _) => basis,
            _ if machine.is_for_load || machine.is_unlimited => DurationBasis::Total,
            _ if batch_size.is_some() => DurationBasis::Batch,
            // In Business Central, the run time is for the lot size.
            (_, Some(lot_size))
                if row
                    .table()
                    .heading(&JOB)
                    .is_some_and(|it| is_among(&it.name, "prodorderno fanr")) =>
            {
                base *= lot_size;
                DurationBasis::Pieces(1)
            }
            (_, Some(lot_size)) => match ask(&TableQuestion::LOT_SIZE, "the lot size")? {
                "batch" => DurationBasis::Batch,
                answer => {
                    base *= if answer == "base" { lot_size } else { 1.0 };
                    DurationBasis::Pieces(1)
                }
            },
            _ if ordered != 1.0
                && input.may_have_totals
                && ask(&TableQuestion::DURATIONS, "the whole quantity")? == "total" =>
            {
                DurationBasis::Total
            }
            _ => DurationBasis::Pieces(1),
        };
        let left = quantities.planned(row)?.unwrap_or(ordered);
        let batch_size = batch_size.or(lot_size);
        // A total grows with the order, but `fixed h` and `min/job` do not.
        let says_fixed = || {
            let heading = ColumnHeading::parse(cell.heading());
            let text = cell.heading().to_lowercase();
            heading.measure.basis.is_none()
                || ["fixed", "/", "per "].iter().any(|it| text.contains(it))
        };
        let is_fixed = is_fixed
            || (stated == Some(DurationBasis::Total) && run.length > 0.0 && says_fixed())
            || (basis == DurationBasis::Total && (machine.is_for_load || machine.is_unlimited))
            || (basis == DurationBasis::Batch && batch_size.is_none());
        Ok(Self { basis, left, ordered, base, batch_size, is_fixed })
    }

    fn terms(&self, run: f64, fixed: f64) -> FixedAndPerPieceTimes {
        let per_cycle = self.batch_size.filter(|_| self.basis == DurationBasis::Batch);
        let each = run * Self { left: 1.0, ..*self }.times(self.basis);
        let (fixed, each) = if self.is_fixed { (fixed + run, 0.0) } else { (fixed, each) };
        FixedAndPerPieceTimes { count: Some(self.left), fixed, per_piece: Some(each), per_cycle }
    }

    /// How many times a duration with this basis is spent.
    fn times(&self, basis: DurationBasis) -> f64 {
        match basis {
            DurationBasis::Pieces(count) => self.left / f64::from(count) / self.base,
            DurationBasis::Rate => self.left,
            DurationBasis::Batch => {
                self.batch_size.map_or(1.0, |size| (self.left / size).ceil() / self.base)
            }
            DurationBasis::Total | DurationBasis::Inclusive if self.ordered > 0.0 => {
                self.left / self.ordered
            }
            DurationBasis::Total | DurationBasis::Inclusive => 1.0,
        }
    }
}

/// The machine's time, or the labour time of work that is done by hand.
fn run_time<'a>(input: &ShopTables, row: DataRow<'a>) -> Result<(DataCell<'a>, StatedDuration)> {
    let stated = |field| {
        row.get(field).map(|cell| Ok((cell, input.notation.stated_duration(cell)?))).transpose()
    };
    let none = StatedDuration { length: 0.0, basis: Some(DurationBasis::Total), is_bare: false };
    match (stated(&DURATION)?, stated(&LABOUR_TIME)?) {
        (Some((_, run)), Some(labour)) if run.length == 0.0 => Ok(labour),
        (Some((cell, run)), Some((other, labour)))
            if labour.length > run.length && labour.basis == run.basis =>
        {
            let cause = format!(
                "`{}` is longer than `{}`, so either may be the duration",
                other.heading(),
                cell.heading()
            );
            let choices = [
                ColumnMapping::choice(LABOUR_TIME.name, ""),
                ColumnMapping::choice(DURATION.name, other.heading()),
            ];
            Err(other.doubt(cause).with_choices(choices))
        }
        (Some(run), _) | (None, Some(run)) => Ok(run),

        (None, None) if !row.has(&DURATION) => {
            let cell = row.get(&TIME_LEFT).map_or_else(|| row.need(&RUN_LEFT), Ok)?;
            Ok((cell, none))
        }
        // A process outside the shop has only a wait.
        (None, None) => {
            let wait = row.get(&WAIT).filter(|it| it.text() != "0" && row.get(&SETUP).is_none());
            wait.map(|cell| (cell, none)).ok_or_else(|| row.lacks(&DURATION))
        }
    }
}
