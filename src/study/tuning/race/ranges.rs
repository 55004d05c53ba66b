//! Where a parameter may lie, and how a value is drawn from there.

use rand::RngExt;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::error::Result;
use crate::formats::{Setting, SettingValue};
use crate::search::Rng;
use crate::study::tuning::candidates::{SettingCheck, choices};

const EXAMPLES: &str =
    r#"for example: { real = [0.1, 0.9] }, { integer = [5, 200], log = true } or ["a", "b"]"#;

#[derive(Clone, Debug)]
pub enum ParameterRange {
    Numbers {
        ends: [f64; 2],
        is_whole: bool,
        is_logarithmic: bool,
    },
    /// As `--set` takes them.
    Choices(Vec<String>),
}

/// A value, and what the values of its new values are drawn by.
#[derive(Clone, Debug)]
pub enum SampledValue {
    /// From 0 at the lower end of the range to 1 at the upper.
    Place(f64),
    Choice {
        chosen: usize,
        chances: Vec<f64>,
    },
}

/// How closely new values follow their parent.
#[derive(Clone, Copy)]
pub struct SamplingSpread {
    /// Of a number, as a share of its range.
    pub deviation: f64,
    /// The share of the chances that moves to the parent's choice.
    pub inheritance: f64,
}

impl ParameterRange {
    pub fn read(key: &str, setting: &Setting, check_value: SettingCheck) -> Result<Self> {
        let refuse =
            |at: &Setting, cause: &str, remedy: &str| Err(at.place.error(cause).help(remedy));
        let table = match &setting.value {
            SettingValue::List(_) => {
                return choices(key, setting, check_value).map(Self::Choices);
            }
            SettingValue::Table(table) => table.only(&["real", "integer", "log"], "a range")?,
            _ => return refuse(setting, "this is not a range", EXAMPLES),
        };
        let Some(list) = table.get("real").xor(table.get("integer")) else {
            return refuse(setting, "a range is either `real` or `integer`", EXAMPLES);
        };
        let [
            lower @ Setting { value: SettingValue::Number(least), .. },
            upper @ Setting { value: SettingValue::Number(most), .. },
        ] = list.list()?
        else {
            return refuse(list, "a range has two numbers", "write [least, most]");
        };
        let (ends, is_whole) = ([*least, *most], table.get("integer").is_some());
        let is_logarithmic = match table.get("log") {
            None => false,
            Some(Setting { value: SettingValue::Bool(flag), .. }) => *flag,
            Some(other) => return refuse(other, "expected true or false", EXAMPLES),
        };
        if least >= most || !(most - least).is_finite() {
            return refuse(list, "this range is empty or infinite", "write [least, most]");
        }
        if is_whole && ends.iter().any(|end| end.fract() != 0.0) {
            return refuse(list, "these are not whole numbers", "for fractions, write `real`");
        }
        if is_logarithmic && *least <= 0.0 {
            return refuse(
                lower,
                "a logarithmic range must lie above 0",
                "raise it, or drop `log`",
            );
        }
        check_value(key, &least.to_string(), lower)?;
        check_value(key, &most.to_string(), upper)?;
        Ok(Self::Numbers { ends, is_whole, is_logarithmic })
    }

    pub fn sample_uniformly(&self, rng: &mut Rng) -> SampledValue {
        match self {
            Self::Numbers { .. } => SampledValue::Place(rng.random()),
            Self::Choices(values) => {
                SampledValue::choice(vec![1.0 / values.len() as f64; values.len()], rng)
            }
        }
    }

    /// As `--set` takes it.
    pub fn value(&self, drawn: &SampledValue) -> String {
        match (self, drawn) {
            (Self::Choices(values), SampledValue::Choice { chosen, .. }) => values[*chosen].clone(),
            (
                &Self::Numbers { ends: [least, most], is_whole, is_logarithmic },
                SampledValue::Place(place),
            ) => {
                // Each whole number owns the stretch up to the next, so the ends are as likely as any.
                let beyond = most + f64::from(is_whole);
                let (value, extent) = match is_logarithmic {
                    true => (least * (beyond / least).powf(*place), None),
                    false => (least + (beyond - least) * place, Some(most - least)),
                };
                let value =
                    if is_whole { value.floor() } else { brief(value, extent.unwrap_or(value)) };
                (value.clamp(least, most) + 0.0).to_string()
            }
            _ => unreachable!("a value is drawn from its own range"),
        }
    }
}

/// Without the digits that are below a hundredth or so of `size`.
fn brief(value: f64, size: f64) -> f64 {
    let decimals = (2.0 - size.log10().floor()).max(0.0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value)
}

impl SampledValue {
    pub fn sample_near(
        &self,
        SamplingSpread { deviation, inheritance }: SamplingSpread,
        rng: &mut Rng,
    ) -> Self {
        match self {
            Self::Place(parent) => {
                // A normal distribution around the parent, cut off at the ends of the range.
                let normal = Normal::standard();
                let [from, to] = [0.0, 1.0].map(|end| normal.cdf((end - parent) / deviation));
                let step = normal.inverse_cdf(from + (to - from) * rng.random::<f64>());
                Self::Place((parent + deviation * step).clamp(0.0, 1.0))
            }
            Self::Choice { chosen, chances } => {
                let mut chances =
                    Vec::from_iter(chances.iter().map(|old| old * (1.0 - inheritance)));
                chances[*chosen] += inheritance;
                Self::choice(chances, rng)
            }
        }
    }

    fn choice(chances: Vec<f64>, rng: &mut Rng) -> Self {
        Self::Choice { chosen: weighted(&chances, rng), chances }
    }
}

/// An index, each as likely as its weight says.
pub fn weighted(weights: &[f64], rng: &mut Rng) -> usize {
    let mut left = rng.random::<f64>() * weights.iter().sum::<f64>();
    let is_hit = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(is_hit).unwrap_or(weights.len() - 1)
}
