//! The shop file: one schema, in TOML or in JSON.

mod amounts;
mod new_order;
mod orders;
mod read;
mod resources;
#[cfg(test)]
mod tests;
mod times;
mod write;

pub use new_order::new_order;
pub use read::{read, read_routings, read_without_routings};
pub use write::{shop_json, shop_toml};
