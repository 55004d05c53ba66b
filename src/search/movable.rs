//! Single moves that a script chooses: what a move is, how moves are ranked, and what a schedule
//! must offer to list and make them.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Decisions, OperationChoices, Problem, Rng, ScheduleMeasures, SearchContext};
use crate::shop::{MachineId, OperationId, Ticks};

/// A schedule that is changed in place, one operation at a time.
///
/// A removed operation holds no machine. It stays in its job, and takes its shortest time.
pub trait MovableSchedule {
    fn decisions(&self) -> Decisions;

    /// Those that it does not keep track of are 0.
    fn measures(&self, problem: &Problem) -> ScheduleMeasures;

    fn removed(&self) -> &[OperationId];

    /// None if it is removed.
    fn machine_of(&self, problem: &Problem, operation: OperationId) -> Option<MachineId>;

    /// The operations before and after it on its machine.
    fn neighbours(&self, problem: &Problem, operation: OperationId) -> [Option<OperationId>; 2];

    fn head(&self, operation: OperationId) -> Ticks;

    /// The makespan less the operation's latest start.
    fn tail(&self, problem: &Problem, operation: OperationId) -> Ticks;

    /// Of a critical path drawn at random, in order of time. No operation may be removed.
    fn critical_blocks(&self, context: &mut SearchContext) -> Vec<Vec<OperationId>>;

    /// Of a critical path drawn at random. No operation may be removed.
    fn moves(&mut self, context: &mut SearchContext, kinds: MoveKinds, thrift: f64) -> RankedMoves;

    /// The places that the operation can take, but not the one that it has.
    fn places(&mut self, context: &mut SearchContext, of: OperationId, thrift: f64) -> RankedMoves;

    /// The move must have been listed for the schedule as it is.
    fn apply(&mut self, context: &mut SearchContext, chosen: &Move) -> Reversal;

    fn remove(&mut self, problem: &Problem, operation: OperationId) -> Reversal;

    /// Of the last change that has not been undone.
    fn undo(&mut self, problem: &Problem, reversal: Reversal);
}

/// The moves within a critical block, each with those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlockNeighbourhood {
    /// The first two or the last two change places (Nowicki and Smutnicki).
    N5,
    /// Any operation goes to either end (Balas and Vazacopoulos).
    N6,
    /// Either end goes inside (Zhang and others).
    N7,
}

impl BlockNeighbourhood {
    /// The smallest that has a move of N7, in a block with these `ends`.
    #[inline(always)]
    pub fn of(from: u32, to: u32, ends: [u32; 2]) -> Self {
        match from.abs_diff(to) {
            1 => Self::N5,
            _ if ends.contains(&to) => Self::N6,
            _ => Self::N7,
        }
    }
}

/// Which moves of critical operations to list.
#[derive(Clone, Copy, Debug, Default)]
pub struct MoveKinds {
    pub in_blocks: Option<BlockNeighbourhood>,
    pub reassign: bool,
}

impl MoveKinds {
    pub const NAMED: [(&str, Self); 4] = [
        ("n5", Self { in_blocks: Some(BlockNeighbourhood::N5), reassign: false }),
        ("n6", Self { in_blocks: Some(BlockNeighbourhood::N6), reassign: false }),
        ("n7", Self { in_blocks: Some(BlockNeighbourhood::N7), reassign: false }),
        ("reassign", Self { in_blocks: None, reassign: true }),
    ];

    pub fn and(self, other: Self) -> Self {
        let in_blocks = self.in_blocks.max(other.in_blocks);
        Self { in_blocks, reassign: self.reassign || other.reassign }
    }
}

/// An operation's going to another place.
#[derive(Clone, Copy, Debug, Default)]
pub struct Move {
    pub operation: OperationId,
    /// The index of its new machine among its options.
    pub choice: u32,
    /// Its new neighbours. With neither, the place is chosen when the move is made.
    pub after: Option<OperationId>,
    pub before: Option<OperationId>,
    pub direction: MoveDirection,
    /// Over its present time, or its shortest if it is removed.
    pub added_work: Ticks,
    /// Of the objective's first expression.
    pub estimate: f64,
    pub breaks_a_rule: bool,
    /// Whether it is expected to give a better schedule.
    pub improves: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MoveDirection {
    /// To a machine that the operation is not on.
    #[default]
    Across,
    Earlier,
    Later,
}

/// Moves that are sorted only as far as they are read, since a search mostly takes one of the first.
#[derive(Default)]
pub struct RankedMoves {
    moves: Vec<Move>,
    /// A score, a random number that breaks ties, and an index into `moves`.
    ranking: Vec<(f64, u32, u32)>,
    sorted: usize,
}

impl RankedMoves {
    /// Up to this rank, picking each move from the rest is cheaper than sorting them all.
    const PICKED: usize = 12;

    pub fn with_capacity(count: usize) -> Self {
        Self { moves: Vec::with_capacity(count), ranking: Vec::with_capacity(count), sorted: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, listed: Move, score: f64, rng: &mut Rng) {
        self.ranking.push((score, rng.random(), self.moves.len() as u32));
        self.moves.push(listed);
    }

    pub fn count(&self) -> usize {
        self.moves.len()
    }

    /// Rank 0 has the least score.
    pub fn get(&mut self, rank: usize) -> Option<Move> {
        while self.sorted <= rank {
            let rest = &mut self.ranking[self.sorted..];
            let mut least = (0, *rest.first()?);
            if rank >= Self::PICKED {
                rest.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
                self.sorted += rest.len();
                continue;
            }
            for (index, &entry) in rest.iter().enumerate() {
                if entry.0 <= least.1.0 && entry < least.1 {
                    least = (index, entry);
                }
            }
            rest.swap(0, least.0);
            self.sorted += 1;
        }
        Some(self.moves[self.ranking[rank].2 as usize])
    }
}

/// What it takes to undo a change.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Reversal {
    pub operation: OperationId,
    pub choice: u32,
    pub was_removed: bool,
    /// In a graph, the operation before it on its machine.
    pub after: Option<OperationId>,
    /// Elsewhere, the stretch of the sequence that has changed, as it was, and where it begins.
    pub stretch: (usize, Vec<OperationId>),
    pub held: bool,
    pub detail: Option<Box<OperationChoices>>,
}
