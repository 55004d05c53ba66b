//! Registers native functions together with the words that describe them, so that the reference,
//! the editor definitions and the completions of `repl` cannot drift from the engine.

use std::any::TypeId;

use rhai::{Engine, FuncRegistration, RhaiNativeFunc, Variant};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Host;
use super::handle::{Block, Handle};
use super::natives::Natives;
use super::usage::{Usage, names_in};
use crate::report::figures::significant;

/// An engine that is being given its bindings.
pub struct Api {
    pub engine: Engine,
    pub host: Host,
    pub natives: Natives,
    pub topics: Vec<Topic>,
    /// Each native type with its name in scripts.
    pub types: Vec<(TypeId, String)>,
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
    /// The keys of its last argument, if that is a map of options.
    pub options: &'static [&'static str],
}

impl Entry {
    /// The functions and properties that it is about. Where a usage is free text, all its words.
    pub fn names(&self) -> Vec<&str> {
        let names = self.usages.iter().flat_map(|text| match Usage::parse(text) {
            Some(usage) => vec![usage.name],
            None => names_in(text.split(" -> ").next().unwrap_or(text)).collect(),
        });
        names.collect()
    }
}

impl Api {
    pub fn new(engine: Engine, host: &Host) -> Self {
        let (topics, types) = (Vec::new(), Vec::new());
        Self { engine, host: host.clone(), natives: Natives::default(), topics, types }
    }

    /// Begins the section that the next entries belong to.
    pub fn topic(&mut self, title: &'static str, about: &'static str) -> &mut Self {
        self.topics.push(Topic { title, about, entries: Vec::new() });
        self
    }

    /// Lets scripts hold a [`Handle`] of this block, and keep it in `this`.
    pub fn block<B: Block>(&mut self) -> &mut Engine {
        self.natives.add_block::<B>();
        self.named::<Handle<B>>(B::NAME)
            .register_fn("to_string", in_brief::<B>)
            .register_fn("to_debug", in_brief::<B>)
    }

    /// Lets scripts hold values of this type, and keep them in `this`.
    pub fn value<T: Clone + Serialize + DeserializeOwned + 'static>(
        &mut self,
        name: &'static str,
    ) -> &mut Engine {
        self.natives.add_value::<T>(name);
        self.named::<T>(name)
    }

    /// Names a type, so that its properties are checked before a run.
    pub fn named<T: Clone + 'static>(&mut self, name: &str) -> &mut Engine {
        self.types.push((TypeId::of::<T>(), name.into()));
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

    /// The keys that the last function's map of options may have, for the checks before a run.
    pub fn options(&mut self, keys: &'static [&'static str]) -> &mut Self {
        self.last_entry().options = keys;
        self
    }

    /// Words for what was registered on the engine itself: operators, indexers and families.
    pub fn describe(&mut self, usage: &str, about: &'static str) -> &mut Self {
        let usages = vec![usage.into()];
        self.entries().push(Entry { usages, about, assignable: false, options: &[] });
        self
    }

    fn entries(&mut self) -> &mut Vec<Entry> {
        &mut self.topics.last_mut().expect("bindings begin with a topic").entries
    }

    fn last_entry(&mut self) -> &mut Entry {
        self.entries().last_mut().expect("an entry comes first")
    }
}

/// As in `Swarm (size 30, best 412)`.
fn in_brief<B: Block>(handle: Handle<B>) -> String {
    let figures = handle.with(|block, context| block.figures(context));
    let figures = figures.iter().map(|(name, value)| format!("{name} {}", significant(*value, 6)));
    match Vec::from_iter(figures).join(", ") {
        figures if figures.is_empty() => B::NAME.into(),
        figures => format!("{} ({figures})", B::NAME),
    }
}

/// The name of the function or property in a usage.
pub fn name_in(usage: &str) -> &str {
    let path = usage.split(['(', ' ']).next().unwrap_or_default();
    path.rsplit('.').next().unwrap_or_default()
}
