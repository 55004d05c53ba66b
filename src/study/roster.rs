//! The pairs of a shop and a config that have been compiled and found fair.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::{Inputs, Stamp};
use super::yardstick::{self, Yardstick};
use super::{Entrant, Instance, Study, Terms, Trial};
use crate::error::{Error, Result, Source};
use crate::formats::{read_source, shop_json};
use crate::pipeline::{Recipe, Request};

/// One config on one shop, ready for any seed.
pub struct Pairing {
    pub shop: Arc<Instance>,
    pub entrant: Arc<Entrant>,
    pub recipe: Recipe,
    pub stamp: Stamp,
    shop_stamp: Stamp,
}

impl Pairing {
    /// In seconds.
    pub fn time_limit(&self) -> Option<f64> {
        self.recipe.request().limits.time?.duration().map(|time| time.as_secs_f64())
    }

    pub fn inputs(&self) -> Inputs {
        Inputs::of(&self.shop.name, self.shop_stamp, &self.entrant, &self.recipe)
    }
}

impl Study {
    /// Compiles every config for every shop.
    pub fn roster(&self) -> Result<Roster> {
        let mut roster = Roster::new(&self.terms);
        for shop in &self.shops {
            for entrant in &self.entrants {
                let (shop, entrant) = (Arc::clone(shop), Arc::clone(entrant));
                roster.enter(&Trial { shop, entrant, seed: 0 })?;
            }
        }
        Ok(roster)
    }
}

pub struct Roster {
    terms: Terms,
    /// By the shop's name and the config's label.
    pairings: HashMap<(String, String), Arc<Pairing>>,
    shop_stamps: HashMap<String, Stamp>,
    /// The first pairing's, and whose it is.
    yardstick: Option<(Yardstick, String)>,
    /// A file is read once, so that an edit meanwhile reaches no run.
    files: RefCell<HashMap<PathBuf, Result<Source>>>,
}

impl Roster {
    pub fn new(terms: &Terms) -> Self {
        Self {
            terms: terms.clone(),
            pairings: HashMap::new(),
            shop_stamps: HashMap::new(),
            yardstick: None,
            files: RefCell::default(),
        }
    }

    /// Finds every fault of the trial that can be found without running it.
    pub fn enter(&mut self, Trial { shop, entrant, .. }: &Trial) -> Result<Arc<Pairing>> {
        let key = (shop.name.clone(), entrant.label.clone());
        if let Some(known) = self.pairings.get(&key) {
            if known.entrant != *entrant {
                return Err(Error::input(format!("two configs are called `{}`", entrant.label)));
            }
            return Ok(Arc::clone(known));
        }
        let recipe = self.recipe(shop, entrant)?;
        let theirs = (Yardstick::of(&recipe), subject(shop, entrant));
        let (ours, whose) = self.yardstick.get_or_insert_with(|| theirs.clone());
        ours.refuse_other(whose, &theirs.0, &theirs.1)?;

        let stamps = self.shop_stamps.entry(shop.name.clone());
        let shop_stamp = *stamps.or_insert_with(|| Stamp::of(&shop_json(&shop.shop)));
        let stamp = Inputs::of(&shop.name, shop_stamp, entrant, &recipe).stamp();
        let (shop, entrant) = (Arc::clone(shop), Arc::clone(entrant));
        let pairing = Arc::new(Pairing { shop, entrant, recipe, stamp, shop_stamp });
        self.pairings.insert(key, Arc::clone(&pairing));
        Ok(pairing)
    }

    /// The user's configs and scripts.
    pub fn files(&self) -> Vec<PathBuf> {
        self.files.borrow().keys().cloned().collect()
    }

    pub fn yardstick_of(&self, shop: &Instance, entrant: &Entrant) -> Result<Yardstick> {
        Ok(Yardstick::of(&self.recipe(shop, entrant)?))
    }

    /// What all that have entered are judged by.
    pub fn yardstick(&self) -> Yardstick {
        self.yardstick.as_ref().map(|(yardstick, _)| yardstick.clone()).unwrap_or_default()
    }

    /// In words; none if two configs have different budgets on a shop.
    pub fn budget(&self) -> Option<String> {
        let mut by_shop = HashMap::new();
        for ((shop, _), pairing) in &self.pairings {
            let budget = yardstick::budget(pairing.recipe.request().limits)?;
            if *by_shop.entry(shop).or_insert_with(|| budget.clone()) != budget {
                return None;
            }
        }
        let any = by_shop.values().next()?;
        let is_uniform = by_shop.values().all(|budget| budget == any);
        let formula = self.terms.stop.as_ref().map(|stop| stop.replace('"', ""));
        Some(match formula {
            _ if is_uniform => any.clone(),
            Some(formula) => formula.trim_matches(['{', '}', ' ']).into(),
            None => "a budget that grows with the shop".into(),
        })
    }

    /// Whether all runs have a time limit, and no counted one.
    pub fn is_timed(&self) -> bool {
        self.pairings.values().all(|pairing| {
            let limits = pairing.recipe.request().limits;
            pairing.time_limit().is_some() && limits.evaluations.or(limits.iterations).is_none()
        })
    }

    /// The most that one seed of all pairings takes on one core; none unless all have a time limit.
    pub fn core_seconds(&self) -> Option<f64> {
        let limits = self.pairings.values().map(|pairing| pairing.time_limit());
        limits.sum::<Option<f64>>().map(|seconds| seconds * self.terms.threads as f64)
    }

    fn recipe(&self, shop: &Instance, entrant: &Entrant) -> Result<Recipe> {
        let Terms { objective, pareto, stop, threads, source } = self.terms.clone();
        let stop = stop.map(|stop| format!("stop={stop}"));
        let request = Request {
            config: entrant.config.clone(),
            overrides: entrant.set.iter().cloned().chain(stop).collect(),
            objective,
            pareto,
            seed: Some(0),
            threads: Some(threads),
            ..Request::default()
        };
        let read = |path: &Path| {
            self.files.borrow_mut().entry(path.into()).or_insert_with(|| read_source(path)).clone()
        };
        let checked = || {
            yardstick::refuse_own_terms(entrant, &self.terms)?;
            let recipe = Recipe::resolve(&request, &shop.shop, &read)?;
            yardstick::refuse_endless(recipe.request().limits).map(|()| recipe)
        };
        checked().map_err(|error| in_study(error, &source).during(subject(shop, entrant)))
    }
}

/// A study's keys reach a recipe as flags, which the user has never typed.
fn in_study(error: Error, study: &Source) -> Error {
    let Some(flag) = error.excerpt().filter(|it| it.file.starts_with("--")) else { return error };
    let (word, text) = (flag.text[flag.marked.clone()].trim(), &study.text);
    let key = text.find(&flag.file[2..]).unwrap_or(0);
    let start = text[key..].find(word).map(|at| key + at).or(text.find(word)).unwrap_or(key);
    let span = start..start + word.len();
    error.at(study, span)
}

fn subject(shop: &Instance, entrant: &Entrant) -> String {
    format!("`{}` on `{}`", entrant.label, shop.name)
}
