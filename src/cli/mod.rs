//! The command line, a file per command.

mod convert;
mod generate;
mod output;
mod verify;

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
enum Command {
    /// Check a schedule against its shop, and list every violation
    Verify(verify::Args),
    /// Write a shop in another format
    Convert(convert::Args),
    /// Make a random shop
    Generate(generate::Args),
}

impl Command {
    fn execute(self) -> Result<ExitCode> {
        match self {
            Self::Verify(args) => verify::execute(args),
            Self::Convert(args) => convert::execute(args),
            Self::Generate(args) => generate::execute(args),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    Cli::parse().command.execute().unwrap_or_else(|error| {
        output::error(&error);
        ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
    })
}
