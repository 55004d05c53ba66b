//! `help`, `help TOPIC` and `help NAME`.

use crate::cli::glossary::{glossary, width, wrapped};
use crate::error::{Error, Result};
use crate::script::{ApiEntry, ApiReference, ApiTopic, ReplSession};
use crate::text::closest;
use crate::workbench::manual;

const OPENING: &str = "\
Type Rhai, as in a script's `step`. A value is printed unless the input ends in `;`.

  let s = run.swarm(30);
  s.v = s.random() * (s.leader - s.x); s.fly(); run.evaluate(s);
  run.best

`help TOPIC` and `help NAME` say more. Ctrl-C interrupts a long call, and Ctrl-D leaves.
";

/// What is asked about, if the input asks for help.
pub fn query(input: &str) -> Option<&str> {
    let rest = input.trim().strip_prefix("help")?;
    let is_command = rest.is_empty() || rest.starts_with([' ', '(']);
    is_command.then(|| rest.trim_matches([' ', '(', ')', '"', ';']))
}

/// Whether the input continues on the next line. A request for help never does.
pub fn is_unfinished(session: &ReplSession, input: &str) -> bool {
    query(input).is_none() && session.is_unfinished(input)
}

pub fn answer(reference: &ApiReference, query: &str) -> Result<String> {
    if query.is_empty() {
        let topics =
            reference.topics.iter().map(|topic| [topic.title.to_lowercase(), names(topic)]);
        return Ok(format!("{OPENING}\n{}", glossary(&Vec::from_iter(topics))));
    }
    let mut parts = Vec::from_iter(manual::entries(reference, query).into_iter().map(explained));
    if let Some(ApiTopic { title, about, entries }) = manual::topic(reference, query) {
        let about = wrapped(&format!("{title}. {}", about.replace('\n', " ")), width()).join("\n");
        let whole = Vec::from_iter(entries.iter().map(explained));
        parts.retain(|part| !whole.contains(part));
        parts.splice(..0, [format!("{about}\n\n")].into_iter().chain(whole));
    }
    if parts.is_empty() {
        let subjects = subjects(reference);
        let remedy = match closest(query, subjects.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => {
                "`help` lists the topics; for Rhai's own functions see https://rhai.rs/book".into()
            }
        };
        return Err(Error::input(format!("there is no help on `{query}`")).help(remedy));
    }
    Ok(parts.concat())
}

/// All that can be asked about.
pub fn subjects(reference: &ApiReference) -> Vec<String> {
    let titles = reference.topics.iter().map(|topic| topic.title.to_lowercase());
    titles.chain(reference.entries().flat_map(ApiEntry::names).map(String::from)).collect()
}

fn names(topic: &ApiTopic) -> String {
    let mut names = Vec::new();
    for name in topic.entries.iter().flat_map(ApiEntry::names) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names.join(" ")
}

fn explained(entry: &ApiEntry) -> String {
    let words = wrapped(&manual::words(entry), width() - 4).into_iter();
    let words = String::from_iter(words.map(|line| format!("    {line}\n")));
    format!("{}\n{words}", entry.usages.join("\n"))
}
