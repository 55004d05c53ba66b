//! The columns of each list.

use std::cmp::Reverse;

use super::cells::{Columns, detail_headings};
use super::list::{DispatchList, Listed};
use crate::formats::table::{OutputCell, OutputTable};
use crate::shop::{JobId, OperationId, Placement, Ticks, amount_as_number};
use crate::timing::SetupTimes;

#[derive(Clone, Copy)]
struct DispatchRow {
    placed: Placement,
    id: OperationId,
    setup: Option<SetupTimes>,
    /// Its place among its machine's open work, from 1.
    position: Option<u32>,
    is_listed: bool,
}

impl DispatchList<'_> {
    fn rows(&self) -> Vec<DispatchRow> {
        let mut rows = Vec::new();
        for queue in self.placements.chunk_by(|(one, _), (other, _)| one.machine == other.machine) {
            let mut positions = 1..;
            rows.extend(queue.iter().map(|&(placed, setup)| {
                let (id, setup) = (placed.operation, Some(setup).filter(|it| it.length > 0));
                let position = if self.is_done(id) { None } else { positions.next() };
                let is_listed = self.lists(id, setup.map_or(placed.start, |setup| setup.start));
                DispatchRow { placed, id, setup, position, is_listed }
            }));
        }
        rows
    }

    /// A page for each machine.
    pub fn operations(&self, listed: Listed) -> OutputTable {
        let (shop, rows) = (self.shop, self.rows());
        let (printed_details, other_details) = detail_headings(shop);
        let mut followers = vec![Vec::new(); shop.operations.len()];
        for id in shop.operation_ids() {
            shop.predecessors(id).for_each(|before| followers[before.index()].push(id));
        }
        let job = |row: DispatchRow| shop[row.id].job;
        let allocation = |row: DispatchRow| self.schedule.allocation(row.id);

        let mut columns = Columns::new("Dispatch", shop, &rows);
        columns.always("Machine", |row| OutputCell::text(&shop[row.placed.machine].name));
        columns.always("Position", |row| {
            row.position.map_or(OutputCell::Blank, |it| OutputCell::Number(it.into()))
        });
        columns.operation(|row| row.id);
        columns.details(&printed_details, job);
        columns.text("Status", |row| Some(self.status(row.placed)));
        columns.number("Pieces left", |row| {
            let count = shop[row.id].pieces.count.filter(|_| !self.is_done(row.id));
            count.filter(|_| count != shop[job(row)].quantity)
        });
        columns.text("Family", |row| Some(&shop.families[shop[row.id].family?.index()]));
        columns.resources("With", |row| &allocation(row).resources);
        columns.resources("Setup with", |row| &allocation(row).setup_resources);
        columns.time("Setup from", |row| Some(row.setup?.start));
        columns.time("Start", |row| Some(row.placed.start));
        columns.time("End", |row| Some(row.placed.end));
        columns.length("Changeover", |row| Some(row.setup?.length));
        columns.length("Work", |row| {
            shop[row.id].duration_with(row.placed.machine, &allocation(row).resources)
        });
        columns.text("Previous machine", |row| self.machines_of(shop.predecessors(row.id)));
        columns.text("Next machine", |row| {
            self.machines_of(followers[row.id.index()].iter().copied())
        });
        columns.due("Job due", |row| shop[job(row)].due);
        columns.lateness("Job late by", |row| self.late_by(job(row)));
        columns.always("Pinned", |row| match shop.planners_pin(row.id) {
            Some("machine and start") => OutputCell::text("yes"),
            pin => pin.map_or(OutputCell::Blank, OutputCell::text),
        });
        columns.end_page();
        columns.number("Order value", |row| shop[job(row)].value);
        columns.details(&other_details, job);
        columns.time("Not before", |row| shop.not_before(row.id, &self.ends));
        columns.text("As planned", |row| Some(self.as_planned(row.placed)));
        let keeps = |row: DispatchRow| row.is_listed == (listed == Listed::Yes);
        columns.finish(keeps, |row| row.placed.machine, |row| self.late_by(job(row)).is_some())
    }

    fn machines_of(&self, operations: impl Iterator<Item = OperationId>) -> Option<String> {
        let mut machines = Vec::from_iter(operations.map(|id| self.timetable.machine_of(id)));
        machines.sort_unstable();
        machines.dedup();
        let names = Vec::from_iter(machines.iter().map(|&id| self.shop[id].name.as_str()));
        (!names.is_empty()).then(|| names.join(", "))
    }

    /// As text, which keeps its seconds in any spreadsheet. A row that differs from it was edited.
    fn as_planned(&self, Placement { machine, start, .. }: Placement) -> String {
        let clock = &self.shop.clock;
        let time =
            |time: Ticks| clock.date_text(time).unwrap_or_else(|| clock.in_units(time).to_string());
        format!("{} @ {}", self.shop[machine].name, time(start))
    }

    /// The jobs that are not complete, the latest first.
    pub fn jobs(&self) -> OutputTable {
        let shop = self.shop;
        let (printed_details, other_details) = detail_headings(shop);
        let is_open = |&job: &JobId| !shop[job].operation_ids().all(|id| self.is_done(id));
        let mut jobs = Vec::from_iter(shop.job_ids().filter(is_open));
        jobs.sort_by_key(|&job| Reverse(self.lateness(job)));
        let mut columns = Columns::new("Jobs", shop, &jobs);
        columns.text("Job", |job| Some(&shop[job].name));
        columns.order(|job| job);
        columns.details(&printed_details, |job| job);
        columns.number("Order value", |job| shop[job].value);
        columns.time("Complete", |job| Some(self.completion(job)));
        columns.due("Due", |job| shop[job].due);
        columns.lateness("Late by", |job| self.late_by(job));
        columns.lateness("Early by", |job| Some(-self.lateness(job)?).filter(|&early| early >= 0));
        columns.end_page();
        columns.details(&other_details, |job| job);
        columns.finish(|_| true, |_| (), |job| self.late_by(job).is_some())
    }

    /// A page for each person, pool or tool.
    pub fn work_lists(&self) -> OutputTable {
        let (shop, uses) = (self.shop, self.timetable.work_lists(self.shop).concat());
        let mut columns = Columns::new("Work lists", shop, &uses);
        columns.text("Who", |used| Some(&shop[used.resource].name));
        columns.time("From", |used| Some(used.span.start));
        columns.time("To", |used| Some(used.span.end));
        columns.text("At", |used| Some(&shop[self.timetable.machine_of(used.operation)].name));
        columns.operation(|used| used.operation);
        columns.text("Task", |used| Some(if used.is_setup { "setup" } else { "work" }));
        columns.number("Share", |used| Some(amount_as_number(used.amount)));
        columns.finish(
            |used| used.span.end > shop.now && self.lists(used.operation, used.span.start),
            |used| used.resource,
            |_| false,
        )
    }

    /// A page for each machine that works on batches.
    pub fn loads(&self) -> OutputTable {
        let (shop, mut loads) = (self.shop, self.timetable.batches(self.shop));
        loads.retain(|load| load.members.iter().any(|&id| self.lists(id, load.span.start)));
        let mut rows = Vec::new();
        for of_machine in loads.chunk_by(|one, other| one.machine == other.machine) {
            for (number, load) in (1_u32..).zip(of_machine) {
                rows.extend(load.members.iter().map(|&id| (load, number, id)));
            }
        }
        let mut columns = Columns::new("Loads", shop, &rows);
        columns.text("At", |(load, ..)| Some(&shop[load.machine].name));
        columns.number("Load", |(_, number, _)| Some(number.into()));
        columns.time("From", |(load, ..)| Some(load.span.start));
        columns.time("To", |(load, ..)| Some(load.span.end));
        columns.operation(|(.., id)| id);
        columns.number("Size", |(.., id)| Some(amount_as_number(shop[id].size)));
        columns.finish(|_| true, |(load, ..)| load.machine, |_| false)
    }
}
