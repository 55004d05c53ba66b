//! A run on a disk that is really full: a small tmpfs, in a mount namespace of the test's own.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::Command;

use crate::live::LongRun;
use crate::support::{Ran, Sandbox};

const INSIDE: &str = "SWARMSHOP_TEST_HAS_NAMESPACE";

#[test]
#[ignore = "needs Linux, and leave to make a mount namespace with `unshare`"]
fn a_full_disk_is_reported_and_writing_resumes_when_there_is_room() {
    if std::env::var_os(INSIDE).is_none() {
        return repeat_in_a_namespace();
    }
    let sandbox = Sandbox::new();
    let disk = SmallDisk::at(sandbox.path("runs"));
    let run = LongRun::detached(&sandbox, &["--checkpoint-every", "100ms"]);
    run.until(|status| status["checkpoint"].is_object());

    let is_full = |status: &serde_json::Value| status["warning"].to_string().contains("No space");
    let full = run.until(|status| {
        disk.fill();
        is_full(status)
    });
    run.assert_goes_on();
    run.assert_goes_on();
    sandbox.swarmshop(&["status"]).exits(0).prints("No space left on device");
    sandbox.swarmshop(&["verify", "sample", "runs/long/best.json"]).exits(0);

    disk.make_room();
    let saved_at = |status: &serde_json::Value| status["checkpoint"]["iterations"].as_u64();
    run.until(|status| {
        status["warning"].is_null() && saved_at(status) > full["iterations"].as_u64()
    });
    run.logs("No space left on device");
    run.logs("up to date again");

    // Stopped while the disk is full, it loses no more than the work since its last checkpoint.
    run.until(|status| {
        disk.fill();
        is_full(status)
    });
    disk.fill();
    sandbox.swarmshop(&["stop"]).exits(1).notes("No space left").notes("the result is in");
    let rescued =
        run.status()["failure"]["help"].as_str().unwrap().split('`').nth(1).unwrap().to_owned();
    sandbox.swarmshop(&["verify", "sample", &rescued]).exits(0);
    fs::remove_file(rescued).unwrap();
    disk.make_room();
    sandbox
        .swarmshop(&["resume", "--iterations", "1"])
        .exits(0)
        .notes("Resuming from the checkpoint");
}

fn repeat_in_a_namespace() {
    let mut unshare = Command::new("unshare");
    unshare.args((!rustix::process::geteuid().is_root()).then_some("--map-root-user"));
    unshare.arg("--mount").arg(std::env::current_exe().unwrap()).args(["--ignored", "full_disk::"]);
    Ran::from(unshare.env(INSIDE, "1").output().unwrap()).exits(0).prints("1 passed");
}

struct SmallDisk(PathBuf);

impl SmallDisk {
    fn at(path: PathBuf) -> Self {
        fs::create_dir(&path).unwrap();
        let mut mount = Command::new("mount");
        mount.args(["-t", "tmpfs", "-o", "size=4m", "tmpfs"]).arg(&path);
        Ran::from(mount.output().unwrap()).exits(0);
        Self(path)
    }

    /// Takes whatever room there is.
    fn fill(&self) {
        let mut filler =
            File::options().append(true).create(true).open(self.0.join("filler")).unwrap();
        let error = io::copy(&mut io::repeat(0), &mut filler).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StorageFull);
    }

    fn make_room(&self) {
        fs::remove_file(self.0.join("filler")).unwrap();
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg("--lazy").arg(&self.0).status();
    }
}
