//! An earlier plan held against today's shop: by job and routing number, and by dates.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::listing::{ScheduleEntry, ShopIndex, common_offset, entries, made_at};
use super::row::agrees;
use crate::error::{Error, Result, SourceText};
use crate::formats::document::{Node, items, parse_json};
use crate::formats::shop_json;
use crate::formats::ticks::parts_needed;
use crate::shop::{
    Allocation, JobId, MachineId, Operation, OperationId, Placement, PlannedStart,
    ReportedProgress, Schedule, Shop, Ticks,
};

/// What a shop can use of a plan that may have been made for another day's orders.
pub struct MatchedPlan {
    /// In order of starts. It may lack operations, and need not be valid. An operation whose
    /// resources do not meet its needs keeps none of them.
    pub schedule: Schedule,
    /// How many of the plan's entries it leaves out.
    pub dropped: usize,
    pub records: PlanPinsAndProgress,
    pub earlier: EarlierPlan,
}

/// What a plan knows that today's shop may not. Times are in the shop's unit.
#[derive(Clone, Debug, Default)]
pub struct PlanPinsAndProgress {
    /// When it was made.
    pub now: Option<f64>,
    pub pins: Vec<PlannedPin>,
    pub finished: Vec<BegunWork>,
    /// What was running when it was made, with the end that it expected from the work then left.
    pub running: Vec<BegunWork>,
    pub begun_jobs: Vec<BegunJob>,
}

impl PlanPinsAndProgress {
    /// Whether it says nothing of any operation.
    pub fn is_empty(&self) -> bool {
        self.pins.is_empty() && self.finished.is_empty() && self.begun_jobs.is_empty()
    }
}

#[derive(Clone, Debug)]
pub struct PlannedPin {
    pub operation: OperationId,
    /// By name, since the shop may have no such machine.
    pub machine: Option<String>,
    pub start: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct BegunWork {
    pub operation: OperationId,
    pub machine: Option<MachineId>,
    pub start: f64,
    pub end: f64,
}

/// A job whose first operations are no longer in the shop.
#[derive(Clone, Copy, Debug)]
pub struct BegunJob {
    /// The first that is left.
    pub operation: OperationId,
    /// When the plan ends the one before it, if it still has that.
    pub previous_end: Option<f64>,
    /// When the wait after that one is over.
    pub not_before: Option<f64>,
}

impl From<&BegunWork> for ReportedProgress {
    fn from(&BegunWork { operation, machine, start, end }: &BegunWork) -> Self {
        Self { operation, machine, started: Some(start), finished: Some(end), ..Self::default() }
    }
}

/// What a replan is compared with. It refers to one shop by index.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct EarlierPlan {
    pub name: String,
    /// The [checksum](shop_checksum) of the shop that it was made for.
    pub shop_checksum: Option<String>,
    /// The starts count in these ticks, which may be finer than the shop itself needs.
    pub ticks_per_unit: i64,
    /// By operation, its machine's name and its start.
    pub starts: Vec<Option<(String, Ticks)>>,
    /// By job; none for a new one.
    pub jobs: Vec<Option<EarlierJob>>,
    /// Its jobs that the shop no longer has.
    pub gone: Vec<String>,
    /// The job and the number of each pinned operation that has gone before its time.
    pub gone_pins: Vec<[String; 2]>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct EarlierJob {
    /// None if the plan does not reach its last operation.
    pub completion: Option<Ticks>,
    pub is_late: bool,
}

impl EarlierPlan {
    /// Makes it the plan that the shop is working to. Work that has started cannot move any more.
    pub fn set_as_plan_of(&self, shop: &mut Shop) {
        shop.refine_clock((self.ticks_per_unit / shop.clock.ticks_per_unit).max(1));
        let machines =
            BTreeMap::from_iter(shop.machine_ids().map(|id| (shop[id].name.clone(), id)));
        for (operation, start) in shop.operations.iter_mut().zip(&self.starts) {
            let has_started = operation.is_recorded(shop.now)
                || operation
                    .pin
                    .start
                    .is_some_and(|it| it < shop.now || operation.actual.is_some());
            operation.planned = start.as_ref().filter(|_| !has_started).map(|(machine, start)| {
                PlannedStart { machine: machines.get(machine).copied(), start: *start }
            });
        }
    }
}

/// Changes with anything in the shop that a plan depends on, but not with time passing or with
/// pins. Only a shop with dates or due dates has one.
pub fn shop_checksum(shop: &Shop) -> Option<String> {
    (shop.clock.start.is_some() || shop.has_due_dates()).then(|| {
        let mut shop = Shop { name: String::new(), now: 0, ..shop.clone() };
        for operation in &mut shop.operations {
            (operation.pin, operation.pinned_by_hand) = Default::default();
            operation.pinned_resources.clear();
        }
        // With a letter first, no spreadsheet takes it for a number.
        format!("s{:08x}", crc32fast::hash(shop_json(&shop).as_bytes()))
    })
}

/// Makes the shop's ticks fine enough for the plan's times.
pub fn refine_clock_for(source: &SourceText, shop: &mut Shop) -> Result<()> {
    let root = parse_json(source)?;
    let entries = entries(&root, &shop.clock)?;
    shop.refine_clock(parts_needed(shop, entries.iter().flat_map(ScheduleEntry::times)));
    Ok(())
}

/// Times are rounded to the shop's ticks.
pub fn match_plan(source: &SourceText, shop: &Shop) -> Result<MatchedPlan> {
    MatchedPlan::of(&parse_json(source)?, &source.name, shop)
}

/// An entry of the plan, with the operation that it stands for today.
type MatchedEntry<'a> = (&'a ScheduleEntry<'a>, Option<OperationId>);

struct PlanMatcher<'a> {
    shop: &'a Shop,
    index: ShopIndex<'a>,
    /// Yesterday's plan has yesterday's time 0, and means its dates.
    offset: f64,
    /// The operations that a wait follows.
    waiting: Vec<&'a Operation>,
}

