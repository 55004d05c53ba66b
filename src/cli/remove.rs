//! `remove`: delete runs.

use std::path::PathBuf;
use std::process::ExitCode;

use super::output;
use crate::error::Result;
use crate::run::Folder;
use crate::text::printable;

#[derive(clap::Args)]
pub struct Args {
    /// Names or folders of runs
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// Remove a run whose solver, on another host, has fallen silent
    #[arg(long)]
    force: bool,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let found = args.runs.iter().map(|run| Folder::find(Some(run)));
    for folder in found.collect::<Result<Vec<_>>>()? {
        let (name, path) = (folder.name(), folder.path().display());
        let rest = match folder.remove(args.force)? {
            true => String::new(),
            false => format!(" `{path}` stays, since it holds other files."),
        };
        output::print(printable(&format!("Removed run {name}.{rest}")))?;
    }
    Ok(ExitCode::SUCCESS)
}
