//! A what-if to browse: its scenarios, and of each the charts, the orders and the moves.

mod charts;
mod orders;

use ratatui::text::{Line, Span};

use self::charts::BeforeAfterScreen;
use self::orders::LateJobsScreen;
use super::frame::{KeyHint, ScreenHelp};
use super::screens::{self, GanttScreen, ScreenAction};
use super::tabbed::{TabAction, TabbedScreens};
use super::terminal::KeyPress;
use super::theme::Theme;
use super::widgets::{Canvas, ListCursor, labelled, pick_list, row_of};
use crate::report::figures::{counted, moment, number};
use crate::report::{
    BrokenPin, ScenarioDetail, ScenarioResult, ScoredPlan, Table, TextStyle, WhatIfComparison,
    clipped, wrapped,
};

const SCENARIOS: usize = 0;
const CHARTS: usize = 1;
const ORDERS: usize = 2;
const MOVES: usize = 3;
const GANTT: usize = 4;

const SCENARIOS_HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("↑ ↓", "choose a scenario"),
        ("enter", "see it before and after"),
        ("", ""),
        ("pushed", "the plan, only delayed"),
        ("replanned", "optimised again"),
        ("cost", "against the control"),
        ("money", "the work at its rates"),
        ("moved", "operations that moved"),
        ("late", "orders that are late"),
        ("newly", "late, but not in control"),
        ("saved", "late only in control"),
    ],
    marks: &[],
};

const MOVES_HELP: ScreenHelp = ScreenHelp {
    keys: &[("↑ ↓", "choose an operation"), ("enter", "pick it on the Gantt screen")],
    marks: &[("→", "to another machine")],
};

pub struct WhatIfScreens<'a> {
    comparison: &'a WhatIfComparison,
    table: Table,
    /// In the table, whose rows are the baseline, the control and then the scenarios.
    cursor: ListCursor,
    shows_pushed: bool,
    /// None for an impossible scenario.
    detail: Option<ScenarioDetail>,
    charts: BeforeAfterScreen,
    /// These begin afresh with each case.
    orders: LateJobsScreen,
    moves: ListCursor,
    gantt: GanttScreen,
}

impl<'a> WhatIfScreens<'a> {
    /// The rows of the table above the scenarios.
    const ABOVE: usize = 2;

    pub fn new(comparison: &'a WhatIfComparison) -> Self {
        let mut whatif = Self {
            comparison,
            table: comparison.table(&comparison.summaries()),
            cursor: ListCursor::default(),
            shows_pushed: false,
            detail: None,
            charts: BeforeAfterScreen::default(),
            orders: LateJobsScreen::default(),
            moves: ListCursor::default(),
            gantt: GanttScreen::default(),
        };
        whatif.cursor.index = Self::ABOVE.min(whatif.rows() - 1);
        whatif.open();
        whatif
    }

    fn rows(&self) -> usize {
        Self::ABOVE + self.comparison.scenarios.len()
    }

