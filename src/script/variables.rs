//! The numbers that expressions know by name, and scripts as properties of `run`.

use crate::search::Problem;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variables {
    pub jobs: usize,
    pub machines: usize,
    pub operations: usize,
    pub flexibility: f64,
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
    pub pace: Pace,
    pub read: fn(&Variables) -> f64,
}

impl Variables {
    pub const ALL: &[Variable] = &[
        Variable { name: "jobs", pace: Pace::Run, read: |v| v.jobs as f64 },
        Variable { name: "machines", pace: Pace::Run, read: |v| v.machines as f64 },
        Variable { name: "operations", pace: Pace::Run, read: |v| v.operations as f64 },
        Variable { name: "flexibility", pace: Pace::Run, read: |v| v.flexibility },
        Variable { name: "threads", pace: Pace::Run, read: |v| v.threads as f64 },
        Variable { name: "effort", pace: Pace::Phase, read: |v| v.effort },
        Variable { name: "progress", pace: Pace::Step, read: |v| v.progress },
        Variable { name: "iteration", pace: Pace::Step, read: |v| v.iteration as f64 },
        Variable { name: "stall", pace: Pace::Step, read: |v| v.stall as f64 },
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
