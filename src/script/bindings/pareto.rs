//! Pareto fronts: comparing solutions by several criteria at once.

use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::generation::{GenerationHandle, column, compare, derive};
use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{ScriptResult, number};
use crate::search::archive::{self, ParetoPoint};
use crate::search::{Matrix, ScheduleMeasures, SearchContext, Solution, StopSignal};

pub fn register(api: &mut ApiBuilder) {
    let run = api.host.clone();
    api.topic(
        "Pareto fronts",
        "The criteria are the metrics of `--pareto`, or without it the expressions of the \
         objective. One solution dominates another if it is better by one criterion and worse by \
         none. `run.criteria` counts only those of `--pareto`. A valid solution dominates every invalid one.",
    )
    .property(
        "run.pareto -> array",
        "The names of the metrics of `--pareto`; empty without it.",
        |run: &mut RunHandle| {
            Array::from_iter(run.context().front_metrics().iter().map(|m| m.name().into()))
        },
    )
    .property(
        "run.front -> array",
        "The solutions that nothing found so far dominates, best by the first metric first. \
         Without `--pareto`, the run's best.",
        |run: &mut RunHandle| Array::from_iter(front(&run.context()).into_iter().map(Dynamic::from)),
    )
    .function(
        "run.hypervolume(reference: array) -> number",
        "The volume that `run.front` or a generation dominates, up to a bound on each criterion.",
        |run: RunHandle, reference: Array| {
            let context = &run.context();
            volume(context, front(context).iter().map(|point| point.measures), &reference)
        },
    )
    .overload("generation.hypervolume(reference: array) -> number", |g: GenerationHandle, reference: Array| {
        g.with(|g, context| volume(context, g.measures()?, &reference))
    })
    .property(
        "generation.criteria -> Matrix",
        "A row for each member, and a column for each criterion.",
        |g: &mut GenerationHandle| -> ScriptResult<Matrix> {
            let points = points(g)?;
            let criteria = points[0].values.len();
            Ok(Matrix::new(criteria, points.into_iter().flat_map(|point| point.values).collect()))
        },
    )
    .property(
        "generation.pareto_rank -> Matrix",
        "Non-dominated sorting: 0 for the members that none dominates, 1 for those that only they \
         dominate, and so on.",
        |g: &mut GenerationHandle| -> ScriptResult<Matrix> {
            Ok(column(archive::ranks(&points(g)?, &interrupt(g)).into_iter().map(|rank| rank as f64)))
        },
    )
    .property(
        "generation.crowding -> Matrix",
        "The crowding distance of NSGA-II among the members of the same `pareto_rank`: large for an \
         isolated member, and infinite at the ends.",
        |g: &mut GenerationHandle| -> ScriptResult<Matrix> { Ok(column(archive::crowding(&points(g)?, &interrupt(g)))) },
    )
    .function(
        "generation.dominates(other: Generation) -> Matrix",
        "1 where member i dominates member i of `other`, else 0. For two solutions, true or false.",
        |g: GenerationHandle, other: GenerationHandle| compare(&g, &other, dominates),
    )
    .overload(
        "solution.dominates(other: Solution) -> bool",
        move |one: Arc<Solution>, other: Arc<Solution>| {
            dominates(&run.context(), &one.measures, &other.measures)
        },
    )
    .function(
        "generation.distinct() -> Generation",
        "Leaves out each member that has the same criteria as an earlier one.",
        |g: GenerationHandle| derive(&g, |g, context| Ok(g.distinct(context)?)),
    );
}

fn points(g: &GenerationHandle) -> ScriptResult<Vec<ParetoPoint>> {
    Ok(g.with(|g, context| g.points(context))?)
}

fn interrupt(g: &GenerationHandle) -> StopSignal {
    g.with(|_, context| context.budget.interrupt.clone())
}

fn point(context: &SearchContext, measures: &ScheduleMeasures) -> ParetoPoint {
    ParetoPoint::new(&context.objective, context.front_metrics(), measures)
}

fn dominates(context: &SearchContext, one: &ScheduleMeasures, other: &ScheduleMeasures) -> bool {
    point(context, one).dominates(&point(context, other))
}

fn front(context: &SearchContext) -> Vec<Arc<Solution>> {
    match context.front_metrics() {
        [] => context.best().into_iter().cloned().collect(),
        _ => context.front().to_vec(),
    }
}

fn volume(
    context: &SearchContext,
    solutions: impl IntoIterator<Item = ScheduleMeasures>,
    reference: &Array,
) -> ScriptResult<f64> {
    let reference = reference.iter().map(number).collect::<ScriptResult<Vec<_>>>()?;
    let (given, criteria) =
        (reference.len(), point(context, &ScheduleMeasures::default()).values.len());
    if given != criteria {
        let cause = format!("expected a bound for each criterion ({criteria}), found {given}");
        let remedy =
            "the criteria are the metrics of `--pareto`, or else the objective's expressions";
        return Err(Error::input(cause).help(remedy).into());
    }
    let valid = solutions.into_iter().filter(|measures| measures.infeasibility == 0);
    let points = valid.map(|measures| point(context, &measures).values).collect();
    Ok(archive::hypervolume(points, &reference, &context.budget.interrupt))
}
