//! Dispatch rules as scripts give them: by name, as an expression, or as a function.

use std::cell::RefCell;
use std::sync::Arc;

use rhai::{Dynamic, FnPtr, Map, NativeCallContext};

use super::starts::timed;
use crate::error::{Error, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::expression::{AllowedNames, Expression, ExpressionKind, VariableUpdateRate};
use crate::script::language::arguments::{OptionMap, ScriptResult, meaning, number_within};
use crate::script::language::{is_name, short_type_name};
use crate::search::Solution;
use crate::search::dispatch::{
    DispatchPolicy, DispatchRule, RuleFunction, WaitingOperation, dispatch, dispatch_by,
};

pub const OPTIONS: &[&str] = &["routing"];

pub fn register(api: &mut ApiBuilder) {
    api.named::<WaitingOperation>("Waiting");
    api.topic(
        "Dispatch rules",
        "A [rule](dispatching.md) is the name of a built-in one, an expression such as `\"duration \
         / weight\"`, or a function such as `|waiting| waiting.duration / waiting.weight`. A free \
         machine takes the operation with the least value. Each property of `waiting` is a name \
         in an expression.",
    )
    .function(
        "run.dispatch(rule: string) -> Solution",
        "A schedule that leaves no machine idle while work waits, for one evaluation. The built-in \
         rules are `\"most_work_remaining\"`, `\"earliest_due\"`, `\"weighted_shortest\"` and \
         `\"first_come\"`; with these, a higher `haste` favours short operations. An operation \
         joins the queue where it would end first, or with the option `routing`, an expression or \
         a function, the one for which that is least.",
        |run: RunHandle, rule: &str| {
            solution(&run, &ScriptRules::read(&run, &rule.into(), Map::new())?, None)
        },
    )
    .overload("run.dispatch(rule: string, haste) -> Solution", hasty)
    .overload(
        "run.dispatch(rule: string, options: map) -> Solution",
        |call: NativeCallContext, run: RunHandle, rule: &str, options: Map| {
            solution(&run, &ScriptRules::read(&run, &rule.into(), options)?, Some(&call))
        },
    )
    .overload(
        "run.dispatch(rule: function) -> Solution",
        |call: NativeCallContext, run: RunHandle, rule: FnPtr| {
            solution(&run, &ScriptRules::read(&run, &rule.into(), Map::new())?, Some(&call))
        },
    )
    .overload(
        "run.dispatch(rule: function, options: map) -> Solution",
        |call: NativeCallContext, run: RunHandle, rule: FnPtr, options: Map| {
            solution(&run, &ScriptRules::read(&run, &rule.into(), options)?, Some(&call))
        },
    )
    .options(OPTIONS);
    let figures = WaitingOperation::NAMES.iter().zip(WaitingOperation::MEANINGS);
    for (slot, (name, about)) in figures.enumerate() {
        let is_index = ["operation", "job", "machine"].contains(name);
        api.property(
            &format!("waiting.{name} -> number"),
            about,
            move |of: &mut WaitingOperation| {
                let value = of.values()[slot];
                if is_index { Dynamic::from(value as i64) } else { value.into() }
            },
        );
    }
}

fn hasty(run: RunHandle, rule: &str, haste: Dynamic) -> ScriptResult<Arc<Solution>> {
    let rule = meaning(rule, "dispatch rule", &DispatchRule::NAMED)?;
    let haste = number_within(&haste, "`haste`", 0.0..=1e6)?;
    let mut rng = run.context().streams.fresh();
    let decisions = dispatch(&run.context().problem, rule, haste, &mut rng);
    Ok(timed(&run, decisions))
}

fn solution(
    run: &RunHandle,
    rules: &ScriptRules,
    call: Option<&NativeCallContext>,
) -> ScriptResult<Arc<Solution>> {
    // A function may use the run, so nothing stays borrowed.
    let (mut rng, problem, stop) = {
        let context = &mut *run.context();
        (context.streams.fresh(), Arc::clone(&context.problem), context.budget.interrupt.clone())
    };
    let decisions = rules.apply(call, |policy| dispatch_by(&problem, policy, &stop, &mut rng))?;
    Ok(timed(run, decisions))
}

/// A rule for sequencing and one for routing. For each, there is an expression, a function or neither.
pub struct ScriptRules {
    pub native: NativeRules,
    functions: [Option<FnPtr>; 2],
}

/// The rules that any thread can apply.
pub struct NativeRules {
    built_in: DispatchRule,
    expressions: [Option<CompiledRule>; 2],
}

type CompiledRule = Box<dyn Fn(&WaitingOperation) -> f64 + Sync>;

impl NativeRules {
    pub fn policy(&self) -> DispatchPolicy<'_> {
        let [sequencing, routing] =
            self.expressions.each_ref().map(|rule| rule.as_deref().map(|it| it as RuleFunction));
        DispatchPolicy { sequencing, routing, ..self.built_in.into() }
    }
}

