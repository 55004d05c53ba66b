//! Putting a job into a blocking shop at its best: branch and bound over the gaps for its steps.
//!
//! A step in a gap waits for the event that frees the machine, and the gap's next step waits for the
//! job to move on. With the paths between those events, each choice gives exact times, and shows a
//! deadlock at once.

use std::ops::Range;

use rand::RngExt;

use super::graph::BlockingGraph;
use crate::search::Rng;

/// Once there is a way to insert the job, the search ends after so many branches.
const MAX_BRANCHES: u32 = 1_000;
/// Without one it gives up after so many.
const MAX_FRUITLESS_BRANCHES: u32 = 20_000;

/// One of a step's machines.
#[derive(Clone, Copy, Debug)]
pub struct StepOption {
    pub machine: Option<usize>,
    pub duration: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct ChosenGap {
    pub on: StepOption,
    /// The place in the machine's queue.
    pub place: usize,
    /// The event that frees the machine, and the one that waits for it.
    before: Option<usize>,
    after: Option<usize>,
    start: i32,
}

pub struct BlockingInsertion<'a> {
    pub graph: &'a BlockingGraph,
    /// By step of the graph: its machines, and the least time from its start to its job's end.
    pub options: &'a [(Vec<StepOption>, i32)],
    pub steps: Range<usize>,
    /// Without the job.
    pub makespan: i32,
    /// The share that counts of the time by which the job's longest path is shorter than that.
    pub slack_weight: f32,
    /// Up to this much is added at random for each gap.
    pub noise: f32,
    /// The score to beat.
    pub bound: f32,
    pub rng: &'a mut Rng,
}

#[derive(Default)]
struct InsertionProgress {
    chosen: Vec<ChosenGap>,
    best: Vec<ChosenGap>,
    branches: u32,
}

impl BlockingInsertion<'_> {
    /// A gap for each step, unless none beat the bound.
    pub fn best_gaps(mut self) -> Option<Vec<ChosenGap>> {
        let mut progress = InsertionProgress::default();
        self.branch(&mut progress, 0, 0.0);
        (!progress.best.is_empty()).then_some(progress.best)
    }

    #[inline(always)]
    fn score(&self, longest: i32) -> f32 {
        longest as f32 + (1.0 - self.slack_weight) * (self.makespan - longest).max(0) as f32
    }

    /// `longest` is the longest path through the steps that have their gaps.
    fn branch(&mut self, progress: &mut InsertionProgress, longest: i32, noise: f32) {
        let (graph, step) = (self.graph, self.steps.start + progress.chosen.len());
        if step == self.steps.end {
            self.bound = self.score(longest) + noise;
            return progress.best.clone_from(&progress.chosen);
        }
        progress.branches += 1;
        if progress.branches
            > if progress.best.is_empty() { MAX_FRUITLESS_BRANCHES } else { MAX_BRANCHES }
        {
            return;
        }
        let last = progress.chosen.last().copied();
        let ready = last.map_or(0, |it| it.start + it.on.duration).max(graph.steps[step].release);
        let tail = |event: Option<usize>| event.map_or(0, |event| graph.events[event].tail);
        let (options, rest) = &self.options[step];
        let held_up = last.and_then(|it| it.after);
        let rest = tail(held_up).max(*rest);
        for &on in options {
            let queue = on.machine.map_or(&[][..], |machine| &graph.queues[machine]);
            let start_of = |place: usize| queue.get(place).map(|&step| graph.event_of[step]);
            // A step cannot go before work that an earlier one waits for.
            let is_too_soon = |&other: &usize| {
                let start = Some(graph.event_of[other]);
                progress.chosen.iter().any(|it| graph.path(start, it.before) >= 0)
            };
            let first = queue.partition_point(is_too_soon);
            // The first step's gaps are tried from a random one on, in case the branches run out.
            let offset =
                if last.is_none() { self.rng.random_range(0..=queue.len()) } else { first };
            for place in (offset..=queue.len()).chain(first..offset) {
                let (before, after) =
                    (queue[..place].last().map(|&it| graph.event_of[it + 1]), start_of(place));
                let mut start = ready.max(before.map_or(0, |event| graph.events[event].head));
                for [earlier, next] in progress.chosen.array_windows() {
                    start = start.max(next.start + graph.path(earlier.after, before));
                }
                let longest = longest.max(start + rest);
                // Later gaps only start later. A path of no length is a swap, and any other a deadlock.
                if last.is_some()
                    && (graph.path(held_up, before) > 0
                        || self.score(longest) + noise >= self.bound)
                {
                    break;
                }
                let longest = longest.max(start + on.duration + tail(after));
                let noise = noise + self.noise * self.rng.random::<f32>();
                if graph.path(after, before) < 0 && self.score(longest) + noise < self.bound {
                    progress.chosen.push(ChosenGap { on, place, before, after, start });
                    self.branch(progress, longest, noise);
                    progress.chosen.pop();
                }
            }
        }
    }
}
