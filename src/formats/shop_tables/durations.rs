//! How long an operation takes: run time × quantity ÷ efficiency + setup + clean-up, rounded once.

use super::book::Book;
use super::layouts::{
    BASE_QUANTITY, BATCH_SIZE, CLEANUP, DURATION, EFFICIENCY, LABOUR_TIME, LOT_SIZE, MOVE,
    QUANTITY, QUANTITY_DONE, QUANTITY_LEFT, SETUP, WAIT,
};
use super::route::Order;
use super::values::{agreed, number_node};
use crate::error::{Error, Result};
use crate::formats::document::Node;
use crate::formats::table::{
    Basis, Cell, Field, Mapping, Notation, Question, Record, StatedDuration,
};

/// What a table of machines adds to all work on one.
#[derive(Clone, Copy, Default)]
pub struct MachineRates {
    pub efficiency: Option<f64>,
    /// Its setup and clean-up together.
    pub fixed: f64,
    pub batch_size: Option<f64>,
}

const COUNTS: [&Field; 5] = [&QUANTITY, &QUANTITY_LEFT, &QUANTITY_DONE, &BATCH_SIZE, &LOT_SIZE];

/// A job's counts of pieces, which hold for each of its rows that has none of its own.
pub struct Quantities<'a> {
    job: Cell<'a>,
    notation: Notation,
    /// In the order of [`COUNTS`]. Rows that disagree matter only to a row that has no count.
    of_job: [Result<Option<f64>>; 5],
}

impl<'a> Quantities<'a> {
    pub fn of(order: &Order<'a>, notation: Notation) -> Self {
        let of_job = COUNTS.map(|field| {
            // What one operation has done, or takes in a batch, says nothing of the next.
            let rows = if field.name == QUANTITY.name || field.name == LOT_SIZE.name {
                order.rows_with(field)
            } else {
                &order.header
            };
            Ok(agreed(rows, field, |cell| count(notation, cell))?.map(|(_, count)| count))
        });
        Self { job: order.name, notation, of_job }
    }

    fn get(&self, row: Record, field: &Field) -> Result<Option<f64>> {
        let index = COUNTS.iter().position(|known| known.name == field.name);
        match (row.get(field), index) {
            (Some(cell), _) => count(self.notation, cell).map(Some),
            (None, Some(index)) => self.of_job[index].clone(),
            (None, None) => Ok(None),
        }
    }

    /// The pieces that are still to be made, where the tables tell them from those ordered.
    fn left(&self, row: Record) -> Result<Option<f64>> {
        let own_done = row.get(&QUANTITY_DONE).is_some() && row.get(&QUANTITY_LEFT).is_none();
        if let Some(left) = self.get(row, &QUANTITY_LEFT)?.filter(|_| !own_done) {
            return Ok(Some(left));
        }
        let Some(done) = self.get(row, &QUANTITY_DONE)?.filter(|&done| done > 0.0) else {
            return Ok(None);
        };
        Ok(self.get(row, &QUANTITY)?.map(|ordered| (ordered - done).max(0.0)))
    }

    pub fn is_made(&self, row: Record) -> Result<bool> {
        Ok(self.left(row)? == Some(0.0) && self.get(row, &QUANTITY)?.is_some_and(|it| it > 0.0))
    }

    /// The pieces that were ordered.
    fn ordered(&self, book: &Book, row: Record) -> Result<f64> {
        let Some(field) = book.quantity_field else { return Ok(1.0) };
        let ordered = self.get(row, field)?.or(self.left(row)?);
        ordered.ok_or_else(|| {
            self.job.refuse(
                format!("the job `{:.40}` has no quantity, though others have", self.job.text()),
                "fill it in; 1 if its durations are for the whole job",
            )
        })
    }
}

fn count(notation: Notation, cell: Cell) -> Result<f64> {
    let count = Some(notation.number(cell)?).filter(|&count| count >= 0.0);
    count.ok_or_else(|| cell.expected("a quantity of 0 or more", "25"))
}

/// Reads `85`, `85%` and `0.85` alike. Systems leave a 0 where none was entered.
pub fn efficiency(notation: Notation, row: Record) -> Result<Option<f64>> {
    let Some(cell) = row.get(&EFFICIENCY) else { return Ok(None) };
    let number = count(notation, cell)?;
    let is_percent = number > 5.0 && !cell.text().ends_with('%');
    Ok((number > 0.0).then_some(if is_percent { number / 100.0 } else { number }))
}

