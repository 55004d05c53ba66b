//! `status`: print how a run stands.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use serde::Serialize;

use super::{output, summary, watching};
use crate::error::Result;
use crate::run::{Folder, Manifest, Status};

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    /// First wait until the run has ended; exit with 1 if it failed or its solver died
    #[arg(long)]
    wait: bool,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let folder = Folder::find(args.run.as_deref())?;
    let mut status = folder.status()?;
    while args.wait && status.state.is_live() {
        thread::sleep(Duration::from_millis(100));
        status = folder.status()?;
    }
    let manifest = Manifest::read(&folder)?;
    if args.json {
        output::json(&Report::new(&folder, &manifest, &status))?;
    } else {
        output::print(summary::closing(&folder, &manifest, &status))?;
    }
    let verdict = watching::tell_of_trouble(&status);
    Ok(if args.wait { verdict } else { ExitCode::SUCCESS })
}

/// A status as other programs get it.
#[derive(Serialize)]
pub struct Report<'a> {
    format: u32,
    name: String,
    folder: String,
    shop: &'a str,
    config: &'a str,
    seed: u64,
    started: f64,
    pareto: &'a [String],
    #[serde(flatten)]
    status: &'a Status,
}

impl<'a> Report<'a> {
    pub fn new(folder: &Folder, manifest: &'a Manifest, status: &'a Status) -> Self {
        let &Manifest { format, ref shop, ref config, seed, started, ref pareto, .. } = manifest;
        let (name, folder) = (folder.name(), folder.path().display().to_string());
        Self { format, name, folder, shop, config, seed, started, pareto, status }
    }
}
