//! Decoding and timing positions.

use std::ops::Range;
use std::sync::Arc;

use super::settings::SwarmSettings;
use crate::search::evaluation::evaluate_batch;
use crate::search::{
    Decoder, Decoding, Matrix, ParticleCodec, Problem, ScheduleMeasures, SearchContext, Solution,
};

/// Buffers for each thread, made when they are first needed. A copy begins without any.
#[derive(Default)]
pub struct PositionEvaluators(Vec<PositionEvaluator>);

impl Clone for PositionEvaluators {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Positions to be timed, a row each.
pub struct PositionsToEvaluate<'a> {
    pub rows: &'a Matrix,
    /// If only these columns of a row count, the position that supplies the others.
    pub within: Option<(Range<usize>, Matrix)>,
}

pub struct PositionEvaluator {
    codec: ParticleCodec,
    decoder: Decoder,
    decoding: Decoding,
    spliced: Vec<f64>,
}

impl PositionEvaluators {
    /// Measures the rows as far as the budget allows, and offers their solutions to the run.
    pub fn measure(
        &mut self,
        context: &mut SearchContext,
        settings: &SwarmSettings,
        batch: &PositionsToEvaluate,
    ) -> Vec<Option<ScheduleMeasures>> {
        // The cells are calculated here, because a thread that waited for them could be given more
        // of this batch.
        batch.rows.cells();
        let problem = &*context.problem;
        let found = evaluate_batch(
            &mut context.budget,
            0..batch.rows.rows(),
            2 * problem.operation_count(),
            (&mut self.0, || PositionEvaluator::new(problem, settings)),
            |evaluator, row, _| Some(evaluator.measure(problem, batch, *row)),
        );
        context.note_batch(found.iter().flatten());
        for (row, measures) in found.iter().enumerate() {
            if measures.as_ref().is_some_and(|measures| context.wants(measures)) {
                let solution = self.0[0].solution(&context.problem, batch, row);
                context.offer(&solution);
            }
        }
        found
    }
}

impl PositionEvaluator {
    pub fn new(problem: &Problem, settings: &SwarmSettings) -> Self {
        let (codec, decoder) =
            (ParticleCodec::new(problem, settings.encoding), Decoder::new(problem));
        Self { codec, decoder, decoding: settings.decoding, spliced: Vec::new() }
    }

    pub fn solution(
        &mut self,
        problem: &Problem,
        batch: &PositionsToEvaluate,
        row: usize,
    ) -> Arc<Solution> {
        let decisions = self.codec.decode(problem, batch.position(row, &mut self.spliced));
        Arc::new(self.decoder.keep(problem, decisions.clone(), self.decoding))
    }

    fn measure(
        &mut self,
        problem: &Problem,
        batch: &PositionsToEvaluate,
        row: usize,
    ) -> ScheduleMeasures {
        let decisions = self.codec.decode(problem, batch.position(row, &mut self.spliced));
        self.decoder.measure(problem, decisions, self.decoding)
    }
}

impl<'a> PositionsToEvaluate<'a> {
    pub fn whole(rows: &'a Matrix) -> Self {
        Self { rows, within: None }
    }

    pub fn position<'b>(&'b self, row: usize, spliced: &'b mut Vec<f64>) -> &'b [f64] {
        let Some((columns, context)) = &self.within else { return self.rows.row(row) };
        context.cells().clone_into(spliced);
        spliced[columns.clone()].copy_from_slice(&self.rows.row(row)[columns.clone()]);
        spliced
    }
}
