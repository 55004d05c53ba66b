//! All that a row depends on but its seed, and the hash that stands for it.

use std::collections::BTreeSet;
use std::fmt;
use std::num::ParseIntError;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ConfigVariant;
use crate::pipeline::{Limits, RunSpec};

/// It holds no path, so a study may be moved, or run from any folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyRunInputs {
    version: String,
    shop: String,
    /// Of the shop as it was understood, however its file is written.
    shop_stamp: InputHash,
    config: String,
    set: Vec<String>,
    objective: Option<String>,
    pareto: Option<String>,
    limits: Limits,
    threads: usize,
    /// The config and its scripts: each file's name and text.
    files: Vec<(String, String)>,
}

impl StudyRunInputs {
    pub fn of(shop: &str, shop_stamp: InputHash, variant: &ConfigVariant, spec: &RunSpec) -> Self {
        let files = spec.documents().iter().map(|document| {
            let name = Path::new(&document.path).file_name().unwrap_or_default();
            (name.to_string_lossy().into_owned(), document.text.clone())
        });
        let request = spec.request();
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            shop: shop.into(),
            shop_stamp,
            config: variant.label.clone(),
            set: variant.set.clone(),
            objective: request.objective,
            pareto: request.pareto,
            limits: request.limits,
            threads: spec.threads(),
            files: files.collect(),
        }
    }

    pub fn stamp(&self) -> InputHash {
        InputHash::of(&serde_json::to_string(self).expect("inputs are plain data"))
    }

    /// What differs from `before`, each in a few words.
    pub fn changes_since(&self, before: &Self) -> BTreeSet<String> {
        let aims_differ = (&self.objective, &self.pareto) != (&before.objective, &before.pareto);
        let settings = [
            (self.version != before.version, "the version of swarmshop".into()),
            (self.shop_stamp != before.shop_stamp, format!("the shop `{}`", self.shop)),
            (self.set != before.set, format!("the overrides of `{}`", self.config)),
            (aims_differ, "the objective".into()),
            (self.limits != before.limits, "the budget".into()),
            (self.threads != before.threads, "the number of threads".into()),
        ];
        let edited = self.files.iter().filter(|file| !before.files.contains(file));
        let changed = settings.into_iter().filter_map(|(differs, what)| differs.then_some(what));
        changed.chain(edited.map(|(name, _)| format!("`{name}`"))).collect()
    }

    /// Whether the rows of both are values of one thing, so that they could stand side by side.
    pub fn has_aim_of(&self, other: &Self) -> bool {
        self.pareto == other.pareto && (self.pareto.is_some() || self.objective == other.objective)
    }
}

/// A hash that is the same in every release: FNV-1a.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct InputHash(u64);

impl InputHash {
    pub fn of(text: &str) -> Self {
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Self(text.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
    }
}

impl fmt::Display for InputHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl From<InputHash> for String {
    fn from(stamp: InputHash) -> Self {
        stamp.to_string()
    }
}

impl TryFrom<String> for InputHash {
    type Error = ParseIntError;

    fn try_from(text: String) -> Result<Self, ParseIntError> {
        u64::from_str_radix(&text, 16).map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_is_the_published_hash() {
        assert_eq!(InputHash::of("foobar").to_string(), "85944171f73967e8");
    }
}
