//! Main effects: what each level of a factor does, in the mean over the other factors.

use serde::Serialize;

use crate::study::statistics::{mean, rounded};

#[derive(Clone, Debug)]
pub struct Factor {
    pub key: String,
    /// As `--set` takes them.
    pub levels: Vec<String>,
}

/// One row of the array, and how it did.
#[derive(Clone, Debug, Serialize)]
pub struct ArrayRow {
    /// Of each factor, counted from 0.
    pub levels: Vec<usize>,
    /// The mean over its runs, in percent above the best of the run's shop.
    pub gap: f64,
    /// Taguchi's smaller-the-better ratio of those runs, in decibels. More is better.
    pub signal_to_noise: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct MainEffect {
    pub factor: String,
    pub levels: Vec<LevelResult>,
    /// The level with the least gap, counted from 0.
    pub best: usize,
    /// Between the gaps of the worst level and the best.
    pub delta: f64,
    /// By `delta`: 1 matters most.
    pub rank: usize,
    /// Its share of the variance between the rows, in percent.
    pub variance: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct LevelResult {
    pub value: String,
    pub gap: f64,
    pub signal_to_noise: f64,
}

impl ArrayRow {
    /// From the gaps of its runs, in percent.
    pub fn new(levels: Vec<usize>, gaps: &[f64]) -> Self {
        let loss = mean(gaps.iter().map(|gap| (1.0 + gap / 100.0).powi(2)));
        Self { levels, gap: mean(gaps.iter().copied()), signal_to_noise: -10.0 * loss.log10() }
    }
}

pub fn main_effects(factors: &[Factor], experiments: &[ArrayRow]) -> Vec<MainEffect> {
    let overall = mean(experiments.iter().map(|row| row.gap));
    let variance = |gaps: Vec<f64>| mean(gaps.iter().map(|gap| (gap - overall).powi(2)));
    let total = variance(experiments.iter().map(|row| row.gap).collect());
    let effect = |(index, factor): (usize, &Factor)| {
        let level = |(level, value): (usize, &String)| {
            let rows = || experiments.iter().filter(|row| row.levels[index] == level);
            LevelResult {
                value: value.clone(),
                gap: rounded(mean(rows().map(|row| row.gap))),
                signal_to_noise: mean(rows().map(|row| row.signal_to_noise)),
            }
        };
        let levels = Vec::from_iter(factor.levels.iter().enumerate().map(level));
        let gap = |level: usize| levels[level].gap;
        let best = (0..levels.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
        let delta = levels.iter().map(|level| level.gap - gap(best)).fold(0.0, f64::max);
        let explained = variance(experiments.iter().map(|row| gap(row.levels[index])).collect());
        let variance = if delta > 0.0 { 100.0 * explained / total } else { 0.0 };
        MainEffect { factor: factor.key.clone(), levels, best, delta, rank: 0, variance }
    };
    let mut effects = Vec::from_iter(factors.iter().enumerate().map(effect));
    let deltas = Vec::from_iter(effects.iter().map(|effect| effect.delta));
    for effect in &mut effects {
        effect.rank = 1 + deltas.iter().filter(|&&delta| delta > effect.delta).count();
    }
    effects
}

#[cfg(test)]
mod tests {
    use super::super::arrays::OrthogonalArray;
    use super::*;

    #[test]
    fn effects_that_add_up_are_recovered_and_ranked() {
        let costs = [[0.0, 1.0, 2.0], [6.0, 0.0, 3.0], [0.0, 0.0, 0.0]];
        let levels = || ["x", "y", "z"].map(String::from).into();
        let factors = ["a", "b", "c"].map(|key| Factor { key: key.into(), levels: levels() });
        for array in OrthogonalArray::ALL {
            let experiment = |row: Vec<usize>| {
                let gap = row.iter().zip(costs).map(|(&level, costs)| costs[level]).sum();
                ArrayRow::new(row, &[gap])
            };
            let rows = array.rows(&[3; 3]).unwrap().into_iter().map(experiment);
            let effects = main_effects(&factors, &Vec::from_iter(rows));
            let found = effects.iter().map(|of| (of.best, of.delta, of.rank, of.variance.round()));
            assert_eq!(
                Vec::from_iter(found),
                [(0, 2.0, 2, 10.0), (1, 6.0, 1, 90.0), (0, 0.0, 3, 0.0)]
            );
        }
    }

    #[test]
    fn twice_the_best_is_six_decibels_down() {
        assert!((ArrayRow::new(vec![], &[100.0]).signal_to_noise + 6.0206).abs() < 1e-4);
    }
}
