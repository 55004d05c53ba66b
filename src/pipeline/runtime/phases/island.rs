//! One island: a thread with an engine of its own, which does what it is sent.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Instant;

use super::running::{CallBudget, PhaseStarter, RunningPhase, add_seeds};
use crate::error::{Error, Result};
use crate::pipeline::config::{CompiledConfig, PhaseBudget, RunSpec};
use crate::pipeline::limits::{Limits, UsedBudget};
use crate::pipeline::progress::{ComponentProgress, PhaseTotals};
use crate::pipeline::runtime::checkpoint::SavedIsland;
use crate::pipeline::threads::{processor_seconds, thread_pool};
use crate::script::SavedRunHandle;
use crate::search::{Problem, ScheduleMeasures, SearchReport, Solution};

/// Sends work to an island from the thread that runs its phase. Dropping it ends the island.
pub struct IslandHandle {
    tasks: Sender<IslandTask>,
    _pool: rayon::ThreadPool,
}

type IslandTask = Box<dyn FnOnce(&mut Result<IslandThread>) + Send>;

/// An island's own config and phase, which never leave its thread.
pub struct IslandThread {
    config: Rc<CompiledConfig>,
    running: RunningPhase,
    /// The seconds are those of the phase that holds it; the counts are its own.
    spent: UsedBudget,
    /// At its last report.
    processor_seconds: f64,
}

/// What an island begins with.
pub struct IslandInputs {
    pub spec: RunSpec,
    pub problem: Arc<Problem>,
    /// Its part of the run's.
    pub threads: usize,
    pub interrupt: Arc<AtomicBool>,
    pub start: PhaseStarter,
    pub budget: PhaseBudget,
    pub totals: Vec<PhaseTotals>,
    pub run: SavedRunHandle,
    pub saved: Option<SavedIsland>,
}

/// What an island has done since its last report.
pub struct IslandReport {
    pub search: SearchReport,
    pub processor_seconds: f64,
    pub is_over: bool,
    pub totals: Vec<PhaseTotals>,
    pub current: Option<ScheduleMeasures>,
    pub plots: Vec<(String, f64)>,
    pub figures: Vec<(String, f64)>,
    pub log: Vec<String>,
    pub unlogged: u64,
    pub failure: Option<Error>,
}

impl IslandHandle {
    pub fn new(setup: IslandInputs) -> Result<Self> {
        let (tasks, arrivals) = mpsc::channel::<IslandTask>();
        let pool = thread_pool(setup.threads)?;
        pool.spawn(move || {
            let mut worker = catching_panics(|| IslandThread::new(setup));
            arrivals.into_iter().for_each(|task| task(&mut worker));
        });
        Ok(Self { tasks, _pool: pool })
    }

    /// Sends work, whose result comes back under this number.
    pub fn send<T: Send + 'static>(
        &self,
        number: usize,
        results: Sender<(usize, Result<T>)>,
        work: impl FnOnce(&mut IslandThread) -> Result<T> + Send + 'static,
    ) {
        // Neither end can be gone: the island lasts as long as its handle, and the sender waits.
        let _ = self.tasks.send(Box::new(move |worker| {
            let result = catching_panics(|| work(worker.as_mut().map_err(|error| error.clone())?));
            let _ = results.send((number, result));
        }));
    }
}

/// Even a panic on an island must end the run cleanly, with its best schedule kept.
fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let crashed = |_| Err(Error::failure("an island crashed").help("please report this as a bug"));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(crashed)
}

impl IslandThread {
    fn new(setup: IslandInputs) -> Result<Self> {
        let IslandInputs { budget, saved, .. } = setup;
        let mut config = setup.spec.compile_copies(setup.problem)?;
        config.variables.threads = setup.threads;
        config.run.context().budget.interrupt.requested = setup.interrupt;
        config.totals.borrow_mut()[config.with_members(budget.phase)]
            .clone_from_slice(&setup.totals);
        config.run.restore(&setup.run);
        // The run knows of all that it begins with.
        config.run.context().report();
        let running = (setup.start)(&config, budget, saved.as_ref().map(|saved| &saved.running))?;
        let spent = saved.map_or(budget.began, |saved| saved.spent);
        Ok(Self { config: Rc::new(config), running, spent, processor_seconds: 0.0 })
    }

    /// Steps until it has made `goal` evaluations in all. A step is not cut short to meet that.
    pub fn work(&mut self, goal: u64, seconds: f64, left: Limits, sent: Instant) -> IslandReport {
        self.spent.seconds = seconds;
        let (before, mut failure) = (self.spent, None);
        // Steps that evaluate nothing would never get there.
        for _ in before.evaluations..goal {
            self.spent.seconds = seconds + sent.elapsed().as_secs_f64();
            let is_cut = left.is_used_up(self.spent - before)
                || self.config.run.context().budget.interrupt.requested.load(Ordering::Relaxed);
            if self.spent.evaluations >= goal
                || is_cut
                || self.running.is_over(&self.config, self.spent)
            {
                break;
            }
            let call = CallBudget { now: self.spent, left: left.less(self.spent - before) };
            match self.running.advance(&self.config, call) {
                Ok(stepped) => self.spent.iterations += u64::from(stepped),
                Err(error) => failure = Some(error),
            }
            self.spent.evaluations = self.config.evaluations();
            if failure.is_some() {
                break;
            }
        }
        self.report(failure)
    }

    pub fn fire(&mut self, rule: &str, left: Limits) -> (usize, IslandReport) {
        let fired = self.running.fire(&self.config, rule, CallBudget { now: self.spent, left });
        self.spent.evaluations = self.config.evaluations();
        (*fired.as_ref().unwrap_or(&0), self.report(fired.err()))
    }

    fn report(&mut self, failure: Option<Error>) -> IslandReport {
        let (config, is_over) = (&self.config, self.running.is_over(&self.config, self.spent));
        if is_over {
            self.running.close(config);
        }
        let earlier = std::mem::replace(&mut self.processor_seconds, processor_seconds());
        let mut shared = config.run.shared();
        IslandReport {
            search: config.run.context().report(),
            processor_seconds: self.processor_seconds - earlier,
            totals: self.totals(),
            current: shared.current,
            plots: shared.plots.clone(),
            figures: shared.figures.clone(),
            log: std::mem::take(&mut shared.log),
            unlogged: std::mem::take(&mut shared.unlogged),
            is_over,
            failure,
        }
    }

    pub fn totals(&self) -> Vec<PhaseTotals> {
        self.config.totals.borrow()[self.config.with_members(self.running.budget.phase)].to_vec()
    }

    pub fn best_solutions(&self, most: usize) -> Result<Vec<Arc<Solution>>> {
        self.running.best_solutions(&self.config, most)
    }

    /// Its blocks take them in now, and its later phases find them among their seeds.
    pub fn welcome(&mut self, migrants: &[Arc<Solution>]) {
        self.running.work.welcome(&self.config, migrants);
        add_seeds(&self.config, migrants);
    }

    pub fn blocks(&self) -> Vec<ComponentProgress> {
        self.running.work.blocks(&self.config)
    }

    pub fn save(&self) -> Result<SavedIsland> {
        let running = self.running.save(&self.config)?;
        Ok(SavedIsland { spent: self.spent, run: self.config.run.save(), running })
    }
}
