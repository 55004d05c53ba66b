//! `run`: the phase's progress, its seeds, and what it shows on the dashboard.

use std::sync::Arc;

use rhai::{Array, Dynamic};

use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::expression::{ExpressionKind, RunVariables};
use crate::script::language::arguments::{ScriptResult, number};
use crate::script::language::whole_if_possible;
use crate::search::Solution;
use crate::text::printable;

const MAX_PLOTS: usize = 16;
const MAX_PLOT_NAME: usize = 40;

pub fn register(api: &mut ApiBuilder) {
    api.named::<RunHandle>("Run");
    api.topic(
        "The run",
        "`start`, `step` and `apply` all get `run`. Its values are those at the start of the call.",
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
        "The run's best solution, or `()` before the first.",
        |run: &mut RunHandle| run.context().best().cloned().map_or(Dynamic::UNIT, Dynamic::from),
    )
    .function(
        "run.plot(name: string, value)",
        "Adds to a sparkline on the dashboard; 16 names at most.",
        plot,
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
    let (name, value) = (printable(name), number(&value)?);
    let plots = &mut run.shared().plots;
    if let Some((_, latest)) = plots.iter_mut().find(|(known, _)| *known == name) {
        *latest = value;
    } else if name.chars().count() > MAX_PLOT_NAME {
        let cause = format!("a plot's name may have {MAX_PLOT_NAME} characters at most");
        return Err(Error::input(cause).into());
    } else if plots.len() == MAX_PLOTS {
        return Err(Error::input(format!("a phase may have {MAX_PLOTS} plots at most")).into());
    } else {
        plots.push((name.into_owned(), value));
    }
    Ok(())
}
