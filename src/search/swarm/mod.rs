//! A particle swarm. How the velocities change is left to the caller.
//!
//! A divided swarm is still one matrix of positions. Each sub-swarm owns a slice of the columns,
//! and its particles are the rows of that slice, so one equation moves them all.

mod election;
mod evaluation;
mod evaluator;
mod leaders;
mod settings;
mod sub_swarm;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::evaluator::{PositionEvaluator, PositionEvaluators, PositionsToEvaluate};
pub use self::settings::{SwarmDivision, SwarmSettings, SwarmTopology};
pub use self::sub_swarm::SubSwarm;
use self::sub_swarm::{Particle, ScoreOrUnknown};
use super::matrix::rows_per_thread;
use super::{
    Checkpointable, Matrix, ParticleCodec, RandomStreams, ScheduleMeasures, SearchContext, Solution,
};
use crate::error::Result;

#[derive(Clone, Serialize, Deserialize)]
pub struct Swarm {
    #[serde(rename = "design")]
    settings: SwarmSettings,
    positions: Matrix,
    velocities: Matrix,
    best_positions: Matrix,
    /// The sub-swarms; just one if it is not divided.
    parts: Vec<SubSwarm>,
    /// The context vector, which supplies the other columns when a slice is scored. In an undivided
    /// swarm it only holds the best result of an election.
    joint_best: ScoredPosition,
    /// The positions of seeds. At the next evaluation the best becomes the context if it is better.
    #[serde(rename = "contender")]
    pending_seed: Option<Matrix>,
    /// The best member of the last electoral swarm.
    elected: Option<Matrix>,
    #[serde(skip)]
    evaluators: PositionEvaluators,
}

/// A whole position, with its measures once it has been evaluated.
#[derive(Clone, Serialize, Deserialize)]
struct ScoredPosition {
    keys: Matrix,
    measures: Option<ScheduleMeasures>,
}

impl Swarm {
    /// Up to half of the particles start at the first `seeds`, and the rest at random.
    pub fn new(
        context: &mut SearchContext,
        settings: SwarmSettings,
        seeds: &[Arc<Solution>],
    ) -> Self {
        let SwarmSettings { size, max_speed, .. } = settings;
        let halves =
            ParticleCodec::new(&context.problem, settings.encoding).halves(&context.problem);
        let columns = halves[0] + halves[1];
        let positions = Matrix::random(size, columns, &mut context.streams);
        let draws = Matrix::random(size, columns, &mut context.streams);
        let first_position = Matrix::new(columns, positions.row(0).to_vec());
        let parts =
            settings.division.slices(halves).into_iter().map(|slice| SubSwarm::new(slice, size));
        let mut swarm = Self {
            settings,
            best_positions: positions.clone(),
            positions,
            velocities: draws.map(move |draw| (2.0 * draw - 1.0) * max_speed),
            parts: parts.collect(),
            joint_best: ScoredPosition { keys: first_position, measures: None },
            pending_seed: None,
            elected: None,
            evaluators: PositionEvaluators::default(),
        };
        swarm.regroup(&mut context.streams);
        swarm.adopt(context, seeds);
        swarm
    }

    /// Migrants replace the worst particles that they beat, up to half of the swarm.
    pub fn adopt(&mut self, context: &SearchContext, migrants: &[Arc<Solution>]) {
        let (problem, objective) = (&*context.problem, &context.objective);
        let migrants = &migrants[..migrants.len().min(self.settings.size.div_ceil(2))];
        let score =
            |solution: &Solution| ScoreOrUnknown::Scored(objective.score(&solution.measures));
        let codec = ParticleCodec::new(problem, self.settings.encoding);
        let mut worst_first = Vec::from_iter(self.parts.iter().map(|part| {
            let mut rows = Vec::from_iter(part.best_scores(objective).enumerate());
            rows.sort_by_key(|&(_, score)| std::cmp::Reverse(score));
            rows.into_iter().peekable()
        }));
        for migrant in migrants {
            let keys = codec.encode(problem, &migrant.decisions);
            for (part, worst) in self.parts.iter_mut().zip(&mut worst_first) {
                let Some((row, _)) = worst.next_if(|&(_, own)| score(migrant) < own) else {
                    continue;
                };
                for matrix in [&mut self.positions, &mut self.best_positions] {
                    matrix.row_mut(row)[part.columns.clone()]
                        .copy_from_slice(&keys[part.columns.clone()]);
                }
                let (measures, seed) = (Some(migrant.measures), Some(Arc::clone(migrant)));
                part.particles[row] = Particle { now: measures, best: measures, seed };
            }
        }
        if let Some(best) = migrants.iter().min_by_key(|migrant| score(migrant)) {
            self.propose_context(context, best);
        }
    }

    /// Moves a row of particles to a solution, which becomes the best of each that it beats.
    pub fn put(&mut self, context: &SearchContext, row: usize, solution: &Arc<Solution>) {
        let (problem, measures) = (&*context.problem, Some(solution.measures));
        let keys = ParticleCodec::new(problem, self.settings.encoding)
            .encode(problem, &solution.decisions);
        self.positions.row_mut(row).copy_from_slice(&keys);
        for part in 0..self.parts.len() {
            let improves =
                self.replaces(&measures, &self.parts[part].particles[row].best, &context.objective);
            let SubSwarm { columns, particles, .. } = &mut self.parts[part];
            particles[row].now = measures;
            if improves {
                (particles[row].best, particles[row].seed) = (measures, Some(Arc::clone(solution)));
                self.best_positions.row_mut(row)[columns.clone()]
                    .copy_from_slice(&keys[columns.clone()]);
            }
        }
        self.propose_context(context, solution);
    }

