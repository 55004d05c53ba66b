//! Where a new run goes, and which run a user means.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::folder::{RunFolder, runs_folder};
use super::manifest::RunManifest;
use crate::error::{Error, Result};
use crate::text::printable;

/// Where a new run goes.
pub enum RunLocation {
    /// Among the other runs, named after the shop and numbered.
    Numbered,
    Named(String),
    Folder(PathBuf),
}

impl RunLocation {
    /// Whether `file` is directly in the run's folder, and that folder does not exist yet.
    pub fn will_hold(&self, file: &Path) -> bool {
        let folder = match self {
            Self::Numbered => return false,
            Self::Named(name) => runs_folder().join(name),
            Self::Folder(path) => path.clone(),
        };
        let absolute = |path: &Path| std::path::absolute(path).ok();
        !folder.exists() && file.parent().and_then(absolute) == absolute(&folder)
    }

    /// Creates the folder, unless it exists.
    pub(super) fn create(&self, shop: &str) -> Result<RunFolder> {
        let path = match self {
            Self::Numbered => next_numbered(&slug(shop))?,
            Self::Named(name) => runs_folder().join(checked(name)?),
            Self::Folder(path) => path.clone(),
        };
        if path.is_file() {
            return Err(occupied(&RunFolder::at(path)));
        }
        fs::create_dir_all(&path).map_err(|error| cannot_keep_run(&path, &error))?;
        Ok(RunFolder::at(path).followed())
    }
}

impl RunFolder {
    /// The run with this name or in this folder; with neither, the newest.
    pub fn find(run: Option<&Path>) -> Result<Self> {
        let folder = run.map_or_else(newest, Self::find_even_if_damaged)?;
        // Nothing else in a folder can be trusted until its format is known.
        RunManifest::read(&folder).map(|_| folder.followed())
    }

    pub fn find_even_if_damaged(run: &Path) -> Result<Self> {
        let is_name = !run.as_os_str().as_encoded_bytes().contains(&b'/');
        let candidates = is_name.then(|| runs_folder().join(run)).into_iter().chain([run.into()]);
        candidates.map(Self::at).find(Self::is_run).ok_or_else(|| {
            let run = run.to_string_lossy();
            let names = Vec::from_iter(every_run().map(|folder| folder.name()));
            let error = Error::input(format!("there is no run `{run}`"));
            let help = format!("name a run in `{}`, or a run's folder", runs_folder().display());
            error.help(help).suggest(&run, names.iter().map(String::as_str))
        })
    }
}

/// The file that the user means by a plan: this one, or the result of the run of this name.
pub fn plan_file(name: &Path) -> Result<PathBuf> {
    let folder = match RunFolder::find(Some(name)) {
        Ok(folder) if !name.is_file() => folder,
        Err(error) if !name.exists() && name.extension().is_none() => return Err(error),
        _ => return Ok(name.into()),
    };
    Some(folder.best_file()).filter(|file| file.exists()).ok_or_else(|| {
        Error::input(format!("the run `{}` has no schedule yet", folder.name()))
            .help(format!("`{}` says how it stands", folder.command("status")))
    })
}

/// Everything in the runs folder, whether or not it is a run.
pub(super) fn every_folder() -> impl Iterator<Item = RunFolder> {
    let entries = fs::read_dir(runs_folder()).into_iter().flatten().flatten();
    entries.map(|entry| RunFolder::at(entry.path()))
}

pub fn every_run() -> impl Iterator<Item = RunFolder> {
    every_folder().filter(RunFolder::is_run)
}

fn newest() -> Result<RunFolder> {
    let dated = every_run().filter_map(|run| Some((RunManifest::read(&run).ok()?.started, run)));
    let newest = dated.max_by(|(one, _), (other, _)| one.total_cmp(other));
    newest.map(|(_, run)| run).ok_or_else(|| {
        Error::input(format!("there is no run in `{}`", runs_folder().display()))
            .help("start one with `swarmshop run`, or name a run's folder")
    })
}

fn next_numbered(stem: &str) -> Result<PathBuf> {
    let runs = runs_folder();
    fs::create_dir_all(&runs).map_err(|error| cannot_keep_run(&runs, &error))?;
    let number_of = |folder: RunFolder| -> Option<u32> {
        folder.path().file_name()?.to_str()?.strip_prefix(stem)?.strip_prefix('-')?.parse().ok()
    };
    let mut number = u64::from(every_folder().filter_map(number_of).max().unwrap_or(0));
    loop {
        number += 1;
        let path = runs.join(format!("{stem}-{number}"));
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            // Another run has just taken this number.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(cannot_keep_run(&path, &error)),
        }
    }
}

/// A shop's name as a short word that needs no quoting.
pub fn slug(shop: &str) -> String {
    let words = shop.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let slug: String =
        words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(40).collect();
    if slug.is_empty() { "run".into() } else { slug }
}

fn checked(name: &str) -> Result<&str> {
    if matches!(name, "" | "." | "..") || name.contains('/') || printable(name) != name {
        return Err(Error::input(format!("`{name}` cannot be the name of a run"))
            .help("use a word without slashes, or name a folder with --dir"));
    }
    Ok(name)
}

pub(super) fn occupied(folder: &RunFolder) -> Error {
    let what = match folder {
        _ if folder.is_run() => "already holds a run",
        _ if folder.path().is_file() => "is a file",
        _ => "is not empty",
    };
    Error::input(format!("`{}` {what}", folder.path().display()))
        .help("choose another --name or --dir; a run needs a new or empty folder")
}

pub(super) fn cannot_keep_run(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot keep a run in `{}`: {error}", path.display()))
        .help("set --dir or $SWARMSHOP_RUNS to a folder that you may write to")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shop_s_name_cannot_lead_out_of_the_runs_folder() {
        assert_eq!(["../Pump shop/2", "旋盤", "…"].map(slug), ["pump-shop-2", "旋盤", "run"]);
    }
}
