//! Reading what a script passes to a native function.

use std::ops::RangeInclusive;

use rhai::{Dynamic, EvalAltResult, Map, Position};

use crate::error::Error;
use crate::shop::Metric;

/// What a native function returns. An [`Error`] converts, and is given the place of the call.
pub type ScriptResult<T> = Result<T, Box<EvalAltResult>>;

impl From<Error> for Box<EvalAltResult> {
    fn from(error: Error) -> Self {
        Box::new(EvalAltResult::ErrorRuntime(Dynamic::from(error), Position::NONE))
    }
}

/// An integer or a finite float.
pub fn number(value: &Dynamic) -> ScriptResult<f64> {
    named_number(value, "the value")
}

/// A number within `range`, rounded, since an expression seldom gives a whole one.
#[inline]
pub fn count(value: &Dynamic, name: &str, range: RangeInclusive<usize>) -> ScriptResult<usize> {
    if let Some(whole) =
        value.as_int().ok().and_then(|it| it.try_into().ok()).filter(|it| range.contains(it))
    {
        return Ok(whole);
    }
    rounded_count(value, name, range)
}

#[cold]
fn rounded_count(value: &Dynamic, name: &str, range: RangeInclusive<usize>) -> ScriptResult<usize> {
    let (rounded, (least, most)) = (named_number(value, name)?.round(), range.into_inner());
    if !(least as f64..=most as f64).contains(&rounded) {
        return Err(expected(name, &format!("from {least} to {most}"), value));
    }
    Ok(rounded as usize)
}

pub fn number_within(value: &Dynamic, name: &str, range: RangeInclusive<f64>) -> ScriptResult<f64> {
    let number = named_number(value, name)?;
    if !range.contains(&number) {
        return Err(expected(name, &format!("from {} to {}", range.start(), range.end()), value));
    }
    Ok(number)
}

/// What `word`, which is one of a few `noun`s, stands for.
pub fn meaning<T: Copy>(word: &str, noun: &str, named: &[(&str, T)]) -> ScriptResult<T> {
    let unknown = || {
        Error::input(format!("unknown {noun} `{word}`"))
            .suggest(word, named.iter().map(|&(name, _)| name))
    };
    Ok(named.iter().find(|(name, _)| *name == word).ok_or_else(unknown)?.1)
}

pub fn metric(name: &str) -> ScriptResult<Metric> {
    meaning(name, "metric", &Metric::ALL.map(|metric| (metric.name(), metric)))
}

fn named_number(value: &Dynamic, name: &str) -> ScriptResult<f64> {
    let number = value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64));
    number.ok().filter(|number| number.is_finite()).ok_or_else(|| expected(name, "a number", value))
}

fn expected(name: &str, what: &str, found: &Dynamic) -> Box<EvalAltResult> {
    let found = match found {
        _ if found.is_int() || found.is_float() || found.is_bool() => found.to_string(),
        _ if found.is_string() => format!("{found:?}"),
        _ => format!("a value of type `{}`", short_type_name(found)),
    };
    Error::input(format!("{name} must be {what}, not {found}")).into()
}

/// The name of a value's type, without Rust's paths and type arguments.
pub fn short_type_name(value: &Dynamic) -> &'static str {
    let outer = value.type_name().split('<').next().unwrap_or_default();
    outer.rsplit("::").next().unwrap_or_default()
}

/// A map of options, such as the last argument of `run.swarm(30, #{ decoding: "active" })`.
pub struct OptionMap(Map);

impl OptionMap {
    /// Refuses any key that is not `known`.
    pub fn new(map: Map, known: &[&str]) -> ScriptResult<Self> {
        match map.keys().find(|key| !known.contains(&key.as_str())) {
            None => Ok(Self(map)),
            Some(key) => {
                let error = Error::input(format!("unknown option `{key}`"));
                Err(error.suggest(key, known.iter().copied()).into())
            }
        }
    }

    /// What is under `key`, unless that is `()`.
    pub fn get(&self, key: &str) -> Option<&Dynamic> {
        self.0.get(key).filter(|value| !value.is_unit())
    }

    pub fn number(&self, key: &str, range: RangeInclusive<f64>) -> ScriptResult<Option<f64>> {
        self.0.get(key).map(|value| number_within(value, &format!("`{key}`"), range)).transpose()
    }

    pub fn count(&self, key: &str, range: RangeInclusive<usize>) -> ScriptResult<Option<usize>> {
        self.0.get(key).map(|value| count(value, &format!("`{key}`"), range)).transpose()
    }

    pub fn flag(&self, key: &str) -> ScriptResult<bool> {
        let refused = |_| Error::input(format!("`{key}` must be true or false")).into();
        self.0.get(key).map_or(Ok(false), |value| value.as_bool().map_err(refused))
    }

    /// The meaning of the word under `key`.
    pub fn choice<T: Copy>(&self, key: &str, named: &[(&str, T)]) -> ScriptResult<Option<T>> {
        self.0.get(key).map(|word| meaning(&word.to_string(), key, named)).transpose()
    }
}