    fn scenario(&self) -> Option<&'a ScenarioResult> {
        self.comparison.scenarios.get(self.cursor.index.checked_sub(Self::ABOVE)?)
    }

    fn name(&self) -> &'a str {
        self.scenario().map_or_else(|| ["Plan", "Control"][self.cursor.index], |of| &of.name)
    }

    /// What the plan in sight is called.
    fn kind(&self) -> &'static str {
        match self.cursor.index {
            0 => "as planned",
            Self::ABOVE.. if self.shows_pushed => "pushed",
            _ => "replanned",
        }
    }

    fn plan(&self) -> Option<&'a ScoredPlan> {
        let Some(scenario) = self.scenario() else {
            return Some([&self.comparison.baseline, &self.comparison.control][self.cursor.index]);
        };
        let outcome = scenario.outcome.as_ref().ok()?;
        Some(if self.shows_pushed { &outcome.pushed } else { &outcome.replanned })
    }

    fn open(&mut self) {
        self.detail = self.plan().map(|plan| ScenarioDetail::new(self.comparison, plan));
        (self.orders, self.moves, self.gantt) = Default::default();
    }

    /// The comparison table, and under it what the chosen row comes to.
    fn render_scenarios(&mut self, canvas: &mut Canvas) {
        let (rows, width, theme) = (self.rows(), canvas.width(), canvas.theme);
        let lines = self.table.lines(width);
        let shown = |rows| [&lines[..1], &lines[1..][rows]].concat();
        let height = (2 + rows).min(canvas.height() / 2);
        pick_list(&mut canvas.top(height), "Comparison", rows, &mut self.cursor, shown);
        for warning in &self.comparison.warnings {
            let lines = wrapped(&format!("Warning: {warning}"), width, TextStyle::Alert);
            lines.iter().for_each(|line| canvas.line(theme.paint(line)));
        }
        canvas.skip(1);

        canvas.rule(clipped(self.name(), width / 2), [self.kind().into()], "");
        let mut lines = Vec::new();
        match (self.scenario().map(|scenario| &scenario.outcome), &self.detail) {
            (Some(Err(cause)), _) => {
                lines.extend(wrapped(&format!("Impossible: {cause}"), width, TextStyle::Alert))
            }
            (outcome, Some(detail)) => {
                lines.extend(wrapped(
                    &self.comparison.summary(detail.plan(), &detail.changes),
                    width,
                    TextStyle::Plain,
                ));
                let pins = outcome.into_iter().flatten().flat_map(|outcome| &outcome.broken_pins);
                lines.extend(
                    pins.map(BrokenPin::sentence)
                        .flat_map(|pin| wrapped(&pin, width, TextStyle::Alert)),
                );
                let shown = &detail.orders[..detail.orders.len().min(canvas.height())];
                if !shown.is_empty() {
                    lines.push(Default::default());
                    lines.extend(detail.changes.orders_table(detail.plan(), shown).lines(width));
                }
            }
            (_, None) => {}
        }
        lines.iter().for_each(|line| canvas.line(theme.paint(line)));
        let key = wrapped(&self.comparison.key(), width, TextStyle::Faint);
        if key.len() < canvas.height() {
            let mut foot = canvas.bottom(key.len() + 1);
            key.iter().for_each(|line| foot.line(theme.paint(line)));
        }
    }

    fn on_case(&mut self, screen: usize, key: KeyPress) -> Option<TabAction> {
        let detail = self.detail.as_ref()?;
        let (shop, timeline) = (&detail.plan().shop, &detail.after.timeline);
        match (screen, key) {
            (CHARTS, _) => self.charts.handle(key, detail),
            (ORDERS, KeyPress::Enter) => {
                self.gantt.show_job(self.orders.chosen(detail)?, shop, timeline);
                return Some(TabAction::Go(GANTT));
            }
            (ORDERS, _) => self.orders.handle(key, detail),
            (MOVES, KeyPress::Enter) => {
                let moved = detail.changes.moved.get(self.moves.index)?;
                self.gantt.pick(Some(moved.to.operation), shop, timeline);
                return Some(TabAction::Go(GANTT));
            }
            (MOVES, _) => self.moves.handle(key, detail.changes.moved.len()),
            _ => {
                let ScreenAction::Say(text) = self.gantt.press(key, shop, timeline)? else {
                    return None;
                };
                return Some(TabAction::Say(text));
            }
        }
        None
    }
}

