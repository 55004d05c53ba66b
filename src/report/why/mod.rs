//! Why a job is complete when it is, in sentences and tables.

mod breakdown;
mod causes;
mod retiming;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use self::breakdown::{JobTimeAccount, JobTimeCategory, JobTimeEntry};
use crate::report::figures::{
    brief_moment, due, exact_length, length, listed, operation, order, signed,
};
use crate::report::timeline::TriedCause;
use crate::report::{Cell, IndexedSchedule, Line, Table, TextStyle, wrapped};
use crate::shop::{JobId, Shop, Ticks};

/// The explanation of one job's completion time.
pub struct WhyLate<'a> {
    shop: &'a Shop,
    timeline: &'a IndexedSchedule,
    pub account: JobTimeAccount,
    /// The same job in the control of a what-if.
    control: Option<Box<Self>>,
}

impl<'a> WhyLate<'a> {
    pub fn new(shop: &'a Shop, timeline: &'a IndexedSchedule, job: JobId) -> Self {
        Self { shop, timeline, account: JobTimeAccount::new(shop, timeline, job), control: None }
    }

    /// Makes the totals show what has changed since `control`.
    pub fn against(self, control: Self) -> Self {
        Self { control: Some(Box::new(control)), ..self }
    }

    /// `WO-7 is late by 2h: due Tue 5 Jan 14:00, complete Tue 5 Jan 16:00.`
    pub fn verdict(&self) -> String {
        let (job, end, clock) = (self.account.job, self.account.span.end, &self.shop.clock);
        let (name, complete) = (order(self.shop, job), self.moment(end));
        let Some(by) = self.shop[job].due else {
            return format!("{name} has no due date, and is complete at {complete}.");
        };
        let state = match end - by {
            0 => "just on time".into(),
            late @ 1.. => format!("late by {}", length(clock, late)),
            early => format!("early by {}", length(clock, -early)),
        };
        format!("{name} is {state}: due {}, complete {complete}.", due(clock, by))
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
            let mut kinds: Vec<Vec<JobTimeEntry>> = Vec::new();
            for &entry in entries {
                match kinds.iter_mut().find(|alike| alike[0].reason.is_like(entry.reason)) {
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
                    TextStyle::Faint.of(self.moment(alike[0].from)),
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
        let mut lines = wrapped(
            &self.verdict(),
            width,
            if is_late { TextStyle::Alert } else { TextStyle::Plain },
        );
        lines.extend(wrapped(&self.gist(), width, TextStyle::Plain));
        let rows = |table: Table| if table.is_empty() { Vec::new() } else { table.lines(width) };
        let mut blocks = vec![
            lines,
            rows(self.causes_table()),
            wrapped(&self.allowance(), width, TextStyle::Plain),
            rows(self.totals_table()),
            rows(self.chain_table()),
        ];
        blocks.retain(|block| !block.is_empty());
        blocks.join(&Line::default())
    }

    fn moment(&self, time: Ticks) -> String {
        brief_moment(&self.shop.clock, time)
    }

    fn length(&self, ticks: Ticks) -> String {
        exact_length(&self.shop.clock, ticks)
    }

    fn signed(&self, ticks: Ticks) -> String {
        signed(ticks, |ticks| self.length(ticks))
    }
}

/// What the job gains without each cause, found by trying it.
impl WhyLate<'_> {
    /// Those whose removal helps, the main one first.
    pub fn causes(&self) -> &[TriedCause] {
        let tried = self.tried();
        &tried[..tried.partition_point(|cause| cause.gain > 0)]
    }

    fn tried(&self) -> &[TriedCause] {
        self.timeline.tried_causes[self.account.job.index()]
            .get_or_init(|| causes::try_all(self.shop, self.timeline, &self.account))
    }

    /// The main causes in a sentence or two. For a job that a what-if saves, what has changed.
    pub fn gist(&self) -> String {
        let mut shorter = self.growth();
        shorter.retain(|&(_, ticks)| ticks < 0);
        if !shorter.is_empty() && !self.timeline.is_late(self.shop, self.account.job) {
            let most = shorter.iter().rev().take(3);
            let most = most.map(|(topic, ticks)| format!("{topic} ({})", self.signed(*ticks)));
            return format!("Against the control: {}.", Vec::from_iter(most).join(", "));
        }
        let gain = |cause: &TriedCause| length(&self.shop.clock, cause.gain);
        let [main, others @ ..] = self.causes() else {
            return match self.tried() {
                [] => "Nothing that can still be changed holds it up but its own work.".into(),
                _ => "No single cause holds it up: removing any one alone gains nothing.".into(),
            };
        };
        let outcome = self.outcome(main).map(|cell| format!(", and {}", cell.text));
        let mut gist = format!(
            "Main cause: {}. Without that it is complete {} sooner{}.",
            main.name,
            gain(main),
            outcome.unwrap_or_default()
        );
        if !others.is_empty() {
            let next = others.iter().take(2).map(|it| format!("{} ({})", it.name, gain(it)));
            gist += &format!(" Next: {}.", Vec::from_iter(next).join("; "));
        }
        gist
    }

    /// Every cause that was tried, also those that gain nothing.
    pub fn causes_table(&self) -> Table {
        let is_late = self.timeline.is_late(self.shop, self.account.job);
        let table = Table::default().words(["cause, tried alone"]).figures(["gain"]);
        let mut table = table.figures(is_late.then_some("without it"));
        for cause in self.tried() {
            table.push(match cause.gain {
                0 => [&cause.name, "none", ""].map(|text| TextStyle::Faint.of(text)),
                gain => [
                    Cell::from(&cause.name),
                    length(&self.shop.clock, gain).into(),
                    self.outcome(cause).unwrap_or_default(),
                ],
            });
        }
        table
    }

    /// How a late job fares without a cause.
    fn outcome(&self, cause: &TriedCause) -> Option<Cell> {
        let late = self.timeline.lateness(self.shop, self.account.job).filter(|&late| late > 0)?;
        Some(match late - cause.gain {
            ..=0 => TextStyle::Good.of("on time"),
            rest => format!("still {} late", length(&self.shop.clock, rest)).into(),
        })
    }
}

/// Each topic with its time, the longest first.
type TimeByCause = Vec<(String, Ticks)>;

/// The time summed by topic, and what has changed since the control.
impl WhyLate<'_> {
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
                Some(&(_, more @ 1..)) => TextStyle::Alert.of(self.signed(more)),
                Some(&(_, less @ ..=-1)) => TextStyle::Good.of(self.signed(less)),
                _ => Cell::default(),
            };
            let share = TextStyle::Faint.of(format!("{share:.0}%"));
            table.push([topic.into(), self.length(ticks).into(), share, change]);
        }
        table
    }

    fn totals(&self) -> TimeByCause {
        largest_first(self.account.entries.iter().map(|entry| (self.topic(entry), entry.ticks)))
    }

    /// How much each of the totals exceeds the control's; empty without a control.
    fn growth(&self) -> TimeByCause {
        let Some(control) = &self.control else { return Vec::new() };
        let scale =
            self.shop.clock.ticks_per_unit as f64 / control.shop.clock.ticks_per_unit as f64;
        let taken_off = |(topic, ticks)| (topic, -(ticks as f64 * scale).round() as Ticks);
        largest_first(self.totals().into_iter().chain(control.totals().into_iter().map(taken_off)))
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

/// What each reason is called: in a total, and in the row of an operation.
impl WhyLate<'_> {
    fn topic(&self, entry: &JobTimeEntry) -> String {
        match entry.reason {
            JobTimeCategory::Release => "late release".into(),
            JobTimeCategory::Part(part) => format!("part {}", self.shop[part].name),
            JobTimeCategory::Wait => "waits between operations".into(),
            JobTimeCategory::Behind(_) => format!("queue at {}", self.machine(entry)),
            JobTimeCategory::Transport(_) => "transport".into(),
            JobTimeCategory::Blocked(_) => format!("{} blocked", self.machine(entry)),
            JobTimeCategory::Resource(id, _) => format!("waiting for {}", self.shop[id].name),
            JobTimeCategory::Absent(id) => format!("{} absent", self.shop[id].name),
            JobTimeCategory::Batch(_) => format!("filling a batch at {}", self.machine(entry)),
            JobTimeCategory::MaxWait(_) => "held back for max_wait".into(),
            JobTimeCategory::NotReleased => "operations not yet released".into(),
            JobTimeCategory::Setup => "setups".into(),
            JobTimeCategory::Work => "own work".into(),
            JobTimeCategory::Overrun => "overruns".into(),
            JobTimeCategory::Closed => "outside shifts".into(),
            JobTimeCategory::Down => format!("{} down", self.machine(entry)),
            JobTimeCategory::Now => "not begun by now".into(),
            JobTimeCategory::Pin => "pinned starts".into(),
            JobTimeCategory::Fit => "too little shift left".into(),
            JobTimeCategory::KeptFor(_) | JobTimeCategory::Idle => {
                format!("{} left idle", self.machine(entry))
            }
        }
    }

    /// Of one operation's entries of one kind.
    fn cause(&self, alike: &[JobTimeEntry]) -> String {
        let (shop, entry) = (self.shop, &alike[0]);
        match entry.reason {
            JobTimeCategory::Release => "released too late even for an empty shop".into(),
            JobTimeCategory::Part(part) => format!("waits for its part {}", shop[part].name),
            JobTimeCategory::Wait => "required wait after the previous operation".into(),
            JobTimeCategory::Behind(_) => format!("behind {}", self.others(alike)),
            JobTimeCategory::KeptFor(_) => format!("machine kept for {}", self.others(alike)),
            JobTimeCategory::Transport(from) => format!("in transit from {}", shop[from].name),
            JobTimeCategory::Blocked(_) => format!("machine blocked by {}", self.others(alike)),
            JobTimeCategory::Resource(id, _) => match self.others(alike) {
                none if none.is_empty() => format!("waits for {}", shop[id].name),
                others => format!("waits for {}, busy with {others}", shop[id].name),
            },
            JobTimeCategory::Absent(id) => format!("{} absent", shop[id].name),
            JobTimeCategory::Batch(_) => format!("its batch waits for {}", self.others(alike)),
            JobTimeCategory::MaxWait(next) => {
                format!("held back so that {} follows within max_wait", operation(shop, next))
            }
            JobTimeCategory::NotReleased => "waits for its release".into(),
            JobTimeCategory::Setup => "setup".into(),
            JobTimeCategory::Work => match shop[entry.operation].description() {
                Some(name) => format!("own work: {name}"),
                None => "own work".into(),
            },
            JobTimeCategory::Overrun => "takes longer than its routing says".into(),
            JobTimeCategory::Closed => "outside shifts".into(),
            JobTimeCategory::Down => "machine down".into(),
            JobTimeCategory::Now => format!("not begun by {}", self.moment(shop.now)),
            JobTimeCategory::Pin => "waits for its pinned start".into(),
            JobTimeCategory::Fit => "cannot pause: waits for enough unbroken time".into(),
            JobTimeCategory::Idle => "planned later than it could start".into(),
        }
    }

    /// The jobs that go first, the longest in the way first: `WO-3, WO-9 and 4 more`.
    fn others(&self, alike: &[JobTimeEntry]) -> String {
        let jobs = largest_first(alike.iter().filter_map(|entry| match entry.reason {
            JobTimeCategory::Behind(other)
            | JobTimeCategory::KeptFor(other)
            | JobTimeCategory::Blocked(other)
            | JobTimeCategory::Batch(other)
            | JobTimeCategory::Resource(_, Some(other)) => {
                Some((self.shop[other].job, entry.ticks))
            }
            _ => None,
        }));
        let names = Vec::from_iter(jobs.iter().map(|&(job, _)| self.shop[job].name.as_str()));
        listed(&names, 2)
    }

    fn machine(&self, entry: &JobTimeEntry) -> &str {
        &self.shop[self.timeline.slot(entry.operation).machine].name
    }
}
