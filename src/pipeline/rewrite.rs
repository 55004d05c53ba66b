//! A config with `--set` assignments written into it.

use super::overrides;
use super::settings::{Setting, Table, Value};
use crate::error::Result;
use crate::script::SourceFile;

/// A config that does what this one does with these overrides. Its comments are lost.
pub fn rewritten(config: &SourceFile, assignments: &[String]) -> Result<toml::Table> {
    let mut table = Table::parse(&config.source())?;
    assignments.iter().try_for_each(|assignment| overrides::apply(&mut table, assignment))?;
    Ok(plain_table(&table))
}

fn plain_table(Table(entries): &Table) -> toml::Table {
    entries.iter().map(|(key, setting)| (key.name.clone(), plain(setting))).collect()
}

fn plain(setting: &Setting) -> toml::Value {
    match &setting.value {
        &Value::Number(number) if number == number as i64 as f64 => (number as i64).into(),
        &Value::Number(number) => number.into(),
        &Value::Bool(flag) => flag.into(),
        Value::Text(text) => text.as_str().into(),
        Value::List(items) => Vec::from_iter(items.iter().map(plain)).into(),
        Value::Table(table) => plain_table(table).into(),
    }
}
