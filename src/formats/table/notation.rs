//! How a file writes its numbers, durations and dates. What it leaves open is refused, not guessed.

use super::dates::{self, DateNotation};
use super::heading::{DurationBasis, UnitOfMeasure, counts_pieces};
use super::numbers::DecimalMark;
use super::sheet::CellKind;
use super::{DataCell, FieldKind, InputTable, TableField};
use crate::error::{AnswerOption, Result};
use crate::formats::number::{Fraction, exact, nearest_float, nearly};
use crate::formats::times::{Date, parse_duration};
use crate::shop::Unit;
use crate::text::narrowed;

/// Each part is none until the user or the file settles it.
#[derive(Clone, Copy, Debug, Default)]
pub struct TableNotation {
    pub decimal: Option<DecimalMark>,
    pub dates: Option<DateNotation>,
    /// The order of the dates that are written with dots, which may come from another source.
    pub dotted_dates: Option<DateNotation>,
    /// Whether the user has said that numbers such as 46391 are dates.
    pub has_serials: bool,
    /// Of the results, and of bare numbers whose heading names none.
    pub unit: Option<Unit>,
    pub has_unit_flag: bool,
    /// Whether this program wrote the tables, so that every fraction and midnight is meant.
    pub is_exact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellTime {
    On(Date),
    /// In the notation's unit, since time 0.
    After(Fraction),
}

/// A duration as a cell gives it, before it is multiplied and rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatedDuration {
    /// In the notation's unit. For a rate, it is the time that one piece takes.
    pub length: f64,
    pub basis: Option<DurationBasis>,
    /// Whether nothing has named the number's unit.
    pub is_bare: bool,
}

impl CellTime {
    /// Orders dates among themselves, and numbers among themselves.
    pub fn sort_key(self) -> (Option<jiff::civil::DateTime>, Fraction) {
        match self {
            Self::On(date) => (Some(date.at), Fraction::ZERO),
            Self::After(time) => (None, time),
        }
    }

    pub fn date(self) -> Option<Date> {
        if let Self::On(date) = self { Some(date) } else { None }
    }
}

