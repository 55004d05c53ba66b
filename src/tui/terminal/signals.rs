//! Signals that end the dashboard, caught so that the terminal is restored first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::flag;

use crate::error::{Error, Result};

/// How the dashboard was left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DashboardExit {
    /// By `q`.
    Left,
    /// By Ctrl-C, SIGINT or SIGTERM.
    Interrupted,
    /// The terminal is gone.
    HungUp,
}

const MEANINGS: [(i32, DashboardExit); 4] = [
    (SIGINT, DashboardExit::Interrupted),
    (SIGTERM, DashboardExit::Interrupted),
    (SIGQUIT, DashboardExit::Left),
    (SIGHUP, DashboardExit::HungUp),
];

/// While this lives the signals are noted; afterwards they end the process as usual.
pub struct SignalCatcher {
    latest: Arc<AtomicUsize>,
    released: Arc<AtomicBool>,
}

impl SignalCatcher {
    pub fn catch() -> Result<Self> {
        let signals = Self { latest: Arc::default(), released: Arc::default() };
        for (signal, _) in MEANINGS {
            flag::register_conditional_default(signal, Arc::clone(&signals.released))
                .and(flag::register_usize(signal, Arc::clone(&signals.latest), signal as usize))
                .map_err(|error| Error::failure(format!("cannot catch signals: {error}")))?;
        }
        Ok(signals)
    }

    pub(in crate::tui) fn caught(&self) -> Option<DashboardExit> {
        let latest = self.latest.load(Ordering::Relaxed);
        MEANINGS.into_iter().find(|&(signal, _)| signal as usize == latest).map(|(_, exit)| exit)
    }
}

impl Drop for SignalCatcher {
    fn drop(&mut self) {
        self.released.store(true, Ordering::Relaxed);
    }
}
