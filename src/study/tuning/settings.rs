//! Settings of a config, as a study file names them and as `--set` takes them.

use std::sync::Arc;

use crate::error::Result;
use crate::pipeline::{Setting, Value};
use crate::study::Entrant;
use crate::study::file::{assignments, written};

/// Tries a key and a value on the config, and blames the setting that they came from.
pub type Probe<'a> = &'a dyn Fn(&str, &str, &Setting) -> Result<()>;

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
pub fn choices(key: &str, list: &Setting, probe: Probe) -> Result<Vec<String>> {
    let mut values = Vec::new();
    for item in list.list()? {
        let value = match &item.value {
            Value::Text(text) if needs_no_quotes(text) => text.clone(),
            _ => written(item),
        };
        if values.contains(&value) {
            return Err(item.place.error(format!("`{value}` is given twice")).help("keep one"));
        }
        probe(key, &value, item)?;
        values.push(value);
    }
    if values.len() < 2 {
        return Err(list
            .place
            .error("there is nothing to choose from")
            .help("give two values or more"));
    }
    Ok(values)
}

fn needs_no_quotes(text: &str) -> bool {
    let is_bare = text.starts_with(char::is_alphanumeric) && text.trim() == text;
    is_bare && toml::de::DeValue::parse(text).is_err()
}

/// The config with further settings, each `KEY=VALUE`, and a label that spells them out.
pub fn entrant_with(base: &Entrant, settings: &[String]) -> Arc<Entrant> {
    Arc::new(Entrant {
        label: [std::slice::from_ref(&base.label), settings].concat().join(" "),
        config: base.config.clone(),
        set: [&base.set, settings].concat(),
    })
}
