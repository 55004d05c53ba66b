//! Writes `docs/api.md` from the bindings' descriptions, and checks that it is current.

use std::{env, fs};

use super::manual::words;
use super::runtime;
use crate::script::{ApiReference, ApiTopic};

const OPENING: &str = "\
<!-- Generated from src/script/bindings by `UPDATE_DOCS=1 cargo test the_api_page`. -->

# Script API

Everything that [a script](scripting.md) can use beyond plain Rhai. `help NAME` in `swarmshop repl`
gives the same words.

A receiver is named after its type: `swarm.x` is the `x` of any `Swarm`. An argument without a type
is a number. `a.f(b)` may also be written `f(a, b)`.
";

/// The whole reference, in Markdown.
fn page(reference: &ApiReference) -> String {
    let link = |topic: &ApiTopic| {
        let anchor =
            topic.title.to_lowercase().replace(|c: char| c.is_ascii_punctuation() && c != '-', "");
        format!("- [{}](#{})\n", topic.title, anchor.replace(' ', "-"))
    };
    let links = String::from_iter(reference.topics.iter().map(link));
    format!("{OPENING}\n{links}{}", sections(reference, "##"))
}

/// A table for each topic, under a heading with these `marks`.
pub fn sections(reference: &ApiReference, marks: &str) -> String {
    let mut page = String::new();
    for ApiTopic { title, about, entries } in &reference.topics {
        page.push_str(&format!("\n{marks} {title}\n\n{about}\n\n| Usage | Meaning |\n|---|---|\n"));
        for entry in entries {
            let usages = Vec::from_iter(entry.usages.iter().map(|usage| format!("`{usage}`")));
            let cells = [usages.join("<br>"), words(entry)];
            page.push_str(&format!(
                "| {} |\n",
                cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
            ));
        }
    }
    page
}

#[test]
fn the_api_page_is_up_to_date() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/api.md");
    let page = page(runtime().unwrap().reference());
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(path).is_ok_and(|written| written == page),
        "docs/api.md is stale: run `UPDATE_DOCS=1 cargo test the_api_page`"
    );
}

/// Users' scripts rely on each of these: add to them, but do not rename or remove one.
#[test]
fn the_names_of_the_api_are_kept() {
    let runtime = runtime().unwrap();
    let mut names = Vec::new();
    for entry in runtime.reference().entries() {
        let mark = if entry.assignable { " (assignable)" } else { "" };
        names.extend(entry.usages.iter().map(|usage| format!("{usage}{mark}")));
        names.extend(entry.options.iter().map(|key| format!("{} option {key}", entry.names()[0])));
    }
    names.sort();
    insta::assert_snapshot!(names.join("\n"));
}
