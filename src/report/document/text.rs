//! A document as lines for a terminal or a text file.

use super::model::{Document, ReportElement};
use crate::report::line::{Line, TextStyle, side_by_side, wrapped};

impl Document {
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let facts = self.subtitle.iter().flat_map(|fact| wrapped(fact, width, TextStyle::Faint));
        let title = wrapped(&self.title, width, TextStyle::Plain);
        let mut all = side_by_side(title.into_iter().chain(facts), width);
        all.extend(lines(&self.blocks, width));
        all
    }
}

/// Sentences follow each other closely, and a blank line sets everything else apart.
fn lines(blocks: &[ReportElement], width: usize) -> Vec<Line> {
    let (mut all, mut follows_words) = (Vec::new(), true);
    for block in blocks {
        let is_words = matches!(
            block,
            ReportElement::Paragraph(_)
                | ReportElement::Verdict(_)
                | ReportElement::List(_)
                | ReportElement::Folded(..)
                | ReportElement::Indented(_)
                | ReportElement::Beside(_)
        );
        let is_note = matches!(block, ReportElement::Footnote(_));
        let own = block_lines(block, width);
        if own.is_empty() {
            continue;
        }
        if !is_note {
            let needs_gap = !(is_words && follows_words) && own[0] != Line::default();
            all.extend(needs_gap.then(Line::default));
            follows_words = is_words;
        }
        all.extend(own);
    }
    all
}

fn block_lines(block: &ReportElement, width: usize) -> Vec<Line> {
    let paragraphs = |texts: &[String], style| {
        texts.iter().flat_map(|text| wrapped(text, width, style)).collect()
    };
    match block {
        ReportElement::Paragraph(cell) => wrapped(&cell.text, width, cell.style),
        ReportElement::Footnote(text) => wrapped(text, width, TextStyle::Faint),
        ReportElement::Verdict(sentences) => paragraphs(sentences, TextStyle::Plain),
        ReportElement::List(items) => paragraphs(items, TextStyle::Faint),
        ReportElement::KeyFigures(figures) => {
            side_by_side(figures.iter().map(|[name, value]| Line::labelled(name, value)), width)
        }
        ReportElement::Table(table) => table.lines(width),
        ReportElement::TextChart(lines) => lines.clone(),
        ReportElement::SvgChart(_) | ReportElement::Handout(..) => Vec::new(),
        ReportElement::Beside(blocks) => lines(blocks, width),
        ReportElement::Indented(blocks) => lines(blocks, width.saturating_sub(2))
            .into_iter()
            .map(|line| line.indented(2))
            .collect(),
        ReportElement::Section(heading, caption, blocks) => [
            wrapped(heading, width, TextStyle::Plain),
            wrapped(caption, width, TextStyle::Faint),
            lines(blocks, width),
        ]
        .concat(),
        ReportElement::Folded(summary, detail, _) => {
            let text = format!("{summary} {detail}");
            let rows = wrapped(&text, width.saturating_sub(2), TextStyle::Plain).into_iter();
            rows.enumerate().map(|(row, line)| line.indented(2 * row.min(1))).collect()
        }
    }
}
