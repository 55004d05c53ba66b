//! Watching a run that another process solves: on the dashboard, or in plain words.

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use super::narrator::Narrator;
use super::{output, summary};
use crate::error::Result;
use crate::formats::read_source;
use crate::run::{Folder, Manifest, Reader, State, Status, Worker};
use crate::tui::{self, Exit, Role, Signals, Theme};

/// Whether there is a screen for the dashboard, and a keyboard.
pub fn has_terminal() -> bool {
    io::stdout().is_terminal()
        && io::stdin().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Shows the dashboard. An interrupt stops the `worker`, if this process has one.
pub fn on_dashboard(folder: &Folder, worker: Option<Worker>, signals: Signals) -> Result<ExitCode> {
    let role = if worker.is_some() { Role::Owner } else { Role::Visitor };
    let theme = if output::takes_colour(&io::stdout()) { Theme::COLOUR } else { Theme::COLOURLESS };
    let watched =
        Reader::open(folder).and_then(|mut reader| tui::watch(&mut reader, role, theme, signals));
    let exit = watched.inspect_err(|_| {
        if let Some(status) = folder.status().ok().filter(|status| status.state.is_live()) {
            output::note(summary::way_back(folder, status.state == State::Paused));
        }
    })?;
    match (exit, worker) {
        (Exit::HungUp, _) => return Ok(ExitCode::SUCCESS),
        (Exit::Interrupted, Some(worker)) => worker.stop(),
        (Exit::Interrupted | Exit::Left, _) => {}
    }
    take_leave(folder, false)
}

/// Prints progress until the run ends, and then its summary or its result.
pub fn in_plain_words(folder: &Folder, as_json: bool) -> Result<ExitCode> {
    let mut narrator = Narrator::default();
    loop {
        let status = folder.status()?;
        if !status.state.is_live() {
            return take_leave(folder, as_json);
        }
        narrator.follow(&status);
        thread::sleep(Duration::from_millis(200));
    }
}

/// Prints the summary of a run that has ended, or the way back to one that has not. It reads
/// neither shop nor schedule, so it is quick however large they are.
pub fn take_leave(folder: &Folder, as_json: bool) -> Result<ExitCode> {
    let status = folder.status()?;
    if status.state.is_live() {
        output::print(summary::way_back(folder, status.state == State::Paused))?;
    } else if status.state.has_ended() && folder.best_file().exists() {
        let json = as_json.then(|| read_source(&folder.best_file())).transpose()?;
        let summary = summary::closing(folder, &Manifest::read(folder)?, &status);
        summary::deliver(&summary, json.as_ref().map(|json| &*json.text))?;
    }
    Ok(tell_of_trouble(&status))
}

/// Prints what has gone wrong, if anything has. A run that is only paused by it has not failed.
pub fn tell_of_trouble(status: &Status) -> ExitCode {
    match status.error().inspect(output::error) {
        Some(_) if !status.state.is_live() => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    }
}
