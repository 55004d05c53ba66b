//! Counts a walk's moves, and says when to pause.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Stride {
    pub(super) moves: u64,
    #[serde(skip)]
    pub(super) pause_at: u64,
    pub(super) improved_at: u64,
    pub(super) patience: u64,
}

impl Stride {
    pub fn of(moves: u64) -> Self {
        Self { moves: 0, pause_at: moves, improved_at: 0, patience: u64::MAX }
    }

    #[inline(always)]
    pub fn goes_on(&self) -> bool {
        self.moves < self.pause_at && !self.is_done()
    }

    #[inline(always)]
    pub(super) fn stall(&self) -> u64 {
        self.moves - self.improved_at
    }

    #[inline(always)]
    pub(super) fn is_done(&self) -> bool {
        self.stall() >= self.patience
    }

    #[inline(always)]
    pub fn count(&mut self, improved: bool) {
        self.moves += 1;
        if improved {
            self.improved_at = self.moves;
        }
    }
}
