//! A script's parameters: its defaults, overlaid with a config's values.

use rhai::{Array, Dynamic, Map};

use super::settings::{Key, Setting, Table, Value};
use crate::error::Result;
use crate::script::{Expression, Kind, Pace, Place, Script, Variables, whole_if_possible};

pub struct Params {
    fixed: Map,
    computed: Vec<Computed>,
}

struct Computed {
    name: String,
    expression: Expression,
    /// Whether the default is a float. If not, a whole value is an integer.
    float: bool,
}

impl Params {
    /// `owner` is the phase or rule that has them.
    pub fn new(script: &Script, given: &Table, owner: &str) -> Result<Self> {
        let defaults = script.defaults();
        let unknown = given.0.iter().find(|(key, _)| !defaults.contains_key(key.name.as_str()));
        if let Some((Key { name, place }, _)) = unknown {
            let error = place.error(format!("unknown parameter `{name}` in {owner}"));
            return Err(error.suggest(name, defaults.keys().map(|known| known.as_str())));
        }
        let mut params = Self { fixed: defaults.clone(), computed: Vec::new() };
        for (name, default) in defaults {
            let own = own_expression(script, default)?;
            let kind = own.as_ref().map(Expression::kind).or(kind_of(default));
            let expression = match (given.get(name), kind) {
                (None, _) => own,
                (Some(setting), Some(kind)) => Some(setting.expression(kind, Pace::Step)?),
                (Some(setting), None) => {
                    params.fixed.insert(name.clone(), like(default, setting)?);
                    None
                }
            };
            let (name, float) = (name.to_string(), default.is_float());
            params.computed.extend(expression.map(|expression| Computed {
                name,
                expression,
                float,
            }));
        }
        Ok(params)
    }

    /// What the script gets as `p`.
    pub fn at(&self, variables: &Variables) -> Result<Map> {
        let mut map = self.fixed.clone();
        for Computed { name, expression, float } in &self.computed {
            let value = match expression.kind() {
                Kind::Condition => expression.holds(variables).into(),
                Kind::Number if *float => expression.value(variables)?.into(),
                Kind::Number => whole_if_possible(expression.value(variables)?),
            };
            map.insert(name.into(), value);
        }
        Ok(map)
    }
}

/// A default in quotes is an expression, unless it is one word that names no variable.
fn own_expression(script: &Script, default: &Dynamic) -> Result<Option<Expression>> {
    let Ok(text) = default.as_immutable_string_ref() else { return Ok(None) };
    let is_word = text.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word && Variables::named(&text).is_none() {
        return Ok(None);
    }
    let quoted = format!("\"{}\"", text.as_str());
    let place = Place::whole(script.source()).narrow(&quoted, 0..quoted.len());
    Expression::parse(&text, &place, Pace::Step).map(Some)
}

fn kind_of(default: &Dynamic) -> Option<Kind> {
    let number = (default.is_int() || default.is_float()).then_some(Kind::Number);
    number.or(default.is_bool().then_some(Kind::Condition))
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
        Value::Number(number) => whole_if_possible(*number),
        Value::Bool(flag) => (*flag).into(),
        Value::Text(text) => text.into(),
        Value::List(items) => Array::from_iter(items.iter().map(literal)).into(),
        Value::Table(Table(entries)) => {
            let entries =
                entries.iter().map(|(key, item)| (key.name.as_str().into(), literal(item)));
            Map::from_iter(entries).into()
        }
    }
}
