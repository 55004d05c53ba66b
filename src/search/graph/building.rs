//! From decisions to a graph, and back.

use super::boundary::{self, BoundaryTimes, MachineAssignment};
use super::{MachineArrayRange, NONE, OperationNode, ScheduleGraph, TimeInt, gaps};
use crate::search::{Decisions, Problem};
use crate::shop::{MachineId, OperationId};
use crate::timing::PlainProblem;

/// The machines that a graph's operations can use, numbered as they are met.
struct MachineNumbering {
    lane_of: Vec<Option<u32>>,
    /// Each with how many operations can use it.
    machines: Vec<(MachineId, usize)>,
}

impl MachineNumbering {
    fn enter(&mut self, machine: MachineId) -> u32 {
        let lane = *self.lane_of[machine.index()].get_or_insert_with(|| {
            self.machines.push((machine, 0));
            self.machines.len() as u32 - 1
        });
        self.machines[lane as usize].1 += 1;
        lane
    }
}

impl<T: TimeInt> ScheduleGraph<T> {
    pub(super) fn new(problem: PlainProblem, decisions: &Decisions) -> Self {
        let (before, after) =
            (BoundaryTimes::before_all(&problem), BoundaryTimes::after_all(&problem));
        Self::between(problem, &before, &boundary::entries(decisions), &after)
    }

    /// `window` is a stretch of a sequence, and the boundaries sum up the rest.
    pub(super) fn between(
        problem: PlainProblem,
        before: &BoundaryTimes,
        window: &[MachineAssignment],
        after: &BoundaryTimes,
    ) -> Self {
        let mut ranked = Vec::from_iter(window.iter().copied().zip(0..));
        ranked.sort_unstable_by_key(|&((id, _), _)| id);
        let job_of = |&((id, _), _): &(MachineAssignment, usize)| problem.operation(id).job.index();

        let mut graph = Self { order: vec![NONE; window.len()], ..Self::default() };
        let mut numbering =
            MachineNumbering { lane_of: vec![None; before.machines.len()], machines: Vec::new() };
        graph.push(OperationNode::default(), MachineAssignment::default());
        for job in ranked.chunk_by(|a, b| job_of(a) == job_of(b)) {
            let (head, tail) = (before.jobs[job_of(&job[0])], after.jobs[job_of(&job[0])]);
            graph.nodes.last_mut().expect("a spacer").completion = T::of(head);
            for &(entry, rank) in job {
                graph.order[rank] = graph.nodes.len() as u32;
                graph.add_operation(&problem, entry, &mut numbering);
            }
            graph.exits.extend((tail > 0).then_some(graph.nodes.len() as u32 - 1));
            graph.push(
                OperationNode { tail: T::of(tail), ..OperationNode::default() },
                MachineAssignment::default(),
            );
        }
        graph.marked = vec![false; graph.nodes.len()];
        graph.fill_lanes(&numbering, before, after);
        graph.retime(0..window.len());
        graph
    }

    fn push(&mut self, node: OperationNode<T>, (operation, choice): (OperationId, u32)) {
        self.nodes.push(node);
        self.operations.push(operation);
        self.choices.push(choice);
    }

    fn add_operation(
        &mut self,
        problem: &Problem,
        (id, choice): MachineAssignment,
        numbering: &mut MachineNumbering,
    ) {
        let (first_option, options) = (self.options.len() as u32, problem.options(id));
        self.options
            .extend(options.iter().map(|on| (numbering.enter(on.machine), T::of(on.duration))));
        let (machine, duration) = self.options[(first_option + choice) as usize];
        self.workload += duration.ticks();
        let option_count = options.len() as u32;
        let node = OperationNode {
            machine,
            duration,
            first_option,
            option_count,
            ..OperationNode::default()
        };
        self.push(node, (id, choice));
    }

    fn fill_lanes(
        &mut self,
        numbering: &MachineNumbering,
        before: &BoundaryTimes,
        after: &BoundaryTimes,
    ) {
        let mut slots = 0;
        for &(_, capacity) in &numbering.machines {
            self.lanes.push(MachineArrayRange { base: slots as u32, len: 0 });
            slots += (capacity + 2).next_multiple_of(gaps::WIDTH);
        }
        self.slot_node = vec![NONE; slots + 1];
        self.slot_completion = vec![T::NEVER; slots + 1];
        self.slot_tail = vec![T::ZERO; slots + 1];
        for (rank, &v) in (0..).zip(&self.order) {
            let node = &mut self.nodes[v as usize];
            let lane = &mut self.lanes[node.machine as usize];
            lane.len += 1;
            (node.slot, node.rank) = (lane.base + lane.len, rank);
            self.slot_node[node.slot as usize] = v;
        }
        for (lane, (machine, _)) in self.lanes.iter().zip(&numbering.machines) {
            let (first, last) = (lane.base as usize, (lane.base + lane.len + 1) as usize);
            self.slot_completion[first] = T::of(before.machines[machine.index()]);
            self.slot_tail[last] = T::of(after.machines[machine.index()]);
        }
    }

    /// For an order and choices that the graph has had.
    pub(super) fn entries(&self, order: &[u32], choices: &[u32]) -> Vec<MachineAssignment> {
        order.iter().map(|&v| (self.operations[v as usize], choices[v as usize])).collect()
    }

    /// Of a graph that holds the whole shop.
    pub(super) fn decisions(&self, order: &[u32], choices: &[u32]) -> Decisions {
        boundary::decisions(&self.entries(order, choices))
    }
}
