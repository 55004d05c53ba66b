//! Draws of what may really happen in a shop, which are the same for every rule and schedule.
//!
//! A draw is a shop of its own, so `timing` applies every rule of the shop to it.

use std::sync::{Arc, OnceLock};

use rand::RngExt;
use rand::distr::Open01;
use serde::{Deserialize, Serialize};

use super::disturbances::Disturbances;
use super::rules::{DispatchPolicy, DispatchRule, WorkAhead};
use super::simulation::{DispatchSimulation, dispatch};
use crate::error::{Error, Result};
use crate::search::evaluation::evaluate_batch;
use crate::search::{Budget, Decisions, Decoder, RandomStreams, Rng, Solution, StopSignal};
use crate::shop::{MAX_TICKS, Metric, Pin, Schedule, Shop, Span, Ticks};
use crate::timing::{Problem, ScheduleMeasures};

/// Ticks are split until the mean duration has so many, or small changes would be rounded away.
const TICKS_PER_DURATION: f64 = 1_000.0;
/// Breakdowns are drawn for so many times as long as the shop takes without them.
const BREAKDOWN_HORIZON: f64 = 3.0;
/// The most operations, and the most breakdowns, in all draws together: about a gigabyte.
const MAX_DRAWN: usize = 1_000_000;
/// About how many numbers are handled to simulate one operation.
const COST: usize = 100;

/// All that decides the draws.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SimulatorSettings {
    pub disturbances: Disturbances,
    /// Whether the jobs that have yet to be released arrive at other times.
    pub arrivals: bool,
    pub seed: u64,
}

pub struct Simulator {
    settings: SimulatorSettings,
    problem: Arc<Problem>,
    /// The problem without the config's metrics, and with each tick split into `parts`.
    expected: Arc<Problem>,
    parts: Ticks,
    ahead: WorkAhead,
    /// The period of the breakdowns, in the shop's unit.
    period: [f64; 2],
    /// Each is made when it is first needed, by the thread that needs it.
    draws: Vec<(RandomStreams, OnceLock<Result<Arc<Problem>>>)>,
}

impl Simulator {
    pub fn max_draws(problem: &Problem) -> usize {
        (MAX_DRAWN / problem.operation_count()).clamp(1, 10_000)
    }

    pub fn new(problem: &Arc<Problem>, settings: SimulatorSettings) -> Self {
        let Disturbances { draws, factors, between_breakdowns, .. } = settings.disturbances;
        let mut shop = Shop::clone(&problem.shop);
        let needs_fractions = factors != [1.0; 2] || between_breakdowns.is_some();
        let parts = if needs_fractions { tick_parts(problem) } else { 1 };
        shop.refine_clock(parts);
        let (now, expected) = (shop.clock.in_units(shop.now), Arc::new(Problem::new(shop.into())));

        let mut streams = RandomStreams::new(settings.seed);
        let draws = (0..draws).map(|_| (streams.split(), OnceLock::new())).collect();
        let length = between_breakdowns.map_or(0.0, |_| {
            let rng = &mut RandomStreams::new(0).fresh();
            let usual = dispatch(&expected, DispatchRule::FirstCome, 0.0, rng);
            Decoder::new(&expected).time(&expected, &usual).metrics[Metric::Makespan] - now
        });
        let period = [now, now + BREAKDOWN_HORIZON * factors[1] * length];
        let (problem, ahead) = (Arc::clone(problem), WorkAhead::of(&expected));
        Self { settings, problem, expected, parts, ahead, period, draws }
    }

    pub fn settings(&self) -> SimulatorSettings {
        self.settings
    }

    pub fn draw_count(&self) -> usize {
        self.draws.len()
    }

    /// Simulates each draw that the budget allows, on every core, for one evaluation each.
    pub fn each_draw(
        &self,
        budget: &mut Budget,
        simulate: impl Fn(usize, &StopSignal) -> Result<ScheduleMeasures> + Sync,
    ) -> Result<Vec<Option<ScheduleMeasures>>> {
        let (draws, cost) = (0..self.draws.len(), COST * self.problem.operation_count());
        let all =
            evaluate_batch(budget, draws, cost, (&mut Vec::new(), || ()), |(), draw, stop| {
                Some(simulate(*draw, stop)).filter(|_| !stop.is_due())
            });
        all.into_iter().map(Option::transpose).collect()
    }

