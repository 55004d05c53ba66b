//! How a file writes its numbers, durations and dates. What it leaves open is refused, not guessed.

use super::dates::{self, DateOrder};
use super::heading::Measure;
use super::numbers::{DecimalMark, bounded, product};
use super::sheet::Kind;
use super::{Cell, Field, Holds, Table};
use crate::error::Result;
use crate::formats::number::{Exact, nearly};
use crate::formats::times::{Date, parse_duration, parse_unit};
use crate::shop::Unit;
use crate::text::narrowed;

/// Each part is none until a flag or the file settles it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation {
    pub decimal: Option<DecimalMark>,
    pub dates: Option<DateOrder>,
    /// Of the results, and of bare numbers whose heading names none.
    pub unit: Option<Unit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    On(Date),
    /// In the notation's unit, since time 0.
    After(Exact),
}

impl Notation {
    /// Fills in what the cells of the tables agree on.
    pub fn settled_by<'a>(self, tables: impl Iterator<Item = &'a Table<'a>>) -> Self {
        let (mut marks, mut orders) = (Vec::new(), Vec::new());
        let cells = tables.flat_map(|table| table.columns.iter().flat_map(|it| table.distinct(it)));
        for cell in cells.filter(|cell| cell.content.kind == Kind::Text) {
            let holds = cell.field().holds;
            if matches!(holds, Holds::Number | Holds::Duration | Holds::Time) {
                marks.extend(DecimalMark::shown_by(amount_and_unit(cell.text()).0));
            }
            if holds == Holds::Time {
                orders.extend(DateOrder::shown_by(cell.text()));
            } else if holds == Holds::Periods {
                let ends = periods(cell).flatten().flat_map(|(from, to)| [Some(from), to]);
                orders.extend(ends.flatten().filter_map(DateOrder::shown_by));
            }
            marks.dedup();
        }
        let mark = marks.first().copied().filter(|_| marks.len() == 1);
        // A date that contradicts the first one is refused when it is read.
        Self {
            decimal: self.decimal.or(mark),
            dates: self.dates.or(orders.first().copied()),
            ..self
        }
    }

    pub fn number(self, cell: Cell) -> Result<Exact> {
        self.amount(cell, cell.text())?.ok_or_else(|| cell.expected("a number", "2 or 1.5"))
    }

    /// The number in `text`, which is a part of `cell`, if it is one.
    pub fn amount(self, cell: Cell, text: &str) -> Result<Option<Exact>> {
        let is_comma_separated = cell.record.table.sheet.separator == Some(b',');
        let value = match (DecimalMark::ALL.map(|mark| mark.read(text)), self.decimal) {
            ([Some(value), _], _) if cell.content.kind == Kind::Number => value,
            ([Some(point), Some(comma)], None) if point != comma => match text.contains('.') {
                true if is_comma_separated => point,
                _ => {
                    let cause = format!("`{text}` may be {point} or {comma}");
                    return Err(cell.refuse(cause, "add --decimal point or --decimal comma"));
                }
            },
            ([_, Some(value)], Some(DecimalMark::Comma)) => value,
            ([Some(value), _] | [_, Some(value)], _) => value,
            ([None, None], _) => return Ok(None),
        };
        nearly(value).and_then(bounded).map(Some).map_err(|error| cell.locate(error))
    }

    /// `unit` is that of a bare number whose heading names none.
    pub fn duration(self, cell: Cell, unit: Option<Unit>) -> Result<Exact> {
        let duration = self.elapsed(cell, cell.text(), unit)?;
        match duration
            .ok_or_else(|| cell.expected("a duration", "90, 1.5, 1:30, 01:30:00 or 1h30m"))?
        {
            duration if duration < Exact::ZERO => {
                Err(cell.refuse("a duration cannot be negative", "use 0 or more"))
            }
            duration => Ok(duration),
        }
    }

    fn elapsed(self, cell: Cell, text: &str, unit: Option<Unit>) -> Result<Option<Exact>> {
        let own = self.unit.unwrap_or_default();
        let (amount, worded) = amount_and_unit(text);
        let (amount, unit) = match self.amount(cell, amount)? {
            Some(amount) => (amount, worded.or(cell.column.measure.unit()).or(unit).unwrap_or(own)),
            None => match spelled_seconds(cell, text)? {
                Some(seconds) => (seconds, Unit::Second),
                None => return Ok(None),
            },
        };
        let scale = Exact::new(unit.seconds().into(), own.seconds().into());
        product(amount, scale).map(Some).map_err(|error| cell.locate(error))
    }

    pub fn time(self, cell: Cell) -> Result<Moment> {
        self.time_in(cell, cell.text())
    }

    /// The time in `cell`, whose time of day may stand in a column of its own.
    pub fn time_with_hour(self, cell: Cell, hour: &Field) -> Result<Moment> {
        match (self.time(cell)?, cell.record.get(hour)) {
            (time, None) => Ok(time),
            (Moment::On(day), Some(hour)) => {
                let at = day.at.start_of_day().saturating_add(hour.time_of_day()?);
                Ok(Moment::On(Date { at, has_time: true }))
            }
            (Moment::After(_), Some(_)) => {
                Err(cell.expected("a date for the time of day", "2027-01-04"))
            }
        }
    }

    /// The time in `text`, which is a part of `cell`.
    fn time_in(self, cell: Cell, text: &str) -> Result<Moment> {
        if let Some(date) = self.date(cell, text)? {
            return Ok(Moment::On(date));
        }
        let elapsed = self.elapsed(cell, text, None)?.map(Moment::After);
        elapsed.ok_or_else(|| {
            let examples =
                "2027-01-04 14:00, 04.01.2027 or 1/4/2027 2:00 PM, with no time zone; or 480";
            cell.expected("a date or a time", examples)
        })
    }

    fn date(self, cell: Cell, text: &str) -> Result<Option<Date>> {
        let is_bare = cell.column.measure.unit().is_none();
        if let Some(number) = DecimalMark::ALL.iter().find_map(|mark| mark.read(text)) {
            return Ok(match self.dates {
                Some(DateOrder::Serial) if is_bare && number >= 10_000.0 => {
                    let days = self.amount(cell, text)?.map(crate::formats::number::nearest_float);
                    dates::from_serial(days.unwrap_or(number))
                }
                _ => dates::from_digits(text).filter(|_| is_bare),
            });
        }
        let order = self.dates.filter(|&order| order != DateOrder::Serial);
        match (DateOrder::WRITTEN.map(|order| order.read(text)), order) {
            ([one, other], _) if one == other => Ok(one),
            ([Some(date), _], Some(DateOrder::Dmy)) | ([_, Some(date)], Some(DateOrder::Mdy)) => {
                Ok(Some(date))
            }
            ([Some(date), _], None) if dates::is_dotted(text) => Ok(Some(date)),
            ([Some(one), Some(other)], _) => {
                let [one, other] = [one, other].map(|date| date.at.strftime("%-d %B").to_string());
                let remedy = format!("add --dates dmy for {one}, or --dates mdy for {other}");
                Err(cell.refuse(format!("`{text}` may be {one} or {other}"), remedy))
            }
            ([one, other], None) => Ok(one.or(other)),
            _ => Err(cell.refuse(
                format!("`{text}` has day and month the other way round than the other dates"),
                "write all dates alike, best as 2027-01-04; check any --dates",
            )),
        }
    }

    /// Each period's start, and its end if it has one.
    pub fn periods(self, cell: Cell) -> Result<Vec<(Moment, Option<Moment>)>> {
        let read = |period: Option<(&str, Option<&str>)>| {
            let examples = "2027-01-05 08:00 - 2027-01-05 10:00; 2027-01-06";
            let (from, to) = period.ok_or_else(|| cell.expected("periods", examples))?;
            let from = self.time_in(cell, from)?;
            Ok((from, to.map(|to| self.end(cell, to, from)).transpose()?))
        };
        periods(cell).map(read).collect()
    }

    /// The end of a period, which may be just the time of day that follows its start.
    pub fn end(self, cell: Cell, text: &str, start: Moment) -> Result<Moment> {
        let (Moment::On(start), Some(time)) = (start, dates::time_of_day(text)) else {
            return self.time_in(cell, text);
        };
        let days = [Ok(start.at.date()), start.at.date().tomorrow()].into_iter().flatten();
        let mut times = days.filter_map(|day| day.at(0, 0, 0, 0).checked_add(time).ok());
        let at = times.find(|&at| at > start.at).unwrap_or(start.at);
        Ok(Moment::On(Date { at, has_time: true }))
    }
}

