//! How an operation's durations depend on its quantity, as the keys of a shop file.

use super::layouts::{CYCLE_PIECES, DURATION_PIECES, OF_WHICH_FIXED, ONE_PIECE};
use super::tables::ShopTables;
use super::values::NodeBuilder;
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::table::{DataCell, DataRow};

/// The terms of one row's duration on one machine.
#[derive(Clone, Copy, Default)]
pub struct FixedAndPerPieceTimes {
    /// The pieces that the duration is for.
    pub count: Option<f64>,
    pub fixed: f64,
    pub per_piece: Option<f64>,
    pub per_cycle: Option<f64>,
}

impl FixedAndPerPieceTimes {
    /// As `convert` writes them, beside a whole duration.
    pub fn stated(input: &ShopTables, row: DataRow) -> Result<Self> {
        let count = |field| row.get(field).map(|cell| input.notation.number(cell)).transpose();
        let time = |field| {
            let length = |cell| Ok::<_, Error>(input.notation.stated_duration(cell)?.length);
            row.get(field).map(length).transpose()
        };
        Ok(Self {
            count: count(&DURATION_PIECES)?,
            fixed: time(&OF_WHICH_FIXED)?.unwrap_or(0.0),
            per_piece: time(&ONE_PIECE)?,
            per_cycle: count(&CYCLE_PIECES)?,
        })
    }
}

/// Adds the terms of an operation's machines. Its first machine says how many make a cycle.
pub fn with_pieces<'a>(
    fields: NodeBuilder<'a>,
    place: DataCell<'a>,
    machines: &[(&str, FixedAndPerPieceTimes)],
) -> NodeBuilder<'a> {
    let Some(&(_, first)) = machines.first() else { return fields };
    let number = |number: f64| place.node(Value::Number(number));
    let by_machine = |time: &dyn Fn(FixedAndPerPieceTimes) -> Option<f64>| -> Option<Node<'a>> {
        // Multiplying floats leaves noise in the last digits.
        let time = |times| time(times).map(|time| (time * 1e9).round() / 1e9);
        let usual = time(first)?;
        let mut table = vec![("*", usual)];
        for &(machine, times) in machines {
            let is_new = table.iter().all(|entry| entry.0 != machine);
            table.extend(time(times).filter(|&it| is_new && it != usual).map(|it| (machine, it)));
        }
        let add = |table: NodeBuilder<'a>, (machine, time): (&str, f64)| {
            table.with(machine.to_owned(), number(time))
        };
        Some(table.into_iter().fold(NodeBuilder::at(place), add).into())
    };
    let has_fixed = machines.iter().any(|(_, times)| times.fixed > 0.0);
    let in_cycle = |times: FixedAndPerPieceTimes| {
        Some(times.per_piece? * first.per_cycle.unwrap_or(1.0) / times.per_cycle.unwrap_or(1.0))
    };
    fields
        .with("quantity", first.count.map(number))
        .with("fixed", by_machine(&|times| has_fixed.then_some(times.fixed)))
        .with("per_piece", by_machine(&in_cycle))
        .with("per_cycle", first.per_cycle.map(number))
}
