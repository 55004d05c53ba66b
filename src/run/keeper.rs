//! Keeps `best.json`, which never gets worse, even while a resumed search replays its lost work.

use std::time::{Duration, Instant};

use super::best::Best;
use super::{Run, Status};
use crate::error::{Error, Result};
use crate::pipeline::Finding;

pub struct Keeper<'a> {
    run: &'a Run,
    finding: Option<Finding>,
    front: Vec<Finding>,
    is_saved: bool,
    /// Why the last attempt to save failed.
    trouble: Option<Error>,
    next_save: Instant,
}

impl<'a> Keeper<'a> {
    pub fn new(run: &'a Run) -> Result<Self, (Box<Self>, Error)> {
        let next_save = Instant::now();
        Ok(Self { run, finding: None, front: Vec::new(), is_saved: true, trouble: None, next_save })
    }

    pub fn note(&mut self, finding: Option<Finding>, front: Option<Vec<Finding>>) {
        self.is_saved &= finding.is_none() && front.is_none();
        self.finding = finding.or(self.finding.take());
        if let Some(front) = front {
            self.front = front;
        }
    }

    pub fn describe(&self, _status: &mut Status) {}

    pub fn trouble(&self) -> Option<&Error> {
        self.trouble.as_ref()
    }

    /// At most once a second, and for a huge shop so seldom that it takes 2% of a core.
    pub fn save_if_due(&mut self, status: &mut Status) {
        let began = Instant::now();
        if self.is_saved || self.finding.is_none() || began < self.next_save {
            return;
        }
        let best = self.best(status);
        let rest = (began.elapsed() * 50).clamp(Duration::from_secs(1), Duration::from_secs(15));
        self.trouble = best.and_then(|best| best.save(&self.run.folder)).err();
        (self.is_saved, self.next_save) = (self.trouble.is_none(), Instant::now() + rest);
    }

    /// The final result, and whether it has been written everywhere that it should be.
    pub fn deliver(&mut self, status: &mut Status, _finished: bool) -> (Option<Best>, Result<()>) {
        let Run { folder, manifest, inputs, .. } = self.run;
        match self.best(status) {
            Ok(best) => {
                let delivered = best.deliver(&inputs.shop, manifest, folder);
                (Some(best), delivered)
            }
            Err(error) => (None, Err(error)),
        }
    }

    fn best(&self, status: &Status) -> Result<Best> {
        let none = || Error::failure("the run ended before it had a schedule");
        let finding = self.finding.as_ref().ok_or_else(none)?;
        Best::verified(&self.run.inputs.shop, &self.run.manifest, finding, &status.progress)
    }
}
