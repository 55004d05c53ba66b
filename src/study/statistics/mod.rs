//! Rank tests and quality indicators, on plain numbers. Every p is two-sided.

mod friedman;
mod holm;
mod igd;
mod rank_sum;
mod ranks;
mod signed_rank;
mod summary;
mod tails;
#[cfg(test)]
mod tests;

pub use friedman::Friedman;
pub use holm::holm;
pub use igd::igd_plus;
pub use rank_sum::RankSum;
pub use signed_rank::SignedRank;
pub use summary::{Summary, mean, rounded};
