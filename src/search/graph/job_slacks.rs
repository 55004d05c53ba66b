//! For sums over jobs: how much later each operation may start before it delays each job.
//!
//! This is a tail for each job, counted back from the job's completion. Only small slacks matter
//! to a move, so they are kept in 16 bits, and 32 jobs are handled at once.

use multiversion::multiversion;

use super::{NONE, ScheduleGraph};
use crate::search::{Problem, WeightedMetricGoals};
use crate::shop::{Metric, Metrics, Ticks};

const WIDTH: usize = 32;
/// Times are halved until the mean duration is below this, so that 64 of them fit 16 bits.
const MEAN_DURATION_BITS: u32 = 9;
/// The dearest term's price. The cost of `WIDTH` terms then fits 32 bits.
const TOP_PRICE: f64 = 1024.0;

/// A number for each of `WIDTH` terms.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct TermVector([i16; WIDTH]);

/// What a job costs if it ends after `due`. A job may have two, and flowtime is due at the release.
struct CompletionTerm {
    /// The job's last operation.
    node: u32,
    due: Ticks,
    per_tick: f64,
    if_late: f64,
}

/// The prices of the late terms whose critical paths come to a node, by the arc that they take.
#[derive(Clone, Copy, Default)]
pub struct CriticalPrices {
    pub by_job: i64,
    pub by_machine: i64,
}

/// A node, and by how much a move delays its start; the delay is negative for a gain.
pub type NodeDelay = (u32, Ticks);
/// The successors of all that a move times again. Unused places hold [`NONE`].
pub type MoveDelays = [NodeDelay; 5];

pub struct JobSlacks {
    terms: Vec<CompletionTerm>,
    mean_duration: Ticks,
    /// Slacks and delays are counted in 2 to this power of ticks.
    shift: u32,
    /// For each node, as many as `prices` has. The spacer behind a job stands for its completion.
    slacks: Vec<TermVector>,
    /// The time left until each term is due, and the price of going beyond it.
    prices: Vec<[TermVector; 2]>,
    /// What [`weigh_delays`] gives if nothing changes.
    unchanged: i64,
    /// By node. The spacer behind a job has the job's completion, if the job has a term.
    starts: Vec<Ticks>,
    /// By node.
    pub critical: Vec<CriticalPrices>,
    /// What a unit of an estimate is in the objective.
    pub unit: f64,
}

impl JobSlacks {
    pub fn new(problem: &Problem, graph: &ScheduleGraph<Ticks>, aim: &WeightedMetricGoals) -> Self {
        let terms = completion_terms(problem, &aim.weights);
        let vectors = terms.len().div_ceil(WIDTH);
        let mut slacks = vec![TermVector([i16::MAX; WIDTH]); graph.nodes.len() * vectors];
        for (index, term) in terms.iter().enumerate() {
            slacks[(term.node as usize + 1) * vectors + index / WIDTH].0[index % WIDTH] = 0;
        }
        let work: Ticks = graph.options.iter().map(|&(_, duration)| duration).sum();
        let mean_duration = (work / graph.options.len() as Ticks).max(1);
        Self {
            terms,
            mean_duration,
            shift: (mean_duration.ilog2() + 1).saturating_sub(MEAN_DURATION_BITS),
            slacks,
            prices: vec![[TermVector([0; WIDTH]); 2]; vectors],
            unchanged: 0,
            starts: vec![Ticks::MAX / 2; graph.nodes.len()],
            critical: vec![CriticalPrices::default(); graph.nodes.len()],
            unit: 0.0,
        }
    }

    /// The objective's value for the graph as it is.
    pub fn cost(&self, graph: &ScheduleGraph<Ticks>) -> f64 {
        let cost = |term: &CompletionTerm| {
            let tardiness = (graph.node(term.node).completion - term.due).max(0);
            term.per_tick * tardiness as f64 + term.if_late * f64::from(tardiness > 0)
        };
        self.terms.iter().map(cost).sum()
    }

    /// Follows the graph's times, and lists the operations on the critical paths of late terms.
    pub fn update(&mut self, graph: &ScheduleGraph<Ticks>, critical: &mut Vec<u32>) {
        self.price_terms(graph);
        critical.resize(graph.order.len(), NONE);
        let count = pass_back(self, graph, critical);
        critical.truncate(count);
    }

    fn price_terms(&mut self, graph: &ScheduleGraph<Ticks>) {
        let end = |term: &CompletionTerm| graph.node(term.node).completion;
        // Being late at all has no slope, so the jobs that are nearly on time get the highest price.
        let price = |term: &CompletionTerm| {
            term.per_tick
                + term.if_late / ((end(term) - term.due).max(0) + self.mean_duration) as f64
        };
        let step = self.terms.iter().map(price).fold(0.0, f64::max) / TOP_PRICE;
        (self.unit, self.unchanged) = (step * (1_u64 << self.shift) as f64, 0);
        self.terms.iter().for_each(|term| self.critical[term.node as usize + 1].by_job = 0);
        for (index, term) in self.terms.iter().enumerate() {
            let [rooms, prices] = &mut self.prices[index / WIDTH];
            let room = narrow((term.due - end(term)) >> self.shift);
            let price = ((price(term) / step + 0.5) as i16).max(1);
            (rooms.0[index % WIDTH], prices.0[index % WIDTH]) = (room, price);
            self.unchanged += i64::from(room.max(0)) * i64::from(price);
            self.starts[term.node as usize + 1] = end(term);
            self.critical[term.node as usize + 1].by_job += i64::from(price) * i64::from(room < 0);
        }
    }

