//! Names as people type them: in lists, and not always alike.

use std::collections::{BTreeSet, HashMap};

use crate::text::{fold, split_at_outer_commas};

/// What may stand between the names of a list.
pub const SEPARATORS: [&str; 6] = [";", "|", ",", "\n", "/", " or "];

/// Takes `SAW` and `Saw.` for the `Saw` that came first, and remembers that it did.
#[derive(Default)]
pub struct NameSpellings {
    first: HashMap<String, String>,
    others: BTreeSet<(String, String)>,
}

impl NameSpellings {
    pub fn usual(&mut self, name: &str) -> String {
        let first = self.first.entry(fold(name)).or_insert_with(|| name.into());
        if first != name {
            self.others.insert((name.into(), first.clone()));
        }
        first.clone()
    }

    pub fn known(&self, name: &str) -> Option<&str> {
        self.first.get(&fold(name)).map(String::as_str)
    }

    pub fn knows(&self, name: &str) -> bool {
        self.first.contains_key(&fold(name))
    }

    pub fn respelled(&self) -> impl Iterator<Item = String> {
        self.others.iter().map(|(other, first)| format!("`{other}` is taken for `{first}`"))
    }
}

/// The names in a cell. One that holds a comma or a slash stays whole if it is known.
pub fn listed(text: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    fn tidy<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
        names
            .map(|name| name.trim().trim_matches(['\'', '"']))
            .filter(|name| !name.is_empty())
            .collect()
    }
    if is_known(text) {
        return vec![text];
    }
    let brackets = [('[', ']'), ('{', '}'), ('(', ')')];
    let inner =
        brackets.iter().find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    let text = inner.filter(|inner| !inner.contains(['[', '(', '{'])).unwrap_or(text);
    let mut lists = SEPARATORS.iter().map(|separator| tidy(text.split(separator)));
    let known = lists.find(|names| names.iter().all(|name| is_known(name)));
    known.unwrap_or_else(|| {
        let parts = split_at_outer_commas(text).flat_map(|part| part.split([';', '|', '\n']));
        tidy(parts.flat_map(|part| part.split(" or ")))
    })
}

/// Whether the word stands for every machine or every family, unless one has that name.
pub fn is_wildcard(word: &str) -> bool {
    ["*", "all", "any", "alle"].contains(&&*fold(word))
}
