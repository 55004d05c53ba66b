//! The makespan of a shop without buffers. Most moves of one operation end in a deadlock there, so
//! a move takes a few jobs out and puts each back at its best.

mod graph;
mod insertion;

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;

use self::graph::{BlockingGraph, JobStep};
use self::insertion::{BlockingInsertion, StepOption};
use super::graph::fits_32_bits;
use super::specialised::{
    SpecialisedSearch, SpecialisedState, all_work_takes_time, draw_tolerance, mean_duration,
};
use super::specialised_settings::BlockingSettings;
use super::walker::WalkMethod;
use super::{Decisions, Problem, Rng};
use crate::shop::{Alternative, Metric, Metrics, OperationId, ShopFeature, ShopFeatures};

/// The paths between all events then take 36 MB.
const MAX_STEPS: usize = 3_000;
/// A move is given up unless it leaves this share of the mean duration for each job still to come.
const ROOM_FOR_A_JOB: f32 = 0.5;
/// Jobs that are so many mean durations further from a time may count as nearer.
const NEARNESS_NOISE: f32 = 4.0;

pub struct BlockingReinsertion {
    graph: BlockingGraph,
    /// By step: its machines, and the least time from its start to its job's end.
    options: Vec<(Vec<StepOption>, i32)>,
    /// By step; none in a buffer.
    operations: Vec<Option<OperationId>>,
    /// By job, its steps.
    jobs: Vec<Range<usize>>,
    current: BlockingSchedule,
    mean_duration: f32,
    /// Of a tick of makespan.
    cost: f64,
}

#[derive(Clone, Default)]
struct BlockingSchedule {
    steps: Vec<JobStep>,
    queues: Vec<Vec<usize>>,
    /// By step.
    starts: Vec<i32>,
    makespan: i32,
}

impl SpecialisedSearch for BlockingReinsertion {
    type Settings = BlockingSettings;

    const METRICS: &[Metric] = &[Metric::Makespan];

    fn serves(problem: &Problem) -> bool {
        use ShopFeature::{Blocking, Rates};
        let (shop, features) = (&problem.shop, ShopFeatures::of(&problem.shop));
        let buffers = shop.operations.iter().filter(|it| !it.blocking).count();
        features.has(Blocking)
            && features.are_plain_or(&[Blocking, Rates])
            && shop.operations.len() + buffers <= MAX_STEPS
            && fits_32_bits(problem)
            && all_work_takes_time(problem)
    }

    fn settings(method: &WalkMethod) -> Option<&Self::Settings> {
        if let WalkMethod::ReinsertBlocking(settings) = method { Some(settings) } else { None }
    }

    fn new(problem: &Problem, weights: &Metrics, state: &SpecialisedState) -> Self {
        let (shop, decisions) = (&problem.shop, &state.decisions);
        let (mut steps, mut options, mut operations, mut jobs) = (vec![], vec![], vec![], vec![]);
        let option = |on: &Alternative| StepOption {
            machine: Some(on.machine.index()),
            duration: on.duration as i32,
        };
        let mut step_of = Vec::new();
        for (job, route) in shop.jobs.iter().enumerate() {
            let first = steps.len();
            for id in route.operation_ids() {
                let (rules, StepOption { machine, duration }) =
                    (problem.operation(id), option(&decisions.option(problem, id)));
                step_of.push(steps.len());
                let release = rules.release as i32;
                steps.push(JobStep {
                    job,
                    machine,
                    duration,
                    release,
                    is_first: rules.opens_job,
                    is_last: false,
                });
                options.push((Vec::from_iter(problem.options(id).iter().map(option)), 0));
                operations.push(Some(id));
                if rules.closes_job || !rules.blocking {
                    steps.push(JobStep { job, is_last: rules.closes_job, ..JobStep::default() });
                    options.push((vec![StepOption { machine: None, duration: 0 }], 0));
                    operations.push(None);
                }
            }
            let mut rest = 0;
            for (options, tail) in options[first..].iter_mut().rev() {
                rest += options.iter().map(|on| on.duration).min().unwrap_or(0);
                *tail = rest;
            }
            jobs.push(first..steps.len());
        }
        let mut queues = vec![Vec::new(); shop.machines.len()];
        for &id in &decisions.sequence {
            queues[decisions.option(problem, id).machine.index()].push(step_of[id.index()]);
        }
        let mut search = Self {
            graph: BlockingGraph::new(steps, queues),
            options,
            operations,
            jobs,
            current: BlockingSchedule::default(),
            mean_duration: mean_duration(problem) as f32,
            cost: weights[Metric::Makespan] * shop.clock.in_units(1),
        };
        // Job after job there is no deadlock.
        let makespan = search.time(&[]).or_else(|| {
            search.graph.queues.iter_mut().for_each(|queue| queue.sort_unstable());
            search.time(&[])
        });
        search.accept(makespan.unwrap_or(0));
        search
    }