    /// A solution that beats the context of a divided swarm is tried at the next evaluation.
    fn propose_context(&mut self, context: &SearchContext, solution: &Arc<Solution>) {
        let (problem, objective) = (&*context.problem, &context.objective);
        let score = ScoreOrUnknown::Scored(objective.score(&solution.measures));
        if self.is_divided() && score < self.global_score(objective) {
            let codec = ParticleCodec::new(problem, self.settings.encoding);
            let keys =
                Matrix::new(self.positions.columns(), codec.encode(problem, &solution.decisions));
            let waiting = self.pending_seed.iter().cloned().chain([keys.clone()]);
            self.pending_seed = Some(Matrix::stacked(&Vec::from_iter(waiting)).unwrap_or(keys));
        }
    }

    /// The solution that the whole row has as its best, if it was given and not found by keys.
    pub fn given_best(&self, row: usize) -> Option<Arc<Solution>> {
        let mut seeds = self.parts.iter().map(|part| &part.particles[row].seed);
        let first = seeds.next()?;
        first.clone().filter(|_| seeds.all(|other| other == first))
    }

    /// The particles' bests, best first. In a divided swarm, only the context and the seeds are
    /// whole solutions.
    pub fn best_solutions(&self, context: &SearchContext, most: usize) -> Vec<Arc<Solution>> {
        let joint = (&self.joint_best.measures, None, &self.joint_best.keys, 0);
        let particles = self.parts.iter().flat_map(|part| part.particles.iter().enumerate());
        let whole = particles.filter(|(_, each)| each.seed.is_some() || !self.is_divided());
        let bests =
            whole.map(|(row, each)| (&each.best, each.seed.as_ref(), &self.best_positions, row));
        let mut bests = Vec::from_iter(bests.chain([joint]).filter(|best| best.0.is_some()));
        bests.sort_by_cached_key(|best| ScoreOrUnknown::of(best.0, &context.objective));

        let (mut evaluator, mut solutions) =
            (PositionEvaluator::new(&context.problem, &self.settings), Vec::new());
        for (_, seed, rows, row) in bests {
            if solutions.len() < most && !seed.is_some_and(|seed| solutions.contains(seed)) {
                let decoded =
                    || evaluator.solution(&context.problem, &PositionsToEvaluate::whole(rows), row);
                solutions.push(seed.cloned().unwrap_or_else(decoded));
            }
        }
        solutions
    }

    pub fn settings(&self) -> &SwarmSettings {
        &self.settings
    }

    pub fn parts(&self) -> &[SubSwarm] {
        &self.parts
    }

    /// For each sub-swarm, one row with 1 in its columns and 0 in the others.
    pub fn slice_masks(&self) -> impl Iterator<Item = Matrix> {
        self.parts.iter().map(|part| {
            let mut mask = Matrix::filled(1, self.positions.columns(), 0.0);
            mask.cells_mut()[part.columns.clone()].fill(1.0);
            mask
        })
    }

    pub fn positions(&self) -> &Matrix {
        &self.positions
    }

    pub fn velocities(&self) -> &Matrix {
        &self.velocities
    }

    /// Each particle's best position.
    pub fn best_positions(&self) -> &Matrix {
        &self.best_positions
    }

    pub fn set_positions(&mut self, positions: Matrix) -> Result<()> {
        self.positions = self.fitted(positions.map(|key| key.clamp(0.0, 1.0)), "position")?;
        Ok(())
    }

    pub fn set_velocities(&mut self, velocities: Matrix) -> Result<()> {
        self.velocities = self.fitted(velocities, "velocity")?;
        Ok(())
    }

    fn fitted(&self, matrix: Matrix, what: &str) -> Result<Matrix> {
        matrix.shaped_like(&self.positions)?.numbers_only(what)
    }

    /// Draws from 0 up to 1, in the shape of the positions.
    pub fn random(&self, streams: &mut RandomStreams) -> Matrix {
        Matrix::random(self.settings.size, self.positions.columns(), streams)
    }

    /// Caps the velocities and adds them to the positions, which stay in the unit cube.
    pub fn fly(&mut self) {
        let (columns, cap) = (self.positions.columns(), self.settings.max_speed);
        let share = rows_per_thread(self.settings.size, columns) * columns;
        let positions = self.positions.cells_mut().par_chunks_mut(share);
        positions.zip(self.velocities.cells_mut().par_chunks_mut(share)).for_each(|(xs, vs)| {
            for (x, v) in xs.iter_mut().zip(vs) {
                *v = v.clamp(-cap, cap);
                *x = (*x + *v).clamp(0.0, 1.0);
            }
        });
    }

    /// Resets every sub-swarm's count of steps without an improvement.
    pub fn clear_stalls(&mut self) {
        self.parts.iter_mut().for_each(|part| part.stall = 0);
    }

    fn is_divided(&self) -> bool {
        self.parts.len() > 1
    }
}

impl Checkpointable for Swarm {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, _: &SearchContext) -> Self {
        saved
    }
}
