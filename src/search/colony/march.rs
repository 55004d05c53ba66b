//! Sending the ants out, side by side.

use std::sync::Arc;

use rayon::prelude::*;

use super::tour::{Ant, Terrain};
use super::{Colony, checked};
use crate::error::Result;
use crate::search::{Context, Decoder, Matrix};

impl Colony {
    /// Each ant that the budget allows makes a tour. At each step a node weighs the `attraction` of
    /// the edge to it times its `visibility`. With the chance `greed` the ant takes the heaviest,
    /// and otherwise it draws one in proportion.
    pub fn march(
        &mut self,
        context: &mut Context,
        attraction: Matrix,
        visibility: Matrix,
        greed: f64,
    ) -> Result<()> {
        let attraction = scaled(self.by_edge(attraction, "an edge's attraction")?);
        let visibility = checked(visibility, "a node's visibility")?;
        let visibility = scaled(visibility.shaped_like(self.durations())?);
        let granted = context.budget.allot(self.ants as u64) as usize;
        let streams = Vec::from_iter((0..granted).map(|_| context.streams.fresh()));

        let (problem, interrupt) = (&*context.problem, &context.budget.interrupt);
        let (attraction, visibility) = (attraction.cells(), visibility.cells());
        let (map, trails) = (&self.map, &self.trails);
        let terrain = Terrain { problem, map, trails, attraction, visibility, greed };
        let openers = Vec::from_iter(problem.shop.jobs.iter().filter(|job| job.after.is_empty()));
        let tour = |(ant, mut rng): (usize, _)| {
            let opening =
                self.habits.subsets.then(|| openers[(self.sent + ant) % openers.len()].first());
            let decisions = Ant::new(&terrain).walk(opening, interrupt, &mut rng)?;
            Some(Arc::new(Decoder::new(problem).keep(problem, decisions, self.habits.decoding)))
        };
        let tours: Vec<_> = streams.into_par_iter().enumerate().filter_map(tour).collect();

        context.budget.refund((granted - tours.len()) as u64);
        tours.iter().for_each(|tour| context.offer(tour));
        if !tours.is_empty() {
            (self.sent, self.tours) = (self.sent + granted, tours);
            self.review(&context.objective);
        }
        Ok(())
    }
}

/// The same proportions, such that no sum overflows and no product is zero. Where all are zero,
/// they therefore count alike.
fn scaled(weights: Matrix) -> Matrix {
    let most = weights.cells().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    weights.map(move |weight| (weight / most).max(1e-150))
}
