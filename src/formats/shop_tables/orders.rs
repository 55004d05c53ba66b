//! The jobs: their rows in the table of operations, and in a table of jobs if there is one.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::book::Book;
use super::layouts::{
    AFTER, DUE, DUE_TIME, JOB, JOBS, OPERATION, OPERATIONS, RELEASE, RELEASE_TIME, WEIGHT,
};
use super::names::{Spellings, listed};
use super::plant::Plant;
use super::route::Route;
use super::values::{Fields, agreed, number_node, text_node, time_node};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::number::Exact;
use crate::formats::table::{Cell, Notation, Record, Table};
use crate::text::fold;

pub struct Orders<'a> {
    book: &'a Book<'a>,
    notation: Notation,
    orders: Vec<Order<'a>>,
    by_folded_name: HashMap<String, usize>,
}

pub struct Order<'a> {
    pub name: Cell<'a>,
    /// All its rows, those in a table of jobs first.
    pub rows: Vec<Record<'a>>,
    /// The rows of each operation, by its number.
    pub steps: BTreeMap<Exact, (Cell<'a>, Vec<Record<'a>>)>,
}

impl<'a> Orders<'a> {
    pub fn of(book: &'a Book<'a>, notation: Notation) -> Result<Self> {
        let mut orders =
            Self { book, notation, orders: Vec::new(), by_folded_name: HashMap::new() };
        for record in book.tables(&JOBS).flat_map(Table::records) {
            orders.named(record.need(&JOB)?, true)?.rows.push(record);
        }
        let is_open = orders.orders.is_empty();
        for table in book.tables(&OPERATIONS) {
            orders.add_operations(table, is_open)?;
        }
        Ok(orders)
    }

    fn add_operations(&mut self, table: &'a Table, is_open: bool) -> Result<()> {
        // A report names each job only on its first row, and so do merged cells.
        let mut seen = HashSet::new();
        let is_grouped = table.cells(&JOB).all(|cell| seen.insert(cell.text()));
        let (mut last_job, mut last_step) = (None, None);
        for record in table.records() {
            let goes_on = is_grouped && record.as_written(&JOB).is_none();
            let carried = |field, last: Option<Cell<'a>>| {
                record.need(field).or_else(|error| last.filter(|_| goes_on).ok_or(error))
            };
            let (job, step) = (carried(&JOB, last_job)?, carried(&OPERATION, last_step)?);
            (last_job, last_step) = (Some(job), Some(step));
            let number = self.rank(step)?;
            let order = self.named(job, is_open)?;
            order.rows.push(record);
            order.steps.entry(number).or_insert((step, Vec::new())).1.push(record);
        }
        Ok(())
    }

    /// Reads `10`, `0010` or `Op 10`.
    fn rank(&self, cell: Cell) -> Result<Exact> {
        let digits =
            cell.text().trim_start_matches(|c: char| c.is_alphabetic() || " -#".contains(c));
        let number = self.notation.amount(cell, digits)?.filter(|_| !cell.text().starts_with('-'));
        number.ok_or_else(|| {
            let remedy = "number each job's operations, as 10, 20, 30, or name the column that \
                          does with --column operation=\"…\"";
            cell.expected("an operation's number", "").help(remedy)
        })
    }

    fn named(&mut self, name: Cell<'a>, may_be_new: bool) -> Result<&mut Order<'a>> {
        let (text, next) = (name.text(), self.orders.len());
        let index = *self.by_folded_name.entry(fold(text)).or_insert(next);
        if index == next && !may_be_new {
            let error = Error::input(format!("the job `{text:.40}` is not in the table of jobs"));
            return Err(
                name.locate(error.suggest(text, self.orders.iter().map(|it| it.name.text())))
            );
        }
        if index == next {
            self.orders.push(Order { name, rows: Vec::new(), steps: BTreeMap::new() });
        }
        let first = self.orders[index].name;
        if first.text() != text {
            let cause = format!(
                "the job `{text:.40}` is spelled `{:.40}` in {}",
                first.text(),
                first.place()
            );
            return Err(name.refuse(cause, "spell one job alike, and two jobs further apart"));
        }
        Ok(&mut self.orders[index])
    }

    pub fn nodes(&self, plant: &mut Plant<'a>, families: &mut Spellings) -> Result<Vec<Node<'a>>> {
        let mut route = Route::new(self.book, self.notation, plant, families);
        self.orders.iter().map(|order| self.node(order, route.of(order)?)).collect()
    }

    fn node(&self, order: &Order<'a>, operations: Vec<Node<'a>>) -> Result<Node<'a>> {
        let (notation, rows) = (self.notation, &order.rows);
        let time = |field, hour| {
            let time = agreed(rows, field, |cell| notation.time_with_hour(cell, hour))?;
            time.map(|(cell, time)| time_node(cell, time)).transpose()
        };
        let weight = agreed(rows, &WEIGHT, |cell| notation.number(cell))?;
        let is_job = |name: &str| self.by_folded_name.contains_key(&fold(name));
        let after = agreed(rows, &AFTER, |cell| Ok(listed(cell.text(), is_job)))?;
        let after = after.map(|(cell, parts)| {
            cell.node(Value::List(parts.into_iter().map(|part| text_node(cell, part)).collect()))
        });
        let fields = Fields::at(order.name)
            .with("name", text_node(order.name, order.name.text()))
            .with("release", time(&RELEASE, &RELEASE_TIME)?)
            .with("due", time(&DUE, &DUE_TIME)?)
            .with("weight", weight.map(|(cell, weight)| number_node(cell, weight)).transpose()?)
            .with("after", after);
        Ok(fields.list("operations", operations).into())
    }
}
