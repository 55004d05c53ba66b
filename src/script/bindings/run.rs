//! `run`: the phase's progress, its seeds, and what it shows on the dashboard.

use std::sync::Arc;

use rhai::{Array, Dynamic};

use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::expression::{ExpressionKind, RunVariables};
use crate::script::language::arguments::{ScriptResult, number};
use crate::script::language::whole_if_possible;
use crate::search::Solution;

pub fn register(api: &mut ApiBuilder) {
    api.named::<RunHandle>("Run");
    api.topic(
        "The run",
        "`start`, `step` and `apply` all get `run`. Its variables are those at the start of the call.",
    );
    for variable in RunVariables::ALL {
        let kind = if variable.kind == ExpressionKind::Number { "number" } else { "bool" };
        api.property(
            &format!("run.{} -> {kind}", variable.name),
            variable.about,
            |run: &mut RunHandle| {
                let value = (variable.read)(&run.shared().variables);
                match variable.kind {
                    ExpressionKind::Number => whole_if_possible(value),
                    ExpressionKind::Condition => (value != 0.0).into(),
                }
            },
        );
    }
    api.property(
        "run.seeds -> array",
        "The solutions of the phases before and of the warm start, best first.",
        |run: &mut RunHandle| {
            Array::from_iter(run.shared().seeds.iter().cloned().map(Dynamic::from))
        },
    )
    .property(
        "run.best -> Solution",
        "The run's best solution up to this line, or `()` before the first. A solution that has \
         become the best during this call is `< run.best`.",
        |run: &mut RunHandle| run.show_best().map_or(Dynamic::UNIT, Dynamic::from),
    )
    .property(
        "run.out_of_budget -> bool",
        "Whether, at this line, the phase has no evaluation left or has to stop. A solution that is \
         timed without an evaluation left cannot become the run's best, so end long loops on it.",
        |run: &mut RunHandle| run.context().budget.is_exhausted(),
    )
    .function(
        "run.plot(name: string, value)",
        "Adds to a sparkline on the dashboard; 16 names at most.",
        plot,
    )
    .function(
        "run.record(name: string, value)",
        "Sets a figure of your own. It is plotted, its last value is in the result, and a study \
         has its column and its curve; 64 names at most.",
        record,
    )
    .function(
        "run.show(solution: Solution)",
        "Shows its objective as the current value on the dashboard. Blocks do this themselves.",
        |run: RunHandle, current: Arc<Solution>| run.show_current(current.measures),
    )
    .function("run.finish()", "Ends the phase after this call.", |run: RunHandle| {
        run.shared().finished = true;
    })
    .describe(
        "print(text: string)",
        "Writes any value to the run's log, as `debug` does: 1,000 lines at once, and then 100 a \
         second.",
    );
}

fn plot(run: RunHandle, name: &str, value: Dynamic) -> ScriptResult<()> {
    Ok(run.shared().plot(name, number(&value)?)?)
}

fn record(run: RunHandle, name: &str, value: Dynamic) -> ScriptResult<()> {
    Ok(run.shared().record(name, number(&value)?)?)
}
