//! Moving an operation within a sequence, so that only its own machine changes its order.

use super::{Decisions, Problem};

impl Decisions {
    /// Takes the operation at place `from` past the one at place `to`, in either direction,
    /// together with whatever must stay on its side.
    pub fn carry(&mut self, problem: &Problem, from: usize, to: usize) {
        let (shop, earlier) = (&problem.shop, to < from);
        let place = |steps: usize| if earlier { from - steps } else { from + steps };
        let (mut jobs, mut machines) =
            (vec![false; shop.jobs.len()], vec![false; shop.machines.len()]);
        let (mut load, mut passed) = (Vec::new(), 0);
        for step in 0..=from.abs_diff(to) {
            let operation = self.sequence[place(step)];
            let job = problem.operation(operation).job;
            let machine = self.option(problem, operation).machine.index();
            if step > 0 && !jobs[job.index()] && !machines[machine] {
                self.sequence[place(passed)] = operation;
                passed += 1;
                continue;
            }
            load.push(operation);
            let related = if earlier { &shop[job].after } else { problem.assemblies(job) };
            related.iter().chain([&job]).for_each(|job| jobs[job.index()] = true);
            machines[machine] |= step > 0;
        }
        for (step, operation) in (passed..).zip(load) {
            self.sequence[place(step)] = operation;
        }
    }
}
