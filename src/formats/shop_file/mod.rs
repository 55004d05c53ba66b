//! The shop file: one schema, in TOML or in JSON.

mod amounts;
mod read;
mod resources;
#[cfg(test)]
mod tests;
mod times;
mod write;

pub use read::read;
pub use write::{shop_json, shop_toml};
