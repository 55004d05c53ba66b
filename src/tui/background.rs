//! Reading keys, reading runs and sending commands, each on its own thread so that none waits.
//!
//! No thread is joined: once the terminal is gone, crossterm's `read` does not return, and a key
//! must not wait for a huge schedule to be read.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use super::open_run::OpenRun;
use super::terminal::{DashboardExit, KeyPress, terminal_error};
use super::theme::ColourSupport;
use crate::error::{Error, Result};
use crate::pipeline::Limits;
use crate::run::inbox::{self, InboxCommand};
use crate::run::{HistorySample, ListedRun, RunFolder, RunList, RunReader, control};

/// How often, at most, to look at what seldom changes: a run that has ended, and the list of runs.
const SLOW_REFRESH: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub struct DashboardSettings {
    pub colours: ColourSupport,
    pub is_ascii: bool,
    pub has_mouse: bool,
    /// How long the dashboard waits between two looks at a run.
    pub refresh: Duration,
    /// What a new run can be made of.
    pub catalogue: fn() -> NewRunMenu,
}

/// What the user can choose from, each list in the order to show.
#[derive(Clone, Debug, Default)]
pub struct NewRunMenu {
    pub shops: Vec<NewRunMenuItem>,
    pub configs: Vec<NewRunMenuItem>,
}

#[derive(Clone, Debug)]
pub struct NewRunMenuItem {
    /// As the command line would take it.
    pub name: String,
    pub about: String,
}

/// What the dashboard wants done.
#[derive(Clone, Debug, PartialEq)]
pub enum DashboardRequest {
    Leave(DashboardExit),
    Open(RunFolder),
    Send(RunFolder, InboxCommand),
    /// Take up a run that has no solver.
    Resume(RunFolder),
    FetchCatalogue,
    Start {
        shop: String,
        config: String,
        limits: Limits,
    },
}

pub enum LoopEvent {
    Key(KeyPress),
    Update(DashboardUpdate),
    Failed(Error),
}

pub enum DashboardUpdate {
    Run(Box<OpenRun>),
    Unreadable(RunFolder, Error),
    Runs(Vec<ListedRun>, Vec<(RunFolder, Arc<Vec<HistorySample>>)>),
    Answer(Result<String>),
    Catalogue(NewRunMenu),
    Started(Result<RunFolder>),
}

pub struct DashboardThreads {
    settings: DashboardSettings,
    sender: SyncSender<LoopEvent>,
    messages: Receiver<LoopEvent>,
    /// Has the open run looked at now. Its thread ends when this and all copies are dropped.
    wake: Option<Arc<Sender<()>>>,
    /// The runs whose histories are wanted, and the way to the thread that lists.
    listing: Option<(Vec<RunFolder>, Sender<Vec<RunFolder>>)>,
}

impl DashboardThreads {
    pub fn start(settings: DashboardSettings, folder: Option<&RunFolder>) -> Self {
        // Bounded, so that snapshots do not pile up behind a stalled link.
        let (sender, messages) = mpsc::sync_channel(8);
        let mut background = Self { settings, sender, messages, wake: None, listing: None };
        background.spawn(send_keys);
        folder
            .into_iter()
            .for_each(|folder| background.run(DashboardRequest::Open(folder.clone())));
        background
    }

    /// All that has come, or else the first thing to come within `patience`.
    pub fn messages(&self, timeout: Duration) -> Vec<LoopEvent> {
        let first = self.messages.recv_timeout(timeout).ok();
        first.into_iter().chain(self.messages.try_iter().take(64)).collect()
    }

    pub fn run(&mut self, request: DashboardRequest) {
        let DashboardSettings { refresh, catalogue, .. } = self.settings;
        match request {
            DashboardRequest::Leave(_) => {}
            DashboardRequest::Open(folder) => {
                let (wake, wakes) = mpsc::channel();
                self.wake = Some(Arc::new(wake));
                self.spawn(move |sender| {
                    if let Err(error) = follow(&folder, refresh, &wakes, sender) {
                        let _ = sender
                            .send(LoopEvent::Update(DashboardUpdate::Unreadable(folder, error)));
                    }
                });
            }
            DashboardRequest::Send(folder, instruction) => self.report(move || {
                DashboardUpdate::Answer(
                    inbox::send(&folder, instruction).and_then(|sent| sent.wait(|_| {})),
                )
            }),
            DashboardRequest::Resume(folder) => self.report(move || {
                DashboardUpdate::Answer(
                    control::resume(&folder, Limits::default()).map(|()| "resumed".into()),
                )
            }),
            DashboardRequest::FetchCatalogue => {
                self.report(move || DashboardUpdate::Catalogue(catalogue()))
            }
            DashboardRequest::Start { shop, config, limits } => self.report(move || {
                DashboardUpdate::Started(control::start(Path::new(&shop), &config, limits))
            }),
        }
    }

