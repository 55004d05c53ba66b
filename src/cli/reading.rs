//! The flags that say how a shop is read, for every command that takes one.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::output;
use crate::error::{Error, Result, SourceText};
use crate::formats::table::{ColumnMapping, DateNotation, DecimalMark, TableNotation};
use crate::formats::{
    Date, OpenedShop, ReadOptions, ScheduleFile, ShopFormat, brief_account, parse_unit,
};
use crate::report::figures::counted;
use crate::run::plan_file;
use crate::shop::Unit;
use crate::text::printable;

const HEADING: &str = "Reading the shop (all but --format are for tables)";

#[derive(clap::Args, Clone)]
pub struct ShopFlags {
    /// The shop's format, where its content is ambiguous
    #[arg(long, help_heading = HEADING)]
    format: Option<ShopFormat>,
    /// A column's heading, as in `duration=Zeit`; `weight=` leaves one unread; may be repeated
    #[arg(long = "column", value_name = "COLUMN=HEADING", help_heading = HEADING)]
    columns: Vec<ColumnMapping>,
    /// Read only this sheet, or this file of a folder; may be repeated
    #[arg(long = "sheet", value_name = "NAME", help_heading = HEADING)]
    sheets: Vec<String>,
    /// Of results, and of bare numbers whose heading names none: second, minute, hour or day
    #[arg(long, value_parser = unit, help_heading = HEADING)]
    unit: Option<Unit>,
    /// Time 0, as in "2027-01-04 06:00" [default: today, or the day of the earliest release if every job has a later one]
    #[arg(long, value_name = "DATE", value_parser = date, help_heading = HEADING)]
    start: Option<Date>,
    /// How dates are written, where the file does not settle it
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    dates: Option<DateNotation>,
    /// The decimal mark, where the file does not settle it
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    decimal: Option<DecimalMark>,
    /// The answer to a question about the tables, as in `hidden=skip`; may be repeated
    #[arg(long = "answer", value_name = "KEY=VALUE", help_heading = HEADING)]
    answers: Vec<String>,
    /// The file of saved flags and answers [default: SHOP.reading.toml]
    #[arg(long = "reading", value_name = "FILE", help_heading = HEADING)]
    file: Option<PathBuf>,
    /// Add these flags to that file, as happens by itself on a terminal
    #[arg(long, help_heading = HEADING)]
    remember: bool,
}

impl ShopFlags {
    /// Reads a file, a folder of tables, or a built-in shop by its name. Says how tables were read.
    pub fn open(&self, shop: &Path) -> Result<OpenedShop> {
        let opened = self.with_answers(shop, &mut self.reading()?, |reading| reading.open(shop))?;
        print_account(&opened.account, &opened);
        Ok(opened)
    }

    /// The same for a new plan, which cannot use today's past hours.
    pub fn open_to_plan(
        &self,
        shop: &Path,
        start_from: Option<&Path>,
        began: &mut Instant,
    ) -> Result<OpenedShop> {
        let mut reading =
            ReadOptions { plans_from_now: true, ..self.beside(shop, start_from, false)? };
        self.open_timed(shop, &mut reading, began).inspect(describe)
    }

    /// Says nothing. The time that the user takes to answer questions is added to `began`.
    pub fn open_timed(
        &self,
        shop: &Path,
        reading: &mut ReadOptions,
        began: &mut Instant,
    ) -> Result<OpenedShop> {
        let before = began.elapsed();
        self.with_answers(shop, reading, |reading| {
            *began = Instant::now() - before;
            reading.open(shop)
        })
    }

    /// Reads a shop and a schedule of it, as JSON. Unless a start is stated, the shop takes the
    /// schedule's time 0. Its actuals are taken as they were when the schedule was made.
    pub fn open_with_schedule(
        &self,
        shop: &Path,
        schedule: &Path,
    ) -> Result<(OpenedShop, SourceText)> {
        let schedule = &plan_file(schedule)?;
        let mut reading = self.beside(shop, Some(schedule), true)?;
        let mut opened = self.open_timed(shop, &mut reading, &mut Instant::now())?;
        let notation = reading.with_file_of(shop)?.notation;
        let mut file = ScheduleFile::read(schedule, &opened.shop, notation)?;
        reading.start_of_plan =
            file.other_start(&opened.shop)?.filter(|_| opened.has_default_start);
        reading.now = file.made_at(&opened.shop)?.filter(|_| opened.progress.is_some());
        if reading.start_of_plan.or(reading.now).is_some() {
            reading.start_of_plan = reading.start_of_plan.or(opened.shop.clock.start);
            opened = reading.open(shop)?;
            file = ScheduleFile::read(schedule, &opened.shop, notation)?;
        }
        if file.stale_ends > 0 {
            let rows = counted(file.stale_ends, "row");
            output::note(format!(
                "In {rows} the end does not follow from the start, and was worked out afresh."
            ));
        }
        Ok((opened, file.json))
    }

