//! A schedule as a dispatch list: each machine's work in order, for the shop floor.

use super::table::{OutputCell, OutputTable, csv_bytes, workbook_bytes};
use super::times::Date;
use crate::error::Result;
use crate::shop::{
    JobId, OperationId, Placement, ResourceId, Schedule, Shop, Ticks, amount_as_number,
};
use crate::timing::{SetupTimes, Timetable};

/// The heading of a start as a number, which outlasts a spreadsheet's loss of a date's seconds.
const EXACT_START: &str = "Exact start";
const TIME_ZERO: &str = "Time 0";

pub fn dispatch_csv(shop: &Shop, schedule: &Schedule, separator: u8) -> Result<Vec<u8>> {
    let mut page = DispatchList::of(shop, schedule).operations();
    if let Some(mut zero) = time_zero(shop) {
        page.headings.push(TIME_ZERO.into());
        page.rows.iter_mut().for_each(|row| row.push(std::mem::take(&mut zero)));
    }
    csv_bytes(&page, separator)
}

/// The list, which prints a page for each machine, and sheets of the jobs, the people and the loads.
pub fn dispatch_workbook(shop: &Shop, schedule: &Schedule) -> Result<Vec<u8>> {
    let dispatch = DispatchList::of(shop, schedule);
    let about = time_zero(shop).map(|zero| OutputTable {
        rows: vec![vec![zero]],
        ..OutputTable::new("Plan", [TIME_ZERO])
    });
    workbook_bytes(&Vec::from_iter(
        [dispatch.operations(), dispatch.jobs(), dispatch.work_lists(), dispatch.loads()]
            .into_iter()
            .filter(|it| !it.rows.is_empty())
            .chain(about),
    ))
}

/// As text, which no spreadsheet turns into its own order of day and month.
fn time_zero(shop: &Shop) -> Option<OutputCell> {
    shop.clock.start.map(|start| OutputCell::text(start.to_string()))
}

struct DispatchList<'a> {
    shop: &'a Shop,
    /// With their setups, machine by machine.
    placements: Vec<(Placement, SetupTimes)>,
    completions: Vec<Ticks>,
    schedule: &'a Schedule,
    timetable: Timetable,
}

impl<'a> DispatchList<'a> {
    fn of(shop: &'a Shop, schedule: &'a Schedule) -> Self {
        let mut placements = Vec::from_iter(schedule.setups(shop));
        placements.sort_by_key(|(placement, _)| placement.machine);
        Self {
            shop,
            placements,
            completions: schedule.completions(shop),
            schedule,
            timetable: Timetable::of(shop, schedule),
        }
    }

    fn operations(&self) -> OutputTable {
        let mut page = OutputTable::new(
            "Dispatch",
            [
                "Machine",
                "Position",
                "Job",
                "Operation",
                "Description",
                "Family",
                "With",
                "Setup with",
            ],
        );
        page.headings.extend(["Setup from", "Start", "End"].map(|name| self.timed(name)));
        page.headings.extend(["Changeover", "Work"].map(|name| self.in_units(name)));
        page.headings.extend([
            self.timed("Job due"),
            self.in_units("Job late by"),
            self.in_units(EXACT_START),
        ]);

        let has_seconds = |time| {
            self.shop
                .clock
                .date(time)
                .is_some_and(|at| (at.second(), at.subsec_nanosecond()) != (0, 0))
        };
        let needs_exact = self.placements.iter().any(|(placement, _)| has_seconds(placement.start));
        for queue in self.placements.chunk_by(|(one, _), (other, _)| one.machine == other.machine) {
            page.breaks.extend(Some(page.rows.len()).filter(|&row| row > 0));
            for (position, &(placement, setup)) in (1..).zip(queue) {
                if self.late_by(self.shop[placement.operation].job).is_some() {
                    page.alarms.push(page.rows.len());
                }
                let mut row = self.operation(position, placement, setup);
                row.push(self.length(needs_exact.then_some(placement.start)));
                page.rows.push(row);
            }
        }
        page.without_empty_columns()
    }

    fn operation(&self, position: u32, placement: Placement, setup: SetupTimes) -> Vec<OutputCell> {
        let (shop, setup) = (self.shop, Some(setup).filter(|setup| setup.length > 0));
        let (operation, machine) = (&shop[placement.operation], &shop[placement.machine]);
        let [job, number, description] = self.described(placement.operation);
        let allocation = self.schedule.allocation(placement.operation);
        vec![
            OutputCell::text(&machine.name),
            OutputCell::Number(position.into()),
            job,
            number,
            description,
            operation.family.map_or(OutputCell::Blank, |family| {
                OutputCell::text(&shop.families[family.index()])
            }),
            self.names(&allocation.resources),
            self.names(&allocation.setup_resources),
            self.time(setup.map(|setup| setup.start)),
            self.time(Some(placement.start)),
            self.time(Some(placement.end)),
            self.length(setup.map(|setup| setup.length)),
            self.length(operation.duration_with(placement.machine, &allocation.resources)),
            self.due(operation.job),
            self.length(self.late_by(operation.job)),
        ]
    }

