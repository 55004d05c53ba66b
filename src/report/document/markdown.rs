//! A document's words and tables as GitHub's Markdown.

use super::model::{Document, ReportElement};
use crate::report::line::TextStyle;
use crate::report::table::{Cell, Table};
use crate::text::printable;

impl Document {
    pub fn markdown(&self) -> String {
        let mut parts =
            vec![format!("# {}", escaped(&self.title)), paragraph(&self.subtitle.join(", "))];
        parts.extend(self.blocks.iter().flat_map(block));
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n") + "\n"
    }
}

fn block(of: &ReportElement) -> Vec<String> {
    match of {
        ReportElement::Paragraph(Cell { text, style: TextStyle::Alert }) => {
            vec![format!("> {}", escaped(text))]
        }
        ReportElement::Paragraph(Cell { text, .. }) | ReportElement::Footnote(text) => {
            vec![paragraph(text)]
        }
        ReportElement::Verdict(texts) => {
            texts.iter().map(|text| format!("**{}**", escaped(text))).collect()
        }
        ReportElement::Table(rows) => vec![table(rows)],
        ReportElement::Section(heading, caption, blocks) => {
            let heading = format!("## {}", escaped(heading));
            [heading]
                .into_iter()
                .chain(blocks.iter().flat_map(block))
                .chain([paragraph(caption)])
                .collect()
        }
        _ => Vec::new(),
    }
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let cell = |Cell { text, style }: &Cell| match style {
        TextStyle::Good if !text.is_empty() => format!("**{}**", escaped(text)),
        _ => escaped(text),
    };
    let rule = |(_, has_figures)| String::from(if has_figures { "--:" } else { "---" });
    let mut lines = vec![
        line(table.headings().map(|(heading, _)| escaped(heading)).collect()),
        line(table.headings().map(rule).collect()),
    ];
    lines.extend(table.rows().iter().map(|row| line(row.iter().map(cell).collect())));
    lines.join("\n")
}

/// At the start of a line, a sign or a number with a dot would begin a list.
fn paragraph(text: &str) -> String {
    let mut text = escaped(text);
    let digits = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    if text[digits..].starts_with(['-', '+', '.', ')']) {
        text.insert(digits, '\\');
    }
    text
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).trim().chars() {
        if "\\`*_[]<>|$~&#".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
