//! Solutions: their metrics, and how they rank under the phase's objective.

use std::sync::Arc;

use super::Api;
use crate::script::numbers::COMPARISONS;
use crate::search::Solution;
use crate::shop::Metric;

type Shared = Arc<Solution>;

pub fn register(api: &mut Api) {
    let host = api.host.clone();
    let score = move |solution: &Solution| host.context().objective.score(&solution.measures);
    let engine = api.value::<Shared>("Solution");
    for metric in Metric::ALL {
        engine.register_get(metric.name(), move |of: &mut Shared| of.measures.metrics[metric]);
    }
    for &(symbol, compare) in COMPARISONS {
        let score = score.clone();
        engine.register_fn(symbol, move |a: Shared, b: Shared| {
            compare(f64::from(score(&a).cmp(&score(&b)) as i8), 0.0) != 0.0
        });
    }
    engine
        .register_get("objective", move |of: &mut Shared| score(of).value())
        .register_get("valid", |of: &mut Shared| of.measures.infeasibility == 0);
}
