//! The small files that show how a run is going: its status, history, log and record of commands.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::mpsc::SyncSender;

use crate::error::Error;
use crate::formats::mode_in_folder;
use crate::run::store::folder::{
    COMMANDS, HISTORY, LOG, RESERVE, RESERVE_FILES, RunFolder, STATUS,
};
use crate::run::store::history::{self, HistorySample};
use crate::run::store::inbox::CommandRecord;
use crate::run::store::journal::{JournalWriter, drop_older_half, log_line};
use crate::run::store::status::{RunStatus, unix_time};

/// What a solver in the foreground is to print.
pub enum RunUpdate {
    Status(Box<RunStatus>),
    Log(String),
}

pub struct RunLog<'a> {
    pub status: RunStatus,
    folder: &'a RunFolder,
    updates: Option<SyncSender<RunUpdate>>,
    history: JournalWriter<HistorySample>,
    log: JournalWriter<String>,
    commands: JournalWriter<CommandRecord>,
    /// How many commands have changed the search.
    changes: u64,
    reserve: ReservedSpace<'a>,
}

impl<'a> RunLog<'a> {
    /// Continues the files that the folder holds.
    pub fn open(folder: &'a RunFolder, updates: Option<SyncSender<RunUpdate>>) -> Self {
        let history = JournalWriter::<HistorySample>::open(folder, HISTORY);
        Self {
            status: folder.read::<RunStatus>(STATUS).unwrap_or_default().taken_over(),
            changes: history.entries().last().map_or(0, |sample| sample.commands),
            history,
            log: JournalWriter::open(folder, LOG),
            commands: JournalWriter::open(folder, COMMANDS),
            reserve: ReservedSpace::new(folder),
            folder,
            updates,
        }
    }

    pub fn write_line(&mut self, text: &str) {
        let line = log_line(self.status.progress.seconds, text);
        self.log.push(line.clone(), drop_older_half);
        self.send(RunUpdate::Log(line));
    }

    pub fn history(&self) -> &[HistorySample] {
        self.history.entries()
    }

    pub fn take_sample(&mut self) {
        if self.status.progress.best.is_some() {
            self.history
                .push(HistorySample::of(&self.status.progress, self.changes), history::thin);
        }
    }

    pub fn record(&mut self, mut record: CommandRecord) {
        let progress = &self.status.progress;
        record.seconds = (progress.seconds * 1e3).round() / 1e3;
        if !record.is_for_the_pipeline() {
            record.iterations = progress.iterations;
        }
        self.write_line(&record.log_text());
        if record.is_a_change() {
            self.changes += 1;
            self.take_sample();
        }
        self.commands.push(record, drop_older_half);
    }

    /// Writes what is new, the status last. `error` is about another file, if one failed.
    pub fn save(&mut self, error: Option<&Error>) {
        let journals = self.history.save().and(self.log.save()).and(self.commands.save());
        let error = error.or(journals.as_ref().err()).map(ToString::to_string);
        let was_up_to_date = std::mem::replace(&mut self.status.warning, error).is_none();
        self.status.heartbeat = unix_time();
        if let Err(error) = self.folder.write(STATUS, &self.status) {
            self.status.warning.get_or_insert_with(|| error.to_string());
            let _ = self.reserve.publish(&self.status);
        }
        match self.status.warning.clone() {
            Some(warning) if was_up_to_date => self.write_line(&format!("warning: {warning}")),
            None if !was_up_to_date => self.write_line("the run folder is up to date again"),
            _ => {}
        }
        self.send(RunUpdate::Status(Box::new(self.status.clone())));
    }

    pub fn close(self) -> RunStatus {
        self.reserve.release();
        self.status
    }

    /// A receiver that has fallen behind misses updates, so that it cannot delay the writer.
    fn send(&self, update: RunUpdate) {
        if let Some(updates) = &self.updates {
            let _ = updates.try_send(update);
        }
    }
}

/// Disk space that is set aside, so that the status can still say that the disk is full.
struct ReservedSpace<'a> {
    folder: &'a RunFolder,
    /// Two files are used in turn, so that the one being written is never the one being read.
    next: usize,
}

impl<'a> ReservedSpace<'a> {
    const BYTES: usize = 64 << 10;

    /// Takes the space if there is any.
    fn new(folder: &'a RunFolder) -> Self {
        let space = Self { folder, next: 0 };
        space.release();
        let _ = folder.make_folder(RESERVE);
        for slot in [0, 1] {
            let _ = space.fill(slot, Vec::new());
        }
        space
    }

    /// Overwrites one file in place, and then links it to the status's name.
    fn publish(&mut self, status: &RunStatus) -> io::Result<()> {
        // A large front would not fit.
        let brief = RunStatus { front: Vec::new(), ..status.clone() };
        self.fill(self.next, serde_json::to_vec(&brief)?)?;
        let [slot, link] = [self.next, 2].map(|index| self.folder.file(RESERVE_FILES[index]));
        fs::hard_link(slot, &link)?;
        fs::rename(link, self.folder.file(STATUS))?;
        self.next = 1 - self.next;
        Ok(())
    }

    fn fill(&self, slot: usize, mut json: Vec<u8>) -> io::Result<()> {
        if json.len() > Self::BYTES {
            return Err(ErrorKind::FileTooLarge.into());
        }
        json.resize(Self::BYTES, b' ');
        let (mut options, mode) = (File::options(), mode_in_folder(&self.folder.file(STATUS)));
        options.write(true).create(true).truncate(false).mode(mode);
        options.open(self.folder.file(RESERVE_FILES[slot]))?.write_all(&json)
    }

    fn release(&self) {
        RESERVE_FILES.iter().for_each(|name| drop(fs::remove_file(self.folder.file(name))));
        let _ = fs::remove_dir(self.folder.file(RESERVE));
    }
}
