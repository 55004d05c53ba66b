//! The command line, a file per command.

mod output;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;

/// A terminal workbench for flexible job shop and hybrid flow shop scheduling.
#[derive(Parser)]
#[command(version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {}

impl Command {
    fn execute(self) -> Result<ExitCode> {
        match self {}
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    Cli::parse().command.execute().unwrap_or_else(|error| {
        output::error(&error);
        ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
    })
}