impl TableNotation {
    /// Fills in what the cells of the tables agree on.
    pub fn settled_by<'a>(self, tables: impl Iterator<Item = &'a InputTable<'a>>) -> Self {
        let (mut marks, mut dates) = (Vec::new(), Vec::new());
        for table in tables {
            let cells = table.columns.iter().flat_map(|column| table.distinct(column));
            for cell in cells.filter(|cell| cell.content.kind == CellKind::Text) {
                match cell.field().holds {
                    FieldKind::Text => continue,
                    FieldKind::Time => dates.push(cell.text()),
                    FieldKind::Periods => dates.extend(
                        periods(cell).flatten().flat_map(|(from, to)| [Some(from), to]).flatten(),
                    ),
                    FieldKind::Number | FieldKind::Duration => {}
                }
                marks.extend(DecimalMark::shown_by(amount_and_measure(cell.text()).0));
                marks.dedup();
            }
            // The dates that are not read show the order of day and month just as well.
            let is_date = |text: &&str| text.matches(['/', '-']).count() == 2 && text.len() >= 8;
            let unread = table.unread_cells().flat_map(|it| table.texts(it).take(200));
            dates.extend(
                unread
                    .filter(is_date)
                    .filter(|it| it.split(['/', '-', ' ']).any(|part| part.len() == 4)),
            );
        }
        let (dotted, others): (Vec<_>, Vec<_>) =
            dates.into_iter().partition(|it| dates::is_dotted(it));
        let given = self.dates.filter(|&order| order != DateNotation::Serial);
        let is_ambiguous = |text: &&str| {
            !DateNotation::WRITTEN.iter().all(|it| it.read(text) == DateNotation::Dmy.read(text))
        };
        // The user's order is for the dotted dates only where no other date could need it.
        let given_for_dotted = given.filter(|_| !others.iter().any(is_ambiguous));
        Self {
            decimal: self.decimal.or(marks.first().copied().filter(|_| marks.len() == 1)),
            dates: given.or_else(|| common_order(&others)),
            dotted_dates: given_for_dotted.or_else(|| common_order(&dotted)),
            has_serials: self.has_serials || self.dates == Some(DateNotation::Serial),
            ..self
        }
    }

    /// Reads `2.5`, `50%` as a half, and `25 pcs`.
    pub fn number(self, cell: DataCell) -> Result<f64> {
        let text = cell.text();
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || ". %".contains(c));
        let scale = match text[digits.len()..].trim_start_matches(['.', ' ']) {
            "%" => Some(100.0),
            word => (word.is_empty() || counts_pieces(word)).then_some(1.0),
        };
        let number = self.amount(cell, digits)?.zip(scale).map(|(number, scale)| number / scale);
        number.ok_or_else(|| cell.expected("a number", "2 or 1.5"))
    }

    /// The number in `text`, which is a part of `cell`, if it is one.
    pub fn amount(self, cell: DataCell, text: &str) -> Result<Option<f64>> {
        let has_point = cell.record.table.sheet.separator == Some(b',') && text.contains('.');
        let mark = match cell.content.kind {
            CellKind::Number => Some(DecimalMark::Point),
            _ => self.decimal.or(has_point.then_some(DecimalMark::Point)),
        };
        let amount = DecimalMark::read_with(mark, text).map_err(|[point, comma]| {
            let choices = [(point, "point"), (comma, "comma")].map(|(value, mark)| AnswerOption {
                meaning: format!("it is {value}"),
                line: format!("decimal = \"{mark}\""),
            });
            let cause = format!("`{text}` may be {point} or {comma}");
            cell.refuse(cause, "add --decimal point or --decimal comma").with_choices(choices)
        })?;
        amount.map(|amount| within_bounds(cell, amount)).transpose()
    }

    /// A duration that no quantity multiplies.
    pub fn duration(self, cell: DataCell) -> Result<Fraction> {
        self.rounded(cell, self.stated_duration(cell)?.length, false)
    }

    pub fn stated_duration(self, cell: DataCell) -> Result<StatedDuration> {
        let expected = || cell.expected("a duration", "90, 1.5, 1:30, 01:30:00 or 1h30m");
        match self.elapsed(cell, cell.text())?.ok_or_else(expected)? {
            duration if duration.length < 0.0 => {
                Err(cell.refuse("a duration cannot be negative", "use 0 or more"))
            }
            duration => Ok(duration),
        }
    }

    /// The exact length for one in floating point. What people type is kept, and so is whatever
    /// comes to whole milliseconds. The rest is the result of a division, and goes to the second.
    pub fn rounded(self, cell: DataCell, length: f64, is_product: bool) -> Result<Fraction> {
        let (length, unit) =
            (within_bounds(cell, length)?, self.unit.unwrap_or_default().seconds());
        let is_time_cell = cell.text().contains(':');
        let is_short = |typed: &Fraction| match self.is_exact {
            true => *typed.denom() <= MAX_AMOUNT as i128,
            false => typed.is_integer() || (!is_product && 1_000_000 % typed.denom() == 0),
        };
        let typed = nearly(length).ok().filter(is_short);
        let milliseconds = length * unit as f64 * 1_000.0;
        let is_whole = (milliseconds - milliseconds.round()).abs() <= milliseconds.abs() * 1e-13;
        let whole =
            is_whole.then(|| Fraction::new(milliseconds.round() as i128, i128::from(unit) * 1_000));
        let can_be_written =
            |length: &Fraction| exact(nearest_float(*length)).is_ok_and(|it| it == *length);
        let kept = typed.or(whole).filter(can_be_written).filter(|_| !is_time_cell);
        Ok(kept.unwrap_or_else(|| {
            Fraction::new((milliseconds / 1_000.0).round() as i128, unit.into())
        }))
    }

    fn elapsed(self, cell: DataCell, text: &str) -> Result<Option<StatedDuration>> {
        let own = self.unit.unwrap_or_default();
        let (amount, written) = amount_and_measure(text);
        let measure = written.or(cell.measure()?);
        let (amount, unit) = match self.amount(cell, amount)? {
            Some(amount) => (amount, measure.unit.unwrap_or(own)),
            None => match spelled_seconds(cell, text, measure)? {
                Some(seconds) => (seconds, Unit::Second),
                None => return Ok(None),
            },
        };
        let (amount, basis) = match measure.basis {
            Some(DurationBasis::Rate) if amount == 0.0 => {
                return Err(cell.refuse("at a rate of 0, the work never ends", "give the rate"));
            }
            Some(DurationBasis::Rate) => (1.0 / amount, measure.basis),
            basis => (amount, basis),
        };
        let length = if unit == own {
            amount
        } else {
            amount * unit.seconds() as f64 / own.seconds() as f64
        };
        Ok(Some(StatedDuration {
            length,
            basis,
            is_bare: measure.unit.is_none() && unit == own && !text.contains([':', 'h']),
        }))
    }

    pub fn time(self, cell: DataCell) -> Result<CellTime> {
        self.time_in(cell, cell.text())
    }

    /// The time in `cell`, whose time of day may stand in a column of its own.
    pub fn time_with_hour(self, cell: DataCell, hour: &TableField) -> Result<CellTime> {
        match (self.time(cell)?, cell.record.get(hour)) {
            (time, None) => Ok(time),
            (CellTime::On(day), Some(hour)) => {
                let at = day.at.start_of_day().saturating_add(hour.time_of_day()?);
                Ok(CellTime::On(Date { at, has_time: true }))
            }
            (CellTime::After(_), Some(_)) => {
                Err(cell.expected("a date for the time of day", "2027-01-04"))
            }
        }
    }

    /// The time in `text`, which is a part of `cell`.
    fn time_in(self, cell: DataCell, text: &str) -> Result<CellTime> {
        if let Some(date) = self.date(cell, text)? {
            return Ok(CellTime::On(Date {
                has_time: date.has_time && !cell.column.has_whole_days,
                ..date
            }));
        }
        let elapsed = self.elapsed(cell, text)?.ok_or_else(|| {
            let examples =
                "2027-01-04 14:00, 04.01.2027 or 1/4/2027 2:00 PM, with no time zone; or 480";
            cell.expected("a date or a time", examples)
        })?;
        self.rounded(cell, elapsed.length, false).map(CellTime::After)
    }

    fn date(self, cell: DataCell, text: &str) -> Result<Option<Date>> {
        if DecimalMark::ALL.iter().all(|mark| mark.read(text).is_none()) {
            return self.written_date(cell, text);
        }
        if cell.column.measure.unit.is_some() {
            return Ok(None);
        }
        let is_date = self.has_serials || cell.column.has_numeric_dates;
        match (dates::from_digits(text), dates::with_dashes(text)) {
            (Some(date), _) => Ok(Some(date)),
            (None, Some(text)) if is_date => self.written_date(cell, &text),
            _ if is_date => {
                let days = text.replace(',', ".").parse().ok().filter(|&days| days >= 10_000.0);
                let epoch = cell.record.table.sheet.serial_offset;
                Ok(days.and_then(|days: f64| dates::from_serial(days + epoch)))
            }
            _ => Ok(None),
        }
    }

    fn written_date(self, cell: DataCell, text: &str) -> Result<Option<Date>> {
        if text.len() >= 8 && text.bytes().take(4).all(|byte| byte.is_ascii_digit()) {
            return Ok(DateNotation::Ymd.read(text));
        }
        let is_dotted = dates::is_dotted(text);
        let mut readings = DateNotation::readings(text);
        if let Some(order) = if is_dotted { self.dotted_dates } else { self.dates }
            && !readings.is_empty()
        {
            let cause =
                format!("`{text}` has day and month the other way round than the other dates");
            let remedy = "write all dates alike, best as 2027-01-04; check any --dates";
            return order.read(text).map(Some).ok_or_else(|| cell.refuse(cause, remedy));
        }
        // Hardly anybody begins with a short year, except between dashes.
        if readings.len() > 1 && !text.contains('-') {
            readings.retain(|&(order, _)| order != DateNotation::Ymd);
        }
        readings.dedup_by_key(|&mut (_, date)| date);
        if readings.len() < 2 || is_dotted {
            return Ok(readings.first().map(|&(_, date)| date));
        }
        let named = Vec::from_iter(readings.iter().map(|(order, date)| {
            (format!("{order:?}").to_lowercase(), date.at.strftime("%-d %B %Y").to_string())
        }));
        let either = |say: fn(&(String, String)) -> String| {
            Vec::from_iter(named.iter().map(say)).join(" or ")
        };
        let cause = format!("`{text}` may be {}", either(|(_, day)| day.clone()));
        let remedy = format!("add {}", either(|(order, day)| format!("--dates {order} for {day}")));
        Err(cell.refuse(cause, remedy).with_choices(named.into_iter().map(|(order, day)| {
            AnswerOption { meaning: day, line: format!("dates = \"{order}\"") }
        })))
    }

    /// Each period's start, and its end if it has one.
    pub fn periods(self, cell: DataCell) -> Result<Vec<(CellTime, Option<CellTime>)>> {
        let read = |period: Option<(&str, Option<&str>)>| {
            let examples = "2027-01-05 08:00 - 2027-01-05 10:00; 2027-01-06";
            let (from, to) = period.ok_or_else(|| cell.expected("periods", examples))?;
            let from = self.time_in(cell, from)?;
            Ok((from, to.map(|to| self.end(cell, to, from)).transpose()?))
        };
        periods(cell).map(read).collect()
    }

    /// The end of a period, which may be just the time of day that follows its start.
    pub fn end(self, cell: DataCell, text: &str, start: CellTime) -> Result<CellTime> {
        let (CellTime::On(start), Some(time)) = (start, dates::time_of_day(text)) else {
            return self.time_in(cell, text);
        };
        let days = [Ok(start.at.date()), start.at.date().tomorrow()].into_iter().flatten();
        let mut times = days.filter_map(|day| day.at(0, 0, 0, 0).checked_add(time).ok());
        let at = times.find(|&at| at > start.at).unwrap_or(start.at);
        Ok(CellTime::On(Date { at, has_time: true }))
    }
}

