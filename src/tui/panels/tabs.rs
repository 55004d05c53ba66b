//! The screens, and how good the best schedule is.

use ratatui::layout::Position;
use ratatui::text::{Line, Span};

use crate::report::figures::{gap, number};
use crate::run::Snapshot;
use crate::tui::terminal::Key;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Canvas, formula, labelled, row_of};

const GAP: &str = "  ";

/// `score` is given the room that the tabs leave.
pub fn render<'a>(
    canvas: &mut Canvas,
    titles: &[&'a str],
    current: usize,
    score: impl FnOnce(usize) -> Line<'a>,
) {
    let theme = canvas.theme;
    let tab = |(index, &title): (usize, &&'a str)| {
        let [digit, name] =
            if index == current { [theme.selected.bold(); 2] } else { [theme.accent, theme.plain] };
        Line::from(vec![Span::styled(format!("{} ", index + 1), digit), Span::styled(title, name)])
    };
    let tabs = row_of(titles.iter().enumerate().map(tab), GAP, theme.plain, canvas.width());
    let room = canvas.width().saturating_sub(tabs.width() + GAP.len());
    canvas.line_with_end(tabs, score(room));
}

/// `makespan 666   gap 8.12%`
pub fn score(snapshot: &Snapshot, room: usize, theme: &Theme) -> Line<'static> {
    let progress = &snapshot.status.progress;
    let best = progress.best.map_or("…".into(), number);
    let objective =
        formula(snapshot.manifest.first_objective(), room.saturating_sub(best.len() + 1));
    let gap = progress.best.zip(progress.lower_bound).and_then(|(best, bound)| gap(best, bound));
    let gap = gap.map(|gap| labelled("gap", &gap, theme.strong, theme));
    let best = labelled(&objective, &best, theme.good.bold(), theme);
    row_of(std::iter::once(best).chain(gap), GAP, theme.plain, room)
}

/// The tab that a key or a click leads to.
pub fn chosen(key: Key, titles: &[&str], current: usize) -> Option<usize> {
    let mut end = 0;
    match key {
        Key::Char(digit) => {
            (digit.to_digit(10)? as usize).checked_sub(1).filter(|&index| index < titles.len())
        }
        Key::Tab => Some((current + 1) % titles.len()),
        Key::BackTab => Some((current + titles.len() - 1) % titles.len()),
        Key::Click(Position { x, y: 1 }) => titles.iter().position(|title| {
            end += "1 ".len() + title.len() + GAP.len();
            usize::from(x) < end
        }),
        _ => None,
    }
}
