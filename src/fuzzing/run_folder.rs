//! A run folder in which any one file holds any bytes.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use super::shops::accepted;
use crate::pipeline::{Checkpoint, Limits};
use crate::report::ResultExport;
use crate::run::{ResumeOptions, Run, RunFolder, RunReader, notes};
use crate::tui;

/// The run whose files are replaced, and also serve as seeds.
pub const ORIGINAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/kept/format-1/runs/front");

pub const FILES: [&str; 10] = [
    "run.json",
    "status.json",
    "best.json",
    "shop.json",
    "recipe.json",
    "history.jsonl",
    "commands.jsonl",
    "log.txt",
    "checkpoint.bin",
    "inbox/1.command",
];

/// The first byte picks the file, as a digit does, and the others are its contents.
pub fn run_folder(bytes: &[u8]) {
    let Some((&pick, contents)) = bytes.split_first() else { return };
    let damaged = FILES[usize::from(pick.wrapping_sub(b'0')) % FILES.len()];
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("inbox")).unwrap();
    // The recipe is read only where there is no checkpoint.
    let is_wanted = |name: &&&str| (damaged, **name) != ("recipe.json", "checkpoint.bin");
    for name in FILES.iter().chain(&["lock"]).filter(is_wanted) {
        let _ = fs::copy(Path::new(ORIGINAL).join(name), root.path().join(name));
    }
    fs::write(root.path().join(damaged), contents).unwrap();
    // Its checksum keeps nearly all that is tried here from the decoder.
    accepted(Checkpoint::from_bytes(contents));

    let folder = RunFolder::at(root.path());
    view(&folder);
    resume(&folder);
}

fn view(folder: &RunFolder) {
    let snapshot = RunReader::open(folder).and_then(|mut reader| reader.snapshot());
    let Some(snapshot) = accepted(snapshot) else { return };
    accepted(snapshot.status.error().map_or(Ok(()), Err));
    if let Some(best) = &snapshot.best {
        let notes = notes(&snapshot.manifest, &snapshot.status, &snapshot.history);
        let report =
            ResultExport::new(&folder.path().join("report.html"), ResultExport::WIDTH).unwrap();
        report.of_run(Some(notes)).render(&snapshot.shop, best, || unreachable!()).unwrap();
    }
    tui::draw_every_screen(folder, snapshot);
}

fn resume(folder: &RunFolder) {
    let more = Limits { evaluations: Some(5), ..Limits::default() };
    // Not the folder's own outputs, which could lie anywhere.
    let resumption = ResumeOptions {
        more,
        force: true,
        options: Some(Default::default()),
        outputs: Some(Vec::new()),
    };
    let Some((mut run, _)) = accepted(Run::resume(folder, resumption)) else { return };
    let (stop, (solving, ended)) = (Arc::<AtomicBool>::default(), mpsc::channel::<()>());
    let alarm = Arc::clone(&stop);
    // A broken edit in the inbox pauses the run for good.
    thread::spawn(move || {
        let _ = ended.recv_timeout(Duration::from_millis(300));
        alarm.store(true, Ordering::Relaxed);
    });
    let error = run.solve(None, stop).error;
    drop(solving);
    assert!(error.as_ref().and_then(|it| it.remedy()).is_none_or(|it| !it.contains("a bug")));
    accepted(error.map_or(Ok(()), Err));
}
