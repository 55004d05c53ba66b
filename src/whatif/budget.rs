//! How the time of a what-if is divided among its searches.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::pipeline::{Limits, TimeLimit};
use crate::shop::Shop;

/// The time that all solves share, unless they are given a limit.
const SHARED_TIME: Duration = Duration::from_secs(25);
/// The most shared time that a solve takes for each open operation, so small shops answer sooner.
const MAX_TIME_PER_OPERATION: Duration = Duration::from_millis(40);
/// A shorter search would spend most of its time on loading the shop and verifying the result.
const MIN_TIME_PER_OPERATION: Duration = Duration::from_micros(3);
const MIN_TIME_PER_ALTERNATIVE: Duration = Duration::from_nanos(400);
/// How long after a deadline work may still begin, so that a short delay cancels nothing.
pub const GRACE: Duration = Duration::from_millis(300);

/// When a batch of solves is made, which tells how many more may follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhatIfSolveStep {
    /// Before the script, because no plan was given.
    Baseline,
    /// The script has called `solve()`, and may call it again.
    DuringScript,
    AfterScript,
}

pub struct WhatIfBudget {
    /// The limits that the user has given for each solve.
    per_solve: Limits,
    /// When the shared time is over. None if the user has given a limit.
    shared_deadline: Option<Instant>,
}

/// The budget of solves that are made together. Its deadline covers all their work, not only the
/// searches.
#[derive(Clone, Copy, Debug)]
pub struct SolveGroupBudget {
    pub per_solve: Limits,
    /// How many solves run side by side.
    threads: usize,
    /// The shortest search that is worth starting.
    min_time: Duration,
    deadline: Option<Instant>,
}

/// What the time of a solve depends on.
#[derive(Clone, Copy)]
pub struct ShopSize {
    operations: usize,
    /// The operations whose start is not pinned.
    open: usize,
    alternatives: usize,
}

impl ShopSize {
    pub fn of(shop: &Shop) -> Self {
        let operations = shop.operations.iter();
        Self {
            operations: operations.len(),
            open: operations.clone().filter(|operation| operation.pin.start.is_none()).count(),
            alternatives: operations.map(|operation| operation.on.len()).sum(),
        }
    }
}

impl WhatIfBudget {
    pub fn new(per_solve: Limits, began: Instant) -> Result<Self> {
        let is_shared = per_solve.is_unbounded();
        if is_shared && per_solve.time == Some(TimeLimit::Forever) {
            return Err(Error::input("each scenario needs a time or evaluation limit")
                .help("give --time a length such as 10s, or add --evaluations"));
        }
        Ok(Self { per_solve, shared_deadline: is_shared.then(|| began + SHARED_TIME) })
    }

    pub fn is_shared(&self) -> bool {
        self.shared_deadline.is_some()
    }

    pub fn is_timed(&self) -> bool {
        self.is_shared() || time_of(self.per_solve).is_some()
    }

    /// The budget, from now on, of so many solves of shops of about this size.
    pub fn batch(
        &self,
        stage: WhatIfSolveStep,
        solves: usize,
        threads: usize,
        size: ShopSize,
    ) -> SolveGroupBudget {
        let (now, waves) = (Instant::now(), solves.div_ceil(threads).max(1) as u32);
        let share = match stage {
            WhatIfSolveStep::Baseline => 4,
            WhatIfSolveStep::DuringScript => 12,
            WhatIfSolveStep::AfterScript => 1,
        };
        let min_time = MIN_TIME_PER_OPERATION.mul_f64(size.operations as f64)
            + MIN_TIME_PER_ALTERNATIVE.mul_f64(size.alternatives as f64);
        let Some(shared_deadline) = self.shared_deadline else {
            let time = time_of(self.per_solve);
            return SolveGroupBudget {
                per_solve: self.per_solve,
                threads,
                min_time: min_time.min(time.unwrap_or_default()),
                deadline: time.map(|time| now + time * waves),
            };
        };
        let fair = shared_deadline.saturating_duration_since(now) / share / waves;
        let time = fair.min(MAX_TIME_PER_OPERATION.mul_f64(size.open as f64 + 2.0)).max(min_time);
        SolveGroupBudget {
            per_solve: Limits { time: Some(TimeLimit::After(time)), ..self.per_solve },
            threads,
            min_time,
            deadline: Some(shared_deadline.min(now + time * waves)),
        }
    }
}

impl SolveGroupBudget {
    /// Two rounds, of two thirds and one third, so that the second can build on the exchange of
    /// orders after the first. There is only one round if the second would be too short.
    pub fn in_rounds(self) -> Vec<Self> {
        let time = time_of(self.per_solve);
        if time.is_some_and(|time| time / 3 < self.min_time * 3) {
            return vec![self];
        }
        let third = Limits {
            time: time.map(|time| TimeLimit::After(time / 3)).or(self.per_solve.time),
            iterations: self.per_solve.iterations.map(|all| all / 3),
            evaluations: self.per_solve.evaluations.map(|all| all / 3),
            ..self.per_solve
        };
        let rest = Limits {
            time: time.map(|time| TimeLimit::After(time - time / 3)).or(self.per_solve.time),
            iterations: self.per_solve.iterations.map(|all| all - all / 3),
            evaluations: self.per_solve.evaluations.map(|all| all - all / 3),
            ..self.per_solve
        };
        let first = Self { per_solve: rest, ..self }.reserving(self.time_left() / 3);
        vec![first, Self { per_solve: third, ..self }]
    }

