//! `status` and `list`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use serde::Serialize;

use super::{attach, summary};
use crate::cli::output;
use crate::error::Result;
use crate::report::Table;
use crate::report::figures::{duration, number};
use crate::run::{ListedRun, RunFolder, RunList, RunManifest, RunStatus, runs_folder};
use crate::text::printable;

#[derive(clap::Args)]
pub struct StatusArgs {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    /// First wait until the run has ended; exit with 1 if it failed or its solver died
    #[arg(long)]
    wait: bool,
}

pub fn execute(args: StatusArgs) -> Result<ExitCode> {
    let folder = RunFolder::find(args.run.as_deref())?;
    let mut status = folder.status()?;
    while args.wait && status.state.is_live() {
        thread::sleep(Duration::from_millis(100));
        status = folder.status()?;
    }
    let manifest = RunManifest::read(&folder)?;
    if args.json {
        output::json(&StatusJson::new(&folder, &manifest, &status))?;
    } else {
        output::print(summary::closing(&folder, &manifest, &status))?;
    }
    let code = attach::print_error(&status);
    Ok(if args.wait { code } else { ExitCode::SUCCESS })
}

/// A status as other programs get it.
#[derive(Serialize)]
struct StatusJson<'a> {
    format: u32,
    name: String,
    folder: String,
    shop: &'a str,
    config: &'a str,
    seed: u64,
    started: f64,
    pareto: &'a [String],
    #[serde(flatten)]
    status: &'a RunStatus,
}

impl<'a> StatusJson<'a> {
    fn new(folder: &RunFolder, manifest: &'a RunManifest, status: &'a RunStatus) -> Self {
        let &RunManifest { format, ref shop, ref config, seed, started, ref pareto, .. } = manifest;
        let (name, folder) = (folder.name(), folder.current_path().display().to_string());
        Self { format, name, folder, shop, config, seed, started, pareto, status }
    }
}

#[derive(clap::Args)]
pub struct ListArgs {
    /// Print a list of statuses as JSON
    #[arg(long)]
    json: bool,
}

pub fn list(args: ListArgs) -> Result<ExitCode> {
    let mut list = RunList::default();
    let entries = list.entries();
    list.unreadable().for_each(|error| output::note(format!("Not listed: {error}.")));
    if args.json {
        let reports =
            entries.iter().map(|run| StatusJson::new(&run.folder, &run.manifest, &run.status));
        output::json(&Vec::from_iter(reports))?;
    } else if entries.is_empty() {
        output::print(printable(&format!("There is no run in `{}`.", runs_folder().display())))?;
    } else {
        let table = Table::default().words(["name", "state", "shop", "config"]);
        let mut table = table.figures(["objective", "time", "age"]);
        entries.iter().for_each(|entry| table.push(row(entry)));
        output::print(summary::table_lines(&table).join("\n"))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn row(entry: &ListedRun) -> [String; 7] {
    let ListedRun { name, manifest, status, .. } = entry;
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
