//! From what cells say to the nodes of a shop file.

use std::borrow::Cow;

use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::number::{Fraction, exact, nearest_float, too_fine};
use crate::formats::table::{CellTime, DataCell, DataRow, TableField};

/// Builds a table of a shop file.
pub struct NodeBuilder<'a> {
    place: DataCell<'a>,
    entries: Vec<(Node<'a>, Node<'a>)>,
}

impl<'a> NodeBuilder<'a> {
    pub fn at(place: DataCell<'a>) -> Self {
        Self { place, entries: Vec::new() }
    }

    #[must_use]
    pub fn with(
        mut self,
        key: impl Into<Cow<'a, str>>,
        value: impl Into<Option<Node<'a>>>,
    ) -> Self {
        self.entries.extend(value.into().map(|value| (text_node(self.place, key), value)));
        self
    }

    #[must_use]
    pub fn list(self, key: &'static str, items: Vec<Node<'a>>) -> Self {
        let is_needed = !items.is_empty() || ["machines", "jobs", "operations"].contains(&key);
        let list = is_needed.then(|| self.place.node(Value::List(items)));
        self.with(key, list)
    }
}

impl<'a> From<NodeBuilder<'a>> for Node<'a> {
    fn from(NodeBuilder { place, entries }: NodeBuilder<'a>) -> Self {
        place.node(Value::Table(entries))
    }
}

pub fn text_node<'a>(cell: DataCell<'a>, text: impl Into<Cow<'a, str>>) -> Node<'a> {
    cell.node(Value::Text(text.into()))
}

pub fn number_node(cell: DataCell<'_>, value: Fraction) -> Result<Node<'_>> {
    let float = nearest_float(value);
    if exact(float).map_err(|error| cell.locate(error))? != value {
        return Err(cell.locate(too_fine()));
    }
    Ok(cell.node(Value::Number(float)))
}

pub fn time_node(cell: DataCell<'_>, moment: CellTime) -> Result<Node<'_>> {
    match moment {
        CellTime::On(date) if date.has_time => Ok(text_node(cell, date.at.to_string())),
        CellTime::On(date) => Ok(text_node(cell, date.at.date().to_string())),
        CellTime::After(time) => number_node(cell, time),
    }
}

/// What the rows of one job or operation say in a column. Some may be blank, but none may differ.
pub fn agreed<'a, T: PartialEq>(
    records: &[DataRow<'a>],
    field: &TableField,
    read: impl Fn(DataCell<'a>) -> Result<T>,
) -> Result<Option<(DataCell<'a>, T)>> {
    let mut cells = records.iter().filter_map(|record| record.get(field));
    let Some(first) = cells.next() else { return Ok(None) };
    let value = read(first)?;
    for cell in cells.filter(|cell| cell.text() != first.text()) {
        if read(cell)? != value {
            return Err(cell.contradicts(first));
        }
    }
    Ok(Some((first, value)))
}
