//! `library`: list, describe and print what is built in.

use std::path::Path;
use std::process::ExitCode;

use crate::cli::glossary::{glossary, width, wrapped};
use crate::cli::output;
use crate::error::{Error, Result};
use crate::formats::{EXAMPLE, open_shop, read_source, sample_files, sample_names};
use crate::report::sizes;
use crate::script::{BuiltInFiles, SourceFile, SourceLoader};
use crate::study::built_in_studies;
use crate::text::closest;
use crate::workbench::describe::{ScriptRole, ScriptSummary};
use crate::workbench::{self, describe, inspect};

const ROLES: [(ScriptRole, &str); 3] = [
    (ScriptRole::Phase, "Scripts, for a phase's `script`"),
    (ScriptRole::Rule, "Rules, for a rule's `apply`"),
    (ScriptRole::Functions, "Functions, for parameters, metrics and `import`"),
];

#[derive(clap::Args)]
pub struct LibraryArgs {
    /// A name to describe, such as `pso`; or a file to print, such as `pso.rhai`
    name: Option<String>,
}

pub fn execute(args: LibraryArgs) -> Result<ExitCode> {
    output::print(match args.name {
        None => listing()?,
        Some(name) => match files().find(|(file, _)| *file == name) {
            Some((_, text)) => text,
            None => description(&name)?,
        },
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Each built-in file's name and text.
fn files() -> impl Iterator<Item = (String, String)> {
    let documents = BuiltInFiles::CONFIGS.documents().chain(BuiltInFiles::SCRIPTS.documents());
    let documents = documents.chain(BuiltInFiles::SCENARIOS.documents());
    let documents = documents.map(|(_, SourceFile { path, text, .. })| (path, text));
    let studies = built_in_studies().map(|(name, text)| (study_file(name), text.into()));
    documents.chain(studies).chain(sample_files().map(|(file, text)| (file.into(), text.into())))
}

fn study_file(name: &str) -> String {
    format!("studies/{name}.toml")
}

fn cards(wanted: impl Fn(&str) -> bool) -> Result<Vec<(&'static str, ScriptSummary)>> {
    let (mut runtime, mut library) = (workbench::runtime()?, SourceLoader::open(&read_source));
    let scripts = BuiltInFiles::SCRIPTS.documents().filter(|(name, _)| wanted(name));
    scripts
        .map(|(name, script)| Ok((name, ScriptSummary::of(&script, &mut runtime, &mut library)?)))
        .collect()
}

fn listing() -> Result<String> {
    let configs = BuiltInFiles::CONFIGS
        .documents()
        .map(|(name, config)| [name.into(), describe::about(&config.text)]);
    let mut sections = vec![("Configs, for `run -c` and `new --from`", Vec::from_iter(configs))];
    let cards = cards(|_| true)?;
    for (role, heading) in ROLES {
        let cards = cards.iter().filter(|(_, card)| card.role == role);
        sections.push((
            heading,
            cards.map(|(name, card)| [name.to_string(), in_brief(card)]).collect(),
        ));
    }
    let scenarios =
        BuiltInFiles::SCENARIOS.documents().map(|(name, script)| [name.into(), question(&script)]);
    sections.push(("Scenario scripts, for `whatif pump-shop`", scenarios.collect()));
    sections.push(("Shops", sample_names().map(shop_row).collect::<Result<_>>()?));
    sections.push(("Studies, for `study`", crate::cli::study::inspect::listing()));

    let sections = sections.iter().filter(|(_, rows)| !rows.is_empty());
    let sections = sections.map(|(heading, rows)| format!("{heading}\n{}\n", glossary(rows)));
    let hint = "`swarmshop library pso` explains the parameters; `swarmshop library pso.rhai` prints the file.";
    Ok(format!("{}{hint}", String::from_iter(sections)))
}

fn in_brief(card: &ScriptSummary) -> String {
    let parameters = card.parameters.iter().map(|it| format!("{}={}", it.name, it.default));
    let functions = card.functions.iter().filter(|_| card.role == ScriptRole::Functions);
    let parts = parameters.chain(functions.map(|(signature, _)| signature.clone()));
    format!("{}\n{}", card.summary(), Vec::from_iter(parts).join(", "))
}

/// What a scenario script asks, which is its first line.
fn question(script: &SourceFile) -> String {
    script.text.lines().next().unwrap_or_default().trim_start_matches(['/', '!', ' ']).into()
}

fn shop_row(name: &str) -> Result<[String; 2]> {
    let shop = open_shop(Path::new(name), None)?;
    let features = inspect::features(&shop).into_iter().map(|(.., feature)| feature.to_owned());
    Ok([name.into(), Vec::from_iter([sizes(&shop)].into_iter().chain(features)).join(", ")])
}

/// A config and a script may share the name, and then both are described.
fn description(name: &str) -> Result<String> {
    let mut parts = Vec::new();
    let mut add = |file: &str, about: &str, rows: &[[String; 2]]| {
        let heading = wrapped(&format!("{file}: {about}"), width()).join("\n");
        parts.push(format!("{heading}\n{}`swarmshop library {file}` prints it.\n", glossary(rows)));
    };
    for (_, config) in BuiltInFiles::CONFIGS.documents().filter(|&(known, _)| known == name) {
        add(&config.path, &describe::about(&config.text), &describe::phases(&config.text));
    }
    for (_, card) in cards(|known| known == name)? {
        add(&format!("{name}.rhai"), &card.about, &inspect::rows_of(&card));
    }
    for (_, script) in BuiltInFiles::SCENARIOS.documents().filter(|&(known, _)| known == name) {
        add(&script.path, &question(&script), &[]);
    }
    for (_, (file, _)) in sample_names().zip(sample_files()).filter(|&(known, _)| known == name) {
        let found = inspect::of_shop(&open_shop(Path::new(name), None)?);
        add(file, &found.what, &found.rows);
    }
    for [_, about] in
        crate::cli::study::inspect::listing().iter().filter(|[known, _]| known == name)
    {
        add(&study_file(name), about, &[]);
    }
    if name == EXAMPLE.name {
        let found = inspect::of_shop(&open_shop(Path::new(name), None)?);
        let hint = "`swarmshop template --example` writes it as a workbook.";
        parts.push(format!("{name}: {}\n{}{hint}\n", found.what, glossary(&found.rows)));
    }
    if parts.is_empty() { Err(unknown(name)) } else { Ok(parts.join("\n")) }
}

fn unknown(name: &str) -> Error {
    let files = Vec::from_iter(files().map(|(file, _)| file));
    let stems = files.iter().filter_map(|file| file.split('.').next());
    let remedy = match closest(name, stems.chain(files.iter().map(String::as_str))) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "`swarmshop library` lists everything that is built in".into(),
    };
    Error::input(format!("`{name}` is not built in")).help(remedy)
}
