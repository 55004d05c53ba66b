//! What a phase's script keeps in `this`. Between two steps it is plain data.

use std::any::TypeId;
use std::sync::Arc;

use rhai::{Array, Dynamic, Map};

use super::arguments::short_type_name;
use super::handle::{Block, Handle};
use crate::error::{Error, Result};
use crate::search::Solution;

const MAX_DEPTH: usize = 32;

pub struct State(pub(super) Dynamic);

impl Default for State {
    fn default() -> Self {
        Self(Map::new().into())
    }
}

/// The native types that a state may hold, and how each gives up its solutions.
#[derive(Default)]
pub struct Natives(Vec<(TypeId, HandOver)>);

type HandOver = fn(&Dynamic, usize) -> Vec<Arc<Solution>>;

impl Natives {
    pub fn add_value<T: Clone + 'static>(&mut self) {
        self.0.push((TypeId::of::<T>(), |value, _| {
            Vec::from_iter(value.clone().try_cast::<Arc<Solution>>())
        }));
    }

    pub fn add_block<B: Block>(&mut self) {
        self.0.push((TypeId::of::<Handle<B>>(), |value, most| {
            value.clone_cast::<Handle<B>>().with(|block, context| block.solutions(context, most))
        }));
    }

    fn find(&self, value: &Dynamic) -> Option<HandOver> {
        self.0.iter().find(|(id, _)| *id == value.type_id()).map(|&(_, hand_over)| hand_over)
    }

    /// Refuses, by name, whatever could not be written down and read back.
    pub fn check(&self, state: &State) -> Result<()> {
        let mut is_plain = |value: &Dynamic| is_scalar(value) || self.find(value).is_some();
        leaves(&state.0, 0, &mut is_plain).map_err(|Refused { path, what }| {
            Error::input(format!("`this{path}` holds {what}, which cannot be kept between steps"))
                .help("keep numbers, strings, arrays, maps, matrices, solutions and blocks")
        })
    }

    /// The solutions that the state holds, with up to `most` from each block.
    pub fn solutions(&self, state: &State, most: usize) -> Vec<Arc<Solution>> {
        let mut solutions = Vec::new();
        // What is nested too deep to reach has already failed the check.
        let _ = leaves(&state.0, 0, &mut |value| {
            solutions.extend(self.find(value).into_iter().flat_map(|give| give(value, most)));
            true
        });
        solutions
    }
}

fn is_scalar(value: &Dynamic) -> bool {
    let is_number = value.is_int() || value.is_float();
    is_number || value.is_bool() || value.is_string() || value.is_char() || value.is_unit()
}

struct Refused {
    path: String,
    what: String,
}

/// Visits all that is neither an array nor a map, until something is not accepted.
fn leaves(
    value: &Dynamic,
    depth: usize,
    accept: &mut impl FnMut(&Dynamic) -> bool,
) -> Result<(), Refused> {
    let refuse = |what: String| Err(Refused { path: String::new(), what });
    let under =
        |step: String, inner: Refused| Refused { path: step + inner.path.as_str(), ..inner };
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
    } else if value.is::<super::Host>() {
        refuse("`run`".into())
    } else {
        refuse(format!("a value of type `{}`", short_type_name(value)))
    }
}
