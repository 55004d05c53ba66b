//! A schedule that could be a run's result, with its front.

use std::cmp::Ordering;

use serde::Deserialize;

use super::Folder;
use super::folder::BEST;
use super::status::Mark;
use crate::error::{Error, Result};
use crate::formats::read_result;
use crate::pipeline::Finding;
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
        if let Some(fault) = front.iter().chain([&schedule]).flat_map(|it| verify(shop, it)).next()
        {
            return Err(Error::input(format!("its schedule is invalid: {fault}")));
        }
        Ok(Some(Self { score: [vec![objective], tie_breakers].concat(), mark, schedule, front }))
    }

    /// Less if the finding is the better.
    pub fn judge(&self, finding: &Finding) -> Ordering {
        score(finding).partial_cmp(&self.score).unwrap_or(Ordering::Less)
    }

    /// Its own schedule, at the head of the points of another front that it does not dominate.
    pub fn heading(&self, mut front: Vec<Schedule>, shop: &Shop, pareto: &[Metric]) -> Self {
        let own = self.schedule.metrics(shop);
        front.retain(|point| {
            let metrics = point.metrics(shop);
            pareto.iter().any(|&metric| metrics[metric] < own[metric])
        });
        front.insert(0, self.schedule.clone());
        Self { score: self.score.clone(), mark: self.mark, schedule: self.schedule.clone(), front }
    }
}

fn score(finding: &Finding) -> Vec<f64> {
    vec![finding.objective]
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
