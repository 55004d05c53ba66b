//! Native values as a script holds them, and what the pipeline can do with each.

use std::any::TypeId;
use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use rhai::Dynamic;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::run::RunHandle;
use crate::error::{Error, Result};
use crate::search::{Checkpointable, SearchContext, Solution};

/// A swarm, a population or the like, which a script may keep in `this`.
pub trait SearchComponent: Checkpointable + 'static {
    /// The type's name in scripts.
    const NAME: &str;

    /// Its best solutions, in any order, for the next phase. No more than `most` will be kept.
    fn solutions(&self, _context: &SearchContext, _most: usize) -> Vec<Arc<Solution>> {
        Vec::new()
    }

    /// Takes in solutions from elsewhere, best first, in place of its worst. It evaluates nothing.
    fn welcome(&mut self, _context: &mut SearchContext, _migrants: &[Arc<Solution>]) {}

    /// A few cheap numbers that say how it is doing, such as `size` and `best`.
    fn figures(&self, context: &SearchContext) -> Vec<(&'static str, f64)>;
}

/// Every clone is the same block, so `let s = this.swarm` is the swarm and not a copy.
pub struct ComponentHandle<B> {
    block: Rc<RefCell<B>>,
    host: RunHandle,
}

impl<B> Clone for ComponentHandle<B> {
    fn clone(&self) -> Self {
        Self { block: Rc::clone(&self.block), host: self.host.clone() }
    }
}

impl<B: SearchComponent> ComponentHandle<B> {
    pub fn new(host: &RunHandle, block: B) -> Self {
        Self { block: Rc::new(RefCell::new(block)), host: host.clone() }
    }

    /// Another block of the same run.
    pub fn sibling(&self, block: B) -> Self {
        Self::new(&self.host, block)
    }

    pub fn block(&self) -> RefMut<'_, B> {
        self.block.borrow_mut()
    }

    /// The same for every handle of this block, and for no other.
    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.block).addr()
    }

    /// None while it is lent already.
    pub fn try_block(&self) -> Option<RefMut<'_, B>> {
        self.block.try_borrow_mut().ok()
    }

    /// Lends the block together with the context of its run.
    pub fn with<T>(&self, work: impl FnOnce(&mut B, &mut SearchContext) -> T) -> T {
        work(&mut self.block(), &mut self.host.context())
    }
}

#[derive(Default)]
pub struct ScriptTypeRegistry(Vec<NativeType>);

pub struct NativeType {
    /// Its name in scripts and in checkpoints.
    pub name: &'static str,
    id: TypeId,
    pub solutions: fn(&Dynamic, usize) -> Vec<Arc<Solution>>,
    pub save: fn(&Dynamic) -> Result<Vec<u8>>,
    pub restore: fn(&[u8], &RunHandle) -> Result<Dynamic>,
    pub block: Option<ComponentVtable>,
}

/// What only blocks have.
pub struct ComponentVtable {
    /// The same for every handle of one block.
    pub identity: fn(&Dynamic) -> usize,
    pub welcome: fn(&Dynamic, &[Arc<Solution>]),
    pub figures: fn(&Dynamic) -> Vec<(&'static str, f64)>,
}

impl ScriptTypeRegistry {
    pub fn add_value<T: Clone + Serialize + DeserializeOwned + 'static>(
        &mut self,
        name: &'static str,
    ) {
        self.0.push(NativeType {
            name,
            id: TypeId::of::<T>(),
            solutions: |value, _| Vec::from_iter(value.clone().try_cast::<Arc<Solution>>()),
            save: |value| encode(&value.clone_cast::<T>()),
            restore: |bytes, _| decode::<T>(bytes).map(Dynamic::from),
            block: None,
        });
    }

    pub fn add_block<B: SearchComponent>(&mut self) {
        fn held<B: SearchComponent>(value: &Dynamic) -> ComponentHandle<B> {
            value.clone_cast()
        }
        self.0.push(NativeType {
            name: B::NAME,
            id: TypeId::of::<ComponentHandle<B>>(),
            solutions: |value, most| {
                held::<B>(value).with(|block, context| block.solutions(context, most))
            },
            save: |value| encode(&held::<B>(value).block().save()),
            restore: |bytes, host| {
                let block = B::restore(decode(bytes)?, &host.context());
                Ok(Dynamic::from(ComponentHandle::new(host, block)))
            },
            block: Some(ComponentVtable {
                identity: |value| held::<B>(value).identity(),
                welcome: |value, migrants| {
                    held::<B>(value).with(|block, context| block.welcome(context, migrants));
                },
                figures: |value| held::<B>(value).with(|block, context| block.figures(context)),
            }),
        });
    }

    pub fn of(&self, value: &Dynamic) -> Option<&NativeType> {
        self.0.iter().find(|native| native.id == value.type_id())
    }

    pub fn named(&self, name: &str) -> Option<&NativeType> {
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
