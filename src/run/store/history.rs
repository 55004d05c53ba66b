//! `history.jsonl`: samples of the search, thinned so that a month's run stays small.

use serde::{Deserialize, Serialize};

use super::journal::json_lines;
use crate::pipeline::{PhaseState, RunProgress, named};

/// The search at one moment. Its counts are totals since the start, so any two samples show what
/// happened between them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HistorySample {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// The running phase's row in the pipeline's outline, from 0.
    pub phase: Option<usize>,
    pub phase_name: String,
    #[serde(rename = "objective")]
    pub best: Option<f64>,
    pub current: Option<f64>,
    #[serde(with = "named")]
    pub plots: Vec<(String, f64)>,
    #[serde(with = "named")]
    pub weights: Vec<(String, f64)>,
    /// How often any rule has fired.
    pub firings: u64,
    /// How many commands have changed the search: `set`, `reload`, `fire` and `skip`.
    pub commands: u64,
}

json_lines!(HistorySample);

impl HistorySample {
    pub fn of(progress: &RunProgress, commands: u64) -> Self {
        let phase = running_phase(progress);
        Self {
            seconds: (progress.seconds * 1e3).floor() / 1e3,
            iterations: progress.iterations,
            evaluations: progress.evaluations,
            phase,
            phase_name: phase.map(|row| progress.phases[row].name.clone()).unwrap_or_default(),
            best: progress.best,
            current: progress.current,
            plots: progress.plots.clone(),
            weights: progress.weights.clone(),
            firings: progress.firings,
            commands,
        }
    }

    pub fn plot(&self, name: &str) -> Option<f64> {
        self.plots.iter().find(|(plot, _)| plot == name).map(|&(_, value)| value)
    }
}

/// The row of the innermost phase that runs alone. For islands, that is their group.
pub fn running_phase(RunProgress { phases, .. }: &RunProgress) -> Option<usize> {
    let alone_at = |depth| {
        let mut running = (0..phases.len())
            .filter(|&row| phases[row].depth == depth && phases[row].state == PhaseState::Running);
        running.next().filter(|_| running.next().is_none())
    };
    (0..).map_while(alone_at).last()
}

/// Keeps the latest samples as they are. The rest are divided into equal slices of time. Each slice
/// keeps its first sample, and its first sample after a change of phase or a command.
pub fn thin(samples: &mut Vec<HistorySample>) {
    const LATEST: usize = 400;
    const SLICES: f64 = 600.0;
    let latest = samples.split_off(samples.len().saturating_sub(LATEST));
    // A power of two, so that each thinning's slices are unions of the last one's. If the slices
    // shifted, repeated thinning would drop all the oldest samples.
    let width = (samples.last().map_or(0.0, |last| last.seconds) / SLICES).log2().ceil().exp2();
    let (slice, mut marked) = (|sample: &HistorySample| (sample.seconds / width) as u64, None);
    samples.dedup_by(|sample, kept| {
        let is_an_event = (sample.phase, sample.commands) != (kept.phase, kept.commands);
        let is_marked = is_an_event && marked.replace(slice(sample)) != Some(slice(sample));
        slice(sample) == slice(kept) && !is_marked
    });
    samples.extend(latest);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_stays_small_and_covers_the_whole_run() {
        const SECONDS: u32 = 500_000;
        let mut samples = Vec::new();
        for second in 0..SECONDS {
            samples.push(HistorySample { seconds: second.into(), ..HistorySample::default() });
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

    #[test]
    fn thinning_keeps_the_moment_of_a_rare_event_and_bounds_frequent_ones() {
        let thinned = |phase: fn(usize) -> usize| {
            let mut samples = Vec::new();
            for second in 0..50_000 {
                let phase = Some(phase(second));
                samples.push(HistorySample {
                    seconds: second as f64,
                    phase,
                    ..HistorySample::default()
                });
                if samples.len() == 2_000 {
                    thin(&mut samples);
                    assert!(samples.len() <= 1_602);
                }
            }
            samples
        };
        let samples = thinned(|second| usize::from(second >= 1_237));
        assert_eq!(samples.iter().find(|sample| sample.phase == Some(1)).unwrap().seconds, 1_237.0);
        thinned(|second| second % 2);
    }
}
