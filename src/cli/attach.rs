//! `attach`: watch a run.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use super::narrator::Narrator;
use super::watching;
use crate::error::Result;
use crate::run::{Folder, Reader, State};
use crate::tui::Signals;

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    /// No dashboard: progress on stderr until the run ends, then a summary
    #[arg(long)]
    plain: bool,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let folder = Folder::find(args.run.as_deref())?;
    if !args.plain && watching::has_terminal() {
        return watching::on_dashboard(&folder, None, Signals::catch()?);
    }

    let (mut reader, mut narrator) = (Reader::open(&folder)?, Narrator::default());
    loop {
        let status = folder.status()?;
        if status.state != State::Running {
            return watching::take_leave(&folder, &reader.snapshot()?);
        }
        narrator.follow(&status);
        thread::sleep(Duration::from_millis(200));
    }
}
