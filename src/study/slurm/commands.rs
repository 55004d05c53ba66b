//! Slurm's own programs, and what they print.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The array that works on a folder. It outlives the command that submitted it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SlurmJob {
    pub id: u64,
    pub cluster: Option<String>,
    pub shards: NonZeroUsize,
    pub digest: String,
}

/// Slurm's own default for `MaxArraySize`.
const USUAL_ARRAY_SIZE: usize = 1_001;

/// How many tasks an array may have.
pub fn most_tasks() -> Result<usize> {
    // Some sites keep their configuration private; `sbatch` has the last word anyway.
    let config = printed(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    match array_limit(&config) {
        0 => Err(Error::input("this cluster allows no job arrays: its MaxArraySize is 0")
            .help("submit jobs that each run the study with a `--shard`")),
        most => Ok(most),
    }
}

/// The highest index is one less than `MaxArraySize`, and `max_array_tasks` may allow fewer.
fn array_limit(config: &str) -> usize {
    let number = |key: &str| {
        let settings = config.lines().map(|it| it.trim_start_matches("SchedulerParameters"));
        let mut settings = settings.flat_map(|line| line.split(','));
        let value = settings.find_map(|it| it.trim_start_matches([' ', '=']).strip_prefix(key))?;
        value.trim_matches([' ', '=']).parse().ok()
    };
    let size = number("MaxArraySize").unwrap_or(USUAL_ARRAY_SIZE);
    number("max_array_tasks").map_or(size, |tasks| size.min(tasks))
}

/// The job's id, and its cluster if there are several. The logs lie beside the script.
pub fn sbatch(script: &Path, options: &[OsString], array: &str) -> Result<(u64, Option<String>)> {
    let script = std::path::absolute(script).map_err(|error| Error::failure(error.to_string()))?;
    let mut sbatch = Command::new("sbatch");
    sbatch.args(log_option(script.parent().expect("a file lies in a folder"))).args(options);
    let answer = printed(sbatch.args(["--parsable", &format!("--array={array}")]).arg(&script))?;
    // A site's wrapper may print lines of its own.
    let job = answer.lines().rev().find_map(|line| {
        let mut fields = line.trim().split(';');
        Some((fields.next()?.parse().ok()?, fields.next().map(str::to_owned)))
    });
    job.ok_or_else(|| Error::input(format!("sbatch has submitted no job. {}", answer.trim())))
}

/// The whole path is a pattern to Slurm, in which `%%` is a percent sign. A backslash turns the
/// pattern off and is dropped, so then the logs go where Slurm puts them by itself.
fn log_option(folder: &Path) -> Option<String> {
    let folder = folder.to_str().filter(|folder| !folder.contains('\\'))?;
    Some(format!("--output={}/%A_%a.log", folder.replace('%', "%%")))
}

/// A line `INDEX STATE` for each task that Slurm still remembers.
pub fn squeue(job: &SlurmJob) -> Result<String> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--all", "--array", "--states=all", "--format=%K %T"]);
    squeue.arg(format!("--jobs={}", job.id));
    squeue.args(job.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
    // A user's standing filters would hide tasks.
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"SQUEUE_") {
            squeue.env_remove(name);
        }
    }
    match printed(&mut squeue) {
        Err(error) if error.to_string().contains("Invalid job id") => Ok(String::new()),
        answer => answer,
    }
}

fn printed(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::input(format!("there is no `{program}` on the PATH"))
            .help("give --slurm on a cluster's login node; other launchers take --shard"),
        _ => Error::failure(format!("cannot run `{program}`: {error}")),
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(Error::input(format!("`{program}` failed: {}", complaint.trim())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_two_limits_holds() {
        let size = "MaxArraySize            = 5000\nMaxJobCount             = 10000\n";
        let with = |parameters| format!("{size}SchedulerParameters     = {parameters}\n");
        assert_eq!(array_limit(&with("(null)")), 5_000);
        assert_eq!(array_limit(&with("max_array_tasks=300")), 300);
        assert_eq!(array_limit(&with("bf_continue,max_array_tasks=300,defer")), 300);
        assert_eq!(array_limit(""), 1_001);
    }
}
