//! The small files that tell how a run goes: its status, history, log and record of commands.

use std::sync::mpsc::SyncSender;

use super::folder::{COMMANDS, HISTORY, LOG, STATUS};
use super::history::{self, Sample};
use super::journal::{Journal, drop_older_half};
use super::manifest::unix_time;
use super::reserve::Reserve;
use super::{Folder, Receipt, Status};
use crate::error::Error;
use crate::report::clipped;
use crate::report::figures::duration;

/// What the writer tells a watcher in its own process.
pub enum Bulletin {
    Status(Box<Status>),
    Log(String),
}

pub struct Chronicle<'a> {
    pub status: Status,
    folder: &'a Folder,
    watcher: Option<SyncSender<Bulletin>>,
    history: Journal<Sample>,
    log: Journal<String>,
    commands: Journal<Receipt>,
    /// How many commands have changed the search.
    changes: u64,
    reserve: Reserve<'a>,
}

impl<'a> Chronicle<'a> {
    /// Goes on from what the folder holds.
    pub fn open(folder: &'a Folder, watcher: Option<SyncSender<Bulletin>>) -> Self {
        let history = Journal::<Sample>::open(folder.file(HISTORY));
        Self {
            status: folder.read::<Status>(STATUS).unwrap_or_default().taken_over(),
            changes: history.entries().last().map_or(0, |sample| sample.commands),
            history,
            log: Journal::open(folder.file(LOG)),
            commands: Journal::open(folder.file(COMMANDS)),
            reserve: Reserve::new(folder),
            folder,
            watcher,
        }
    }

    pub fn say(&mut self, text: &str) {
        let line = log_line(self.status.progress.seconds, text);
        self.log.push(line.clone(), drop_older_half);
        self.tell(Bulletin::Log(line));
    }

    pub fn history(&self) -> &[Sample] {
        self.history.entries()
    }

    pub fn take_sample(&mut self) {
        if self.status.progress.best.is_some() {
            self.history.push(Sample::of(&self.status.progress, self.changes), history::thin);
        }
    }

    pub fn record(&mut self, mut receipt: Receipt) {
        let progress = &self.status.progress;
        receipt.seconds = (progress.seconds * 1e3).round() / 1e3;
        if !receipt.is_the_pipeline_s() {
            receipt.iterations = progress.iterations;
        }
        self.say(&receipt.told());
        if receipt.is_a_change() {
            self.changes += 1;
            self.take_sample();
        }
        self.commands.push(receipt, drop_older_half);
    }

    /// Writes what is new, the status last. `trouble` is what else could not be written.
    pub fn save(&mut self, trouble: Option<&Error>) {
        let journals = self.history.save().and(self.log.save()).and(self.commands.save());
        let trouble = trouble.or(journals.as_ref().err()).map(ToString::to_string);
        let was_well = std::mem::replace(&mut self.status.warning, trouble).is_none();
        self.status.heartbeat = unix_time();
        if let Err(error) = self.folder.write(STATUS, &self.status) {
            self.status.warning.get_or_insert_with(|| error.to_string());
            let _ = self.reserve.publish(&self.status);
        }
        match self.status.warning.clone() {
            Some(warning) if was_well => self.say(&format!("warning: {warning}")),
            None if !was_well => self.say("the run folder is up to date again"),
            _ => {}
        }
        self.tell(Bulletin::Status(Box::new(self.status.clone())));
    }

    pub fn close(self) -> Status {
        self.reserve.release();
        self.status
    }

    /// A watcher that has fallen behind misses bulletins rather than hold up the writer.
    fn tell(&self, bulletin: Bulletin) {
        if let Some(watcher) = &self.watcher {
            let _ = watcher.try_send(bulletin);
        }
    }
}

pub fn log_line(seconds: f64, text: &str) -> String {
    const LONGEST: usize = 500;
    format!("{:>7}  {}", duration(seconds), clipped(text, LONGEST))
}
