//! What a shop is, what a valid schedule of it is.

mod build;
mod calendar;
mod carried;
mod check;
mod check_needs;
mod clock;
mod editing;
mod features;
mod generate;
mod ids;
mod links;
mod metrics;
mod model;
mod naming;
mod needs;
mod pieces;
mod progress;
mod resources;
mod schedule;
mod setups;
#[cfg(test)]
pub mod testing;
mod time_text;
mod verify;
mod warnings;

pub use calendar::{Calendar, Span};
pub use check::{
    CheckResult, MAX_ALTERNATIVES, MAX_MACHINES, MAX_TICKS, ShopErrorLocation, invalid,
};
pub use clock::{Clock, Ticks, Unit};
pub use editing::spans_without;
pub use features::{ShopFeature, ShopFeatures};
pub use generate::ShopDesign;
pub use ids::{FamilyId, JobId, MachineId, OperationId, ResourceId};
pub use metrics::{Metric, Metrics};
pub use model::{
    Alternative, Job, Machine, Operation, Pieces, Pin, PlannedStart, Shop, TimeByMachine,
    TransportRule,
};
pub use progress::{Actual, ReportedProgress, WorkStatus};
pub use resources::{Amount, Member, Need, ONE, Resource, ResourceDuration, amount_as_number};
pub use schedule::{Allocation, DISRUPTION_PARTS, Placement, Schedule};
pub use setups::{SetupRule, Setups};
pub use verify::{Violation, verified_metrics, verify};
