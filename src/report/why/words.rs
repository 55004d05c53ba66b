//! An account in words and tables.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem::discriminant;

use super::{Account, Entry, Reason};
use crate::report::figures::{exact_length, listed, moment, signed};
use crate::report::{Cell, Ink, Line, Table, Timeline, Tone, wrapped};
use crate::shop::{JobId, Shop, Ticks};

/// An account, with what it takes to name the things in it.
pub struct Why<'a> {
    shop: &'a Shop,
    timeline: &'a Timeline,
    pub account: Account,
    /// The totals of the same job in the control of a what-if.
    control: Option<Vec<(String, Ticks)>>,
}

impl<'a> Why<'a> {
    pub fn new(shop: &'a Shop, timeline: &'a Timeline, job: JobId) -> Self {
        Self { shop, timeline, account: Account::new(shop, timeline, job), control: None }
    }

    /// Has the totals say what has changed since `control`.
    pub fn against(mut self, control: &Why) -> Self {
        let ticks =
            |theirs| control.shop.clock.in_units(theirs) * self.shop.clock.ticks_per_unit as f64;
        let totals = control.totals().into_iter();
        self.control =
            Some(totals.map(|(topic, time)| (topic, ticks(time).round() as Ticks)).collect());
        self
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

    /// Where the time goes, the most first.
    fn totals(&self) -> Vec<(String, Ticks)> {
        largest_first(self.account.entries.iter().map(|entry| (self.topic(entry), entry.ticks)))
    }

    /// How much each total exceeds the control's, the most first; empty without a control.
    fn growth(&self) -> Vec<(String, Ticks)> {
        let Some(control) = &self.control else { return Vec::new() };
        let before = control.iter().map(|(topic, ticks)| (topic.clone(), -ticks));
        largest_first(self.totals().into_iter().chain(before))
    }

    /// The three main causes in a phrase: what grew since the control, else what takes longest.
    pub fn gist(&self) -> String {
        let is_late = self.timeline.is_late(self.shop, self.account.job);
        let mut changed = self.growth();
        changed.retain(|&(_, ticks)| if is_late { ticks > 0 } else { ticks < 0 });
        changed.sort_by_key(|&(_, ticks)| Reverse(ticks.abs()));
        let phrases = match changed.is_empty() {
            true => self.totals().into_iter().map(|(of, time)| (of, self.length(time))).collect(),
            false => Vec::from_iter(changed.into_iter().map(|(of, by)| (of, self.signed(by)))),
        };
        let phrases = phrases.iter().take(3).map(|(topic, time)| format!("{topic} {time}"));
        Vec::from_iter(phrases).join(", ")
    }

    pub fn totals_table(&self) -> Table {
        let against = self.control.as_ref().map(|_| "vs control");
        let mut table =
            Table::default().words(["in all"]).figures(["time", "share"]).figures(against);
        let (mut totals, growth) = (self.totals(), self.growth());
        let is_gone = |(topic, _): &&(String, _)| totals.iter().all(|(kept, _)| kept != topic);
        let gone =
            Vec::from_iter(growth.iter().filter(is_gone).map(|(topic, _)| (topic.clone(), 0)));
        totals.extend(gone);
        for (topic, ticks) in totals {
            let share = 100.0 * ticks as f64 / self.account.span.length().max(1) as f64;
            let change = match growth.iter().find(|(grown, _)| *grown == topic) {
                Some(&(_, more @ 1..)) => Tone::Bad.of(self.signed(more)),
                Some(&(_, less @ ..=-1)) => Tone::Good.of(self.signed(less)),
                _ => Cell::default(),
            };
            let share = Tone::Faint.of(format!("{share:.0}%"));
            table.push([topic.into(), self.length(ticks).into(), share, change]);
        }
        table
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
        lines.extend(wrapped(&self.allowance(), width, Ink::Plain));
        for table in
            [self.totals_table(), self.chain_table()].iter().filter(|table| !table.is_empty())
        {
            lines.push(Line::default());
            lines.extend(table.lines(width));
        }
        lines
    }

    fn topic(&self, entry: &Entry) -> String {
        match entry.reason {
            Reason::Release => "late release".into(),
            Reason::Part(part) => format!("part {}", self.shop[part].name),
            Reason::Wait => "waits between operations".into(),
            Reason::Behind(_) => format!("queue at {}", self.machine(entry)),
            Reason::Setup => "setups".into(),
            Reason::Work => "own work".into(),
            Reason::Closed => "outside shifts".into(),
            Reason::Down => format!("{} down", self.machine(entry)),
            Reason::Now => "not begun by now".into(),
            Reason::Pin => "pinned starts".into(),
            Reason::Fit => "too little shift left".into(),
            Reason::KeptFor(_) | Reason::Idle => format!("{} left idle", self.machine(entry)),
        }
    }

    /// Of one operation's entries of one kind.
    fn cause(&self, alike: &[Entry]) -> String {
        let (shop, entry) = (self.shop, &alike[0]);
        match entry.reason {
            Reason::Release => "released too late even for an empty shop".into(),
            Reason::Part(part) => format!("waits for its part {}", shop[part].name),
            Reason::Wait => "the wait after the operation before".into(),
            Reason::Behind(_) => format!("behind {}", self.others(alike)),
            Reason::KeptFor(_) => format!("machine kept for {}", self.others(alike)),
            Reason::Setup => "setup".into(),
            Reason::Work => match &shop[entry.operation].name {
                Some(name) => format!("own work: {name}"),
                None => "own work".into(),
            },
            Reason::Closed => "outside shifts".into(),
            Reason::Down => "machine down".into(),
            Reason::Now => format!("not begun by {}", self.moment(shop.now)),
            Reason::Pin => "waits for its pinned start".into(),
            Reason::Fit => "cannot pause: waits for a whole stretch".into(),
            Reason::Idle => "idle by choice of the plan".into(),
        }
    }

    /// The jobs that go first, the longest in the way first: `WO-3, WO-9 and 4 more`.
    fn others(&self, alike: &[Entry]) -> String {
        let jobs = largest_first(alike.iter().filter_map(|entry| match entry.reason {
            Reason::Behind(other) | Reason::KeptFor(other) => {
                Some((self.shop[other].job, entry.ticks))
            }
            _ => None,
        }));
        let names = Vec::from_iter(jobs.iter().map(|&(job, _)| self.shop[job].name.as_str()));
        listed(&names, 2)
    }

    fn machine(&self, entry: &Entry) -> &str {
        &self.shop[self.timeline.slot(entry.operation).machine].name
    }

    fn moment(&self, time: Ticks) -> String {
        moment(&self.shop.clock, time)
    }

    fn length(&self, ticks: Ticks) -> String {
        exact_length(&self.shop.clock, ticks)
    }

    fn signed(&self, ticks: Ticks) -> String {
        signed(ticks, |ticks| self.length(ticks))
    }
}

/// The sum for each key. Equal sums come in the order of their keys.
fn largest_first<K: Ord>(amounts: impl Iterator<Item = (K, Ticks)>) -> Vec<(K, Ticks)> {
    let mut sums = BTreeMap::new();
    amounts.for_each(|(key, ticks)| *sums.entry(key).or_default() += ticks);
    let mut sums: Vec<(K, Ticks)> = sums.into_iter().collect();
    sums.sort_by_key(|&(_, ticks)| Reverse(ticks));
    sums
}
