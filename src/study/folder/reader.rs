//! Looking at a study's folder, whoever writes it. It changes nothing there.

use std::collections::HashMap;
use std::path::Path;

use super::journal::Mark;
use super::{Folder, Ledger, Manifest, pulses, seconds_left};
use crate::error::Result;
use crate::study::Snapshot;

pub struct Reader {
    ledger: Ledger,
    snapshot: Snapshot,
    /// Of the snapshot's rows.
    marks: Vec<Mark>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let ledger = Ledger::new(Folder::open(path)?);
        Ok(Self { ledger, snapshot: Snapshot::default(), marks: Vec::new() })
    }

    /// Reads only the rows that are new since the last call. They come by shop, config and seed.
    pub fn snapshot(&mut self) -> Result<&Snapshot> {
        let Self { ledger, snapshot, marks } = self;
        ledger.manifest = Manifest::read(&ledger.folder)?;
        let pulses = pulses(&ledger.folder)?;
        ledger.catch_up(&mut |_| {})?;
        let slots = ledger.slots();
        let wanted = Vec::from_iter(slots.iter().filter_map(|&slot| ledger.mark(slot)));
        if wanted != *marks {
            let mut held: HashMap<_, _> = marks.drain(..).zip(snapshot.rows.drain(..)).collect();
            let mut fetch = ledger.journal.fetcher();
            for mark in wanted {
                snapshot.rows.push(match held.remove(&mark) {
                    Some(row) => row,
                    None => fetch(mark)?.row,
                });
                marks.push(mark);
            }
        }
        let lanes = pulses.iter().map(|pulse| pulse.lanes).sum();
        snapshot.running = pulses.into_iter().flat_map(|pulse| pulse.running).collect();
        snapshot.seconds_left =
            seconds_left(ledger, &ledger.missing(&slots), &snapshot.running, lanes);
        (snapshot.outline, snapshot.total) = (ledger.manifest.outline.clone(), slots.len());
        Ok(snapshot)
    }
}
