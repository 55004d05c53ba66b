//! Each config compiled for each shop, and checked to have the same objective as the others.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::{InputHash, StudyRunInputs};
use super::objective::{self, StudyObjective};
use super::{CommonSettings, ConfigVariant, PlannedRun, Study, StudyDescription, StudyShop};
use crate::error::{Error, Result, SourceText};
use crate::formats::{read_source, shop_json};
use crate::pipeline::{RunRequest, RunSpec};

/// One config on one shop, ready for any seed.
pub struct ConfigOnShop {
    pub shop: Arc<StudyShop>,
    pub variant: Arc<ConfigVariant>,
    pub spec: RunSpec,
    pub stamp: InputHash,
    shop_stamp: InputHash,
}

impl ConfigOnShop {
    /// In seconds.
    pub fn time_limit(&self) -> Option<f64> {
        self.spec.request().limits.time?.duration().map(|time| time.as_secs_f64())
    }

    pub fn inputs(&self) -> StudyRunInputs {
        StudyRunInputs::of(&self.shop.name, self.shop_stamp, &self.variant, &self.spec)
    }
}

impl Study {
    /// Compiles every config for every shop.
    pub fn compile(&self) -> Result<CompiledConfigs> {
        let mut compiled = CompiledConfigs::new(&self.common);
        for shop in &self.shops {
            for variant in &self.variants {
                let (shop, variant) = (Arc::clone(shop), Arc::clone(variant));
                compiled.compile(&PlannedRun { shop, variant, seed: 0 })?;
            }
        }
        Ok(compiled)
    }

    /// What it will compare, but for the budget, for which every config must be compiled.
    pub fn description(&self) -> Result<StudyDescription> {
        let objective =
            CompiledConfigs::new(&self.common).objective_of(&self.shops[0], &self.variants[0])?;
        let references = self.shops.iter().map(|shop| (shop.name.clone(), shop.reference.clone()));
        Ok(StudyDescription {
            name: self.name.clone(),
            about: self.about.clone(),
            objective: objective.objective,
            pareto: objective.pareto,
            budget: None,
            is_timed: false,
            counts_iterations: false,
            shops: self.shops.iter().map(|shop| shop.name.clone()).collect(),
            configs: self.variants.iter().map(|variant| variant.label.clone()).collect(),
            references: references.collect(),
        })
    }
}

pub struct CompiledConfigs {
    common: CommonSettings,
    /// By the shop's name and the config's label.
    pairs: HashMap<(String, String), Arc<ConfigOnShop>>,
    shop_stamps: HashMap<String, InputHash>,
    /// That of the first config and shop, and their names.
    study_objective: Option<(StudyObjective, String)>,
    /// A file is read once, so that an edit meanwhile reaches no run.
    files: RefCell<HashMap<PathBuf, Result<SourceText>>>,
}

impl CompiledConfigs {
    pub fn new(common: &CommonSettings) -> Self {
        Self {
            common: common.clone(),
            pairs: HashMap::new(),
            shop_stamps: HashMap::new(),
            study_objective: None,
            files: RefCell::default(),
        }
    }

    /// Finds every fault of the run that can be found without running it.
    pub fn compile(
        &mut self,
        PlannedRun { shop, variant, .. }: &PlannedRun,
    ) -> Result<Arc<ConfigOnShop>> {
        let key = (shop.name.clone(), variant.label.clone());
        if let Some(known) = self.pairs.get(&key) {
            if known.variant != *variant {
                return Err(Error::input(format!("two configs are called `{}`", variant.label)));
            }
            return Ok(Arc::clone(known));
        }
        let spec = self.spec(shop, variant)?;
        let theirs = (StudyObjective::of(&spec), config_and_shop(shop, variant));
        let (ours, whose) = self.study_objective.get_or_insert_with(|| theirs.clone());
        ours.refuse_other(whose, &theirs.0, &theirs.1)?;

        let stamps = self.shop_stamps.entry(shop.name.clone());
        let shop_stamp = *stamps.or_insert_with(|| InputHash::of(&shop_json(&shop.shop)));
        let stamp = StudyRunInputs::of(&shop.name, shop_stamp, variant, &spec).stamp();
        let (shop, variant) = (Arc::clone(shop), Arc::clone(variant));
        let pair = Arc::new(ConfigOnShop { shop, variant, spec, stamp, shop_stamp });
        self.pairs.insert(key, Arc::clone(&pair));
        Ok(pair)
    }

