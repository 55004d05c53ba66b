//! What can be learnt of a phase's script before the run.

use std::sync::Arc;
use std::time::Instant;

use super::plan::Plan;
use super::scripted::Scripted;
use crate::error::Result;
use crate::script::{Called, Hook, State, Variables};
use crate::search::Solution;
use crate::search::starts::Start;

/// Done with each script that would run, and the variables that it would begin with.
pub type Act = fn(&Plan, &Scripted, &Variables) -> Result<()>;

/// Works out its parameters and its objective.
pub fn work_out(_: &Plan, scripted: &Scripted, variables: &Variables) -> Result<()> {
    scripted.params.at(variables)?;
    scripted.objective.as_ref().map(|formula| formula.objective(variables)).transpose().map(drop)
}

/// Calls each hook once with no evaluations and no time, since only a block knows what values it
/// takes. Any other fault may come of the empty budget, and is left to the run. The plan is spent
/// afterwards.
pub fn try_parameters(plan: &Plan, scripted: &Scripted, variables: &Variables) -> Result<()> {
    let own = [Hook::Start, Hook::Step].map(|hook| (&scripted.script, &scripted.params, hook));
    // What moves will have another value by the time that a rule fires.
    let rules = scripted.rules.iter().filter(|rule| rule.params.moving(variables).count() == 0);
    let rules = rules.map(|rule| (&rule.script, &rule.params, Hook::Apply));
    let calls = Vec::from_iter(own.into_iter().chain(rules));
    if calls.iter().all(|(_, params, _)| params.are_all_defaults()) {
        return Ok(());
    }
    set_the_stage(plan, variables);
    let mut state = State::default();
    for (script, params, hook) in calls {
        let call = |values| script.call(&plan.runtime, hook, &mut state, values);
        match params.at(variables).and_then(call) {
            Ok(Called::Returned(_)) => {}
            Ok(Called::Refused(name, refusal)) if params.place_of(&name).is_some() => {
                return Err(params.blame(&name, refusal));
            }
            _ => break,
        }
    }
    Ok(())
}

/// A script may count on a best solution once it has started, so it gets one as its seed.
fn set_the_stage(plan: &Plan, variables: &Variables) {
    let (context, mut board) = (&mut *plan.host.context(), plan.host.board());
    let decisions = Start::Random.decide(&context.problem, &mut context.streams.fresh());
    let seed = Arc::new(Solution::new(&context.problem, decisions));
    context.offer(&seed);
    (context.budget.limit, context.budget.interrupt.deadline) = (Some(0), Some(Instant::now()));
    (board.variables, board.seeds) = (*variables, vec![seed]);
}
