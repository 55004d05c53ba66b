//! Properties that do not exist: of `run` and the blocks, of `p`, and of `this`.

use std::any::TypeId;

use super::calls::with_usages;
use super::survey::Survey;
use super::types::{Type, Types};
use crate::error::{Error, Result};
use crate::script::{Place, Reference, Script};
use crate::text::closest;

/// What papers call a swarm's properties, and what we do.
const SYNONYMS: [(&str, &str); 5] = [
    ("gbest", "global_best"),
    ("lbest", "leader"),
    ("position", "x"),
    ("velocity", "v"),
    ("fitness", "objective"),
];

/// Checks scripts that share one `this`. If they are `all` that do, it holds only what they set.
pub fn properties(scripts: &[&Script], all: bool, reference: &Reference) -> Result<()> {
    let survey = Survey::of(&Vec::from_iter(scripts.iter().map(|script| script.tree())));
    let types = Types::infer(&survey, reference);
    let fault = |of: Type, name: &str| match of {
        Type::Native(of) => unknown_property(name, of, reference),
        _ if survey.keys.contains(name) => None,
        Type::Parameters(script) => unknown_parameter(name, scripts[script]),
        Type::State => (all && !survey.state_is_open).then(|| unset(name, &survey, scripts[0]))?,
    };
    let mut faults = Vec::new();
    for (owner, chain) in &survey.chains {
        types.of(owner, chain, &mut |of, name, at| {
            faults.extend(fault(of, name).map(|error| (owner.0, at, error)));
        });
    }
    match faults.into_iter().min_by_key(|&(script, at, _)| (script, at)) {
        Some((script, at, error)) => Err(Place::at(scripts[script].source(), at).mark(error)),
        None => Ok(()),
    }
}

/// The error for `name`, unless it is a property of this native type.
pub fn unknown_property(name: &str, of: TypeId, reference: &Reference) -> Option<Error> {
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

fn unknown_parameter(name: &str, script: &Script) -> Option<Error> {
    let known = script.defaults().keys().map(|key| key.as_str());
    (!script.defaults().contains_key(name)).then(|| {
        let error = Error::input(format!("unknown parameter `{name}`"));
        error.help("give it a default in `fn params()`").suggest(name, known)
    })
}

fn unset(name: &str, survey: &Survey, phase: &Script) -> Option<Error> {
    (!survey.fields.contains(name)).then(|| {
        let remedy = match closest(name, survey.fields.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("`{}` would have to set it in `start`", phase.source().name),
        };
        Error::input(format!("nothing sets `this.{name}`")).help(remedy)
    })
}
