//! Every run in the runs folder at a glance. Looking again reads only what has changed.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::folder::{HISTORY, STATUS, Stamp};
use super::journal::Tail;
use super::manifest::unix_time;
use super::naming::every_run;
use super::{Folder, Manifest, Sample, Status};

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Entry {
    pub folder: Folder,
    /// What commands call it, which is the name of its folder.
    pub name: String,
    pub manifest: Arc<Manifest>,
    pub status: Arc<Status>,
}

impl Entry {
    /// The seconds since it was first started.
    pub fn age(&self) -> f64 {
        (unix_time() - self.manifest.started).max(0.0)
    }
}

#[derive(Default)]
pub struct Listing {
    /// Each with the stamp of its status.
    known: HashMap<PathBuf, (Option<Stamp>, Entry)>,
    /// Each with the stamp of its file. No file is kept open, since there may be thousands.
    histories: HashMap<PathBuf, (Option<Stamp>, Arc<Vec<Sample>>)>,
}

impl Listing {
    /// The newest first. A folder that this release cannot read is left out.
    pub fn entries(&mut self) -> Vec<Entry> {
        let look = |folder: Folder| {
            let stamp = folder.stamp(STATUS);
            let known = self.known.remove(folder.path());
            // A live run can die without touching a file.
            let unchanged =
                known.filter(|(seen, entry)| *seen == stamp && entry.status.state.has_ended());
            let entry = unchanged.map(|(_, entry)| entry).or_else(|| read(folder))?;
            Some((entry.folder.path().to_owned(), (stamp, entry)))
        };
        self.known = every_run().filter_map(look).collect();
        self.histories.retain(|path, _| self.known.contains_key(path));

        let mut entries = Vec::from_iter(self.known.values().map(|(_, entry)| entry.clone()));
        entries.sort_by(|one, other| other.manifest.started.total_cmp(&one.manifest.started));
        entries
    }

    /// The same allocation for as long as the history is the same.
    pub fn history(&mut self, folder: &Folder) -> Arc<Vec<Sample>> {
        let stamp = folder.stamp(HISTORY);
        let (seen, samples) = self.histories.entry(folder.path().into()).or_default();
        if *seen != stamp {
            (*seen, *samples) = (stamp, Tail::new(folder.file(HISTORY)).entries());
        }
        Arc::clone(samples)
    }
}

fn read(folder: Folder) -> Option<Entry> {
    let (manifest, status) = (Manifest::read(&folder).ok()?, folder.status().ok()?);
    let name = folder.path().file_name()?.to_string_lossy().into_owned();
    Some(Entry { name, manifest: manifest.into(), status: status.into(), folder })
}
