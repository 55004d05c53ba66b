//! Looking up the descriptions of the script API.

use crate::script::{ApiEntry, ApiReference, ApiTopic, names_in};

pub fn words(entry: &ApiEntry) -> String {
    let about = Vec::from_iter(entry.about.split_whitespace()).join(" ");
    let needs_saying = entry.assignable && !about.contains("assign");
    format!("{about}{}", if needs_saying { " It can be assigned." } else { "" })
}

/// The topic whose title has this word, as `swarms` or `Swarm` finds "Swarms".
pub fn topic<'a>(reference: &'a ApiReference, query: &str) -> Option<&'a ApiTopic> {
    let query = query.to_lowercase();
    let title = |topic: &ApiTopic| topic.title.to_lowercase();
    let whole = reference.topics.iter().find(|topic| title(topic) == query);
    let is_query = |word: &str| word == query || word.strip_suffix('s') == Some(&query);
    whole.or_else(|| {
        reference.topics.iter().find(|topic| title(topic).split([' ', ',']).any(is_query))
    })
}

/// The entries for a name such as `fly`, or for one with its receiver such as `swarm.random`.
pub fn entries<'a>(reference: &'a ApiReference, query: &str) -> Vec<&'a ApiEntry> {
    let name = query.rsplit('.').next().unwrap_or(query);
    let mut found =
        Vec::from_iter(reference.entries().filter(|entry| entry.names().contains(&name)));
    let is_exact = |entry: &&ApiEntry| entry.usages.iter().any(|usage| usage.starts_with(query));
    if name != query && found.iter().any(is_exact) {
        found.retain(is_exact);
    }
    if found.is_empty() {
        // A family of functions has one entry, whose description lists them.
        let quoted =
            |entry: &ApiEntry| entry.about.split('`').skip(1).step_by(2).flat_map(names_in);
        found.extend(reference.entries().filter(|entry| quoted(entry).any(|word| word == name)));
    }
    found
}
