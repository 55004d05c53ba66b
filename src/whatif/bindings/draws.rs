//! Random draws, all from one stream of the seed.

use std::cell::RefCell;
use std::rc::Rc;

use rand::RngExt;
use rand::distr::Open01;
use rhai::Dynamic;
use statrs::distribution::{ContinuousCDF, Normal};

use super::machines::FACTORS;
use crate::error::Error;
use crate::script::ApiBuilder;
use crate::script::arguments::{ScriptResult, count, number, number_within};
use crate::search::RandomStreams;
use crate::search::dispatch::triangle;
use crate::whatif::scenarios::ScenarioHandle;

pub fn register(api: &mut ApiBuilder, seed: u64) {
    let rng = Rc::new(RefCell::new(RandomStreams::new(seed).fresh()));
    let chance = move || rng.borrow_mut().sample::<f64, _>(Open01);
    let [plain, whole, even, bell, waiting, peaked, varying] = [(); 7].map(|()| chance.clone());
    api.topic(
        "Random draws",
        "The same `--seed` gives the same draws. A draw that is used as a time is rounded to the second.",
    )
    .function(
        "random() -> number",
        "A float between 0 and 1, or an integer from 0 up to `below`.",
        plain,
    )
    .overload("random(below) -> number", move |below: Dynamic| -> ScriptResult<i64> {
        Ok((whole() * count(&below, "the bound", 1..=u32::MAX as usize)? as f64) as i64)
    })
    .function(
        "uniform(low, high) -> number",
        "Any float between the two, all equally likely.",
        move |low: Dynamic, high: Dynamic| -> ScriptResult<f64> {
            let low = number(&low)?;
            Ok(low + even() * (number(&high)? - low))
        },
    )
    .function(
        "normal(mean, deviation) -> number",
        "From the normal distribution, so it may be negative.",
        move |mean: Dynamic, deviation: Dynamic| -> ScriptResult<f64> {
            Ok(number(&mean)? + not_negative(&deviation)? * Normal::standard().inverse_cdf(bell()))
        },
    )
    .function(
        "exponential(mean) -> number",
        "The time until something that may happen at any moment, such as a breakdown.",
        move |mean: Dynamic| -> ScriptResult<f64> { Ok(-not_negative(&mean)? * waiting().ln()) },
    )
    .function(
        "triangular(low, likeliest, high) -> number",
        "From an estimate of the best, the likeliest and the worst case.",
        move |low: Dynamic, likeliest: Dynamic, high: Dynamic| -> ScriptResult<f64> {
            let (low, likeliest, high) = (number(&low)?, number(&likeliest)?, number(&high)?);
            if !(low..=high).contains(&likeliest) {
                let cause = "the likeliest value must lie between the low and the high one";
                return Err(Error::input(cause).into());
            }
            Ok(triangle([low, likeliest, high], peaked()))
        },
    )
    .function(
        "scenario.vary(low, high)",
        "Multiplies each operation's remaining work by its own `triangular(low, 1, high)`.",
        move |scenario: ScenarioHandle, low: Dynamic, high: Dynamic| {
            let low = number_within(&low, "`low`", *FACTORS.start()..=1.0)?;
            let high = number_within(&high, "`high`", 1.0..=*FACTORS.end())?;
            let how = format!("by a factor from {low} to {high}");
            scenario.edit(|edited| Ok(edited.vary(&how, || triangle([low, 1.0, high], varying()))?))
        },
    );
}

fn not_negative(value: &Dynamic) -> ScriptResult<f64> {
    let negative = || Error::input(format!("expected a number of 0 or more, found {value}")).into();
    Some(number(value)?).filter(|&number| number >= 0.0).ok_or_else(negative)
}
