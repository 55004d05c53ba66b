//! When the machines work: shifts, holidays, down time and overtime.

use std::collections::HashMap;

use jiff::SignedDuration;

use super::layouts::{
    BREAK_FROM, BREAK_TO, CALENDAR, CLOSES, DAYS, DOWN, DOWN_TIME, EXTRA, FROM, LENGTH, MACHINE,
    OPENS, OVERTIME, SHIFT_NAME, SHIFTS, TO, WEEK, WEEKDAY,
};
use super::machines::{MachineEntry, MachineList};
use super::names::listed;
use super::tables::ShopTables;
use super::values::{text_node, time_node};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::number::nearest_float;
use crate::formats::table::{
    CellTime, DataCell, DataRow, InputTable, TableAnswers, TableNotation, TableQuestion, is_among,
};
use crate::formats::times::Date;
use crate::text::fold;

type CalendarPeriod = (CellTime, Option<CellTime>);
type PeriodList<'a> = for<'m> fn(&'m mut MachineEntry<'a>) -> &'m mut Vec<Node<'a>>;

/// Gives the machines their calendars, and says whether those need the shop to have dates.
pub fn read<'a>(input: &'a ShopTables, machine_list: &mut MachineList<'a>) -> Result<bool> {
    let (down, extra): (PeriodList, PeriodList) = (|it| &mut it.down, |it| &mut it.extra);
    let week = || input.tables(&WEEK).flat_map(InputTable::records);
    let names =
        week().flat_map(|row| [&CALENDAR, &SHIFT_NAME].map(|field| row.get(field))).flatten();
    let users = names.map(|name| (fold(name.text()), Vec::new())).collect();
    // A lead time in days has given its machine the days that count, in place of any shifts.
    let outside = Vec::from_iter(machine_list.machines.iter().map(|it| !it.shifts.is_empty()));
    let is_dated = outside.contains(&true);
    let mut calendars = CalendarBuilder { machine_list, users, outside, is_dated };
    for (record, machines) in calendars.machine_list.rows.clone() {
        if let Some(cell) = record.get(&SHIFTS) {
            calendars.add_shifts_or_names(cell, &machines, input.answers)?;
        }
        if let Some(cell) = [&OPENS, &CLOSES, &DAYS].iter().find_map(|field| record.get(field)) {
            calendars.add_shifts(cell, &shifts_of(record, input.answers)?, &machines)?;
        }
        for cell in
            record.all(&WEEKDAY).filter(|cell| !is_among(&fold(cell.text()), "0 closed off frei"))
        {
            let day = cell.heading();
            calendars.add_shifts(cell, &shifts_in(&format!("{day} {}", cell.text())), &machines)?;
        }
        for (field, list) in [(&DOWN, down), (&EXTRA, extra)] {
            let Some(cell) = record.get(field) else { continue };
            for period in input.notation.periods(cell)? {
                calendars.add_period(cell, period, &machines, list)?;
            }
        }
    }
    let first_calendar = week().find_map(|row| row.get(&CALENDAR));
    for record in week() {
        let days = record.need(&OPENS)?;
        let machines = calendars.machines_of(record, days, first_calendar)?;
        calendars.add_shifts(days, &shifts_of(record, input.answers)?, &machines)?;
    }
    for (layout, list) in [(&DOWN_TIME, down), (&OVERTIME, extra)] {
        for record in input.tables(layout).flat_map(InputTable::records) {
            let cell = record.need(&FROM)?;
            let machines =
                calendars.machines_of(record, cell, first_calendar.or(record.get(&CALENDAR)))?;
            calendars.add_period(cell, period_of(record, input.notation)?, &machines, list)?;
        }
    }
    Ok(calendars.is_dated)
}

struct CalendarBuilder<'p, 'a> {
    machine_list: &'p mut MachineList<'a>,
    /// For the folded name of each calendar and shift, the machines that name it.
    users: HashMap<String, Vec<usize>>,
    outside: Vec<bool>,
    is_dated: bool,
}

