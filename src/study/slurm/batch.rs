//! What is handed to `sbatch`: the script of a task, and the indices of the array.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::run::slug;
use crate::text::shell_word;

pub struct SlurmSubmission {
    /// The program and the arguments that run the whole study.
    pub command: Vec<OsString>,
    /// Where that command is given.
    pub directory: PathBuf,
    /// Of each run.
    pub threads: usize,
    pub tasks: SlurmArraySize,
    /// The user's, for `sbatch`.
    pub options: Vec<OsString>,
}

impl SlurmSubmission {
    pub(super) fn check(&self) -> Result<()> {
        let is_ours = |option: &&OsString| {
            let name = option.to_string_lossy();
            ["-a", "--array", "--wrap"].iter().any(|ours| name.starts_with(ours))
                || ["-W", "--wait"].contains(&&*name)
        };
        let Some(option) = self.options.iter().find(is_ours) else { return Ok(()) };
        Err(Error::input(format!("`{}` cannot be passed to sbatch", option.display()))
            .help("the study makes the array and waits for it; size it with `--tasks 100%10`"))
    }

    /// Options on the command line and in the environment override the `#SBATCH` lines. Nothing
    /// of the user's stands in those, since they know no quoting.
    pub(super) fn script(&self, name: &str, shards: usize, digest: &str) -> Result<String> {
        let words = self.command.iter().map(|word| quoted(word)).collect::<Result<Vec<_>>>()?;
        let (directory, threads) = (quoted(self.directory.as_os_str())?, self.threads);
        Ok(format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=swarmshop-{name}\n\
             #SBATCH --ntasks=1\n\
             #SBATCH --cpus-per-task={threads}\n\
             #SBATCH --requeue\n\
             #SBATCH --open-mode=append\n\
             cd {directory} || exit 2\n\
             exec {command} \\\n  \
             --shard \"$((SLURM_ARRAY_TASK_ID + 1))/{shards}\" \\\n  \
             --cores \"${{SLURM_CPUS_PER_TASK:-{threads}}}\" --digest {digest}\n",
            name = slug(name),
            command = words.join(" "),
        ))
    }
}

fn quoted(word: &OsStr) -> Result<String> {
    let not_text = || Error::input(format!("`{}` is not valid Unicode", word.display()));
    Ok(shell_word(word.to_str().ok_or_else(not_text)?).into_owned())
}

/// How many shards there are, and how many may run at once: `100` or, as Slurm has it, `100%10`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlurmArraySize {
    pub(super) count: usize,
    at_once: Option<usize>,
}

impl SlurmArraySize {
    /// The value of `--array`.
    pub(super) fn array(self, indices: &BTreeSet<usize>) -> String {
        let indices = Vec::from_iter(indices.iter().copied());
        let ranges = indices.chunk_by(|one, next| one + 1 == *next).map(|range| match range {
            [first, .., last] => format!("{first}-{last}"),
            _ => range[0].to_string(),
        });
        let throttle = self.at_once.map(|most| format!("%{most}")).unwrap_or_default();
        Vec::from_iter(ranges).join(",") + throttle.as_str()
    }
}

impl FromStr for SlurmArraySize {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| {
            let positive = text.parse().ok().filter(|&number| number > 0);
            positive.ok_or("expected a number such as `100`, or `100%10` for ten at a time")
        };
        Ok(match text.split_once('%') {
            Some((count, most)) => Self { count: number(count)?, at_once: Some(number(most)?) },
            None => Self { count: number(text)?, at_once: None },
        })
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn indices_are_given_as_ranges() {
        let tasks: SlurmArraySize = "20%3".parse().unwrap();
        assert_eq!(tasks.array(&[0, 1, 2, 5, 7, 8].into()), "0-2,5,7-8%3");
    }

    #[test]
    fn names_stay_text_when_a_shell_runs_the_script() {
        let odd = "it's \"$HOME\" `id` $(id) \\ %j;\n#SBATCH --x";
        let folder = tempfile::tempdir().unwrap();
        let directory = folder.path().join(odd);
        std::fs::create_dir(&directory).unwrap();
        let command = ["printf", "%s|", odd].map(OsString::from).into();
        let tasks = "8".parse().unwrap();
        let submission =
            SlurmSubmission { command, directory, threads: 2, tasks, options: Vec::new() };
        let script = submission.script(odd, 8, "abc").unwrap();

        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).env("SLURM_ARRAY_TASK_ID", "0");
        let printed = shell.env_remove("SLURM_CPUS_PER_TASK").output().unwrap().stdout;
        let expected = format!("{odd}|--shard|1/8|--cores|2|--digest|abc|");
        assert_eq!(String::from_utf8(printed).unwrap(), expected);
        assert!(script.contains("--job-name=swarmshop-it-s-home-id-id-j-sbatch-x\n"));
    }
}
