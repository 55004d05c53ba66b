//! Many runs under one yardstick: shops × configs × seeds, kept in a folder.
#![allow(dead_code, unused_imports)]

mod design;
mod row;
mod snapshot;

pub use design::{Entrant, Instance, Reference, Runner, Study, Terms, Trial};
pub use row::{Improvement, Row};
pub use snapshot::{Outline, Running, Snapshot};
