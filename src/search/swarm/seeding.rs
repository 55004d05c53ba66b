//! From solutions to particles, and back.

use std::sync::Arc;

use super::benches::{Batch, Bench, Benches};
use super::part::{Part, Particle, Standing};
use super::{Design, Spot, Swarm};
use crate::search::{Codec, Context, Matrix, Solution};

impl Swarm {
    /// Up to half of the particles begin at the first `seeds`, and the rest anywhere.
    pub fn new(context: &mut Context, design: Design, seeds: &[Arc<Solution>]) -> Self {
        let Design { size, max_speed, .. } = design;
        let halves = Codec::new(&context.problem, design.encoding).halves(&context.problem);
        let columns = halves[0] + halves[1];
        let positions = Matrix::random(size, columns, &mut context.streams);
        let draws = Matrix::random(size, columns, &mut context.streams);
        let anyone = Matrix::new(columns, positions.row(0).to_vec());
        let parts = design.division.slices(halves).into_iter().map(|slice| Part::new(slice, size));
        let mut swarm = Self {
            design,
            best_positions: positions.clone(),
            positions,
            velocities: draws.map(move |draw| (2.0 * draw - 1.0) * max_speed),
            parts: parts.collect(),
            joint_best: Spot { keys: anyone, measures: None },
            contender: None,
            elected: None,
            benches: Benches::default(),
        };
        swarm.regroup(&mut context.streams);
        swarm.adopt(context, seeds);
        swarm
    }

    /// Up to half of the particles, the worst first, begin again at newcomers that beat them.
    pub fn adopt(&mut self, context: &Context, newcomers: &[Arc<Solution>]) {
        let (problem, objective) = (&*context.problem, &context.objective);
        let newcomers = &newcomers[..newcomers.len().min(self.design.size.div_ceil(2))];
        let standing = |solution: &Solution| Standing::Scored(objective.score(&solution.measures));
        let codec = Codec::new(problem, self.design.encoding);
        let mut worst_first = Vec::from_iter(self.parts.iter().map(|part| {
            let mut rows = Vec::from_iter(part.standings(objective).enumerate());
            rows.sort_by_key(|&(_, standing)| std::cmp::Reverse(standing));
            rows.into_iter().peekable()
        }));
        for newcomer in newcomers {
            let keys = codec.encode(problem, &newcomer.decisions);
            for (part, worst) in self.parts.iter_mut().zip(&mut worst_first) {
                let Some((row, _)) = worst.next_if(|&(_, own)| standing(newcomer) < own) else {
                    continue;
                };
                for matrix in [&mut self.positions, &mut self.best_positions] {
                    matrix.row_mut(row)[part.columns.clone()]
                        .copy_from_slice(&keys[part.columns.clone()]);
                }
                let (measures, seed) = (Some(newcomer.measures), Some(Arc::clone(newcomer)));
                part.particles[row] = Particle { now: measures, best: measures, seed };
            }
        }
        let best = newcomers.iter().min_by_key(|newcomer| standing(newcomer));
        if let Some(best) = best.filter(|best| standing(best) < self.global_standing(objective))
            && self.is_divided()
        {
            let keys = codec.encode(problem, &best.decisions);
            self.contender = Some(Matrix::new(keys.len(), keys));
        }
    }

    /// The particles' bests, best first. Of a divided swarm only the context and the seeds are
    /// whole solutions.
    pub fn best_solutions(&self, context: &Context, most: usize) -> Vec<Arc<Solution>> {
        let joint = (&self.joint_best.measures, None, &self.joint_best.keys, 0);
        let particles = self.parts.iter().flat_map(|part| part.particles.iter().enumerate());
        let whole = particles.filter(|(_, each)| each.seed.is_some() || !self.is_divided());
        let bests =
            whole.map(|(row, each)| (&each.best, each.seed.as_ref(), &self.best_positions, row));
        let mut bests = Vec::from_iter(bests.chain([joint]).filter(|best| best.0.is_some()));
        bests.sort_by_cached_key(|best| Standing::of(best.0, &context.objective));

        let (mut bench, mut solutions) = (Bench::new(&context.problem, &self.design), Vec::new());
        for (_, seed, rows, row) in bests {
            if solutions.len() < most && !seed.is_some_and(|seed| solutions.contains(seed)) {
                let decoded = || bench.solution(&context.problem, &Batch::whole(rows), row);
                solutions.push(seed.cloned().unwrap_or_else(decoded));
            }
        }
        solutions
    }
}