fn periods<'a>(cell: DataCell<'a>) -> impl Iterator<Item = Option<(&'a str, Option<&'a str>)>> {
    let is_date = |text: &str| DateNotation::WRITTEN.iter().any(|order| order.read(text).is_some());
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

/// Keeps sums and products far from overflow.
const MAX_AMOUNT: f64 = 1e12;

fn within_bounds(cell: DataCell, amount: f64) -> Result<f64> {
    let too_large =
        || cell.refuse("this number is too large", "check it, its unit and its quantity");
    Some(amount).filter(|amount| amount.abs() <= MAX_AMOUNT).ok_or_else(too_large)
}

/// The only order that reads all the dates. One that contradicts the first is refused later.
fn common_order(dates: &[&str]) -> Option<DateNotation> {
    let mut orders = Vec::from(DateNotation::WRITTEN);
    for text in dates {
        let readings = DateNotation::readings(text);
        let is_possible = |order: &DateNotation| readings.iter().any(|it| it.0 == *order);
        if orders.iter().any(is_possible) {
            orders.retain(is_possible);
        }
    }
    let has_dashes = dates.iter().any(|text| text.contains('-'));
    match orders[..] {
        [order] => Some(order),
        [order, DateNotation::Ymd] if !has_dashes => Some(order),
        _ => None,
    }
}

/// Splits `1,5 h` or `12 min/100`. Text without a unit at its end stays whole.
pub(super) fn amount_and_measure(text: &str) -> (&str, UnitOfMeasure) {
    let (amount, words) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    match (!words.is_empty() && words.len() < 40).then(|| UnitOfMeasure::of(words)) {
        Some(measure) if measure.is_stated() => (amount.trim_end(), measure),
        _ => (text, UnitOfMeasure::default()),
    }
}

/// The seconds in `1:30`, `01:30:00`, `1h30m`, `PT1H30M` or `0 days 01:30:00`.
fn spelled_seconds(cell: DataCell, text: &str, measure: UnitOfMeasure) -> Result<Option<f64>> {
    let text = narrowed(text);
    if let Some((days, rest)) = text.split_once(" days ").or(text.split_once(" day "))
        && let (Ok(days), Some((hours, rest))) = (days.parse::<u16>(), dates::clock_parts(rest))
    {
        return Ok(Some(((i64::from(days) * 24 + hours) * 3_600) as f64 + rest));
    }
    if let Some((hours, rest)) = dates::clock_parts(&text) {
        let seconds = (hours * 3_600) as f64 + rest;
        return match (text.matches(':').count(), measure.clock, measure.unit) {
            (1, Some(Unit::Minute), _) => Ok(Some(seconds / 60.0)),
            (1, None, Some(Unit::Minute | Unit::Second)) => Err(cell.refuse(
                format!("under `{}`, `{text}` may be hours or minutes", cell.heading()),
                "end the heading in (h:mm) or in (mm:ss)",
            )),
            _ => Ok(Some(seconds)),
        };
    }
    // A spreadsheet may have saved 1:30 as 1:30:00 AM.
    let as_time_of_day = dates::time_of_day(&text).map(|time| time.as_secs_f64());
    let worded = || parse_duration(&text.trim_start_matches("PT").replace(',', "."), Unit::Second);
    Ok(as_time_of_day.or_else(|| worded().map(nearest_float)))
}
