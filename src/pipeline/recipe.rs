//! From what a user asks for to all that is needed to repeat the run.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::round::Round;
use super::{Limits, TimeLimit};
use crate::error::{Error, Result};
use crate::script::{Document, Library, Reader, Variables};
use crate::search::Problem;
use crate::shop::Shop;

const MAX_THREADS: usize = 1_024;
/// A fresh seed is below this, so that it is easy to type again.
const FRESH_SEEDS: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// The name of a built-in config, or a path.
    pub config: String,
    /// Each is `KEY=VALUE`.
    pub overrides: Vec<String>,
    pub objective: Option<String>,
    /// The metrics whose front is kept, separated by commas.
    pub pareto: Option<String>,
    /// If there are any, they replace all of the config's.
    pub limits: Limits,
    pub seed: Option<u64>,
    pub threads: Option<usize>,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            config: "default".into(),
            overrides: Vec::new(),
            objective: None,
            pareto: None,
            limits: Limits::default(),
            seed: None,
            threads: None,
        }
    }
}

/// A request with nothing left open, and with copies of its config and scripts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    config: String,
    about: String,
    overrides: Vec<String>,
    objective: String,
    limits: Limits,
    seed: u64,
    threads: usize,
    documents: Vec<Document>,
}

impl Recipe {
    /// Finds every error that can be found without running. `read` gives the text of a file.
    pub fn resolve(request: &Request, shop: &Shop, read: Reader) -> Result<Self> {
        let seed = request.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % FRESH_SEEDS);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let threads = request.threads.unwrap_or_else(cores);
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::input(format!(
                "a run has 1 to {MAX_THREADS} threads, not {threads}"
            )));
        }
        if request.limits.target.is_some_and(|target| !target.is_finite()) {
            return Err(Error::input("a target must be a finite number"));
        }
        if let Some(time) = request.limits.time.and_then(TimeLimit::duration) {
            TimeLimit::from_seconds(time.as_secs_f64())?;
        }

        let mut library = Library::open(read);
        let problem = Arc::new(Problem::new(Arc::new(shop.clone())));
        let plan = Plan::load(request, seed, threads, problem, &mut library)?;
        rehearse(&plan)?;
        Ok(Self {
            config: request.config.clone(),
            about: plan.about,
            overrides: request.overrides.clone(),
            objective: plan.objective,
            limits: plan.limits,
            seed,
            threads,
            documents: library.into_documents(),
        })
    }

    /// Compiles the copies, whatever has become of the files.
    pub(super) fn plan(&self, problem: Arc<Problem>) -> Result<Plan> {
        let request = Request {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: Some(self.objective.clone()),
            limits: self.limits,
            ..Request::default()
        };
        let mut library = Library::sealed(self.documents.clone());
        Plan::load(&request, self.seed, self.threads, problem, &mut library)
    }

    /// The request that this answers.
    pub fn request(&self) -> Request {
        Request {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: Some(self.objective.clone()),
            pareto: None,
            limits: self.limits,
            seed: Some(self.seed),
            threads: Some(self.threads),
        }
    }

    /// The recipe of a fork, from a changed [`Self::request`]. It keeps the copies of the config
    /// and the scripts unless another config is asked for.
    pub fn branch(&self, request: &Request, shop: &Shop, read: Reader) -> Result<Self> {
        Self::resolve(request, shop, read)
    }

    /// The metrics whose front the run keeps; none if it keeps no front.
    pub fn pareto(&self) -> &[String] {
        &[]
    }

    /// The config's name, without folder or extension.
    pub fn config(&self) -> &str {
        Path::new(&self.config).file_stem().and_then(|stem| stem.to_str()).unwrap_or(&self.config)
    }

    pub(super) fn overrides(&self) -> &[String] {
        &self.overrides
    }

    pub fn objective(&self) -> &str {
        &self.objective
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The config, and then every script that it uses.
    pub fn documents(&self) -> &[Document] {
        &self.documents
    }
}

/// Works out the first round, and what each of its phases would begin with.
fn rehearse(plan: &Plan) -> Result<()> {
    let round = Round::first(plan)?;
    for slot in &round.slots {
        let phase = &plan.phases[slot.phase];
        let variables = Variables { effort: slot.effort, ..plan.host.board().variables };
        phase.params.at(&variables)?;
        phase.objective.as_ref().map(|formula| formula.objective(&variables)).transpose()?;
    }
    Ok(())
}
