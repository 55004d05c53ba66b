//! From a job's rows to its operations: which rows are alternatives, and what comes first.

use std::cmp::Ordering;

use super::layouts::{NAME, PART, QUANTITY, RESOURCE_TYPE};
use super::step_number::StepNumber;
use crate::error::{Error, Result};
use crate::formats::table::{DataCell, DataRow, TableAnswers, TableField, TableQuestion};
use crate::text::fold;

pub struct JobRows<'a> {
    pub name: DataCell<'a>,
    /// Its rows in the tables of jobs.
    pub header: Vec<DataRow<'a>>,
    /// Its rows in the table of operations, finished or not.
    pub routing: Vec<DataRow<'a>>,
    /// What is still to be done.
    pub steps: Vec<RoutingStep<'a>>,
    /// False of a routing that is only kept for new orders.
    pub is_planned: bool,
}

impl<'a> JobRows<'a> {
    /// The rows that say what holds for the whole job: those of a table of jobs, if they do.
    pub fn rows_with(&self, field: &TableField) -> &[DataRow<'a>] {
        let is_in_header = self.header.iter().any(|row| row.get(field).is_some());
        if is_in_header { &self.header } else { &self.routing }
    }
}

/// A row of a routing, and its operation's number if the table has those.
#[derive(Clone, Copy)]
pub struct RoutingRow<'a> {
    pub record: DataRow<'a>,
    pub number: Option<DataCell<'a>>,
}

/// The rows of one operation: one for each machine, or group of machines, that can do it.
pub struct RoutingStep<'a> {
    pub number: Option<StepNumber>,
    /// Where its faults are shown.
    pub place: DataCell<'a>,
    pub rows: Vec<DataRow<'a>>,
}

/// The job's operations in their order.
pub fn steps<'a>(
    job: DataCell<'a>,
    rows: &[RoutingRow<'a>],
    answers: &TableAnswers,
) -> Result<Vec<RoutingStep<'a>>> {
    let groups = match rows.first().and_then(|row| row.number) {
        Some(_) => numbered(rows, answers)?,
        None => unnumbered(job, rows)?,
    };
    let mut steps = Vec::new();
    for group in groups {
        let doubt = second_step(&group);
        match doubt.map(|doubt| answers.need(&TableQuestion::SAME_NUMBER, || doubt)).transpose()? {
            Some("steps") => steps.extend(group.split()),
            _ => steps.push(group),
        }
    }
    Ok(steps)
}

fn numbered<'a>(rows: &[RoutingRow<'a>], answers: &TableAnswers) -> Result<Vec<RoutingStep<'a>>> {
    let mut listed = Vec::new();
    for (cell, record) in rows.iter().filter_map(|row| Some((row.number?, row.record))) {
        let number = StepNumber::parse(cell.text()).ok_or_else(|| {
            let remedy = "number each job's operations, as 10, 20, 30, or name the column that \
                          does with --column operation=\"…\"";
            cell.expected("an operation's number", "").help(remedy)
        })?;
        listed.push((number, cell, record));
    }
    let sorted = |compare: fn(&StepNumber, &StepNumber) -> Ordering| {
        let mut order = Vec::from_iter(0..listed.len());
        order.sort_by(|&one, &other| compare(&listed[one].0, &listed[other].0));
        order
    };
    let [outline, value] = [StepNumber::by_outline, StepNumber::by_value].map(sorted);
    // Where both 1.1 and 1.10 occur, they are no decimals.
    let has_twins = value.windows(2).any(|pair| {
        let [one, other] = [pair[0], pair[1]].map(|index| &listed[index].0);
        one.value == other.value && one.value.fract() != 0.0 && one != other
    });
    let order = match answers.get(&TableQuestion::STEP_ORDER, "") {
        Some("rows") => Vec::from_iter(0..listed.len()),
        Some("value") => value,
        Some(_) => outline,
        None if outline == value || outline.is_sorted() || has_twins => outline,
        None if value.is_sorted() => value,
        None => {
            let (one, other) = outline.iter().zip(&value).find(|(a, b)| a != b).unwrap_or((&0, &0));
            let [one, other] = [one, other].map(|&index| listed[index].1);
            let cause =
                format!("operation `{}` may come before or after `{}`", one.text(), other.text());
            return Err(TableQuestion::STEP_ORDER.ask("", one.doubt(cause)));
        }
    };
    let groups = order.chunk_by(|&one, &other| listed[one].0.by_outline(&listed[other].0).is_eq());
    let step = |group: &[usize]| {
        let (number, place, _) = listed[group[0]].clone();
        RoutingStep {
            number: Some(number),
            place,
            rows: group.iter().map(|&it| listed[it].2).collect(),
        }
    };
    Ok(groups.map(step).collect())
}