    /// The node's delay if what it follows ends at this time.
    #[inline(always)]
    pub fn delay(&self, node: u32, after: Ticks) -> NodeDelay {
        (node, (after - self.starts[node as usize] + (1 << self.shift >> 1)) >> self.shift)
    }

    /// How the objective changes with the delays. Only jobs whose critical path runs through
    /// `first` can gain, and the paths that avoid the move are taken to let them.
    #[inline(always)]
    pub fn estimate(&self, first: u32, delays: &MoveDelays) -> i64 {
        weigh_delays(self, first, delays) - self.unchanged
    }
}

fn completion_terms(problem: &Problem, weights: &Metrics) -> Vec<CompletionTerm> {
    let (shop, mut terms) = (&problem.shop, Vec::new());
    let tick = shop.clock.in_units(1);
    for (earlier_jobs, job) in shop.jobs.iter().enumerate() {
        let node = (job.operations.end + earlier_jobs) as u32;
        let per_tick = weights[Metric::Flowtime] * tick;
        terms.push(CompletionTerm { node, due: job.release, per_tick, if_late: 0.0 });
        let weight = job.weight as f64 / shop.unit_weight as f64;
        let per_tick =
            (weights[Metric::Tardiness] + weights[Metric::WeightedTardiness] * weight) * tick;
        let if_late = weights[Metric::LateJobs];
        terms.extend(job.due.map(|due| CompletionTerm { node, due, per_tick, if_late }));
    }
    terms.retain(|term| term.per_tick + term.if_late > 0.0);
    terms
}

#[inline(always)]
fn narrow(time: Ticks) -> i16 {
    time.clamp(-Ticks::from(i16::MAX), Ticks::from(i16::MAX)) as i16
}

/// Gives each node the lesser slack of its successors, and their critical paths. Returns how many
/// nodes it has written to `listed`.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn pass_back(table: &mut JobSlacks, graph: &ScheduleGraph<Ticks>, listed: &mut [u32]) -> usize {
    let (vectors, shift, mut count) = (table.prices.len(), table.shift, 0);
    let (slacks, starts, critical) =
        (&mut table.slacks[..], &mut table.starts[..], &mut table.critical[..]);
    for &id in graph.order.iter().rev() {
        let (v, node) = (id as usize, graph.node(id));
        let next = graph.slot_node[node.slot as usize + 1] as usize;
        // Rounded up, so that only a critical operation has no slack.
        let idle = |w: usize| narrow((starts[w] - node.completion + (1 << shift) - 1) >> shift);
        let (in_job, on_machine) = (idle(v + 1), idle(next));
        for part in 0..vectors {
            let (a, b) = (slacks[(v + 1) * vectors + part].0, slacks[next * vectors + part].0);
            let mut least = [0; WIDTH];
            for i in 0..WIDTH {
                least[i] = a[i].saturating_add(in_job).min(b[i].saturating_add(on_machine));
            }
            slacks[v * vectors + part].0 = least;
        }
        starts[v] = node.completion - node.duration;
        let price = critical[v + 1].by_job + critical[next].by_machine;
        let by_job = price * i64::from(graph.node(id - 1).completion == starts[v]);
        critical[v] = CriticalPrices { by_job, by_machine: price - by_job };
        listed[count] = id;
        count += usize::from(price > 0);
    }
    count
}

/// The sum over the terms of price × the greater of the job's delay and its time left.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn weigh_delays(table: &JobSlacks, first: u32, delays: &MoveDelays) -> i64 {
    let mut total = 0;
    for (part, [rooms, prices]) in table.prices.iter().enumerate() {
        let slacks = |node: u32| &table.slacks[node as usize * table.prices.len() + part].0;
        let (first, mut sum) = (slacks(first), 0_i32);
        let mut delayed = [(first, 0); 5];
        for k in 0..delayed.len() {
            delayed[k] = (slacks(delays[k].0), narrow(delays[k].1));
        }
        for i in 0..WIDTH {
            let mut rise = if first[i] == 0 { rooms.0[i] } else { rooms.0[i].max(0) };
            for (slack, delay) in delayed {
                rise = rise.max(delay.saturating_sub(slack[i]));
            }
            // It cannot overflow, and a check would keep the loop from being vectorised.
            sum = sum.wrapping_add(i32::from(rise) * i32::from(prices.0[i]));
        }
        total += i64::from(sum);
    }
    total
}
