//! A job's operations, each from the rows of its machine options.

use super::book::Book;
use super::layouts::{
    CENTRE, DURATION, FAMILY, MACHINE, NAME, OPERATION, PAUSABLE, PIN_END, PIN_MACHINE, PIN_START,
    QUANTITY, SETUP, UNIT, WAIT,
};
use super::names::Spellings;
use super::orders::Order;
use super::plant::Plant;
use super::values::{Fields, agreed, number_node, text_node, time_node};
use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::number::Exact;
use crate::formats::table::{Cell, Notation, Record, product};
use crate::formats::times::parse_unit;
use crate::text::fold;

pub struct Route<'r, 'a> {
    notation: Notation,
    plant: &'r mut Plant<'a>,
    families: &'r mut Spellings,
    has_quantities: bool,
}

/// What the operations of a job have from it, unless they say otherwise.
struct Inherited<'a> {
    quantity: Result<Exact>,
    family: Option<Cell<'a>>,
}

impl<'r, 'a> Route<'r, 'a> {
    pub fn new(
        book: &Book,
        notation: Notation,
        plant: &'r mut Plant<'a>,
        families: &'r mut Spellings,
    ) -> Self {
        let has_quantities = book.all().any(|table| table.cells(&QUANTITY).next().is_some());
        Self { notation, plant, families, has_quantities }
    }

    pub fn of(&mut self, order: &Order<'a>) -> Result<Vec<Node<'a>>> {
        let inherited = self.inherited(order);
        // Schedules count operations from 1, so the shop's own numbers are kept in their names.
        let has_own_numbers =
            order.steps.keys().zip(1..).any(|(&number, place)| number != place.into());
        let operations = order.steps.iter().map(|(number, (cell, rows))| {
            let number =
                has_own_numbers.then(|| crate::formats::number::nearest_float(*number).to_string());
            let label =
                rows.iter().find_map(|row| row.get(&NAME)).map(|name| name.text().to_owned());
            let name = Vec::from_iter(number.into_iter().chain(label)).join(" ");
            let fields =
                Fields::at(*cell).with("name", (!name.is_empty()).then(|| text_node(*cell, name)));
            self.operation(fields, rows, &inherited)
        });
        operations.collect()
    }

    fn inherited(&self, order: &Order<'a>) -> Inherited<'a> {
        let in_jobs = order.rows.iter().take_while(|row| !row.has(&OPERATION)).count();
        let rows_for =
            |field| match order.rows[..in_jobs].iter().any(|row| row.get(field).is_some()) {
                true => &order.rows[..in_jobs],
                false => &order.rows[..],
            };
        let quantity = agreed(rows_for(&QUANTITY), &QUANTITY, |cell| self.quantity(cell));
        let quantity = quantity.and_then(|quantity| match quantity {
            Some((_, quantity)) => Ok(quantity),
            None if self.has_quantities => Err(order.name.refuse(
                format!("the job `{:.40}` has no quantity, though others have", order.name.text()),
                "fill it in; 1 if its durations are for the whole job",
            )),
            None => Ok(Exact::ONE),
        });
        let family = agreed(rows_for(&FAMILY), &FAMILY, |cell| Ok(fold(cell.text())));
        Inherited { quantity, family: family.ok().flatten().map(|(cell, _)| cell) }
    }

    fn quantity(&self, cell: Cell) -> Result<Exact> {
        let quantity = self.notation.number(cell)?;
        if quantity < Exact::ZERO {
            Err(cell.expected("a quantity of 0 or more", "25"))
        } else {
            Ok(quantity)
        }
    }

    fn operation(
        &mut self,
        fields: Fields<'a>,
        rows: &[Record<'a>],
        job: &Inherited<'a>,
    ) -> Result<Node<'a>> {
        let has_none = rows.iter().any(|row| row.as_written(&FAMILY).is_some_and(Cell::is_nothing));
        let family = agreed(rows, &FAMILY, |cell| Ok(fold(cell.text())))?.map(|(cell, _)| cell);
        let family = family.or(job.family.filter(|_| !has_none));
        let wait = agreed(rows, &WAIT, |cell| self.duration(cell))?;
        let pausable = agreed(rows, &PAUSABLE, Cell::flag)?;
        let fields = fields
            .with("on", self.options(rows, job)?)
            .with("family", family.map(|cell| text_node(cell, self.families.usual(cell.text()))))
            .with("wait", wait.map(|(cell, wait)| number_node(cell, wait)).transpose()?)
            .with("pausable", pausable.map(|(cell, flag)| cell.node(Value::Bool(flag))))
            .with("pin", self.pin(rows)?);
        Ok(fields.into())
    }

    fn options(&mut self, rows: &[Record<'a>], job: &Inherited) -> Result<Option<Node<'a>>> {
        let mut on: Option<Fields> = None;
        for &row in rows {
            let machines = row.get(&MACHINE).or(row.get(&CENTRE));
            let machines = machines.ok_or_else(|| row.lacks(&MACHINE))?;
            let (cell, length) = self.length(row, job)?;
            // A machine that is named twice is shown at its last row.
            let mut fields = on.map_or(Fields::at(machines), |on| on.moved_to(machines));
            for index in self.plant.options(machines)? {
                fields = fields
                    .with(self.plant.machines[index].name.clone(), number_node(cell, length)?);
            }
            on = Some(fields);
        }
        Ok(on.map(Node::from))
    }

    /// The row's duration for each piece, times the pieces, plus its setup.
    fn length(&self, row: Record<'a>, job: &Inherited) -> Result<(Cell<'a>, Exact)> {
        let cell = row.need(&DURATION)?;
        let quantity =
            row.get(&QUANTITY).map_or_else(|| job.quantity.clone(), |it| self.quantity(it))?;
        let work = product(self.duration(cell)?, quantity).map_err(|error| cell.locate(error))?;
        Ok((cell, work + row.get(&SETUP).map_or(Ok(Exact::ZERO), |setup| self.duration(setup))?))
    }

    fn duration(&self, cell: Cell) -> Result<Exact> {
        let unit = cell.record().get(&UNIT).and_then(|unit| parse_unit(unit.text()));
        self.notation.duration(cell, unit)
    }

    fn pin(&self, rows: &[Record<'a>]) -> Result<Option<Node<'a>>> {
        let machine = agreed(rows, &PIN_MACHINE, |cell| Ok(cell.text()))?;
        let [start, end] =
            [&PIN_START, &PIN_END].map(|field| agreed(rows, field, |it| self.notation.time(it)));
        let (start, end) = (start?, end?);
        let Some(place) = start.or(end).map(|(cell, _)| cell).or(machine.map(|(cell, _)| cell))
        else {
            return Ok(None);
        };
        let [start, end] =
            [start, end].map(|time| time.map(|(cell, time)| time_node(cell, time)).transpose());
        let machine = machine.map(|(cell, name)| text_node(cell, name));
        Ok(Some(
            Fields::at(place)
                .with("machine", machine)
                .with("start", start?)
                .with("end", end?)
                .into(),
        ))
    }
}
