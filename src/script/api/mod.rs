//! Registers native functions together with their descriptions, so that the reference,
//! the editor definitions and the completions of `repl` cannot drift from the engine.

mod best;
mod blocks;
mod figures;
mod reference;
mod run;
mod signature;

use std::any::TypeId;

use rhai::{Dynamic, Engine, FuncRegistration, RhaiNativeFunc, Variant};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::blocks::{
    ComponentHandle, ComponentVtable, NativeType, ScriptTypeRegistry, SearchComponent,
};
pub use self::figures::set_named;
pub use self::reference::{ApiEntry, ApiReference, ApiTopic, FunctionArities};
pub use self::run::{
    MEASURE_HOOK, RunHandle, SavedRunHandle, ScriptHook, SharedRunData, SteppedStrategy, idle_run,
};
pub use self::signature::Signature;
use crate::report::figures::significant;
use crate::script::compiler::Lookups;
use crate::script::language::arguments::ScriptResult;

/// An engine that is being given its bindings.
pub struct ApiBuilder {
    pub engine: Engine,
    pub host: RunHandle,
    pub natives: ScriptTypeRegistry,
    pub lookups: Lookups,
    pub topics: Vec<ApiTopic>,
    /// Each native type with its name in scripts.
    pub types: Vec<(TypeId, String)>,
}

impl ApiBuilder {
    pub fn new(engine: Engine, host: &RunHandle) -> Self {
        let (topics, types) = (Vec::new(), Vec::new());
        Self {
            engine,
            host: host.clone(),
            natives: ScriptTypeRegistry::default(),
            lookups: Lookups::default(),
            topics,
            types,
        }
    }

    /// Begins the section that the next entries belong to.
    pub fn topic(&mut self, title: &'static str, about: &'static str) -> &mut Self {
        self.topics.push(ApiTopic { title, about, entries: Vec::new() });
        self
    }

    /// Lets scripts hold a [`ComponentHandle`] of this block, and keep it in `this`.
    pub fn block<B: SearchComponent>(&mut self) -> &mut Engine {
        self.natives.add_block::<B>();
        self.named::<ComponentHandle<B>>(B::NAME)
            .register_fn("to_string", describe_block::<B>)
            .register_fn("to_debug", describe_block::<B>)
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

    /// Another form of the last function, which shares its description.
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

    /// A method that gives a number, and that inner loops call. Without a description, it is another
    /// form of the last function.
    pub fn lookup<T: Clone + 'static, const N: usize, R: Into<Dynamic>>(
        &mut self,
        usage: &str,
        about: Option<&'static str>,
        method: impl Fn(&T, [&Dynamic; N]) -> ScriptResult<R> + Copy + 'static,
    ) -> &mut Self {
        self.lookups.add(&mut self.engine, name_in(usage), method);
        match about {
            Some(about) => _ = self.describe(usage, about),
            None => self.last_entry().usages.push(usage.into()),
        }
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

    /// Describes what was registered on the engine itself: operators, indexers and families.
    pub fn describe(&mut self, usage: &str, about: &'static str) -> &mut Self {
        let usages = vec![usage.into()];
        self.entries().push(ApiEntry { usages, about, assignable: false, options: &[] });
        self
    }

    fn entries(&mut self) -> &mut Vec<ApiEntry> {
        &mut self.topics.last_mut().expect("bindings begin with a topic").entries
    }

    fn last_entry(&mut self) -> &mut ApiEntry {
        self.entries().last_mut().expect("an entry comes first")
    }
}

/// As in `Swarm (size 30, best 412)`.
fn describe_block<B: SearchComponent>(handle: ComponentHandle<B>) -> String {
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
