//! An error as a run folder keeps it, for another process to show.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Excerpt};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// One line, which begins with `file:line:column` if there is a place.
    pub cause: String,
    pub help: Option<String>,
    pub place: Option<Excerpt>,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let (help, place) = (error.remedy().map(String::from), error.excerpt().cloned());
        Self { cause: error.to_string(), help, place }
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
            let Excerpt { file, line, column, .. } = place;
            let cause = self.cause.strip_prefix(&format!("{file}:{line}:{column}: "))?;
            Some(kind(cause).at_excerpt(place.clone()))
        });
        self.help.iter().fold(placed.unwrap_or_else(|| kind(&self.cause)), Error::help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Source;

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

    #[test]
    fn a_damaged_place_is_left_out() {
        for (line, marked) in [(usize::MAX, 0..1), (0, 0..1), (1, 0..usize::MAX), (1, 1..2)] {
            let place = Excerpt { file: "a".into(), line, column: 1, text: "é ".into(), marked };
            let failure =
                Failure { cause: format!("a:{line}:1: bad"), help: None, place: Some(place) };
            assert_eq!(failure.error().to_string(), "bad");
        }
    }
}
