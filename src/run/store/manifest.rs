//! `run.json`: what was asked for.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder::{MANIFEST, RECIPE, RunFolder, SHOP, named_output};
use crate::error::{Error, Result};
use crate::formats::{OutputFile, read_stored};
use crate::pipeline::RunSpec;
use crate::shop::Metric;
use crate::text::split_at_outer_commas;

/// The `format` of the run folders that this release reads and writes.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunManifest {
    pub format: u32,
    /// The release that started the run.
    pub version: String,
    pub name: String,
    pub shop: String,
    /// The CRC-32 of the text of `shop.json`.
    pub shop_checksum: u32,
    /// How the shop's tables were read: labels, each with some lines of text.
    #[serde(default)]
    pub account: Vec<[String; 2]>,
    pub config: String,
    pub objective: String,
    pub seed: u64,
    pub threads: usize,
    /// In seconds since 1970.
    pub started: f64,
    /// When it was last resumed.
    pub resumed: Option<f64>,
    /// The metrics whose front it keeps.
    pub pareto: Vec<String>,
    /// The folder that the paths of its config and scripts are relative to.
    pub home: PathBuf,
    /// The user's files that it was made from, which no output may replace.
    pub read_from: Vec<PathBuf>,
    /// Whether one of them was not readable by everyone.
    #[serde(default)]
    pub is_private: bool,
    pub forked_from: Option<ForkParent>,
    /// The `-o` files. One in the run's folder has a relative path, so that it moves with the run.
    pub outputs: Vec<PathBuf>,
    /// The folder's inode when the outputs were named, which a copy of the folder does not share.
    pub inode: Option<u64>,
    #[serde(flatten)]
    pub options: RunOptions,
    /// What was wrong with the file, if this was rebuilt from the run's other files.
    #[serde(skip)]
    pub damage: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ForkParent {
    pub name: String,
    pub iterations: u64,
}

/// The flags that do not affect the search, and so may be changed when a run is resumed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunOptions {
    /// In seconds. With none, checkpoints are written only after commands and at the end.
    pub checkpoint_every: Option<f64>,
    /// Whether saving the config or a script reloads it.
    pub watch: bool,
    /// The lists have only the work that begins within so many days.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub days: Option<u32>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { checkpoint_every: Some(30.0), watch: false, days: None }
    }
}

impl RunManifest {
    pub(super) fn new(folder: &RunFolder, shop: &str, recipe: &RunSpec) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            name: folder.name(),
            shop: shop.into(),
            config: recipe.config().into(),
            objective: recipe.objective().into(),
            seed: recipe.seed(),
            threads: recipe.threads(),
            pareto: recipe.pareto().into(),
            ..Self::default()
        }
    }

    /// Reads `run.json`. If that is missing or damaged, the run's other files stand in for it.
    pub fn read(folder: &RunFolder) -> Result<Self> {
        Self::check_format(folder)?;
        folder.read(MANIFEST).or_else(|error| match Self::rebuild(folder) {
            Some(rebuilt) => Ok(Self { damage: Some(error.to_string()), ..rebuilt }),
            None if folder.is_run() && !folder.file(MANIFEST).exists() => {
                let (name, remove) = (folder.name(), folder.command("remove"));
                Err(Error::input(format!("the run `{name}` was killed before its search began"))
                    .help(format!("start it again, or delete it with `{remove}`")))
            }
            None => Err(error),
        })
    }

    /// Refuses a folder that a release with another format has written.
    pub fn check_format(folder: &RunFolder) -> Result<()> {
        let manifest: serde_json::Value = folder.read(MANIFEST).unwrap_or_default();
        match manifest["format"].as_u64().filter(|&format| format != u64::from(FORMAT)) {
            None => Ok(()),
            Some(format) => Err(Error::input(format!(
                "`{}` is a run of format {format}, but this release reads format {FORMAT}",
                folder.path().display()
            ))
            .help("open it with the release that wrote it")),
        }
    }

    fn rebuild(folder: &RunFolder) -> Option<Self> {
        #[derive(Deserialize)]
        struct ShopName {
            name: String,
        }

        let (recipe, shop) = (folder.read(RECIPE).ok()?, read_stored(&folder.file(SHOP)).ok()?);
        let ShopName { name } = serde_json::from_str(&shop.text).ok()?;
        Some(Self {
            shop_checksum: crc32fast::hash(shop.text.as_bytes()),
            started: folder.file(SHOP).metadata().ok()?.mtime() as f64,
            is_private: true,
            ..Self::new(folder, &name, &recipe)
        })
    }

    /// The files that no output may replace, or be more readable than.
    pub fn input_files(&self, folder: &RunFolder) -> Vec<PathBuf> {
        self.read_from.iter().cloned().chain(self.is_private.then(|| folder.file(SHOP))).collect()
    }

    /// Sets the `-o` files. The run may replace each of them as long as no one else changes it.
    pub fn set_outputs(&mut self, folder: &RunFolder, outputs: &[PathBuf]) -> Result<()> {
        let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
        let (inside, inputs) = (absolute(&folder.current_path()), self.input_files(folder));
        self.outputs.clear();
        for output in outputs {
            named_output(output, &inputs)?;
            folder.checksums().record(output)?;
            let output = absolute(output);
            self.outputs.push(output.strip_prefix(&inside).unwrap_or(&output).into());
        }
        self.inode = inode_of(folder);
        Ok(())
    }

    /// Drops the outputs of the run that this one is a copy of, and those whose folders are gone.
    /// Returns a note on each.
    pub fn drop_stale_outputs(&mut self, folder: &RunFolder) -> Vec<String> {
        let is_copy = self.inode.is_some() && self.inode != inode_of(folder);
        let why = if is_copy { "this run is a copy" } else { "its folder is gone" };
        let is_stale = |output: &mut PathBuf| {
            output.is_absolute() && (is_copy || !output.with_file_name("").is_dir())
        };
        let stale = self.outputs.extract_if(.., is_stale);
        let note =
            |output: PathBuf| format!("`{}` will not be written, because {why}", output.display());
        stale.map(note).collect()
    }

    pub fn output_files(&self, folder: &RunFolder) -> Vec<OutputFile> {
        let (inputs, checksums) = (self.input_files(folder), folder.checksums());
        let file = |path| OutputFile::unnamed(&folder.file(path), &inputs, Some(&checksums));
        self.outputs.iter().map(file).collect()
    }

    pub fn save(&self, folder: &RunFolder) -> Result<()> {
        folder.write(MANIFEST, self)
    }

    pub fn pareto_metrics(&self) -> Vec<Metric> {
        self.pareto.iter().filter_map(|name| Metric::named(name)).collect()
    }

    /// The objective's first expression, whose value a run reports.
    pub fn first_objective(&self) -> &str {
        split_at_outer_commas(&self.objective).next().unwrap_or_default().trim()
    }
}

fn inode_of(folder: &RunFolder) -> Option<u64> {
    folder.current_path().metadata().ok().map(|folder| folder.ino())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_inside_a_call_does_not_end_the_first_objective() {
        let manifest =
            RunManifest { objective: "max(a, b), makespan".into(), ..Default::default() };
        assert_eq!(manifest.first_objective(), "max(a, b)");
    }
}
