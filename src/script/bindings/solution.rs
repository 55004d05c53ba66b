//! Solutions: their metrics, how they rank under the phase's objective, and what they decide.

use std::cmp::Ordering;
use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::shop::{machine, numbers, of_job, of_operation, operations, time};
use crate::script::api::ApiBuilder;
use crate::script::language::arguments::{ScriptResult, metric};
use crate::script::language::numbers::COMPARISONS;
use crate::search::population::MachineSequences;
use crate::search::{Problem, Solution};
use crate::shop::{Metric, OperationId};

type SharedSolution = Arc<Solution>;
type OperationGetter = fn(&Problem, &Solution, OperationId) -> Dynamic;

pub fn register(api: &mut ApiBuilder) {
    api.value::<SharedSolution>("Solution");
    api.topic(
        "Solutions",
        "An order of the operations and a machine for each, with the times that they lead to. A \
         solution never changes; `edit` gives a copy that can be changed.",
    );
    figures(api);
    decisions(api);
    by_operation(api);
    likeness(api);
}

fn figures(api: &mut ApiBuilder) {
    let run = api.host.clone();
    let score = move |solution: &Solution| run.context().objective.score(&solution.measures);
    for metric in Metric::ALL {
        let usage = format!("solution.{} -> number", metric.name());
        api.property(&usage, "This metric.", move |of: &mut SharedSolution| {
            of.measures.metrics[metric]
        });
    }
    api.function(
        "solution.metric(name: string) -> number",
        "The built-in metric of that name.",
        |of: SharedSolution, name: &str| metric(name).map(|metric| of.measures.metrics[metric]),
    );
    for &(symbol, compare) in COMPARISONS {
        let (score, run) = (score.clone(), api.host.clone());
        api.engine.register_fn(symbol, move |a: SharedSolution, b: SharedSolution| {
            let order = match symbol {
                "<" | ">=" if run.is_new_best(&a, &b) => Ordering::Less,
                ">" | "<=" if run.is_new_best(&b, &a) => Ordering::Greater,
                _ => score(&a).cmp(&score(&b)),
            };
            compare(f64::from(order as i8), 0.0) != 0.0
        });
    }
    api.property(
        "solution.objective -> number",
        "The first expression of the phase's objective.",
        move |of: &mut SharedSolution| score(of).value(),
    )
    .describe(
        "solution < solution -> bool",
        "`<`, `<=`, `==` and the like compare by all the expressions of the phase's objective.",
    )
    .property(
        "solution.valid -> bool",
        "False if it breaks a pin, a deadline or a limit on waiting. It then ranks behind every valid one, and is never reported.",
        |of: &mut SharedSolution| of.measures.infeasibility == 0,
    );
}

fn decisions(api: &mut ApiBuilder) {
    api.property(
        "solution.order -> array",
        "Every operation, each behind its predecessors. Machines work in this order.",
        |of: &mut SharedSolution| operations(of.decisions.sequence.iter().copied()),
    );
    let run = api.host.clone();
    api.property(
        "solution.machines -> array",
        "Each operation's machine.",
        move |of: &mut SharedSolution| {
            let problem = &run.context().problem;
            let ids = problem.shop.operation_ids();
            numbers(ids.map(|id| of.decisions.option(problem, id).machine.index()))
        },
    );
    let run = api.host.clone();
    api.function(
        "solution.operations_on(machine) -> array",
        "What a machine does, in order.",
        move |of: SharedSolution, number: Dynamic| -> ScriptResult<Array> {
            let problem = &run.context().problem;
            let (machine, mut ids) = (machine(problem, &number)?, of.decisions.sequence.clone());
            ids.retain(|&id| of.decisions.option(problem, id).machine == machine);
            // Pinned work need not be in the sequence's order.
            ids.sort_by_key(|id| of.starts[id.index()]);
            Ok(operations(ids))
        },
    );
    let run = api.host.clone();
    api.function(
        "solution.critical_path() -> array",
        "The operations that determine the makespan, or the end of a job, in order of time. Each \
         waits for the one before it, in its job or on its machine.",
        move |of: SharedSolution| operations(of.critical_path(&run.context().problem, None)),
    );
    let run = api.host.clone();
    api.overload(
        "solution.critical_path(job) -> array",
        move |of: SharedSolution, job: Dynamic| {
            of_job(&run, &job, |problem, job| operations(of.critical_path(problem, Some(job))))
        },
    );
}

fn by_operation(api: &mut ApiBuilder) {
    let getters: [(&str, &str, OperationGetter); 4] = [
        ("machine_of", "An operation's machine.", |problem, of, id| {
            (of.decisions.option(problem, id).machine.index() as i64).into()
        }),
        ("place_of", "Its place in `order`.", |_, of, id| (of.decisions.place(id) as i64).into()),
        ("start_of", "When it starts.", |problem, of, id| time(problem, of.starts[id.index()])),
        ("end_of", "When it ends.", |problem, of, id| time(problem, of.end(problem, id))),
    ];
    for (name, about, read) in getters {
        let (run, usage) = (api.host.clone(), format!("solution.{name}(operation) -> number"));
        api.function(&usage, about, move |of: SharedSolution, number: Dynamic| {
            of_operation(&run, &number, |problem, id| read(problem, &of, id))
        });
    }
}

fn likeness(api: &mut ApiBuilder) {
    let run = api.host.clone();
    api.function(
        "solution.distance(other: Solution) -> number",
        "2 for each operation on another machine, plus the pairs that a machine does in the other \
         order. In a `flow_shop`, a stage counts as one machine.",
        move |a: SharedSolution, b: SharedSolution| {
            let [a, b] = [a, b].map(|of| MachineSequences::new(&run.context().problem, &of));
            a.distance(&b) as i64
        },
    )
    .property(
        "solution.hash -> number",
        "An integer from 0 up that follows from its machines and starts, as the key of a table.",
        |of: &mut SharedSolution| {
            let choices = of.decisions.choices.iter().map(|&choice| i64::from(choice));
            let mix = |hash: u64, word: i64| {
                (hash.rotate_left(29) ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            (choices.chain(of.starts.iter().copied()).fold(1, mix) >> 2) as i64
        },
    );
}
