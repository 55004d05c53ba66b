//! `attach`, and watching a run that another process solves: on the dashboard, or as text.

use std::path::PathBuf;
use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use super::progress::ProgressPrinter;
use super::summary;
use crate::cli::terminal::dashboard::{DashboardFlags, has_terminal};
use crate::cli::{output, study};
use crate::error::Result;
use crate::formats::read_stored;
use crate::run::inbox::{self, InboxCommand, SentCommand};
use crate::run::{RunFolder, RunManifest, RunStatus, SolverProcess, SolverState};
use crate::study::StudyReader;
use crate::tui::{self, DashboardExit, DashboardTarget, SignalCatcher};

#[derive(clap::Args)]
pub struct AttachArgs {
    /// A run's name or folder, or a study's folder [default: the newest run]
    run: Option<PathBuf>,
    /// Instead of the dashboard, print progress on stderr until the run ends, then a summary
    #[arg(long)]
    plain: bool,
    /// Like --plain, with a run's result as JSON on stdout
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    dashboard: DashboardFlags,
}

pub fn execute(args: AttachArgs) -> Result<ExitCode> {
    let use_dashboard = !args.plain && !args.json && has_terminal();
    let folder = match (RunFolder::find(args.run.as_deref()), &args.run) {
        (Err(_), Some(path)) if !args.json && StudyReader::open(path).is_ok() => {
            return study::dashboard::attach(path, use_dashboard.then_some(args.dashboard));
        }
        (found, _) => found?,
    };
    if use_dashboard {
        return on_dashboard(&folder, None, args.dashboard, SignalCatcher::catch()?);
    }
    follow_as_text(&folder, args.json)
}

/// Shows the dashboard on a run. An interrupt stops it if its `worker` is this process's.
pub fn on_dashboard(
    folder: &RunFolder,
    worker: Option<SolverProcess>,
    dashboard: DashboardFlags,
    signals: SignalCatcher,
) -> Result<ExitCode> {
    let subject = if worker.is_some() { DashboardTarget::Own } else { DashboardTarget::Other };
    let watched = tui::watch(subject(folder.clone()), dashboard.settings(), signals, output::note);
    let (exit, opened) =
        watched.inspect_err(|_| how_to_return(folder).into_iter().for_each(output::note))?;
    match (exit, worker) {
        (DashboardExit::HungUp, _) => return Ok(ExitCode::SUCCESS),
        (DashboardExit::Interrupted, Some(worker)) => {
            worker.stop();
            // If the dashboard has stopped and resumed the run, it has another solver by now.
            if folder.status()?.state.is_live() {
                stop_and_wait(folder)?;
            }
        }
        (DashboardExit::Interrupted | DashboardExit::Left, _) => {}
    }
    let others = opened.iter().filter(|other| *other != folder);
    others.filter_map(how_to_return).try_for_each(output::print)?;
    print_outcome(folder, false)
}

/// Shows the dashboard on the list of runs.
pub fn all_runs(dashboard: DashboardFlags) -> Result<ExitCode> {
    let (exit, opened) = tui::watch(
        DashboardTarget::AllRuns,
        dashboard.settings(),
        SignalCatcher::catch()?,
        output::note,
    )?;
    if exit != DashboardExit::HungUp {
        opened.iter().filter_map(how_to_return).try_for_each(output::print)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// How to come back to a run, if it is live.
fn how_to_return(folder: &RunFolder) -> Option<String> {
    let state = folder.status().ok()?.state;
    state.is_live().then(|| summary::how_to_return(folder, state == SolverState::Paused))
}

/// Prints progress until the run ends, and then its summary or its result.
pub fn follow_as_text(folder: &RunFolder, as_json: bool) -> Result<ExitCode> {
    let mut printer = ProgressPrinter::default();
    loop {
        let status = folder.status()?;
        if !status.state.is_live() {
            return print_outcome(folder, as_json);
        }
        printer.follow(&status);
        thread::sleep(Duration::from_millis(200));
    }
}

/// Prints the summary of a run that has ended, or how to return to one that has not. It reads
/// neither shop nor schedule, so it is quick however large they are.
pub fn print_outcome(folder: &RunFolder, as_json: bool) -> Result<ExitCode> {
    let status = folder.status()?;
    if status.state.is_live() {
        output::print(summary::how_to_return(folder, status.state == SolverState::Paused))?;
    } else if status.state.has_ended() && folder.best_file().exists() {
        let json = as_json.then(|| read_stored(&folder.best_file())).transpose()?;
        let summary = summary::closing(folder, &RunManifest::read(folder)?, &status);
        output::text_or_json(&summary, json.as_ref().map(|json| json.text.as_str()))?;
    }
    Ok(print_error(&status))
}

/// Prints what has gone wrong, if anything has. A run that is only paused by it has not failed.
pub fn print_error(status: &RunStatus) -> ExitCode {
    match status.error().inspect(output::error) {
        Some(_) if !status.state.is_live() => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    }
}

/// Stops a live run, and waits until it has ended.
pub fn stop_and_wait(folder: &RunFolder) -> Result<()> {
    let (sent, mut notice) = (inbox::send(folder, InboxCommand::Stop)?, slow_answer_notice());
    while folder.status()?.state.is_live() {
        notice(&sent);
        thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

/// Says once, if an answer takes long, what it is waiting for.
pub fn slow_answer_notice() -> impl FnMut(&SentCommand) {
    let mut due = Some(Instant::now() + Duration::from_secs(3));
    move |sent| {
        if due.take_if(|time| Instant::now() >= *time).is_some() {
            output::note(match sent.is_taken() {
                true => "The solver is finishing its step.",
                false => {
                    "The solver has not read the command yet. It still will if you press Ctrl-C."
                }
            });
        }
    }
}
