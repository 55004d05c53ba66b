//! What a report is made of.

use maud::Markup;

use crate::report::line::{Line, TextStyle};
use crate::report::table::{Cell, Table};

/// A report of a schedule, a run, a what-if or a study, ready to be written in any form.
pub struct Document {
    pub title: String,
    /// Short facts that stand beside the title or under it.
    pub subtitle: Vec<String>,
    pub blocks: Vec<ReportElement>,
}

/// What a document is made for. That decides how much it holds, and how its charts are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportMedium {
    /// A terminal or a text file, of this many columns.
    Text(usize),
    Html,
    /// Markdown or LaTeX, which hold only sections, paragraphs and tables.
    Print,
}

#[derive(Clone, Debug)]
pub enum ReportElement {
    Paragraph(Cell),
    /// A remark on the block before it.
    Footnote(String),
    /// The answer that the reader came for, as one or more sentences.
    Verdict(Vec<String>),
    List(Vec<String>),
    /// Headline figures, each with its name before it.
    KeyFigures(Vec<[String; 2]>),
    Table(Table),
    TextChart(Vec<Line>),
    SvgChart(Markup),
    /// Side by side, where there is room.
    Beside(Vec<ReportElement>),
    Indented(Vec<ReportElement>),
    /// A heading, a caption that says how to read it, and its contents.
    Section(String, String, Vec<ReportElement>),
    /// A list for the shop floor and whom it is for. It prints on a page of its own.
    Handout(String, Table),
    /// A line, a second line of detail, and what a reader of HTML unfolds by a click on them.
    Folded(String, String, Vec<ReportElement>),
}

impl ReportElement {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Paragraph(TextStyle::Plain.of(text))
    }

    pub fn note(text: impl Into<String>) -> Self {
        Self::Paragraph(TextStyle::Faint.of(text))
    }

    pub fn alert(text: impl Into<String>) -> Self {
        Self::Paragraph(TextStyle::Alert.of(text))
    }

    pub fn warning(text: &str) -> Self {
        Self::alert(format!("Warning: {text}"))
    }

    pub fn section(heading: impl Into<String>, blocks: impl IntoIterator<Item = Self>) -> Self {
        Self::Section(heading.into(), String::new(), blocks.into_iter().collect())
    }

    pub fn folded(summary: impl Into<String>, blocks: impl IntoIterator<Item = Self>) -> Self {
        Self::Folded(summary.into(), String::new(), blocks.into_iter().collect())
    }

    /// Says so if only `shown` of `count` things are there.
    pub fn and_more(count: usize, shown: usize, noun: &str) -> Option<Self> {
        let plural = if count == shown + 1 { "" } else { "s" };
        (count > shown)
            .then(|| Self::Footnote(format!("and {} more {noun}{plural}", count - shown)))
    }
}

/// The first `most` items, or all if there are fewer.
pub fn first<T>(items: &[T], most: usize) -> &[T] {
    &items[..items.len().min(most)]
}
