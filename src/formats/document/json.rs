//! JSON into nodes. serde_json checks the syntax but keeps no places, so a walk finds those.

use serde::de::IgnoredAny;

use super::node::{Node, Value, naming_pasted_marks};
use crate::error::{Error, Result, SourceText};
use crate::formats::limits::SizeLimit;

const MAX_DEPTH: usize = 32;

/// Every key and value follows one of these marks, so they can be counted before any is kept.
pub fn check_json_size(source: &SourceText) -> Result<()> {
    let is_mark = |byte: &u8| matches!(byte, b',' | b':' | b'[' | b'{');
    SizeLimit::VALUES.check_count(&source.name, source.text.bytes().filter(is_mark))
}

pub fn parse_json(source: &SourceText) -> Result<Node<'_>> {
    serde_json::from_str::<IgnoredAny>(&source.text).map_err(|error| {
        let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let at = at.min(source.text.trim_end().len().saturating_sub(1));
        naming_pasted_marks(invalid(&error).at(source, at..at + 1))
    })?;
    JsonCursor { source, at: 0 }.node(0)
}

fn invalid(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    Error::input(format!("invalid JSON: {cause}")).help(if error.is_eof() {
        "the file may be cut off, or a bracket is not closed"
    } else {
        "JSON needs double quotes and commas between items, and has no comments or trailing commas"
    })
}

/// A position in text that is known to be valid JSON.
struct JsonCursor<'a> {
    source: &'a SourceText,
    at: usize,
}

impl<'a> JsonCursor<'a> {
    fn node(&mut self, depth: usize) -> Result<Node<'a>> {
        let (opening, start) = (self.peek(), self.at);
        if depth > MAX_DEPTH {
            let error = Error::input("the JSON is nested too deeply").help("check the brackets");
            return Err(error.at(self.source, start..start + 1));
        }
        let value = match opening {
            b'[' => Value::List(self.members(|walk| walk.node(depth + 1))?),
            b'{' => {
                Value::Table(self.members(|walk| Ok((walk.node(depth)?, walk.node(depth + 1)?)))?)
            }
            b'"' => self.string()?,
            _ => self.word(),
        };
        Ok(Node { source: self.source, span: start..self.at, value })
    }

    fn members<T>(&mut self, member: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut members = Vec::new();
        self.at += 1;
        while !matches!(self.peek(), b']' | b'}') {
            members.push(member(self)?);
        }
        self.at += 1;
        // Most lists are short, and a large file has millions.
        members.shrink_to_fit();
        Ok(members)
    }

    fn string(&mut self) -> Result<Value<'a>> {
        let (text, start) = (&self.source.text, self.at);
        self.at += 1;
        while self.byte() != b'"' {
            self.at += if self.byte() == b'\\' { 2 } else { 1 };
        }
        self.at += 1;
        let inside = &text[start + 1..self.at - 1];
        if !inside.contains('\\') {
            return Ok(Value::Text(inside.into()));
        }
        serde_json::from_str(&text[start..self.at])
            .map(Value::Text)
            .map_err(|error| invalid(&error).at(self.source, start..self.at))
    }

    fn word(&mut self) -> Value<'a> {
        let rest = &self.source.text[self.at..];
        let length = rest.bytes().take_while(|b| !b" \t\r\n,]}".contains(b)).count();
        self.at += length;
        match &rest[..length] {
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            word => word.parse().map_or(Value::Null, Value::Number),
        }
    }

    /// The next byte that is neither space nor a separator.
    fn peek(&mut self) -> u8 {
        while matches!(self.byte(), b' ' | b'\t' | b'\r' | b'\n' | b',' | b':') {
            self.at += 1;
        }
        self.byte()
    }

    fn byte(&self) -> u8 {
        self.source.text.as_bytes()[self.at]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_meaning_and_their_place() {
        let source =
            SourceText::new("a.json", "{\"a\\\"]\": [[], {}, -2.5e1,null],\n \"é\": \"\\u00d8\"}");
        let root = parse_json(&source).unwrap();
        assert_eq!(root.get("a\"]").unwrap().list().unwrap()[2].number().unwrap(), -25.0);
        let name = root.get("é").unwrap();
        assert_eq!(name.text().unwrap(), "Ø");
        assert_eq!(name.refuse("no", "").to_string(), "a.json:2:7: no");
    }

    #[test]
    fn deep_nesting_is_refused_without_using_up_the_stack() {
        let source = SourceText::new("a.json", "[".repeat(100_000) + "]".repeat(100_000).as_str());
        assert!(parse_json(&source).is_err_and(|error| error.to_string().contains("too deeply")));
    }
}
