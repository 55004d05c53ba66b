//! The keys and marks of the screen in sight, beside the keys of all screens.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::report::padded;
use crate::tui::screens::{Help, Hint, Tab};
use crate::tui::widgets::Canvas;

const MOVING: &[Hint] = &[("h j k l", "as the arrows"), ("g G", "as home and end")];
const LEAVING: &[Hint] = &[("q", "leave; runs go on"), ("ctrl-c", "leave; in `run`, stop it")];
const STEERING: &[Hint] =
    &[("p", "pause or resume the run"), ("r", "reload its scripts"), ("s", "stop it")];

pub fn render_for_run(canvas: &mut Canvas, tab: Tab) {
    let general = [LEAVING, if tab == Tab::Runs { &[] } else { STEERING }].concat();
    render(canvas, Tab::TITLES[tab as usize], tab.help(), Tab::ALL.len(), &general);
}

pub fn render(canvas: &mut Canvas, title: &str, help: &Help, screens: usize, general: &[Hint]) {
    const LEFT: usize = 35;
    const RIGHT: usize = 35;
    let digits = format!("1-{screens} tab");
    let (general, theme) =
        ([&[(digits.as_str(), "change screens")], MOVING, general].concat(), canvas.theme);
    let rows = (1 + help.keys.len()).max(general.len() + help.marks.len() + 3);
    let mut inside = canvas.dialog("Help", LEFT + Canvas::GUTTER + RIGHT, rows);
    section(&mut inside.left(LEFT), title, help.keys, theme.accent.bold());
    section(&mut inside, "Everywhere", &general, theme.accent.bold());
    inside.skip(usize::from(inside.height() > help.marks.len() + 1));
    if !help.marks.is_empty() {
        section(&mut inside, "Marks", help.marks, theme.strong);
    }
}

fn section(canvas: &mut Canvas, title: &str, hints: &[(&str, &str)], style: Style) {
    canvas.rule(title, [], "");
    let width = hints.iter().map(|(key, _)| key.chars().count()).max().unwrap_or(0);
    for &(key, meaning) in hints {
        canvas.line(Line::from(vec![Span::styled(padded(key, width + 2), style), meaning.into()]));
    }
}
