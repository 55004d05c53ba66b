//! The setups that no order of work avoids.

use std::collections::BTreeSet;

use crate::shop::{FamilyId, Setups, Shop, Ticks};

/// A machine is left out if its pairs of families times its rules come to more than this.
const EFFORT: usize = 1_000_000;

type Families = BTreeSet<Option<FamilyId>>;

pub fn least_setup_time(shop: &Shop) -> Ticks {
    if shop.machines.iter().all(|machine| machine.setups.rules.is_empty()) {
        return 0;
    }
    let mut families = vec![(Families::new(), Families::new()); shop.machines.len()];
    for id in shop.operation_ids() {
        let is_only = shop.usable(id).nth(1).is_none();
        for on in shop.usable(id) {
            let (certain, possible) = &mut families[on.machine.index()];
            possible.insert(shop[id].family);
            // A batch that really happened may have mixed its families.
            let may_mix = shop[on.machine].batch.is_some() && shop[id].pin.end.is_some();
            certain.extend((is_only && !may_mix).then_some(shop[id].family));
        }
    }
    let machines = shop.machines.iter().zip(families);
    machines
        .map(|(machine, (certain, possible))| entries(&machine.setups, &certain, &possible))
        .sum()
}

/// Each family that the machine must do is entered from another, or else comes first.
fn entries(setups: &Setups, certain: &Families, possible: &Families) -> Ticks {
    let effort = (certain.len() * possible.len()).saturating_mul(setups.rules.len());
    if setups.rules.is_empty() || effort > EFFORT {
        return 0;
    }
    let (mut total, mut saved_by_first) = (0, 0);
    for &family in certain {
        let others = possible.iter().filter(|&&other| other != family);
        let first = setups.first(family);
        let entry = others.map(|&other| setups.between(other, family)).min().unwrap_or(first);
        total += entry;
        saved_by_first = saved_by_first.max(entry - first);
    }
    total - saved_by_first
}
