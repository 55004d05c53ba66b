//! Evaluating the particles, and keeping their bests.

use super::evaluator::PositionsToEvaluate;
use super::sub_swarm::ScoreOrUnknown;
use super::{ScoredPosition, Swarm};
use crate::error::Result;
use crate::search::{Matrix, Objective, ScheduleMeasures, SearchContext};

impl Swarm {
    /// Measures as many particles as the budget allows, and gives the best of those measures.
    ///
    /// Sub-swarms take turns, and each is scored within the context that the last one left.
    pub fn evaluate(&mut self, context: &mut SearchContext) -> Option<ScheduleMeasures> {
        if let Some(pending_seed) = self.pending_seed.take() {
            self.measure_and_update_context(
                context,
                &PositionsToEvaluate::whole(&pending_seed),
                None,
            );
        }
        for part in 0..self.parts.len() {
            let before = self.global_score(&context.objective);
            if self.settings.rescore && std::mem::take(&mut self.parts[part].outdated) {
                self.rescore(context, part);
            }
            self.score(context, part);
            let gained = self.global_score(&context.objective) < before;
            self.parts[part].stall = if gained { 0 } else { self.parts[part].stall + 1 };
        }
        let now = self.parts.iter().flat_map(|part| &part.particles).flat_map(|each| &each.now);
        now.min_by_key(|measures| context.objective.score(measures)).copied()
    }

    /// A column of the objective at whole positions, of which the best may become the context.
    pub fn evaluate_positions(&mut self, context: &mut SearchContext, rows: &Matrix) -> Matrix {
        let found =
            self.measure_and_update_context(context, &PositionsToEvaluate::whole(rows), None);
        let score = |measures| ScoreOrUnknown::of(measures, &context.objective).value_or_max();
        Matrix::new(1, found.iter().map(score).collect())
    }

    /// Each best that differs is evaluated, and replaced even by a worse one. One that the budget
    /// does not reach stays as it was.
    pub fn set_best_positions(&mut self, context: &mut SearchContext, bests: Matrix) -> Result<()> {
        let bests = self.fitted(bests.map(|key| key.clamp(0.0, 1.0)), "position")?;
        for part in 0..self.parts.len() {
            let columns = self.parts[part].columns.clone();
            let differs = |&row: &usize| {
                bests.row(row)[columns.clone()] != self.best_positions.row(row)[columns.clone()]
            };
            let changed = Vec::from_iter((0..self.settings.size).filter(differs));
            if changed.is_empty() {
                continue;
            }
            let cells = changed.iter().flat_map(|&row| bests.row(row)).copied().collect();
            let found = self.measure_slice(context, Matrix::new(bests.columns(), cells), part);
            for (row, measures) in changed.into_iter().zip(found).filter(|(_, it)| it.is_some()) {
                let particle = &mut self.parts[part].particles[row];
                (particle.best, particle.seed) = (measures, None);
                self.best_positions.row_mut(row)[columns.clone()]
                    .copy_from_slice(&bests.row(row)[columns.clone()]);
            }
        }
        Ok(())
    }

    fn score(&mut self, context: &mut SearchContext, part: usize) {
        let found = self.measure_slice(context, self.positions.clone(), part);
        let (objective, columns) = (&context.objective, self.parts[part].columns.clone());
        for (row, now) in found.into_iter().enumerate() {
            let improves = self.replaces(&now, &self.parts[part].particles[row].best, objective);
            let particle = &mut self.parts[part].particles[row];
            particle.now = now;
            if improves {
                (particle.best, particle.seed) = (now, None);
                self.best_positions.row_mut(row)[columns.clone()]
                    .copy_from_slice(&self.positions.row(row)[columns.clone()]);
            }
        }
    }

    fn rescore(&mut self, context: &mut SearchContext, part: usize) {
        let found = self.measure_slice(context, self.best_positions.clone(), part);
        for (particle, again) in self.parts[part].particles.iter_mut().zip(found) {
            if particle.seed.is_none() {
                particle.best = again.or(particle.best);
            }
        }
    }

    fn measure_slice(
        &mut self,
        context: &mut SearchContext,
        rows: Matrix,
        part: usize,
    ) -> Vec<Option<ScheduleMeasures>> {
        if !self.is_divided() {
            return self.evaluators.measure(
                context,
                &self.settings,
                &PositionsToEvaluate::whole(&rows),
            );
        }
        let within = Some((self.parts[part].columns.clone(), self.joint_best.keys.clone()));
        self.measure_and_update_context(
            context,
            &PositionsToEvaluate { rows: &rows, within },
            Some(part),
        )
    }

    /// The batch's best becomes the context if it is better. That outdates the bests of all
    /// sub-swarms except the one that the batch is `from`.
    pub(super) fn measure_and_update_context(
        &mut self,
        context: &mut SearchContext,
        batch: &PositionsToEvaluate,
        from: Option<usize>,
    ) -> Vec<Option<ScheduleMeasures>> {
        let found = self.evaluators.measure(context, &self.settings, batch);
        let row = first_best(&found, &context.objective);
        if self.replaces(&found[row], &self.joint_best.measures, &context.objective) {
            let keys = batch.position(row, &mut Vec::new()).to_vec();
            let has_moved = self.is_divided() && keys != self.joint_best.keys.cells();
            self.joint_best =
                ScoredPosition { keys: Matrix::new(keys.len(), keys), measures: found[row] };
            for (number, part) in self.parts.iter_mut().enumerate() {
                part.outdated |= has_moved && from != Some(number);
            }
        }
        found
    }

    pub(super) fn replaces(
        &self,
        new: &Option<ScheduleMeasures>,
        old: &Option<ScheduleMeasures>,
        by: &Objective,
    ) -> bool {
        let order = ScoreOrUnknown::of(new, by).cmp(&ScoreOrUnknown::of(old, by));
        new.is_some() && (order.is_lt() || (order.is_eq() && self.settings.drift))
    }
}

pub(super) fn first_best(found: &[Option<ScheduleMeasures>], objective: &Objective) -> usize {
    (0..found.len()).min_by_key(|&row| ScoreOrUnknown::of(&found[row], objective)).unwrap_or(0)
}
