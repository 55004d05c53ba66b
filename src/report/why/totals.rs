//! An account summed by cause, and what has changed in it since the control.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Entry, Reason, Why, down_ahead};
use crate::report::{Cell, Table, Tone};
use crate::shop::Ticks;

/// Each cause with its time, the longest first.
type Totals = Vec<(String, Ticks)>;

impl Why<'_> {
    /// The main causes in a sentence or two: what has changed since the control, if the job's
    /// time has, else what holds it up.
    pub fn gist(&self) -> String {
        let phrase = |totals: Totals, time: &dyn Fn(Ticks) -> String| {
            let phrases =
                totals.iter().take(3).map(|(of, ticks)| format!("{of} ({})", time(*ticks)));
            Vec::from_iter(phrases).join(", ")
        };
        let plainly = |totals| phrase(totals, &|ticks| self.length(ticks));
        let (mut changed, mut ahead) = (self.growth(Self::totals), self.totals_ahead());
        let change = changed.iter().map(|(_, ticks)| ticks).sum::<Ticks>().signum();
        let main = if change != 0 {
            changed.retain(|(_, ticks)| ticks.signum() == change);
            changed.sort_by_key(|(_, ticks)| Reverse(ticks.abs()));
            ahead = self.growth(Self::totals_ahead);
            ahead.retain(|&(_, ticks)| ticks > 0 && change > 0);
            format!("Against the control: {}.", phrase(changed, &|ticks| self.signed(ticks)))
        } else {
            let is_delay = |entry: &&Entry| {
                !matches!(entry.reason, Reason::Work | Reason::Wait | Reason::Closed)
            };
            match self.sum(self.account.entries.iter().filter(is_delay)) {
                delays if delays.is_empty() => {
                    "Nothing holds it up but its route and the shifts.".into()
                }
                delays => format!("Held up by: {}.", plainly(delays)),
            }
        };
        match ahead.is_empty() {
            true => main,
            false => format!(
                "{main} The work that it waits on is itself held up by: {}.",
                plainly(ahead)
            ),
        }
    }

    pub fn totals_table(&self) -> Table {
        let against = self.control.as_ref().map(|_| "vs control");
        let mut table =
            Table::default().words(["in all"]).figures(["time", "share"]).figures(against);
        let (mut totals, growth) = (self.totals(), self.growth(Self::totals));
        let is_gone = |(topic, _): &&(String, _)| totals.iter().all(|(kept, _)| kept != topic);
        let gone =
            Vec::from_iter(growth.iter().filter(is_gone).map(|(topic, _)| (topic.clone(), 0)));
        totals.extend(gone);
        for (topic, ticks) in totals {
            let share = 100.0 * ticks as f64 / self.account.span.length().max(1) as f64;
            let change = match growth.iter().find(|(grown, _)| *grown == topic) {
                Some(&(_, more @ 1..)) => Tone::Alert.of(self.signed(more)),
                Some(&(_, less @ ..=-1)) => Tone::Good.of(self.signed(less)),
                _ => Cell::default(),
            };
            let share = Tone::Faint.of(format!("{share:.0}%"));
            table.push([topic.into(), self.length(ticks).into(), share, change]);
        }
        table
    }

    fn totals(&self) -> Totals {
        self.sum(self.account.entries.iter())
    }

    fn totals_ahead(&self) -> Totals {
        let down = down_ahead(self.shop, self.timeline, self.account.job).into_iter();
        largest_first(
            down.map(|(machine, ticks)| (format!("{} down", self.shop[machine].name), ticks)),
        )
    }

    fn sum<'e>(&self, entries: impl Iterator<Item = &'e Entry>) -> Totals {
        largest_first(entries.map(|entry| (self.topic(entry), entry.ticks)))
    }

    /// How much each of the `totals` exceeds the control's; empty without a control.
    fn growth(&self, totals: fn(&Self) -> Totals) -> Totals {
        let Some(control) = &self.control else { return Vec::new() };
        let scale =
            self.shop.clock.ticks_per_unit as f64 / control.shop.clock.ticks_per_unit as f64;
        let taken_off = |(topic, ticks)| (topic, -(ticks as f64 * scale).round() as Ticks);
        largest_first(totals(self).into_iter().chain(totals(control).into_iter().map(taken_off)))
    }
}

/// The sum for each key. Equal sums come in the order of their keys.
pub fn largest_first<K: Ord>(amounts: impl Iterator<Item = (K, Ticks)>) -> Vec<(K, Ticks)> {
    let mut sums = BTreeMap::new();
    amounts.for_each(|(key, ticks)| *sums.entry(key).or_default() += ticks);
    let mut sums: Vec<(K, Ticks)> = sums.into_iter().collect();
    sums.sort_by_key(|&(_, ticks)| Reverse(ticks));
    sums
}
