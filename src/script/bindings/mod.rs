//! The native types and functions of scripts, a file per block.

mod matrix;
mod population;
mod run;
mod solution;
mod starts;
mod swarm;
mod walk;

use rhai::Engine;

use super::Host;
use super::handle::{Block, Handle};
use super::state::Natives;

pub fn register(api: &mut Api) {
    run::register(api);
    solution::register(api);
    matrix::register(api);
    swarm::register(api);
    starts::register(api);
    walk::register(api);
    population::register(api);
}

/// An engine that is being given its bindings.
pub struct Api {
    pub engine: Engine,
    pub host: Host,
    pub natives: Natives,
}

impl Api {
    /// Lets scripts hold a [`Handle`] of this block, and keep it in `this`.
    fn block<B: Block>(&mut self) -> &mut Engine {
        self.natives.add_block::<B>();
        self.engine.register_type_with_name::<Handle<B>>(B::NAME)
    }

    /// Lets scripts hold values of this type, and keep them in `this`.
    fn value<T: Clone + 'static>(&mut self, name: &str) -> &mut Engine {
        self.natives.add_value::<T>();
        self.engine.register_type_with_name::<T>(name)
    }
}
