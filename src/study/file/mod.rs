//! Reading a study file.

mod search_path;
mod variants;

mod references;
mod shops;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::references::ReferenceTables;
use self::search_path::SearchPath;
pub use self::variants::{assignments, written};
use super::compiled::CompiledConfigs;
use super::folder::FORMAT;
use super::{CommonSettings, ConfigVariant, Study, StudyShop};
use crate::error::{Error, Result, SourceText};
use crate::formats::SourcePlace;
use crate::formats::read_source;
use crate::formats::{Setting, SettingValue, Settings};

pub const KEYS: &[&str] = &[
    "format",
    "about",
    "shops",
    "configs",
    "grid",
    "seeds",
    "objective",
    "pareto",
    "stop",
    "threads",
    "bounds",
    "fronts",
    "analysis",
    "taguchi",
    "race",
];
const USUAL_SEEDS: u64 = 10;
const MAX_RUNS: u64 = 10_000_000;

/// Where the shops lie, and which part of the study is wanted.
#[derive(Clone, Debug, Default)]
pub struct StudyScope {
    /// What `shops`, `bounds` and `fronts` count from, in place of the study file's folder.
    pub instances: Option<PathBuf>,
    /// Names or patterns of names; none means every shop.
    pub shops: Vec<String>,
    /// How many seeds, in place of the file's number.
    pub seeds: Option<u64>,
}

pub struct StudyFile {
    pub table: Settings,
    source: SourceText,
    path: PathBuf,
    name: String,
    /// None for a built-in study.
    folder: Option<PathBuf>,
}

impl StudyFile {
    /// A built-in study by its bare name, or else a file.
    pub fn open(name: &Path) -> Result<Self> {
        let (source, folder) = match built_in_study(name) {
            Some(source) => (source, None),
            None => {
                let source = read_source(name).map_err(|error| suggest_built_in(name, error))?;
                (source, name.parent().map(Path::to_owned))
            }
        };
        let table = Settings::parse(&source)?;
        table.read("format", check_format)?;
        if let Some(phases) = table.get("phase") {
            let error = phases.place.error("this is a config, not a study");
            return Err(error.help("name it among the `configs` of a study"));
        }
        table.only(KEYS, "a study")?;
        let path = name.into();
        let name = name.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { table, source, path, name, folder })
    }

    /// Reads the shops and what is known of them. A [`CompiledConfigs`] compiles the configs.
    pub fn read(&self, scope: &StudyScope) -> Result<Study> {
        let text = |key| self.table.read(key, |setting| Ok(setting.text()?.to_owned()));
        let common = CommonSettings {
            objective: text("objective")?,
            pareto: text("pareto")?,
            stop: self.table.read("stop", inline_table)?,
            threads: self.table.read("threads", |it| whole(it, 1))?.unwrap_or(1) as usize,
            source: self.source.clone(),
        };
        let configs = self.required("configs", r#"configs = ["pso", "mine.toml"]"#)?;
        let variants = variants::read(configs, self.table.get("grid"), self.folder.as_deref())?;
        let listed = self.required("shops", r#"shops = ["benchmarks/*.fjs"]"#)?;
        let shops = self.instances(listed, scope, &common, &variants[0])?;
        let seeds = self.seeds(scope.seeds, shops.len() * variants.len())?;

        Ok(Study {
            name: self.name.clone(),
            about: text("about")?.unwrap_or_default(),
            shops,
            variants: variants.into_iter().map(Arc::new).collect(),
            seeds,
            common,
        })
    }

    /// The listed shops, with what is known of them under the objective of `variant`.
    pub(super) fn instances(
        &self,
        listed: &[Setting],
        scope: &StudyScope,
        common: &CommonSettings,
        variant: &ConfigVariant,
    ) -> Result<Vec<Arc<StudyShop>>> {
        let base = SearchPath::new(self.folder.as_deref(), scope.instances.as_deref())?;
        let shops = shops::read(listed, &base, &scope.shops)?;
        let study_objective = CompiledConfigs::new(common).objective_of(&shops[0], variant)?;
        let paths = Vec::from_iter(shops.iter().map(StudyShop::path));
        let references = ReferenceTables::read(&self.table, &base, &study_objective, &paths)?;
        let known =
            |shop: StudyShop| Ok(Arc::new(StudyShop { reference: references.of(&shop)?, ..shop }));
        shops.into_iter().map(known).collect()
    }

    /// The study file and all files that it names. No output may replace them.
    pub fn inputs(&self, scope: &StudyScope) -> Result<Vec<PathBuf>> {
        let base = SearchPath::new(self.folder.as_deref(), scope.instances.as_deref())?;
        let test_shops = |section| self.table.get(section)?.table().ok()?.get("test");
        let lists = [self.table.get("shops"), test_shops("race"), test_shops("taguchi")];
        let mut named =
            Vec::from_iter(["bounds", "fronts"].iter().filter_map(|key| self.table.get(key)));
        let mut files = vec![self.path.clone()];
        for list in lists.into_iter().flatten() {
            files.extend(shops::files(list.list()?, &base)?);
            named.extend(list.list()?);
        }
        let names = named.into_iter().map(Setting::text).filter_map(Result::ok);
        files.extend(names.filter_map(|name| base.find(name).ok()).flatten());
        Ok(files)
    }

    /// What the paths of its other files count from.
    pub fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new(""))
    }

    /// The items under `key`, of which there is at least one.
    fn required(&self, key: &str, example: &str) -> Result<&[Setting]> {
        let items = self.table.read(key, Setting::list)?.unwrap_or_default();
        if !items.is_empty() {
            return Ok(items);
        }
        let place =
            self.table.get(key).map_or(SourcePlace::new(&self.source, 0..0), |it| it.place.clone());
        Err(place.error(format!("this study has no `{key}`")).help(format!("add `{example}`")))
    }

    /// A number counts from 1, and a list names them. Each is `runs_each` runs.
    fn seeds(&self, asked: Option<u64>, runs_each: usize) -> Result<Vec<u64>> {
        let given = self.table.get("seeds");
        if let Some(Setting { value: SettingValue::List(items), place }) = given {
            let mut seeds = Vec::new();
            for item in items.iter().take(asked.map_or(usize::MAX, |count| count as usize)) {
                match whole(item, 0)? {
                    seed if seeds.contains(&seed) => {
                        return Err(item.place.error(format!("seed {seed} is listed twice")));
                    }
                    seed => seeds.push(seed),
                }
            }
            return if seeds.is_empty() {
                Err(place.error("the list of seeds is empty"))
            } else {
                Ok(seeds)
            };
        }
        let written = given.map(|setting| whole(setting, 1)).transpose()?;
        let count = asked.or(written).unwrap_or(USUAL_SEEDS);
        if count.saturating_mul(runs_each as u64) > MAX_RUNS {
            let error = Error::input(format!("a study can have at most {MAX_RUNS} runs"));
            return Err(error.help("take fewer seeds, shops or configs"));
        }
        Ok(Vec::from_iter(1..=count))
    }
}

