//! Reading the names, times and durations that a scenario script passes.

use rhai::{Array, Dynamic, EvalAltResult, Map};
use serde_json::Value;

use crate::error::{Error, Result};
use crate::formats::{Date, nearest_float, parse_duration};
use crate::script::arguments::{ScriptResult, number, number_within, short_type_name};
use crate::script::whole_if_possible;
use crate::shop::{Amount, Clock, MachineId, ONE, OperationId, ResourceId, Unit};
use crate::whatif::edited_shop::{EditedShop, exact_amount};

/// The keys of a shop file whose numbers are not times. They keep six decimals.
const PLAIN_NUMBERS: [&str; 9] = [
    "weight",
    "earliness_weight",
    "size",
    "batch",
    "count",
    "amount",
    "transfer",
    "rate",
    "overtime_rate",
];
const MILLION: i64 = 1_000_000;

/// A name, or a number such as an order's.
pub fn name(value: &Dynamic) -> ScriptResult<String> {
    if value.is_string() || value.is_int() {
        return Ok(value.to_string());
    }
    Err(Error::input(format!("expected a name in quotes, found {}", described(value))).into())
}

/// One machine or work centre, or an array of them.
pub fn machines(edited: &EditedShop, value: &Dynamic) -> ScriptResult<Vec<MachineId>> {
    let mut machines = Vec::new();
    for machine in one_or_more(value) {
        add_new(&mut machines, edited.machines_named(&name(&machine)?)?);
    }
    if machines.is_empty() {
        return Err(Error::input("the array of machines is empty").into());
    }
    Ok(machines)
}

/// One name or an array of them, sorted into machines and the names of resources or their members.
/// A name stands for a machine, else for a resource, else for a work centre.
pub fn machines_and_resources(
    edited: &EditedShop,
    value: &Dynamic,
) -> ScriptResult<(Vec<MachineId>, Vec<String>)> {
    let (mut machines, mut resources) = (Vec::new(), Vec::new());
    for name in one_or_more(value).iter().map(name) {
        let name = name?;
        let is_resource = edited.resource_names().any(|known| known == name);
        match edited.machines_named(&name) {
            Ok(found) if !is_resource || edited.shop()[found[0]].name == name => {
                add_new(&mut machines, found);
            }
            Ok(_) => resources.push(name),
            Err(_) if is_resource => resources.push(name),
            Err(error) if edited.shop().resources.is_empty() => return Err(error.into()),
            Err(_) => {
                let known = edited.machine_names().into_iter();
                let error = Error::input(format!("unknown machine or resource `{name:.40}`"));
                return Err(error.suggest(&name, known.chain(edited.resource_names())).into());
            }
        }
    }
    if machines.is_empty() && resources.is_empty() {
        return Err(Error::input("the array of names is empty").into());
    }
    Ok((machines, resources))
}

fn add_new(machines: &mut Vec<MachineId>, mut more: Vec<MachineId>) {
    more.retain(|machine| !machines.contains(machine));
    machines.extend(more);
}

pub fn resource(edited: &EditedShop, value: &Dynamic) -> ScriptResult<ResourceId> {
    Ok(edited.resource(&name(value)?)?)
}

pub fn one_or_more(value: &Dynamic) -> Array {
    value.read_lock::<Array>().map_or_else(|| vec![value.clone()], |all| all.clone())
}

/// A count or a size.
pub fn amount(value: &Dynamic, what: &str) -> ScriptResult<Amount> {
    let amount = number_within(value, what, 0.001..=1e6)?;
    Ok((amount * MILLION as f64).round() as i64 * (ONE / MILLION))
}

pub fn rate(value: &Dynamic) -> ScriptResult<f64> {
    number_within(value, "a rate", 0.0..=1e9)
}

pub fn operation(edited: &EditedShop, job: &Dynamic, which: &Dynamic) -> ScriptResult<OperationId> {
    Ok(edited.operation(edited.job(&name(job)?)?, &name(which)?)?)
}

/// A number of the shop's unit, or words such as `"1h30m"`.
pub fn duration(clock: &Clock, value: &Dynamic) -> ScriptResult<f64> {
    match elapsed(clock, value) {
        Some(amount) if amount >= 0.0 => Ok(amount),
        _ => Err(Error::input(format!("expected a duration, found {}", described(value)))
            .help(format!("write \"1h30m\", or a number of {}s from 0 up", clock.unit.name()))
            .into()),
    }
}

/// A date, or how long after time 0 it is.
pub fn time(clock: &Clock, value: &Dynamic) -> ScriptResult<f64> {
    time_or_day(clock, value, 0.0)
}

