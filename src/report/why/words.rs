//! An account in words and tables.

use std::mem::discriminant;

use super::{Account, Entry};
use crate::report::figures::{exact_length, moment, signed};
use crate::report::{Ink, Line, Table, Timeline, Tone, wrapped};
use crate::shop::{JobId, Shop, Ticks};

/// An account, with what it takes to name the things in it.
pub struct Why<'a> {
    pub(super) shop: &'a Shop,
    pub(super) timeline: &'a Timeline,
    pub account: Account,
    /// The same job in the control of a what-if.
    pub(super) control: Option<Box<Self>>,
}

impl<'a> Why<'a> {
    pub fn new(shop: &'a Shop, timeline: &'a Timeline, job: JobId) -> Self {
        Self { shop, timeline, account: Account::new(shop, timeline, job), control: None }
    }

    /// Has the totals say what has changed since `control`.
    pub fn against(self, control: Self) -> Self {
        Self { control: Some(Box::new(control)), ..self }
    }

    /// `WO-7 is late by 2h: due Tue 5 Jan 14:00, complete Tue 5 Jan 16:00.`
    pub fn verdict(&self) -> String {
        let (job, end) = (&self.shop[self.account.job], self.account.span.end);
        let (name, complete) = (&job.name, self.moment(end));
        let Some(due) = job.due else {
            return format!("{name} has no due date, and is complete at {complete}.");
        };
        let state = match end - due {
            0 => "just on time".into(),
            late @ 1.. => format!("late by {}", self.length(late)),
            early => format!("early by {}", self.length(-early)),
        };
        format!("{name} is {state}: due {}, complete {complete}.", self.moment(due))
    }

    /// `From its release at Mon 4 Jan 06:00 it has 1d08h, and takes 1d10h.`
    pub fn allowance(&self) -> String {
        let (job, span) = (&self.shop[self.account.job], self.account.span);
        let (start, taken) = (self.moment(span.start), self.length(span.length()));
        let from = match span.start < job.release {
            true => format!("From {start}, when it had to be released,"),
            false => format!("From its release at {start}"),
        };
        match job.due {
            Some(due) => {
                format!("{from} it has {}, and takes {taken}.", self.length(due - span.start))
            }
            None => format!("{from} it takes {taken}."),
        }
    }

    /// For each operation a row for each kind of reason, in the order in which they first hold.
    pub fn chain_table(&self) -> Table {
        let mut table =
            Table::default().words(["operation"]).figures(["from", "time"]).words(["cause"]);
        for entries in self.account.entries.chunk_by(|one, next| one.operation == next.operation) {
            let mut kinds: Vec<Vec<Entry>> = Vec::new();
            for &entry in entries {
                let kind = discriminant(&entry.reason);
                match kinds.iter_mut().find(|alike| discriminant(&alike[0].reason) == kind) {
                    Some(alike) => alike.push(entry),
                    None => kinds.push(vec![entry]),
                }
            }
            kinds.sort_by_key(|alike| alike[0].from);
            let (number, machine) =
                (self.shop.number(entries[0].operation), self.machine(&entries[0]));
            let mut heading = format!("{number} on {machine}");
            for alike in kinds {
                table.push([
                    std::mem::take(&mut heading).into(),
                    Tone::Faint.of(self.moment(alike[0].from)),
                    self.length(alike.iter().map(|entry| entry.ticks).sum()).into(),
                    self.cause(&alike).into(),
                ]);
            }
        }
        table
    }

    /// All of it, in `width` columns.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let is_late = self.timeline.is_late(self.shop, self.account.job);
        let mut lines =
            wrapped(&self.verdict(), width, if is_late { Ink::Alert } else { Ink::Plain });
        for sentence in [self.allowance(), self.gist()] {
            lines.extend(wrapped(&sentence, width, Ink::Plain));
        }
        for table in
            [self.totals_table(), self.chain_table()].iter().filter(|table| !table.is_empty())
        {
            lines.push(Line::default());
            lines.extend(table.lines(width));
        }
        lines
    }

    pub(super) fn moment(&self, time: Ticks) -> String {
        moment(&self.shop.clock, time)
    }

    pub(super) fn length(&self, ticks: Ticks) -> String {
        exact_length(&self.shop.clock, ticks)
    }

    pub(super) fn signed(&self, ticks: Ticks) -> String {
        signed(ticks, |ticks| self.length(ticks))
    }
}
