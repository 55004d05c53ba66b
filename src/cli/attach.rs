//! `attach`: watch a run.

use std::path::PathBuf;
use std::process::ExitCode;

use super::viewing::Viewing;
use super::watching;
use crate::error::Result;
use crate::run::Folder;
use crate::tui::Signals;

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    /// No dashboard: progress on stderr until the run ends, then a summary
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    viewing: Viewing,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let folder = Folder::find(args.run.as_deref())?;
    if !args.plain && watching::has_terminal() {
        return watching::on_dashboard(&folder, None, args.viewing, Signals::catch()?);
    }
    watching::in_plain_words(&folder, false)
}