    /// The user's configs and scripts.
    pub fn files(&self) -> Vec<PathBuf> {
        self.files.borrow().keys().cloned().collect()
    }

    pub fn objective_of(
        &self,
        shop: &StudyShop,
        variant: &ConfigVariant,
    ) -> Result<StudyObjective> {
        Ok(StudyObjective::of(&self.spec(shop, variant)?))
    }

    /// The objective that all compiled configs share.
    pub fn study_objective(&self) -> StudyObjective {
        self.study_objective
            .as_ref()
            .map(|(study_objective, _)| study_objective.clone())
            .unwrap_or_default()
    }

    pub fn describe_budget(&self, description: &mut StudyDescription) {
        (description.budget, description.is_timed) = (self.budget(), self.is_timed());
        description.counts_iterations =
            self.pairs.values().any(|pair| pair.spec.request().limits.iterations.is_some());
    }

    /// In words; none if two configs have different budgets on a shop.
    pub fn budget(&self) -> Option<String> {
        let mut by_shop = HashMap::new();
        for ((shop, _), pair) in &self.pairs {
            let budget = objective::budget(pair.spec.request().limits)?;
            if *by_shop.entry(shop).or_insert_with(|| budget.clone()) != budget {
                return None;
            }
        }
        let any = by_shop.values().next()?;
        let is_uniform = by_shop.values().all(|budget| budget == any);
        let formula = self.common.stop.as_ref().map(|stop| stop.replace('"', ""));
        Some(match formula {
            _ if is_uniform => any.clone(),
            Some(formula) => formula.trim_matches(['{', '}', ' ']).into(),
            None => "a budget that grows with the shop".into(),
        })
    }

    /// Whether all runs have a time limit, and no counted one.
    fn is_timed(&self) -> bool {
        self.pairs.values().all(|pair| {
            let limits = pair.spec.request().limits;
            pair.time_limit().is_some() && limits.evaluations.or(limits.iterations).is_none()
        })
    }

    /// The most that one seed of all configs and shops takes on one core; none unless all have a time limit.
    pub fn core_seconds(&self) -> Option<f64> {
        let limits = self.pairs.values().map(|pair| pair.time_limit());
        limits.sum::<Option<f64>>().map(|seconds| seconds * self.common.threads as f64)
    }

    fn spec(&self, shop: &StudyShop, variant: &ConfigVariant) -> Result<RunSpec> {
        let CommonSettings { objective, pareto, stop, threads, source } = self.common.clone();
        let stop = stop.map(|stop| format!("stop={stop}"));
        let request = RunRequest {
            config: variant.config.clone(),
            overrides: variant.set.iter().cloned().chain(stop).collect(),
            objective,
            pareto,
            seed: Some(0),
            threads: Some(threads),
            ..RunRequest::default()
        };
        let read = |path: &Path| {
            self.files.borrow_mut().entry(path.into()).or_insert_with(|| read_source(path)).clone()
        };
        let checked = || {
            objective::refuse_conflicting_overrides(variant, &self.common)?;
            let spec = RunSpec::resolve(&request, &shop.shop, &read)?;
            objective::refuse_endless(spec.request().limits).map(|()| spec)
        };
        checked().map_err(|error| in_study(error, &source).during(config_and_shop(shop, variant)))
    }
}

/// A study's keys reach a recipe as flags, which the user has never typed.
fn in_study(error: Error, study: &SourceText) -> Error {
    let Some(flag) = error.excerpt().filter(|it| it.file.starts_with("--")) else { return error };
    let (word, text) = (flag.text[flag.marked.clone()].trim(), &study.text);
    let key = text.find(&flag.file[2..]).unwrap_or(0);
    let start = text[key..].find(word).map(|at| key + at).or(text.find(word)).unwrap_or(key);
    let span = start..start + word.len();
    error.at(study, span)
}

fn config_and_shop(shop: &StudyShop, variant: &ConfigVariant) -> String {
    format!("`{}` on `{}`", variant.label, shop.name)
}
