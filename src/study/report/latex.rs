//! A report's words and tables as a LaTeX document, whose tables can be lifted into a paper.

use std::collections::BTreeSet;

use super::{Part, Report};
use crate::report::{Cell, Tone};
use crate::text::printable;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=2cm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
";

impl Report {
    pub(super) fn latex(&self) -> String {
        let mut blocks = vec![
            format!(r"\section*{{{}}}", escaped(&self.title)),
            escaped(&self.subtitle),
            format!(r"\textbf{{{}}}", escaped(&self.verdict)),
        ];
        blocks.extend(self.warnings.iter().map(|text| format!("Warning: {}", escaped(text))));
        blocks.extend(self.tables().map(table));
        let body = blocks.join("\n\n");
        format!(
            "{PREAMBLE}{}\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n",
            stand_ins(&body)
        )
    }
}

fn table(Part { heading, caption, table, .. }: &Part) -> String {
    // A line that began with `[` or `*` would be read as a part of the `\\` before it.
    let line = |cells: Vec<String>| match cells.join(" & ") {
        cells if cells.starts_with(['[', '*']) => format!(r"{{}}{cells} \\"),
        cells => format!(r"{cells} \\"),
    };
    let cell = |Cell { text, tone }: &Cell| match tone {
        Tone::Good => format!(r"\textbf{{{}}}", escaped(text)),
        _ => escaped(text),
    };
    let alignment = |(_, has_figures)| if has_figures { 'r' } else { 'l' };
    let headings = line(table.headings().map(|(heading, _)| escaped(heading)).collect());
    let mut lines = vec![
        format!(r"\begin{{longtable}}{{{}}}", String::from_iter(table.headings().map(alignment))),
        format!(r"\caption{{{}. {}}} \\", escaped(heading), escaped(caption)),
        format!(r"\toprule {headings} \midrule \endfirsthead"),
        format!(r"\toprule {headings} \midrule \endhead"),
        r"\bottomrule \endfoot".into(),
    ];
    lines.extend(table.rows().map(|row| line(row.iter().map(cell).collect())));
    lines.push(r"\end{longtable}".into());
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
