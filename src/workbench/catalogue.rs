//! What a script says about itself: its description, parameters and functions.

use rhai::Dynamic;

use crate::error::Result;
use crate::script::{Document, Hook, Library, Runtime, Script};

/// What a script is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Phase,
    Rule,
    /// It only lends its functions: to parameters, to metrics and to other scripts.
    Functions,
}

pub struct Card {
    pub role: Role,
    /// Its opening `//!` lines.
    pub about: String,
    /// In the order in which they are written.
    pub parameters: Vec<Parameter>,
    /// The public ones but the hooks, each as it is called and with the comment above it.
    pub functions: Vec<(String, String)>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: String,
    pub default: String,
    pub comment: String,
}

impl Card {
    pub fn of(document: &Document, runtime: &mut Runtime, library: &mut Library) -> Result<Self> {
        let script = Script::load(runtime, library, document)?;
        let lines = Vec::from_iter(document.text.lines().map(str::trim));
        let role = match Hook::ALL.into_iter().find(|&hook| script.has(hook)) {
            Some(Hook::Apply) => Role::Rule,
            Some(_) => Role::Phase,
            None => Role::Functions,
        };
        let about = lines.iter().map_while(|line| line.strip_prefix("//!"));
        Ok(Self {
            role,
            about: Vec::from_iter(about.map(str::trim)).join(" "),
            parameters: parameters(&script, &lines),
            functions: functions(&lines),
        })
    }

    /// The first sentence of its description.
    pub fn summary(&self) -> &str {
        let ends = self.about.match_indices(". ").map(|(index, _)| index + 1);
        let is_sentence_end = |&end: &usize| self.about[end + 1..].starts_with(char::is_uppercase);
        &self.about[..{ ends }.find(is_sentence_end).unwrap_or(self.about.len())]
    }
}

/// The names and values are those that `params` returns; only the comments are read off the text.
fn parameters(script: &Script, lines: &[&str]) -> Vec<Parameter> {
    let first = lines.iter().position(|line| line.starts_with("fn params")).unwrap_or(0);
    let mut found = Vec::from_iter(script.defaults().iter().map(|(name, value)| {
        let opening = format!("{name}:");
        let line = (first..lines.len()).find(|&index| lines[index].starts_with(&opening));
        let comment = line.map(|index| comment_on(lines, index)).unwrap_or_default();
        (line, Parameter { name: name.to_string(), default: as_in_a_config(value), comment })
    }));
    found.sort_by_key(|&(line, _)| line);
    found.into_iter().map(|(_, parameter)| parameter).collect()
}

fn as_in_a_config(value: &Dynamic) -> String {
    match value.read_lock::<rhai::FnPtr>() {
        Some(function) => format!("{:?}", function.fn_name()),
        None => format!("{value:?}"),
    }
}

fn functions(lines: &[&str]) -> Vec<(String, String)> {
    let is_hook = |name: &str| name == "params" || Hook::ALL.iter().any(|hook| hook.name() == name);
    let function = |(index, line): (usize, &&str)| {
        let signature = line.strip_prefix("fn ")?.split_inclusive(')').next()?;
        let name = signature.split('(').next()?;
        (!is_hook(name)).then(|| (signature.into(), comment_on(lines, index)))
    };
    lines.iter().enumerate().filter_map(function).collect()
}

/// The comments above a line and behind it.
fn comment_on(lines: &[&str], index: usize) -> String {
    let is_comment = |line: &&&str| line.starts_with("//") && !line.starts_with("//!");
    let first = index - lines[..index].iter().rev().take_while(is_comment).count();
    let comments = lines[first..=index].iter().filter_map(|line| line.split_once("//"));
    Vec::from_iter(comments.map(|(_, comment)| comment.trim_start_matches('/').trim())).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read_source;
    use crate::workbench::runtime;

    #[test]
    fn a_card_is_read_off_any_script() {
        let text = "//! Votes (Li et al. 2012). The\n//! second sentence.\n\n/// Halves.\nfn half(x) { x / 2 }\n\
                private fn hidden() {}\nfn params() { #{ b: Fn(\"half\"), a: [1] } }";
        let script = Document { path: "my.rhai".into(), built_in: false, text: text.into() };
        let card =
            Card::of(&script, &mut runtime().unwrap(), &mut Library::open(&read_source)).unwrap();
        assert_eq!((card.role, card.summary()), (Role::Functions, "Votes (Li et al. 2012)."));
        assert_eq!(card.functions, [("half(x)".into(), "Halves.".into())]);
        let defaults = Vec::from_iter(card.parameters.iter().map(|it| it.default.as_str()));
        assert_eq!(defaults, ["[1]", "\"half\""]);
    }
}
