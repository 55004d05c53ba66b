//! Judging solutions by several criteria at once.

mod front;

pub use self::front::Front;
