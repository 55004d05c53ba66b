//! Opens today's shop with an earlier plan and the progress since, for every command that needs them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use jiff::civil::DateTime;

use super::output;
use super::reading::{ShopFlags, describe};
use crate::error::{Error, Result, SourceText};
use crate::formats::{
    Date, ExportProgress, MatchedPlan, OpenedShop, ReadOptions, ScheduleFile, match_plan,
    nearest_float, next_quarter_hour, parse_duration, parse_schedule, read_progress,
    refine_clock_for, today,
};
use crate::report::figures::moment;
use crate::run::plan_file;
use crate::shop::{Clock, ReportedProgress, Schedule, Shop, Ticks, verify};
use crate::text::printable;
use crate::whatif::WhatIfInput;

#[derive(clap::Args, Clone)]
pub struct PlanFlags {
    /// A shop file, tables, or the name of a built-in shop
    pub shop: PathBuf,
    /// The plan that the shop is working to: a result, a dispatch list, or a run's name
    #[arg(long, value_name = "SCHEDULE|RUN")]
    pub plan: Option<PathBuf>,
    /// A table of what has really happened, if the shop's own tables do not say
    #[arg(long, value_name = "TABLE")]
    pub progress: Option<PathBuf>,
    /// The time before which nothing is planned, as in "2027-01-05 06:00" [default: the latest that is known]
    #[arg(long, value_name = "DATE")]
    pub now: Option<String>,
    #[command(flatten)]
    pub reading: ShopFlags,
}

pub struct OpenedPlan {
    pub input: WhatIfInput,
    /// It may lack operations of today's shop, and need not be valid in it.
    pub plan: Option<Schedule>,
    /// The plan's file as JSON.
    pub source: Option<SourceText>,
    /// How the input was read: labels, each with its lines of text.
    pub account: Vec<[String; 2]>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
}

impl PlanFlags {
    /// For a command that has none of these flags but the shop's.
    pub fn of(shop: &Path, plan: Option<&Path>, reading: &ShopFlags) -> Self {
        let (shop, plan) = (shop.into(), plan.map(Into::into));
        Self { shop, plan, progress: None, now: None, reading: reading.clone() }
    }

    /// For a script, which may look ahead: a plan that fits the export's actuals is taken to be
    /// followed from there on. The time that the user takes to answer questions is added to `began`.
    pub fn open(&self, began: &mut Instant) -> Result<OpenedPlan> {
        self.open_as(false, began)
    }

    /// For today: only the actuals say what has happened, if there are any, and unless `--now` says
    /// otherwise, the hours that have passed are closed.
    pub fn open_today(&self, began: &mut Instant) -> Result<OpenedPlan> {
        let mut opened = self.open_as(true, began)?;
        let (input, at) = (&mut opened.input, next_quarter_hour(today()?));
        if let (None, Some(today)) = (input.now, since_time_0(&input.shop.clock, at)) {
            input.now = Some(input.now().max(today));
        }
        Ok(opened)
    }

    fn open_as(&self, is_today: bool, began: &mut Instant) -> Result<OpenedPlan> {
        let path = self.plan.as_deref().map(plan_file).transpose()?;
        let mut reading = self.reading.beside(&self.shop, path.as_deref(), true)?;
        reading.now = self.now.as_ref().and_then(|text| Date::parse(text).ok()).map(|it| it.at);
        let (mut opened, source) = match &path {
            Some(path) => {
                self.shop_for(path, reading, is_today, began).map(|it| (it.0, Some(it.1)))?
            }
            None => {
                reading.plans_from_now = self.progress.is_none() && self.now.is_none();
                reading.has_other_tables = self.progress.is_some();
                (self.reading.open_timed(&self.shop, &mut reading, began)?, None)
            }
        };
        // With the plan's help, the export's actuals are recorded afresh.
        let exported = opened.progress.take().filter(|_| source.is_some());
        let exported = exported.map(|ExportProgress { shop, rows }| {
            opened.shop = shop;
            rows
        });
        describe(&opened);
        let OpenedShop { mut shop, mut account, mut files, has_default_start, .. } = opened;
        files.extend([&self.shop].into_iter().chain(&path).chain(&self.progress).cloned());
        source.iter().try_for_each(|source| refine_clock_for(source, &mut shop))?;
        let table = self.progress(&shop, &mut account)?;
        let progress =
            exported.into_iter().chain(table).reduce(|rows, later| [rows, later].concat());
        let matched = source.as_ref().map(|source| match_plan(source, &shop)).transpose()?;

        // Unless something says otherwise, a plan that begins late was made at that time.
        let is_as_made = |it: &&MatchedPlan| {
            let is_time_open = progress.is_none() && self.now.is_none() && it.records.now.is_none();
            let fits =
                it.dropped == 0 && it.records.is_empty() && verify(&shop, &it.schedule).is_empty();
            has_default_start && is_time_open && fits
        };
        let as_made = matched.as_ref().filter(is_as_made);
        shop.now = as_made.and_then(|it| late_beginning(&shop, &it.schedule)).unwrap_or(shop.now);
        let (plan, records) = matched.map(|it| (it.schedule, it.records)).unzip();
        let (progress, records) = (progress.map(Arc::from), Arc::new(records.unwrap_or_default()));
        let mut input = WhatIfInput { progress, records, ..WhatIfInput::of(shop) };
        input.now = self.given_now(&input)?;
        if let Some(now) = input.now.filter(|_| plan.is_none() && input.progress.is_none()) {
            let shop = Arc::make_mut(&mut input.shop);
            shop.now = shop.clock.nearest_tick(now);
            input.now = None;
        }
        Ok(OpenedPlan { input, plan, source, account, files })
    }

