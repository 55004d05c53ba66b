//! What an engine offers to scripts: the names that it knows, and the words that describe them.

use std::any::TypeId;

use rhai::Engine;

use super::api::{Entry, Topic};
use super::checks::Functions;
use super::usage::{Usage, is_name};

pub struct Reference {
    pub topics: Vec<Topic>,
    pub(super) functions: Functions,
    /// The types that the bindings add.
    types: Vec<(TypeId, String)>,
    members: Vec<Member>,
}

/// A property of a type, or a function that takes it first.
struct Member {
    of: TypeId,
    name: String,
    is_property: bool,
}

impl Reference {
    pub(super) fn new(engine: &Engine, topics: Vec<Topic>, types: Vec<(TypeId, String)>) -> Self {
        let (mut functions, mut members) = (Functions::default(), Vec::new());
        let signature = |function: rhai::FuncInfo| {
            let rhai::FuncMetadata { name, num_params, param_types, .. } = function.metadata;
            Some((name.clone(), *num_params, param_types.first().copied()))
        };
        for (name, arity, first) in engine.collect_fn_metadata(None, signature, true) {
            let property = name.strip_prefix("get$").or_else(|| name.strip_prefix("set$"));
            let (is_property, name) = (property.is_some(), property.unwrap_or(&name));
            if !is_name(name) {
                continue;
            }
            if !is_property {
                functions.add(name, arity);
            }
            members.extend(first.map(|of| Member { of, name: name.into(), is_property }));
        }
        Self { topics, functions, types, members }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.topics.iter().flat_map(|topic| &topic.entries)
    }

    /// Every usage of the functions or properties of this name, with its text and its entry.
    pub(super) fn usages<'a>(
        &'a self,
        name: &'a str,
    ) -> impl Iterator<Item = (Usage<'a>, &'a str, &'a Entry)> {
        self.entries().flat_map(move |entry| {
            let texts = entry.usages.iter().filter(move |text| text.contains(name));
            texts.filter_map(move |text| {
                let usage = Usage::parse(text).filter(|usage| usage.name == name)?;
                Some((usage, text.as_str(), entry))
            })
        })
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.types.iter().map(|(_, name)| name.as_str())
    }

    pub(super) fn type_named(&self, name: &str) -> Option<TypeId> {
        self.types.iter().find(|(_, known)| known == name).map(|&(id, _)| id)
    }

    pub(super) fn name_of(&self, of: TypeId) -> Option<&str> {
        self.types.iter().find(|(id, _)| *id == of).map(|(_, name)| name.as_str())
    }

    /// The native type that a property or a method gives, if all its forms agree.
    pub(super) fn returns(&self, of: TypeId, name: &str, is_call: bool) -> Option<TypeId> {
        let receiver = self.name_of(of)?;
        let forms = self.usages(name).map(|(usage, ..)| usage);
        let mut returned = forms
            .filter(|usage| usage.is_of(receiver) && usage.arguments.is_some() == is_call)
            .map(|usage| usage.returns);
        let first = returned.next()?;
        self.type_named(first.filter(|_| returned.all(|other| other == first))?)
    }

    pub(super) fn properties(&self, of: TypeId) -> Vec<&str> {
        self.members(|member| member.of == of && member.is_property)
    }

    pub(super) fn methods(&self, of: TypeId) -> Vec<&str> {
        self.members(|member| member.of == of && !member.is_property)
    }

    /// The properties of all types.
    pub(super) fn all_properties(&self) -> Vec<&str> {
        self.members(|member| member.is_property)
    }

    fn members(&self, wanted: impl Fn(&Member) -> bool) -> Vec<&str> {
        let members = self.members.iter().filter(|member| wanted(member));
        let mut names = Vec::from_iter(members.map(|member| member.name.as_str()));
        names.sort_unstable();
        names.dedup();
        names
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::script::errand::idle_host;
    use crate::script::runtime::{Runtime, language};

    /// Rhai's own, which are registered again to change how they behave.
    const OF_THE_LANGUAGE: [&str; 4] = ["print", "replace", "to_debug", "to_string"];

    #[test]
    fn every_name_has_its_words_and_all_words_have_their_name() {
        let runtime = Runtime::new(&idle_host());
        let reference = runtime.reference();
        let signature = |function: rhai::FuncInfo| {
            let rhai::FuncMetadata { name, num_params, param_types, .. } = function.metadata;
            let owner = param_types.first().and_then(|&first| reference.name_of(first));
            match name.split_once('$') {
                Some(("get" | "set", _)) => Some(format!("{name} of {}", owner?.to_lowercase())),
                _ if !is_name(name) || OF_THE_LANGUAGE.contains(&name.as_str()) => None,
                _ => Some(format!("{name}/{num_params}")),
            }
        };
        let registered = runtime.engine.collect_fn_metadata(None, signature, false);

        let mut described = BTreeSet::new();
        for entry in reference.entries() {
            assert!(entry.about.ends_with('.'), "{:?} needs a sentence", entry.usages);
            for Usage { receiver, name, arguments, .. } in
                entry.usages.iter().filter_map(|it| Usage::parse(it))
            {
                let owner = receiver.unwrap_or_default();
                described.extend(entry.assignable.then(|| format!("set${name} of {owner}")));
                described.extend((!OF_THE_LANGUAGE.contains(&name)).then(|| match arguments {
                    Some(given) => format!("{name}/{}", given.len() + receiver.iter().len()),
                    None => format!("get${name} of {owner}"),
                }));
            }
        }
        let registered = BTreeSet::from_iter(registered);
        let replaced = language().collect_fn_metadata(None, signature, false);
        let odd = registered.symmetric_difference(&described);
        let odd = Vec::from_iter(odd.filter(|name| !replaced.contains(name)));
        assert!(odd.is_empty(), "register these with `Api::function` or `property`: {odd:?}");
    }

    #[test]
    fn every_map_of_options_is_declared_and_each_key_has_its_words() {
        let runtime = Runtime::new(&idle_host());
        for entry in runtime.reference().entries() {
            let takes_options = entry.usages.iter().any(|usage| usage.contains("options: map"));
            assert_eq!(
                takes_options,
                !entry.options.is_empty(),
                "`Api::options`: {:?}",
                entry.usages
            );
            for key in entry.options {
                assert!(entry.about.contains(&format!("`{key}")), "{key} in {:?}", entry.usages);
            }
        }
    }
}
