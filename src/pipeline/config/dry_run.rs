//! Tries the scripts and their parameters before the run, so that a bad value is refused at once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::budget::{ConfigRound, GroupPass};
use super::compiled::CompiledConfig;
use super::overrides;
use super::params::ScriptParameters;
use super::phase::{ConfigPhase, ScriptOrPhaseGroup};
use super::scripted::ConfiguredScript;
use crate::error::{Error, Result};
use crate::formats::SourcePlace;
use crate::pipeline::limits::UsedBudget;
use crate::script::{CallResult, RunVariables, Script, ScriptHook, ScriptState};
use crate::search::Solution;
use crate::search::starts::InitialSolutionKind;

/// A call that has failed is tried again with so many evaluations, and as many milliseconds.
const CONFIRMING_EVALUATIONS: u64 = 500;

/// A check of a script that would run, with the variables that it would begin with.
type ScriptCheck = fn(&CompiledConfig, &ConfiguredScript, &RunVariables) -> Result<()>;

/// Divides the first round's budget as a run would, and checks each script that gets a part.
pub fn each_planned_script(config: &CompiledConfig, check: ScriptCheck) -> Result<()> {
    let mut waiting =
        vec![ConfigRound::until(config, config.spec.limits, UsedBudget::default()).budget()];
    while let Some(budget) = waiting.pop() {
        let members = match &config.phases[budget.phase].body {
            ScriptOrPhaseGroup::Script(scripted) => {
                check(config, scripted, &config.variables(budget.effort))?;
                budget.of_strategies(config).collect()
            }
            ScriptOrPhaseGroup::Sequence { .. } => {
                let pass = GroupPass::new(config, budget, 0, budget.began)?;
                (0..).map_while(|slot| pass.budget(slot, budget.began)).collect()
            }
            ScriptOrPhaseGroup::Islands(_) => budget.of_islands(config)?.1,
        };
        waiting.extend(members.into_iter().rev());
    }
    Ok(())
}

/// Works out its parameters and its objective.
pub fn evaluate_settings(
    _: &CompiledConfig,
    scripted: &ConfiguredScript,
    variables: &RunVariables,
) -> Result<()> {
    scripted.params.at(variables)?;
    scripted.objective.as_ref().map(|formula| formula.objective(variables)).transpose().map(drop)
}

/// Calls the hooks with no evaluations and no time, since only the blocks and the script know
/// what values they take. The config cannot be run afterwards.
pub fn try_parameters(
    config: &CompiledConfig,
    scripted: &ConfiguredScript,
    variables: &RunVariables,
) -> Result<()> {
    try_values(config, scripted, variables, |_| true)
}

/// The same for the phases that their `when` leaves out. What the config gives them may be meant
/// for other shops, so only what `--set` gives is judged.
pub fn try_skipped_phases(config: &CompiledConfig) -> Result<()> {
    let variables = config.variables(config.effort(config.spec.limits).unwrap_or(1e6));
    let is_skipped =
        |id: usize| config.phases[id].when.is_some() && !config.totals.borrow()[id].planned;
    let skipped = (0..config.phases.len()).filter(|&id| is_skipped(id));
    let mut scripts = skipped
        .flat_map(|id| &config.phases[config.with_members(id)])
        .filter_map(ConfigPhase::scripted);
    scripts
        .try_for_each(|scripted| try_values(config, scripted, &variables, overrides::is_override))
}

/// The number of the call that stands for a step in the middle of the phase.
const LATER_STEP: usize = 2;

type HookCall<'a> = (&'a Script, &'a ScriptParameters, ScriptHook);

