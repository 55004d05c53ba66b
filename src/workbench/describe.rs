//! What scripts and configs say about themselves: their descriptions, parameters and phases.

use crate::error::Result;
use crate::script::{Script, ScriptEngine, ScriptHook, SourceFile, SourceLoader};
use rhai::Dynamic;

/// What a script is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptRole {
    Phase,
    Rule,
    /// It only defines functions, for parameters, metrics and other scripts.
    Functions,
}

pub struct ScriptSummary {
    pub role: ScriptRole,
    /// Its opening `//!` lines.
    pub about: String,
    /// In the order in which they are written.
    pub parameters: Vec<DocumentedParameter>,
    /// The public ones but the hooks, each as it is called and with the comment above it.
    pub functions: Vec<(String, String)>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct DocumentedParameter {
    pub name: String,
    pub default: String,
    pub comment: String,
}

impl ScriptSummary {
    pub fn of(
        document: &SourceFile,
        runtime: &mut ScriptEngine,
        library: &mut SourceLoader,
    ) -> Result<Self> {
        let script = Script::load(runtime, library, document)?;
        let lines = Vec::from_iter(document.text.lines().map(str::trim));
        let role = match ScriptHook::ALL.into_iter().find(|&hook| script.has(hook)) {
            Some(ScriptHook::Apply) => ScriptRole::Rule,
            Some(_) => ScriptRole::Phase,
            None => ScriptRole::Functions,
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
fn parameters(script: &Script, lines: &[&str]) -> Vec<DocumentedParameter> {
    let first = lines.iter().position(|line| line.starts_with("fn params")).unwrap_or(0);
    let mut found = Vec::from_iter(script.defaults().iter().map(|(name, value)| {
        let opening = format!("{name}:");
        let line = (first..lines.len()).find(|&index| lines[index].starts_with(&opening));
        let comment = line.map(|index| comment_on(lines, index)).unwrap_or_default();
        (
            line,
            DocumentedParameter { name: name.to_string(), default: as_in_a_config(value), comment },
        )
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
    let is_hook =
        |name: &str| name == "params" || ScriptHook::ALL.iter().any(|hook| hook.name() == name);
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

/// The `about` in the text of a config or a study.
pub fn about(text: &str) -> String {
    let table = text.parse::<toml::Table>().unwrap_or_default();
    table.get("about").and_then(toml::Value::as_str).unwrap_or_default().into()
}

/// A row for each phase of a sound config: its name, indented by its depth, and its settings.
pub fn phases(config: &str) -> Vec<[String; 2]> {
    let mut rows = Vec::new();
    add_parts(&config.parse().unwrap_or_default(), 0, &mut rows);
    rows
}

fn add_parts(owner: &toml::Table, depth: usize, rows: &mut Vec<[String; 2]>) {
    const LISTS: [(&str, &str); 4] =
        [("rules", "rule"), ("phase", "phase"), ("island", "island"), ("strategy", "strategy")];
    for (list, noun) in LISTS {
        let parts = owner.get(list).and_then(toml::Value::as_array).into_iter().flatten();
        for part in parts.filter_map(toml::Value::as_table) {
            let naming =
                ["name", "script", "apply"].into_iter().find(|&key| part.contains_key(key));
            let name = naming.and_then(|key| part[key].as_str()).unwrap_or_default();
            let is_setting =
                |key: &str| Some(key) != naming && LISTS.iter().all(|list| list.0 != key);
            let settings = part.iter().filter(|(key, _)| is_setting(key));
            let settings = Vec::from_iter(settings.map(|(key, value)| format!("{key} = {value}")));
            rows.push([format!("{}{noun} {name}", "  ".repeat(depth)), settings.join(", ")]);
            add_parts(part, depth + 1, rows);
        }
    }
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
        let script = SourceFile { path: "my.rhai".into(), built_in: false, text: text.into() };
        let summary = ScriptSummary::of(
            &script,
            &mut runtime().unwrap(),
            &mut SourceLoader::open(&read_source),
        )
        .unwrap();
        assert_eq!(
            (summary.role, summary.summary()),
            (ScriptRole::Functions, "Votes (Li et al. 2012).")
        );
        assert_eq!(summary.functions, [("half(x)".into(), "Halves.".into())]);
        let defaults = Vec::from_iter(summary.parameters.iter().map(|it| it.default.as_str()));
        assert_eq!(defaults, ["[1]", "\"half\""]);
    }
}