    /// Unless a start is stated, the shop takes the plan's time 0. Once some of the plan's work has
    /// left the shop, it takes the day of the first that is left, so that the past does not grow.
    fn shop_for(
        &self,
        path: &Path,
        mut reading: ReadOptions,
        is_today: bool,
        began: &mut Instant,
    ) -> Result<(OpenedShop, SourceText)> {
        let now = reading.now.take();
        let mut opened = self.reading.open_timed(&self.shop, &mut reading, began)?;
        let notation = reading.with_file_of(&self.shop)?.notation;
        let mut file = ScheduleFile::read(path, &opened.shop, notation)?;
        if let Some(own) = opened.shop.clock.start.filter(|_| opened.has_default_start) {
            let MatchedPlan { schedule, dropped, .. } = match_plan(&file.json, &opened.shop)?;
            let first = opened.shop.clock.date(schedule.placements[0].start).unwrap_or(own);
            let start = match dropped {
                0 => file.other_start(&opened.shop)?.unwrap_or(own),
                _ => own.min(first.start_of_day()),
            };
            let start = now.filter(|&now| now < start).map_or(start, |now| now.start_of_day());
            // A shop that is read without the plan's time 0 is closed until today.
            reading.start_of_plan = (start != own || own.date() < today()?.date()).then_some(start);
        }
        if !is_today && opened.progress.is_some() {
            reading.now = file.made_at(&opened.shop)?;
        }
        if reading.start_of_plan.or(reading.now).is_some() {
            opened = reading.open(&self.shop)?;
            file = ScheduleFile::read(path, &opened.shop, notation)?;
        }
        if !is_today && opened.progress.is_some() {
            let fits = parse_schedule(&file.json, &opened.shop)?.violations.is_empty();
            opened.progress.take_if(|_| fits);
        }
        // A plan that was made for a later time 0 overrules a stated start, as far as its work goes.
        opened.has_default_start |= file.other_start(&opened.shop)? > opened.shop.clock.start;
        Ok((opened, file.json))
    }

    /// Reads the progress table, and adds what it does not use to the `account`.
    fn progress(
        &self,
        shop: &Shop,
        account: &mut Vec<[String; 2]>,
    ) -> Result<Option<Vec<ReportedProgress>>> {
        let Some(path) = &self.progress else { return Ok(None) };
        let read = |reading: &ReadOptions| {
            let file = reading.file_for(&self.shop).display().to_string();
            let read = read_progress(path, shop, &reading.with_file_of(&self.shop)?);
            read.map_err(|error| error.answered_in(&file))
        };
        let (reports, unread) =
            self.reading.with_answers(&self.shop, &mut self.reading.reading()?, read)?;
        if !unread.is_empty() {
            let (label, columns) = (format!("Not read in {}", path.display()), unread.join(", "));
            output::note(printable(&format!("{label}: {columns}")));
            account.push([label, columns]);
        }
        Ok(Some(reports))
    }

    /// A day without a time of day begins at midnight, or when the last thing known of it happened.
    fn given_now(&self, input: &WhatIfInput) -> Result<Option<f64>> {
        let (Some(text), clock) = (&self.now, &input.shop.clock) else { return Ok(None) };
        let of_date = |date: Date| {
            let (time, latest) = (since_time_0(clock, date.at)?, input.now());
            let is_that_day = latest < since_time_0(clock, date.at.end_of_day())?;
            Some(if !date.has_time && is_that_day { time.max(latest) } else { time })
        };
        let number = text.parse().ok().filter(|it: &f64| it.is_finite());
        let time = Date::parse(text).ok().and_then(of_date).or(number);
        let time = time.or_else(|| parse_duration(text, clock.unit).map(nearest_float));
        let time = time.ok_or_else(|| {
            Error::input(format!("--now `{text:.40}` is not a time of this shop")).help(match clock
                .start
            {
                Some(_) => "write it as 2027-01-05 or \"2027-01-05 06:00\"",
                None => "the shop has no dates, so give the time since time 0, as in 90 or 1h30m",
            })
        })?;
        if time < clock.in_units(input.shop.now) {
            let earliest = moment(clock, input.shop.now);
            return Err(Error::input(format!(
                "--now is before {earliest}, which the shop has already reached"
            ))
            .help("give a later time, or leave it out"));
        }
        Ok(Some(time))
    }
}

fn since_time_0(clock: &Clock, at: DateTime) -> Option<f64> {
    Some(nearest_float(Date { at, has_time: true }.since(clock.start?, clock.unit)))
}

/// When the plan's first work or setup starts, if its machine could have begun earlier.
fn late_beginning(shop: &Shop, plan: &Schedule) -> Option<Ticks> {
    let starts = plan.setups(shop).map(|(placed, setup)| (setup.start.min(placed.start), placed));
    let (start, first) = starts.min_by_key(|&(start, _)| start)?;
    let ready = shop[shop[first.operation].job].release.max(shop.now).max(0);
    let calendar = &shop[first.machine].calendar;
    (calendar.worked(start) > calendar.worked(ready)).then_some(start)
}
