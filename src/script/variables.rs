//! The numbers that expressions know by name, and scripts as properties of `run`.

use super::Kind;
use crate::search::Problem;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variables {
    pub jobs: usize,
    pub machines: usize,
    pub operations: usize,
    pub flexibility: f64,
    /// Whether tabu search can estimate its moves, for this shop and the run's objective.
    pub estimable: bool,
    /// The expressions of the run's objective after the first.
    pub tie_breakers: usize,
    pub threads: usize,
    /// The evaluations that the budget is expected to buy.
    pub effort: f64,
    /// The spent share of the phase's budget.
    pub progress: f64,
    /// The steps that the phase has made.
    pub iteration: u64,
    /// The steps since the phase's best improved.
    pub stall: u64,
}

/// How often a variable changes, and so where it may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    Run,
    Phase,
    Step,
}

pub struct Variable {
    pub name: &'static str,
    pub kind: Kind,
    pub pace: Pace,
    pub read: fn(&Variables) -> f64,
}

impl Variable {
    const fn number(name: &'static str, pace: Pace, read: fn(&Variables) -> f64) -> Self {
        Self { name, kind: Kind::Number, pace, read }
    }
}

impl Variables {
    pub const ALL: &[Variable] = &[
        Variable::number("jobs", Pace::Run, |v| v.jobs as f64),
        Variable::number("machines", Pace::Run, |v| v.machines as f64),
        Variable::number("operations", Pace::Run, |v| v.operations as f64),
        Variable::number("flexibility", Pace::Run, |v| v.flexibility),
        Variable {
            kind: Kind::Condition,
            ..Variable::number("estimable", Pace::Run, |v| v.estimable.into())
        },
        Variable::number("tie_breakers", Pace::Run, |v| v.tie_breakers as f64),
        Variable::number("threads", Pace::Run, |v| v.threads as f64),
        Variable::number("effort", Pace::Phase, |v| v.effort),
        Variable::number("progress", Pace::Step, |v| v.progress),
        Variable::number("iteration", Pace::Step, |v| v.iteration as f64),
        Variable::number("stall", Pace::Step, |v| v.stall as f64),
    ];

    /// As they are before the first phase.
    pub fn new(problem: &Problem, threads: usize) -> Self {
        Self {
            jobs: problem.shop.jobs.len(),
            machines: problem.shop.machines.len(),
            operations: problem.operation_count(),
            flexibility: problem.flexibility(),
            threads,
            ..Self::default()
        }
    }

    pub fn named(name: &str) -> Option<&'static Variable> {
        Self::ALL.iter().find(|variable| variable.name == name)
    }
}
