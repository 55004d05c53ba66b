//! Pieces of a line. A figure is shown whole or not at all.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::report::figures::significant;
use crate::report::{clipped, wrapping};
use crate::text::printable;
use crate::tui::theme::Theme;

/// A name or a message from outside, made safe to print.
pub fn user_text(text: &str, style: Style) -> Span<'static> {
    Span::styled(printable(text).into_owned(), style)
}

/// The first item, and as many of those behind it as fit whole in `width`.
pub fn row_of<'a>(
    items: impl IntoIterator<Item = Line<'a>>,
    separator: &'static str,
    style: Style,
    width: usize,
) -> Line<'a> {
    rows_of(items, separator, style, width).into_iter().next().unwrap_or_default()
}

/// The items side by side, on as many lines as they need.
pub fn rows_of<'a>(
    items: impl IntoIterator<Item = Line<'a>>,
    separator: &'static str,
    style: Style,
    width: usize,
) -> Vec<Line<'a>> {
    let separator = Span::styled(separator, style);
    let mut rows: Vec<Line> = Vec::new();
    for item in items {
        match rows.last_mut() {
            Some(row) if row.width() + separator.width() + item.width() <= width => {
                row.push_span(separator.clone());
                row.extend(item);
            }
            _ => rows.push(item),
        }
    }
    rows
}

/// `label value`, of which the value stands out.
pub fn labelled(label: &str, value: &str, style: Style, theme: &Theme) -> Line<'static> {
    Line::from(vec![user_text(&format!("{label} "), theme.faint), user_text(value, style)])
}

/// A bar that is filled to `share`.
pub fn meter(share: f64, width: usize, style: Style, theme: &Theme) -> Line<'static> {
    let filled = (share.clamp(0.0, 1.0) * width as f64).round() as usize;
    let rest = Span::styled("┄".repeat(width - filled), theme.faint);
    Line::from(vec![Span::styled("━".repeat(filled), style), rest])
}

/// A value in at most nine columns.
pub fn brief(value: f64) -> String {
    let text = significant(value, if value.abs() < 1.0 { 3 } else { 5 });
    if text.len() <= 9 { text } else { format!("{value:.2e}") }
}

/// Cut at its beginning, for a name whose end says most.
pub fn ending(name: &str, width: usize) -> String {
    let backwards = |text: &str| text.chars().rev().collect::<String>();
    backwards(&clipped(&backwards(name), width))
}

/// An expression is cut between its numbers, and a number too long for its place is rounded.
pub fn formula(written: &str, width: usize) -> String {
    if written.width() <= width {
        return clipped(written, width);
    }
    if let Ok(value) = written.parse() {
        return format!("≈{}", brief(value));
    }
    let cut = clipped(written, width);
    format!("{}…", cut.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | '…')))
}

/// Breaks between words, into at most `most` lines. The last one is cut if it must be.
pub fn wrapped(text: &str, width: usize, most: usize) -> Vec<String> {
    let text = printable(text);
    let mut lines =
        Vec::from_iter(textwrap::wrap(&text, wrapping(width)).into_iter().map(String::from));
    if lines.len() > most.max(1) {
        let rest = lines.split_off(most.max(1) - 1).join(" ");
        lines.push(rest);
    }
    lines.iter().filter(|_| !text.is_empty()).map(|line| clipped(line, width)).collect()
}
