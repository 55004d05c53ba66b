//! Configs, phases, rules and limits: sources in, events out.

mod events;

pub use events::{Ending, Event, Finding, Observer, Outcome, PhaseProgress, PhaseState, Progress};
