//! Writing the edited plan with its pins, or the steps as a script.

use std::path::{Path, PathBuf};

use super::step::Step;
use super::{PlanEditor, PlanVersion};
use crate::error::{Error, Result};
use crate::formats::{RunFacts, ShopFormat, read_source, result_json, shop_text};
use crate::pipeline::RunSpec;
use crate::report::ResultExport;
use crate::run::named_output;
use crate::shop::Pin;
use crate::text::printable;

/// The forms from which a plan can be read again.
const PLAN_EXTENSIONS: [&str; 4] = ["json", "xlsx", "csv", "tsv"];

impl PlanEditor {
    pub fn has_unsaved_steps(&self) -> bool {
        self.current > 0 && self.saved != Some(self.current)
    }

    /// `NAME.EXTENSION`, or the first of `NAME-2.EXTENSION` and so on whose files do not exist.
    pub fn free_path(&self, name: &str, extension: &str) -> PathBuf {
        let numbered = (2..).map(|number: u64| format!("{name}-{number}"));
        let paths = [name.into()].into_iter().chain(numbered);
        let mut paths = paths.map(|stem| PathBuf::from(format!("{stem}.{extension}")));
        paths
            .find(|path| !self.files(path).iter().any(|it| it.exists()))
            .expect("numbers never end")
    }

    /// The files that a save under this name would replace. It is an error if it cannot be made.
    pub fn replaced_by(&self, path: &Path) -> Result<Vec<PathBuf>> {
        if !has_extension(path, &["rhai"]) {
            ResultExport::new(path, ResultExport::WIDTH)?;
        }
        let files = self.files(path);
        files.iter().try_for_each(|file| named_output(file, &self.inputs).map(drop))?;
        Ok(files.into_iter().filter(|file| file.exists()).collect())
    }

    /// Writes what the extension names, over any file that is no input, and says what it has written.
    pub fn save(&mut self, path: &Path) -> Result<String> {
        let (shop, schedule) = (self.shop(), &self.version().plan.schedule);
        let mut contents = vec![match has_extension(path, &["rhai"]) {
            true => self.script().into_bytes(),
            false => {
                ResultExport::new(path, ResultExport::WIDTH)?
                    .render(shop, schedule, || Ok(result_json(shop, schedule, &self.facts())))?
            }
        }];
        let (files, mut sentence) = (self.files(path), format!("Wrote {}", path.display()));
        if let Some(beside) = files.get(1) {
            contents.push(shop_text(shop, ShopFormat::Toml)?.into_bytes());
            sentence +=
                &format!(", and the changed shop that goes with it as {}", beside.display());
        }
        for (file, bytes) in files.iter().zip(contents) {
            named_output(file, &self.inputs)?.write(bytes)?;
        }
        if has_extension(path, &PLAN_EXTENSIONS) {
            self.saved = Some(self.current);
        }
        sentence.push('.');
        self.written.retain(|earlier| *earlier != sentence);
        self.written.push(sentence.clone());
        Ok(sentence)
    }

    /// Gives up the steps that are not saved.
    pub fn discard(&mut self) {
        self.saved = Some(self.current);
    }

    /// Returns a sentence for each save. Steps that are neither saved nor discarded, as when the
    /// connection drops, are saved under a new name.
    pub fn close(mut self) -> Vec<String> {
        if self.has_unsaved_steps()
            && let Err(error) = self.save(&self.free_path("unsaved-plan", "json"))
        {
            self.written.push(format!("The edited plan is not saved: {error}."));
        }
        self.written.iter().map(|sentence| printable(sentence).into()).collect()
    }

    /// A plan holds its pins, but neither other hours nor that a pin of the shop is gone. With those
    /// it is valid only in the edited shop, which is then written beside it.
    fn files(&self, path: &Path) -> Vec<PathBuf> {
        let opened = &self.versions[0].plan.shop;
        let changes_shop = |version: &PlanVersion| match version.step {
            Some(Step::Pin { operation: id, .. }) => {
                opened[id].pin != Pin::default() && !opened[id].pinned_by_hand
            }
            Some(Step::Period { .. }) => true,
            None => !version.broken_pins.is_empty(),
        };
        let needs_shop =
            has_extension(path, &PLAN_EXTENSIONS) && self.versions()[1..].iter().any(changes_shop);
        [path.into()]
            .into_iter()
            .chain(needs_shop.then(|| path.with_extension("shop.toml")))
            .collect()
    }

    fn facts(&self) -> RunFacts {
        let (shop, schedule) = (self.shop(), &self.version().plan.schedule);
        let score = || {
            let spec = RunSpec::resolve(&self.request, shop, &read_source)?;
            Ok::<_, Error>(spec.yardstick(shop)?.score(shop, schedule)?.value())
        };
        RunFacts {
            config: "by hand".into(),
            objective: score().unwrap_or(f64::NAN),
            ..RunFacts::default()
        }
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    extensions.iter().any(|known| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(known)))
}
