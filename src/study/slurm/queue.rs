//! What has become of an array's tasks.

use std::collections::{BTreeMap, BTreeSet};

use super::commands::{self, SlurmJob};
use crate::error::Result;

/// The cluster's doing, not the task's or the user's, so the task is worth submitting again.
const PREEMPTED: [&str; 3] = ["PREEMPTED", "NODE_FAIL", "BOOT_FAIL"];
/// The other states from which a task does not come back by itself. Any unknown one may.
const ENDED: [&str; 7] =
    ["COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "DEADLINE", "OUT_OF_MEMORY", "REVOKED"];
/// Slurm forgets a task some minutes after its end.
const FORGOTTEN: &str = "ENDED";

/// The last state that was seen of each index.
#[derive(Default)]
pub struct SlurmTaskStates(BTreeMap<usize, String>);

impl SlurmTaskStates {
    /// Whether any task waits or runs.
    pub fn refresh(&mut self, job: &SlurmJob) -> Result<bool> {
        Ok(self.update(&commands::squeue(job)?))
    }

    fn update(&mut self, listing: &str) -> bool {
        let is_live = |state: &str| {
            state != FORGOTTEN && !ENDED.contains(&state) && !PREEMPTED.contains(&state)
        };
        self.0.values_mut().filter(|it| is_live(it)).for_each(|state| *state = FORGOTTEN.into());
        for (index, state) in listing.lines().filter_map(|line| line.trim().split_once(' ')) {
            self.0.extend(index.parse().ok().map(|index| (index, state.into())));
        }
        self.0.values().any(|state| is_live(state))
    }

    pub fn were_preempted(&self, indices: &BTreeSet<usize>) -> bool {
        self.states(indices).all(|state| PREEMPTED.contains(&state))
    }

    pub fn any_completed(&self, indices: &BTreeSet<usize>) -> bool {
        self.states(indices).any(|state| state == "COMPLETED")
    }

    /// As in `2 pending, 1 running`.
    pub fn summary(&self) -> String {
        self.endings(&self.0.keys().copied().collect())
    }

    /// The same of some tasks.
    pub fn endings(&self, indices: &BTreeSet<usize>) -> String {
        let mut counts = BTreeMap::<_, usize>::new();
        self.states(indices).for_each(|state| *counts.entry(state).or_default() += 1);
        let words = |state: &str| state.to_lowercase().replace('_', " ");
        Vec::from_iter(counts.iter().map(|(state, n)| format!("{n} {}", words(state)))).join(", ")
    }

    fn states(&self, indices: &BTreeSet<usize>) -> impl Iterator<Item = &str> {
        indices.iter().map(|index| self.0.get(index).map_or(FORGOTTEN, String::as_str))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_lives_while_any_task_may_still_run() {
        for state in ["PENDING", "COMPLETING", "REQUEUED", "SUSPENDED", "SPECIAL_EXIT", "NEW"] {
            assert!(
                SlurmTaskStates::default().update(&format!("0 COMPLETED\n1 {state}\n")),
                "{state}"
            );
        }
        assert!(!SlurmTaskStates::default().update("CLUSTER: big\n0 TIMEOUT\n1 PREEMPTED\n"));
    }

    #[test]
    fn an_ending_is_remembered_when_slurm_forgets_it() {
        let mut queue = SlurmTaskStates::default();
        assert!(queue.update("0 PREEMPTED\n1 RUNNING\n2 OUT_OF_MEMORY\n"));
        assert!(!queue.update(""));
        assert_eq!(queue.summary(), "1 ended, 1 out of memory, 1 preempted");
        assert!(queue.were_preempted(&[0].into()) && !queue.were_preempted(&[0, 2].into()));
    }
}
