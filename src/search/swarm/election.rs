//! The electoral swarm of Li and He: whole positions, put together from nominated slices.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Swarm;
use super::evaluation::first_best;
use super::evaluator::PositionsToEvaluate;
use super::settings::{MAX_PARTICLES, even_slices};
use crate::error::{Error, Result};
use crate::search::{Matrix, Objective, SearchContext};

impl Swarm {
    /// Each sub-swarm nominates as many of its best particles as it has votes, at random the first
    /// time. Each of the `members` takes every slice from the best of one of its nominees.
    ///
    /// An undivided swarm is cut into as many slices as there are `votes`, for the election alone.
    pub fn elect(
        &mut self,
        context: &mut SearchContext,
        votes: &[usize],
        members: usize,
    ) -> Result<()> {
        let (count, columns) = (self.parts.len(), self.positions.columns());
        if votes.is_empty() || (self.is_divided() && votes.len() != count) {
            let cause = format!("expected votes for {count} sub-swarms, found {}", votes.len());
            return Err(Error::input(cause).help("give one number for each item of `swarm.stalls`"));
        }
        let mut slices = even_slices(columns, votes.len());
        let mut rankings = Vec::with_capacity(count);
        for ((part, slice), &votes) in self.parts.iter_mut().zip(&mut slices).zip(votes) {
            let mut ranked = part.ranked(&context.objective);
            if self.elected.is_none() {
                ranked.shuffle(&mut context.streams.fresh());
            }
            if count > 1 {
                *slice = part.columns.clone();
            }
            part.votes = Some(votes.clamp(1, ranked.len()));
            rankings.push(ranked);
        }

        let mut cells = Vec::with_capacity(members * columns);
        for _ in 0..members {
            let mut rng = context.streams.fresh();
            for ((slice, votes), ranked) in slices.iter().zip(votes).zip(rankings.iter().cycle()) {
                let nominee = ranked[rng.random_range(0..*votes.clamp(&1, &ranked.len()))];
                cells.extend(&self.best_positions.row(nominee)[slice.clone()]);
            }
        }
        let electorate = Matrix::new(columns, cells);
        let found = self.measure_and_update_context(
            context,
            &PositionsToEvaluate::whole(&electorate),
            None,
        );
        let winner = electorate.row(first_best(&found, &context.objective));
        self.elected = Some(Matrix::new(columns, winner.to_vec()));
        Ok(())
    }

    pub fn max_members(&self) -> usize {
        (Matrix::MAX_CELLS / self.positions.columns()).clamp(1, MAX_PARTICLES)
    }

    /// The best member of the last electoral swarm; before the first, the global best.
    pub fn elected(&self, objective: &Objective) -> Matrix {
        self.elected.clone().unwrap_or_else(|| self.global_best(objective))
    }
}