fn check_format(format: &Setting) -> Result<()> {
    if whole(format, 1)? == u64::from(FORMAT) {
        return Ok(());
    }
    let cause = format!("this version reads studies of format {} only", FORMAT);
    Err(format.place.error(cause).help("a newer study needs a newer swarmshop"))
}

pub fn whole(setting: &Setting, least: u64) -> Result<u64> {
    const EXACT: f64 = (1_u64 << 53) as f64;
    match setting.value {
        SettingValue::Number(number)
            if number.fract() == 0.0 && (least as f64..EXACT).contains(&number) =>
        {
            Ok(number as u64)
        }
        _ => Err(setting.place.error(format!("expected a whole number, {least} or more"))),
    }
}

fn inline_table(setting: &Setting) -> Result<String> {
    setting.table()?.only(&["time", "iterations", "evaluations", "target"], "`stop`")?;
    Ok(variants::written(setting))
}

macro_rules! studies {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../configs/studies/", $name, ".toml")))),*]
    };
}

const STUDIES: &[(&str, &str)] = studies![
    "cmpso-em",
    "cmpso-em-long",
    "cmpso-em-tuning",
    "dpso-aiw",
    "dpso-aiw-4x5",
    "dpso-aiw-sensitivity",
    "hard",
    "mpso",
    "pso-aco",
    "pso-aco-4x5",
    "race-pso",
    "vnpso",
    "vnpso-printed",
];

/// Each one's name and text.
pub fn built_in_studies() -> impl Iterator<Item = (&'static str, &'static str)> {
    STUDIES.iter().copied()
}

fn built_in_study(name: &Path) -> Option<SourceText> {
    let &(name, text) = STUDIES.iter().find(|&&(known, _)| Path::new(known) == name)?;
    Some(SourceText::new(format!("<built-in>/studies/{name}.toml"), text))
}

/// Helps where a bare name is neither a file nor a built-in study.
fn suggest_built_in(name: &Path, error: Error) -> Error {
    let text = name.to_string_lossy();
    if text.contains(['.', '/']) || name.exists() || name.with_extension("toml").exists() {
        return error;
    }
    error.suggest(&text, built_in_studies().map(|(known, _)| known))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_study_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs/studies"));
        for file in folder.unwrap().map(|entry| entry.unwrap().path()) {
            assert!(
                built_in_study(file.file_stem().unwrap().as_ref()).is_some(),
                "{}",
                file.display()
            );
        }
    }
}
