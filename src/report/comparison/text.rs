//! A comparison as lines for a terminal or a text file.

use super::{BrokenPin, Case, Changes, Comparison, Outcome, Plan, Scenario};
use crate::report::figures::{counted, listed, moment, number};
use crate::report::{Ink, Line, wrapped};
use crate::shop::JobId;

/// The most rows of a scenario's table. The page and the dashboard have them all.
const ROWS: usize = 6;

impl Comparison {
    /// What the columns of [`Self::table`] mean.
    pub const KEY: &str = "pushed: the plan's machines and order, only delayed. replanned: \
        optimised again. Control: the unchanged shop, replanned with the same effort; cost, newly \
        late and saved are against it. moved: operations with another machine or start than in \
        the plan.";

    /// `Pump shop, from Tue 5 Jan 10:00`.
    pub fn title(&self) -> String {
        let shop = &self.control.shop;
        format!("{}, from {}", shop.name, moment(&shop.clock, shop.now))
    }

    /// The table, and then each scenario's orders and moves, in about `width` columns.
    pub fn text(&self, width: usize) -> Vec<Line> {
        let mut lines = wrapped(&format!("What if: {}", self.title()), width, Ink::Plain);
        lines.extend(self.premises.iter().take(ROWS).flat_map(|it| wrapped(it, width, Ink::Faint)));
        lines.extend(rest(self.premises.len(), "premise"));
        lines.push(Line::default());
        lines.extend(self.table().lines(width));
        lines.push(Line::default());
        lines.extend(wrapped(Self::KEY, width, Ink::Faint));
        for scenario in &self.scenarios {
            lines.push(Line::default());
            lines.extend(wrapped(&scenario.name, width, Ink::Plain));
            let details = self.details(scenario, width.saturating_sub(2));
            lines.extend(details.into_iter().map(|line| line.indented(2)));
        }
        lines
    }

    fn details(&self, scenario: &Scenario, width: usize) -> Vec<Line> {
        let edits = scenario.edits.iter().take(ROWS);
        let mut lines = Vec::from_iter(edits.flat_map(|edit| wrapped(edit, width, Ink::Faint)));
        lines.extend(rest(scenario.edits.len(), "edit"));
        let ink = if scenario.outcome.is_ok() { Ink::Plain } else { Ink::Alert };
        lines.extend(wrapped(&self.answer(scenario), width, ink));
        let Ok(Outcome { replanned, broken_pins, .. }) = &scenario.outcome else { return lines };
        let pins = broken_pins.iter().map(BrokenPin::sentence);
        lines.extend(pins.flat_map(|pin| wrapped(&pin, width, Ink::Alert)));

        let case = Case::new(self, replanned);
        let (orders, moved) = (first(&case.orders), first(&case.changes.moved));
        if !orders.is_empty() {
            lines.push(Line::default());
            lines.extend(case.changes.orders_table(replanned, orders).lines(width));
            lines.extend(rest(case.orders.len(), "order"));
            lines.push(Line::default());
        }
        for &job in orders {
            let why = format!("{}. {}", replanned.shop[job].name, case.why(job).gist());
            let rows = wrapped(&why, width.saturating_sub(2), Ink::Plain).into_iter().enumerate();
            lines.extend(rows.map(|(row, line)| line.indented(if row == 0 { 0 } else { 2 })));
        }
        if !moved.is_empty() {
            lines.push(Line::default());
            lines.extend(self.moves_table(replanned, moved).lines(width));
            lines.extend(rest(case.changes.moved.len(), "move"));
        }
        lines
    }

    /// What a scenario comes to, or why it is impossible.
    pub fn answer(&self, scenario: &Scenario) -> String {
        match &scenario.outcome {
            Ok(Outcome { replanned, .. }) => self.summary(replanned, &self.changes(replanned)),
            Err(cause) => format!("Impossible: {cause}"),
        }
    }

    /// `Costs 120 in weighted_tardiness. Newly late: WO-7. 12 operations move.`
    pub fn summary(&self, plan: &Plan, changes: &Changes) -> String {
        let amount = format!("{} in {}", number(changes.cost.abs()), self.objective);
        let cost = match changes.cost {
            cost if cost > 0.0 => format!("Costs {amount}."),
            cost if cost < 0.0 => format!("Gains {amount}."),
            _ => "Costs nothing.".into(),
        };
        let orders = |kind: &str, jobs: &[JobId]| {
            let names = Vec::from_iter(jobs.iter().map(|&job| plan.shop[job].name.as_str()));
            if jobs.is_empty() { String::new() } else { format!(" {kind}: {}.", listed(&names, 3)) }
        };
        let moves = match changes.moved.len() {
            0 => "Nothing moves.".into(),
            1 => "1 operation moves.".into(),
            count => format!("{count} operations move."),
        };
        let (late, saved) =
            (orders("Newly late", &changes.newly_late), orders("Saved", &changes.saved));
        format!("{cost}{late}{saved} {moves}")
    }
}

fn first<T>(items: &[T]) -> &[T] {
    &items[..items.len().min(ROWS)]
}

impl BrokenPin {
    pub fn sentence(&self) -> String {
        format!("Released {} operation {}: {}", self.job, self.operation, self.cause)
    }
}

/// A line for what lies beyond the first [`ROWS`] of `count` things.
fn rest(count: usize, noun: &str) -> Option<Line> {
    let more = || counted(count - ROWS, &format!("more {noun}"));
    (count > ROWS).then(|| Line::of(&format!("and {}", more()), Ink::Faint))
}
