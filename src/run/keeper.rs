//! Keeps `best.json`, which never gets worse, even while a resumed search replays its lost work.

use std::cmp::Ordering;
use std::time::{Duration, Instant};

use super::best::Best;
use super::contender::Contender;
use super::{Run, Status};
use crate::error::{Error, Result};
use crate::pipeline::Finding;

pub struct Keeper<'a> {
    run: &'a Run,
    /// An earlier solver's result, until this one has matched it. The search never sees it.
    standing: Option<Contender>,
    finding: Option<Finding>,
    front: Vec<Finding>,
    is_saved: bool,
    /// Why the last attempt to save failed.
    trouble: Option<Error>,
    next_save: Instant,
}

impl<'a> Keeper<'a> {
    pub fn new(run: &'a Run, standing: Option<Contender>) -> Self {
        let (front, next_save) = (Vec::new(), Instant::now());
        Self { run, standing, finding: None, front, is_saved: true, trouble: None, next_save }
    }

    /// Takes the search's latest, and keeps the status from claiming less than is on the disk.
    pub fn note(
        &mut self,
        best: Option<Finding>,
        front: Option<Vec<Finding>>,
        status: &mut Status,
    ) {
        self.is_saved &= best.is_none() && front.is_none();
        self.finding = best.or(self.finding.take());
        if let Some(front) = front {
            self.front = front;
        }
        let standing = self.standing.as_ref().map(|standing| standing.score[0]);
        status.progress.best = status.progress.best.into_iter().chain(standing).reduce(f64::min);
    }

    pub fn trouble(&self) -> Option<&Error> {
        self.trouble.as_ref()
    }

    /// At most once a second, and for a huge shop so seldom that it takes 2% of a core.
    pub fn save_if_due(&mut self, status: &mut Status) {
        let began = Instant::now();
        if self.is_saved || began < self.next_save {
            return;
        }
        let Some(news) = self.news(status, false).transpose() else { return };
        let best = news.map(|contender| Best::new(self.run, contender, status));
        let rest = (began.elapsed() * 50).clamp(Duration::from_secs(1), Duration::from_secs(15));
        self.trouble = best.and_then(|best| best.save(&self.run.folder)).err();
        (self.is_saved, self.next_save) = (self.trouble.is_none(), Instant::now() + rest);
    }

    /// The final result.
    pub fn result(&mut self, status: &mut Status, is_finished: bool) -> Result<Best> {
        let contender = self.news(status, is_finished)?.or(self.standing.take());
        let none = || Error::failure("the run ended before it had a schedule");
        Ok(Best::new(self.run, contender.ok_or_else(none)?, status))
    }

    /// What should take the place of the standing result, if anything.
    ///
    /// Once the replay has caught up it wins ties, so that it ends as an unbroken run does.
    fn news(&mut self, status: &Status, is_finished: bool) -> Result<Option<Contender>> {
        let (Some(finding), shop) = (&self.finding, &self.run.inputs.shop) else { return Ok(None) };
        let found = || Contender::found(shop, finding, &self.front);
        let Some(standing) = &self.standing else { return found().map(Some) };
        let has_caught_up = is_finished || status.progress.evaluations >= standing.mark.evaluations;
        match (standing.judge(finding), has_caught_up) {
            (Ordering::Less, _) | (Ordering::Equal, true) => {
                self.standing = None;
                found().map(Some)
            }
            // A run by the clock may never find the lost best again, but its front moves on.
            (Ordering::Greater, true) if !self.front.is_empty() => {
                let front = [standing.front.clone(), found()?.front].concat();
                Ok(Some(Contender { front, ..standing.clone() }))
            }
            _ => Ok(None),
        }
    }
}
