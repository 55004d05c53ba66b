//! `list`: print every run in the runs folder.

use std::process::ExitCode;

use super::columns::columns;
use super::output;
use super::status::Report;
use crate::error::Result;
use crate::report::figures::{duration, number};
use crate::run::{Entry, Listing, runs_folder};
use crate::text::printable;

#[derive(clap::Args)]
pub struct Args {
    /// Print a list of statuses as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let entries = Listing::default().entries();
    if args.json {
        let reports =
            entries.iter().map(|run| Report::new(&run.folder, &run.manifest, &run.status));
        output::json(&Vec::from_iter(reports))?;
    } else if entries.is_empty() {
        output::print(printable(&format!("There is no run in `{}`.", runs_folder().display())))?;
    } else {
        let heading = ["name", "state", "shop", "config", "objective", "time", "age"];
        let rows = [heading.map(String::from)].into_iter().chain(entries.iter().map(row));
        output::print(columns(&Vec::from_iter(rows), 4).join("\n"))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn row(entry: &Entry) -> [String; 7] {
    let Entry { name, manifest, status, .. } = entry;
    [
        name.clone(),
        status.state.to_string(),
        manifest.shop.clone(),
        manifest.config.clone(),
        status.progress.best.map_or("-".into(), number),
        duration(status.progress.seconds),
        duration(entry.age()),
    ]
}
