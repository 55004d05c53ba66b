//! The loop of `scripts/pso.rhai` as one would write it in Rust.
//!
//! Each particle is moved, decoded and timed in one go, with one fork and join for a step and no
//! allocation. It keeps no schedule, looks at no limit and plots nothing.

use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rayon::prelude::*;
use swarmshop::Shop;
use swarmshop::internals::{
    Decoder, Encoding, MachineChoiceEncoding, Metric, ParticleCodec, Problem, RandomKeyIndexing,
    RandomStreams, draw, rows_per_thread,
};

const SIZE: usize = 30;
const INERTIA: f64 = 0.7;
const PULL: f64 = 1.5;
const MAX_SPEED: f64 = 0.5;

struct Particle {
    x: Vec<f64>,
    v: Vec<f64>,
    best: Vec<f64>,
    best_makespan: f64,
    streams: [Rng; 2],
}

#[derive(Clone)]
struct Bench {
    codec: ParticleCodec,
    decoder: Decoder,
    draws: [Vec<f64>; 2],
}

/// The best makespan, and the evaluations made.
pub fn solve(shop: &Shop, iterations: u64, seed: u64) -> (f64, u64) {
    let (problem, mut streams) = (Problem::new(Arc::new(shop.clone())), RandomStreams::new(seed));
    let codec = ParticleCodec::new(
        &problem,
        Encoding::Keys(MachineChoiceEncoding::Rounded, RandomKeyIndexing::Operation),
    );
    let mut leader = vec![0.0; codec.dimensions(&problem)];
    let bench =
        Bench { codec, decoder: Decoder::new(&problem), draws: [(); 2].map(|()| leader.clone()) };
    let mut benches = vec![bench; rayon::current_num_threads()];
    let mut swarm = Vec::from_iter((0..SIZE).map(|_| Particle::new(leader.len(), &mut streams)));
    let (share, mut makespan) = (rows_per_thread(SIZE, leader.len()), f64::MAX);

    for iteration in 0..=iterations {
        swarm.par_chunks_mut(share).zip(&mut benches).for_each(|(particles, bench)| {
            for particle in particles {
                if iteration > 0 {
                    particle.fly(&leader, &mut bench.draws);
                }
                particle.evaluate(&problem, bench);
            }
        });
        for particle in &mut swarm {
            particle.streams = [streams.fresh(), streams.fresh()];
            if particle.best_makespan < makespan {
                makespan = particle.best_makespan;
                leader.copy_from_slice(&particle.best);
            }
        }
    }
    (makespan, SIZE as u64 * (iterations + 1))
}

impl Particle {
    fn new(dimensions: usize, streams: &mut RandomStreams) -> Self {
        let [mut x, mut v] = [(); 2].map(|()| vec![0.0; dimensions]);
        draw(streams.fresh(), &mut x);
        draw(streams.fresh(), &mut v);
        v.iter_mut().for_each(|v| *v = (2.0 * *v - 1.0) * MAX_SPEED);
        let streams = [streams.fresh(), streams.fresh()];
        Self { best: x.clone(), x, v, best_makespan: f64::MAX, streams }
    }

    fn fly(&mut self, leader: &[f64], [r1, r2]: &mut [Vec<f64>; 2]) {
        draw(self.streams[0].clone(), r1);
        draw(self.streams[1].clone(), r2);
        let pulls = self.best.iter().zip(leader).zip(r1.iter().zip(&*r2));
        for ((x, v), ((best, leader), (r1, r2))) in self.x.iter_mut().zip(&mut self.v).zip(pulls) {
            let wished = INERTIA * *v + PULL * r1 * (best - *x) + PULL * r2 * (leader - *x);
            *v = wished.clamp(-MAX_SPEED, MAX_SPEED);
            *x = (*x + *v).clamp(0.0, 1.0);
        }
    }

    fn evaluate(&mut self, problem: &Problem, bench: &mut Bench) {
        let measures = bench.decoder.time(problem, bench.codec.decode(problem, &self.x));
        if measures.metrics[Metric::Makespan] < self.best_makespan {
            self.best_makespan = measures.metrics[Metric::Makespan];
            self.best.copy_from_slice(&self.x);
        }
    }
}