impl<'a> CalendarBuilder<'_, 'a> {
    fn add_shifts_or_names(
        &mut self,
        cell: DataCell<'a>,
        machines: &[usize],
        answers: &TableAnswers,
    ) -> Result<()> {
        let is_known = |name: &str| self.users.contains_key(&fold(name));
        let names = listed(cell.text(), is_known);
        if !names.iter().all(|name| is_known(name)) {
            let text = match answers.get(&TableQuestion::CALENDAR, cell.text()) {
                Some(answer) => answer,
                // The calendar that Odoo comes with.
                None if fold(cell.text()) == "standard40hours/week" => {
                    "Mon-Fri 08:00-12:00, 13:00-17:00"
                }
                None => cell.text(),
            };
            let shifts = shifts_in(text);
            if !shifts.is_empty() && !text.contains(':') {
                let cause = format!(
                    "`{text:.40}` is not a shift, and no table of shifts has a calendar of that name"
                );
                let error = cell.refuse(cause, "write days and hours, as in Mon-Fri 06:00-14:00");
                return Err(TableQuestion::CALENDAR.ask(cell.text(), error));
            }
            return self.add_shifts(cell, &shifts, machines);
        }
        names.iter().for_each(|name| self.users.entry(fold(name)).or_default().extend(machines));
        Ok(())
    }

    /// The machines that a row of shifts or periods is for: by their names, or by their calendar.
    fn machines_of(
        &mut self,
        row: DataRow<'a>,
        place: DataCell,
        first_calendar: Option<DataCell>,
    ) -> Result<Vec<usize>> {
        let names =
            Vec::from_iter([&CALENDAR, &SHIFT_NAME].iter().filter_map(|field| row.get(field)));
        let users = |name: &DataCell| self.users.get(&fold(name.text()));
        let are_named = self.users.values().any(|machines| !machines.is_empty());
        match row.get(&CALENDAR) {
            _ if row.get(&MACHINE).is_some() => self.machine_list.concerned(row, place),
            _ if are_named && names.iter().any(|name| users(name).is_some()) => {
                Ok(names.iter().filter_map(users).flatten().copied().collect())
            }
            Some(name)
                if are_named || first_calendar.is_some_and(|it| it.text() != name.text()) =>
            {
                let cause = format!("no machine has the calendar `{:.40}`", name.text());
                Err(name.refuse(
                    cause,
                    "name each machine's calendar in a table of machines, under `Calendar`",
                ))
            }
            _ => self.machine_list.concerned(row, place),
        }
    }

    fn add_shifts(
        &mut self,
        cell: DataCell<'a>,
        shifts: &[String],
        machines: &[usize],
    ) -> Result<()> {
        self.is_dated |= !shifts.is_empty();
        self.machine_list.count_entries(cell, shifts.len() * machines.len())?;
        for &index in machines.iter().filter(|&&index| !self.outside[index]) {
            self.machine_list.machines[index]
                .shifts
                .extend(shifts.iter().map(|it| text_node(cell, it.clone())));
        }
        Ok(())
    }

    fn add_period(
        &mut self,
        cell: DataCell<'a>,
        (from, to): CalendarPeriod,
        machines: &[usize],
        list: PeriodList<'a>,
    ) -> Result<()> {
        self.is_dated |= matches!(from, CellTime::On(_));
        let to = match (to, from) {
            // A last day counts whole.
            (Some(CellTime::On(day)), _) | (None, CellTime::On(day)) if !day.has_time => {
                later(cell, day, SignedDuration::from_hours(24))?
            }
            // A period that ends at 23:59:59 leaves no last second.
            (Some(CellTime::On(end)), _) if (end.at.minute(), end.at.second()) == (59, 59) => {
                later(cell, end, SignedDuration::from_secs(1))?
            }
            (Some(to), _) => to,
            (None, _) => {
                return Err(cell.refuse(
                    "this period has no end",
                    "give its end, or a date alone for a whole day",
                ));
            }
        };
        self.machine_list.count_entries(cell, machines.len())?;
        for &index in machines {
            let ends = vec![time_node(cell, from)?, time_node(cell, to)?];
            list(&mut self.machine_list.machines[index]).push(cell.node(Value::List(ends)));
        }
        Ok(())
    }
}

/// In `Mon-Fri 06:00-14:00, 14:00-22:00; Sat 06:00-12:00` the second shift has the first one's days.
fn shifts_in(text: &str) -> Vec<String> {
    if ["24/7", "24x7", "24h", "always", "continuous"].contains(&&*fold(text)) {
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

/// The row's shift, in two parts if it has a break.
fn shifts_of(row: DataRow, answers: &TableAnswers) -> Result<Vec<String>> {
    let hour = |field| {
        // A shift that ends at 16:59:59 ends at 17:00.
        let minutes = (row.need(field)?.time_of_day()?.as_secs() + 30) / 60;
        Ok::<_, Error>(format!("{:02}:{:02}", minutes / 60, minutes % 60))
    };
    let doubt =
        || row.refuse("it is not said on which days these hours are worked", "add a column `Days`");
    let days = if row.has(&DAYS) {
        row.need(&DAYS)?.text()
    } else {
        answers.need(&TableQuestion::DAYS, doubt)?
    };
    let (opens, closes) = (hour(&OPENS)?, hour(&CLOSES)?);
    let Some(cell) = row.get(&BREAK_FROM).or(row.get(&BREAK_TO)) else {
        return Ok(vec![format!("{days} {opens}-{closes}")]);
    };
    let (stops, resumes) = (hour(&BREAK_FROM)?, hour(&BREAK_TO)?);
    if resumes < opens {
        return Err(cell.refuse(
            "this break ends on another day than its shift begins",
            "give the time after it a row of its own",
        ));
    }
    Ok(vec![format!("{days} {opens}-{stops}"), format!("{days} {resumes}-{closes}")])
}

/// A row's period. The days and the times of day may have columns of their own.
fn period_of(record: DataRow, notation: TableNotation) -> Result<CalendarPeriod> {
    let from = notation.time_with_hour(record.need(&FROM)?, &OPENS)?;
    let to = match (record.get(&TO), record.get(&CLOSES), record.get(&LENGTH)) {
        (Some(day), Some(_), _) => notation.time_with_hour(day, &CLOSES)?,
        (Some(end), None, _) | (None, Some(end), _) => notation.end(end, end.text(), from)?,
        (None, None, Some(cell)) => match (from, notation.duration(cell)?) {
            (CellTime::After(start), length) => CellTime::After(start + length),
            (CellTime::On(start), length) => {
                let seconds =
                    nearest_float(length) * notation.unit.unwrap_or_default().seconds() as f64;
                if !start.has_time && seconds % 86_400.0 != 0.0 {
                    let cause =
                        format!("it is not said when on {} these hours begin", start.at.date());
                    return Err(cell
                        .refuse(cause, "add the time of day to the date, as in 2027-01-05 06:00"));
                }
                later(cell, start, SignedDuration::from_secs(seconds.round() as i64))?
            }
        },
        (None, None, None) => return Ok((from, None)),
    };
    Ok((from, Some(to)))
}

fn later(cell: DataCell, date: Date, by: SignedDuration) -> Result<CellTime> {
    let at = date
        .at
        .checked_add(by)
        .map_err(|_| cell.refuse("this lies beyond the year 9999", "end it earlier"))?;
    Ok(CellTime::On(Date { at, has_time: true }))
}
