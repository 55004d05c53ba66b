//! When an operation can run. No other module knows, except the verifier, which is a second opinion.
//!
//! A caller chooses an order of operations and a machine for each. An [`OperationArrival`] applies the rules
//! of the operation's job, and [`OperationArrival::place`] those of the machine. The resulting [`Slot`] says
//! when it runs and what it had to wait for. A [`Timetable`] records the slots, and answers for
//! metrics, setups and critical paths.
//!
//! An [extended](Problem::is_extended) shop has rules that tie an operation to more than its job's
//! and its machine's last. There the timetable itself places the operations: [`Timetable::ready_on`]
//! applies the links, and [`Timetable::offer`] the machine, its setups and the resources.

mod booking;
mod calendar_index;
mod cause;
mod check;
mod conflict;
mod ends;
mod links;
mod lists;
mod metrics;
mod place;
mod problem;
mod profile;
mod ready;
mod rules;
mod setup_table;
mod staffing;
mod started;
#[cfg(test)]
mod tests;
mod timetable;
mod transport_table;
mod turns;
mod usable;
mod work;

pub use booking::{BatchDemand, BatchFit, TurnOptions};
pub use calendar_index::NEVER;
pub use cause::StartTimeCause;
pub use check::{earliest_completions, earliest_spans};
pub use conflict::{BrokenRule, Conflict};
pub use lists::Batch;
pub use metrics::{
    CustomMetrics, MAX_CUSTOM, MetricInput, MetricSums, OperationTimes, PlanDeviation,
    ScheduleMeasures, metrics,
};
pub use place::{BindingPredecessor, MachinePredecessor, OperationArrival, PlacedOperations, Slot};
pub use problem::{PlainProblem, Problem};
pub use ready::ReadyTimes;
pub use rules::TimingData;
pub use setup_table::{SetupKey, SetupMatrix};
pub use timetable::{MachineBookings, PlacementObstacle, ResourceUsage, SetupTimes, Timetable};
pub use turns::UndoPoint;
