//! What a script sees as `run`, and the functions of a script that a pipeline calls.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::best::BestOfCall;
use crate::error::Result;
use crate::script::expression::RunVariables;
use crate::search::{Problem, RandomStreams, Rng, ScheduleMeasures, SearchContext, Solution};
use crate::shop::Shop;

/// Every clone is the same run.
#[derive(Clone)]
pub struct RunHandle(Rc<(RefCell<SearchContext>, RefCell<SharedRunData>)>);

/// What the pipeline and its scripts leave for each other between two calls.
pub struct SharedRunData {
    pub variables: RunVariables,
    /// What the phases before have handed over, best first.
    pub seeds: Vec<Arc<Solution>>,
    /// What the search is looking at now.
    pub current: Option<ScheduleMeasures>,
    pub plots: Vec<(String, f64)>,
    /// What the scripts have recorded. Unlike the plots, these outlast their phase.
    pub figures: Vec<(String, f64)>,
    /// The lines printed since the pipeline last took them.
    pub log: Vec<String>,
    /// The lines printed since then that did not fit the log.
    pub unlogged: u64,
    /// Whether the script has asked for its phase to end.
    pub finished: bool,
    /// Those that the script may step during this call.
    pub strategies: Vec<Rc<dyn SteppedStrategy>>,
    pub(in crate::script) rng: Rng,
    pub(super) best: BestOfCall,
}

impl SharedRunData {
    pub(in crate::script) fn new(variables: RunVariables, rng: Rng) -> Self {
        Self {
            variables,
            seeds: Vec::new(),
            current: None,
            plots: Vec::new(),
            figures: Vec::new(),
            log: Vec::new(),
            unlogged: 0,
            finished: false,
            strategies: Vec::new(),
            rng,
            best: BestOfCall::default(),
        }
    }
}

/// What a run knows apart from its phases' states.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedRunHandle {
    streams: RandomStreams,
    rng: Rng,
    evaluations: u64,
    best: Option<Arc<Solution>>,
    front: Vec<Arc<Solution>>,
    seeds: Vec<Arc<Solution>>,
    plots: Vec<(String, f64)>,
    #[serde(default)]
    figures: Vec<(String, f64)>,
}

impl SavedRunHandle {
    /// With other random numbers to come.
    pub fn reseeded(self, from: &mut RandomStreams) -> Self {
        Self { streams: from.split(), rng: from.fresh(), ..self }
    }

    /// Without solutions.
    pub fn emptied(self) -> Self {
        Self { best: None, front: Vec::new(), seeds: Vec::new(), plots: Vec::new(), ..self }
    }
}

impl RunHandle {
    pub fn new(mut context: SearchContext, variables: RunVariables) -> Self {
        let shared = SharedRunData::new(variables, context.streams.fresh());
        Self(Rc::new((RefCell::new(context), RefCell::new(shared))))
    }

    /// Drop it before calling back into a script.
    pub fn context(&self) -> RefMut<'_, SearchContext> {
        self.0.0.borrow_mut()
    }

    pub fn shared(&self) -> RefMut<'_, SharedRunData> {
        self.0.1.borrow_mut()
    }

    pub fn save(&self) -> SavedRunHandle {
        let (context, shared) = (self.context(), self.shared());
        SavedRunHandle {
            streams: context.streams.clone(),
            rng: shared.rng.clone(),
            evaluations: context.budget.spent(),
            best: context.best().cloned(),
            front: context.front().to_vec(),
            seeds: shared.seeds.clone(),
            plots: shared.plots.clone(),
            figures: shared.figures.clone(),
        }
    }

    /// For a handle that has not been used yet.
    pub fn restore(&self, saved: &SavedRunHandle) {
        let (mut context, mut shared) = (self.context(), self.shared());
        (context.streams, shared.rng) = (saved.streams.clone(), saved.rng.clone());
        context.budget.allot(saved.evaluations);
        for solution in saved.best.iter().chain(&saved.front) {
            let solution = solution.with_all_metrics(&context.problem);
            context.offer(&solution);
        }
        // These were found before the checkpoint.
        context.take_descent();
        (shared.seeds, shared.plots) = (saved.seeds.clone(), saved.plots.clone());
        shared.figures = saved.figures.clone();
    }

    /// What an island begins with: the run's solutions, and random numbers and a count of its own.
    pub fn for_island(&self) -> SavedRunHandle {
        let (plots, figures) = Default::default();
        let saved = SavedRunHandle { evaluations: 0, plots, figures, ..self.save() };
        saved.reseeded(&mut self.context().streams)
    }

    /// Tells the dashboard what the search is looking at now.
    pub fn show_current(&self, measures: ScheduleMeasures) {
        self.shared().current = Some(measures);
    }

    /// Logs what the config's own metrics have printed, and fails if one of them has.
    pub fn collect_metric_output(&self) -> crate::error::Result<()> {
        let problem = Arc::clone(&self.context().problem);
        let Some(metrics) = problem.custom() else { return Ok(()) };
        metrics.take_log().iter().for_each(|line| self.print(line));
        metrics.take_fault().map_or(Ok(()), Err)
    }

    pub(in crate::script) fn print(&self, line: &str) {
        const MAX_LINES: usize = 1_000;
        const MAX_BYTES: usize = 2_000;
        let mut shared = self.shared();
        if shared.log.len() < MAX_LINES {
            shared.log.push(line[..line.floor_char_boundary(MAX_BYTES)].to_owned());
        } else {
            shared.unlogged += 1;
        }
    }
}

/// Another script, which this one steps. The pipeline provides them.
pub trait SteppedStrategy {
    fn name(&self) -> String;
    fn step(&self) -> Result<()>;
    fn restart(&self);
    fn welcome(&self, migrant: Arc<Solution>);
    fn best(&self) -> Option<Arc<Solution>>;
    fn stall(&self) -> u64;
    fn is_done(&self) -> bool;
}

/// The function that a metric's script defines.
pub const MEASURE_HOOK: &str = "measure";

/// A function that the pipeline calls with `run` and the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptHook {
    Start,
    Step,
    /// What a rule does.
    Apply,
}

impl ScriptHook {
    pub const ALL: [Self; 3] = [Self::Start, Self::Step, Self::Apply];

    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Step => "step",
            Self::Apply => "apply",
        }
    }
}

/// A run with nothing to search. A scenario script needs one, because the watchdog asks it whether to stop.
pub fn idle_run() -> RunHandle {
    let problem = Problem::new(Shop::with_machines(1).into());
    RunHandle::new(SearchContext::aimless(problem.into()), RunVariables::default())
}
