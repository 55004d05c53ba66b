//! Strategies: other scripts, which the config gives to this one to step.

use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::Api;
use crate::script::arguments::Fallible;
use crate::script::{Host, Strategy};
use crate::search::Solution;

type Held = Rc<dyn Strategy>;

pub fn register(api: &mut Api) {
    api.named::<Held>("Strategy");
    api.topic(
        "Strategies",
        "A strategy is a script under `[[phase.strategy]]`, with its own parameters, rules, \
         objective and state. It cannot be kept in `this`; keep its number.",
    )
    .property(
        "run.strategies -> array",
        "The phase's strategies, in the config's order.",
        |run: &mut Host| {
            Array::from_iter(run.board().strategies.iter().cloned().map(Dynamic::from))
        },
    )
    .function(
        "strategy.step()",
        "One step with its rules. The first starts it, from the run's best and the seeds.",
        |strategy: Held| -> Fallible<()> { Ok(strategy.step()?) },
    )
    .function(
        "strategy.welcome(solution: Solution)",
        "Gives the solution to each of its blocks, as a migrant.",
        |strategy: Held, migrant: Arc<Solution>| strategy.welcome(migrant),
    )
    .function(
        "strategy.restart()",
        "Drops its state, so that its next step starts it again.",
        |strategy: Held| {
            strategy.restart();
        },
    )
    .property("strategy.name -> string", "Its name in the config.", |strategy: &mut Held| {
        strategy.name()
    })
    .property(
        "strategy.best -> Solution",
        "Its best under its own objective, or `()`.",
        |strategy: &mut Held| strategy.best().map_or(Dynamic::UNIT, Dynamic::from),
    )
    .property(
        "strategy.stall -> number",
        "Its steps since that improved.",
        |strategy: &mut Held| strategy.stall() as i64,
    )
    .property(
        "strategy.done -> bool",
        "Whether it has finished, so that a step does nothing.",
        |strategy: &mut Held| strategy.is_done(),
    )
    .property(
        "run.evaluations -> number",
        "The evaluations that the run has made up to this line.",
        |run: &mut Host| run.context().budget.spent() as i64,
    );
}
