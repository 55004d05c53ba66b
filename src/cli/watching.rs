//! Watching a run that another process solves: what `run`, `attach` and `stop` share.

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use super::{output, summary};
use crate::error::Result;
use crate::run::{Folder, Reader, Snapshot, State, Worker};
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
    let watched = Reader::open(folder)
        .and_then(|mut reader| Ok((tui::watch(&mut reader, role, theme, signals)?, reader)));
    let (exit, mut reader) = watched.inspect_err(|_| {
        if folder.status().is_ok_and(|status| status.state == State::Running) {
            output::note(summary::way_back(folder));
        }
    })?;
    match (exit, worker) {
        (Exit::HungUp, _) => return Ok(ExitCode::SUCCESS),
        (Exit::Interrupted, Some(worker)) => worker.stop(),
        (Exit::Interrupted | Exit::Left, _) => {}
    }
    take_leave(folder, &reader.snapshot()?)
}

/// Prints the summary of a run that has ended, or the way back to one that has not.
pub fn take_leave(folder: &Folder, snapshot: &Snapshot) -> Result<ExitCode> {
    let Snapshot { manifest, status, shop, best, .. } = snapshot;
    match (status.state, best) {
        (State::Running, _) => output::print(summary::way_back(folder))?,
        (State::Unreachable, _) | (_, None) => {}
        (_, Some(best)) => output::print(summary::closing(folder, manifest, status, shop, best))?,
    }
    status.error().map_or(Ok(ExitCode::SUCCESS), Err)
}
