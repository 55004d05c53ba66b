//! `history.jsonl`: samples of the search, thinned so that a month's run stays small.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::pipeline::{PhaseState, Progress};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// The running phase's place in the pipeline, from 0.
    pub phase: Option<usize>,
    pub best: Option<f64>,
    pub current: Option<f64>,
    pub plots: Vec<(String, f64)>,
}

impl Sample {
    pub(super) fn of(progress: &Progress) -> Self {
        Self {
            seconds: (progress.seconds * 1e3).round() / 1e3,
            iterations: progress.iterations,
            evaluations: progress.evaluations,
            phase: progress.phases.iter().position(|phase| phase.state == PhaseState::Running),
            best: progress.best,
            current: progress.current,
            plots: progress.plots.clone(),
        }
    }

    pub fn plot(&self, name: &str) -> Option<f64> {
        self.plots.iter().find(|(plot, _)| plot == name).map(|&(_, value)| value)
    }
}

/// Keeps the latest samples as they are, and of the others the first in each even slice of time.
pub(super) fn thin(samples: &mut Vec<Sample>) {
    const LATEST: usize = 400;
    const SLICES: f64 = 800.0;
    let latest = samples.split_off(samples.len().saturating_sub(LATEST));
    // A power of two, so that each thinning's slices are unions of the last one's. Slices that
    // shifted would wear the oldest samples away.
    let slice = (samples.last().map_or(0.0, |last| last.seconds) / SLICES).log2().ceil().exp2();
    samples.dedup_by_key(|sample| (sample.seconds / slice) as u64);
    samples.extend(latest);
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Sample {
    type Err = serde_json::Error;

    fn from_str(line: &str) -> Result<Self, Self::Err> {
        serde_json::from_str(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_stays_small_and_covers_the_whole_run() {
        const SECONDS: u32 = 500_000;
        let mut samples = Vec::new();
        for second in 0..SECONDS {
            samples.push(Sample { seconds: second.into(), ..Sample::default() });
            if samples.len() == 2_000 {
                thin(&mut samples);
                assert!(samples.len() <= 1_201);
            }
        }
        let gaps: Vec<f64> =
            samples.windows(2).map(|two| two[1].seconds - two[0].seconds).collect();
        assert_eq!(samples[0].seconds, 0.0);
        assert!(gaps.iter().all(|&gap| gap < f64::from(SECONDS) / 200.0));
        assert!(gaps.iter().rev().take(399).all(|&gap| gap == 1.0));
    }
}
