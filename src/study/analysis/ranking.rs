//! The configs in order of merit, over the shops that all of them have run on.

use serde::Serialize;

use super::curves::{self, EffortMeasure};
use super::results::{ShopResults, grouped};
use crate::study::RunRow;
use crate::study::statistics::{Friedman, SampleSummary, mean};

/// Of more configs than these, only the first is tested against the others.
pub const MOST_PAIRED: usize = 40;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Ranking {
    /// How many shops it rests on.
    pub shops: usize,
    /// None for fewer than three configs or two shops.
    pub friedman: Option<FriedmanResult>,
    /// The best first.
    pub configs: Vec<RankedConfig>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct FriedmanResult {
    pub statistic: f64,
    pub p: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct RankedConfig {
    pub config: String,
    /// None if no shop has results of all configs.
    pub mean_rank: Option<f64>,
    /// On how many shops no other config has a better mean.
    pub firsts: usize,
    pub runs: usize,
    pub failed: usize,
    pub reached: usize,
    /// The mean gaps of the shops that have a gap for every config.
    pub gap: Option<SampleSummary>,
    /// The mean over the shops of the best run's gap.
    pub best_gap: Option<f64>,
    /// Over the shops, each with the mean of its runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hypervolume_share: Option<SampleSummary>,
    /// Pairs of an effort and the mean over the shops of the median run's gap.
    pub curve: Vec<[f64; 2]>,
}

impl Ranking {
    pub(super) fn of(
        shops: &[ShopResults],
        all: &[String],
        rows: &[&RunRow],
        effort: EffortMeasure,
    ) -> Self {
        let has_run = |config: &&String| shops.iter().any(|shop| shop.of(config).is_some());
        let names = Vec::from_iter(all.iter().filter(has_run));
        let shared = Vec::from_iter(shops.iter().filter(|shop| shop.configs.len() == names.len()));
        let scores = |shop: &&ShopResults| {
            let ahead_of = |score| shop.configs.iter().filter(|other| other.score < score).count();
            shop.configs.iter().map(|of| ahead_of(of.score) as f64).collect()
        };
        let blocks: Vec<Vec<f64>> = shared.iter().map(scores).collect();
        let test = (!blocks.is_empty()).then(|| Friedman::test(&blocks));

        let has_gaps = |shop: &&ShopResults| shop.configs.iter().all(|of| of.mean_gap.is_some());
        let gapped = Vec::from_iter(shared.iter().copied().filter(has_gaps));
        let (moments, runs) = (effort.moments(rows), grouped(rows));
        let standing = |(index, config): (usize, &&String)| {
            let figures = || shared.iter().map(|shop| &shop.configs[index]);
            let gaps = || gapped.iter().map(|shop| &shop.configs[index]);
            let is_first = |block: &&Vec<f64>| block.iter().all(|&other| block[index] <= other);
            let shares = figures().filter_map(|of| Some(of.front.as_ref()?.hypervolume_share.mean));
            let gap_at = |shop: &&ShopResults, moment: f64| {
                let runs = &runs[&(shop.shop.as_str(), config.as_str())];
                shop.gap(curves::curve(runs, effort, &[moment]).first()?.median)
            };
            let point = |&moment: &f64| {
                let gaps = gapped.iter().map(|shop| gap_at(shop, moment));
                Some([moment, SampleSummary::of(gaps.collect::<Option<Vec<_>>>()?)?.mean])
            };
            RankedConfig {
                config: String::clone(config),
                mean_rank: test.as_ref().map(|test| test.mean_ranks[index]),
                firsts: blocks.iter().filter(is_first).count(),
                runs: figures().map(|of| of.runs).sum(),
                failed: figures().map(|of| of.failed).sum(),
                reached: figures().map(|of| of.reached).sum(),
                gap: SampleSummary::of(gaps().filter_map(|of| of.mean_gap)),
                best_gap: (!gapped.is_empty()).then(|| mean(gaps().filter_map(|of| of.best_gap))),
                hypervolume_share: SampleSummary::of(shares),
                curve: moments.iter().filter_map(point).collect(),
            }
        };
        let mut configs = Vec::from_iter(names.iter().enumerate().map(standing));
        configs
            .sort_by(|a, b| a.merit().partial_cmp(&b.merit()).unwrap_or(std::cmp::Ordering::Equal));
        let test = test.filter(|_| names.len() > 2 && shared.len() > 1);
        let friedman = test.map(|Friedman { statistic, p, .. }| FriedmanResult { statistic, p });
        Self { shops: shared.len(), friedman, configs }
    }

    /// The pairs to test: the baseline with each other config, or else all, the better first.
    pub(super) fn pairings<'a>(&'a self, baseline: Option<&'a str>) -> Vec<[&'a str; 2]> {
        let names = || self.configs.iter().map(|standing| standing.config.as_str());
        let leader = names().next().filter(|_| self.configs.len() > MOST_PAIRED);
        if let Some(baseline) = baseline.or(leader) {
            return names().filter(|&name| name != baseline).map(|name| [baseline, name]).collect();
        }
        let later = |(index, first)| names().skip(index + 1).map(move |second| [first, second]);
        names().enumerate().flat_map(later).collect()
    }
}

impl RankedConfig {
    fn merit(&self) -> [Option<f64>; 3] {
        let share = self.hypervolume_share.map(|share| -share.mean);
        [self.mean_rank, share, self.gap.map(|gap| gap.mean)]
    }
}
