//! Changes to decisions, none of which can break precedence.

use std::ops::RangeInclusive;

use super::{Decisions, Problem};
use crate::shop::{MachineId, OperationId};

impl Decisions {
    /// Where the operation stands in the sequence.
    pub fn place(&self, operation: OperationId) -> usize {
        let place = self.sequence.iter().position(|&id| id == operation);
        place.expect("a sequence holds every operation")
    }

    /// The places that the operation at `place` can take, between its predecessors and successors.
    pub fn window(&self, problem: &Problem, place: usize) -> RangeInclusive<usize> {
        let (before, after) = self.sequence.split_at(place);
        let operation = after[0];
        let first = before.iter().rposition(|&id| problem.predecessors(operation).any(|p| p == id));
        let last = after.iter().position(|&id| problem.successors(operation).any(|s| s == id));
        first.map_or(0, |found| found + 1)..=place + last.unwrap_or(after.len()) - 1
    }

    /// Takes the operation at place `from` as near to place `to` as its window allows.
    pub fn shift(&mut self, problem: &Problem, from: usize, to: usize) {
        let window = self.window(problem, from);
        match to.clamp(*window.start(), *window.end()) {
            to if to < from => self.sequence[to..=from].rotate_right(1),
            to => self.sequence[from..=to].rotate_left(1),
        }
    }

    /// False, with nothing changed, if the operation cannot use the machine.
    pub fn assign(
        &mut self,
        problem: &Problem,
        operation: OperationId,
        machine: MachineId,
    ) -> bool {
        let choice = problem.choice_of(operation, machine);
        choice.inspect(|&choice| self.choices[operation.index()] = choice).is_some()
    }

    /// Gives the jobs their turns in the order of `wished`, which holds every operation once.
    pub fn reorder(&mut self, problem: &Problem, wished: impl IntoIterator<Item = OperationId>) {
        self.set_sequence(problem, wished.into_iter().map(|id| problem.operation(id).job));
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::SliceRandom;

    use crate::search::Solution;
    use crate::search::testing::{assert_in_order, assert_valid, problem_of, random_decisions};
    use crate::shop::testing::{real_shop, seeded};

    #[test]
    fn no_edit_breaks_precedence() {
        for mut rng in seeded(200) {
            let problem = problem_of(real_shop(&mut rng));
            let mut decisions = random_decisions(&problem, &mut rng);
            for _ in 0..10 {
                let [from, to] = [(); 2].map(|()| rng.random_range(0..decisions.sequence.len()));
                match rng.random_range(0..3) {
                    0 => decisions.shift(&problem, from, to),
                    1 => decisions.carry(&problem, from, to),
                    _ => {
                        let mut wished = decisions.sequence.clone();
                        wished.shuffle(&mut rng);
                        decisions.reorder(&problem, wished);
                    }
                }
                assert_in_order(&problem, &decisions);
            }
            assert_valid(&problem, &Solution::new(&problem, decisions));
        }
    }

    #[test]
    fn a_window_reaches_as_far_as_precedence_allows() {
        for mut rng in seeded(200) {
            let problem = problem_of(real_shop(&mut rng));
            let mut decisions = random_decisions(&problem, &mut rng);
            let from = rng.random_range(0..decisions.sequence.len());
            let (operation, window) = (decisions.sequence[from], decisions.window(&problem, from));
            let first = problem.predecessors(operation).map(|id| decisions.place(id) + 1).max();
            let last = problem.successors(operation).map(|id| decisions.place(id) - 1).min();
            assert_eq!(window, first.unwrap_or(0)..=last.unwrap_or(decisions.sequence.len() - 1));
            decisions.shift(&problem, from, usize::MAX);
            assert_eq!(decisions.place(operation), *window.end());
        }
    }
}
