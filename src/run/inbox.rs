//! Commands for the solver. Each is a file `ID.command`, which gives way to a receipt `ID.done`.

use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Folder;
use super::folder::INBOX;
use super::manifest::unix_time;
use crate::error::Result;

const WAITING: &str = "command";
const DONE: &str = "done";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "snake_case")]
pub enum Command {
    Stop,
}

#[derive(Serialize)]
struct Receipt {
    #[serde(flatten)]
    command: Option<Command>,
    /// Why the command was not carried out.
    refused: Option<String>,
    iteration: u64,
}

/// A command that has been sent.
pub struct Ticket(PathBuf);

impl Ticket {
    pub fn is_acknowledged(&self) -> bool {
        self.0.with_extension(DONE).exists()
    }
}

/// Leaves a command for the solver. It appears whole or not at all.
pub fn send(folder: &Folder, command: &Command) -> Result<Ticket> {
    let microseconds = (unix_time() * 1e6) as u64;
    let name = format!("{INBOX}/{microseconds}-{}.{WAITING}", std::process::id());
    folder.write(&name, command)?;
    Ok(Ticket(folder.file(&name)))
}

/// Hands the waiting commands to `obey`, oldest first, and acknowledges each.
pub(super) fn receive(
    folder: &Folder,
    iteration: u64,
    mut obey: impl FnMut(&Command),
) -> Result<()> {
    let entries = fs::read_dir(folder.file(INBOX)).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut ids: Vec<String> = names
        .filter_map(|name| Some(name.strip_suffix(WAITING)?.strip_suffix('.')?.to_owned()))
        .collect();
    ids.sort();

    let mut acknowledged = Ok(());
    for id in ids {
        let name = format!("{INBOX}/{id}.{WAITING}");
        let command: Result<Command> = folder.read(&name);
        // Obeying comes first, so that a run on a full disk can still be stopped.
        command.iter().for_each(&mut obey);
        let _ = fs::remove_file(folder.file(&name));
        let refused = command.as_ref().err().map(ToString::to_string);
        let receipt = Receipt { command: command.ok(), refused, iteration };
        acknowledged = acknowledged.and(folder.write(&format!("{INBOX}/{id}.{DONE}"), &receipt));
    }
    acknowledged
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn a_command_is_obeyed_once_and_an_unknown_one_is_refused() {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::at(root.path());
        fs::create_dir(folder.file(INBOX)).unwrap();
        folder.write("inbox/1.command", &json!({ "command": "dance" })).unwrap();
        let ticket = send(&folder, &Command::Stop).unwrap();
        assert!(!ticket.is_acknowledged());

        let mut obeyed = Vec::new();
        for iteration in [7, 8] {
            receive(&folder, iteration, |command| obeyed.push(command.clone())).unwrap();
        }
        assert_eq!(obeyed, [Command::Stop]);
        assert!(ticket.is_acknowledged());
        let refusal: Value = folder.read("inbox/1.done").unwrap();
        assert_eq!(refusal["iteration"], 7);
        assert!(refusal["refused"].as_str().unwrap().contains("dance"));
    }
}
