//! A config, read and compiled for one shop.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::Arc;

use super::objective::RunObjectives;
use super::params::ScriptLoader;
use super::phase::{ConfigPhase, MemberKind, PhaseId, ScriptOrPhaseGroup, member_list};
use super::spec::{RunRequest, RunSpec};
use super::until::LimitExpressions;
use super::{metrics, overrides};
use crate::error::{Error, Result};
use crate::formats::{Setting, SettingValue, Settings, SourcePlace};
use crate::pipeline::limits::Limits;
use crate::pipeline::progress::PhaseTotals;
use crate::script::{
    BuiltInFiles, RunHandle, RunVariables, ScriptEngine, ScriptHook, SourceLoader,
};
use crate::search::walk::{SuitedSearches, Walk};
use crate::search::{Objective, Problem, SearchContext, WeightedMetricGoals};
use crate::shop::Metric;

const KEYS: [&str; 8] =
    ["format", "about", "metrics", "objective", "pareto", "stop", "repeat", "phase"];
const FORMAT: f64 = 1.0;
/// The work of one core that an iteration is taken to be worth, for `effort`.
const NOMINAL_STEP_SECONDS: f64 = 0.01;
/// The config itself, as the group that holds its phases.
pub const ROOT: PhaseId = 0;

pub struct CompiledConfig {
    pub spec: RunSpec,
    pub phases: Vec<ConfigPhase>,
    /// What a phase searches under unless it has an objective of its own.
    pub guide: Objective,
    /// The config's own `objective`, `pareto` and `stop`, which a request may have replaced.
    pub declared: (Vec<String>, Limits),
    pub run: RunHandle,
    pub engine: ScriptEngine,
    /// For each of the `phases`.
    pub totals: RefCell<Vec<PhaseTotals>>,
    /// Whether it goes on from a checkpoint of another seed.
    pub is_reseeded: Cell<bool>,
    /// The processor time of its islands, which have threads of their own.
    pub island_seconds: Cell<f64>,
    pub variables: RunVariables,
}

impl CompiledConfig {
    pub fn load(
        request: &RunRequest,
        seed: u64,
        threads: usize,
        problem: Arc<Problem>,
        mut files: SourceLoader,
    ) -> Result<Self> {
        let document = files.find(&BuiltInFiles::CONFIGS, &request.config, None)?;
        let source = document.source();
        if document.path.ends_with(".rhai") {
            let error = Error::input(format!("`{}` is a script, not a config", document.path));
            return Err(
                error.help("name it in a config: `[[phase]]`, and below it `script = \"NAME\"`")
            );
        }
        let mut settings = Settings::parse(&source)?;
        settings.read("format", check_format)?;
        settings.only(&KEYS, "a config")?;
        if settings
            .read("phase", |list| member_list(list, MemberKind::Phase))?
            .is_none_or(<[_]>::is_empty)
        {
            let error = SourcePlace::new(&source, 0..0).error("this config has no phase");
            return Err(error.help("add `[[phase]]`, and below it `script = \"pso\"`"));
        }
        for assignment in &request.overrides {
            overrides::apply(&mut settings, assignment)?;
        }

        let problem = metrics::attach(problem, &settings, &document, threads, &mut files)?;
        let mut variables = RunVariables::new(&problem, threads);
        let objectives = RunObjectives::read(request, &settings, &problem)?;
        let goal = objectives.goal.objective(&variables)?;
        let guide = objectives.guide.as_ref().unwrap_or(&objectives.goal).objective(&variables)?;
        variables.estimable = Walk::can_estimate(&problem, WeightedMetricGoals::of(&guide));
        variables.makespan_only = guide.is_makespan();
        variables.job_sum = WeightedMetricGoals::of(&guide).is_some_and(|aim| aim.is_job_sum());
        variables.lateness_only = variables.job_sum
            && guide.first_weights().is_some_and(|weights| weights[Metric::Flowtime] == 0.0);
        variables.suited = SuitedSearches::of(&problem, &guide);
        variables.waiting_pays = guide.rewards_waiting();
        variables.wants_slack = guide.level_is(1, Metric::Tightness);
        variables.criteria = objectives.front.len();
        variables.tie_breakers = guide.level_count() - 1;
        let stop = settings
            .read("stop", LimitExpressions::of_run)?
            .unwrap_or_default()
            .limits(&variables)?;
        let mut context = SearchContext::new(problem, goal, seed);
        context.keep_front(objectives.front.clone());
        let run = RunHandle::new(context, variables);
        let mut engine = ScriptEngine::new(&run);
        let mut loader = ScriptLoader { engine: &mut engine, files: &mut files, config: &document };
        let phases = ConfigPhase::read_all(&settings, &mut loader)?;

        let written = |key| settings.get(key).map(|setting| setting.place.text().to_owned());
        let spec = RunSpec {
            config: request.config.clone(),
            about: settings.read("about", Setting::text)?.unwrap_or_default().into(),
            overrides: request.overrides.clone(),
            objective: objectives.goal.text,
            pareto: objectives.front.iter().map(|metric| metric.name().into()).collect(),
            guide: objectives.guide.map(|guide| guide.text),
            limits: if request.limits.is_empty() { stop } else { request.limits },
            seed,
            threads,
            documents: files.into_documents(),
        };
        Ok(Self {
            declared: (["objective", "pareto"].into_iter().filter_map(written).collect(), stop),
            totals: RefCell::new(
                phases
                    .iter()
                    .map(|phase| PhaseTotals::default().with_rules(phase.rule_names()))
                    .collect(),
            ),
            is_reseeded: Cell::new(false),
            island_seconds: Cell::new(0.0),
            spec,
            phases,
            guide,
            run,
            engine,
            variables,
        })
    }

