//! Checks a shop, a config or a script without running it, and says what it is.

use std::path::Path;

use super::describe::{self, ScriptRole, ScriptSummary};
use crate::bounds::lower_bounds;
use crate::error::{Error, Result};
use crate::formats::{OpenedShop, ReadOptions, read_source, sample_names};
use crate::pipeline::{self, RunRequest, RunSpec};
use crate::report::figures::{counted, number, significant};
use crate::report::sizes;
use crate::script::{BuiltInFiles, CompilerVerdict, ScenarioScript, Script, SourceLoader};
use crate::shop::{Metric, Shop, ShopFeature, ShopFeatures};
use crate::whatif::{WhatIfInput, WhatIfScript};

/// What was found in a sound file.
pub struct CheckReport {
    /// As in "a shop of 20 jobs".
    pub what: String,
    pub rows: Vec<[String; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FileKind {
    Shop,
    Config,
    Script,
    Scenarios,
}

/// `name` is a file or the name of something built in. Configs and scripts are tried on `shop`.
pub fn inspect(name: &str, reading: &ReadOptions, shop: &Shop) -> Result<CheckReport> {
    match kind(name)? {
        FileKind::Shop => {
            let OpenedShop { shop, account, .. } = reading.open(Path::new(name))?;
            let CheckReport { what, rows } = of_shop(&shop);
            let doubts = shop.doubts().into_iter().map(|doubt| row("warning", doubt));
            Ok(CheckReport { what, rows: rows.into_iter().chain(account).chain(doubts).collect() })
        }
        FileKind::Config => of_config(name, shop),
        FileKind::Script => of_script(name, shop),
        FileKind::Scenarios => of_scenarios(WhatIfScript::load(name)?, shop),
    }
}

fn kind(name: &str) -> Result<FileKind> {
    let path = Path::new(name);
    if BuiltInFiles::CONFIGS.names().any(|known| known == name) {
        Ok(FileKind::Config)
    } else if BuiltInFiles::SCRIPTS.names().any(|known| known == name) || name.ends_with(".rhai") {
        Ok(FileKind::Script)
    } else if BuiltInFiles::SCENARIOS.names().any(|known| known == name) {
        Ok(FileKind::Scenarios)
    } else if sample_names().any(|known| known == name) {
        Ok(FileKind::Shop)
    } else if !name.contains(['.', '/']) && !path.exists() {
        let built_in = BuiltInFiles::CONFIGS
            .names()
            .chain(BuiltInFiles::SCRIPTS.names())
            .chain(sample_names());
        let meant =
            crate::text::closest(name, built_in).map(|meant| format!("did you mean `{meant}`?"));
        read_source(path)
            .map(|_| FileKind::Shop)
            .map_err(|error| meant.into_iter().fold(error, Error::help))
    } else {
        // A pipe can be read only once.
        let is_config = path.is_file() && read_source(path).is_ok_and(|file| is_config(&file.text));
        Ok(if is_config { FileKind::Config } else { FileKind::Shop })
    }
}

/// By the first key that only one of the two has, so that broken TOML is told apart too.
fn is_config(text: &str) -> bool {
    let keys = text
        .lines()
        .filter_map(|line| line.trim_start_matches(['[', ' ']).split([']', '=', '.']).next());
    let mut verdicts = keys.filter_map(|key| match key.trim() {
        "phase" | "phases" | "script" | "about" | "objective" | "stop" => Some(true),
        "machines" | "jobs" => Some(false),
        _ => None,
    });
    verdicts.next().unwrap_or(false)
}

/// What the shop has beyond a plain job shop, each with how many.
pub fn features(shop: &Shop) -> Vec<(usize, &'static str, &'static str)> {
    // These are details of others: of due dates, pins, batches, transport and a what-if.
    let is_listed = |&(it, _): &(ShopFeature, _)| {
        !matches!(
            it,
            ShopFeature::Weights | ShopFeature::PinnedStarts | ShopFeature::Now | ShopFeature::Plan
        ) && !matches!(it, ShopFeature::EarlinessWeights | ShopFeature::Sizes | ShopFeature::Places)
    };
    let described =
        |(feature, count): (ShopFeature, _)| (count, feature.words().1, feature.words().0);
    ShopFeatures::of(shop).iter().filter(is_listed).map(described).collect()
}

pub fn of_shop(shop: &Shop) -> CheckReport {
    let choices: usize = shop.operations.iter().map(|operation| operation.on.len()).sum();
    let flexibility = significant(choices as f64 / shop.operations.len() as f64, 3);
    let mut rows = vec![row("name", &shop.name), row("flexibility", flexibility)];
    if let Some(start) = shop.clock.date_text(0) {
        rows.push(row("time", format!("{}s from {start}", shop.clock.unit.name())));
    }
    let features = features(shop).into_iter();
    rows.extend(features.map(|(count, noun, feature)| row(feature, counted(count, noun))));
    rows.push(row(
        "makespan",
        format!("at least {}", number(lower_bounds(shop)[Metric::Makespan])),
    ));
    CheckReport { what: format!("a shop of {}", sizes(shop)), rows }
}

fn of_config(name: &str, shop: &Shop) -> Result<CheckReport> {
    let config = if name.contains(['.', '/']) || !Path::new(name).is_file() {
        name.into()
    } else {
        format!("./{name}")
    };
    let spec =
        RunSpec::resolve(&RunRequest { config, ..RunRequest::default() }, shop, &read_source)?;
    let (config, scripts) = spec.documents().split_first().expect("a recipe has its config");
    let mut rows =
        vec![row("about", describe::about(&config.text)), row("objective", spec.objective())];
    rows.retain(|[_, value]| !value.is_empty());
    rows.extend(describe::phases(&config.text));
    rows.push(row("uses", Vec::from_iter(scripts.iter().map(|it| it.source().name)).join(", ")));
    Ok(CheckReport { what: format!("a config that suits the shop `{}`", shop.name), rows })
}

fn of_script(name: &str, shop: &Shop) -> Result<CheckReport> {
    let mut library = SourceLoader::open(&read_source);
    let document = library.find(&BuiltInFiles::SCRIPTS, name, None)?;
    if ScenarioScript::is_one(&document) {
        return of_scenarios(WhatIfScript::check(&document, library)?, shop);
    }
    let (_, mut runtime) = pipeline::by_hand(&RunRequest::default(), shop, &read_source)?;
    let summary = ScriptSummary::of(&document, &mut runtime, &mut library)?;
    pipeline::check_alone(&document, &mut runtime, &mut library)?;
    let what = match summary.role {
        ScriptRole::Phase => "a script for a phase",
        ScriptRole::Rule => "a rule",
        ScriptRole::Functions => "a script of functions, with no `start`, `step` or `apply`",
    };
    let verdicts = Script::load(&mut runtime, &mut library, &document)?.verdicts();
    Ok(CheckReport {
        what: what.into(),
        rows: [rows_of(&summary), compiler_rows(&verdicts)].concat(),
    })
}

/// The functions that become machine code, and each line that stays interpreted.
fn compiler_rows(verdicts: &[CompilerVerdict]) -> Vec<[String; 2]> {
    let compiled = verdicts.iter().filter(|it| it.is_compiled && it.function != "params");
    let compiled = Vec::from_iter(compiled.map(|it| it.function.as_str())).join(", ");
    let mut rows = Vec::from_iter((!compiled.is_empty()).then(|| row("compiled", compiled)));
    for CompilerVerdict { function, is_compiled, interpreted } in verdicts {
        rows.extend(interpreted.iter().map(|part| {
            let (line, what) = (part.position.line().unwrap_or(1), part.what);
            row(
                "interpreted",
                match is_compiled {
                    true => format!("line {line} of {function}, for {what}"),
                    false => format!("all of {function}, for {what} in line {line}"),
                },
            )
        }));
    }
    rows.dedup();
    rows
}

/// Names and dates are tried only on a shop that has been given, since the sample has none of them.
fn of_scenarios(script: WhatIfScript, shop: &Shop) -> Result<CheckReport> {
    if *shop == super::sample()? {
        let rows = vec![row("names and dates", "not tried: give the shop with --shop")];
        return Ok(CheckReport { what: "a scenario script".into(), rows });
    }
    let input = WhatIfInput::of(shop.clone());
    let (names, are_all) = script.rehearse(&input, 0, Default::default())?;
    let mut rows = Vec::from_iter(names.into_iter().map(|name| row("scenario", name)));
    rows.extend((!are_all).then(|| row("names and dates", "checked up to the first `solve`")));
    Ok(CheckReport { what: format!("a scenario script that suits the shop `{}`", shop.name), rows })
}

/// Its parameters, or its functions if it has no hooks.
pub fn rows_of(summary: &ScriptSummary) -> Vec<[String; 2]> {
    let parameters = summary
        .parameters
        .iter()
        .map(|it| row(&format!("{} = {}", it.name, it.default), &it.comment));
    let functions = summary.functions.iter().filter(|_| summary.role == ScriptRole::Functions);
    parameters.chain(functions.map(|(signature, comment)| row(signature, comment))).collect()
}

fn row(label: &str, value: impl Into<String>) -> [String; 2] {
    [label.into(), value.into()]
}
