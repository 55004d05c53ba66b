//! Who gets later and who earlier.

use std::cmp::Reverse;

use ratatui::text::{Line, Span};

use crate::report::figures::{brief_moment, due, length, signed_length};
use crate::report::{Cell, PlanChanges, Table, TextStyle, clipped};
use crate::shop::JobId;
use crate::tui::widgets::{Canvas, labelled, rows_of};
use crate::whatif::PlanEditor;

/// The most orders that are named under the chart.
const MOST: usize = 24;

/// The jobs that end later, the newly late first, and those that end earlier, the saved first.
pub fn later_and_earlier(changes: &PlanChanges) -> [Vec<JobId>; 2] {
    [(1, &changes.newly_late), (-1, &changes.saved)].map(|(sign, turned)| {
        let shift = |job: &JobId| sign * changes.delays[job.index()].unwrap_or(0);
        let jobs = (0..changes.delays.len()).map(JobId::new);
        let mut jobs = Vec::from_iter(jobs.filter(|job| shift(job) > 0));
        jobs.sort_by_cached_key(|job| (turned.binary_search(job).is_err(), Reverse(shift(job))));
        jobs
    })
}

/// What the last step has done.
pub fn render(canvas: &mut Canvas, editor: &PlanEditor) {
    let (theme, shop, changes) = (canvas.theme, editor.shop(), &editor.version().changes);
    let entry = |&job: &JobId| {
        let shift = signed_length(&shop.clock, changes.delays[job.index()].unwrap_or(0));
        let Cell { text, style } = verdict(editor, changes, job);
        let entry = format!("{} {shift} {text}", clipped(&shop[job].name, 20));
        Line::from(Span::styled(entry.trim_end().to_owned(), theme.style(style)))
    };
    let [later, earlier] = later_and_earlier(changes);
    for (heading, jobs, kept_free) in
        [("later", later, canvas.height() / 2), ("earlier", earlier, 0)]
    {
        let heading = labelled(heading, &jobs.len().to_string(), theme.strong, theme);
        let items = [heading].into_iter().chain(jobs.iter().take(MOST).map(entry));
        let mut rows = rows_of(items, "   ", theme.plain, canvas.width() - 2);
        let room = canvas.height() - kept_free;
        if rows.len() > room || jobs.len() > MOST {
            rows.truncate(room);
            rows.last_mut().into_iter().for_each(|last| last.push_span(" …"));
        }
        rows.into_iter().for_each(|row| canvas.line(row));
    }
}

pub fn table(editor: &PlanEditor, changes: &PlanChanges, jobs: &[JobId]) -> Table {
    let (shop, clock) = (editor.shop(), &editor.shop().clock);
    let table = Table::default().words(["order"]).figures(["change"]).words([""]);
    let mut table = table.figures(["complete", "due"]);
    if shop.jobs.iter().any(|job| job.part.is_some() || job.customer.is_some()) {
        table = table.words(["part", "customer"]).drop_order([0, 0, 0, 0, 0, 1, 2]);
    }
    for &job in jobs {
        table.push([
            shop[job].name.as_str().into(),
            signed_length(clock, changes.delays[job.index()].unwrap_or(0)).into(),
            verdict(editor, changes, job),
            brief_moment(clock, editor.timeline().slot(shop[job].last()).end).into(),
            shop[job].due.map(|at| due(clock, at)).unwrap_or_default().into(),
            shop[job].part.clone().unwrap_or_default().into(),
            shop[job].customer.clone().unwrap_or_default().into(),
        ]);
    }
    table
}

fn verdict(editor: &PlanEditor, changes: &PlanChanges, job: JobId) -> Cell {
    let late = editor.timeline().lateness(editor.shop(), job).filter(|&late| late > 0);
    match late.map(|late| length(&editor.shop().clock, late)) {
        Some(late) if changes.newly_late.contains(&job) => {
            TextStyle::Alert.of(format!("now {late} late"))
        }
        Some(late) => TextStyle::Warning.of(format!("still {late} late")),
        None if changes.saved.contains(&job) => TextStyle::Good.of("now on time"),
        None => Cell::default(),
    }
}
