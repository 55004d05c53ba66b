//! Budgets of time, iterations and evaluations, and what has been spent of them.

use std::ops::Sub;

use serde::{Deserialize, Serialize};

use super::{Limits, TimeLimit};
use crate::search::Problem;

/// The work of one core that an iteration is taken to be worth, for `effort`.
const NOMINAL_STEP_SECONDS: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spent {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
}

impl Spent {
    /// With one more call, which may have been a step.
    pub fn after(self, seconds: f64, is_step: bool, evaluations: u64) -> Self {
        Self {
            seconds: self.seconds + seconds,
            iterations: self.iterations + u64::from(is_step),
            evaluations: self.evaluations + evaluations,
        }
    }
}

impl Sub for Spent {
    type Output = Self;

    fn sub(self, before: Self) -> Self {
        Self {
            seconds: self.seconds - before.seconds,
            iterations: self.iterations - before.iterations,
            evaluations: self.evaluations - before.evaluations,
        }
    }
}

/// It is used up as soon as any one of its parts is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Allowance {
    pub seconds: Option<f64>,
    pub iterations: Option<u64>,
    pub evaluations: Option<u64>,
}

impl From<Limits> for Allowance {
    fn from(Limits { time, iterations, evaluations, .. }: Limits) -> Self {
        let seconds = time.and_then(TimeLimit::duration).map(|time| time.as_secs_f64());
        Self { seconds, iterations, evaluations }
    }
}

impl Allowance {
    pub fn is_boundless(&self) -> bool {
        *self == Self::default()
    }

    /// Part by part, the share that `take` asks for when told the share that is left. A count is at
    /// least 1 while any is left.
    pub fn portion(self, spent: Spent, take: impl Fn(f64) -> f64) -> Self {
        let amount = |all: f64, left: f64| if left > 0.0 { all * take(left / all) } else { 0.0 };
        let count = |all: u64, spent: u64| {
            let left = all.saturating_sub(spent);
            (amount(all as f64, left as f64).round() as u64).max(1).min(left)
        };
        Self {
            seconds: self.seconds.map(|all| amount(all, all - spent.seconds)),
            iterations: self.iterations.map(|all| count(all, spent.iterations)),
            evaluations: self.evaluations.map(|all| count(all, spent.evaluations)),
        }
    }

    /// What is left of it.
    pub fn less(self, spent: Spent) -> Self {
        Self {
            seconds: self.seconds.map(|all| (all - spent.seconds).max(0.0)),
            iterations: self.iterations.map(|all| all.saturating_sub(spent.iterations)),
            evaluations: self.evaluations.map(|all| all.saturating_sub(spent.evaluations)),
        }
    }

    /// For each of `count` that work at once: all of the time, and a part of the evaluations.
    pub fn side_by_side(self, count: usize) -> impl Iterator<Item = Self> {
        let count = count as u64;
        (0..count).map(move |index| Self {
            evaluations: self.evaluations.map(|all| all / count + u64::from(index < all % count)),
            iterations: None,
            ..self
        })
    }

    /// The tighter of the two, part by part.
    pub fn within(self, other: Self) -> Self {
        Self {
            seconds: [self.seconds, other.seconds].into_iter().flatten().reduce(f64::min),
            iterations: [self.iterations, other.iterations].into_iter().flatten().min(),
            evaluations: [self.evaluations, other.evaluations].into_iter().flatten().min(),
        }
    }

    /// The spent share of the part that is nearest its end.
    pub fn used(&self, spent: Spent) -> Option<f64> {
        let parts = [
            self.seconds.map(|all| (spent.seconds, all)),
            self.iterations.map(|all| (spent.iterations as f64, all as f64)),
            self.evaluations.map(|all| (spent.evaluations as f64, all as f64)),
        ];
        let share = |(spent, all): (f64, f64)| if spent < all { spent / all } else { 1.0 };
        parts.into_iter().flatten().map(share).reduce(f64::max)
    }

    pub fn is_used_up(&self, spent: Spent) -> bool {
        self.used(spent) == Some(1.0)
    }

    /// The spent share as a search may know it: by the clock only if nothing is counted.
    pub fn progress(&self, spent: Spent) -> f64 {
        Self { seconds: None, ..*self }.used(spent).or_else(|| self.used(spent)).unwrap_or(0.0)
    }

    /// The evaluations that it is expected to buy.
    pub fn effort(&self, problem: &Problem, threads: usize) -> Option<f64> {
        let rate = problem.nominal_rate();
        let estimates = [
            self.seconds.map(|seconds| seconds * rate * threads as f64),
            self.iterations.map(|count| count as f64 * NOMINAL_STEP_SECONDS * rate),
            self.evaluations.map(|count| count as f64),
        ];
        estimates.into_iter().flatten().reduce(f64::min).map(f64::round)
    }
}
