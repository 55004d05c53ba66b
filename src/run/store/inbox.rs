//! Commands for the solver. Each is a file `inbox/ID.command`, and is answered in `commands.jsonl`.

use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, thread, time::Duration};

use serde::{Deserialize, Serialize};

use super::folder::{COMMANDS, INBOX, RunFolder};
use super::journal::{JournalReader, json_lines};
use super::status::{SolverState, StoredError, unix_time};
use crate::error::{Error, Result};
use crate::formats::write_lightly;
use crate::pipeline::RunCommand;

const MAX_BYTES: usize = 4_096;
const WAITING: &str = "command";
/// An empty file, for which even a full disk has room.
const BARE_STOP: &str = "stop";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InboxCommand {
    Stop,
    #[serde(untagged)]
    Steer(RunCommand),
}

#[derive(Deserialize)]
struct CommandFile {
    command: InboxCommand,
}

/// A command that has been sent.
pub struct SentCommand {
    id: String,
    file: PathBuf,
    folder: RunFolder,
    records: JournalReader<CommandRecord>,
}

/// Leaves a command for the solver, and returns at once. It appears whole or not at all.
pub fn send(folder: &RunFolder, command: impl Into<InboxCommand>) -> Result<SentCommand> {
    static SENT: AtomicU64 = AtomicU64::new(0);
    let (microseconds, serial) = ((unix_time() * 1e6) as u64, SENT.fetch_add(1, Ordering::Relaxed));
    let id = format!("{microseconds}-{}-{serial}", std::process::id());
    let [mut file, bare] =
        [WAITING, BARE_STOP].map(|kind| folder.file(INBOX).join(format!("{id}.{kind}")));

    let command = command.into();
    let json = serde_json::json!({ "command": command }).to_string();
    if let Err(error) = write_lightly(&file, json) {
        if command != InboxCommand::Stop || File::create(&bare).is_err() {
            return Err(error.help("check that the disk has room, and that you may write there"));
        }
        file = bare;
    }
    Ok(SentCommand {
        id,
        file,
        folder: folder.clone(),
        records: JournalReader::new(folder, COMMANDS),
    })
}

impl SentCommand {
    /// What was done, or why nothing was; none while the solver has yet to answer.
    pub fn poll(&mut self) -> Option<Result<String>> {
        // In this order: a solver writes its answers before its last status.
        let state = self.folder.status().map(|status| status.state);
        if let Some(record) = self.records.entries().iter().rfind(|done| done.id == self.id) {
            return Some(record.result());
        }
        let error = match state {
            Ok(state) if state.is_live() => return None,
            Ok(state) => unanswered(&self.folder, state),
            Err(error) => error,
        };
        let _ = fs::remove_file(&self.file);
        Some(Err(error))
    }

    /// Polls until there is an answer, and calls `meanwhile` between two polls.
    pub fn wait(mut self, mut meanwhile: impl FnMut(&Self)) -> Result<String> {
        loop {
            match self.poll() {
                Some(answer) => return answer,
                None => meanwhile(&self),
            }
            thread::sleep(Duration::from_millis(10));
        }
    }

    /// Whether the solver has taken the command, which it carries out after its step.
    pub fn is_taken(&self) -> bool {
        !self.file.exists()
    }
}

fn unanswered(folder: &RunFolder, state: SolverState) -> Error {
    Error::failure(format!(
        "the run `{}` is {state}, and did not answer the command",
        folder.name()
    ))
    .help(format!("see `{}`", folder.command("status")))
}

/// Takes the waiting commands out of the inbox, oldest first, each with its id.
pub fn receive(folder: &RunFolder) -> impl Iterator<Item = (String, Result<InboxCommand>)> {
    waiting(folder).filter_map(|(file, command)| {
        // A command whose file cannot be deleted would repeat for ever. That is harmless for a stop.
        let is_due = fs::remove_file(&file).is_ok() || matches!(command, Ok(InboxCommand::Stop));
        is_due.then_some((file.file_stem()?.to_string_lossy().into_owned(), command))
    })
}

/// Drops the commands that were meant for an earlier solver, except `set` and `reload`.
pub fn drop_stale_commands(folder: &RunFolder) {
    create_if_missing(folder);
    for (file, command) in waiting(folder) {
        if !matches!(command, Ok(InboxCommand::Steer(RunCommand::Set(_) | RunCommand::Reload))) {
            let _ = fs::remove_file(file);
        }
    }
}

/// Git and some archives lose an empty folder.
pub fn create_if_missing(folder: &RunFolder) {
    let _ = folder.make_folder(INBOX);
}

/// The files in the inbox that are commands.
pub fn own_files(folder: &RunFolder) -> impl Iterator<Item = PathBuf> {
    waiting(folder).map(|(file, _)| file)
}

fn waiting(folder: &RunFolder) -> impl Iterator<Item = (PathBuf, Result<InboxCommand>)> + use<> {
    let mut files = Vec::from_iter(folder.entries(INBOX));
    files.sort();
    files.into_iter().filter_map(|file| {
        let command = match file.extension()?.to_str()? {
            BARE_STOP => Ok(InboxCommand::Stop),
            WAITING if file.is_file() => {
                let mut json = Vec::new();
                File::open(&file).ok()?.take(MAX_BYTES as u64 + 1).read_to_end(&mut json).ok()?;
                parse_command(&json)
            }
            _ => return None,
        };
        Some((file, command))
    })
}