    pub fn reading(&self) -> Result<ReadOptions> {
        let Self { format, columns, sheets, unit, start, dates, decimal, answers, file, remember } =
            self.clone();
        let (notation, start) = (
            TableNotation { decimal, dates, unit, ..TableNotation::default() },
            start.map(|it| it.at),
        );
        let may_create_file = remember || can_ask();
        let mut reading = ReadOptions {
            format,
            columns,
            sheets,
            start,
            notation,
            file,
            may_create_file,
            ..ReadOptions::default()
        };
        answers.iter().try_for_each(|line| reading.add_line(line))?;
        Ok(reading)
    }

    /// With what the reader must know of a plan or another table that comes with the shop.
    pub fn beside(
        &self,
        shop: &Path,
        plan: Option<&Path>,
        has_other_tables: bool,
    ) -> Result<ReadOptions> {
        let mut reading = ReadOptions { has_other_tables, ..self.reading()? };
        if let Some(plan) = plan.filter(|_| reading.is_for_tables(shop)) {
            reading.planned_jobs = ScheduleFile::job_names(plan)?;
        }
        Ok(reading)
    }

    /// Tries `read` until it raises no question. On a terminal, the flags and answers are saved.
    pub fn with_answers<T>(
        &self,
        shop: &Path,
        reading: &mut ReadOptions,
        mut read: impl FnMut(&ReadOptions) -> Result<T>,
    ) -> Result<T> {
        let mut answers = self.answers.clone();
        let result = loop {
            match read(reading) {
                Err(question) if can_ask() && !question.choices().is_empty() => {
                    let Some(line) = ask(&question) else { return Err(question) };
                    reading.add_line(&line)?;
                    answers.push(line);
                }
                result => break result?,
            }
        };
        if reading.may_create_file && reading.is_for_tables(shop) {
            match reading.save(shop, &answers) {
                Ok(Some(file)) => {
                    output::note(printable(&format!("Saved for next time in {}.", file.display())))
                }
                Err(error) if self.remember => return Err(error),
                Err(error) => output::note(format!("The answers are not saved: {error}.")),
                Ok(None) => {}
            }
        }
        Ok(result)
    }
}

/// An export with a reading file comes every day, so it gets only what was assumed or not read.
pub fn describe(opened: &OpenedShop) {
    match opened.files.is_empty() {
        true => print_account(&opened.account, opened),
        false => print_account(&brief_account(&opened.account), opened),
    }
}

/// Says how the tables were read, and what in the shop is probably a mistake.
fn print_account(account: &[[String; 2]], opened: &OpenedShop) {
    for [label, lines] in account {
        output::note(printable(&format!("{label}: {}", lines.replace('\n', "; "))));
    }
    for oddity in &opened.shop.oddities {
        output::note(printable(&format!("Oddity: {oddity}.")));
    }
    for doubt in opened.shop.doubts() {
        output::note(printable(&format!("Warning: {doubt}.")));
    }
}

fn can_ask() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// The line of the choice that the user makes. None if they make none.
fn ask(question: &Error) -> Option<String> {
    let choices = question.choices();
    output::note(format!("\n{question}"));
    for (number, choice) in (1..).zip(choices) {
        output::note(printable(&format!("  {number}  {}", choice.meaning)));
    }
    loop {
        output::note("Type a number, or just Enter to stop and change the file:");
        let line = io::stdin().lines().next()?.ok().filter(|line| !line.trim().is_empty())?;
        let index = line.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        if let Some(choice) = index.and_then(|index| choices.get(index)) {
            return Some(choice.line.clone());
        }
    }
}

fn unit(word: &str) -> Result<Unit> {
    parse_unit(word).ok_or_else(|| Error::input("use second, minute, hour or day"))
}

fn date(text: &str) -> Result<Date> {
    Date::parse(text).map_err(|_| Error::input("write it as 2027-01-04 or \"2027-01-04 06:00\""))
}
