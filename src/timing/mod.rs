//! When an operation can run. No other module knows, except the verifier, which is a second opinion.
//!
//! A caller chooses an order of operations and a machine for each. An [`Arrival`] applies the rules
//! of the operation's job, and [`Arrival::place`] those of the machine. The resulting [`Slot`] says
//! when it runs and what it had to wait for. A [`Timetable`] records the slots, and answers for
//! metrics, setups and critical paths.

mod calendar_index;
mod check;
mod metrics;
mod place;
mod problem;
mod rules;
mod setup_table;
#[cfg(test)]
mod tests;
mod timetable;

pub use check::earliest_spans;
pub use metrics::{
    CustomMetrics, MAX_CUSTOM, Measures, MetricInput, MetricSums, OperationTimes, metrics,
};
pub use place::{Arrival, Constraint, MachineEnd, PlacedOperations, Slot};
pub use problem::{PlainProblem, Problem};
pub use rules::Rules;
pub use timetable::{Blocker, Cause, MachineState, SetupTimes, Timetable};
