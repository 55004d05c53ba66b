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

pub use batch::{SlurmArraySize, SlurmSubmission};

use self::commands::SlurmJob;
use self::queue::SlurmTaskStates;
use super::folder::{self, StudyRunId, json, read_json};
use super::{PlannedRun, Shard, StudyExecutor, StudyRunTally};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::report::figures::counted;

const FOLDER: &str = "slurm";
const JOB: &str = "slurm/job.json";
/// Tasks that are lost this often in a row without a new row are not submitted again.
const JOBS_WITHOUT_PROGRESS: usize = 3;
/// How long a network disk may take to show what another host has written.
const DISK_LAG: Duration = Duration::from_secs(60);

impl StudyExecutor<'_> {
    /// Submits the shards that have missing runs, or finds the job that has them, and follows it.
    pub fn complete_on_slurm(
        &mut self,
        runs: &[PlannedRun],
        how: &SlurmSubmission,
    ) -> Result<StudyRunTally> {
        how.check()?;
        let (folder, logs) = (self.index.folder.clone(), self.index.folder.file(FOLDER));
        let mut lock = Some(folder.lock("submitting")?);
        let mut job = read_json::<SlurmJob>(&folder.file(JOB))?;
        if let Some(earlier) = &job
            && !SlurmTaskStates::default().refresh(earlier)?
        {
            job = None;
        }
        let digest = self.digest(runs)?;
        match (&job, folder::heartbeats(&folder)?.first()) {
            (Some(SlurmJob { id, digest: submitted, .. }), _) if *submitted != digest => {
                let cause = format!("job {id} is still running an earlier version of this study");
                let remedy = format!("let it end, or end it with `scancel {id}`");
                return Err(Error::input(cause).help(remedy));
            }
            (None, Some(writer)) => return Err(writer.refusal()),
            _ => {}
        }
        let keys = self.register(runs)?;
        folder.make(FOLDER)?;

        let mut without_progress = 0;
        while let missing @ 1.. = self.index.missing(&keys).len() {
            let job = match job.take() {
                Some(job) => {
                    self.listener
                        .note(&format!("Following job {}, which is already running.", job.id));
                    job
                }
                None => self.submit(&keys, how, digest.clone())?,
            };
            lock.take();
            let followed = self.follow(&job, &keys);
            folder::write_tables(&mut self.index, &mut |_| {})?;
            let queue = followed?;
            let _ = fs::remove_file(folder.file(JOB));

            let left = self.index.missing(&keys).len();
            without_progress = if left < missing { 0 } else { without_progress + 1 };
            let unfinished = self.unfinished(&keys, job.shards.get());
            if left > 0
                && (without_progress == JOBS_WITHOUT_PROGRESS || !queue.were_preempted(&unfinished))
            {
                let (left, why) = (counted(left, "run"), queue.endings(&unfinished));
                let remedy = format!("see `{}`; the same command submits the rest", logs.display());
                let cause = format!("job {} ended with {left} missing: {why}", job.id);
                return Err(Error::failure(cause).help(remedy));
            }
        }
        folder::write_tables(&mut self.index, &mut |_| {})?;
        Ok(self.index.counts(&keys))
    }

    /// The array indices of the shards that have missing runs. They count from 0.
    fn unfinished(&self, keys: &[StudyRunId], shards: usize) -> BTreeSet<usize> {
        let missing = keys.iter().enumerate().filter(|&(_, &it)| self.index.mark(it).is_none());
        missing.map(|(index, _)| Shard::holding(index, shards).number - 1).collect()
    }

    fn submit(
        &mut self,
        keys: &[StudyRunId],
        how: &SlurmSubmission,
        digest: String,
    ) -> Result<SlurmJob> {
        let (asked, most) = (how.tasks.count.min(keys.len()), commands::most_tasks()?);
        if asked > most {
            self.listener.note(&format!(
                "This cluster allows at most {} in an array.",
                counted(most, "task")
            ));
        }
        let shards = asked.min(most);
        let indices = self.unfinished(keys, shards);
        let script = how.script(&self.index.manifest.description.name, shards, &digest)?;
        let path = self.index.folder.file(FOLDER).join("task.sh");
        write_atomically(&path, script)?;
        let (id, cluster) = commands::sbatch(&path, &how.options, &how.tasks.array(&indices))?;
        let shards = NonZeroUsize::new(shards).unwrap_or(NonZeroUsize::MIN);
        let job = SlurmJob { id, cluster, shards, digest };
        self.listener.note(&format!("Submitted job {id}: {}.", counted(indices.len(), "task")));
        write_atomically(&self.index.folder.file(JOB), json(&job)).map(|()| job)
    }

    /// Until no task is left. The disk is looked at each second, and Slurm ever more seldom.
    fn follow(&mut self, job: &SlurmJob, keys: &[StudyRunId]) -> Result<SlurmTaskStates> {
        let (mut queue, began) = (SlurmTaskStates::default(), Instant::now());
        let (mut asked, mut ended, mut told) = (None::<Instant>, None::<Instant>, String::new());
        loop {
            let missing = self.read_progress(keys)?;
            let rest = if missing == 0 { 1.0 } else { began.elapsed().as_secs_f64() / 10.0 };
            if asked.is_none_or(|asked| asked.elapsed().as_secs_f64() >= rest.min(30.0)) {
                asked = Some(Instant::now());
                let news = match queue.refresh(job) {
                    Ok(true) => {
                        ended = None;
                        queue.summary()
                    }
                    // A task that is requeued may seem to have ended, so it takes a second look.
                    Ok(false) => {
                        let awaits_rows =
                            queue.any_completed(&self.unfinished(keys, job.shards.get()));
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
                    self.listener.note(&format!("Job {}: {news}", job.id));
                    told = news;
                }
            }
            self.wait(job)?;
        }
    }

    /// Reports progress, and gives the number of missing runs.
    fn read_progress(&mut self, keys: &[StudyRunId]) -> Result<usize> {
        self.index.catch_up(&mut |row| self.listener.ended(row))?;
        let (missing, heartbeats) =
            (self.index.missing(keys), folder::heartbeats(&self.index.folder)?);
        let lanes = heartbeats.iter().map(|pulse| pulse.lanes).sum();
        let running = Vec::from_iter(heartbeats.into_iter().flat_map(|pulse| pulse.running));
        let seconds_left = folder::seconds_left(&self.index, &missing, &running, lanes);
        self.listener.progress(StudyRunTally { seconds_left, ..self.index.counts(keys) });
        Ok(missing.len())
    }

    fn wait(&self, SlurmJob { id, .. }: &SlurmJob) -> Result<()> {
        for _ in 0..10 {
            thread::sleep(Duration::from_millis(100));
            if self.options.stop.load(Ordering::Relaxed) {
                let remedy = format!("the same command follows it again; `scancel {id}` ends it");
                return Err(Error::failure(format!(
                    "job {id} is still running, but is no longer followed"
                ))
                .help(remedy));
            }
        }
        Ok(())
    }
}