    /// What the policy achieves in one draw. The result means nothing once `stop` is due.
    pub fn dispatch(
        &self,
        draw: usize,
        policy: DispatchPolicy,
        stop: &StopSignal,
    ) -> Result<ScheduleMeasures> {
        self.retime(draw, &self.decide(draw, policy, stop)?)
    }

    pub(super) fn decide(
        &self,
        draw: usize,
        policy: DispatchPolicy,
        stop: &StopSignal,
    ) -> Result<Decisions> {
        let (shops, mut ties) = ([&*self.expected, self.draw(draw)?], self.draws[draw].0.clone());
        Ok(DispatchSimulation::new(shops, &self.ahead, policy).run(stop, &mut ties.fresh()))
    }

    /// Like [`Self::decisions`]. Work of no length at one instant stays in the solution's order.
    pub fn decisions_of(&self, solution: &Solution, keeps_starts: bool) -> Decisions {
        let mut places = vec![0; solution.starts.len()];
        (0..).zip(&solution.decisions.sequence).for_each(|(place, id)| places[id.index()] = place);
        let mut schedule = solution.schedule(&self.problem);
        schedule.placements.sort_by_key(|it| (it.start, places[it.operation.index()]));
        self.decisions(&schedule, keeps_starts)
    }

    /// The schedule's machines, order, resources and batches, for [`Self::retime`].
    pub fn decisions(&self, schedule: &Schedule, keeps_starts: bool) -> Decisions {
        let mut decisions = Decisions::in_order_of(&self.problem, schedule);
        for placed in schedule.placements.iter().filter(|_| keeps_starts) {
            let (detail, setup) =
                (decisions.detail_mut(placed.operation), schedule.allocation(placed.operation));
            detail.not_before = placed.start * self.parts;
            detail.setup_not_before = setup.setup_start.unwrap_or(0) * self.parts;
        }
        decisions
    }

    pub fn retime(&self, draw: usize, decisions: &Decisions) -> Result<ScheduleMeasures> {
        let actual = self.draw(draw)?;
        Ok(Decoder::new(actual).time(actual, decisions))
    }

    pub(super) fn draw(&self, draw: usize) -> Result<&Problem> {
        let (streams, actual) = &self.draws[draw];
        let actual = actual.get_or_init(|| self.disturbed(streams.clone()));
        actual.as_deref().map_err(Error::clone)
    }

    fn disturbed(&self, mut streams: RandomStreams) -> Result<Arc<Problem>> {
        let SimulatorSettings { disturbances, arrivals, .. } = self.settings;
        if disturbances.factors == [1.0; 2]
            && disturbances.between_breakdowns.is_none()
            && !arrivals
        {
            return Ok(Arc::clone(&self.expected));
        }
        // Each kind has a stream of its own, so adding one does not change the others.
        let [_ties, durations, breakdowns, releases] = [(); 4].map(|()| streams.fresh());
        let mut shop = Shop::clone(&self.expected.shop);
        if arrivals {
            self.draw_arrivals(&mut shop, releases);
        }
        self.draw_durations(&mut shop, durations);
        self.draw_breakdowns(&mut shop, breakdowns)?;
        if !shop.stays_exact(1) {
            let error = Error::input("the times of a draw are too large to be added up exactly");
            return Err(error.help("give a smaller `overrun` or `repair`"));
        }
        self.with_same_options(shop).map(Arc::new)
    }

