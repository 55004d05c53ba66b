//! `run`: where the phase stands, what it was handed, and how it speaks to the dashboard.

use std::sync::Arc;

use rand::RngExt;
use rhai::{Array, Dynamic};

use super::Api;
use crate::error::Error;
use crate::script::arguments::{Fallible, count, number};
use crate::script::{Host, Kind, Variables, whole_if_possible};
use crate::search::Solution;
use crate::text::printable;

const MAX_PLOTS: usize = 16;
const MAX_PLOT_NAME: usize = 40;

pub fn register(api: &mut Api) {
    api.named::<Host>("Run");
    api.topic("The run", "Every hook gets `run`. Its figures are as at the start of the call.");
    for variable in Variables::ALL {
        let kind = if variable.kind == Kind::Number { "number" } else { "bool" };
        api.property(
            &format!("run.{} -> {kind}", variable.name),
            variable.about,
            |run: &mut Host| {
                let value = (variable.read)(&run.board().variables);
                match variable.kind {
                    Kind::Number => whole_if_possible(value),
                    Kind::Condition => (value != 0.0).into(),
                }
            },
        );
    }
    api.property(
        "run.seeds -> array",
        "The solutions of the phases before and of the warm start, best first.",
        |run: &mut Host| Array::from_iter(run.board().seeds.iter().cloned().map(Dynamic::from)),
    )
    .property(
        "run.best -> Solution",
        "The run's best solution, or `()` before the first.",
        |run: &mut Host| run.context().best().cloned().map_or(Dynamic::UNIT, Dynamic::from),
    )
    .function(
        "run.random() -> number",
        "A float from 0 up to 1, or an integer from 0 up to `below`.",
        |run: Host| run.board().rng.random::<f64>(),
    )
    .overload("run.random(below) -> number", |run: Host, below: Dynamic| -> Fallible<i64> {
        let below = count(&below, "the bound", 1..=u32::MAX as usize)?;
        Ok(run.board().rng.random_range(0..below as i64))
    })
    .function(
        "run.plot(name: string, value)",
        "Adds to a sparkline on the dashboard; 16 names at most.",
        plot,
    )
    .function(
        "run.show(solution: Solution)",
        "Makes it the dashboard's current value. Blocks do this themselves.",
        |run: Host, current: Arc<Solution>| run.show_current(current.measures),
    )
    .function("run.finish()", "Ends the phase after this call.", |run: Host| {
        run.board().finished = true;
    })
    .describe(
        "print(text: string)",
        "Writes any value to the run's log, as `debug` does: 1,000 lines at once, and then 100 a \
         second.",
    );
}

fn plot(run: Host, name: &str, value: Dynamic) -> Fallible<()> {
    let (name, value) = (printable(name), number(&value)?);
    let plots = &mut run.board().plots;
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
