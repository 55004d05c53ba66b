//! `stop`: end a run, and wait for its result.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use super::{output, steering, watching};
use crate::error::Result;
use crate::run::Folder;
use crate::run::inbox::{self, Instruction};
use crate::text::printable;

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let folder = Folder::find(args.run.as_deref())?;
    let state = folder.status()?.state;
    if state.has_ended() {
        output::print(printable(&format!("Run {} has already ended: {state}.", folder.name())))?;
        return Ok(ExitCode::SUCCESS);
    }
    halt(&folder)?;
    watching::take_leave(&folder, false)
}

/// Stops a live run, and waits until it has ended.
pub fn halt(folder: &Folder) -> Result<()> {
    let (ticket, mut reassure) = (inbox::send(folder, Instruction::Stop)?, steering::reassurance());
    while folder.status()?.state.is_live() {
        reassure(&ticket);
        thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}
