//! A schedule that could be a run's result, with its front.

use std::cmp::Ordering;

use serde::Deserialize;

use super::Folder;
use super::folder::BEST;
use super::status::Mark;
use crate::error::{Error, Result};
use crate::formats::read_result;
use crate::pipeline::Finding;
use crate::search::archive::{covers, undominated};
use crate::shop::{Metric, Schedule, Shop, verify};

#[derive(Clone)]
pub struct Contender {
    /// The objective, and then its tie-breakers.
    pub score: Vec<f64>,
    /// The run has come at least this far.
    pub mark: Mark,
    pub schedule: Schedule,
    pub front: Vec<Schedule>,
}

impl Contender {
    /// Lays out what the search has found, and has the verifier pass it.
    pub fn found(shop: &Shop, best: &Finding, front: &[Finding]) -> Result<Self> {
        let Finding { seconds, iterations, evaluations, .. } = *best;
        Ok(Self {
            score: score(best),
            mark: Mark { seconds, iterations, evaluations },
            schedule: verified(shop, best)?,
            front: front.iter().map(|point| verified(shop, point)).collect::<Result<_>>()?,
        })
    }

    /// What an earlier solver has left in `best.json`, if anything.
    pub fn standing(folder: &Folder, shop: &Shop) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Facts {
            objective: f64,
            #[serde(default)]
            tie_breakers: Vec<f64>,
            seconds: f64,
            iterations: u64,
            evaluations: u64,
        }

        if !folder.best_file().exists() {
            return Ok(None);
        }
        let Facts { objective, tie_breakers, seconds, iterations, evaluations } =
            folder.read(BEST)?;
        let mark = Mark { seconds, iterations, evaluations };
        let (schedule, front) = read_result(&folder.best_file(), shop)?;
        Ok(Some(Self { score: [vec![objective], tie_breakers].concat(), mark, schedule, front }))
    }

    /// Less if the finding is the better.
    pub fn judge(&self, finding: &Finding) -> Ordering {
        score(finding).partial_cmp(&self.score).unwrap_or(Ordering::Less)
    }

    /// Makes the front one that its schedule heads, in order and without dominated points. It may
    /// have been a moment older than the schedule, or have held a replay's points as well.
    pub fn tidy_front(&mut self, shop: &Shop, pareto: &[Metric]) {
        if pareto.is_empty() {
            return;
        }
        let measured = |point: Schedule| {
            let metrics = point.metrics(shop);
            (Vec::from_iter(pareto.iter().map(|&metric| metrics[metric])), point)
        };
        let all = [self.schedule.clone()].into_iter().chain(self.front.drain(..));
        let points = undominated(all.map(measured).collect(), |(values, _)| values, covers);
        self.front = points.into_iter().map(|(_, point)| point).collect();
    }
}

fn score(finding: &Finding) -> Vec<f64> {
    [&[finding.objective][..], &finding.tie_breakers].concat()
}

fn verified(shop: &Shop, finding: &Finding) -> Result<Schedule> {
    let schedule = finding.schedule();
    let violation = verify(shop, &schedule).first().map(ToString::to_string);
    let mismeasured =
        || (schedule.metrics(shop) != finding.metrics).then(|| "its metrics are wrong".to_owned());
    match violation.or_else(mismeasured) {
        None => Ok(schedule),
        Some(fault) => Err(Error::failure(format!("the solver's schedule is invalid: {fault}"))
            .help("this is a bug in swarmshop; please report it with the run's folder")),
    }
}
