//! A script's numbers as ticks, which become as fine as they need to be.

use num_integer::Integer;
use num_rational::Ratio;

use super::Draft;
use crate::error::{Error, Result};
use crate::shop::{Clock, MAX_TICKS, Ticks};

/// A weight keeps this many decimals.
const WEIGHT_PARTS: i64 = 1_000_000;

/// The amount meant: exact if it is on a tick or a millisecond. Anything finer has come from a
/// random draw, and is rounded to the second.
pub fn meant(clock: &Clock, amount: f64) -> Result<Ratio<i64>> {
    let (seconds, ticks) = (clock.unit.seconds(), clock.ticks_per_unit);
    let fits = |&parts: &i64| amount.abs() * (parts as f64) < MAX_TICKS as f64;
    if !fits(&ticks) {
        return Err(too_large());
    }
    let is_whole = |&parts: &i64| {
        let count = amount * parts as f64;
        (count - count.round()).abs() <= count.abs() * 1e-14
    };
    let rough = if fits(&seconds) { seconds } else { ticks };
    let parts = [ticks, seconds * 1_000].into_iter().filter(fits).find(is_whole).unwrap_or(rough);
    Ok(Ratio::new((amount * parts as f64).round() as i64, parts))
}

fn too_large() -> Error {
    Error::input("this makes the shop's times too large to keep exactly")
        .help("use a smaller number")
}

impl Draft {
    /// Amounts of the shop's unit. Any ticks that were at hand before are stale afterwards.
    pub(super) fn ticks<const N: usize>(&mut self, amounts: [f64; N]) -> Result<[Ticks; N]> {
        let ticks = self.all_ticks(&amounts)?;
        Ok(std::array::from_fn(|index| ticks[index]))
    }

    pub(super) fn all_ticks(&mut self, amounts: &[f64]) -> Result<Vec<Ticks>> {
        let exact = amounts.iter().map(|&amount| meant(&self.shop.clock, amount));
        let exact = exact.collect::<Result<Vec<_>>>()?;
        exact.iter().try_for_each(|amount| self.divide_unit(*amount.denom()))?;
        let per_unit = self.shop.clock.ticks_per_unit;
        let ticks = |amount: &Ratio<i64>| amount.numer().checked_mul(per_unit / amount.denom());
        let kept = exact.iter().map(|amount| ticks(amount).filter(|ticks| ticks.abs() < MAX_TICKS));
        kept.collect::<Option<_>>().ok_or_else(too_large)
    }

    /// Makes the ticks of a unit a multiple of `count`.
    pub(super) fn divide_unit(&mut self, count: i64) -> Result<()> {
        let parts = count / count.gcd(&self.shop.clock.ticks_per_unit);
        if parts > 1 {
            let finest = self.shop.clock.ticks_per_unit as f64;
            if !self.shop.stays_exact(parts) || finest * parts as f64 >= MAX_TICKS as f64 {
                return Err(too_large());
            }
            self.shop.refine_clock(parts);
            let durations = self.standings.iter_mut().flat_map(|standing| &mut standing.afresh);
            durations.for_each(|duration| *duration *= parts);
        }
        Ok(())
    }

    /// A weight as jobs hold it.
    pub(super) fn whole_weight(&mut self, weight: f64) -> Result<i64> {
        let weight = Ratio::new((weight * WEIGHT_PARTS as f64).round() as i64, WEIGHT_PARTS);
        let parts = weight.denom() / weight.denom().gcd(&self.shop.unit_weight);
        let weights = self.shop.jobs.iter_mut().map(|job| &mut job.weight);
        for held in weights.chain([&mut self.shop.unit_weight]) {
            *held = held.checked_mul(parts).ok_or_else(too_large)?;
        }
        weight.numer().checked_mul(self.shop.unit_weight / weight.denom()).ok_or_else(too_large)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_taken_whenever_the_shop_s_ticks_can_hold_it() {
        let minutes = Clock::default();
        assert_eq!(meant(&minutes, 1e12).unwrap(), 1_000_000_000_000.into());
        assert_eq!(meant(&minutes, 1e12 + 0.5).unwrap(), Ratio::new(2_000_000_000_001, 2));
        assert!([1e16, f64::NAN].into_iter().all(|amount| meant(&minutes, amount).is_err()));
    }
}
