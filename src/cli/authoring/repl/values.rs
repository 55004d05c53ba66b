//! Values as the prompt shows them: a solution as a chart, a matrix as a table.

use std::io;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use crate::cli::output;
use crate::report::figures::{number, significant};
use crate::report::{Line, ResultExport, page};
use crate::script::ReplSession;
use crate::search::{Matrix, Solution};
use crate::shop::{Metric, Shop};
use crate::text::printable;

/// How much is shown of an array or a map, and of a matrix.
const ITEMS: usize = 50;
const DEPTH: usize = 4;
const ROWS: usize = 8;
const COLUMNS: usize = 8;

pub fn in_full(value: &Dynamic, session: &ReplSession, shop: &Shop) -> String {
    if let Some(matrix) = value.read_lock::<Matrix>() {
        return table(&matrix);
    }
    match value.read_lock::<Arc<Solution>>().and_then(|solution| session.schedule(&solution)) {
        Some(schedule) => {
            let is_coloured = output::takes_colour(&io::stdout());
            let paint = if is_coloured { Line::coloured } else { Line::to_string };
            let lines =
                page(shop, &schedule, output::terminal_width().unwrap_or(ResultExport::WIDTH));
            Vec::from_iter(lines.iter().map(paint)).join("\n")
        }
        None => printable(&in_brief(value, session, 0)).into_owned(),
    }
}

fn in_brief(value: &Dynamic, session: &ReplSession, depth: usize) -> String {
    let inner = |item: &Dynamic| in_brief(item, session, depth + 1);
    let shown = if depth < DEPTH { ITEMS } else { 0 };
    if let Some(array) = value.read_lock::<Array>() {
        format!("[{}]", listed(array.iter().map(inner), shown))
    } else if let Some(map) = value.read_lock::<Map>() {
        let entries = map.iter().map(|(key, item)| format!("{key}: {}", inner(item)));
        format!("#{{{}}}", listed(entries, shown))
    } else if let Some(solution) = value.read_lock::<Arc<Solution>>() {
        let makespan = number(solution.measures.metrics[Metric::Makespan]);
        let flaw = if solution.measures.infeasibility == 0 { "" } else { ", breaks a pin" };
        format!("Solution (makespan {makespan}{flaw})")
    } else if let Some(matrix) = value.read_lock::<Matrix>() {
        format!("Matrix ({})", matrix.shape())
    } else {
        session.describe(value)
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = (items.len() > most).then(|| format!("… {} in all", items.len()));
    Vec::from_iter(items.take(most).chain(more)).join(", ")
}

/// The top left corner, under a line on all the cells.
fn table(matrix: &Matrix) -> String {
    let cells = || matrix.cells().iter().copied();
    let [least, mean, most] = [
        cells().fold(f64::INFINITY, f64::min),
        cells().sum::<f64>() / cells().len() as f64,
        cells().fold(f64::NEG_INFINITY, f64::max),
    ]
    .map(|value| significant(value, 3));
    let mut lines =
        vec![format!("Matrix ({}), from {least} to {most}, mean {mean}", matrix.shape())];
    for row in (0..matrix.rows().min(ROWS)).map(|row| matrix.row(row)) {
        let cells = row.iter().take(COLUMNS).map(|&cell| format!(" {:>8}", significant(cell, 3)));
        lines.push(cells.chain((row.len() > COLUMNS).then(|| "  …".into())).collect());
    }
    lines.extend((matrix.rows() > ROWS).then(|| format!(" {:>8}", "⋮")));
    lines.join("\n")
}
