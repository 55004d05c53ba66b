//! A bound for machines of unequal speeds, which counts that not all work can have the quickest.
//!
//! Give each machine a price for its time. No schedule costs less than every operation on its
//! cheapest machine, and none costs more than all machines busy until the end. Any prices give a
//! bound; raising those of overloaded machines leads towards the best, a linear programme's dual.

use num_integer::Integer;

use crate::shop::{Alternative, Shop, Ticks};

/// Alternatives are priced about this many times in all.
const EFFORT: usize = 1_000_000;
const FEWEST_ROUNDS: usize = 10;
const MOST_ROUNDS: usize = 300;
/// Prices are whole numbers up to this, so that the bound is exact.
const MAX_PRICE: f64 = (1 << 20) as f64;

/// Whether some machines differ in speed, and the shop is small enough to find prices for.
pub fn are_worthwhile(shop: &Shop) -> bool {
    let alternatives = || shop.operations.iter().map(|operation| &operation.on);
    alternatives().map(Vec::len).sum::<usize>() <= EFFORT / FEWEST_ROUNDS
        && alternatives().any(|on| on.iter().any(|it| it.duration != on[0].duration))
}

/// The least that the greatest of the machines' load + `idle` can be.
pub fn least_peak(operations: &[Vec<Alternative>], idle: &[Ticks]) -> Ticks {
    let alternatives: usize = operations.iter().map(Vec::len).sum();
    let (mut prices, mut bound) = (vec![MAX_PRICE; idle.len()], 0);
    for round in 0..MOST_ROUNDS.min(EFFORT / (alternatives + idle.len())) {
        let price = |machine: usize| prices[machine] as i128;
        let mut loads = idle.to_vec();
        for on in operations {
            let cheapest =
                on.iter().min_by_key(|it| price(it.machine.index()) * i128::from(it.duration));
            cheapest.into_iter().for_each(|it| loads[it.machine.index()] += it.duration);
        }
        let cost: i128 = (0..loads.len()).map(|m| price(m) * i128::from(loads[m])).sum();
        let mean = Integer::div_ceil(&cost, &(0..loads.len()).map(price).sum()) as Ticks;
        bound = bound.max(mean);

        let work = loads.iter().zip(idle).map(|(load, idle)| (load - idle) as f64).sum::<f64>();
        let (usual, pace) = ((work / loads.len() as f64).max(1.0), 2.0 / (round as f64 + 5.0));
        for (price, load) in prices.iter_mut().zip(loads) {
            *price *= 1.0 + pace * ((load - mean) as f64 / usual).clamp(-1.0, 1.0);
        }
        let highest = prices.iter().copied().fold(0.0, f64::max);
        prices.iter_mut().for_each(|price| *price = *price / highest * MAX_PRICE);
    }
    bound
}
