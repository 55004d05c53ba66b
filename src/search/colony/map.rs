//! The nodes between which ants walk, numbered operation after operation.

use std::ops::Range;

use crate::search::{Decisions, Matrix, Problem};
use crate::shop::OperationId;

pub type Node = u32;
/// From one node to the next.
pub type Edge = (Node, Node);

/// Where every tour begins.
pub const NEST: Node = Node::MAX;

#[derive(Clone)]
pub struct Map {
    /// Each operation's first node, and then the number of nodes.
    firsts: Vec<Node>,
    /// By node.
    operations: Vec<OperationId>,
    durations: Matrix,
}

impl Default for Map {
    fn default() -> Self {
        Self { firsts: vec![0], operations: Vec::new(), durations: Matrix::filled(1, 1, 1.0) }
    }
}

impl Map {
    pub fn new(problem: &Problem) -> Self {
        let (mut firsts, mut operations, mut durations) = (vec![0], Vec::new(), Vec::new());
        // Work of no length takes half a tick, so that a script can divide by it.
        let in_units = |ticks| problem.shop.clock.in_units(ticks);
        for id in problem.shop.operation_ids() {
            for option in problem.options(id) {
                operations.push(id);
                durations.push(in_units(option.duration).max(in_units(1) / 2.0));
            }
            firsts.push(operations.len() as Node);
        }
        Self { firsts, operations, durations: Matrix::new(durations.len(), durations) }
    }

    pub fn operation_count(&self) -> usize {
        self.firsts.len() - 1
    }

    pub fn durations(&self) -> &Matrix {
        &self.durations
    }

    pub fn nodes(&self, operation: OperationId) -> Range<Node> {
        self.firsts[operation.index()]..self.firsts[operation.index() + 1]
    }

    pub fn operation(&self, node: Node) -> OperationId {
        self.operations[node as usize]
    }

    /// The tour that makes these decisions.
    pub fn edges(&self, decisions: &Decisions) -> impl Iterator<Item = Edge> {
        let node = |&id: &OperationId| self.nodes(id).start + decisions.choices[id.index()];
        let nodes = decisions.sequence.iter().map(node);
        std::iter::once(NEST).chain(nodes.clone()).zip(nodes)
    }
}
