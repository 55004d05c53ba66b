//! The one error type: a cause, the place in a file, and a remedy.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::text::{abridged, closest, printable};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A named text that errors can point into: a file, or the value of a flag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceText {
    pub name: String,
    /// Not `Arc<str>`, which would copy a huge file once more.
    pub text: Arc<String>,
}

impl SourceText {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: Arc::new(text.into()) }
    }
}

/// Why something could not be done, where, and what to do about it.
#[derive(Clone, Debug)]
pub struct Error(Box<ErrorDetails>);

#[derive(Clone, Debug)]
struct ErrorDetails {
    cause: String,
    help: Option<String>,
    excerpt: Option<SourceExcerpt>,
    choices: Vec<AnswerOption>,
    bad_input: bool,
    unreadable: bool,
}

/// One way to settle what an input leaves open.
#[derive(Clone, Debug)]
pub struct AnswerOption {
    pub meaning: String,
    /// The line of TOML that says so.
    pub line: String,
}

impl Error {
    /// Bad input or usage, which the user can mend.
    pub(crate) fn input(cause: impl AsRef<str>) -> Self {
        let cause = fit_to_show(cause.as_ref());
        Self(Box::new(ErrorDetails {
            cause,
            help: None,
            excerpt: None,
            choices: Vec::new(),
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
    pub(crate) fn at(mut self, source: &SourceText, span: Range<usize>) -> Self {
        self.0.excerpt = Some(SourceExcerpt::new(source, span));
        self
    }

    /// Points at what another process has pointed at, unless that has been damaged since.
    pub(crate) fn at_excerpt(mut self, mut excerpt: SourceExcerpt) -> Self {
        (excerpt.file, excerpt.text) = (fit_to_show(&excerpt.file), fit_to_show(&excerpt.text));
        let is_counted = |place| (1..=u32::MAX as usize).contains(&place);
        let is_sound = excerpt.text.get(excerpt.marked.clone()).is_some()
            && [excerpt.line, excerpt.column].into_iter().all(is_counted);
        self.0.excerpt = is_sound.then_some(excerpt);
        self
    }

    /// Says what was being dealt with, where the place alone does not.
    pub(crate) fn during(mut self, subject: impl AsRef<str>) -> Self {
        self.0.cause = format!("{}: {}", fit_to_show(subject.as_ref()), self.0.cause);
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
        self.0.help = Some(fit_to_show(remedy.as_ref()));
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

    /// Makes the error a question, which the user can answer with one of `choices`.
    pub(crate) fn with_choices(mut self, choices: impl IntoIterator<Item = AnswerOption>) -> Self {
        // A line must be short enough to paste, and no real heading is this long.
        self.0.choices.extend(choices.into_iter().filter(|choice| choice.line.len() <= 140));
        self
    }

    pub(crate) fn choices(&self) -> &[AnswerOption] {
        &self.0.choices
    }

    /// Adds the choices to the remedy, each on a line that can be pasted into `file`.
    pub(crate) fn answered_in(mut self, file: &str) -> Self {
        if !self.0.choices.is_empty() {
            let lead = self.0.help.take().map_or("add".into(), |help| format!("{help}\nor add"));
            let lines = self.0.choices.iter().map(|AnswerOption { meaning, line }| {
                format!("\n  {}", fit_to_show(&format!("{line}  # {meaning}")))
            });
            let (file, lines) = (fit_to_show(file), String::from_iter(lines));
            self.0.help =
                Some(format!("{lead} one line to `{file}`, or give it with --answer:{lines}"));
        }
        self
    }

    pub(crate) fn excerpt(&self) -> Option<&SourceExcerpt> {
        self.0.excerpt.as_ref()
    }

    /// What the user can do about it, if that is known.
    pub fn remedy(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Whether the input was at fault, rather than the work done on it.
    pub fn is_bad_input(&self) -> bool {
        self.0.bad_input
    }
}

/// Any message may quote a user's text, of any length and with any characters.
fn fit_to_show(text: &str) -> String {
    printable(&abridged(text, 600)).into_owned()
}

/// One line, `file:line:column: cause`.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(SourceExcerpt { file, line, column, .. }) = &self.0.excerpt {
            write!(f, "{file}:{line}:{column}: ")?;
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

/// The offending line, clipped so that a minified file does not flood the terminal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceExcerpt {
    pub file: String,
    /// From 1, as is the column.
    pub line: usize,
    pub column: usize,
    pub text: String,
    /// The bytes of `text` that are at fault.
    pub marked: Range<usize>,
}

impl SourceExcerpt {
    const MARGIN: usize = 40;

    fn new(source: &SourceText, span: Range<usize>) -> Self {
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
            line: before.matches('\n').count() + 1,
            column: lead.chars().count() + 1,
            text: format!(
                "{shown_lead}{marked}{}{} ",
                printable(kept_trail),
                dots(kept_trail, trail)
            ),
            marked: shown_lead.len()..shown_lead.len() + marked.len().max(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_names_file_line_and_column() {
        let source = SourceText::new("my.toml", "a = 1\né = { inerta = 0.7 }\n");
        let error = Error::input("unknown parameter").at(&source, 13..19);
        assert_eq!(error.to_string(), "my.toml:2:7: unknown parameter");
    }

    #[test]
    fn a_long_name_is_clipped_and_what_follows_it_kept() {
        let error = Error::input(format!("`{}` is unknown", "é".repeat(100_000))).to_string();
        assert!(error.chars().count() <= 601 && error.ends_with("éé` is unknown"), "{error}");
    }

    #[test]
    fn a_long_line_is_clipped_around_the_fault() {
        let source = SourceText::new("big.json", format!("{0}fault{0}", "x".repeat(10_000)));
        let excerpt = SourceExcerpt::new(&source, 10_000..10_005);
        assert_eq!(&excerpt.text[excerpt.marked.clone()], "fault");
        assert!(excerpt.text.len() < 100);
    }
}
