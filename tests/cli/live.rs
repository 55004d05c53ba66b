//! Support for tests of runs that are still going.

use std::fs::{self, File};
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::Sandbox;

/// Far more than anything needs, since the machine may be busy.
const PATIENCE: Duration = Duration::from_secs(60);

/// Arguments for a run that outlasts its test, but not by much should the test be killed.
pub const LONG_RUN: [&str; 9] =
    ["run", "-c", "pso", "--time", "5m", "--threads", "1", "--name", "long"];

pub fn long_run(more: &[&'static str]) -> Vec<&'static str> {
    [&LONG_RUN, more].concat()
}

/// Polls until `probe` gives a value; if it never does, fails with its last complaint.
#[track_caller]
pub fn eventually<T>(mut probe: impl FnMut() -> Result<T, String>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match probe() {
            Ok(value) => return value,
            Err(complaint) => assert!(Instant::now() < deadline, "{complaint}"),
        }
        thread::sleep(Duration::from_millis(20));
    }
}

pub fn signal(pid: u32, signal: Signal) {
    kill_process(Pid::from_raw(pid as i32).unwrap(), signal).unwrap();
}

/// The run called `long`. It is stopped when this is dropped, even by a failing test.
pub struct LongRun<'a> {
    sandbox: &'a Sandbox,
    foreground: Option<Child>,
}

impl<'a> LongRun<'a> {
    /// Waits for a run that someone else starts to have a schedule.
    pub fn awaited(sandbox: &'a Sandbox) -> Self {
        Self { sandbox, foreground: None }.under_way()
    }

    pub fn detached(sandbox: &'a Sandbox, more: &[&'static str]) -> Self {
        let arguments = [long_run(more), vec!["--detach"]].concat();
        sandbox.swarmshop(&arguments).exits(0).prints("swarmshop attach long");
        Self::awaited(sandbox)
    }

    /// Of the user's own `mine.toml`.
    pub fn of_mine(sandbox: &'a Sandbox, more: &[&'static str]) -> Self {
        let mut arguments = long_run(more);
        arguments[2] = "mine.toml";
        sandbox.swarmshop(&[arguments, vec!["--detach"]].concat()).exits(0);
        Self::awaited(sandbox)
    }

    /// Its output goes to the files `stdout` and `stderr`.
    pub fn in_the_foreground(sandbox: &'a Sandbox, more: &[&'static str]) -> Self {
        let file = |name| Stdio::from(File::create(sandbox.path(name)).unwrap());
        let mut command = sandbox.command(&long_run(more));
        let child = command.stdout(file("stdout")).stderr(file("stderr")).spawn().unwrap();
        Self { sandbox, foreground: Some(child) }.under_way()
    }

    fn under_way(self) -> Self {
        let has_begun = || {
            self.sandbox.path("runs/long/best.json").exists()
                && self.status()["objective"].is_number()
        };
        eventually(|| has_begun().then_some(()).ok_or("the run has no schedule".into()));
        self
    }

    pub fn status(&self) -> Value {
        self.sandbox.read_json("runs/long/status.json")
    }

    /// Waits until the status is as `wanted`.
    #[track_caller]
    pub fn until(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(|| {
            let status = self.status();
            if wanted(&status) { Ok(status) } else { Err(status.to_string()) }
        })
    }

    /// Waits until the log has `text`.
    #[track_caller]
    pub fn logs(&self, text: &str) {
        eventually(|| {
            let log =
                fs::read_to_string(self.sandbox.path("runs/long/log.txt")).unwrap_or_default();
            if log.contains(text) { Ok(()) } else { Err(format!("no `{text}` in the log:\n{log}")) }
        });
    }

    pub fn kill(&self) {
        signal(self.pid(), Signal::KILL);
        wait_until_free(&self.lock());
    }

    pub fn pid(&self) -> u32 {
        self.status()["pid"].as_u64().unwrap() as u32
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        let child = self.foreground.as_mut().unwrap();
        eventually(|| child.try_wait().unwrap().ok_or("the run goes on".into())).code()
    }

    /// Waits until the search has moved on from where it is now.
    pub fn assert_goes_on(&self) {
        let evaluations = || self.status()["evaluations"].as_u64().unwrap();
        let before = evaluations();
        eventually(|| (evaluations() > before).then_some(()).ok_or(self.status().to_string()));
        assert_eq!(self.status()["state"], "running");
    }

    /// A handle on the lock that outlives the folder.
    pub fn lock(&self) -> File {
        File::open(self.sandbox.path("runs/long/lock")).unwrap()
    }

    pub fn remove_folder(&self) {
        // The solver may add a file while the folder is being emptied.
        eventually(|| {
            fs::remove_dir_all(self.sandbox.path("runs/long")).map_err(|e| e.to_string())
        });
    }
}

pub fn wait_until_free(lock: &File) {
    eventually(|| lock.try_lock_shared().map_err(|_| "the solver lives on".into()));
}

impl Drop for LongRun<'_> {
    fn drop(&mut self) {
        match &mut self.foreground {
            Some(child) => drop((child.kill(), child.wait())),
            None => drop(self.sandbox.command(&["stop", "long"]).output()),
        }
    }
}
