//! A document's words and tables as LaTeX, whose tables can be lifted into a paper.

use std::collections::BTreeSet;

use super::model::{Document, ReportElement};
use crate::report::line::TextStyle;
use crate::report::table::{Cell, Table};
use crate::text::printable;

/// A longer table breaks across pages, and lines up only when it is compiled a second time.
const ROWS_ON_A_PAGE: usize = 30;
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=2cm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\belowcaptionskip}{1ex}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
";

impl Document {
    pub fn latex(&self) -> String {
        let title = format!(r"\section*{{{}}}", escaped(&self.title));
        let mut parts = vec![title, escaped(&self.subtitle.join(", "))];
        parts.extend(self.blocks.iter().flat_map(|part| block(part, "")));
        let body = parts.join("\n\n");
        format!(
            "{PREAMBLE}{}\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n",
            stand_ins(&body)
        )
    }
}

/// A table takes its `caption` from the section that it lies in.
fn block(of: &ReportElement, caption: &str) -> Vec<String> {
    match of {
        ReportElement::Paragraph(Cell { text, .. }) | ReportElement::Footnote(text) => {
            vec![escaped(text)]
        }
        ReportElement::Verdict(texts) => {
            texts.iter().map(|text| format!(r"\textbf{{{}}}", escaped(text))).collect()
        }
        ReportElement::Table(rows) => vec![table(rows, caption)],
        ReportElement::Section(heading, caption, blocks) => {
            let caption = format!("{heading}. {caption}");
            blocks.iter().flat_map(|part| block(part, &caption)).collect()
        }
        _ => Vec::new(),
    }
}

fn table(table: &Table, caption: &str) -> String {
    // A line that began with `[` or `*` would be read as a part of the `\\` before it.
    let line = |cells: Vec<String>| match cells.join(" & ") {
        cells if cells.starts_with(['[', '*']) => format!(r"{{}}{cells} \\"),
        cells => format!(r"{cells} \\"),
    };
    let cell = |Cell { text, style }: &Cell| match style {
        TextStyle::Good => format!(r"\textbf{{{}}}", escaped(text)),
        _ => escaped(text),
    };
    let alignment = |(_, has_figures)| if has_figures { 'r' } else { 'l' };
    let headings = line(table.headings().map(|(heading, _)| escaped(heading)).collect());
    let columns = String::from_iter(table.headings().map(alignment));
    let caption = format!(r"\caption{{{}}}", escaped(caption));
    let rows = Vec::from_iter(table.rows().iter().map(|row| line(row.iter().map(cell).collect())));
    let head = format!(r"\toprule {headings} \midrule");
    let lines: &[&str] = if rows.len() <= ROWS_ON_A_PAGE {
        &[
            r"\begin{table}[!htbp]\centering",
            &caption,
            &format!(r"\begin{{tabular}}{{{columns}}}"),
            &head,
            &rows.join("\n"),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
    } else {
        &[
            &format!(r"\clearpage\begin{{longtable}}{{{columns}}}"),
            &format!(r"{caption} \\"),
            &format!(r"{head} \endfirsthead"),
            &format!(r"{head} \endhead"),
            r"\bottomrule \endfoot",
            &rows.join("\n"),
            r"\end{longtable}",
        ]
    };
    lines.join("\n")
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        let command = match c {
            '\\' => r"\textbackslash{}",
            '~' => r"\textasciitilde{}",
            '^' => r"\textasciicircum{}",
            '<' => r"\textless{}",
            '>' => r"\textgreater{}",
            '|' => r"\textbar{}",
            '"' => r"\textquotedbl{}",
            '\'' => r"\textquotesingle{}",
            '`' => r"\textasciigrave{}",
            '±' => r"$\pm$",
            '≤' => r"$\le$",
            '≥' => r"$\ge$",
            '−' => "$-$",
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => &format!(r"\{c}"),
            // Two of these would join to a dash or a quotation mark.
            '-' | ',' if escaped.ends_with(c) => &format!("{{}}{c}"),
            c => &c.to_string(),
        };
        escaped.push_str(command);
    }
    escaped
}

/// pdfLaTeX stops at a character that it does not know, so each such gets its code as a stand-in.
fn stand_ins(body: &str) -> String {
    let stand_in = |c: char| {
        let code = format!("{:04X}", u32::from(c));
        format!(
            "\\ifdefined\\DeclareUnicodeCharacter\\ifcsname u8:\\detokenize{{{c}}}\\endcsname\\else\
             \\DeclareUnicodeCharacter{{{code}}}{{(U+{code})}}\\fi\\fi\n"
        )
    };
    BTreeSet::from_iter(body.chars().filter(|c| !c.is_ascii())).into_iter().map(stand_in).collect()
}
