//! What a phase with a script consists of, compiled.

use super::formula::Formula;
use super::params::Params;
use super::phase::{Loader, name};
use super::settings::{Setting, Table};
use crate::error::Result;
use crate::script::{ChangeRate, Expression, ExpressionKind, Script, ScriptHook};

pub struct Scripted {
    pub script: Script,
    pub params: Params,
    /// What it searches under, if not the run's objective.
    pub objective: Option<Formula>,
    pub rules: Vec<Rule>,
}

/// A script that is applied to the phase's state after each step at which a condition holds.
pub struct Rule {
    pub name: String,
    pub when: Expression,
    /// The condition as it is written.
    pub condition: String,
    pub script: Script,
    pub params: Params,
}

impl Scripted {
    pub fn read(table: &Table, script: &Setting, name: &str, loader: &mut Loader) -> Result<Self> {
        let mut script = load(script, &[ScriptHook::Step, ScriptHook::Start], "a phase", loader)?;
        let rules = table.read("rules", Setting::list)?.unwrap_or_default();
        let rules: Vec<_> =
            rules.iter().map(|rule| Rule::read(rule, loader)).collect::<Result<_>>()?;
        script.check_with(rules.iter().map(|rule| &rule.script), loader.runtime)?;
        Ok(Self {
            params: params(table, &mut script, &format!("phase `{name}`"), loader)?,
            objective: table.read("objective", |objective| {
                let problem = &loader.runtime.host().context().problem;
                Formula::parse(objective.text()?, &objective.place, ChangeRate::Step, problem)
            })?,
            rules,
            script,
        })
    }
}

impl Rule {
    pub const KEYS: [&str; 3] = ["when", "apply", "params"];

    fn read(setting: &Setting, loader: &mut Loader) -> Result<Self> {
        const EXAMPLE: &str = "as in `{ when = \"stall >= 10\", apply = \"shake\" }`";
        let table = setting.table().map_err(|error| error.help(EXAMPLE))?;
        table.only(&Self::KEYS, "a rule")?;
        let (Some(when), Some(apply), Some(name)) =
            (table.get("when"), table.get("apply"), name(table, "apply")?)
        else {
            let error = setting.place.error("a rule needs both `when` and `apply`");
            return Err(error.help(EXAMPLE));
        };
        let mut script = load(apply, &[ScriptHook::Apply], "a rule", loader)?;
        Ok(Self {
            when: when.expression(ExpressionKind::Condition, ChangeRate::Step)?,
            condition: when.text().unwrap_or(when.place.text()).into(),
            params: params(table, &mut script, &format!("rule `{name}`"), loader)?,
            name,
            script,
        })
    }
}

/// The named script, which needs one of these hooks to serve in its `role`.
fn load(named: &Setting, hooks: &[ScriptHook], role: &str, loader: &mut Loader) -> Result<Script> {
    let (name, script) = (named.text()?, loader.script(named)?);
    if !hooks.iter().any(|&hook| script.has(hook)) {
        let needed = hooks[0].name();
        let cause = format!("`{name}` cannot be {role}: it has no `fn {needed}(run, p)`");
        return Err(named.place.error(cause));
    }
    Ok(script)
}

fn params(table: &Table, script: &mut Script, owner: &str, loader: &mut Loader) -> Result<Params> {
    let given = table.read("params", Setting::table)?;
    Params::new(script, given.unwrap_or(&Table::default()), owner, loader)
}
