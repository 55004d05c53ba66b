//! One run, from its recipe to a row and a verified result.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::compiled::ConfigOnShop;
use super::{Improvement, RunRow};
use crate::error::{Error, Result};
use crate::formats::{RunFacts, result_json};
use crate::pipeline::{
    self, EndReason, FoundSchedule, RunEvent, RunObserver, RunProgress, SolveTask, TimedValue,
};
use crate::run::ResultCandidate;
use crate::shop::{Metric, Metrics, Schedule};

const MAX_CURVE_POINTS: usize = 100;

pub struct CompletedRun {
    pub row: RunRow,
    /// The best schedule's metrics and its result JSON; none if the run failed.
    pub result: Option<(Metrics, String)>,
}

impl CompletedRun {
    /// The same run without its result, since it got only this `share` of a core.
    pub fn starved(self, share: f64) -> Self {
        let RunRow { shop, config, seed, evaluations, seconds, .. } = self.row;
        let cause = format!("it got only {:.0}% of a processor core", 100.0 * share);
        let row = RunRow { shop, config, seed, evaluations, seconds, ..RunRow::default() };
        Self { row: RunRow { failure: Some(cause), is_starved: true, ..row }, result: None }
    }
}

type ProgressCallback<'a> = &'a (dyn Fn(&RunProgress) + Sync);

/// Whatever befalls the run ends up in its row.
pub fn run_once(
    pair: &ConfigOnShop,
    seed: u64,
    stop: &Arc<AtomicBool>,
    report: ProgressCallback,
) -> CompletedRun {
    let (shop, config) = (pair.shop.name.clone(), pair.variant.label.clone());
    let mut row = RunRow { shop, config, seed, ..RunRow::default() };
    let result = catch_panic(|| solve(pair, &mut row, stop, report));
    row.failure = result.as_ref().err().map(Error::to_string);
    CompletedRun { row, result: result.ok() }
}

fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
        Err(Error::failure(format!("the solver panicked: {cause}")))
    })
}

fn solve(
    pair: &ConfigOnShop,
    row: &mut RunRow,
    stop: &Arc<AtomicBool>,
    report: ProgressCallback,
) -> Result<(Metrics, String)> {
    let (shop, spec) = (&pair.shop.shop, &pair.spec.with_seed(row.seed));
    let task = SolveTask {
        shop: Arc::clone(shop),
        recipe: spec,
        start_from: None,
        began: Instant::now(),
        stop: Arc::clone(stop),
        steering: Default::default(),
    };
    let mut trace =
        CurveRecorder { curve: Vec::new(), front: Vec::new(), figures: BTreeMap::new(), report };
    let outcome = pipeline::solve(task, &mut trace);
    let RunProgress { seconds, iterations, evaluations, lower_bound, figures, .. } =
        outcome.progress;
    (row.seconds, row.iterations, row.evaluations) = (to_micros(seconds), iterations, evaluations);
    row.neighbourhoods = Some(outcome.neighbourhoods);
    row.processor_seconds = Some(to_micros(outcome.processor_seconds));
    if let EndReason::Failed(error) = outcome.ending {
        return Err(error);
    }
    let best = outcome.best.ok_or_else(|| Error::failure("the run found no schedule"))?;
    let pareto = Vec::from_iter(spec.pareto().iter().filter_map(|name| Metric::named(name)));
    let mut verified = ResultCandidate::found(shop, &best, &trace.front)?;
    verified.tidy_front(shop, &pareto);

    let point = |schedule: &Schedule| {
        let metrics = schedule.metrics(shop);
        Vec::from_iter(pareto.iter().map(|&metric| metrics[metric]))
    };
    row.front = verified.front.iter().map(point).collect();
    (row.objective, row.lower_bound, row.curve) = (Some(best.objective), lower_bound, trace.curve);
    row.figures = trace.figures;
    let facts = RunFacts {
        config: row.config.clone(),
        seed: row.seed,
        objective: best.objective,
        tie_breakers: best.tie_breakers,
        lower_bound,
        iterations,
        evaluations,
        seconds,
        evaluations_to_best: Some(best.evaluations),
        figures,
        pareto,
        front: verified.front,
    };
    Ok((best.metrics, result_json(shop, &verified.schedule, &facts)))
}

struct CurveRecorder<'a> {
    curve: Vec<Improvement>,
    front: Vec<FoundSchedule>,
    figures: BTreeMap<String, Vec<TimedValue>>,
    report: ProgressCallback<'a>,
}

impl RunObserver for CurveRecorder<'_> {
    fn notice(&mut self, event: RunEvent) {
        match event {
            RunEvent::Improved(FoundSchedule { objective, seconds, evaluations, .. }) => {
                let seconds = to_micros(seconds);
                extend(&mut self.curve, Improvement { evaluations, seconds, objective });
            }
            RunEvent::Descent(values) => {
                for TimedValue { evaluations, seconds, value: objective } in values {
                    let seconds = to_micros(seconds);
                    extend(&mut self.curve, Improvement { evaluations, seconds, objective });
                }
            }
            RunEvent::Recorded(figures) => {
                for (name, point) in figures {
                    let point = TimedValue { seconds: to_micros(point.seconds), ..point };
                    self.figures.entry(name).or_default().push(point);
                }
            }
            RunEvent::Front(front) => self.front = front,
            RunEvent::Progress(progress) => (self.report)(&progress),
            _ => {}
        }
    }
}

/// A full curve loses the point that was beaten soonest, as a share of the work until then. So a
/// level is never dated earlier than it was reached, and little later.
fn extend(curve: &mut Vec<Improvement>, point: Improvement) {
    if curve.last().is_some_and(|last| last.objective <= point.objective) {
        return;
    }
    curve.push(point);
    if curve.len() > MAX_CURVE_POINTS {
        let work = |index: usize| curve[index].evaluations as f64 + 1.0;
        let gap = |index: &usize| work(index + 1) / work(index - 1);
        let least = (1..curve.len() - 1).min_by(|one, other| gap(one).total_cmp(&gap(other)));
        curve.remove(least.expect("a full curve has inner points"));
    }
}

fn to_micros(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_pool_becomes_a_failure() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let error =
            catch_panic::<()>(|| pool.install(|| panic!("index {} is out", 7))).unwrap_err();
        assert_eq!(error.to_string(), "the solver panicked: index 7 is out");
    }

    #[test]
    fn a_thinned_curve_keeps_its_ends_and_dates_each_level_little_late() {
        let mut curve = Vec::new();
        for evaluations in 1..=10_000 {
            let objective = -(evaluations as f64);
            extend(&mut curve, Improvement { evaluations, seconds: 0.0, objective });
            extend(&mut curve, Improvement { evaluations, seconds: 1.0, objective });
        }
        assert_eq!(curve.len(), MAX_CURVE_POINTS);
        assert_eq!((curve[0].evaluations, curve[99].evaluations), (1, 10_000));
        assert!(curve.iter().all(|point| point.seconds == 0.0));
        for pair in curve.windows(2) {
            assert!(pair[1].evaluations as f64 <= 1.15 * (pair[0].evaluations + 1) as f64);
        }
    }
}
