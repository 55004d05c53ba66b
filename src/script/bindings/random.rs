//! A script's own random draws, all from one stream of the run's seed.

use rand::RngExt;
use rand::seq::SliceRandom;
use rhai::{Array, Dynamic};

use super::shop::numbers;
use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::MAX_ITEMS;
use crate::script::language::arguments::{ScriptResult, count, number, number_within};

pub fn register(api: &mut ApiBuilder) {
    api.topic("Random draws", "The same `--seed` gives the same draws, also after a resume.")
        .lookup(
            "run.random() -> number",
            Some("A float from 0 up to 1, or an integer from 0 up to `below`."),
            |run: &RunHandle, []| Ok(uniform(run)),
        )
        .lookup(
            "run.random(below) -> number",
            None,
            |run: &RunHandle, [below]| -> ScriptResult<i64> {
                let below = count(below, "the bound", 1..=u32::MAX as usize)?;
                Ok(run.shared().rng.random_range(0..below as i64))
            },
        )
        .function(
            "run.normal() -> number",
            "From the normal distribution, by default with mean 0 and deviation 1.",
            normal,
        )
        .overload(
            "run.normal(mean, deviation) -> number",
            |run: &mut RunHandle, mean: Dynamic, deviation: Dynamic| -> ScriptResult<f64> {
                let deviation = number_within(&deviation, "the deviation", 0.0..=1e15)?;
                Ok(number(&mean)? + deviation * normal(run))
            },
        )
        .function(
            "run.shuffled(items: array) -> array",
            "A copy in random order.",
            |run: &mut RunHandle, items: Array| shuffled(run, items),
        )
        .function(
            "run.permutation(size) -> array",
            "The integers from 0 up to `size`, in random order.",
            |run: &mut RunHandle, size: Dynamic| -> ScriptResult<Array> {
                Ok(shuffled(run, numbers(0..count(&size, "the size", 0..=MAX_ITEMS)?)))
            },
        )
        .function(
            "run.roulette(weights: array) -> number",
            "An index, with a chance in proportion to its weight. If all are 0, any index.",
            roulette,
        );
}

fn uniform(run: &RunHandle) -> f64 {
    run.shared().rng.random()
}

fn normal(run: &mut RunHandle) -> f64 {
    standard_normal(uniform(run), uniform(run))
}

/// Box and Muller's transform of two draws from 0 up to 1.
pub fn standard_normal(a: f64, b: f64) -> f64 {
    (-2.0 * (1.0 - a).ln()).sqrt() * (std::f64::consts::TAU * b).cos()
}

fn shuffled(run: &RunHandle, mut items: Array) -> Array {
    items.shuffle(&mut run.shared().rng);
    items
}

fn roulette(run: &mut RunHandle, weights: Array) -> ScriptResult<i64> {
    let (mut sums, mut total) = (Vec::with_capacity(weights.len()), 0.0);
    for weight in &weights {
        let weight = number(weight)?;
        total += weight;
        if weight < 0.0 || total == f64::INFINITY {
            let cause = format!("a weight must be 0 or more and their sum finite, not {weight:?}");
            return Err(Error::input(cause).into());
        }
        sums.push(total);
    }
    if sums.is_empty() {
        return Err(Error::input("a roulette needs at least one weight").into());
    } else if total == 0.0 {
        return Ok(run.shared().rng.random_range(0..sums.len() as i64));
    }
    let drawn = uniform(run) * total;
    Ok(sums.partition_point(|&sum| sum <= drawn && sum < total) as i64)
}
