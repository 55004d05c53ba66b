//! The candidates of a tuning: their settings as `--set` takes them, and how their runs are scored.

use std::sync::Arc;

use crate::error::Result;
use crate::formats::{Setting, SettingValue};
use crate::study::analysis::ReferenceFront;
use crate::study::file::{assignments, written};
use crate::study::statistics::{mean, rounded};
use crate::study::{ConfigVariant, KnownResults, RunRow};

/// Tries a key and a value on the config, and blames the setting that they came from.
pub type SettingCheck<'a> = &'a dyn Fn(&str, &str, &Setting) -> Result<()>;

/// What the section's table `name` has for each key: one key at least, and none twice.
pub fn tuned_keys<'a>(section: &'a Setting, name: &str) -> Result<Vec<(String, &'a Setting)>> {
    let table = section.table()?.read(name, Setting::table)?;
    let found = table.map(|table| assignments(table, "")).unwrap_or_default();
    for (index, (key, given)) in found.iter().enumerate() {
        if found[..index].iter().any(|(earlier, _)| earlier == key) {
            return Err(given.place.error(format!("`{key}` is given twice")).help("keep one"));
        }
    }
    if found.is_empty() {
        let error = section.place.error("there is nothing to tune");
        return Err(error.help(format!("add `{name}.pso.size = [20, 40]`")));
    }
    Ok(found)
}

/// Two or more different values.
pub fn choices(key: &str, list: &Setting, check_value: SettingCheck) -> Result<Vec<String>> {
    let mut values = Vec::new();
    for item in list.list()? {
        let value = match &item.value {
            SettingValue::Text(text) if needs_no_quotes(text) => text.clone(),
            _ => written(item),
        };
        if values.contains(&value) {
            return Err(item.place.error(format!("`{value}` is given twice")).help("keep one"));
        }
        check_value(key, &value, item)?;
        values.push(value);
    }
    if values.len() < 2 {
        return Err(list
            .place
            .error("a list of values to try needs at least two")
            .help("give two values or more"));
    }
    Ok(values)
}

fn needs_no_quotes(text: &str) -> bool {
    let is_bare = text.starts_with(char::is_alphanumeric) && text.trim() == text;
    is_bare && toml::de::DeValue::parse(text).is_err()
}

/// The config with further settings, each `KEY=VALUE`, and a label that spells them out.
pub fn variant_with(base: &ConfigVariant, settings: &[String]) -> Arc<ConfigVariant> {
    Arc::new(ConfigVariant {
        label: [std::slice::from_ref(&base.label), settings].concat().join(" "),
        config: base.config.clone(),
        set: [&base.set, settings].concat(),
    })
}

/// In percent above the best known or found; for fronts, the percent of the hypervolume that is
/// missing. A failed run is worse than any other.
pub fn gaps(runs: &[&RunRow], reference: &KnownResults) -> Vec<f64> {
    let objectives = || runs.iter().filter_map(|row| row.objective);
    let best = objectives().chain(reference.upper).fold(f64::INFINITY, f64::min);
    // Where the best is zero, as tardiness may be, the mean run sets the scale.
    let scale = if best == 0.0 { mean(objectives().map(f64::abs)) } else { best.abs() };
    let has_fronts = runs.iter().any(|row| !row.front.is_empty());
    let reference = has_fronts.then(|| ReferenceFront::new(reference.front.clone(), runs));
    let gap = |row: &&RunRow| match (row.objective, &reference) {
        (None, _) => f64::NAN,
        (_, Some(front)) => rounded(100.0 - 100.0 * front.volume(&row.front) / front.hypervolume),
        (Some(value), None) if rounded(value) == rounded(best) => 0.0,
        (Some(value), None) => rounded(100.0 * (value - best) / scale),
    };
    let gaps = Vec::from_iter(runs.iter().map(gap));
    // Far worse than any result, and finite, so that it can be part of a mean.
    let failed = 100.0 + 2.0 * gaps.iter().copied().fold(0.0, f64::max);
    gaps.into_iter().map(|gap| if gap.is_nan() { failed } else { gap }).collect()
}
