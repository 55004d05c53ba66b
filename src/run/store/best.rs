//! `best.json`: the best verified schedule, with its Pareto front.

use std::cmp::Ordering;

use serde::Deserialize;

use super::folder::{BEST, RunFolder};
use super::status::RunEffort;
use crate::error::{Error, Result};
use crate::formats::read_result;
use crate::pipeline::FoundSchedule;
use crate::search::archive::{covers, max_front_size, thin_front, undominated};
use crate::shop::{Metric, Schedule, Shop, verify};

/// A verified schedule and front that could become a run's result.
#[derive(Clone)]
pub struct ResultCandidate {
    /// The objective, and then its tie-breakers.
    pub score: Vec<f64>,
    /// The run has come at least this far.
    pub counters: RunEffort,
    /// None in the result of an earlier release.
    pub evaluations_to_best: Option<u64>,
    pub schedule: Schedule,
    pub front: Vec<Schedule>,
}

/// The figures at the top of `best.json`.
#[derive(Deserialize)]
pub struct ResultHeader {
    pub objective: f64,
    #[serde(default)]
    tie_breakers: Vec<f64>,
    seconds: f64,
    iterations: u64,
    evaluations: u64,
    evaluations_to_best: Option<u64>,
}

impl ResultHeader {
    pub fn counters(&self) -> RunEffort {
        let Self { seconds, iterations, evaluations, .. } = *self;
        RunEffort { seconds, iterations, evaluations }
    }
}

impl ResultCandidate {
    /// Builds and verifies the schedules that the search has found.
    pub fn found(shop: &Shop, best: &FoundSchedule, front: &[FoundSchedule]) -> Result<Self> {
        let FoundSchedule { seconds, iterations, evaluations, .. } = *best;
        Ok(Self {
            score: score(best),
            counters: RunEffort { seconds, iterations, evaluations },
            evaluations_to_best: Some(evaluations),
            schedule: verified(shop, best)?,
            front: front.iter().map(|point| verified(shop, point)).collect::<Result<_>>()?,
        })
    }

    /// What an earlier solver has saved in `best.json`, if anything.
    pub fn saved(folder: &RunFolder, shop: &Shop) -> Result<Option<Self>> {
        if !folder.best_file().exists() {
            return Ok(None);
        }
        let header: ResultHeader = folder.read(BEST)?;
        let (schedule, front) = read_result(&folder.best_file(), shop)?;
        let score = [&[header.objective][..], &header.tie_breakers].concat();
        let (counters, evaluations_to_best) = (header.counters(), header.evaluations_to_best);
        Ok(Some(Self { score, counters, evaluations_to_best, schedule, front }))
    }

    /// `Less` if the finding is better than this.
    pub fn compare(&self, finding: &FoundSchedule) -> Ordering {
        score(finding).partial_cmp(&self.score).unwrap_or(Ordering::Less)
    }

    /// Adds the schedule to the front, sorts that, and drops dominated and surplus points. The
    /// front may be a moment older than the schedule, or include an earlier solver's points.
    pub fn tidy_front(&mut self, shop: &Shop, pareto: &[Metric]) {
        if pareto.is_empty() {
            return;
        }
        let measured = |point: Schedule| {
            let metrics = point.metrics(shop);
            (Vec::from_iter(pareto.iter().map(|&metric| metrics[metric])), point)
        };
        let all = [self.schedule.clone()].into_iter().chain(self.front.drain(..));
        let mut points = undominated(all.map(measured).collect(), |(values, _)| values, covers);
        thin_front(&mut points, max_front_size(shop.operations.len()), |(values, _)| {
            values.clone()
        });
        self.front = points.into_iter().map(|(_, point)| point).collect();
    }
}

fn score(finding: &FoundSchedule) -> Vec<f64> {
    [&[finding.objective][..], &finding.tie_breakers].concat()
}

fn verified(shop: &Shop, finding: &FoundSchedule) -> Result<Schedule> {
    let schedule = finding.schedule();
    let violation = verify(shop, &schedule).first().map(ToString::to_string);
    let wrong_metrics =
        || (schedule.metrics(shop) != finding.metrics).then(|| "its metrics are wrong".to_owned());
    match violation.or_else(wrong_metrics) {
        None => Ok(schedule),
        Some(fault) => Err(Error::failure(format!("the solver's schedule is invalid: {fault}"))
            .help("this is a bug in swarmshop; please report it with the run's folder")),
    }
}
