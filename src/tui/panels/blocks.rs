//! What the running phase keeps: its swarms, populations, walks and votes, island by island.

use crate::pipeline::RunProgress;
use crate::report::{Cell, Table, TextStyle};
use crate::tui::widgets::{Canvas, ListCursor, brief, titled_table};

pub fn render(
    canvas: &mut Canvas,
    progress: &RunProgress,
    cursor: &mut ListCursor,
    has_focus: bool,
) {
    let blocks = &progress.blocks;
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in blocks.iter().flat_map(|block| &block.figures) {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    // A size never changes, so it goes before the figures that do.
    let drop_order = names.iter().map(|&name| match name {
        "best" => 0,
        "size" => 3,
        _ => 1,
    });
    let table = Table::default().words(["Blocks"]).words(blocks.first().map(|_| "kind"));
    let mut table = table.figures(names.clone()).drop_order([0, 2].into_iter().chain(drop_order));
    for block in blocks {
        let figure = |name: &&str| match block.figures.iter().find(|(of, _)| of == name) {
            Some(&(_, value)) if *name == "best" && Some(value) == progress.best => {
                TextStyle::Good.of(brief(value))
            }
            Some(&(_, value)) => brief(value).into(),
            None => Cell::default(),
        };
        let names_of_it = [Cell::from(&block.path), TextStyle::Faint.of(&block.kind)];
        table.push(names_of_it.into_iter().chain(names.iter().map(figure)));
    }
    titled_table(canvas, &table, cursor, has_focus);
    if blocks.is_empty() {
        canvas.note("No swarm, population or walk is in use.");
    }
}
