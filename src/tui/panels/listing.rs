//! The runs in a table, the newest first.

use ratatui::text::Span;

use super::{curves, header};
use crate::report::figures::{count, duration, gap, number};
use crate::run::{Entry, Folder};
use crate::tui::widgets::{Canvas, Column, Cursor, Table, ending, formula, user_text};

const COLUMNS: [Column; 10] = [
    Column::text("state", 1),
    Column::text("shop", 6),
    Column::text("config", 2),
    Column::number("seed", 9),
    Column::text("objective", 7),
    Column::number("best", 0),
    Column::number("gap", 5),
    Column::number("time", 3),
    Column::number("evals", 8),
    Column::number("started", 4),
];

pub fn render(
    canvas: &mut Canvas,
    entries: &[Entry],
    marked: &[Folder],
    open: Option<&Folder>,
    cursor: &mut Cursor,
) {
    let (theme, name_width) = (canvas.theme, (canvas.width() / 3).saturating_sub(3));
    let row = |entry: &Entry| {
        let (Entry { manifest, status, .. }, progress) = (entry, &entry.status.progress);
        let (mark, style) = match marked.iter().position(|folder| *folder == entry.folder) {
            Some(index) => (curves::letter(index), theme.series(index).bold()),
            None => (if open == Some(&entry.folder) { '▸' } else { ' ' }, theme.plain),
        };
        let gap =
            progress.best.zip(progress.lower_bound).and_then(|(best, bound)| gap(best, bound));
        vec![
            user_text(&format!("{mark} {}", ending(&entry.name, name_width)), style),
            header::badge(status.state, &status.state.to_string(), theme),
            user_text(&manifest.shop, theme.plain),
            user_text(&manifest.config, theme.plain),
            Span::styled(manifest.seed.to_string(), theme.faint),
            user_text(&formula(manifest.first_objective(), Table::TEXT), theme.faint),
            Span::styled(progress.best.map(number).unwrap_or_default(), theme.strong),
            gap.unwrap_or_default().into(),
            duration(progress.seconds).into(),
            count(progress.evaluations as f64).into(),
            Span::styled(ago(entry.age()), theme.faint),
        ]
    };
    Table {
        title: "Runs",
        columns: &COLUMNS,
        rows: entries.iter().map(row).collect(),
        has_focus: true,
    }
    .render(canvas, cursor);
}

/// So coarse that a list of finished runs stands still.
fn ago(seconds: f64) -> String {
    let units = [(86_400.0, 'd'), (3_600.0, 'h'), (60.0, 'm')];
    let unit = units.into_iter().find(|&(size, _)| seconds >= size);
    unit.map_or("just now".into(), |(size, unit)| format!("{}{unit} ago", (seconds / size).floor()))
}
