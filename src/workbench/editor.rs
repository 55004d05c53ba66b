//! Files that tell an editor about our configs, shops and scripts.

use clap::ValueEnum;
use serde_json::Value;

use super::describe::{ScriptRole, ScriptSummary};
use super::manual;
use crate::error::Result;
use crate::formats::read_source;
use crate::script::{ApiEntry, ApiReference, BuiltInFiles, Signature, SourceLoader};

/// Where the files lie, beside the configs and scripts that they serve.
pub const FOLDER: &str = ".swarmshop";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum EditorFile {
    /// The JSON Schema of configs
    Config,
    /// The JSON Schema of shop files
    Shop,
    /// The JSON Schema of study files
    Study,
    /// The definitions of the script API, for Rhai's language server
    Rhai,
}

impl EditorFile {
    pub const ALL: [Self; 4] = [Self::Config, Self::Shop, Self::Study, Self::Rhai];

    pub fn file_name(self) -> &'static str {
        match self {
            Self::Config => "config.schema.json",
            Self::Shop => "shop.schema.json",
            Self::Study => "study.schema.json",
            Self::Rhai => "swarmshop.d.rhai",
        }
    }

    pub fn text(self) -> Result<String> {
        match self {
            Self::Config => config_schema(),
            Self::Shop => Ok(include_str!("schemas/shop.schema.json").into()),
            Self::Study => Ok(include_str!("schemas/study.schema.json").into()),
            Self::Rhai => Ok(definitions(super::runtime()?.reference())),
        }
    }
}

/// The first line of a TOML file that has this schema beside it.
pub fn directive(schema: EditorFile) -> String {
    format!("#:schema ./{FOLDER}/{}", schema.file_name())
}

/// The schema, with the built-in scripts and rules as suggestions.
fn config_schema() -> Result<String> {
    let mut schema: Value =
        include_str!("schemas/config.schema.json").parse().expect("the schema is JSON");
    let (mut runtime, mut library) = (super::runtime()?, SourceLoader::open(&read_source));
    for name in BuiltInFiles::SCRIPTS.names() {
        let document = library.find(&BuiltInFiles::SCRIPTS, name, None)?;
        let key = match ScriptSummary::of(&document, &mut runtime, &mut library)?.role {
            ScriptRole::Phase => "/definitions/phase/properties/script/examples",
            ScriptRole::Rule => "/definitions/rule/properties/apply/examples",
            ScriptRole::Functions => continue,
        };
        schema.pointer_mut(key).and_then(Value::as_array_mut).expect("a list").push(name.into());
    }
    Ok(format!("{schema:#}\n"))
}

fn definitions(reference: &ApiReference) -> String {
    let mut text = String::from("/// The script API of swarmshop.\nmodule static;\n");
    for entry in reference.entries() {
        for usage in entry.usages.iter().filter_map(|usage| Signature::parse(usage)) {
            for declaration in declarations(&usage, entry, reference) {
                text.push_str(&format!("\n/// {}\n{declaration};\n", manual::words(entry)));
            }
        }
    }
    text
}

fn declarations(usage: &Signature, entry: &ApiEntry, reference: &ApiReference) -> Vec<String> {
    let spelt = |kind: &str| in_rhai(kind, reference);
    let receiver = usage.receiver.map(|receiver| (receiver, receiver));
    let arguments = receiver.iter().chain(usage.arguments.iter().flatten());
    let arguments = arguments.map(|(name, kind)| format!("{name}: {}", spelt(kind)));
    let (name, arguments) = (usage.name, Vec::from_iter(arguments).join(", "));
    let returns = usage.returns.map_or("()", spelt);
    if usage.arguments.is_some() {
        return vec![format!("fn {name}({arguments}) -> {returns}")];
    }
    let setter = entry.assignable.then(|| format!("fn set {name}({arguments}, value: ?) -> ()"));
    [format!("fn get {name}({arguments}) -> {returns}")].into_iter().chain(setter).collect()
}

/// `?` is any type. A number is one, for an integer serves as well as a float.
fn in_rhai<'a>(kind: &str, reference: &'a ApiReference) -> &'a str {
    let plain = ["String", "Array", "Map", "bool"];
    reference.type_names().chain(plain).find(|name| name.eq_ignore_ascii_case(kind)).unwrap_or("?")
}
