//! What surrounds every screen: the tabs above it, notices and the key bar below, and the help.

use ratatui::layout::Position;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::terminal::KeyPress;
use super::widgets::{Canvas, Pager, row_of};
use crate::report::{TextStyle, padded, wrapped};

/// A key, and what it does.
pub type KeyHint = (&'static str, &'static str);

/// A screen's part of the help.
pub struct ScreenHelp {
    pub keys: &'static [KeyHint],
    pub marks: &'static [KeyHint],
}

pub struct ScreenFrame<'a> {
    pub titles: &'a [&'static str],
    pub current: usize,
    pub notices: Vec<Line<'static>>,
    /// The keys of the screen, the most useful first, and those that work on every screen.
    pub keys: [Vec<KeyHint>; 2],
}

const TAB_GAP: &str = "  ";

impl ScreenFrame<'_> {
    /// Leaves the room for the screen. `score` is given the columns beside the tabs.
    pub fn render(self, canvas: &mut Canvas, score: impl FnOnce(usize) -> Line<'static>) {
        let theme = canvas.theme;
        let tab = |(index, &title): (usize, &&'static str)| {
            let [digit, name] = match index == self.current {
                true => [theme.selected.bold(); 2],
                false => [theme.accent, theme.plain],
            };
            Line::from(vec![
                Span::styled(format!("{} ", index + 1), digit),
                Span::styled(title, name),
            ])
        };
        let tabs =
            row_of(self.titles.iter().enumerate().map(tab), TAB_GAP, theme.plain, canvas.width());
        let room = canvas.width().saturating_sub(tabs.width() + TAB_GAP.len());
        canvas.line_with_end(tabs, score(room));

        key_bar(&mut canvas.bottom(1), &self.keys[0], &self.keys[1]);
        let mut foot = canvas.bottom(self.notices.len());
        self.notices.into_iter().for_each(|line| foot.line(line));
        canvas.skip(usize::from(canvas.height() >= 30));
    }
}

/// The tab that a key or a click leads to.
pub fn chosen_tab(key: KeyPress, titles: &[&str], current: usize) -> Option<usize> {
    let mut end = 0;
    match key {
        KeyPress::Char(digit) => {
            (digit.to_digit(10)? as usize).checked_sub(1).filter(|&index| index < titles.len())
        }
        KeyPress::Tab => Some((current + 1) % titles.len()),
        KeyPress::BackTab => Some((current + titles.len() - 1) % titles.len()),
        KeyPress::Click(Position { x, y: 1 }) => titles.iter().position(|title| {
            end += "1 ".len() + title.len() + TAB_GAP.len();
            usize::from(x) < end
        }),
        _ => None,
    }
}

/// As many of the screen's `own` keys as fit on the left, and the `general` ones on the right.
fn key_bar(canvas: &mut Canvas, own: &[KeyHint], general: &[KeyHint]) {
    let theme = canvas.theme;
    let hint = |&(key, meaning): &KeyHint| {
        let meaning = Span::styled(format!(" {meaning}"), theme.faint);
        Line::from(vec![Span::styled(key, theme.accent.bold()), meaning])
    };
    let gap = if canvas.width() < 100 { "  " } else { "   " };
    let general = row_of(general.iter().map(hint), gap, theme.faint, canvas.width());
    let room = canvas.width().saturating_sub(general.width() + gap.len());
    canvas.line_with_end(row_of(own.iter().map(hint), gap, theme.faint, room), general);
}

const MOVING: &[KeyHint] = &[("h j k l", "as the arrows"), ("g G", "as home and end")];

/// The keys and marks of the screen in sight, beside the keys of all screens.
pub fn render_help(
    canvas: &mut Canvas,
    title: &str,
    help: &ScreenHelp,
    screens: usize,
    general: &[KeyHint],
) {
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

pub const INPUT_KEY: KeyHint = ("i", "input");
pub const INPUT_KEYS: [KeyHint; 2] = [("↑↓", "scroll"), ("esc", "close")];

/// How the input was read, in place of a screen: labels, each with its lines of text.
pub fn render_input(canvas: &mut Canvas, account: &[[String; 2]], pager: &mut Pager) {
    let (mut lines, width) = (Vec::new(), canvas.width());
    for [label, text] in account {
        lines.extend(wrapped(label, width, TextStyle::Strong));
        let rows = text.lines().flat_map(|line| wrapped(line, width - 2, TextStyle::Plain));
        lines.extend(rows.map(|row| row.indented(2)));
    }
    pager.render(canvas, "How the input was read", &lines);
}

/// Whether `key` closes what [`render_input`] shows.
pub fn closes_input(key: KeyPress) -> bool {
    matches!(key, KeyPress::Esc | KeyPress::Char('i' | 'q'))
}
