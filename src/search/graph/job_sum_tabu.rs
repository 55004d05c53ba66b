//! Tabu search for a sum over jobs: estimate the moves on all critical paths, and make the best few.

use super::job_slacks::{JobSlacks, MoveDelays};
use super::moves::{GraphMove, TabuMoves};
use super::tabu_list::SavedTabuList;
use super::{NONE, ScheduleGraph};
use crate::search::walker::{MoveCounter, TabuSettings, Walker, draw_tenure};
use crate::search::{Decisions, Objective, Problem, Rng, ScheduleMeasures, WeightedMetricGoals};
use crate::shop::{Metric, Ticks};
use crate::timing::{MetricSums, PlainProblem};

/// The most operations that a shift passes, and the most gaps that are tried on another machine.
const REACH: u32 = 3;
/// A change is made along with the best one if it gains at least its gain divided by this.
const GAIN_DIVISOR: i64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum SequenceChange {
    /// The operation in slot `from` takes slot `to` of its lane.
    Shift { from: u32, to: u32 },
    /// The node goes behind the slot `gap`, on the machine of the graph's option number `option`.
    Reassign { node: u32, option: u32, gap: u32 },
}

pub struct JobSumTabu {
    pub moves: TabuMoves<Ticks>,
    slacks: JobSlacks,
    cost: f64,
    /// The least cost so far, with the graph's order and choices then.
    best: (f64, Vec<u32>, Vec<u32>),
    /// The operations on the critical paths of late jobs.
    critical: Vec<u32>,
    /// The allowed changes with their estimates, as far as they may be among those that are made.
    candidates: Vec<(i64, SequenceChange)>,
    /// The estimate that a further candidate must be under.
    limit: i64,
    /// By lane: whether this move has changed it.
    changed: Vec<bool>,
}

impl JobSumTabu {
    pub fn new(
        problem: PlainProblem,
        best: &Decisions,
        at: Option<(&Decisions, SavedTabuList)>,
        (settings, aim): (TabuSettings, WeightedMetricGoals),
    ) -> Self {
        let start = ScheduleGraph::new(problem, best);
        let slacks = JobSlacks::new(&problem, &start, &aim);
        let best = (slacks.cost(&start), start.order.clone(), start.choices.clone());
        let (graph, saved) = match at {
            Some((current, saved)) => (ScheduleGraph::new(problem, current), saved),
            None => (start, SavedTabuList::default()),
        };
        Self {
            cost: slacks.cost(&graph),
            changed: vec![false; graph.lanes.len()],
            moves: TabuMoves::new(graph, settings, saved),
            slacks,
            best,
            critical: Vec::new(),
            candidates: Vec::new(),
            limit: 0,
        }
    }

    /// Makes one move; true if it leads to the best schedule of the walk.
    pub(super) fn step(&mut self, rng: &mut Rng) -> bool {
        self.moves.tabu.tick();
        self.list_candidates();
        self.changed.fill(false);
        for index in 0..self.candidates.len() {
            let (estimate, change) = self.candidates[index];
            if index > 0 && estimate >= self.limit {
                break;
            }
            self.make(change, rng);
        }

        let (graph, (record, order, choices)) = (&self.moves.graph, &mut self.best);
        self.cost = self.slacks.cost(graph);
        let improved = self.cost < *record;
        if improved {
            *record = self.cost;
            order.copy_from_slice(&graph.order);
            choices.copy_from_slice(&graph.choices);
        }
        improved
    }

    fn list_candidates(&mut self) {
        self.slacks.update(&self.moves.graph, &mut self.critical);
        self.candidates.clear();
        self.limit = i64::MAX;
        for index in 0..self.critical.len() {
            let v = self.critical[index];
            if self.slacks.critical[v as usize].by_machine > 0 {
                self.offer_shifts(self.moves.graph.node(v).slot);
            }
            if self.moves.graph.node(v).option_count > 1 {
                self.offer_reassignments(v);
            }
        }
        self.candidates.sort_unstable();
    }

    /// The operation in `slot` waits for the one before it. Either passes the other, and up to two
    /// more of their block. That can gain only if a critical path joins or leaves at an end.
    #[inline(always)]
    fn offer_shifts(&mut self, slot: u32) {
        let at = |this: &Self, slot: u32| this.moves.graph.slot_node[slot as usize];
        let joins =
            |this: &Self, slot| this.slacks.critical[at(this, slot) as usize].by_machine == 0;
        let leaves =
            |this: &Self, slot| this.slacks.critical[at(this, slot) as usize + 1].by_job > 0;

        let ready = self.moves.graph.node(at(self, slot) - 1).completion;
        for to in (slot.saturating_sub(REACH)..slot).rev() {
            if ready >= self.moves.graph.slot_completion[to as usize] {
                break;
            }
            let opens_block = joins(self, to);
            if opens_block || leaves(self, slot) {
                self.offer_shift(slot, to);
            }
            if opens_block {
                break;
            }
        }
        let from = slot - 1;
        for to in slot + 1..slot + REACH {
            if joins(self, to) || !self.moves.graph.may_follow(from, to) {
                break;
            }
            if joins(self, from) || leaves(self, to) {
                self.offer_shift(from, to);
            }
        }
    }

