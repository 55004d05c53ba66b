//! Commands for the solver. Each is a file `ID.command`, and is answered by a [`Receipt`].

use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, thread, time::Duration};

use serde::{Deserialize, Serialize};

use super::folder::{COMMANDS, INBOX, cannot};
use super::journal::Tail;
use super::manifest::unix_time;
use super::{Folder, Receipt, State};
use crate::error::{Error, Result};
use crate::pipeline::Command;

const LONGEST: usize = 4_096;
const WAITING: &str = "command";
/// An empty file, for which even a full disk has room.
const BARE_STOP: &str = "stop";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Instruction {
    Stop,
    #[serde(untagged)]
    Steer(Command),
}

#[derive(Serialize, Deserialize)]
struct Letter {
    command: Instruction,
}

/// A command that has been sent.
pub struct Ticket {
    id: String,
    file: PathBuf,
    folder: Folder,
    receipts: Tail<Receipt>,
}

/// Leaves a command for the solver, and returns at once. It appears whole or not at all.
pub fn send(folder: &Folder, command: impl Into<Instruction>) -> Result<Ticket> {
    static SENT: AtomicU64 = AtomicU64::new(0);
    let (microseconds, serial) = ((unix_time() * 1e6) as u64, SENT.fetch_add(1, Ordering::Relaxed));
    let id = format!("{microseconds}-{}-{serial}", std::process::id());
    let [draft, mut file, bare] =
        ["draft", WAITING, BARE_STOP].map(|kind| folder.file(INBOX).join(format!("{id}.{kind}")));

    let letter = Letter { command: command.into() };
    let written = (serde_json::to_vec(&letter).map_err(Into::into))
        .and_then(|json| fs::write(&draft, json))
        .and_then(|()| fs::rename(&draft, &file));
    if let Err(error) = written {
        let _ = fs::remove_file(&draft);
        if letter.command != Instruction::Stop || File::create(&bare).is_err() {
            return Err(cannot("leave a command in", &folder.file(INBOX), &error));
        }
        file = bare;
    }
    Ok(Ticket { id, file, folder: folder.clone(), receipts: Tail::new(folder.file(COMMANDS)) })
}

impl Ticket {
    /// What was done, or why nothing was; none while the solver has yet to answer.
    pub fn poll(&mut self) -> Option<Result<String>> {
        // In this order: a solver writes its receipts before its last status.
        let state = self.folder.status().map(|status| status.state);
        if let Some(receipt) = self.receipts.entries().iter().rfind(|done| done.id == self.id) {
            return Some(receipt.result());
        }
        let error = match state {
            Ok(state) if state.is_live() => return None,
            Ok(state) => unanswered(&self.folder, state),
            Err(error) => error,
        };
        let _ = fs::remove_file(&self.file);
        Some(Err(error))
    }

    /// Polls until there is an answer, and calls `meanwhile` between two looks.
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

fn unanswered(folder: &Folder, state: State) -> Error {
    Error::failure(format!("the run `{}` is {state}, and has not answered", folder.name()))
        .help(format!("`{}` says more", folder.command("status")))
}

/// Takes the waiting commands out of the inbox, oldest first, each with its id.
pub(super) fn receive(folder: &Folder) -> impl Iterator<Item = (String, Result<Instruction>)> {
    waiting(folder).filter_map(|(file, command)| {
        // A command that stayed would be obeyed for ever. Only a stop is the same twice over.
        let is_due = fs::remove_file(&file).is_ok() || matches!(command, Ok(Instruction::Stop));
        is_due.then_some((file.file_stem()?.to_string_lossy().into_owned(), command))
    })
}

/// Drops what was meant for a solver that has gone. Changes of settings and scripts stand.
pub(super) fn reopen(folder: &Folder) {
    restore(folder);
    for (file, command) in waiting(folder) {
        if !matches!(command, Ok(Instruction::Steer(Command::Set(_) | Command::Reload))) {
            let _ = fs::remove_file(file);
        }
    }
}

/// Git and some archives lose an empty folder.
pub(super) fn restore(folder: &Folder) {
    let _ = fs::create_dir(folder.file(INBOX));
}

fn waiting(folder: &Folder) -> impl Iterator<Item = (PathBuf, Result<Instruction>)> + use<> {
    let entries = fs::read_dir(folder.file(INBOX)).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    files.sort();
    files.into_iter().filter_map(|file| {
        let command = match file.extension()?.to_str()? {
            BARE_STOP => Ok(Instruction::Stop),
            WAITING if file.is_file() => {
                let mut json = Vec::new();
                File::open(&file).ok()?.take(LONGEST as u64 + 1).read_to_end(&mut json).ok()?;
                understood(&json)
            }
            _ => return None,
        };
        Some((file, command))
    })
}

fn understood(json: &[u8]) -> Result<Instruction> {
    let letter = serde_json::from_slice(json).ok().filter(|_| json.len() <= LONGEST);
    letter.map(|Letter { command }| command).ok_or_else(|| {
        let text = String::from_utf8_lossy(&json[..json.len().min(80)]);
        Error::input(format!("`{}` is not a command", text.trim()))
            .help(format!(r#"write up to {LONGEST} bytes such as {{"command": "pause"}}"#))
    })
}

impl From<Command> for Instruction {
    fn from(command: Command) -> Self {
        Self::Steer(command)
    }
}

/// As the command line would say it.
impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stop => f.write_str("stop"),
            Self::Steer(Command::Pause) => f.write_str("pause"),
            Self::Steer(Command::Resume(_)) => f.write_str("resume"),
            Self::Steer(Command::Checkpoint) => f.write_str("checkpoint"),
            Self::Steer(Command::Set(assignments)) => write!(f, "set {}", assignments.join(" ")),
            Self::Steer(Command::Reload) => f.write_str("reload"),
            Self::Steer(Command::Fire(rule)) => write!(f, "fire {rule}"),
            Self::Steer(Command::Skip) => f.write_str("skip"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folder_in(root: &tempfile::TempDir) -> Folder {
        let folder = Folder::at(root.path());
        folder.make_folder(INBOX).unwrap();
        folder
    }

    #[test]
    fn commands_arrive_once_and_in_order_and_an_unknown_one_is_refused() {
        let root = tempfile::tempdir().unwrap();
        let folder = folder_in(&root);
        fs::write(folder.file("inbox/0.command"), r#"{"command": "dance"}"#).unwrap();
        let sent = [Command::Fire("shake".into()).into(), Command::Skip.into(), Instruction::Stop];
        let tickets = sent.clone().map(|command| send(&folder, command).unwrap());
        assert!(!tickets[0].is_taken());

        let mut received = receive(&folder).map(|(_, command)| command);
        assert!(received.next().unwrap().unwrap_err().to_string().contains("dance"));
        assert_eq!(Vec::from_iter(received.flatten()), sent);
        assert!(tickets.iter().all(Ticket::is_taken));
        assert_eq!(receive(&folder).count(), 0);
    }

    #[test]
    fn only_changes_of_settings_and_scripts_wait_for_the_next_solver() {
        let root = tempfile::tempdir().unwrap();
        let folder = folder_in(&root);
        for command in [Instruction::Stop, Command::Pause.into(), Command::Reload.into()] {
            send(&folder, command).unwrap();
        }
        reopen(&folder);
        let left = Vec::from_iter(receive(&folder).flat_map(|(_, command)| command));
        assert_eq!(left, [Command::Reload.into()]);
    }
}
