//! Everything that commands print. Unlike `println!`, nothing here panics on a closed pipe.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind, IsTerminal, Write};

use miette::{
    Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError,
    MietteSpanContents, SourceCode, SourceSpan, SpanContents,
};

use crate::error::{Error, Result, SourceExcerpt};

/// Prints a command's answer on stdout, and ends its last line.
///
/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match write_lines(io::stdout().lock(), text) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(|error| Error::failure(error.to_string()))?)
}

/// Prints `text` on stdout. If there is `json`, that goes to stdout instead, and `text` to stderr.
pub fn text_or_json(text: &str, json: Option<&str>) -> Result<()> {
    json.inspect(|_| note(text));
    print(json.unwrap_or(text))
}

/// Prints progress or a remark on stderr, and ends its last line.
pub fn note(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = write_lines(io::stderr().lock(), text);
}

/// Prints an error on stderr with its excerpt and its remedy.
pub fn error(error: &Error) {
    note(render_error(error, takes_colour(&io::stderr())));
}

/// Whether `stream` is a terminal whose user has not asked to do without colour.
pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The columns of standard output, if that is a terminal.
pub fn terminal_width() -> Option<usize> {
    let size = io::stdout().is_terminal().then(crossterm::terminal::window_size)?.ok()?;
    (size.columns > 0).then_some(size.columns.into())
}

fn write_lines(mut stream: impl Write, text: impl Display) -> io::Result<()> {
    let mut text = text.to_string();
    if !text.ends_with('\n') {
        text.push('\n');
    }
    stream.write_all(text.as_bytes())?;
    stream.flush()
}

/// An error with its excerpt and its remedy.
pub fn render_error(error: &Error, is_coloured: bool) -> String {
    let theme =
        if is_coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    // Unwrapped, so that a file name can be copied and a message searched for.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut report = String::new();
    let rendered = handler.render_report(&mut report, &ErrorReport(error));
    rendered.map_or_else(|_| error.to_string(), |()| report)
}

/// A wrapper, so that miette is no part of the library's API.
#[derive(Debug)]
struct ErrorReport<'a>(&'a Error);

impl fmt::Display for ErrorReport<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for ErrorReport<'_> {}

impl Diagnostic for ErrorReport<'_> {
    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(self.0.remedy()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.0.excerpt()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let marked = self.0.excerpt()?.marked.clone();
        Some(Box::new(std::iter::once(LabeledSpan::new_primary_with_span(None, marked))))
    }
}

impl SourceCode for SourceExcerpt {
    fn read_span<'a>(
        &'a self,
        _span: &SourceSpan,
        _lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (file, text) = (self.file.clone(), self.text.as_bytes());
        let (whole, line, column) = ((0, text.len()).into(), self.line - 1, self.column - 1);
        Ok(Box::new(MietteSpanContents::new_named(file, text, whole, line, column, 1)))
    }
}
