//! The one error type: a cause, the place in a file, and a remedy.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use miette::{
    Diagnostic, LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents,
};

use crate::text::{closest, printable};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A named text that errors can point into: a file, or the value of a flag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub name: String,
    pub text: Arc<str>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<Arc<str>>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// Why something could not be done, where, and what to do about it.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    cause: String,
    help: Option<String>,
    excerpt: Option<Excerpt>,
    bad_input: bool,
    unreadable: bool,
}

impl Error {
    /// Bad input or usage, which the user can mend.
    pub(crate) fn input(cause: impl AsRef<str>) -> Self {
        let cause = printable(cause.as_ref()).into_owned();
        Self(Box::new(Details {
            cause,
            help: None,
            excerpt: None,
            bad_input: true,
            unreadable: false,
        }))
    }

    /// Work that was begun on good input and failed.
    pub(crate) fn failure(cause: impl AsRef<str>) -> Self {
        Self::input(cause).into_failure()
    }

    /// The same error, met after the work had begun.
    pub(crate) fn into_failure(mut self) -> Self {
        self.0.bad_input = false;
        self
    }

    /// The same error, about a file that is there and cannot be read.
    pub(crate) fn into_unreadable(mut self) -> Self {
        self.0.unreadable = true;
        self
    }

    pub(crate) fn is_unreadable(&self) -> bool {
        self.0.unreadable
    }

    /// Points at a range of bytes in `source`.
    pub(crate) fn at(mut self, source: &Source, span: Range<usize>) -> Self {
        self.0.excerpt = Some(Excerpt::new(source, span));
        self
    }

    /// Says what was being dealt with, where the place alone does not.
    pub(crate) fn during(mut self, subject: impl AsRef<str>) -> Self {
        self.0.cause = format!("{}: {}", printable(subject.as_ref()), self.0.cause);
        self
    }

    /// For an error in a text that the user has never seen.
    pub(crate) fn without_place(mut self) -> Self {
        self.0.excerpt = None;
        self
    }

    pub(crate) fn has_place(&self) -> bool {
        self.0.excerpt.is_some()
    }

    pub(crate) fn help(mut self, remedy: impl AsRef<str>) -> Self {
        self.0.help = Some(printable(remedy.as_ref()).into_owned());
        self
    }

    /// Helps with an unknown `word`: the name that was probably meant, else the names that exist.
    pub(crate) fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const LISTED: usize = 24;
        let known: Vec<&str> = known.into_iter().collect();
        if let Some(meant) = closest(word, known.iter().copied()) {
            return self.help(format!("did you mean `{meant}`?"));
        }
        match known.len() {
            0 => self,
            1..=LISTED => self.help(format!("use one of: {}", known.join(", "))),
            _ => self.help(format!("use one of: {}, …", known[..LISTED].join(", "))),
        }
    }

    /// Whether the input was at fault, rather than the work done on it.
    pub fn is_bad_input(&self) -> bool {
        self.0.bad_input
    }
}

/// One line, `file:line:column: cause`. The [`Diagnostic`] adds the excerpt and the remedy.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Excerpt { file, line, column, .. }) = &self.0.excerpt {
            write!(f, "{file}:{}:{}: ", line + 1, column + 1)?;
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

impl Diagnostic for Error {
    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(self.0.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.0.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let marked = self.0.excerpt.as_ref()?.marked.clone();
        Some(Box::new(std::iter::once(LabeledSpan::new_primary_with_span(None, marked))))
    }
}

/// The offending line, clipped so that a minified file does not flood the terminal.
#[derive(Clone, Debug)]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    const MARGIN: usize = 40;

    fn new(source: &Source, span: Range<usize>) -> Self {
        let (before, rest) = source.text.split_at(source.text.floor_char_boundary(span.start));
        let lead = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.lines().next().unwrap_or_default();
        let (marked, trail) = rest.split_at(rest.floor_char_boundary(span.len().min(Self::MARGIN)));

        let kept_lead = &lead[lead.ceil_char_boundary(lead.len().saturating_sub(Self::MARGIN))..];
        let kept_trail = &trail[..trail.floor_char_boundary(Self::MARGIN)];
        let dots = |kept: &str, whole: &str| if kept.len() < whole.len() { "…" } else { "" };
        let shown_lead = format!("{}{}", dots(kept_lead, lead), printable(kept_lead));
        let marked = printable(marked);
        Self {
            file: printable(&source.name).into_owned(),
            line: before.matches('\n').count(),
            column: lead.chars().count(),
            text: format!(
                "{shown_lead}{marked}{}{} ",
                printable(kept_trail),
                dots(kept_trail, trail)
            ),
            marked: shown_lead.len()..shown_lead.len() + marked.len().max(1),
        }
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _span: &SourceSpan,
        _lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (file, text) = (self.file.clone(), self.text.as_bytes());
        let whole = (0, text.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(file, text, whole, self.line, self.column, 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_names_file_line_and_column() {
        let source = Source::new("my.toml", "a = 1\né = { inerta = 0.7 }\n");
        let error = Error::input("unknown parameter").at(&source, 13..19);
        assert_eq!(error.to_string(), "my.toml:2:7: unknown parameter");
    }

    #[test]
    fn a_long_line_is_clipped_around_the_fault() {
        let source = Source::new("big.json", format!("{0}fault{0}", "x".repeat(10_000)));
        let excerpt = Excerpt::new(&source, 10_000..10_005);
        assert_eq!(&excerpt.text[excerpt.marked.clone()], "fault");
        assert!(excerpt.text.len() < 100);
    }
}
