//! The engine of one run, with every limit set and nothing that reaches outside.

use std::rc::Rc;

use rhai::module_resolvers::DummyModuleResolver;
use rhai::packages::{self, Package};
use rhai::{Dynamic, Engine, OptimizationLevel};

use super::bindings::{self, Api};
use super::natives::Natives;
use super::watchdog::{Ticker, Watchdog};
use super::{Host, Reference, arrays, memory, numbers, switch};

/// Low enough for the 2 MiB stack of an ordinary thread, on which `params` may run.
pub const MAX_CALL_DEPTH: usize = 64;
const MAX_EXPRESSION_DEPTH: usize = 128;
/// Rhai counts an array's items again at each of its method calls, so long ones are slow anyway.
pub const MAX_ITEMS: usize = 250_000;
pub const MAX_TEXT_BYTES: usize = 1 << 20;
const MAX_NAMES: usize = 10_000;

pub struct Runtime {
    pub(super) engine: Engine,
    pub(super) host: Host,
    pub(super) natives: Natives,
    pub(super) reference: Reference,
    pub(super) watchdog: Rc<Watchdog>,
}

impl Runtime {
    pub fn new(host: &Host) -> Self {
        Self::with_bindings(host, bindings::register)
    }

    pub(super) fn with_bindings(host: &Host, register: impl FnOnce(&mut Api)) -> Self {
        let mut api = Api::new(language(), host);
        register(&mut api);
        let Api { mut engine, host, natives, topics, types } = api;

        let watchdog = Rc::<Watchdog>::default();
        let (dog, watched) = (Rc::clone(&watchdog), host.clone());
        let ticker = Ticker::new();
        engine.on_progress(move |_| {
            let has_ticked = ticker.has_ticked();
            let out_of_memory = || has_ticked.then(memory::check)?.err().map(Dynamic::from);
            dog.count(&watched, has_ticked).map(|_| Dynamic::UNIT).or_else(out_of_memory)
        });
        let (printer, debugger) = (host.clone(), host.clone());
        engine.on_print(move |line| printer.print(line));
        engine.on_debug(move |line, _, _| debugger.print(line));

        Self { reference: Reference::new(&engine, topics, types), engine, host, natives, watchdog }
    }

    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    pub fn host(&self) -> &Host {
        &self.host
    }
}

/// Rhai without its clock, `sleep`, `eval` and files.
pub(super) fn language() -> Engine {
    let mut engine = Engine::new_raw();
    packages::ArithmeticPackage::new().register_into_engine(&mut engine);
    packages::LogicPackage::new().register_into_engine(&mut engine);
    packages::BasicMathPackage::new().register_into_engine(&mut engine);
    packages::BasicIteratorPackage::new().register_into_engine(&mut engine);
    packages::BasicFnPackage::new().register_into_engine(&mut engine);
    packages::BasicStringPackage::new().register_into_engine(&mut engine);
    packages::MoreStringPackage::new().register_into_engine(&mut engine);
    packages::BasicArrayPackage::new().register_into_engine(&mut engine);
    packages::BasicMapPackage::new().register_into_engine(&mut engine);
    numbers::register(&mut engine);
    arrays::register(&mut engine);
    switch::register(&mut engine);
    memory::bound_replace(&mut engine);
    engine
        .disable_symbol("eval")
        .set_module_resolver(DummyModuleResolver)
        // The checks must see every branch as it was written.
        .set_optimization_level(OptimizationLevel::None)
        .set_strict_variables(true)
        .set_fail_on_invalid_map_property(true)
        .set_max_call_levels(MAX_CALL_DEPTH)
        .set_max_expr_depths(MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_DEPTH)
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_string_size(MAX_TEXT_BYTES)
        .set_max_variables(MAX_NAMES)
        .set_max_functions(MAX_NAMES)
        .set_max_modules(MAX_NAMES);
    engine
}
