//! A phase of a config, and its rules, with their scripts compiled.

use std::path::Path;

use super::formula::Formula;
use super::params::Params;
use super::settings::{Setting, Table};
use super::until::Until;
use crate::error::Result;
use crate::script::{
    Document, Expression, Hook, Kind, Library, Pace, Place, Runtime, Script, Shelf,
};

pub struct Phase {
    pub name: String,
    pub place: Place,
    pub script: Script,
    pub params: Params,
    /// Whether it runs at all.
    pub when: Option<Expression>,
    pub until: Until,
    /// What it searches under, if not the run's objective.
    pub objective: Option<Formula>,
    pub rules: Vec<Rule>,
}

/// A script that is applied to the phase's state after each step at which a condition holds.
pub struct Rule {
    pub when: Expression,
    pub script: Script,
    pub params: Params,
}

/// Finds and compiles the scripts that one config names.
pub struct Loader<'a, 'files> {
    pub runtime: &'a mut Runtime,
    pub library: &'a mut Library<'files>,
    pub config: &'a Document,
}

impl Phase {
    pub const KEYS: [&str; 7] = ["script", "name", "when", "until", "objective", "params", "rules"];

    pub fn read(setting: &Setting, loader: &mut Loader) -> Result<Self> {
        let table = setting.table()?.only(&Self::KEYS, "a phase")?;
        let (Some(script), Some(name)) = (table.get("script"), name(table, "script")?) else {
            let error = setting.place.error("this phase has no `script`");
            return Err(error.help("name a built-in script or a file, as in `script = \"pso\"`"));
        };
        let mut script = loader.script(script, &[Hook::Step, Hook::Start], "a phase")?;
        let rules = table.read("rules", Setting::list)?.unwrap_or_default();
        Ok(Self {
            params: params(table, &mut script, &format!("phase `{name}`"), loader)?,
            when: table.read("when", |when| when.expression(Kind::Condition, Pace::Phase))?,
            until: table.read("until", Until::of_phase)?.unwrap_or_default(),
            objective: table.read("objective", |objective| {
                Formula::parse(objective.text()?, &objective.place, Pace::Step)
            })?,
            rules: rules.iter().map(|rule| Rule::read(rule, loader)).collect::<Result<_>>()?,
            place: setting.place.clone(),
            name,
            script,
        })
    }
}

impl Rule {
    pub const KEYS: [&str; 3] = ["when", "apply", "params"];

    fn read(setting: &Setting, loader: &mut Loader) -> Result<Self> {
        let table = setting.table()?.only(&Self::KEYS, "a rule")?;
        let (Some(when), Some(apply), Some(name)) =
            (table.get("when"), table.get("apply"), name(table, "apply")?)
        else {
            let error = setting.place.error("a rule needs both `when` and `apply`");
            return Err(error.help("as in `{ when = \"stall >= 10\", apply = \"shake\" }`"));
        };
        let mut script = loader.script(apply, &[Hook::Apply], "a rule")?;
        Ok(Self {
            when: when.expression(Kind::Condition, Pace::Step)?,
            params: params(table, &mut script, &format!("rule `{name}`"), loader)?,
            script,
        })
    }
}

impl Loader<'_, '_> {
    /// The named script, which needs one of these hooks to serve in its `role`.
    fn script(&mut self, named: &Setting, hooks: &[Hook], role: &str) -> Result<Script> {
        let name = named.text()?;
        let found = self.library.find(&Shelf::SCRIPTS, name, Some(self.config));
        let document = found.map_err(|error| named.place.mark(error))?;
        let script = Script::load(self.runtime, self.library, &document)?;
        if !hooks.iter().any(|&hook| script.has(hook)) {
            let needed = hooks[0].name();
            let cause = format!("`{name}` cannot be {role}: it has no `fn {needed}(run, p)`");
            return Err(named.place.error(cause));
        }
        Ok(script)
    }
}

/// What `--set` calls a phase or a rule: its `name`, or else its script's.
pub fn name(table: &Table, script_key: &str) -> Result<Option<String>> {
    if let Some(given) = table.get("name") {
        let name = given.text()?;
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c)) {
            return Err(given
                .place
                .error("a name is made of letters, digits, spaces, `_` and `-`"));
        }
        return Ok(Some(name.into()));
    }
    let stem = table.read(script_key, Setting::text)?.map(|script| Path::new(script).file_stem());
    Ok(stem.map(|stem| crate::text::printable(&stem.unwrap_or_default().to_string_lossy()).into()))
}

fn params(table: &Table, script: &mut Script, owner: &str, loader: &mut Loader) -> Result<Params> {
    let given = table.read("params", Setting::table)?;
    Params::new(script, given.unwrap_or(&Table::default()), owner, loader)
}
