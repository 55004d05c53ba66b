//! The keys and marks of the screen in sight, beside the keys of all screens.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::report::padded;
use crate::tui::screens::{Hint, Tab};
use crate::tui::widgets::Canvas;

const EVERYWHERE: &[Hint] = &[
    ("1-5 tab", "change screens"),
    ("h j k l", "as the arrows"),
    ("g G", "as home and end"),
    ("q", "leave; runs go on"),
    ("ctrl-c", "leave; in `run`, stop it"),
];
const STEERING: &[Hint] =
    &[("p", "pause or resume the run"), ("r", "reload its scripts"), ("s", "stop it")];

pub fn render(canvas: &mut Canvas, tab: Tab) {
    const LEFT: usize = 35;
    const RIGHT: usize = 35;
    let (help, theme) = (tab.help(), canvas.theme);
    let general = [EVERYWHERE, if tab == Tab::Runs { &[] } else { STEERING }].concat();
    let rows = (1 + help.keys.len()).max(general.len() + help.marks.len() + 3);
    let mut inside = canvas.dialog("Help", LEFT + Canvas::GUTTER + RIGHT, rows);
    section(&mut inside.left(LEFT), tab.title(), help.keys, theme.accent.bold());
    section(&mut inside, "Everywhere", &general, theme.accent.bold());
    inside.skip(usize::from(inside.height() > help.marks.len() + 1));
    section(&mut inside, "Marks", help.marks, theme.strong);
}

fn section(canvas: &mut Canvas, title: &str, hints: &[Hint], style: Style) {
    canvas.rule(title, [], "");
    let width = hints.iter().map(|(key, _)| key.chars().count()).max().unwrap_or(0);
    for &(key, meaning) in hints {
        canvas.line(Line::from(vec![Span::styled(padded(key, width + 2), style), meaning.into()]));
    }
}
