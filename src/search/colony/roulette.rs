//! A roulette wheel whose slots change one at a time, in logarithmic time.

use rand::RngExt;

use crate::search::Rng;

/// The total and the largest weight of a group of candidates.
#[derive(Clone, Copy, Debug, Default)]
pub struct GroupWeight {
    pub total: f64,
    pub heaviest: f64,
}

impl GroupWeight {
    pub fn of(weight: f64) -> Self {
        Self { total: weight, heaviest: weight }
    }

    pub fn join(self, other: Self) -> Self {
        Self { total: self.total + other.total, heaviest: self.heaviest.max(other.heaviest) }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { total: self.total * factor, heaviest: self.heaviest * factor }
    }
}

/// Whether an ant takes the heaviest candidate, or draws one in proportion to its weight.
#[derive(Clone, Copy)]
pub enum AntChoiceRule {
    /// Ties go at random.
    Heaviest,
    Proportional,
}

impl AntChoiceRule {
    /// One of the groups, of which at least one weighs something.
    pub fn among<T>(
        self,
        groups: impl Iterator<Item = (T, GroupWeight)> + Clone,
        rng: &mut Rng,
    ) -> T {
        let all = groups.clone().fold(GroupWeight::default(), |all, (_, weight)| all.join(weight));
        let share = |weight: GroupWeight| match self {
            Self::Heaviest => f64::from(weight.heaviest == all.heaviest),
            Self::Proportional => weight.total,
        };
        let shares = groups.map(|(group, weight)| (group, share(weight)));
        let mut ticket = rng.random::<f64>() * shares.clone().map(|(_, share)| share).sum::<f64>();
        // Rounding may leave some of the ticket over, and then the last one wins.
        let mut chosen = None;
        for (group, share) in shares.filter(|&(_, share)| share > 0.0) {
            (chosen, ticket) = (Some(group), ticket - share);
            if ticket < 0.0 {
                break;
            }
        }
        chosen.expect("a group weighs something")
    }
}

/// A binary tree with its root at 1 and the slots as its second half.
pub struct RouletteWheel(Vec<GroupWeight>);

impl RouletteWheel {
    pub fn new(slots: usize) -> Self {
        Self(vec![GroupWeight::default(); 2 * slots.next_power_of_two()])
    }

    pub fn weight(&self) -> GroupWeight {
        self.0[1]
    }

    pub fn set(&mut self, slot: usize, weight: GroupWeight) {
        let mut branch = self.0.len() / 2 + slot;
        self.0[branch] = weight;
        while branch > 1 {
            branch /= 2;
            self.0[branch] = self.0[2 * branch].join(self.0[2 * branch + 1]);
        }
    }

    pub fn spin(&self, choice: AntChoiceRule, rng: &mut Rng) -> usize {
        let (mut branch, slots) = (1, self.0.len() / 2);
        while branch < slots {
            let children = [2 * branch, 2 * branch + 1].map(|child| (child, self.0[child]));
            branch = choice.among(children.into_iter(), rng);
        }
        branch - slots
    }
}
