//! Machines for a given sequence, by the global selection (GSO) of Gu, Huang and Liang.

use crate::search::{Decisions, Problem};

/// In sequence order, each operation takes the machine with the least load plus duration; of
/// equals, the first in the shop.
pub fn select_globally(problem: &Problem, decisions: &mut Decisions) {
    let mut loads = vec![0; problem.shop.machines.len()];
    for &operation in &decisions.sequence {
        let options = (0..).zip(problem.options(operation));
        let loaded = options
            .map(|(choice, on)| (loads[on.machine.index()] + on.duration, on.machine, choice));
        let (load, machine, choice) = loaded.min().expect("every operation has an option");
        loads[machine.index()] = load;
        decisions.choices[operation.index()] = choice;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::problem_of;
    use crate::shop::JobId;
    use crate::shop::testing::shop_of;

    #[test]
    fn it_follows_the_paper_s_example() {
        let [o11, o12, o13, o21, o22] =
            [[2, 5, 3, 2], [5, 4, 1, 2], [8, 3, 4, 1], [7, 3, 1, 6], [3, 1, 4, 6]]
                .map(|times| Vec::from_iter((0..).zip(times)));
        let problem = problem_of(shop_of(4, &[&[&o11, &o12, &o13], &[&o21, &o22]]));
        let mut decisions = Decisions::new(vec![], vec![0; 5]);
        decisions.set_sequence(&problem, [2, 1, 1, 2, 1].map(|job| JobId::new(job - 1)));
        select_globally(&problem, &mut decisions);
        let machine = |&id| decisions.option(&problem, id).machine.index() + 1;
        assert_eq!(Vec::from_iter(decisions.sequence.iter().map(machine)), [3, 1, 3, 2, 4]);
    }
}
