//! Reading schedules: strictly, to judge them, or leniently, to start a search from them.

mod front;
mod hand_edits;
mod listing;
mod matching;
mod progress;
mod row;
mod sheet;
#[cfg(test)]
mod tests;

use std::path::Path;

use jiff::SignedDuration;
use jiff::civil::DateTime;

pub use self::front::{ParsedFront, parse_front};
use self::listing::{ScheduleEntry, ShopIndex, common_offset, entries, made_at};
pub use self::matching::{
    BegunJob, BegunWork, EarlierPlan, MatchedPlan, PlanPinsAndProgress, PlannedPin, match_plan,
    refine_clock_for, shop_checksum,
};
pub use self::progress::read_progress;
use super::document::{Node, check_json_size, items, parse_json};
use super::read_stored;
use super::source::{decode_source, read_file};
use super::table::{self, Sheet, TableNotation};
use super::ticks::{is_on_tick, parts_needed};
use crate::error::{Error, Result, SourceText};
use crate::shop::{Clock, Metric, Placement, Schedule, Shop, Violation, verified_metrics, verify};

/// A schedule from anywhere, and all that is wrong with it.
#[derive(Clone, Debug)]
pub struct VerifiedSchedule {
    /// The shop, on a clock that is fine enough for the schedule's times.
    pub shop: Shop,
    /// As listed, less the operations that the shop does not know.
    pub schedule: Schedule,
    /// Broken rules and unknown names.
    pub violations: Vec<Violation>,
    /// What else the file gets wrong: its metrics, its dates, and the points of its front.
    pub false_claims: Vec<Violation>,
}

/// A schedule's file as JSON, whether it is that or a table.
pub struct ScheduleFile {
    pub json: SourceText,
    /// How many of a table's ends do not follow from their starts, and were worked out afresh.
    pub stale_ends: usize,
    /// The time 0 that a dispatch list gives.
    pub stated_start: Option<DateTime>,
}

enum ScheduleText {
    Json(SourceText),
    Sheets(Vec<Sheet>),
}

impl ScheduleText {
    fn read(path: &Path) -> Result<Self> {
        let bytes = read_file(path)?;
        if table::is_workbook(&bytes) {
            return table::sheets_in(path, bytes, sheet::VOCABULARY).map(Self::Sheets);
        }
        let source = decode_source(path, bytes)?;
        let is_table =
            table::is_table_file(path) || table::has_headings(&source.text, sheet::VOCABULARY);
        if !is_table || source.text.trim_start().starts_with(['{', '[']) {
            check_json_size(&source)?;
            return Ok(Self::Json(source));
        }
        Ok(Self::Sheets(vec![table::parse_delimited(&source, sheet::VOCABULARY)?]))
    }
}

impl ScheduleFile {
    /// `notation` has what the user has said of dates and decimals.
    pub fn read(path: &Path, shop: &Shop, notation: TableNotation) -> Result<Self> {
        match ScheduleText::read(path)? {
            ScheduleText::Json(json) => Ok(Self { json, stale_ends: 0, stated_start: None }),
            ScheduleText::Sheets(sheets) => {
                sheet::read(&path.display().to_string(), &sheets, shop, notation)
            }
        }
    }

    /// The jobs that the file names, for reading a shop that may still refer to them.
    pub fn job_names(path: &Path) -> Result<Vec<String>> {
        Ok(match ScheduleText::read(path)? {
            ScheduleText::Json(json) => {
                let root = parse_json(&json)?;
                let entries = root.get("operations").unwrap_or(&root).list().unwrap_or_default();
                entries.iter().filter_map(|it| Some(it.get("job")?.name().ok()?.into())).collect()
            }
            ScheduleText::Sheets(sheets) => sheet::job_names(&sheets),
        })
    }

    /// The date from which it was planned, if it says.
    pub fn made_at(&self, shop: &Shop) -> Result<Option<DateTime>> {
        let now = made_at(&parse_json(&self.json)?, &shop.clock)?;
        Ok(now.and_then(|now| date_at(&shop.clock, now)))
    }

    /// The time 0 that the schedule was made with, where it is not the shop's. A list that does
    /// not give it counts from the day of its first start, if that is earlier.
    pub fn other_start(&self, shop: &Shop) -> Result<Option<DateTime>> {
        let (root, clock) = (parse_json(&self.json)?, &shop.clock);
        let entries = entries(&root, clock)?;
        let first = entries.iter().map(|entry| entry.start).fold(0.0, f64::min);
        let first_day =
            || date_at(clock, first).filter(|_| first < 0.0).map(|at| at.start_of_day());
        let by_dates = || date_at(clock, common_offset(&entries, clock)?);
        Ok(self
            .stated_start
            .or_else(by_dates)
            .or_else(first_day)
            .filter(|&at| Some(at) != clock.start))
    }
}

