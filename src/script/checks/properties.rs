//! Properties that do not exist: of `run` and the blocks, of `p`, and of `this`.

use std::any::TypeId;

use rhai::{AST, Map};

use super::calls::with_usages;
use super::data_flow::{DataFlow, InferredType};
use super::types::InferredTypes;
use crate::error::{Error, Result, SourceText};
use crate::script::api::ApiReference;
use crate::script::language::place_at;
use crate::text::closest;

/// The names that papers use for a swarm's properties, and ours.
const SYNONYMS: [(&str, &str); 5] = [
    ("gbest", "global_best"),
    ("lbest", "leader"),
    ("position", "x"),
    ("velocity", "v"),
    ("fitness", "objective"),
];

#[derive(Clone, Copy)]
pub struct CheckedScript<'a> {
    pub tree: &'a AST,
    pub source: &'a SourceText,
    /// Its parameters.
    pub defaults: &'a Map,
}

/// Checks scripts that share one `this`. If `all` of them are given, it holds only what they set.
pub fn properties(scripts: &[CheckedScript], all: bool, reference: &ApiReference) -> Result<()> {
    let flow = DataFlow::of(&Vec::from_iter(scripts.iter().map(|script| script.tree)));
    let types = InferredTypes::infer(&flow, reference);
    let fault = |of: InferredType, name: &str| match of {
        InferredType::Native(of) => unknown_property(name, of, reference),
        _ if flow.keys.contains(name) => None,
        InferredType::Parameters(script) => unknown_parameter(name, scripts[script]),
        InferredType::State => {
            (all && !flow.state_is_open).then(|| unset(name, &flow, scripts[0]))?
        }
    };
    let mut faults = Vec::new();
    for (owner, chain) in &flow.chains {
        types.of(owner, chain, &mut |of, name, at| {
            faults.extend(fault(of, name).map(|error| (owner.0, at, error)));
        });
    }
    match faults.into_iter().min_by_key(|&(script, at, _)| (script, at)) {
        Some((script, at, error)) => Err(place_at(scripts[script].source, at).mark(error)),
        None => Ok(()),
    }
}

/// The error for `name`, unless it is a property of this native type.
pub fn unknown_property(name: &str, of: TypeId, reference: &ApiReference) -> Option<Error> {
    let known = reference.properties(of);
    if known.contains(&name) {
        return None;
    }
    let error = Error::input(format!("unknown property `{name}` of `{}`", reference.name_of(of)?));
    Some(if reference.methods(of).contains(&name) {
        with_usages(error.help("it is a function, and needs parentheses"), name, reference)
    } else {
        let synonym = SYNONYMS.iter().find(|(word, ours)| *word == name && known.contains(ours));
        error.suggest(synonym.map_or(name, |&(_, ours)| ours), known)
    })
}

fn unknown_parameter(name: &str, script: CheckedScript) -> Option<Error> {
    let known = script.defaults.keys().map(|key| key.as_str());
    (!script.defaults.contains_key(name)).then(|| {
        let error = Error::input(format!("unknown parameter `{name}`"));
        error.help("give it a default in `fn params()`").suggest(name, known)
    })
}

fn unset(name: &str, flow: &DataFlow, phase: CheckedScript) -> Option<Error> {
    (!flow.fields.contains(name)).then(|| {
        let remedy = match closest(name, flow.fields.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("`{}` must set it in `start`", phase.source.name),
        };
        Error::input(format!("nothing sets `this.{name}`")).help(remedy)
    })
}
