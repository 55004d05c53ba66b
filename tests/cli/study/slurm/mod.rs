//! `--slurm`, against the real thing.

mod cluster;

use std::io::Read;
use std::process::Stdio;

use rustix::process::Signal;

use self::cluster::Cluster;
use super::{SMALL, Started};
use crate::live::{eventually, signal};
use crate::support::Sandbox;

const FOLDER: &str = "it's \"$HOME\" `id` 100%a";

/// Its tasks last some seconds, so that they can be caught at work.
fn sandbox() -> Sandbox {
    Sandbox::with_long_study("400ms")
}

fn submit(sandbox: &Sandbox, cluster: &Cluster, more: &[&str]) -> Started {
    let arguments = [&["study", "study.toml", "--dir", FOLDER, "--slurm"], more].concat();
    let mut command = sandbox.command(&arguments);
    cluster.aim(&mut command).stdout(Stdio::piped()).stderr(Stdio::piped());
    Started(Some(command.spawn().unwrap()))
}

/// Reads no further than this text, so that the rest of stderr is left.
fn await_note(study: &mut Started, text: &str) {
    let (stderr, mut read) = (study.0.as_mut().unwrap().stderr.as_mut().unwrap(), Vec::new());
    while !read.ends_with(text.as_bytes()) {
        let count = stderr.take(1).read_to_end(&mut read).unwrap();
        assert!(count > 0, "no `{text}` in {}", String::from_utf8_lossy(&read));
    }
}

/// Waits for an index of the first job to have made some of its runs.
fn await_task(sandbox: &Sandbox, index: usize) {
    let (rows, shard) = (sandbox.path(FOLDER).join("rows"), format!("-{}-of-", index + 1));
    eventually(|| {
        let mut files = std::fs::read_dir(&rows).into_iter().flatten().flatten();
        let is_begun = |file: &std::fs::DirEntry| {
            file.file_name().to_string_lossy().contains(&shard)
                && file.metadata().unwrap().len() > 0
        };
        files.find(is_begun).ok_or(format!("task {index} has made no run"))
    });
}

#[test]
#[ignore = "starts Slurm and munge on loopback"]
fn a_requeued_task_resumes_and_a_cancelled_one_is_submitted_again() {
    let (sandbox, cluster) = (sandbox(), Cluster::start());
    let study = submit(&sandbox, &cluster, &["--", "--comment=a $b", "--time=5"]);
    await_task(&sandbox, 0);
    cluster.ask("scontrol", &["requeue", "1_0"]);
    await_task(&sandbox, 2);
    cluster.ask("scancel", &["1_2"]);
    let ran = study.wait().exits(1).notes("allows at most 3 tasks in an array");
    ran.notes("missing: 1 cancelled");
    let task = cluster.ask("scontrol", &["show", "job", "1_0"]);
    for fact in ["JobState=COMPLETED", "Restarts=1", "Comment=a $b", "TimeLimit=00:05:00"] {
        assert!(task.contains(fact), "no {fact} in {task}");
    }
    let log = sandbox.read(&format!("{FOLDER}/slurm/1_0.log"));
    assert!(log.contains("left to make") && log.contains("Shard 1/3 made"), "{log}");

    submit(&sandbox, &cluster, &[]).wait().exits(0).notes(": 1 task.").notes("40 of 40");
    sandbox.assert_as_unbroken(FOLDER);
}

#[test]
#[ignore = "starts Slurm and munge on loopback"]
fn a_job_is_followed_again_and_its_preempted_tasks_are_submitted_anew() {
    // Even the quicker task must outlast two commands and Slurm's scheduler.
    let (sandbox, cluster) = (Sandbox::with_long_study("1s"), Cluster::start());
    let first = submit(&sandbox, &cluster, &["--tasks", "2"]);
    await_task(&sandbox, 0);
    signal(first.pid(), Signal::INT);
    first.wait().exits(1).notes("job 1 is still running, but is no longer followed");

    let mut second = submit(&sandbox, &cluster, &["--tasks", "2"]);
    await_note(&mut second, "Following job 1");
    cluster.ask("sbatch", &["--partition=urgent", "--cpus-per-task=2", "--wrap=true"]);
    second.wait().exits(0).notes("2 preempted").notes("Submitted job");
    sandbox.assert_as_unbroken(FOLDER);
}

#[test]
#[ignore = "starts Slurm and munge on loopback"]
fn a_bad_option_is_reported_and_waiting_tasks_refuse_edited_files() {
    let (sandbox, cluster) = (Sandbox::with_study(SMALL), Cluster::start());
    let refused = submit(&sandbox, &cluster, &["--", "--partition=none"]).wait();
    refused.exits(2).notes("invalid partition");

    let study = submit(&sandbox, &cluster, &["--tasks", "2%1", "--", "--hold"]);
    let job = sandbox.path(FOLDER).join("slurm/job.json");
    eventually(|| job.metadata().map_err(|error| error.to_string()));
    let id = sandbox.read_json(job.to_str().unwrap())["id"].to_string();
    sandbox.write("mine.toml", "[[phase]]\nscript = 'pso'");
    submit(&sandbox, &cluster, &[]).wait().exits(2).notes(&format!("scancel {id}"));
    cluster.ask("scontrol", &["release", &id]);
    study.wait().exits(1).notes("8 runs missing: 2 failed");
    assert!(sandbox.read(&format!("{FOLDER}/slurm/{id}_1.log")).contains("have changed"));
}

#[test]
fn without_slurm_or_with_an_array_of_the_user_s_it_says_what_to_do() {
    let sandbox = Sandbox::with_study(SMALL);
    for (options, cause) in [("--hold", "no `sbatch` on the PATH"), ("--array=1-9", "--tasks")] {
        let mut command = sandbox.command(&["study", "study.toml", "--slurm", "--", options]);
        let ran = command.env("PATH", sandbox.path("nowhere")).output().unwrap();
        crate::support::Ran::from(ran).exits(2).notes(cause);
    }
}
