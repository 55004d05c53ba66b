//! What `check` and `library` say of a study.

use std::path::Path;

use super::reporting::{ReportFlags, ReportRequest};
use crate::error::Result;
use crate::formats::read_source;
use crate::report::figures::{counted, duration};
use crate::script::BuiltInFiles;
use crate::study::{Study, StudyFile, StudyScope, built_in_studies};
use crate::workbench::describe::about;
use crate::workbench::inspect::CheckReport;

const LISTED: usize = 8;

/// By a key that only a study has, so that broken TOML is told apart too. A config of the same
/// name as a built-in study comes first.
pub fn is_study(name: &str) -> bool {
    let has_key = |text: &str| {
        let keys = text.lines().map(|line| line.trim_start_matches(['[', ' ']));
        let mut keys = keys.filter_map(|line| line.split([']', '=']).next());
        keys.any(|key| ["shops", "configs"].contains(&key.trim()))
    };
    let path = Path::new(name);
    if built_in_studies().any(|(known, _)| known == name) {
        return BuiltInFiles::CONFIGS.names().all(|config| config != name);
    }
    let may_be = path.is_file() && path.extension().is_none_or(|extension| extension == "toml");
    may_be && read_source(path).is_ok_and(|source| has_key(&source.text))
}

pub fn inspect(name: &str, instances: Option<&Path>) -> Result<CheckReport> {
    let scope = StudyScope { instances: instances.map(Into::into), ..StudyScope::default() };
    let file = StudyFile::open(Path::new(name))?;
    let study = file.read(&scope)?;
    let compiled = study.compile()?;
    ReportRequest::read(&ReportFlags::default(), &file, &study, &scope)?;
    let tuning = ["race", "taguchi"].into_iter().find(|key| file.table.get(key).is_some());
    let seconds = compiled.core_seconds().filter(|_| tuning.is_none());
    let (Study { shops, variants, seeds, .. }, study_objective) =
        (&study, compiled.study_objective());
    let aim = if study_objective.pareto.is_empty() { "objective" } else { "pareto" };
    let known = |count| (count > 0).then(|| format!("for {}", counted(count, "shop")));
    let rows = [
        ("about", Some(study.about.clone()).filter(|about| !about.is_empty())),
        ("shops", Some(some_of(shops.iter().map(|shop| &*shop.name).collect()))),
        ("configs", Some(some_of(variants.iter().map(|variant| &*variant.label).collect()))),
        (aim, Some(study_objective.objective)),
        ("budget", compiled.budget().or(Some("each config's own".into()))),
        ("core time", seconds.map(|it| duration(it * seeds.len() as f64))),
        ("bounds", known(shops.iter().filter(|it| it.reference.upper.is_some()).count())),
        ("fronts", known(shops.iter().filter(|it| !it.reference.front.is_empty()).count())),
    ];
    let sizes = [(shops.len(), "shop"), (variants.len(), "config"), (seeds.len(), "seed")];
    let runs = counted(sizes.iter().map(|(count, _)| count).product(), "run");
    let sizes = sizes.map(|(count, noun)| counted(count, noun)).join(" × ");
    let rows = rows.into_iter().filter_map(|(label, value)| Some([label.into(), value?]));
    let what = match tuning {
        Some(method) => format!("a study that tunes a config by its `[{method}]`"),
        None => format!("a study of {runs}, {sizes}"),
    };
    Ok(CheckReport { what, rows: rows.collect() })
}

/// Each built-in study's name, and what it is about.
pub fn listing() -> Vec<[String; 2]> {
    built_in_studies().map(|(name, text)| [name.into(), about(text)]).collect()
}

fn some_of(names: Vec<&str>) -> String {
    if names.len() <= LISTED {
        return names.join(", ");
    }
    format!("{}, and {} more", names[..LISTED - 1].join(", "), names.len() + 1 - LISTED)
}
