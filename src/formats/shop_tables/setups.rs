//! Changeovers between families, from a list of rules or from a matrix.

use super::layouts::{FAMILY, FROM_FAMILY, SETUP_MATRIX, SETUPS, TIME, TO_FAMILY};
use super::machines::MachineList;
use super::names::{NameSpellings, is_wildcard};
use super::tables::ShopTables;
use super::values::{NodeBuilder, number_node, text_node};
use crate::error::Result;
use crate::formats::table::{DataCell, DataRow, InputTable};

pub fn read<'a>(
    input: &'a ShopTables,
    machine_list: &mut MachineList<'a>,
    families: &mut NameSpellings,
) -> Result<()> {
    let notation = input.notation;
    for (record, machines) in &machine_list.rows {
        let Some(cell) = record.get(&FAMILY) else { continue };
        for &index in machines {
            machine_list.machines[index].family =
                Some(text_node(cell, families.usual(cell.text())));
        }
    }
    let mut add_rule = |record: DataRow<'a>, to: &str, time: DataCell<'a>| -> Result<()> {
        let from = record.get(&FROM_FAMILY).map_or("*", DataCell::text);
        let [from, to] = [from, to].map(|name| match is_wildcard(name) && !families.knows(name) {
            true => "*".into(),
            false => families.usual(name),
        });
        let length = notation.duration(time)?;
        for index in machine_list.concerned(record, time)? {
            let rule = NodeBuilder::at(time)
                .with("from", text_node(time, from.clone()))
                .with("to", text_node(time, to.clone()))
                .with("time", number_node(time, length)?);
            machine_list.machines[index].setups.push(rule.into());
        }
        Ok(())
    };
    for record in input.tables(&SETUPS).flat_map(InputTable::records) {
        add_rule(record, record.get(&TO_FAMILY).map_or("*", DataCell::text), record.need(&TIME)?)?;
    }
    for record in input.tables(&SETUP_MATRIX).flat_map(InputTable::records) {
        let mut times =
            record.cells().filter(|it| it.field().name == TIME.name && !it.is_nothing());
        times.try_for_each(|time| add_rule(record, time.heading(), time))?;
    }
    Ok(())
}
