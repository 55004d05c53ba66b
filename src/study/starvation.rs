//! Noticing that a timed run did not get the processor, because the machine was busy or the
//! process was suspended. Such a run has had less than its budget.
//!
//! The runs of a process share its threads' fate, so the process is measured as a whole: each run
//! under way should keep at least one core busy.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// A run that gets less than this share of a core is starved.
const LEAST_SHARE: f64 = 0.75;
/// The system counts processor time in steps of 10 ms, so a smaller loss cannot be measured.
const LEAST_LOST_SECONDS: f64 = 0.04;

#[derive(Default)]
pub struct CpuMeter(Mutex<CpuDemand>);

#[derive(Default)]
struct CpuDemand {
    running: u32,
    /// The wall time of all runs together, until `updated`.
    seconds: f64,
    updated: Option<Instant>,
}

/// Processor time in seconds.
#[derive(Clone, Copy)]
struct CpuUsage {
    wanted: f64,
    received: Option<f64>,
}

impl CpuMeter {
    /// Makes a run. If it was starved, also gives the share of a core that it got.
    pub fn measure<T>(&self, run: impl FnOnce() -> T) -> (T, Option<f64>) {
        let before = self.read(|running| running + 1);
        let result = run();
        (result, starved_share(before, self.read(|running| running - 1)))
    }

    fn read(&self, change: fn(u32) -> u32) -> CpuUsage {
        let mut demand = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let elapsed = now - demand.updated.replace(now).unwrap_or(now);
        demand.seconds += f64::from(demand.running) * elapsed.as_secs_f64();
        demand.running = change(demand.running);
        CpuUsage { wanted: demand.seconds, received: processor_seconds() }
    }
}

fn starved_share(before: CpuUsage, after: CpuUsage) -> Option<f64> {
    let (wanted, received) = (after.wanted - before.wanted, after.received? - before.received?);
    let is_starved = received < LEAST_SHARE * wanted && wanted - received > LEAST_LOST_SECONDS;
    is_starved.then(|| received / wanted)
}

fn processor_seconds() -> Option<f64> {
    let (mut system, pid) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let only_time = ProcessRefreshKind::nothing().without_tasks().with_cpu();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, only_time);
    Some(system.process(pid)?.accumulated_cpu_time() as f64 / 1e3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_large_and_measurable_loss_is_starvation() {
        let share = |wanted, received| {
            let before = CpuUsage { wanted: 8.0, received: Some(4.0) };
            starved_share(before, CpuUsage { wanted: 8.0 + wanted, received: Some(4.0 + received) })
        };
        assert_eq!(share(4.0, 1.0), Some(0.25));
        assert_eq!([share(4.0, 3.5), share(0.01, 0.0), share(1.0, 4.0)], [None; 3]);
    }
}
