//! The `[analysis]` table of a study file: what to ask of the rows.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Analysis, Effort};
use crate::error::{Error, Result};
use crate::pipeline::{Key, Setting, Table, Value};
use crate::study::{ShopPath, Snapshot, Study};

pub const KEYS: [&str; 5] = ["level", "baseline", "target", "curves", "add"];

#[derive(Clone, Debug, PartialEq)]
pub struct Inquiry {
    /// The accepted chance of calling equal configs different.
    pub level: f64,
    /// The config that every other is tested against. With none, all pairs are tested.
    pub baseline: Option<String>,
    pub target: Target,
    /// What curves are drawn against; by default what the budget counts.
    pub curves: Option<Effort>,
    /// CSV files with the runs of other solvers.
    pub rows: Vec<PathBuf>,
    /// Where the shops lie, since those files may name them by their paths.
    pub shops: Vec<ShopPath>,
    /// Whether the study has been cut down to some shops, so that others may have targets.
    pub is_of_some_shops: bool,
}

/// The value of the objective that counts as a success.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// So many percent above the best known.
    Within(f64),
    Value(f64),
    /// A shop that is not named has the best known.
    ByShop(BTreeMap<String, f64>),
}

impl Default for Inquiry {
    fn default() -> Self {
        let target = Target::Within(0.0);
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

impl Inquiry {
    /// From the whole of a study file. Paths count from `folder`.
    pub fn read(study: &Table, folder: &Path) -> Result<Self> {
        let (usual, absent) = (Self::default(), Table::default());
        let table = study.read("analysis", Setting::table)?.unwrap_or(&absent);
        table.only(&KEYS, "`[analysis]`")?;
        let files = table.read("add", Setting::list)?.unwrap_or_default().iter();
        Ok(Self {
            level: table.read("level", read_level)?.unwrap_or(usual.level),
            baseline: table.read("baseline", Setting::text)?.map(String::from),
            target: table.read("target", Target::read)?.unwrap_or(usual.target),
            curves: table.read("curves", read_effort)?,
            rows: files.map(|file| Ok(folder.join(file.text()?))).collect::<Result<_>>()?,
            ..usual
        })
    }

    /// Finds every fault that can be found before the study has rows.
    pub fn rehearse(&self, study: &Study) -> Result<()> {
        Analysis::of(&Snapshot { outline: study.outline()?, ..Snapshot::default() }, self).map(drop)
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
        let Target::ByShop(targets) = &self.target else { return Ok(()) };
        targets.keys().filter(|_| !self.is_of_some_shops).try_for_each(|name| {
            among(shops, name, format!("`{name}` has a target, and is not a shop of the study"))
        })
    }
}

fn read_level(setting: &Setting) -> Result<f64> {
    match setting.value {
        Value::Number(level) if level > 0.0 && level <= 0.5 => Ok(level),
        _ => Err(setting.place.error("a level is above 0 and at most 0.5").help("0.05 is usual")),
    }
}

fn read_effort(setting: &Setting) -> Result<Effort> {
    let (name, known) = (setting.text()?, [Effort::Evaluations, Effort::Seconds]);
    known.into_iter().find(|effort| effort.name() == name).ok_or_else(|| {
        let error = setting.place.error(format!("curves cannot be drawn against `{name}`"));
        error.suggest(name, known.map(Effort::name))
    })
}

impl Target {
    fn read(setting: &Setting) -> Result<Self> {
        let bad = |setting: &Setting| {
            let examples = r#"for example: 40, "2%" above the best known, or { mk01 = 40 }"#;
            setting.place.error("this is not a target").help(examples)
        };
        let value = |setting: &Setting| match setting.value {
            Value::Number(value) => Ok(value),
            _ => Err(bad(setting)),
        };
        match &setting.value {
            Value::Text(text) => {
                let percent = text.strip_suffix('%').and_then(|text| text.trim().parse().ok());
                let percent = percent.filter(|percent| (0.0..f64::INFINITY).contains(percent));
                percent.map(Self::Within).ok_or_else(|| bad(setting))
            }
            Value::Table(Table(entries)) => {
                let entry = |(shop, given): &(Key, Setting)| Ok((shop.name.clone(), value(given)?));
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