impl TabbedScreens for WhatIfScreens<'_> {
    const SCREENS: &'static [(&'static str, &'static ScreenHelp)] = &[
        ("Scenarios", &SCENARIOS_HELP),
        ("Before/after", &charts::HELP),
        ("Orders", &orders::HELP),
        ("Moves", &MOVES_HELP),
        ("Gantt", &screens::GANTT_HELP),
    ];
    const KEYS: &'static [KeyHint] =
        &[("q", "leave"), ("s S", "next, previous scenario"), ("p", "pushed or replanned")];

    fn header(&self, canvas: &mut Canvas) {
        let (theme, shop, width) = (canvas.theme, &self.comparison.control.shop, canvas.width());
        let facts = [
            Span::styled(clipped(self.name(), width / 2), theme.accent.bold()),
            self.kind().into(),
            clipped(&shop.name, 30).into(),
        ];
        let now = labelled("now", &moment(&shop.clock, shop.now), theme.plain, theme);
        let room = width.saturating_sub(now.width() + 2);
        canvas.line_with_end(row_of(facts.map(Line::from), " · ", theme.faint, room), now);
    }

    fn score(&self, room: usize, theme: &Theme) -> Line<'static> {
        let Some(detail) = &self.detail else {
            return Span::styled("impossible", theme.bad).into();
        };
        let style = if detail.changes.cost > 0.0 { theme.bad } else { theme.good.bold() };
        let value = number(detail.plan().objective);
        let figures = [
            Some(labelled("cost", &detail.changes.cost_cell().text, style, theme)),
            detail.changes.money_text().map(|text| labelled("money", &text, theme.plain, theme)),
            Some(labelled(&clipped(&self.comparison.objective, 24), &value, theme.strong, theme)),
        ];
        row_of(figures.into_iter().flatten(), "  ", theme.plain, room)
    }

    fn render(&mut self, screen: usize, canvas: &mut Canvas) {
        let (comparison, kind, width) = (self.comparison, self.kind(), canvas.width());
        match (screen, &self.detail) {
            (SCENARIOS, _) => self.render_scenarios(canvas),
            (_, None) => {
                canvas.note(&self.scenario().map(|of| comparison.answer(of)).unwrap_or_default())
            }
            (CHARTS, Some(detail)) => self.charts.render(canvas, detail, kind),
            (ORDERS, Some(detail)) => self.orders.render(canvas, detail),
            (MOVES, Some(detail)) if detail.changes.moved.is_empty() => {
                canvas.note("Nothing moves.")
            }
            (MOVES, Some(detail)) => {
                let moved = &detail.changes.moved;
                let lines = |rows| comparison.moves_table(detail.plan(), &moved[rows]).lines(width);
                pick_list(
                    canvas,
                    &counted(moved.len(), "move"),
                    moved.len(),
                    &mut self.moves,
                    lines,
                );
            }
            (_, Some(detail)) => {
                self.gantt.draw(canvas, &detail.plan().shop, &detail.after.timeline)
            }
        }
    }

    fn handle(&mut self, screen: usize, key: KeyPress) -> Option<TabAction> {
        let (before, rows) = ((self.cursor.index, self.shows_pushed), self.rows());
        match key {
            _ if self.is_typing() => return self.on_case(screen, key),
            KeyPress::Char('s') => self.cursor.index = (self.cursor.index + 1) % rows,
            KeyPress::Char('S') => self.cursor.index = (self.cursor.index + rows - 1) % rows,
            KeyPress::Char('p') => self.shows_pushed ^= true,
            KeyPress::Enter if screen == SCENARIOS => return Some(TabAction::Go(CHARTS)),
            _ if screen == SCENARIOS => self.cursor.handle(key, rows),
            _ => return self.on_case(screen, key),
        }
        if before != (self.cursor.index, self.shows_pushed) {
            self.open();
        }
        None
    }

    fn hints(&self, screen: usize) -> Vec<KeyHint> {
        let own = match (screen, &self.detail) {
            (SCENARIOS, _) => vec![("↑↓", "choose"), ("enter", "before and after")],
            (_, None) => vec![],
            (CHARTS, _) => vec![("+-", "zoom"), ("←→↑↓", "pan"), ("m", "fade")],
            (GANTT, Some(detail)) => self.gantt.keys(&detail.plan().shop),
            _ => vec![("↑↓", "choose"), ("enter", "show")],
        };
        let other = if self.shows_pushed { "replanned" } else { "pushed" };
        let shared = [("s", "scenario"), ("p", other)].into_iter().filter(|_| !self.is_typing());
        if screen == GANTT {
            own.into_iter().chain(shared).collect()
        } else {
            shared.chain(own).collect()
        }
    }

    fn caption(&self) -> String {
        match self.scenario() {
            Some(scenario) => scenario.edits.join("; "),
            None if self.cursor.index == 0 => "The plan that the scenarios start from.".into(),
            None => "The unchanged shop, replanned with the same effort.".into(),
        }
    }

    fn account(&self) -> &[[String; 2]] {
        &self.comparison.account
    }

    fn is_typing(&self) -> bool {
        screens::RunScreen::is_typing(&self.gantt)
    }
}
