//! An error drawn with its excerpt and its remedy. Kept apart, so that miette is no part of the API.

use std::fmt;

use miette::{
    Diagnostic, GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError,
    MietteSpanContents, SourceCode, SourceSpan, SpanContents,
};

use crate::error::{Error, Excerpt};

pub fn drawn(error: &Error, is_coloured: bool) -> String {
    let theme =
        if is_coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    // Unwrapped, so that a file name can be copied and a message searched for.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut report = String::new();
    let rendered = handler.render_report(&mut report, &Diagnosis(error));
    rendered.map_or_else(|_| error.to_string(), |()| report)
}

#[derive(Debug)]
struct Diagnosis<'a>(&'a Error);

impl fmt::Display for Diagnosis<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Diagnosis<'_> {}

impl Diagnostic for Diagnosis<'_> {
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

impl SourceCode for Excerpt {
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
