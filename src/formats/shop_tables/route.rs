//! A job's operations, each from the rows of the machines that can do it.

use super::durations::{JobQuantities, MachineRates, lead_time, length};
use super::layouts::{
    BLOCKING, CENTRE, CREW, FAMILY, MACHINE, MAX_WAIT, MOVE, NAME, OUTSIDE, OWN_AFTER, OWN_RELEASE,
    PAUSABLE, PIN_END, PIN_MACHINE, PIN_RESOURCES, PIN_START, SIZE, TRANSFER, TRANSFER_BATCH, WAIT,
    WORKER,
};
use super::machines::MachineList;
use super::names::{NameSpellings, listed};
use super::pieces::{FixedAndPerPieceTimes, with_pieces};
use super::resources::{amount_node, need, needs_of, resources_in};
use super::step_number::distinct_numbers;
use super::steps::{JobRows, RoutingStep};
use super::tables::ShopTables;
use super::values::{NodeBuilder, agreed, number_node, text_node, time_node};
use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::number::Fraction;
use crate::formats::table::{ColumnHeading, DataCell, DataRow, TableField, TableQuestion};
use crate::shop::Unit;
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
    pub fn operations(&mut self, order: &JobRows<'a>, is_delivered: bool) -> Result<Vec<Node<'a>>> {
        let quantities = JobQuantities::of(order, self.input)?;
        let family = agreed(order.rows_with(&FAMILY), &FAMILY, |cell| Ok(fold(cell.text())));
        let family = family.ok().flatten().map(|(cell, _)| cell);
        let label = |step: &RoutingStep| step.number.as_ref().map(|number| number.label.clone());
        let has_own_numbers =
            order.steps.iter().zip(1..).any(|(step, place)| label(step) != Some(place.to_string()));
        let numbers = distinct_numbers(order.steps.iter().map(label));
        let (mut operations, mut last_wait) = (Vec::new(), None);
        for (index, step) in order.steps.iter().enumerate() {
            let description =
                step.rows.iter().find_map(|row| row.get(&NAME)).map(|it| it.text().to_owned());
            let name = Vec::from_iter(
                label(step)
                    .filter(|_| has_own_numbers)
                    .map(|_| numbers[index].clone())
                    .into_iter()
                    .chain(description),
            )
            .join(" ");
            last_wait = self.wait(&step.rows)?;
            let fields = NodeBuilder::at(step.place)
                .with("number", text_node(step.place, numbers[index].clone()))
                .with("name", (!name.is_empty()).then(|| text_node(step.place, name)))
                .with("family", self.family(&step.rows, family)?)
                .with("wait", last_wait.map(|(cell, wait)| number_node(cell, wait)).transpose()?)
                .with("pausable", flag(&step.rows, &PAUSABLE)?)
                .with("pin", self.pin(&step.rows)?);
            let fields =
                self.with_links(fields, &step.rows, &quantities, index + 1 == order.steps.len())?;
            operations.push(self.with_options(fields, order, step, &quantities)?.into());
        }
        // A job is complete when its last operation ends, so one must follow the wait.
        if let Some((cell, _)) = last_wait.filter(|_| is_delivered && !self.input.notation.is_exact)
        {
            let on = NodeBuilder::at(cell)
                .with(self.unlimited(cell, "Delivery")?, cell.node(Value::Number(0.0)));
            let fields = NodeBuilder::at(cell)
                .with("number", text_node(cell, numbers[order.steps.len()].clone()));
            operations.push(fields.with("on", Node::from(on)).into());
        }
        Ok(operations)
    }

    /// The name of a machine for work that takes up none.
    fn unlimited(&mut self, place: DataCell<'a>, what: &str) -> Result<String> {
        let index = self.machine_list.machine(place, &format!("({what})"))?;
        self.machine_list.machines[index].is_unlimited = true;
        Ok(self.machine_list.machines[index].name.clone())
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

    fn wait(&self, rows: &[DataRow<'a>]) -> Result<Option<(DataCell<'a>, Fraction)>> {
        let [wait, moving] =
            [&WAIT, &MOVE].map(|field| agreed(rows, field, |it| self.input.notation.duration(it)));
        let parts = [wait?, moving?].into_iter().flatten().filter(|part| part.1 != Fraction::ZERO);
        Ok(parts.reduce(|one, other| (one.0, one.1 + other.1)))
    }

    /// Adds what ties the operation to those before and after it.
    fn with_links(
        &self,
        fields: NodeBuilder<'a>,
        rows: &[DataRow<'a>],
        quantities: &JobQuantities,
        is_last: bool,
    ) -> Result<NodeBuilder<'a>> {
        let notation = self.input.notation;
        let max_wait = agreed(rows, &MAX_WAIT, |cell| notation.duration(cell))?;
        let release =
            rows.iter().find_map(|row| row.get(&OWN_RELEASE)).filter(|it| !it.is_placeholder());
        let after = rows.iter().find_map(|row| row.get(&OWN_AFTER)).map(|cell| {
            cell.node(Value::List(
                listed(cell.text(), |_| false).into_iter().map(|it| text_node(cell, it)).collect(),
            ))
        });
        let mut transfer = agreed(rows, &TRANSFER, |cell| notation.number(cell))?;
        if let Some((cell, pieces)) = agreed(rows, &TRANSFER_BATCH, |cell| notation.number(cell))?
            .filter(|it| it.1 > 0.0 && !is_last)
        {
            let all = quantities.to_make(self.input, cell.record())?;
            let all = all.ok_or_else(|| {
                cell.refuse("a transfer batch needs the job's quantity", "add a column `Quantity`")
            })?;
            transfer = (pieces < all).then(|| (cell, (pieces / all * 1e6).ceil() / 1e6));
        }
        Ok(fields
            .with("max_wait", max_wait.map(|(cell, it)| number_node(cell, it)).transpose()?)
            .with("release", release.map(|cell| time_node(cell, notation.time(cell)?)).transpose()?)
            .with("after", after)
            .with("blocking", flag(rows, &BLOCKING)?)
            .with("transfer", transfer.map(|(cell, share)| cell.node(Value::Number(share)))))
    }

    /// Adds the machines with their durations, the other needs, and the room taken in a load.
    fn with_options(
        &mut self,
        fields: NodeBuilder<'a>,
        order: &JobRows<'a>,
        step: &RoutingStep<'a>,
        quantities: &JobQuantities<'a>,
    ) -> Result<NodeBuilder<'a>> {
        let input = self.input;
        let (mut on, mut labour) = (Vec::<MachineOption>::new(), Vec::new());
        for &row in &step.rows {
            let cell = row.get(&MACHINE).or(row.get(&CENTRE)).ok_or_else(|| row.lacks(&MACHINE))?;
            if let Some(name) = self.machine_list.resource(cell.text()) {
                labour.push((
                    cell,
                    name.to_owned(),
                    length(input, row, quantities, MachineRates::default())?,
                ));
                continue;
            }
            let workers = row
                .get(&WORKER)
                .filter(|it| input.answers.get(&TableQuestion::COLUMN, it.heading()).is_none());
            let workers =
                workers.map_or(Ok(Vec::new()), |it| resources_in(input, self.machine_list, it))?;
            for index in self.machine_list.options(cell)? {
                self.send_outside(row, index)?;
                let machine = &mut self.machine_list.machines[index];
                let centre = row.get(&MACHINE).and(row.get(&CENTRE));
                machine.routed_centre = machine.routed_centre.or(centre.map(DataCell::text));
                let rates = MachineRates { is_unlimited: machine.is_unlimited, ..machine.rates };
                let length = length(input, row, quantities, rates)?;
                let (name, is_for_load) = (machine.name.clone(), machine.rates.is_for_load);
                on.push(MachineOption {
                    cell,
                    name,
                    workers: workers.clone(),
                    length,
                    is_for_load,
                });
            }
        }
        if let Some(&(cell, _, length)) =
            labour.iter().max_by_key(|it| it.2.1).filter(|_| on.is_empty())
        {
            let name = self.unlimited(cell, "By hand")?;
            on.push(MachineOption { cell, name, workers: Vec::new(), length, is_for_load: false });
        }

        let mut needs = Vec::new();
        let longest = on.iter().map(|option| option.length.1).max().unwrap_or_default();
        for (cell, name, (place, length, _)) in labour.iter().cloned() {
            if length > longest {
                let cause = format!("`{name}` works on this operation for longer than its machine");
                return Err(place.refuse(
                    cause,
                    "give the number of people under `Crew Size`, and the time for each",
                ));
            }
            let crew = cell.record().get(&CREW).map(|it| amount_node(input, it)).transpose()?;
            let first = (length < longest && length > Fraction::ZERO)
                .then(|| number_node(place, length))
                .transpose()?;
            needs.push(need(cell, vec![name]).with("amount", crew).with("first", first).into());
        }
        if labour.is_empty() {
            needs = needs_of(input, self.machine_list, &step.rows)?;
        }
        let size = step.rows.iter().chain(&order.header).find_map(|row| row.get(&SIZE));
        let mut size = size.map(|cell| amount_node(input, cell)).transpose()?;
        if let Some(load) = on.iter().find(|option| option.is_for_load).filter(|_| size.is_none())
            && let Some(pieces) = quantities.to_make(input, load.cell.record())?
        {
            let doubt = || {
                load.cell.doubt(format!("the capacity of `{}` may count pieces or jobs", load.name))
            };
            size = (input.answers.need(&TableQuestion::LOAD, doubt)? == "pieces")
                .then(|| load.cell.node(Value::Number(pieces)));
        }
        let times = Vec::from_iter(on.iter().map(|option| (option.name.as_str(), option.length.2)));
        let fields = with_pieces(fields, step.place, &times);
        Ok(fields.with("on", on_node(&on)?).list("needs", needs).with("size", size))
    }

    /// A subcontractor takes any number of jobs at once, and its lead time is in its own days.
    fn send_outside(&mut self, row: DataRow<'a>, index: usize) -> Result<()> {
        let (machine, lead) = (&mut self.machine_list.machines[index], lead_time(self.input, row)?);
        machine.is_unlimited |=
            lead.is_some() || row.get(&OUTSIDE).map_or(Ok(false), DataCell::flag)?;
        if let Some(cell) =
            lead.filter(|it| ColumnHeading::parse(it.heading()).measure.unit == Some(Unit::Day))
        {
            let doubt =
                || cell.doubt(format!("`{}` may count all days, or working days", cell.heading()));
            let days = match self.input.answers.need(&TableQuestion::LEAD_DAYS, doubt)? {
                "working" => "Mon-Fri",
                _ => "Mon-Sun",
            };
            machine.shifts = vec![text_node(cell, format!("{days} 00:00-24:00"))];
        }
        Ok(())
    }

    fn pin(&self, rows: &[DataRow<'a>]) -> Result<Option<Node<'a>>> {
        let machine = agreed(rows, &PIN_MACHINE, |cell| Ok(cell.text()))?;
        let [start, end] = [&PIN_START, &PIN_END]
            .map(|field| agreed(rows, field, |it| self.input.notation.time(it)));
        let (start, end) = (start?, end?);
        let resources = rows.iter().find_map(|row| row.get(&PIN_RESOURCES));
        let Some(place) =
            start.or(end).map(|(cell, _)| cell).or(machine.map(|(cell, _)| cell)).or(resources)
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
                .with(
                    "resources",
                    resources.map(|cell| {
                        cell.node(Value::List(
                            cell.text().split(';').map(|it| text_node(cell, it.trim())).collect(),
                        ))
                    }),
                )
                .into(),
        ))
    }
}

/// A machine that a row offers for an operation.
struct MachineOption<'a> {
    cell: DataCell<'a>,
    name: String,
    /// Those with whom it takes this long, if that depends on who works.
    workers: Vec<String>,
    length: (DataCell<'a>, Fraction, FixedAndPerPieceTimes),
    is_for_load: bool,
}

fn on_node<'a>(options: &[MachineOption<'a>]) -> Result<Option<Node<'a>>> {
    // A machine that is named twice is shown at its last row.
    let Some(mut on) = options.last().map(|option| NodeBuilder::at(option.cell)) else {
        return Ok(None);
    };
    let length = |option: &MachineOption<'a>| number_node(option.length.0, option.length.1);
    for (index, option) in options.iter().enumerate() {
        let is_alike =
            |other: &&MachineOption| other.name == option.name && !other.workers.is_empty();
        if option.workers.is_empty() {
            on = on.with(option.name.clone(), length(option)?);
        } else if !options[..index].iter().any(|other| is_alike(&other)) {
            let mut by_worker = NodeBuilder::at(option.cell);
            for other in options.iter().filter(is_alike) {
                for worker in &other.workers {
                    by_worker = by_worker.with(worker.clone(), length(other)?);
                }
            }
            on = on.with(option.name.clone(), Node::from(by_worker));
        }
    }
    Ok(Some(on.into()))
}

fn flag<'a>(rows: &[DataRow<'a>], field: &TableField) -> Result<Option<Node<'a>>> {
    Ok(agreed(rows, field, DataCell::flag)?.map(|(cell, flag)| cell.node(Value::Bool(flag))))
}
