//! A script's `this` as a checkpoint holds it.
//!
//! Rhai's own serialisation would turn a native value into its type's name, without an error.

use std::collections::BTreeMap;

use rhai::{Array, Dynamic, Map};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::setup::ScriptEngine;
use super::state::ScriptState;
use crate::error::{Error, Result};

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedState {
    this: SavedValue,
    /// Each block once, however many handles it has, and each matrix and solution.
    natives: Vec<SavedNative>,
}

#[derive(Clone, Serialize, Deserialize)]
struct SavedNative {
    kind: String,
    /// MessagePack with named fields.
    data: ByteBuf,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedValue {
    Unit,
    Bool(bool),
    Integer(i64),
    Float(f64),
    Char(char),
    Text(String),
    Array(Vec<SavedValue>),
    Map(BTreeMap<String, SavedValue>),
    /// An index into the natives.
    Native(usize),
}

struct StateSaver<'a> {
    engine: &'a ScriptEngine,
    natives: Vec<SavedNative>,
    index_by_identity: BTreeMap<usize, usize>,
}

impl ScriptEngine {
    pub fn save(&self, state: &ScriptState) -> Result<SavedState> {
        self.check(state)?;
        let mut saver =
            StateSaver { engine: self, natives: Vec::new(), index_by_identity: BTreeMap::new() };
        Ok(SavedState { this: saver.value(&state.this)?, natives: saver.natives })
    }

    pub fn restore(&self, saved: &SavedState) -> Result<ScriptState> {
        let native = |SavedNative { kind, data }: &SavedNative| {
            let unknown =
                || Error::input(format!("the checkpoint holds a `{kind}`, which is unknown"));
            let known = self
                .natives
                .named(kind)
                .ok_or_else(|| unknown().help("it needs a newer swarmshop"))?;
            (known.restore)(data, &self.run)
        };
        let natives: Vec<_> = saved.natives.iter().map(native).collect::<Result<_>>()?;
        Ok(ScriptState::of(saved.this.to_dynamic(&natives)))
    }
}

impl StateSaver<'_> {
    fn value(&mut self, value: &Dynamic) -> Result<SavedValue> {
        if let Some(map) = value.read_lock::<Map>() {
            let entries = map.iter().map(|(key, item)| Ok((key.to_string(), self.value(item)?)));
            return entries.collect::<Result<_>>().map(SavedValue::Map);
        }
        if let Some(array) = value.read_lock::<Array>() {
            return array
                .iter()
                .map(|item| self.value(item))
                .collect::<Result<_>>()
                .map(SavedValue::Array);
        }
        let scalar = (value.as_unit().map(|()| SavedValue::Unit))
            .or_else(|_| value.as_bool().map(SavedValue::Bool))
            .or_else(|_| value.as_int().map(SavedValue::Integer))
            .or_else(|_| value.as_float().map(SavedValue::Float))
            .or_else(|_| value.as_char().map(SavedValue::Char))
            .or_else(|_| {
                value.as_immutable_string_ref().map(|text| SavedValue::Text(text.to_string()))
            });
        scalar.or_else(|_| self.native(value).map(SavedValue::Native))
    }

    fn native(&mut self, value: &Dynamic) -> Result<usize> {
        let refused = || Error::failure(format!("a `{}` cannot be saved", value.type_name()));
        let (native, next) =
            (self.engine.natives.of(value).ok_or_else(refused)?, self.natives.len());
        let identity = native.block.as_ref().map(|block| (block.identity)(value));
        let index = identity
            .map_or(next, |identity| *self.index_by_identity.entry(identity).or_insert(next));
        if index == next {
            self.natives
                .push(SavedNative { kind: native.name.into(), data: (native.save)(value)?.into() });
        }
        Ok(index)
    }
}

impl SavedValue {
    fn to_dynamic(&self, natives: &[Dynamic]) -> Dynamic {
        match self {
            Self::Unit => Dynamic::UNIT,
            Self::Bool(flag) => (*flag).into(),
            Self::Integer(whole) => (*whole).into(),
            Self::Float(float) => (*float).into(),
            Self::Char(character) => (*character).into(),
            Self::Text(text) => text.into(),
            Self::Array(items) => {
                Array::from_iter(items.iter().map(|item| item.to_dynamic(natives))).into()
            }
            Self::Map(entries) => Map::from_iter(
                entries.iter().map(|(key, item)| (key.into(), item.to_dynamic(natives))),
            )
            .into(),
            Self::Native(index) => natives.get(*index).cloned().unwrap_or_default(),
        }
    }
}
