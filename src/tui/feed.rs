//! Keys, snapshots and errands, each on a thread of its own so that none holds up another.
//!
//! No thread is joined: once the terminal is gone, crossterm's `read` does not return, and a key
//! must not wait for a huge schedule to be read.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use super::terminal::Key;
use super::watched::Watched;
use super::{Catalogue, Exit, Settings};
use crate::error::{Error, Result};
use crate::pipeline::Limits;
use crate::run::inbox::{self, Instruction};
use crate::run::{Entry, Folder, Listing, Reader, Sample, launch};

/// How often, at most, to look at what seldom changes: a run that has ended, and the list of runs.
const LEISURE: Duration = Duration::from_secs(1);

/// What the dashboard wants done.
#[derive(Clone, Debug, PartialEq)]
pub enum Errand {
    Leave(Exit),
    Open(Folder),
    Send(Folder, Instruction),
    /// Take up a run that has no solver.
    Revive(Folder),
    FetchCatalogue,
    Start {
        shop: String,
        config: String,
        limits: Limits,
    },
}

pub enum Message {
    Key(Key),
    News(News),
    Failed(Error),
}

pub enum News {
    Run(Box<Watched>),
    Unreadable(Folder, Error),
    Runs(Vec<Entry>, Vec<(Folder, Arc<Vec<Sample>>)>),
    Answer(Result<String>),
    Catalogue(Catalogue),
    Started(Result<Folder>),
}

pub struct Feed {
    settings: Settings,
    sender: SyncSender<Message>,
    messages: Receiver<Message>,
    /// Has the open run looked at now. Its thread ends when this and all copies are dropped.
    nudge: Option<Arc<Sender<()>>>,
    /// The runs whose histories are wanted, and the way to the thread that lists.
    listing: Option<(Vec<Folder>, Sender<Vec<Folder>>)>,
}

impl Feed {
    pub fn start(settings: Settings, folder: Option<&Folder>) -> Self {
        // Bounded, so that snapshots do not pile up behind a stalled link.
        let (sender, messages) = mpsc::sync_channel(8);
        let mut feed = Self { settings, sender, messages, nudge: None, listing: None };
        feed.spawn(send_keys);
        folder.into_iter().for_each(|folder| feed.run(Errand::Open(folder.clone())));
        feed
    }

    /// All that has come, or else the first thing to come within `patience`.
    pub fn messages(&self, patience: Duration) -> Vec<Message> {
        let first = self.messages.recv_timeout(patience).ok();
        first.into_iter().chain(self.messages.try_iter().take(64)).collect()
    }

    pub fn run(&mut self, errand: Errand) {
        let Settings { refresh, catalogue, .. } = self.settings;
        match errand {
            Errand::Leave(_) => {}
            Errand::Open(folder) => {
                let (nudge, nudges) = mpsc::channel();
                self.nudge = Some(Arc::new(nudge));
                self.spawn(move |sender| {
                    if let Err(error) = follow(&folder, refresh, &nudges, sender) {
                        let _ = sender.send(Message::News(News::Unreadable(folder, error)));
                    }
                });
            }
            Errand::Send(folder, instruction) => self.report(move || {
                News::Answer(inbox::send(&folder, instruction).and_then(|sent| sent.wait(|_| {})))
            }),
            Errand::Revive(folder) => self.report(move || {
                News::Answer(launch::resume(&folder, Limits::default()).map(|()| "resumed".into()))
            }),
            Errand::FetchCatalogue => self.report(move || News::Catalogue(catalogue())),
            Errand::Start { shop, config, limits } => {
                self.report(move || News::Started(launch::start(Path::new(&shop), &config, limits)))
            }
        }
    }

    /// Keeps the list of runs coming, with the histories of those `wanted`; none stops it.
    pub fn list(&mut self, wanted: Option<Vec<Folder>>) {
        match (wanted, &mut self.listing) {
            (None, _) => self.listing = None,
            (Some(wanted), Some((known, _))) if wanted == *known => {}
            (Some(wanted), Some((known, wishes))) => {
                known.clone_from(&wanted);
                let _ = wishes.send(wanted);
            }
            (Some(wanted), None) => {
                let ((sender, wishes), pace) =
                    (mpsc::channel(), self.settings.refresh.max(LEISURE));
                self.listing = Some((wanted.clone(), sender));
                self.spawn(move |sender| send_listings(wanted, pace, &wishes, sender));
            }
        }
    }

    /// Does a job, sends what came of it, and has its effect shown whatever the refresh rate.
    fn report(&self, job: impl FnOnce() -> News + Send + 'static) {
        let nudge = self.nudge.as_ref().map(Arc::downgrade);
        self.spawn(move |sender| {
            let _ = sender.send(Message::News(job()));
            let _ = nudge.and_then(|nudge| nudge.upgrade()).map(|nudge| nudge.send(()));
        });
    }

    fn spawn(&self, job: impl FnOnce(&SyncSender<Message>) + Send + 'static) {
        let sender = self.sender.clone();
        thread::spawn(move || {
            if catch_unwind(AssertUnwindSafe(|| job(&sender))).is_err() {
                let _ = sender.send(Message::Failed(Error::failure("the dashboard crashed")));
            }
        });
    }
}

fn send_keys(sender: &SyncSender<Message>) {
    let failure = loop {
        match crossterm::event::read().map(|event| Key::of(&event)) {
            Ok(Some(key)) if sender.send(Message::Key(key)).is_err() => return,
            Ok(_) => {}
            Err(error) => break super::broken(error),
        }
    };
    let _ = sender.send(Message::Failed(failure));
}

/// Goes on when the run has ended, since it may be resumed.
fn follow(
    folder: &Folder,
    refresh: Duration,
    nudges: &Receiver<()>,
    sender: &SyncSender<Message>,
) -> Result<()> {
    let (mut reader, mut last) = (Reader::open(folder)?, None);
    loop {
        let run = Watched::new(folder.clone(), reader.snapshot()?, last.as_ref());
        let pace = match run.snapshot.status.state.has_ended() {
            true => refresh.max(LEISURE),
            false if run.timeline.is_none() => refresh.min(LEISURE),
            false => refresh,
        };
        if sender.send(Message::News(News::Run(Box::new(run.clone())))).is_err()
            || nudges.recv_timeout(pace) == Err(RecvTimeoutError::Disconnected)
        {
            return Ok(());
        }
        last = Some(run);
    }
}

fn send_listings(
    mut wanted: Vec<Folder>,
    pace: Duration,
    wishes: &Receiver<Vec<Folder>>,
    sender: &SyncSender<Message>,
) {
    let mut listing = Listing::default();
    loop {
        let entries = listing.entries();
        let histories = wanted.iter().map(|run| (run.clone(), listing.history(run))).collect();
        if sender.send(Message::News(News::Runs(entries, histories))).is_err() {
            return;
        }
        match wishes.recv_timeout(pace) {
            Ok(wish) => wanted = wishes.try_iter().last().unwrap_or(wish),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
