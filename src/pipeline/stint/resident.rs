//! One island: a thread with an engine of its own, which does what it is sent.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Sender};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{MAX_SEEDS, Moment, Stint, best_distinct};
use crate::error::{Error, Result};
use crate::pipeline::allowance::{Allowance, Spent};
use crate::pipeline::ledger::Account;
use crate::pipeline::pass::Terms;
use crate::pipeline::plan::{Blueprint, Plan};
use crate::pipeline::{BlockProgress, pool};
use crate::script::SavedRunHandle;
use crate::search::{Measures, Solution};

/// The way to an island from the thread that runs its phase. Dropping it ends the island.
pub struct Ferry {
    errands: Sender<Errand>,
    _pool: rayon::ThreadPool,
}

type Errand = Box<dyn FnOnce(&mut Result<Resident>) + Send>;

pub struct Resident {
    plan: Rc<Plan>,
    stint: Stint,
    /// The seconds are those of the phase that holds it; the counts are its own.
    spent: Spent,
    front_revision: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    spent: Spent,
    host: SavedRunHandle,
    stint: super::Saved,
}

/// What an island begins with.
pub struct Charter {
    pub blueprint: Blueprint,
    pub terms: Terms,
    pub accounts: Vec<Account>,
    pub host: SavedRunHandle,
    pub saved: Option<Saved>,
}

/// What an island has done since it last told.
pub struct News {
    pub evaluations: u64,
    pub found: Vec<Arc<Solution>>,
    pub is_over: bool,
    pub accounts: Vec<Account>,
    pub current: Option<Measures>,
    pub plots: Vec<(String, f64)>,
    pub log: Vec<String>,
    pub unlogged: u64,
    pub failure: Option<Error>,
}

impl Ferry {
    pub fn new(charter: Charter) -> Result<Self> {
        let (errands, arrivals) = mpsc::channel::<Errand>();
        let pool = pool::of(charter.blueprint.threads)?;
        pool.spawn(move || {
            let mut resident = guarded(|| Resident::new(charter));
            arrivals.into_iter().for_each(|errand| errand(&mut resident));
        });
        Ok(Self { errands, _pool: pool })
    }

    /// Sends work, whose result comes back under this number.
    pub fn send<T: Send + 'static>(
        &self,
        number: usize,
        results: Sender<(usize, Result<T>)>,
        work: impl FnOnce(&mut Resident) -> Result<T> + Send + 'static,
    ) {
        // Neither end can be gone: the island lasts as long as the ferry, and the sender waits.
        let _ = self.errands.send(Box::new(move |resident| {
            let result = guarded(|| work(resident.as_mut().map_err(|error| error.clone())?));
            let _ = results.send((number, result));
        }));
    }
}

/// Even a bug on an island must end the run in order, with its best schedule kept.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let crashed = |_| Err(Error::failure("an island crashed").help("please report this as a bug"));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(crashed)
}

impl Resident {
    fn new(Charter { blueprint, terms, accounts, host, saved }: Charter) -> Result<Self> {
        let plan = Rc::new(blueprint.build()?);
        plan.ledger.borrow_mut()[plan.family(terms.phase)].clone_from_slice(&accounts);
        plan.host.restore(&host);
        let stint = match &saved {
            Some(saved) => Stint::restore(&plan, terms, &saved.stint)?,
            None => Stint::new(&plan, terms)?,
        };
        let spent = saved.map_or(terms.began, |saved| saved.spent);
        Ok(Self { plan, stint, spent, front_revision: 0 })
    }

    /// Steps until it has made `goal` evaluations in all. A step is not cut short to meet that.
    pub fn work(&mut self, goal: u64, seconds: f64, left: Allowance, sent: Instant) -> News {
        self.spent.seconds = seconds;
        let (before, mut failure) = (self.spent, None);
        // Steps that evaluate nothing would never get there.
        for _ in before.evaluations..goal {
            self.spent.seconds = seconds + sent.elapsed().as_secs_f64();
            let is_cut = left.is_used_up(self.spent - before)
                || self.plan.host.context().budget.interrupt.requested.load(Ordering::Relaxed);
            if self.spent.evaluations >= goal
                || is_cut
                || self.stint.is_over(&self.plan, self.spent)
            {
                break;
            }
            let moment = Moment { now: self.spent, left: left.less(self.spent - before) };
            match self.stint.advance(&self.plan, moment) {
                Ok(stepped) => self.spent.iterations += u64::from(stepped),
                Err(error) => failure = Some(error),
            }
            self.spent.evaluations = self.plan.host.context().budget.spent();
            if failure.is_some() {
                break;
            }
        }
        self.news(before, failure)
    }

    pub fn fire(&mut self, rule: &str, left: Allowance) -> (usize, News) {
        let before = self.spent;
        let fired = self.stint.fire(&self.plan, rule, Moment { now: before, left });
        self.spent.evaluations = self.plan.host.context().budget.spent();
        (*fired.as_ref().unwrap_or(&0), self.news(before, fired.err()))
    }

    fn news(&mut self, before: Spent, failure: Option<Error>) -> News {
        let (plan, is_over) = (&self.plan, self.stint.is_over(&self.plan, self.spent));
        if is_over {
            self.stint.close(plan);
        }
        let (context, mut board) = (plan.host.context(), plan.host.board());
        let mut found = Vec::from_iter(context.best().cloned());
        if std::mem::replace(&mut self.front_revision, context.front_revision())
            != context.front_revision()
        {
            found.extend(context.front().iter().cloned());
        }
        News {
            evaluations: self.spent.evaluations - before.evaluations,
            accounts: self.accounts(),
            current: board.current,
            plots: board.plots.clone(),
            log: std::mem::take(&mut board.log),
            unlogged: std::mem::take(&mut board.unlogged),
            found,
            is_over,
            failure,
        }
    }

    pub fn accounts(&self) -> Vec<Account> {
        self.plan.ledger.borrow()[self.plan.family(self.stint.terms.phase)].to_vec()
    }

    pub fn elite(&self, most: usize) -> Result<Vec<Arc<Solution>>> {
        self.stint.elite(&self.plan, most)
    }

    /// Its blocks take them in now, and its later phases find them among their seeds.
    pub fn welcome(&mut self, migrants: &[Arc<Solution>]) {
        self.stint.welcome(&self.plan, migrants);
        let seeds = [migrants, &self.plan.host.board().seeds].concat();
        let seeds = best_distinct(&self.plan, seeds, MAX_SEEDS);
        self.plan.host.board().seeds = seeds;
    }

    pub fn blocks(&self) -> Vec<BlockProgress> {
        self.stint.blocks(&self.plan)
    }

    pub fn save(&self) -> Result<Saved> {
        let stint = self.stint.save(&self.plan)?;
        Ok(Saved { spent: self.spent, host: self.plan.host.save(), stint })
    }
}

impl Saved {
    pub fn host(&self) -> &SavedRunHandle {
        &self.host
    }
}
