//! Times that a file gives in the shop's unit, and the ticks that hold them.

use num_integer::Integer;

use super::number::exact;
use crate::shop::{Clock, MAX_TICKS, Shop};

/// Into how many parts a tick must be split to hold the times, as far as there is room.
pub fn parts_needed(shop: &Shop, times: impl Iterator<Item = f64> + Clone) -> i64 {
    let clock = &shop.clock;
    let latest = times.clone().fold(1.0, |latest, time| time.abs().max(latest));
    let room = MAX_TICKS as f64 / shop.horizon().max(latest * clock.ticks_per_unit as f64);
    let between_ticks = times.filter(|&time| !is_on_tick(clock, time));
    between_ticks.filter_map(|time| exact(time).ok()).fold(1, |parts, time| {
        let own = time.denom() / time.denom().gcd(&clock.ticks_per_unit.into());
        let needed = own.lcm(&parts.into());
        if (needed as f64) < room { needed as i64 } else { parts }
    })
}

pub fn is_on_tick(clock: &Clock, time: f64) -> bool {
    clock.in_units(clock.nearest_tick(time)) == time
}