    /// Jobs arrive at random between the first and the last release to come, and take their due
    /// dates along. Those that are tied to a time or to other jobs stay.
    fn draw_arrivals(&self, shop: &mut Shop, mut rng: Rng) {
        let free = Vec::from_iter(shop.job_ids().filter(|&id| {
            let job = &shop[id];
            job.release > shop.now
                && job.deadline.is_none()
                && job.operation_ids().all(|id| shop[id].pin.start.is_none())
                && shop.parts(id).next().is_none()
                && self.expected.assemblies(id).is_empty()
        }));
        let releases = || free.iter().map(|&job| shop[job].release);
        let Some((first, last)) = releases().min().zip(releases().max()) else { return };
        for id in free {
            let job = &mut shop.jobs[id.index()];
            let shift = rng.random_range(first..=last) - job.release;
            let own =
                shop.operations[job.operations.clone()].iter_mut().flat_map(|it| &mut it.release);
            own.chain(&mut job.due).chain([&mut job.release]).for_each(|time| *time += shift);
        }
    }

    /// An operation has one factor for all its machines. Work that is done stays as it was.
    fn draw_durations(&self, shop: &mut Shop, mut rng: Rng) {
        for operation in &mut shop.operations {
            let (factor, pin) =
                (self.settings.disturbances.factor(rng.sample(Open01)), operation.pin);
            let on = operation.on.iter_mut().map(|on| (on.machine, &mut on.duration));
            let by = operation.by_resource.iter_mut().map(|by| (by.machine, &mut by.duration));
            for (machine, duration) in on.chain(by) {
                let calendar = &shop.machines[machine.index()].calendar;
                let done = match pin.start.filter(|&start| start <= shop.now) {
                    Some(_) if pin.end.is_some() => *duration,
                    Some(start) => calendar.worked(shop.now) - calendar.worked(start),
                    None => 0,
                };
                if done < *duration {
                    let left = ((*duration - done) as f64 * factor).round() as Ticks;
                    *duration = done + left.max(1);
                }
            }
        }
    }

    fn draw_breakdowns(&self, shop: &mut Shop, mut rng: Rng) -> Result<()> {
        let (disturbances, [from, until]) = (&self.settings.disturbances, self.period);
        let Some(mean) = disturbances.between_breakdowns else { return Ok(()) };
        if (until - from) / mean * (shop.machines.len() * self.draws.len()) as f64
            > MAX_DRAWN as f64
        {
            return Err(Error::input(format!("these draws have more than {MAX_DRAWN} breakdowns"))
                .help("`breakdowns` is the time between two, in the shop's unit: raise it, or take fewer draws"));
        }
        // Work that starts just now must not find its machine down.
        let tick = |time| shop.clock.nearest_tick(time).clamp(shop.now + 1, MAX_TICKS);
        for machine in &mut shop.machines {
            let periods = disturbances.breakdowns(self.period, || rng.sample(Open01));
            let spans = periods.map(|[start, end]| Span::new(tick(start), tick(end)));
            machine.calendar.change_exceptions(|_, down| down.extend(spans));
        }
        Ok(())
    }

    /// Loosens what a draw may have made impossible, so that decisions serve every draw.
    fn with_same_options(&self, mut shop: Shop) -> Result<Problem> {
        for id in shop.operation_ids() {
            let (operation, options) =
                (&mut shop.operations[id.index()], self.expected.options(id));
            operation.on.retain(|on| self.expected.choice_of(id, on.machine).is_some());
            if operation.pin.start > Some(shop.now) {
                operation.release = operation.pin.start;
                operation.pin = Pin { start: None, end: None, ..operation.pin };
            }
            if !operation.pausable && shop.usable(id).count() < options.len() {
                shop.operations[id.index()].pausable = true;
            }
        }
        let actual = Problem::new(shop.into());
        let is_lost = |&id: &_| actual.options(id).len() < self.expected.options(id).len();
        match actual.shop.operation_ids().find(is_lost) {
            None => Ok(actual),
            Some(id) => Err(Error::input(format!(
                "in one draw, a machine of {} and its resources never work together for long enough",
                actual.shop.describe(id)
            ))
            .help("give them common shifts")),
        }
    }
}

fn tick_parts(problem: &Problem) -> Ticks {
    let work: f64 =
        problem.shop.operation_ids().map(|id| problem.options(id)[0].duration as f64).sum();
    let mean = (work / problem.operation_count() as f64).max(1.0);
    let parts = (TICKS_PER_DURATION / mean).ceil() as Ticks;
    // The margin leaves room for overruns.
    if problem.shop.stays_exact(64 * parts) { parts } else { 1 }
}
