//! A what-if to browse: its scenarios, and of each the charts, the orders and the moves.

mod charts;
mod orders;
mod scenarios;

use ratatui::text::{Line, Span};

use self::charts::Charts;
use self::orders::Orders;
use super::browser::{Content, Reply};
use super::screens::{self, Gantt, Help, Hint, Wish};
use super::terminal::Key;
use super::theme::Theme;
use super::widgets::{Canvas, Cursor, labelled, pick_list, row_of};
use crate::report::figures::{counted, moment, number};
use crate::report::{Case, Comparison, Plan, Scenario, Table, clipped};

const SCENARIOS: usize = 0;
const CHARTS: usize = 1;
const ORDERS: usize = 2;
const MOVES: usize = 3;
const GANTT: usize = 4;

const MOVES_HELP: Help = Help {
    keys: &[("↑ ↓", "choose an operation"), ("enter", "pick it on the Gantt screen")],
    marks: &[("→", "to another machine")],
};

pub struct WhatIf<'a> {
    comparison: &'a Comparison,
    table: Table,
    /// In the table, whose rows are the baseline, the control and then the scenarios.
    cursor: Cursor,
    shows_pushed: bool,
    /// None for an impossible scenario.
    case: Option<Case>,
    charts: Charts,
    /// These begin afresh with each case.
    orders: Orders,
    moves: Cursor,
    gantt: Gantt,
}

impl<'a> WhatIf<'a> {
    /// The rows of the table above the scenarios.
    const ABOVE: usize = 2;

    pub fn new(comparison: &'a Comparison) -> Self {
        let mut whatif = Self {
            comparison,
            table: comparison.table(&comparison.summaries()),
            cursor: Cursor::default(),
            shows_pushed: false,
            case: None,
            charts: Charts::default(),
            orders: Orders::default(),
            moves: Cursor::default(),
            gantt: Gantt::default(),
        };
        whatif.cursor.index = Self::ABOVE.min(whatif.rows() - 1);
        whatif.open();
        whatif
    }

    fn rows(&self) -> usize {
        Self::ABOVE + self.comparison.scenarios.len()
    }

    fn scenario(&self) -> Option<&'a Scenario> {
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

    fn plan(&self) -> Option<&'a Plan> {
        let Some(scenario) = self.scenario() else {
            return Some([&self.comparison.baseline, &self.comparison.control][self.cursor.index]);
        };
        let outcome = scenario.outcome.as_ref().ok()?;
        Some(if self.shows_pushed { &outcome.pushed } else { &outcome.replanned })
    }

    fn open(&mut self) {
        self.case = self.plan().map(|plan| Case::new(self.comparison, plan));
        (self.orders, self.moves, self.gantt) = Default::default();
    }

    fn on_case(&mut self, screen: usize, key: Key) -> Option<Reply> {
        let case = self.case.as_ref()?;
        let (shop, timeline) = (&case.plan().shop, &case.after.timeline);
        match (screen, key) {
            (CHARTS, _) => self.charts.handle(key, case),
            (ORDERS, Key::Enter) => {
                self.gantt.show_job(self.orders.chosen(case)?, shop, timeline);
                return Some(Reply::Go(GANTT));
            }
            (ORDERS, _) => self.orders.handle(key, case),
            (MOVES, Key::Enter) => {
                let moved = case.changes.moved.get(self.moves.index)?;
                self.gantt.pick(Some(moved.to.operation), shop, timeline);
                return Some(Reply::Go(GANTT));
            }
            (MOVES, _) => self.moves.handle(key, case.changes.moved.len()),
            _ => {
                let Wish::Say(text) = self.gantt.press(key, shop, timeline)? else { return None };
                return Some(Reply::Say(text));
            }
        }
        None
    }
}

impl Content for WhatIf<'_> {
    const SCREENS: &'static [(&'static str, &'static Help)] = &[
        ("Scenarios", &scenarios::HELP),
        ("Before/after", &charts::HELP),
        ("Orders", &orders::HELP),
        ("Moves", &MOVES_HELP),
        ("Gantt", &screens::GANTT_HELP),
    ];
    const KEYS: &'static [Hint] =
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
        let Some(case) = &self.case else { return Span::styled("impossible", theme.bad).into() };
        let style = if case.changes.cost > 0.0 { theme.bad } else { theme.good.bold() };
        let value = number(case.plan().objective);
        let figures = [
            labelled("cost", &case.changes.cost_cell().text, style, theme),
            labelled(&clipped(&self.comparison.objective, 24), &value, theme.strong, theme),
        ];
        row_of(figures, "  ", theme.plain, room)
    }

    fn render(&mut self, screen: usize, canvas: &mut Canvas) {
        let (comparison, kind, width) = (self.comparison, self.kind(), canvas.width());
        match (screen, &self.case) {
            (SCENARIOS, _) => scenarios::render(self, canvas),
            (_, None) => {
                canvas.note(&self.scenario().map(|of| comparison.answer(of)).unwrap_or_default())
            }
            (CHARTS, Some(case)) => self.charts.render(canvas, case, kind),
            (ORDERS, Some(case)) => self.orders.render(canvas, case),
            (MOVES, Some(case)) if case.changes.moved.is_empty() => canvas.note("Nothing moves."),
            (MOVES, Some(case)) => {
                let moved = &case.changes.moved;
                let lines = |rows| comparison.moves_table(case.plan(), &moved[rows]).lines(width);
                pick_list(
                    canvas,
                    &counted(moved.len(), "move"),
                    moved.len(),
                    &mut self.moves,
                    lines,
                );
            }
            (_, Some(case)) => self.gantt.draw(canvas, &case.plan().shop, &case.after.timeline),
        }
    }

    fn handle(&mut self, screen: usize, key: Key) -> Option<Reply> {
        let (before, rows) = ((self.cursor.index, self.shows_pushed), self.rows());
        match key {
            _ if self.is_typing() => return self.on_case(screen, key),
            Key::Char('s') => self.cursor.index = (self.cursor.index + 1) % rows,
            Key::Char('S') => self.cursor.index = (self.cursor.index + rows - 1) % rows,
            Key::Char('p') => self.shows_pushed ^= true,
            Key::Enter if screen == SCENARIOS => return Some(Reply::Go(CHARTS)),
            _ if screen == SCENARIOS => self.cursor.handle(key, rows),
            _ => return self.on_case(screen, key),
        }
        if before != (self.cursor.index, self.shows_pushed) {
            self.open();
        }
        None
    }

    fn hints(&self, screen: usize) -> Vec<Hint> {
        let own = match (screen, &self.case) {
            (SCENARIOS, _) => vec![("↑↓", "choose"), ("enter", "before and after")],
            (_, None) => vec![],
            (CHARTS, _) => vec![("+-", "zoom"), ("←→↑↓", "pan"), ("m", "fade")],
            (GANTT, Some(case)) => self.gantt.keys(&case.plan().shop),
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
            None if self.cursor.index == 0 => "The plan that the questions are about.".into(),
            None => "The unchanged shop, replanned with the same effort.".into(),
        }
    }

    fn is_typing(&self) -> bool {
        screens::Screen::is_typing(&self.gantt)
    }
}