fn periods<'a>(cell: Cell<'a>) -> impl Iterator<Item = Option<(&'a str, Option<&'a str>)>> {
    let is_date = |text: &str| DateOrder::WRITTEN.iter().any(|order| order.read(text).is_some());
    let is_number = |text: &str| DecimalMark::Point.read(text).is_some();
    let read = move |text: &'a str| {
        let dated = dates::period(text, |it| is_date(it) || dates::time_of_day(it).is_some());
        dated.or_else(|| dates::period(text, is_number))
    };
    let items = cell.text().split([';', '|', '\n']).map(str::trim).filter(|it| !it.is_empty());
    items.flat_map(move |item| match read(item) {
        None => item.split(',').map(|part| read(part.trim())).collect(),
        whole => vec![whole],
    })
}

/// Splits `1,5 h`. Text without a unit at its end stays whole.
fn amount_and_unit(text: &str) -> (&str, Option<Unit>) {
    let worded = text.trim_end_matches('.');
    let amount = worded.trim_end_matches(char::is_alphabetic);
    parse_unit(&worded[amount.len()..]).map_or((text, None), |unit| (amount.trim_end(), Some(unit)))
}

/// The seconds in `1:30`, `01:30:00`, `1h30m`, `PT1H30M` or `0 days 01:30:00`.
fn spelled_seconds(cell: Cell, text: &str) -> Result<Option<Exact>> {
    let text = narrowed(text);
    if let Some((days, rest)) = text.split_once(" days ").or(text.split_once(" day "))
        && let (Ok(days), Some((hours, rest))) = (days.parse::<u16>(), dates::clock_parts(rest))
    {
        return Ok(Some(i128::from((i64::from(days) * 24 + hours) * 3_600 + rest).into()));
    }
    if let Some((hours, rest)) = dates::clock_parts(&text) {
        let seconds = Exact::from(i128::from(hours * 3_600 + rest));
        return match (text.matches(':').count(), cell.column.measure) {
            (1, Measure::MinutesAndSeconds) => Ok(Some(seconds / 60)),
            (1, Measure::Unit(Unit::Minute | Unit::Second)) => Err(cell.refuse(
                format!("under `{}`, `{text}` may be hours or minutes", cell.heading()),
                "end the heading in (h:mm) or in (mm:ss)",
            )),
            _ => Ok(Some(seconds)),
        };
    }
    // A spreadsheet may have saved 1:30 as 1:30:00 AM.
    let as_time_of_day = dates::time_of_day(&text).map(|time| i128::from(time.as_secs()).into());
    let worded = || parse_duration(&text.trim_start_matches("PT").replace(',', "."), Unit::Second);
    Ok(as_time_of_day.or_else(worded))
}
