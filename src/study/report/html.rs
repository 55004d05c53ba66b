//! A report as one page that needs no other file.

use super::{Part, Report};
use crate::report::markup::{Element, Markup, html_page, section, tag};

impl Report {
    pub(super) fn html(&self) -> String {
        let mut body = Markup::from(tag("p").class("verdict").text(&self.verdict));
        for warning in &self.warnings {
            body.push(tag("p").class("bad").text("Warning: ").text(warning));
        }
        self.parts.iter().filter(|part| !part.is_empty()).for_each(|part| body.push(html(part)));
        html_page(&self.title, &self.subtitle, body)
    }
}

fn html(Part { heading, caption, table, plots, .. }: &Part) -> Element {
    let figures = plots.iter().map(|plot| tag("figure").child(plot.svg()));
    section(heading)
        .child(tag("p").class("faint").text(caption))
        .children((!table.is_empty()).then(|| table.html()))
        .children((!plots.is_empty()).then(|| tag("div").class("grid").children(figures)))
}
