//! A config, read and compiled for one shop.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::aims::Aims;
use super::allowance::Allowance;
use super::ledger::{Account, Ledger};
use super::phase::{self, Body, Loader, Phase, PhaseId, Role};
use super::settings::{Setting, Table, Value};
use super::until::Until;
use super::{Limits, Recipe, Request, metrics, overrides};
use crate::error::{Error, Result};
use crate::script::{
    BuiltInFiles, Place, RunHandle, RunVariables, ScriptEngine, ScriptHook, SourceLoader,
};
use crate::search::walk::Walk;
use crate::search::{Aim, Context, Objective, Problem};

pub const KEYS: [&str; 8] =
    ["format", "about", "metrics", "objective", "pareto", "stop", "repeat", "phase"];
const FORMAT: f64 = 1.0;
/// The config itself, as the group that holds its phases.
pub const ROOT: PhaseId = 0;

pub struct Plan {
    pub recipe: Recipe,
    pub phases: Vec<Phase>,
    /// What a phase searches under unless it has an objective of its own.
    pub guide: Objective,
    /// The config's own `objective`, `pareto` and `stop`, which a request may have replaced.
    pub declared: (Vec<String>, Limits),
    pub host: RunHandle,
    pub runtime: ScriptEngine,
    pub ledger: RefCell<Ledger>,
    /// Whether it goes on from a checkpoint of another seed.
    pub is_reseeded: Cell<bool>,
    variables: RunVariables,
}

/// All that another thread needs to build the same plan.
pub struct Blueprint {
    recipe: Recipe,
    problem: Arc<Problem>,
    /// Its part of the run's.
    pub threads: usize,
    interrupt: Arc<AtomicBool>,
}

impl Plan {
    pub fn load(
        request: &Request,
        seed: u64,
        threads: usize,
        problem: Arc<Problem>,
        mut library: SourceLoader,
    ) -> Result<Self> {
        let document = library.find(&BuiltInFiles::CONFIGS, &request.config, None)?;
        let source = document.source();
        if document.path.ends_with(".rhai") {
            let error = Error::input(format!("`{}` is a script, not a config", document.path));
            return Err(
                error.help("name it in a config: `[[phase]]`, and below it `script = \"NAME\"`")
            );
        }
        let mut config = Table::parse(&source)?;
        config.read("format", check_format)?;
        config.only(&KEYS, "a config")?;
        if config
            .read("phase", |list| phase::members(list, Role::Phase))?
            .is_none_or(<[_]>::is_empty)
        {
            let error = Place::new(&source, 0..0).error("this config has no phase");
            return Err(error.help("add `[[phase]]`, and below it `script = \"pso\"`"));
        }
        for assignment in &request.overrides {
            overrides::apply(&mut config, assignment)?;
        }

        let problem = metrics::attach(problem, &config, &document, threads, &mut library)?;
        let mut variables = RunVariables::new(&problem, threads);
        let aims = Aims::read(request, &config, &problem)?;
        let goal = aims.goal.objective(&variables)?;
        let guide = aims.guide.as_ref().unwrap_or(&aims.goal).objective(&variables)?;
        variables.estimable = Walk::can_estimate(&problem, Aim::of(&guide));
        variables.makespan_only = guide.is_makespan();
        variables.criteria = aims.front.len();
        variables.tie_breakers = guide.level_count() - 1;
        let stop = config.read("stop", Until::of_run)?.unwrap_or_default().ends(&variables)?;
        let mut context = Context::new(problem, goal, seed);
        context.keep_front(aims.front.clone());
        let host = RunHandle::new(context, variables);
        let mut runtime = ScriptEngine::new(&host);
        let mut loader = Loader { runtime: &mut runtime, library: &mut library, config: &document };
        let phases = Phase::read_all(&config, &mut loader)?;

        let written = |key| config.get(key).map(|setting| setting.place.text().to_owned());
        let recipe = Recipe {
            config: request.config.clone(),
            about: config.read("about", Setting::text)?.unwrap_or_default().into(),
            overrides: request.overrides.clone(),
            objective: aims.goal.text,
            pareto: aims.front.iter().map(|metric| metric.name().into()).collect(),
            guide: aims.guide.map(|guide| guide.text),
            limits: if request.limits.is_empty() { stop.limits } else { request.limits },
            seed,
            threads,
            documents: library.into_documents(),
        };
        Ok(Self {
            declared: (
                ["objective", "pareto"].into_iter().filter_map(written).collect(),
                stop.limits,
            ),
            ledger: RefCell::new(
                phases.iter().map(|phase| Account::default().fitted(phase)).collect(),
            ),
            is_reseeded: Cell::new(false),
            recipe,
            phases,
            guide,
            host,
            runtime,
            variables,
        })
    }

    pub fn blueprint(&self, threads: usize) -> Blueprint {
        let context = self.host.context();
        let (problem, interrupt) = (&context.problem, &context.budget.interrupt.requested);
        Blueprint {
            recipe: self.recipe.clone(),
            problem: Arc::clone(problem),
            threads,
            interrupt: Arc::clone(interrupt),
        }
    }

    /// As they are when a phase with this effort begins.
    pub fn variables(&self, effort: f64) -> RunVariables {
        RunVariables { effort, ..self.variables }
    }

    pub fn threads(&self) -> usize {
        self.variables.threads
    }

    /// The evaluations that an allowance is expected to buy; none if it has no bound.
    pub fn effort(&self, allowance: Allowance) -> Option<f64> {
        allowance.effort(&self.host.context().problem, self.threads())
    }

    /// A phase and all that it holds.
    pub fn family(&self, id: PhaseId) -> Range<PhaseId> {
        id..self.phases[id].members.last().map_or(id + 1, |&last| self.family(last).end)
    }

    pub fn repeats_freely(&self, id: PhaseId) -> bool {
        matches!(self.phases[id].body, Body::Sequence { passes: None })
    }

    /// Whether the phase would end without a budget.
    pub fn ends_itself(&self, id: PhaseId) -> bool {
        let phase = &self.phases[id];
        let all_members_do = || phase.members.iter().all(|&member| self.ends_itself(member));
        phase.until.has_an_end()
            || match &phase.body {
                Body::Script(scripted) => !scripted.script.has(ScriptHook::Step),
                _ => !self.repeats_freely(id) && all_members_do(),
            }
    }

    /// A line for each phase, and for the config's own metrics. The state of one plan fits another of the same outline.
    pub fn outline(&self) -> Vec<String> {
        let line = |phase: &Phase| {
            let kind = match &phase.body {
                Body::Script(scripted) => scripted.script.document().stem(),
                Body::Sequence { .. } => "[group]",
                Body::Islands(_) => "[islands]",
            };
            format!("{} {kind} {}", phase.parent.unwrap_or(ROOT), phase.label())
        };
        let metrics = self.host.context().problem.custom().map(|own| own.fingerprint().into());
        self.phases.iter().map(line).chain(metrics).collect()
    }
}

impl Blueprint {
    pub fn build(self) -> Result<Plan> {
        let mut plan = self.recipe.plan(self.problem)?;
        plan.variables.threads = self.threads;
        plan.host.context().budget.interrupt.requested = self.interrupt;
        Ok(plan)
    }
}

fn check_format(format: &Setting) -> Result<()> {
    match format.value {
        Value::Number(FORMAT) => Ok(()),
        _ => {
            Err((format.place.error(format!("this version reads configs of format {FORMAT} only")))
                .help("a newer config needs a newer swarmshop"))
        }
    }
}
