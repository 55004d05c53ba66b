//! The schedule outside a window, summed up as a time for each job and each machine.

use crate::search::{Decisions, Problem};
use crate::shop::{OperationId, Ticks};

/// An operation, and the index of its machine among its options.
pub type MachineAssignment = (OperationId, u32);

pub fn entries(decisions: &Decisions) -> Vec<MachineAssignment> {
    decisions.sequence.iter().map(|&id| (id, decisions.choices[id.index()])).collect()
}

/// `entries` holds every operation.
pub fn decisions(entries: &[MachineAssignment]) -> Decisions {
    let mut choices = vec![0; entries.len()];
    entries.iter().for_each(|&(id, choice)| choices[id.index()] = choice);
    Decisions::new(entries.iter().map(|&(id, _)| id).collect(), choices)
}

/// Before a window: when each is free. After it: the longest path from each to the end.
#[derive(Clone, Debug)]
pub struct BoundaryTimes {
    pub jobs: Vec<Ticks>,
    pub machines: Vec<Ticks>,
}

impl BoundaryTimes {
    pub fn before_all(problem: &Problem) -> Self {
        let jobs = problem.shop.jobs.iter().map(|job| problem.operation(job.first()).release);
        Self { jobs: jobs.collect(), ..Self::after_all(problem) }
    }

    pub fn after_all(problem: &Problem) -> Self {
        let shop = &problem.shop;
        Self { jobs: vec![0; shop.jobs.len()], machines: vec![0; shop.machines.len()] }
    }

    /// The times of the entry's job and machine.
    pub fn at(&mut self, problem: &Problem, (id, choice): MachineAssignment) -> [&mut Ticks; 2] {
        let (job, machine) = (problem.operation(id).job, problem.option(id, choice).machine);
        [&mut self.jobs[job.index()], &mut self.machines[machine.index()]]
    }

    /// Takes in the operation next to the boundary, and returns its completion or its tail.
    pub fn include(&mut self, problem: &Problem, entry: MachineAssignment) -> Ticks {
        let [job, machine] = self.at(problem, entry);
        *job = (*job).max(*machine) + problem.option(entry.0, entry.1).duration;
        *machine = *job;
        *job
    }

    pub fn times(&mut self) -> impl Iterator<Item = &mut Ticks> {
        self.jobs.iter_mut().chain(&mut self.machines)
    }
}

/// Sorts by the middle of the time within which each operation can float. Every job and machine
/// keeps its order.
pub fn sort_by_time(
    problem: &Problem,
    entries: &mut [MachineAssignment],
    before: &BoundaryTimes,
    after: &BoundaryTimes,
) {
    let (mut before, mut after) = (before.clone(), after.clone());
    let mut keyed = Vec::from_iter(entries.iter().map(|&it| (before.include(problem, it), it)));
    keyed.iter_mut().rev().for_each(|(time, entry)| *time -= after.include(problem, *entry));
    keyed.sort_by_key(|&(time, _)| time);
    entries.iter_mut().zip(keyed).for_each(|(entry, (_, sorted))| *entry = sorted);
}
