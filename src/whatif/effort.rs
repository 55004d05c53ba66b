//! How much each solve may spend.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::pipeline::{Limits, TimeLimit};

/// What all solves share unless they are given a limit.
pub const SHARED_TIME: Duration = Duration::from_secs(25);
/// A solve takes no more of the shared time than its open operations call for.
const TIME_PER_OPERATION: Duration = Duration::from_millis(40);

/// Why a batch of solves is made, which tells how much may come after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// No plan was given.
    Planning,
    /// The script waits for it, and may well ask again.
    Asked,
    Last,
}

impl Occasion {
    /// Its part of the shared time that is left.
    fn share(self) -> f64 {
        match self {
            Self::Planning => 1.0 / 4.0,
            Self::Asked => 1.0 / 12.0,
            Self::Last => 1.0,
        }
    }
}

pub struct Effort {
    given: Limits,
    /// When the shared time is over, if no limit was given.
    deadline: Option<Instant>,
}

impl Effort {
    pub fn new(given: Limits, began: Instant) -> Result<Self> {
        let is_counted = given.iterations.or(given.evaluations).is_some();
        if given.time == Some(TimeLimit::Forever) && !is_counted {
            return Err(Error::input("the solves of a what-if take turns, so each needs an end")
                .help("give --time a length, or add --evaluations"));
        }
        let deadline = (given.time.is_none() && !is_counted).then(|| began + SHARED_TIME);
        Ok(Self { given, deadline })
    }

    /// The limits of each solve in a batch, of which so many `waves` run one after another.
    pub fn each(&self, occasion: Occasion, waves: usize, operations: usize) -> Limits {
        let Some(left) = self.left() else { return self.given };
        let fair = left.mul_f64(occasion.share() / waves.max(1) as f64);
        let enough = TIME_PER_OPERATION.mul_f64(operations as f64 + 2.0);
        Limits { time: Some(TimeLimit::After(fair.min(enough))), ..self.given }
    }

    /// The same limits, within what is left of the shared time; none if they allow nothing.
    pub fn granted(&self, mut limits: Limits) -> Option<Limits> {
        if let (Some(TimeLimit::After(time)), Some(left)) = (&mut limits.time, self.left()) {
            *time = left.min(*time);
        }
        let is_nothing = limits.time == Some(TimeLimit::After(Duration::ZERO))
            || [limits.iterations, limits.evaluations].contains(&Some(0));
        (!is_nothing && !self.is_spent()).then_some(limits)
    }

    /// Whether too little of the shared time is left to begin a search with.
    pub fn is_spent(&self) -> bool {
        self.left().is_some_and(|left| left < TIME_PER_OPERATION)
    }

    pub fn is_timed(&self) -> bool {
        self.is_shared() || self.given.time.and_then(TimeLimit::duration).is_some()
    }

    pub fn is_shared(&self) -> bool {
        self.deadline.is_some()
    }

    fn left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

/// Limits for two rounds, which add up to these. The second builds on what the first has shared.
pub fn in_two_rounds(limits: Limits) -> [Limits; 2] {
    [false, true].map(|is_second| {
        let count = |all: u64| if is_second { all / 3 } else { all - all / 3 };
        let time = |limit| match limit {
            TimeLimit::After(all) => {
                TimeLimit::After(if is_second { all / 3 } else { all - all / 3 })
            }
            TimeLimit::Forever => limit,
        };
        Limits {
            time: limits.time.map(time),
            iterations: limits.iterations.map(count),
            evaluations: limits.evaluations.map(count),
            target: limits.target,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(limits: Limits) -> f64 {
        limits.time.and_then(TimeLimit::duration).unwrap().as_secs_f64()
    }

    #[test]
    fn the_shared_time_is_divided_and_a_small_shop_takes_less() {
        let effort = Effort::new(Limits::default(), Instant::now()).unwrap();
        assert!(seconds(effort.each(Occasion::Last, 5, 400)) <= 5.0);
        assert_eq!(seconds(effort.each(Occasion::Last, 1, 3)), 0.2);
    }

    #[test]
    fn nothing_is_granted_once_the_shared_time_is_over() {
        let effort = Effort { given: Limits::default(), deadline: Some(Instant::now()) };
        assert_eq!(effort.granted(effort.each(Occasion::Asked, 1, 400)), None);
    }

    #[test]
    fn a_given_limit_holds_for_each_solve_and_its_rounds_add_up_to_it() {
        let given = Limits { evaluations: Some(100), ..Limits::default() };
        let each = Effort::new(given, Instant::now()).unwrap().each(Occasion::Asked, 9, 400);
        assert_eq!(in_two_rounds(each).map(|round| round.evaluations), [Some(67), Some(33)]);
    }
}
