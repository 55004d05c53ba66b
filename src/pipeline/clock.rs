//! The seconds of a run, which leave out its pauses and go on across resumes.

use std::time::Instant;

pub struct Clock {
    before: f64,
    /// None while it stands still.
    since: Option<Instant>,
}

impl Clock {
    /// One that showed `before` at the instant `since`.
    pub fn new(before: f64, since: Instant) -> Self {
        Self { before, since: Some(since) }
    }

    pub fn seconds(&self) -> f64 {
        self.before + self.since.map_or(0.0, |since| since.elapsed().as_secs_f64())
    }

    pub fn stop(&mut self) {
        *self = Self { before: self.seconds(), since: None };
    }

    pub fn start(&mut self) {
        self.since.get_or_insert_with(Instant::now);
    }
}
