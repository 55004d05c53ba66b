//! A schedule that a script changes in place: its heads, tails and blocks, and its changes.

use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::shop::{machine, operation, operations, time};
use crate::error::Error;
use crate::script::api::{ApiBuilder, ComponentHandle, RunHandle, SearchComponent};
use crate::script::language::arguments::ScriptResult;
use crate::search::movable::MovableSchedule;
use crate::search::working::{UNDO_DEPTH, WorkingSchedule};
use crate::search::{Problem, SearchContext, Solution};
use crate::shop::{Metric, OperationId};

pub type GraphHandle = ComponentHandle<WorkingSchedule>;
type OperationGetter = fn(&Problem, &dyn MovableSchedule, OperationId) -> Dynamic;

impl SearchComponent for WorkingSchedule {
    const NAME: &str = "Graph";

    fn solutions(&self, _: &SearchContext, _: usize) -> Vec<Arc<Solution>> {
        vec![Arc::clone(self.best())]
    }

    fn welcome(&mut self, context: &mut SearchContext, migrants: &[Arc<Solution>]) {
        migrants.iter().for_each(|migrant| self.welcome(context, migrant));
    }

    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)> {
        let value = |measures| context.objective.score(&measures).value();
        let current = self.schedule().measures(&context.problem);
        vec![("best", value(self.best().measures)), ("current", value(current))]
    }
}

pub fn register(api: &mut ApiBuilder) {
    api.block::<WorkingSchedule>();
    api.topic(
        "Graphs",
        "A graph is a schedule that is changed in place, for a local search of your own. It works \
         on every shop. Each `apply` and `remove` is one evaluation, and the run is offered what \
         improves.",
    )
    .function(
        "run.graph(start: Solution) -> Graph",
        "A graph of that solution.",
        |run: RunHandle, start: Arc<Solution>| {
            let graph = WorkingSchedule::new(&run.context(), start);
            ComponentHandle::new(&run, graph)
        },
    );
    figures(api);
    by_operation(api);
    changes(api);
}

fn figures(api: &mut ApiBuilder) {
    api.property(
        "graph.objective -> number",
        "The first expression of the phase's objective.",
        |graph: &mut GraphHandle| {
            graph.with(|graph, context| context.objective.score(&graph.measures(context)).value())
        },
    );
    for metric in [Metric::Makespan, Metric::TotalWorkload] {
        let usage = format!("graph.{} -> number", metric.name());
        api.property(&usage, "This metric.", move |graph: &mut GraphHandle| {
            graph.with(|graph, context| graph.schedule().measures(&context.problem).metrics[metric])
        });
    }
    api.property("graph.valid -> bool", "As for a solution.", |graph: &mut GraphHandle| {
        graph.with(|graph, context| graph.schedule().measures(&context.problem).infeasibility == 0)
    })
    .property(
        "graph.estimates -> bool",
        "Whether moves are estimated, as they are for the makespan of a plain shop. Otherwise each \
         move that is listed is timed, for one evaluation.",
        |graph: &mut GraphHandle| graph.block().estimates(),
    )
    .property("graph.solution -> Solution", "The schedule as it is.", |graph: &mut GraphHandle| {
        graph.with(|graph, context| complete(graph).map(|graph| graph.solution(&context.problem)))
    })
    .property("graph.best -> Solution", "The best that it has been.", |graph: &mut GraphHandle| {
        Arc::clone(graph.block().best())
    })
    .function(
        "graph.blocks() -> array",
        "The blocks of a critical path drawn at random, in order of time. Each is an array of \
         operations that wait for each other on a machine or for a resource. The path leads to a \
         job that adds to the objective.",
        |graph: &mut GraphHandle| -> ScriptResult<Array> {
            let blocks =
                graph.with(|graph, context| complete(graph).map(|it| it.critical_blocks(context)));
            Ok(blocks?.into_iter().map(|block| operations(block).into()).collect())
        },
    )
    .function(
        "graph.operations_on(machine) -> array",
        "What a machine does, in order.",
        |graph: &mut GraphHandle, number: Dynamic| {
            graph.with(|graph, SearchContext { problem, .. }| -> ScriptResult<Array> {
                let (machine, of) = (machine(problem, &number)?, graph.schedule());
                let all = of.decisions().sequence.into_iter();
                Ok(operations(all.filter(|&id| of.machine_of(problem, id) == Some(machine))))
            })
        },
    );
}