impl MatchedPlan {
    pub(super) fn of(result: &Node, name: &str, shop: &Shop) -> Result<Self> {
        let mut entries = entries(result, &shop.clock)?;
        entries.sort_by(|one, other| {
            one.start.total_cmp(&other.start).then(one.end.total_cmp(&other.end))
        });
        let offset = common_offset(&entries, &shop.clock).unwrap_or(0.0);
        let waiting = shop.operations.iter().filter(|it| it.wait > 0).collect();
        let matcher = PlanMatcher { shop, index: ShopIndex::of(shop), offset, waiting };
        let mut by_job = BTreeMap::<&str, Vec<usize>>::new();
        (0..entries.len()).for_each(|at| by_job.entry(entries[at].job).or_default().push(at));

        let mut records = PlanPinsAndProgress {
            now: made_at(result, &shop.clock)?,
            ..PlanPinsAndProgress::default()
        };
        let mut earlier = EarlierPlan {
            name: name.into(),
            shop_checksum: result
                .get("shop_checksum")
                .and_then(|it| it.text().ok())
                .map(Into::into),
            ticks_per_unit: shop.clock.ticks_per_unit,
            starts: vec![None; shop.operations.len()],
            jobs: vec![None; shop.jobs.len()],
            ..EarlierPlan::default()
        };
        let (mut operations, lateness) = (vec![None; entries.len()], stated_lateness(result));
        for (name, places) in by_job {
            let rows = Vec::from_iter(places.iter().map(|&at| &entries[at]));
            let Some(job) = matcher.index.job(name) else {
                earlier.gone.push(name.into());
                continue;
            };
            let rows = matcher.operations(job, &rows);
            places.iter().zip(&rows).for_each(|(&at, row)| operations[at] = row.1);
            earlier.jobs[job.index()] = Some(matcher.job(job, &rows, lateness.get(name).copied()));
            records.begun_jobs.extend(matcher.begun(job, &rows));
            records.finished.extend(matcher.finished(job, &rows, records.now));
            records.running.extend(matcher.running(&rows, records.now, &entries));
        }
        // Finished work that a list leaves out must be placed around all running work.
        if records.finished.is_empty() {
            records.running.retain(|work| !matcher.has_usual_end(work));
        }

        let mut schedule = Schedule::default();
        for (entry, operation) in entries.iter().zip(operations) {
            let (machine, start) = (entry.machine.to_owned(), entry.start + offset);
            let is_pinned = entry.pins_machine || entry.pins_start;
            let Some(operation) = operation else {
                let is_to_come = is_pinned && matcher.ticks(entry.start) >= shop.now;
                earlier.gone_pins.extend(is_to_come.then(|| [entry.job.into(), entry.label()]));
                continue;
            };
            earlier.starts[operation.index()] = Some((machine.clone(), matcher.ticks(entry.start)));
            records.pins.extend(is_pinned.then(|| PlannedPin {
                operation,
                machine: entry.pins_machine.then_some(machine),
                start: entry.pins_start.then_some(start),
            }));
            matcher.place(entry, operation, &mut schedule);
        }
        if schedule.placements.is_empty() {
            return Err(Error::input(format!("`{name}` has no operation of this shop"))
                .help("start from a schedule with the same names of jobs and machines"));
        }
        Ok(Self { dropped: entries.len() - schedule.placements.len(), schedule, records, earlier })
    }
}

