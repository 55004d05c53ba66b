//! The solver as a process of its own, which outlives the terminal that started it.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, setsid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use crate::error::{Error, Result};
use crate::formats::write_lightly;
use crate::run::store::checkpoint::CheckpointLookup;
use crate::run::store::folder::{RunFolder, STATUS, STDERR, cannot};
use crate::run::store::inputs::RunInputs;
use crate::run::store::lock::RunLock;
use crate::run::store::manifest::RunManifest;
use crate::run::store::run::Run;
use crate::run::store::status::{RunStatus, unix_time};

pub struct SolverProcess(Child);

impl SolverProcess {
    /// The hidden command that a worker is started with, followed by its folder.
    pub const COMMAND: &str = "worker";

    /// Hands the run to a new process, and waits until that no longer depends on this one.
    pub fn spawn(run: Run) -> Result<Self> {
        let Run { folder, lock, .. } = run;
        let stderr_file = folder.file(STDERR);
        write_lightly(&stderr_file, "")?;
        let stderr =
            File::create(&stderr_file).map_err(|error| cannot("write", &stderr_file, &error))?;
        let failed = |why: &str| Error::failure(format!("the solver did not start: {why}"));
        let spawned = std::env::current_exe().and_then(|program| {
            let mut command = Command::new(program);
            command.args([Self::COMMAND, "--"]).arg(folder.current_path());
            command.stdin(lock.into_stdin()).stdout(Stdio::null()).stderr(stderr).spawn()
        });
        let mut child = spawned.map_err(|error| failed(&error.to_string()))?;

        loop {
            let has_exited = !matches!(child.try_wait(), Ok(None));
            if folder.read::<RunStatus>(STATUS)?.pid == child.id() {
                return Ok(Self(child));
            }
            if has_exited {
                let message = fs::read_to_string(&stderr_file).unwrap_or_default();
                return Err(failed(message.trim().trim_start_matches("× ")));
            }
            thread::sleep(Duration::from_millis(5));
        }
    }

    /// The worker's side: leaves the terminal's session and solves the run in `folder`.
    pub fn serve(folder: RunFolder) -> Result<()> {
        let folder = folder.followed();
        let lock = RunLock::from_stdin(&folder)?;
        setsid().map_err(|error| {
            Error::failure(format!("cannot detach the solver from the terminal: {error}"))
        })?;
        let manifest = RunManifest::read(&folder)?;
        let asked = manifest.resumed.unwrap_or(manifest.started);
        let spent = Duration::try_from_secs_f64(unix_time() - asked).unwrap_or_default();
        let began = Instant::now().checked_sub(spent).unwrap_or_else(Instant::now);

        let inputs = RunInputs::load(&folder, CheckpointLookup::of(&folder)?)?;
        let outcome = Run { folder, manifest, inputs, began, lock }.solve(None, stop_on_signals()?);
        outcome.error.map_or(Ok(()), Err)
    }

    /// Lets it run on. A thread waits for it, so that it leaves no zombie process.
    pub fn detach(mut self) {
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

/// Makes SIGINT and SIGTERM stop the search as the `stop` command does. A lost terminal or a limit
/// on the size of files does not end it.
pub fn stop_on_signals() -> Result<Arc<AtomicBool>> {
    let [stop, ignored] = [(); 2].map(|()| Arc::<AtomicBool>::default());
    for (signal, flag) in
        [(SIGINT, &stop), (SIGTERM, &stop), (SIGHUP, &ignored), (SIGXFSZ, &ignored)]
    {
        signal_hook::flag::register(signal, Arc::clone(flag))
            .map_err(|error| Error::failure(format!("cannot catch signals: {error}")))?;
    }
    Ok(stop)
}
