//! Values below which no valid schedule's metrics can lie.

use super::{Metrics, Shop};

/// A lower bound on each metric.
pub fn lower_bounds(_shop: &Shop) -> Metrics {
    Metrics::default()
}
