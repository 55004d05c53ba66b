//! What an engine offers to scripts: the names that it knows, and their descriptions.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet};

use rhai::{AST, Engine, FnAccess};

use super::signature::Signature;
use crate::script::language::{is_name, names_in};

pub struct ApiReference {
    pub topics: Vec<ApiTopic>,
    pub functions: FunctionArities,
    /// The types that the bindings add.
    types: Vec<(TypeId, String)>,
    members: Vec<TypeMember>,
}

/// A property of a type, or a function that takes it first.
struct TypeMember {
    of: TypeId,
    name: String,
    is_property: bool,
}

impl ApiReference {
    pub fn new(engine: &Engine, topics: Vec<ApiTopic>, types: Vec<(TypeId, String)>) -> Self {
        let (mut functions, mut members) = (FunctionArities::default(), Vec::new());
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
            members.extend(first.map(|of| TypeMember { of, name: name.into(), is_property }));
        }
        Self { topics, functions, types, members }
    }

    pub fn entries(&self) -> impl Iterator<Item = &ApiEntry> {
        self.topics.iter().flat_map(|topic| &topic.entries)
    }

    /// Every usage of the functions or properties of this name, with its text and its entry.
    pub fn usages<'a>(
        &'a self,
        name: &'a str,
    ) -> impl Iterator<Item = (Signature<'a>, &'a str, &'a ApiEntry)> {
        self.entries().flat_map(move |entry| {
            let texts = entry.usages.iter().filter(move |text| text.contains(name));
            texts.filter_map(move |text| {
                let usage = Signature::parse(text).filter(|usage| usage.name == name)?;
                Some((usage, text.as_str(), entry))
            })
        })
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.types.iter().map(|(_, name)| name.as_str())
    }

    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.types.iter().find(|(_, known)| known == name).map(|&(id, _)| id)
    }

    pub fn name_of(&self, of: TypeId) -> Option<&str> {
        self.types.iter().find(|(id, _)| *id == of).map(|(_, name)| name.as_str())
    }

    /// The native type that a property or a method gives, if all its forms agree.
    pub fn returns(&self, of: TypeId, name: &str, is_call: bool) -> Option<TypeId> {
        let receiver = self.name_of(of)?;
        let forms = self.usages(name).map(|(usage, ..)| usage);
        let mut returned = forms
            .filter(|usage| usage.is_of(receiver) && usage.arguments.is_some() == is_call)
            .map(|usage| usage.returns);
        let first = returned.next()?;
        self.type_named(first.filter(|_| returned.all(|other| other == first))?)
    }

    pub fn properties(&self, of: TypeId) -> Vec<&str> {
        self.members(|member| member.of == of && member.is_property)
    }

    pub fn methods(&self, of: TypeId) -> Vec<&str> {
        self.members(|member| member.of == of && !member.is_property)
    }

    /// The properties of all types.
    pub fn all_properties(&self) -> Vec<&str> {
        self.members(|member| member.is_property)
    }

    fn members(&self, wanted: impl Fn(&TypeMember) -> bool) -> Vec<&str> {
        let members = self.members.iter().filter(|member| wanted(member));
        let mut names = Vec::from_iter(members.map(|member| member.name.as_str()));
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// A section of the reference.
pub struct ApiTopic {
    pub title: &'static str,
    pub about: &'static str,
    pub entries: Vec<ApiEntry>,
}

pub struct ApiEntry {
    /// The ways to write it, as in `run.swarm(size, options: map) -> Swarm`. A receiver is named
    /// after its type, and an argument without a type is a number.
    pub usages: Vec<String>,
    pub about: &'static str,
    pub assignable: bool,
    /// The keys of its last argument, if that is a map of options.
    pub options: &'static [&'static str],
}

impl ApiEntry {
    /// The functions and properties that it is about. Where a usage is free text, all its words.
    pub fn names(&self) -> Vec<&str> {
        let names = self.usages.iter().flat_map(|text| match Signature::parse(text) {
            Some(usage) => vec![usage.name],
            None => names_in(text.split(" -> ").next().unwrap_or(text)).collect(),
        });
        names.collect()
    }
}

/// Function names, each with the numbers of arguments that it takes.
#[derive(Default)]
pub struct FunctionArities(BTreeMap<String, BTreeSet<usize>>);

impl FunctionArities {
    pub fn defined_in(tree: &AST, private_too: bool) -> Self {
        let mut functions = Self::default();
        for function in tree.iter_functions().filter(|function| is_name(function.name)) {
            if private_too || function.access == FnAccess::Public {
                functions.add(function.name, function.params.len());
            }
        }
        functions
    }

    pub fn add(&mut self, name: &str, arity: usize) {
        self.0.entry(name.into()).or_default().insert(arity);
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn arities(&self, name: &str) -> impl Iterator<Item = usize> {
        self.0.get(name).into_iter().flatten().copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}
