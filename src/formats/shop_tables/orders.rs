//! The jobs: the rows of each in the tables of jobs, joined to its rows of operations.

use std::collections::{HashMap, HashSet};

use super::durations::JobQuantities;
use super::layouts::{
    AFTER, COMPONENT, DEADLINE, DUE, DUE_TIME, EARLINESS_WEIGHT, JOB, JOBS, LINKS, MACHINE,
    OPERATION, PARENT, PART, PRIORITY, RELEASE, RELEASE_TIME, VERSION, WEIGHT,
};
use super::machines::MachineList;
use super::names::{NameSpellings, listed};
use super::planned_steps::planned_steps;
use super::progress::ProgressRows;
use super::resources::amount_node;
use super::route::RouteBuilder;
use super::routings::{PartRouting, routing_nodes};
use super::status::{is_job_closed, weights_by_priority};
use super::steps::{JobRows, RoutingRow, steps};
use super::tables::ShopTables;
use super::values::{NodeBuilder, agreed, number_node, text_node, time_node};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::number::nearly;
use crate::formats::table::{
    CellTime, ColumnMapping, DataCell, DataRow, InputTable, TableField, TableQuestion,
};
use crate::text::fold;

pub struct JobTableRows<'a> {
    input: &'a ShopTables<'a>,
    all: Vec<JobRows<'a>>,
    by_folded_name: HashMap<String, usize>,
    /// How many operations were left out as finished or cancelled.
    closed_steps: usize,
    /// Whether the operations have start dates of their own, which are the system's old plan.
    has_old_starts: bool,
    by_part: Vec<PartRouting<'a>>,
    /// For each operation of each job that goes into the shop.
    pub progress: Vec<Vec<ProgressRows<'a>>>,
}

/// What decides time 0.
pub struct JobDates {
    pub release: Option<CellTime>,
    pub due: Option<CellTime>,
    /// Whether its release is a placeholder such as 1900-01-01.
    pub is_release_unknown: bool,
}

impl<'a> JobTableRows<'a> {
    pub fn of(input: &'a ShopTables<'a>) -> Result<Self> {
        let mut orders = Self {
            input,
            all: Vec::new(),
            by_folded_name: HashMap::new(),
            closed_steps: 0,
            has_old_starts: false,
            by_part: Vec::new(),
            progress: Vec::new(),
        };
        for record in input.tables(&JOBS).flat_map(InputTable::records) {
            let index = orders.named(record.need(&JOB)?, true)?;
            orders.all[index].header.push(record);
        }
        let routings = orders.routings()?;
        for (order, rows) in orders.all.iter_mut().zip(routings) {
            if is_job_closed(&order.header, input.answers)? {
                orders.closed_steps += rows.len();
                continue;
            }
            if rows.is_empty() && input.was_planned(order.name.text()) {
                continue;
            } else if rows.is_empty() {
                let cause = format!("the job `{:.40}` has no operations", order.name.text());
                return Err(order.name.refuse(cause, "add its routing, or delete the row"));
            }
            order.routing = rows.iter().map(|row| row.record).collect();
            let all = steps(order.name, &rows, input.answers)?;
            let count = all.len();
            let quantities = JobQuantities::of(order, input)?;
            let progress;
            (order.steps, progress) = planned_steps(all, input, &quantities)?.into_iter().unzip();
            orders.progress.extend((!order.steps.is_empty()).then_some(progress));
            orders.closed_steps += count - order.steps.len();
        }
        let table = input.operations();
        let says_start = table.is_vague(&RELEASE)
            || table.heading(&RELEASE).is_some_and(|it| it.has_any("start"));
        let has_several =
            |order: &JobRows| agreed(&order.routing, &RELEASE, |cell| Ok(cell.text())).is_err();
        orders.has_old_starts = says_start && orders.all.iter().any(has_several);
        if orders.open().next().is_none() && !orders.all.is_empty() {
            let remedy = "export the open orders, or read no status with --column status=";
            return Err(orders.all[0].name.refuse("every job is finished or cancelled", remedy));
        }
        Ok(orders)
    }

