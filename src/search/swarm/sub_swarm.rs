//! A sub-swarm: the particles of one slice of the columns.

use std::ops::Range;
use std::sync::Arc;

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::search::{Objective, Rng, ScheduleMeasures, Score, Solution};

#[derive(Clone, Serialize, Deserialize)]
pub struct SubSwarm {
    pub columns: Range<usize>,
    /// How often it has been evaluated since it last improved the swarm's best.
    pub stall: u64,
    /// At the last election.
    pub votes: Option<usize>,
    pub(super) particles: Vec<Particle>,
    /// The members of each club.
    pub(super) clubs: Vec<Vec<usize>>,
    /// Whether the context has changed since the bests were measured.
    pub(super) outdated: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Particle {
    /// At its position, if the last evaluation reached it.
    pub now: Option<ScheduleMeasures>,
    /// Measures rather than a score, since the objective may move.
    pub best: Option<ScheduleMeasures>,
    /// The solution that it started at, kept until it finds a better one, because its keys may
    /// decode to a different solution.
    pub seed: Option<Arc<Solution>>,
}

/// Less is better, and what has not been measured comes last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ScoreOrUnknown {
    Scored(Score),
    Unknown,
}

impl ScoreOrUnknown {
    pub fn of(measures: &Option<ScheduleMeasures>, objective: &Objective) -> Self {
        measures.as_ref().map_or(Self::Unknown, |measures| Self::Scored(objective.score(measures)))
    }

    pub fn value(self) -> Option<f64> {
        match self {
            Self::Scored(score) => Some(score.value()),
            Self::Unknown => None,
        }
    }

    pub fn value_or_max(self) -> f64 {
        self.value().unwrap_or(f64::MAX)
    }
}

impl SubSwarm {
    pub(super) fn new(columns: Range<usize>, size: usize) -> Self {
        let particles = vec![Particle::default(); size];
        Self { columns, stall: 0, votes: None, particles, clubs: Vec::new(), outdated: false }
    }

    /// The score of each particle's best.
    pub(super) fn best_scores(
        &self,
        objective: &Objective,
    ) -> impl Iterator<Item = ScoreOrUnknown> {
        self.particles.iter().map(|particle| ScoreOrUnknown::of(&particle.best, objective))
    }

    /// The particles by their bests; of equals, the first.
    pub(super) fn ranked(&self, objective: &Objective) -> Vec<usize> {
        let mut ranked = Vec::from_iter(self.best_scores(objective).zip(0..));
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, index)| index).collect()
    }

    /// Puts each particle into one club while there is room, and fills the other places at random.
    pub(super) fn draw_clubs(&mut self, [count, size, memberships]: [usize; 3], rng: &mut Rng) {
        let mut places = Vec::from_iter((0..memberships).flat_map(|_| 0..self.particles.len()));
        let (first, further) = places.split_at_mut(self.particles.len());
        first.shuffle(rng);
        further.shuffle(rng);
        self.clubs = vec![Vec::new(); count];
        let mut turn = 0;
        for particle in places {
            let club = &mut self.clubs[turn % count];
            if club.len() < size && !club.contains(&particle) {
                club.push(particle);
                turn += 1;
            }
        }
    }
}
