//! What each reason is called: in a total, and in the chain.

use super::totals::largest_first;
use super::{Entry, Reason, Why};
use crate::report::figures::listed;

impl Why<'_> {
    pub(super) fn topic(&self, entry: &Entry) -> String {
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
    pub(super) fn cause(&self, alike: &[Entry]) -> String {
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

    pub(super) fn machine(&self, entry: &Entry) -> &str {
        &self.shop[self.timeline.slot(entry.operation).machine].name
    }
}
