//! The best positions, and the one that each particle follows, under the current objective.

use super::sub_swarm::{ScoreOrUnknown, SubSwarm};
use super::{Swarm, SwarmTopology};
use crate::search::{Matrix, Objective, RandomStreams};

impl Swarm {
    /// The best position so far, as one row: for a divided swarm, the context.
    pub fn global_best(&self, objective: &Objective) -> Matrix {
        match self.best_particle(objective) {
            (_, None) => self.joint_best.keys.clone(),
            (_, Some(row)) => {
                Matrix::new(self.positions.columns(), self.best_positions.row(row).to_vec())
            }
        }
    }

    pub fn best_value(&self, objective: &Objective) -> Option<f64> {
        self.global_score(objective).value()
    }

    pub(super) fn global_score(&self, objective: &Objective) -> ScoreOrUnknown {
        self.best_particle(objective).0
    }

    /// The best particle, unless the joint best is ahead of all.
    fn best_particle(&self, objective: &Objective) -> (ScoreOrUnknown, Option<usize>) {
        let joint = ScoreOrUnknown::of(&self.joint_best.measures, objective);
        let whole = self.parts.first().filter(|_| !self.is_divided());
        match whole.and_then(|part| part.best_scores(objective).zip(0..).min()) {
            Some((score, row)) if score <= joint => (score, Some(row)),
            _ => (joint, None),
        }
    }

    /// The position that each particle follows; one row if it is the same for all.
    pub fn leaders(&self, objective: &Objective) -> Matrix {
        let size = self.settings.size;
        if self.settings.topology == SwarmTopology::Global {
            return self.global_best(objective);
        }
        self.gather(size, |part| {
            let best_scores = Vec::from_iter(part.best_scores(objective));
            let best_of =
                |group: &[usize]| group.iter().copied().min_by_key(|&row| best_scores[row]);
            if self.settings.topology == SwarmTopology::Ring {
                let around = |row| best_of(&[row, (row + size - 1) % size, (row + 1) % size]);
                return (0..size).filter_map(around).collect();
            }
            let mut leaders = Vec::from_iter(0..size);
            for (club, best) in part.clubs.iter().filter_map(|club| Some((club, best_of(club)?))) {
                for &member in club {
                    leaders[member] = best_of(&[leaders[member], best]).unwrap_or(best);
                }
            }
            leaders
        })
    }

    /// The best positions of the `count` best particles, best first. Each slice is ranked alone.
    pub fn top(&self, count: usize, objective: &Objective) -> Matrix {
        self.gather(count, |part| part.ranked(objective))
    }

    /// Draws the clubs anew, if it has any.
    pub fn regroup(&mut self, streams: &mut RandomStreams) {
        if let SwarmTopology::Clubs { count, size, memberships } = self.settings.topology {
            for part in &mut self.parts {
                part.draw_clubs([count, size, memberships], &mut streams.fresh());
            }
        }
    }

    /// The objective's first expression at each position; the largest float if it is not known.
    pub fn scores(&self, objective: &Objective) -> Matrix {
        self.by_particle(|part| {
            let now = part.particles.iter().map(|each| ScoreOrUnknown::of(&each.now, objective));
            now.map(ScoreOrUnknown::value_or_max).collect()
        })
    }

    /// The same at each particle's best.
    pub fn best_scores(&self, objective: &Objective) -> Matrix {
        self.by_particle(|part| {
            part.best_scores(objective).map(ScoreOrUnknown::value_or_max).collect()
        })
    }

    /// Each particle's place by its best, from 0.
    pub fn ranks(&self, objective: &Objective) -> Matrix {
        self.by_particle(|part| {
            let mut ranks = vec![0.0; self.settings.size];
            (0..).zip(part.ranked(objective)).for_each(|(rank, row)| ranks[row] = f64::from(rank));
            ranks
        })
    }

    /// A column; or if the swarm is divided, each particle's figure all along its slice.
    fn by_particle(&self, figures: impl Fn(&SubSwarm) -> Vec<f64>) -> Matrix {
        if !self.is_divided() {
            return Matrix::new(1, figures(&self.parts[0]));
        }
        let mut matrix = Matrix::filled(self.settings.size, self.positions.columns(), 0.0);
        for part in &self.parts {
            for (row, figure) in figures(part).into_iter().enumerate() {
                matrix.row_mut(row)[part.columns.clone()].fill(figure);
            }
        }
        matrix
    }

    /// A matrix whose slices are the best positions of the particles `named` in each sub-swarm.
    fn gather(&self, rows: usize, named: impl Fn(&SubSwarm) -> Vec<usize>) -> Matrix {
        let named = Vec::from_iter(self.parts.iter().map(|part| (&part.columns, named(part))));
        let mut cells = Vec::with_capacity(rows * self.positions.columns());
        for row in 0..rows {
            for &(columns, ref particles) in &named {
                cells.extend(&self.best_positions.row(particles[row])[columns.clone()]);
            }
        }
        Matrix::new(self.positions.columns(), cells)
    }
}
