//! How soon an operation may run, and the first start of its work that keeps to that.

use super::rules::TimingData;
use super::work::WorkOnMachine;
use crate::shop::{Amount, OperationId, Ticks};

/// How soon an operation may run on a machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadyTimes {
    pub start: Ticks,
    pub end: Ticks,
    /// After a transfer: the last share of its work, and the time before which that cannot begin.
    pub(super) last_share: Option<(Amount, Ticks)>,
    /// The predecessor that decides the start, unless a release does.
    pub behind: Option<OperationId>,
}

impl ReadyTimes {
    pub(super) fn at(start: Ticks) -> Self {
        Self { start, ..Self::default() }
    }

    /// The first start of this work that meets all three limits.
    #[inline]
    pub(super) fn start_of(self, rules: impl TimingData, work: WorkOnMachine) -> Ticks {
        let mut start = self.start;
        if let Some((share, time)) = self.last_share {
            let done = work.length - rules.shop().share_of(share, work.length);
            start = work.start_to_reach(rules, start, done, time);
        }
        match work.length {
            0 => start.max(self.end),
            _ if self.end <= start + work.length => start,
            length => work.start_to_reach(rules, start, length - 1, self.end - 1),
        }
    }
}