/// Without numbers the rows give the order, which holds only if they stand together.
fn unnumbered<'a>(job: DataCell<'a>, rows: &[RoutingRow<'a>]) -> Result<Vec<RoutingStep<'a>>> {
    let rows = Vec::from_iter(rows.iter().map(|row| row.record));
    if let Some(pair) = rows.windows(2).find(|pair| !pair[1].follows(pair[0])) {
        return Err(pair[1].refuse(
            format!("the rows of `{}` lie apart, and no column gives their order", job.text()),
            "add a column that numbers each job's operations, or name it with --column operation=\"…\"",
        ));
    }
    let name = |row: &DataRow| row.get(&NAME).map(|cell| fold(cell.text()));
    let step = |rows: &[DataRow<'a>]| RoutingStep {
        number: None,
        place: rows[0].cells().next().unwrap_or(job),
        rows: rows.into(),
    };
    Ok(rows.chunk_by(|one, other| name(one) == name(other)).map(step).collect())
}

/// The doubt, if the rows may be several operations and not the alternatives for one.
fn second_step(step: &RoutingStep) -> Option<Error> {
    // Labour has a row and a description of its own.
    let kind = |row: &DataRow| row.get(&RESOURCE_TYPE).map(|cell| fold(cell.text()));
    let differing = [&NAME, &PART, &QUANTITY].into_iter().find_map(|field| {
        let mut cells = step
            .rows
            .iter()
            .filter(|row| kind(row) == kind(&step.rows[0]))
            .filter_map(|row| row.get(field));
        let first = cells.next()?;
        let other = cells.find(|cell| fold(cell.text()) != fold(first.text()))?;
        Some(other.doubt(format!(
            "`{:.40}` here and `{:.40}` in {} have the same operation number",
            other.text(),
            first.text(),
            first.place()
        )))
    });
    let [first, .., last] = step.rows[..] else { return None };
    let is_apart = || step.rows.windows(2).any(|pair| !pair[1].follows(pair[0]));
    // A worksheet keeps 1.10 as the number 1.1.
    let has_lost_zero =
        |number: &StepNumber| step.place.is_number() && number.value.fract() != 0.0 && is_apart();
    let is_open = step.number.as_ref().is_none_or(has_lost_zero);
    differing.or(is_open.then(|| {
        let cause = format!(
            "this row and row {} may be two operations, or two ways to do one",
            first.row_number()
        );
        last.refuse(cause, "give each operation a whole number of its own")
    }))
}

impl<'a> RoutingStep<'a> {
    /// An operation for each run of rows with one description.
    fn split(self) -> Vec<Self> {
        let key = |row: &DataRow| {
            [&NAME, &PART, &QUANTITY].map(|it| row.get(it).map(|it| fold(it.text())))
        };
        let is_described = self.rows.iter().any(|row| key(row) != key(&self.rows[0]));
        let groups = self.rows.chunk_by(|one, other| is_described && key(one) == key(other));
        groups
            .map(|rows| Self { number: self.number.clone(), place: self.place, rows: rows.into() })
            .collect()
    }
}
