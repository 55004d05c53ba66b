//! Timing many job orders at once, one in each lane of the processor's vectors.

use std::array::from_fn;

use super::line::FlowShopView;
use crate::search::graph::TimeInt;
use crate::shop::{JobId, Ticks};

pub const ORDERS: usize = 16;

/// For each order a time, with a job in its low bits. They sort by time and carry the job along.
type TimedJobs<T> = [T; ORDERS];

pub struct JobOrderSimdTimer<T> {
    bits: u32,
    /// By job, each of these with its job.
    arrivals: Vec<T>,
    stages: Vec<FlowShopStage<T>>,
    /// By job; empty if all are 0.
    deliveries: Vec<Ticks>,
    /// The jobs as they come to the next stage.
    queue: Vec<TimedJobs<T>>,
    /// Scratch: their durations there, and its machines by when they are free.
    work: Vec<TimedJobs<T>>,
    busy: Vec<TimedJobs<T>>,
}

struct FlowShopStage<T> {
    machines: usize,
    durations: Vec<T>,
}

/// When the jobs of one order are done.
#[derive(Clone, Copy, Debug, Default)]
pub struct JobOrderCompletion {
    pub makespan: Ticks,
    /// The mean end of the last stage's machines, which tells equal makespans apart.
    pub mean_end: f64,
}

impl<T: TimeInt> JobOrderSimdTimer<T> {
    pub fn new(line: FlowShopView) -> Self {
        let (bits, jobs) = (line.problem.job_bits(), || line.problem.shop.job_ids());
        let key = |time: Ticks, job: JobId| T::of(time << bits | job.index() as Ticks);
        let stage = |stage| FlowShopStage {
            machines: line.machines(stage).len().min(jobs().count()),
            durations: jobs().map(|job| key(line.duration(job, stage), job)).collect(),
        };
        let mut deliveries = Vec::from_iter(jobs().map(|job| line.margins(job).1));
        deliveries.truncate(if deliveries.iter().any(|&time| time > 0) { usize::MAX } else { 0 });
        Self {
            bits,
            arrivals: jobs().map(|job| key(line.margins(job).0, job)).collect(),
            stages: (0..line.stages()).map(stage).collect(),
            deliveries,
            queue: Vec::new(),
            work: vec![[T::ZERO; ORDERS]; jobs().count()],
            busy: Vec::new(),
        }
    }

    /// Puts the order in every lane.
    #[inline(always)]
    pub fn fill(&mut self, order: &[JobId]) {
        self.queue.clear();
        self.queue.extend(order.iter().map(|job| [self.arrivals[job.index()]; ORDERS]));
    }

    #[inline(always)]
    pub fn put(&mut self, lane: usize, place: usize, job: JobId) {
        self.queue[place][lane] = self.arrivals[job.index()];
    }

    /// The orders are used up by this.
    #[inline(always)]
    pub fn time(&mut self) -> [JobOrderCompletion; ORDERS] {
        let job_mask = T::of((1 << self.bits) - 1);
        let job = |key: T| (key & job_mask).ticks() as usize;
        for stage in &self.stages {
            let pairs = self.work.as_flattened_mut().iter_mut().zip(self.queue.as_flattened());
            pairs.for_each(|(work, &key)| *work = stage.durations[job(key)]);
            self.busy.clear();
            self.busy.resize(stage.machines, [T::ZERO; ORDERS]);
            serve(&mut self.queue, &self.work, &mut self.busy, !job_mask);
        }
        let time = |key: T| key.ticks() >> self.bits;
        from_fn(|lane| {
            let ends = self.busy.iter().map(|keys| time(keys[lane]));
            let mean_end = ends.clone().map(|end| end as f64).sum::<f64>() / ends.len() as f64;
            let delivered = (self.queue.iter().take(self.deliveries.len()))
                .map(|keys| time(keys[lane]) + self.deliveries[job(keys[lane])]);
            JobOrderCompletion { makespan: ends.chain(delivered).fold(0, Ticks::max), mean_end }
        })
    }
}

/// Turns a stage's arrivals into the next one's. The job that a machine gives up to take another
/// is the earliest to end of those under way, so they leave in order and need no sorting.
#[inline(always)]
fn serve<T: TimeInt>(
    queue: &mut [TimedJobs<T>],
    work: &[TimedJobs<T>],
    busy: &mut [TimedJobs<T>],
    time_mask: T,
) {
    let (jobs, machines) = (queue.len(), busy.len());
    let least = |a: TimedJobs<T>, b: TimedJobs<T>| from_fn(|lane| a[lane].min(b[lane]));
    let most = |a: TimedJobs<T>, b: TimedJobs<T>| from_fn(|lane| a[lane].max(b[lane]));
    for (place, work) in work[..jobs].iter().enumerate() {
        let start: TimedJobs<T> = most(busy[0], queue[place]);
        if place >= machines {
            queue[place - machines] = busy[0];
        }
        let mut end = from_fn(|lane| (start[lane] & time_mask) + work[lane]);
        for next in 1..machines {
            (busy[next - 1], end) = (least(busy[next], end), most(busy[next], end));
        }
        busy[machines - 1] = end;
    }
    queue[jobs - machines..].copy_from_slice(busy);
}