/// Whether each job of a result is late, by the due date that it had then.
fn stated_lateness<'a>(result: &'a Node) -> BTreeMap<&'a str, bool> {
    let of_job = |job: &'a Node| {
        let lateness = job.get("lateness").and_then(|it| it.number().ok());
        Some((job.get("job")?.text().ok()?, lateness.is_some_and(|by| by > 0.0)))
    };
    items(result.get("jobs")).unwrap_or_default().iter().filter_map(of_job).collect()
}

impl PlanMatcher<'_> {
    fn ticks(&self, time: f64) -> Ticks {
        self.shop.clock.nearest_tick(time + self.offset)
    }

    /// The entry's machine, if the operation can still use it.
    fn machine(&self, entry: &ScheduleEntry, id: OperationId) -> Option<MachineId> {
        self.index.machine(entry.machine).filter(|&it| self.shop[id].duration_on(it).is_some())
    }

    /// Matches a job's entries by their routing numbers. Without those it goes by places, and if
    /// the job has lost operations, takes them for its first unless the machines say otherwise.
    fn operations<'a>(&self, job: JobId, rows: &[&'a ScheduleEntry]) -> Vec<MatchedEntry<'a>> {
        let (shop, count) = (self.shop, self.shop[job].operations.len());
        let has_numbers = shop[job].operation_ids().any(|id| shop[id].number.is_some());
        let at_place = |row: &ScheduleEntry, lost: usize| {
            let place = row.place.or_else(|| row.number.as_ref()?.parse().ok());
            let index = (place.filter(|it| it.fract() == 0.0)? as usize).checked_sub(lost + 1)?;
            shop[job].operations.clone().nth(index).map(OperationId::new)
        };
        let fits = |&lost: &usize| {
            rows.iter().filter_map(|row| self.machine(row, at_place(row, lost)?)).count()
        };
        let last = rows.iter().filter_map(|row| row.place).fold(0.0, f64::max) as usize;
        let lost = (0..=last.min(rows.len()).saturating_sub(count)).max_by_key(fits).unwrap_or(0);
        let mut seen = HashSet::new();
        let matched = rows.iter().map(|&row| {
            let operation = match &row.number {
                Some(number) if has_numbers => shop.numbered(job, number),
                _ => at_place(row, lost),
            };
            (row, operation.filter(|&id| seen.insert(id)))
        });
        matched.collect()
    }

    fn place(&self, entry: &ScheduleEntry, operation: OperationId, schedule: &mut Schedule) {
        let Some(machine) = self.machine(entry, operation) else { return };
        let [start, end] = [entry.start, entry.end].map(|time| self.ticks(time));
        let placement = Placement { operation, machine, start, end };
        schedule.placements.push(placement);
        let allocation = self.index.allocation(entry, |time| self.ticks(time));
        schedule.allocate(operation, allocation.unwrap_or_default());
        if !schedule.meets_needs(self.shop, &placement) {
            schedule.allocate(operation, Allocation::default());
        }
    }

    fn job(&self, job: JobId, rows: &[MatchedEntry], is_late: Option<bool>) -> EarlierJob {
        let job = &self.shop[job];
        let last = rows.iter().find(|row| row.1 == Some(job.last()));
        let completion = last.map(|(row, _)| self.ticks(row.stated_end.unwrap_or(row.end)));
        let by_todays_date = completion.zip(job.due).is_some_and(|(end, due)| end > due);
        EarlierJob { completion, is_late: is_late.unwrap_or(by_todays_date) }
    }

    /// A finished operation takes its wait along when it leaves an export, so the plan must tell it.
    fn begun(&self, job: JobId, rows: &[MatchedEntry]) -> Option<BegunJob> {
        let (shop, operation) = (self.shop, self.shop[job].first());
        let at = rows.iter().position(|row| row.1 == Some(operation))?;
        let first = rows[at].0;
        let previous = rows[..at].iter().rfind(|row| row.1.is_none()).map(|row| row.0);
        // Where the plan does not say, it is the longest wait after other work on that machine.
        let after_usual_wait = |previous: &ScheduleEntry| {
            let machine = self.index.machine(previous.machine)?;
            let alike = self.waiting.iter().filter(|it| it.duration_on(machine).is_some());
            let ends = alike.map(|it| previous.end + shop.clock.in_units(it.wait));
            ends.filter(|&end| end <= first.start + 1e-9).reduce(f64::max)
        };
        let not_before = first.not_before.or_else(|| after_usual_wait(previous?));
        let [previous_end, not_before] =
            [previous.map(|it| it.end), not_before].map(|time| Some(time? + self.offset));
        previous_end.or(not_before).map(|_| BegunJob { operation, previous_end, not_before })
    }

    fn work(&self, &(row, id): &MatchedEntry) -> Option<BegunWork> {
        let [start, end] =
            [row.start, row.stated_end.unwrap_or(row.end)].map(|it| it + self.offset);
        Some(BegunWork { operation: id?, machine: self.index.machine(row.machine), start, end })
    }

    fn running(
        &self,
        rows: &[MatchedEntry],
        now: Option<f64>,
        all: &[ScheduleEntry],
    ) -> Vec<BegunWork> {
        let is_running = |work: &BegunWork| {
            let is_free = self.shop[work.operation].pin.start.is_none() && work.start >= 0.0;
            is_free && now.is_some_and(|now| work.start < now && now < work.end)
        };
        let open = rows.iter().filter(|row| !row.0.is_finished);
        let running = open.filter_map(|row| Some((row.0, self.work(row).filter(is_running)?)));
        // A list rounds an end, which may then lie just after the start of what follows.
        Vec::from_iter(running.map(|(row, work)| {
            let related = all.iter().filter(|it| it.job == row.job || it.machine == row.machine);
            let starts = related.filter(|it| it.start > row.start).map(|it| it.start + self.offset);
            let close = starts.filter(|&start| agrees(self.shop, work.end, start));
            BegunWork { end: close.fold(work.end, f64::min), ..work }
        }))
    }

    fn has_usual_end(&self, work: &BegunWork) -> bool {
        let [start, end] = [work.start, work.end].map(|it| self.shop.clock.nearest_tick(it));
        let usual = work.machine.and_then(|machine| {
            let duration = self.shop[work.operation].duration_on(machine)?;
            Some(self.shop[machine].calendar.finish(start, duration))
        });
        usual == Some(end)
    }

    /// The work that the plan marks as finished, and that which a list has left out for that reason.
    fn finished(&self, job: JobId, rows: &[MatchedEntry], now: Option<f64>) -> Vec<BegunWork> {
        let marked = rows.iter().filter(|row| row.0.is_finished).filter_map(|row| self.work(row));
        let left_out = rows.first().filter(|row| row.0.has_previous).zip(now);
        let left_out = left_out.into_iter().flat_map(|(&(row, first), now)| {
            let end = now.min(row.start + self.offset);
            let before = self.shop[job].operation_ids().take_while(move |&id| Some(id) < first);
            let unlisted = before.filter(|&id| rows.iter().all(|row| row.1 != Some(id)));
            unlisted.map(move |operation| BegunWork { operation, machine: None, start: end, end })
        });
        marked.chain(left_out).filter(|it| self.shop[it.operation].pin.end.is_none()).collect()
    }
}
