//! A shop file's amounts, shares and rates.

use crate::error::Result;
use crate::formats::document::Node;
use crate::formats::number::amount;
use crate::shop::Amount;

/// More than any hour costs, and little enough that every cost is finite.
const MAX_RATE: f64 = 1e15;

pub(super) fn read_amount(node: &Node) -> Result<Amount> {
    amount(node.number()?).map_err(|error| node.locate(error))
}

pub(super) fn read_positive(node: &Node) -> Result<Amount> {
    match read_amount(node)? {
        0 => Err(node.refuse("this cannot be 0", "use a number above 0, or leave it out")),
        amount => Ok(amount),
    }
}

pub(super) fn read_share(node: &Node) -> Result<Amount> {
    match node.number()? {
        share if share > 0.0 && share <= 1.0 => read_amount(node),
        _ => Err(node.expected("a share above 0 and at most 1", "0.25 for a quarter")),
    }
}

pub(super) fn read_rate(node: &Node) -> Result<f64> {
    match node.number()? {
        rate @ 0.0..=MAX_RATE => Ok(rate),
        _ => Err(node.expected("money an hour, from 0 up", "38.5")),
    }
}