    /// As they are when a phase with this effort begins.
    pub fn variables(&self, effort: f64) -> RunVariables {
        RunVariables { effort, ..self.variables }
    }

    /// The evaluations that a budget is expected to allow; none if there is no budget.
    pub fn effort(&self, limits: Limits) -> Option<f64> {
        let rate = self.run.context().problem.nominal_rate();
        let estimates = [
            limits.seconds().map(|seconds| seconds * rate * self.variables.threads as f64),
            limits.iterations.map(|count| count as f64 * NOMINAL_STEP_SECONDS * rate),
            limits.evaluations.map(|count| count as f64),
        ];
        estimates.into_iter().flatten().reduce(f64::min).map(f64::round)
    }

    pub fn problem(&self) -> Arc<Problem> {
        Arc::clone(&self.run.context().problem)
    }

    pub fn evaluations(&self) -> u64 {
        self.run.context().budget.spent()
    }

    /// A phase and all that it holds.
    pub fn with_members(&self, id: PhaseId) -> Range<PhaseId> {
        id..self.phases[id].members.last().map_or(id + 1, |&last| self.with_members(last).end)
    }

    pub fn repeats_until_spent(&self, id: PhaseId) -> bool {
        matches!(self.phases[id].body, ScriptOrPhaseGroup::Sequence { passes: None })
    }

    /// Whether the phase would end without a budget.
    pub fn has_own_limit(&self, id: PhaseId) -> bool {
        let phase = &self.phases[id];
        let all_members_do = || phase.members.iter().all(|&member| self.has_own_limit(member));
        phase.until.has_an_end()
            || match &phase.body {
                ScriptOrPhaseGroup::Script(scripted) => !scripted.script.has(ScriptHook::Step),
                _ => !self.repeats_until_spent(id) && all_members_do(),
            }
    }

    /// A line for each phase, and for the config's own metrics. A run's state fits any config
    /// with the same outline.
    pub fn outline(&self) -> Vec<String> {
        let line = |phase: &ConfigPhase| {
            let kind = match &phase.body {
                ScriptOrPhaseGroup::Script(scripted) => scripted.script.file().stem(),
                ScriptOrPhaseGroup::Sequence { .. } => "[group]",
                ScriptOrPhaseGroup::Islands(_) => "[islands]",
            };
            format!("{} {kind} {}", phase.parent.unwrap_or(ROOT), phase.label())
        };
        let metrics = self.run.context().problem.custom().map(|own| own.fingerprint().into());
        self.phases.iter().map(line).chain(metrics).collect()
    }
}

fn check_format(format: &Setting) -> Result<()> {
    match format.value {
        SettingValue::Number(FORMAT) => Ok(()),
        _ => {
            Err((format.place.error(format!("this version reads configs of format {FORMAT} only")))
                .help("a newer config needs a newer swarmshop"))
        }
    }
}
