//! What a phase's script keeps in `this`. Between two steps it is plain data.

use std::collections::BTreeSet;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::setup::ScriptEngine;
use crate::error::{Error, Result};
use crate::script::api::{ComponentVtable, NativeType, RunHandle, SteppedStrategy};
use crate::script::language::short_type_name;
use crate::search::Solution;
use crate::text::printable;

const MAX_DEPTH: usize = 32;
const MAX_SUMMARIES: usize = 32;

/// The values of a state that is checked after each call, and those beyond that skip one check.
const SMALL: usize = 500;
const VALUES_FOR_EACH_CALL: usize = 50;

pub struct ScriptState {
    pub(super) this: Dynamic,
    unchecked_calls: usize,
}

impl ScriptState {
    pub(super) fn of(this: Dynamic) -> Self {
        Self { this, unchecked_calls: 0 }
    }
}

impl Default for ScriptState {
    fn default() -> Self {
        Self::of(Map::new().into())
    }
}

/// How a block in a state is doing.
pub struct SearchComponentFigures {
    pub path: String,
    pub kind: &'static str,
    pub figures: Vec<(&'static str, f64)>,
}

impl ScriptEngine {
    /// Checks a small state after each call, and a large one so seldom that its size costs nothing.
    pub(super) fn check_after_call(&self, state: &mut ScriptState) -> Result<()> {
        state.unchecked_calls = match state.unchecked_calls.checked_sub(1) {
            Some(left) => left,
            None => self.check(state)?.saturating_sub(SMALL) / VALUES_FOR_EACH_CALL,
        };
        Ok(())
    }

    /// Refuses, by name, whatever could not be written down and read back. Counts the values.
    pub(super) fn check(&self, state: &ScriptState) -> Result<usize> {
        let mut count = 0;
        each_value(&state.this, StatePath::Top, 0, &mut |path, value| {
            count += 1;
            let what = match () {
                _ if is_scalar(value) || self.natives.of(value).is_some() => return Ok(()),
                _ if value.is_array() || value.is_map() => {
                    format!("data nested more than {MAX_DEPTH} deep")
                }
                _ if value.is_fnptr() => "a closure or function pointer".into(),
                _ if value.is::<RunHandle>() => "`run`".into(),
                _ if value.is::<std::rc::Rc<dyn SteppedStrategy>>() => "a strategy".into(),
                _ => format!("a value of type `{}`", short_type_name(value)),
            };
            Err(Error::input(format!(
                "`this{path}` holds {what}, which cannot be kept between steps"
            ))
            .help("keep numbers, strings, arrays, maps, matrices, solutions and blocks"))
        })?;
        Ok(count)
    }

    /// The solutions that the state holds, with up to `most` from each block.
    pub fn solutions(&self, state: &ScriptState, most: usize) -> Vec<Arc<Solution>> {
        let mut solutions = Vec::new();
        self.each_native(state, |_, native, value| {
            solutions.extend((native.solutions)(value, most))
        });
        solutions
    }

    /// Gives the migrants to each block in the state.
    pub fn welcome(&self, state: &ScriptState, migrants: &[Arc<Solution>]) {
        self.each_block(state, |_, _, block, value| (block.welcome)(value, migrants));
    }

    pub fn blocks(&self, state: &ScriptState) -> Vec<SearchComponentFigures> {
        let mut summaries = Vec::new();
        self.each_block(state, |path, kind, block, value| {
            if summaries.len() < MAX_SUMMARIES {
                let path = printable(path.to_string().trim_start_matches('.')).into_owned();
                summaries.push(SearchComponentFigures {
                    path,
                    kind,
                    figures: (block.figures)(value),
                });
            }
        });
        summaries
    }

    /// Visits each block once, with the first path that leads to it and the name of its type.
    fn each_block(
        &self,
        state: &ScriptState,
        mut visit: impl FnMut(StatePath, &'static str, &ComponentVtable, &Dynamic),
    ) {
        let mut seen = BTreeSet::new();
        self.each_native(state, |path, native, value| {
            if let Some(block) =
                native.block.as_ref().filter(|it| seen.insert((it.identity)(value)))
            {
                visit(path, native.name, block, value);
            }
        });
    }

    fn each_native(
        &self,
        state: &ScriptState,
        mut visit: impl FnMut(StatePath, &NativeType, &Dynamic),
    ) {
        let _ = each_value(&state.this, StatePath::Top, 0, &mut |path, value| {
            self.natives.of(value).into_iter().for_each(|native| visit(path, native, value));
            Ok(())
        });
    }
}

fn is_scalar(value: &Dynamic) -> bool {
    let is_number = value.is_int() || value.is_float();
    is_number || value.is_bool() || value.is_string() || value.is_char() || value.is_unit()
}

/// Where a value lies within `this`, shown as `.walks[2]`.
#[derive(Clone, Copy)]
enum StatePath<'a> {
    Top,
    Key(&'a Self, &'a str),
    Index(&'a Self, usize),
}

impl std::fmt::Display for StatePath<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Top => Ok(()),
            Self::Key(holder, key) => write!(f, "{holder}.{key}"),
            Self::Index(holder, index) => write!(f, "{holder}[{index}]"),
        }
    }
}

/// Visits what the arrays and maps hold, and any of them that is nested too deep to be entered.
fn each_value(
    value: &Dynamic,
    path: StatePath,
    depth: usize,
    visit: &mut impl FnMut(StatePath, &Dynamic) -> Result<()>,
) -> Result<()> {
    if let Some(map) = value.read_lock::<Map>().filter(|_| depth <= MAX_DEPTH) {
        map.iter().try_for_each(|(key, item)| {
            each_value(item, StatePath::Key(&path, key), depth + 1, visit)
        })
    } else if let Some(array) = value.read_lock::<Array>().filter(|_| depth <= MAX_DEPTH) {
        let mut items = array.iter().enumerate();
        items.try_for_each(|(at, item)| {
            each_value(item, StatePath::Index(&path, at), depth + 1, visit)
        })
    } else {
        visit(path, value)
    }
}
