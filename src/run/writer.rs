//! The thread that keeps the folder up to date, so that the solver never waits for a disk.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use super::best::Best;
use super::folder::{HISTORY, LOG, STATUS};
use super::history::{self, Sample};
use super::inbox::{self, Command};
use super::journal::Journal;
use super::manifest::unix_time;
use super::recorder::{News, Recorder};
use super::{Conclusion, Run, Status};
use crate::error::{Error, Result};
use crate::pipeline::{Ending, Finding, Outcome};
use crate::report::clipped;
use crate::report::figures::duration;

/// What the writer tells a watcher in its own process.
pub enum Bulletin {
    Status(Box<Status>),
    Log(String),
}

pub struct Writer<'a> {
    run: &'a Run,
    stop: &'a AtomicBool,
    watcher: Option<SyncSender<Bulletin>>,
    status: Status,
    history: Journal<Sample>,
    log: Journal<String>,
    /// The best schedule, while `best.json` is behind it.
    unsaved: Option<Finding>,
    /// Why `best.json` could not be saved at the last attempt.
    best_trouble: Option<Error>,
    next_best: Instant,
    next_sample: Instant,
    next_status: Instant,
}

impl<'a> Writer<'a> {
    /// How often events are collected and the inbox is read.
    const TICK: Duration = Duration::from_millis(50);
    const LONGEST_LINE: usize = 500;

    pub fn new(run: &'a Run, stop: &'a AtomicBool, watcher: Option<SyncSender<Bulletin>>) -> Self {
        let now = Instant::now();
        Self {
            run,
            stop,
            watcher,
            status: Status::starting(),
            history: Journal::new(run.folder.file(HISTORY)),
            log: Journal::new(run.folder.file(LOG)),
            unsaved: None,
            best_trouble: None,
            next_best: now,
            next_sample: now,
            next_status: now,
        }
    }

    /// Writes what the recorder gathers, until the sender of `solving` is dropped.
    pub fn keep_up(&mut self, recorder: &Recorder, solving: &Receiver<()>) {
        loop {
            self.absorb(recorder.take());
            self.read_inbox();
            self.save_what_is_due();
            if solving.recv_timeout(Self::TICK) != Err(RecvTimeoutError::Timeout) {
                return self.absorb(recorder.take());
            }
        }
    }

    /// Writes the result, and lastly the status: whoever sees the run ended finds all the rest.
    ///
    /// There is no outcome if the solver panicked.
    pub fn conclude(mut self, outcome: Option<Outcome>) -> Conclusion {
        let Run { folder, manifest, inputs, .. } = self.run;
        let Outcome { mut ending, best, progress } = outcome.unwrap_or_else(|| Outcome {
            ending: Ending::Failed(Error::failure("the solver crashed")),
            best: self.unsaved.take(),
            progress: self.status.progress.clone(),
        });
        self.status.advance(progress);

        let progress = &self.status.progress;
        let verified = best.map(|best| Best::verified(&inputs.shop, manifest, &best, progress));
        let (best, delivered) = match verified.transpose() {
            Ok(Some(best)) => {
                let delivered = best.deliver(&inputs.shop, manifest, folder);
                (Some(best), delivered)
            }
            Ok(None) => (None, Err(Error::failure("the run ended before it had a schedule"))),
            Err(error) => (None, Err(error)),
        };
        match (delivered, &ending) {
            (Err(error), Ending::Failed(_)) if best.is_some() => self.say(&error.to_string()),
            (Ok(()), _) | (_, Ending::Failed(_)) => {}
            (Err(error), _) => ending = Ending::Failed(error),
        }

        self.status.end(&ending);
        self.best_trouble = None;
        self.take_sample();
        self.save_status();
        let error = if let Ending::Failed(error) = ending { Some(error) } else { None };
        Conclusion { status: self.status, best, error }
    }

    fn absorb(&mut self, news: News) {
        if let Some(progress) = news.progress {
            self.status.advance(progress);
        }
        // The clock runs on during a long step.
        self.status.progress.seconds = self.run.began.elapsed().as_secs_f64();
        self.unsaved = news.finding.or(self.unsaved.take());
        if news.dropped_lines > 0 {
            self.say(&format!("({} lines came too fast to keep)", news.dropped_lines));
        }
        news.log.iter().flat_map(|text| text.lines()).for_each(|line| self.say(line));
    }

    fn read_inbox(&mut self) {
        let stop = || self.stop.store(true, Ordering::Relaxed);
        let obey = |command: &Command| match command {
            Command::Stop => stop(),
        };
        let received = inbox::receive(&self.run.folder, self.status.progress.iterations, obey);
        // Without its folder, a solver in the background could never be seen or stopped again.
        if self.watcher.is_none() && self.run.lock.is_deleted() {
            stop();
        }
        if let Err(error) = received {
            self.say(&error.to_string());
        }
    }

    fn save_what_is_due(&mut self) {
        let now = Instant::now();
        // A young run changes fast and is being watched; an old one should let the disk rest.
        let pace = (self.run.began.elapsed() / 300).clamp(Self::TICK, Duration::from_secs(1));
        if now >= self.next_best {
            self.save_best();
        }
        if now >= self.next_sample {
            self.next_sample = now + pace;
            self.take_sample();
        }
        if now >= self.next_status {
            self.next_status = now + pace.max(3 * Self::TICK);
            self.save_status();
        }
    }

    /// At most once a second, and for a huge shop so seldom that it takes 2% of a core.
    fn save_best(&mut self) {
        let Some(finding) = &self.unsaved else { return };
        let (Run { folder, manifest, inputs, .. }, began) = (self.run, Instant::now());
        let best = Best::verified(&inputs.shop, manifest, finding, &self.status.progress);
        let rest = (began.elapsed() * 50).clamp(Duration::from_secs(1), Duration::from_secs(15));
        self.best_trouble = best.and_then(|best| best.save(folder)).err();
        self.next_best = Instant::now() + rest;
        if self.best_trouble.is_none() {
            self.unsaved = None;
        }
    }

    fn take_sample(&mut self) {
        if self.status.objective.is_some() {
            self.history.push(Sample::of(&self.status.progress), history::thin);
        }
    }

    fn save_status(&mut self) {
        let journals = self.history.save().and(self.log.save());
        let trouble = self.best_trouble.clone().or(journals.err()).map(|error| error.to_string());
        let was_well = std::mem::replace(&mut self.status.warning, trouble).is_none();
        self.status.heartbeat = unix_time();
        let saved: Result<()> = self.run.folder.write(STATUS, &self.status);
        self.status.warning = self.status.warning.take().or(saved.err().map(|e| e.to_string()));
        match self.status.warning.clone() {
            Some(warning) if was_well => self.say(&format!("warning: {warning}")),
            None if !was_well => self.say("the run folder is up to date again"),
            _ => {}
        }
        self.tell(Bulletin::Status(Box::new(self.status.clone())));
    }

    fn say(&mut self, text: &str) {
        let time = duration(self.status.progress.seconds);
        let line = format!("{time:>7}  {}", clipped(text, Self::LONGEST_LINE));
        self.log.push(line.clone(), |lines| drop(lines.drain(..lines.len() / 2)));
        self.tell(Bulletin::Log(line));
    }

    /// A watcher that has fallen behind misses bulletins rather than hold up the writer.
    fn tell(&self, bulletin: Bulletin) {
        if let Some(watcher) = &self.watcher {
            let _ = watcher.try_send(bulletin);
        }
    }
}
