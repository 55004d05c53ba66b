//! The comparison table, and under it what the chosen row comes to.

use super::WhatIf;
use crate::report::{BrokenPin, Comparison, Line, TextStyle, clipped, wrapped};
use crate::tui::screens::Help;
use crate::tui::widgets::{Canvas, pick_list};

pub const HELP: Help = Help {
    keys: &[
        ("↑ ↓", "choose a scenario"),
        ("enter", "see it before and after"),
        ("", ""),
        ("pushed", "the plan, only delayed"),
        ("replanned", "optimised again"),
        ("cost", "against the control"),
        ("moved", "operations, from plan"),
        ("late", "orders"),
        ("newly", "late, unlike in control"),
        ("saved", "late only in control"),
    ],
    marks: &[],
};

pub fn render(whatif: &mut WhatIf, canvas: &mut Canvas) {
    let (rows, width, theme) = (whatif.rows(), canvas.width(), canvas.theme);
    let lines = whatif.table.lines(width);
    let shown = |rows| [&lines[..1], &lines[1..][rows]].concat();
    let height = (2 + rows).min(canvas.height() / 2);
    pick_list(&mut canvas.top(height), "Comparison", rows, &mut whatif.cursor, shown);
    canvas.skip(1);

    canvas.rule(clipped(whatif.name(), width / 2), [whatif.kind().into()], "");
    let mut lines = Vec::new();
    match (whatif.scenario().map(|scenario| &scenario.outcome), &whatif.case) {
        (Some(Err(cause)), _) => {
            lines.extend(wrapped(&format!("Impossible: {cause}"), width, TextStyle::Alert))
        }
        (outcome, Some(case)) => {
            lines.extend(wrapped(
                &whatif.comparison.summary(case.plan(), &case.changes),
                width,
                TextStyle::Plain,
            ));
            let pins = outcome.into_iter().flatten().flat_map(|outcome| &outcome.broken_pins);
            lines.extend(
                pins.map(BrokenPin::sentence)
                    .flat_map(|pin| wrapped(&pin, width, TextStyle::Alert)),
            );
            let shown = &case.orders[..case.orders.len().min(canvas.height())];
            if !shown.is_empty() {
                lines.push(Line::default());
                lines.extend(case.changes.orders_table(case.plan(), shown).lines(width));
            }
        }
        (_, None) => {}
    }
    lines.iter().for_each(|line| canvas.line(theme.paint(line)));
    let key = wrapped(Comparison::KEY, width, TextStyle::Faint);
    if key.len() < canvas.height() {
        let mut foot = canvas.bottom(key.len() + 1);
        key.iter().for_each(|line| foot.line(theme.paint(line)));
    }
}
