//! The `configs` of a study file, with their labels, overrides and grids.

use std::collections::HashSet;
use std::path::Path;

use crate::error::Result;
use crate::formats::{Setting, SettingKey, SettingValue, Settings};
use crate::script::BuiltInFiles;
use crate::study::ConfigVariant;

const KEYS: [&str; 4] = ["config", "name", "set", "grid"];
const MAX_POINTS: usize = 100_000;

/// A key as `--set` names it, and what is given for it.
type SettingAssignment<'a> = (String, &'a Setting);

/// `shared` is the grid of every config. Files count from `folder`.
pub fn read(
    configs: &[Setting],
    shared: Option<&Setting>,
    folder: Option<&Path>,
) -> Result<Vec<ConfigVariant>> {
    let (mut variants, mut labels) = (Vec::new(), HashSet::new());
    for config in configs {
        let (variant, own) = entry(config, folder)?;
        let mut axes = Vec::new();
        for grid in own.into_iter().chain(shared) {
            axes.extend(assignments(grid.table()?, ""));
        }
        for variant in expand_grid(variant, &axes)? {
            if !labels.insert(variant.label.clone()) {
                let error =
                    config.place.error(format!("two configs are called `{}`", variant.label));
                return Err(error.help(r#"tell them apart: `{ config = "…", name = "…" }`"#));
            }
            variants.push(variant);
        }
    }
    Ok(variants)
}

/// One item of `configs`, and its own grid.
fn entry<'a>(
    item: &'a Setting,
    folder: Option<&Path>,
) -> Result<(ConfigVariant, Option<&'a Setting>)> {
    let SettingValue::Table(table) = &item.value else { return Ok((plain(item, folder)?, None)) };
    let config = table.only(&KEYS, "a config's entry")?.get("config").ok_or_else(|| {
        item.place.error("this entry names no config").help(r#"add `config = "pso"`"#)
    })?;
    let mut variant = plain(config, folder)?;
    match table.get("set") {
        Some(Setting { value: SettingValue::List(items), .. }) => {
            for item in items {
                variant.set.push(item.text()?.into());
            }
            variant.label = [&[variant.label], &variant.set[..]].concat().join(" ");
        }
        Some(set) => {
            let all = assignments(set.table()?, "");
            variant = all.iter().fold(variant, |it, (key, value)| with(it, key, value, &all));
        }
        None => {}
    }
    if let Some(label) = table.get("name") {
        variant.label = label.text()?.trim().into();
        if variant.label.is_empty() {
            return Err(label.place.error("a name cannot be empty"));
        }
    }
    Ok((variant, table.get("grid")))
}

fn plain(name: &Setting, folder: Option<&Path>) -> Result<ConfigVariant> {
    let (text, folder) = (name.text()?, folder.unwrap_or(Path::new("")));
    let label = Path::new(text).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    if text.contains(['.', '/']) {
        let config = folder.join(text).to_string_lossy().into_owned();
        return Ok(ConfigVariant { label, config, set: Vec::new() });
    }
    if BuiltInFiles::CONFIGS.names().any(|known| known == text) {
        return Ok(ConfigVariant { label, config: text.into(), set: Vec::new() });
    }
    let error = name.place.error(format!("unknown config `{text}`"));
    Err(if folder.join(format!("{text}.toml")).exists() {
        error.help(format!("for your own file, write `{text}.toml`"))
    } else {
        error.suggest(text, BuiltInFiles::CONFIGS.names())
    })
}

/// An variant for each point of the grid. The last axis changes fastest.
fn expand_grid(variant: ConfigVariant, axes: &[SettingAssignment]) -> Result<Vec<ConfigVariant>> {
    let mut points = vec![variant];
    for (index, (key, axis)) in axes.iter().enumerate() {
        let values =
            axis.list().map_err(|error| error.help("list the values to try: `[10, 20]`"))?;
        if axes[..index].iter().any(|(earlier, _)| earlier == key) {
            return Err(axis.place.error(format!("`{key}` is given in two grids")));
        }
        if !(1..=MAX_POINTS).contains(&(points.len() * values.len())) {
            return Err(axis
                .place
                .error(format!("a grid must have 1 to {MAX_POINTS} combinations")));
        }
        let along =
            |point: ConfigVariant| values.iter().map(move |it| with(point.clone(), key, it, axes));
        points = points.into_iter().flat_map(along).collect();
    }
    Ok(points)
}

/// Its label gets the key's last word, unless another of the `others` ends alike.
fn with(
    mut variant: ConfigVariant,
    key: &str,
    value: &Setting,
    others: &[SettingAssignment],
) -> ConfigVariant {
    fn last_word(key: &str) -> &str {
        key.rsplit('.').next().unwrap_or(key)
    }
    let shared_names = others.iter().filter(|(other, _)| last_word(other) == last_word(key));
    let name = if shared_names.count() > 1 { key } else { last_word(key) };
    let shown = value.text().map_or_else(|_| written(value), str::to_owned);
    variant.label.push_str(&format!(" {name}={shown}"));
    variant.set.push(format!("{key}={}", written(value)));
    variant
}

/// `pso.size = 10` and `"pso.size" = 10` are the same. A table in braces, for `stop` or below a
/// phase, is one value, which replaces the config's whole.
pub fn assignments<'a>(table: &'a Settings, prefix: &str) -> Vec<SettingAssignment<'a>> {
    let of = |(key, setting): &'a (SettingKey, Setting)| {
        let key = format!("{prefix}{}", key.name);
        let is_below = key == "stop" || key.contains('.');
        let is_value = is_below && setting.place.text().starts_with('{');
        match &setting.value {
            SettingValue::Table(inner) if !is_value => assignments(inner, &format!("{key}.")),
            _ => vec![(key, setting)],
        }
    };
    table.0.iter().flat_map(of).collect()
}

/// As `--set` takes it, on one line.
pub fn written(setting: &Setting) -> String {
    match &setting.value {
        SettingValue::Number(number) => number.to_string(),
        SettingValue::Bool(flag) => flag.to_string(),
        SettingValue::Text(text) => serde_json::Value::from(text.as_str()).to_string(),
        SettingValue::List(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(written)).join(", "))
        }
        SettingValue::Table(Settings(entries)) => {
            let entries = entries.iter().map(|(key, it)| format!("{} = {}", key.name, written(it)));
            format!("{{ {} }}", Vec::from_iter(entries).join(", "))
        }
    }
}
