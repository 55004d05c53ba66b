//! A study on the dashboard: beside the command that makes its runs, or from its folder.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::cli::output;
use crate::cli::terminal::dashboard::{DashboardFlags, has_terminal};
use crate::error::Result;
use crate::report::figures::{counted, duration};
use crate::study::{StudyReader, StudySnapshot};
use crate::text::printable;
use crate::tui::{self, DashboardExit, DashboardSettings, SignalCatcher};

#[derive(clap::Args)]
#[group(id = "watching")]
pub struct StudyDashboardFlags {
    /// On a terminal, show the study on the dashboard in place of the progress bar
    #[arg(long, conflicts_with = "json", help_heading = "Dashboard")]
    dashboard: bool,
    #[command(flatten)]
    viewing: DashboardFlags,
}

/// The dashboard on a thread beside the work. Ctrl-C in it raises `stop`.
pub struct DashboardThread {
    folder: PathBuf,
    settings: DashboardSettings,
    /// Kept until the work is over: once they are let go, a signal ends the process at once.
    signals: Arc<SignalCatcher>,
    stop: Arc<AtomicBool>,
    must_close: Arc<AtomicBool>,
    /// Started by the first news, when the folder is ready to be read.
    thread: Option<JoinHandle<()>>,
}

impl StudyDashboardFlags {
    pub fn view(&self, folder: &Path, stop: &Arc<AtomicBool>) -> Result<Option<DashboardThread>> {
        if !self.dashboard || !has_terminal() {
            return Ok(None);
        }
        Ok(Some(DashboardThread {
            folder: folder.into(),
            settings: self.viewing.settings(),
            signals: Arc::new(SignalCatcher::catch()?),
            stop: Arc::clone(stop),
            must_close: Arc::default(),
            thread: None,
        }))
    }
}

impl DashboardThread {
    /// Opens it, unless it has been opened before.
    pub fn open(&mut self) {
        if self.thread.is_some() {
            return;
        }
        let (folder, settings, signals) =
            (self.folder.clone(), self.settings, Arc::clone(&self.signals));
        let [stop, must_close] = [&self.stop, &self.must_close].map(Arc::clone);
        self.thread = Some(thread::spawn(move || {
            let watch = |reader| tui::watch_study(reader, settings, &signals, &must_close);
            match StudyReader::open(&folder).and_then(watch) {
                Ok(DashboardExit::Interrupted) => stop.store(true, Ordering::SeqCst),
                Ok(DashboardExit::Left | DashboardExit::HungUp) => {}
                Err(error) => output::error(&error),
            }
        }));
    }

    pub fn has_the_terminal(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    /// Lets the user look for as long as they like.
    pub fn wait(mut self) {
        self.open();
        self.thread.take().map(JoinHandle::join);
    }
}

/// An error must not be printed into the dashboard.
impl Drop for DashboardThread {
    fn drop(&mut self) {
        self.must_close.store(true, Ordering::SeqCst);
        self.thread.take().map(JoinHandle::join);
    }
}

/// `attach` on a study's folder: the dashboard if `viewing`, else a line whenever a run has ended.
pub fn attach(folder: &Path, viewing: Option<DashboardFlags>) -> Result<ExitCode> {
    let mut reader = StudyReader::open(folder)?;
    if let Some(viewing) = viewing {
        let (own, signals) = (StudyReader::open(folder)?, SignalCatcher::catch()?);
        if tui::watch_study(own, viewing.settings(), &signals, &AtomicBool::default())?
            == DashboardExit::HungUp
        {
            return Ok(ExitCode::SUCCESS);
        }
    }
    let mut told = None;
    loop {
        let study = reader.snapshot()?;
        if viewing.is_some() || !study.is_live() {
            return output::print(printable(&status_line(study))).map(|()| ExitCode::SUCCESS);
        }
        if told.replace(study.rows.len()) != Some(study.rows.len()) {
            output::note(printable(&status_line(study)));
        }
        thread::sleep(Duration::from_secs(1));
    }
}

/// `hybrids: 13 of 36 runs, 1 failed, 1m35s left`
fn status_line(study: &StudySnapshot) -> String {
    let failed = study.rows.iter().filter(|row| row.failure.is_some()).count();
    let facts = [
        Some(format!("{} of {}", study.rows.len(), counted(study.total, "run"))),
        (failed > 0).then(|| format!("{failed} failed")),
        study
            .seconds_left
            .filter(|_| study.is_live())
            .map(|left| format!("{} left", duration(left))),
        (!study.is_live() && study.rows.len() < study.total).then(|| "not running".into()),
    ];
    format!(
        "{}: {}",
        study.description.name,
        Vec::from_iter(facts.into_iter().flatten()).join(", ")
    )
}
