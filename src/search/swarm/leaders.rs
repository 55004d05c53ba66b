//! Who is best, and whom each particle follows. All is judged by the objective as it is now.

use super::part::{Part, Standing};
use super::{Swarm, Topology};
use crate::search::{Matrix, Objective, Streams};

impl Swarm {
    /// The best position so far, as one row: for a divided swarm, the context.
    pub fn global_best(&self, objective: &Objective) -> Matrix {
        match self.champion(objective) {
            (_, None) => self.joint_best.keys.clone(),
            (_, Some(row)) => {
                Matrix::new(self.positions.columns(), self.best_positions.row(row).to_vec())
            }
        }
    }

    pub fn best_value(&self, objective: &Objective) -> Option<f64> {
        self.global_standing(objective).value()
    }

    pub(super) fn global_standing(&self, objective: &Objective) -> Standing {
        self.champion(objective).0
    }

    /// The best particle, unless the joint best is ahead of all.
    fn champion(&self, objective: &Objective) -> (Standing, Option<usize>) {
        let joint = Standing::of(&self.joint_best.measures, objective);
        let whole = self.parts.first().filter(|_| !self.is_divided());
        match whole.and_then(|part| part.standings(objective).zip(0..).min()) {
            Some((standing, row)) if standing <= joint => (standing, Some(row)),
            _ => (joint, None),
        }
    }

    /// The position that each particle follows; one row if it is the same for all.
    pub fn leaders(&self, objective: &Objective) -> Matrix {
        let size = self.design.size;
        if self.design.topology == Topology::Global {
            return self.global_best(objective);
        }
        self.gather(size, |part| {
            let standings = Vec::from_iter(part.standings(objective));
            let best_of = |group: &[usize]| group.iter().copied().min_by_key(|&row| standings[row]);
            if self.design.topology == Topology::Ring {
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

    /// The best positions of the best so many particles, best first, in each slice by itself.
    pub fn top(&self, count: usize, objective: &Objective) -> Matrix {
        self.gather(count, |part| part.ranked(objective))
    }

    /// Draws the clubs anew, if it has any.
    pub fn regroup(&mut self, streams: &mut Streams) {
        if let Topology::Clubs { count, size, memberships } = self.design.topology {
            for part in &mut self.parts {
                part.draw_clubs([count, size, memberships], &mut streams.fresh());
            }
        }
    }

    /// The objective's first expression at each position; the largest float if it is not known.
    pub fn scores(&self, objective: &Objective) -> Matrix {
        self.by_particle(|part| {
            let now = part.particles.iter().map(|each| Standing::of(&each.now, objective));
            now.map(|standing| standing.value().unwrap_or(f64::MAX)).collect()
        })
    }

    /// Each particle's place by its best, from 0.
    pub fn ranks(&self, objective: &Objective) -> Matrix {
        self.by_particle(|part| {
            let mut ranks = vec![0.0; self.design.size];
            (0..).zip(part.ranked(objective)).for_each(|(rank, row)| ranks[row] = f64::from(rank));
            ranks
        })
    }

    /// A column; or if the swarm is divided, each particle's figure all along its slice.
    fn by_particle(&self, figures: impl Fn(&Part) -> Vec<f64>) -> Matrix {
        if !self.is_divided() {
            return Matrix::new(1, figures(&self.parts[0]));
        }
        let mut matrix = Matrix::filled(self.design.size, self.positions.columns(), 0.0);
        for part in &self.parts {
            for (row, figure) in figures(part).into_iter().enumerate() {
                matrix.row_mut(row)[part.columns.clone()].fill(figure);
            }
        }
        matrix
    }

    /// So many rows, whose slices are the bests of the particles that each sub-swarm names.
    fn gather(&self, rows: usize, named: impl Fn(&Part) -> Vec<usize>) -> Matrix {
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
