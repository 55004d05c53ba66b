//! From what a user asks for to all that is needed to repeat the run.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::course::Course;
use super::plan::Plan;
use super::pool::{self, MAX_THREADS};
use super::{Limits, TimeLimit, overrides, rehearsal};
use crate::error::{Error, Result};
use crate::script::{Reader, SourceFile, SourceLoader};
use crate::search::Problem;
use crate::shop::{Metric, Schedule, Shop};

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

impl Request {
    /// With settings that are changed after the start, each in place of any earlier for its key.
    pub fn with(mut self, assignments: &[String]) -> Result<Self> {
        for assignment in assignments {
            overrides::refuse_fixed(assignment)?;
            self.overrides.retain(|earlier| overrides::key(earlier) != overrides::key(assignment));
            self.overrides.push(assignment.clone());
        }
        Ok(self)
    }
}

/// A request with nothing left open, and with copies of its config and scripts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub(super) config: String,
    pub(super) about: String,
    pub(super) overrides: Vec<String>,
    pub(super) objective: String,
    #[serde(default)]
    pub(super) pareto: Vec<String>,
    /// The objective that the phases of a Pareto run search under.
    #[serde(default)]
    pub(super) guide: Option<String>,
    pub(super) limits: Limits,
    pub(super) seed: u64,
    pub(super) threads: usize,
    pub(super) documents: Vec<SourceFile>,
}

impl Recipe {
    /// Finds every error that can be found without running. `read` gives the text of a file.
    pub fn resolve(request: &Request, shop: &Shop, read: Reader) -> Result<Self> {
        Self::tried(Self::compile(request, problem_of(shop), SourceLoader::open(read))?)
    }

    pub(super) fn compile(
        request: &Request,
        problem: Arc<Problem>,
        library: SourceLoader,
    ) -> Result<Plan> {
        let seed = request.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % FRESH_SEEDS);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let threads = request.threads.unwrap_or_else(cores);
        pool::check(threads)?;
        if request.limits.target.is_some_and(|target| !target.is_finite()) {
            return Err(Error::input("a target must be a finite number"));
        }
        if let Some(time) = request.limits.time.and_then(TimeLimit::duration) {
            TimeLimit::from_seconds(time.as_secs_f64())?;
        }

        let plan = Plan::load(request, seed, threads, problem, library)?;
        Course::rehearse(&plan, rehearsal::work_out)?;
        Ok(plan)
    }

    /// The plan's recipe, unless a block refuses a value that the user has given.
    pub(super) fn tried(plan: Plan) -> Result<Self> {
        let Self { overrides, documents, .. } = &plan.recipe;
        if !overrides.is_empty() || !documents[0].built_in {
            Course::rehearse(&plan, rehearsal::try_parameters)?;
            rehearsal::try_skipped_phases(&plan)?;
        }
        Ok(plan.recipe)
    }

    /// Compiles the copies, whatever has become of the files.
    pub(super) fn plan(&self, problem: Arc<Problem>) -> Result<Plan> {
        pool::check(self.threads)?;
        let library = SourceLoader::sealed(self.documents.clone());
        Plan::load(&self.request(), self.seed, self.threads, problem, library)
    }

    /// Whether both are the same config after the same thing, whatever else has been edited.
    pub(super) fn is_variant_of(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.request(), other.request());
        (ours.config, ours.objective, ours.pareto)
            == (theirs.config, theirs.objective, theirs.pareto)
    }

    /// The request that this answers.
    pub fn request(&self) -> Request {
        let pareto = (!self.pareto.is_empty()).then(|| self.pareto.join(","));
        Request {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: if pareto.is_some() {
                self.guide.clone()
            } else {
                Some(self.objective.clone())
            },
            pareto,
            limits: self.limits,
            seed: Some(self.seed),
            threads: Some(self.threads),
        }
    }

    /// The recipe of a fork, from a changed [`Self::request`]. It keeps the copies of the config
    /// and the scripts unless another config is asked for.
    pub fn branch(&self, request: &Request, shop: &Shop, read: Reader) -> Result<Self> {
        let kept = if request.config == self.config { self.documents.clone() } else { Vec::new() };
        Self::tried(Self::compile(request, problem_of(shop), SourceLoader::extending(kept, read))?)
    }

    /// Makes the warm start the shop's plan, if the run minds what has `moved`.
    pub fn plan_shop(&self, shop: &mut Shop, start: Option<&Schedule>) -> Result<()> {
        let aims = [self.objective.as_str(), self.guide.as_deref().unwrap_or_default()];
        let is_part_of_name = |c: char| c.is_alphanumeric() || c == '_';
        let mut names = aims.iter().flat_map(|text| text.split(|c| !is_part_of_name(c)));
        if names.any(|name| name == Metric::Moved.name()) {
            shop.set_plan(start.ok_or_else(|| {
                Error::input("`moved` counts the changes to a plan, and this run has none")
                    .help("give the plan with `--start-from`")
            })?);
        }
        Ok(())
    }

    /// The same run on another seed.
    pub fn with_seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    pub fn with_limits(&self, limits: Limits) -> Self {
        Self { limits, ..self.clone() }
    }

    pub fn with_threads(&self, threads: usize) -> Self {
        Self { threads, ..self.clone() }
    }

    /// Whether the objective is the one that a run of this shop has unless it is given another.
    pub fn has_default_objective(&self, shop: &Shop) -> bool {
        self.objective == super::formula::Formula::default_text(shop)
    }

    /// The metrics whose front the run keeps; none if it keeps no front.
    pub fn pareto(&self) -> &[String] {
        &self.pareto
    }

    /// The config's name, without folder or extension.
    pub fn config(&self) -> &str {
        Path::new(&self.config).file_stem().and_then(|stem| stem.to_str()).unwrap_or(&self.config)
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
    pub fn documents(&self) -> &[SourceFile] {
        &self.documents
    }
}

fn problem_of(shop: &Shop) -> Arc<Problem> {
    Arc::new(Problem::new(Arc::new(shop.clone())))
}