    /// Keeps the list of runs coming, with the histories of those `wanted`; none stops it.
    pub fn list(&mut self, wanted: Option<Vec<RunFolder>>) {
        match (wanted, &mut self.listing) {
            (None, _) => self.listing = None,
            (Some(wanted), Some((known, _))) if wanted == *known => {}
            (Some(wanted), Some((known, requests))) => {
                known.clone_from(&wanted);
                let _ = requests.send(wanted);
            }
            (Some(wanted), None) => {
                let ((sender, requests), pace) =
                    (mpsc::channel(), self.settings.refresh.max(SLOW_REFRESH));
                self.listing = Some((wanted.clone(), sender));
                self.spawn(move |sender| send_listings(wanted, pace, &requests, sender));
            }
        }
    }

    /// Does a job, sends what came of it, and has its effect shown whatever the refresh rate.
    fn report(&self, job: impl FnOnce() -> DashboardUpdate + Send + 'static) {
        let wake = self.wake.as_ref().map(Arc::downgrade);
        self.spawn(move |sender| {
            let _ = sender.send(LoopEvent::Update(job()));
            let _ = wake.and_then(|wake| wake.upgrade()).map(|wake| wake.send(()));
        });
    }

    fn spawn(&self, job: impl FnOnce(&SyncSender<LoopEvent>) + Send + 'static) {
        let sender = self.sender.clone();
        thread::spawn(move || {
            if catch_unwind(AssertUnwindSafe(|| job(&sender))).is_err() {
                let _ = sender.send(LoopEvent::Failed(Error::failure("the dashboard crashed")));
            }
        });
    }
}

fn send_keys(sender: &SyncSender<LoopEvent>) {
    let failure = loop {
        match crossterm::event::read().map(|event| KeyPress::of(&event)) {
            Ok(Some(key)) if sender.send(LoopEvent::Key(key)).is_err() => return,
            Ok(_) => {}
            Err(error) => break terminal_error(error),
        }
    };
    let _ = sender.send(LoopEvent::Failed(failure));
}

/// Goes on when the run has ended, since it may be resumed.
fn follow(
    folder: &RunFolder,
    refresh: Duration,
    wakes: &Receiver<()>,
    sender: &SyncSender<LoopEvent>,
) -> Result<()> {
    let (mut reader, mut last) = (RunReader::open(folder)?, None);
    loop {
        let run = OpenRun::new(folder.clone(), reader.snapshot()?, last.as_ref());
        let pace = match run.snapshot.status.state.has_ended() {
            true => refresh.max(SLOW_REFRESH),
            false if run.timeline.is_none() => refresh.min(SLOW_REFRESH),
            false => refresh,
        };
        if sender.send(LoopEvent::Update(DashboardUpdate::Run(Box::new(run.clone())))).is_err()
            || wakes.recv_timeout(pace) == Err(RecvTimeoutError::Disconnected)
        {
            return Ok(());
        }
        last = Some(run);
    }
}

fn send_listings(
    mut wanted: Vec<RunFolder>,
    pace: Duration,
    requests: &Receiver<Vec<RunFolder>>,
    sender: &SyncSender<LoopEvent>,
) {
    let mut listing = RunList::default();
    loop {
        let entries = listing.entries();
        let histories = wanted.iter().map(|run| (run.clone(), listing.history(run))).collect();
        if sender.send(LoopEvent::Update(DashboardUpdate::Runs(entries, histories))).is_err() {
            return;
        }
        match requests.recv_timeout(pace) {
            Ok(action) => wanted = requests.try_iter().last().unwrap_or(action),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
