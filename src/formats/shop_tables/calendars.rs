//! When the machines work: shifts, holidays, down time and overtime.

use jiff::SignedDuration;

use super::book::Book;
use super::layouts::{
    CLOSES, DAYS, DOWN, DOWN_TIME, EXTRA, FROM, LENGTH, OPENS, OVERTIME, SHIFTS, TO, WEEK,
};
use super::plant::{Machine, Plant};
use super::values::{text_node, time_node};
use crate::error::Result;
use crate::formats::document::{Node, Value};
use crate::formats::number::nearest_float;
use crate::formats::table::{Cell, Moment, Notation, Record, Table};
use crate::formats::times::Date;
use crate::text::fold;

type Period = (Moment, Option<Moment>);
type List<'a> = for<'m> fn(&'m mut Machine<'a>) -> &'m mut Vec<Node<'a>>;

/// Gives the machines their calendars, and says whether those need the shop to have dates.
pub fn read<'a>(book: &'a Book, notation: Notation, plant: &mut Plant<'a>) -> Result<bool> {
    let (down, extra): (List, List) = (|it| &mut it.down, |it| &mut it.extra);
    let mut calendars = Calendars { plant, is_dated: false };
    for (record, machines) in calendars.plant.rows.clone() {
        if let Some(cell) = record.get(&SHIFTS) {
            calendars.add_shifts(cell, &shifts_in(cell.text()), &machines)?;
        }
        for (field, list) in [(&DOWN, down), (&EXTRA, extra)] {
            let Some(cell) = record.get(field) else { continue };
            for period in notation.periods(cell)? {
                calendars.add_period(cell, period, &machines, list)?;
            }
        }
    }
    for record in book.tables(&WEEK).flat_map(Table::records) {
        let days = record.need(&DAYS)?;
        let shift = format!(
            "{} {}-{}",
            days.text(),
            hour(record.need(&OPENS)?)?,
            hour(record.need(&CLOSES)?)?
        );
        let machines = calendars.plant.concerned(record, days)?;
        calendars.add_shifts(days, &[shift], &machines)?;
    }
    for (layout, list) in [(&DOWN_TIME, down), (&OVERTIME, extra)] {
        for record in book.tables(layout).flat_map(Table::records) {
            let cell = record.need(&FROM)?;
            let machines = calendars.plant.concerned(record, cell)?;
            calendars.add_period(cell, period_of(record, notation)?, &machines, list)?;
        }
    }
    Ok(calendars.is_dated)
}

struct Calendars<'p, 'a> {
    plant: &'p mut Plant<'a>,
    is_dated: bool,
}

impl<'a> Calendars<'_, 'a> {
    fn add_shifts(&mut self, cell: Cell<'a>, shifts: &[String], machines: &[usize]) -> Result<()> {
        self.is_dated |= !shifts.is_empty();
        self.plant.spend(cell, shifts.len() * machines.len())?;
        for &index in machines {
            self.plant.machines[index]
                .shifts
                .extend(shifts.iter().map(|it| text_node(cell, it.clone())));
        }
        Ok(())
    }

    fn add_period(
        &mut self,
        cell: Cell<'a>,
        (from, to): Period,
        machines: &[usize],
        list: List<'a>,
    ) -> Result<()> {
        self.is_dated |= matches!(from, Moment::On(_));
        let to = match (to, from) {
            // A last day counts whole.
            (Some(Moment::On(day)), _) | (None, Moment::On(day)) if !day.has_time => {
                later(cell, day, SignedDuration::from_hours(24))?
            }
            (Some(to), _) => to,
            (None, _) => {
                return Err(cell.refuse(
                    "this period has no end",
                    "give its end, or a date alone for a whole day",
                ));
            }
        };
        self.plant.spend(cell, machines.len())?;
        for &index in machines {
            let ends = vec![time_node(cell, from)?, time_node(cell, to)?];
            list(&mut self.plant.machines[index]).push(cell.node(Value::List(ends)));
        }
        Ok(())
    }
}

/// In `Mon-Fri 06:00-14:00, 14:00-22:00; Sat 06:00-12:00` the second shift has the first one's days.
fn shifts_in(text: &str) -> Vec<String> {
    if ["24/7", "24x7", "always"].contains(&&*fold(text)) {
        return Vec::new();
    }
    let (mut shifts, mut pending, mut days) = (Vec::new(), String::new(), String::new());
    for piece in text.split([';', '|', '\n', ',']).map(str::trim).filter(|it| !it.is_empty()) {
        pending += piece;
        match pending.find(|c: char| c.is_ascii_digit()) {
            None => pending.push(','),
            Some(hours) => {
                if hours > 0 {
                    days = pending[..hours].into();
                }
                shifts.push(format!("{days}{}", &std::mem::take(&mut pending)[hours..]));
            }
        }
    }
    // Days without hours are passed on, to be refused as a shift.
    shifts.extend(pending.strip_suffix(',').map(String::from));
    shifts
}

fn hour(cell: Cell) -> Result<String> {
    let minutes = cell.time_of_day()?.as_mins();
    Ok(format!("{:02}:{:02}", minutes / 60, minutes % 60))
}

/// A row's period. The days and the times of day may have columns of their own.
fn period_of(record: Record, notation: Notation) -> Result<Period> {
    let from = notation.time_with_hour(record.need(&FROM)?, &OPENS)?;
    let to = match (record.get(&TO), record.get(&CLOSES), record.get(&LENGTH)) {
        (Some(day), Some(_), _) => notation.time_with_hour(day, &CLOSES)?,
        (Some(end), None, _) | (None, Some(end), _) => notation.end(end, end.text(), from)?,
        (None, None, Some(cell)) => match (from, notation.duration(cell, None)?) {
            (Moment::After(start), length) => Moment::After(start + length),
            (Moment::On(start), length) => {
                let seconds =
                    nearest_float(length) * notation.unit.unwrap_or_default().seconds() as f64;
                later(cell, start, SignedDuration::from_secs(seconds.round() as i64))?
            }
        },
        (None, None, None) => return Ok((from, None)),
    };
    Ok((from, Some(to)))
}

fn later(cell: Cell, date: Date, by: SignedDuration) -> Result<Moment> {
    let at = date
        .at
        .checked_add(by)
        .map_err(|_| cell.refuse("this lies beyond the year 9999", "end it earlier"))?;
    Ok(Moment::On(Date { at, has_time: true }))
}
