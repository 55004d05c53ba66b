//! Setups in constant time, however many rules a machine has.

use std::collections::HashMap;
use std::sync::Arc;

use crate::shop::{FamilyId, MachineId, SetupRule, Shop, Ticks};

/// Of all machines' matrices together.
const MAX_CELLS: usize = 1 << 21;

type Family = Option<FamilyId>;

#[derive(Clone)]
pub struct SetupTable {
    /// The families, and before them "no family".
    side: usize,
    machines: Vec<MachineSetups>,
}

#[derive(Clone)]
enum MachineSetups {
    /// Times by old and new family.
    Matrix(Arc<[Ticks]>),
    /// The place and the time of the first rule with each pair of patterns.
    Rules(HashMap<(Family, Family), (usize, Ticks)>),
}

/// One machine's setups, for a loop that keeps track of families itself.
#[derive(Clone, Default)]
pub struct SetupMatrix {
    side: usize,
    /// Empty without rules.
    times: Arc<[Ticks]>,
}

/// A family as a [`SetupMatrix`] knows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SetupKey(u32);

impl SetupKey {
    /// Neither from it nor to it is there a setup: a machine without an initial family, or no work.
    pub const NOTHING: Self = Self(u32::MAX);

    pub fn of(family: Family) -> Self {
        Self(place(family) as u32)
    }
}

impl SetupMatrix {
    #[inline(always)]
    pub fn between(&self, from: SetupKey, to: SetupKey) -> Ticks {
        let cell = (from.0 as usize).saturating_mul(self.side).saturating_add(to.0 as usize);
        self.times.get(cell).copied().unwrap_or(0)
    }
}

impl SetupTable {
    pub fn of(shop: &Shop) -> Self {
        Self::within(shop, MAX_CELLS)
    }

    fn within(shop: &Shop, mut cells: usize) -> Self {
        let side = shop.families.len() + 1;
        let mut lookup = |rules: &[SetupRule]| match cells.checked_sub(side * side) {
            Some(left) if !rules.is_empty() => {
                cells = left;
                MachineSetups::Matrix(matrix(rules, side).into())
            }
            _ => {
                let last_first = rules.iter().enumerate().rev();
                MachineSetups::Rules(
                    last_first.map(|(at, it)| ((it.from, it.to), (at, it.time))).collect(),
                )
            }
        };
        // The machines of a work centre are listed together, and often have the same rules.
        let alike = shop.machines.chunk_by(|one, next| one.setups.rules == next.setups.rules);
        let machines = alike.flat_map(|it| vec![lookup(&it[0].setups.rules); it.len()]).collect();
        Self { side, machines }
    }

    /// None if the machine has too many families for one.
    pub fn matrix(&self, machine: MachineId) -> Option<SetupMatrix> {
        let times = match &self.machines[machine.index()] {
            MachineSetups::Matrix(times) => Arc::clone(times),
            MachineSetups::Rules(rules) => rules.is_empty().then(Arc::default)?,
        };
        Some(SetupMatrix { side: self.side, times })
    }

    #[inline]
    pub fn between(&self, machine: MachineId, from: Family, to: Family) -> Ticks {
        match &self.machines[machine.index()] {
            MachineSetups::Matrix(times) => times[place(from) * self.side + place(to)],
            MachineSetups::Rules(rules) => first_match(rules, from, to),
        }
    }
}

fn place(family: Family) -> usize {
    family.map_or(0, |family| family.index() + 1)
}

fn matrix(rules: &[SetupRule], side: usize) -> Vec<Ticks> {
    let mut times = vec![0; side * side];
    let places = |named: Family| named.map_or(0..side, |_| place(named)..place(named) + 1);
    // Rule by rule, since there may be one for every cell. The first to match is written last.
    for rule in rules.iter().rev() {
        let names_both = rule.from.is_some() && rule.to.is_some();
        for from in places(rule.from) {
            for to in places(rule.to).filter(|&to| names_both || from == 0 || from != to) {
                times[from * side + to] = rule.time;
            }
        }
    }
    times
}

#[cold]
fn first_match(
    rules: &HashMap<(Family, Family), (usize, Ticks)>,
    from: Family,
    to: Family,
) -> Ticks {
    let patterns = [(from, to), (from, None), (None, to), (None, None)];
    let wildcards_apply = from.is_none() || from != to;
    let applicable = if wildcards_apply { &patterns[..] } else { &patterns[..1] };
    applicable.iter().filter_map(|pattern| rules.get(pattern)).min().map_or(0, |&(_, time)| time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::testing::{real_shop, seeded};

    #[test]
    fn the_table_agrees_with_the_rules_however_many_squares_fit() {
        let families = [None, Some(0), Some(1), Some(2)].map(|index| index.map(FamilyId::new));
        for mut rng in seeded(100) {
            let shop = real_shop(&mut rng);
            for table in [0, 20, MAX_CELLS].map(|cells| SetupTable::within(&shop, cells)) {
                for machine in shop.machine_ids() {
                    for (from, to) in
                        families.iter().flat_map(|&from| families.map(|to| (from, to)))
                    {
                        let by_rule = shop[machine].setups.between(from, to);
                        assert_eq!(table.between(machine, from, to), by_rule);
                        if let Some(matrix) = table.matrix(machine) {
                            let [from, to] = [from, to].map(SetupKey::of);
                            assert_eq!(matrix.between(from, to), by_rule);
                            assert_eq!(matrix.between(from, SetupKey::NOTHING), 0);
                        }
                    }
                }
            }
        }
    }
}
