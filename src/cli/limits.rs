//! The flags that say when a run ends.

use crate::pipeline::{Limits, TimeLimit};

#[derive(clap::Args, Clone, Copy)]
pub struct LimitFlags {
    /// Wall time, such as `10s`, `1h30m` or `forever`
    #[arg(long)]
    time: Option<TimeLimit>,
    /// Steps of the scripts
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Timings of a whole schedule
    #[arg(long, value_name = "N")]
    evaluations: Option<u64>,
    /// A value of the objective that is good enough
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, value_parser = finite)]
    target: Option<f64>,
}

impl From<LimitFlags> for Limits {
    fn from(LimitFlags { time, iterations, evaluations, target }: LimitFlags) -> Self {
        Self { time, iterations, evaluations, target }
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or("a target must be a finite number")
}
