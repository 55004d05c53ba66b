//! Changeovers between families, from a list of rules or from a matrix.

use super::book::Book;
use super::layouts::{FAMILY, FROM_FAMILY, SETUP_MATRIX, SETUPS, TIME, TO_FAMILY};
use super::names::{Spellings, is_wildcard};
use super::plant::Plant;
use super::values::{Fields, number_node, text_node};
use crate::error::Result;
use crate::formats::table::{Cell, Record, Table};

pub fn read<'a>(book: &'a Book, plant: &mut Plant<'a>, families: &mut Spellings) -> Result<()> {
    let notation = book.notation;
    for (record, machines) in &plant.rows {
        let Some(cell) = record.get(&FAMILY) else { continue };
        for &index in machines {
            plant.machines[index].family = Some(text_node(cell, families.usual(cell.text())));
        }
    }
    let mut add_rule = |record: Record<'a>, to: &str, time: Cell<'a>| -> Result<()> {
        let from = record.get(&FROM_FAMILY).map_or("*", Cell::text);
        let [from, to] = [from, to].map(|name| match is_wildcard(name) && !families.knows(name) {
            true => "*".into(),
            false => families.usual(name),
        });
        let length = notation.duration(time)?;
        for index in plant.concerned(record, time)? {
            let rule = Fields::at(time)
                .with("from", text_node(time, from.clone()))
                .with("to", text_node(time, to.clone()))
                .with("time", number_node(time, length)?);
            plant.machines[index].setups.push(rule.into());
        }
        Ok(())
    };
    for record in book.tables(&SETUPS).flat_map(Table::records) {
        add_rule(record, record.get(&TO_FAMILY).map_or("*", Cell::text), record.need(&TIME)?)?;
    }
    for record in book.tables(&SETUP_MATRIX).flat_map(Table::records) {
        let mut times =
            record.cells().filter(|it| it.field().name == TIME.name && !it.is_nothing());
        times.try_for_each(|time| add_rule(record, time.heading(), time))?;
    }
    Ok(())
}
