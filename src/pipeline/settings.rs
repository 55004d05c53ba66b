//! A config as a tree in which every key and value knows where it was written.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::TimeLimit;
use crate::error::{Error, Result, Source};
use crate::formats::invalid_toml;
use crate::script::{Expression, Kind, Pace, Place};

#[derive(Clone, Debug)]
pub struct Setting {
    pub value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Bool(bool),
    Text(String),
    List(Vec<Setting>),
    Table(Table),
}

#[derive(Clone, Debug, Default)]
pub struct Table(pub Vec<(Key, Setting)>);

#[derive(Clone, Debug)]
pub struct Key {
    pub name: String,
    pub place: Place,
}

impl Table {
    pub fn parse(source: &Source) -> Result<Self> {
        let table =
            DeTable::parse(&source.text).map_err(|error| invalid_toml(&error, source, 0))?;
        Self::convert(table.get_ref(), source, 0)
    }

    fn convert(table: &DeTable, source: &Source, offset: usize) -> Result<Self> {
        let entries = table.iter().map(|(key, value)| {
            let place = shifted(source, key.span(), offset);
            let key = Key { name: key.get_ref().to_string(), place };
            Ok((key, Setting::convert(value, source, offset)?))
        });
        entries.collect::<Result<_>>().map(Self)
    }

    /// Refuses any key that is not `known`. `owner` is what the table describes.
    pub fn only(&self, known: &[&str], owner: &str) -> Result<&Self> {
        match self.0.iter().find(|(key, _)| !known.contains(&key.name.as_str())) {
            None => Ok(self),
            Some((Key { name, place }, _)) => Err(place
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
    pub fn parse_tail(source: &Source, offset: usize) -> Result<Self> {
        let text = &source.text[offset..];
        match DeValue::parse(text) {
            Ok(value) => Self::convert(&value, source, offset),
            Err(error) if text.starts_with(['[', '{', '"', '\'']) => {
                Err(invalid_toml(&error, source, offset))
            }
            Err(_) => {
                let place = shifted(source, 0..text.len(), offset);
                Ok(Self { value: Value::Text(text.into()), place })
            }
        }
    }

    fn convert(value: &Spanned<DeValue>, source: &Source, offset: usize) -> Result<Self> {
        let place = shifted(source, value.span(), offset);
        let number = |number: Option<f64>| {
            let finite = number.filter(|number| number.is_finite());
            finite.map(Value::Number).ok_or_else(|| place.error("this number is out of range"))
        };
        let value = match value.get_ref() {
            DeValue::Integer(whole) => {
                number(i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64))?
            }
            DeValue::Float(float) => number(float.as_str().parse().ok())?,
            DeValue::Boolean(flag) => Value::Bool(*flag),
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(_) => return Err(place.error("a config has no use for a date")),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| Self::convert(item, source, offset));
                Value::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(table) => Value::Table(Table::convert(table, source, offset)?),
        };
        Ok(Self { value, place })
    }

    pub fn text(&self) -> Result<&str> {
        if let Value::Text(text) = &self.value { Ok(text) } else { Err(self.is_not("text")) }
    }

    pub fn list(&self) -> Result<&[Setting]> {
        if let Value::List(items) = &self.value { Ok(items) } else { Err(self.is_not("a list")) }
    }

    pub fn table(&self) -> Result<&Table> {
        if let Value::Table(table) = &self.value { Ok(table) } else { Err(self.is_not("a table")) }
    }

    /// A number or a condition, given outright or as the text of an expression.
    pub fn expression(&self, kind: Kind, pace: Pace) -> Result<Expression> {
        let constant = |value| Ok(Expression::constant(value, kind, &self.place));
        match (&self.value, kind) {
            (Value::Number(number), Kind::Number) => constant(*number),
            (Value::Bool(flag), Kind::Condition) => constant((*flag).into()),
            (Value::Text(text), _) => Expression::parse(text, &self.place, pace)?.of_kind(kind),
            (_, Kind::Number) => Err(self.is_not("a number or an expression")),
            (_, Kind::Condition) => Err(self.is_not("true, false or a condition")),
        }
    }

    /// A time with units, or seconds as a number or an expression. None is for ever.
    pub fn seconds(&self, pace: Pace) -> Result<Option<Expression>> {
        let Value::Text(text) = &self.value else {
            return self.expression(Kind::Number, pace).map(Some);
        };
        let constant = |seconds| Expression::constant(seconds, Kind::Number, &self.place);
        match text.parse::<TimeLimit>() {
            Ok(limit) => Ok(limit.duration().map(|time| constant(time.as_secs_f64()))),
            Err(error) if !text.contains(['+', '-', '*', '/', '(', '{']) => {
                self.expression(Kind::Number, pace).map(Some).map_err(|_| self.place.mark(error))
            }
            Err(_) => self.expression(Kind::Number, pace).map(Some),
        }
    }

    fn is_not(&self, expected: &str) -> Error {
        let found = match self.value {
            Value::Number(_) => "a number",
            Value::Bool(_) => "true or false",
            Value::Text(_) => "text",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
        };
        self.place.error(format!("expected {expected}, found {found}"))
    }
}

fn shifted(source: &Source, span: std::ops::Range<usize>, offset: usize) -> Place {
    Place::new(source, span.start + offset..span.end + offset)
}
