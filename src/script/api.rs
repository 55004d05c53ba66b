//! Registers native functions together with the words that describe them, so that the reference,
//! the editor definitions and the completions of `repl` cannot drift from the engine.

use rhai::{Engine, FuncRegistration, RhaiNativeFunc, Variant};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Host;
use super::handle::{Block, Handle};
use super::natives::Natives;

/// An engine that is being given its bindings.
pub struct Api {
    pub engine: Engine,
    pub host: Host,
    pub natives: Natives,
    pub topics: Vec<Topic>,
}

/// A section of the reference.
pub struct Topic {
    pub title: &'static str,
    pub about: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    /// The ways to write it, as in `run.swarm(size, options: map) -> Swarm`. A receiver is named
    /// after its type, and an argument without a type is a number.
    pub usages: Vec<String>,
    pub about: &'static str,
    pub assignable: bool,
}

impl Api {
    pub fn new(engine: Engine, host: &Host) -> Self {
        Self { engine, host: host.clone(), natives: Natives::default(), topics: Vec::new() }
    }

    /// Begins the section that the next entries belong to.
    pub fn topic(&mut self, title: &'static str, about: &'static str) -> &mut Self {
        self.topics.push(Topic { title, about, entries: Vec::new() });
        self
    }

    /// Lets scripts hold a [`Handle`] of this block, and keep it in `this`.
    pub fn block<B: Block>(&mut self) -> &mut Engine {
        self.natives.add_block::<B>();
        self.engine.register_type_with_name::<Handle<B>>(B::NAME)
    }

    /// Lets scripts hold values of this type, and keep them in `this`.
    pub fn value<T: Clone + Serialize + DeserializeOwned + 'static>(
        &mut self,
        name: &'static str,
    ) -> &mut Engine {
        self.natives.add_value::<T>(name);
        self.engine.register_type_with_name::<T>(name)
    }

    /// A function or a method, named as in `usage`.
    pub fn function<
        A: 'static,
        const N: usize,
        const X: bool,
        R: Variant + Clone,
        const F: bool,
    >(
        &mut self,
        usage: &str,
        about: &'static str,
        function: impl RhaiNativeFunc<A, N, X, R, F> + 'static,
    ) -> &mut Self {
        self.engine.register_fn(name_in(usage), function);
        self.describe(usage, about)
    }

    /// Another form of the last function, which its words cover too.
    pub fn overload<
        A: 'static,
        const N: usize,
        const X: bool,
        R: Variant + Clone,
        const F: bool,
    >(
        &mut self,
        usage: &str,
        function: impl RhaiNativeFunc<A, N, X, R, F> + 'static,
    ) -> &mut Self {
        self.engine.register_fn(name_in(usage), function);
        self.last_entry().usages.push(usage.into());
        self
    }

    /// A property, named as in `swarm.x -> Matrix`.
    pub fn property<A: 'static, const X: bool, R: Variant + Clone, const F: bool>(
        &mut self,
        usage: &str,
        about: &'static str,
        get: impl RhaiNativeFunc<A, 1, X, R, F> + 'static,
    ) -> &mut Self {
        FuncRegistration::new_getter(name_in(usage)).register_into_engine(&mut self.engine, get);
        self.describe(usage, about)
    }

    /// Lets the last property be assigned.
    pub fn assignable<A: 'static, const X: bool, const F: bool>(
        &mut self,
        set: impl RhaiNativeFunc<A, 2, X, (), F> + 'static,
    ) -> &mut Self {
        let entry = self.last_entry();
        entry.assignable = true;
        let name = name_in(&entry.usages[0]).to_owned();
        FuncRegistration::new_setter(name).register_into_engine(&mut self.engine, set);
        self
    }

    /// Words for what was registered on the engine itself: operators, indexers and families.
    pub fn describe(&mut self, usage: &str, about: &'static str) -> &mut Self {
        self.entries().push(Entry { usages: vec![usage.into()], about, assignable: false });
        self
    }

    fn entries(&mut self) -> &mut Vec<Entry> {
        &mut self.topics.last_mut().expect("bindings begin with a topic").entries
    }

    fn last_entry(&mut self) -> &mut Entry {
        self.entries().last_mut().expect("an entry comes first")
    }
}

/// The name of the function or property in a usage.
pub fn name_in(usage: &str) -> &str {
    let path = usage.split(['(', ' ']).next().unwrap_or_default();
    path.rsplit('.').next().unwrap_or_default()
}
