//! The thread that keeps the folder up to date, so that the solver never waits for a disk.

use std::sync::mpsc::SyncSender;
use std::thread;
use std::time::{Duration, Instant};

use super::chronicle::{Bulletin, Chronicle};
use super::contender::Contender;
use super::keeper::Keeper;
use super::recorder::{Motion, News, Recorder};
use super::status::Mark;
use super::{Conclusion, Folder, Manifest, Receipt, Run, State, checkpoints, notes};
use crate::error::{Error, Result};
use crate::pipeline::{Checkpoint, Ending, Outcome};

/// How often events are collected.
const TICK: Duration = Duration::from_millis(50);
const SECOND: Duration = Duration::from_secs(1);

pub struct Writer<'a> {
    run: &'a Run,
    chronicle: Chronicle<'a>,
    keeper: Keeper<'a>,
    /// The latest checkpoint, while the folder is behind it.
    unsaved: Option<Box<Checkpoint>>,
    checkpoint_trouble: Option<Error>,
    receipts: Vec<Receipt>,
    /// The run's seconds at the pipeline's last word, and when that came.
    clock: (f64, Instant),
    next_checkpoint: Instant,
    next_sample: Instant,
    next_status: Instant,
}

impl<'a> Writer<'a> {
    pub fn new(run: &'a Run, watcher: Option<SyncSender<Bulletin>>) -> Self {
        let (now, mut chronicle) = (Instant::now(), Chronicle::open(&run.folder, watcher));
        let standing = Contender::standing(&run.folder, &run.inputs.shop).unwrap_or_else(|fault| {
            chronicle.say(&format!("warning: best.json will be replaced: {fault}"));
            None
        });
        Self {
            run,
            clock: (chronicle.status.progress.seconds, now),
            chronicle,
            keeper: Keeper::new(run, standing),
            unsaved: None,
            checkpoint_trouble: None,
            receipts: Vec::new(),
            next_checkpoint: now,
            next_sample: now,
            next_status: now,
        }
    }

    /// Writes what the recorder gathers, until that is closed.
    pub fn keep_up(&mut self, recorder: &Recorder) {
        let mut patience = Duration::ZERO;
        loop {
            let news = recorder.take(patience);
            let is_last = news.is_last;
            self.absorb(news);
            if is_last {
                return;
            }
            if !self.run.lock.is_lost(&self.run.folder) {
                self.save_what_is_due();
            }
            patience = TICK;
        }
    }

    /// Writes the result, and lastly the status: whoever sees the run ended finds all the rest.
    ///
    /// There is no outcome if the solver panicked.
    pub fn conclude(mut self, outcome: Option<Outcome>) -> Conclusion {
        let Run { folder, lock, inputs, .. } = self.run;
        if lock.is_lost(folder) {
            let error = Error::failure("another solver has taken over the run, so this one exits");
            return Conclusion { status: self.chronicle.status, best: None, error: Some(error) };
        }
        let mut ending = match outcome {
            None => Ending::Failed(Error::failure("the solver crashed")),
            Some(Outcome { ending, best, progress }) => {
                self.chronicle.status.advance(progress);
                self.keeper.note(best, None, &mut self.chronicle.status);
                ending
            }
        };

        // `resume -o` may have given a paused run another output.
        let manifest = Manifest::read(folder).unwrap_or_else(|_| self.run.manifest.clone());
        let is_finished = !matches!(ending, Ending::Stopped | Ending::Failed(_));
        let (saved, (best, delivered)) = thread::scope(|scope| {
            let saving = scope.spawn(|| save(folder, self.unsaved.as_deref()));
            let result = match self.keeper.result(&mut self.chronicle.status, is_finished) {
                Ok(best) => {
                    let notes = notes(&manifest, &self.chronicle.status, self.chronicle.history());
                    let delivered = best.deliver(&inputs.shop, &manifest, folder, notes);
                    (Some(best), delivered)
                }
                Err(error) => (None, Err(error)),
            };
            (saving.join().unwrap_or(Ok(())), result)
        });
        self.note_checkpoint(saved);
        match (delivered, &ending) {
            (Err(error), Ending::Failed(_)) if best.is_some() => {
                self.chronicle.say(&error.to_string());
            }
            (Ok(()), _) | (_, Ending::Failed(_)) => {}
            (Err(error), _) => ending = Ending::Failed(error),
        }

        self.receipts.drain(..).for_each(|receipt| self.chronicle.record(receipt));
        self.chronicle.status.end(&ending);
        self.chronicle.take_sample();
        self.chronicle.save(self.checkpoint_trouble.as_ref());
        let error = if let Ending::Failed(error) = ending { Some(error) } else { None };
        Conclusion { status: self.chronicle.close(), best, error }
    }