    #[inline(always)]
    fn offer_shift(&mut self, from: u32, to: u32) {
        let (graph, slacks) = (&self.moves.graph, &self.slacks);
        let (first, last) = (from.min(to) as usize, from.max(to) as usize);
        let (mut end, mut delays, mut at_least) =
            (graph.slot_completion[first - 1], [(NONE, 0); 5], 0);
        for slot in first..last + 1 {
            let passed = if from < to { slot + 1 } else { slot - 1 };
            let v = graph.slot_node[if slot == to as usize { from as usize } else { passed }];
            end = end.max(graph.node(v - 1).completion) + graph.node(v).duration;
            delays[slot - first] = slacks.delay(v + 1, end);
            at_least += slacks.critical[v as usize + 1].by_job * delays[slot - first].1;
        }
        let next = graph.slot_node[last + 1];
        delays[4] = slacks.delay(next, end);
        at_least += slacks.critical[next as usize].by_machine * delays[4].1;
        // What the critical paths alone give rules out most changes, without a look at each job.
        if at_least < self.limit {
            self.offer(SequenceChange::Shift { from, to }, graph.slot_node[first], &delays);
        }
    }

    /// On each other machine, the first gaps that the operation is ready for.
    fn offer_reassignments(&mut self, v: u32) {
        let (graph, slacks) = (&self.moves.graph, &self.slacks);
        let (node, ready) = (*graph.node(v), graph.node(v - 1).completion);
        let next = graph.slot_node[node.slot as usize + 1];
        let closing_up = slacks.delay(next, graph.slot_completion[node.slot as usize - 1]);
        let relief = slacks.critical[next as usize].by_machine * closing_up.1;
        let price = slacks.critical[v as usize + 1].by_job;

        for option in node.first_option..node.first_option + node.option_count {
            let (machine, duration) = self.moves.graph.options[option as usize];
            if machine == node.machine {
                continue;
            }
            let lane = self.moves.graph.lanes[machine as usize];
            let ends =
                &self.moves.graph.slot_completion[lane.base as usize + 1..][..lane.len as usize];
            let first = lane.base + ends.partition_point(|&end| end <= ready) as u32;
            for gap in first..(first + REACH).min(lane.base + lane.len + 1) {
                let (graph, slacks) = (&self.moves.graph, &self.slacks);
                let end = ready.max(graph.slot_completion[gap as usize]) + duration;
                let in_job = slacks.delay(v + 1, end);
                if relief + price * in_job.1 >= self.limit || !graph.may_enter(v, gap) {
                    break;
                }
                let pushed = slacks.delay(graph.slot_node[gap as usize + 1], end);
                let delays = [in_job, pushed, closing_up, (NONE, 0), (NONE, 0)];
                self.offer(SequenceChange::Reassign { node: v, option, gap }, v, &delays);
            }
        }
    }

    /// A tabu change is allowed only if it promises the walk's best schedule.
    fn offer(&mut self, change: SequenceChange, first: u32, delays: &MoveDelays) {
        let estimate = self.slacks.estimate(first, delays);
        let TabuMoves { graph, tabu, .. } = &self.moves;
        let is_fresh = || match change {
            SequenceChange::Shift { from, to } => {
                graph.reversed_arcs(from, to, |a, b| tabu.allows_order(b, a))
            }
            SequenceChange::Reassign { node, .. } => tabu.allows_reassigning(node),
        };
        let is_record = self.cost + estimate as f64 * self.slacks.unit < self.best.0;
        if estimate < self.limit && (is_record || is_fresh()) {
            self.candidates.push((estimate, change));
            self.limit = self.limit.min(estimate.max(estimate / GAIN_DIVISOR));
        }
    }

    /// Does nothing if an earlier change of this move had the same machine, or stands in the way.
    fn make(&mut self, change: SequenceChange, rng: &mut Rng) {
        let graph = &self.moves.graph;
        match change {
            SequenceChange::Shift { from, to } => {
                let lane = graph.lanes.partition_point(|lane| lane.base < from) - 1;
                let may_pass =
                    if from < to { ScheduleGraph::may_follow } else { ScheduleGraph::may_precede };
                if !self.changed[lane] && may_pass(graph, from, to) {
                    self.changed[lane] = true;
                    self.moves.make(GraphMove::Shift { from, to }, rng);
                }
            }
            SequenceChange::Reassign { node, option, gap } => {
                let lanes = [graph.node(node).machine, graph.options[option as usize].0];
                if lanes.iter().all(|&lane| !self.changed[lane as usize])
                    && graph.may_enter(node, gap)
                {
                    lanes.into_iter().for_each(|lane| self.changed[lane as usize] = true);
                    let tenure = draw_tenure(self.moves.settings.machine_tenure, rng);
                    self.moves.tabu.forbid_reassigning(node, tenure);
                    self.moves.graph.reassign(node, option, gap);
                }
            }
        }
    }
}

impl ScheduleGraph<Ticks> {
    /// True only if `v` makes no cycle behind the slot `gap` of another machine.
    fn may_enter(&self, v: u32, gap: u32) -> bool {
        let is_empty = |slot: u32| self.slot_node[slot as usize] == NONE;
        let slot = self.node(v).slot;
        (is_empty(gap) || self.may_follow(slot, gap))
            && (is_empty(gap + 1) || self.may_precede(slot, gap + 1))
    }
}

impl Walker for JobSumTabu {
    fn walk(&mut self, _: &Problem, _: &Objective, counter: &mut MoveCounter, rng: &mut Rng) {
        while counter.may_continue() {
            counter.count(self.step(rng));
        }
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.moves.graph.decisions(&self.best.1, &self.best.2)
    }

    fn current_decisions(&self, _: &Problem) -> Decisions {
        self.moves.current_decisions()
    }

    fn current_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        let (mut sums, mut measures) = (MetricSums::default(), *otherwise);
        for (earlier_jobs, job) in problem.shop.jobs.iter().enumerate() {
            sums.add_job(job, self.moves.graph.nodes[job.operations.end + earlier_jobs].completion);
        }
        let measured = sums.metrics(&problem.shop);
        Metric::JOB_SUMS.into_iter().for_each(|metric| measures.metrics[metric] = measured[metric]);
        measures
    }
}
