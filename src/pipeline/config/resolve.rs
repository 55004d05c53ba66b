//! From what a user asks for to a checked spec, and the uses of a spec that need no run.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use super::compiled::CompiledConfig;
use super::dry_run::{each_planned_script, evaluate_settings, try_parameters, try_skipped_phases};
use super::objective::ObjectiveFormula;
use super::params::{ScriptLoader, ScriptParameters};
use super::spec::{RunRequest, RunSpec};
use crate::error::{Error, Result};
use crate::formats::Settings;
use crate::pipeline::limits::TimeLimit;
use crate::pipeline::threads::{MAX_THREADS, check_threads};
use crate::script::{FileReader, Script, ScriptEngine, ScriptHook, SourceFile, SourceLoader};
use crate::search::{Objective, Problem, ScheduleMeasures, Score};
use crate::shop::{Schedule, Shop};

/// A fresh seed is below this, so that it is easy to type again.
const FRESH_SEEDS: u64 = 1_000_000;

impl RunSpec {
    /// Finds every error that can be found without running. `read` gives the text of a file.
    pub fn resolve(request: &RunRequest, shop: &Shop, read: FileReader) -> Result<Self> {
        Self::with_values_checked(Self::compile(
            request,
            problem_of(shop),
            SourceLoader::open(read),
        )?)
    }

    pub(in crate::pipeline) fn compile(
        request: &RunRequest,
        problem: Arc<Problem>,
        files: SourceLoader,
    ) -> Result<CompiledConfig> {
        let seed = request.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % FRESH_SEEDS);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let threads = request.threads.unwrap_or_else(cores);
        check_threads(threads)?;
        if request.limits.target.is_some_and(|target| !target.is_finite()) {
            return Err(Error::input("a target must be a finite number"));
        }
        request.limits.seconds().map(TimeLimit::from_seconds).transpose()?;

        let config = CompiledConfig::load(request, seed, threads, problem, files)?;
        each_planned_script(&config, evaluate_settings)?;
        Ok(config)
    }

    /// The config's spec, unless a script fails with a value that the user has given.
    pub(in crate::pipeline) fn with_values_checked(config: CompiledConfig) -> Result<Self> {
        let Self { overrides, documents, .. } = &config.spec;
        if !overrides.is_empty() || !documents[0].built_in {
            each_planned_script(&config, try_parameters)?;
            try_skipped_phases(&config)?;
        }
        Ok(config.spec)
    }

    /// Compiles the spec's own copies, without reading any file.
    pub(in crate::pipeline) fn compile_copies(
        &self,
        problem: Arc<Problem>,
    ) -> Result<CompiledConfig> {
        check_threads(self.threads)?;
        let files = SourceLoader::sealed(self.documents.clone());
        CompiledConfig::load(&self.request(), self.seed, self.threads, problem, files)
    }

    /// The spec of a fork, from a changed [`Self::request`]. It keeps the copies of the config
    /// and the scripts unless another config is asked for.
    pub fn branch(&self, request: &RunRequest, shop: &Shop, read: FileReader) -> Result<Self> {
        let kept = if request.config == self.config { self.documents.clone() } else { Vec::new() };
        Self::with_values_checked(Self::compile(
            request,
            problem_of(shop),
            SourceLoader::extending(kept, read),
        )?)
    }

    /// Whether the objective is the one that a run of this shop has unless it is given another.
    pub fn has_default_objective(&self, shop: &Shop) -> bool {
        self.objective == ObjectiveFormula::default_text(shop)
    }
}

fn problem_of(shop: &Shop) -> Arc<Problem> {
    Arc::new(Problem::new(Arc::new(shop.clone())))
}

/// The engine that the request's first phase would get, with no limit on what it may spend.
pub fn by_hand(
    request: &RunRequest,
    shop: &Shop,
    read: FileReader,
) -> Result<(RunSpec, ScriptEngine)> {
    let spec = RunSpec::resolve(request, shop, read)?;
    let config = spec.compile_copies(Arc::new(Problem::new(Arc::new(shop.clone()))))?;
    Ok((spec, config.engine))
}

/// Finds what is wrong with a script and its defaults, whichever config may name it.
pub fn check_alone(
    document: &SourceFile,
    engine: &mut ScriptEngine,
    files: &mut SourceLoader,
) -> Result<()> {
    let mut script = Script::load(engine, files, document)?;
    if script.has(ScriptHook::Start) || script.has(ScriptHook::Step) {
        script.check_with([], engine)?;
    }
    let mut loader = ScriptLoader { engine, files, config: document };
    ScriptParameters::new(&mut script, &Settings::default(), "the script", &mut loader).map(drop)
}

/// A run's objective, for schedules that the run has not found itself.
#[derive(Clone)]
pub struct ScheduleScorer {
    goal: Objective,
    /// Kept only for a config's own metrics, since it is large.
    problem: Option<Arc<Problem>>,
}

impl RunSpec {
    pub fn yardstick(&self, shop: &Arc<Shop>) -> Result<ScheduleScorer> {
        let config = self.compile_copies(Problem::new(Arc::clone(shop)).into())?;
        let context = config.run.context();
        let problem = context.problem.custom().map(|_| Arc::clone(&context.problem));
        Ok(ScheduleScorer { goal: context.goal().clone(), problem })
    }
}

impl ScheduleScorer {
    /// The score of a valid schedule of its shop.
    pub fn score(&self, shop: &Shop, schedule: &Schedule) -> Result<Score> {
        let Some(problem) = &self.problem else {
            let measures =
                ScheduleMeasures { metrics: schedule.metrics(shop), ..ScheduleMeasures::default() };
            return Ok(self.goal.score(&measures));
        };
        let score = self.goal.score(&ScheduleMeasures::of(problem, schedule));
        problem.custom().and_then(|metrics| metrics.take_fault()).map_or(Ok(score), Err)
    }

    pub fn level_count(&self) -> usize {
        self.goal.level_count()
    }
}
