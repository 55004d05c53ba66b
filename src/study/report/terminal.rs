//! A report as lines of text, with what matters most at the end, where it stays in sight.

use super::{Report, Weight};
use crate::report::{Ink, Line, wrapped};

impl Report {
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let paragraph = |text: &str, ink| wrapped(text, width, ink);
        let mut lines = paragraph(&self.title, Ink::Plain);
        lines.extend(paragraph(&self.subtitle, Ink::Faint));
        let mut parts = Vec::from_iter(&self.parts);
        parts.retain(|part| part.weight > Weight::Appendix && !part.is_empty());
        parts.sort_by_key(|part| part.weight);
        for part in parts {
            lines.push(Line::default());
            lines.extend(paragraph(&part.heading, Ink::Plain));
            lines.extend(paragraph(&part.caption, Ink::Faint));
            let table = (!part.table.is_empty()).then(|| part.table.lines(width));
            for block in table.into_iter().chain(part.plots.iter().map(|plot| plot.lines(width))) {
                lines.push(Line::default());
                lines.extend(block);
            }
        }
        lines.push(Line::default());
        for warning in &self.warnings {
            lines.extend(paragraph(&format!("Warning: {warning}"), Ink::Alert));
        }
        lines.extend(paragraph(&self.verdict, Ink::Plain));
        lines
    }
}
