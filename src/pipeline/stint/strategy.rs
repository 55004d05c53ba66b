//! Strategies: phases that run only when the script that holds them steps them.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use super::solo::Solo;
use super::{MAX_SEEDS, Moment, best_distinct};
use crate::error::Result;
use crate::pipeline::PhaseState;
use crate::pipeline::ledger::Meter;
use crate::pipeline::pass::Terms;
use crate::pipeline::plan::Plan;
use crate::pipeline::until::Ends;
use crate::script::SteppedStrategy as Strategy;
use crate::search::Solution;

pub struct Strategies(Vec<Rc<RefCell<Solo>>>);

impl Strategies {
    pub fn new(plan: &Plan, holder: Terms) -> Self {
        let solos = Self::terms(plan, holder).map(|terms| Solo::new(plan, terms));
        Self(solos.map(RefCell::new).map(Rc::new).collect())
    }

    /// Each has its holder's budget, and so its `progress`.
    pub fn terms(plan: &Plan, holder: Terms) -> impl Iterator<Item = Terms> {
        let members = plan.phases[holder.phase].members.iter();
        members.map(move |&phase| Terms { phase, ends: Ends::default(), ..holder })
    }

    pub fn each(&self) -> impl Iterator<Item = RefMut<'_, Solo>> {
        self.0.iter().map(|solo| solo.borrow_mut())
    }

    /// What the holder sees as `run.strategies` during one call.
    pub fn lend(&self, plan: &Rc<Plan>, moment: Moment) -> Vec<Rc<dyn Strategy>> {
        let lend = |solo: &Rc<RefCell<Solo>>| -> Rc<dyn Strategy> {
            let (plan, solo) = (Rc::clone(plan), Rc::clone(solo));
            Rc::new(Lent { plan, solo, moment, since: Instant::now() })
        };
        self.0.iter().map(lend).collect()
    }
}

struct Lent {
    plan: Rc<Plan>,
    solo: Rc<RefCell<Solo>>,
    /// When the holder's call began.
    moment: Moment,
    since: Instant,
}

impl Lent {
    /// Lets the strategy use the run, and gives it back to the holder as it was.
    fn in_turn<T>(&self, work: impl FnOnce(&mut Solo) -> T) -> T {
        let host = &self.plan.host;
        let (objective, best) = {
            let context = host.context();
            (context.objective.clone(), context.phase_best().cloned())
        };
        let mut board = host.board();
        let holders = (board.variables, board.finished, std::mem::take(&mut board.strategies));
        drop(board);

        let solo = &mut *self.solo.borrow_mut();
        let result = work(solo);

        let (mut context, board) = (host.context(), &mut *host.board());
        (board.variables, board.finished, board.strategies) = holders;
        context.objective = objective;
        context.resume_phase(best);
        solo.best().into_iter().for_each(|found| context.offer(found));
        result
    }

    fn now(&self) -> Moment {
        let Moment { now: then, left } = self.moment;
        let evaluations = self.plan.host.context().budget.spent() - then.evaluations;
        let now = then.after(self.since.elapsed().as_secs_f64(), false, evaluations);
        Moment { now, left: left.less(now - then) }
    }

    /// It begins from all that the run has found by now.
    fn start(&self, solo: &mut Solo) -> Result<bool> {
        let mut seeds = Vec::from_iter(self.plan.host.context().best().cloned());
        seeds.extend(self.plan.host.board().seeds.iter().cloned());
        let seeds = best_distinct(&self.plan, seeds, MAX_SEEDS);
        self.plan.host.board().seeds = seeds;
        solo.advance(&self.plan, self.now())
    }
}

impl Strategy for Lent {
    fn name(&self) -> String {
        self.plan.phases[self.solo.borrow().terms.phase].label()
    }

    fn step(&self) -> Result<()> {
        self.in_turn(|solo| {
            let (plan, meter) = (&self.plan, Meter::start(&self.plan));
            if !solo.has_started() {
                self.start(solo)?;
            }
            let stepped = !solo.has_ended(plan) && solo.advance(plan, self.now())?;
            let (reading, Terms { phase, allowance, began, .. }) = (meter.read(plan), solo.terms);
            let progress = allowance.used(self.now().now - began).unwrap_or(0.0);
            let account = &mut plan.ledger.borrow_mut()[phase];
            account.charge(reading, stepped);
            account.progress = progress;
            account.state =
                if solo.has_ended(plan) { PhaseState::Done } else { PhaseState::Running };
            Ok(())
        })
    }

    fn restart(&self) {
        let solo = &mut *self.solo.borrow_mut();
        *solo = Solo::new(&self.plan, solo.terms);
    }

    fn welcome(&self, migrant: Arc<Solution>) {
        self.in_turn(|solo| solo.welcome(&self.plan, &[migrant]));
    }

    fn best(&self) -> Option<Arc<Solution>> {
        self.solo.borrow().best().cloned()
    }

    fn stall(&self) -> u64 {
        self.solo.borrow().stall().unwrap_or(0)
    }

    fn is_done(&self) -> bool {
        self.solo.borrow().has_ended(&self.plan)
    }
}
