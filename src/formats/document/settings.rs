//! Configs and studies. Unlike nodes, settings own their text, so that they can be kept for a whole
//! run and mixed with the values of `--set`.

use std::ops::Range;

use super::node::{Node, Value};
use super::toml::{parse_toml, parse_toml_value};
use crate::error::{Error, Result, SourceText};

#[derive(Clone, Debug)]
pub struct Setting {
    pub value: SettingValue,
    pub place: SourcePlace,
}

#[derive(Clone, Debug)]
pub enum SettingValue {
    Number(f64),
    Bool(bool),
    Text(String),
    List(Vec<Setting>),
    Table(Settings),
}

#[derive(Clone, Debug, Default)]
pub struct Settings(pub Vec<(SettingKey, Setting)>);

#[derive(Clone, Debug)]
pub struct SettingKey {
    pub name: String,
    pub place: SourcePlace,
}

impl Settings {
    pub fn parse(source: &SourceText) -> Result<Self> {
        Setting::from_node(&parse_toml(source)?)?.table().cloned()
    }

    /// Refuses any key that is not `known`. `owner` is what the table describes.
    pub fn only(&self, known: &[&str], owner: &str) -> Result<&Self> {
        match self.0.iter().find(|(key, _)| !known.contains(&key.name.as_str())) {
            None => Ok(self),
            Some((SettingKey { name, place }, _)) => Err(place
                .error(format!("unknown key `{name}` in {owner}"))
                .suggest(name, known.iter().copied())),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Setting> {
        self.0.iter().find(|(key, _)| key.name == name).map(|(_, setting)| setting)
    }

    /// The value under `name`, if there is one, as `read` understands it.
    pub fn read<'a, T>(
        &'a self,
        name: &str,
        read: impl FnOnce(&'a Setting) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }
}

impl Setting {
    /// The value that fills `source` from `offset` on. Text needs no quotes.
    pub fn parse_tail(source: &SourceText, offset: usize) -> Result<Self> {
        let text = &source.text[offset..];
        match parse_toml_value(source, offset) {
            Err(_) if !text.starts_with(['[', '{', '"', '\'']) => {
                let place = SourcePlace::new(source, offset..source.text.len());
                Ok(Self { value: SettingValue::Text(text.into()), place })
            }
            node => Self::from_node(&node?),
        }
    }

    fn from_node(node: &Node) -> Result<Self> {
        let place = |node: &Node| SourcePlace::new(node.source, node.span.clone());
        let entry = |(key, value): &(Node, Node)| {
            Ok((
                SettingKey { name: key.text()?.into(), place: place(key) },
                Self::from_node(value)?,
            ))
        };
        let value = match &node.value {
            &Value::Number(number) if number.is_finite() => SettingValue::Number(number),
            Value::Number(_) | Value::Null => {
                return Err(place(node).error("this number is out of range"));
            }
            &Value::Bool(flag) => SettingValue::Bool(flag),
            // As an expression, a date would be a subtraction.
            Value::Text(_) if !node.spelling().starts_with(['"', '\'']) => {
                return Err(place(node).error("a date without quotes is not allowed here"));
            }
            Value::Text(text) => SettingValue::Text(text.to_string()),
            Value::List(items) => {
                SettingValue::List(items.iter().map(Self::from_node).collect::<Result<_>>()?)
            }
            Value::Table(entries) => {
                SettingValue::Table(Settings(entries.iter().map(entry).collect::<Result<_>>()?))
            }
        };
        Ok(Self { value, place: place(node) })
    }

    pub fn text(&self) -> Result<&str> {
        if let SettingValue::Text(text) = &self.value { Ok(text) } else { Err(self.is_not("text")) }
    }

    pub fn list(&self) -> Result<&[Setting]> {
        if let SettingValue::List(items) = &self.value {
            Ok(items)
        } else {
            Err(self.is_not("a list"))
        }
    }

    pub fn table(&self) -> Result<&Settings> {
        if let SettingValue::Table(table) = &self.value {
            Ok(table)
        } else {
            Err(self.is_not("a table"))
        }
    }

    pub fn is_not(&self, expected: &str) -> Error {
        let found = match self.value {
            SettingValue::Number(_) => "a number",
            SettingValue::Bool(_) => "true or false",
            SettingValue::Text(_) => "text",
            SettingValue::List(_) => "a list",
            SettingValue::Table(_) => "a table",
        };
        self.place.error(format!("expected {expected}, found {found}"))
    }
}

/// A range of a file or a flag, kept for the errors that it may cause later.
#[derive(Clone, Debug)]
pub struct SourcePlace {
    source: SourceText,
    span: Range<usize>,
}

impl SourcePlace {
    pub fn new(source: &SourceText, span: Range<usize>) -> Self {
        Self { source: source.clone(), span }
    }

    pub fn whole(source: &SourceText) -> Self {
        Self::new(source, 0..source.text.len())
    }

    /// The place of `part` of `text`, if `text` stands here unescaped; else this whole place.
    pub fn narrow(&self, text: &str, part: Range<usize>) -> Self {
        let Some(offset) = self.source.text[self.span.clone()].find(text) else {
            return self.clone();
        };
        let start = self.span.start + offset;
        Self::new(&self.source, start + part.start..start + part.end)
    }

    pub fn error(&self, cause: impl AsRef<str>) -> Error {
        self.mark(Error::input(cause))
    }

    pub fn mark(&self, error: Error) -> Error {
        error.at(&self.source, self.span.clone())
    }

    /// Marks an error that has no place yet, and leaves one from another file as it is.
    pub fn claim(&self, error: Error) -> Error {
        if error.has_place() { error } else { self.mark(error) }
    }

    /// All that comes before it in its file.
    pub fn before(&self) -> &str {
        &self.source.text[..self.span.start]
    }

    /// What stands there, and all that follows.
    pub fn onwards(&self) -> &str {
        &self.source.text[self.span.start..]
    }

    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// What stands there.
    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }
}