    /// Each job's rows of operations: those that name it, or else those that name its part.
    fn routings(&mut self) -> Result<Vec<Vec<RoutingRow<'a>>>> {
        let (table, key) = (self.input.operations(), self.input.routing_key());
        let may_add_jobs = self.all.is_empty();
        let (mut by_job, mut by_part) =
            (vec![Vec::new(); self.all.len()], HashMap::<_, Vec<_>>::new());
        // A report names each job only on its first row.
        let mut seen = HashSet::new();
        let is_grouped = table.cells(key).all(|cell| seen.insert(cell.text()));
        let (mut last_job, mut last_number) = (None, None);
        for record in table.records() {
            let goes_on = is_grouped && record.as_written(key).is_none();
            let carried = |field, last: Option<DataCell<'a>>| {
                record.need(field).or_else(|error| last.filter(|_| goes_on).ok_or(error))
            };
            let job = carried(key, last_job)?;
            let number =
                table.has(&OPERATION).then(|| carried(&OPERATION, last_number)).transpose()?;
            (last_job, last_number) = (Some(job), number);
            if self.input.is_routed_by_part() {
                by_part.entry(fold(job.text())).or_default().push(RoutingRow { record, number });
            } else {
                let index = self.named(job, may_add_jobs)?;
                by_job.resize_with(self.all.len(), Vec::new);
                by_job[index].push(RoutingRow { record, number });
            }
        }
        let mut total = 0;
        for (order, rows) in
            self.all.iter().zip(&mut by_job).filter(|_| self.input.is_routed_by_part())
        {
            let Some((cell, part)) = agreed(&order.header, key, |cell| Ok(fold(cell.text())))?
            else {
                continue;
            };
            *rows = by_part.get(&part).cloned().unwrap_or_default();
            keep_one_version(order, rows)?;
            total += rows.len();
            MachineList::check_entries(cell, total)?;
        }
        for (order, rows) in self.all.iter().zip(&by_job) {
            let records = order.header.iter().copied().chain(rows.iter().map(|row| row.record));
            if let Some(part) = records.filter_map(|row| row.get(&PART)).next() {
                by_part.remove(&fold(part.text()));
                self.by_part.push(PartRouting {
                    part,
                    header: order.header.clone(),
                    rows: rows.clone(),
                });
            }
        }
        let mut unordered = Vec::from_iter(by_part.into_values());
        unordered.sort_by_key(|rows| rows[0].record.row_number());
        self.by_part.extend(unordered.into_iter().filter_map(|rows| {
            let part = rows[0].record.get(&PART)?;
            // No order says which version is in use.
            agreed(
                &Vec::from_iter(rows.iter().map(|row| row.record)),
                &VERSION,
                |it| Ok(it.text()),
            )
            .ok()?;
            Some(PartRouting { part, header: Vec::new(), rows })
        }));
        Ok(by_job)
    }

    fn named(&mut self, name: DataCell<'a>, may_be_new: bool) -> Result<usize> {
        let (text, next) = (name.text(), self.all.len());
        let index = *self.by_folded_name.entry(fold(text)).or_insert(next);
        if index == next && !may_be_new {
            return Err(self.unknown(name, text, "the table of jobs"));
        }
        if index == next {
            self.all.push(JobRows {
                name,
                header: Vec::new(),
                routing: Vec::new(),
                steps: Vec::new(),
                is_planned: true,
            });
        }
        let first = self.all[index].name;
        if first.text() != text {
            let cause = format!(
                "the job `{text:.40}` is spelled `{:.40}` in {}",
                first.text(),
                first.place()
            );
            return Err(name.refuse(cause, "spell one job alike, and two jobs further apart"));
        }
        Ok(index)
    }

    fn unknown(&self, cell: DataCell, name: &str, place: &str) -> Error {
        let error = cell.doubt(format!("the job `{name:.40}` is not in {place}"));
        error.suggest(name, self.all.iter().map(|it| it.name.text()))
    }

    fn open(&self) -> impl Iterator<Item = (usize, &JobRows<'a>)> {
        self.all.iter().enumerate().filter(|(_, order)| !order.steps.is_empty())
    }

    /// The jobs and operations that are finished or cancelled, in words.
    pub fn left_out(&self) -> Vec<String> {
        const LISTED: usize = 12;
        let closed = Vec::from_iter(
            self.all.iter().filter(|it| it.steps.is_empty()).map(|it| it.name.text()),
        );
        let more = if closed.len() > LISTED { ", …" } else { "" };
        let jobs = format!("jobs: {}{more}", closed[..closed.len().min(LISTED)].join(", "));
        let steps = format!("operations: {}", self.closed_steps);
        [(self.closed_steps > 0).then_some(steps), (!closed.is_empty()).then_some(jobs)]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn nodes(
        &self,
        machine_list: &mut MachineList<'a>,
        families: &mut NameSpellings,
    ) -> Result<(Vec<Node<'a>>, Vec<JobDates>)> {
        let (mut parts, weights) = (self.parts()?, self.weights()?);
        let is_part =
            HashSet::<usize>::from_iter(self.open().flat_map(|(it, _)| &parts[it]).map(|it| it.1));
        let mut route = RouteBuilder::new(self.input, machine_list, families);
        let (mut nodes, mut dates) = (Vec::new(), Vec::new());
        for ((index, order), weight) in self.open().zip(weights) {
            let (release, due) = (self.release(order)?, self.due(order)?);
            let time = |time: Option<(DataCell<'a>, CellTime)>| {
                time.map(|(cell, it)| time_node(cell, it)).transpose()
            };
            let parts = std::mem::take(&mut parts[index]);
            let after = parts.first().map(|&(cell, _)| {
                let names =
                    parts.iter().map(|&(cell, part)| text_node(cell, self.all[part].name.text()));
                cell.node(Value::List(names.collect()))
            });
            let operations = route.operations(order, due.is_some() && !is_part.contains(&index))?;
            let earliness = order
                .rows_with(&EARLINESS_WEIGHT)
                .iter()
                .find_map(|row| row.get(&EARLINESS_WEIGHT));
            let fields = NodeBuilder::at(order.name)
                .with("name", text_node(order.name, order.name.text()))
                .with("release", time(release)?)
                .with("due", time(due)?)
                .with("weight", weight)
                .with("deadline", time(self.times(order, &DEADLINE, &DUE_TIME)?.first().copied())?)
                .with(
                    "earliness_weight",
                    earliness.map(|cell| amount_node(self.input, cell)).transpose()?,
                )
                .with("after", after);
            let fields = order.with_details(fields, self.input)?;
            nodes.push(fields.list("operations", operations).into());
            let is_release_unknown = order
                .rows_with(&RELEASE)
                .iter()
                .any(|it| it.get(&RELEASE).is_some_and(DataCell::is_placeholder));
            dates.push(JobDates {
                release: release.map(|it| it.1),
                due: due.map(|it| it.1),
                is_release_unknown,
            });
        }
        Ok((nodes, dates))
    }

    pub fn routing_nodes(
        &self,
        machine_list: &mut MachineList<'a>,
        families: &mut NameSpellings,
    ) -> Vec<Node<'a>> {
        routing_nodes(self.input, &self.by_part, &self.all, machine_list, families)
    }

    /// The time in each row that has one.
    fn times(
        &self,
        order: &JobRows<'a>,
        field: &TableField,
        hour: &TableField,
    ) -> Result<Vec<(DataCell<'a>, CellTime)>> {
        let mut cells =
            Vec::from_iter(order.rows_with(field).iter().filter_map(|row| row.get(field)));
        cells.dedup_by_key(|cell| (cell.text(), cell.record().get(hour).map(DataCell::text)));
        cells.retain(|cell| !cell.is_placeholder());
        cells
            .into_iter()
            .map(|cell| Ok((cell, self.input.notation.time_with_hour(cell, hour)?)))
            .collect()
    }

    fn release(&self, order: &JobRows<'a>) -> Result<Option<(DataCell<'a>, CellTime)>> {
        let mut times = self.times(order, &RELEASE, &RELEASE_TIME)?;
        times.retain(|(cell, _)| !(self.has_old_starts && cell.record().has(&MACHINE)));
        match times.iter().find(|time| time.1 != times[0].1) {
            None => Ok(times.first().copied()),

            Some(other) => Err(other.0.contradicts(times[0].0)),
        }
    }

    fn due(&self, order: &JobRows<'a>) -> Result<Option<(DataCell<'a>, CellTime)>> {
        let times = self.times(order, &DUE, &DUE_TIME)?;
        if let Some(other) = times.iter().find(|time| time.1 != times[0].1) {
            self.input.answers.need(&TableQuestion::DUE, || other.0.contradicts(times[0].0))?;
        }
        Ok(times.into_iter().max_by_key(|(_, time)| time.sort_key()))
    }

    /// For each open job. Priorities count only where lateness does, and no job has a weight.
    fn weights(&self) -> Result<Vec<Option<Node<'a>>>> {
        let input = self.input;
        if input.has_cells(&WEIGHT) || !input.has_cells(&DUE) {
            let weight = |(_, order): (usize, &JobRows<'a>)| {
                let weight =
                    agreed(order.rows_with(&WEIGHT), &WEIGHT, |cell| input.notation.number(cell))?;
                weight
                    .map(|(cell, it)| {
                        number_node(cell, nearly(it).map_err(|error| cell.locate(error))?)
                    })
                    .transpose()
            };
            return self.open().map(weight).collect();
        }
        let priority = |(_, order): (usize, &JobRows<'a>)| {
            order.rows_with(&PRIORITY).iter().find_map(|row| row.get(&PRIORITY))
        };
        let priorities = Vec::from_iter(self.open().map(priority));
        let weights = self.open().zip(weights_by_priority(&priorities, input.answers)?);
        Ok(weights
            .map(|((_, order), weight)| Some(order.name.node(Value::Number(weight as f64))))
            .collect())
    }

    /// For each job, the open jobs that it waits for.
    fn parts(&self) -> Result<Vec<Vec<(DataCell<'a>, usize)>>> {
        let find = |name: &str| self.by_folded_name.get(&fold(name)).copied();
        let need = |cell: DataCell, name: &str| {
            find(name).ok_or_else(|| self.unknown(cell, name, "these tables"))
        };
        // An earlier plan has the part, or had the assembly when the part had already gone.
        let is_finished =
            |part, assembly| self.input.was_planned(part) || self.input.was_planned(assembly);
        let mut links = Vec::new();
        for (index, order) in self.open() {
            let rows = || order.header.iter().chain(&order.routing);
            for cell in rows().filter_map(|row| row.get(&AFTER)) {
                for name in
                    listed(cell.text(), |name| find(name).is_some() || self.input.was_planned(name))
                {
                    if find(name).is_none() && is_finished(name, order.name.text()) {
                        continue;
                    }
                    let ignored =
                        |error: Error| error.with_choices([ColumnMapping::choice(AFTER.name, "")]);
                    links.push((index, cell, need(cell, name).map_err(ignored)?));
                }
            }
            // An assembly that is not exported waits for nothing here.
            let parents = rows().filter_map(|row| row.get(&PARENT));
            let parents = parents.filter_map(|cell| Some((find(cell.text())?, cell, index)));
            links.extend(parents.filter(|link| link.0 != index));
        }
        let mut making = HashMap::<String, Vec<usize>>::new();
        for (index, order) in self.all.iter().enumerate() {
            let part = order.header.iter().chain(&order.routing).find_map(|row| row.get(&PART));
            part.into_iter()
                .for_each(|part| making.entry(fold(part.text())).or_default().push(index));
        }
        for row in self.input.tables(&LINKS).flat_map(InputTable::records) {
            let [parent, part] =
                [&PARENT, &COMPONENT].map(|field| self.linked(row, field, &making));
            let (parent, cell) = (parent?, row.need(&COMPONENT)?);
            match (parent, part?) {
                (Some(parent), Some(part)) => links.push((parent, cell, part)),
                (Some(_), None) if is_finished(cell.text(), row.need(&PARENT)?.text()) => {}
                (Some(_), None) if find(row.need(&PARENT)?.text()).is_some() => {
                    let error = self.unknown(cell, cell.text(), "these tables");
                    return Err(TableQuestion::TABLE.ask_to_ignore(&row.table().sheet.title, error));
                }
                _ => {}
            }
        }
        let (mut parts, mut seen) = (vec![Vec::new(); self.all.len()], HashSet::new());
        for (parent, cell, part) in links {
            if !self.all[part].steps.is_empty() && seen.insert((parent, part)) {
                parts[parent].push((cell, part));
            }
        }
        Ok(parts)
    }

    /// The job that a link names, or the only one that makes the part that it names.
    fn linked(
        &self,
        row: DataRow,
        field: &TableField,
        making: &HashMap<String, Vec<usize>>,
    ) -> Result<Option<usize>> {
        let cell = row.need(field)?;
        let name = fold(cell.text());
        match (self.by_folded_name.get(&name), making.get(&name).map(Vec::as_slice)) {
            (Some(&job), _) | (None, Some(&[job])) => Ok(Some(job)),
            (None, None) => Ok(None),
            (None, Some(_)) => {
                let cause = format!("several jobs make the part `{:.40}`", cell.text());
                let error = cell.refuse(cause, "link the jobs, not their parts");
                Err(TableQuestion::TABLE.ask_to_ignore(&row.table().sheet.title, error))
            }
        }
    }
}

/// Keeps the version of a part's routing that the order names. There may be only one if it names none.
fn keep_one_version(order: &JobRows, rows: &mut Vec<RoutingRow>) -> Result<()> {
    let version = |row: DataRow| row.get(&VERSION).map(|cell| fold(cell.text()));
    let wanted = order.header.iter().find_map(|&row| version(row));
    if wanted.is_some() && rows.iter().any(|row| version(row.record) == wanted) {
        rows.retain(|row| version(row.record) == wanted);
    }
    let mut named = rows.iter().filter_map(|row| row.record.get(&VERSION));
    let first = named.next();
    match first.zip(named.find(|cell| Some(cell.text()) != first.map(DataCell::text))) {
        Some((first, other)) => Err(other.refuse(
            format!(
                "the routing of `{}` has the versions `{}` and `{}`",
                order.name.text(),
                first.text(),
                other.text()
            ),
            "export only the version in use, or give the orders a column `Version`",
        )),
        None => Ok(()),
    }
}