    /// The same budget with an earlier deadline. It gives up at most half of the time left.
    pub fn reserving(self, time: Duration) -> Self {
        let time = time.min(self.time_left() / 2);
        Self { deadline: self.deadline.map(|deadline| deadline - time), ..self }
    }

    /// The limits of a search that starts now, when `waiting` searches including this one have yet
    /// to start. None if there is nothing left for it.
    pub fn next_search(&self, waiting: usize) -> Option<Limits> {
        let Limits { iterations, evaluations, .. } = self.per_solve;
        if [iterations, evaluations].contains(&Some(0)) || self.is_over() {
            return None;
        }
        let Some(most) = time_of(self.per_solve) else { return Some(self.per_solve) };
        let fair = self.time_left() / waiting.div_ceil(self.threads) as u32;
        let time = fair.max(self.min_time).min(most);
        (!time.is_zero()).then_some(Limits { time: Some(TimeLimit::After(time)), ..self.per_solve })
    }

    fn is_over(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() > deadline + GRACE)
    }

    /// A test of whether work that starts now has used up the time left, or `at_most` that much.
    pub fn timer(&self, at_most: Duration) -> impl Fn() -> bool + Sync + use<> {
        let end = self.deadline.map(|_| Instant::now() + self.time_left().min(at_most) + GRACE);
        move || end.is_some_and(|end| Instant::now() > end)
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::ZERO, |end| end.saturating_duration_since(Instant::now()))
    }
}

/// The limits of two searches that follow each other. None if a count is too small to divide.
pub fn halves(limits: Limits) -> Option<[Limits; 2]> {
    let half = |extra: u64| Limits {
        time: time_of(limits).map(|time| TimeLimit::After(time / 2)).or(limits.time),
        iterations: limits.iterations.map(|all| all / 2 + all % 2 * extra),
        evaluations: limits.evaluations.map(|all| all / 2 + all % 2 * extra),
        ..limits
    };
    (![limits.iterations, limits.evaluations].contains(&Some(1))).then(|| [1, 0].map(half))
}

fn time_of(limits: Limits) -> Option<Duration> {
    limits.time.and_then(TimeLimit::duration)
}

#[cfg(test)]
mod tests {
    use super::WhatIfSolveStep::{AfterScript, DuringScript};
    use super::*;

    fn shared() -> WhatIfBudget {
        WhatIfBudget::new(Limits::default(), Instant::now()).unwrap()
    }

    fn size(operations: usize) -> ShopSize {
        ShopSize { operations, open: operations, alternatives: 3 * operations }
    }

    fn seconds(limits: Option<Limits>) -> f64 {
        time_of(limits.unwrap()).unwrap().as_secs_f64()
    }

    #[test]
    fn the_shared_time_is_divided_and_a_small_shop_takes_less() {
        assert!(seconds(shared().batch(AfterScript, 10, 2, size(400)).next_search(10)) <= 5.0);
        assert_eq!(seconds(Some(shared().batch(AfterScript, 1, 1, size(3)).per_solve)), 0.2);
    }

    #[test]
    fn no_search_starts_once_the_shared_time_is_over() {
        let budget = WhatIfBudget { shared_deadline: Some(Instant::now() - GRACE), ..shared() };
        assert_eq!(budget.batch(DuringScript, 1, 1, size(400)).next_search(1), None);
    }

    #[test]
    fn a_given_limit_holds_for_each_solve_and_its_rounds_add_up_to_it() {
        let given = Limits { evaluations: Some(100), ..Limits::default() };
        let batch =
            WhatIfBudget::new(given, Instant::now()).unwrap().batch(DuringScript, 9, 1, size(400));
        let rounds = batch.in_rounds().into_iter().flat_map(|round| round.next_search(9));
        assert_eq!(Vec::from_iter(rounds.map(|round| round.evaluations)), [Some(67), Some(33)]);
    }

    #[test]
    fn searches_leave_the_time_that_is_reserved_for_other_work() {
        let batch = shared().batch(AfterScript, 10, 1, size(400));
        assert!(seconds(batch.reserving(Duration::from_secs(5)).next_search(10)) <= 2.0);
    }

    #[test]
    fn many_scenarios_of_a_large_shop_get_one_round_of_a_useful_length() {
        let rounds = shared().batch(AfterScript, 1_000, 2, size(40_000)).in_rounds();
        assert_eq!(rounds.len(), 1);
        assert_eq!(rounds[0].next_search(1_000).and_then(time_of), Some(rounds[0].min_time));
        assert!(rounds[0].time_left() <= SHARED_TIME);
    }
}
