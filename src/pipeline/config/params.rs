//! A script's parameters: its defaults, overlaid with a config's values.

use rhai::{Array, Dynamic, FnPtr, Map};

use crate::error::{Error, Result};
use crate::formats::{Setting, SettingKey, SettingValue, Settings, SourcePlace};
use crate::pipeline::progress::ParameterValue;
use crate::script::{
    BuiltInFiles, Expression, ExpressionKind, RunVariables, Script, ScriptEngine, SourceFile,
    SourceLoader, VariableUpdateRate, whole_if_possible,
};

/// Finds and compiles the scripts that one config names.
pub struct ScriptLoader<'a, 'files> {
    pub engine: &'a mut ScriptEngine,
    pub files: &'a mut SourceLoader<'files>,
    pub config: &'a SourceFile,
}

impl ScriptLoader<'_, '_> {
    /// The script that a setting names, compiled.
    pub fn script(&mut self, named: &Setting) -> Result<Script> {
        let found = self.files.find(&BuiltInFiles::SCRIPTS, named.text()?, Some(self.config));
        Script::load(self.engine, self.files, &found.map_err(|error| named.place.mark(error))?)
    }
}

pub struct ScriptParameters {
    fixed: Map,
    computed: Vec<ComputedParameter>,
    /// Each name with its value as `--set` would take it.
    written: Vec<(String, String)>,
    /// Those that the config or `--set` gives.
    given: Settings,
    /// What they would be if none were given.
    defaults: Option<Box<ScriptParameters>>,
}

struct ComputedParameter {
    name: String,
    expression: Expression,
    /// Whether the default is a float. If not, a whole value is an integer.
    float: bool,
}

impl ScriptParameters {
    /// `owner` is the phase or rule that has them.
    pub fn new(
        script: &mut Script,
        given: &Settings,
        owner: &str,
        loader: &mut ScriptLoader,
    ) -> Result<Self> {
        let defaults = script.defaults().clone();
        let unknown = given.0.iter().find(|(key, _)| !defaults.contains_key(key.name.as_str()));
        if let Some((SettingKey { name, place }, _)) = unknown {
            let error = place.error(format!("unknown parameter `{name}` in {owner}"));
            return Err(error.suggest(name, defaults.keys().map(|known| known.as_str())));
        }
        let mut params = Self {
            fixed: Map::new(),
            computed: Vec::new(),
            written: Vec::new(),
            given: given.clone(),
            defaults: None,
        };
        for (name, default) in &defaults {
            let setting = given.get(name);
            params.written.push((name.to_string(), written(default, setting)));
            if let Some(usual) = function_name(default) {
                params.fixed.insert(name.clone(), function(script, &usual, setting, loader)?);
                continue;
            }
            let own = own_expression(script, default)?;
            let kind = own.as_ref().map(Expression::kind).or(kind_of(default));
            let expression = match (setting, kind) {
                (Some(setting), Some(kind)) => {
                    Some(setting.expression(kind, VariableUpdateRate::Step)?)
                }
                (Some(_), None) => None,
                (None, _) => own,
            };
            if let Some(expression) = expression {
                let (name, float) = (name.to_string(), default.is_float());
                params.computed.push(ComputedParameter { name, expression, float });
            } else {
                let value = setting.map(|setting| like(default, setting)).transpose()?;
                params.fixed.insert(name.clone(), value.unwrap_or_else(|| default.clone()));
            }
        }
        if !given.0.is_empty() {
            params.defaults =
                Some(Box::new(Self::new(script, &Settings::default(), owner, loader)?));
        }
        Ok(params)
    }

    /// For the dashboard, under the key of their `owner`.
    pub fn describe(&self, owner: &str, at: Option<&RunVariables>) -> Vec<ParameterValue> {
        let parameter = |(name, written): &(String, String)| {
            let computed = self.computed.iter().find(|computed| computed.name == *name);
            let is_plain = written.parse::<f64>().is_ok() || written.parse::<bool>().is_ok();
            let value = computed.filter(|_| !is_plain).zip(at);
            ParameterValue {
                key: format!("{owner}.{name}"),
                written: written.clone(),
                value: value.and_then(|(computed, at)| computed.expression.value(at).ok()),
            }
        };
        self.written.iter().map(parameter).collect()
    }

    /// The numbers that change from step to step.
    pub fn moving(&self, at: &RunVariables) -> impl Iterator<Item = (String, f64)> {
        let moving = self.computed.iter().filter(|computed| computed.expression.moves());
        moving.filter_map(|each| Some((each.name.clone(), each.expression.value(at).ok()?)))
    }

    /// Where a value is written that is not the same for the whole run.
    pub fn first_changing(&self) -> Option<&SourcePlace> {
        let mut expressions = self.computed.iter().map(|computed| &computed.expression);
        expressions.find(|expression| !expression.is_constant()).map(Expression::place)
    }

    /// Those that the config or `--set` gives, each with the place of its value.
    pub fn given(&self) -> impl Iterator<Item = (&str, &SourcePlace)> {
        self.given.0.iter().map(|(key, setting)| (key.name.as_str(), &setting.place))
    }

