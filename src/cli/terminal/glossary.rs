//! Labels with their explanations beside them, wrapped to the terminal.

use unicode_width::UnicodeWidthStr;

use crate::report::{self, TextStyle};
use crate::text::printable;

const INDENT: &str = "  ";
/// A longer label gets a line of its own.
const MAX_LABEL: usize = 30;

/// The terminal's width within reason, else one that suits a file.
pub fn width() -> usize {
    super::output::terminal_width().unwrap_or(100).clamp(50, 120)
}

/// Each line ends in a newline.
pub fn glossary(rows: &[[String; 2]]) -> String {
    let widths = rows.iter().map(|[label, _]| label.width());
    let label_width = widths.filter(|&width| width <= MAX_LABEL).max().unwrap_or(2);
    let margin = " ".repeat(label_width + 2 * INDENT.len());
    let mut text = String::new();
    for [label, value] in rows {
        let (label, mut lines) =
            (printable(label), wrapped(value, width() - margin.len()).into_iter());
        let beside =
            label_width.checked_sub(label.width()).and_then(|gap| Some((gap, lines.next()?)));
        text.push_str(&match beside {
            Some((gap, line)) => format!("{INDENT}{label}{}{INDENT}{line}\n", " ".repeat(gap)),
            None => format!("{INDENT}{}\n", label.trim_end()),
        });
        text.extend(lines.map(|line| format!("{margin}{line}\n")));
    }
    text
}

/// The lines of `text`, each broken between words so as to fit.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let lines =
        text.lines().flat_map(|paragraph| report::wrapped(paragraph, width, TextStyle::Plain));
    lines.map(|line| line.to_string()).collect()
}
