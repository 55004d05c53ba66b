//! A comparison as lines for a terminal or a text file.

use super::{BrokenPin, Comparison, Outcome, Scenario};
use crate::report::figures::{counted, moment};
use crate::report::{Ink, Line, Table, wrapped};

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
        let Outcome { replanned, broken_pins, .. } = match &scenario.outcome {
            Ok(outcome) => outcome,
            Err(cause) => {
                lines.extend(wrapped(&format!("Impossible: {cause}"), width, Ink::Alert));
                return lines;
            }
        };
        let pins = broken_pins.iter().map(BrokenPin::sentence);
        lines.extend(pins.flat_map(|pin| wrapped(&pin, width, Ink::Alert)));

        let changes = self.changes(replanned);
        let mut add = |table: Table, count, noun| {
            if !table.is_empty() {
                lines.push(Line::default());
                lines.extend(table.lines(width));
                lines.extend(rest(count, noun));
            }
        };
        let (orders, moved) = (changes.orders(replanned), &changes.moved);
        let shown = &orders[..orders.len().min(ROWS)];
        add(changes.orders_table(replanned, shown), orders.len(), "order");
        add(self.moves_table(replanned, &moved[..moved.len().min(ROWS)]), moved.len(), "move");
        lines
    }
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
