//! The screens, and how good the best schedule is.

use ratatui::layout::Position;
use ratatui::text::{Line, Span};

use crate::report::figures::{gap, number};
use crate::run::Snapshot;
use crate::tui::screens::Tab;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Canvas, formula, labelled, row_of};

const GAP: &str = "  ";

pub fn render(canvas: &mut Canvas, current: Tab, snapshot: Option<&Snapshot>) {
    let theme = canvas.theme;
    let tab = |tab: Tab| {
        let [digit, title] =
            if tab == current { [theme.selected.bold(); 2] } else { [theme.accent, theme.plain] };
        let digit = Span::styled(format!("{} ", tab as usize + 1), digit);
        Line::from(vec![digit, Span::styled(tab.title(), title)])
    };
    let tabs = row_of(Tab::ALL.map(tab), GAP, theme.plain, canvas.width());
    let room = canvas.width().saturating_sub(tabs.width() + GAP.len());
    let score = snapshot.map(|snapshot| score(snapshot, room, theme));
    canvas.line_with_end(tabs, score.unwrap_or_default());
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

/// The tab that lies at a place on the terminal.
pub fn at(Position { x, y }: Position) -> Option<Tab> {
    let mut end = 0;
    Tab::ALL.into_iter().filter(|_| y == 1).find(|tab| {
        end += "1 ".len() + tab.title().len() + GAP.len();
        usize::from(x) < end
    })
}
