//! The tables of an analysis, and how their figures are written.

mod across_shops;
mod by_shop;

pub use self::across_shops::{pairs, ranking};
pub use self::by_shop::{effort, fronts, means, results};
use crate::report::figures::significant;
use crate::report::{Cell, Tone};
use crate::study::analysis::{Analysis, Outcome};

/// With as many decimals as suit values of this `size`, so that a shop's figures line up.
fn like(size: f64, value: f64) -> String {
    match size.abs() {
        1e4.. => format!("{value:.0}"),
        1e2.. => format!("{value:.1}"),
        1.0.. | 0.0 => format!("{value:.2}"),
        _ => significant(value, 4),
    }
}

pub fn percent(value: f64) -> String {
    format!("{value:.2}%")
}

/// Empty for none.
fn stated(value: Option<f64>, written: impl Fn(f64) -> String) -> Cell {
    value.map_or_else(String::new, written).into()
}

pub fn stressed(text: String, stands_out: bool) -> Cell {
    if stands_out { Tone::Good.of(text) } else { text.into() }
}

/// The sign for a rival of the config that has this outcome.
fn sign(outcome: Outcome) -> char {
    match outcome {
        Outcome::Better => '−',
        Outcome::Worse => '+',
        Outcome::Undecided => '=',
    }
}

/// What gaps are measured from.
pub fn best(analysis: &Analysis) -> &'static str {
    match analysis.shops.iter().filter(|shop| shop.best_known.is_some()).count() {
        0 => "the best found",
        known if known == analysis.shops.len() => "the best known",
        _ => "the best known, or else the best found",
    }
}