fn parse_command(json: &[u8]) -> Result<InboxCommand> {
    let contents = serde_json::from_slice(json).ok().filter(|_| json.len() <= MAX_BYTES);
    contents.map(|CommandFile { command }| command).ok_or_else(|| {
        let text = String::from_utf8_lossy(&json[..json.len().min(80)]);
        Error::input(format!("`{}` is not a command", text.trim())).help(format!(
            r#"write at most {MAX_BYTES} bytes of JSON, such as {{"command": "pause"}}"#
        ))
    })
}

impl From<RunCommand> for InboxCommand {
    fn from(command: RunCommand) -> Self {
        Self::Steer(command)
    }
}

/// As the command line would say it.
impl fmt::Display for InboxCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stop => f.write_str("stop"),
            Self::Steer(RunCommand::Pause) => f.write_str("pause"),
            Self::Steer(RunCommand::Resume(_)) => f.write_str("resume"),
            Self::Steer(RunCommand::Checkpoint) => f.write_str("checkpoint"),
            Self::Steer(RunCommand::Set(assignments)) => write!(f, "set {}", assignments.join(" ")),
            Self::Steer(RunCommand::Reload) => f.write_str("reload"),
            Self::Steer(RunCommand::Fire(rule)) => write!(f, "fire {rule}"),
            Self::Steer(RunCommand::Skip) => f.write_str("skip"),
        }
    }
}

/// A line of `commands.jsonl`: what became of a command, and at which iteration.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CommandRecord {
    pub id: String,
    /// None if its file could not be understood.
    pub command: Option<InboxCommand>,
    pub iterations: u64,
    pub seconds: f64,
    #[serde(flatten)]
    pub outcome: CommandResult,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CommandResult {
    Done(String),
    Refused(StoredError),
}

json_lines!(CommandRecord);

impl CommandRecord {
    /// Its time is filled in when it is recorded.
    pub fn new(id: String, command: Option<InboxCommand>, result: Result<String>) -> Self {
        let outcome = result
            .map_or_else(|error| CommandResult::Refused((&error).into()), CommandResult::Done);
        Self { id, command, iterations: 0, seconds: 0.0, outcome }
    }

    /// What was done, in a few words, or why nothing was.
    pub fn result(&self) -> Result<String> {
        match &self.outcome {
            CommandResult::Done(what) => Ok(what.clone()),
            CommandResult::Refused(failure) => Err(failure.input_error()),
        }
    }

    /// As a line of the log. The command is left out if the answer begins with it.
    pub fn log_text(&self) -> String {
        let command = self.command.as_ref().map_or("a command".into(), ToString::to_string);
        let what = match self.result() {
            Ok(answer) if answer.starts_with(command.split(' ').next().unwrap_or_default()) => {
                answer
            }
            Ok(answer) => format!("{command}: {answer}"),
            Err(error) => format!("{command}: refused: {error}"),
        };
        format!("iteration {}, {what}", self.iterations)
    }

    /// Whether the pipeline has answered it, and so knows its iteration exactly.
    pub fn is_for_the_pipeline(&self) -> bool {
        matches!(self.command, Some(InboxCommand::Steer(_)))
    }

    /// Whether it changed the search.
    pub fn is_a_change(&self) -> bool {
        use RunCommand::{Fire, Reload, Set, Skip};
        matches!(self.outcome, CommandResult::Done(_))
            && matches!(self.command, Some(InboxCommand::Steer(Set(_) | Reload | Fire(_) | Skip)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folder_in(root: &tempfile::TempDir) -> RunFolder {
        let folder = RunFolder::at(root.path());
        folder.make_folder(INBOX).unwrap();
        folder
    }

    #[test]
    fn commands_arrive_once_and_in_order_and_an_unknown_one_is_refused() {
        let root = tempfile::tempdir().unwrap();
        let folder = folder_in(&root);
        fs::write(folder.file("inbox/0.command"), r#"{"command": "dance"}"#).unwrap();
        let sent =
            [RunCommand::Fire("shake".into()).into(), RunCommand::Skip.into(), InboxCommand::Stop];
        let tickets = sent.clone().map(|command| send(&folder, command).unwrap());
        assert!(!tickets[0].is_taken());

        let mut received = receive(&folder).map(|(_, command)| command);
        assert!(received.next().unwrap().unwrap_err().to_string().contains("dance"));
        assert_eq!(Vec::from_iter(received.flatten()), sent);
        assert!(tickets.iter().all(SentCommand::is_taken));
        assert_eq!(receive(&folder).count(), 0);
    }

    #[test]
    fn only_changes_of_settings_and_scripts_wait_for_the_next_solver() {
        let root = tempfile::tempdir().unwrap();
        let folder = folder_in(&root);
        for command in [InboxCommand::Stop, RunCommand::Pause.into(), RunCommand::Reload.into()] {
            send(&folder, command).unwrap();
        }
        drop_stale_commands(&folder);
        let left = Vec::from_iter(receive(&folder).flat_map(|(_, command)| command));
        assert_eq!(left, [RunCommand::Reload.into()]);
    }
}
