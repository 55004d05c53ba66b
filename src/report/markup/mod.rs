//! HTML and SVG, built so that a user's text can only ever be text.
//!
//! Names of elements and attributes are literals, and everything else is escaped on its way in.

mod axis;
mod page;

use std::fmt::{self, Display, Write};

pub use axis::Axis;
pub use page::{cards, html_page, section};

use crate::text::printable;

/// Elements and escaped text, side by side.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup(String);

/// An element that is being built: `tag("td").class("bad").text(name)`.
#[derive(Clone, Debug)]
pub struct Element {
    name: &'static str,
    attributes: String,
    content: Markup,
}

pub fn tag(name: &'static str) -> Element {
    Element { name, attributes: String::new(), content: Markup::default() }
}

impl Element {
    pub fn attr(mut self, name: &'static str, value: impl Display) -> Self {
        // Writing to a string cannot fail.
        let _ = write!(self.attributes, " {name}=\"{}\"", Escaped(&value.to_string()));
        self
    }

    /// Coordinates, to a hundredth of a pixel.
    pub fn at(self, coordinates: &[(&'static str, f64)]) -> Self {
        coordinates.iter().fold(self, |element, &(name, value)| element.attr(name, pixels(value)))
    }

    pub fn class(self, class: &'static str) -> Self {
        if class.is_empty() { self } else { self.attr("class", class) }
    }

    pub fn text(mut self, text: impl Display) -> Self {
        let _ = write!(self.content.0, "{}", Escaped(&text.to_string()));
        self
    }

    pub fn child(mut self, child: impl Into<Markup>) -> Self {
        self.content.push(child);
        self
    }

    pub fn children(self, children: impl IntoIterator<Item = impl Into<Markup>>) -> Self {
        children.into_iter().fold(self, Self::child)
    }
}

impl Markup {
    pub fn push(&mut self, more: impl Into<Self>) {
        self.0.push_str(&more.into().0);
    }
}

impl From<Element> for Markup {
    fn from(Element { name, attributes, content }: Element) -> Self {
        Self(format!("<{name}{attributes}>{content}</{name}>"))
    }
}

impl<T: Into<Markup>> FromIterator<T> for Markup {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.into().0).collect())
    }
}

impl Display for Markup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A coordinate without needless digits.
pub fn pixels(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

/// A drawing that shrinks with its page, and that a screen reader calls `label`.
///
/// What is drawn in `currentColor`, as text is by default, suits a light page and a dark one.
pub fn svg(width: f64, height: f64, label: &str) -> Element {
    tag("svg")
        .attr("xmlns", "http://www.w3.org/2000/svg")
        .attr("viewBox", format_args!("0 0 {} {}", pixels(width), pixels(height)))
        .at(&[("width", width), ("height", height)])
        .attr("role", "img")
        .attr("aria-label", label)
        .attr("font-family", "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif")
        .attr("font-size", 12)
        .attr("fill", "currentColor")
}

/// The colour of a plot's `index`th series. Eight differ, also to most colour-blind eyes.
pub fn series_colour(index: usize) -> &'static str {
    const COLOURS: [&str; 8] =
        ["#2f7ed8", "#e6820e", "#12a07a", "#cc62a0", "#8566d6", "#b59a00", "#3fb3d9", "#d2492a"];
    COLOURS[index % COLOURS.len()]
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            c => f.write_char(c),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_attributes_cannot_open_or_close_anything() {
        let name = "\"><script>&\0\u{ffff}";
        let escaped = "&quot;&gt;&lt;script&gt;&amp;\u{fffd}\u{fffd}";
        let element = tag("p").attr("title", name).child(tag("b").text(name));
        assert_eq!(
            Markup::from(element).to_string(),
            format!("<p title=\"{escaped}\"><b>{escaped}</b></p>")
        );
    }
}
