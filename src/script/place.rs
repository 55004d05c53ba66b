//! Where something was written, kept for the errors that it may cause later.

use std::ops::Range;

use rhai::Position;

use crate::error::{Error, Source};

#[derive(Clone, Debug)]
pub struct Place {
    source: Source,
    span: Range<usize>,
}

impl Place {
    pub fn new(source: &Source, span: Range<usize>) -> Self {
        Self { source: source.clone(), span }
    }

    pub fn whole(source: &Source) -> Self {
        Self::new(source, 0..source.text.len())
    }

    /// The word at a position that Rhai reports.
    pub(super) fn at(source: &Source, position: Position) -> Self {
        Self::new(source, word_at(&source.text, position))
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
    pub(super) fn before(&self) -> &str {
        &self.source.text[..self.span.start]
    }

    /// What stands there, and all that follows.
    pub(super) fn onwards(&self) -> &str {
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

/// The bytes of the word, or else of the one character, at a line and column.
pub(super) fn word_at(text: &str, position: Position) -> Range<usize> {
    let lines_before = position.line().map_or(0, |line| line - 1);
    let line_start: usize = text.split_inclusive('\n').take(lines_before).map(str::len).sum();
    let column = position.position().map_or(0, |column| column - 1);
    let start = line_start + bytes_of(text[line_start..].chars().take(column));
    let rest = text[start..].chars();
    let word = bytes_of(rest.clone().take_while(|&c| c.is_alphanumeric() || c == '_'));
    start..start + word.max(bytes_of(rest.take(1)))
}

fn bytes_of(characters: impl Iterator<Item = char>) -> usize {
    characters.map(char::len_utf8).sum()
}
