//! The integer that holds a time in the graph: 32 bits where they suffice, for twice the lanes.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, Not, Sub};

use crate::search::Problem;
use crate::shop::Ticks;

pub trait TimeInt:
    Copy
    + Debug
    + Default
    + Ord
    + Send
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + Not<Output = Self>
    + 'static
{
    const ZERO: Self;
    /// Above any estimate, and safe to add to one.
    const NEVER: Self;

    fn of(ticks: Ticks) -> Self;
    fn ticks(self) -> Ticks;
    fn real(self) -> f64;
}

macro_rules! word {
    ($($integer:ty),*) => {$(
        impl TimeInt for $integer {
            const ZERO: Self = 0;
            const NEVER: Self = Self::MAX / 2;

            #[inline(always)]
            fn of(ticks: Ticks) -> Self {
                ticks as Self
            }

            #[inline(always)]
            fn ticks(self) -> Ticks {
                Ticks::from(self)
            }

            #[inline(always)]
            fn real(self) -> f64 {
                self as f64
            }
        }
    )*};
}

word!(i32, i64);

/// An estimate adds a head, some durations and a tail, each of which is at most the horizon.
pub fn fits_32_bits(problem: &Problem) -> bool {
    problem.horizon() < i32::NEVER.ticks() / 3
}
