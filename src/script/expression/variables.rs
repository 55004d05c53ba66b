//! The numbers that expressions know by name, and scripts as properties of `run`.

use crate::search::Problem;
use crate::search::walk::SuitedSearches;

/// [`RunVariables::ALL`] says what each means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RunVariables {
    pub jobs: usize,
    pub machines: usize,
    pub operations: usize,
    pub resources: usize,
    pub flexibility: f64,
    pub estimable: bool,
    pub makespan_only: bool,
    pub job_sum: bool,
    pub lateness_only: bool,
    pub suited: SuitedSearches,
    pub plain: bool,
    pub calendars: bool,
    pub local_timing: bool,
    pub flow_shop: bool,
    pub planned: bool,
    pub extended: bool,
    pub waiting_pays: bool,
    pub wants_slack: bool,
    pub criteria: usize,
    pub tie_breakers: usize,
    pub threads: usize,
    pub effort: f64,
    pub progress: f64,
    pub iteration: u64,
    pub stall: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExpressionKind {
    Number,
    Condition,
}

/// How often a variable changes, and so where it may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum VariableUpdateRate {
    Run,
    Phase,
    Step,
}

pub struct RunVariable {
    pub name: &'static str,
    pub about: &'static str,
    pub kind: ExpressionKind,
    pub rate: VariableUpdateRate,
    pub read: fn(&RunVariables) -> f64,
}

impl RunVariable {
    const fn number(
        name: &'static str,
        rate: VariableUpdateRate,
        read: fn(&RunVariables) -> f64,
    ) -> Self {
        Self { name, about: "", kind: ExpressionKind::Number, rate, read }
    }

    const fn condition(name: &'static str, read: fn(&RunVariables) -> f64) -> Self {
        Self {
            kind: ExpressionKind::Condition,
            ..Self::number(name, VariableUpdateRate::Run, read)
        }
    }

    const fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }
}

impl RunVariables {
    pub const ALL: &[RunVariable] = &[
        RunVariable::number("jobs", VariableUpdateRate::Run, |v| v.jobs as f64)
            .about("How many jobs the shop has."),
        RunVariable::number("machines", VariableUpdateRate::Run, |v| v.machines as f64)
            .about("How many machines it has."),
        RunVariable::number("operations", VariableUpdateRate::Run, |v| v.operations as f64)
            .about("How many operations it has."),
        RunVariable::number("resources", VariableUpdateRate::Run, |v| v.resources as f64)
            .about("How many resources it has; a pool is one."),
        RunVariable::number("flexibility", VariableUpdateRate::Run, |v| v.flexibility)
            .about("The mean number of machines that an operation can use."),
        RunVariable::condition("estimable", |v| v.estimable.into())
            .about("Whether tabu search can estimate its moves for this shop and objective."),
        RunVariable::condition("makespan_only", |v| v.makespan_only.into())
            .about("Whether the objective's first expression is the makespan alone."),
        RunVariable::condition("job_sum", |v| v.job_sum.into()).about(
            "Whether the objective's first expression is a weighted sum of `weighted_tardiness`, \
             `tardiness`, `late_jobs` and `flowtime`, or one of them.",
        ),
        RunVariable::condition("lateness_only", |v| v.lateness_only.into()).about(
            "Whether it is a `job_sum` without `flowtime`, so that a job on time costs nothing.",
        ),
        RunVariable::condition("reinsertable", |v| v.suited.reinsertion.into()).about(
            "Whether it is a `job_sum`, and the shop has no resources, transport, `max_wait`, \
             blocking, transfer batches or pinned batches.",
        ),
        RunVariable::condition("blocking_makespan", |v| v.suited.blocking.into())
            .about("Whether it is the makespan, of a shop that is plain but for blocking."),
        RunVariable::condition("resource_makespan", |v| v.suited.resource_list.into()).about(
            "Whether it is the makespan, of a shop that is plain but for people or tools that are \
             always there.",
        ),
        RunVariable::condition("just_in_time", |v| v.suited.earliness.into()).about(
            "Whether it sums up earliness, with or without tardiness and flowtime, in a shop that \
             is plain but for setups, waits and assembly.",
        ),
        RunVariable::condition("calendars", |v| v.calendars.into())
            .about("Whether some machine has shifts or downtime."),
        RunVariable::condition("local_timing", |v| v.local_timing.into()).about(
            "Whether a delay spreads along jobs and machines only, which makes annealing quick.",
        ),
        RunVariable::condition("plain", |v| v.plain.into())
            .about("Whether work waits only for its job's release, its job and its machine."),
        RunVariable::condition("flow_shop", |v| v.flow_shop.into())
            .about("Whether it is a plain flow shop, with identical machines at each stage."),
        RunVariable::condition("planned", |v| v.planned.into()).about(
            "Whether the run has a plan, against which `moved` and `disruption` are counted.",
        ),
        RunVariable::condition("extended", |v| v.extended.into()).about(
            "Whether the shop has resources, batch or unlimited machines, transport, `max_wait`, \
             blocking, transfer batches, an operation's own `after`, deadlines or rates.",
        ),
        RunVariable::condition("waiting_pays", |v| v.waiting_pays.into())
            .about("Whether the objective can gain from starting work later than it could."),
        RunVariable::condition("wants_slack", |v| v.wants_slack.into())
            .about("Whether the objective's second expression is `tightness` alone."),
        RunVariable::number("criteria", VariableUpdateRate::Run, |v| v.criteria as f64)
            .about("How many metrics the run's Pareto front has; 0 without one."),
        RunVariable::number("tie_breakers", VariableUpdateRate::Run, |v| v.tie_breakers as f64)
            .about("How many expressions the run's objective has after the first."),
        RunVariable::number("threads", VariableUpdateRate::Run, |v| v.threads as f64)
            .about("The threads that the search may use."),
        RunVariable::number("effort", VariableUpdateRate::Phase, |v| v.effort)
            .about("The evaluations that the phase's budget is expected to buy."),
        RunVariable::number("progress", VariableUpdateRate::Step, |v| v.progress)
            .about("The spent share of the phase's budget, from 0 to 1."),
        RunVariable::number("iteration", VariableUpdateRate::Step, |v| v.iteration as f64)
            .about("The steps that the phase has made."),
        RunVariable::number("stall", VariableUpdateRate::Step, |v| v.stall as f64)
            .about("The steps since the phase's best improved."),
    ];

    /// As they are before the first phase.
    pub fn new(problem: &Problem, threads: usize) -> Self {
        Self {
            jobs: problem.shop.jobs.len(),
            machines: problem.shop.machines.len(),
            operations: problem.operation_count(),
            resources: problem.shop.resources.len(),
            extended: problem.is_extended(),
            flexibility: problem.flexibility(),
            plain: problem.is_plain(),
            local_timing: problem.has_local_timing(),
            calendars: !problem.shop.machines.iter().all(|it| it.calendar.always_works()),
            flow_shop: problem.is_flow_shop(),
            planned: problem.has_plan(),
            threads,
            ..Self::default()
        }
    }

    pub fn named(name: &str) -> Option<&'static RunVariable> {
        Self::ALL.iter().find(|variable| variable.name == name)
    }
}
