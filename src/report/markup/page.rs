//! A page that needs no other file, no network and no script.

use super::{Element, Markup, tag};

/// A whole HTML document under the heading `title`. `style.css` lists the classes that it knows.
pub fn html_page(title: &str, subtitle: &str, body: impl Into<Markup>) -> String {
    const HEAD: &str = concat!(
        "<meta charset=\"utf-8\">\n",
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
        "<meta http-equiv=\"Content-Security-Policy\" ",
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
        "<style>\n",
        include_str!("style.css"),
        "</style>\n",
    );
    let header = tag("header").child(tag("h1").text(title));
    let body = tag("body")
        .child(header.child(tag("p").class("faint").text(subtitle)))
        .child(tag("main").child(body))
        .child(tag("footer").class("faint").text(concat!("swarmshop ", env!("CARGO_PKG_VERSION"))));
    let [title, body] = [tag("title").text(title), body].map(Markup::from);
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n{HEAD}{title}\n</head>\n{body}\n</html>\n"
    )
}

pub fn section(heading: &str) -> Element {
    tag("section").child(tag("h2").text(heading))
}

/// A row of headline figures, each `(what it is, its value)`.
pub fn cards(figures: impl IntoIterator<Item = (String, String)>) -> Element {
    let card = |(name, value): (String, String)| {
        tag("div").child(tag("dt").text(name)).child(tag("dd").text(value))
    };
    tag("dl").class("cards").children(figures.into_iter().map(card))
}
