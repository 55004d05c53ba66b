//! The hidden command with which `run` starts the solver as a process of its own.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::error::Result;
use crate::run::{Folder, Worker};

#[derive(clap::Args)]
pub struct Args {
    folder: PathBuf,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    Worker::serve(Folder::at(args.folder)).map(|()| ExitCode::SUCCESS)
}
