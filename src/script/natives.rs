//! The native types that a script may keep in `this`, and what the host can do with each.

use std::any::TypeId;
use std::sync::Arc;

use rhai::Dynamic;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Host;
use super::handle::{Block, Handle};
use crate::error::{Error, Result};
use crate::search::Solution;

#[derive(Default)]
pub struct Natives(Vec<Native>);

pub struct Native {
    /// Its name in scripts and in checkpoints.
    pub name: &'static str,
    id: TypeId,
    pub solutions: fn(&Dynamic, usize) -> Vec<Arc<Solution>>,
    pub save: fn(&Dynamic) -> Result<Vec<u8>>,
    pub restore: fn(&[u8], &Host) -> Result<Dynamic>,
    pub block: Option<BlockKind>,
}

/// What only blocks have.
pub struct BlockKind {
    /// The same for every handle of one block.
    pub identity: fn(&Dynamic) -> usize,
    pub welcome: fn(&Dynamic, &[Arc<Solution>]),
    pub figures: fn(&Dynamic) -> Vec<(&'static str, f64)>,
}

impl Natives {
    pub fn add_value<T: Clone + Serialize + DeserializeOwned + 'static>(
        &mut self,
        name: &'static str,
    ) {
        self.0.push(Native {
            name,
            id: TypeId::of::<T>(),
            solutions: |value, _| Vec::from_iter(value.clone().try_cast::<Arc<Solution>>()),
            save: |value| encode(&value.clone_cast::<T>()),
            restore: |bytes, _| decode::<T>(bytes).map(Dynamic::from),
            block: None,
        });
    }

    pub fn add_block<B: Block>(&mut self) {
        fn held<B: Block>(value: &Dynamic) -> Handle<B> {
            value.clone_cast()
        }
        self.0.push(Native {
            name: B::NAME,
            id: TypeId::of::<Handle<B>>(),
            solutions: |value, most| {
                held::<B>(value).with(|block, context| block.solutions(context, most))
            },
            save: |value| encode(&held::<B>(value).block().save()),
            restore: |bytes, host| {
                let block = B::restore(decode(bytes)?, &host.context());
                Ok(Dynamic::from(Handle::new(host, block)))
            },
            block: Some(BlockKind {
                identity: |value| held::<B>(value).identity(),
                welcome: |value, migrants| {
                    held::<B>(value).with(|block, context| block.welcome(context, migrants));
                },
                figures: |value| held::<B>(value).with(|block, context| block.figures(context)),
            }),
        });
    }

    pub fn of(&self, value: &Dynamic) -> Option<&Native> {
        self.0.iter().find(|native| native.id == value.type_id())
    }

    pub fn named(&self, name: &str) -> Option<&Native> {
        self.0.iter().find(|native| native.name == name)
    }
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    rmp_serde::to_vec_named(value).map_err(|error| Error::failure(error.to_string()))
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let unreadable = |error| Error::input(format!("the checkpoint cannot be used: {error}"));
    rmp_serde::from_slice(bytes).map_err(unreadable)
}