    /// A page for each person, pool or tool.
    fn work_lists(&self) -> OutputTable {
        let mut page =
            OutputTable::new("Work lists", ["Who".into(), self.timed("From"), self.timed("To")]);
        page.headings
            .extend(["At", "Job", "Operation", "Description", "Task", "Share"].map(String::from));
        for list in self.timetable.work_lists(self.shop).into_iter().filter(|it| !it.is_empty()) {
            page.breaks.extend(Some(page.rows.len()).filter(|&row| row > 0));
            page.rows.extend(list.into_iter().map(|used| {
                let when = [
                    self.names(&[used.resource]),
                    self.time(Some(used.span.start)),
                    self.time(Some(used.span.end)),
                ];
                let machine =
                    OutputCell::text(&self.shop[self.timetable.machine_of(used.operation)].name);
                let task = [
                    OutputCell::text(if used.is_setup { "setup" } else { "work" }),
                    OutputCell::Number(amount_as_number(used.amount)),
                ];
                [&when[..], &[machine], &self.described(used.operation), &task].concat()
            }));
        }
        page.without_empty_columns()
    }

    /// A page for each machine that works on batches.
    fn loads(&self) -> OutputTable {
        let mut page = OutputTable::new(
            "Loads",
            ["At".into(), "Load".into(), self.timed("From"), self.timed("To")],
        );
        page.headings.extend(["Job", "Operation", "Description", "Size"].map(String::from));
        for loads in
            self.timetable.batches(self.shop).chunk_by(|one, other| one.machine == other.machine)
        {
            page.breaks.extend(Some(page.rows.len()).filter(|&row| row > 0));
            for (number, load) in (1_u32..).zip(loads) {
                let [from, to] = [load.span.start, load.span.end].map(|time| self.time(Some(time)));
                let shared = [
                    OutputCell::text(&self.shop[load.machine].name),
                    OutputCell::Number(number.into()),
                    from,
                    to,
                ];
                let size =
                    |id: OperationId| OutputCell::Number(amount_as_number(self.shop[id].size));
                page.rows.extend(
                    load.members
                        .iter()
                        .map(|&id| [&shared[..], &self.described(id), &[size(id)]].concat()),
                );
            }
        }
        page.without_empty_columns()
    }

    /// Its job, number and description.
    fn described(&self, id: OperationId) -> [OutputCell; 3] {
        let operation = &self.shop[id];
        [
            OutputCell::text(&self.shop[operation.job].name),
            OutputCell::Number(self.shop.place(id) as f64),
            operation.name.as_ref().map_or(OutputCell::Blank, OutputCell::text),
        ]
    }

    fn names(&self, resources: &[ResourceId]) -> OutputCell {
        let names = Vec::from_iter(resources.iter().map(|&it| self.shop[it].name.as_str()));
        if names.is_empty() { OutputCell::Blank } else { OutputCell::Text(names.join("; ")) }
    }

    /// The latest first.
    fn jobs(&self) -> OutputTable {
        let headings = [
            "Job".into(),
            self.timed("Complete"),
            self.timed("Due"),
            self.in_units("Late by"),
            self.in_units("Early by"),
        ];
        let lateness = |id: JobId| self.shop[id].due.map(|due| self.completions[id.index()] - due);
        let mut jobs = Vec::from_iter(self.shop.job_ids());
        jobs.sort_by_key(|&id| std::cmp::Reverse(lateness(id)));
        let rows = jobs.iter().map(|&id| {
            vec![
                OutputCell::text(&self.shop[id].name),
                self.time(Some(self.completions[id.index()])),
                self.due(id),
                self.length(self.late_by(id)),
                self.length(lateness(id).map(|late| -late).filter(|&early| early >= 0)),
            ]
        });
        let late = jobs.iter().filter_map(|&id| self.late_by(id)).count();
        OutputTable {
            rows: rows.collect(),
            alarms: (0..late).collect(),
            ..OutputTable::new("Jobs", headings)
        }
        .without_empty_columns()
    }

    /// A midnight is shown as the day that it ends, which is how planners give it.
    fn due(&self, job: JobId) -> OutputCell {
        match self.time(self.shop[job].due) {
            OutputCell::Date(Date { at, .. }) if at == at.start_of_day() => at
                .yesterday()
                .map_or(OutputCell::Blank, |at| OutputCell::Date(Date { at, has_time: false })),
            due => due,
        }
    }

    fn late_by(&self, job: JobId) -> Option<Ticks> {
        Some(self.completions[job.index()] - self.shop[job].due?).filter(|&late| late > 0)
    }

    fn length(&self, ticks: Option<Ticks>) -> OutputCell {
        ticks.map_or(OutputCell::Blank, |ticks| OutputCell::Number(self.shop.clock.in_units(ticks)))
    }

    fn time(&self, time: Option<Ticks>) -> OutputCell {
        time.and_then(|time| OutputCell::date(&self.shop.clock, time))
            .unwrap_or_else(|| self.length(time))
    }

    fn in_units(&self, name: &str) -> String {
        OutputTable::heading_in(name, self.shop.clock.unit)
    }

    fn timed(&self, name: &str) -> String {
        if self.shop.clock.start.is_some() { name.into() } else { self.in_units(name) }
    }
}