pub fn parse_schedule(source: &SourceText, shop: &Shop) -> Result<VerifiedSchedule> {
    let root = parse_json(source)?;
    let mut verified = judge(&root, shop)?;
    for (number, point) in (1..).zip(items(root.get("front"))?) {
        let VerifiedSchedule { violations, false_claims, .. } = judge(point, shop)?;
        let of_point = |fault| Violation::new(format!("front {number}: {fault}"));
        verified.false_claims.extend(violations.into_iter().chain(false_claims).map(of_point));
    }
    Ok(verified)
}

fn judge(result: &Node, shop: &Shop) -> Result<VerifiedSchedule> {
    let entries = entries(result, &shop.clock)?;
    let (directory, mut shop) = (ShopIndex::of(shop), shop.clone());
    shop.refine_clock(parts_needed(&shop, entries.iter().flat_map(ScheduleEntry::times)));

    let (mut schedule, mut violations, mut false_claims) = (Schedule::default(), vec![], vec![]);
    for entry in &entries {
        let fault = |what| Violation::new(format!("{} {what}", entry.describe()));
        let disagrees = |key| format!("has a date in `{key}` that disagrees with its number");
        false_claims.extend(entry.wrong_dates.iter().map(disagrees).map(fault));
        let mut report = |what| violations.push(fault(what));
        let mut ticks = |time| {
            if !is_on_tick(&shop.clock, time) {
                report(format!("has the time {time}, with too many decimals to be exact"));
            }
            shop.clock.nearest_tick(time)
        };
        let (start, end) = (ticks(entry.start), ticks(entry.end));
        let allocation = directory.allocation(entry, ticks).map_err(&mut report);
        match directory.find(entry) {
            Ok((operation, machine)) => {
                schedule.placements.push(Placement { operation, machine, start, end });
                schedule.allocate(operation, allocation.unwrap_or_default());
            }
            Err(unknown) => report(unknown),
        }
    }
    violations.extend(verify(&shop, &schedule));
    if schedule.covers(&shop) {
        false_claims.extend(false_metrics(result, &shop, &schedule)?);
    }
    Ok(VerifiedSchedule { shop, schedule, violations, false_claims })
}

/// The best schedule and the front of a result that a run of this shop has written.
pub fn read_result(path: &Path, shop: &Shop) -> Result<(Schedule, Vec<Schedule>)> {
    let source = read_stored(path)?;
    let root = parse_json(&source)?;
    let whole = |result: &Node| {
        let MatchedPlan { schedule, dropped, .. } = MatchedPlan::of(result, &source.name, shop)?;
        let fault = match verify(shop, &schedule).first() {
            Some(violation) => violation.to_string(),
            None if dropped > 0 => "it has operations of another".into(),
            None => return Ok(schedule),
        };
        Err(Error::input(format!("`{}` is not a valid result for its shop: {fault}", source.name))
            .help("delete it, and `swarmshop resume` writes it afresh"))
    };
    Ok((whole(&root)?, items(root.get("front"))?.iter().map(whole).collect::<Result<_>>()?))
}

fn date_at(clock: &Clock, time: f64) -> Option<DateTime> {
    let seconds = (time * clock.unit.seconds() as f64).round() as i64;
    clock.start?.checked_add(SignedDuration::from_secs(seconds)).ok()
}

fn false_metrics(root: &Node, shop: &Shop, schedule: &Schedule) -> Result<Vec<Violation>> {
    /// Other programs add their metrics up in floats.
    const TOLERANCE: f64 = 1e-12;
    let Some(claims) = root.get("metrics") else { return Ok(vec![]) };
    let claims = claims.known_fields(Metric::ALL.map(Metric::name))?;
    let mut violations = Vec::new();
    for ((metric, actual), claim) in verified_metrics(shop, schedule).relevant(shop).zip(claims) {
        let claimed = claim.map_or(Ok(actual), Node::number)?;
        if (claimed - actual).abs() > TOLERANCE * actual.abs().max(1.0) {
            violations.push(Violation::new(format!(
                "{} is {actual}, not {claimed} as claimed",
                metric.name()
            )));
        }
    }
    Ok(violations)
}
