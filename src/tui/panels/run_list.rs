//! The runs in a table, the newest first.

use super::{curves, header};
use crate::report::figures::{count, duration, gap, number};
use crate::report::{Table, TextStyle};
use crate::run::{ListedRun, RunFolder};
use crate::tui::widgets::{Canvas, ListCursor, ending, formula, titled_table};

pub fn render(
    canvas: &mut Canvas,
    entries: &[ListedRun],
    marked: &[RunFolder],
    open: Option<&RunFolder>,
    cursor: &mut ListCursor,
) {
    let name_width = (canvas.width() / 3).saturating_sub(3);
    let mut table = Table::default()
        .words(["Runs", "state", "shop", "config"])
        .figures(["seed"])
        .words(["objective"])
        .figures(["best", "gap", "time", "evals", "started"])
        .drop_order([0, 1, 6, 2, 9, 7, 0, 5, 3, 8, 4]);
    for entry in entries {
        let (ListedRun { manifest, status, .. }, progress) = (entry, &entry.status.progress);
        let (mark, style) = match marked.iter().position(|folder| *folder == entry.folder) {
            Some(index) => (curves::letter(index), TextStyle::Series(index)),
            None => (if open == Some(&entry.folder) { '▸' } else { ' ' }, TextStyle::Plain),
        };
        let gap =
            progress.best.zip(progress.lower_bound).and_then(|(best, bound)| gap(best, bound));
        table.push([
            style.of(format!("{mark} {}", ending(&entry.name, name_width))),
            header::badge(status.state, &status.state.to_string()),
            manifest.shop.as_str().into(),
            manifest.config.as_str().into(),
            TextStyle::Faint.of(manifest.seed.to_string()),
            TextStyle::Faint.of(formula(manifest.first_objective(), Table::SHORT_TEXT)),
            TextStyle::Strong.of(progress.best.map(number).unwrap_or_default()),
            gap.unwrap_or_default().into(),
            duration(progress.seconds).into(),
            count(progress.evaluations as f64).into(),
            TextStyle::Faint.of(ago(entry.age())),
        ]);
    }
    titled_table(canvas, &table, cursor, true);
}

/// So coarse that a list of finished runs stands still.
fn ago(seconds: f64) -> String {
    let units = [(86_400.0, 'd'), (3_600.0, 'h'), (60.0, 'm')];
    let unit = units.into_iter().find(|&(size, _)| seconds >= size);
    unit.map_or("just now".into(), |(size, unit)| format!("{}{unit} ago", (seconds / size).floor()))
}
