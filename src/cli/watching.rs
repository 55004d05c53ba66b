//! Watching a run that another process solves: on the dashboard, or in plain words.

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use super::narrator::Narrator;
use super::viewing::Viewing;
use super::{output, stop, summary};
use crate::error::Result;
use crate::formats::read_stored;
use crate::run::{Folder, Manifest, State, Status, Worker};
use crate::tui::{self, Exit, Signals, Subject};

/// Whether there is a screen for the dashboard, and a keyboard.
pub fn has_terminal() -> bool {
    io::stdout().is_terminal()
        && io::stdin().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Shows the dashboard on a run. An interrupt stops it if its `worker` is this process's.
pub fn on_dashboard(
    folder: &Folder,
    worker: Option<Worker>,
    viewing: Viewing,
    signals: Signals,
) -> Result<ExitCode> {
    let subject = if worker.is_some() { Subject::Own } else { Subject::Other };
    let watched = tui::watch(subject(folder.clone()), viewing.settings(), signals);
    let (exit, opened) =
        watched.inspect_err(|_| way_back(folder).into_iter().for_each(output::note))?;
    match (exit, worker) {
        (Exit::HungUp, _) => return Ok(ExitCode::SUCCESS),
        (Exit::Interrupted, Some(worker)) => {
            worker.stop();
            // If the dashboard has stopped and resumed the run, it has another solver by now.
            if folder.status()?.state.is_live() {
                stop::halt(folder)?;
            }
        }
        (Exit::Interrupted | Exit::Left, _) => {}
    }
    let others = opened.iter().filter(|other| *other != folder);
    others.filter_map(way_back).try_for_each(output::print)?;
    take_leave(folder, false)
}

/// Shows the dashboard on the list of runs.
pub fn all_runs(viewing: Viewing) -> Result<ExitCode> {
    let (exit, opened) = tui::watch(Subject::AllRuns, viewing.settings(), Signals::catch()?)?;
    if exit != Exit::HungUp {
        opened.iter().filter_map(way_back).try_for_each(output::print)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// How to come back to a run, if it is live.
fn way_back(folder: &Folder) -> Option<String> {
    let state = folder.status().ok()?.state;
    state.is_live().then(|| summary::way_back(folder, state == State::Paused))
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
        let json = as_json.then(|| read_stored(&folder.best_file())).transpose()?;
        let summary = summary::closing(folder, &Manifest::read(folder)?, &status);
        summary::deliver(&summary, json.as_ref().map(|json| json.text.as_str()))?;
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
