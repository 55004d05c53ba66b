//! The `[analysis]` table of a study file: how its rows are compared.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::curves::EffortMeasure;
use crate::error::{Error, Result};
use crate::formats::{Setting, SettingKey, SettingValue, Settings};
use crate::study::ShopPath;

pub const KEYS: [&str; 5] = ["level", "baseline", "target", "curves", "add"];

#[derive(Clone, Debug, PartialEq)]
pub struct AnalysisOptions {
    /// The accepted chance of calling equal configs different.
    pub level: f64,
    /// The config that every other is tested against. With none, all pairs are tested.
    pub baseline: Option<String>,
    pub target: SuccessTarget,
    /// What curves are drawn against; by default what the budget counts.
    pub curves: Option<EffortMeasure>,
    /// CSV files with the runs of other solvers.
    pub rows: Vec<PathBuf>,
    /// Where the shops lie, since those files may name them by their paths.
    pub shops: Vec<ShopPath>,
    /// Whether the study has been cut down to some shops, so that others may have targets.
    pub is_of_some_shops: bool,
}

/// The value of the objective that counts as a success.
#[derive(Clone, Debug, PartialEq)]
pub enum SuccessTarget {
    /// So many percent above the best known.
    Within(f64),
    Value(f64),
    /// A shop that is not named has the best known.
    ByShop(BTreeMap<String, f64>),
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        let target = SuccessTarget::Within(0.0);
        Self {
            level: 0.05,
            baseline: None,
            target,
            curves: None,
            rows: Vec::new(),
            shops: Vec::new(),
            is_of_some_shops: false,
        }
    }
}

impl AnalysisOptions {
    /// From the whole of a study file. Paths count from `folder`.
    pub fn read(study: &Settings, folder: &Path) -> Result<Self> {
        let (usual, absent) = (Self::default(), Settings::default());
        let table = study.read("analysis", Setting::table)?.unwrap_or(&absent);
        table.only(&KEYS, "`[analysis]`")?;
        let files = table.read("add", Setting::list)?.unwrap_or_default().iter();
        Ok(Self {
            level: table.read("level", read_level)?.unwrap_or(usual.level),
            baseline: table.read("baseline", Setting::text)?.map(String::from),
            target: table.read("target", SuccessTarget::read)?.unwrap_or(usual.target),
            curves: table.read("curves", read_effort)?,
            rows: files.map(|file| Ok(folder.join(file.text()?))).collect::<Result<_>>()?,
            ..usual
        })
    }

    /// Refuses a name that the study does not have.
    pub(super) fn check(&self, shops: &[String], configs: &[String]) -> Result<()> {
        let among = |known: &[String], name: &String, cause: String| match known.contains(name) {
            true => Ok(()),
            false => Err(Error::input(cause).suggest(name, known.iter().map(String::as_str))),
        };
        if let Some(name) = &self.baseline {
            among(configs, name, format!("the baseline `{name}` is not a config of the study"))?;
        }
        let SuccessTarget::ByShop(targets) = &self.target else { return Ok(()) };
        targets.keys().filter(|_| !self.is_of_some_shops).try_for_each(|name| {
            among(shops, name, format!("`{name}` has a target, but is not a shop of the study"))
        })
    }
}

fn read_level(setting: &Setting) -> Result<f64> {
    match setting.value {
        SettingValue::Number(level) if level > 0.0 && level <= 0.5 => Ok(level),
        _ => Err(setting
            .place
            .error("`level` must be above 0 and at most 0.5")
            .help("0.05 is usual")),
    }
}

fn read_effort(setting: &Setting) -> Result<EffortMeasure> {
    let (name, known) = (setting.text()?, [EffortMeasure::Evaluations, EffortMeasure::Seconds]);
    known.into_iter().find(|effort| effort.name() == name).ok_or_else(|| {
        let error = setting.place.error(format!("curves cannot be drawn against `{name}`"));
        error.suggest(name, known.map(EffortMeasure::name))
    })
}

impl SuccessTarget {
    fn read(setting: &Setting) -> Result<Self> {
        let bad = |setting: &Setting| {
            let examples = r#"for example: 40, "2%" above the best known, or { mk01 = 40 }"#;
            setting
                .place
                .error("`target` must be a number, a percentage or a table of shops")
                .help(examples)
        };
        let value = |setting: &Setting| match setting.value {
            SettingValue::Number(value) => Ok(value),
            _ => Err(bad(setting)),
        };
        match &setting.value {
            SettingValue::Text(text) => {
                let percent = text.strip_suffix('%').and_then(|text| text.trim().parse().ok());
                let percent = percent.filter(|percent| (0.0..f64::INFINITY).contains(percent));
                percent.map(Self::Within).ok_or_else(|| bad(setting))
            }
            SettingValue::Table(Settings(entries)) => {
                let entry =
                    |(shop, given): &(SettingKey, Setting)| Ok((shop.name.clone(), value(given)?));
                entries.iter().map(entry).collect::<Result<_>>().map(Self::ByShop)
            }
            _ => value(setting).map(Self::Value),
        }
    }

    pub(super) fn for_shop(&self, shop: &str, best: f64) -> f64 {
        match self {
            Self::Within(percent) => best + best.abs() * percent / 100.0,
            Self::Value(value) => *value,
            Self::ByShop(values) => values.get(shop).copied().unwrap_or(best),
        }
    }
}
