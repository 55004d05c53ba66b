//! What a shop is, what a valid schedule of it is.

mod build;
mod calendar;
mod check;
mod clock;
mod features;
mod generate;
mod ids;
mod metrics;
mod model;
mod schedule;
mod setups;
#[cfg(test)]
pub mod testing;
mod verify;
mod warnings;

pub use calendar::{Calendar, Span};
pub use check::{CheckResult, MAX_ALTERNATIVES, MAX_MACHINES, MAX_TICKS, Place, invalid};
pub use clock::{Clock, Ticks, Unit};
pub use features::{Feature, Features};
pub use generate::Recipe;
pub use ids::{FamilyId, JobId, MachineId, OperationId};
pub use metrics::{Metric, Metrics};
pub use model::{Alternative, Job, Machine, Operation, Pin, Planned, Shop};
pub use schedule::{Placement, Schedule};
pub use setups::{SetupRule, Setups};
pub use verify::{Violation, verify};
