//! Rhai as scripts get it: with ordinary arithmetic, with limits, and with no way out to files.

pub mod arguments;
mod arrays;
pub mod numbers;
mod sizes;
mod switch;
mod syntax;
mod watchdog;

pub use self::arguments::short_type_name;
pub use self::numbers::{COMPARISONS, FUNCTIONS, ROUNDINGS, whole_if_possible};
pub use self::sizes::{MAX_CALL_DEPTH, MAX_ITEMS, check_memory, too_large};
pub use self::switch::compile_script;
pub use self::syntax::{
    in_lower_case, is_in_name, is_name, names_in, place_at, syntax_error, unknown_variable, word_at,
};
pub use self::watchdog::{AbortReason, CoarseClock, GRACE, MAX_OPERATIONS, Watchdog, endless_call};
use rhai::module_resolvers::DummyModuleResolver;
use rhai::packages::{self, Package};
use rhai::{Engine, OptimizationLevel};

/// Rhai without its clock, `sleep`, `eval` and files.
pub fn rhai_engine() -> Engine {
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
    sizes::register(&mut engine);
    engine
        .disable_symbol("eval")
        .set_module_resolver(DummyModuleResolver)
        // The checks must see every branch as it was written.
        .set_optimization_level(OptimizationLevel::None)
        .set_strict_variables(true)
        .set_fail_on_invalid_map_property(true);
    engine
}
