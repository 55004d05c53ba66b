//! Moves, and the choice of the best among those offered.

use rand::RngExt;

use crate::search::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// The operation in slot `from` takes slot `to` of its lane; those between close up.
    Shift { from: u32, to: u32 },
    /// The node goes to the best gap on the machine of the graph's option number `option`.
    Reassign { node: u32, option: u32 },
}

/// Keeps the allowed move with the least score, ties at random.
pub struct Picker<'a> {
    rng: &'a mut Rng,
    best: Option<Move>,
    /// The score to beat or tie.
    pub score: f64,
    ties: u32,
    /// A random forbidden move, for when all are.
    fallback: Option<Move>,
    forbidden: u32,
}

impl<'a> Picker<'a> {
    #[inline(always)]
    pub fn new(rng: &'a mut Rng) -> Self {
        Self { rng, best: None, score: f64::INFINITY, ties: 0, fallback: None, forbidden: 0 }
    }

    /// `allowed` is asked only of a move that would win.
    #[inline(always)]
    pub fn offer(&mut self, candidate: Move, score: f64, allowed: impl FnOnce() -> bool) {
        if score > self.score {
            return;
        }
        if !allowed() {
            return self.offer_forbidden(candidate);
        }
        self.ties = if score < self.score { 1 } else { self.ties + 1 };
        self.score = score;
        if one_in(self.ties, self.rng) {
            self.best = Some(candidate);
        }
    }

    #[inline(always)]
    pub fn offer_forbidden(&mut self, candidate: Move) {
        if self.best.is_none() {
            self.forbidden += 1;
            if one_in(self.forbidden, self.rng) {
                self.fallback = Some(candidate);
            }
        }
    }

    #[inline(always)]
    pub fn pick(self) -> Option<Move> {
        self.best.or(self.fallback)
    }
}

#[inline(always)]
pub fn one_in(count: u32, rng: &mut Rng) -> bool {
    (u64::from(rng.random::<u32>()) * u64::from(count)) >> 32 == 0
}
