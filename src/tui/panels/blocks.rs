//! What the running phase keeps: its swarms, populations, walks and votes, island by island.

use ratatui::text::Span;

use crate::pipeline::{BlockProgress, Progress};
use crate::text::printable;
use crate::tui::widgets::{Canvas, Column, Cursor, Table, brief, user_text};

pub fn render(canvas: &mut Canvas, progress: &Progress, cursor: &mut Cursor, has_focus: bool) {
    let (theme, blocks) = (canvas.theme, &progress.blocks);
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in blocks.iter().flat_map(|block| &block.figures) {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    let headings = Vec::from_iter(names.iter().map(|name| printable(name)));
    // A size never changes, so it goes before the figures that do.
    let figures = headings.iter().map(|name| match name.as_ref() {
        "best" => Column::number(name, 0),
        "size" => Column::number(name, 3),
        _ => Column::number(name, 1),
    });
    let columns = Vec::from_iter([Column::text("kind", 2)].into_iter().chain(figures));

    let row = |block: &BlockProgress| {
        let figure = |name: &&str| match block.figures.iter().find(|(of, _)| of == name) {
            Some(&(_, value)) if *name == "best" && Some(value) == progress.best => {
                Span::styled(brief(value), theme.good.bold())
            }
            Some(&(_, value)) => Span::raw(brief(value)),
            None => Span::default(),
        };
        let names_of_it =
            [user_text(&block.path, theme.plain), user_text(&block.kind, theme.faint)];
        names_of_it.into_iter().chain(names.iter().map(figure)).collect()
    };
    let columns = if blocks.is_empty() { &[] } else { columns.as_slice() };
    Table { title: "Blocks", columns, rows: blocks.iter().map(row).collect(), has_focus }
        .render(canvas, cursor);
    if blocks.is_empty() {
        canvas.note("No phase is holding any.");
    }
}
