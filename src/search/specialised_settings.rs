//! The settings of the searches that each serve one kind of shop.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// Settings that are all numbers, so that scripts can set them by name.
pub trait NumericSettings: Default {
    /// Their names, and `patience`.
    const OPTIONS: &[&str];

    /// Each with its name and the values that it may have.
    fn numbers(&mut self) -> Vec<(&'static str, RangeInclusive<f64>, &mut f64)>;
}

/// Declares [`NumericSettings`], each with its default and its range.
macro_rules! numeric_settings {
    ($name:ident { $($(#[$about:meta])* $field:ident = $usual:literal in $range:expr,)* }) => {
        #[derive(Clone, Copy, Debug, Serialize, Deserialize)]
        #[serde(default)]
        pub struct $name {
            $($(#[$about])* pub $field: f64,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $usual,)* }
            }
        }

        impl NumericSettings for $name {
            const OPTIONS: &[&str] = &[$(stringify!($field),)* "patience"];

            fn numbers(&mut self) -> Vec<(&'static str, RangeInclusive<f64>, &mut f64)> {
                vec![$((stringify!($field), $range, &mut self.$field),)*]
            }
        }
    };
}

numeric_settings!(ReinsertionSettings {
    /// As a share of what a mean job costs that is later by a mean duration.
    temperature = 0.1 in 0.0..=1e6,
    /// The most jobs that a move chooses.
    jobs = 5.0 in 1.0..=100.0,
    /// How often a move may go on to put back the jobs that it harms.
    repairs = 10.0 in 0.0..=100.0,
    /// The chance that a move's first job holds up a late one.
    critical = 0.9 in 0.0..=1.0,
    /// The chance that the jobs keep their first operations.
    partial = 0.07 in 0.0..=1.0,
    /// A job goes back as if its lateness cost up to e to this power times more, or less.
    noise = 1.5 in 0.0..=10.0,
    /// The most that a tick of added work counts when a job goes back, in ticks of tardiness.
    thrift = 0.3 in 0.0..=1e6,
    /// What it counts when a move is judged.
    work_cost = 0.25 in 0.0..=1e6,
    /// What an operation costs that leaves the plan, in the unit of the temperature.
    move_cost = 0.2 in 0.0..=1e6,
    /// In operations.
    window = 205.0 in 2.0..=2e3,
    /// How many are searched in a step.
    windows = 1.0 in 1.0..=1e3,
    /// How often each is timed.
    timings = 1000.0 in 1.0..=1e4,
    /// The chance that a window lies around its late job.
    focus = 0.75 in 0.0..=1.0,
    /// How many times a drawn job's cost counts.
    urgency = 1.0 in 1.0..=1e6,
    /// Each new draw multiplies the extra costs of the earlier ones by this.
    push_decay = 0.8 in 0.0..=0.999,
});

numeric_settings!(BlockingSettings {
    /// As a share of the mean duration.
    temperature = 0.2 in 0.0..=1e6,
    /// The most jobs that a move takes out. It takes more than half as many.
    jobs = 5.0 in 1.0..=100.0,
    /// The chance that they are in the shop at about one time.
    near = 0.7 in 0.0..=1.0,
    /// Up to this share of the mean duration is added at random to the score of each gap.
    noise = 0.05 in 0.0..=1e3,
    /// How much it counts that a job is off the critical path, if it goes back without a delay.
    slack_weight = 0.5 in 0.0..=1.0,
});

numeric_settings!(ResourceListSettings {
    /// As a share of the mean duration, as are `below` and `near`.
    temperature = 0.05 in 0.0..=1e6,
    /// A path counts from this far below the makespan.
    below = 0.8 in 0.0..=1e3,
    /// What the sum over all paths counts, beside the longest.
    sum_weight = 0.5 in 0.0..=1e3,
    /// What a unit of added work costs a move, in units of makespan.
    thrift = 0.3 in 0.0..=1e6,
    /// An operation is critical if its longest path is this near to the makespan.
    near = 0.25 in 0.0..=1e3,
    /// The moves that a sweep tries at a critical operation.
    tries = 3.0 in 0.0..=100.0,
    /// The same at any other.
    other_tries = 0.15 in 0.0..=100.0,
    /// The chance that a move only changes an operation's machine or resources.
    reassign = 0.3 in 0.0..=1.0,
    /// The chance that another move changes them too.
    reassign_too = 0.2 in 0.0..=1.0,
    /// The chance that two operations change places, where else one passes the other.
    swap = 0.5 in 0.0..=1.0,
    /// The chance that the other is any within `reach` places, and not one of its machine or resource.
    anywhere = 0.3 in 0.0..=1.0,
    reach = 30.0 in 0.0..=1e3,
});

numeric_settings!(EarlinessSettings {
    /// As a share of what a mean job costs that is later by a mean duration.
    temperature = 0.5 in 0.0..=1e6,
    /// The chance that an operation with other machines goes to one.
    reassign = 0.3 in 0.0..=1.0,
    /// The chance that another move shifts a whole job.
    shift_job = 0.2 in 0.0..=1.0,
    /// The chance that two jobs take each other's times.
    swap_jobs = 0.04 in 0.0..=1.0,
    /// The chance that an accepted move gets its best starts.
    exact = 0.35 in 0.0..=1.0,
    /// A move gets them too if it misses acceptance by less than this, in the unit of the temperature.
    margin = 0.08 in 0.0..=1e6,
});
