//! What a phase's script keeps in `this`. Between two steps it is plain data.

use std::collections::BTreeSet;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::setup::ScriptEngine;
use crate::error::{Error, Result};
use crate::script::api::{BlockOperations, NativeType, RunHandle, SteppedStrategy};
use crate::script::language::short_type_name;
use crate::search::Solution;
use crate::text::printable;

const MAX_DEPTH: usize = 32;
const MAX_SUMMARIES: usize = 32;

pub struct ScriptState(pub(super) Dynamic);

impl Default for ScriptState {
    fn default() -> Self {
        Self(Map::new().into())
    }
}

/// How a block in a state is doing.
pub struct BlockSummary {
    pub path: String,
    pub kind: &'static str,
    pub figures: Vec<(&'static str, f64)>,
}

impl ScriptEngine {
    /// Refuses, by name, whatever could not be written down and read back.
    pub(super) fn check(&self, state: &ScriptState) -> Result<()> {
        let mut is_plain = |value: &Dynamic| is_scalar(value) || self.natives.of(value).is_some();
        leaves(&state.0, 0, &mut is_plain).map_err(|UnsavableValue { path, what }| {
            Error::input(format!("`this{path}` holds {what}, which cannot be kept between steps"))
                .help("keep numbers, strings, arrays, maps, matrices, solutions and blocks")
        })
    }

    /// The solutions that the state holds, with up to `most` from each block.
    pub fn solutions(&self, state: &ScriptState, most: usize) -> Vec<Arc<Solution>> {
        let mut solutions = Vec::new();
        // What is nested too deep to reach has already failed the check.
        let _ = leaves(&state.0, 0, &mut |value| {
            let native = self.natives.of(value);
            solutions.extend(native.into_iter().flat_map(|native| (native.solutions)(value, most)));
            true
        });
        solutions
    }

    /// Gives the migrants to each block in the state.
    pub fn welcome(&self, state: &ScriptState, migrants: &[Arc<Solution>]) {
        self.each_block(state, |_, _, block, value| (block.welcome)(value, migrants));
    }

    pub fn blocks(&self, state: &ScriptState) -> Vec<BlockSummary> {
        let mut summaries = Vec::new();
        self.each_block(state, |path, kind, block, value| {
            if summaries.len() < MAX_SUMMARIES {
                let path = printable(path.trim_start_matches('.')).into_owned();
                summaries.push(BlockSummary { path, kind, figures: (block.figures)(value) });
            }
        });
        summaries
    }

    /// Visits each block once, with the first path that leads to it and the name of its type.
    fn each_block(
        &self,
        state: &ScriptState,
        mut visit: impl FnMut(&str, &'static str, &BlockOperations, &Dynamic),
    ) {
        let mut seen = BTreeSet::new();
        with_paths(&state.0, "", 0, &mut |path, value| {
            if let Some(NativeType { name, block: Some(block), .. }) = self.natives.of(value)
                && seen.insert((block.identity)(value))
            {
                visit(path, name, block, value);
            }
        });
    }
}

/// Visits each native value with its path, such as `.walks[2]`.
fn with_paths(value: &Dynamic, path: &str, depth: usize, visit: &mut impl FnMut(&str, &Dynamic)) {
    let is_worth_a_path = |item: &Dynamic| depth <= MAX_DEPTH && !is_scalar(item);
    if let Some(map) = value.read_lock::<Map>() {
        for (key, item) in map.iter().filter(|(_, item)| is_worth_a_path(item)) {
            with_paths(item, &format!("{path}.{key}"), depth + 1, visit);
        }
    } else if let Some(array) = value.read_lock::<Array>() {
        for (index, item) in array.iter().enumerate().filter(|(_, item)| is_worth_a_path(item)) {
            with_paths(item, &format!("{path}[{index}]"), depth + 1, visit);
        }
    } else {
        visit(path, value);
    }
}

fn is_scalar(value: &Dynamic) -> bool {
    let is_number = value.is_int() || value.is_float();
    is_number || value.is_bool() || value.is_string() || value.is_char() || value.is_unit()
}

struct UnsavableValue {
    path: String,
    what: String,
}

/// Visits all that is neither an array nor a map, until something is not accepted.
fn leaves(
    value: &Dynamic,
    depth: usize,
    accept: &mut impl FnMut(&Dynamic) -> bool,
) -> Result<(), UnsavableValue> {
    let refuse = |what: String| Err(UnsavableValue { path: String::new(), what });
    let under = |step: String, inner: UnsavableValue| UnsavableValue {
        path: step + inner.path.as_str(),
        ..inner
    };
    if depth > MAX_DEPTH {
        refuse(format!("data nested more than {MAX_DEPTH} deep"))
    } else if let Some(map) = value.read_lock::<Map>() {
        map.iter().try_for_each(|(key, item)| {
            leaves(item, depth + 1, accept).map_err(|inner| under(format!(".{key}"), inner))
        })
    } else if let Some(array) = value.read_lock::<Array>() {
        array.iter().enumerate().try_for_each(|(index, item)| {
            leaves(item, depth + 1, accept).map_err(|inner| under(format!("[{index}]"), inner))
        })
    } else if accept(value) {
        Ok(())
    } else if value.is_fnptr() {
        refuse("a closure or function pointer".into())
    } else if value.is::<RunHandle>() {
        refuse("`run`".into())
    } else if value.is::<std::rc::Rc<dyn SteppedStrategy>>() {
        refuse("a strategy".into())
    } else {
        refuse(format!("a value of type `{}`", short_type_name(value)))
    }
}
