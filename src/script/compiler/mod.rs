//! Compiles the functions of scripts to machine code, with Cranelift.
//!
//! Numbers, booleans, arrays, maps and calls have fast paths. For every other case, and for every
//! error, the code asks Rhai, so both ways of running a script give the same results.
//!
//! Each module uses only those before it: `syntax`, `profile`, `lookups`, `runtime`, `machine`, `emitter`,
//! `arithmetic`, `functions`, `translator`, `entry`.

mod arithmetic;
mod emitter;
mod entry;
mod functions;
mod lookups;
mod machine;
mod profile;
mod runtime;
mod syntax;
#[cfg(test)]
mod tests;
mod translator;

pub use self::entry::{CompilerVerdict, register};
pub use self::functions::{CompileTime, NativeFunctions, ScriptFunctions, statements_of};
pub use self::lookups::Lookups;
pub use self::profile::{FunctionTime, script_profile};
pub use self::syntax::as_expression;
