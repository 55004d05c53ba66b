//! Moving an operation within a sequence, with all that precedence makes it take along.

use crate::search::{Decisions, Problem};
use crate::shop::OperationId;

/// What happens to the operations that the mover's job neighbours would pass on their machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bystanders {
    /// They come along, so that only the mover's machine changes its order.
    Follow,
    /// They are overtaken too.
    Yield,
}

/// Scratch space: a job or machine is marked when it holds the number of the current carry.
#[derive(Clone, Debug)]
pub struct Carrier {
    carry: u64,
    jobs: Vec<u64>,
    machines: Vec<u64>,
    load: Vec<OperationId>,
}

impl Carrier {
    pub fn new(problem: &Problem) -> Self {
        let (jobs, machines) = (problem.shop.jobs.len(), problem.shop.machines.len());
        Self { carry: 0, jobs: vec![0; jobs], machines: vec![0; machines], load: Vec::new() }
    }

    /// Takes the operation at place `from` past the one at place `to`, in either direction.
    pub fn carry(
        &mut self,
        problem: &Problem,
        decisions: &mut Decisions,
        from: usize,
        to: usize,
        bystanders: Bystanders,
    ) {
        let earlier = to < from;
        let place = |steps: usize| if earlier { from - steps } else { from + steps };
        self.carry += 1;
        self.load.clear();
        let mut passed = 0;
        for step in 0..=from.abs_diff(to) {
            let operation = decisions.sequence[place(step)];
            let job = problem.step(operation).job;
            let machine = decisions.option(problem, operation).machine.index();
            if step > 0
                && self.jobs[job.index()] != self.carry
                && self.machines[machine] != self.carry
            {
                decisions.sequence[place(passed)] = operation;
                passed += 1;
                continue;
            }
            self.load.push(operation);
            self.jobs[job.index()] = self.carry;
            let related = if earlier { &problem.shop[job].after } else { problem.assemblies(job) };
            related.iter().for_each(|job| self.jobs[job.index()] = self.carry);
            if step > 0 && bystanders == Bystanders::Follow {
                self.machines[machine] = self.carry;
            }
        }
        for (step, &operation) in (passed..).zip(&self.load) {
            decisions.sequence[place(step)] = operation;
        }
    }
}
