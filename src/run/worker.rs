//! The solver as a process of its own, which outlives the terminal that started it.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, setsid};

use super::checkpoints::Search;
use super::folder::{CRASH, STATUS, cannot};
use super::lock::Lock;
use super::manifest::unix_time;
use super::{Folder, Inputs, Manifest, Run, Status, stop_on_signals};
use crate::error::{Error, Result};

pub struct Worker(Child);

impl Worker {
    /// The hidden command that a worker is started with, followed by its folder.
    pub const COMMAND: &str = "worker";

    /// Hands the run to a new process, and waits until that no longer depends on this one.
    pub fn spawn(run: Run) -> Result<Self> {
        let Run { folder, lock, .. } = run;
        let crash = folder.file(CRASH);
        let stderr = File::create(&crash).map_err(|error| cannot("write", &crash, &error))?;
        let failed = |why: &str| Error::failure(format!("the solver did not start: {why}"));
        let spawned = std::env::current_exe().and_then(|program| {
            let mut command = Command::new(program);
            command.args([Self::COMMAND, "--"]).arg(folder.path());
            command.stdin(lock.hand_over()).stdout(Stdio::null()).stderr(stderr).spawn()
        });
        let mut child = spawned.map_err(|error| failed(&error.to_string()))?;

        loop {
            let has_exited = !matches!(child.try_wait(), Ok(None));
            if folder.read::<Status>(STATUS)?.pid == child.id() {
                return Ok(Self(child));
            }
            if has_exited {
                let last_words = fs::read_to_string(&crash).unwrap_or_default();
                return Err(failed(last_words.trim().trim_start_matches("× ")));
            }
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// The worker's side: leaves the terminal's session and solves the run in `folder`.
    pub fn serve(folder: Folder) -> Result<()> {
        let lock = Lock::inherit(&folder)?;
        setsid().map_err(|error| Error::failure(format!("cannot leave the session: {error}")))?;
        let manifest = Manifest::read(&folder)?;
        let asked = manifest.resumed.unwrap_or(manifest.started);
        let spent = Duration::try_from_secs_f64(unix_time() - asked).unwrap_or_default();
        let began = Instant::now().checked_sub(spent).unwrap_or_else(Instant::now);

        let inputs = Inputs::load(&folder, Search::of(&folder)?)?;
        let conclusion =
            Run { folder, manifest, inputs, began, lock }.solve(None, stop_on_signals()?);
        conclusion.error.map_or(Ok(()), Err)
    }

    /// Lets it go its way. It leaves no zombie, however long this process lives.
    pub fn release(mut self) {
        thread::spawn(move || self.0.wait());
    }

    /// Stops the run and waits for its result, even if the disk has no room for a command.
    pub fn stop(mut self) {
        // Until a child has been waited for, its id cannot pass to another process.
        if let Ok(None) = self.0.try_wait() {
            let _ = kill_process(Pid::from_child(&self.0), Signal::TERM);
            let _ = self.0.wait();
        }
    }
}
