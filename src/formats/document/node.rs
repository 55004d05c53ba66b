//! A value of a JSON or TOML file, with its place in the file.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::{Error, Result, SourceText};

pub struct Node<'a> {
    pub(super) source: &'a SourceText,
    pub(super) span: Range<usize>,
    pub value: Value<'a>,
}

pub enum Value<'a> {
    Null,
    Bool(bool),
    Number(f64),
    /// Also a TOML date.
    Text(Cow<'a, str>),
    List(Vec<Node<'a>>),
    /// Keys, which are texts, and their values.
    Table(Vec<(Node<'a>, Node<'a>)>),
}

impl<'a> Node<'a> {
    pub fn new(source: &'a SourceText, span: Range<usize>, value: Value<'a>) -> Self {
        Self { source, span, value }
    }

    /// Points the error at this value.
    pub fn locate(&self, error: Error) -> Error {
        error.at(self.source, self.span.clone())
    }

    pub fn refuse(&self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        self.locate(Error::input(cause).help(remedy))
    }

    /// The error for a value that is not what belongs here.
    pub fn expected(&self, what: &str, example: &str) -> Error {
        let found = match &self.value {
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
            _ => format!("`{:.40}`", self.spelling()),
        };
        self.refuse(format!("expected {what}, found {found}"), format!("for example: {example}"))
    }

    /// The value as the file writes it.
    pub fn spelling(&self) -> &'a str {
        &self.source.text[self.span.clone()]
    }

    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::Number(number) if !number.is_nan() => Ok(number),
            _ => Err(self.expected("a number", "2.5")),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match self.value {
            Value::Bool(flag) => Ok(flag),
            _ => Err(self.expected("true or false", "false, without quotes")),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text", "words in \"quotes\"")),
        }
    }

    /// A text that is not blank, or a number such as an order's.
    pub fn name(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) if !text.trim().is_empty() => Ok(text),
            Value::Number(_) => Ok(self.spelling()),
            _ => Err(self.expected("a name", "\"Lathe 1\"")),
        }
    }

    /// A name that nothing refers to, and that may therefore be blank.
    pub fn label(&self) -> Result<&str> {
        if let Value::Text(text) = &self.value { Ok(text) } else { self.name() }
    }

    pub fn list(&self) -> Result<&[Self]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.expected("a list", "[…] around even a single item")),
        }
    }

    /// A table's keys and values, less the values that are `null`.
    pub fn entries(&self) -> Result<impl Iterator<Item = &(Self, Self)>> {
        match &self.value {
            Value::Table(entries) => {
                Ok(entries.iter().filter(|(_, node)| !matches!(node.value, Value::Null)))
            }
            _ => Err(self.expected("a table", "{ … } around keys and their values")),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let mut entries = self.entries().ok()?;
        entries.find(|(name, _)| name.text().is_ok_and(|name| name == key)).map(|(_, node)| node)
    }

    /// The value of each of `keys` in a table that has no other key, and none twice.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<&Self>; N]> {
        self.pick(keys, |key, name| {
            Err(key.locate(Error::input(format!("unknown key `{name:.40}`")).suggest(name, keys)))
        })
    }

    /// Like [`Self::fields`], for a table to which other programs may add keys.
    pub fn known_fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<&Self>; N]> {
        self.pick(keys, |_, _| Ok(()))
    }

    fn pick<const N: usize>(
        &self,
        keys: [&str; N],
        unknown: impl Fn(&Self, &str) -> Result<()>,
    ) -> Result<[Option<&Self>; N]> {
        let mut fields = [None; N];
        for (key, node) in self.entries()? {
            let name = key.text()?;
            match keys.iter().position(|&known| known == name) {
                None => unknown(key, name)?,
                Some(index) if fields[index].is_none() => fields[index] = Some(node),
                Some(_) => return Err(key.refuse(format!("`{name}` is given twice"), "keep one")),
            }
        }
        Ok(fields)
    }

    /// A field that this table cannot do without.
    pub fn require<'n>(&self, field: Option<&'n Self>, key: &str) -> Result<&'n Self> {
        field.ok_or_else(|| self.refuse(format!("`{key}` is missing"), format!("add `{key}` here")))
    }

    /// Refuses a document of an unknown version, whose keys may mean something else.
    pub fn check_version(&self, newest: u32) -> Result<()> {
        let is_known = |number| (1..=newest).any(|known| f64::from(known) == number);
        match self.get("format") {
            Some(version) if !is_known(version.number()?) => Err(version.refuse(
                format!(
                    "this file has format {}, and the newest known is {newest}",
                    version.spelling()
                ),
                "read it with a newer swarmshop",
            )),
            _ => Ok(()),
        }
    }
}

/// The items of a list that may be left out.
pub fn items<'n, 'a>(list: Option<&'n Node<'a>>) -> Result<&'n [Node<'a>]> {
    list.map_or(Ok(&[]), Node::list)
}

/// Text from a web page or a word processor has marks that look right, and break the syntax.
pub fn naming_pasted_marks(error: Error) -> Error {
    let remedy = match error.excerpt().map_or("", |line| &line.text) {
        line if line.starts_with("```") => "remove the lines of backticks around the text",
        line if line.contains(|c: char| c.is_whitespace() && c != ' ') => {
            "this line has a no-break space or a similar character: type an ordinary space"
        }
        line if line.contains(['“', '”', '„', '‘', '’']) => "use straight quotes",
        _ => return error,
    };
    error.help(remedy)
}