/// A value is refused if a call fails with it and passes with the default.
fn try_values(
    config: &CompiledConfig,
    scripted: &ConfiguredScript,
    variables: &RunVariables,
    is_judged: fn(&SourcePlace) -> bool,
) -> Result<()> {
    let own = [ScriptHook::Start, ScriptHook::Step, ScriptHook::Step]
        .map(|hook| (&scripted.script, &scripted.params, hook));
    // A parameter that changes will have another value when its rule fires.
    let rules = scripted.rules.iter().filter(|rule| rule.params.moving(variables).count() == 0);
    let rules = rules.map(|rule| (&rule.script, &rule.params, ScriptHook::Apply));
    let calls = Vec::from_iter(own.into_iter().chain(rules));
    let given = calls[LATER_STEP..]
        .iter()
        .flat_map(|&(_, params, _)| params.given().map(move |it| (params, it)));
    let judged = given.filter(|(_, (_, place))| is_judged(place));
    let suspects = Vec::from_iter(judged.map(|(params, (name, _))| (params, name)));
    if suspects.is_empty() {
        return Ok(());
    }
    let attempt = |reset, evaluations| first_failure(config, &calls, variables, reset, evaluations);
    let Some((failed, refused, error)) = attempt(&[], 0) else { return Ok(()) };
    if let Some(&(params, name)) = suspects.iter().find(|(params, name)| {
        std::ptr::eq(*params, calls[failed].1) && refused.as_deref() == Some(name)
    }) {
        return Err(params.locate_refusal(name, error));
    }
    let passes = |&last: &usize| attempt(&suspects[..=last], 0).is_none_or(|(at, ..)| at > failed);
    // The empty budget may be the real cause, so the call must fail at the same line with some.
    let line = |error: &Error| error.excerpt().map(|at| (at.file.clone(), at.line));
    let is_confirmed = |_: &usize| {
        attempt(&[], CONFIRMING_EVALUATIONS).is_some_and(|again| line(&again.2) == line(&error))
    };
    let Some(culprit) = (0..suspects.len()).find(passes).filter(is_confirmed) else {
        return Ok(());
    };
    let (params, name) = suspects[culprit];
    if params.at(variables)?[name].is_fnptr() {
        // The mistake is in that function, so the error keeps its place there.
        return Err(error);
    }
    let remedy =
        error.remedy().map_or_else(|| format!("give `{name}` another value"), String::from);
    Err(params.locate_refusal(name, error.help(remedy)))
}

/// The number of the first call that fails, the parameter that a block named as the cause, and the
/// error. The parameters in `reset` have their defaults.
fn first_failure(
    config: &CompiledConfig,
    calls: &[HookCall],
    variables: &RunVariables,
    reset: &[(&ScriptParameters, &str)],
    evaluations: u64,
) -> Option<(usize, Option<String>, Error)> {
    prepare(config, variables, evaluations);
    let mut state = ScriptState::default();
    for (number, &(script, params, hook)) in calls.iter().enumerate() {
        config.run.shared().variables.progress = if number == LATER_STEP { 0.37 } else { 0.0 };
        let reset = reset.iter().filter(|(owner, _)| std::ptr::eq(*owner, params));
        let values = params.with_defaults_for(reset.map(|&(_, name)| name), variables);
        match values.and_then(|values| script.call(&config.engine, hook, &mut state, values)) {
            Ok(CallResult::Returned(_)) => {}
            Ok(CallResult::Dropped(_)) => break,
            Ok(CallResult::Refused(name, error)) => return Some((number, Some(name), error)),
            // The steps between were left out, so only a value that a block refuses counts here.
            Err(error) if number == LATER_STEP && !error.to_string().contains(" must be ") => {}
            Err(error) => return Some((number, None, error)),
        }
    }
    None
}

/// A script may count on a best solution once it has started, so it gets one as its seed.
fn prepare(config: &CompiledConfig, variables: &RunVariables, evaluations: u64) {
    let (context, mut shared) = (&mut *config.run.context(), config.run.shared());
    let decisions =
        InitialSolutionKind::Random.decide(&context.problem, &mut context.streams.fresh());
    let seed = Arc::new(Solution::new(&context.problem, decisions));
    context.offer(&seed);
    context.budget.limit = Some(context.budget.spent() + evaluations);
    context.budget.interrupt.deadline = Some(Instant::now() + Duration::from_millis(evaluations));
    (shared.variables, shared.seeds) = (*variables, vec![seed]);
}
