//! An error as a run folder keeps it, for another process to show.

use std::ops::Range;

use miette::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Source};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// One line, which begins with `file:line:column` if there is a place.
    pub cause: String,
    pub help: Option<String>,
    #[serde(default)]
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    /// From 1, as is the column.
    pub line: usize,
    pub column: usize,
    /// The line, clipped around the fault.
    pub text: String,
    /// The bytes of `text` that are at fault.
    pub marked: Range<usize>,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let help = Diagnostic::help(error).map(|help| help.to_string());
        Self { cause: error.to_string(), help, place: Place::of(error) }
    }
}

impl Failure {
    /// The error again, with its excerpt and its remedy.
    pub fn error(&self) -> Error {
        self.restored(Error::failure)
    }

    /// The same, where the fault was the user's.
    pub(super) fn refusal(&self) -> Error {
        self.restored(Error::input)
    }

    fn restored<'a>(&'a self, kind: fn(&'a str) -> Error) -> Error {
        let placed = self.place.as_ref().and_then(|place| {
            let Place { file, line, column, .. } = place;
            let cause = self.cause.strip_prefix(&format!("{file}:{line}:{column}: "))?;
            let (source, span) = place.stand_in()?;
            Some(kind(cause).at(&source, span))
        });
        self.help.iter().fold(placed.unwrap_or_else(|| kind(&self.cause)), Error::help)
    }
}

impl Place {
    fn of(error: &Error) -> Option<Self> {
        let span = *error.labels()?.next()?.inner();
        let excerpt = error.source_code()?.read_span(&span, 0, 0).ok()?;
        Some(Self {
            file: excerpt.name()?.into(),
            line: excerpt.line() + 1,
            column: excerpt.column() + 1,
            text: String::from_utf8_lossy(excerpt.data()).into_owned(),
            marked: span.offset()..span.offset() + span.len(),
        })
    }

    /// A source that is blank but for the excerpt, at its line and column.
    fn stand_in(&self) -> Option<(Source, Range<usize>)> {
        let lead = self.text.get(..self.marked.start)?.chars().count();
        let blank = "\n".repeat(self.line.checked_sub(1)?)
            + " ".repeat(self.column.saturating_sub(lead + 1)).as_str();
        let span = blank.len() + self.marked.start..blank.len() + self.marked.end;
        Some((Source::new(&self.file, blank + self.text.trim_end()), span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_keeps_its_place_and_remedy_even_far_along_a_line() {
        for indent in [0, 3, 200] {
            let lead = format!("é = 1\n{}", "x".repeat(indent));
            let source = Source::new("my.toml", format!("{lead}inerta = 2\n"));
            let error =
                Error::input("unknown").at(&source, lead.len()..lead.len() + 6).help("mend");
            let failure = Failure::from(&error);
            let place = failure.place.as_ref().unwrap();
            assert_eq!((place.line, &place.text[place.marked.clone()]), (2, "inerta"));
            assert_eq!(Failure::from(&failure.error()), failure);
        }
    }
}
