//! What a phase with a script consists of, compiled.

use std::path::Path;

use super::objective::ObjectiveFormula;
use super::params::{ScriptLoader, ScriptParameters};
use crate::error::Result;
use crate::formats::{Setting, Settings};
use crate::script::{Expression, ExpressionKind, Script, ScriptHook, VariableUpdateRate};

/// The script of a phase, with all that the config gives it.
pub struct ConfiguredScript {
    pub script: Script,
    pub params: ScriptParameters,
    /// What it searches under, if not the run's objective.
    pub objective: Option<ObjectiveFormula>,
    pub rules: Vec<PhaseTrigger>,
}

/// A script that is applied to the phase's state after each step at which a condition holds.
pub struct PhaseTrigger {
    pub name: String,
    pub when: Expression,
    /// The condition as it is written.
    pub condition: String,
    pub script: Script,
    pub params: ScriptParameters,
}

impl ConfiguredScript {
    pub fn read(
        table: &Settings,
        script: &Setting,
        name: &str,
        loader: &mut ScriptLoader,
    ) -> Result<Self> {
        let mut script = load(script, &[ScriptHook::Step, ScriptHook::Start], "a phase", loader)?;
        let rules = table.read("rules", Setting::list)?.unwrap_or_default();
        let rules: Vec<_> =
            rules.iter().map(|rule| PhaseTrigger::read(rule, loader)).collect::<Result<_>>()?;
        script.check_with(rules.iter().map(|rule| &rule.script), loader.engine)?;
        Ok(Self {
            params: params(table, &mut script, &format!("phase `{name}`"), loader)?,
            objective: table.read("objective", |objective| {
                let problem = &loader.engine.host().context().problem;
                ObjectiveFormula::parse(
                    objective.text()?,
                    &objective.place,
                    VariableUpdateRate::Step,
                    problem,
                )
            })?,
            rules,
            script,
        })
    }
}

impl PhaseTrigger {
    pub const KEYS: [&str; 3] = ["when", "apply", "params"];

    fn read(setting: &Setting, loader: &mut ScriptLoader) -> Result<Self> {
        const EXAMPLE: &str = "as in `{ when = \"stall >= 10\", apply = \"shake\" }`";
        let table = setting.table().map_err(|error| error.help(EXAMPLE))?;
        table.only(&Self::KEYS, "a rule")?;
        let (Some(when), Some(apply), Some(name)) =
            (table.get("when"), table.get("apply"), name_of(table, "apply")?)
        else {
            let error = setting.place.error("a rule needs both `when` and `apply`");
            return Err(error.help(EXAMPLE));
        };
        let mut script = load(apply, &[ScriptHook::Apply], "a rule", loader)?;
        Ok(Self {
            when: when.expression(ExpressionKind::Condition, VariableUpdateRate::Step)?,
            condition: when.text().unwrap_or(when.place.text()).into(),
            params: params(table, &mut script, &format!("rule `{name}`"), loader)?,
            name,
            script,
        })
    }
}

/// The named script, which needs one of these hooks to serve in its `role`.
fn load(
    named: &Setting,
    hooks: &[ScriptHook],
    role: &str,
    loader: &mut ScriptLoader,
) -> Result<Script> {
    let (name, script) = (named.text()?, loader.script(named)?);
    if !hooks.iter().any(|&hook| script.has(hook)) {
        let needed = hooks[0].name();
        let cause = format!("`{name}` cannot be {role}: it has no `fn {needed}(run, p)`");
        return Err(named.place.error(cause));
    }
    Ok(script)
}

fn params(
    table: &Settings,
    script: &mut Script,
    owner: &str,
    loader: &mut ScriptLoader,
) -> Result<ScriptParameters> {
    let given = table.read("params", Setting::table)?;
    ScriptParameters::new(script, given.unwrap_or(&Settings::default()), owner, loader)
}

/// What `--set` calls a phase or a rule: its `name`, else its script's, else its kind's.
pub fn name_of(table: &Settings, script_key: &str) -> Result<Option<String>> {
    if let Some(given) = table.get("name") {
        let name = given.text()?;
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c)) {
            return Err(given
                .place
                .error("a name may contain only letters, digits, spaces, `_` and `-`"));
        }
        return Ok(Some(name.into()));
    }
    let stem = table.read(script_key, Setting::text)?.map(|script| Path::new(script).file_stem());
    let stem =
        stem.map(|stem| crate::text::printable(&stem.unwrap_or_default().to_string_lossy()).into());
    let kinds = [("phase", "group"), ("island", "islands")];
    let kind = kinds.into_iter().find(|(key, _)| table.get(key).is_some());
    Ok(stem.or(kind.map(|(_, name)| name.into())))
}
