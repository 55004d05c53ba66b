//! Pheromone on the few edges that ants have used lately, and one level for all the others.

use serde::{Deserialize, Serialize};

use super::graph::{AntEdge, AntNode};
use crate::search::Matrix;

#[derive(Clone, Serialize, Deserialize)]
pub struct PheromoneTrails {
    /// Sorted.
    edges: Vec<AntEdge>,
    /// One row: the level of every edge that is not listed, and then that of each of `edges`.
    levels: Matrix,
}

impl Default for PheromoneTrails {
    fn default() -> Self {
        Self { edges: Vec::new(), levels: Matrix::filled(1, 1, 0.0) }
    }
}

impl PheromoneTrails {
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn levels(&self) -> &Matrix {
        &self.levels
    }

    pub fn level(&self, edge: AntEdge) -> f64 {
        self.levels.cells()[self.edges.binary_search(&edge).map_or(0, |at| at + 1)]
    }

    pub fn set_levels(&mut self, levels: Matrix) {
        self.levels = levels;
    }

    /// Where the listed edges from a node lead, each with its cell.
    pub fn leaving(&self, node: AntNode) -> impl Iterator<Item = (AntNode, usize)> {
        let first = self.edges.partition_point(|&(from, _)| from < node);
        let cells = (first + 1..).zip(&self.edges[first..]);
        cells.take_while(move |(_, edge)| edge.0 == node).map(|(cell, edge)| (edge.1, cell))
    }

    /// For each cell, the sum of the amounts of the tours that use its edge, which must be listed.
    pub fn sums(
        &self,
        tours: impl Iterator<Item = (impl Iterator<Item = AntEdge>, f64)>,
    ) -> Matrix {
        let mut sums = vec![0.0; self.levels.columns()];
        for (edges, amount) in tours {
            for edge in edges {
                sums[1 + self.edges.binary_search(&edge).expect("the tours are listed")] += amount;
            }
        }
        Matrix::new(sums.len(), sums)
    }

    /// Lists these edges too. No level changes.
    pub fn list(&mut self, edges: impl Iterator<Item = AntEdge>) {
        let mut all = Vec::from_iter(edges);
        all.sort_unstable();
        // The stable sort finds the two runs, and merges them.
        all.extend_from_slice(&self.edges);
        all.sort();
        all.dedup();
        let (rest, mut known) = (self.rest(), self.entries().peekable());
        let level = |&edge| known.next_if(|entry| entry.0 == edge).map_or(rest, |entry| entry.1);
        let levels = Vec::from_iter(std::iter::once(rest).chain(all.iter().map(level)));
        drop(known);
        *self = Self { edges: all, levels: Matrix::new(levels.len(), levels) };
    }

    /// Drops the edges whose level is that of the unlisted ones. If more than `most` remain, it
    /// keeps those that differ most from that level.
    pub fn forget(&mut self, most: usize) {
        let rest = self.rest();
        let contrast = |level: f64| (level - rest).abs();
        let mut faint = 0.0;
        if self.edges.len() > most {
            let mut contrasts = Vec::from_iter(self.entries().map(|(_, level)| contrast(level)));
            faint = *contrasts.select_nth_unstable_by(most, |a, b| b.total_cmp(a)).1;
        }
        let mut kept = (Vec::new(), vec![rest]);
        kept.extend(self.entries().filter(|&(_, level)| contrast(level) > faint));
        *self = Self { edges: kept.0, levels: Matrix::new(kept.1.len(), kept.1) };
    }

    fn rest(&self) -> f64 {
        self.levels.cells()[0]
    }

    fn entries(&self) -> impl Iterator<Item = (AntEdge, f64)> {
        self.edges.iter().copied().zip(self.levels.cells()[1..].iter().copied())
    }
}
