//! The nodes between which ants walk, numbered operation after operation.

use std::ops::Range;

use crate::search::{Decisions, Matrix, Problem};
use crate::shop::OperationId;

pub type AntNode = u32;
/// From one node to the next.
pub type AntEdge = (AntNode, AntNode);

/// Where every tour begins.
pub const NEST: AntNode = AntNode::MAX;

#[derive(Clone)]
pub struct ConstructionGraph {
    /// Each operation's first node, and then the number of nodes.
    firsts: Vec<AntNode>,
    /// By node.
    operations: Vec<OperationId>,
    durations: Matrix,
    /// By operation, how many it waits for.
    pub predecessors: Vec<u32>,
}

impl Default for ConstructionGraph {
    fn default() -> Self {
        Self {
            firsts: vec![0],
            operations: Vec::new(),
            durations: Matrix::filled(1, 1, 1.0),
            predecessors: Vec::new(),
        }
    }
}

impl ConstructionGraph {
    pub fn new(problem: &Problem) -> Self {
        let (mut firsts, mut operations, mut durations) = (vec![0], Vec::new(), Vec::new());
        // Work of no length takes half a tick, so that a script can divide by it.
        let in_units = |ticks| problem.shop.clock.in_units(ticks);
        for id in problem.shop.operation_ids() {
            for option in problem.options(id) {
                operations.push(id);
                durations.push(in_units(option.duration).max(in_units(1) / 2.0));
            }
            firsts.push(operations.len() as AntNode);
        }
        let ids = problem.shop.operation_ids();
        let predecessors = ids.map(|id| problem.predecessors(id).count() as u32).collect();
        Self {
            firsts,
            operations,
            durations: Matrix::new(durations.len(), durations),
            predecessors,
        }
    }

    pub fn operation_count(&self) -> usize {
        self.firsts.len() - 1
    }

    /// The operations that wait for no other.
    pub fn openings(&self, problem: &Problem) -> impl Iterator<Item = OperationId> {
        let firsts = problem.shop.jobs.iter().map(|job| job.first());
        firsts.filter(|id| self.predecessors[id.index()] == 0)
    }

    pub fn durations(&self) -> &Matrix {
        &self.durations
    }

    pub fn nodes(&self, operation: OperationId) -> Range<AntNode> {
        self.firsts[operation.index()]..self.firsts[operation.index() + 1]
    }

    pub fn operation(&self, node: AntNode) -> OperationId {
        self.operations[node as usize]
    }

    /// The tour that makes these decisions.
    pub fn edges(&self, decisions: &Decisions) -> impl Iterator<Item = AntEdge> {
        let node = |&id: &OperationId| self.nodes(id).start + decisions.choices[id.index()];
        let nodes = decisions.sequence.iter().map(node);
        std::iter::once(NEST).chain(nodes.clone()).zip(nodes)
    }
}
