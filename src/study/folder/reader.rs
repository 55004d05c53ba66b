//! Looking at a study's folder, whoever writes it. It changes nothing there.

use std::collections::HashMap;
use std::path::Path;

use super::heartbeat::heartbeats;
use super::journal::RowLocation;
use super::layout::StudyFolder;
use super::manifest::StudyManifest;
use super::run_index::{StudyRunIndex, seconds_left};
use crate::error::Result;
use crate::study::StudySnapshot;

pub struct StudyReader {
    index: StudyRunIndex,
    snapshot: StudySnapshot,
    /// Of the snapshot's rows.
    marks: Vec<RowLocation>,
}

impl StudyReader {
    pub fn open(path: &Path) -> Result<Self> {
        let index = StudyRunIndex::new(StudyFolder::open(path)?);
        Ok(Self { index, snapshot: StudySnapshot::default(), marks: Vec::new() })
    }

    /// Reads only the rows that are new since the last call. They come by shop, config and seed.
    pub fn snapshot(&mut self) -> Result<&StudySnapshot> {
        let Self { index, snapshot, marks } = self;
        index.manifest = StudyManifest::read(&index.folder)?;
        let heartbeats = heartbeats(&index.folder)?;
        index.catch_up(&mut |_| {})?;
        let keys = index.keys();
        let wanted = Vec::from_iter(keys.iter().filter_map(|&key| index.mark(key)));
        if wanted != *marks {
            let mut held: HashMap<_, _> = marks.drain(..).zip(snapshot.rows.drain(..)).collect();
            let mut fetch = index.journal.row_reader();
            for mark in wanted {
                snapshot.rows.push(match held.remove(&mark) {
                    Some(row) => row,
                    None => fetch(mark)?.row,
                });
                marks.push(mark);
            }
        }
        let lanes = heartbeats.iter().map(|heartbeat| heartbeat.lanes).sum();
        snapshot.running = heartbeats.into_iter().flat_map(|heartbeat| heartbeat.running).collect();
        snapshot.seconds_left =
            seconds_left(index, &index.missing(&keys), &snapshot.running, lanes);
        (snapshot.description, snapshot.total) = (index.manifest.description.clone(), keys.len());
        Ok(snapshot)
    }
}