impl ScriptRules {
    pub fn read(run: &RunHandle, rule: &Dynamic, options: Map) -> ScriptResult<Self> {
        let options = OptionMap::new(options, OPTIONS)?;
        let word = rule.as_immutable_string_ref().ok().filter(|text| is_name(text));
        let built_in = word.filter(|word| !WaitingOperation::NAMES.contains(&word.as_str()));
        let built_in = built_in.map(|name| built_in_rule(&name)).transpose()?;
        let (mut expressions, mut functions) = ([None, None], [None, None]);
        let given = [built_in.is_none().then_some(rule), options.get("routing")];
        for (slot, rule) in given.into_iter().enumerate() {
            match rule {
                Some(rule) if rule.is_fnptr() => functions[slot] = Some(rule.clone_cast()),
                Some(rule) => expressions[slot] = Some(compile(run, rule)?),
                None => {}
            }
        }
        let built_in = built_in.unwrap_or(DispatchRule::FirstCome);
        Ok(Self { native: NativeRules { built_in, expressions }, functions })
    }

    pub fn has_functions(&self) -> bool {
        self.functions.iter().any(Option::is_some)
    }

    /// Simulates with these rules. Any functions are called through `call`, until one of them fails.
    pub fn apply<T>(
        &self,
        call: Option<&NativeCallContext>,
        simulate: impl FnOnce(DispatchPolicy) -> T,
    ) -> ScriptResult<T> {
        let fault = &RefCell::new(None);
        let [sequencing, routing] = self.functions.each_ref().map(|function| {
            let (function, call) = function.as_ref().zip(call)?;
            Some(move |waiting: &WaitingOperation| {
                if fault.borrow().is_some() {
                    return 0.0;
                }
                let value = function.call_raw(call, None, [Dynamic::from(*waiting)]);
                value.and_then(priority).unwrap_or_else(|error| {
                    fault.replace(Some(error));
                    0.0
                })
            })
        });
        let mut policy = self.native.policy();
        policy.sequencing = sequencing.as_ref().map(|it| it as RuleFunction).or(policy.sequencing);
        policy.routing = routing.as_ref().map(|it| it as RuleFunction).or(policy.routing);
        let result = simulate(policy);
        fault.take().map_or(Ok(result), Err)
    }
}

fn built_in_rule(name: &str) -> ScriptResult<DispatchRule> {
    let found = DispatchRule::NAMED.iter().find(|(known, _)| *known == name);
    let known = DispatchRule::NAMED.iter().map(|(name, _)| name).chain(WaitingOperation::NAMES);
    let unknown =
        || Error::input(format!("unknown dispatch rule `{name}`")).suggest(name, known.copied());
    Ok(found.ok_or_else(unknown)?.1)
}

fn compile(run: &RunHandle, rule: &Dynamic) -> ScriptResult<CompiledRule> {
    let text = rule.as_immutable_string_ref().map_err(|_| {
        let found = short_type_name(rule);
        Error::input(format!(
            "a rule must be a string or a function, not a value of type `{found}`"
        ))
    })?;
    let names = AllowedNames { inputs: WaitingOperation::NAMES, ..VariableUpdateRate::Run.into() };
    let place = SourcePlace::whole(&SourceText::new("rule", text.as_str()));
    let expression = Expression::parse(&text, &place, names)
        .and_then(|expression| expression.of_kind(ExpressionKind::Number))
        // The text may have been built while the script ran, so the place is that of the call.
        .map_err(|error| {
            error.without_place().during(format!("in the rule `{}`", text.as_str()))
        })?;
    let function = expression.function(run.shared().variables);
    Ok(Box::new(move |waiting| function(&waiting.values())))
}

fn priority(value: Dynamic) -> ScriptResult<f64> {
    value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64)).map_err(|_| {
        let found = short_type_name(&value);
        Error::input(format!("a rule must return a number, not a value of type `{found}`")).into()
    })
}
