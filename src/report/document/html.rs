//! A document as a page that needs no other file, no network and no script.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use unicode_width::UnicodeWidthStr;

use super::model::{Document, ReportElement};
use crate::report::line::TextStyle;
use crate::report::svg::file_text;
use crate::report::table::Table;

impl Document {
    pub fn html(&self) -> String {
        file_text(&html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy"
                        content="default-src 'none'; style-src 'unsafe-inline'";
                    style { (PreEscaped(include_str!("style.css"))) }
                    title { (self.title) }
                }
                body {
                    header { h1 { (self.title) } p.faint { (self.subtitle.join(", ")) } }
                    main { (all(&self.blocks, false)) }
                    footer.faint { "swarmshop " (env!("CARGO_PKG_VERSION")) }
                }
            }
        })
    }
}

impl ReportElement {
    /// The bytes that it takes on a page.
    pub fn html_size(&self) -> usize {
        one(self, false).0.len()
    }
}

fn all(blocks: &[ReportElement], is_nested: bool) -> Markup {
    html! { @for block in blocks { (one(block, is_nested)) } }
}

fn one(block: &ReportElement, is_nested: bool) -> Markup {
    match block {
        ReportElement::Paragraph(cell) => html! { p class=[class(cell.style)] { (cell.text) } },
        ReportElement::Footnote(text) => html! { p.faint { (text) } },
        ReportElement::Verdict(sentences) => {
            html! { .verdict { @for text in sentences { p { (text) } } } }
        }
        ReportElement::List(items) => html! { ul { @for item in items { li { (item) } } } },
        ReportElement::KeyFigures(figures) => html! {
            dl.cards { @for [name, value] in figures { div { dt { (name) } dd { (value) } } } }
        },
        ReportElement::Table(rows) => table(rows, None),
        ReportElement::TextChart(_) => Markup::default(),
        ReportElement::SvgChart(svg) => html! { figure { (svg) } },
        ReportElement::Beside(blocks) => html! { .beside { (all(blocks, is_nested)) } },
        ReportElement::Indented(blocks) => all(blocks, is_nested),
        ReportElement::Section(heading, caption, blocks) => html! {
            section {
                @if is_nested { h3 { (heading) } } @else { h2 { (heading) } }
                @if !caption.is_empty() { p.faint { (caption) } }
                (all(blocks, true))
            }
        },
        ReportElement::Handout(heading, rows) => html! {
            @let font = format!("min(13px, var(--page) / {} / 0.62)", printed_width(rows));
            details.handout open style={ "font-size: " (font) } {
                summary { (heading) }
                (table(rows, Some(heading)))
            }
        },
        ReportElement::Folded(summary, detail, blocks) => html! {
            details {
                summary { (summary) @if !detail.is_empty() { span.detail { (detail) } } }
                .indented { (all(blocks, true)) }
            }
        },
    }
}

/// In a handout, only text of more characters than this is wrapped.
const LONGEST_UNWRAPPED: usize = 24;

/// The characters across a handout, by which its font is fitted to the page. One takes 0.62 em.
fn printed_width(table: &Table) -> usize {
    let column = |(index, (heading, _)): (usize, (&str, bool))| {
        let texts =
            table.rows().iter().map(|row| row[index].text.as_str()).chain(heading.split(' '));
        texts.map(|text| text.width().min(LONGEST_UNWRAPPED)).max().unwrap_or(0) + 1
    };
    table.headings().enumerate().map(column).sum()
}

/// A handout has a `title`, which every printed page repeats.
fn table(table: &Table, title: Option<&str>) -> Markup {
    let is_long = |text: &str| title.is_some() && text.width() > LONGEST_UNWRAPPED;
    html! {
        .scroll {
            table {
                thead {
                    @if let Some(title) = title {
                        tr.title { th colspan=(table.headings().count()) { (title) } }
                    }
                    tr {
                        @for (heading, has_figures) in table.headings() {
                            th data-figure[has_figures] { (heading) }
                        }
                    }
                }
                tbody {
                    @for row in table.rows() {
                        tr {
                            @for (cell, (_, has_figures)) in row.iter().zip(table.headings()) {
                                td data-figure[has_figures] data-long[is_long(&cell.text)]
                                    class=[class(cell.style)] { (cell.text) }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn class(style: TextStyle) -> Option<&'static str> {
    match style {
        TextStyle::Faint => Some("faint"),
        TextStyle::Strong => Some("strong"),
        TextStyle::Good => Some("good"),
        TextStyle::Alert => Some("bad"),
        _ => None,
    }
}
