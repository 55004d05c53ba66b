//! Numbers as people mean them, and the ticks that hold them exactly.

use num_integer::Integer;

use crate::error::{Error, Result};
use crate::shop::{Amount, MAX_TICKS, ONE, Ticks};

pub type Fraction = num_rational::Ratio<i128>;

const MAX_DENOMINATOR: i128 = 1_000_000;
/// Enough for a second in days, which prints with 21.
const MAX_DECIMALS: usize = 22;
const MAX_TICKS_PER_UNIT: i128 = 1_000_000_000_000;

/// The number meant: 2.9 is 29/10, and the float nearest to a third is 1/3.
pub fn exact(value: f64) -> Result<Fraction> {
    if value.is_nan() || value.abs() >= MAX_TICKS as f64 {
        return Err(too_large());
    }
    if value.fract() == 0.0 {
        return Ok(Fraction::from_integer(i128::from(value as i64)));
    }
    let shortest = value.to_string();
    let (whole, decimals) = shortest.split_once('.').unwrap_or((&shortest, ""));
    if decimals.len() > MAX_DECIMALS {
        return Err(too_fine());
    }
    let digits = format!("{whole}{decimals}").parse().map_err(|_| too_large())?;
    let decimal = Fraction::new(digits, 10_i128.pow(decimals.len() as u32));
    // A fraction that is longer to write than the decimal fits only by chance.
    let simple =
        |fraction: &Fraction| *fraction.denom() <= decimal.denom().isqrt().min(MAX_DENOMINATOR);
    let mut fractions = convergents(decimal).take_while(simple);
    Ok(fractions.find(|&fraction| nearest_float(fraction) == value).unwrap_or(decimal))
}

/// Like [`exact`], for a spreadsheet's number, which has a third as 0.333333333333333.
pub fn nearly(value: f64) -> Result<Fraction> {
    const DIGITS_KEPT: usize = 14;
    let digits = format!("{:e}", value.abs()).find('e').unwrap_or(0);
    if digits <= DIGITS_KEPT || value.abs() < 1e-6 {
        return exact(value);
    }
    let is_near =
        |fraction: &Fraction| (nearest_float(*fraction) - value).abs() <= value.abs() * 1e-14;
    let written = exact(value)?;
    let mut fractions = convergents(written).take_while(|it| *it.denom() <= MAX_DENOMINATOR);
    Ok(fractions.find(is_near).unwrap_or(written))
}

/// A count, a size or a share.
pub fn amount(value: f64) -> Result<Amount> {
    const MOST: f64 = 1e7;
    if value < 0.0 {
        return Err(Error::input("this number cannot be negative").help("use 0 or more"));
    }
    if value > MOST {
        let remedy = "count in larger units, such as kilograms instead of grams";
        return Err(Error::input("a count or a size can be at most 10000000").help(remedy));
    }
    let parts = nearly(value)? * i128::from(ONE);
    let too_fine = || too_fine().help("round it to six decimals");
    parts.is_integer().then(|| parts.to_integer() as Amount).ok_or_else(too_fine)
}

pub fn nearest_float(value: Fraction) -> f64 {
    *value.numer() as f64 / *value.denom() as f64
}

/// The best approximations of `value` by its continued fraction, simplest first.
fn convergents(value: Fraction) -> impl Iterator<Item = Fraction> {
    let (mut dividend, mut divisor) = value.into_raw();
    let (mut before, mut last) = ((0, 1), (1, 0));
    std::iter::from_fn(move || {
        let (term, rest) = (divisor != 0).then(|| dividend.div_mod_floor(&divisor))?;
        (dividend, divisor) = (divisor, rest);
        (before, last) = (last, (term * last.0 + before.0, term * last.1 + before.1));
        Some(Fraction::new_raw(last.0, last.1))
    })
}

/// A plain decimal number; `inf` and `nan` are none.
pub fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|_| text.contains(|c: char| c.is_ascii_digit()))
}

/// A division of the unit into ticks, which learns how fine it has to be.
#[derive(Clone, Copy, Debug)]
pub struct TickScale {
    per_unit: i64,
    needed: i64,
}

impl TickScale {
    /// Reads on whole units, and once more on finer grids if some number fell between ticks.
    pub fn fit<const N: usize, T>(mut read: impl FnMut(&mut [Self; N]) -> Result<T>) -> Result<T> {
        let mut grids = [Self { per_unit: 1, needed: 1 }; N];
        let rough = read(&mut grids)?;
        if grids.iter().all(Self::is_fine_enough) {
            return Ok(rough);
        }
        drop(rough);
        read(&mut grids.map(|grid| Self { per_unit: grid.needed, ..grid }))
    }

    pub fn per_unit(&self) -> i64 {
        self.per_unit
    }

    /// Whether the ticks given so far are exact. If not, the reading will be repeated.
    pub fn is_fine_enough(&self) -> bool {
        self.needed == self.per_unit
    }

    pub fn ticks(&mut self, value: Fraction) -> Result<Ticks> {
        let (numerator, denominator) = value.into_raw();
        let mut factor = i128::from(self.per_unit);
        if denominator != 1 {
            let needed = denominator.lcm(&self.needed.into());
            if needed > MAX_TICKS_PER_UNIT {
                return Err(too_fine());
            }
            self.needed = needed as i64;
            factor /= denominator;
        }
        let ticks = numerator.checked_mul(factor).filter(|ticks| ticks.abs() < MAX_TICKS.into());
        ticks.map(|ticks| ticks as Ticks).ok_or_else(too_large)
    }
}

fn too_large() -> Error {
    Error::input("this number is too large to keep exactly")
        .help("stay below 2^53 of the finest decimal in the file: use a larger unit, or round")
}

pub fn too_fine() -> Error {
    Error::input("this number has too many decimals to keep exactly").help("round it")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_is_read_as_the_number_meant() {
        for (float, numerator, denominator) in [
            (2.9, 29, 10),
            (-0.5, -1, 2),
            (1.0 / 3.0, 1, 3),
            (1.0 / 86_400.0, 1, 86_400),
            (360_000_007.0 / 3600.0, 360_000_007, 3600),
            (123_456.123_456_7, 1_234_561_234_567, 10_000_000),
            (5.800_000_000_000_001, 5_800_000_000_000_001, 1_000_000_000_000_000),
        ] {
            assert_eq!(exact(float).unwrap(), Fraction::new(numerator, denominator));
        }
        assert!([f64::NAN, f64::INFINITY, 1e300, 1e-300].into_iter().all(|x| exact(x).is_err()));
    }

    #[test]
    fn a_grid_becomes_as_fine_as_its_numbers_need() {
        let read = |[grid]: &mut [TickScale; 1]| {
            [2.0, 0.25, 0.1].into_iter().map(|value| grid.ticks(exact(value)?)).collect()
        };
        assert_eq!(TickScale::fit::<1, Vec<_>>(read).unwrap(), [40, 5, 2]);
    }
}
