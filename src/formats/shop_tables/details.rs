//! What the tables say of an order for the lists: its part, quantity, customer and value.

use super::durations::JobQuantities;
use super::layouts::{CUSTOMER, DETAIL, ORDER_PIECES, PART, PRIORITY, VALUE};
use super::steps::JobRows;
use super::tables::ShopTables;
use super::values::{NodeBuilder, text_node};
use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::table::{DataCell, TableField, TableNotation};

/// `convert` puts this before the heading of a detail, so that no field takes the column.
pub const NOTE: &str = "Note: ";

impl<'a> JobRows<'a> {
    /// The first cell of the column, with the tables of jobs before that of operations.
    pub fn label(&self, field: &TableField) -> Option<DataCell<'a>> {
        let mut cells = self.header.iter().chain(&self.routing).filter_map(|row| row.get(field));
        cells.find(|cell| !cell.is_fault())
    }

    pub fn with_details(
        &self,
        fields: NodeBuilder<'a>,
        input: &ShopTables,
    ) -> Result<NodeBuilder<'a>> {
        let text = |cell: DataCell<'a>| text_node(cell, cell.text());
        let number = |number| self.name.node(Value::Number(number));
        let quantity = match self.label(&ORDER_PIECES) {
            Some(cell) => Some(input.notation.number(cell)?),
            None => JobQuantities::of(self, input)?.of_order(input, self),
        };
        let part = self.label(&PART).filter(|cell| !cell.record().table().is_vague(&PART));
        let value = self.label(&VALUE).and_then(|cell| money(input.notation, cell));
        Ok(fields
            .with("part", part.map(text))
            .with("quantity", quantity.map(number))
            .with("customer", self.label(&CUSTOMER).map(text))
            .with("value", value.map(number))
            .with("details", self.details(value.is_some())))
    }

    /// A value that is no amount of money is passed on as it is written.
    fn details(&self, has_value: bool) -> Option<Node<'a>> {
        let rows = self.header.iter().chain(&self.routing);
        let others = rows.flat_map(|row| row.all(&DETAIL)).filter(|cell| !cell.is_fault());
        let known = [self.label(&PRIORITY), self.label(&VALUE).filter(|_| !has_value)];
        let mut cells = Vec::<DataCell>::new();
        for cell in others.chain(known.into_iter().flatten()) {
            if cells.iter().all(|other| other.heading() != cell.heading()) {
                cells.push(cell);
            }
        }
        let table = NodeBuilder::at(*cells.first()?);
        let add = |table: NodeBuilder<'a>, cell: &DataCell<'a>| {
            table.with(
                cell.heading().strip_prefix(NOTE).unwrap_or(cell.heading()),
                text_node(*cell, cell.text()),
            )
        };
        Some(cells.iter().fold(table, add).into())
    }
}

/// Reads `1188`, `$1,188.00` or `1.188,00 €`. Where nothing shows the decimal mark, `1,188` is
/// whole, since money has no three decimals.
fn money(notation: TableNotation, cell: DataCell) -> Option<f64> {
    let digits = cell.text().trim_matches(|c: char| !c.is_ascii_digit() && !"-(".contains(c));
    let whole = |_| digits.replace(['.', ','], "").parse().ok();
    notation.amount(cell, digits).unwrap_or_else(whole).filter(|&amount| amount >= 0.0)
}
