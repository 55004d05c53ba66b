//! Names for runs: where a new one goes, and which one a user means.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Folder, Manifest};
use crate::error::{Error, Result};
use crate::text::{printable, shell_word};

/// Where a new run goes.
pub enum Location {
    /// Among the other runs, named after the shop and numbered.
    Numbered,
    Named(String),
    Folder(PathBuf),
}

impl Location {
    /// Whether `file` lies right in the run's folder, and that has yet to be made.
    pub fn will_hold(&self, file: &Path) -> bool {
        let folder = match self {
            Self::Numbered => return false,
            Self::Named(name) => runs_folder().join(name),
            Self::Folder(path) => path.clone(),
        };
        let absolute = |path: &Path| std::path::absolute(path).ok();
        !folder.exists() && file.parent().and_then(absolute) == absolute(&folder)
    }

    /// Makes an empty folder, or accepts one. Taking its lock makes it this run's.
    pub(super) fn prepare(&self, shop: &str) -> Result<Folder> {
        let path = match self {
            Self::Numbered => return next_numbered(&slug(shop)),
            Self::Named(name) => runs_folder().join(checked(name)?),
            Self::Folder(path) => path.clone(),
        };
        if path.is_file() {
            return Err(occupied(&Folder::at(path)));
        }
        fs::create_dir_all(&path).map_err(|error| unusable(&path, &error))?;
        let is_empty =
            fs::read_dir(&path).map_err(|error| unusable(&path, &error))?.next().is_none();
        if is_empty { Ok(Folder::at(path)) } else { Err(occupied(&Folder::at(path))) }
    }
}

impl Folder {
    /// The run with this name or in this folder; with neither, the newest.
    pub fn find(run: Option<&Path>) -> Result<Self> {
        let Some(run) = run else { return newest() };
        let is_name = !run.as_os_str().as_encoded_bytes().contains(&b'/');
        let candidates = is_name.then(|| runs_folder().join(run)).into_iter().chain([run.into()]);
        let folder = candidates.map(Self::at).find(Self::is_run).ok_or_else(|| {
            let run = run.to_string_lossy();
            let names: Vec<String> = every_run().map(|folder| folder.name()).collect();
            let error = Error::input(format!("there is no run `{run}`"));
            let help = format!("name a run in `{}`, or a run's folder", runs_folder().display());
            error.help(help).suggest(&run, names.iter().map(String::as_str))
        })?;
        // Nothing else in a folder can be trusted until its format is known.
        Manifest::read(&folder).map(|_| folder)
    }

    pub fn name(&self) -> String {
        let path = fs::canonicalize(self.path()).unwrap_or_else(|_| self.path().into());
        path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The command that does `verb` to this run, ready to be pasted into a shell.
    pub fn command(&self, verb: &str) -> String {
        let is_among_runs = self.path().parent() == Some(&runs_folder());
        let path = self.path().to_string_lossy();
        let run = match self.path().file_name().map(|name| name.to_string_lossy()) {
            Some(name) if is_among_runs && !name.starts_with('-') => name.into_owned(),
            _ if path.contains('/') && !path.starts_with('-') => path.into_owned(),
            _ => format!("./{path}"),
        };
        format!("swarmshop {verb} {}", shell_word(&run))
    }
}

pub fn runs_folder() -> PathBuf {
    let chosen = std::env::var_os("SWARMSHOP_RUNS").filter(|folder| !folder.is_empty());
    chosen.map_or_else(|| "runs".into(), PathBuf::from)
}

fn entries() -> impl Iterator<Item = PathBuf> {
    fs::read_dir(runs_folder()).into_iter().flatten().flatten().map(|entry| entry.path())
}

pub(super) fn every_run() -> impl Iterator<Item = Folder> {
    entries().map(Folder::at).filter(Folder::is_run)
}

fn newest() -> Result<Folder> {
    let dated = every_run().filter_map(|run| Some((Manifest::read(&run).ok()?.started, run)));
    let newest = dated.max_by(|(one, _), (other, _)| one.total_cmp(other));
    newest.map(|(_, run)| run).ok_or_else(|| {
        Error::input(format!("there is no run in `{}`", runs_folder().display()))
            .help("start one with `swarmshop run`, or name a run's folder")
    })
}

fn next_numbered(stem: &str) -> Result<Folder> {
    let runs = runs_folder();
    fs::create_dir_all(&runs).map_err(|error| unusable(&runs, &error))?;
    let number_of = |path: PathBuf| -> Option<u32> {
        path.file_name()?.to_str()?.strip_prefix(stem)?.strip_prefix('-')?.parse().ok()
    };
    let mut number = u64::from(entries().filter_map(number_of).max().unwrap_or(0));
    loop {
        number += 1;
        let path = runs.join(format!("{stem}-{number}"));
        match fs::create_dir(&path) {
            Ok(()) => return Ok(Folder::at(path)),
            // Another run has just taken this number.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(unusable(&path, &error)),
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
            .help("use a word without slashes, or give --dir a folder"));
    }
    Ok(name)
}

pub(super) fn occupied(folder: &Folder) -> Error {
    let what = match folder {
        _ if folder.is_run() => "already holds a run",
        _ if folder.path().is_file() => "is a file",
        _ => "is not empty",
    };
    Error::input(format!("`{}` {what}", folder.path().display()))
        .help("choose another --name or --dir; a run needs a new or empty folder")
}

pub(super) fn unusable(path: &Path, error: &std::io::Error) -> Error {
    Error::input(format!("cannot keep a run in `{}`: {error}", path.display()))
        .help("give --dir or $SWARMSHOP_RUNS a folder that you may write to")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shop_s_name_cannot_lead_out_of_the_runs_folder() {
        assert_eq!(["../Pump shop/2", "旋盤", "…"].map(slug), ["pump-shop-2", "旋盤", "run"]);
    }

    #[test]
    fn a_printed_command_is_safe_to_paste() {
        assert_eq!(Folder::at("my $run").command("stop"), "swarmshop stop './my $run'");
        assert_eq!(Folder::at("-x/y").command("stop"), "swarmshop stop ./-x/y");
    }
}
