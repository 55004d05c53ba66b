//! `completions`: teach a shell the commands and their flags.

use std::process::ExitCode;

use clap_complete::Shell;

use super::{definition, output};
use crate::error::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The shell whose script is printed
    shell: Shell,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut definition(), "swarmshop", &mut script);
    output::print(String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
}
