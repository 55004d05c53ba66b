//! Transport in constant time, however many rules a shop has.

use std::collections::{HashMap, HashSet};

use crate::shop::{MachineId, Shop, Ticks};

/// A larger table would take too long to fill.
const MAX_GROUPS: usize = 512;

/// The times between groups of machines that no rule tells apart.
#[derive(Clone)]
pub struct TransportTable {
    /// By machine.
    groups: Vec<usize>,
    side: usize,
    times: Vec<Ticks>,
}

impl TransportTable {
    /// None if the shop has no transport, or too many places.
    pub fn of(shop: &Shop) -> Option<Self> {
        let patterns = shop.transport.iter().flat_map(|rule| [&rule.from, &rule.to]);
        let named: HashSet<&String> = patterns.flatten().collect();
        // Two machines of each group, since there is no transport on one machine.
        let (mut known, mut samples) = (HashMap::new(), Vec::<[MachineId; 2]>::new());
        let groups = Vec::from_iter(shop.machine_ids().map(|id| {
            let key = (named.get(&shop[id].name).copied(), &shop[id].place);
            let group = *known.entry(key).or_insert(samples.len());
            samples.resize(known.len(), [id; 2]);
            samples[group][1] = id;
            group
        }));
        let side = samples.len();
        let pairs = samples.iter().flat_map(|from| samples.iter().map(|to| (from[0], to[1])));
        let times = pairs.map(|(from, to)| shop.transport_time(from, to));
        (!shop.transport.is_empty() && side <= MAX_GROUPS).then(|| Self {
            groups,
            side,
            times: times.collect(),
        })
    }

    #[inline]
    pub fn between(&self, from: MachineId, to: MachineId) -> Ticks {
        let cell = self.groups[from.index()] * self.side + self.groups[to.index()];
        if from == to { 0 } else { self.times[cell] }
    }
}