    fn absorb(&mut self, news: News) {
        let status = &mut self.chronicle.status;
        if let Some(progress) = news.progress {
            self.clock = (progress.seconds, news.progress_came.unwrap_or_else(Instant::now));
            status.advance(progress);
        }
        if let Some(motion) = news.motion {
            (status.state, status.failure) = match motion {
                Motion::Paused(error) => (State::Paused, error.as_ref().map(Into::into)),
                Motion::Resumed => (State::Running, None),
            };
            (self.clock.1, self.next_status) = (Instant::now(), Instant::now());
        }
        // The clock runs on during a long step.
        if status.state == State::Running {
            status.progress.seconds = self.clock.0 + self.clock.1.elapsed().as_secs_f64();
        }
        self.keeper.note(news.finding, news.front, status);
        self.unsaved = news.checkpoint.or(self.unsaved.take());
        self.receipts.extend(news.receipts);
        if news.dropped_lines > 0 {
            self.chronicle.say(&format!("({} lines came too fast to keep)", news.dropped_lines));
        }
        news.log.iter().flat_map(|text| text.lines()).for_each(|line| self.chronicle.say(line));
    }

    fn save_what_is_due(&mut self) {
        let now = Instant::now();
        // A young run changes fast and is being watched; an old one should let the disk rest.
        let is_running = self.chronicle.status.state == State::Running;
        let pace =
            if is_running { (self.run.began.elapsed() / 300).clamp(TICK, SECOND) } else { SECOND };
        // Whoever reads a receipt must find the checkpoint and the status that go with it.
        let is_awaited = !self.receipts.is_empty();
        if self.unsaved.is_some() && (is_awaited || now >= self.next_checkpoint) {
            self.note_checkpoint(save(&self.run.folder, self.unsaved.as_deref()));
        }
        self.keeper.save_if_due(&mut self.chronicle.status);
        if is_running && now >= self.next_sample {
            self.next_sample = now + pace;
            self.chronicle.take_sample();
        }
        if is_awaited {
            self.save_status();
            self.receipts.drain(..).for_each(|receipt| self.chronicle.record(receipt));
        }
        if is_awaited || now >= self.next_status {
            self.next_status = now + pace.max(3 * TICK);
            self.save_status();
        }
    }

    fn note_checkpoint(&mut self, saved: Result<()>) {
        self.checkpoint_trouble = saved.err();
        if self.checkpoint_trouble.is_some() {
            self.next_checkpoint = Instant::now() + SECOND;
        } else if let Some(checkpoint) = self.unsaved.take() {
            self.chronicle.status.checkpoint = Some(Mark::of(&checkpoint));
        }
    }

    fn save_status(&mut self) {
        self.chronicle.save(self.checkpoint_trouble.as_ref().or(self.keeper.trouble()));
    }
}

fn save(folder: &Folder, checkpoint: Option<&Checkpoint>) -> Result<()> {
    checkpoint.map_or(Ok(()), |checkpoint| checkpoints::save(folder, checkpoint))
}
