//! The flags that say how to search, for every command that solves.

use crate::pipeline::{Limits, RunRequest};

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// The solver: a built-in config's name, or a file
    #[arg(short, long, value_name = "NAME|FILE", default_value = "default")]
    config: String,
    /// Override one setting, as in `pso.size=40`; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// What to minimise; later expressions break ties
    #[arg(long, value_name = "EXPR[, EXPR…]", allow_hyphen_values = true)]
    objective: Option<String>,
    /// The seed of all random draws [default: a fresh one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many threads to search with [default: every core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl SearchFlags {
    pub fn request(&self, limits: impl Into<Limits>) -> RunRequest {
        RunRequest {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: self.objective.clone(),
            pareto: None,
            limits: limits.into(),
            seed: self.seed,
            threads: self.threads,
        }
    }
}
