//! `stop`: end a run, and wait for its result.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use super::{output, watching};
use crate::error::Result;
use crate::run::inbox::{self, Instruction, Ticket};
use crate::run::{Folder, Reader};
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
    wait_for_the_end(&folder, &inbox::send(&folder, Instruction::Stop)?)?;
    watching::take_leave(&folder, &Reader::open(&folder)?.snapshot()?)
}

fn wait_for_the_end(folder: &Folder, ticket: &Ticket) -> Result<()> {
    let mut impatient_at = Some(Instant::now() + Duration::from_secs(3));
    while folder.status()?.state.is_live() {
        if impatient_at.take_if(|time| Instant::now() >= *time).is_some() {
            output::note(match ticket.is_taken() {
                true => "The solver is finishing its step.",
                false => "The solver has yet to read the command, which stands if you leave.",
            });
        }
        thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}
