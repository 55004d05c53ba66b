//! The search for the remedies that give the least lateness for their cost.
//!
//! It is a large neighbourhood search over what is bought. A trial takes a remedy from the front,
//! gives up some purchases and makes others, and lets the solver reorder the work. It then trims the
//! purchases to those that this order needs, which takes only a timing for each test.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::offers::{Offer, RemedyKind, Subject};
use crate::error::Result;
use crate::pipeline::{Limits, RunSpec};
use crate::search::{Decisions, Decoder, Problem, RandomStreams, Rng};
use crate::shop::{Metric, Placement, Schedule, Shop, Span, Ticks};
use crate::timing::Timetable;
use crate::whatif::edited_shop::EditedShop;
use crate::whatif::questions::answer::late_jobs;
use crate::whatif::questions::searches::{QuestionSolver, without_rates};
use crate::whatif::solver::parallel_map;

/// Trials that start from the same front. It is fixed, so that threads do not change the result.
const TRIALS_AT_ONCE: usize = 4;
/// The search ends after so many trials without a gain.
const PATIENCE: u64 = 300;
/// A trial's evaluations, for each operation that has not started.
const EFFORT_PER_OPERATION: u64 = 60;
/// Under a counted limit, there is one trial for so many of its evaluations.
const EVALUATIONS_PER_TRIAL: u64 = 10;

/// All or a part of an offer.
#[derive(Clone, Copy, PartialEq)]
pub struct Purchase {
    /// Its index among the offers.
    index: usize,
    pub part: Offer,
}

#[derive(Clone)]
pub struct Remedy {
    pub purchases: Vec<Purchase>,
    pub schedule: Schedule,
    /// The weighted tardiness.
    pub lateness: f64,
}

impl Remedy {
    /// Money, and then hours, which decide where nothing has a price.
    pub fn cost(&self) -> [f64; 2] {
        let sum = |of: fn(&Offer) -> f64, parts: f64| {
            (self.purchases.iter().fold(0.0, |sum, it| sum + of(&it.part)) * parts).round() / parts
        };
        [sum(|it| it.price, 100.0), sum(|it| it.hours, 1e6)]
    }

    fn is_as_good_as(&self, other: &Self) -> bool {
        self.cost() <= other.cost() && self.lateness <= other.lateness
    }
}

/// The remedies of which no other is both as cheap and as punctual, the cheapest first.
#[derive(Default)]
pub struct RemedyFront(pub Vec<Remedy>);

impl RemedyFront {
    /// True if it is a gain. An equal one takes the place of the old, so that the search moves on.
    pub fn offer(&mut self, new: Remedy) -> bool {
        if let Some(old) = self.0.iter_mut().find(|old| old.is_as_good_as(&new)) {
            if new.is_as_good_as(old) {
                *old = new;
            }
            return false;
        }
        self.0.retain(|old| !new.is_as_good_as(old));
        self.0.insert(self.0.partition_point(|old| old.lateness > new.lateness), new);
        true
    }

    pub fn least_late(&self) -> &Remedy {
        self.0.last().expect("doing nothing is always there")
    }
}

pub struct RemedySearch<'a> {
    pub solver: &'a QuestionSolver<'a>,
    /// The shop without any remedy. Its ticks are fine enough for all offers.
    pub base: &'a EditedShop,
    pub offers: &'a [Offer],
    /// Overtime is bought in multiples of this.
    pub step: Ticks,
}

