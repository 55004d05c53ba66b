//! The numbers that expressions know by name, and scripts as properties of `run`.

use super::Kind;
use crate::search::Problem;

/// [`Variables::ALL`] says what each means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variables {
    pub jobs: usize,
    pub machines: usize,
    pub operations: usize,
    pub flexibility: f64,
    pub estimable: bool,
    pub makespan_only: bool,
    pub flow_shop: bool,
    pub planned: bool,
    pub criteria: usize,
    pub tie_breakers: usize,
    pub threads: usize,
    pub effort: f64,
    pub progress: f64,
    pub iteration: u64,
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
    pub about: &'static str,
    pub kind: Kind,
    pub pace: Pace,
    pub read: fn(&Variables) -> f64,
}

impl Variable {
    const fn number(name: &'static str, pace: Pace, read: fn(&Variables) -> f64) -> Self {
        Self { name, about: "", kind: Kind::Number, pace, read }
    }

    const fn condition(name: &'static str, read: fn(&Variables) -> f64) -> Self {
        Self { kind: Kind::Condition, ..Self::number(name, Pace::Run, read) }
    }

    const fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }
}

impl Variables {
    pub const ALL: &[Variable] = &[
        Variable::number("jobs", Pace::Run, |v| v.jobs as f64).about("How many jobs the shop has."),
        Variable::number("machines", Pace::Run, |v| v.machines as f64)
            .about("How many machines it has."),
        Variable::number("operations", Pace::Run, |v| v.operations as f64)
            .about("How many operations it has."),
        Variable::number("flexibility", Pace::Run, |v| v.flexibility)
            .about("The mean number of machines that an operation can use."),
        Variable::condition("estimable", |v| v.estimable.into())
            .about("Whether tabu search can estimate its moves for this shop and objective."),
        Variable::condition("makespan_only", |v| v.makespan_only.into())
            .about("Whether the objective's first expression is the makespan alone."),
        Variable::condition("flow_shop", |v| v.flow_shop.into())
            .about("Whether it is a plain flow shop, with identical machines at each stage."),
        Variable::condition("planned", |v| v.planned.into())
            .about("Whether the run has a plan, against which `moved` is counted."),
        Variable::number("criteria", Pace::Run, |v| v.criteria as f64)
            .about("How many metrics the run's Pareto front has; 0 without one."),
        Variable::number("tie_breakers", Pace::Run, |v| v.tie_breakers as f64)
            .about("How many expressions the run's objective has after the first."),
        Variable::number("threads", Pace::Run, |v| v.threads as f64)
            .about("The threads that the search may use."),
        Variable::number("effort", Pace::Phase, |v| v.effort)
            .about("The evaluations that the phase's budget is expected to buy."),
        Variable::number("progress", Pace::Step, |v| v.progress)
            .about("The spent share of the phase's budget, from 0 to 1."),
        Variable::number("iteration", Pace::Step, |v| v.iteration as f64)
            .about("The steps that the phase has made."),
        Variable::number("stall", Pace::Step, |v| v.stall as f64)
            .about("The steps since the phase's best improved."),
    ];

    /// As they are before the first phase.
    pub fn new(problem: &Problem, threads: usize) -> Self {
        Self {
            jobs: problem.shop.jobs.len(),
            machines: problem.shop.machines.len(),
            operations: problem.operation_count(),
            flexibility: problem.flexibility(),
            flow_shop: problem.is_flow_shop(),
            planned: problem.has_plan(),
            threads,
            ..Self::default()
        }
    }

    pub fn named(name: &str) -> Option<&'static Variable> {
        Self::ALL.iter().find(|variable| variable.name == name)
    }
}
