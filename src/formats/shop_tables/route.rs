//! A job's operations, each from the rows of the machines that can do it.

use super::durations::{JobQuantities, length};
use super::layouts::{
    CENTRE, FAMILY, MACHINE, MOVE, NAME, PAUSABLE, PIN_END, PIN_MACHINE, PIN_START, RESOURCE_TYPE,
    WAIT,
};
use super::machines::{MachineList, is_labour_or_tool};
use super::names::NameSpellings;
use super::steps::{OrderRows, RoutingStep};
use super::tables::ShopTables;
use super::values::{NodeBuilder, agreed, number_node, text_node, time_node};
use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::number::Fraction;
use crate::formats::table::{DataCell, DataRow, TableQuestion};
use crate::text::fold;

pub struct RouteBuilder<'r, 'a> {
    input: &'a ShopTables<'a>,
    machine_list: &'r mut MachineList<'a>,
    families: &'r mut NameSpellings,
}

impl<'r, 'a> RouteBuilder<'r, 'a> {
    pub fn new(
        input: &'a ShopTables,
        machine_list: &'r mut MachineList<'a>,
        families: &'r mut NameSpellings,
    ) -> Self {
        Self { input, machine_list, families }
    }

    /// `is_delivered` says that the job's end is held against a due date, and nothing follows it.
    pub fn operations(
        &mut self,
        order: &OrderRows<'a>,
        is_delivered: bool,
    ) -> Result<Vec<Node<'a>>> {
        let quantities = JobQuantities::of(order, self.input)?;
        let family = agreed(order.rows_with(&FAMILY), &FAMILY, |cell| Ok(fold(cell.text())));
        let family = family.ok().flatten().map(|(cell, _)| cell);
        // Schedules count operations from 1, so the shop's own numbers are kept in their names.
        let label = |step: &RoutingStep| step.number.as_ref().map(|number| number.label.clone());
        let has_own_numbers =
            order.steps.iter().zip(1..).any(|(step, place)| label(step) != Some(place.to_string()));
        let operations = order.steps.iter().enumerate().map(|(index, step)| {
            let description =
                step.rows.iter().find_map(|row| row.get(&NAME)).map(|it| it.text().to_owned());
            let name = Vec::from_iter(
                label(step).filter(|_| has_own_numbers).into_iter().chain(description),
            )
            .join(" ");
            let wait = self.wait(&step.rows, is_delivered && index + 1 == order.steps.len())?;
            let pausable = agreed(&step.rows, &PAUSABLE, DataCell::flag)?;
            let fields = NodeBuilder::at(step.place)
                .with("name", (!name.is_empty()).then(|| text_node(step.place, name)))
                .with("on", self.options(&step.rows, &quantities)?)
                .with("family", self.family(&step.rows, family)?)
                .with("wait", wait)
                .with("pausable", pausable.map(|(cell, flag)| cell.node(Value::Bool(flag))))
                .with("pin", self.pin(&step.rows)?);
            Ok(fields.into())
        });
        operations.collect()
    }

    fn family(
        &mut self,
        rows: &[DataRow<'a>],
        of_job: Option<DataCell<'a>>,
    ) -> Result<Option<Node<'a>>> {
        let has_none =
            rows.iter().any(|row| row.as_written(&FAMILY).is_some_and(DataCell::is_nothing));
        let family = agreed(rows, &FAMILY, |cell| Ok(fold(cell.text())))?.map(|(cell, _)| cell);
        let family = family.or(of_job.filter(|_| !has_none));
        Ok(family.map(|cell| text_node(cell, self.families.usual(cell.text()))))
    }

    fn wait(&self, rows: &[DataRow<'a>], is_before_delivery: bool) -> Result<Option<Node<'a>>> {
        let ShopTables { notation, answers, .. } = self.input;
        let [wait, moving] =
            [&WAIT, &MOVE].map(|field| agreed(rows, field, |it| notation.duration(it)));
        let parts = [wait?, moving?].into_iter().flatten().filter(|part| part.1 != Fraction::ZERO);
        let Some((cell, wait)) = parts.reduce(|one, other| (one.0, one.1 + other.1)) else {
            return Ok(None);
        };
        if is_before_delivery && !notation.is_exact {
            answers.need(&TableQuestion::LAST_WAIT, || {
                cell.refuse(
                    "a wait after a job's last operation would not count towards its lateness",
                    "add a last operation of no length, such as a goods receipt",
                )
            })?;
        }
        number_node(cell, wait).map(Some)
    }

    fn options(
        &mut self,
        rows: &[DataRow<'a>],
        quantities: &JobQuantities<'a>,
    ) -> Result<Option<Node<'a>>> {
        let mut options = Vec::new();
        for &row in rows {
            let cell = row.get(&MACHINE).or(row.get(&CENTRE)).ok_or_else(|| row.lacks(&MACHINE))?;
            let machines = self.machine_list.options(cell)?;
            let kinds = machines.iter().filter_map(|&index| self.machine_list.machines[index].kind);
            let labour =
                row.get(&RESOURCE_TYPE).into_iter().chain(kinds).find(|it| is_labour_or_tool(*it));
            options.push((row, cell, machines, labour));
        }
        if let Some((_, cell, _, Some(kind))) = options.iter().find(|option| option.3.is_some())
            && options.iter().any(|option| option.3.is_none())
        {
            self.input.answers.need(&TableQuestion::LABOUR, || {
                let (name, kind) = (cell.text(), kind.text());
                cell.doubt(format!("`{name:.40}` is `{kind}` beside a machine, and an operation can need only one resource"))
            })?;
            options.retain(|option| option.3.is_none());
        }
        // A machine that is named twice is shown at its last row.
        let Some(mut on) = options.last().map(|option| NodeBuilder::at(option.1)) else {
            return Ok(None);
        };
        for (row, _, machines, _) in options {
            for machine in machines.into_iter().map(|index| &self.machine_list.machines[index]) {
                on = on.with(
                    machine.name.clone(),
                    length(self.input, row, quantities, machine.rates)?,
                );
            }
        }
        Ok(Some(on.into()))
    }

    fn pin(&self, rows: &[DataRow<'a>]) -> Result<Option<Node<'a>>> {
        let machine = agreed(rows, &PIN_MACHINE, |cell| Ok(cell.text()))?;
        let [start, end] = [&PIN_START, &PIN_END]
            .map(|field| agreed(rows, field, |it| self.input.notation.time(it)));
        let (start, end) = (start?, end?);
        let Some(place) = start.or(end).map(|(cell, _)| cell).or(machine.map(|(cell, _)| cell))
        else {
            return Ok(None);
        };
        let [start, end] =
            [start, end].map(|time| time.map(|(cell, time)| time_node(cell, time)).transpose());
        let machine = machine.map(|(cell, name)| text_node(cell, name));
        Ok(Some(
            NodeBuilder::at(place)
                .with("machine", machine)
                .with("start", start?)
                .with("end", end?)
                .into(),
        ))
    }
}