/// The duration of the row's operation on a machine with these rates.
pub fn length<'a>(
    book: &Book,
    row: Record<'a>,
    quantities: &Quantities,
    machine: MachineRates,
) -> Result<Node<'a>> {
    let notation = book.notation;
    let (cell, run) = run_time(book, row)?;
    let ordered = quantities.ordered(book, row)?;
    let pieces = quantities.left(row)?.unwrap_or(ordered);
    let size = |field: &Field| {
        let is_quantity = book.quantity_field.is_some_and(|it| it.name == field.name);
        Ok::<_, Error>(quantities.get(row, field)?.filter(|&size| size > 0.0 && !is_quantity))
    };
    let (batch_size, lot_size) = (size(&BATCH_SIZE)?.or(machine.batch_size), size(&LOT_SIZE)?);
    let base = size(&BASE_QUANTITY)?.unwrap_or(1.0);
    if let Some(cell) = row.get(&QUANTITY).filter(|_| book.is_routed_by_part()) {
        let cause = "a quantity in a routing that several orders share is not understood";
        return Err(cell.refuse(
            cause,
            "head it `Base Quantity` if the times are for that many pieces, or remove it",
        ));
    }

    let doubt = |what: &str| {
        cell.doubt(format!("`{}` may be for one piece, or for {what}", cell.heading()))
    };
    let (basis, base) = match (run.basis, lot_size) {
        (Some(basis), _) => (basis, base),
        (None, _) if batch_size.is_some() => (Basis::Batch, base),
        (None, Some(lot)) if lot != 1.0 => {
            match book.answers.need(&Question::LOT_SIZE, || doubt("the lot size"))? {
                "base" => (Basis::Pieces(1), lot),
                "batch" => (Basis::Batch, base),
                _ => (Basis::Pieces(1), base),
            }
        }
        (None, _) if ordered != 1.0 && book.may_have_totals => {
            let is_total =
                book.answers.need(&Question::DURATIONS, || doubt("the whole quantity"))? == "total";
            (if is_total { Basis::Total } else { Basis::Pieces(1) }, base)
        }
        (None, _) => (Basis::Pieces(1), base),
    };
    let times = |basis: Basis| match basis {
        Basis::Pieces(count) => pieces / f64::from(count) / base,
        Basis::Rate => pieces,
        Basis::Batch => batch_size.or(lot_size).map_or(1.0, |size| (pieces / size).ceil()),
        Basis::Total | Basis::Inclusive if ordered > 0.0 => pieces / ordered,
        Basis::Total | Basis::Inclusive => 1.0,
    };
    let mut fixed = machine.fixed;
    for cell in [&SETUP, &CLEANUP].iter().filter_map(|field| row.get(field)) {
        let StatedDuration { length, basis } = notation.stated_duration(cell)?;
        fixed += length
            * basis.filter(|&it| !matches!(it, Basis::Total | Basis::Inclusive)).map_or(1.0, times);
    }
    let efficiency = efficiency(notation, row)?.or(machine.efficiency).unwrap_or(1.0);
    let may_include_setup = basis == Basis::Total && fixed > 0.0 && book.total_may_include_setup;
    let doubt = || cell.doubt(format!("`{}` may include the setup", cell.heading()));
    let length = match basis {
        Basis::Inclusive => run.length * times(basis),
        _ if may_include_setup && book.answers.need(&Question::SETUP, doubt)? == "included" => {
            run.length * times(basis) / efficiency
        }
        _ => run.length * times(basis) / efficiency + fixed,
    };
    number_node(cell, notation.rounded(cell, length, length != run.length)?)
}

/// The machine's time, or the labour time of work that is done by hand.
fn run_time<'a>(book: &Book, row: Record<'a>) -> Result<(Cell<'a>, StatedDuration)> {
    let stated = |field| {
        row.get(field).map(|cell| Ok((cell, book.notation.stated_duration(cell)?))).transpose()
    };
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
                Mapping::choice(LABOUR_TIME.name, ""),
                Mapping::choice(DURATION.name, other.heading()),
            ];
            Err(other.doubt(cause).with_choices(choices))
        }
        (Some(run), _) | (None, Some(run)) => Ok(run),
        // An oven's load or an outside process has only a fixed time or a wait.
        (None, None) => {
            let other = [&SETUP, &WAIT, &MOVE]
                .iter()
                .filter_map(|field| row.get(field))
                .find(|it| it.text() != "0");
            let other =
                other.filter(|_| book.quantity_field.is_some() || row.get(&SETUP).is_none());
            let none = StatedDuration { length: 0.0, basis: Some(Basis::Pieces(1)) };
            other.map(|cell| (cell, none)).ok_or_else(|| row.lacks(&DURATION))
        }
    }
}
