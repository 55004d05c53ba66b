//! `attach`: watch a run or a study.

use std::path::PathBuf;
use std::process::ExitCode;

use super::viewing::Viewing;
use super::{study, watching};
use crate::error::Result;
use crate::run::Folder;
use crate::study::Reader;
use crate::tui::Signals;

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder, or a study's folder [default: the newest run]
    run: Option<PathBuf>,
    /// No dashboard: progress on stderr until the run ends, then a summary
    #[arg(long)]
    plain: bool,
    /// Like --plain, with a run's result as JSON on stdout
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    viewing: Viewing,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let on_dashboard = !args.plain && !args.json && watching::has_terminal();
    let folder = match (Folder::find(args.run.as_deref()), &args.run) {
        (Err(_), Some(path)) if !args.json && Reader::open(path).is_ok() => {
            return study::watching::attach(path, on_dashboard.then_some(args.viewing));
        }
        (found, _) => found?,
    };
    if on_dashboard {
        return watching::on_dashboard(&folder, None, args.viewing, Signals::catch()?);
    }
    watching::in_plain_words(&folder, args.json)
}
