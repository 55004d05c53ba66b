//! A study as a Slurm job array: a task is a shard, and Slurm does all the scheduling.

mod batch;
mod commands;
mod queue;

use std::collections::BTreeSet;
use std::fs;
use std::num::NonZeroUsize;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

pub use batch::{Submission, Tasks};
use serde::{Deserialize, Serialize};

use self::queue::Queue;
use super::folder::{self, Slot, json, read_json};
use super::{Lab, Shard, Tally, Trial};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::report::figures::counted;

const FOLDER: &str = "slurm";
const JOB: &str = "slurm/job.json";
/// Tasks that are lost this often in a row without a new row are not submitted again.
const FRUITLESS_JOBS: usize = 3;
/// How long a network disk may take to show what another host has written.
const DISK_LAG: Duration = Duration::from_secs(60);

/// The array that works on a folder. It outlives the command that submitted it.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Job {
    id: u64,
    cluster: Option<String>,
    shards: NonZeroUsize,
    digest: String,
}

impl Lab<'_> {
    /// Submits the shards that have missing runs, or finds the job that has them, and follows it.
    pub fn complete_on_slurm(&mut self, trials: &[Trial], how: &Submission) -> Result<Tally> {
        how.check()?;
        let (folder, logs) = (self.ledger.folder.clone(), self.ledger.folder.file(FOLDER));
        let mut lock = Some(folder.lock("submitting")?);
        let mut job = read_json::<Job>(&folder.file(JOB))?;
        if let Some(earlier) = &job
            && !Queue::default().look(earlier)?
        {
            job = None;
        }
        let digest = self.digest(trials)?;
        match (&job, folder::pulses(&folder)?.first()) {
            (Some(Job { id, digest: submitted, .. }), _) if *submitted != digest => {
                let cause = format!("job {id} is at work on this study as it was before a change");
                let remedy = format!("let it end, or end it with `scancel {id}`");
                return Err(Error::input(cause).help(remedy));
            }
            (None, Some(writer)) => return Err(writer.refusal()),
            _ => {}
        }
        let slots = self.enrol(trials)?;
        folder.make(FOLDER)?;

        let mut fruitless = 0;
        while let missing @ 1.. = self.ledger.missing(&slots).len() {
            let job = match job.take() {
                Some(job) => {
                    self.watcher.note(&format!("Following job {}, which is at work.", job.id));
                    job
                }
                None => self.submit(&slots, how, digest.clone())?,
            };
            lock.take();
            let followed = self.follow(&job, &slots);
            folder::gather(&mut self.ledger, &mut |_| {})?;
            let queue = followed?;
            let _ = fs::remove_file(folder.file(JOB));

            let left = self.ledger.missing(&slots).len();
            fruitless = if left < missing { 0 } else { fruitless + 1 };
            let unfinished = self.unfinished(&slots, job.shards.get());
            if left > 0 && (fruitless == FRUITLESS_JOBS || !queue.were_displaced(&unfinished)) {
                let (left, why) = (counted(left, "run"), queue.endings(&unfinished));
                let remedy = format!("see `{}`; the same command submits the rest", logs.display());
                let cause = format!("job {} ended with {left} missing: {why}", job.id);
                return Err(Error::failure(cause).help(remedy));
            }
        }
        folder::gather(&mut self.ledger, &mut |_| {})?;
        Ok(self.ledger.tally(&slots))
    }

    /// The array indices of the shards that have missing runs. They count from 0.
    fn unfinished(&self, slots: &[Slot], shards: usize) -> BTreeSet<usize> {
        let missing = slots.iter().enumerate().filter(|&(_, &it)| self.ledger.mark(it).is_none());
        missing.map(|(index, _)| Shard::holding(index, shards).number - 1).collect()
    }

    fn submit(&mut self, slots: &[Slot], how: &Submission, digest: String) -> Result<Job> {
        let (asked, most) = (how.tasks.count.min(slots.len()), commands::most_tasks()?);
        if asked > most {
            self.watcher.note(&format!("An array has at most {} here.", counted(most, "task")));
        }
        let shards = asked.min(most);
        let indices = self.unfinished(slots, shards);
        let script = how.script(&self.ledger.manifest.outline.name, shards, &digest)?;
        let path = self.ledger.folder.file(FOLDER).join("task.sh");
        write_atomically(&path, script)?;
        let (id, cluster) = commands::sbatch(&path, &how.options, &how.tasks.array(&indices))?;
        let shards = NonZeroUsize::new(shards).unwrap_or(NonZeroUsize::MIN);
        let job = Job { id, cluster, shards, digest };
        self.watcher.note(&format!("Submitted job {id}: {}.", counted(indices.len(), "task")));
        write_atomically(&self.ledger.folder.file(JOB), json(&job)).map(|()| job)
    }

    /// Until no task is left. The disk is looked at each second, and Slurm ever more seldom.
    fn follow(&mut self, job: &Job, slots: &[Slot]) -> Result<Queue> {
        let (mut queue, began) = (Queue::default(), Instant::now());
        let (mut asked, mut ended, mut told) = (None::<Instant>, None::<Instant>, String::new());
        loop {
            let missing = self.look_at_disk(slots)?;
            let rest = if missing == 0 { 1.0 } else { began.elapsed().as_secs_f64() / 10.0 };
            if asked.is_none_or(|asked| asked.elapsed().as_secs_f64() >= rest.min(30.0)) {
                asked = Some(Instant::now());
                let news = match queue.look(job) {
                    Ok(true) => {
                        ended = None;
                        queue.summary()
                    }
                    // A task that is requeued may seem to have ended, so it takes a second look.
                    Ok(false) => {
                        let awaits_rows =
                            queue.any_completed(&self.unfinished(slots, job.shards.get()));
                        let waited = ended.map(|since| since.elapsed());
                        if missing == 0 || waited.is_some_and(|it| !awaits_rows || it > DISK_LAG) {
                            return Ok(queue);
                        }
                        ended.get_or_insert_with(Instant::now);
                        queue.summary()
                    }
                    // The tasks go on while the controller is away.
                    Err(_) if missing == 0 => return Ok(queue),
                    Err(error) => error.to_string(),
                };
                if news != told {
                    self.watcher.note(&format!("Job {}: {news}", job.id));
                    told = news;
                }
            }
            self.wait(job)?;
        }
    }

    /// Tells the watcher, and gives the number of missing runs.
    fn look_at_disk(&mut self, slots: &[Slot]) -> Result<usize> {
        self.ledger.catch_up(&mut |row| self.watcher.ended(row))?;
        let (missing, pulses) = (self.ledger.missing(slots), folder::pulses(&self.ledger.folder)?);
        let lanes = pulses.iter().map(|pulse| pulse.lanes).sum();
        let running = Vec::from_iter(pulses.into_iter().flat_map(|pulse| pulse.running));
        let seconds_left = folder::seconds_left(&self.ledger, &missing, &running, lanes);
        self.watcher.progress(Tally { seconds_left, ..self.ledger.tally(slots) });
        Ok(missing.len())
    }

    fn wait(&self, Job { id, .. }: &Job) -> Result<()> {
        for _ in 0..10 {
            thread::sleep(Duration::from_millis(100));
            if self.options.stop.load(Ordering::Relaxed) {
                let remedy = format!("the same command follows it again; `scancel {id}` ends it");
                return Err(Error::failure(format!("job {id} goes on unwatched")).help(remedy));
            }
        }
        Ok(())
    }
}
