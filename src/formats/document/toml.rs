//! TOML into nodes.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Value, naming_pasted_marks};
use crate::error::{Error, Result, SourceText};
use crate::formats::limits::SizeLimit;

pub fn parse_toml(source: &SourceText) -> Result<Node<'_>> {
    SizeLimit::TOML.check(&source.name, source.text.len())?;
    let table = DeTable::parse(&source.text).map_err(|error| invalid_toml(&error, source, 0))?;
    Ok(node(source, 0, Spanned::new(table.span(), DeValue::Table(table.into_inner()))))
}

/// The one value that fills `source` from `offset` on.
pub fn parse_toml_value(source: &SourceText, offset: usize) -> Result<Node<'_>> {
    let value = DeValue::parse(&source.text[offset..]);
    Ok(node(source, offset, value.map_err(|error| invalid_toml(&error, source, offset))?))
}

/// The fault in TOML that stands in `source` from `offset` on.
pub fn invalid_toml(error: &toml::de::Error, source: &SourceText, offset: usize) -> Error {
    let span = error.span().unwrap_or_default();
    let error = Error::input(format!("invalid TOML: {}", error.message()))
        .help("texts, and keys with spaces, need quotes; each key is given once");
    naming_pasted_marks(error.at(source, offset + span.start..offset + span.end))
}

fn node<'a>(source: &'a SourceText, offset: usize, spanned: Spanned<DeValue<'a>>) -> Node<'a> {
    let shifted = |span: std::ops::Range<usize>| offset + span.start..offset + span.end;
    let span = shifted(spanned.span());
    let value = match spanned.into_inner() {
        DeValue::Boolean(flag) => Value::Bool(flag),
        DeValue::Integer(integer) => {
            let integer = i64::from_str_radix(integer.as_str(), integer.radix());
            Value::Number(integer.map_or(f64::INFINITY, |integer| integer as f64))
        }
        DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::String(text) => Value::Text(text),
        DeValue::Datetime(date) => Value::Text(date.to_string().into()),
        DeValue::Array(items) => {
            Value::List(items.into_iter().map(|item| node(source, offset, item)).collect())
        }
        DeValue::Table(table) => {
            let entries = table.into_iter().map(|(key, item)| {
                let key = Node {
                    source,
                    span: shifted(key.span()),
                    value: Value::Text(key.into_inner()),
                };
                (key, node(source, offset, item))
            });
            Value::Table(entries.collect())
        }
    };
    Node { source, span, value }
}