impl RemedySearch<'_> {
    /// `start` is a good schedule of the shop without any remedy.
    pub fn run(&self, start: Schedule) -> Result<RemedyFront> {
        let (solver, shop) = (self.solver, self.base.shop());
        let lateness = start.metrics(shop)[Metric::WeightedTardiness];
        let mut front = RemedyFront(vec![Remedy { purchases: vec![], schedule: start, lateness }]);
        let mut streams = RandomStreams::new(solver.on_time.seed());
        let is_over = solver.timer(0.8);
        let listener = &solver.solver.listener;
        listener.begin("searching for remedies", PATIENCE as usize);

        // With every hour open, the search learns how little lateness is possible.
        let is_time = |&index: &usize| self.offers[index].kind != RemedyKind::Subcontract;
        let all = (0..self.offers.len()).filter(is_time).map(|index| self.whole(index)).collect();
        let spec = solver.on_time.with_limits(solver.limits(0.15));
        let rng = &mut streams.fresh();
        let open = self.reordered(all, &front.least_late().schedule, &spec);
        if let Some(remedy) = open {
            self.trim(remedy, &mut front, rng, &solver.timer(0.6));
        }

        let given = solver.limits(1.0);
        let open = shop.operations.iter().filter(|it| it.pin.start.is_none()).count() as u64;
        let effort = Limits::of_evaluations(EFFORT_PER_OPERATION * (open + 2));
        let most = given.evaluations.map(|all| all / EVALUATIONS_PER_TRIAL).or(given.iterations);
        let (mut trials, mut last_gain) = (0, 0);
        while !is_over()
            && !self.offers.is_empty()
            && front.0[0].lateness > 0.0
            && trials < most.unwrap_or(u64::MAX).min(last_gain + PATIENCE)
        {
            let spec =
                solver.on_time.with_limits(solver.limits(0.1).within(effort)).with_threads(1);
            let threads = solver.solver.spec().threads();
            let streams = (0..TRIALS_AT_ONCE).map(|_| streams.fresh());
            let found = parallel_map(threads, streams, |_, mut rng| {
                let mut seen = RemedyFront::default();
                let (purchases, start) = self.varied(&front, &mut rng);
                if let Some(remedy) =
                    self.reordered(purchases, start, &spec.with_seed(rng.random()))
                {
                    self.trim(remedy, &mut seen, &mut rng, &is_over);
                }
                seen.0
            });
            trials += TRIALS_AT_ONCE as u64;
            for remedy in found.into_iter().flatten() {
                if front.offer(remedy) {
                    last_gain = trials;
                }
            }
            (0..TRIALS_AT_ONCE).for_each(|_| listener.advance());
        }
        Ok(front)
    }

    pub fn shop_with(&self, purchases: &[Purchase]) -> Result<EditedShop> {
        let mut edited = self.base.clone();
        purchases.iter().try_for_each(|purchase| purchase.part.buy(&mut edited))?;
        Ok(edited)
    }

    /// The same without the plan, so that no work waits for its planned start.
    fn unplanned_shop(&self, purchases: &[Purchase]) -> Option<Shop> {
        let mut shop = without_rates(self.shop_with(purchases).ok()?.shop().clone());
        shop.set_plan(&Schedule::default());
        Some(shop)
    }

    fn whole(&self, index: usize) -> Purchase {
        Purchase { index, part: self.offers[index] }
    }

    /// The best that a search finds with these purchases. None if it finds no valid schedule.
    fn reordered(
        &self,
        purchases: Vec<Purchase>,
        start: &Schedule,
        spec: &RunSpec,
    ) -> Option<Remedy> {
        let shop = self.unplanned_shop(&purchases)?;
        let schedule = self.solver.search(spec, shop.clone(), &taken_back(&shop, start)).ok()?;
        let lateness = schedule.metrics(&shop)[Metric::WeightedTardiness];
        Some(Remedy { purchases, schedule, lateness })
    }

    /// The machines and the order of a schedule, timed with these purchases.
    fn retimed(&self, purchases: Vec<Purchase>, order: &Schedule) -> Option<(Remedy, Arc<Shop>)> {
        let shop = Arc::new(self.unplanned_shop(&purchases)?);
        let problem = Problem::new(Arc::clone(&shop));
        let mut decoder = Decoder::new(&problem);
        let measures =
            decoder.time(&problem, &Decisions::following(&problem, &taken_back(&shop, order)));
        let (schedule, lateness) =
            (decoder.timetable().schedule(), measures.metrics[Metric::WeightedTardiness]);
        (measures.infeasibility == 0).then_some((Remedy { purchases, schedule, lateness }, shop))
    }

    /// The purchases of a trial, and the schedule that it starts from.
    fn varied<'f>(&self, front: &'f RemedyFront, rng: &mut Rng) -> (Vec<Purchase>, &'f Schedule) {
        let any = front.0.choose(rng).filter(|_| rng.random_bool(0.4));
        let Remedy { purchases, schedule, .. } = any.unwrap_or(front.least_late());
        let mut purchases = purchases.clone();
        purchases.shuffle(rng);
        let gives_up = !purchases.is_empty() && rng.random_bool(0.8);
        if gives_up {
            let shortened = self.shortened(purchases[0], self.step, rng.random());
            match shortened.filter(|_| rng.random_bool(0.3)) {
                Some(shorter) => purchases[0] = shorter,
                None => drop(purchases.drain(..few(rng).min(purchases.len()))),
            }
        }
        if !gives_up || rng.random_bool(0.7) {
            let mut candidates = self.helpful(&purchases, schedule, rng);
            if candidates.is_empty() || rng.random_bool(0.15) {
                candidates = (0..self.offers.len()).collect();
            }
            let count = few(rng);
            let chosen = Vec::from_iter(candidates.sample(rng, count).copied());
            // A machine's extra hours are of no use without its people.
            let is_added = |&index: &usize| {
                let Offer { subject, span, .. } = self.offers[index];
                let is_meanwhile = |&other: &usize| {
                    let other = self.offers[other];
                    other.kind != RemedyKind::Subcontract && overlap(other.span, span)
                };
                chosen.contains(&index)
                    || matches!(subject, Subject::Member(..)) && chosen.iter().any(is_meanwhile)
            };
            purchases.retain(|purchase| !is_added(&purchase.index));
            purchases.extend((0..self.offers.len()).filter(is_added).map(|it| self.whole(it)));
        }
        (purchases, schedule)
    }

    /// The offers that could speed up the critical path of one of the jobs that would be late.
    fn helpful(&self, purchases: &[Purchase], order: &Schedule, rng: &mut Rng) -> Vec<usize> {
        let Some((Remedy { schedule, .. }, shop)) = self.retimed(purchases.into(), order) else {
            return Vec::new();
        };
        let Some(&job) = late_jobs(&shop, &schedule).choose(rng) else { return Vec::new() };
        let timetable = Timetable::of(&shop, &schedule);
        let mut since = shop.now;
        let path = timetable.critical_path(&*shop, shop[job].last()).into_iter().map(|id| {
            let end = timetable.span(id).end;
            (id, Span::new(std::mem::replace(&mut since, end), end))
        });
        let path = Vec::from_iter(path);
        let helps = |&index: &usize| {
            let Offer { subject, span, .. } = self.offers[index];
            path.iter().any(|&(id, turn)| match subject {
                Subject::Machine(it) => overlap(span, turn) && shop[id].duration_on(it).is_some(),
                Subject::Member(resource, _) => {
                    overlap(span, turn) && schedule.allocation(id).resources.contains(&resource)
                }
                Subject::Operation(operation) => operation == id,
            })
        };
        (0..self.offers.len()).filter(helps).collect()
    }

    /// Gives up all that the remedy's order of work does not need. `seen` is offered every test.
    pub fn trim(
        &self,
        mut remedy: Remedy,
        seen: &mut RemedyFront,
        rng: &mut Rng,
        is_over: &impl Fn() -> bool,
    ) -> Remedy {
        seen.offer(remedy.clone());
        let mut try_instead = |remedy: &mut Remedy, purchases: Vec<Purchase>| {
            let Some((tried, _)) = self.retimed(purchases, &remedy.schedule) else { return false };
            seen.offer(tried.clone());
            let is_as_good = tried.lateness <= remedy.lateness;
            if is_as_good {
                *remedy = tried;
            }
            is_as_good
        };
        // Whole groups go at once, so that the many purchases that do nothing take few tests.
        let mut all = remedy.purchases.clone();
        all.shuffle(rng);
        if rng.random() {
            all.sort_by(|a, b| b.part.price.total_cmp(&a.part.price));
        }
        let (idle, used): (Vec<_>, Vec<_>) = all.iter().partition(|Purchase { part, .. }| {
            let is_meanwhile = |it: &&Placement| overlap(Span::new(it.start, it.end), part.span);
            let mut work = remedy.schedule.placements.iter().filter(is_meanwhile);
            match part.subject {
                Subject::Machine(machine) => work.all(|it| it.machine != machine),
                _ => false,
            }
        });
        let mut groups =
            Vec::from_iter([&used[..], &idle[..]].into_iter().filter(|it| !it.is_empty()));
        while let Some(group) = groups.pop().filter(|_| !is_over()) {
            let others =
                remedy.purchases.iter().filter(|it| !group.contains(it)).copied().collect();
            if !try_instead(&mut remedy, others) && group.len() > 1 {
                let (first, second) = group.split_at(group.len() / 2);
                groups.extend([second, first]);
            }
        }
        for at in 0..remedy.purchases.len() {
            for from_start in [false, true] {
                let steps = remedy.purchases[at].part.span.length() / self.step;
                for power in (0..=steps.max(1).ilog2()).rev().take_while(|_| !is_over()) {
                    let mut purchases = remedy.purchases.clone();
                    if let Some(it) = self.shortened(purchases[at], self.step << power, from_start)
                    {
                        purchases[at] = it;
                        try_instead(&mut remedy, purchases);
                    }
                }
            }
        }
        remedy
    }

    /// Overtime with so much less at one end. A last step that is not whole counts as a step.
    fn shortened(&self, purchase: Purchase, by: Ticks, from_start: bool) -> Option<Purchase> {
        let (Span { start, end }, offer) = (purchase.part.span, self.offers[purchase.index]);
        let whole_steps = (end - start + self.step - 1) / self.step * self.step;
        let span = match from_start {
            true => Span::new(start + by, end),
            false => Span::new(start, start + whole_steps - by),
        };
        (offer.kind == RemedyKind::Overtime && span.length() > 0)
            .then(|| Purchase { part: offer.narrowed(span), ..purchase })
    }
}

/// The schedule without the subcontractor, if the shop no longer has one.
fn taken_back(shop: &Shop, schedule: &Schedule) -> Schedule {
    let mut schedule = schedule.clone();
    for placed in
        schedule.placements.iter_mut().filter(|it| it.machine.index() >= shop.machines.len())
    {
        placed.machine = shop[placed.operation].on[0].machine;
    }
    schedule
}

/// Mostly 1 or 2, and now and then many.
fn few(rng: &mut Rng) -> usize {
    *[1, 1, 1, 1, 2, 2, 2, 3, 4, 8].choose(rng).expect("there are some")
}

fn overlap(a: Span, b: Span) -> bool {
    a.start < b.end && b.start < a.end
}