fn by_operation(api: &mut ApiBuilder) {
    let getters: [(&str, &str, OperationGetter); 6] = [
        ("head", "When an operation starts.", |problem, of, id| time(problem, of.head(id))),
        (
            "tail",
            "The longest path from its start to the end of the schedule, with its own time.",
            |problem, of, id| time(problem, of.tail(problem, id)),
        ),
        (
            "slack",
            "The makespan less its head and tail: how much later it could start, with no regard to \
             resources.",
            |problem, of, id| {
                let makespan = of.measures(problem).metrics[Metric::Makespan];
                let makespan = problem.shop.clock.nearest_tick(makespan);
                time(problem, makespan - of.head(id) - of.tail(problem, id))
            },
        ),
        ("machine_of", "Its machine, or `()` if it is removed.", |problem, of, id| {
            of.machine_of(problem, id).map_or(Dynamic::UNIT, |it| (it.index() as i64).into())
        }),
        ("previous", "The operation before it on its machine, or `()`.", |problem, of, id| {
            operation_or_unit(of.neighbours(problem, id)[0])
        }),
        ("next", "The one after it, or `()`.", |problem, of, id| {
            operation_or_unit(of.neighbours(problem, id)[1])
        }),
    ];
    for (name, about, read) in getters {
        let usage = format!("graph.{name}(operation) -> number");
        api.function(&usage, about, move |graph: &mut GraphHandle, number: Dynamic| {
            graph.with(|graph, SearchContext { problem, .. }| {
                operation(problem, &number).map(|id| read(problem, graph.schedule(), id))
            })
        });
    }
}

fn changes(api: &mut ApiBuilder) {
    api.function(
        "graph.remove(operation)",
        "Takes an operation off its machine, until one of its `places` is applied. Meanwhile it \
         stays in its job and takes its shortest time, and the rules of an `extended` shop are left \
         out of the times.",
        |graph: &mut GraphHandle, number: Dynamic| {
            graph.with(|graph, context| {
                operation(&context.problem, &number).map(|id| graph.remove(context, id))
            })
        },
    )
    .property(
        "graph.removed -> array",
        "The operations that are removed, in the order in which they were.",
        |graph: &mut GraphHandle| operations(graph.block().schedule().removed().iter().copied()),
    )
    .function(
        "graph.undo()",
        "Takes back the last `apply` or `remove`, and so on for up to 100.",
        |graph: &mut GraphHandle| -> ScriptResult<()> {
            let none_left = || {
                Error::input("there is no change left to undo").help(format!(
                    "a graph remembers {UNDO_DEPTH}; to go back further, keep `graph.solution` and \
                     give it to `run.graph`"
                ))
            };
            let undone = graph.with(|graph, context| graph.undo(&context.problem));
            Ok(undone.then_some(()).ok_or_else(none_left)?)
        },
    );
}

/// Refuses a graph that lacks operations.
pub fn complete(graph: &mut WorkingSchedule) -> ScriptResult<&mut WorkingSchedule> {
    let Some(id) = graph.schedule().removed().first().map(|id| id.index()) else {
        return Ok(graph);
    };
    let error = Error::input(format!("operation {id} is removed from the graph"));
    Err(error.help(format!("put it back first, as in `graph.apply(graph.places({id})[0])`")).into())
}

pub fn operation_or_unit(id: Option<OperationId>) -> Dynamic {
    id.map_or(Dynamic::UNIT, |id| (id.index() as i64).into())
}