    fn state(&self) -> SpecialisedState {
        let BlockingSchedule { steps, starts, .. } = &self.current;
        let mut order = Vec::from_iter(0..steps.len());
        order.sort_by_key(|&step| starts[step]);
        let sequence = order.iter().filter_map(|&step| self.operations[step]).collect();
        let choice = |(step, (options, _)): (&JobStep, &(Vec<StepOption>, _))| {
            let choice = options.iter().position(|on| on.machine == step.machine);
            step.machine.and(choice).map(|choice| choice as u32)
        };
        Decisions::new(sequence, steps.iter().zip(&self.options).filter_map(choice).collect())
            .into()
    }

    fn step(
        &mut self,
        _: &Problem,
        settings: &Self::Settings,
        record: f64,
        rng: &mut Rng,
    ) -> Option<Decisions> {
        let tolerance = draw_tolerance(settings.temperature, rng) as f32 * self.mean_duration;
        let (limit, removed) =
            (self.current.makespan as f32 + tolerance, self.draw_jobs(settings, rng));
        self.graph.steps.clone_from(&self.current.steps);
        for (queue, current) in self.graph.queues.iter_mut().zip(&self.current.queues) {
            queue.clear();
            queue.extend(
                current.iter().filter(|&&step| !removed.contains(&self.current.steps[step].job)),
            );
        }
        for (done, &job) in removed.iter().enumerate() {
            let makespan = self.time(&removed[done..]).filter(|&it| it as f32 <= limit)?;
            self.graph.find_paths();
            let (steps, noise) =
                (self.jobs[job].clone(), settings.noise as f32 * self.mean_duration);
            let room = ROOM_FOR_A_JOB * self.mean_duration * (removed.len() - 1 - done) as f32;
            let insertion = BlockingInsertion {
                graph: &self.graph,
                options: &self.options,
                bound: limit - room + 0.5 + 0.5 * noise * steps.len() as f32,
                steps: steps.clone(),
                makespan,
                slack_weight: settings.slack_weight as f32,
                noise,
                rng,
            };
            // The last goes in first, so that the places of the others stay right.
            for (step, gap) in steps.zip(insertion.best_gaps()?).rev() {
                (self.graph.steps[step].machine, self.graph.steps[step].duration) =
                    (gap.on.machine, gap.on.duration);
                gap.on
                    .machine
                    .into_iter()
                    .for_each(|machine| self.graph.queues[machine].insert(gap.place, step));
            }
        }
        let makespan = self.time(&[]).filter(|&it| it as f32 <= limit)?;
        self.accept(makespan);
        (f64::from(makespan) * self.cost < record).then(|| self.state().decisions)
    }
}

impl BlockingReinsertion {
    fn time(&mut self, absent: &[usize]) -> Option<i32> {
        let present = (0..self.jobs.len()).filter(|job| !absent.contains(job));
        self.graph.time(present.map(|job| self.jobs[job].start))
    }

    fn accept(&mut self, makespan: i32) {
        let (graph, current) = (&self.graph, &mut self.current);
        current.steps.clone_from(&graph.steps);
        current.queues.clone_from(&graph.queues);
        current.starts.clear();
        current.starts.extend(graph.event_of.iter().map(|&event| graph.events[event].head));
        current.makespan = makespan;
    }

    /// In the order in which they go back.
    fn draw_jobs(&self, settings: &BlockingSettings, rng: &mut Rng) -> Vec<usize> {
        let most = settings.jobs as usize;
        let count = rng.random_range(most / 2 + 1..=most);
        let BlockingSchedule { starts, makespan, .. } = &self.current;
        let time = rng.random_bool(settings.near).then(|| rng.random_range(0..=*makespan));
        let distance = |(job, steps): (usize, &Range<usize>)| {
            let middle = starts[steps.start].midpoint(starts[steps.end - 1]);
            let distance = time.map_or(0, |time| middle.abs_diff(time)) as f32;
            (distance + NEARNESS_NOISE * self.mean_duration * rng.random::<f32>(), job)
        };
        let mut jobs = Vec::from_iter(self.jobs.iter().enumerate().map(distance));
        jobs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut jobs = Vec::from_iter(jobs.into_iter().take(count).map(|(_, job)| job));
        jobs.shuffle(rng);
        jobs
    }
}
