//! Native blocks as a script holds them.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use super::Host;
use crate::search::{Context, Durable, Solution};

/// A swarm, a population or the like, which a script may keep in `this`.
pub trait Block: Durable + 'static {
    /// The type's name in scripts.
    const NAME: &str;

    /// Its best solutions, in any order, for the next phase. No more than `most` will be kept.
    fn solutions(&self, context: &Context, most: usize) -> Vec<Arc<Solution>>;

    /// Takes in solutions from elsewhere, best first, in place of its worst. It evaluates nothing.
    fn welcome(&mut self, context: &mut Context, migrants: &[Arc<Solution>]);

    /// A few cheap numbers that say how it is doing, such as `size` and `best`.
    fn figures(&self, context: &Context) -> Vec<(&'static str, f64)>;
}

/// Every clone is the same block, so `let s = this.swarm` is the swarm and not a copy.
pub struct Handle<B> {
    block: Rc<RefCell<B>>,
    host: Host,
}

impl<B> Clone for Handle<B> {
    fn clone(&self) -> Self {
        Self { block: Rc::clone(&self.block), host: self.host.clone() }
    }
}

impl<B: Block> Handle<B> {
    pub fn new(host: &Host, block: B) -> Self {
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
    pub fn with<T>(&self, work: impl FnOnce(&mut B, &mut Context) -> T) -> T {
        work(&mut self.block(), &mut self.host.context())
    }
}
