//! The `configs` of a study file, with their labels, overrides and grids.

use std::collections::HashSet;
use std::path::Path;

use crate::error::Result;
use crate::pipeline::{Key, Setting, Table, Value};
use crate::script::Shelf;
use crate::study::Entrant;

const KEYS: [&str; 4] = ["config", "name", "set", "grid"];
const MAX_POINTS: usize = 100_000;

/// A key as `--set` names it, and what is given for it.
type Assignment<'a> = (String, &'a Setting);

/// `shared` is the grid of every config. Files count from `folder`.
pub fn read(
    configs: &[Setting],
    shared: Option<&Setting>,
    folder: Option<&Path>,
) -> Result<Vec<Entrant>> {
    let (mut entrants, mut labels) = (Vec::new(), HashSet::new());
    for config in configs {
        let (entrant, own) = entry(config, folder)?;
        let mut axes = Vec::new();
        for grid in own.into_iter().chain(shared) {
            axes.extend(assignments(grid.table()?, ""));
        }
        for entrant in spread(entrant, &axes)? {
            if !labels.insert(entrant.label.clone()) {
                let error =
                    config.place.error(format!("two configs are called `{}`", entrant.label));
                return Err(error.help(r#"tell them apart: `{ config = "…", name = "…" }`"#));
            }
            entrants.push(entrant);
        }
    }
    Ok(entrants)
}

/// One item of `configs`, and its own grid.
fn entry<'a>(item: &'a Setting, folder: Option<&Path>) -> Result<(Entrant, Option<&'a Setting>)> {
    let Value::Table(table) = &item.value else { return Ok((plain(item, folder)?, None)) };
    let config = table.only(&KEYS, "a config's entry")?.get("config").ok_or_else(|| {
        item.place.error("this entry names no config").help(r#"add `config = "pso"`"#)
    })?;
    let mut entrant = plain(config, folder)?;
    match table.get("set") {
        Some(Setting { value: Value::List(items), .. }) => {
            for item in items {
                entrant.set.push(item.text()?.into());
            }
            entrant.label = [&[entrant.label], &entrant.set[..]].concat().join(" ");
        }
        Some(set) => {
            let all = assignments(set.table()?, "");
            entrant = all.iter().fold(entrant, |it, (key, value)| with(it, key, value, &all));
        }
        None => {}
    }
    if let Some(label) = table.get("name") {
        entrant.label = label.text()?.trim().into();
        if entrant.label.is_empty() {
            return Err(label.place.error("a name cannot be empty"));
        }
    }
    Ok((entrant, table.get("grid")))
}

fn plain(name: &Setting, folder: Option<&Path>) -> Result<Entrant> {
    let (text, folder) = (name.text()?, folder.unwrap_or(Path::new("")));
    let label = Path::new(text).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    if text.contains(['.', '/']) {
        let config = folder.join(text).to_string_lossy().into_owned();
        return Ok(Entrant { label, config, set: Vec::new() });
    }
    if Shelf::CONFIGS.names().any(|known| known == text) {
        return Ok(Entrant { label, config: text.into(), set: Vec::new() });
    }
    let error = name.place.error(format!("unknown config `{text}`"));
    Err(if folder.join(format!("{text}.toml")).exists() {
        error.help(format!("for your own file, write `{text}.toml`"))
    } else {
        error.suggest(text, Shelf::CONFIGS.names())
    })
}

/// An entrant for each point of the grid. The last axis changes fastest.
fn spread(entrant: Entrant, axes: &[Assignment]) -> Result<Vec<Entrant>> {
    let mut points = vec![entrant];
    for (index, (key, axis)) in axes.iter().enumerate() {
        let values =
            axis.list().map_err(|error| error.help("list the values to try: `[10, 20]`"))?;
        if axes[..index].iter().any(|(earlier, _)| earlier == key) {
            return Err(axis.place.error(format!("`{key}` is in two grids")));
        }
        if !(1..=MAX_POINTS).contains(&(points.len() * values.len())) {
            return Err(axis.place.error(format!("a grid has 1 to {MAX_POINTS} points")));
        }
        let along =
            |point: Entrant| values.iter().map(move |it| with(point.clone(), key, it, axes));
        points = points.into_iter().flat_map(along).collect();
    }
    Ok(points)
}

/// Its label gets the key's last word, unless another of the `others` ends alike.
fn with(mut entrant: Entrant, key: &str, value: &Setting, others: &[Assignment]) -> Entrant {
    fn last_word(key: &str) -> &str {
        key.rsplit('.').next().unwrap_or(key)
    }
    let namesakes = others.iter().filter(|(other, _)| last_word(other) == last_word(key));
    let name = if namesakes.count() > 1 { key } else { last_word(key) };
    let shown = value.text().map_or_else(|_| written(value), str::to_owned);
    entrant.label.push_str(&format!(" {name}={shown}"));
    entrant.set.push(format!("{key}={}", written(value)));
    entrant
}

/// `pso.size = 10` and `"pso.size" = 10` are the same. A table in braces, for `stop` or below a
/// phase, is one value, which replaces the config's whole.
pub fn assignments<'a>(table: &'a Table, prefix: &str) -> Vec<Assignment<'a>> {
    let of = |(key, setting): &'a (Key, Setting)| {
        let key = format!("{prefix}{}", key.name);
        let is_below = key == "stop" || key.contains('.');
        let is_value = is_below && setting.place.text().starts_with('{');
        match &setting.value {
            Value::Table(inner) if !is_value => assignments(inner, &format!("{key}.")),
            _ => vec![(key, setting)],
        }
    };
    table.0.iter().flat_map(of).collect()
}

/// As `--set` takes it, on one line.
pub fn written(setting: &Setting) -> String {
    match &setting.value {
        Value::Number(number) => number.to_string(),
        Value::Bool(flag) => flag.to_string(),
        Value::Text(text) => serde_json::Value::from(text.as_str()).to_string(),
        Value::List(items) => format!("[{}]", Vec::from_iter(items.iter().map(written)).join(", ")),
        Value::Table(Table(entries)) => {
            let entries = entries.iter().map(|(key, it)| format!("{} = {}", key.name, written(it)));
            format!("{{ {} }}", Vec::from_iter(entries).join(", "))
        }
    }
}