    /// Like [`Self::at`], as if these had not been given.
    pub fn with_defaults_for<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
        variables: &RunVariables,
    ) -> Result<Map> {
        let mut values = self.at(variables)?;
        for name in names {
            let mut defaults = self.defaults.as_deref().unwrap_or(self).at(variables)?;
            values.extend(defaults.remove_entry(name));
        }
        Ok(values)
    }

    /// Where the config or `--set` gives this parameter its value.
    pub fn place_of(&self, name: &str) -> Option<&SourcePlace> {
        self.given.get(name).map(|setting| &setting.place)
    }

    /// Points an error about a parameter's value at the place where that value was given.
    pub fn locate_refusal(&self, name: &str, refusal: Error) -> Error {
        match self.place_of(name) {
            Some(place) => place.mark(refusal),
            None if refusal.remedy().is_some() => refusal,
            None => refusal.help(format!("the value is the default of the parameter `{name}`")),
        }
    }

    /// What the script gets as `p`.
    pub fn at(&self, variables: &RunVariables) -> Result<Map> {
        let mut map = self.fixed.clone();
        for ComputedParameter { name, expression, float } in &self.computed {
            let value = match expression.kind() {
                ExpressionKind::Condition => expression.holds(variables).into(),
                ExpressionKind::Number if *float => expression.value(variables)?.into(),
                ExpressionKind::Number => whole_if_possible(expression.value(variables)?),
            };
            map.insert(name.into(), value);
        }
        Ok(map)
    }
}

fn written(default: &Dynamic, setting: Option<&Setting>) -> String {
    match setting {
        Some(Setting { value: SettingValue::Text(text), .. }) => text.clone(),
        Some(setting) => setting.place.text().into(),
        None => function_name(default).unwrap_or_else(|| default.to_string()),
    }
}

/// A default names a function as `Fn("own")` or as `"file::function"`.
fn function_name(default: &Dynamic) -> Option<String> {
    let borrowed = default.as_immutable_string_ref().ok().filter(|text| text.contains("::"));
    let own = || default.read_lock::<FnPtr>().map(|pointer| pointer.fn_name().into());
    borrowed.map(|text| text.to_string()).or_else(own)
}

/// The function that the setting names, else the `usual` one. A bare name is looked for in the
/// script that has the usual one.
fn function(
    script: &mut Script,
    usual: &str,
    setting: Option<&Setting>,
    ScriptLoader { engine, files, config }: &mut ScriptLoader,
) -> Result<Dynamic> {
    let (own, whole) = (script.file().clone(), SourcePlace::whole(script.source()));
    let found = script.function(usual, &own, engine, files);
    let model = found.map_err(|error| whole.narrow(usual, 0..usual.len()).claim(error))?;
    let Some(setting) = setting else { return Ok(model.pointer.into()) };

    let name = setting.text()?;
    let found = match usual.rsplit_once("::") {
        _ if name.contains("::") => script.function(name, config, engine, files),
        Some((file, _)) => script.function(&format!("{file}::{name}"), &own, engine, files),
        None => script.function(name, &own, engine, files),
    };
    let function = found.map_err(|error| setting.place.claim(error))?;
    if let Some(needed) =
        model.arities.first().filter(|_| model.arities.is_disjoint(&function.arities))
    {
        let error = setting.place.error(format!("`{name}` cannot replace `{usual}`"));
        return Err(error.help(format!("it must take the same number of arguments: {needed}")));
    }
    Ok(function.pointer.into())
}

/// A default in quotes is an expression, unless it is one word that names no variable.
fn own_expression(script: &Script, default: &Dynamic) -> Result<Option<Expression>> {
    let Ok(text) = default.as_immutable_string_ref() else { return Ok(None) };
    let is_word = text.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word && RunVariables::named(&text).is_none() {
        return Ok(None);
    }
    let quoted = format!("\"{}\"", text.as_str());
    let place = SourcePlace::whole(script.source()).narrow(&quoted, 0..quoted.len());
    Expression::parse(&text, &place, VariableUpdateRate::Step).map(Some)
}

fn kind_of(default: &Dynamic) -> Option<ExpressionKind> {
    let number = (default.is_int() || default.is_float()).then_some(ExpressionKind::Number);
    number.or(default.is_bool().then_some(ExpressionKind::Condition))
}

/// The setting as a script's value, if it is of the same sort as the default.
fn like(default: &Dynamic, setting: &Setting) -> Result<Dynamic> {
    if default.is_string() {
        setting.text()?;
    } else if default.is_array() {
        setting.list()?;
    } else if default.is_map() {
        setting.table()?;
    }
    Ok(literal(setting))
}

fn literal(setting: &Setting) -> Dynamic {
    match &setting.value {
        SettingValue::Number(number) => whole_if_possible(*number),
        SettingValue::Bool(flag) => (*flag).into(),
        SettingValue::Text(text) => text.into(),
        SettingValue::List(items) => Array::from_iter(items.iter().map(literal)).into(),
        SettingValue::Table(Settings(entries)) => {
            let entries =
                entries.iter().map(|(key, item)| (key.name.as_str().into(), literal(item)));
            Map::from_iter(entries).into()
        }
    }
}