/// The same, but a date without a time is the midnight that ends that day.
pub fn deadline(clock: &Clock, value: &Dynamic) -> ScriptResult<f64> {
    time_or_day(clock, value, 1.0)
}

/// From a time, for a duration or until a date.
pub fn period(clock: &Clock, from: f64, length: &Dynamic) -> ScriptResult<[f64; 2]> {
    let is_date = length.is_string()
        && elapsed(clock, length).is_none()
        && length.to_string().matches('-').count() > 1;
    let until = if is_date { deadline(clock, length)? } else { from + duration(clock, length)? };
    if until < from {
        return Err(Error::input("this period ends before it begins").into());
    }
    Ok([from, until])
}

pub fn day(clock: &Clock) -> f64 {
    Unit::Day.seconds() as f64 / clock.unit.seconds() as f64
}

fn time_or_day(clock: &Clock, value: &Dynamic, days_into_date: f64) -> ScriptResult<f64> {
    if let Some(elapsed) = elapsed(clock, value) {
        return Ok(elapsed);
    } else if !value.is_string() {
        let error = Error::input(format!("expected a time, found {}", described(value)));
        return Err(error.help("write a date such as \"2027-01-05 10:00\", or a number").into());
    }
    let date = Date::parse(&value.to_string())?;
    let start = clock.start.ok_or_else(|| {
        Error::input("this shop has no dates").help("write a number, or give the shop a `start`")
    })?;
    let days = if date.has_time { 0.0 } else { days_into_date };
    Ok(nearest_float(date.since(start, clock.unit)) + days * day(clock))
}

fn elapsed(clock: &Clock, value: &Dynamic) -> Option<f64> {
    let worded = || parse_duration(&value.as_immutable_string_ref().ok()?, clock.unit);
    number(value).ok().or_else(|| worded().map(nearest_float))
}

/// A job, a machine or a resource as a shop file in JSON has it.
pub fn json(clock: &Clock, map: &Map) -> Result<Value> {
    /// A shop file nests no deeper, and a map may hold itself.
    const MAX_DEPTH: usize = 8;
    fn convert(clock: &Clock, key: &str, value: &Dynamic, depth: usize) -> Result<Value> {
        let (value, within) = (value.flatten_clone(), depth + 1);
        Ok(if let Some(map) = value.read_lock::<Map>().filter(|_| depth < MAX_DEPTH) {
            let field = |(key, value): (&rhai::Identifier, _)| {
                Ok((key.to_string(), convert(clock, key, value, within)?))
            };
            Value::Object(map.iter().map(field).collect::<Result<_>>()?)
        } else if let Some(items) = value.read_lock::<Array>().filter(|_| depth < MAX_DEPTH) {
            items.iter().map(|item| convert(clock, key, item, within)).collect::<Result<_>>()?
        } else if let Some(amount) = value.as_float().ok().filter(|amount| amount.is_finite()) {
            let (count, parts) = match key {
                _ if PLAIN_NUMBERS.contains(&key) => {
                    ((amount * MILLION as f64).round() as i64, MILLION)
                }
                _ => exact_amount(clock, amount)?.into_raw(),
            };
            (count as f64 / parts as f64).into()
        } else if value.is_unit() {
            Value::Null
        } else if value.is_string() {
            value.to_string().into()
        } else {
            let plain = value.as_int().map(Value::from).or(value.as_bool().map(Value::from));
            plain.map_err(|_| Error::input(format!("`{key}` cannot be {}", described(&value))))?
        })
    }
    convert(clock, "", &map.clone().into(), 0)
}

/// A whole number becomes an integer, as elsewhere in outcomes.
pub fn from_json(value: Value) -> Dynamic {
    match value {
        Value::Null => Dynamic::UNIT,
        Value::Bool(flag) => flag.into(),
        Value::Number(number) => whole_if_possible(number.as_f64().unwrap_or_default()),
        Value::String(text) => text.into(),
        Value::Array(items) => items.into_iter().map(from_json).collect(),
        Value::Object(fields) => {
            Map::from_iter(fields.into_iter().map(|(key, it)| (key.into(), from_json(it)))).into()
        }
    }
}

/// The error that one of these functions has raised, for a caller that is not a script.
pub fn native_error(raised: EvalAltResult) -> Error {
    match raised {
        EvalAltResult::ErrorRuntime(value, _) if value.is::<Error>() => value.cast(),
        other => Error::input(other.to_string()),
    }
}

fn described(value: &Dynamic) -> String {
    match value {
        _ if value.is_string() || value.is_int() || value.is_float() => {
            format!("`{:.40}`", value.to_string())
        }
        _ => format!("a value of type `{}`", short_type_name(value)),
    }
}
