//! A particle swarm over [`Keys`]. How the velocities change is left to the caller.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::encoding::Keys;
use super::{
    Context, Decoder, Decoding, Durable, Matrix, Measures, Objective, Problem, Solution, Streams,
};
use crate::error::{Error, Result};

/// A step holds about six matrices at once, and this keeps each below 256 MB.
const MAX_CELLS: usize = 1 << 25;
const MAX_SIZE: usize = 100_000;
/// With fewer cells, waking another thread costs more than its help saves.
const WORTH_SHARING: usize = 2_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Swarm {
    positions: Matrix,
    velocities: Matrix,
    best_positions: Matrix,
    particles: Vec<Particle>,
    decoding: Decoding,
    max_speed: f64,
    /// One for each thread.
    #[serde(skip)]
    benches: Vec<Bench>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Particle {
    /// At its position, if the last evaluation reached it.
    now: Option<Measures>,
    /// Measures rather than a score, since the objective may move.
    best: Option<Measures>,
    /// The solution that it began at, until it betters it: an active decoding may differ.
    seed: Option<Arc<Solution>>,
}

#[derive(Clone)]
struct Bench {
    keys: Keys,
    decoder: Decoder,
}

impl Swarm {
    pub fn max_size(problem: &Problem) -> usize {
        (MAX_CELLS / Keys::dimensions(problem)).clamp(1, MAX_SIZE)
    }

    /// Up to half of the particles begin at the first `seeds`, and the rest anywhere.
    pub fn new(
        context: &mut Context,
        size: usize,
        decoding: Decoding,
        max_speed: f64,
        seeds: &[Arc<Solution>],
    ) -> Self {
        let (problem, streams) = (&context.problem, &mut context.streams);
        let mut particles = vec![Particle::default(); size];
        let mut positions = uniform(streams, size, Keys::dimensions(problem));
        let velocities = uniform(streams, size, positions.columns());
        for (index, seed) in seeds.iter().take(size.div_ceil(2)).enumerate() {
            Keys::encode(problem, &seed.decisions, positions.row_mut(index));
            particles[index].best = Some(seed.measures);
            particles[index].seed = Some(Arc::clone(seed));
        }
        Self {
            best_positions: positions.clone(),
            positions,
            velocities: velocities.map(|draw| (2.0 * draw - 1.0) * max_speed),
            particles,
            decoding,
            max_speed,
            benches: Bench::for_each_thread(problem),
        }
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

    pub fn max_speed(&self) -> f64 {
        self.max_speed
    }

    pub fn set_positions(&mut self, positions: Matrix) -> Result<()> {
        self.positions = self.fitted(positions, "position")?.map(|key| key.clamp(0.0, 1.0));
        Ok(())
    }

    pub fn set_velocities(&mut self, velocities: Matrix) -> Result<()> {
        self.velocities = self.fitted(velocities, "velocity")?;
        Ok(())
    }

    fn fitted(&self, matrix: Matrix, what: &str) -> Result<Matrix> {
        // A fold has no early exit, so it vectorises.
        if matrix.cells().iter().fold(false, |found, cell| found | cell.is_nan()) {
            return Err(Error::input(format!("a {what} is not a number"))
                .help("look for 0/0, or the root or logarithm of a number below zero"));
        }
        matrix.shaped_like(&self.positions)
    }

    /// The best position that any particle has had, as one row.
    pub fn leader(&self, objective: &Objective) -> Matrix {
        let leader = self.first_by(objective, |particle| particle.best);
        let keys = self.best_positions.row(leader.map_or(0, |(index, _)| index));
        Matrix::new(keys.len(), keys.to_vec())
    }

    /// Draws from 0 to 1, each row from its particle's own stream.
    pub fn random(&self, streams: &mut Streams) -> Matrix {
        uniform(streams, self.particles.len(), self.positions.columns())
    }

    /// Up to half of the particles, the worst first, begin again at the migrants.
    pub fn adopt(&mut self, context: &Context, migrants: &[Arc<Solution>]) {
        let mut ranked = Vec::from_iter(0..self.particles.len());
        let score = |best: Measures| std::cmp::Reverse(context.objective.score(&best));
        ranked.sort_by_key(|&index| self.particles[index].best.map(score));
        for (&index, migrant) in ranked.iter().zip(migrants).take(ranked.len().div_ceil(2)) {
            Keys::encode(&context.problem, &migrant.decisions, self.positions.row_mut(index));
            self.best_positions.row_mut(index).copy_from_slice(self.positions.row(index));
            let (best, seed) = (Some(migrant.measures), Some(Arc::clone(migrant)));
            self.particles[index] = Particle { now: None, best, seed };
        }
    }

    pub fn best_value(&self, objective: &Objective) -> Option<f64> {
        Some(objective.score(&self.first_by(objective, |particle| particle.best)?.1).value())
    }

    /// Caps the velocities and adds them to the positions, which stay in the unit cube.
    pub fn fly(&mut self) {
        let cells = self.positions.cells_mut().iter_mut().zip(self.velocities.cells_mut());
        for (x, v) in cells {
            *v = v.clamp(-self.max_speed, self.max_speed);
            *x = (*x + *v).clamp(0.0, 1.0);
        }
    }

    /// The root mean square distance of a key from its mean over the swarm.
    pub fn diversity(&self) -> f64 {
        let (size, dimensions) = (self.positions.rows() as f64, self.positions.columns());
        let (mut sums, mut squares) = (vec![0.0; dimensions], vec![0.0; dimensions]);
        for row in self.positions.cells().chunks_exact(dimensions) {
            for ((sum, square), key) in sums.iter_mut().zip(&mut squares).zip(row) {
                *sum += key;
                *square += key * key;
            }
        }
        let variances = sums.iter().zip(&squares).map(|(s, q)| q / size - (s / size).powi(2));
        (variances.sum::<f64>().max(0.0) / dimensions as f64).sqrt()
    }

    /// Measures as many particles as the budget allows, and gives the best of those measures.
    pub fn evaluate(&mut self, context: &mut Context) -> Option<Measures> {
        let granted = context.budget.allot(self.particles.len() as u64);
        self.measure(context, granted as usize);
        let measured = self.particles.iter().filter(|particle| particle.now.is_some()).count();
        context.budget.refund(granted - measured as u64);

        let score = |measures| context.objective.score(&measures);
        for (index, particle) in self.particles.iter_mut().enumerate() {
            let Some(now) = particle.now else { continue };
            if particle.best.is_none_or(|best| score(now) < score(best)) {
                (particle.best, particle.seed) = (Some(now), None);
                self.best_positions.row_mut(index).copy_from_slice(self.positions.row(index));
            }
        }

        let current = self.first_by(&context.objective, |particle| particle.now)?;
        for (index, measures) in [current, self.first_by(context.goal(), |particle| particle.now)?]
        {
            if context.wants(&measures) {
                let keys = self.positions.row(index);
                let solution = self.benches[0].solution(&context.problem, keys, self.decoding);
                context.offer(&solution);
            }
        }
        Some(current.1)
    }

    fn measure(&mut self, context: &Context, count: usize) {
        self.particles.iter_mut().for_each(|particle| particle.now = None);
        let (problem, interrupt) = (&*context.problem, &context.budget.interrupt);
        let (positions, decoding) = (&self.positions, self.decoding);
        let share = rows_per_thread(count, positions.columns(), self.benches.len());
        let shares = self.particles[..count].par_chunks_mut(share).zip(&mut self.benches);
        shares.enumerate().for_each(|(number, (particles, bench))| {
            for (index, particle) in (number * share..).zip(particles) {
                if interrupt.is_due() {
                    return;
                }
                let decisions = bench.keys.decode(problem, positions.row(index));
                particle.now = Some(bench.decoder.measure(problem, decisions, decoding));
            }
        });
    }

    /// The particles' bests, best first.
    pub fn best_solutions(&self, context: &Context, most: usize) -> Vec<Arc<Solution>> {
        let score = |particle: &Particle| Some(context.objective.score(&particle.best?));
        let scored = self.particles.iter().enumerate();
        let mut ranked: Vec<_> = scored.filter_map(|(i, each)| Some((score(each)?, i))).collect();
        ranked.sort();
        let mut bench = self.benches[0].clone();
        let solution = |&(_, index): &(_, usize)| {
            self.particles[index].seed.clone().unwrap_or_else(|| {
                bench.solution(&context.problem, self.best_positions.row(index), self.decoding)
            })
        };
        ranked.iter().take(most).map(solution).collect()
    }

    /// The particle whose measures score best; of equals, the first.
    fn first_by(
        &self,
        objective: &Objective,
        measures: impl Fn(&Particle) -> Option<Measures>,
    ) -> Option<(usize, Measures)> {
        let particles = self.particles.iter().enumerate();
        let measured = particles.filter_map(|(index, particle)| Some((index, measures(particle)?)));
        measured.min_by_key(|(_, measures)| objective.score(measures))
    }
}

impl Durable for Swarm {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, context: &Context) -> Self {
        Self { benches: Bench::for_each_thread(&context.problem), ..saved }
    }
}

impl Bench {
    fn for_each_thread(problem: &Problem) -> Vec<Self> {
        let bench = Self { keys: Keys::new(problem), decoder: Decoder::new(problem) };
        vec![bench; rayon::current_num_threads()]
    }

    fn solution(&mut self, problem: &Problem, keys: &[f64], decoding: Decoding) -> Arc<Solution> {
        let decisions = self.keys.decode(problem, keys).clone();
        Arc::new(self.decoder.keep(problem, decisions, decoding))
    }
}

fn uniform(streams: &mut Streams, rows: usize, columns: usize) -> Matrix {
    let mut cells = Vec::with_capacity(rows * columns);
    for _ in 0..rows {
        let mut rng = streams.fresh();
        cells.extend((0..columns).map(|_| rng.random::<f64>()));
    }
    Matrix::new(columns, cells)
}

fn rows_per_thread(rows: usize, columns: usize, threads: usize) -> usize {
    rows.div_ceil(threads).max(WORTH_SHARING.div_ceil(2 * columns))
}
