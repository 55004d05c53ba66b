//! A report's words and tables as GitHub's Markdown.

use super::Report;
use crate::report::{Cell, Table, Tone};
use crate::text::printable;

impl Report {
    pub(super) fn markdown(&self) -> String {
        let mut blocks = vec![format!("# {}", escaped(&self.title)), paragraph(&self.subtitle)];
        blocks.push(format!("**{}**", escaped(&self.verdict)));
        blocks.extend(self.warnings.iter().map(|text| format!("> Warning: {}", escaped(text))));
        for part in self.tables() {
            let heading = format!("## {}", escaped(&part.heading));
            blocks.extend([heading, table(&part.table), paragraph(&part.caption)]);
        }
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n") + "\n"
    }
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let cell = |Cell { text, tone }: &Cell| match tone {
        Tone::Good if !text.is_empty() => format!("**{}**", escaped(text)),
        _ => escaped(text),
    };
    let rule = |(_, has_figures)| String::from(if has_figures { "--:" } else { "---" });
    let mut lines = vec![
        line(table.headings().map(|(heading, _)| escaped(heading)).collect()),
        line(table.headings().map(rule).collect()),
    ];
    lines.extend(table.rows().map(|row| line(row.iter().map(cell).collect())));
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
