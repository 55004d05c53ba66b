//! A document as a page that needs no other file, no network and no script.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::model::{Document, ReportBlock};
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

impl ReportBlock {
    /// The bytes that it takes on a page.
    pub fn html_size(&self) -> usize {
        one(self, false).0.len()
    }
}

fn all(blocks: &[ReportBlock], is_nested: bool) -> Markup {
    html! { @for block in blocks { (one(block, is_nested)) } }
}

fn one(block: &ReportBlock, is_nested: bool) -> Markup {
    match block {
        ReportBlock::Paragraph(cell) => html! { p class=[class(cell.style)] { (cell.text) } },
        ReportBlock::Footnote(text) => html! { p.faint { (text) } },
        ReportBlock::Verdict(sentences) => {
            html! { .verdict { @for text in sentences { p { (text) } } } }
        }
        ReportBlock::List(items) => html! { ul { @for item in items { li { (item) } } } },
        ReportBlock::KeyFigures(figures) => html! {
            dl.cards { @for [name, value] in figures { div { dt { (name) } dd { (value) } } } }
        },
        ReportBlock::Table(rows) => table(rows),
        ReportBlock::TextChart(_) => Markup::default(),
        ReportBlock::SvgChart(svg) => html! { figure { (svg) } },
        ReportBlock::Beside(blocks) => html! { .beside { (all(blocks, is_nested)) } },
        ReportBlock::Indented(blocks) => all(blocks, is_nested),
        ReportBlock::Section(heading, caption, blocks) => html! {
            section {
                @if is_nested { h3 { (heading) } } @else { h2 { (heading) } }
                @if !caption.is_empty() { p.faint { (caption) } }
                (all(blocks, true))
            }
        },
        ReportBlock::Folded(summary, detail, blocks) => html! {
            details {
                summary { (summary) @if !detail.is_empty() { span.detail { (detail) } } }
                .indented { (all(blocks, true)) }
            }
        },
    }
}

fn table(table: &Table) -> Markup {
    html! {
        .scroll {
            table {
                thead {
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
                                td data-figure[has_figures] class=[class(cell.style)] { (cell.text) }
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
