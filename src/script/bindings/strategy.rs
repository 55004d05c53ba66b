//! Strategies: other scripts, which the config gives to this one to step.

use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic};

use crate::script::api::{ApiBuilder, RunHandle, SteppedStrategy};
use crate::script::language::arguments::ScriptResult;
use crate::search::Solution;

type StrategyHandle = Rc<dyn SteppedStrategy>;

pub fn register(api: &mut ApiBuilder) {
    api.named::<StrategyHandle>("Strategy");
    api.topic(
        "Strategies",
        "A strategy is a script under `[[phase.strategy]]`, with its own parameters, rules, \
         objective and state. It cannot be kept in `this`; keep its number.",
    )
    .property(
        "run.strategies -> array",
        "The phase's strategies, in the config's order.",
        |run: &mut RunHandle| {
            Array::from_iter(run.shared().strategies.iter().cloned().map(Dynamic::from))
        },
    )
    .function(
        "strategy.step()",
        "Runs one step and its rules. The first call starts it from the run's best and the seeds.",
        |strategy: StrategyHandle| -> ScriptResult<()> { Ok(strategy.step()?) },
    )
    .function(
        "strategy.welcome(solution: Solution)",
        "Gives the solution to each of its blocks, as a migrant.",
        |strategy: StrategyHandle, migrant: Arc<Solution>| strategy.welcome(migrant),
    )
    .function(
        "strategy.restart()",
        "Drops its state, so that its next step starts it again.",
        |strategy: StrategyHandle| {
            strategy.restart();
        },
    )
    .property(
        "strategy.name -> string",
        "Its name in the config.",
        |strategy: &mut StrategyHandle| strategy.name(),
    )
    .property(
        "strategy.best -> Solution",
        "Its best under its own objective, or `()`.",
        |strategy: &mut StrategyHandle| strategy.best().map_or(Dynamic::UNIT, Dynamic::from),
    )
    .property(
        "strategy.stall -> number",
        "The number of its steps since its best last improved.",
        |strategy: &mut StrategyHandle| strategy.stall() as i64,
    )
    .property(
        "strategy.done -> bool",
        "Whether it has finished, so that a step does nothing.",
        |strategy: &mut StrategyHandle| strategy.is_done(),
    )
    .property(
        "run.evaluations -> number",
        "The evaluations that the run has made up to this line.",
        |run: &mut RunHandle| run.context().budget.spent() as i64,
    );
}
